//! The parameters with the least bound after N steps.
//!
//! It samples the ranges, and their diagonal, on which the entries of an array of steps are equal. Simplex searches then descend
//! on the logarithm of the bound, from the best point of the diagonal and from the best few others, since a schedule has many
//! local minima.

use std::ops::{ControlFlow, RangeBounds};

use pdlyap_kernel::error::Result;
use rayon::prelude::*;

use super::axis::intervals;
use super::simplex::{Bounds, Descent, Scored};
use super::tuned::{Best, Tuned, as_array};
use super::tuner::{FAILED, middle, sample, sorted, steps};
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
    least_bound(&intervals(&ranges)?, measure, &|point| after(as_array(point)), &mut observer).map(Tuned)
}

/// The search of [`tune_bound_with`], for any number of parameters.
pub fn least_bound(
    bounds: &Bounds,
    measure: Measure,
    after: &(dyn Fn(&[f64]) -> After + Sync),
    observer: &mut (dyn FnMut(Progress) -> ControlFlow<()> + Send),
) -> Result<Best<BoundReport>> {
    let count = bounds.len();
    let descents: usize = ROUNDS.iter().map(|(chains, _)| chains).sum();
    let most_points = DIAGONAL + 1 + count * (SAMPLES + descents * EVALUATIONS);
    let watch = Watch::new(most_points, observer, after(&middle(bounds)).analysis.stop());
    let objective = |point: &[f64]| {
        let estimate = (!watch.is_stopped()).then(|| after(point).estimate(&measure))?;
        watch.record(None);
        Some(estimate.ok().flatten().map_or(FAILED, |bound| bound.max(f64::MIN_POSITIVE).ln()))
    };
    let score = |points: Vec<Vec<f64>>| {
        let scored = points.into_par_iter().filter_map(|point| Some(Scored { value: objective(&point)?, point }));
        sorted(scored.filter(|scored| scored.value < FAILED).collect())
    };
    let on_diagonal = |index: usize| {
        bounds.iter().map(|&(low, high)| (low + (high - low) * index as f64 / DIAGONAL as f64).min(high)).collect()
    };
    let equal = score((0..=DIAGONAL).map(on_diagonal).collect());
    let others = score((1..=SAMPLES * count).map(|index| sample(bounds, index)).collect());

    let mut leaders: Vec<Scored> = equal.into_iter().take(1).chain(others).take(ROUNDS[0].0).collect();
    for (chains, size) in ROUNDS {
        let descend = |start: Scored| {
            let steps = steps(bounds, &start.point, size, false);
            Descent { start, steps, evaluations: EVALUATIONS * count, tolerance: TOLERANCE }
                .run(bounds, |point, _| objective(point))
        };
        leaders = sorted(leaders.into_par_iter().take(chains).map(descend).collect());
    }
    let point = leaders.first().map_or_else(|| middle(bounds), |best| best.point.clone());
    // Where the user has asked the analysis to stop, it must still prove something.
    let chosen = if watch.is_stopped() { after(&point).unstoppable() } else { after(&point) };
    let report = chosen.bound(measure)?;
    let is_complete = report.is_complete() && !watch.stop.has_cut();
    Ok(Best { names: chosen.analysis.names_of(&point), point, report, is_complete, bounds: bounds.to_vec() })
}
