//! Lower bounds: a deterministic search for the quadratic problem of the class on which the method is
//! slowest.
//!
//! The first stage tries the corners of the class, where every Hessian is a multiple of the identity.
//! The second tries interior points, and problems in the plane whose Hessians are rotated against A and
//! against each other, and climbs from the best of each size. A mixing matrix that varies is tried in the first stage, on cycles that stay for
//! some steps at each end of its class.

mod ascent;
mod bent;
mod dynamics;
mod growth;
mod long_run;
mod problem;
mod sample;
mod simulation;
mod slowest;
mod spatial;
mod spectrum;

use std::f64::consts::PI;

use pdlyap_kernel::error::{Result, invalid};
use pdlyap_kernel::method::{Kind, Law, Space};
use pdlyap_kernel::problem::{FunctionClass, MatrixClass, Model, Shape};
use pdlyap_kernel::theorem::CYCLE;

use self::ascent::{Strides, climb};
pub use self::bent::explicit_problem;
use self::dynamics::Dynamics;
pub use self::growth::{growth, slowest_of_step};
pub use self::long_run::LongRun;
pub use self::problem::{Quadratic, QuadraticProblem, matrix_along};
use self::sample::{DiagonalProblem, Hessian, Turned};
use self::slowest::NOISE;
pub use self::slowest::Slowest;
pub use self::spatial::diverging_in_space;
use crate::search::shared::progress::Monitor;
use crate::search::shared::tolerance;
use crate::search::shared::{halton, scaling};

/// The most corners of one size that are tried.
const CORNERS: usize = 256;
const STRIDES: Strides = Strides { first: 0.08, longest: 0.25, finest: 1e-4, passes: 60 };

/// A size of A, as (rows, columns).
type Size = (usize, usize);

/// A sample of some size, as numbers in [0, 1]: two for the singular values, then for each function two
/// for its curvatures and one for its angle, and then three such for each further matrix.
type Position = Vec<f64>;

fn is_angle(entry: usize) -> bool {
    entry >= 2 && entry % 3 == 1
}

pub struct LowerBound<'a> {
    model: &'a Model,
    dynamics: Dynamics,
    /// For each function, the curvature around which its oracle's response changes most.
    pivots: Vec<f64>,
    /// A natural unit for each state.
    pub units: Vec<f64>,
    pub rate: f64,
    worst: DiagonalProblem,
    refined: bool,
}

impl<'a> LowerBound<'a> {
    /// The first stage.
    pub fn new(model: &'a Model) -> Result<Self> {
        let dynamics = Dynamics::new(model);
        let pivots = (0..model.functions().len()).map(|function| pivot(model, &dynamics, function)).collect();
        let worst = DiagonalProblem {
            rows: 1,
            columns: 1,
            singular_values: [0.0; 2],
            hessians: Vec::new(),
            further_rows: 0,
            further: Vec::new(),
            cycle: Vec::new(),
        };
        let mut bound =
            Self { model, dynamics, pivots, units: Vec::new(), rate: f64::NEG_INFINITY, worst, refined: false };

        let corners = bound.corner_samples();
        bound.units = scaling::balance(&bound.gains(&corners));
        for sample in corners {
            bound.offer(sample);
        }
        if bound.rate.is_infinite() {
            return Err(invalid(&model.lfr().label, "overflows a 64-bit float on this class; rescale the problem"));
        }
        Ok(bound)
    }

    /// Whether the radius is above 1 by more than rounding error.
    pub fn grows(&self) -> bool {
        self.rate > 1.0 + NOISE
    }

    /// What was found, to be checked when someone asks.
    pub fn finish(self) -> Slowest {
        Slowest { sample: self.worst, estimate: self.rate, units: self.units }
    }

    /// Problems that may refute convergence, the most promising first: each corner with a radius of 1, and the
    /// slowest of the second stage.
    pub fn rivals_at_one(mut self, monitor: &dyn Monitor) -> Vec<Slowest> {
        self.refine(monitor);
        let rival = |sample: DiagonalProblem| {
            let estimate = self.dynamics.rate(&sample, &self.units).filter(|&rate| rate >= 1.0 - NOISE)?;
            Some(Slowest { sample, estimate, units: self.units.clone() })
        };
        let mut samples = self.corner_samples();
        // A quarter turn can grow too slowly for floating point to see.
        if self.model.functions().iter().any(|class| class.kind() == Kind::Monotone) {
            let turned = |corner: Position| {
                (0..corner.len()).map(|entry| if is_angle(entry) { 0.25 } else { corner[entry] }).collect::<Position>()
            };
            samples.extend(self.corners().map(|corner| self.sample((2, 2), &turned(corner))));
        }
        samples.insert(if self.grows() { 0 } else { samples.len() }, self.worst.clone());
        samples.into_iter().filter_map(rival).collect()
    }

