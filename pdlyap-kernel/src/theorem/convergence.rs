//! Convergence with no linear rate.
//!
//! The check shows V ≥ ε‖state‖², and V − V⁺ ≥ Q + (weights ≥ 0)·E with Q semidefinite. It shows that the step,
//! and the disagreement between two calls of one function, vanish wherever Q does. Then:
//!
//! 1. The method has a fixed point at any solution, and V is taken around one. It bounds the states, so they have a
//!    cluster point. The values of Q have a finite sum, so they tend to zero.
//! 2. The oracles are continuous and a noise is bounded, so at the cluster point Q is zero: it does not move, and the calls of each function
//!    agree on one pair (x, g). Every such pair is optimal.
//! 3. V taken around that state falls too, and has zero as a cluster point. So the states converge to it.
//!
//! Summing V − V⁺ gives the bounds. The *gap* of a call is f(x) − f(x*) − ⟨g*, x − x*⟩ = E + m/2·‖x‖². The gaps of one
//! call of each function add up to the Lagrangian less its optimal value, and they are convex in the points. A proof names
//! the calls whose gaps it bounds. Convergence needs none.

use std::sync::Arc;

use super::{Condition, DenseForm, LyapunovProof, Multipliers};
use crate::error::{Result, require};
use crate::exact::{Budget, Echelon, Rational, Row, rational};
use crate::method::Lfr;
use crate::problem::{Blocks, require_rest_at_solutions_only};
use crate::window::{Call, Interpolation, Vector, Window};

/// The numbers of a proof, not yet checked.
#[derive(Clone, Debug)]
pub struct ConvergenceProof {
    pub lyapunov: LyapunovProof,
    /// Vectors that span the null space of Q.
    pub resting: Blocks<Vec<Row>>,
    /// The sum over all iterations of the squared step is at most this times V at the start.
    pub step_constant: Rational,
    /// The same for the sum of the gaps of `gap_calls`.
    pub gap_constant: Rational,
    /// Channels, in increasing order. Each calls a function, and reaches the next state.
    pub gap_calls: Vec<usize>,
}

/// A sum of weighted squared norms and of Bregman distances, over the first step of a window.
pub struct Increment {
    pub squares: Vec<(Rational, Vector)>,
    pub points: Vec<usize>,
}

impl Increment {
    pub fn step(window: &Window, budget: &mut Budget) -> Result<Self> {
        let moves = window.trajectory[1].iter().zip(&window.trajectory[0]);
        let squares = moves.map(|(next, now)| Ok((Rational::ONE, next.minus(now, budget)?)));
        Ok(Self { squares: squares.collect::<Result<_>>()?, points: Vec::new() })
    }

    /// The calls that have a gap.
    pub fn gap_calls(lfr: &Lfr) -> Vec<usize> {
        let functions = (0..lfr.functions.len()).filter(|&function| lfr.functions[function].kind.has_values);
        let mut calls: Vec<usize> = functions.flat_map(|function| lfr.live_calls(function)).collect();
        calls.sort_unstable();
        calls
    }

    pub fn gap(window: &Window, calls: &[usize]) -> Result<Self> {
        let (lfr, mut gap) = (window.model.lfr(), Self { squares: Vec::new(), points: Vec::new() });
        let known = Self::gap_calls(lfr);
        require(calls.is_sorted_by(|a, b| a < b) && calls.iter().all(|call| known.contains(call)), || {
            "the calls with a gap must be in order, and each of a function".to_owned()
        })?;
        for (function, call) in
            calls.iter().filter_map(|&at| Some((lfr.channels[at].oracle.function()?, &window.calls[0][at])))
        {
            let m = rational(window.model.functions()[function].strong_convexity())?;
            gap.squares.push((m / Rational::from(2), call.position.clone()));
            gap.points.extend(call.point);
        }
        Ok(gap)
    }

