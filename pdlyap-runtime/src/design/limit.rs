//! The largest value of one parameter that is proved to converge.
//!
//! It scans down from the top of the range to the first value with a proof, and bisects above that: once for the last
//! value with a proof, and once for the first with a quadratic counterexample. A few more halvings look for other
//! counterexamples between the two.

use std::fmt;
use std::ops::{Bound, ControlFlow, RangeBounds};

use pdlyap_kernel::decimal::Short;
use pdlyap_kernel::error::{Error, Result, invalid};

use super::axis::interval;
use super::caption::Caption;
use crate::analysis::{Analysis, ForAll, Report};
use crate::search::{Monitor, Progress, Stop, Watch};
use crate::text::Document;

/// The relative width at which a bisection ends.
const PRECISION: f64 = 1e-4;
/// The scan has this many even steps, and then as many halvings of the last one.
const STEPS: usize = 24;
/// The most values in one bisection. Only one that closes in on zero needs so many.
const HALVINGS: usize = 40;
/// The halvings with a thorough analysis, each of which can take seconds.
const THOROUGH_HALVINGS: usize = 4;
/// The most values at which a counterexample that is not quadratic is sought, times the method's channels.
const SLOW_HALVINGS: usize = 8;

/// What [`step_limit`] found. Nothing is claimed for a value that was not checked, until the [`interval`](Self::interval) is proved.
#[derive(Clone, Debug)]
pub struct StepLimit {
    proved: (f64, Report),
    scan: Scan,
    /// The low end of the range, and what the analyses within it have in common.
    low: f64,
    caption: Caption<1>,
}

impl StepLimit {
    /// The question whether every value converges, from the low end of the range up to [`proved`](Self::proved). Its
    /// [`certify`](ForAll::certify) answers that with a proof that rests on no samples.
    ///
    /// # Errors
    /// Unless the value is that of one parameter of the method, and nothing else changes with it.
    pub fn interval(&self) -> Result<ForAll> {
        if self.scan.proved.is_none() {
            return Err(invalid("the search", "has proved no value, so there is no interval to ask about"));
        }
        let fault = "must be that of one parameter, with all else fixed; write any formula in it into the method";
        let [name] = self.caption.followers().ok_or_else(|| invalid("the value of the search", fault))?;
        Ok(self.caption.sample.for_all(name, self.low..=self.proved()))
    }

    /// The largest value found that is proved to converge. For a method whose coefficients change there is none, and this is −∞.
    pub fn proved(&self) -> f64 {
        self.proved.0
    }

    /// The least value found that has a counterexample. It is above [`proved`](Self::proved).
    pub fn refuted(&self) -> Option<f64> {
        self.scan.refuted.as_ref().map(|(value, _)| *value)
    }

    /// The report at [`proved`](Self::proved), with its proof. If there is no such value, it is that at [`refuted`](Self::refuted).
    pub fn proved_report(&self) -> &Report {
        &self.proved.1
    }

    /// The report at [`refuted`](Self::refuted), with its counterexample.
    pub fn refuted_report(&self) -> Option<&Report> {
        self.scan.refuted.as_ref().map(|(_, report)| report)
    }

    /// Each value that was checked, in increasing order, with `Some(true)` if it was proved to converge and
    /// `Some(false)` if it was refuted.
    pub fn checked(&self) -> &[(f64, Option<bool>)] {
        &self.scan.checked
    }

    /// False if the search was stopped early.
    pub fn is_complete(&self) -> bool {
        self.scan.complete
    }
}

impl fmt::Display for StepLimit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.scan.document().fmt(out)
    }
}

/// A search for a limit, which may have proved nothing.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "only front ends name this")]
pub struct Scan {
    pub proved: Option<(f64, Report)>,
    pub refuted: Option<(f64, Report)>,
    pub checked: Vec<(f64, Option<bool>)>,
    pub complete: bool,
}

impl Scan {
    /// What it has found, in words.
    pub fn document(&self) -> Document {
        let [proved, refuted] =
            [&self.proved, &self.refuted].map(|found| found.as_ref().map(|(value, _)| Short(*value)));
        let mut document = Document::new(match (proved, refuted) {
            (Some(proved), Some(refuted)) => format!("Proved to converge at {proved}, and refuted at {refuted}."),
            (Some(proved), None) => format!("Proved to converge at {proved}. No value was refuted."),
            (None, Some(_)) if self.checked.iter().all(|(_, answer)| answer.is_some()) => {
                "Not safe: each value that was tried is refuted.".to_owned()
            }
            (None, Some(refuted)) if self.refuted.iter().any(|(_, report)| report.has_changing_coefficients()) => {
                format!(
                    "Not safe at {refuted}. The coefficients change, so no value is proved to converge: one that is open may be safe or not."
                )
            }
            (None, _) => "Not certified: no value that was tried has a proof of convergence.".to_owned(),
        });
        if let Some((_, report)) = &self.proved {
            document.entries("solution", report.limits().lines(true));
        }
        for (key, answer) in [("proved", Some(true)), ("open", None), ("refuted", Some(false))] {
            let values =
                self.checked.iter().filter(|(_, found)| *found == answer).map(|(value, _)| Short(*value).to_string());
            let values: Vec<String> = values.collect();
            if !values.is_empty() {
                document.entry(key, values.join(", "));
            }
        }
        let stopped = if self.complete { "" } else { "The search was stopped early. " };
        document.sentence(format!(
            "{stopped}Only these values were checked: nothing is claimed for those between or below them."
        ));
        document
    }
}