    fn corner_samples(&self) -> Vec<DiagonalProblem> {
        let mut corners: Vec<DiagonalProblem> = self.corners().map(|position| self.sample((1, 1), &position)).collect();
        // With equal curvatures, a wide or tall problem is a square one and a null space side by side.
        if let Some(&(rows, columns)) =
            self.planar_sizes().iter().find(|(rows, columns)| rows != columns && self.model.matrix().is_some())
        {
            let with_kernel =
                self.corners().filter(|position| position[0] == 0.0 && self.model.shape() != Some(Shape::Any));
            corners.extend(with_kernel.map(|position| self.sample((rows, columns), &position)));
        }
        for cycle in self.cycles() {
            let at_high_end = self.corners().filter(|position| position[0] == 1.0);
            corners.extend(
                at_high_end.map(|position| DiagonalProblem { cycle: cycle.clone(), ..self.sample((1, 1), &position) }),
            );
        }
        corners
    }

    /// The eigenvalues that a mixing matrix is tried with in turn, the shortest cycles first.
    fn cycles(&self) -> Vec<Vec<f64>> {
        let (low, high) = self.model.singular_bounds();
        let lengths = (2..=CYCLE).filter(|_| self.model.has_varying_matrix() && low < high);
        let of_length =
            |length: usize| (1..length).map(move |lows| [vec![high; length - lows], vec![low; lows]].concat());
        lengths.flat_map(of_length).collect()
    }

    /// The second stage, unless it has run.
    pub fn refine(&mut self, monitor: &dyn Monitor) {
        if std::mem::replace(&mut self.refined, true) {
            return;
        }
        for &size in [(1, 1)].iter().chain(self.planar_sizes()) {
            let starts = self.starts(size).into_iter().take_while(|_| !monitor.is_stopped());
            let starts = starts.map(|start| (self.rate_at(size, &start), start));
            if let Some((rate, start)) = starts.max_by(|left, right| left.0.total_cmp(&right.0)) {
                let confine = |entry: usize, share: f64| if is_angle(entry) { share } else { share.clamp(0.0, 1.0) };
                let score = |position: &[f64]| self.rate_at(size, position);
                let (_, summit) =
                    climb((rate, start), &self.free(size), STRIDES, confine, score, |_| monitor.is_stopped());
                self.offer(self.sample(size, &summit));
            }
        }
    }

    /// Keeps the earlier, simpler problem unless the new one is slower by more than rounding error.
    fn offer(&mut self, sample: DiagonalProblem) {
        let rate = self.dynamics.rate(&sample, &self.units).unwrap_or(f64::NEG_INFINITY);
        if rate > self.rate + tolerance(self.rate).max(0.0) / 20.0 {
            (self.rate, self.worst) = (rate, sample);
        }
    }

    fn rate_at(&self, size: Size, position: &[f64]) -> f64 {
        self.dynamics.rate(&self.sample(size, position), &self.units).unwrap_or(f64::NEG_INFINITY)
    }

