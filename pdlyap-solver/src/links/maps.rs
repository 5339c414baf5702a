//! The constraints of one link, as linear maps.

use nalgebra::DMatrix;

use super::blocks::{Blocks, add, dot, product};
use super::{Cone, Link, Row, Term};

impl Cone {
    fn vector(&self, index: usize) -> &[f64] {
        &self.vectors.as_slice()[index * self.vectors.nrows()..][..self.vectors.nrows()]
    }

    /// The inner products of its vectors, in the metric of `matrix`. Taken from a factor, even the small ones are accurate.
    fn gram(&self, matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
        let (size, count) = self.vectors.shape();
        let images = DMatrix::from_vec(
            size,
            count,
            product(size, matrix.cholesky()?.unpack().transpose().as_slice(), self.vectors.as_slice()),
        );
        Some(images.transpose() * images)
    }
}

impl Link {
    pub(super) fn order(&self) -> usize {
        self.rows.len() + self.cones.iter().map(|cone| cone.constant.nrows()).sum::<usize>()
    }

    pub(super) fn constant(&self) -> Blocks {
        let mut constant = Blocks::of_rows(self, self.rows.iter().map(|row| row.constant));
        self.cones.iter().for_each(|cone| constant.0.extend_from_slice(cone.constant.as_slice()));
        constant
    }

    /// What these values of the variables add to the constant.
    pub(super) fn image(&self, values: &[f64]) -> Blocks {
        let row = |row: &Row| row.terms.iter().map(|&(variable, weight)| weight * values[variable]).sum();
        let mut image = Blocks::of_rows(self, self.rows.iter().map(row));
        for cone in &self.cones {
            let size = cone.vectors.nrows();
            let mut sums = vec![0.0; cone.vectors.len()];
            let mut matrix = vec![0.0; size * size];
            for term in &cone.terms {
                add(&mut sums[term.left * size..], term.weight * values[term.variable], cone.vector(term.right));
            }
            for (index, sum) in sums.chunks_exact(size).enumerate() {
                matrix
                    .chunks_exact_mut(size)
                    .zip(cone.vector(index))
                    .for_each(|(column, &factor)| add(column, factor, sum));
            }
            image.push(size, &matrix);
        }
        image
    }

    /// Adds the adjoint of [`image`](Self::image) at `blocks` to `sums`.
    pub(super) fn add_adjoint(&self, blocks: &Blocks, sums: &mut [f64]) {
        for (cone, (size, matrix)) in self.cones.iter().zip(blocks.parts(self)) {
            let images = product(size, matrix, cone.vectors.as_slice());
            for term in &cone.terms {
                sums[term.variable] += term.weight * dot(cone.vector(term.left), &images[term.right * size..]);
            }
        }
        for (row, value) in self.rows.iter().zip(&blocks.0) {
            row.terms.iter().for_each(|&(variable, weight)| sums[variable] += weight * value);
        }
    }

    /// The lower triangle of tr(Aᵢ·`primal`·Aⱼ·`inverse`), where Aᵢ is the image of variable i.
    pub(super) fn newton_matrix(&self, primal: &Blocks, inverse: &Blocks) -> Option<DMatrix<f64>> {
        let mut matrix = DMatrix::zeros(self.variables, self.variables);
        for ((cone, primal), inverse) in self.cones.iter().zip(primal.cones(self)).zip(inverse.cones(self)) {
            let grams = [cone.gram(primal)?, cone.gram(inverse)?];
            let count = cone.vectors.ncols();
            let mut later = cone.terms.as_slice();
            for of_variable in cone.terms.chunk_by(|a, b| a.variable == b.variable) {
                let column = &mut matrix.as_mut_slice()[of_variable[0].variable * self.variables..];
                for first in of_variable {
                    let [[pa, pb], [qa, qb]] = grams
                        .each_ref()
                        .map(|gram| [first.left, first.right].map(|at| &gram.as_slice()[at * count..][..count]));
                    for &Term { variable, left: c, right: d, weight } in later {
                        let sum = pa[c] * qb[d] + pa[d] * qb[c] + pb[c] * qa[d] + pb[d] * qa[c];
                        column[variable] += first.weight / 4.0 * weight * sum;
                    }
                }
                later = &later[of_variable.len()..];
            }
        }
        for (at, row) in self.rows.iter().enumerate() {
            for &(first, weight) in &row.terms {
                let factor = weight * primal.0[at] * inverse.0[at];
                let lower = row.terms.iter().filter(|(second, _)| *second >= first);
                lower.for_each(|&(second, weight)| matrix[(second, first)] += factor * weight);
            }
        }
        Some(matrix)
    }
}
