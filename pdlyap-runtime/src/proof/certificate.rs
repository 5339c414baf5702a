//! Certificates of a linear rate.

use std::fmt;
use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact;
use pdlyap_kernel::theorem::{LinearRate, Theorem};
use pdlyap_kernel::window::Formulation;

use super::labels::{Numbers, lyapunov_methods};
use super::subject::{Subject, other_kind, subject_methods};

/// A proof that a method converges at a rate on a class of problems. It exists only if checked.
///
/// It holds a Lyapunov function V = Σ Pᵢⱼ⟨zᵢ, zⱼ⟩ + Σ pᵢEᵢ, and the multipliers that show V⁺ ≤ ρ²V and
/// V > 0. `{}` prints what is proved, and `{:#}` adds the proof.
#[derive(Clone)]
pub struct Certificate {
    pub(super) theorem: Arc<LinearRate>,
    subject: Subject,
}

impl Certificate {
    pub(crate) fn new(theorem: impl Into<Arc<LinearRate>>) -> Self {
        let theorem = theorem.into();
        Self { subject: Subject::new(Theorem::Rate(theorem.clone())), theorem }
    }

    pub(super) fn from_theorem(theorem: Theorem) -> Result<Self> {
        if let Theorem::Rate(theorem) = theorem { Ok(Self::new(theorem)) } else { Err(other_kind(&theorem)) }
    }

    pub(crate) fn subject(&self) -> &Subject {
        &self.subject
    }

    pub(super) fn numbers(&self) -> Numbers<'_> {
        Numbers {
            interpolation: self.theorem.interpolation(),
            lyapunov: self.theorem.lyapunov(),
            floor: self.theorem.floor(),
            gap_calls: &[],
        }
    }

    /// The proved rate ρ.
    pub fn rate(&self) -> f64 {
        exact::above(self.theorem.rate())
    }

    /// The family that V is from.
    pub fn formulation(&self) -> Formulation {
        self.theorem.interpolation().window().formulation
    }
}

subject_methods!(Certificate);
lyapunov_methods!(Certificate);

impl fmt::Debug for Certificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Certificate")
            .field("label", &self.subject.lfr.0.label)
            .field("rate", &self.rate())
            .finish_non_exhaustive()
    }
}
