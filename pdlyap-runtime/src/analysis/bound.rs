//! A bound after N steps: what is asked, and the report.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use pdlyap_kernel::error::{Error, Result, invalid};
use pdlyap_kernel::problem::Schedule;
use pdlyap_kernel::window::Formulation;

use super::Analysis;
use super::wording::{IS_PROVED, NOT_ATTAINED};
use crate::method::{Measure, Names, diagnosed};
use crate::proof::{BoundCertificate, Trajectory, describe_schedule, spelled};
use crate::search::bound::{BoundSearch, MOST_STEPS, NoBound};
use crate::search::{Monitor, Progress, Watch};
use crate::text::{Dialect, Document, Request, Worded};

/// An analysis of a fixed number of steps.
#[derive(Clone, Debug)]
#[must_use = "it does nothing until `bound` is called"]
pub struct After {
    pub(crate) analysis: Analysis,
    steps: usize,
    start: Option<Measure>,
}

/// What is proved about a measure after some steps. Printing it gives the bound, or the reason why there is none.
#[derive(Clone, Debug)]
pub struct BoundReport {
    pub(crate) after: After,
    schedule: Arc<Schedule>,
    outcome: std::result::Result<BoundCertificate, NoBound>,
    is_complete: bool,
    /// Whether a longer window was left out for its cost.
    may_gain: bool,
}

impl Analysis {
    /// Asks about the state after `steps` iterations, at most 2000. The coefficients of the method may change.
    pub fn after(&self, steps: usize) -> After {
        After { analysis: self.clone(), steps, start: None }
    }

    /// The steps of this method, with a measure of the start and one of the end.
    pub(super) fn schedule(&self, steps: usize, start: Option<&Measure>, end: &Measure) -> Result<Arc<Schedule>> {
        let lfrs = self.method.steps(steps)?;
        let first = lfrs[0].clone();
        let matrix = self.matrices.first().copied();
        let measures = Names { method: &self.method, lfr: &first, matrix, horizon: Some(steps) }.resolve(start, end)?;
        let schedule = Schedule::new(lfrs, steps, &self.functions, &self.matrices, measures);
        schedule.map(Arc::new).map_err(|error| diagnosed(error, &first, matrix))
    }
}

impl After {
    /// Sets the measure of the start, which the bound multiplies. Unset, it is the distance of the states with no `#[start]`.
    pub fn relative_to(self, start: Measure) -> Self {
        Self { start: Some(start), ..self }
    }

    /// Goes on until a problem attains the bound to a relative 10⁻⁴, with the whole problem up to 50 steps, and with longer windows than
    /// the default has past that. This may take minutes.
    pub fn thorough(self) -> Self {
        Self { analysis: self.analysis.thorough(), ..self }
    }

    /// Finds the least c that can be proved with `measure` ≤ c·start after the last step.
    ///
    /// # Errors
    /// For bad input, which includes a method whose steps share no fixed point at the solution. A measure that is unbounded gives a
    /// report with no value.
    pub fn bound(&self, measure: Measure) -> Result<BoundReport> {
        self.bound_with(measure, |_| ControlFlow::Continue(()))
    }

    /// [`bound`](Self::bound), calling `observer` after each step of the solver. If that breaks, the best bound so far is
    /// checked and reported.
    ///
    /// # Errors
    /// As for [`bound`](Self::bound).
    pub fn bound_with(
        &self,
        measure: Measure,
        mut observer: impl FnMut(Progress) -> ControlFlow<()> + Send,
    ) -> Result<BoundReport> {
        let schedule = self.schedule(&measure)?;
        let watch = Watch::new(MOST_STEPS, &mut observer, self.analysis.stop());
        let (worst, may_gain, found) = self.search(&schedule, &measure, &watch, |mut search| {
            search.reduce(&watch.stop);
            let worst = search.close_in(self.analysis.thorough, self.analysis.lifting.is_some());
            (worst, search.may_gain, search.finish())
        });
        let outcome = match found {
            Err(NoBound::Refused(error)) => return Err(error),
            outcome => outcome.map(|bound| BoundCertificate::new(bound.into(), worst)),
        };
        Ok(BoundReport { after: self.clone(), schedule, outcome, is_complete: !watch.stop.has_cut(), may_gain })
    }

    fn schedule(&self, measure: &Measure) -> Result<Arc<Schedule>> {
        match (self.analysis.lifting, self.analysis.formulation) {
            (Some(0), _) => Err(Error::ZeroLifting),
            (_, Formulation::Standard) => self.analysis.schedule(self.steps, self.start.as_ref(), measure),
            _ => Err(invalid("a bound after some steps", "needs the default formulation")),
        }
    }

