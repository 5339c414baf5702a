//! A method on a quadratic problem with at most two variables and two rows: a linear iteration, whose
//! rate is its spectral radius.

use nalgebra::{Complex, DMatrix, DVector};
use pdlyap_kernel::exact::{Row, rounded};
use pdlyap_kernel::method::{Law, Lfr, Side, Space};
use pdlyap_kernel::problem::{Blocks, Model};
use pdlyap_solver::svd::Svd;

use super::sample::{DiagonalProblem, Turned};
use super::spectrum::spectral_radius;

/// A linear map, by rows. Dimensions that the problem lacks are never reached.
pub(super) type RowMap = [[f64; 2]; 2];

/// A row of an LFR as (signal, weight), without b.
pub(super) type SparseRow = Vec<(usize, f64)>;

/// The LFR in floating point.
pub struct Dynamics {
    spaces: Vec<Space>,
    laws: Vec<Law<f64>>,
    /// The queries and then the next states.
    rows: Vec<SparseRow>,
    /// The relations that a prescribed start keeps.
    invariants: Blocks<Vec<SparseRow>>,
    has_matrix: bool,
}

pub(super) fn combined(row: &[(usize, f64)], signals: &[[f64; 2]]) -> [f64; 2] {
    let mut sum = [0.0; 2];
    for &(signal, weight) in row {
        sum = [sum[0] + weight * signals[signal][0], sum[1] + weight * signals[signal][1]];
    }
    sum
}

pub(super) fn applied(map: &RowMap, [first, second]: [f64; 2]) -> [f64; 2] {
    map.map(|row| row[0] * first + row[1] * second)
}

pub(super) fn sparse(lfr: &Lfr, row: &Row) -> SparseRow {
    row.terms()
        .filter(|(column, _)| *column < lfr.rhs_column())
        .map(|(column, weight)| (column, rounded(weight)))
        .collect()
}

impl Dynamics {
    pub fn new(model: &Model) -> Self {
        let lfr = model.lfr();
        let invariants =
            Blocks::from_fn(|block| model.invariants()[block].iter().map(|row| sparse(lfr, row)).collect());
        Self { invariants, ..Self::of(lfr) }
    }

    /// From any state, whatever the start.
    pub fn of(lfr: &Lfr) -> Self {
        Self {
            spaces: lfr.states.iter().map(|state| state.space).collect(),
            laws: lfr.channels.iter().map(|channel| channel.oracle.law().map(rounded)).collect(),
            rows: lfr
                .channels
                .iter()
                .map(|channel| &channel.query)
                .chain(&lfr.next)
                .map(|row| sparse(lfr, row))
                .collect(),
            invariants: Blocks::default(),
            has_matrix: !lfr.matrices.is_empty(),
        }
    }

    /// A row of the `lfr` that these dynamics are of, along the first axis, as weights of the `entries`.
    pub fn row(&self, lfr: &Lfr, row: &Row, sample: &DiagonalProblem, entries: &[(usize, usize)]) -> DVector<f64> {
        DVector::from_vec(self.forms(sample, entries, &[(&sparse(lfr, row), 0)]))
    }

    pub fn laws(&self) -> &[Law<f64>] {
        &self.laws
    }

    pub fn query(&self, channel: usize, signals: &[[f64; 2]]) -> [f64; 2] {
        combined(&self.rows[channel], signals)
    }

    /// Appends to the states the `answer` of each channel to its query.
    pub fn call(&self, signals: &mut Vec<[f64; 2]>, answer: impl Fn(usize, [f64; 2]) -> [f64; 2]) {
        for channel in 0..self.laws.len() {
            signals.push(answer(channel, self.query(channel, signals)));
        }
    }

    /// Replaces the states and the answers by the next states.
    pub fn advance(&self, signals: &mut Vec<[f64; 2]>) {
        let known = signals.len();
        for row in &self.rows[self.laws.len()..] {
            signals.push(combined(row, signals));
        }
        signals.drain(..known);
    }

    /// The iteration matrix in the given units of the states, where every space has this `size` and each oracle is one of the `maps`.
    pub fn in_space(&self, maps: &[DMatrix<f64>], size: usize, units: &[f64]) -> DMatrix<f64> {
        let entries = size * units.len();
        let state = |(state, unit): (usize, &f64)| {
            DMatrix::from_fn(size, entries, |axis, entry| unit * f64::from(entry == state * size + axis))
        };
        let mut signals: Vec<DMatrix<f64>> = units.iter().enumerate().map(state).collect();
        let mut step = DMatrix::zeros(entries, entries);
        for (place, row) in self.rows.iter().enumerate() {
            let sum = row
                .iter()
                .fold(DMatrix::zeros(size, entries), |sum, &(signal, weight)| sum + &signals[signal] * weight);
            match place.checked_sub(maps.len()) {
                None => signals.push(&maps[place] * sum),
                Some(state) => step.rows_mut(state * size, size).copy_from(&(sum / units[state])),
            }
        }
        step
    }

