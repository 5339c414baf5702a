//! A linear rate: if V⁺ ≤ ρ²V and V ≥ ε‖state‖², then ‖state‖ ≤ c·ρᵏ.

use std::sync::Arc;

use super::{Condition, DenseForm, LyapunovProof};
use crate::error::{Result, require};
use crate::exact::{self, Rational};
use crate::problem::Blocks;
use crate::window::{Extras, Interpolation};

/// On every problem of the class that has a solution, ‖state − fixed point‖ ≤ c·ρᵏ.
pub struct LinearRate {
    interpolation: Arc<Interpolation>,
    rate: Rational,
    lyapunov: LyapunovProof,
    floor: DenseForm,
}

impl LinearRate {
    pub fn check(interpolation: Arc<Interpolation>, rate: Rational, lyapunov: LyapunovProof) -> Result<Self> {
        require(Rational::ZERO < rate && exact::above(&rate) < 1.0, || {
            format!("the rate {} is not between 0 and 1", exact::rounded(&rate))
        })?;
        let window = interpolation.window();
        require(window.extras == Extras::default(), || "a rate needs a window of whole steps".to_owned())?;
        lyapunov.require_fit(window)?;
        let decrease = Condition::decrease(&interpolation, &rate);
        decrease.check_at_point(&[&lyapunov.function], &lyapunov.decrease, &Blocks::default())?;
        let floor = lyapunov.floor(&interpolation)?;
        Ok(Self { interpolation, rate, lyapunov, floor })
    }

    pub fn interpolation(&self) -> &Arc<Interpolation> {
        &self.interpolation
    }

    pub fn rate(&self) -> &Rational {
        &self.rate
    }

    pub fn lyapunov(&self) -> &LyapunovProof {
        &self.lyapunov
    }

    /// A positive definite form that V is not below.
    pub fn floor(&self) -> &DenseForm {
        &self.floor
    }
}
