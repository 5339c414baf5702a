//! Linear equations whose coefficients are polynomials.

use super::multivariate::{Poly, Powers};
use super::{Budget, Matrix, Rational, Row, cancel};
use crate::error::Result;

/// Polynomials, followed by as many zeros as needed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PolyRow(pub Vec<Poly>);

impl From<&Row> for PolyRow {
    fn from(row: &Row) -> Self {
        Self(row.padded(row.len()).map(Poly::from).collect())
    }
}

impl PolyRow {
    pub fn unit(index: usize) -> Self {
        (&Row::unit(index)).into()
    }

    pub fn get(&self, index: usize) -> &Poly {
        static ZERO: Poly = Poly::ZERO;
        self.0.get(index).unwrap_or(&ZERO)
    }

    /// The entries that are not zero, with their indices.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (usize, &Poly)> {
        self.0.iter().enumerate().filter(|(_, entry)| !entry.is_zero())
    }

    pub fn is_zero(&self) -> bool {
        self.terms().next().is_none()
    }

    /// The same row of numbers, if no variable is in it.
    pub fn as_constant(&self) -> Option<Row> {
        self.0.iter().map(Poly::as_constant).collect()
    }

    /// The greatest of its entries.
    pub fn degree(&self) -> usize {
        self.0.iter().map(Poly::degree).max().unwrap_or(0)
    }

    /// Adds `factor` times `other`.
    pub fn add(&mut self, factor: &Poly, other: &Self, budget: &mut Budget) -> Result<()> {
        self.0.resize(self.0.len().max(other.0.len()), Poly::ZERO);
        other.terms().try_for_each(|(index, entry)| self.0[index].add(factor, entry, budget))
    }

    pub fn dot(&self, other: &Self, budget: &mut Budget) -> Result<Poly> {
        let mut sum = Poly::ZERO;
        self.terms().try_for_each(|(index, entry)| sum.add(entry, other.get(index), budget)).map(|()| sum)
    }

    /// The sum of each entry times its own row.
    pub fn combine(&self, rows: &[Self], budget: &mut Budget) -> Result<Self> {
        let mut sum = Self::default();
        self.0.iter().zip(rows).try_for_each(|(weight, row)| sum.add(weight, row, budget)).map(|()| sum)
    }

    /// With the first variables replaced by these values.
    pub fn at(&self, values: &[Poly], budget: &mut Budget) -> Result<Self> {
        self.0.iter().map(|entry| entry.at(values, budget)).collect::<Result<_>>().map(Self)
    }

    /// The columns of the matrix with these rows.
    pub fn transposed(rows: &[Self]) -> Vec<Self> {
        let column = |at: usize| Self(rows.iter().map(|row| row.get(at).clone()).collect());
        (0..rows.iter().map(|row| row.0.len()).max().unwrap_or(0)).map(column).collect()
    }

    /// The matrix with these columns, none of which is longer than `height`.
    pub fn side_by_side(columns: &[Self], height: usize, budget: &mut Budget) -> Result<Poly<Matrix>> {
        let entries = columns.iter().flat_map(|column| &column.0);
        let powers: std::collections::BTreeSet<&Powers> = entries.flat_map(Poly::terms).map(|term| term.0).collect();
        let mut matrix = Poly::constant(Matrix::zeros(height, columns.len()));
        for powers in powers {
            let row = |at: usize| {
                columns.iter().map(|column| column.get(at).get(powers).cloned().unwrap_or_default()).collect()
            };
            let rows: Vec<Row> = (0..height).map(row).collect();
            matrix.add_term(*powers, &Rational::ONE, &Matrix::from_rows(&rows, columns.len())?, budget)?;
        }
        Ok(matrix)
    }
}

/// Says that a polynomial is nowhere zero, on the values that matter.
pub type Safety<'a> = &'a dyn Fn(&Poly, &mut Budget) -> Result<bool>;

/// Vectors whose span, at each value of the variables, holds every solution of some equations.
#[derive(Clone, Debug, Default)]
pub struct Span {
    pub vectors: Vec<PolyRow>,
    unknowns: usize,
}

impl Span {
    pub fn solving<'a>(
        equations: impl IntoIterator<Item = &'a PolyRow>,
        unknowns: usize,
        is_safe: Safety<'_>,
        budget: &mut Budget,
    ) -> Result<Self> {
        let mut span: Self = Self::default();
        let mut waiting: Vec<&PolyRow> = equations.into_iter().collect();
        span.grow(unknowns);
        // An equation with no safe pivot may get one from the others.
        loop {
            let mut left = Vec::new();
            for equation in &waiting {
                left.extend((!span.impose(equation, is_safe, budget)?).then_some(*equation));
            }
            if left.len() == std::mem::replace(&mut waiting, left).len() {
                return Ok(span);
            }
        }
    }

    /// Adds free unknowns, until there are this many.
    pub fn grow(&mut self, unknowns: usize) {
        self.vectors.extend((self.unknowns..unknowns).map(PolyRow::unit));
        self.unknowns = unknowns;
    }

    /// The value of a linear form on each vector.
    pub fn values(&self, form: &PolyRow, budget: &mut Budget) -> Result<PolyRow> {
        self.vectors.iter().map(|vector| form.dot(vector, budget)).collect::<Result<_>>().map(PolyRow)
    }

    /// Makes an equation hold on every vector, with a pivot that is nowhere zero: the last of the least degree. If there is none, it
    /// changes nothing and returns false.
    pub fn impose(&mut self, equation: &PolyRow, is_safe: Safety<'_>, budget: &mut Budget) -> Result<bool> {
        let mut values = self.values(equation, budget)?;
        let mut candidates: Vec<usize> = values.terms().rev().map(|(index, _)| index).collect();
        candidates.sort_by_key(|&index| values.get(index).degree());
        for &index in &candidates {
            if !is_safe(values.get(index), budget)? {
                continue;
            }
            let pivot = values.0.remove(index);
            let removed = self.vectors.remove(index);
            for (other, value) in values.terms() {
                let mut weights = [pivot.clone(), value.negated()];
                cancel(&mut weights, budget)?;
                let scale = (Rational::ONE / weights[0].leading()).into();
                let weights = PolyRow(vec![weights[0].times(&scale, budget)?, weights[1].times(&scale, budget)?]);
                let vector = &mut self.vectors[other];
                *vector = weights.combine(&[std::mem::take(vector), removed.clone()], budget)?;
                // Where the common factor is zero, this only makes the span larger.
                cancel(&mut vector.0, budget)?;
            }
            return Ok(true);
        }
        Ok(candidates.is_empty())
    }
}
