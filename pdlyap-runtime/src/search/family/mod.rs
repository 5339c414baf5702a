//! The search for a proof whose numbers are polynomials.
//!
//! A theorem's demands give the `atoms`, which are the unknowns of a proof at one value. Each atom times each monomial is an unknown of the
//! `lmi`. What must vanish in it, along the `resting` windows or by `narrowing`, is solved exactly by `elimination`, and the `program` maximises the margin
//! of the rest. That serves a `patch` of a range, with which `cover` fills a box, and a bound that holds `always`.

mod always;
mod atoms;
mod balance;
mod cover;
mod elimination;
mod lmi;
mod narrowing;
mod patch;
mod program;
mod projections;
mod resting;

pub use self::always::{attempts, prove_always};
pub use self::cover::{Cover, Probe};
pub use self::projections::with_fitted_projections;
