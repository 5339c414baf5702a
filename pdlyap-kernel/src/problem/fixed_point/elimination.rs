//! What follows from linear equations in unknown vectors.
//!
//! Gaussian elimination solves for each unknown that some equation has with no word before it. With one matrix that is all. With
//! several, the other equations become rules that rewrite their greatest monomial, and any word times it. An equation such as
//! AᵀAx + BᵀBx = 0 also gives Ax = 0 and Bx = 0. All this holds for matrices of any class. A consequence that needs more, such as a full
//! rank, is not found.

use std::collections::BTreeMap;

use super::combination::{Combination, WordTerm};
use super::values::Values;
use crate::error::Result;
use crate::exact::{Budget, Fraction};
use crate::method::Space;

/// Which weights may be divided by.
#[derive(Clone, Copy)]
pub enum Pivots<'a> {
    /// Any. If there are no words, the result holds wherever the [determinant](Elimination::determinant) is not zero, by Cramer's rule.
    Any,
    /// Those that are zero at none of these values. The result holds at all of them, but may leave an equation unused.
    Safe(&'a Values),
}

impl Pivots<'_> {
    fn admit(self, weight: &Fraction, budget: &mut Budget) -> Result<bool> {
        match self {
            Self::Any => Ok(true),
            Self::Safe(values) => values.is_nowhere_zero(weight, budget),
        }
    }
}

/// Unknowns that have been solved for.
pub struct Elimination {
    /// Each unknown, with an equation in which it has the weight 1. No later equation has that unknown.
    solved: Vec<(usize, Combination)>,
    /// The product of the pivots.
    pub determinant: Fraction,
}

impl Elimination {
    /// Solves for the chosen unknowns. An equation that gives one is left as zero, and the others are left without them.
    pub fn new(
        equations: &mut [Combination],
        is_chosen: impl Fn(usize) -> bool,
        pivots: Pivots<'_>,
        budget: &mut Budget,
    ) -> Result<Self> {
        let mut elimination = Self { solved: Vec::new(), determinant: Fraction::from(1) };
        while let Some((row, unknown, pivot)) = least_pivot(equations, &is_chosen, pivots, budget)? {
            let solved = std::mem::take(&mut equations[row]).scaled(&pivot.reciprocal(budget)?, budget)?;
            equations.iter_mut().try_for_each(|equation| substitute(equation, unknown, &solved, budget))?;
            elimination.solved.push((unknown, solved));
            if matches!(pivots, Pivots::Any) && pivot.as_constant().is_none() {
                elimination.determinant = elimination.determinant.times(&pivot, budget)?;
            }
        }
        Ok(elimination)
    }

    /// The same vector, written without the unknowns that were solved for.
    pub fn reduce(&self, mut combination: Combination, budget: &mut Budget) -> Result<Combination> {
        for (unknown, solved) in &self.solved {
            substitute(&mut combination, *unknown, solved, budget)?;
        }
        Ok(combination)
    }
}

/// The equation, the unknown and the weight of the first pivot of the least degree.
fn least_pivot(
    equations: &[Combination],
    is_chosen: impl Fn(usize) -> bool,
    pivots: Pivots<'_>,
    budget: &mut Budget,
) -> Result<Option<(usize, usize, Fraction)>> {
    let mut candidates = Vec::new();
    for (row, equation) in equations.iter().enumerate() {
        for (WordTerm { unknown, word, .. }, weight) in equation.terms() {
            if !(word.is_empty() && is_chosen(*unknown) && equation.terms_of(*unknown).count() == 1) {
                continue;
            }
            if weight.numerator().degree() == 0 {
                return Ok(Some((row, *unknown, weight.clone())));
            }
            candidates.push((row, *unknown, weight));
        }
    }
    candidates.sort_by_key(|(.., weight)| weight.numerator().degree());
    for (row, unknown, weight) in candidates {
        if pivots.admit(weight, budget)? {
            return Ok(Some((row, unknown, weight.clone())));
        }
    }
    Ok(None)
}

