//! Floating-point optimisation for `pdlyap`. It knows no method, and no claim rests on it.

pub mod barrier;
#[cfg(not(feature = "system-blas"))]
mod blas;
pub mod cones;
pub mod direct;
pub mod links;
pub mod margin;
pub mod riccati;
pub mod sdp;
pub mod svd;
