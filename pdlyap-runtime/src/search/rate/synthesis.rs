//! A certificate at a large lifting, built from the dual search with no LMI.
//!
//! Where no orbit has the rate ρ, the dual of the orbit's linear program is a weight for each lag under which the
//! inequalities sum to a form that is negative on every mode. Those are the multipliers of the decrease condition.
//! Then p follows by telescoping, and P from a Riccati equation, whose greatest solution leaves V > 0 the most room. It is
//! for functions alone, with no matrix.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use pdlyap_kernel::exact::{Rational, Row, rational, rounded};
use pdlyap_kernel::method::Kind;
use pdlyap_kernel::problem::{Block, Blocks, Model};
use pdlyap_kernel::theorem::{LinearRate, Lyapunov, LyapunovProof, Multipliers};
use pdlyap_kernel::window::{Coordinate, Formulation, Inequality, Interpolation, Window};
use pdlyap_solver::{barrier, riccati};

use crate::search::orbit::{OrbitSearch, Refutation};

const BLOCK: Block = Block::PrimalKernel;
/// V > 0 is shown with the solution and with pairs that are at most this many steps apart.
const POSITIVITY_LAGS: usize = 2;

/// Whether [`synthesise`] is for this method.
pub fn is_synthesisable(model: &Model) -> bool {
    model.matrix().is_none()
        && model.has_one_map()
        && model.functions().iter().all(|class| class.kind() == Kind::Function)
}

/// A certificate of this rate, which the dual search must show to be above every orbit that the lifting sees.
pub fn synthesise(model: &Arc<Model>, orbits: &OrbitSearch, lifting: usize, rate: f64) -> Option<LinearRate> {
    let interpolation =
        Interpolation::new(model, Formulation::Standard, lifting).ok().filter(|_| is_synthesisable(model))?;
    let frame = DecayingWindow::new(&interpolation, orbits, rate)?;
    let (pairs, values, quadratic) =
        orbits.refutations(rate, lifting).find_map(|refutation| frame.decrease(&refutation))?;
    let positivity = frame.positivity(&quadratic, &values)?;

    let exactly =
        |values: Vec<f64>| values.into_iter().map(|value| rational(value).ok()).collect::<Option<Vec<Rational>>>();
    let row = |i: usize| {
        exactly((0..quadratic.ncols()).map(|j| quadratic[(i, j)] / (frame.units[i] * frame.units[j])).collect())
    };
    let mut rows = Blocks::<Vec<Row>>::default();
    rows[BLOCK] = (0..quadratic.nrows()).map(|i| row(i).map(Row::new)).collect::<Option<_>>()?;
    let weights =
        |pairs: Vec<f64>| Some(Multipliers { pairs: exactly(pairs)?, symmetric: Vec::new(), skew: Vec::new() });
    let lyapunov = LyapunovProof {
        function: Lyapunov { quadratic: rows, values: exactly(values)? },
        decrease: weights(pairs)?,
        positivity: weights(positivity)?,
    };
    LinearRate::check(interpolation.clone(), rational(rate).ok()?, lyapunov).ok()
}

/// The window in units that shrink by ρ at each step.
struct DecayingWindow<'a> {
    interpolation: &'a Interpolation,
    window: &'a Window,
    rate: f64,
    /// The points of one step.
    stride: usize,
    units: Vec<f64>,
    value_units: Vec<f64>,
    /// The position and excess of each point, as rows.
    vectors: DMatrix<f64>,
}

impl<'a> DecayingWindow<'a> {
    /// `None` if some call repeats an earlier one.
    fn new(interpolation: &'a Interpolation, orbits: &OrbitSearch, rate: f64) -> Option<Self> {
        let window = interpolation.window();
        let (first_units, first_values) = orbits.units(BLOCK);
        let states = window.states(BLOCK).len();
        let stride = first_values.len();
        (window.points.len() == stride * window.lifting).then_some(())?;
        let unit = |(index, coordinate): (usize, &Coordinate)| match coordinate {
            Coordinate::State(_) | Coordinate::Minimiser(_) | Coordinate::Preimage(_) => first_units[index],
            Coordinate::Excess(site, _) => {
                first_units[states + (index - states) % stride] * rate.powi(site.step as i32)
            }
        };
        let units: Vec<f64> = window.coordinates[BLOCK].iter().enumerate().map(unit).collect();
        let value_units = (0..window.points.len())
            .map(|point| first_values[point % stride] * rate.powi(2 * (point / stride) as i32))
            .collect();
        let vectors = DMatrix::from_fn(2 * window.points.len(), units.len(), |i, j| {
            rounded(window.point_vector(i)[BLOCK].get(j)) * units[j]
        });
        Some(Self { interpolation, window, rate, stride, units, value_units, vectors })
    }

