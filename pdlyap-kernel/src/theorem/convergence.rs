//! Convergence with no linear rate.
//!
//! The check shows V ≥ ε‖state‖², and V − V⁺ ≥ Q + (weights ≥ 0)·E with Q semidefinite. It shows that the step,
//! and the disagreement between two calls of one function, vanish wherever Q does. Then:
//!
//! 1. The method has a fixed point at any solution, and V is taken around one. It bounds the states, so they have a
//!    cluster point. The values of Q have a finite sum, so they tend to zero.
//! 2. The oracles are continuous and a noise is bounded, so at the cluster point Q is zero: it does not move, and the calls of each function
//!    agree on one pair (x, g). Every such pair is optimal. A matrix that varies has a cluster point too, and a state that is fixed
//!    under that matrix at optimal pairs is shown to be fixed under all.
//! 3. V taken around that state falls too, and has zero as a cluster point. So the states converge to it.
//!
//! Summing V − V⁺ gives the bounds. The *gap* of a call is f(x) − f(x*) − ⟨g*, x − x*⟩ = E + m/2·‖x‖². The gaps of one
//! call of each function add up to the Lagrangian less its optimal value, and they are convex in the points. A proof names
//! the calls whose gaps it bounds. Convergence needs none.

use std::sync::Arc;

use super::{Condition, DenseForm, LyapunovProof, Multipliers, Occurrence};
use crate::error::{Result, require};
use crate::exact::{Budget, Poly, Rational, Row};
use crate::method::Side;
use crate::problem::{Blocks, Model, require_fixed_points_are_solutions};
use crate::window::{Form, Interpolation, Window};

/// The numbers of a proof, not yet checked.
#[derive(Clone, Debug)]
pub struct ConvergenceProof {
    pub lyapunov: LyapunovProof,
    /// Vectors that span the null space of Q.
    pub flat: Blocks<Vec<Row>>,
    /// The sum over all iterations of the squared step is at most this times V at the start.
    pub step_constant: Rational,
    /// The same for the sum of the gaps of `gap_calls`.
    pub gap_constant: Rational,
    /// Channels, in increasing order. Each calls a function, and reaches the next state.
    pub gap_calls: Vec<usize>,
}

/// On every finite-dimensional problem of the class that has a solution, the state converges to a fixed point whose
/// pairs are optimal. [`limits`](crate::problem::limits) says where in it the solution is.
pub struct Convergence {
    interpolation: Arc<Interpolation>,
    proof: ConvergenceProof,
    floor: DenseForm,
}

impl Convergence {
    /// V⁺ ≤ V, and strictly so unless the first step is at a fixed point. The other condition is [`Condition::positivity`].
    pub fn decrease(interpolation: &Interpolation) -> Result<Condition<'_>> {
        let strict_on = interpolation.window().fixed_point_residuals(&mut Budget::default())?;
        Ok(Condition { strict_on, ..Condition::decrease(interpolation, &Rational::ONE) })
    }

    /// ‖state⁺ − state‖².
    pub fn squared_step(window: &Window) -> Result<Form> {
        window.first_moves(&mut Budget::default()).map(Form::squares)
    }

    /// The channels that have a gap. With a weakly convex term there are none.
    pub fn gap_calls(model: &Model) -> Vec<usize> {
        if model.has_weakly_convex_term() {
            return Vec::new();
        }
        let lfr = model.lfr();
        let functions = (0..lfr.functions.len()).filter(|&function| lfr.functions[function].kind.has_values);
        let mut calls: Vec<usize> = functions.flat_map(|function| lfr.live_calls(function)).collect();
        calls.sort_unstable();
        calls
    }

    /// The sum of the gaps of some of those, in the first step.
    pub fn gap(window: &Window, channels: &[usize]) -> Result<Form> {
        let known = Self::gap_calls(&window.model);
        require(channels.is_sorted_by(|a, b| a < b) && channels.iter().all(|channel| known.contains(channel)), || {
            "the calls with a gap must be in order, and each of a function".to_owned()
        })?;
        let mut gap = Form::default();
        for call in channels.iter().map(|&channel| &window.calls[0][channel]) {
            let class = window.model.functions()[call.function.expect("it calls a function")];
            gap.add_gap(&Rational::ONE, Side::Point, call, class.strong_convexity(), false)?;
        }
        Ok(gap)
    }

    pub fn check(interpolation: Arc<Interpolation>, proof: ConvergenceProof) -> Result<Self> {
        let window = interpolation.window();
        let lyapunov = &proof.lyapunov;
        window.require_standard()?;
        lyapunov.require_fit(window)?;
        let mut decrease = Self::decrease(&interpolation)?;
        for (measure, constant) in [
            (Self::squared_step(window)?, &proof.step_constant),
            (Self::gap(window, &proof.gap_calls)?, &proof.gap_constant),
        ] {
            require(*constant > Rational::ZERO, || "a constant of the O(1/k) bounds is not positive".to_owned())?;
            decrease.measures = vec![((Rational::NEG_ONE / constant).into(), Poly::constant(measure))];
            decrease.check_at_point(&[&lyapunov.function], &lyapunov.decrease, &proof.flat)?;
        }
        let floor = lyapunov.floor(&interpolation)?;
        require_fixed_points_are_solutions(window.model.lfr(), window.model.matrix(), window.model.invariants())?;
        Ok(Self { interpolation, proof, floor })
    }

    /// V ≤ `constant`·‖state‖², which turns a bound in V at the start into one in the distance there.
    pub fn ceiling<'a>(interpolation: &'a Interpolation, constant: &Rational) -> Condition<'a> {
        let window = interpolation.window();
        Condition {
            lyapunov: vec![Occurrence::now(window, Rational::NEG_ONE)],
            measures: vec![(constant.clone().into(), Poly::constant(Form::squares(window.trajectory[0].clone())))],
            ..Condition::new("the ceiling of V", interpolation, window.memory.clone())
        }
    }

    /// The slack of the [`ceiling`](Self::ceiling), if that holds for this V.
    pub fn check_ceiling(&self, constant: &Rational, multipliers: &Multipliers) -> Result<DenseForm> {
        let minimisers = Blocks::from_fn(|block| self.interpolation.window().minimisers(block));
        let function = &self.proof.lyapunov.function;
        Self::ceiling(&self.interpolation, constant).check_at_point(&[function], multipliers, &minimisers)
    }

    /// Whether the gaps that it bounds include one of each function, so that it bounds the Lagrangian gap.
    pub fn bounds_gap(&self) -> bool {
        let lfr = self.interpolation.window().model.lfr();
        let is_covered =
            |function: usize| lfr.live_calls(function).iter().any(|call| self.proof.gap_calls.contains(call));
        (0..lfr.functions.len()).filter(|&function| lfr.functions[function].kind.has_values).all(is_covered)
    }

    pub fn interpolation(&self) -> &Arc<Interpolation> {
        &self.interpolation
    }

    pub fn proof(&self) -> &ConvergenceProof {
        &self.proof
    }

    /// A positive definite form that V is not below.
    pub fn floor(&self) -> &DenseForm {
        &self.floor
    }
}
