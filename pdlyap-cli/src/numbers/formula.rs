//! A formula such as `2/(1+L)`, and its value. Arithmetic and whole powers are exact, a function is computed in `f64`,
//! and the result is rounded once.

use std::fmt;

use pdlyap_kernel::exact::{BITS, Budget, Rational, bits, rational, rounded};

use super::reader::{self, Operator, Part, Reason};

/// The most characters of a formula that a message shows.
const SHOWN: usize = 60;

const BY_ZERO: &str = "divides by zero";
const TOO_LONG: &str = "takes too many digits to compute exactly";
const OUT_OF_RANGE: &str = "is too small or too large for an `f64`, in whole or in part; rescale the problem";

/// A text that gives no number, and why.
#[derive(Debug)]
pub struct Fault {
    text: String,
    reason: Reason,
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rest = if self.text.chars().count() > SHOWN { "…" } else { "" };
        write!(out, "`{:.SHOWN$}{rest}` {}", self.text, self.reason)
    }
}

impl std::error::Error for Fault {}

#[derive(Clone)]
pub struct Formula {
    text: String,
    /// The last is the whole.
    parts: Vec<Part>,
}

impl Formula {
    /// `variables` are the names of the coordinates of a point.
    pub fn read(text: &str, variables: &[&str]) -> Result<Self, Fault> {
        let text = text.trim().to_owned();
        match reader::read(&text, variables) {
            Ok(parts) => Ok(Self { text, parts }),
            Err(reason) => Err(Fault { text, reason }),
        }
    }

    /// The indices of the variables in it.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.parts.iter().filter_map(|part| if let Part::Variable(index) = part { Some(*index) } else { None })
    }

    /// The nearest `f64` to its value.
    pub fn at(&self, point: &[f64]) -> Result<f64, Fault> {
        self.exact(point).and_then(|value| nearest(&value)).map_err(|reason| Fault { text: self.text.clone(), reason })
    }

    fn exact(&self, point: &[f64]) -> Result<Rational, Reason> {
        let mut values = Vec::<Rational>::new();
        let mut budget = Budget::default();
        for part in &self.parts {
            let value = match part {
                Part::Number(number) => number.clone(),
                Part::Variable(index) => finite(point[*index])?,
                Part::Operation(left, operator, right) => operator.apply(&values[*left], &values[*right])?,
                Part::Call(routine, arguments) => {
                    let arguments: Result<Vec<f64>, Reason> =
                        arguments.iter().map(|&at| nearest(&values[at])).collect();
                    match (routine.body)(&arguments?) {
                        0.0 if routine.name == "exp" => return Err(OUT_OF_RANGE.into()),
                        value => finite(value)?,
                    }
                }
            };
            budget.charge(&value).map_err(|_| TOO_LONG)?;
            values.push(value);
        }
        Ok(values.pop().unwrap_or_default())
    }
}

impl Operator {
    fn apply(self, left: &Rational, right: &Rational) -> Result<Rational, Reason> {
        match self {
            Self::Add => Ok(left + right),
            Self::Subtract => Ok(left - right),
            Self::Multiply => Ok(left * right),
            Self::Divide if right.is_zero() => Err(BY_ZERO.into()),
            Self::Divide => Ok(left / right),
            Self::Power if *right < Rational::ZERO => Self::Divide.apply(&Rational::ONE, &self.apply(left, &-right)?),
            Self::Power if right.is_int() => match isize::try_from(right.numerator()) {
                Ok(exponent) if exponent.unsigned_abs().saturating_mul(bits(left)) <= BITS => Ok(left.pow(exponent)),
                _ => Err(TOO_LONG.into()),
            },
            Self::Power => match nearest(left)?.powf(nearest(right)?) {
                0.0 if !left.is_zero() => Err(OUT_OF_RANGE.into()),
                value => finite(value),
            },
        }
    }
}

/// Never zero or an infinity in place of another number.
fn nearest(value: &Rational) -> Result<f64, Reason> {
    let nearest = rounded(value);
    if nearest.is_finite() && (nearest != 0.0 || value.is_zero()) { Ok(nearest) } else { Err(OUT_OF_RANGE.into()) }
}

fn finite(value: f64) -> Result<Rational, Reason> {
    rational(value).map_err(|_| "has no finite real value".into())
}
