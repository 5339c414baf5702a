//! A Lyapunov function, as a form.
//!
//! V = Σ Pᵢⱼ⟨zᵢ, zⱼ⟩ + Σ pᵢEᵢ, where z are the coordinates and E the Bregman distances of the window's
//! first ℓ − 1 steps. V⁺ is the same, one step later.

use super::condition::{Condition, DenseForm, Multipliers, is_mirrored};
use crate::error::{Result, require};
use crate::exact::{Budget, Echelon, Matrix, Rational, Row};
use crate::problem::{Block, Blocks};
use crate::window::{Formulation, Interpolation, Window};

/// P and p, with the multipliers of both conditions, not yet checked.
#[derive(Clone, Debug)]
pub struct LyapunovProof {
    pub quadratic: Blocks<Vec<Row>>,
    pub values: Vec<Rational>,
    pub decrease: Multipliers,
    pub positivity: Multipliers,
}

impl LyapunovProof {
    pub fn form(&self, window: &Window) -> Result<DenseForm> {
        let memory = &window.memory;
        require(self.values.len() == memory.points, || {
            format!("there must be {} function-value weights", memory.points)
        })?;
        require(window.formulation != Formulation::Cdc2023 || self.values.iter().all(Rational::is_zero), || {
            "this formulation has no function values in V".to_owned()
        })?;
        require((0..memory.points).all(|point| window.has_value(point) || self.values[point].is_zero()), || {
            "an operator or a noise has no function values".to_owned()
        })?;
        let quadratic = Blocks::try_from_fn(|block| {
            let (p, size) = (&self.quadratic[block], memory.coordinates[block]);
            require(is_mirrored(p, size, &Rational::ONE), || {
                format!("P on {} is not a symmetric {size}×{size} matrix", window.model.block_name(block))
            })?;
            Matrix::from_rows(p, size)
        })?;
        Ok(DenseForm { quadratic, values: self.values.clone() })
    }

    /// θV − V⁺.
    pub fn fall(&self, window: &Window, theta: &Rational, budget: &mut Budget) -> Result<DenseForm> {
        let (now, mut fall) = (self.form(window)?, DenseForm::zero(&window.extent()));
        fall.add(theta, &now);
        for block in Block::ALL {
            let shift = Matrix::from_rows(window.shifted(block), window.coordinates[block].len())?;
            fall.quadratic[block].add(&Rational::NEG_ONE, &now.quadratic[block].between(&shift, &shift, budget)?);
        }
        for (point, weight) in now.values.iter().enumerate() {
            window.shifted_point(point).into_iter().for_each(|later| fall.values[later] -= weight);
        }
        Ok(fall)
    }

    /// `constant`·‖state‖² − V.
    pub fn headroom(&self, window: &Window, constant: &Rational, budget: &mut Budget) -> Result<DenseForm> {
        let states: Vec<_> = window.trajectory[0].iter().collect();
        let weights: Vec<Row> = (0..states.len()).map(|state| Row::sparse([(state, constant.clone())])).collect();
        let mut form = DenseForm::of_vectors(&weights, &states, &window.memory, budget)?;
        form.add(&Rational::NEG_ONE, &self.form(window)?);
        Ok(form)
    }

    /// The condition V ≥ ε‖state‖². Its slack is a form that V is not below, which is positive definite but for the
    /// minimisers of loose calls. No state is made of those.
    pub fn floor(&self, interpolation: &Interpolation, budget: &mut Budget) -> Result<DenseForm> {
        let free = Blocks::try_from_fn(|block| Echelon::of(interpolation.window().minimisers(block), budget))?;
        let positivity = Condition {
            name: "the positivity condition V > 0",
            extent: &interpolation.window().memory,
            forms: [self.form(interpolation.window())?],
            weights: &self.positivity,
            null_space: &free,
        };
        positivity.check(interpolation, budget).map(|[floor]| floor)
    }
}
