//! Certificates of a bound after N steps.

use std::fmt;
use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{self, rational};
use pdlyap_kernel::problem::Schedule;
use pdlyap_kernel::theorem::{Bound, Theorem, Worst};

use super::Trajectory;
use super::subject::{Subject, other_kind, subject_methods};
use crate::method::Measure;
use crate::search::bound::TIGHT;

/// A proof that after some steps, a measure is at most a constant times a measure of the start, on every finite-dimensional
/// problem of the class that has a primal-dual solution. It exists only if checked.
///
/// `{}` prints what is proved, and `{:#}` adds the coefficients of every step.
#[derive(Clone)]
pub struct BoundCertificate {
    pub(crate) theorem: Arc<Bound>,
    pub(crate) worst: Option<Worst>,
    subject: Subject,
}

impl BoundCertificate {
    pub(crate) fn new(theorem: Arc<Bound>, worst: Option<Worst>) -> Self {
        Self { subject: Subject::new(Theorem::Bound(theorem.clone(), worst.clone())), theorem, worst }
    }

    fn from_theorem(theorem: Theorem) -> Result<Self> {
        if let Theorem::Bound(bound, worst) = theorem { Ok(Self::new(bound, worst)) } else { Err(other_kind(&theorem)) }
    }

    pub(crate) fn subject(&self) -> &Subject {
        &self.subject
    }

    pub(crate) fn schedule(&self) -> &Schedule {
        self.theorem.chain().schedule()
    }

    /// The constant, rounded up.
    pub fn value(&self) -> f64 {
        exact::above(self.theorem.constant())
    }

    /// N.
    pub fn steps(&self) -> usize {
        self.schedule().count()
    }

    /// What is bounded after the last step.
    pub fn measure(&self) -> Measure {
        Measure::of_theorem(&self.schedule().measure_calls()[1].measure, &self.subject.lfr.0)
    }

    /// What the constant multiplies, before the first step.
    pub fn relative_to(&self) -> Measure {
        Measure::of_theorem(&self.schedule().measure_calls()[0].measure, &self.subject.lfr.0)
    }

    /// The number of steps that each link of the proof sees at once. If that is N, it is the whole problem.
    pub fn lifting(&self) -> usize {
        self.theorem.chain().layout().lifting
    }

    /// The ratio of the two measures on the [`worst_case`](Self::worst_case), rounded down. No true bound is less.
    pub fn attained(&self) -> Option<f64> {
        self.worst.as_ref().map(|worst| exact::below(worst.ratio()))
    }

    /// Whether it is proved that no true bound is less by more than a relative 10⁻⁴.
    pub fn is_tight(&self) -> bool {
        let least = rational(1.0 - TIGHT).map(|share| share * self.theorem.constant());
        least.is_ok_and(|least| least.is_zero() || self.worst.as_ref().is_some_and(|worst| *worst.ratio() >= least))
    }

    /// The slowest problem that was found, and the run on it.
    pub fn worst_case(&self) -> Option<Trajectory> {
        match self.worst.as_ref()? {
            Worst::Interpolated(attainment) => Trajectory::attained(attainment).ok(),
            Worst::Explicit(run) => Trajectory::of_run(run).ok(),
        }
    }
}

subject_methods!(BoundCertificate);

impl fmt::Debug for BoundCertificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("BoundCertificate")
            .field("label", &self.subject.lfr.0.label)
            .field("value", &self.value())
            .finish_non_exhaustive()
    }
}
