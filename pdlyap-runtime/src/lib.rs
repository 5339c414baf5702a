//! The searches and tools of `pdlyap`. Depend on that crate, which re-exports and documents this one.
//!
//! Nothing here is trusted: a search only proposes, and `pdlyap-kernel` decides. Each folder imports only from
//! those above it, which `tests/layout.rs` of the workspace enforces:
//!
//! | folder | holds |
//! |---|---|
//! | `text` | documents, and each front end's words |
//! | `method` | the public face of a method and its classes |
//! | `run` | a method on real data |
//! | `search` | the floating-point searches for proofs and for slow problems |
//! | `proof` | the public face of a theorem: labels, files, and V along a run |
//! | `analysis` | what to search for, and the report |
//! | `design` | many analyses: tuning and sweeps |
//! | `plot` | figures |
//! | `frontend` | what the command and the Python package share |

mod analysis;
#[cfg(feature = "design")]
mod design;
#[doc(hidden)]
pub mod frontend;
mod method;
#[cfg(feature = "plot")]
pub mod plot;
mod proof;
mod run;
mod search;
mod text;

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

/// What generated code needs. It is no part of the public API.
#[doc(hidden)]
pub mod __private {
    pub use crate::analysis::{Embedded, Instance};
    pub use crate::frontend;
    pub use crate::method::{AnyMatrixClass, AnyTermClass, classes};
}
