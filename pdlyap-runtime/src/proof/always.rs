//! Certificates of a bound for every number of steps.

use std::fmt;
use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact;
use pdlyap_kernel::problem::Schedule;
use pdlyap_kernel::theorem::{Always, Decay, Theorem};

use super::subject::{Subject, other_kind, subject_methods};
use crate::method::Measure;

/// A proof that after every k ≥ 1 steps, a measure is at most a constant over a power of k, or times a geometric
/// sequence, times a measure of the start. That is so on every finite-dimensional problem of the class that has a primal-dual solution. It exists only if checked.
#[derive(Clone)]
pub struct AlwaysCertificate {
    pub(crate) theorem: Arc<Always>,
    subject: Subject,
}

impl AlwaysCertificate {
    pub(crate) fn new(theorem: Arc<Always>) -> Self {
        Self { subject: Subject::new(Theorem::Always(theorem.clone())), theorem }
    }

    fn from_theorem(theorem: Theorem) -> Result<Self> {
        if let Theorem::Always(always) = theorem { Ok(Self::new(always)) } else { Err(other_kind(&theorem)) }
    }

    pub(crate) fn subject(&self) -> &Subject {
        &self.subject
    }

    pub(crate) fn schedule(&self) -> &Schedule {
        self.theorem.windows().schedule()
    }

    /// The constant, rounded up.
    pub fn constant(&self) -> f64 {
        exact::above(&self.theorem.proof().constant)
    }

    /// The power, if the bound is c/(k + shift)^power. It is the nearest float to a short fraction.
    pub fn power(&self) -> Option<f64> {
        let Decay::Power { power, .. } = self.theorem.proof().pace.decay() else { return None };
        Some(exact::rounded(power))
    }

    /// The shift in that bound, likewise. It is at least 0.
    pub fn shift(&self) -> Option<f64> {
        let Decay::Power { shift, .. } = self.theorem.proof().pace.decay() else { return None };
        Some(exact::rounded(shift))
    }

    /// The factor, rounded up, if the bound is c·factorᵏ.
    pub fn factor(&self) -> Option<f64> {
        let Decay::Geometric { factor } = self.theorem.proof().pace.decay() else { return None };
        Some(exact::above(factor))
    }

    /// What is bounded after each step.
    pub fn measure(&self) -> Measure {
        Measure::of_theorem(&self.schedule().measure_calls()[1].measure, &self.subject.lfr.0)
    }

    /// What the constant multiplies, before the first step.
    pub fn relative_to(&self) -> Measure {
        Measure::of_theorem(&self.schedule().measure_calls()[0].measure, &self.subject.lfr.0)
    }

    /// The number of steps that the proof sees at once.
    pub fn lifting(&self) -> usize {
        self.theorem.windows().outline().lifting
    }
}

subject_methods!(AlwaysCertificate);

impl fmt::Debug for AlwaysCertificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("AlwaysCertificate")
            .field("label", &self.subject.lfr.0.label)
            .field("constant", &self.constant())
            .field("decay", self.theorem.proof().pace.decay())
            .finish_non_exhaustive()
    }
}
