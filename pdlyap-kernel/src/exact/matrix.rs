//! Rational matrices as integers over one denominator, so that products need no gcds, and a
//! rigorous test for positive definiteness.

use dashu_base::{BitTest, DivEuclid, Gcd};
use dashu_int::{IBig, UBig};

use super::multivariate::joined;
use super::{Budget, Linear, Poly, Rational, Row, within_limit};
use crate::error::{Result, at_most};

/// The most memory for one matrix.
const MEGABYTES: usize = 64;

/// The bits of each diagonal entry that the test for definiteness keeps.
const PRECISION: isize = 112;

#[derive(Clone, Debug)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    /// By rows.
    numerators: Vec<IBig>,
    denominator: UBig,
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, numerators: vec![IBig::ZERO; rows * columns], denominator: UBig::ONE }
    }

    /// Stacks rows, none of which is longer than `columns`.
    pub fn from_rows<'a>(rows: impl IntoIterator<Item = &'a Row>, columns: usize) -> Result<Self> {
        let rows: Vec<&Row> = rows.into_iter().collect();
        let mut matrix = Self::zeros(rows.len(), columns);
        for (_, value) in rows.iter().flat_map(|row| row.terms()) {
            if !(&matrix.denominator % value.denominator()).is_zero() {
                matrix.denominator *= value.denominator() / (&matrix.denominator).gcd(value.denominator());
                within_limit(matrix.denominator.bit_len())?;
            }
        }
        let megabytes = (matrix.numerators.len() * matrix.denominator.bit_len()) >> 23;
        at_most("the size in MiB of an exact matrix", megabytes, MEGABYTES)?;
        for (row, target) in rows.iter().zip(matrix.numerators.chunks_mut(columns.max(1))) {
            for (column, value) in row.terms() {
                target[column] = value.numerator() * (&matrix.denominator / value.denominator());
            }
        }
        Ok(matrix)
    }

    fn at(&self, row: usize, column: usize) -> &IBig {
        &self.numerators[row * self.columns + column]
    }

    pub fn entry(&self, row: usize, column: usize) -> Rational {
        Rational::from_parts(self.at(row, column).clone(), self.denominator.clone())
    }

    /// The 64-bit words in some rows.
    fn words(&self, rows: std::ops::Range<usize>) -> usize {
        let entries = &self.numerators[rows.start * self.columns..rows.end * self.columns];
        entries.iter().map(|entry| entry.bit_len().div_ceil(64)).sum()
    }

    pub fn to_rows(&self) -> Vec<Row> {
        (0..self.rows).map(|row| (0..self.columns).map(|column| self.entry(row, column)).collect()).collect()
    }

    /// The square matrix that these rows and columns leave.
    pub fn on_axes(&self, axes: &[usize]) -> Self {
        let numerators = axes.iter().flat_map(|&i| axes.iter().map(move |&j| self.at(i, j).clone())).collect();
        Self { rows: axes.len(), columns: axes.len(), numerators, denominator: self.denominator.clone() }
    }

    /// Refuses a denominator that would make it slow to reduce each entry.
    pub fn require_short(&self) -> Result<()> {
        within_limit(self.denominator.bit_len())
    }

    pub fn is_zero(&self) -> bool {
        self.numerators.iter().all(IBig::is_zero)
    }

    /// (M + Mᵀ)/2, which is the same quadratic form.
    pub fn symmetric(&self) -> Self {
        let entry = |index: usize| &self.numerators[index] + self.at(index % self.rows, index / self.rows);
        let numerators = (0..self.numerators.len()).map(entry).collect();
        Self { numerators, denominator: &self.denominator * 2_u8, ..*self }
    }

    /// `left`ᵀ · `self` · `right`.
    pub fn between(&self, left: &Self, right: &Self, budget: &mut Budget) -> Result<Self> {
        self.transpose_times(left, budget)?.transpose_times(right, budget)
    }

    pub fn transposed(&self) -> Self {
        let entry = |index: usize| self.at(index % self.rows, index / self.rows).clone();
        let numerators = (0..self.numerators.len()).map(entry).collect();
        Self { rows: self.columns, columns: self.rows, numerators, denominator: self.denominator.clone() }
    }

    /// `self` · `other`.
    pub fn times(&self, other: &Self, budget: &mut Budget) -> Result<Self> {
        budget.spend(other.denominator.bit_len() / 64 * (1 + self.denominator.bit_len() / 64) / 4)?;
        self.transposed().transpose_times(other, budget)
    }

    /// The inner products of its rows.
    pub fn gram(&self, budget: &mut Budget) -> Result<Self> {
        let transpose = self.transposed();
        transpose.transpose_times(&transpose, budget)
    }

    pub fn is_positive(&self, row: usize, column: usize) -> bool {
        *self.at(row, column) > IBig::ZERO
    }

    /// An entry, rounded down to 64 bits or more. That takes no gcd of long numbers.
    pub fn entry_below(&self, row: usize, column: usize) -> Rational {
        let numerator = self.at(row, column);
        let shift =
            if numerator.is_zero() { 0 } else { (self.denominator.bit_len() + 64).saturating_sub(numerator.bit_len()) };
        Rational::from_parts((numerator << shift).div_euclid(IBig::from(self.denominator.clone())), UBig::ONE << shift)
    }

    /// Whether a sum of some entries, each given by a weight, a row and a column, is at least `least`.
    pub fn is_at_least<'a>(&self, terms: impl Iterator<Item = (&'a Rational, usize, usize)>, least: &Rational) -> bool {
        let sum = terms.fold(Rational::ZERO, |sum, (weight, row, column)| sum + weight * self.at(row, column));
        sum >= least * &self.denominator
    }

    /// `self`ᵀ · `other`.
    pub(super) fn transpose_times(&self, other: &Self, budget: &mut Budget) -> Result<Self> {
        assert_eq!(self.rows, other.rows, "the checker has compared the sizes");
        let mut product = Self::zeros(self.columns, other.columns);
        product.denominator = &self.denominator * &other.denominator;
        for inner in 0..self.rows {
            budget.spend(self.words(inner..inner + 1) * other.words(inner..inner + 1) / 4)?;
            for row in (0..self.columns).filter(|&row| !self.at(inner, row).is_zero()) {
                for column in (0..other.columns).filter(|&column| !other.at(inner, column).is_zero()) {
                    product.numerators[row * other.columns + column] += self.at(inner, row) * other.at(inner, column);
                }
            }
        }
        Ok(product)
    }

    /// True only if zᵀMz > 0 for every z ≠ 0.
    ///
    /// S = M + Mᵀ is scaled by powers of two until its diagonal has about `PRECISION` bits, and cut to integers. Then
    /// S − n²I is eliminated in integers, with each quotient cut too. An entry is cut at most n times, each by less than 1.
    /// So S − n²I = LDLᵀ + E, where D holds the pivots and every |Eᵢⱼ| < n. By Gershgorin's theorem E + n²I ⪰ 0, so S is positive
    /// definite if the pivots are positive. A false answer means that M is indefinite, or within a relative n²·2⁻¹⁰⁹ of singular.
    pub fn is_positive_definite(&self) -> bool {
        let n = self.rows;
        let shifts: Vec<isize> = (0..n).map(|i| (PRECISION - self.at(i, i).bit_len() as isize) / 2).collect();
        let cut = |i: usize, j: usize| {
            let entry = self.at(i, j) + self.at(j, i);
            let shift = shifts[i] + shifts[j];
            let entry = if shift >= 0 { entry << shift.unsigned_abs() } else { entry >> shift.unsigned_abs() };
            if i == j { entry - n * n } else { entry }
        };
        let mut lower: Vec<Vec<IBig>> = (0..n).map(|i| (0..=i).map(|j| cut(i, j)).collect()).collect();
        for k in 0..n {
            // While the diagonal stays positive, no product below is much longer than it.
            if (k..n).any(|i| lower[i][i] <= IBig::ZERO) {
                return false;
            }
            for i in k + 1..n {
                for j in k + 1..=i {
                    let taken = &lower[i][k] * &lower[j][k] / &lower[k][k];
                    lower[i][j] -= taken;
                }
            }
        }
        true
    }
}