/// Finds the largest value in `range` at which `analysis` is proved to converge, to a relative 10⁻⁴, and the least
/// above it that is refuted.
///
/// # Errors
/// If the range is empty or not finite, or no value that was checked has a proof. A method whose coefficients change needs
/// one that is refuted instead.
pub fn step_limit(range: impl RangeBounds<f64>, analysis: impl Fn(f64) -> Analysis) -> Result<StepLimit> {
    step_limit_with(range, analysis, |_| ControlFlow::Continue(()))
}

/// [`step_limit`], calling `observer` after each value. If that breaks, the search stops and keeps what it has.
///
/// # Errors
/// As for [`step_limit`].
pub fn step_limit_with(
    range: impl RangeBounds<f64>,
    analysis: impl Fn(f64) -> Analysis,
    observer: impl FnMut(Progress) -> ControlFlow<()> + Send,
) -> Result<StepLimit> {
    let ends = <[f64; 2]>::from(interval(&range, "the range")?);
    let [low, high] = ends.map(|end| Short(short(end, 1e-12 * end.abs())));
    let scan = scan(range, &analysis, observer)?;
    let refuted = scan.refuted.iter().find(|(_, report)| report.has_changing_coefficients());
    let Some(proved) = scan.proved.clone().or(refuted.map(|(_, report)| (f64::NEG_INFINITY, report.clone()))) else {
        let all = scan.checked.len();
        let refuted = scan.checked.iter().filter(|found| found.1 == Some(false)).count();
        let fault = format!(
            "has no value with a proof of convergence among the {all} that were checked; {refuted} are refuted"
        );
        return Err(invalid(format!("the range, {low} to {high},"), fault));
    };
    let mut caption = Caption::at([ends[0]], &analysis(ends[0]));
    scan.checked.iter().for_each(|&(value, _)| caption.merge(&Caption::at([value], &analysis(value))));
    Ok(StepLimit { proved, scan, low: ends[0], caption })
}

/// The search of [`step_limit_with`].
///
/// # Errors
/// If the range is empty or not finite, or the analysis fails and no value has an answer.
pub fn scan(
    range: impl RangeBounds<f64>,
    analysis: impl Fn(f64) -> Analysis,
    mut observer: impl FnMut(Progress) -> ControlFlow<()> + Send,
) -> Result<Scan> {
    let (low, high) = interval(&range, "the range")?;
    let watch =
        Watch::new(2 * STEPS + 2 + 2 * HALVINGS + SLOW_HALVINGS + THOROUGH_HALVINGS, &mut observer, Stop::default());
    let mut search = LimitSearch {
        analysis: &analysis,
        watch,
        checked: Vec::new(),
        floor: None,
        proved: None,
        refuted: None,
        error: None,
    };
    let even = (1..STEPS).rev().map(|step| step as f64 / STEPS as f64);
    let shares = even.chain((1..=STEPS as i32).map(|halvings| 0.5_f64.powi(halvings) / STEPS as f64));
    let inner =
        shares.map(|share| short(low + share * (high - low), 0.01 * share.min(1.0 / STEPS as f64) * (high - low)));
    // The last `f64` before an open end is often too close to a limit for any proof.
    let top = if range.end_bound() == Bound::Included(&high) {
        high
    } else {
        short(high - 0.5 * PRECISION * high.abs(), 0.1 * PRECISION * high.abs())
    };
    for value in std::iter::once(top.max(low)).chain(inner).chain([low]).filter(|value| (low..=high).contains(value)) {
        if search.floor.is_none() && !search.watch.is_stopped() {
            search.check(value, Report::converges_at_a_glance);
        }
    }
    if search.proved.is_some() {
        search.bisect(|answer| answer == Some(true));
    }
    search.bisect(|answer| answer != Some(false));
    search.refute_further();
    search.prove_further();

    let LimitSearch { mut checked, proved, refuted, error, watch, .. } = search;
    checked.sort_by(|left, right| left.0.total_cmp(&right.0));
    match error.filter(|_| proved.is_none() && refuted.is_none()) {
        Some(error) => Err(error),
        None => Ok(Scan { proved, refuted, checked, complete: !watch.is_stopped() }),
    }
}