    /// `fall` less this over `constant`.
    pub fn taken_from(
        &self,
        fall: &DenseForm,
        constant: &Rational,
        window: &Window,
        budget: &mut Budget,
    ) -> Result<DenseForm> {
        require(*constant > Rational::ZERO, || "a constant of the O(1/k) bounds is not positive".to_owned())?;
        let squares = self.squares.iter().enumerate();
        let (weights, vectors): (Vec<Row>, Vec<&Vector>) =
            squares.map(|(index, (weight, vector))| (Row::sparse([(index, weight.clone())]), vector)).unzip();
        let (mut measure, mut rest) =
            (DenseForm::of_vectors(&weights, &vectors, &window.extent(), budget)?, fall.clone());
        self.points.iter().for_each(|&point| measure.values[point] += Rational::ONE);
        rest.add(&(Rational::NEG_ONE / constant), &measure);
        Ok(rest)
    }
}

/// What vanishes if the first step rests: the step, the differences between the calls of each function, and each noise
/// with its query. So does every normal, if the solution is taken with none.
pub fn fixed_point_residuals(window: &Window, budget: &mut Budget) -> Result<Vec<Vector>> {
    let mut vectors: Vec<Vector> = Increment::step(window, budget)?.squares.into_iter().map(|(_, step)| step).collect();
    for (function, class) in window.model.functions().iter().enumerate() {
        let (mut calls, solution) = (window.first_calls(function), Call::default());
        vectors.extend(
            calls.iter().filter(|_| window.model.lfr().is_feasibility).map(|call| call.function_excess().clone()),
        );
        calls.extend((!class.kind().in_problem).then_some(&solution));
        for pair in calls.windows(2) {
            vectors.push(pair[0].position.minus(&pair[1].position, budget)?);
            vectors.push(pair[0].function_excess().minus(pair[1].function_excess(), budget)?);
        }
    }
    Ok(vectors)
}

/// On every finite-dimensional problem of the class that has a solution, the state converges to a fixed point whose
/// pairs are optimal. [`limits`](crate::problem::limits) says where in it the solution is.
pub struct Convergence {
    interpolation: Arc<Interpolation>,
    proof: ConvergenceProof,
    floor: DenseForm,
}

impl Convergence {
    pub fn check(interpolation: Arc<Interpolation>, proof: ConvergenceProof) -> Result<Self> {
        let (window, budget) = (interpolation.window(), &mut Budget::default());
        window.require_standard()?;
        let fixed_point_residuals = fixed_point_residuals(window, budget)?;
        let flat = Blocks::try_from_fn(|block| {
            let (vectors, size) = (&proof.resting[block], window.coordinates[block].len());
            require(vectors.len() <= size && vectors.iter().all(|vector| vector.len() <= size), || {
                format!("there must be at most {size} resting vectors of {size} entries")
            })?;
            for (form, vector) in
                fixed_point_residuals.iter().flat_map(|form| vectors.iter().map(move |vector| (form, vector)))
            {
                require(form[block].dot(vector, budget)?.is_zero(), || {
                    "along a resting vector the state moves, or two calls of a function disagree".to_owned()
                })?;
            }
            Echelon::of(vectors.iter().cloned(), budget)
        })?;
        let fall = proof.lyapunov.fall(window, &Rational::ONE, budget)?;
        let decrease = Condition {
            name: "the decrease condition V⁺ ≤ V",
            extent: &window.extent(),
            forms: [
                Increment::step(window, budget)?.taken_from(&fall, &proof.step_constant, window, budget)?,
                Increment::gap(window, &proof.gap_calls)?.taken_from(&fall, &proof.gap_constant, window, budget)?,
            ],
            weights: &proof.lyapunov.decrease,
            null_space: &flat,
        };
        decrease.check(&interpolation, budget)?;
        let floor = proof.lyapunov.floor(&interpolation, budget)?;
        require_rest_at_solutions_only(window.model.lfr(), window.model.matrix(), window.model.invariants())?;
        Ok(Self { interpolation, proof, floor })
    }

    /// Checks V ≤ `constant`·‖state‖², which turns a bound in V at the start into one in the distance there. It returns the slack.
    pub fn ceiling(&self, constant: &Rational, weights: &Multipliers) -> Result<DenseForm> {
        let (window, budget) = (self.interpolation.window(), &mut Budget::default());
        let free = Blocks::try_from_fn(|block| Echelon::of(window.minimisers(block), budget))?;
        let forms = [self.proof.lyapunov.headroom(window, constant, budget)?];
        let condition =
            Condition { name: "the ceiling of V", extent: &window.memory, forms, weights, null_space: &free };
        condition.check(&self.interpolation, budget).map(|[slack]| slack)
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
