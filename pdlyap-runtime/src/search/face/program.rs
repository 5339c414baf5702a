//! The margin problem on the face Q·K = 0, in floating point.
//!
//! It maximises t with Q ⪰ t across K and V ⪰ t. The weights left on the function values and all multipliers get a
//! share of that margin, and a weighted trace of everything is held at 1.

use nalgebra::DMatrix;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Rational, Row, rounded};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::theorem::Increment;
use pdlyap_solver::cones::{triangle, unpack};
use pdlyap_solver::conic::{Iterate, Program};

use super::chain::Frame;
use super::equations::Equations;
use super::kernels::{EXPOSED, Exposed};
use super::unknowns::{Condition, Place, Unknown, Unknowns};
use super::{Face, ZERO};
use crate::search::shared::progress::Stop;
use crate::search::shared::scaling::Units;

/// The share of the margin that is asked of a multiplier, for which any positive amount will do.
pub const MULTIPLIER_MARGIN: f64 = 0.01;

fn packed(i: usize, j: usize) -> usize {
    triangle(i.max(j)) + i.min(j)
}

/// The weight in a packed matrix of the entry (i, j) of a symmetric one.
fn packing(i: usize, j: usize) -> f64 {
    if i == j { 1.0 } else { std::f64::consts::SQRT_2 }
}

/// A symmetric matrix among the rows.
#[derive(Clone, Default)]
pub(super) struct Cone {
    pub(super) start: usize,
    /// The coordinates that it is over.
    pub(super) axes: Vec<usize>,
}

/// The rows of the problem, without its equations.
#[derive(Clone)]
pub struct Rows {
    frame: Frame,
    /// Of the frame's coordinates.
    units: Units,
    /// The size that each point's Bregman distance can reach.
    value_units: Vec<f64>,
    /// Each of these is by `Condition`. The first row of its function values, and of its multipliers:
    pub(super) values: [usize; 2],
    pub(super) pairs: Vec<Place>,
    pub(super) forms: [Blocks<Cone>; 2],
    pub(super) multipliers: [Cone; 2],
    /// The size of each combination of products that a multiplier weighs.
    product_units: [Vec<f64>; 2],
    pub(super) scalars: usize,
    /// The rows of the values that an operator or a noise does not have, or that the face leaves bare. Each is held at 1.
    pub(super) idle: Vec<usize>,
    /// The share of the margin in each row.
    pub(super) margins: Vec<f64>,
    /// The rows that need no margin if nothing is left in them.
    optional: Vec<usize>,
}

/// A solution, in the units of the proof.
#[derive(Clone)]
pub struct Solved {
    pub margin: f64,
    pub values: Vec<f64>,
    pub(super) rows: Vec<f64>,
    /// The dual value of each row.
    duals: Vec<f64>,
}