impl Linear for Matrix {
    fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()> {
        assert!(other.rows == self.rows && other.columns == self.columns, "the checker has compared the sizes");
        budget.spend(self.numerators.len())?;
        if other.is_zero() {
            return Ok(());
        }
        // Both go over their least common denominator.
        let theirs = &other.denominator * factor.denominator();
        budget.spend((1 + self.denominator.bit_len() / 64) * (1 + theirs.bit_len() / 64))?;
        let common = (&self.denominator).gcd(&theirs);
        let widening = theirs / &common;
        let weight = factor.numerator() * (&self.denominator / common);
        let products = self.words(0..self.rows) * (1 + widening.bit_len() / 64)
            + other.words(0..other.rows) * (1 + weight.bit_len() / 64);
        budget.spend(products / 4)?;
        for (entry, added) in self.numerators.iter_mut().zip(&other.numerators) {
            *entry *= &widening;
            *entry += added * &weight;
        }
        self.denominator *= widening;
        Ok(())
    }

    fn entries(&self) -> usize {
        self.numerators.len()
    }
}

impl Poly<Matrix> {
    /// `self`ᵀ · `other`.
    pub fn transpose_times(&self, other: &Self, budget: &mut Budget) -> Result<Self> {
        let mut product = Self::ZERO;
        for ((left, first), (right, second)) in
            self.terms().flat_map(|first| other.terms().map(move |second| (first, second)))
        {
            product.add_term(joined(left, right)?, &Rational::ONE, &first.transpose_times(second, budget)?, budget)?;
        }
        Ok(product)
    }
}
