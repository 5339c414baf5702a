//! The search for the slowest orbit.
//!
//! At one ρ, a linear program maximises the margin of the inequalities over the weights of some modes. Each round adds
//! the lags that its solution violates and the modes that its dual prices highest, which bounds the true margin from
//! both sides. Newton's method moves ρ towards where that margin is zero.
//!
//! With the lags below ℓ alone, this is the dual of the LMI at the lifting ℓ, but for taking A exactly.

mod inequalities;
mod modes;
mod pricing;
mod program;

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Rational, rational};
use pdlyap_kernel::problem::{Block, FunctionClass, Model};
use pdlyap_kernel::theorem::{Orbit, Witness};

use self::inequalities::{Ends, Inequalities};
use self::modes::Modes;
use self::program::{OrbitProgram, Round};
use crate::search::shared::progress::{Monitor, Stop};
use crate::search::shared::tolerance;

/// The most points in one step for which a slower orbit is worth its time, and for which one that diverges is.
const POINTS: usize = 8;
const POINTS_TO_REFUTE: usize = 20;
/// The most linear programs in one search.
const ROUNDS: usize = 70;
/// The most of them at one rate.
const STALL: usize = 14;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    Slowest,
    First,
    /// The slowest, with only the lags that this lifting sees.
    Barrier(usize),
}

/// Weights under which the inequalities sum to at most −`margin` on every mode of unit size that was tried.
pub struct Refutation {
    pub margin: f64,
    /// Each end of an inequality is the solution, or a point of the first step and the step at which it is taken.
    pub multipliers: Vec<(Ends, f64)>,
}

pub struct OrbitSearch {
    model: Arc<Model>,
    modes: Modes,
    /// Those that hold on the class, and those that put an orbit in it.
    inequalities: Inequalities,
    sufficient: Inequalities,
    stop: Stop,
}

impl OrbitSearch {
    /// `None` if the method has too many calls, none that can be other than linear, or a start that an orbit would miss.
    pub fn new(model: &Arc<Model>, state_units: &[f64], stop: &Stop) -> Option<Self> {
        Self::up_to(POINTS, model, state_units, stop)
    }

    fn up_to(points: usize, model: &Arc<Model>, state_units: &[f64], stop: &Stop) -> Option<Self> {
        (model.lfr().start.is_none() && Witness::admits_orbits(model) && !stop.is_stopped()).then_some(())?;
        let modes = Modes::new(model, state_units)
            .ok()
            .filter(|modes| (1..=points).contains(&modes.interpolation.window().points.len()))?;
        let [inequalities, sufficient] =
            [FunctionClass::rules, FunctionClass::sufficient_rules].map(|rules| Inequalities::new(&modes, rules).ok());
        Some(Self {
            inequalities: inequalities?,
            sufficient: sufficient?,
            modes,
            model: model.clone(),
            stop: stop.clone(),
        })
    }

    /// The slowest orbit above `floor` that passes the exact check.
    pub fn witness(&self, floor: f64) -> Option<Witness> {
        self.feasible_rounds(floor, Goal::Slowest).iter().rev().find_map(|round| self.check(round).ok())
    }

    /// Any orbit that grows.
    pub fn divergence(model: &Arc<Model>, state_units: &[f64], stop: &Stop) -> Option<Witness> {
        let search = Self::up_to(POINTS_TO_REFUTE, model, state_units, stop)?;
        search.feasible_rounds(1.0, Goal::First).iter().find_map(|round| search.check(round).ok())
    }

    /// A rate that no LMI at this lifting can prove, near the least that it can. It is not checked.
    pub fn barrier(&self, floor: f64, lifting: usize) -> f64 {
        self.feasible_rounds(floor, Goal::Barrier(lifting)).last().map_or(floor, |round| round.rate)
    }

    /// Dual solutions, one after another, by which no orbit has this rate even with only the lags of this lifting.
    pub fn refutations(&self, rate: f64, lifting: usize) -> impl Iterator<Item = Refutation> {
        let mut program = OrbitProgram::new(&self.modes, &self.inequalities, Some(lifting as i32 - 1), rate);
        let rounds =
            std::iter::from_fn(move || (!self.stop.is_stopped()).then(|| program.round(rate))?).take(2 * ROUNDS);
        rounds.filter(|round| round.ceiling < 0.7 * round.margin.min(0.0)).map(
            |Round { ceiling, multipliers, .. }| Refutation {
                margin: -ceiling,
                multipliers: multipliers
                    .into_iter()
                    .map(|(row, multiplier)| self.inequalities.placed(row, multiplier))
                    .collect(),
            },
        )
    }

