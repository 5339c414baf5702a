//! What the classes imply about the queries and answers in a window.
//!
//! Every two points of a function, the solution among them, satisfy the [`Rule`] of its class. The
//! products of each [`Map`](super::Map) give a matrix that is symmetric and positive semidefinite.

use std::sync::Arc;

use super::{Extent, Extras, Form, Formulation, Vector, Window};
use crate::error::{Result, at_most};
use crate::exact::{Poly, Rational};
use crate::problem::{Datum, Model, Rule, Scope};

/// The most scalar inequalities in a window.
const INEQUALITIES: usize = 8400;

/// A rule, applied to two points. `None` is the solution.
#[derive(Debug)]
pub struct Inequality {
    pub first: Option<usize>,
    pub second: Option<usize>,
    pub rule: Arc<Rule>,
}

impl Inequality {
    /// The index for [`Window::point_vector`], unless the vector is the solution's and so zero.
    pub fn vector(&self, datum: Datum) -> Option<usize> {
        match datum {
            Datum::First(side) => Some(2 * self.first? + side as usize),
            Datum::Second(side) => Some(2 * self.second? + side as usize),
        }
    }

    /// The Bregman distances in it, as (point, sign).
    pub fn values(&self) -> impl Iterator<Item = (usize, i8)> {
        let signed = [(self.first, 1), (self.second, -1)].into_iter().filter(|_| self.rule.has_values);
        signed.filter_map(|(point, sign)| Some((point?, sign)))
    }

    /// The inner products in it, as two indices for [`Window::point_vector`] and a coefficient.
    pub fn expanded(&self) -> impl Iterator<Item = (usize, usize, Rational)> {
        self.rule.expanded().filter_map(|(left, right, weight)| Some((self.vector(left)?, self.vector(right)?, weight)))
    }
}

/// One number among the multipliers of the S-procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Multiplier {
    /// That of this scalar inequality, or past those of a premise. It must not be negative.
    Pair(usize),
    /// An entry of R on or above the diagonal, by its two products. R must be positive semidefinite.
    Symmetric(usize, usize),
    /// An entry of S above the diagonal, which is free.
    Skew(usize, usize),
}

impl Multiplier {
    /// The inner products ⟨leftᵢ, rightⱼ⟩ of the matrix inequality that it weighs, as (i, j, sign).
    pub fn entries(self) -> impl Iterator<Item = (usize, usize, i8)> {
        let entries = match self {
            Self::Pair(_) => [None, None],
            Self::Symmetric(i, j) => [Some((i, j, 1)), (i != j).then_some((j, i, 1))],
            Self::Skew(i, j) => [Some((i, j, 1)), Some((j, i, -1))],
        };
        entries.into_iter().flatten()
    }
}

/// All that is known about a window.
#[derive(Debug)]
pub struct Interpolation {
    window: Window,
    /// In the order of their later point.
    inequalities: Vec<Inequality>,
    /// For each product (leftᵢ, rightᵢ). Among those of one map, ⟨leftᵢ, rightⱼ⟩ is symmetric and semidefinite.
    gram: Vec<[Vector; 2]>,
    premises: Vec<Poly<Form>>,
}

impl Interpolation {
    pub fn new(model: &Arc<Model>, formulation: Formulation, lifting: usize) -> Result<Arc<Self>> {
        Self::with(model, formulation, lifting, Extras::default())
    }

    /// The same kind of window, for another model.
    pub fn about(&self, model: &Arc<Model>) -> Result<Arc<Self>> {
        Self::with(model, self.window.formulation, self.window.lifting, self.window.extras.clone())
    }

    pub fn with(model: &Arc<Model>, formulation: Formulation, lifting: usize, extras: Extras) -> Result<Arc<Self>> {
        let window = Window::new(model.clone(), formulation, lifting, extras)?;
        let rules = shared(model, |function| model.rules(function))?;
        Self::of(window, &rules, 0, Vec::new()).map(Arc::new)
    }

    /// Without the inequalities among the first `known` points.
    pub(super) fn of(
        window: Window,
        rules: &[Vec<Arc<Rule>>],
        known: usize,
        premises: Vec<Poly<Form>>,
    ) -> Result<Self> {
        Ok(Self { inequalities: pairs(&window, rules, known)?, gram: window.gram()?, window, premises })
    }

    /// Forms of the whole window that are not negative for another reason than a class: Jensen's inequality, or the meaning of a
    /// least value.
    pub fn premises(&self) -> &[Poly<Form>] {
        &self.premises
    }

    /// The number of scalar inequalities, with the premises.
    pub fn pair_count(&self, extent: &Extent) -> usize {
        self.inequalities(extent).len() + self.premises.len()
    }

    pub fn window(&self) -> &Window {
        &self.window
    }

    /// The inequalities among the points of some first steps.
    pub fn inequalities(&self, extent: &Extent) -> &[Inequality] {
        let within = |inequality: &Inequality| inequality.first.max(inequality.second) < Some(extent.points);
        &self.inequalities[..self.inequalities.partition_point(within)]
    }

    pub fn gram(&self, extent: &Extent) -> &[[Vector; 2]] {
        &self.gram[..extent.products]
    }

    /// All that a condition on some first steps may use.
    pub fn multipliers(&self, extent: &Extent) -> impl Iterator<Item = Multiplier> + use<'_> {
        let map = |product: usize| self.window.products[product].map;
        let entries = (0..extent.products).flat_map(|j| (0..=j).map(move |i| (i, j)));
        let symmetric = entries.clone().filter(move |&(i, j)| map(i) == map(j));
        let skew = entries.filter(move |&(i, j)| i < j && map(i).mirrors(map(j)));
        (0..self.pair_count(extent))
            .map(Multiplier::Pair)
            .chain(symmetric.map(|(i, j)| Multiplier::Symmetric(i, j)))
            .chain(skew.map(|(i, j)| Multiplier::Skew(i, j)))
    }
}

/// The rules of each term.
pub(super) fn shared(model: &Model, rules: impl Fn(usize) -> Result<Vec<Rule>>) -> Result<Vec<Vec<Arc<Rule>>>> {
    (0..model.functions().len()).map(|function| Ok(rules(function)?.into_iter().map(Arc::new).collect())).collect()
}

fn pairs(window: &Window, rules: &[Vec<Arc<Rule>>], known: usize) -> Result<Vec<Inequality>> {
    let mut inequalities = Vec::new();
    for (later, point) in window.points.iter().enumerate().skip(known).filter(|(_, point)| point.is_of(point.function))
    {
        let earlier = (0..later).filter(|&earlier| window.points[earlier].is_of(point.function)).map(Some);
        for other in std::iter::once(None).chain(earlier) {
            for rule in &rules[point.function] {
                let orders = [(Some(later), other), (other, Some(later))];
                let count = match rule.scope {
                    Scope::Ordered => 2,
                    Scope::Symmetric => 1,
                    Scope::Alone => usize::from(other.is_none()),
                };
                inequalities.extend(orders[..count].iter().map(|&(first, second)| Inequality {
                    first,
                    second,
                    rule: rule.clone(),
                }));
            }
        }
    }
    // A point has no slope only if L = ∞, and then a rule reads the excess of its second point alone.
    inequalities.retain(|inequality| inequality.second.is_none_or(|point| window.points[point].has_slope()));
    at_most("the number of interpolation inequalities", inequalities.len(), INEQUALITIES).map(|()| inequalities)
}
