//! The two step-size rules, with their bounds, that Van Scoy, Simpson-Porco and Lessard compare against.

use super::Extrapolated;
use crate::{FunctionClass, MatrixClass};

/// Published step sizes for [`Extrapolated`] with μ = 0, as restated by Van Scoy, Simpson-Porco and Lessard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepSizeRule {
    /// Du and Hu (2019), with γ = 0.
    DuHu,
    /// Alghunaim and Sayed (2020), with γ = 1.
    AlghunaimSayed,
}

impl StepSizeRule {
    /// The method with this rule's step sizes. They are positive and finite only for 0 < m, L < ∞ and 0 < low.
    pub fn method(self, f: FunctionClass, a: MatrixClass) -> Extrapolated {
        let m = f.strong_convexity();
        let l = f.smoothness();
        let low = a.low();
        let high = a.high();
        let (alpha_x, alpha_y, gamma) = match self {
            Self::DuHu => {
                let c = 2.0 * l / (m * m) * high.powi(3) / (low * low);
                (2.0 / (m + l), m / ((m + l) * (high * high / m + c * high)), 0.0)
            }
            Self::AlghunaimSayed if is_well_conditioned(a) => {
                (1.0 / (2.0 * l), m / 4.0 * (2.0 / (high * high) + 1.0 / (low * low)), 1.0)
            }
            Self::AlghunaimSayed => ((1.0 - (low / high).powi(2)) / l, m / (high * high), 1.0),
        };
        Extrapolated { alpha_x, alpha_y, gamma, mu: 0.0 }
    }

    /// The rate that the rule's authors prove, or `None` unless 0 < m, L < ∞ and 0 < low. It is their
    /// formula, and has no certificate.
    pub fn published_bound(self, f: FunctionClass, a: MatrixClass) -> Option<f64> {
        let kappa_f = f.smoothness() / f.strong_convexity();
        let kappa_a = a.high() / a.low();
        (f.strong_convexity() > 0.0 && kappa_f.is_finite() && kappa_a.is_finite()).then(|| match self {
            Self::DuHu => 1.0 - 1.0 / (12.0 * kappa_f.powi(3) * kappa_a.powi(4)),
            Self::AlghunaimSayed if is_well_conditioned(a) => (1.0 - 1.0 / (4.0 * kappa_f)).sqrt(),
            Self::AlghunaimSayed => (1.0 - (kappa_a.powi(-2) - kappa_a.powi(-4)) / kappa_f).sqrt(),
        })
    }
}

fn is_well_conditioned(a: MatrixClass) -> bool {
    a.high() <= std::f64::consts::SQRT_2 * a.low()
}
