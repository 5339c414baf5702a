//! What a bound is about: a weighted sum of squared distances, of gaps, and of formulas of the user's own.
//!
//! The *gap* of a function at x is D(x) = f(x) − f(x*) − ⟨g*, x − x*⟩, and that of its conjugate at g is
//! D*(g) = f*(g) − f*(g*) − ⟨x*, g − g*⟩. By the optimality conditions, the Lagrangian gap is the sum of one of these for each
//! term: the conjugate's where a dual state stands for the term, and otherwise the function's at its argument.

use std::sync::Arc;

use crate::decimal::exactly;
use crate::exact::{Fraction, Rational};
use crate::method::{Formula, Lfr, Space};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// The sum of the squared distances of some states from their fixed point.
    Distance(Vec<usize>),
    /// The Lagrangian gap, with a state for each variable of the problem, and then at most one for each dual space.
    Gap(Vec<usize>),
    /// One formula for all steps, or one for the start and one after each step.
    Own { name: String, formulas: Arc<[Formula]> },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Measure {
    /// Each is a positive weight times a quantity.
    pub terms: Vec<(Rational, Quantity)>,
    /// Whether it is the least value of their sum, over the start and all steps so far.
    pub is_least: bool,
}

impl From<Quantity> for Measure {
    fn from(quantity: Quantity) -> Self {
        Self { terms: vec![(Rational::ONE, quantity)], is_least: false }
    }
}

impl Measure {
    /// The squared distance of the whole state from its fixed point.
    pub fn of_state(lfr: &Lfr) -> Self {
        Quantity::Distance((0..lfr.states.len()).collect()).into()
    }

    /// As in "gap(x) + 0.5·distance(x)".
    pub fn spell(&self, lfr: &Lfr) -> String {
        let term = |(weight, quantity): &(Rational, Quantity)| quantity.spell(weight, lfr);
        let sum = self.terms.iter().map(term).collect::<Vec<_>>().join(" + ");
        if self.is_least { format!("least({sum})") } else { sum }
    }

    /// The terms that are the user's own, by their names.
    pub fn own(&self) -> impl Iterator<Item = (&str, &[Formula])> {
        self.terms.iter().filter_map(|(_, quantity)| match quantity {
            Quantity::Own { name, formulas } => Some((name.as_str(), &formulas[..])),
            Quantity::Distance(_) | Quantity::Gap(_) => None,
        })
    }

    /// Whether it depends on the number of steps done.
    pub fn changes(&self) -> bool {
        let has_variable = |formula: &Formula| formula.numbers().any(|number| number.as_constant().is_none());
        self.own().any(|(_, formulas)| formulas.len() > 1 || formulas.iter().any(has_variable))
    }

    /// True only if it is never negative, being a sum of squares and gaps with weights that are not.
    pub fn is_sum_of_squares(&self) -> bool {
        self.own().flat_map(|(_, formulas)| formulas).all(|Formula { products, gaps, .. }| {
            products.iter().all(|(weight, [left, right])| left == right && is_never_negative(weight))
                && gaps.iter().all(|(weight, ..)| is_never_negative(weight))
        })
    }
}

/// True only if it is at least 0 for every k ≥ 0.
pub fn is_never_negative(weight: &Fraction) -> bool {
    let mut coefficients = weight.numerator().terms().chain(weight.denominator().terms());
    coefficients.all(|(_, coefficient)| *coefficient >= Rational::ZERO)
}

/// For each variable of the problem, the first of these states that is in its space and not yet taken.
pub(super) fn assigned(states: &[usize], lfr: &Lfr) -> Vec<Option<usize>> {
    let mut spare = states.to_vec();
    let mut take = |space: Space| Some(spare.remove(spare.iter().position(|&state| lfr.states[state].space == space)?));
    lfr.statement().variables.iter().map(|variable| take(variable.space)).collect()
}

impl Quantity {
    /// The states that it names.
    pub fn states(&self) -> &[usize] {
        match self {
            Self::Distance(states) | Self::Gap(states) => states,
            Self::Own { .. } => &[],
        }
    }

    /// Its states in words. Where the problem has several variables, those of a gap say which they stand for, as in `z = w`.
    pub fn arguments(&self, lfr: &Lfr, variable: fn(&str) -> String, state: impl Fn(usize) -> String) -> Vec<String> {
        let variables = &lfr.statement().variables;
        let assigned = assigned(self.states(), lfr);
        let argument = |&named: &usize| match assigned.iter().position(|&taken| taken == Some(named)) {
            Some(at) if matches!(self, Self::Gap(_)) && variables.len() > 1 => {
                format!("{} = {}", variable(&variables[at].name), state(named))
            }
            _ => state(named),
        };
        self.states().iter().map(argument).collect()
    }

    pub(super) fn spell(&self, weight: &Rational, lfr: &Lfr) -> String {
        let names = self.arguments(lfr, str::to_owned, |state| lfr.states[state].name.clone()).join(", ");
        let factor = if weight.is_one() { String::new() } else { format!("{}·", exactly(weight)) };
        match self {
            Self::Distance(_) => format!("{factor}distance({names})"),
            Self::Gap(_) => format!("{factor}gap({names})"),
            Self::Own { name, .. } => format!("{factor}{name}"),
        }
    }
}