    /// The sizes, besides 1×1, that the class holds and that can be slower.
    fn planar_sizes(&self) -> &'static [Size] {
        match self.model.shape() {
            None if self.pivots.len() == 1 && self.model.functions()[0].kind() == Kind::Function => &[],
            None | Some(Shape::Square | Shape::Any) => &[(2, 2)],
            Some(Shape::Wide | Shape::Mixing) => &[(1, 2), (2, 2)],
            Some(Shape::Tall) => &[(2, 1), (2, 2)],
        }
    }

    /// The terms and the further matrices.
    fn parts(&self) -> usize {
        self.pivots.len() + self.further().len()
    }

    fn further(&self) -> &'a [MatrixClass] {
        self.model.matrices().get(1..).unwrap_or_default()
    }

    /// A square matrix is in every class.
    fn further_rows(&self, (rows, columns): Size) -> usize {
        match self.further() {
            [] => 0,
            all if all.iter().any(|class| class.is_injective_on(Space::Primal)) => columns,
            _ => rows.min(columns),
        }
    }

    fn corners(&self) -> impl Iterator<Item = Position> + use<> {
        let functions = self.parts();
        let skipped = usize::from(self.model.matrix().is_none());
        let count = 1_usize << (functions + 1 - skipped).min(CORNERS.ilog2() as usize);
        (0..count).map(move |pattern| {
            let bit = |index: usize| ((pattern >> (index % CORNERS.ilog2() as usize)) & 1) as f64;
            let singular = if skipped == 1 { 0.0 } else { bit(functions) };
            [singular; 2]
                .into_iter()
                .chain((0..functions).flat_map(|function| [bit(function), bit(function), 0.0]))
                .collect()
        })
    }

    /// Whether a function has two variables at this size.
    fn is_planar(&self, function: usize, (rows, columns): Size) -> bool {
        match self.model.lfr().functions[function].space {
            Space::Primal => columns == 2,
            Space::Dual => rows == 2,
            _ => self.further_rows((rows, columns)) == 2,
        }
    }

    /// The entries of a position that matter at this size.
    fn free(&self, (rows, columns): Size) -> Vec<usize> {
        let spread = self.model.matrix().is_some_and(|class| class.low() < class.high());
        let mut free: Vec<usize> = (0..if spread { rows.min(columns) } else { 0 }).collect();
        for (index, class) in self.model.functions().iter().enumerate() {
            let planar = self.is_planar(index, (rows, columns));
            if class.strong_convexity() < class.smoothness() {
                free.extend((2 + 3 * index..).take(if planar { 3 } else { 1 }));
            }
        }
        for first in (self.pivots.len()..self.parts()).map(|part| 2 + 3 * part) {
            free.extend((first..).take(self.further_rows((rows, columns))).chain((columns == 2).then_some(first + 2)));
        }
        free
    }

    fn starts(&self, size: Size) -> Vec<Position> {
        let free = self.free(size);
        let functions = self.parts();
        let anywhere = |index: usize| {
            let mut position = vec![0.0; 2 + 3 * functions];
            free.iter().zip(halton::point(index, free.len())).for_each(|(&entry, value)| position[entry] = value);
            position
        };
        if size == (1, 1) {
            return self.corners().chain((1..=8 * free.len()).map(anywhere)).collect();
        }
        // The slowest problems mostly have extreme curvatures and singular values, at some angle.
        // With no matrix only the angles between functions count, and even angles for each would leave holes among those.
        let is_function = |class: &FunctionClass| class.kind().has_values && class.has_excess();
        let pinned =
            usize::from(self.model.matrix().is_none() && self.model.functions().first().is_some_and(is_function));
        let angled = |index: usize| {
            let angles = halton::point(index / 2 + 1, functions - pinned);
            let singular = if size == (2, 2) { [0.0, 1.0] } else { [(index % 2) as f64; 2] };
            let flipped = |angle: f64| if size == (2, 2) && index % 2 == 1 { (angle + 0.29).fract() } else { angle };
            let angles = std::iter::repeat_n(0.0, pinned).chain(angles.into_iter().map(flipped));
            singular.into_iter().chain(angles.flat_map(|angle| [0.0, 1.0, angle])).collect()
        };
        (0..(14 * functions * functions).min(CORNERS)).map(angled).chain((1..=2 * free.len()).map(anywhere)).collect()
    }

    fn sample(&self, (rows, columns): Size, position: &[f64]) -> DiagonalProblem {
        let between = |(low, high): (f64, f64), share: f64| {
            if share == 1.0 { high } else { (low + share * (high - low)).min(high) }
        };
        let singular = |share: f64| between(self.model.singular_bounds(), share);
        let further_rows = self.further_rows((rows, columns));
        let turned = |(class, shares): (&MatrixClass, &[f64])| Turned {
            singular_values: [0, 1]
                .map(|axis| between((class.low(), class.high()), shares[axis]) * f64::from(axis < further_rows)),
            tangent: if columns == 2 { (PI / 2.0 * (shares[2] - shares[2].round())).tan() } else { 0.0 },
        };
        let hessian = |(index, shares): (usize, &[f64])| {
            let planar = self.is_planar(index, (rows, columns));
            let curvatures = [shares[0], shares[usize::from(planar)]].map(|share| self.curvature(index, share));
            match self.model.functions()[index].kind() {
                Kind::Function | Kind::Set => {
                    Hessian::turned(curvatures, if curvatures[0] == curvatures[1] { 0.0 } else { PI * shares[2] })
                }
                _ => {
                    let skew = if planar { self.skew(index, curvatures[0], shares[2]) } else { 0.0 };
                    Hessian { curvatures: [curvatures[0]; 2], slope: 0.0, skew }
                }
            }
        };
        DiagonalProblem {
            rows,
            columns,
            singular_values: [
                singular(position[0]),
                if (rows, columns) == (2, 2) { singular(position[1]) } else { f64::from(self.model.lfr().mixing) },
            ],
            hessians: position[2..].chunks(3).take(self.pivots.len()).enumerate().map(hessian).collect(),
            further_rows,
            further: self.further().iter().zip(position[2..].chunks(3).skip(self.pivots.len())).map(turned).collect(),
            cycle: Vec::new(),
        }
    }

    /// A skew part that keeps `curvature` times the identity in the class, with room for rounding. It is periodic in `share`.
    fn skew(&self, function: usize, curvature: f64, share: f64) -> f64 {
        let class = self.model.functions()[function];
        let within =
            |bound: f64, other: f64| (bound - curvature).max(0.0).sqrt() * (other - 1e-12 * bound).max(0.0).sqrt();
        let l = class.lipschitz();
        let beta = class.cocoercivity();
        let limits =
            [l.is_finite().then(|| within(l, l + curvature)), (beta > 0.0).then(|| within(1.0 / beta, curvature))];
        match limits.into_iter().flatten().reduce(f64::min) {
            _ if !(curvature.is_finite() && class.has_excess())
                || curvature.abs() > (1.0 - 1e-3) * class.smoothness() && beta > 0.0 =>
            {
                0.0
            }
            Some(limit) => limit * (2.0 * PI * share).sin(),
            None => (curvature + self.pivots[function]) * (PI * share).tan(),
        }
    }

    /// From m at 0 to L at 1, evenly in 1/(curvature + pivot), which is how a prox responds.
    fn curvature(&self, function: usize, share: f64) -> f64 {
        let class = self.model.functions()[function];
        let pivot = self.pivots[function];
        let m = class.strong_convexity();
        let l = class.smoothness();
        if class.kind() == Kind::Noise {
            return l * (2.0 * share - 1.0);
        }
        // A set is a subspace here.
        let share = if class.kind() == Kind::Set { share.round() } else { share };
        let curvature = 1.0 / ((1.0 - share) / (m + pivot) + share / (l + pivot)) - pivot;
        match share {
            1.0 => l,
            _ if share > 0.0 && curvature > m => curvature.min(l),
            _ => m,
        }
    }

    /// How much each state can feed into each other.
    fn gains(&self, samples: &[DiagonalProblem]) -> Vec<Vec<f64>> {
        let states = self.model.lfr().states.len();
        let mut gains = vec![vec![0.0_f64; states]; states];
        for sample in samples {
            let entries = self.dynamics.entries(sample);
            for (index, gain) in self.dynamics.matrix(sample, &entries).into_iter().enumerate() {
                let target = entries[index % entries.len()].0;
                let source = entries[index / entries.len()].0;
                gains[target][source] = gains[target][source].max(gain.abs());
            }
        }
        gains
    }
}

fn pivot(model: &Model, dynamics: &Dynamics, function: usize) -> f64 {
    let calls = dynamics.laws().iter().filter(|law| law.function() == Some(function));
    let pivots = calls.map(|law| match *law {
        Law::Graph { point, slope, .. } if slope > 0.0 => point / slope,
        Law::Coupled { dual, penalty, step, .. } => {
            penalty * model.matrices()[dual.joined(dual)].high().powi(2) + step.map_or(0.0, f64::recip)
        }
        _ => model.functions()[function].smoothness(),
    });
    // It must keep each curvature plus itself positive.
    pivots.fold(0.0, f64::max).max(-2.0 * model.functions()[function].strong_convexity())
}
