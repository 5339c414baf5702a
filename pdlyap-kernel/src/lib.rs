//! All that a claim of `pdlyap` rests on. Depend on that crate, which wraps and documents this one.
//!
//! A [`theorem`] is a value that only its check can make, and every check is in [`exact`] arithmetic.
//! Each module imports only from those above it:
//!
//! | module | holds |
//! |---|---|
//! | [`error`], [`exact`], [`decimal`] | errors, arithmetic with no rounding, and bounds printed outwards |
//! | [`method`] | the oracles, and a method's linear fractional representation |
//! | [`problem`] | the classes, and whether the method has a fixed point at the solution |
//! | [`window`] | some steps of the method, and what the classes imply about them |
//! | [`theorem`] | the checks |
//! | [`file`](mod@file) | theorems as JSON |
#![allow(missing_docs, reason = "the crate is internal, and a field that its name explains has no comment")]

pub mod decimal;
pub mod error;
pub mod exact;
pub mod file;
pub mod method;
pub mod problem;
pub mod theorem;
pub mod window;
