//! The searches and tools of `pdlyap`. Depend on that crate, which re-exports and documents this one.
//!
//! Nothing here is trusted: a search only proposes, and `pdlyap-kernel` decides. Each folder imports only from
//! those above it, which `tests/layout.rs` of the workspace enforces:
//!
//! | folder | holds |
//! |---|---|
//! | `method` | the public face of a method and its classes |
//! | `run` | a method on real data |
//! | `search` | the floating-point searches for proofs and for slow problems |
//! | `proof` | the public face of a theorem: labels, files, and V along a run |
//! | `analysis` | what to search for, and the report |
//! | `design` | many analyses: tuning and sweeps |
//! | `plot` | figures |

mod analysis;
#[cfg(feature = "design")]
mod design;
mod method;
#[cfg(feature = "plot")]
pub mod plot;
mod proof;
mod run;
mod search;

pub use nalgebra;
#[cfg(feature = "sparse")]
pub use nalgebra_sparse;
pub use pdlyap_kernel::error::Error;
pub use pdlyap_kernel::method::Oracle;
pub use pdlyap_kernel::window::Formulation;

pub use self::analysis::{After, Always, AlwaysReport, Analysis, Answer, BoundReport, ForAll, RangeReport, Report};
#[cfg(feature = "design")]
pub use self::design::{
    Axis, BoundCurve, CurvePoint, StepLimit, Sweep, SweepPoint, Tuned, curve, curve_with, step_limit, step_limit_with,
    sweep, sweep_with, tune, tune_bound, tune_bound_with, tune_with,
};
pub use self::method::classes::*;
pub use self::method::{Lfr, Measure, Operator, PaperForm, SymbolicLfr};
pub use self::proof::{
    AlwaysCertificate, BoundCertificate, Certificate, ConditionMultipliers, ConvergenceCertificate, LabelledMatrix,
    Lyapunov, Proof, RangeCertificate, Sample, Trajectory, Witness,
};
pub use self::run::{Run, Solution, State, States, Term};
pub use self::search::{Progress, Quadratic, QuadraticProblem};

/// What generated code, the `pdlyap` command and the Python package need. It is no part of the public API.
#[doc(hidden)]
pub mod __private {
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use pdlyap_kernel::theorem::Theorem;

    pub use crate::analysis::{Advice, Dialect, Embedded, Instance, Setting, Worded, same_family};
    #[cfg(feature = "design")]
    pub use crate::design::{Scan, answer_in_words, axis_columns, is_curve, is_sweep, scan};
    pub use crate::method::{AnyMatrixClass, AnyTermClass, Limits, classes};
    #[cfg(feature = "plot")]
    pub use crate::plot::canvas::is_figure;
    pub use crate::proof::{is_latex_proof, storage};

    pub fn theorem_of(proof: &crate::Proof) -> &Theorem {
        &proof.subject().theorem
    }

    pub fn proof_of(theorem: Theorem) -> Result<crate::Proof, crate::Error> {
        crate::Proof::from_theorem(theorem)
    }

    /// Those of the start and of the end, in words.
    #[cfg(feature = "design")]
    pub fn measures(after: &crate::After, measure: &crate::Measure) -> Result<[String; 2], crate::Error> {
        after.measures(measure)
    }

    pub fn advice(report: &crate::Report) -> &[Advice] {
        &report.recommendations().advice
    }

    pub fn limits(report: &crate::Report) -> &Limits {
        report.limits()
    }

    /// Only for a report whose search for a rate ran to its end.
    pub fn afresh(report: &crate::Report, request: Arc<AtomicBool>) -> crate::Report {
        report.afresh(request)
    }

    pub fn watched<'a>(mut run: crate::Run<'a>, watch: impl Fn() -> Result<(), crate::Error> + 'a) -> crate::Run<'a> {
        run.watch = Some(std::rc::Rc::new(watch));
        run
    }
}