    /// λ, p and the scaled P.
    fn decrease(&self, refutation: &Refutation) -> Option<(Vec<f64>, Vec<f64>, DMatrix<f64>)> {
        let inequalities = self.interpolation.inequalities(&self.window.extent());
        let mut pairs = vec![0.0; inequalities.len()];
        // A little more on each first point against the solution leaves every function value a positive weight.
        let spare = (0..self.stride).map(|point| {
            ([None, Some((point, 0))], refutation.margin / (20 * self.stride) as f64 / self.value_units[point])
        });
        for (ends, weight) in refutation.multipliers.iter().copied().chain(spare) {
            let ends = ends.map(|end| end.map(|(point, step)| point + step * self.stride));
            pairs[inequalities.iter().position(|inequality| [inequality.first, inequality.second] == ends)?] += weight;
        }
        let count = self.window.points.len();
        let mut sum = DMatrix::zeros(self.vectors.nrows(), self.vectors.nrows());
        let mut taken = vec![0.0; count];
        for (inequality, weight) in inequalities.iter().zip(&pairs).filter(|(_, weight)| **weight > 0.0) {
            inequality.expanded().for_each(|(i, j, coefficient)| sum[(i, j)] += weight * rounded(&coefficient));
            inequality.values().for_each(|(point, sign)| taken[point] += weight * f64::from(sign));
        }

        let mut values = vec![0.0; count - self.stride];
        for point in 0..values.len() {
            let chain = (point % self.stride..count).step_by(self.stride);
            let left =
                -chain.map(|point| taken[point] * self.value_units[point]).sum::<f64>() / self.window.lifting as f64;
            let earlier = point.checked_sub(self.stride).map_or(0.0, |earlier| values[earlier]);
            values[point] = (left / self.value_units[point] + taken[point] + earlier) / self.rate.powi(2);
        }

        let size = self.units.len();
        let later = self.window.shifted(BLOCK);
        let shift = DMatrix::from_fn(later.len(), size, |i, j| {
            rounded(later[i].get(j)) * self.units[j] / self.units[i] / self.rate
        });
        let supply: DMatrix<f64> = self.vectors.tr_mul(&sum) * &self.vectors;
        let strictness = refutation.margin / (2 * self.window.lifting + 2) as f64;
        let weight = -(supply.symmetric_part() + strictness * DMatrix::identity(size, size)) / self.rate.powi(2);
        let quadratic = riccati::storage(&shift, &weight)?;
        // The strictness that was set aside must cover the rounding.
        let mut slack = weight - shift.tr_mul(&quadratic) * &shift + 0.5 * strictness * DMatrix::identity(size, size);
        slack.view_mut((0, 0), quadratic.shape()).zip_apply(&quadratic, |slack, entry| *slack += entry);
        slack.symmetric_part().cholesky().map(|_| (pairs, values, quadratic))
    }

    fn positivity(&self, quadratic: &DMatrix<f64>, values: &[f64]) -> Option<Vec<f64>> {
        let inequalities = self.interpolation.inequalities(&self.window.memory);
        let is_near = |inequality: &Inequality| {
            inequality
                .first
                .zip(inequality.second)
                .is_none_or(|(i, j)| (i / self.stride).abs_diff(j / self.stride) <= POSITIVITY_LAGS)
        };
        let unit =
            |inequality: &Inequality| inequality.values().map(|(point, _)| self.value_units[point]).fold(0.0, f64::max);
        let column = |inequality: &Inequality| barrier::Multiplier {
            products: inequality
                .expanded()
                .map(|(i, j, coefficient)| (i, j, rounded(&coefficient) / unit(inequality)))
                .collect(),
            scalars: inequality
                .values()
                .map(|(point, sign)| (point, f64::from(sign) * self.value_units[point] / unit(inequality)))
                .collect(),
        };
        let problem = barrier::Problem {
            matrix: quadratic.clone(),
            scalars: DVector::from_fn(values.len(), |point, _| values[point] * self.value_units[point]),
            vectors: self.vectors.view((0, 0), (2 * values.len(), quadratic.nrows())).into_owned(),
            columns: inequalities.iter().filter(|inequality| is_near(inequality)).map(column).collect(),
        };
        let mut found = problem.solve()?.into_iter();
        inequalities
            .iter()
            .map(|inequality| if is_near(inequality) { Some(found.next()? / unit(inequality)) } else { Some(0.0) })
            .collect()
    }
}
