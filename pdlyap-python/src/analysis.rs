//! The questions about one method on one class, and their reports.

use std::sync::Mutex;
use std::sync::atomic::Ordering;

use pdlyap::__private::frontend::{afresh, summary};
use pdlyap::{After, Always, ForAll};
use pyo3::prelude::*;

use crate::fault::{Result, fault};
use crate::job::{Flag, Job};
use crate::measure::Measure;
use crate::proof::{Proof, Quadratics};
use crate::text::{Document, Summary};
use crate::threads::locked;

#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Analysis(pub pdlyap::Analysis);

/// An analysis, a number of steps, and the measure of the start if one is chosen.
#[derive(FromPyObject)]
pub struct Steps(pub Analysis, pub usize, pub Option<Measure>);

impl Steps {
    pub fn until(self, stop: &Flag) -> After {
        let after = self.0.0.until(stop.clone()).after(self.1);
        self.2.into_iter().fold(after, |after, start| after.relative_to(start.0))
    }
}

/// A report that has made all its searches.
#[derive(IntoPyObject)]
pub struct Findings {
    summary: Summary,
    document: Document,
    certificate: Option<Proof>,
    witness: Option<Proof>,
}

impl From<&pdlyap::BoundReport> for Findings {
    fn from(report: &pdlyap::BoundReport) -> Self {
        Self {
            summary: Summary(summary::bound_report(report)),
            document: Document::of(report),
            certificate: report.certificate().cloned().map(pdlyap::Proof::Bound).map(Proof),
            witness: None,
        }
    }
}

#[pymethods]
impl Analysis {
    fn certify(&self) -> Result<Job> {
        let analysis = self.0.clone();
        Job::start(move |watch| {
            Ok(Report::new(analysis.until(watch.stop.clone()).certify_with(watch.observer())?, &watch.stop))
        })
    }

    fn bound(&self, steps: usize, start: Option<Measure>, measure: Measure) -> Result<Job> {
        let steps = Steps(self.clone(), steps, start);
        Job::start(move |watch| Ok(Findings::from(&steps.until(&watch.stop).bound_with(measure.0, watch.observer())?)))
    }

    fn is_subject_of(&self, proof: &Proof) -> Result<Job> {
        let analysis = self.0.clone();
        proof.ask(move |proof| Ok(proof.is_about(&analysis)))
    }

    fn always(&self, start: Option<Measure>, measure: Measure, power: Option<f64>, is_geometric: bool) -> Result<Job> {
        let analysis = self.0.clone();
        Job::start(move |watch| {
            let always = analysis.until(watch.stop.clone()).always();
            let always = start.into_iter().map(|start| start.0).fold(always, Always::relative_to);
            let always = power.into_iter().fold(always, Always::power);
            let always = if is_geometric { always.geometric() } else { always };
            let report = always.bound_with(measure.0, watch.observer())?;
            Ok(Findings {
                summary: Summary(summary::always_report(&report)),
                document: Document::of(&report),
                certificate: report.certificate().cloned().map(pdlyap::Proof::Always).map(Proof),
                witness: None,
            })
        })
    }

    fn for_all(&self, ranges: Vec<(String, f64, f64)>, is_varying: bool) -> Result<Job> {
        let analysis = self.0.clone();
        let mut ranges = ranges.into_iter().map(|(name, low, high)| (name, low..=high));
        Job::start(move |watch| {
            let (name, range) = ranges.next().ok_or_else(|| fault("internal", "a box has no side"))?;
            let first = analysis.until(watch.stop.clone()).for_all(name, range);
            let all: ForAll = ranges.fold(first, |all, (name, range)| all.for_all(name, range));
            let report = if is_varying { all.varying() } else { all }.certify_with(watch.observer())?;
            Ok(Findings {
                summary: Summary(summary::range_report(&report)),
                document: Document::of(&report),
                certificate: report.certificate().cloned().map(pdlyap::Proof::Range).map(Proof),
                witness: report.witness().cloned().map(pdlyap::Proof::Witness).map(Proof),
            })
        })
    }
}

/// A report searches on first use. One of those searches that is stopped is forgotten, so that it can be asked again.
#[pyclass(frozen)]
pub struct Report {
    /// With the flag that its searches end on.
    current: Mutex<(pdlyap::Report, Flag)>,
    /// Whether the search for a rate ran to its end. If not, the report stays as it is.
    #[pyo3(get)]
    is_complete: bool,
    #[pyo3(get)]
    rate: Option<f64>,
    #[pyo3(get)]
    lifting: Option<usize>,
    #[pyo3(get)]
    iterations_per_digit: Option<f64>,
}

impl Report {
    pub fn new(report: pdlyap::Report, stop: &Flag) -> Self {
        Self {
            is_complete: report.is_complete(),
            rate: report.rate(),
            lifting: report.lifting(),
            iterations_per_digit: report.iterations_per_digit(),
            current: Mutex::new((report, stop.clone())),
        }
    }

    fn ask<T>(&self, question: fn(&pdlyap::Report) -> T) -> Result<Job>
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        let mut current = locked(&self.current);
        if current.1.load(Ordering::Relaxed) {
            let stop = Flag::default();
            *current = (if self.is_complete { afresh(&current.0, stop.clone()) } else { current.0.clone() }, stop);
        }
        let (report, stop) = current.clone();
        Job::until(stop, move |_| Ok(question(&report)))
    }
}

#[pymethods]
impl Report {
    fn certificate(&self) -> Option<Proof> {
        locked(&self.current).0.certificate().cloned().map(pdlyap::Proof::Rate).map(Proof)
    }

    fn converges(&self) -> Result<Job> {
        self.ask(pdlyap::Report::converges)
    }

    fn answer(&self) -> Result<Job> {
        self.ask(|report| report.answer().to_string())
    }

    fn lower_bound(&self) -> Result<Job> {
        self.ask(pdlyap::Report::lower_bound)
    }

    fn growth(&self) -> Result<Job> {
        self.ask(pdlyap::Report::growth)
    }

    fn solutions(&self) -> Result<Job> {
        self.ask(|report| [report.solution(), report.dual_solution()].map(|text| text.map(str::to_owned)))
    }

    fn worst_case(&self) -> Result<Job> {
        self.ask(|report| Quadratics::from(report.worst_case()))
    }

    fn witness(&self) -> Result<Job> {
        self.ask(|report| Proof(pdlyap::Proof::Witness(report.witness().clone())))
    }

    fn convergence_certificate(&self) -> Result<Job> {
        self.ask(|report| report.convergence_certificate().cloned().map(pdlyap::Proof::Convergence).map(Proof))
    }

    fn document(&self) -> Result<Job> {
        self.ask(Document::of)
    }
}
