//! Sums of unknown vectors, each times a weight and a product of matrices.
//!
//! A *word* is a product of matrices and transposes, written as the spaces that it takes a vector to, in turn. Only a method with
//! several matrices has words. One matrix acts along a singular vector as the number σ, which is a variable of the weights.

use std::collections::BTreeMap;

use crate::error::{Result, at_most};
use crate::exact::{Budget, Fraction, Powers, Row};
use crate::method::Space;

/// The most terms in one combination.
const TERMS: usize = 2000;

/// A word times an unknown. The longer word is the greater, so multiplying two by one word keeps their order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WordTerm {
    length: usize,
    pub unknown: usize,
    pub word: Vec<Space>,
}

impl WordTerm {
    pub fn new(unknown: usize, word: Vec<Space>) -> Self {
        Self { length: word.len(), unknown, word }
    }
}

/// No weight is zero.
#[derive(Clone, Debug, Default)]
pub struct Combination(BTreeMap<WordTerm, Fraction>);

impl From<WordTerm> for Combination {
    fn from(monomial: WordTerm) -> Self {
        Self([(monomial, Fraction::from(1))].into())
    }
}

/// From terms whose monomials differ.
impl FromIterator<(WordTerm, Fraction)> for Combination {
    fn from_iter<I: IntoIterator<Item = (WordTerm, Fraction)>>(terms: I) -> Self {
        Self(terms.into_iter().filter(|(_, weight)| !weight.is_zero()).collect())
    }
}

impl Combination {
    pub fn unknown(unknown: usize) -> Self {
        WordTerm::new(unknown, Vec::new()).into()
    }

    /// From the least monomial to the greatest.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&WordTerm, &Fraction)> {
        self.0.iter()
    }

    pub fn terms_of(&self, unknown: usize) -> impl Iterator<Item = (&WordTerm, &Fraction)> {
        self.terms().filter(move |(monomial, _)| monomial.unknown == unknown)
    }

    /// Only the terms whose unknowns are chosen.
    pub fn part(&self, is_chosen: impl Fn(usize) -> bool) -> Self {
        let terms = self.terms().filter(|(monomial, _)| is_chosen(monomial.unknown));
        terms.map(|(monomial, weight)| (monomial.clone(), weight.clone())).collect()
    }

    /// Takes out the term with the greatest monomial.
    pub fn pop(&mut self) -> Option<(WordTerm, Fraction)> {
        self.0.pop_last()
    }

    /// Adds weight·word·other.
    pub fn add_product(&mut self, weight: &Fraction, word: &[Space], other: &Self, budget: &mut Budget) -> Result<()> {
        for (monomial, factor) in other.terms() {
            let monomial = WordTerm::new(monomial.unknown, [&monomial.word, word].concat());
            let mut sum = weight.times(factor, budget)?;
            if let Some(earlier) = self.0.remove(&monomial) {
                sum = sum.plus(&earlier, budget)?;
            }
            if !sum.is_zero() {
                self.0.insert(monomial, sum);
            }
        }
        at_most("the number of products of matrices in one equation", self.0.len(), TERMS)
    }

    /// Adds weight·other.
    pub fn add(&mut self, weight: &Fraction, other: &Self, budget: &mut Budget) -> Result<()> {
        self.add_product(weight, &[], other, budget)
    }

    pub fn minus(mut self, other: &Self, budget: &mut Budget) -> Result<Self> {
        self.add(&Fraction::from(1).negated(), other, budget).map(|()| self)
    }

    pub fn scaled(&self, weight: &Fraction, budget: &mut Budget) -> Result<Self> {
        let mut scaled = Self::default();
        scaled.add(weight, self, budget).map(|()| scaled)
    }

    /// Its terms in one unknown, with a value in the place of that unknown.
    pub fn part_at(&self, unknown: usize, value: &Self, budget: &mut Budget) -> Result<Self> {
        let mut sum = Self::default();
        for (monomial, weight) in self.terms_of(unknown) {
            sum.add_product(weight, &monomial.word, value, budget)?;
        }
        Ok(sum)
    }
}

/// Writes combinations as rows of numbers, so that a rational combination of them is zero only if that of their rows is.
#[derive(Default)]
pub struct Columns(BTreeMap<(WordTerm, Powers), usize>);

impl Columns {
    /// The row of a combination whose weights are polynomials.
    pub fn row(&mut self, combination: &Combination) -> Row {
        let mut entries = Vec::new();
        for (monomial, weight) in combination.terms() {
            assert!(weight.is_polynomial(), "the denominators have been cleared");
            for (powers, coefficient) in weight.numerator().terms() {
                let next = self.0.len();
                entries.push((*self.0.entry((monomial.clone(), *powers)).or_insert(next), coefficient.clone()));
            }
        }
        Row::sparse(entries)
    }

    /// The rows of any combinations, which are all multiplied by one common denominator.
    pub fn rows(mut combinations: Vec<Combination>, budget: &mut Budget) -> Result<Vec<Row>> {
        let any_denominator = |combinations: &[Combination]| {
            let mut weights = combinations.iter().flat_map(Combination::terms).map(|(_, weight)| weight);
            weights.find(|weight| !weight.is_polynomial()).map(|weight| Fraction::from(weight.denominator().clone()))
        };
        while let Some(denominator) = any_denominator(&combinations) {
            for combination in &mut combinations {
                *combination = combination.scaled(&denominator, budget)?;
            }
        }
        let mut columns = Self::default();
        Ok(combinations.iter().map(|combination| columns.row(combination)).collect())
    }
}
