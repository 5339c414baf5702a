//! The classes of problems. Each has a file, which says which bounds are valid and what the class implies.

mod function;
mod matrix;
mod monotone;
mod noise;
mod rule;
mod set;
mod weakly_convex;

use std::fmt;

pub use self::matrix::{MatrixClass, Shape};
pub use self::rule::{Datum, InnerProduct, Rule, Scope};
pub(super) use self::weakly_convex::require_convex_sum;
use crate::decimal::Short;
use crate::error::{Result, invalid, require};
use crate::exact::{Rational, below, rational};
use crate::method::{ClassBound, Kind};

/// The class of a term of any kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FunctionClass {
    kind: Kind,
    /// m.
    strong_convexity: f64,
    /// L, or the level of a noise.
    lipschitz: f64,
    /// β.
    cocoercivity: f64,
    /// Whether it has only the functions whose subdifferential is affine.
    is_quadratic: bool,
}

impl FunctionClass {
    /// The class of any kind, from a number for each [`Slot`](crate::method::Slot). One that the kind does not take must be no condition.
    pub fn of(kind: Kind, slots: [f64; 3]) -> Result<Self> {
        let [m, l, beta] = slots;
        let class = match kind {
            Kind::Function => Self::new(m, l),
            Kind::Monotone => Self::monotone(m, l, beta),
            Kind::Noise => Self::noise(l),
            Kind::Set => Ok(Self::SETS),
        }?;
        let refuse = || invalid(format!("the class of {}", kind.noun), "has a bound that it does not take");
        (class.slots() == slots).then_some(class).ok_or_else(refuse)
    }

    pub fn is_quadratic(&self) -> bool {
        self.is_quadratic
    }

    /// The same sort of class, with other numbers.
    pub fn with_slots(&self, slots: [f64; 3]) -> Result<Self> {
        Ok(Self { is_quadratic: self.is_quadratic, ..Self::of(self.kind, slots)? })
    }

    pub fn slots(&self) -> [f64; 3] {
        [self.strong_convexity, self.lipschitz, self.cocoercivity]
    }

    /// The numbers that its kind takes.
    pub fn bounds(self) -> impl Iterator<Item = (&'static ClassBound, f64)> {
        self.kind.traits().bounds.iter().map(move |bound| (bound, self.slots()[bound.slot as usize]))
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// m.
    pub fn strong_convexity(&self) -> f64 {
        self.strong_convexity
    }

    /// L as it was given, which may be infinite.
    pub fn lipschitz(&self) -> f64 {
        self.lipschitz
    }

    pub fn cocoercivity(&self) -> f64 {
        self.cocoercivity
    }

    /// The greatest gain of a member: the less of L and 1/β, rounded down.
    pub fn smoothness(&self) -> f64 {
        match rational(self.cocoercivity) {
            Ok(beta) if !beta.is_zero() => self.lipschitz.min(below(&(Rational::ONE / beta))),
            _ => self.lipschitz,
        }
    }

    /// False if the subgradient is m·x, and there is nothing more to say.
    pub fn has_excess(&self) -> bool {
        self.strong_convexity < self.lipschitz && self.strong_convexity.mul_add(self.cocoercivity, -1.0) != 0.0
    }

    /// What any two pairs of a member satisfy.
    pub fn rules(&self) -> Result<Vec<Rule>> {
        if !self.has_excess() {
            return Ok(Vec::new());
        }
        match self.kind {
            Kind::Function | Kind::Set => function::rules(self),
            Kind::Monotone => monotone::rules(self),
            Kind::Noise => noise::rules(self),
        }
    }

    /// Rules such that any pairs that satisfy them do come from a member.
    pub fn sufficient_rules(&self) -> Result<Vec<Rule>> {
        require(!self.is_quadratic || !self.has_excess(), || {
            "no inequality between two points makes a function quadratic".to_owned()
        })?;
        match self.kind {
            Kind::Set => Ok(Self::rules_of_normals()),
            Kind::Monotone if !self.is_interpolable() => Ok(vec![monotone::sufficient_rule(self)?]),
            _ => self.rules(),
        }
    }
}

impl fmt::Display for FunctionClass {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bounds = self.bounds().map(|(bound, value)| format!("{} = {}", bound.symbol, Short(value)));
        match bounds.collect::<Vec<_>>().join(", ") {
            bounds if bounds.is_empty() => out.write_str(self.kind.class_symbol),
            bounds if self.is_quadratic => write!(out, "the quadratics of F({bounds})"),
            bounds => write!(out, "{}({bounds})", self.kind.class_symbol),
        }
    }
}
