//! The search for a proof whose numbers are polynomials.
//!
//! One search proves `boxes` of a range, with which `cover` fills it. The other proves a bound that holds `always`.

mod always;
mod boxes;
mod cover;
mod projections;

pub use self::always::{candidates, prove_always};
pub use self::cover::{Cover, Probe};
pub use self::projections::with_fitted_projections;
