//! What the stages of a tuning share: the points to try, their lower bounds, and the proof of the best.

use rayon::prelude::*;

use super::simplex::{Bounds, Descent, Scored};
use crate::analysis::{Analysis, Report};
use crate::search::{LmiSize, LowerBound, Monitor, Watch, halton, tolerance};
use pdlyap_kernel::error::Result;

// Budgets, each per parameter except for the counts of descents.
const SAMPLES: usize = 512;
const BOUND_DESCENTS: usize = 6;
const BOUND_EVALUATIONS: usize = 300;
/// The [`LmiSize::work`] that the rates of one size of LMI may add up to, for each parameter, and the fewest rates all the same.
const WORK: f64 = 2.7e6;
const FEWEST_RATES: usize = 6;

/// The objective where the analysis fails.
pub const FAILED: f64 = 1e100;

/// The most points at which a lower bound is sought, for `count` parameters.
pub fn bound_points(count: usize) -> usize {
    BOUND_DESCENTS + count * (SAMPLES + BOUND_DESCENTS * BOUND_EVALUATIONS)
}

pub struct Tuner<'a> {
    pub bounds: &'a Bounds,
    pub analysis: &'a (dyn Fn(&[f64]) -> Analysis + Sync),
    pub watch: Watch<'a>,
}

pub fn sorted(mut points: Vec<Scored>) -> Vec<Scored> {
    points.sort_by(|left, right| left.value.total_cmp(&right.value));
    points
}

/// The point of a range that is nearest to zero.
fn origin((low, high): (f64, f64)) -> f64 {
    0.0_f64.clamp(low, high)
}

pub fn middle(bounds: &Bounds) -> Vec<f64> {
    bounds.iter().map(|&(low, high)| low.midpoint(high)).collect()
}

/// A space-filling sequence. Good step sizes can be many orders of magnitude below the end of their
/// range, so in every other sample each coordinate may be drawn towards zero.
pub fn sample(bounds: &Bounds, index: usize) -> Vec<f64> {
    let shares = halton::point(index.div_ceil(2), 2 * bounds.len());
    let entry = |axis: usize| {
        let (low, high) = bounds[axis];
        let decades = if index.is_multiple_of(2) { (12.0 * shares[bounds.len() + axis] - 3.0).max(0.0) } else { 0.0 };
        let offset = (low + shares[axis] * (high - low) - origin(bounds[axis])) * 0.1_f64.powf(decades);
        (origin(bounds[axis]) + offset).clamp(low, high)
    };
    (0..bounds.len()).map(entry).collect()
}

/// Steps of about `size` times each coordinate. A coordinate that is tiny within its range may be so
/// for good reason or by chance, so `bold` steps are sized by the range instead.
pub fn steps(bounds: &Bounds, point: &[f64], size: f64, bold: bool) -> Vec<f64> {
    let step = |(value, &(low, high)): (&f64, &(f64, f64))| {
        let distance = (value - origin((low, high))).abs();
        size * if bold || distance == 0.0 { distance.max((high - low) / 10.0) } else { distance }
    };
    point.iter().zip(bounds).map(step).collect()
}

impl Tuner<'_> {
    /// `None` once stopped. If it `is_checked`, a point that an analysis would refuse has failed.
    fn lower_bound(&self, point: &[f64], is_checked: bool) -> Option<f64> {
        if self.watch.is_stopped() {
            return None;
        }
        let analysis = (self.analysis)(point);
        let bound = match is_checked {
            true => analysis.model().and_then(|model| LowerBound::new(&model).map(|bound| bound.rate)),
            false => analysis.rough_lower_bound(),
        };
        self.watch.record(None);
        Some(bound.map_or(FAILED, |bound| bound.min(FAILED / 10.0)))
    }

    /// Some points in general position. A parameter of zero can cut calls off.
    fn general_points(&self) -> impl Iterator<Item = Vec<f64>> {
        (1..=8).map(|index| sample(self.bounds, 2 * index + 1))
    }

    /// The LMIs to search with, each with the number of rates that it may be asked for.
    pub fn sizes(&self, promising: &[Scored]) -> Vec<(LmiSize, usize)> {
        let mut points = self.general_points().chain(promising.first().map(|best| best.point.clone()));
        let typical = points.find_map(|point| {
            let analysis = (self.analysis)(&point);
            Some((analysis.model().ok()?, analysis.settings()))
        });
        let Some((model, (formulation, lifting))) = typical else { return Vec::new() };
        let (quick, deep) =
            lifting.map_or_else(|| LmiSize::automatic(&model, formulation), |fixed| (LmiSize::whole(fixed), None));
        let budget = |size: LmiSize, fewest: usize| {
            (size, self.bounds.len().max(1) * ((WORK / size.work(&model, formulation).max(1.0)) as usize).max(fewest))
        };
        std::iter::once(budget(quick, 16 * FEWEST_RATES)).chain(deep.map(|deep| budget(deep, FEWEST_RATES))).collect()
    }

    /// Where the user has asked the analysis to stop, it must still prove something.
    pub fn certify(&self, analysis: Analysis) -> Result<Report> {
        analysis.require_fixed_coefficients()?;
        let whole = (!analysis.stop().is_stopped()).then(|| analysis.certify()).transpose()?;
        whole
            .filter(|report| report.is_complete() || report.rate().is_some())
            .map_or_else(|| analysis.certify_briefly(), Ok)
    }

    /// A report with a rate. A default analysis stops at a lifting that gains little, so the tuning's own lifting is the second try.
    pub fn prove(&self, finalist: &Scored, size: LmiSize) -> Option<Report> {
        let analysis = (self.analysis)(&finalist.point);
        let rate = |report: &Report| report.rate().unwrap_or(1.0);
        let default = self.certify(analysis.clone()).ok()?;
        let falls_short = rate(&default) > finalist.value + 10.0 * tolerance(finalist.value);
        let may_lift = size.is_whole() && default.is_complete() && analysis.settings().1.is_none();
        let lifted = (falls_short && may_lift).then(|| analysis.lifting(size.lifting).certify().ok()).flatten();
        Some(lifted.filter(|lifted| rate(lifted) < rate(&default)).unwrap_or(default))
            .filter(|report| report.rate().is_some())
    }

    /// Points by increasing lower bound.
    pub fn by_lower_bound(&self) -> Vec<Scored> {
        // The check of the fixed point takes most of the time. If it passes at general points it seldom fails, and later stages repeat it.
        let is_checked = self.general_points().any(|point| (self.analysis)(&point).model().is_err());
        let score = |point: Vec<f64>| Some(Scored { value: self.lower_bound(&point, is_checked)?, point });
        let samples = sorted(
            (1..=1 + SAMPLES * self.bounds.len())
                .into_par_iter()
                .filter_map(|index| score(sample(self.bounds, index)))
                .collect(),
        );
        let descend = |start: &Scored| {
            [false, true, false].into_iter().fold(start.clone(), |start, bold| {
                let descent = Descent {
                    steps: steps(self.bounds, &start.point, 0.3, bold),
                    start,
                    evaluations: BOUND_EVALUATIONS * self.bounds.len() / 3,
                    tolerance: 1e-14,
                };
                descent.run(self.bounds, |point, _| self.lower_bound(point, is_checked))
            })
        };
        let summits: Vec<Scored> =
            samples.par_iter().take(BOUND_DESCENTS).filter(|start| start.value < FAILED).map(descend).collect();
        sorted([summits, samples].concat())
    }
}
