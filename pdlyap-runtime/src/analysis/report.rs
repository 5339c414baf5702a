//! The outcome of an analysis.

use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use pdlyap_kernel::decimal::iterations_per_digit;

use super::Analysis;
use super::advice::{Adviser, Recommendations};
use super::answer::Answer;
use super::findings::Findings;
use crate::method::Limits;
use crate::proof::{Certificate, ConvergenceCertificate, Witness};
use crate::search::QuadraticProblem;

/// Whether a method converges and how fast, with the proofs.
///
/// The linear rate is found at once. What only [`converges`](Self::converges), [`witness`](Self::witness),
/// [`answer`](Self::answer) or printing needs is found on first use, and kept.
#[derive(Clone)]
pub struct Report {
    pub(super) analysis: Analysis,
    pub(super) findings: Arc<Findings>,
    on_demand: Arc<OnDemand>,
}

#[derive(Default)]
struct OnDemand {
    worst_case: OnceLock<QuadraticProblem>,
    limits: OnceLock<Limits>,
    recommendations: OnceLock<Recommendations>,
}

impl Report {
    pub(super) fn new(analysis: Analysis, findings: Findings) -> Self {
        Self { analysis, findings: Arc::new(findings), on_demand: Arc::default() }
    }

    /// The same rate, with nothing found on first use yet. Those searches end on `request`.
    pub(crate) fn afresh(&self, request: Arc<AtomicBool>) -> Self {
        let analysis = self.analysis.clone().until(request);
        let Findings { model, certificate, diagnostics, slowest, depth, changing, .. } = &*self.findings;
        let findings =
            Findings::new(model.clone(), certificate.clone(), *diagnostics, slowest.clone(), *depth, analysis.stop());
        Self::new(analysis, findings.with(changing.clone()))
    }

    pub(crate) fn limits(&self) -> &Limits {
        self.on_demand.limits.get_or_init(|| Limits::new(&self.findings.model, Some(&self.analysis.method)))
    }

    pub(crate) fn recommendations(&self) -> &Recommendations {
        self.on_demand
            .recommendations
            .get_or_init(|| Adviser { analysis: &self.analysis, findings: &self.findings }.recommendations())
    }

    /// The state, or else the expression, that is the solution at its fixed point: `"x"`, or `"f.prox(gamma, z)"`. It tends
    /// to the solution if [`converges`](Self::converges) is `Some(true)`.
    ///
    /// Of a problem in several variables it is for the first, and the printed report has them all.
    pub fn solution(&self) -> Option<&str> {
        self.limits().first(true)
    }

    /// The same for the multiplier of a constraint, or else the dual solution for a term of Ax.
    pub fn dual_solution(&self) -> Option<&str> {
        self.limits().first(false)
    }

    /// What is proved, in a word or two.
    pub fn answer(&self) -> Answer {
        Answer::of(&self.findings)
    }

    /// `Some(true)` if the state is proved to converge, and [`solution`](Self::solution) to tend to a solution, on every
    /// finite-dimensional problem of the class that has a primal-dual one. `Some(false)` if it is proved not to, on the problem of
    /// [`witness`](Self::witness). With `None`, the printed report says what to try.
    pub fn converges(&self) -> Option<bool> {
        if self.findings.is_proved() { Some(true) } else { self.findings.is_refuted().then_some(false) }
    }

    /// [`converges`](Self::converges), without the search for a counterexample that is not quadratic.
    #[cfg(feature = "design")]
    pub(crate) fn converges_at_a_glance(&self) -> Option<bool> {
        let findings = &self.findings;
        if findings.is_proved() { Some(true) } else { findings.quadratic().refutes_convergence().then_some(false) }
    }

    #[cfg(feature = "design")]
    pub(crate) fn channels(&self) -> usize {
        self.findings.model.lfr().channels.len()
    }

    /// The rate of the witness behind the answer. Where a quadratic problem diverges, no slower one is sought.
    #[cfg(feature = "design")]
    pub(crate) fn attained(&self) -> f64 {
        self.findings.decisive().rate()
    }

    #[cfg(feature = "design")]
    pub(crate) fn has_changing_coefficients(&self) -> bool {
        self.findings.changing.is_some()
    }

    /// For a method whose coefficients change and that is not shown to diverge: a number of steps, and the factor by which the squared
    /// distance of the state grows in those on one quadratic problem. It is checked exactly and rounded down.
    pub fn growth(&self) -> Option<(usize, f64)> {
        self.findings.changing.as_ref()?.growth()
    }

    /// The proof of convergence, where there is no linear rate to prove it.
    pub fn convergence_certificate(&self) -> Option<&ConvergenceCertificate> {
        (self.rate().is_none() && self.findings.is_proved()).then(|| self.findings.convergence().as_ref().ok())?
    }

    /// The slowest problem of the class that was found, quadratic or not, checked exactly.
    pub fn witness(&self) -> &Witness {
        self.findings.witness()
    }

    /// A ρ < 1 such that ‖state − fixed point‖ ≤ c·ρᵏ on every problem of the class that has a solution. It
    /// is `Some` only if its certificate has passed the exact check.
    pub fn rate(&self) -> Option<f64> {
        self.findings.certificate.as_ref().map(Certificate::rate)
    }

    /// The rate on [`worst_case`](Self::worst_case): its spectral radius, checked exactly and rounded
    /// down. It is 0 if that check is past the limits on size.
    pub fn lower_bound(&self) -> f64 {
        self.findings.lower_bound().rate()
    }

    /// The slowest quadratic problem that the search for a linear rate found.
    pub fn worst_case(&self) -> &QuadraticProblem {
        let Findings { slowest, model, .. } = &*self.findings;
        let checked = || self.findings.lower_bound().quadratic();
        self.on_demand.worst_case.get_or_init(|| checked().unwrap_or_else(|| slowest.unchecked(model)))
    }

    /// The proof of the linear rate.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.findings.certificate.as_ref()
    }

    /// How many iterations gain a decimal digit of accuracy at the proved rate.
    pub fn iterations_per_digit(&self) -> Option<f64> {
        self.rate().map(iterations_per_digit)
    }

    /// The ℓ of the certificate.
    pub fn lifting(&self) -> Option<usize> {
        self.findings.certificate.as_ref().map(Certificate::lifting)
    }

    /// False once an [observer](Analysis::certify_with) or a [flag](Analysis::until) has ended some search early.
    pub fn is_complete(&self) -> bool {
        !self.findings.stop.has_cut()
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Report")
            .field("method", &self.findings.model.lfr().label)
            .field("rate", &self.rate())
            .field("lower_bound", &self.lower_bound())
            .field("answer", &self.answer())
            .finish_non_exhaustive()
    }
}
