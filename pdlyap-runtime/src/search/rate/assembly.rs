//! A margin problem, column by column: a form in the coordinates of a basis, less the weighted inequalities.
//!
//! Its scalar rows are the weights left on the function values, and then the multipliers of the inequalities.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use pdlyap_kernel::exact::{Row, rational, rounded};
use pdlyap_kernel::problem::{Block, Blocks, Datum};
use pdlyap_kernel::window::{Extent, Inequality, Interpolation};
use pdlyap_solver::margin::{Entry, Layout, MULTIPLIER, MarginProblem, triangle};

use super::basis::Basis;
use crate::search::shared::scaling::Units;

pub fn axis(index: usize) -> Vec<f64> {
    (0..=index).map(|other| f64::from(other == index)).collect()
}

/// Adds weight·⟨left, right⟩ to the rows of a matrix.
pub fn add_product(packed: &mut [f64], weight: f64, left: &[f64], right: &[f64]) {
    for (i, left) in left.iter().enumerate().filter(|(_, left)| **left != 0.0) {
        for (j, right) in right.iter().enumerate() {
            let share = if i == j { 1.0 } else { FRAC_1_SQRT_2 };
            packed[triangle(i.max(j)) + i.min(j)] += weight * share * (left * right);
        }
    }
}

/// The unit of each product's excess.
pub fn product_units(interpolation: &Interpolation, units: &Units, extent: &Extent) -> Vec<f64> {
    interpolation.window().products[..extent.products].iter().map(|product| units.of_product(product)).collect()
}

/// Σ weights·rows.
pub fn combination<'a>(terms: impl Iterator<Item = (&'a f64, &'a Vec<f64>)>) -> Vec<f64> {
    let mut sum = Vec::new();
    for (weight, row) in terms.filter(|(weight, _)| **weight != 0.0) {
        sum.resize(sum.len().max(row.len()), 0.0);
        sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += weight * entry);
    }
    sum
}

/// Each entry as its nearest `f64` and a remainder, since two points can be so close that only the remainders differ.
fn split(row: &Row) -> Vec<[f64; 2]> {
    let mut parts = vec![[0.0; 2]; row.len()];
    for (index, entry) in row.terms() {
        let nearest = rounded(entry);
        let rest = rational(nearest).ok().filter(|nearest| nearest != entry).map(|nearest| rounded(&(entry - nearest)));
        parts[index] = [nearest, rest.unwrap_or(0.0)];
    }
    parts
}

/// The two parts of an [`Entry`].
#[derive(Clone, Copy)]
pub enum EntryPart {
    Constant,
    Slope,
}

pub struct Assembly<'a> {
    interpolation: &'a Interpolation,
    units: &'a Units,
    basis: &'a Basis,
    /// By the index of [`Window::point_vector`](pdlyap_kernel::window::Window::point_vector).
    vectors: Vec<Blocks<Vec<[f64; 2]>>>,
    /// For each point in use, its scalar row and the size that its Bregman distance can reach.
    pub values: Vec<Option<(usize, f64)>>,
    /// The column being built, by `EntryPart`.
    dense: [Vec<f64>; 2],
    pub problem: MarginProblem,
}

impl<'a> Assembly<'a> {
    pub fn new(interpolation: &'a Interpolation, units: &'a Units, basis: &'a Basis) -> Self {
        let window = interpolation.window();
        let points = basis.extent.points;
        let [range, primal, dual, further] = Block::ALL.map(|block| basis.size(block));
        let scalars = basis.points(points).count() + basis.inequalities(interpolation).count();
        let layout = Layout { scalars, matrices: [range, primal, dual, further, basis.products()] };
        let mut assembly = Self {
            interpolation,
            units,
            basis,
            vectors: (0..2 * points)
                .map(|index| Blocks::from_fn(|block| split(&window.point_vector(index)[block])))
                .collect(),
            values: vec![None; points],
            dense: [vec![0.0; layout.rows()], vec![0.0; layout.rows()]],
            problem: MarginProblem { layout, columns: Vec::new(), anchors: Vec::new() },
        };
        for (row, point) in basis.points(points).enumerate() {
            assembly.values[point] = Some((row, assembly.norm(2 * point) * assembly.norm(2 * point + 1)));
        }
        assembly
    }

    fn norm(&self, vector: usize) -> f64 {
        let block_norm = |block: Block| self.sum(block, [(1, vector)]).into_iter().fold(0.0, f64::hypot);
        Block::ALL.into_iter().map(block_norm).fold(0.0, f64::max)
    }

    pub fn row(&self, block: Block, row: &Row, factor: f64) -> Vec<f64> {
        self.basis.framed(block, self.units.row(block, row).into_iter().map(|entry| entry * factor).collect())
    }

