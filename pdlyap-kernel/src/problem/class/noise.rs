//! The errors e that are relative to their argument x. Each call alone satisfies level²·‖x‖² − ‖e‖² ≥ 0.

use super::FunctionClass;
use super::rule::{DELTA_E, DELTA_X, Rule, Scope};
use crate::decimal::Short;
use crate::error::{Result, invalid};
use crate::exact::rational;
use crate::method::Kind;

impl FunctionClass {
    pub fn noise(level: f64) -> Result<Self> {
        if level.is_finite() && level >= 0.0 {
            return Ok(Self { kind: Kind::Noise, lipschitz: level.abs(), ..Self::SETS });
        }
        Err(invalid(format!("the noise level {}", Short(level)), "must be finite and at least 0"))
    }
}

pub(super) fn rules(class: &FunctionClass) -> Result<Vec<Rule>> {
    let level = rational(class.lipschitz)?;
    Ok(vec![Rule::new(Scope::Alone).plus(level.sqr(), DELTA_X, DELTA_X).plus(-1, DELTA_E, DELTA_E)])
}
