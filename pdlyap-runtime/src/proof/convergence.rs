//! Certificates of convergence with no linear rate.

use std::fmt;
use std::sync::{Arc, OnceLock};

use pdlyap_kernel::decimal::digits_above;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{self, Rational};
use pdlyap_kernel::theorem::{Convergence, Theorem};

use super::labels::{Numbers, lyapunov_methods};
use super::subject::{Subject, other_kind, subject_methods};
use crate::search::simplify::ceiling;

/// A proof that a method converges, on every finite-dimensional problem of the class that has a primal-dual solution.
/// It exists only if checked. Printing it says what tends to the solution.
///
/// It holds a Lyapunov function V that never rises. `{}` prints what is proved, and `{:#}` adds the proof.
#[derive(Clone)]
pub struct ConvergenceCertificate {
    pub(crate) theorem: Arc<Convergence>,
    subject: Subject,
    /// A κ with V ≤ κ‖state − fixed point‖², found and checked on first use.
    ceiling: Arc<OnceLock<Option<Rational>>>,
}

impl ConvergenceCertificate {
    pub(crate) fn new(theorem: impl Into<Arc<Convergence>>) -> Self {
        let theorem = theorem.into();
        Self { subject: Subject::new(Theorem::Convergence(theorem.clone())), theorem, ceiling: Arc::default() }
    }

    fn from_theorem(theorem: Theorem) -> Result<Self> {
        if let Theorem::Convergence(theorem) = theorem { Ok(Self::new(theorem)) } else { Err(other_kind(&theorem)) }
    }

    pub(crate) fn subject(&self) -> &Subject {
        &self.subject
    }

    pub(super) fn numbers(&self) -> Numbers<'_> {
        let theorem = &self.theorem;
        Numbers {
            interpolation: theorem.interpolation(),
            lyapunov: &theorem.proof().lyapunov,
            floor: theorem.floor(),
            gap_calls: &theorem.proof().gap_calls,
        }
    }

    /// The c for which the sum over all iterations of ‖state⁺ − state‖² is at most c·V(start). So the least of the
    /// first k is at most c·V(start)/k.
    pub fn step_constant(&self) -> f64 {
        exact::above(&self.theorem.proof().step_constant)
    }

    /// The c for which the Lagrangian gap at the averages of the first k points is at most c·V(start)/k.
    ///
    /// That gap is Σ f(x̄) − f(x\*) − ⟨g\*, x̄ − x\*⟩ over the functions. Each x̄ is the average of the points at which
    /// one call has evaluated f, and g\* is the subgradient of f at the solution around which V is taken.
    ///
    /// If f is called more than once in a step, printing the proof says which calls will do. If none will, this is infinite.
    pub fn gap_constant(&self) -> f64 {
        if self.theorem.bounds_gap() { exact::above(&self.theorem.proof().gap_constant) } else { f64::INFINITY }
    }

    /// The c for which the least ‖state⁺ − state‖² of the first k is at most c·d²/k, where d is the distance from the start to
    /// the fixed point of any solution. If the start is prescribed, that point must have the quantities that the method conserves
    /// from such a start. It is infinite if V is not shown to be below a multiple of d².
    ///
    /// That multiple is sought on first use, and checked exactly. A [thorough](crate::Analysis::thorough) analysis makes c small.
    pub fn step_bound(&self) -> f64 {
        self.in_distance(&self.theorem.proof().step_constant)
    }

    /// The same for the gap of [`gap_constant`](Self::gap_constant), around the solution of that fixed point.
    pub fn gap_bound(&self) -> f64 {
        if self.theorem.bounds_gap() { self.in_distance(&self.theorem.proof().gap_constant) } else { f64::INFINITY }
    }

    pub(crate) fn has_preimages(&self) -> bool {
        !self.theorem.interpolation().window().extras.preimages.is_empty()
    }

    fn in_distance(&self, constant: &Rational) -> f64 {
        let ceiling = self.ceiling.get_or_init(|| ceiling(&self.theorem).map(|ceiling| ceiling.constant));
        ceiling.as_ref().map_or(f64::INFINITY, |ceiling| exact::above(&(ceiling * constant)))
    }

    /// A line of a report, if there is a bound in the distance.
    pub(crate) fn bounds_in_words(&self) -> Option<String> {
        let [step, gap] =
            [self.step_bound(), self.gap_bound()].map(|bound| bound.is_finite().then(|| digits_above(bound, 3)));
        let gap = gap
            .filter(|_| !self.subject.lfr.0.vocabulary().is_inclusion())
            .map(|gap| format!(" and {gap}·d²/k for the gap"));
        let kept = if self.subject.lfr.0.start.is_some() { " that has what the start conserves" } else { "" };
        Some(format!(
            "{}·d²/k for the step{}, with d the distance from the start to the fixed point of a solution{kept}",
            step?,
            gap.unwrap_or_default()
        ))
    }
}

subject_methods!(ConvergenceCertificate);
lyapunov_methods!(ConvergenceCertificate);

impl fmt::Debug for ConvergenceCertificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("ConvergenceCertificate").field("label", &self.subject.lfr.0.label).finish_non_exhaustive()
    }
}