impl Rows {
    pub fn new(unknowns: &Unknowns<'_>, face: &Face, units: &Units) -> Result<Self> {
        let window = unknowns.interpolation.window();
        let extents = Condition::BOTH.map(|condition| condition.extent(unknowns.interpolation));
        let pairs: Vec<Place> = unknowns
            .list
            .iter()
            .map(|unknown| unknown.place)
            .filter(|place| matches!(place, Place::Pair(..)))
            .collect();
        let values = [pairs.len(), pairs.len() + extents[0].points];
        let scalars = values[1] + extents[1].points;
        let mut margins = vec![MULTIPLIER_MARGIN; scalars];
        margins[values[0]..values[1]].fill(0.3);
        let valueless = |which: usize| {
            let is_idle = move |point: &usize| !window.has_value(*point) || face.bare[which].contains(point);
            (0..extents[which].points).filter(is_idle).map(move |point| values[which] + point)
        };
        let idle: Vec<usize> = valueless(0).chain(valueless(1)).collect();
        idle.iter().for_each(|&row| margins[row] = 0.0);
        let mut cone = |axes: Vec<usize>, share: f64| {
            let start = margins.len();
            margins.extend((0..axes.len()).flat_map(|j| (0..=j).map(move |i| share * f64::from(i == j))));
            Cone { start, axes }
        };
        let (framed, kernels) = (
            face.frame.units(window, units),
            [face.framed_kernel(Condition::Decrease)?, face.framed_kernel(Condition::Positivity)?],
        );
        let forms = [0, 1].map(|which| {
            let units = |block: Block| &framed.0[block][..extents[which].coordinates[block]];
            Blocks::from_fn(|block| cone(across(&kernels[which][block], units(block)), 1.0))
        });
        let multipliers = unknowns.bases.each_ref().map(|basis| cone((0..basis.len()).collect(), MULTIPLIER_MARGIN));
        let size = |combination: &Row| {
            let excess = |index: usize| units.of_product(&window.products[index]);
            combination.terms().map(|(index, weight)| rounded(weight) * excess(index)).fold(0.0, f64::hypot)
        };
        Ok(Self {
            frame: face.frame.clone(),
            units: framed,
            value_units: window
                .points
                .iter()
                .map(|point| units.norm(&point.position) * units.norm(&point.excess))
                .collect(),
            values,
            pairs,
            forms,
            multipliers,
            product_units: unknowns.bases.each_ref().map(|basis| basis.iter().map(size).collect()),
            scalars,
            idle,
            margins,
            optional: Vec::new(),
        })
    }

    /// Lets any multiplier or weight be absent, but for the weights that the decrease leaves on `needed` points.
    pub fn allow_absence(&mut self, needed: &[usize]) {
        let scalars = (0..self.scalars).filter(|row| !needed.iter().any(|point| self.values[0] + point == *row));
        let diagonals = (self.multipliers[0].start..self.margins.len()).filter(|&row| self.margins[row] > 0.0);
        self.optional = scalars.chain(diagonals).collect();
    }

    /// The column of each unknown in its own unit, and those units.
    pub fn columns(&self, unknowns: &Unknowns<'_>) -> (Vec<Vec<f64>>, Vec<f64>) {
        let scaled =
            |(column, size): (Vec<f64>, f64)| (column.into_iter().map(|entry| entry / size).collect(), 1.0 / size);
        unknowns.list.iter().map(|unknown| scaled(self.column(unknown))).unzip()
    }

    fn restricted(&self, cone: &Cone, block: Block, row: &Row) -> Vec<f64> {
        let scaled = self.units.row(block, row);
        cone.axes.iter().map(|&axis| scaled.get(axis).copied().unwrap_or(0.0)).collect()
    }

    /// The column of an unknown, and the size that it has over all coordinates.
    pub(super) fn column(&self, unknown: &Unknown) -> (Vec<f64>, f64) {
        let (mut column, mut size) = (vec![0.0; self.margins.len()], 0.0_f64);
        for (which, share) in unknown.shares.iter().enumerate() {
            for term in &share.terms {
                let (cone, weight) = (&self.forms[which][term.block], rounded(&term.weight));
                let norm = |row: &Row| self.units.row(term.block, row).into_iter().fold(0.0, f64::hypot);
                size = size.max((weight * norm(&term.left) * norm(&term.right)).abs());
                let [left, right] = [&term.left, &term.right].map(|row| self.restricted(cone, term.block, row));
                for (i, left) in left.iter().enumerate().filter(|(_, left)| **left != 0.0) {
                    for (j, right) in right.iter().enumerate() {
                        column[cone.start + packed(i, j)] += weight * left * right / packing(i, j);
                    }
                }
            }
            for &(point, ref weight) in &share.values {
                column[self.values[which] + point] += rounded(weight) * self.value_units[point];
                size = size.max(self.value_units[point]);
            }
        }
        if let Some(row) = self.pairs.iter().position(|place| *place == unknown.place) {
            column[row] = size;
        }
        if let Place::Symmetric(condition, i, j) = unknown.place {
            let units = &self.product_units[condition as usize];
            column[self.multipliers[condition as usize].start + packed(i, j)] = packing(i, j) * units[i] * units[j];
        }
        (column, if size.is_normal() { size } else { 1.0 })
    }

