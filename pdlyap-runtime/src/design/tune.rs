//! The parameters with the least certified rate.
//!
//! The lower bound is a hundred times cheaper than the rate, so it does the global search: over a
//! space-filling sample, then downhill from the best of it. If the rate is tight there, that is the answer.
//! Otherwise a [stage](super::stage) searches on the rate itself, with a quick LMI. A second one does so, within a
//! budget of work, with the largest LMI that a default analysis can reach.

use std::ops::{ControlFlow, RangeBounds};

use super::axis::intervals;
use super::simplex::Scored;
use super::stage::{self, Stage, is_optimal};
use super::tuned::Tuned;
use super::tuner::{Tuner, bound_points, sample};
use crate::analysis::{Analysis, Report};
use crate::search::{Progress, Rung, Watch};
use pdlyap_kernel::error::Result;

/// Minimises the certified rate of `analysis` over parameters in the given ranges.
///
/// It needs no starting point, and gives the same result on every run and any number of threads. The search
/// is a heuristic: the rate that it returns is proved, but not that no other parameters do better.
///
/// # Errors
/// If a range is empty or not finite, or the analysis fails at every point tried. Ranges in which nothing
/// converges give a report with no rate.
pub fn tune<const N: usize>(
    ranges: [impl RangeBounds<f64>; N],
    analysis: impl Fn([f64; N]) -> Analysis + Sync,
) -> Result<Tuned<N>> {
    tune_with(ranges, analysis, |_| ControlFlow::Continue(()))
}

/// [`tune`], calling `observer` after each point. If that breaks, the best point so far is certified and returned.
///
/// # Errors
/// As for [`tune`].
pub fn tune_with<const N: usize>(
    ranges: [impl RangeBounds<f64>; N],
    analysis: impl Fn([f64; N]) -> Analysis + Sync,
    mut observer: impl FnMut(Progress) -> ControlFlow<()> + Send,
) -> Result<Tuned<N>> {
    let bounds = intervals(&ranges)?;
    let stop = analysis(bounds.map(|(low, high)| low.midpoint(high))).stop();
    let watch = Watch::new(32 + bound_points(N) + 2 * N * stage::POINTS, &mut observer, stop);
    let tuner = Tuner { bounds, analysis: &analysis, watch };

    let promising = tuner.by_lower_bound();
    let mut finalists: Vec<(Scored<N>, Rung)> = Vec::new();
    for (rung, rates) in tuner.rungs(&promising) {
        let leaders: Vec<Scored<N>> = finalists.iter().map(|(finalist, _)| *finalist).collect();
        if leaders.first().is_none_or(|best| !is_optimal(best, &promising)) {
            let rated = Stage { tuner: &tuner, rung, rates }.run(&promising, &leaders);
            finalists.extend(rated.into_iter().filter(|rated| rated.value < 1.0).take(8).map(|rated| (rated, rung)));
            finalists.sort_by(|(left, _), (right, _)| left.value.total_cmp(&right.value));
        }
    }
    let tuned = |parameters: [f64; N], report: Report| {
        let complete = report.is_complete() && !tuner.watch.stop.has_cut();
        Tuned { parameters, report, complete, ranges: bounds, names: analysis(parameters).names_of(&parameters) }
    };
    // An estimate is no proof, so the runners-up stand by.
    let proved =
        finalists.iter().find_map(|&(finalist, rung)| Some(tuned(finalist.point, tuner.prove(finalist, rung)?)));
    let fallback = promising.first().map_or_else(|| sample(&bounds, 1), |best| best.point);
    proved.map_or_else(|| tuner.certify(analysis(fallback)).map(|report| tuned(fallback, report)), Ok)
}
