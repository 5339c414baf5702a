//! The command, run as a user runs it.

mod agreement;
mod analyses;
mod bounds;
mod catalogue;
mod files;
mod interrupts;
mod literature;
mod numbers;
mod pinned;
mod problems;
mod proofs;
mod ranges;
mod released;
mod sources;
mod statements;
mod support;
mod theorems;
mod weakly_convex;
