//! The block-diagonal matrices of one link.

use nalgebra::{DMatrix, DMatrixView};

use super::Link;

/// A number for each row, and then a symmetric matrix for each cone. They are kept together, since a long chain outgrows the cache.
#[derive(Clone, Debug, Default)]
pub struct Blocks(pub(super) Vec<f64>);

/// Adds `factor` times `other`.
pub(super) fn add(entries: &mut [f64], factor: f64, other: &[f64]) {
    entries.iter_mut().zip(other).for_each(|(entry, other)| *entry += factor * other);
}

pub(super) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// Of two matrices by columns, the first being `size`×`size`. At the sizes of a link, a library's packing costs more than this.
pub(super) fn product(size: usize, left: &[f64], right: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; right.len()];
    for (column, factors) in product.chunks_exact_mut(size).zip(right.chunks_exact(size)) {
        left.chunks_exact(size).zip(factors).for_each(|(source, &factor)| add(column, factor, source));
    }
    product
}

impl Blocks {
    pub fn rows(&self, link: &Link) -> &[f64] {
        &self.0[..link.rows.len()]
    }

    /// The order and the entries of each cone.
    pub(super) fn parts(&self, link: &Link) -> impl Iterator<Item = (usize, &[f64])> {
        let mut rest = &self.0[link.rows.len()..];
        link.cones
            .iter()
            .map(move |cone| (cone.constant.nrows(), rest.split_off(..cone.constant.len()).unwrap_or_default()))
    }

    pub fn cones(&self, link: &Link) -> impl Iterator<Item = DMatrix<f64>> {
        self.parts(link).map(|(size, entries)| DMatrixView::from_slice(entries, size, size).into_owned())
    }

    /// With its rows, and room for the cones.
    pub(super) fn of_rows(link: &Link, rows: impl Iterator<Item = f64>) -> Self {
        let mut entries =
            Vec::with_capacity(link.rows.len() + link.cones.iter().map(|cone| cone.constant.len()).sum::<usize>());
        entries.extend(rows);
        Self(entries)
    }

    /// Appends the symmetric part of a matrix.
    pub(super) fn push(&mut self, size: usize, matrix: &[f64]) {
        for j in 0..size {
            self.0.extend((0..size).map(|i| (matrix[j * size + i] + matrix[i * size + j]) / 2.0));
        }
    }

    /// `factor` times the identity.
    pub(super) fn identity(link: &Link, factor: f64) -> Self {
        let mut identity = Self::of_rows(link, link.rows.iter().map(|_| factor));
        for size in link.cones.iter().map(|cone| cone.constant.nrows()) {
            identity.0.extend(DMatrix::from_diagonal_element(size, size, factor).iter());
        }
        identity
    }

    pub(super) fn dot(&self, other: &Self) -> f64 {
        dot(&self.0, &other.0)
    }

    /// Adds `factor` times `other`.
    pub(super) fn add(&mut self, factor: f64, other: &Self) {
        add(&mut self.0, factor, &other.0);
    }

    /// The symmetric part of `self`·`middle`·`right`.
    pub(super) fn around(&self, middle: &Self, right: &Self, link: &Link) -> Self {
        let mut all = Self::of_rows(link, (0..link.rows.len()).map(|row| self.0[row] * middle.0[row] * right.0[row]));
        for (((size, left), (_, middle)), (_, right)) in self.parts(link).zip(middle.parts(link)).zip(right.parts(link))
        {
            all.push(size, &product(size, &product(size, left, middle), right));
        }
        all
    }

    pub(super) fn is_positive(&self, link: &Link) -> bool {
        self.rows(link).iter().all(|&row| row > 0.0) && self.cones(link).all(|cone| cone.cholesky().is_some())
    }

    /// `None` unless it is positive definite.
    pub(super) fn inverse(&self, link: &Link) -> Option<Self> {
        let mut inverse = Self::of_rows(link, self.rows(link).iter().map(|row| row.recip()));
        for cone in self.cones(link) {
            inverse.push(cone.nrows(), cone.cholesky()?.inverse().as_slice());
        }
        self.rows(link).iter().all(|&row| row > 0.0).then_some(inverse)
    }

    /// The longest step along `direction`, up to `limit`, that keeps it semidefinite.
    pub(super) fn reach(&self, direction: &Self, mut limit: f64, link: &Link) -> f64 {
        for (row, change) in self.rows(link).iter().zip(&direction.0).filter(|(_, change)| **change < 0.0) {
            limit = limit.min(-row / change);
        }
        for ((size, cone), (_, change)) in self.parts(link).zip(direction.parts(link)) {
            let [cone, change] = [cone, change].map(|entries| DMatrixView::from_slice(entries, size, size));
            if cone.zip_map(&change, |entry, change| entry + limit * change).cholesky().is_none() {
                limit = limit.min(steepest_fall(cone.into_owned(), &change.into_owned()).map_or(0.0, f64::recip));
            }
        }
        limit
    }
}

/// The greatest eigenvalue of −`change` relative to `cone`, or zero if that is negative.
fn steepest_fall(cone: DMatrix<f64>, change: &DMatrix<f64>) -> Option<f64> {
    let factor = cone.cholesky()?.unpack();
    let relative = factor.solve_lower_triangular(&factor.solve_lower_triangular(change)?.transpose())?;
    relative.iter().all(|entry| entry.is_finite()).then(|| (-relative.symmetric_eigenvalues().min()).max(0.0))
}
