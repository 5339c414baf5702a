//! The slowest quadratic problem that was found, in exact numbers for the kernel's check.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Rational, below, rational};
use pdlyap_kernel::problem::Model;
use pdlyap_kernel::theorem::{LinearProblem, Witness};
use pdlyap_kernel::window::Coordinate;

use super::dynamics::Dynamics;
use super::problem::QuadraticProblem;
use super::sample::DiagonalProblem;
use crate::search::shared::halton;

/// A spectral radius of 1 can come out this far from it, where the eigenvalue is defective.
pub(super) const NOISE: f64 = 1e-7;

#[derive(Clone, Debug)]
pub struct Slowest {
    pub(super) sample: DiagonalProblem,
    /// Its spectral radius in floating point.
    pub estimate: f64,
    /// A natural unit for each state.
    pub units: Vec<f64>,
}

impl Slowest {
    /// The problem, with no claim about it.
    pub fn unchecked(&self, model: &Model) -> QuadraticProblem {
        QuadraticProblem::new(model, &self.sample.exactly(model).unwrap_or_default())
    }

    /// The problem with the shortest numbers that is proved to be as slow as this one, or else the slowest nearby.
    pub fn check(&self, model: &Arc<Model>) -> Witness {
        let dynamics = Dynamics::new(model);
        let is_one = (self.estimate - 1.0).abs() <= NOISE;
        // What a shorter number may cost. Around 1 the estimates are noise, and the exact check decides.
        let leeway = ((1.0 - self.estimate).abs() / 2000.0).min(5e-8);
        let checked = |sample: &DiagonalProblem, least: f64| {
            let estimate = dynamics.rate(sample, &self.units).filter(|&estimate| estimate >= least)?;
            attained(model, sample.exactly(model).ok()?, &self.units, estimate).ok()
        };
        let better = |best: Option<Witness>, new: Option<Witness>| {
            let standing = |witness: &Witness| (witness.fate(), *witness.rate() >= Rational::ONE);
            let gains = |new: &Witness, best: &Witness| {
                (standing(new), below(new.rate()) - leeway) > (standing(best), below(best.rate()))
            };
            new.filter(|new| best.as_ref().is_none_or(|best| gains(new, best))).or(best)
        };
        let reaches =
            |best: &Option<Witness>, floor: f64| best.as_ref().is_some_and(|best| below(best.rate()) >= floor);

        // Later digits are rounding noise, and a counterexample that rests on them fails when it is run.
        let mut samples: Vec<DiagonalProblem> =
            [2, 4, 7, 15].iter().map(|&digits| self.sample.rounded(model, digits)).collect();
        samples.dedup();
        let mut best = None;
        for sample in &samples {
            best = better(best, checked(sample, self.estimate - if is_one { NOISE } else { leeway }));
            if if is_one { best.as_ref().is_some_and(Witness::refutes) } else { reaches(&best, self.estimate - leeway) }
            {
                break;
            }
        }
        if model.lfr().start.is_some() && !reaches(&best, self.estimate - 10.0 * NOISE) {
            best = better(best, checked(&self.sample.rounded(model, 4).nudged(model), 0.0));
        }
        best.unwrap_or_else(|| Witness::trivial(model))
    }
}

/// An entry of a start in general position. Any start will do that has a part in the slowest mode, and such a one has.
pub(super) fn general_entry(index: usize, unit: f64) -> Result<Rational> {
    let share = (1024.0 * (0.5 + halton::point(7 * index + 5, 3)[2])).round() / 1024.0;
    rational(share * unit.log2().round().exp2())
}

/// The largest rate near the estimate that a problem is proved to attain, from a start in these units of the states.
pub(super) fn attained(model: &Arc<Model>, problem: LinearProblem, units: &[f64], estimate: f64) -> Result<Witness> {
    let shortfalls = [0.0, 2e-16, 1e-15, 1e-13, 1e-11, 1e-9, 1e-7, 1e-6, 1e-5, 1e-3, 0.1, 0.5, 0.999, 1.0];
    let mut rates: Vec<f64> = shortfalls.iter().map(|shortfall| estimate * (1.0 - shortfall)).collect();
    rates.extend((estimate >= 1.0 - NOISE).then_some(1.0));
    rates.sort_by(|left, right| right.total_cmp(left));
    let rates: Vec<Rational> = rates.into_iter().map(rational).collect::<Result<_>>()?;
    let interpolation = Witness::interpolation(model)?;
    let states = problem.directions.iter().flat_map(|direction| interpolation.window().states(direction.block));
    let entry = |(index, coordinate): (usize, &Coordinate)| {
        general_entry(index, if let Coordinate::State(state) = *coordinate { units[state] } else { 1.0 })
    };
    let start = states.enumerate().map(entry).collect::<Result<_>>()?;
    Witness::quadratic(model, LinearProblem { start, ..problem }, &rates)
}