    /// The equations are eliminated, as Clarabel's factorisation is unstable with many of them beside free variables. In a chain
    /// that would fill in what is sparse, so there they stay.
    pub fn solve_on(
        &self,
        columns: &[Vec<f64>],
        scales: &[f64],
        equations: &Equations,
        tolerance: f64,
        stop: &Stop,
    ) -> Option<Solved> {
        if !self.frame.is_chain() {
            return self.solve(columns, scales, &equations.basis, &[], tolerance, stop);
        }
        let units: Vec<Vec<(usize, f64)>> = (0..scales.len()).map(|unknown| vec![(unknown, 1.0)]).collect();
        self.solve(columns, scales, &units, &equations.rows, tolerance, stop)
    }

    /// `columns` are over the unknowns in units of `scales`, and so is the `basis` of their values. If there are `equations`,
    /// the basis must be the unknowns themselves.
    pub fn solve(
        &self,
        columns: &[Vec<f64>],
        scales: &[f64],
        basis: &[Vec<(usize, f64)>],
        equations: &[Vec<(usize, Rational)>],
        tolerance: f64,
        stop: &Stop,
    ) -> Option<Solved> {
        let total: f64 = self.margins.iter().sum();
        let traced: Vec<f64> =
            self.margins.iter().map(|&share| if share > 0.0 { share.max(0.1) / total } else { 0.0 }).collect();
        let sparse = |entries: &mut dyn Iterator<Item = f64>| {
            entries.enumerate().filter(|(_, entry)| entry.abs() > 1e-15).collect()
        };
        let column = |vector: &Vec<(usize, f64)>| {
            let mut sum = vec![0.0; self.margins.len()];
            for &(unknown, weight) in vector {
                sum.iter_mut().zip(&columns[unknown]).for_each(|(sum, entry)| *sum += weight * entry);
            }
            let trace = sum.iter().zip(&traced).map(|(entry, weight)| entry * weight).sum();
            sparse(&mut [trace].into_iter().chain(sum))
        };
        let margin = sparse(&mut [0.0].into_iter().chain(self.margins.iter().map(|share| -share)));
        let cones = self.forms.iter().flat_map(|forms| &forms.0).chain(&self.multipliers);
        let mut program = Program {
            is_sparse: self.frame.is_chain(),
            zeros: 1,
            scalars: self.scalars,
            matrices: cones.map(|cone| cone.axes.len()).collect(),
            columns: basis.iter().map(column).chain([margin]).collect(),
            offsets: std::iter::once(-1.0)
                .chain((0..self.margins.len()).map(|row| f64::from(self.idle.contains(&row))))
                .collect(),
        };
        let mut is_used = vec![false; program.offsets.len()];
        program.columns[..basis.len()].iter().flatten().for_each(|&(row, entry)| is_used[row] |= entry.abs() > 1e-12);
        self.optional.iter().filter(|&row| !is_used[row + 1]).for_each(|row| program.offsets[row + 1] = 1.0);
        let weighted = |row: &Vec<(usize, Rational)>| {
            row.iter().map(|(at, weight)| (*at, rounded(weight) * scales[*at])).collect()
        };
        program.prepend_equations(&equations.iter().map(weighted).collect::<Vec<_>>());
        let Iterate { variables: mut free, multipliers } = program.solve_until(tolerance, stop.test())?;
        let (margin, mut variables) = (free.pop()?, vec![0.0; columns.len()]);
        for (vector, value) in basis.iter().zip(free) {
            vector.iter().for_each(|&(unknown, weight)| variables[unknown] += weight * value);
        }
        let row = |row: usize| columns.iter().zip(&variables).map(|(column, value)| column[row] * value).sum();
        let rows = (0..self.margins.len()).map(row).collect();
        Some(Solved {
            margin,
            rows,
            duals: multipliers[1 + equations.len()..].to_vec(),
            values: variables.iter().zip(scales).map(|(value, scale)| value * scale).collect(),
        })
    }

