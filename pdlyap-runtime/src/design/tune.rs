//! The parameters with the least certified rate.
//!
//! The lower bound is a hundred times cheaper than the rate, so it does the global search: over a
//! space-filling sample, then downhill from the best of it. If the rate is tight there, that is the answer.
//! Otherwise a [stage](super::stage) searches on the rate itself, with a quick LMI. A second one does so, within a
//! budget of work, with the largest LMI that a default analysis can reach.

use std::ops::{ControlFlow, RangeBounds};

use super::axis::intervals;
use super::simplex::{Bounds, Scored};
use super::stage::{self, TuningStage, is_optimal};
use super::tuned::{Best, Tuned, as_array};
use super::tuner::{Tuner, bound_points, middle, sample};
use crate::analysis::{Analysis, Report};
use crate::search::{LmiSize, Progress, Watch};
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
    least_rate(&intervals(&ranges)?, &|point| analysis(as_array(point)), &mut observer).map(Tuned)
}

/// The search of [`tune_with`], for any number of parameters.
pub fn least_rate(
    bounds: &Bounds,
    analysis: &(dyn Fn(&[f64]) -> Analysis + Sync),
    observer: &mut (dyn FnMut(Progress) -> ControlFlow<()> + Send),
) -> Result<Best<Report>> {
    let most_points = 32 + bound_points(bounds.len()) + 2 * bounds.len() * stage::POINTS;
    let watch = Watch::new(most_points, observer, analysis(&middle(bounds)).stop());
    let tuner = Tuner { bounds, analysis, watch };

    let promising = tuner.by_lower_bound();
    let mut finalists: Vec<(Scored, LmiSize)> = Vec::new();
    for (size, rates) in tuner.sizes(&promising) {
        let leaders: Vec<Scored> = finalists.iter().map(|(finalist, _)| finalist.clone()).collect();
        if leaders.first().is_none_or(|best| !is_optimal(best, &promising)) {
            let rated = TuningStage { tuner: &tuner, size, rates }.run(&promising, &leaders);
            finalists.extend(rated.into_iter().filter(|rated| rated.value < 1.0).take(8).map(|rated| (rated, size)));
            finalists.sort_by(|(left, _), (right, _)| left.value.total_cmp(&right.value));
        }
    }
    let best = |point: &[f64], report: Report| Best {
        point: point.to_vec(),
        is_complete: report.is_complete() && !tuner.watch.stop.has_cut(),
        report,
        bounds: bounds.to_vec(),
        names: analysis(point).names_of(point),
    };
    // An estimate is no proof, so the runners-up stand by.
    let proved =
        finalists.iter().find_map(|(finalist, size)| Some(best(&finalist.point, tuner.prove(finalist, *size)?)));
    let fallback = promising.first().map_or_else(|| sample(bounds, 1), |first| first.point.clone());
    proved.map_or_else(|| tuner.certify(analysis(&fallback)).map(|report| best(&fallback, report)), Ok)
}