/// The number with the fewest digits within `leeway` of `value`.
fn short(value: f64, leeway: f64) -> f64 {
    let rounded = (0..17).filter_map(|digits: usize| format!("{value:.digits$e}").parse::<f64>().ok());
    rounded.into_iter().find(|rounded| (rounded - value).abs() <= leeway).unwrap_or(value)
}

struct LimitSearch<'a> {
    analysis: &'a dyn Fn(f64) -> Analysis,
    watch: Watch<'a>,
    checked: Vec<(f64, Option<bool>)>,
    /// The greatest value that is proved. Where the coefficients change, it is the first that is not refuted.
    floor: Option<f64>,
    proved: Option<(f64, Report)>,
    refuted: Option<(f64, Report)>,
    /// That of the first value that failed.
    error: Option<Error>,
}

impl LimitSearch<'_> {
    fn check(&mut self, value: f64, question: fn(&Report) -> Option<bool>) -> Option<bool> {
        self.settle(value, &(self.analysis)(value), question)
    }

    fn settle(&mut self, value: f64, analysis: &Analysis, question: fn(&Report) -> Option<bool>) -> Option<bool> {
        let report = analysis.certify().map_err(|error| self.error.get_or_insert(error)).ok();
        let answer = report.as_ref().and_then(question);
        if report.as_ref().is_some_and(|report| !report.is_complete()) {
            self.watch.stop.cut();
            answer?;
        }
        self.checked.retain(|(known, _)| *known != value);
        self.checked.push((value, answer));
        // A new answer is for a value above all that are proved, and below all that are refuted.
        match answer {
            Some(true) => (self.floor, self.proved) = (Some(value), report.map(|report| (value, report))),
            Some(false) => self.refuted = report.map(|report| (value, report)),
            None if report.is_some_and(|report| report.has_changing_coefficients()) => {
                self.floor = self.floor.or(Some(value))
            }
            None => {}
        }
        self.watch.record(None);
        answer
    }

    /// Closes in on the end of the values whose answer `is_below` the edge, between the proved and the refuted.
    fn bisect(&mut self, is_below: fn(Option<bool>) -> bool) {
        for _ in 0..HALVINGS {
            let Some(floor) = self.floor else { return };
            let ceiling = self.refuted.as_ref().map_or(f64::INFINITY, |(value, _)| *value);
            let within = || self.checked.iter().filter(|(value, _)| (floor..=ceiling).contains(value));
            let low = within().filter(|(_, answer)| is_below(*answer)).map(|(value, _)| *value).fold(floor, f64::max);
            let high = within().map(|(value, _)| *value).filter(|&value| value > low).fold(f64::INFINITY, f64::min);
            if high.is_infinite() || high - low <= PRECISION * low.abs() || self.watch.is_stopped() {
                return;
            }
            self.check(short(low.midpoint(high), 0.1 * (high - low)), Report::converges_at_a_glance);
        }
    }

    /// Bisects what quadratic problems leave open with the search for other counterexamples, which is far slower.
    fn refute_further(&mut self) {
        let Some((mut low, ref report)) = self.proved else { return };
        let halvings = (SLOW_HALVINGS / report.channels()).max(2);
        let top = self.checked.iter().map(|(value, _)| *value).fold(low, f64::max);
        let mut high = self.refuted.as_ref().map_or(top, |(value, _)| *value);
        for _ in 0..halvings {
            if high - low <= 3.0 * PRECISION * low.abs() || self.watch.is_stopped() {
                return;
            }
            let value = short(low.midpoint(high), 0.1 * (high - low));
            *if self.check(value, Report::converges) == Some(false) { &mut high } else { &mut low } = value;
        }
    }

    /// Bisects what is still open with larger liftings.
    fn prove_further(&mut self) {
        let Some((mut low, _)) = self.proved else { return };
        let top = self.checked.iter().map(|(value, _)| *value).fold(low, f64::max);
        let mut high = self.refuted.as_ref().map_or(top, |(value, _)| *value);
        // A failure costs far more than a proof, so the second ends the search.
        let mut failures = 0;
        for _ in 0..THOROUGH_HALVINGS {
            if failures == 2 || high - low <= 10.0 * PRECISION * low.abs() || self.watch.is_stopped() {
                return;
            }
            let value = short(low.midpoint(high), 0.1 * (high - low));
            let answer = self.settle(value, &(self.analysis)(value).thorough(), Report::converges_at_a_glance);
            failures += usize::from(answer != Some(true));
            *if answer == Some(true) { &mut low } else { &mut high } = value;
        }
    }
}
