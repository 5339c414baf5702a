//! The searches. They work in floating point, and hand what they find to the kernel's checks.
//!
//! Each folder imports only from those above it:
//!
//! | folder | holds |
//! |---|---|
//! | `shared` | the rule of cost against gain, stopping, and natural units |
//! | `quadratic` | the searches for slow problems that have a formula, most of them quadratic |
//! | `orbit` | the search for a slow problem that is not quadratic |
//! | `path` | the search for a run that cycles or drifts |
//! | `rate` | the search for a linear rate |
//! | `lmi` | the LMI of any conditions, its facial reduction and its rounding, for all below |
//! | `convergence` | the search for a proof of convergence with no linear rate |
//! | `simplify` | the search for a short proof |
//! | `bound` | the search for a bound after N steps, and for a problem that attains it |
//! | `always` | the search for a bound that holds for every k |
//! | `family` | the search for a proof about a range of parameters |

pub mod always;
pub mod bound;
mod convergence;
pub mod family;
mod lmi;
mod orbit;
mod path;
mod quadratic;
mod rate;
mod shared;
pub mod simplify;

pub use self::convergence::{Depth, Obstacle, prove_convergence};
pub use self::orbit::OrbitSearch;
pub use self::path::never_settling;
pub use self::quadratic::{
    LowerBound, Quadratic, QuadraticProblem, Slowest, diverging_in_space, explicit_problem, growth, matrix_along,
    slowest_of_step,
};
pub use self::rate::{Diagnostics, LiftingSearch, Outlook, is_synthesisable, prove_rate, synthesise};
#[cfg(feature = "design")]
pub use self::rate::{LmiSize, Rivals};
pub use self::shared::cost::USUAL_LIFTING;
pub use self::shared::failure::Failure;
#[cfg(feature = "design")]
pub use self::shared::halton;
#[cfg(feature = "design")]
pub use self::shared::progress::Observer;
pub use self::shared::progress::{Monitor, Progress, Stop, Watch};
pub use self::shared::{STAGNANT, tolerance};
