//! A bound for every number of steps: what is asked, and the report.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use pdlyap_kernel::error::{Error, Result};
use pdlyap_kernel::exact::Domain;
use pdlyap_kernel::problem::{Course, Schedule};
use pdlyap_kernel::theorem::EveryKWindows;

use super::Analysis;
use super::bound::proved_bound;
use crate::method::{Measure, diagnosed};
use crate::proof::{AlwaysCertificate, describe_schedule, spelled};
use crate::search::family::{candidates, prove_always};
use crate::search::{Monitor, Progress, Watch};
use crate::text::{Dialect, Document, Request, Worded};

/// An analysis of every number of steps at once.
#[derive(Clone, Debug)]
#[must_use = "it does nothing until `bound` is called"]
pub struct Always {
    analysis: Analysis,
    start: Option<Measure>,
}

/// What is proved about a measure after any number of steps. Printing it gives the bound, or the reason why there is none.
#[derive(Clone, Debug)]
pub struct AlwaysReport {
    label: String,
    /// Some first steps, unless they could not be made.
    schedule: Option<Arc<Schedule>>,
    certificate: Option<AlwaysCertificate>,
    obstacle: Option<String>,
    is_thorough: bool,
    is_complete: bool,
}

impl Analysis {
    /// Asks about the state after every number of steps k. The coefficients of the method may be rational functions of k.
    pub fn always(&self) -> Always {
        Always { analysis: self.clone(), start: None }
    }
}

impl Always {
    /// Sets the measure of the start, which the bound multiplies. Unset, it is the distance of the states with no `#[start]`.
    pub fn relative_to(self, start: Measure) -> Self {
        Self { start: Some(start), ..self }
    }

    /// Also tries longer windows and higher degrees, and keeps the least constant of them all. This may take minutes.
    pub fn thorough(self) -> Self {
        Self { analysis: self.analysis.thorough(), ..self }
    }

    /// Finds a c with `measure` ≤ c·start/k^power after every k ≥ 1 steps, for the greater power of 1 and 2 that can be proved.
    ///
    /// # Errors
    /// For bad input, which includes a coefficient that is no rational function of k, and steps that share no fixed point at the solution.
    /// A measure that falls too slowly gives a report with no constant.
    pub fn bound(&self, measure: Measure) -> Result<AlwaysReport> {
        self.bound_with(measure, |_| ControlFlow::Continue(()))
    }

    /// [`bound`](Self::bound), calling `observer` after each LMI. If that breaks, the best bound so far is reported.
    ///
    /// # Errors
    /// As for [`bound`](Self::bound).
    pub fn bound_with(
        &self,
        measure: Measure,
        mut observer: impl FnMut(Progress) -> ControlFlow<()> + Send,
    ) -> Result<AlwaysReport> {
        let analysis = &self.analysis;
        let family = self.analysis.family((vec!["k".to_owned()], Domain::half_line(), Course::Counting))?;
        let first = family.model().lfr();
        let measures =
            [self.start.as_ref().unwrap_or(&Measure::of_free_states(first)).resolve(first)?, measure.resolve(first)?];
        let candidates = candidates(analysis.lifting, analysis.thorough);
        let watch = Watch::new(candidates.len(), &mut observer, analysis.stop());
        let schedule =
            family.first_steps(measures.clone()).map_err(|error| diagnosed(error, first, family.model().matrix()));
        let windows = |lifting: usize| EveryKWindows::new(&family, measures.clone(), lifting);
        let found = schedule.clone().and_then(|_| prove_always(&candidates, &windows, analysis.thorough, &watch));
        let (theorem, obstacle) = match found {
            Ok(Ok(theorem)) => (Some(theorem), None),
            Ok(Err(failure)) => (None, failure.hides_a_proof().then(|| format!("One may exist, but {failure}."))),
            Err(Error::CertificateRejected { condition, .. }) => {
                (None, Some(format!("None was sought, since {condition}.")))
            }
            Err(error) => return Err(error),
        };
        Ok(AlwaysReport {
            label: first.label.clone(),
            schedule: schedule.ok(),
            certificate: theorem.map(|theorem| AlwaysCertificate::new(theorem.into())),
            obstacle,
            is_thorough: analysis.thorough,
            is_complete: !watch.is_stopped(),
        })
    }
}

impl AlwaysReport {
    /// The c that was proved with measure ≤ c·start/k^power, rounded up. It is `None` if no bound was found.
    pub fn constant(&self) -> Option<f64> {
        self.certificate().map(AlwaysCertificate::constant)
    }

    /// The power of k in that bound, which is 1 or 2.
    pub fn power(&self) -> Option<u32> {
        self.certificate().map(AlwaysCertificate::power)
    }

    /// The proof of the bound.
    pub fn certificate(&self) -> Option<&AlwaysCertificate> {
        self.certificate.as_ref()
    }

    /// False if the search was stopped early. A bound is then proved all the same, but a better one may be provable.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}

impl Worded for AlwaysReport {
    fn document(&self, dialect: Dialect) -> Document {
        if let Some(certificate) = &self.certificate {
            let mut document = proved_bound(&certificate.claim(), &self.label);
            certificate.describe(&mut document);
            if !self.is_complete {
                document.entry("stopped", "the search was cut short, so a better bound may be provable");
            }
            return document;
        }
        let measure =
            self.schedule.as_ref().map(|schedule| format!(" on {}", spelled(schedule)[1])).unwrap_or_default();
        let mut document = Document::new(format!("No bound{measure} that falls as 1/k or 1/k² was found."));
        let no_proof = "The measure may fall more slowly, or no proof of it may be a polynomial of a low degree in k.";
        document.sentence(match &self.obstacle {
            Some(obstacle) => format!("{obstacle} A bound after a number of steps may still be found."),
            None if !self.is_complete => "The search was stopped before it had one.".to_owned(),
            None if self.is_thorough => no_proof.to_owned(),
            None => format!("{no_proof} The longer search of {} has not been tried.", dialect.spell(Request::Thorough)),
        });
        document.entry("method", &self.label);
        if let Some(schedule) = &self.schedule {
            describe_schedule(&mut document, schedule);
        }
        document
    }
}

impl fmt::Display for AlwaysReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.document(Dialect::Rust).fmt(out)
    }
}
