//! The search for a linear rate.
//!
//! `liftings` chooses the liftings, and `least` finds the least rate of one. Its `lmi` is put together by `assembly`
//! in a `basis`, which `thinning` and `whitening` improve. Two kinds of LMI have a faster way: the `chain` of a long
//! loop, and `synthesis` at the large liftings that the `outlook` names.

mod assembly;
mod basis;
mod chain;
#[cfg(feature = "design")]
mod estimate;
#[cfg(test)]
mod from_zero;
mod least;
mod liftings;
mod lmi;
mod outlook;
mod synthesis;
mod thinning;
mod whitening;

#[cfg(feature = "design")]
pub use self::estimate::{LmiSize, Rivals};
pub use self::least::prove_rate;
pub use self::liftings::{Diagnostics, LiftingSearch};
pub use self::outlook::Outlook;
pub use self::synthesis::{is_synthesisable, synthesise};
