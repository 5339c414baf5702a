//! The rows of a conic problem.
//!
//! The rows are numbers and then symmetric matrices. A matrix is its upper triangle by columns, with the off-diagonal
//! entries times √2.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver};
use nalgebra::DMatrix;

use crate::sdp::Sdp;

pub fn triangle(size: usize) -> usize {
    size * (size + 1) / 2
}

/// The coefficient of a variable in one row: `constant` + θ·`slope`.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub row: usize,
    pub constant: f64,
    pub slope: f64,
}

/// The rows of a symmetric matrix, of which only the upper triangle is read.
pub fn pack(matrix: &DMatrix<f64>) -> impl Iterator<Item = f64> {
    (0..matrix.ncols()).flat_map(move |j| (0..=j).map(move |i| matrix[(i, j)] * if i == j { 1.0 } else { SQRT_2 }))
}

pub fn unpack(size: usize, packed: &[f64]) -> DMatrix<f64> {
    DMatrix::from_fn(size, size, |i, j| {
        packed[triangle(i.max(j)) + i.min(j)] * if i == j { 1.0 } else { FRAC_1_SQRT_2 }
    })
}

/// When a solve may stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Once the sign of the margin is clear.
    Sign,
    /// Once the margin is known to a few percent.
    Margin,
    /// At the limit of the arithmetic.
    Full,
}

#[derive(Clone, Copy, Debug)]
pub struct Cones<'a> {
    pub scalars: usize,
    /// Their sizes.
    pub matrices: &'a [usize],
}

impl Cones<'_> {
    /// The first row of a matrix.
    pub fn start(self, matrix: usize) -> usize {
        self.scalars + self.matrices[..matrix].iter().copied().map(triangle).sum::<usize>()
    }

    pub fn rows(self) -> usize {
        self.start(self.matrices.len())
    }

    /// The rows of the numbers and of the matrices' diagonals.
    pub(crate) fn diagonal(self) -> impl Iterator<Item = usize> {
        let of_matrix = move |(matrix, &size): (usize, &usize)| {
            let start = self.start(matrix);
            (0..size).map(move |index| start + triangle(index) + index)
        };
        (0..self.scalars).chain(self.matrices.iter().enumerate().flat_map(of_matrix))
    }

    /// The number of numbers and eigenvalues.
    pub(crate) fn degree(self) -> f64 {
        (self.scalars + self.matrices.iter().sum::<usize>()) as f64
    }

    /// Maximises the last variable of an [`Sdp`] with these cones. Any rows before theirs are equations.
    pub(crate) fn maximise_last(
        self,
        columns: Vec<Vec<(usize, f64)>>,
        offsets: Vec<f64>,
        effort: Effort,
        is_done: impl Fn(&DefaultInfo<f64>) -> bool + Send + Sync + 'static,
    ) -> Option<DefaultSolver<f64>> {
        let equations = offsets.len() - self.rows();
        let sdp = Sdp {
            is_sparse: false,
            equations,
            scalars: self.scalars,
            matrices: self.matrices.to_vec(),
            columns,
            offsets,
        };
        sdp.run(settings(effort, self.degree()), is_done)
    }
}

/// The factor that gives a column unit norm. `None` if it is not finite.
pub(crate) fn unit_scale(column: impl Iterator<Item = f64>) -> Option<f64> {
    let norm = column.map(|value| value * value).sum::<f64>().sqrt();
    norm.is_finite().then_some(if norm > 0.0 { 1.0 / norm } else { 0.0 })
}

fn settings(effort: Effort, degree: f64) -> DefaultSettings<f64> {
    DefaultSettings {
        // With many multipliers, long steps leave the central path and the next ones come out short.
        max_step_fraction: if degree > 100.0 { 0.9 } else { 0.99 },
        max_iter: 40,
        tol_gap_abs: 1e-13,
        tol_gap_rel: 1e-13,
        tol_feas: 1e-13,
        // The problem is always feasible and bounded, so these statuses could only be mistakes.
        tol_infeas_abs: 0.0,
        tol_infeas_rel: 0.0,
        reduced_tol_infeas_abs: 0.0,
        reduced_tol_infeas_rel: 0.0,
        // The columns have unit norm already, and most solves need neither of these.
        equilibrate_enable: effort == Effort::Full,
        iterative_refinement_enable: effort == Effort::Full,
        ..DefaultSettings::default()
    }
}
