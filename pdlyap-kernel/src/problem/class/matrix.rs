//! The classes of matrices. What they imply about products is the condition of a [`Map`](crate::window::Map).

use std::fmt;

use crate::decimal::Short;
use crate::error::{Error, Result, invalid};
use crate::method::Space;

/// Which null spaces a matrix may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    Wide,
    Square,
    Tall,
    Any,
    /// A symmetric W with W1 = 1. The bounds are on its other eigenvalues.
    Mixing,
}

/// The matrices, of any size, with a given shape and singular values in an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MatrixClass {
    shape: Shape,
    low: f64,
    high: f64,
    is_varying: bool,
}

impl MatrixClass {
    /// The mixing matrices that give each agent the mean of all, as a server does.
    pub const AVERAGE: Self = Self { shape: Shape::Mixing, low: 0.0, high: 0.0, is_varying: false };

    pub fn new(shape: Shape, low: f64, high: f64) -> Result<Self> {
        if shape == Shape::Mixing {
            let fault = || {
                format!(
                    "[{}, {}] must be finite, the least first, and below 1, as for a connected network",
                    Short(low),
                    Short(high)
                )
            };
            let is_valid = low.is_finite() && low <= high && high < 1.0;
            return is_valid
                .then_some(Self { shape, low, high, is_varying: false })
                .ok_or_else(|| invalid("the eigenvalue bounds", fault()));
        }
        if (if shape == Shape::Any { low == 0.0 } else { low > 0.0 }) && low <= high && high.is_finite() {
            Ok(Self { shape, low, high, is_varying: false })
        } else {
            Err(Error::InvalidMatrixClass { low, high })
        }
    }

    /// The same mixing matrices, of which each step may have another. So may the start.
    pub fn varying(self) -> Result<Self> {
        let refuse = || invalid("a matrix that varies", "must be a mixing matrix; any other is part of the problem");
        (self.shape == Shape::Mixing).then_some(Self { is_varying: true, ..self }).ok_or_else(refuse)
    }

    /// The same class with other bounds.
    pub fn with_bounds(self, low: f64, high: f64) -> Result<Self> {
        Ok(Self { is_varying: self.is_varying, ..Self::new(self.shape, low, high)? })
    }

    /// The same matrices, of which a run has one.
    pub fn constant(self) -> Self {
        Self { is_varying: false, ..self }
    }

    pub fn is_varying(&self) -> bool {
        self.is_varying
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Whether the lower bound holds for the matrix on every vector of a space: for A on primal ones, and for Aᵀ on dual ones.
    pub fn is_injective_on(&self, space: Space) -> bool {
        self.shape == Shape::Square || self.shape == if space == Space::Primal { Shape::Tall } else { Shape::Wide }
    }

    /// The lower bound on the singular values.
    pub fn low(&self) -> f64 {
        self.low
    }

    /// The upper bound on the singular values.
    pub fn high(&self) -> f64 {
        self.high
    }
}

impl fmt::Display for MatrixClass {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shape = match self.shape {
            Shape::Wide => "full row rank",
            Shape::Square => "invertible",
            Shape::Tall => "full column rank",
            Shape::Mixing => {
                let kind = if self.is_varying { "a mixing matrix that varies" } else { "a mixing matrix" };
                return write!(out, "{kind}, other eigenvalues in [{}, {}]", Short(self.low), Short(self.high));
            }
            Shape::Any => return write!(out, "any matrix of norm at most {}", Short(self.high)),
        };
        write!(out, "{shape}, singular values in [{}, {}]", Short(self.low), Short(self.high))
    }
}
