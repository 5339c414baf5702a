//! The block-diagonal matrices of one link.

use nalgebra::{DMatrix, DVector};

/// A matrix for each cone, and a number for each row.
#[derive(Clone, Debug)]
pub struct Blocks {
    pub cones: Vec<DMatrix<f64>>,
    pub rows: DVector<f64>,
}

impl Blocks {
    /// `factor` times the identity, in the same sizes.
    pub(super) fn identity(&self, factor: f64) -> Self {
        let cone = |cone: &DMatrix<f64>| DMatrix::from_diagonal_element(cone.nrows(), cone.nrows(), factor);
        Self { cones: self.cones.iter().map(cone).collect(), rows: DVector::from_element(self.rows.len(), factor) }
    }

    pub(super) fn order(&self) -> usize {
        self.rows.len() + self.cones.iter().map(DMatrix::nrows).sum::<usize>()
    }

    pub(super) fn dot(&self, other: &Self) -> f64 {
        self.rows.dot(&other.rows) + self.cones.iter().zip(&other.cones).map(|(a, b)| a.dot(b)).sum::<f64>()
    }

    pub(super) fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.add(factor, other);
        self
    }

    /// Adds `factor` times `other`.
    pub(super) fn add(&mut self, factor: f64, other: &Self) {
        self.rows.axpy(factor, &other.rows, 1.0);
        for (ours, theirs) in self.cones.iter_mut().zip(&other.cones) {
            ours.as_mut_slice().iter_mut().zip(theirs.as_slice()).for_each(|(a, b)| *a += factor * b);
        }
    }

    /// The symmetric part of `self`·`middle`·`right`.
    pub(super) fn around(&self, middle: &Self, right: &Self) -> Self {
        let cone = |at: usize| (&self.cones[at] * &middle.cones[at] * &right.cones[at]).symmetric_part();
        let rows = self.rows.component_mul(&middle.rows).component_mul(&right.rows);
        Self { cones: (0..self.cones.len()).map(cone).collect(), rows }
    }

    pub(super) fn is_positive(&self) -> bool {
        self.rows.iter().all(|&row| row > 0.0) && self.cones.iter().all(|cone| cone.clone().cholesky().is_some())
    }

    /// `None` unless it is positive definite.
    pub(super) fn inverse(&self) -> Option<Self> {
        let cones = self.cones.iter().map(|cone| Some(cone.clone().cholesky()?.inverse())).collect::<Option<_>>()?;
        self.rows.iter().all(|&row| row > 0.0).then(|| Self { cones, rows: self.rows.map(f64::recip) })
    }

    /// The longest step along `direction`, up to `limit`, that keeps it semidefinite.
    pub(super) fn reach(&self, direction: &Self, mut limit: f64) -> f64 {
        for (row, change) in self.rows.iter().zip(&direction.rows).filter(|(_, change)| **change < 0.0) {
            limit = limit.min(-row / change);
        }
        for (cone, change) in self.cones.iter().zip(&direction.cones) {
            if cone.zip_map(change, |entry, change| entry + limit * change).cholesky().is_none() {
                limit = limit.min(steepest_fall(cone, change).map_or(0.0, f64::recip));
            }
        }
        limit
    }
}

/// The greatest eigenvalue of −`change` relative to `cone`, or zero if that is negative.
fn steepest_fall(cone: &DMatrix<f64>, change: &DMatrix<f64>) -> Option<f64> {
    let factor = cone.clone().cholesky()?.unpack();
    let relative = factor.solve_lower_triangular(&factor.solve_lower_triangular(change)?.transpose())?;
    relative.iter().all(|entry| entry.is_finite()).then(|| (-relative.symmetric_eigenvalues().min()).max(0.0))
}
