//! F(m, L): the functions that are m-strongly convex and L-smooth.
//!
//! Let E ≥ 0 be the Bregman distance of f − m/2·‖·‖² from the solution to a point. Then any two pairs satisfy
//!
//! ```text
//! Eᵢ − Eⱼ − ⟨eⱼ, xᵢ − xⱼ⟩ − ‖eᵢ − eⱼ‖² / (2(L − m)) ≥ 0,
//! ```
//!
//! and any pairs that satisfy this come from a function of the class (Taylor, Hendrickx and Glineur, 2017). A quadratic has the same rule,
//! and its Hessian is a [`Map`](crate::window::Map) too.

use super::FunctionClass;
use super::rule::{DELTA_E, DELTA_X, E_J, Rule, Scope};
use crate::error::{Error, Result, invalid};
use crate::exact::{Rational, rational};
use crate::method::Kind;

impl FunctionClass {
    /// F(m, L), for m ≤ L and 0 ≤ L ≤ ∞. With m < 0 it is [weakly convex](Self::is_weakly_convex).
    pub fn new(strong_convexity: f64, smoothness: f64) -> Result<Self> {
        if strong_convexity.is_finite() && 0.0 <= smoothness && strong_convexity <= smoothness {
            Ok(Self {
                kind: Kind::Function,
                // This makes −0 zero.
                strong_convexity: strong_convexity + 0.0,
                lipschitz: smoothness.abs(),
                ..Self::SETS
            })
        } else {
            Err(Error::InvalidFunctionClass { strong_convexity, smoothness })
        }
    }

    /// Its quadratics. If L = ∞, they may be restricted to an affine subspace.
    pub fn quadratics(self) -> Result<Self> {
        let refuse = || invalid(format!("the class of {}", self.kind.noun), "cannot be quadratic");
        (self.kind == Kind::Function).then_some(Self { is_quadratic: true, ..self }).ok_or_else(refuse)
    }
}

pub(super) fn rules(class: &FunctionClass) -> Result<Vec<Rule>> {
    let convex = Rule::new(Scope::Ordered).plus_values().plus(-1, E_J, DELTA_X);
    if class.lipschitz.is_infinite() {
        return Ok(vec![convex]);
    }
    let width = rational(class.lipschitz)? - rational(class.strong_convexity)?;
    Ok(vec![convex.plus(Rational::NEG_ONE / (Rational::from(2) * width), DELTA_E, DELTA_E)])
}
