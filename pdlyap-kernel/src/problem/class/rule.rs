//! The inequality that a class puts on two pairs of a term.
//!
//! A rule speaks of pairs (x, e), in deviations from the solution: a point, and the *excess* e = g − m·x of the subgradient g there.
//! The solution is such a pair too, with x = e = 0.

use crate::exact::Rational;
use crate::method::Side;

/// One of the four vectors of two pairs. The [`Side::Slope`] of a pair is its excess.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Datum {
    First(Side),
    Second(Side),
}

/// A sum of those vectors, with signs.
type Sum = &'static [(i8, Datum)];

/// eⱼ, of the second pair.
pub(super) const E_J: Sum = &[(1, Datum::Second(Side::Slope))];
/// xᵢ − xⱼ.
pub(super) const DELTA_X: Sum = &[(1, Datum::First(Side::Point)), (-1, Datum::Second(Side::Point))];
/// eᵢ − eⱼ.
pub(super) const DELTA_E: Sum = &[(1, Datum::First(Side::Slope)), (-1, Datum::Second(Side::Slope))];

/// weight·⟨left, right⟩.
#[derive(Debug)]
pub struct InnerProduct {
    pub weight: Rational,
    pub left: Sum,
    pub right: Sum,
}

/// The pairs that a rule is applied to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Any two, in both orders.
    Ordered,
    /// Any two, whose order makes no difference.
    Symmetric,
    /// Any one, with the solution as the second.
    Alone,
}

/// What two pairs satisfy: the sum of the products, with Eᵢ − Eⱼ if it has values, is not negative.
#[derive(Debug)]
pub struct Rule {
    pub scope: Scope,
    pub has_values: bool,
    pub products: Vec<InnerProduct>,
}

impl Rule {
    /// 0 ≥ 0, to which terms are added.
    pub(super) fn new(scope: Scope) -> Self {
        Self { scope, has_values: false, products: Vec::new() }
    }

    /// Adds Eᵢ − Eⱼ.
    pub(super) fn plus_values(self) -> Self {
        Self { has_values: true, ..self }
    }

    /// Adds weight·⟨left, right⟩.
    pub(super) fn plus(mut self, weight: impl Into<Rational>, left: Sum, right: Sum) -> Self {
        let weight = weight.into();
        self.products.extend((!weight.is_zero()).then_some(InnerProduct { weight, left, right }));
        self
    }

    /// The products, multiplied out.
    pub fn expanded(&self) -> impl Iterator<Item = (Datum, Datum, Rational)> {
        self.products.iter().flat_map(|InnerProduct { weight, left, right }| {
            let signed = move |sign: i8| if sign < 0 { -weight } else { weight.clone() };
            left.iter()
                .flat_map(move |&(s, first)| right.iter().map(move |&(t, second)| (first, second, signed(s * t))))
        })
    }
}
