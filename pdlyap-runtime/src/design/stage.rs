//! One stage of a tuning: the least rate that one LMI gives.
//!
//! Rates are estimated in order of lower bound until none left can win. Simplex searches then descend on the rate
//! itself, skipping any point that its lower bound already rules out.

use std::cell::Cell;

use rayon::prelude::*;

use super::simplex::{Descent, Scored};
use super::tuner::{FAILED, Tuner, sorted, steps};
use crate::search::{LmiSize, LowerBound, Monitor, Rivals, STAGNANT, tolerance};

// Budgets, each per parameter except for the count of rounds.
const CANDIDATES: usize = 32;
const ROUNDS: usize = 6;
const RATE_EVALUATIONS: usize = 50;
/// Descents in a round. It is fixed, so that the result does not depend on the number of threads.
const CHAINS: usize = 2;
/// A larger lifting that is seen to gain gets this many times its budget.
const REWARD: usize = 10;
/// The most points that a stage tries, for each parameter.
pub const POINTS: usize = 8 * CANDIDATES + 8 + ROUNDS * CHAINS * RATE_EVALUATIONS;

/// Whether a rate meets the least lower bound that was found anywhere.
pub fn is_optimal(best: &Scored, promising: &[Scored]) -> bool {
    best.value - promising[0].value <= 10.0 * tolerance(best.value)
}

/// The search with one size of LMI.
pub struct TuningStage<'a, 'b> {
    pub tuner: &'a Tuner<'b>,
    pub size: LmiSize,
    /// How many LMIs it may search.
    pub rates: usize,
}

impl TuningStage<'_, '_> {
    /// The estimated rate, or something above 1 where there is none, or above the cutoff. `None` once stopped.
    /// `spent` counts the LMIs.
    fn rate(&self, point: &[f64], rivals: Rivals, spent: &Cell<usize>) -> Option<f64> {
        if self.tuner.watch.is_stopped() {
            return None;
        }
        let analysis = (self.tuner.analysis)(point);
        let mut estimate = None;
        let value = analysis.model().and_then(|model| {
            let mut bound = LowerBound::new(&model)?;
            let cannot_win = |bound: &LowerBound<'_>| bound.rate >= STAGNANT || bound.rate > rivals.cutoff;
            if !cannot_win(&bound) {
                bound.refine(&self.tuner.watch);
            }
            if !cannot_win(&bound) {
                spent.set(spent.get() + 1);
                estimate = self.size.estimate(&model, analysis.settings().0, &bound, rivals, &self.tuner.watch.stop);
            }
            Ok(estimate.unwrap_or(if bound.rate > rivals.cutoff { bound.rate } else { 1.0 + bound.rate }))
        });
        self.tuner.watch.record(estimate);
        Some(value.map_or(FAILED, |value| value.min(FAILED)))
    }

    /// Points by increasing estimated rate. `leaders` are the best points of an earlier stage.
    pub fn run(&self, promising: &[Scored], leaders: &[Scored]) -> Vec<Scored> {
        let candidates = CANDIDATES * self.tuner.bounds.len();
        let mut rated = Vec::new();
        let mut spent = 0;
        let starts = leaders.iter().take(1).chain(promising.first()).map(std::slice::from_ref);
        for (index, batch) in starts.chain(promising.get(1..).unwrap_or_default().chunks(8)).enumerate() {
            let best = rated.first().map_or(STAGNANT, |best: &Scored| best.value.min(STAGNANT));
            let is_exhausted = match best < STAGNANT {
                true => rated.len() > candidates || 3 * spent >= self.rates,
                false => rated.len() > 8 * candidates || spent >= self.rates,
            };
            if batch[0].value >= best || (is_exhausted && index > 1) {
                break;
            }
            // The runner-up starts a descent too.
            let rivals = Rivals { best, cutoff: rated.get(CHAINS - 1).map_or(f64::INFINITY, |second| second.value) };
            let score = |Scored { point, .. }: &Scored| {
                let spent = Cell::new(0);
                Some((Scored { point: point.clone(), value: self.rate(point, rivals, &spent)? }, spent.get()))
            };
            let (scored, costs): (Vec<_>, Vec<usize>) = batch.par_iter().filter_map(score).unzip();
            spent += costs.iter().sum::<usize>();
            rated = sorted([rated, scored].concat());
            if rated.first().is_some_and(|best| is_optimal(best, promising)) {
                return rated;
            }
        }
        if let Some(best) = rated.first().map(|best| best.value).filter(|&best| best < 1.0) {
            let gains = leaders.first().is_some_and(|leader| leader.value - best > 1e-3 * (1.0 - best));
            self.descend(&mut rated, (if gains { REWARD * self.rates } else { self.rates }).saturating_sub(spent));
        }
        rated
    }

    /// Restarts the simplex at the best points, turned and resized, until two rounds bring next to nothing.
    fn descend(&self, rated: &mut Vec<Scored>, mut rates: usize) {
        let mut idle = 0;
        for round in 0..ROUNDS {
            let before = rated[0].value;
            let descend = |chain: usize| {
                let start =
                    rated.get(if round < 2 { chain } else { 0 }).filter(|start| start.value < 1.0).unwrap_or(&rated[0]);
                let size = [0.2, 0.1, 0.05][round % 3] * if chain == 0 { 1.0 } else { -0.5 };
                let steps = steps(self.tuner.bounds, &start.point, size, (round + chain) % 2 == 1);
                let descent = Descent {
                    start: start.clone(),
                    steps,
                    evaluations: RATE_EVALUATIONS * self.tuner.bounds.len(),
                    tolerance: 10.0 * tolerance(before),
                };
                let spent = Cell::new(0);
                let rate = |point: &[f64], rivals| {
                    (spent.get() < rates / CHAINS).then(|| self.rate(point, rivals, &spent)).flatten()
                };
                (descent.run(self.tuner.bounds, rate), spent.get())
            };
            let (ends, costs): (Vec<_>, Vec<usize>) = (0..CHAINS).into_par_iter().map(descend).unzip();
            rates = rates.saturating_sub(costs.iter().sum());
            *rated = sorted([ends, std::mem::take(rated)].concat());
            rated.dedup_by(|later, earlier| later.point == earlier.point);
            idle = if before - rated[0].value < 1e-4 * (1.0 - before) { idle + 1 } else { 0 };
            if idle == 2 || rates < CHAINS {
                break;
            }
        }
    }
}
