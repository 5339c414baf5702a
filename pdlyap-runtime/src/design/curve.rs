//! A bound against the number of steps.

use std::ops::ControlFlow;

use pdlyap_kernel::decimal::Short;
use pdlyap_kernel::error::{Result, at_most, invalid};
use pdlyap_kernel::problem::STEPS;
use rayon::prelude::*;

use super::export::{CURVE_COLUMNS, csv_text, inert};
use crate::analysis::{After, BoundReport};
use crate::method::Measure;
use crate::search::{Monitor, Progress, Stop, Watch};

/// What a curve keeps of one report.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// N.
    pub steps: usize,
    /// [`BoundReport::value`].
    pub bound: Option<f64>,
    /// [`BoundReport::attained`].
    pub attained: Option<f64>,
    /// The ℓ with which the bound was proved.
    pub lifting: Option<usize>,
    /// The method, with its parameters.
    pub method: String,
}

/// The results of [`curve`].
#[derive(Clone, Debug, PartialEq)]
pub struct BoundCurve {
    points: Vec<CurvePoint>,
    /// Those of the start and of the end, in words.
    pub(crate) measures: [String; 2],
    /// Each class, in words.
    pub(crate) classes: Vec<String>,
    is_complete: bool,
}

impl BoundCurve {
    /// By increasing number of steps.
    pub fn points(&self) -> &[CurvePoint] {
        &self.points
    }

    /// False if it was stopped before its last point.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The columns are `steps`, `bound`, `attained`, `lifting`, `method`, `measure` and `relative_to`. Numbers keep all their digits.
    pub fn to_csv(&self) -> String {
        let header = CURVE_COLUMNS.map(str::to_owned);
        let record = |point: &CurvePoint| {
            let [bound, attained] = [point.bound, point.attained]
                .map(|value| value.map(|value| Short(value).to_string()).unwrap_or_default());
            let lifting = point.lifting.map(|lifting| lifting.to_string()).unwrap_or_default();
            [
                point.steps.to_string(),
                bound,
                attained,
                lifting,
                inert(&point.method),
                inert(&self.measures[1]),
                inert(&self.measures[0]),
            ]
        };
        csv_text(std::iter::once(header).chain(self.points.iter().map(record)))
    }
}

/// Bounds `measure` after each of these numbers of steps, in parallel. `after` makes the analysis for one of them.
///
/// # Errors
/// If there is no number of steps, one is past the limit, or the analysis fails at one.
pub fn curve(
    steps: impl IntoIterator<Item = usize>,
    measure: Measure,
    after: impl Fn(usize) -> After + Sync,
) -> Result<BoundCurve> {
    curve_with(steps, measure, after, |_| ControlFlow::Continue(()))
}

/// [`curve`], calling `observer` after each point. If that breaks, the curve keeps the points that it has.
///
/// # Errors
/// As for [`curve`].
pub fn curve_with(
    steps: impl IntoIterator<Item = usize>,
    measure: Measure,
    after: impl Fn(usize) -> After + Sync,
    mut observer: impl FnMut(Progress) -> ControlFlow<()> + Send,
) -> Result<BoundCurve> {
    let counts = steps.into_iter().map(|count| at_most("the number of steps", count, STEPS).map(|()| count));
    let counts = counts.collect::<Result<std::collections::BTreeSet<usize>>>()?;
    let first = after(*counts.first().ok_or_else(|| invalid("a curve", "needs a number of steps"))?);
    let measures = first.measures(&measure)?;
    let watch = Watch::new(counts.len(), &mut observer, Stop::default());
    let point = |&steps: &usize| {
        let go_on = |_| if watch.is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let report = (!watch.is_stopped()).then(|| after(steps).bound_with(measure.clone(), go_on))?;
        // A point that was cut short would pass for a loose bound.
        if !report.as_ref().is_ok_and(BoundReport::is_complete) {
            watch.stop.cut();
            return report.err().map(Err);
        }
        watch.record(None);
        Some(report.map(|report| CurvePoint {
            steps,
            bound: report.value(),
            attained: report.attained(),
            lifting: report.certificate().map(|certificate| certificate.lifting()),
            method: report.after.analysis.label(),
        }))
    };
    // The bridge hands out the short runs first, so a curve that is stopped has its beginning.
    let mut points: Vec<CurvePoint> = counts.iter().par_bridge().filter_map(point).collect::<Result<_>>()?;
    points.sort_by_key(|point| point.steps);
    let facts = first.analysis.describe().1.into_iter().filter(|(_, text)| !text.starts_with(" ="));
    let classes = facts.map(|(name, text)| format!("{name}{text}")).collect();
    Ok(BoundCurve { is_complete: points.len() == counts.len(), points, measures, classes })
}