    /// The units of the first step's coordinates in one block, and of its function values.
    pub fn units(&self, block: Block) -> (&[f64], &[f64]) {
        (&self.modes.units.0[block], &self.inequalities.value_units)
    }

    /// The rounds that found an orbit, by increasing rate.
    fn feasible_rounds(&self, floor: f64, goal: Goal) -> Vec<Round> {
        let reach = if let Goal::Barrier(lifting) = goal { Some(lifting as i32 - 1) } else { None };
        let precision = |rate: f64| if rate < 1.0 { 3.0 * tolerance(rate) } else { 1e-5 * rate };
        // Close to 1 an orbit has too many lags to check.
        let least = floor + if floor < 1.0 { 2.0 * precision(floor) } else { 3e-4 };
        let mut low = least;
        let mut high = f64::INFINITY;
        let mut rate = if floor < 1.0 { (floor + 0.2 * (1.0 - floor)).max(low) } else { 1.006 * floor };
        let mut program = OrbitProgram::new(
            &self.modes,
            if reach.is_some() { &self.inequalities } else { &self.sufficient },
            reach,
            rate,
        );
        let mut found = Vec::new();
        let mut stalled = 0;
        let mut is_promising = false;
        for count in (0..ROUNDS).take_while(|_| !self.stop.is_stopped()) {
            let Some(round) = program.round(rate) else { break };
            is_promising |= round.margin > 0.0 && stalled >= STALL / 2 || round.is_feasible;
            let width = precision(rate);
            let fall = (-round.slope).max(0.0);
            let root = |margin: f64| rate + margin / fall;
            let next = if round.is_feasible {
                low = rate;
                let next = root(round.margin) - 0.5 * width;
                let arrived = root(round.ceiling) <= rate + 1.5 * width;
                found.push(round);
                if arrived || goal == Goal::First {
                    break;
                }
                next.max(rate + 0.1 * width)
            } else if round.ceiling < 0.0 {
                high = rate;
                root(round.margin.midpoint(round.ceiling)) - 0.5 * width
            } else if round.margin <= 0.0 && root(round.ceiling) - root(round.margin) < width {
                rate - width
            } else if stalled >= STALL {
                // The lags do not settle so close to the edge. Further from it they have more room.
                high = rate;
                rate - 0.25 * (rate - low)
            } else {
                rate
            };
            if high - low <= width || (count >= 2 * STALL && !is_promising) {
                break;
            }
            stalled = if next == rate { stalled + 1 } else { 0 };
            let bounded = next.min(rate + 0.5 * (rate - floor).max(0.2 * (1.0 - rate).abs()) + 0.1 * rate);
            rate = match bounded {
                next if low <= next && next < high => next,
                next if next < low && found.is_empty() => {
                    low + 0.1 * (rate - low) * f64::from(rate - low > 30.0 * width)
                }
                _ if high.is_finite() => low.midpoint(high),
                _ => low,
            };
            rate = if reach.is_none() && floor < 0.999 && (rate - 1.0).abs() < 3e-4 {
                1.0 + 3e-4_f64.copysign(rate - 1.0)
            } else {
                rate
            };
        }
        found
    }

    fn check(&self, round: &Round) -> Result<Witness> {
        let rate = rational(round.rate)?;
        let mode = |(weight, mode): &(f64, pricing::Candidate)| {
            self.modes.exactly(mode.plane, &rate, &mode.coordinates.scale(weight.sqrt()))
        };
        let modes = round.modes.iter().map(mode).collect::<Result<_>>()?;
        let values =
            round.values.iter().zip(&self.inequalities.value_units).map(|(value, unit)| rational(value * unit));
        let mut values: Vec<Rational> = values.collect::<Result<_>>()?;
        for point in 0..values.len() {
            match self.modes.ties.iter().find(|&&(p, q)| p.max(q) == point) {
                Some(&(p, q)) if p < q => values[q] = &values[p] * rate.sqr(),
                Some(&(p, q)) => values[p] = &values[q] / rate.sqr(),
                None => {}
            }
        }
        Witness::orbit(&self.model, Orbit { modes, values }, rate)
    }
}