/// Removes an unknown, by an equation in which it has the weight 1.
fn substitute(combination: &mut Combination, unknown: usize, solved: &Combination, budget: &mut Budget) -> Result<()> {
    let terms: Vec<_> =
        combination.terms_of(unknown).map(|(monomial, weight)| (monomial.word.clone(), weight.negated())).collect();
    terms.iter().try_for_each(|(word, weight)| combination.add_product(weight, word, solved, budget))
}

/// Each greatest monomial of an equation, with what it equals. None is a word times another.
#[derive(Default)]
pub struct Rules(BTreeMap<WordTerm, Combination>);

impl Rules {
    /// Those of some equations, and of the roots of each sum of squares that is met. `spaces` are those of the unknowns.
    pub fn new(equations: Vec<Combination>, spaces: &[Space], values: &Values, budget: &mut Budget) -> Result<Self> {
        let mut rules = Self::default();
        rules.extend(equations, values, budget)?;
        let mut found = Vec::new();
        for (greatest, value) in &rules.0 {
            let equation = Combination::from(greatest.clone()).minus(&rules.reduce(value.clone(), budget)?, budget)?;
            found.extend(roots(&equation, greatest.unknown, spaces[greatest.unknown], values, budget)?);
        }
        rules.extend(found, values, budget).map(|()| rules)
    }

    /// An equation whose greatest monomial may have the weight zero is left out.
    fn extend(&mut self, mut pending: Vec<Combination>, values: &Values, budget: &mut Budget) -> Result<()> {
        while let Some(equation) = pending.pop() {
            let mut equation = self.reduce(equation, budget)?;
            let Some((greatest, weight)) = equation.pop() else { continue };
            if !values.is_nowhere_zero(&weight, budget)? {
                continue;
            }
            let is_multiple =
                |other: &WordTerm| other.unknown == greatest.unknown && other.word.starts_with(&greatest.word);
            for (multiple, value) in self.0.extract_if(.., |other, _| is_multiple(other)) {
                pending.push(Combination::from(multiple).minus(&value, budget)?);
            }
            self.0.insert(greatest, equation.scaled(&weight.reciprocal(budget)?.negated(), budget)?);
        }
        Ok(())
    }

    /// The same vector, with no monomial that a rule rewrites. It is zero if the vector is a sum of words times the equations.
    pub fn reduce(&self, mut combination: Combination, budget: &mut Budget) -> Result<Combination> {
        if self.0.is_empty() {
            return Ok(combination);
        }
        let mut reduced = Vec::new();
        while let Some((monomial, weight)) = combination.pop() {
            let rule =
                |cut: usize| Some((cut, self.0.get(&WordTerm::new(monomial.unknown, monomial.word[..cut].to_vec()))?));
            match (0..=monomial.word.len()).find_map(rule) {
                Some((cut, value)) => combination.add_product(&weight, &monomial.word[cut..], value, budget)?,
                None => reduced.push((monomial, weight)),
            }
        }
        Ok(reduced.into_iter().collect())
    }
}

/// If an equation is Σ cᵢ·WᵢᵀWᵢ·u = 0 with every cᵢ > 0, then each Wᵢ·u: its inner product with u is the sum of their squares.
///
/// A word whose route reads the same both ways has an even length, since each factor changes the space. A mixing matrix never stands
/// beside another.
fn roots(
    equation: &Combination,
    unknown: usize,
    space: Space,
    values: &Values,
    budget: &mut Budget,
) -> Result<Vec<Combination>> {
    let mut roots = Vec::new();
    for (monomial, weight) in equation.terms() {
        let route = || std::iter::once(&space).chain(&monomial.word);
        if !(monomial.unknown == unknown && route().eq(route().rev()) && values.is_positive(weight, budget)?) {
            return Ok(Vec::new());
        }
        roots.push(WordTerm::new(unknown, monomial.word[..monomial.word.len() / 2].to_vec()).into());
    }
    Ok(roots)
}
