//! Tuning, where the number of parameters is known only at run time.

use std::ops::RangeInclusive;

use pdlyap_kernel::error::{Result, invalid};

use crate::analysis::{After, Analysis, BoundReport, Report};
use crate::design::{Best, intervals, least_bound, least_rate};
use crate::method::Measure;
use crate::search::Observer;

/// The most parameters that are tuned at once, for a rate and for a bound.
const TUNED_FOR_RATE: usize = 8;
const TUNED_FOR_BOUND: usize = 12;

fn bounds(ranges: &[RangeInclusive<f64>], most: usize) -> Result<Vec<(f64, f64)>> {
    if !(1..=most).contains(&ranges.len()) {
        return Err(invalid(
            format!("at most {most} parameters"),
            format!("are tuned at once, not {}; fix some", ranges.len()),
        ));
    }
    intervals(ranges)
}

pub fn tune(
    ranges: &[RangeInclusive<f64>],
    analysis: &(dyn Fn(&[f64]) -> Analysis + Sync),
    observer: Observer<'_>,
) -> Result<Best<Report>> {
    least_rate(&bounds(ranges, TUNED_FOR_RATE)?, analysis, observer)
}

pub fn tune_bound(
    ranges: &[RangeInclusive<f64>],
    measure: Measure,
    after: &(dyn Fn(&[f64]) -> After + Sync),
    observer: Observer<'_>,
) -> Result<Best<BoundReport>> {
    least_bound(&bounds(ranges, TUNED_FOR_BOUND)?, measure, after, observer)
}
