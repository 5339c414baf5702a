//! The published tunings of the catalogue, so that their formulas are written once.

use pdlyap::catalogue::{Extrapolated, Momentum, StepSizeRule};
use pdlyap::{FunctionClass, MatrixClass};
use pdlyap_kernel::error::invalid;
use pyo3::prelude::*;

use crate::fault::Result;

/// The parameters of the heavy ball, of Nesterov's method and of the triple momentum method.
#[pyfunction]
pub fn momenta(strong_convexity: f64, smoothness: f64) -> Result<[[f64; 3]; 3]> {
    let f = FunctionClass::new(strong_convexity, smoothness)?;
    if strong_convexity < 0.0 {
        return Err(invalid("a published tuning", "needs m to be at least 0").into());
    }
    let tunings = [Momentum::heavy_ball(f), Momentum::nesterov(f), Momentum::triple(f)];
    Ok(tunings.map(|Momentum { alpha, beta, eta }| [alpha, beta, eta]))
}

/// The parameters of a rule, and its published rate.
#[pyfunction]
pub fn step_size_rule(is_du_hu: bool, f: (f64, f64), a: (f64, f64)) -> Result<([f64; 4], Option<f64>)> {
    let rule = if is_du_hu { StepSizeRule::DuHu } else { StepSizeRule::AlghunaimSayed };
    let matrices = if a.0 == 0.0 { MatrixClass::bounded(a.1) } else { MatrixClass::new(a.0, a.1) }?;
    let functions = FunctionClass::new(f.0, f.1)?;
    let Extrapolated { alpha_x, alpha_y, gamma, mu } = rule.method(functions, matrices);
    Ok(([alpha_x, alpha_y, gamma, mu], rule.published_bound(functions, matrices)))
}