    /// Each entry of the whole state, as a state and an axis.
    pub fn entries(&self, sample: &DiagonalProblem) -> Vec<(usize, usize)> {
        let axes = |(state, &space): (usize, &Space)| (0..sample.dimension(space)).map(move |axis| (state, axis));
        self.spaces.iter().enumerate().flat_map(axes).collect()
    }

    /// The iteration matrix by columns, over `entries`.
    pub fn matrix(&self, sample: &DiagonalProblem, entries: &[(usize, usize)]) -> Vec<f64> {
        let next = &self.rows[self.laws.len()..];
        self.forms(
            sample,
            entries,
            &entries.iter().map(|&(state, axis)| (next[state].as_slice(), axis)).collect::<Vec<_>>(),
        )
    }

    /// The matrix, by columns, that takes `entries` to some rows of signals, each along one axis.
    fn forms(
        &self,
        sample: &DiagonalProblem,
        entries: &[(usize, usize)],
        outputs: &[(&[(usize, f64)], usize)],
    ) -> Vec<f64> {
        let maps: Vec<RowMap> = self.laws.iter().map(|law| response(law, sample)).collect();
        let mut matrix = Vec::with_capacity(entries.len().pow(2));
        let mut signals = Vec::with_capacity(self.rows.len());
        for &(state, axis) in entries {
            signals.clear();
            signals.resize(self.spaces.len(), [0.0; 2]);
            signals[state][axis] = 1.0;
            self.call(&mut signals, |channel, query| applied(&maps[channel], query));
            matrix.extend(outputs.iter().map(|&(row, axis)| combined(row, &signals)[axis]));
        }
        matrix
    }

    /// The spectral radius of a step, computed in the given units of the states. `None` if it is out of reach.
    pub fn rate(&self, sample: &DiagonalProblem, units: &[f64]) -> Option<f64> {
        let entries = self.entries(sample);
        let mut matrix = self.turn(sample, &entries);
        for (column, &(source, _)) in matrix.chunks_mut(entries.len()).zip(&entries) {
            column.iter_mut().zip(&entries).for_each(|(entry, &(target, _))| *entry *= units[source] / units[target]);
        }
        let radius = self.reachable_radius(matrix, sample, &entries, units)?;
        Some(radius.powf(1.0 / sample.cycle.len().max(1) as f64))
    }

    /// The matrix of one turn of the sample's cycle, or else of one step.
    fn turn(&self, sample: &DiagonalProblem, entries: &[(usize, usize)]) -> Vec<f64> {
        let step = |&eigenvalue: &f64| {
            let sample = DiagonalProblem { singular_values: [eigenvalue, sample.singular_values[1]], ..sample.clone() };
            DMatrix::from_vec(entries.len(), entries.len(), self.matrix(&sample, entries))
        };
        match sample.cycle.iter().map(step).reduce(|earlier, later| later * earlier) {
            Some(turn) => turn.data.into(),
            None => self.matrix(sample, entries),
        }
    }

    /// The spectral radius on the states that a prescribed start can reach.
    fn reachable_radius(
        &self,
        matrix: Vec<f64>,
        sample: &DiagonalProblem,
        entries: &[(usize, usize)],
        units: &[f64],
    ) -> Option<f64> {
        if self.invariants.0.iter().all(Vec::is_empty) {
            return spectral_radius(matrix, entries.len());
        }
        let reachable = self.reachable(sample, entries, units);
        let restricted = reachable.tr_mul(&DMatrix::from_vec(entries.len(), entries.len(), matrix)) * &reachable;
        if restricted.is_empty() {
            Some(0.0)
        } else {
            spectral_radius(restricted.as_slice().to_vec(), restricted.nrows())
        }
    }

