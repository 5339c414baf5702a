//! A [`Form`], multiplied out in the coordinates of its window.

use crate::error::Result;
use crate::exact::{Budget, Linear, Matrix, Rational, Row};
use crate::problem::{Block, Blocks};
use crate::window::{Extent, Form, Vector};

/// A quadratic form on each block, and a weight for each point's Bregman distance.
#[derive(Clone)]
pub struct DenseForm {
    pub quadratic: Blocks<Matrix>,
    pub values: Vec<Rational>,
}

impl DenseForm {
    pub fn zero(extent: &Extent) -> Self {
        let zeros = |block: Block| Matrix::zeros(extent.coordinates[block], extent.coordinates[block]);
        Self { quadratic: Blocks::from_fn(zeros), values: vec![Rational::ZERO; extent.points] }
    }

    pub fn of(form: &Form, extent: &Extent, budget: &mut Budget) -> Result<Self> {
        let products = form.products.iter().enumerate();
        let weights: Vec<Row> = products.map(|(place, (weight, ..))| Row::sparse([(place, weight.clone())])).collect();
        let lefts: Vec<&Vector> = form.products.iter().map(|(_, left, _)| left).collect();
        let rights: Vec<&Vector> = form.products.iter().map(|(.., right)| right).collect();
        let mut dense =
            Self::of_products(&Matrix::from_rows(&weights, weights.len())?, &lefts, &rights, extent, budget)?;
        for (weight, point) in &form.values {
            dense.values[*point] += weight;
        }
        Ok(dense)
    }

    /// Σ weightsᵢⱼ·⟨leftᵢ, rightⱼ⟩.
    pub(super) fn of_products(
        weights: &Matrix,
        lefts: &[&Vector],
        rights: &[&Vector],
        extent: &Extent,
        budget: &mut Budget,
    ) -> Result<Self> {
        let mut dense = Self::zero(extent);
        for block in Block::ALL.into_iter().filter(|&block| lefts.iter().any(|left| !left[block].is_zero())) {
            let stacked = |vectors: &[&Vector]| {
                Matrix::from_rows(vectors.iter().map(|vector| &vector[block]), extent.coordinates[block])
            };
            dense.quadratic[block] = weights.between(&stacked(lefts)?, &stacked(rights)?, budget)?;
        }
        Ok(dense)
    }

    /// The rows of the symmetric matrix of one block.
    pub fn rows(&self, block: Block) -> Vec<Row> {
        self.quadratic[block].symmetric().to_rows()
    }
}

impl Linear for DenseForm {
    fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()> {
        assert_eq!(self.values.len(), other.values.len(), "both are forms of the same steps");
        for (value, added) in self.values.iter_mut().zip(&other.values) {
            Linear::add(value, factor, added, budget)?;
        }
        Block::ALL.into_iter().try_for_each(|block| self.quadratic[block].add(factor, &other.quadratic[block], budget))
    }

    fn entries(&self) -> usize {
        self.values.len() + self.quadratic.0.iter().map(Matrix::entries).sum::<usize>()
    }
}
