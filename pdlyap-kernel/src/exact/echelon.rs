//! Gaussian elimination on rows.

use std::collections::BTreeMap;

use super::{Budget, Rational, Row};
use crate::error::Result;

/// A basis of a span of rows. No two end in the same column, which is called a pivot, and each ends in 1.
#[derive(Clone, Debug, Default)]
pub struct Echelon(BTreeMap<usize, Row>);

impl Echelon {
    pub fn of(rows: impl IntoIterator<Item = Row>, budget: &mut Budget) -> Result<Self> {
        let mut echelon = Self::default();
        rows.into_iter().try_for_each(|row| echelon.insert(row, budget).map(drop))?;
        Ok(echelon)
    }

    /// The row that differs from this one by a member of the span, and is zero at every pivot.
    pub fn reduce(&self, mut row: Row, budget: &mut Budget) -> Result<Row> {
        for (&pivot, member) in self.0.iter().rev() {
            row.add(&-row.get(pivot), member, budget)?;
        }
        Ok(row)
    }

    /// Adds a row to the span, and says whether that made it larger.
    pub fn insert(&mut self, row: Row, budget: &mut Budget) -> Result<bool> {
        let row = self.reduce(row, budget)?;
        if !row.is_zero() {
            self.0.insert(row.len() - 1, row.scaled(&(Rational::ONE / row.last()), budget)?);
        }
        Ok(!row.is_zero())
    }

    pub fn is_pivot(&self, column: usize) -> bool {
        self.0.contains_key(&column)
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &Row> {
        self.0.values()
    }

    /// A basis of the vectors with `width` entries on which every row vanishes: one for each column that is no pivot.
    pub fn null_space(&self, width: usize, budget: &mut Budget) -> Result<Vec<Row>> {
        let reduced: Vec<Row> =
            (0..width).map(|column| self.reduce(Row::unit(column), budget)).collect::<Result<_>>()?;
        let vector = |free: usize| Row::new(reduced.iter().map(|row| row.get(free).clone()).collect());
        Ok((0..width).filter(|&column| !self.is_pivot(column)).map(vector).collect())
    }
}

/// Rows that are independent, in the order in which they were added.
pub struct Basis {
    /// Each row is stacked on its unit vector, so that elimination leaves the combination that cancels another.
    span: Echelon,
    offset: usize,
}

impl Basis {
    /// For at most `size` rows.
    pub fn new(size: usize) -> Self {
        Self { span: Echelon::default(), offset: size }
    }

    /// The weights of the rows in this one. If there are none it is added, and the flag is set.
    pub fn express(&mut self, row: &Row, budget: &mut Budget) -> Result<(Row, bool)> {
        let mut stacked = Row::default();
        stacked.add_shifted(&Rational::NEG_ONE, row, self.offset, budget)?;
        let mut rest = self.span.reduce(stacked, budget)?;
        let unit = Row::unit(self.span.0.len());
        if rest.len() <= self.offset {
            return Ok((rest, false));
        }
        rest.add(&Rational::NEG_ONE, &unit, budget)?;
        self.span.insert(rest, budget).map(|_| (unit, true))
    }
}

/// Whether these are the rows of a symmetric matrix of this size.
pub fn is_symmetric(rows: &[Row], size: usize) -> bool {
    is_square(rows, size) && (0..size).all(|i| (0..i).all(|j| rows[i].get(j) == rows[j].get(i)))
}

/// The same for a skew-symmetric one.
pub fn is_skew(rows: &[Row], size: usize) -> bool {
    is_square(rows, size) && (0..size).all(|i| (0..=i).all(|j| *rows[i].get(j) == -rows[j].get(i)))
}

fn is_square(rows: &[Row], size: usize) -> bool {
    rows.len() == size && rows.iter().all(|row| row.len() <= size)
}

/// Whether a symmetric matrix, given by its rows, is positive semidefinite.
pub fn is_semidefinite(rows: &[Row], budget: &mut Budget) -> Result<bool> {
    let mut rows = rows.to_vec();
    while let Some(last) = rows.pop() {
        let index = rows.len();
        let pivot = last.get(rows.len());
        if last.is_zero() {
            continue;
        }
        if *pivot <= Rational::ZERO {
            return Ok(false);
        }
        rows.iter_mut().try_for_each(|row| row.add(&-(row.get(index) / pivot), &last, budget))?;
    }
    Ok(true)
}
