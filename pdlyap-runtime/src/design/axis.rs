//! The values that one quantity takes in a sweep.

use std::ops::{Bound, RangeBounds, RangeInclusive};

use pdlyap_kernel::decimal::Short;
use pdlyap_kernel::error::{Result, all_finite, at_most, invalid};

/// The most points in a sweep.
pub(super) const POINTS: usize = 10_000_000;

/// A quantity to sweep over: a label and its values.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    label: String,
    values: Vec<f64>,
    pub(crate) logarithmic: bool,
}

impl Axis {
    /// These values, in this order.
    ///
    /// # Errors
    /// If there is none, or one is not finite.
    pub fn new(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Result<Self> {
        let label: String = label.into();
        let values: Vec<f64> = values.into_iter().take(POINTS + 1).collect();
        at_most("the number of points so far", values.len(), POINTS)?;
        all_finite(&label, &values)?;
        if values.is_empty() {
            return Err(invalid(format!("the axis `{label}`"), "has no values"));
        }
        Ok(Self { label, values, logarithmic: false })
    }

    /// `count` evenly spaced values, with both ends.
    ///
    /// # Errors
    /// If the range is empty or not finite, or `count` is 0.
    pub fn linear(label: impl Into<String>, range: RangeInclusive<f64>, count: usize) -> Result<Self> {
        Self::spaced(label.into(), &range, count, |low, high, share| low + share * (high - low))
    }

    /// `count` values in geometric progression, with both ends. Figures show it on a logarithmic scale.
    ///
    /// # Errors
    /// As for [`linear`](Self::linear), or if the range is not positive.
    pub fn logarithmic(label: impl Into<String>, range: RangeInclusive<f64>, count: usize) -> Result<Self> {
        let label = label.into();
        if *range.start() <= 0.0 {
            return Err(invalid(
                format!("the logarithmic axis `{label}`"),
                format!("starts at {}, and must be positive", Short(*range.start())),
            ));
        }
        let axis = Self::spaced(label, &range, count, |low, high, share| low.powf(1.0 - share) * high.powf(share))?;
        Ok(Self { logarithmic: true, ..axis })
    }

    fn spaced(
        label: String,
        range: &RangeInclusive<f64>,
        count: usize,
        between: fn(f64, f64, f64) -> f64,
    ) -> Result<Self> {
        let (low, high) = interval(range, &format!("the range of `{label}`"))?;
        at_most("the number of points", count, POINTS)?;
        let value = |index: usize| match index {
            0 => low,
            _ if index + 1 == count => high,
            _ => between(low, high, index as f64 / (count - 1) as f64),
        };
        Self::new(label, (0..count).map(value))
    }

    /// The label, as it was given.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The values.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

/// The least and greatest numbers of a range.
pub(super) fn interval(range: &impl RangeBounds<f64>, what: &str) -> Result<(f64, f64)> {
    let end = |bound: Bound<&f64>, open: f64, inward: fn(f64) -> f64| match bound {
        Bound::Included(&value) => (value, value),
        Bound::Excluded(&value) => (value, inward(value)),
        Bound::Unbounded => (open, open),
    };
    let (start, low) = end(range.start_bound(), f64::NEG_INFINITY, f64::next_up);
    let (stop, high) = end(range.end_bound(), f64::INFINITY, f64::next_down);
    let fault = |fault: &str| Err(invalid(format!("{what}, {} to {},", Short(start), Short(stop)), fault));
    if !(stop - start).is_finite() {
        fault("is not finite")
    } else if low > high {
        fault("is empty; give the lower end first")
    } else {
        Ok((low, high))
    }
}

/// The ends of the ranges of a tuning.
pub fn intervals(ranges: &[impl RangeBounds<f64>]) -> Result<Vec<(f64, f64)>> {
    (1..).zip(ranges).map(|(number, range)| interval(range, &format!("range {number}"))).collect()
}
