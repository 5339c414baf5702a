//! The parameters with the least bound after N steps.
//!
//! It samples the ranges, and their diagonal, on which the entries of an array of steps are equal. Simplex searches then descend
//! on the logarithm of the bound, from the best point of the diagonal and from the best few others, since a schedule has many
//! local minima.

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
/// The other points, and those of one descent, for each parameter.
const SAMPLES: usize = 32;
const EVALUATIONS: usize = 50;
/// For each round, how many of the best points it descends from, and the size of its first steps as a share of the point.
const ROUNDS: [(usize, f64); 5] = [(8, 0.3), (4, -0.15), (2, 0.3), (2, -0.05), (1, 0.02)];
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
        DIAGONAL + 1 + N * (SAMPLES + ROUNDS.iter().map(|(chains, _)| chains * EVALUATIONS).sum::<usize>()),
        &mut observer,
        after(middle).analysis.stop(),
    );
    let objective = |point: [f64; N]| {
        let estimate = (!watch.is_stopped()).then(|| after(point).estimate(&measure))?;
        watch.record(None);
        Some(estimate.ok().flatten().map_or(FAILED, |bound| bound.max(f64::MIN_POSITIVE).ln()))
    };
    let score = |points: Vec<[f64; N]>| {
        let scored = points.into_par_iter().filter_map(|point| Some(Scored { point, value: objective(point)? }));
        sorted(scored.filter(|scored| scored.value < FAILED).collect())
    };
    let diagonal = (0..=DIAGONAL)
        .map(|index| bounds.map(|(low, high)| (low + (high - low) * index as f64 / DIAGONAL as f64).min(high)));
    let (equal, others) =
        (score(diagonal.collect()), score((1..=SAMPLES * N).map(|index| sample(&bounds, index)).collect()));
    let mut leaders: Vec<Scored<N>> = equal.into_iter().take(1).chain(others).take(ROUNDS[0].0).collect();
    for (chains, size) in ROUNDS {
        let descend = |start: Scored<N>| {
            let steps = steps(&bounds, start.point, size, false);
            Descent { start, steps, evaluations: EVALUATIONS * N, tolerance: TOLERANCE }
                .run(&bounds, |point, _| objective(point))
        };
        leaders = sorted(leaders.into_par_iter().take(chains).map(descend).collect());
    }
    let parameters = leaders.first().map_or(middle, |best| best.point);
    // Where the user has asked the analysis to stop, it must still prove something.
    let chosen = if watch.is_stopped() { after(parameters).unstoppable() } else { after(parameters) };
    let report = chosen.bound(measure)?;
    let complete = report.is_complete() && !watch.stop.has_cut();
    Ok(Tuned { parameters, report, complete, ranges: bounds, names: chosen.analysis.names_of(&parameters) })
}