    /// A sum of the points' vectors, with signs.
    fn sum(&self, block: Block, terms: impl IntoIterator<Item = (i8, usize)>) -> Vec<f64> {
        let mut sum: Vec<[f64; 2]> = Vec::new();
        for (sign, index) in terms {
            let sign = f64::from(sign);
            let row = &self.vectors[index][block];
            sum.resize(sum.len().max(row.len()), [0.0; 2]);
            sum.iter_mut()
                .zip(row)
                .for_each(|(sum, entry)| *sum = [sum[0] + sign * entry[0], sum[1] + sign * entry[1]]);
        }
        let scaled = sum.iter().zip(&self.units.0[block]).map(|([nearest, rest], unit)| (nearest + rest) * unit);
        self.basis.framed(block, scaled.collect())
    }

    /// One side of an inner product.
    pub fn side(&self, block: Block, inequality: &Inequality, side: &[(i8, Datum)]) -> Vec<f64> {
        self.sum(block, side.iter().filter_map(|&(sign, datum)| Some((sign, inequality.vector(datum)?))))
    }

    /// Adds weight·⟨left, right⟩.
    pub fn product(&mut self, role: EntryPart, block: Block, weight: f64, left: &[f64], right: &[f64]) {
        add_product(&mut self.dense[role as usize][self.problem.layout.start(block as usize)..], weight, left, right);
    }

    /// Adds weight·E(point).
    pub fn value(&mut self, role: EntryPart, point: Option<usize>, weight: f64) {
        if let Some((row, unit)) = point.and_then(|point| self.values[point]) {
            self.dense[role as usize][row] += weight * unit;
        }
    }

    /// The size of an inequality's terms.
    pub fn multiplier_unit(&self, inequality: &Inequality) -> f64 {
        let values = inequality.first.into_iter().chain(inequality.second).filter_map(|point| self.values[point]);
        values.map(|(_, unit)| unit).fold(0.0, f64::max)
    }

    pub fn finish_column(&mut self) {
        let [constants, slopes] = &mut self.dense;
        let mut column = Vec::new();
        for (row, (constant, slope)) in constants.iter_mut().zip(slopes).enumerate() {
            if *constant != 0.0 || *slope != 0.0 {
                column.push(Entry { row, constant: std::mem::take(constant), slope: std::mem::take(slope) });
            }
        }
        self.problem.columns.push(column);
    }

    /// Subtracts each inequality with a multiplier of its own, then the matrix inequality with R and S.
    pub fn with_multipliers(mut self) -> MarginProblem {
        const CONSTANT: usize = EntryPart::Constant as usize;
        let interpolation = self.interpolation;
        let basis = self.basis;
        for (row, (_, inequality)) in
            (basis.points(basis.extent.points).count()..).zip(basis.inequalities(interpolation))
        {
            for (point, sign) in inequality.values() {
                self.value(EntryPart::Constant, Some(point), -f64::from(sign));
            }
            for product in &inequality.rule.products {
                let weight = -rounded(&product.weight);
                for &block in interpolation.window().model.blocks() {
                    let [left, right] = [product.left, product.right].map(|side| self.side(block, inequality, side));
                    self.product(EntryPart::Constant, block, weight, &left, &right);
                }
            }
            self.dense[CONSTANT][row] = self.multiplier_unit(inequality);
            self.finish_column();
        }

        let gram = self.gram();
        let start = self.problem.layout.start(MULTIPLIER);
        let add = |this: &mut Self, weight: f64, i: usize, j: usize| {
            for (block, [left, right]) in &gram {
                this.product(EntryPart::Constant, *block, weight, &left[i], &right[j]);
            }
        };
        for (i, j) in basis.symmetric_entries(interpolation) {
            add(&mut self, -1.0, i, j);
            if i != j {
                add(&mut self, -1.0, j, i);
            }
            self.dense[CONSTANT][start + triangle(j) + i] = if i == j { 1.0 } else { SQRT_2 };
            self.finish_column();
        }
        for (i, j) in basis.skew_entries(interpolation) {
            add(&mut self, -1.0, i, j);
            add(&mut self, 1.0, j, i);
            self.finish_column();
        }
        // An operator or a noise has no values, so their rows are freed.
        for point in basis.points(basis.extent.points).filter(|&point| !interpolation.window().has_value(point)) {
            self.value(EntryPart::Constant, Some(point), 1.0);
            self.finish_column();
        }
        self.problem
    }

    /// The left and the right sides of the matrix inequality, in each block that has any.
    fn gram(&self) -> Vec<(Block, [Vec<Vec<f64>>; 2])> {
        let gram = self.interpolation.gram(&self.basis.extent);
        let units = product_units(self.interpolation, self.units, &self.basis.extent);
        let side = |block: Block, side: usize| {
            let rows: Vec<Vec<f64>> =
                gram.iter().zip(&units).map(|(sides, unit)| self.row(block, &sides[side][block], 1.0 / unit)).collect();
            match &self.basis.selection {
                Some(selection) => {
                    selection.products.row_iter().map(|row| combination(row.iter().zip(&rows))).collect()
                }
                None => rows,
            }
        };
        let blocks = Block::ALL.into_iter().filter(|&block| gram.iter().any(|[left, _]| !left[block].is_zero()));
        blocks.map(|block| (block, [side(block, 0), side(block, 1)])).collect()
    }
}
