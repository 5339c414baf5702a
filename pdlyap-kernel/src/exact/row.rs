//! Exact linear combinations.

use super::{Budget, Rational, rounded};
use crate::error::Result;

/// Coefficients, followed by as many zeros as needed. The last one that is stored is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Row(Vec<Rational>);

impl Row {
    pub fn new(entries: Vec<Rational>) -> Self {
        let mut row = Self(entries);
        row.trim();
        row
    }

    pub fn unit(index: usize) -> Self {
        let mut entries = vec![Rational::ZERO; index];
        entries.push(Rational::ONE);
        Self(entries)
    }

    /// The row with these (index, coefficient), no index coming twice.
    pub fn sparse(terms: impl IntoIterator<Item = (usize, Rational)>) -> Self {
        let mut entries = Vec::new();
        for (index, value) in terms {
            entries.resize(entries.len().max(index + 1), Rational::ZERO);
            entries[index] = value;
        }
        Self::new(entries)
    }

    fn trim(&mut self) {
        while self.0.last().is_some_and(Rational::is_zero) {
            self.0.pop();
        }
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// One more than the index of the last nonzero coefficient.
    #[expect(clippy::len_without_is_empty, reason = "that is `is_zero`")]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, index: usize) -> &Rational {
        static ZERO: Rational = Rational::ZERO;
        self.0.get(index).unwrap_or(&ZERO)
    }

    /// The last nonzero coefficient, or zero.
    pub fn last(&self) -> &Rational {
        self.get(self.len().saturating_sub(1))
    }

    /// The first `width` coefficients.
    pub fn padded(&self, width: usize) -> impl Iterator<Item = Rational> {
        (0..width).map(|index| self.get(index).clone())
    }

    pub fn dot(&self, other: &Self, budget: &mut Budget) -> Result<Rational> {
        self.terms().try_fold(Rational::ZERO, |sum, (index, value)| {
            let sum = sum + value * other.get(index);
            budget.charge(&sum).map(|()| sum)
        })
    }

    /// The sum of each coefficient times its own row.
    pub fn combine(&self, rows: &[Self], budget: &mut Budget) -> Result<Self> {
        let mut sum = Self::default();
        self.terms().try_for_each(|(index, weight)| sum.add(weight, &rows[index], budget)).map(|()| sum)
    }

    pub fn scaled(&self, factor: &Rational, budget: &mut Budget) -> Result<Self> {
        let mut row = Self::default();
        row.add(factor, self, budget).map(|()| row)
    }

    /// The nonzero coefficients with their indices.
    pub fn terms(&self) -> impl Iterator<Item = (usize, &Rational)> {
        self.0.iter().enumerate().filter(|(_, value)| !value.is_zero())
    }

    pub fn rounded(&self) -> Vec<f64> {
        self.0.iter().map(rounded).collect()
    }

    /// Adds `factor` times `other`.
    pub fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()> {
        self.add_shifted(factor, other, 0, budget)
    }

    /// Adds `factor` times `other`, moved `shift` places up.
    pub fn add_shifted(&mut self, factor: &Rational, other: &Self, shift: usize, budget: &mut Budget) -> Result<()> {
        if factor.is_zero() || other.is_zero() {
            return Ok(());
        }
        self.0.resize(self.len().max(other.len() + shift), Rational::ZERO);
        for (index, value) in other.terms() {
            let term = match (factor.is_one(), value.is_one()) {
                (true, _) => value.clone(),
                (_, true) => factor.clone(),
                _ => factor * value,
            };
            let entry = &mut self.0[index + shift];
            *entry = if entry.is_zero() { term } else { &*entry + term };
            budget.charge(entry)?;
        }
        self.trim();
        Ok(())
    }
}

impl FromIterator<Rational> for Row {
    fn from_iter<I: IntoIterator<Item = Rational>>(entries: I) -> Self {
        Self::new(entries.into_iter().collect())
    }
}
