//! The constraints of one link, as linear maps.

use nalgebra::{DMatrix, DVector};

use super::Blocks;

/// A variable, times `weight`, times the symmetric part of the outer product of two vectors of a cone.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub variable: usize,
    pub left: usize,
    pub right: usize,
    pub weight: f64,
}

/// A symmetric matrix that must be positive semidefinite.
#[derive(Clone, Debug)]
pub struct Cone {
    pub constant: DMatrix<f64>,
    /// As columns.
    pub vectors: DMatrix<f64>,
    /// In the order of their variables.
    pub terms: Vec<Term>,
}

/// A number that must not be negative.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub constant: f64,
    pub terms: Vec<(usize, f64)>,
}

/// Constraints on a stretch of the variables, which they number from 0.
#[derive(Clone, Debug)]
pub struct Link {
    pub variables: usize,
    /// How many of the last variables are the first of the next link too. No variable is in three links.
    pub shared: usize,
    pub cones: Vec<Cone>,
    pub rows: Vec<Row>,
}

impl Cone {
    /// The inner products of its vectors, in the metric of `matrix`. Taken from a factor, even the small ones are accurate.
    fn gram(&self, matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
        let images = matrix.clone().cholesky()?.unpack().transpose() * &self.vectors;
        Some(images.transpose() * images)
    }
}

impl Link {
    pub(super) fn constant(&self) -> Blocks {
        let rows = DVector::from_iterator(self.rows.len(), self.rows.iter().map(|row| row.constant));
        Blocks { cones: self.cones.iter().map(|cone| cone.constant.clone()).collect(), rows }
    }

    /// What these values of the variables add to the constant.
    pub(super) fn image(&self, values: &[f64]) -> Blocks {
        let cone = |Cone { vectors, terms, .. }: &Cone| {
            let (mut sums, size) = (DMatrix::zeros(vectors.nrows(), vectors.ncols()), vectors.nrows());
            for term in terms {
                let (factor, right) = (term.weight * values[term.variable], &vectors.as_slice()[term.right * size..]);
                let sum = &mut sums.as_mut_slice()[term.left * size..][..size];
                sum.iter_mut().zip(right).for_each(|(sum, entry): (&mut f64, _)| *sum += factor * entry);
            }
            (sums * vectors.transpose()).symmetric_part()
        };
        let row = |row: &Row| row.terms.iter().map(|&(variable, weight)| weight * values[variable]).sum();
        let rows = DVector::from_iterator(self.rows.len(), self.rows.iter().map(row));
        Blocks { cones: self.cones.iter().map(cone).collect(), rows }
    }

    /// Adds the adjoint of [`image`](Self::image) at `blocks` to `sums`.
    pub(super) fn add_adjoint(&self, blocks: &Blocks, sums: &mut [f64]) {
        for (Cone { vectors, terms, .. }, matrix) in self.cones.iter().zip(&blocks.cones) {
            let (images, size) = (matrix * vectors, vectors.nrows());
            for term in terms {
                let (left, right) =
                    (&vectors.as_slice()[term.left * size..][..size], &images.as_slice()[term.right * size..]);
                sums[term.variable] += term.weight * left.iter().zip(right).map(|(a, b)| a * b).sum::<f64>();
            }
        }
        for (row, value) in self.rows.iter().zip(&blocks.rows) {
            row.terms.iter().for_each(|&(variable, weight)| sums[variable] += weight * value);
        }
    }

    /// The lower triangle of tr(Aᵢ·`primal`·Aⱼ·`inverse`), where Aᵢ is the image of variable i.
    pub(super) fn newton_matrix(&self, primal: &Blocks, inverse: &Blocks) -> Option<DMatrix<f64>> {
        let mut matrix = DMatrix::zeros(self.variables, self.variables);
        for (at, cone) in self.cones.iter().enumerate() {
            let (grams, count) =
                ([cone.gram(&primal.cones[at])?, cone.gram(&inverse.cones[at])?], cone.vectors.ncols());
            let mut later = cone.terms.as_slice();
            for own in cone.terms.chunk_by(|a, b| a.variable == b.variable) {
                let column = &mut matrix.as_mut_slice()[own[0].variable * self.variables..];
                for first in own {
                    let [[pa, pb], [qa, qb]] = grams
                        .each_ref()
                        .map(|gram| [first.left, first.right].map(|at| &gram.as_slice()[at * count..][..count]));
                    for &Term { variable, left: c, right: d, weight } in later {
                        let sum = pa[c] * qb[d] + pa[d] * qb[c] + pb[c] * qa[d] + pb[d] * qa[c];
                        column[variable] += first.weight / 4.0 * weight * sum;
                    }
                }
                later = &later[own.len()..];
            }
        }
        for (at, row) in self.rows.iter().enumerate() {
            for &(first, weight) in &row.terms {
                let factor = weight * primal.rows[at] * inverse.rows[at];
                let lower = row.terms.iter().filter(|(second, _)| *second >= first);
                lower.for_each(|&(second, weight)| matrix[(second, first)] += factor * weight);
            }
        }
        Some(matrix)
    }
}
