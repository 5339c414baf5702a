//! The maximally monotone operators that are m-strongly monotone, L-Lipschitz and β-cocoercive.
//!
//! An operator has no values. With Δ the difference of two pairs, and Δg = m·Δx + Δe, the three properties are
//!
//! ```text
//! ⟨Δe, Δx⟩ ≥ 0,      L²‖Δx‖² − ‖Δg‖² ≥ 0,      ⟨Δg, Δx⟩ − β‖Δg‖² ≥ 0.
//! ```

use super::FunctionClass;
use super::rule::{DELTA_E, DELTA_X, Rule, Scope};
use crate::decimal::Short;
use crate::error::{Result, invalid};
use crate::exact::{Rational, rational};
use crate::method::Kind;

impl FunctionClass {
    pub fn monotone(m: f64, lipschitz: f64, beta: f64) -> Result<Self> {
        let refuse = |what: &str, value: f64, fault: String| Err(invalid(format!("{what} = {}", Short(value)), fault));
        for (what, value) in [("strong monotonicity m", m), ("cocoercivity β", beta)] {
            if !(value.is_finite() && value >= 0.0) {
                return refuse(what, value, "must be finite and at least 0".to_owned());
            }
        }
        if lipschitz.is_nan() || lipschitz < m {
            return refuse("the Lipschitz constant L", lipschitz, format!("must be at least m = {}", Short(m)));
        }
        if rational(m)? * rational(beta)? > Rational::ONE {
            return refuse("cocoercivity β", beta, format!("must be at most 1/m, with m = {}", Short(m)));
        }
        Ok(Self {
            kind: Kind::Monotone,
            strong_convexity: m.abs(),
            lipschitz: lipschitz.abs(),
            cocoercivity: beta.abs(),
            is_quadratic: false,
        })
    }

    /// Whether any pairs that satisfy the rules come from a member. For an operator with two properties they need not
    /// (Ryu, Taylor, Bergeling and Giselsson, 2020). With one, that is the theorem of Minty or of Kirszbraun.
    pub fn is_interpolable(&self) -> bool {
        let only_cocoercive = self.strong_convexity == 0.0 && self.lipschitz.mul_add(self.cocoercivity, -1.0) >= 0.0;
        self.kind != Kind::Monotone || !self.has_excess() || self.smoothness().is_infinite() || only_cocoercive
    }
}

pub(super) fn rules(class: &FunctionClass) -> Result<Vec<Rule>> {
    let m = rational(class.strong_convexity)?;
    let beta = rational(class.cocoercivity)?;
    let two = Rational::from(2);
    let rule = || Rule::new(Scope::Symmetric);
    let mut rules = Vec::new();
    // With m = 0, a cocoercive operator is monotone already.
    if beta.is_zero() || !m.is_zero() {
        rules.push(rule().plus(1, DELTA_E, DELTA_X));
    }
    if class.lipschitz.is_finite() {
        let lipschitz = rule()
            .plus(rational(class.lipschitz)?.sqr() - m.sqr(), DELTA_X, DELTA_X)
            .plus(-&two * &m, DELTA_E, DELTA_X)
            .plus(-1, DELTA_E, DELTA_E);
        rules.push(lipschitz);
    }
    if !beta.is_zero() {
        let cocoercive = rule()
            .plus(&m * (Rational::ONE - &beta * &m), DELTA_X, DELTA_X)
            .plus(Rational::ONE - two * &beta * &m, DELTA_E, DELTA_X)
            .plus(-beta, DELTA_E, DELTA_E);
        rules.push(cocoercive);
    }
    Ok(rules)
}

/// That e is 1/(L − m)-cocoercive, with L the greatest gain. Such an e exists by Kirszbraun's theorem, and m·x + e is then strongly
/// monotone, L-Lipschitz and 1/L-cocoercive.
pub(super) fn sufficient_rule(class: &FunctionClass) -> Result<Rule> {
    let width = rational(class.smoothness())? - rational(class.strong_convexity)?;
    Ok(Rule::new(Scope::Symmetric).plus(width.max(Rational::ZERO), DELTA_E, DELTA_X).plus(-1, DELTA_E, DELTA_E))
}
