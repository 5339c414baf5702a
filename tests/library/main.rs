//! The library, used as a program uses it. These tests are one binary, so that what they share is compiled once.

#![allow(confusable_idents, reason = "one test has a parameter called ρ, and others have a p")]

mod always;
mod bad_input;
mod bounds;
mod catalogue;
mod certificates;
mod convergence;
#[cfg(feature = "design")]
mod design;
mod equations;
#[cfg(feature = "plot")]
mod figures;
mod fixed_point;
mod honesty;
mod long;
mod measures;
mod networks;
mod operators;
mod papers;
mod problems;
mod published;
mod ranges;
mod reference;
mod runs;
mod scalars;
mod soundness;
mod support;
mod undecided;
mod unsafe_methods;
mod witnesses;
