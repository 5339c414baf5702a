//! The outcome of a tuning.

use std::fmt;

use pdlyap_kernel::decimal::approximately;

use crate::analysis::{BoundReport, Report};
use crate::text::{Dialect, Document, Worded};

/// What a tuning of any number of parameters has found.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "only front ends name this")]
pub struct Best<R> {
    pub point: Vec<f64>,
    pub report: R,
    pub is_complete: bool,
    pub(super) bounds: Vec<(f64, f64)>,
    /// The parameter of the method that each is, where that can be told.
    pub(super) names: Vec<Option<String>>,
}

pub(super) fn as_array<const N: usize>(point: &[f64]) -> [f64; N] {
    std::array::from_fn(|index| point[index])
}

/// The best parameters that [`tune`](crate::tune) or [`tune_bound`](crate::tune_bound) found, with their report.
#[derive(Clone, Debug)]
pub struct Tuned<const N: usize, R = Report>(pub(super) Best<R>);

impl<const N: usize, R> Tuned<N, R> {
    /// The parameters, in the order of the ranges.
    pub fn parameters(&self) -> [f64; N] {
        as_array(&self.0.point)
    }

    /// The report at those parameters. If a [`Report`] has no rate, none was found in the ranges, and the
    /// parameters are those with the least lower bound. It may have a larger lifting than a default analysis
    /// chooses there, if that proves a better rate.
    pub fn report(&self) -> &R {
        &self.0.report
    }

    /// False if the tuning was stopped early.
    pub fn is_complete(&self) -> bool {
        self.0.is_complete
    }
}

impl<const N: usize, R> fmt::Display for Tuned<N, R>
where
    Best<R>: Worded,
{
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.document(Dialect::Rust).fmt(out)
    }
}

impl<R: Worded> Best<R> {
    /// The end of a parameter's range that it lies at, to a thousandth of that end or a billionth of the range.
    fn edge(&self, index: usize) -> Option<(&'static str, f64)> {
        let (low, high) = self.bounds[index];
        let reach = |end: f64| (1e-3 * end.abs().min(high - low)).max(1e-9 * (high - low));
        [("lower", low), ("upper", high)].into_iter().find(|&(_, end)| (self.point[index] - end).abs() < reach(end))
    }

    /// `failure` is the heading if nothing is proved.
    fn with_report(&self, dialect: Dialect, failure: Option<&str>) -> Document {
        let stopped = (!self.is_complete).then_some("The tuning was stopped early. The best parameters so far:");
        let mut document = Document::new(stopped.or(failure).unwrap_or("The best parameters found:"));
        document.append(self.report.document(dialect));
        for (index, name) in self.names.iter().enumerate() {
            let Some((side, end)) = self.edge(index) else { continue };
            let name = name.as_ref().map(|name| format!(" for `{name}`")).unwrap_or_default();
            let edge = format!(
                "parameter {} is on the edge of its range, at the {side} end {}",
                index + 1,
                approximately(end)
            );
            document.entry("range", format!("{edge}; a wider range{name} may do better"));
        }
        document
    }
}

impl Worded for Best<Report> {
    fn document(&self, dialect: Dialect) -> Document {
        let failure = "No parameters that were tried in these ranges have a certified rate. The most promising:";
        self.with_report(dialect, self.report.rate().is_none().then_some(failure))
    }
}

impl Worded for Best<BoundReport> {
    fn document(&self, dialect: Dialect) -> Document {
        let failure = "No parameters that were tried in these ranges have a bound. At one of them:";
        self.with_report(dialect, self.report.value().is_none().then_some(failure))
    }
}
