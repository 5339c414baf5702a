//! Witnesses: one problem of the class, and the rate that the method is proved to have on it.

use std::fmt;
use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact;
use pdlyap_kernel::theorem::{self, Theorem};

use super::subject::{Subject, other_kind, subject_methods};

/// A problem of the class, with a start from which the method is no faster than [`rate`](Self::rate). It exists only
/// if checked. Its solution is zero, and so is its b.
#[derive(Clone)]
pub struct Witness {
    pub(crate) theorem: Arc<theorem::Witness>,
    subject: Subject,
}

impl Witness {
    pub(crate) fn new(theorem: impl Into<Arc<theorem::Witness>>) -> Self {
        let theorem = theorem.into();
        Self { subject: Subject::new(Theorem::Witness(theorem.clone())), theorem }
    }

    fn from_theorem(theorem: Theorem) -> Result<Self> {
        if let Theorem::Witness(theorem) = theorem { Ok(Self::new(theorem)) } else { Err(other_kind(&theorem)) }
    }

    pub(crate) fn subject(&self) -> &Subject {
        &self.subject
    }

    /// A ρ such that ‖state‖ is not O(rᵏ) for any r < ρ. It is rounded down, and is 0 if no problem could be checked
    /// within the limits on size.
    pub fn rate(&self) -> f64 {
        exact::below(self.theorem.rate())
    }

    /// Whether the run does not tend to a solution: the states grow, circle for ever, or tend to a wrong point.
    pub fn refutes_convergence(&self) -> bool {
        self.theorem.refutes()
    }
}

subject_methods!(Witness);

impl fmt::Debug for Witness {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Witness")
            .field("label", &self.subject.lfr.0.label)
            .field("rate", &self.rate())
            .finish_non_exhaustive()
    }
}
