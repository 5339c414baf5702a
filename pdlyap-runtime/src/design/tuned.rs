//! The outcome of a tuning.

use std::fmt;

use pdlyap_kernel::decimal::approximately;

use super::simplex::Bounds;
use crate::analysis::{BoundReport, Dialect, Report, Worded, in_rust};

/// The best parameters that [`tune`](crate::tune) or [`tune_bound`](crate::tune_bound) found, with their report.
#[derive(Clone, Debug)]
pub struct Tuned<const N: usize, R = Report> {
    pub(super) parameters: [f64; N],
    pub(super) report: R,
    pub(super) complete: bool,
    pub(super) ranges: Bounds<N>,
    /// The parameter of the method that each is, where that can be told.
    pub(super) names: [Option<String>; N],
}

impl<const N: usize, R> Tuned<N, R> {
    /// The parameters, in the order of the ranges.
    pub fn parameters(&self) -> [f64; N] {
        self.parameters
    }

    /// The report at those parameters. If a [`Report`] has no rate, none was found in the ranges, and the
    /// parameters are those with the least lower bound. It may have a larger lifting than a default analysis
    /// chooses there, if that proves a better rate.
    pub fn report(&self) -> &R {
        &self.report
    }

    /// False if the tuning was stopped early.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// The end of a parameter's range that it lies at, to a thousandth of that end or a billionth of the range.
    fn edge(&self, index: usize) -> Option<(&'static str, f64)> {
        let (value, (low, high)) = (self.parameters[index], self.ranges[index]);
        let reach = |end: f64| (1e-3 * end.abs().min(high - low)).max(1e-9 * (high - low));
        [("lower", low), ("upper", high)].into_iter().find(|&(_, end)| (value - end).abs() < reach(end))
    }

    /// `failure` is the heading if nothing is proved.
    fn write_all(&self, out: &mut dyn fmt::Write, dialect: Dialect, failure: Option<&str>) -> fmt::Result
    where
        R: Worded,
    {
        let stopped = (!self.complete).then_some("The tuning was stopped early. The best parameters so far:");
        writeln!(out, "{}", stopped.or(failure).unwrap_or("The best parameters found:"))?;
        self.report.write(out, dialect)?;
        for (number, (side, end)) in (0..N).filter_map(|index| Some((index + 1, self.edge(index)?))) {
            let end = approximately(end);
            write!(out, "\n  range        parameter {number} is on the edge of its range, at the {side} end {end}; ")?;
            let name = self.names[number - 1].as_ref().map(|name| format!(" for `{name}`"));
            write!(out, "a wider range{} may do better", name.unwrap_or_default())?;
        }
        Ok(())
    }
}

impl<const N: usize, R> fmt::Display for Tuned<N, R>
where
    Self: Worded,
{
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(out, in_rust)
    }
}

impl<const N: usize> Worded for Tuned<N> {
    fn write(&self, out: &mut dyn fmt::Write, dialect: Dialect) -> fmt::Result {
        let failure = "No parameters that were tried in these ranges have a certified rate. The most promising:";
        self.write_all(out, dialect, self.report.rate().is_none().then_some(failure))
    }
}

impl<const N: usize> Worded for Tuned<N, BoundReport> {
    fn write(&self, out: &mut dyn fmt::Write, dialect: Dialect) -> fmt::Result {
        let failure = "No parameters that were tried in these ranges have a bound. At one of them:";
        self.write_all(out, dialect, self.report.value().is_none().then_some(failure))
    }
}
