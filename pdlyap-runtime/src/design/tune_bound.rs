//! The parameters with the least bound after N steps.
//!
//! It samples the ranges, and their diagonal, on which the entries of an array of steps are equal. Simplex searches then descend
//! on the logarithm of the bound, from the best point of the diagonal and from the best of the others.

use std::ops::{ControlFlow, RangeBounds};

use pdlyap_kernel::error::Result;
use rayon::prelude::*;

use super::axis::intervals;
use super::simplex::{Descent, Scored};
use super::tuned::Tuned;
use super::tuner::{FAILED, sample, sorted, steps};
use crate::analysis::{After, BoundReport};
use crate::method::Measure;
use crate::search::{Monitor, Progress, Watch};

/// The points on the diagonal.
const DIAGONAL: usize = 24;
// Budgets, each per parameter except for the count of rounds.
const SAMPLES: usize = 16;
const EVALUATIONS: usize = 60;
const ROUNDS: usize = 6;
/// A relative change of the bound that counts for nothing.
const TOLERANCE: f64 = 1e-5;

/// Minimises the bound on `measure` over parameters in the given ranges. An array of steps takes a range for each entry.
///
/// It needs no starting point, and gives the same result on every run and any number of threads. The search is a heuristic: the
/// bound that it returns is proved, but not that no other parameters do better.
///
/// # Errors
/// If a range is empty or not finite, or the analysis fails at every point tried.
pub fn tune_bound<const N: usize>(
    ranges: [impl RangeBounds<f64>; N],
    measure: Measure,
    after: impl Fn([f64; N]) -> After + Sync,
) -> Result<Tuned<N, BoundReport>> {
    tune_bound_with(ranges, measure, after, |_| ControlFlow::Continue(()))
}

/// [`tune_bound`], calling `observer` after each point. If that breaks, the best point so far is proved and returned.
///
/// # Errors
/// As for [`tune_bound`].
pub fn tune_bound_with<const N: usize>(
    ranges: [impl RangeBounds<f64>; N],
    measure: Measure,
    after: impl Fn([f64; N]) -> After + Sync,
    mut observer: impl FnMut(Progress) -> ControlFlow<()> + Send,
) -> Result<Tuned<N, BoundReport>> {
    let bounds = intervals(&ranges)?;
    let middle = bounds.map(|(low, high)| low.midpoint(high));
    let watch = Watch::new(
        DIAGONAL + 1 + N * (SAMPLES + 2 * ROUNDS * EVALUATIONS),
        &mut observer,
        after(middle).analysis.stop(),
    );
    let objective = |point: [f64; N]| {
        let estimate = (!watch.is_stopped()).then(|| after(point).estimate(&measure))?;
        watch.record(None);
        Some(estimate.ok().flatten().map_or(FAILED, |bound| bound.max(f64::MIN_POSITIVE).ln()))
    };
    let best_of = |points: Vec<[f64; N]>| {
        sorted(points.into_par_iter().filter_map(|point| Some(Scored { point, value: objective(point)? })).collect())
            .first()
            .copied()
    };
    let diagonal = (0..=DIAGONAL)
        .map(|index| bounds.map(|(low, high)| (low + (high - low) * index as f64 / DIAGONAL as f64).min(high)));
    let starts = [diagonal.collect(), (1..=SAMPLES * N).map(|index| sample(&bounds, index)).collect()].map(best_of);
    let descend = |(chain, mut best): (usize, Scored<N>)| {
        let mut idle = 0;
        for round in (0..ROUNDS).filter(|_| N > 0) {
            let size = [0.3, 0.15, 0.05][round % 3] * if (round + chain) % 2 == 0 { 1.0 } else { -1.0 };
            let descent = Descent {
                start: best,
                steps: steps(&bounds, best.point, size, false),
                evaluations: EVALUATIONS * N,
                tolerance: TOLERANCE,
            };
            let before = std::mem::replace(&mut best, descent.run(&bounds, |point, _| objective(point)));
            idle = if before.value - best.value < 10.0 * TOLERANCE { idle + 1 } else { 0 };
            if idle == 2 {
                break;
            }
        }
        best
    };
    let starts: Vec<Scored<N>> = starts.into_iter().flatten().filter(|start| start.value < FAILED).collect();
    let parameters =
        sorted(starts.into_par_iter().enumerate().map(descend).collect()).first().map_or(middle, |best| best.point);
    // Where the user has asked the analysis to stop, it must still prove something.
    let chosen = if watch.is_stopped() { after(parameters).unstoppable() } else { after(parameters) };
    let report = chosen.bound(measure)?;
    let complete = report.is_complete() && !watch.stop.has_cut();
    Ok(Tuned { parameters, report, complete, ranges: bounds, names: chosen.analysis.names_of(&parameters) })
}