    /// Whether a number is zero in every solution, when the margin is.
    fn vanishes(&self, solved: &Solved, row: usize) -> bool {
        self.margins[row] > 0.0 && (solved.rows[row] < 100.0 * ZERO || solved.duals[row] > EXPOSED.sqrt())
    }

    /// The inequalities that no solution uses.
    pub fn unused(&self, solved: &Solved) -> Vec<Place> {
        (0..self.pairs.len()).filter(|&row| self.vanishes(solved, row)).map(|row| self.pairs[row]).collect()
    }

    /// The points on which no solution leaves a weight.
    pub fn bare(&self, solved: &Solved, condition: Condition) -> Vec<usize> {
        let [start, end] = [[self.values[0], self.values[1]], [self.values[1], self.scalars]][condition as usize];
        (0..end - start).filter(|point| self.vanishes(solved, start + point)).collect()
    }

    pub fn exposed_form(&self, solved: &Solved, condition: Condition, block: Block) -> Exposed {
        self.exposed(&self.forms[condition as usize][block], solved, &self.units.0[block])
    }

    pub fn exposed_products(&self, solved: &Solved, condition: Condition) -> Exposed {
        self.exposed(&self.multipliers[condition as usize], solved, &self.product_units[condition as usize])
    }

    /// The dual matrices of a chain are known only in part, and show nothing.
    fn exposed(&self, cone: &Cone, solved: &Solved, units: &[f64]) -> Exposed {
        let axes: Vec<(usize, f64)> =
            cone.axes.iter().filter(|_| !self.frame.is_chain()).map(|&axis| (axis, units[axis])).collect();
        Exposed::new(unpack(axes.len(), &solved.duals[cone.start..]), axes)
    }

    /// The least c for which c times the slack of the decrease condition is at least `measure`.
    pub fn constant(&self, solved: &Solved, measure: &Increment) -> Option<f64> {
        let weight = |point: usize| solved.rows[self.values[0] + point] / self.value_units[point];
        let count = |point: &usize| measure.points.iter().filter(|other| *other == point).count() as f64;
        let mut least = measure.points.iter().map(|point| count(point) / weight(*point)).fold(0.0, f64::max);
        for block in Block::ALL {
            let cone = &self.forms[Condition::Decrease as usize][block];
            let size = cone.axes.len();
            if size > 0 {
                let slack = DMatrix::from_fn(size, size, |i, j| solved.rows[cone.start + packed(i, j)] / packing(i, j));
                let mut vectors = DMatrix::zeros(size, measure.squares.len());
                for (mut column, (weight, vector)) in vectors.column_iter_mut().zip(&measure.squares) {
                    let form = self.frame.form(block, &vector[block], &mut Budget::default()).ok()?;
                    column.copy_from_slice(&self.restricted(cone, block, &form));
                    column *= rounded(weight).sqrt();
                }
                let whitened = slack.cholesky()?.l().solve_lower_triangular(&vectors)?;
                least = least
                    .max((&whitened * whitened.transpose()).try_symmetric_eigen(f64::EPSILON, 1000)?.eigenvalues.max());
            }
        }
        Some(least)
    }
}

/// Axes that span a well-conditioned complement of `vectors`, by elimination with complete pivoting.
fn across(vectors: &[Row], units: &[f64]) -> Vec<usize> {
    let mut basis = DMatrix::from_fn(vectors.len(), units.len(), |i, j| rounded(vectors[i].get(j)) / units[j]);
    let mut axes: Vec<usize> = (0..units.len()).collect();
    for _ in vectors {
        basis.row_iter_mut().for_each(|mut row| row /= row.amax().max(f64::MIN_POSITIVE));
        let (i, j) = basis.iamax_full();
        basis -= basis.column(j) * (basis.row(i) / basis[(i, j)]);
        basis = basis.remove_row(i).remove_column(j);
        axes.remove(j);
    }
    axes
}
