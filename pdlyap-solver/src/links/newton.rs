//! One link's part of the Newton matrix, tr(Aᵢ·primal·Aⱼ·slack⁻¹), where Aᵢ is the image of variable i.
//!
//! As in Fujisawa, Kojima and Nakata (1997), each column is found in the cheaper of two ways: term against term, or from the whole
//! product primal·Aᵢ·slack⁻¹.

use std::borrow::Cow;

use nalgebra::DMatrix;

use super::blocks::Blocks;
use super::square::{add, add_columns, cholesky, product};
use super::{Cone, Link, Term};

/// A row with no more terms than this is never worth a matrix product.
const DENSE_TERMS: usize = 16;

/// The inner products of a cone's vectors, in the metrics of the primal and of the slack's inverse.
struct Grams<'a> {
    count: usize,
    matrices: [Cow<'a, [f64]>; 2],
    /// Room for Aᵢ·slack⁻¹ and for the whole product.
    half: Vec<f64>,
    whole: Vec<f64>,
}

impl Cone {
    /// The inner products of its vectors, in the metric of `matrix`. Taken from a factor, even the small ones are accurate.
    fn gram<'a>(&self, matrix: &'a [f64]) -> Option<Cow<'a, [f64]>> {
        let Some(vectors) = &self.vectors else { return Some(matrix.into()) };
        let (size, count) = vectors.shape();
        let mut factor = matrix.to_vec();
        cholesky(size, &mut factor)?;
        factor.chunks_exact_mut(size).enumerate().for_each(|(j, column)| column[j + 1..].fill(0.0));
        let images = DMatrix::from_vec(size, count, product(size, &factor, vectors.as_slice()));
        Some(Vec::from((images.transpose() * images).data).into())
    }
}

impl Grams<'_> {
    /// `own` has the terms of this column's variable. `later` has those too, and then those of each later one.
    fn add_by_terms(&self, own: &[Term], later: &[Term], column: &mut [f64]) {
        for first in own {
            let [[pa, pb], [qa, qb]] = self
                .matrices
                .each_ref()
                .map(|gram| [first.left, first.right].map(|at| &gram[at * self.count..][..self.count]));
            let scale = first.weight / 4.0;
            for &Term { variable, left: c, right: d, weight } in later {
                column[variable] += scale * weight * (pa[c] * qb[d] + pa[d] * qb[c] + pb[c] * qa[d] + pb[d] * qa[c]);
            }
        }
    }

    fn add_by_product(&mut self, own: &[Term], later: &[Term], column: &mut [f64]) {
        let Self { count, matrices: [primal, inverse], half, whole } = self;
        let count = *count;
        for room in [&mut *half, &mut *whole] {
            room.clear();
            room.resize(count * count, 0.0);
        }
        for term in own {
            add(&mut half[term.right * count..][..count], term.weight / 4.0, &inverse[term.left * count..]);
            add(&mut half[term.left * count..][..count], term.weight / 4.0, &inverse[term.right * count..]);
        }
        for (target, factors) in whole.chunks_exact_mut(count).zip(primal.chunks_exact(count)) {
            add_columns(target, half, count, factors);
        }
        for (i, j) in (0..count).flat_map(|j| (0..=j).map(move |i| (i, j))) {
            let sum = whole[j * count + i] + whole[i * count + j];
            (whole[j * count + i], whole[i * count + j]) = (sum, sum);
        }
        for term in later {
            column[term.variable] += term.weight * whole[term.left * count + term.right];
        }
    }
}

impl Link {
    /// Its lower triangle.
    pub(super) fn newton_matrix(&self, primal: &Blocks, inverse: &Blocks) -> Option<DMatrix<f64>> {
        let mut matrix = DMatrix::zeros(self.variables, self.variables);
        let entries = matrix.as_mut_slice();
        for ((cone, (size, primal)), (_, inverse)) in self.cones.iter().zip(primal.parts(self)).zip(inverse.parts(self))
        {
            let count = cone.vectors.as_ref().map_or(size, DMatrix::ncols);
            let matrices = [cone.gram(primal)?, cone.gram(inverse)?];
            let mut grams = Grams { count, matrices, half: Vec::new(), whole: Vec::new() };
            let mut later = &cone.terms[..];
            for own in cone.terms.chunk_by(|a, b| a.variable == b.variable) {
                let column = &mut entries[own[0].variable * self.variables..];
                // A pair of terms takes about as long as eight multiplications of the product, and reading one term off it two.
                if (8 * own.len() - 2) * later.len() <= count.pow(3) {
                    grams.add_by_terms(own, later, column);
                } else {
                    grams.add_by_product(own, later, column);
                }
                later = &later[own.len()..];
            }
        }
        self.add_rows(
            primal.rows(self).iter().zip(inverse.rows(self)).map(|(primal, inverse)| primal * inverse),
            &mut matrix,
        );
        Some(matrix)
    }

    /// Adds each row's outer product with itself, times its scale. The dense rows go into one product of matrices.
    fn add_rows(&self, scales: impl Iterator<Item = f64>, matrix: &mut DMatrix<f64>) {
        let mut dense = Vec::new();
        for (row, scale) in self.rows.iter().zip(scales) {
            if row.terms.len() > DENSE_TERMS.max(self.variables / 4) {
                let start = dense.len();
                dense.resize(start + self.variables, 0.0);
                row.terms.iter().for_each(|&(variable, weight)| dense[start + variable] = weight * scale.sqrt());
                continue;
            }
            for (place, &(first, weight)) in row.terms.iter().enumerate() {
                let column = &mut matrix.as_mut_slice()[first * self.variables..];
                row.terms[place..].iter().for_each(|&(second, other)| column[second] += scale * weight * other);
            }
        }
        if !dense.is_empty() {
            let dense = DMatrix::from_vec(self.variables, dense.len() / self.variables, dense);
            matrix.gemm(1.0, &dense, &dense.transpose(), 1.0);
        }
    }
}
