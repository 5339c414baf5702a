//! What the theorems of an analysis say together.

use std::cmp::Ordering;
use std::fmt;

use pdlyap_kernel::exact::Rational;

use super::findings::{Findings, is_tight};

/// What an analysis established. Each but `Undecided` is a theorem, and prints as the words that reports and tables use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// A linear rate is proved, and a problem of the class attains it to within min(10⁻⁵, (1 − ρ)/10).
    Tight,
    /// A linear rate is proved. The true worst case lies between it and the lower bound.
    Gap,
    /// Convergence is proved, with no linear rate.
    Converges,
    /// On a problem of the class, the error grows geometrically.
    Diverges,
    /// On a problem of the class, the state has no limit.
    NeverSettles,
    /// On a problem of the class, the state tends to a point that is no solution's.
    WrongPoint,
    /// A problem of the class attains the rate 1. Whether the method converges is open.
    NoLinearRate,
    /// Nothing is proved.
    Undecided,
}

impl Answer {
    pub(super) fn of(findings: &Findings) -> Self {
        if let Some(certificate) = &findings.certificate {
            return if is_tight(certificate.rate(), findings.decisive().rate()) { Self::Tight } else { Self::Gap };
        }
        if findings.is_proved() {
            return Self::Converges;
        }
        match findings.decisive().theorem.rate().cmp(&Rational::ONE) {
            Ordering::Greater => Self::Diverges,
            Ordering::Equal if findings.goes_astray() => Self::WrongPoint,
            Ordering::Equal if findings.is_refuted() => Self::NeverSettles,
            Ordering::Equal => Self::NoLinearRate,
            Ordering::Less => Self::Undecided,
        }
    }

    /// `Some(true)` if convergence is proved, and `Some(false)` if it is refuted.
    pub fn converges(self) -> Option<bool> {
        match self {
            Self::Tight | Self::Gap | Self::Converges => Some(true),
            Self::Diverges | Self::NeverSettles | Self::WrongPoint => Some(false),
            Self::NoLinearRate | Self::Undecided => None,
        }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Tight => "tight",
            Self::Gap => "gap",
            Self::Converges => "converges",
            Self::Diverges => "diverges",
            Self::NeverSettles => "never settles",
            Self::WrongPoint => "wrong point",
            Self::NoLinearRate => "no linear rate",
            Self::Undecided => "undecided",
        })
    }
}