    /// An orthonormal basis of the scaled states that satisfy the relations.
    fn reachable(&self, sample: &DiagonalProblem, entries: &[(usize, usize)], units: &[f64]) -> DMatrix<f64> {
        let along = |axis: usize| {
            self.invariants[sample.block(axis, self.has_matrix)].iter().map(move |row| (row.as_slice(), axis))
        };
        let outputs: Vec<_> = (0..sample.rows.max(sample.columns)).flat_map(along).collect();
        let mut relations = DMatrix::from_vec(outputs.len(), entries.len(), self.forms(sample, entries, &outputs));
        relations.column_iter_mut().zip(entries).for_each(|(mut column, &(state, _))| column *= units[state]);
        relations.row_iter_mut().for_each(|mut row| row /= row.norm().max(f64::MIN_POSITIVE));
        let Svd { values, v, .. } = Svd::new(relations.resize_vertically(outputs.len().max(entries.len()), 0.0));
        v.select_columns(&(0..values.len()).filter(|&index| values[index] < 1e-10).collect::<Vec<usize>>())
    }
}

/// R·M·Rᵀ for the rotation R that turns (1, 0) towards (1, `slope`), and the symmetric M = [a b; b d].
fn rotated([a, b, d]: [f64; 3], slope: f64) -> RowMap {
    if slope == 0.0 {
        return [[a, b], [b, d]];
    }
    let s = slope / slope.hypot(1.0);
    let c = 1.0 / slope.hypot(1.0);
    let off = (a - d) * s * c + b * (c * c - s * s);
    [[a * c * c - 2.0 * b * s * c + d * s * s, off], [off, a * s * s + 2.0 * b * s * c + d * c * c]]
}

fn scaled_rotation(Complex { re, im }: Complex<f64>) -> RowMap {
    [[re, -im], [im, re]]
}

fn transposed([[a, b], [c, d]]: RowMap) -> RowMap {
    [[a, c], [b, d]]
}

fn times(left: RowMap, right: RowMap) -> RowMap {
    left.map(|row| [0, 1].map(|column| row[0] * right[0][column] + row[1] * right[1][column]))
}

/// The matrix that maps to a space.
fn matrix(sample: &DiagonalProblem, space: Space) -> RowMap {
    let Some(further) = space.joined(Space::Primal).checked_sub(1) else {
        return [[sample.singular_values[0], 0.0], [0.0, sample.singular_values[1]]];
    };
    let Turned { singular_values: [first, second], tangent } = sample.further[further];
    let (sine, cosine) = (2.0 * tangent.atan()).sin_cos();
    [[first * cosine, first * sine], [-second * sine, second * cosine]]
}

/// An oracle's linear map. Each formula also holds for an infinite curvature.
pub(super) fn response(law: &Law<f64>, sample: &DiagonalProblem) -> RowMap {
    match *law {
        Law::Product { from: Space::Primal, to } => matrix(sample, to),
        Law::Product { from, .. } => transposed(matrix(sample, from)),
        Law::Noise { function } => scaled_rotation(sample.hessians[function].as_complex()),
        Law::Graph { function, point, slope, answer } if sample.hessians[function].skew != 0.0 => {
            let map = sample.hessians[function].as_complex();
            scaled_rotation(if answer == Side::Point { 1.0.into() } else { map } / (point + slope * map))
        }
        Law::Graph { function, point, slope, answer } => {
            let gain = |curvature: f64| match answer {
                Side::Point if slope == 0.0 => 1.0 / point,
                Side::Point => 1.0 / (point + slope * curvature),
                Side::Slope if slope == 0.0 => curvature / point,
                Side::Slope => 1.0 / (slope + point / curvature),
            };
            let [p, q] = sample.hessians[function].curvatures.map(gain);
            rotated([p, 0.0, q], sample.hessians[function].slope)
        }
        Law::Coupled { function, dual, penalty: mu, step } => {
            let hessian = sample.hessians[function];
            let [p, q] = hessian.curvatures.map(|curvature| curvature + step.map_or(0.0, f64::recip));
            let matrix = matrix(sample, dual);
            // (H + μAᵀA)⁻¹·μAᵀ, or (H + 1/t + μAᵀA)⁻¹/t, inverted along the axes of H.
            let pull = transposed(matrix).map(|row| row.map(|entry| mu * entry));
            let [[a, b], [_, d]] = times(pull, matrix);
            let [[a, b], [_, d]] = rotated([a, b, d], -hessian.slope);
            let a = a + p;
            let d = d + if sample.columns == 1 { f64::INFINITY } else { q };
            let inverse = rotated([1.0 / (a - b * b / d), -b / (a * d - b * b), 1.0 / (d - b * b / a)], hessian.slope);
            times(inverse, step.map_or(pull, |step| [[1.0 / step, 0.0], [0.0, 1.0 / step]]))
        }
    }
}
