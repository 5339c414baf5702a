//! The kernel's own tests. They use no solver, and take nothing that the kernel says for granted: an expected value
//! comes from a closed form, or from running the method on a concrete problem.

mod always;
mod bounds;
mod convergence;
mod definiteness;
mod elimination;
mod explicit;
mod families;
mod files;
mod fixed_point;
mod free_windows;
mod inequalities;
mod limits;
mod lyapunov;
mod maps;
mod models;
mod multivariate;
mod operators;
mod orbit;
mod path;
mod polynomials;
mod quadratic;
mod ranges;
mod rate;
mod rounding;
mod scalars;
mod several;
mod solution;
mod starts;
mod statements;
mod support;
mod unrolling;
mod weakly_convex;
mod windows;
