//! The coordinates in which an LMI is posed. Only the checker's coordinates count, so the search may choose its own.
//!
//! With z the window's coordinates in their units, the LMI is a form in w, where z = F·w, and V is a form in the
//! first entries of w, which are G·z. The plain basis has F = G = I. A *reframed* basis has a triangular F in which an
//! earlier slack, or the states' [Gramian](super::whitening), is about the identity.
//! A [thin](super::thinning) basis has an F with fewer columns than rows.

use nalgebra::DMatrix;
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::window::{Extent, Inequality, Interpolation};

use crate::search::shared::{above_diagonal, upper_triangle};

/// F and G of one block.
#[derive(Clone)]
pub struct Change {
    pub frame: DMatrix<f64>,
    pub arguments: DMatrix<f64>,
}

/// The part of a window's conditions that a thin LMI uses.
#[derive(Clone)]
pub struct Selection {
    pub points: Vec<bool>,
    /// Each row combines the products, each in its unit, into one.
    pub products: DMatrix<f64>,
}

#[derive(Clone)]
pub struct Basis {
    /// The steps that the LMI is about.
    pub extent: Extent,
    /// `None` is the plain basis.
    pub changes: Blocks<Option<Change>>,
    /// `None` is everything.
    pub selection: Option<Selection>,
}

impl Basis {
    pub fn plain(extent: Extent) -> Self {
        Self { extent, changes: Blocks::default(), selection: None }
    }

    /// The length of w.
    pub fn size(&self, block: Block) -> usize {
        self.changes[block].as_ref().map_or(self.extent.coordinates[block], |change| change.frame.ncols())
    }

    /// How many entries of w are arguments of V.
    pub fn arguments(&self, block: Block, memory: &Extent) -> usize {
        self.changes[block].as_ref().map_or(memory.coordinates[block], |change| change.arguments.nrows())
    }

    pub fn products(&self) -> usize {
        self.selection.as_ref().map_or(self.extent.products, |selection| selection.products.nrows())
    }

    /// The entries of R that are unknowns. A selection is made only among the products of one map.
    pub fn symmetric_entries(&self, interpolation: &Interpolation) -> impl Iterator<Item = (usize, usize)> {
        let products = &interpolation.window().products;
        upper_triangle(self.products()).filter(|&(i, j)| products[i].map == products[j].map)
    }

    /// Those of S.
    pub fn skew_entries(&self, interpolation: &Interpolation) -> impl Iterator<Item = (usize, usize)> {
        let products = &interpolation.window().products;
        above_diagonal(self.products()).filter(|&(i, j)| products[i].map.mirrors(products[j].map))
    }

    /// The points in use among the first `count`.
    pub fn points(&self, count: usize) -> impl Iterator<Item = usize> {
        (0..count).filter(|&point| self.keeps(point))
    }

    fn keeps(&self, point: usize) -> bool {
        self.selection.as_ref().is_none_or(|selection| selection.points[point])
    }

    /// The inequalities in use, with their places among all.
    pub fn inequalities<'a>(&self, interpolation: &'a Interpolation) -> impl Iterator<Item = (usize, &'a Inequality)> {
        let all = interpolation.inequalities(&self.extent).iter().enumerate();
        all.filter(|(_, inequality)| {
            inequality.first.into_iter().chain(inequality.second).all(|point| self.keeps(point))
        })
    }

    /// The rows of the matrices of its LMI. A solver step factors a dense matrix of about this order.
    pub fn order(&self) -> usize {
        let sizes = Block::ALL.into_iter().map(|block| self.size(block)).chain([self.products()]);
        sizes.map(pdlyap_solver::margin::triangle).sum()
    }

    /// A row over z, as a row over w.
    pub fn framed(&self, block: Block, row: Vec<f64>) -> Vec<f64> {
        let Some(Change { frame, .. }) = &self.changes[block] else { return row };
        let along = |axis: &[f64]| row.iter().zip(axis).map(|(entry, along)| entry * along).sum();
        frame.as_slice().chunks(frame.nrows().max(1)).map(along).collect()
    }

    /// Moves to the w′ with w = T·w′, for a lower triangular T.
    pub fn reframe(&mut self, block: Block, memory: &Extent, triangular: DMatrix<f64>) -> Option<()> {
        let count = self.arguments(block, memory);
        let size = triangular.nrows();
        let Change { frame, arguments } = self.changes[block].take().unwrap_or_else(|| Change {
            frame: DMatrix::identity(size, size),
            arguments: DMatrix::identity(count, count),
        });
        let arguments = triangular.view((0, 0), (count, count)).into_owned().solve_lower_triangular(&arguments)?;
        self.changes[block] = Some(Change { frame: frame * triangular, arguments });
        Some(())
    }

    /// The relaxation that leaves out the range block, and so every product.
    pub fn without_range(&self, memory: &Extent) -> Self {
        let mut changes = self.changes.clone();
        changes[Block::Range] = Some(Change {
            frame: DMatrix::zeros(self.extent.coordinates[Block::Range], 0),
            arguments: DMatrix::zeros(0, memory.coordinates[Block::Range]),
        });
        let points = (0..self.extent.points).map(|point| self.keeps(point)).collect();
        let selection = Some(Selection { points, products: DMatrix::zeros(0, self.extent.products) });
        Self { extent: self.extent.clone(), changes, selection }
    }

    /// A basis of the steps on which V depends, with nothing left out.
    pub fn of_memory(&self, memory: &Extent) -> Self {
        let leading = |block: Block| {
            let Change { frame, arguments } = self.changes[block].as_ref().filter(|_| self.selection.is_none())?;
            Some(Change { frame: frame.view((0, 0), arguments.shape()).into_owned(), arguments: arguments.clone() })
        };
        Self { changes: Blocks::from_fn(leading), ..Self::plain(memory.clone()) }
    }
}

/// Fᵀ·M·F, or M if there is no F.
pub fn congruence(matrix: DMatrix<f64>, factor: Option<&DMatrix<f64>>) -> DMatrix<f64> {
    match factor {
        Some(factor) => factor.transpose() * matrix * factor,
        None => matrix,
    }
}

/// Orthonormal rows that span the first `width` entries of these, by Gram–Schmidt's process with a second pass.
pub fn orthonormal(rows: impl Iterator<Item = Vec<f64>>, width: usize) -> DMatrix<f64> {
    /// A remainder below this share of its row is rounding error.
    const NOISE: f64 = 1e-12;
    let dot = |left: &[f64], right: &[f64]| left.iter().zip(right).map(|(left, right)| left * right).sum::<f64>();
    let mut axes: Vec<Vec<f64>> = Vec::new();
    for mut row in rows {
        row.resize(width, 0.0);
        let length = dot(&row, &row).sqrt();
        for axis in axes.iter().chain(&axes) {
            let along = dot(&row, axis);
            row.iter_mut().zip(axis).for_each(|(entry, axis)| *entry -= along * axis);
        }
        let rest = dot(&row, &row).sqrt();
        if rest > NOISE * length {
            axes.push(row.iter().map(|entry| entry / rest).collect());
        }
    }
    DMatrix::from_fn(axes.len(), width, |i, j| axes[i][j])
}
