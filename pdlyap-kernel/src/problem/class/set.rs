//! The closed convex sets.
//!
//! A set has the rule of its indicator, which is in F(0, ∞). Where its normal at the solution is zero, so is every E, and what is left is
//! that each normal points away from the other points: −⟨eⱼ, xᵢ − xⱼ⟩ ≥ 0.

use super::FunctionClass;
use super::rule::{DELTA_X, E_J, Rule, Scope};
use crate::method::Kind;

impl FunctionClass {
    pub const SETS: Self = Self {
        kind: Kind::Set,
        strong_convexity: 0.0,
        lipschitz: f64::INFINITY,
        cocoercivity: 0.0,
        is_quadratic: false,
    };

    /// The rule of a set whose normal at the solution is zero. Pairs that satisfy it come from the closed convex hull of their points.
    pub fn rules_of_normals() -> Vec<Rule> {
        vec![Rule::new(Scope::Ordered).plus(-1, E_J, DELTA_X)]
    }
}