    /// Runs the default search, and hands it to `conclude`.
    fn search<T>(
        &self,
        schedule: &Arc<Schedule>,
        measure: &Measure,
        monitor: &dyn Monitor,
        conclude: impl FnOnce(BoundSearch<'_>) -> T,
    ) -> T {
        let shorter = |steps: usize| self.analysis.schedule(steps, self.start.as_ref(), measure).ok();
        let mut search = BoundSearch::new(schedule, &shorter, monitor);
        match self.analysis.lifting {
            Some(lifting) => search.fixed(lifting),
            None => search.automatic(),
        }
        conclude(search)
    }

    /// The default search, whatever has been asked of this one.
    #[cfg(feature = "design")]
    pub(crate) fn unstoppable(self) -> Self {
        Self { analysis: Analysis { request: None, thorough: false, ..self.analysis }, ..self }
    }

    /// The measures of the start and of the end, in words.
    pub(crate) fn measures(&self, measure: &Measure) -> Result<[String; 2]> {
        self.schedule(measure).map(|schedule| spelled(&schedule))
    }

    /// The bound of the default search, with no exact check.
    #[cfg(feature = "design")]
    pub(crate) fn estimate(&self, measure: &Measure) -> Result<Option<f64>> {
        Ok(self.search(&self.schedule(measure)?, measure, &self.analysis.stop(), |search| search.estimate()))
    }
}

impl BoundReport {
    /// The least c that was proved with measure ≤ c·start, rounded up. It is `None` if no bound was found.
    pub fn value(&self) -> Option<f64> {
        self.certificate().map(BoundCertificate::value)
    }

    /// N.
    pub fn steps(&self) -> usize {
        self.schedule.count()
    }

    /// The proof of the [`value`](Self::value).
    pub fn certificate(&self) -> Option<&BoundCertificate> {
        self.outcome.as_ref().ok()
    }

    /// The ratio that the [`worst_case`](Self::worst_case) attains, rounded down. No true bound is less.
    pub fn attained(&self) -> Option<f64> {
        self.certificate()?.attained()
    }

    /// Whether it is proved that no true bound is less by more than a relative 10⁻⁴.
    pub fn is_tight(&self) -> bool {
        self.certificate().is_some_and(BoundCertificate::is_tight)
    }

    /// The slowest problem that was found, and the run on it.
    pub fn worst_case(&self) -> Option<Trajectory> {
        self.certificate()?.worst_case()
    }

    /// False if a search was stopped early. The value is then proved all the same, but may not be the least.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    fn reason(&self, cause: &NoBound, dialect: Dialect) -> String {
        let [start, end] = spelled(&self.schedule);
        match cause {
            NoBound::Infinite(reason) => {
                format!("A gap is unbounded where its point can be infeasible. Here {reason}.")
            }
            NoBound::Uncontrolled => format!(
                "It may be unbounded, since {start} can be zero at the start while something that {end} depends on is not. Put \
                 every state that matters into {}, and note that a gap bounds a distance only with strong convexity.",
                dialect.spell(Request::RelativeTo)
            ),
            NoBound::Overflow => {
                "The numbers of the search grow past 1e60, as they do for a method that diverges.".to_owned()
            }
            NoBound::Stopped => "The search was stopped before it had one.".to_owned(),
            NoBound::Unsolved => format!(
                "The solver found no proof. The measure may be unbounded relative to {start}, or a longer window may be needed, as with {}.",
                dialect.spell(Request::Thorough)
            ),
            NoBound::Refused(error) => format!("{error}."),
        }
    }
}

/// The first lines of a report that has a bound.
pub(super) fn proved_bound(claim: &str, label: &str) -> Document {
    let mut document = Document::new(format!("{claim}."));
    document.sentence(IS_PROVED);
    document.entry("method", label);
    document
}

impl Worded for BoundReport {
    fn document(&self, dialect: Dialect) -> Document {
        let label = &self.schedule.model().lfr().label;
        let certificate = match &self.outcome {
            Ok(certificate) => certificate,
            Err(cause) => {
                let plural = if self.steps() == 1 { "" } else { "s" };
                let end = &spelled(&self.schedule)[1];
                let mut document = Document::new(format!("No bound on {end} after {} step{plural}.", self.steps()));
                document.sentence(self.reason(cause, dialect));
                document.entry("method", label);
                describe_schedule(&mut document, &self.schedule);
                return document;
            }
        };
        let mut document = proved_bound(&certificate.claim(), label);
        certificate.describe(&mut document);
        if self.may_gain && !certificate.is_tight() {
            let longer = dialect.spell(Request::Lifting(certificate.lifting() + 1));
            document.entry(
                "open",
                format!("a longer window may prove less, and was left out for its cost; {longer} is the next"),
            );
        }
        if !self.is_complete {
            document.entry("stopped", "the search was cut short, so a smaller bound may be provable");
        } else if !certificate.is_tight() {
            if certificate.attained().is_none() {
                document.entry("worst case", NOT_ATTAINED);
            }
            if !self.after.analysis.thorough {
                document.entry(
                    "open",
                    format!("{} seeks a worse problem and a smaller bound", dialect.spell(Request::Thorough)),
                );
            }
        }
        document
    }
}

impl fmt::Display for BoundReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.document(Dialect::Rust).fmt(out)
    }
}
