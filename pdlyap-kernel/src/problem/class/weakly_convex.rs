//! Weakly convex functions: F(m, L) with m < 0, in a sum that is convex.
//!
//! The rule of F(m, L) says only that f − m/2·‖·‖² is convex and (L − m)-smooth, so it holds for either sign of m. Three things do not
//! carry over, and so are required or left out:
//!
//! - The optimality conditions describe the minimisers only if the whole problem is convex. It is, if the m of the terms of x sum to at
//!   least zero.
//! - A prox with the step t is unique and continuous only if 1 + t·m > 0. The conjugate forgets f, and so cannot be called.
//! - The gap of such a function is neither positive nor convex, so no theorem is about a gap.

use super::FunctionClass;
use crate::decimal::Short;
use crate::error::{Error, Result, invalid};
use crate::exact::{Budget, Domain, Fraction, Rational, rational, rounded};
use crate::method::{Lfr, Oracle, Scheme, Space};

impl FunctionClass {
    pub fn is_weakly_convex(&self) -> bool {
        self.strong_convexity() < 0.0
    }
}

fn refuse(name: &str, class: &FunctionClass, fault: String) -> Error {
    invalid(format!("`{name}`"), format!("is weakly convex, with m = {}, {fault}", Short(class.strong_convexity())))
}

/// Requires the first two, for a `scheme` with the names of `shape` and all the values of its variables in a `domain`.
pub fn require_convex_sum(shape: &Lfr, scheme: &Scheme, domain: &Domain, classes: &[FunctionClass]) -> Result<()> {
    let terms = || shape.functions.iter().zip(classes);
    let of_x = terms().filter(|(term, _)| term.space == Space::Primal);
    let moduli: Vec<Rational> = of_x.map(|(_, class)| rational(class.strong_convexity())).collect::<Result<_>>()?;
    let total = moduli.iter().fold(Rational::ZERO, |sum, modulus| sum + modulus);
    for (term, class) in terms().filter(|(_, class)| class.is_weakly_convex()) {
        if term.space != Space::Primal || shape.stated.is_some() {
            return Err(refuse(
                &term.name,
                class,
                "and so must be a term of x in a problem with no `minimize`".to_owned(),
            ));
        }
        if total < Rational::ZERO {
            let fault = format!(
                "and the m of all terms of x sum to {}, as 64-bit floats; the problem must be convex",
                Short(rounded(&total))
            );
            return Err(refuse(&term.name, class, fault));
        }
    }

    let budget = &mut Budget::default();
    for (channel, (oracle, _)) in scheme.maps(shape).flat_map(|(map, channels)| channels.iter().zip(&map.channels)) {
        let Some(function) = oracle.function().filter(|&function| classes[function].is_weakly_convex()) else {
            continue;
        };
        let class = &classes[function];
        let fault = match oracle {
            Oracle::Gradient { .. } => continue,
            Oracle::Prox { step, .. } if is_short(step, class, domain, budget)? => continue,
            Oracle::Prox { .. } => {
                format!("so `{}` needs a step below {}", channel.label, Short(-class.strong_convexity().recip()))
            }
            _ => format!("so it has only `grad` and `prox`, and not `{}`", channel.label),
        };
        return Err(refuse(&shape.functions[function].name, class, fault));
    }
    Ok(())
}

/// Whether 1 + step·m > 0 throughout. It is multiplied by the square of the step's denominator.
fn is_short(step: &Fraction, class: &FunctionClass, domain: &Domain, budget: &mut Budget) -> Result<bool> {
    let mut gain = step.denominator().clone();
    gain.add(&rational(class.strong_convexity())?.into(), step.numerator(), budget)?;
    domain.is_positive(&gain.times(step.denominator(), budget)?, budget)
}
