//! The classes of problems. This is the one place that says what each implies.
//!
//! A class speaks of pairs (x, e), in deviations from the solution: a point, and the *excess* e = g − m·x of the
//! subgradient g there. For f in F(m, L), let E ≥ 0 be the Bregman distance of f − m/2·‖·‖² from the solution to x.
//! Then for any two pairs, the solution (x = e = 0, E = 0) among them,
//!
//! ```text
//! Eᵢ − Eⱼ − ⟨eⱼ, xᵢ − xⱼ⟩ − ‖eᵢ − eⱼ‖² / (2(L − m)) ≥ 0,
//! ```
//!
//! and any pairs that satisfy this come from a function of the class (Taylor, Hendrickx and Glineur, 2017).
//!
//! An operator has no values. With Δ the difference of two pairs, it has ⟨Δe, Δx⟩ ≥ 0, and may have ‖Δg‖ ≤ L‖Δx‖ and
//! ⟨Δg, Δx⟩ ≥ β‖Δg‖². A noise has ‖g‖ ≤ level·‖x‖ for each pair alone.
//!
//! A quadratic has the rules of its F(m, L), and its Hessian is a [`Map`](crate::window::Map) too. A set has those of its
//! indicator, in F(0, ∞). Where its normal at the solution is zero, so is every E.

use std::fmt;

use crate::decimal::Short;
use crate::error::{Error, Result, invalid, require};
use crate::exact::{Rational, below, rational};
use crate::method::{Bound, Kind, Side, Space};

/// One of the four vectors of two pairs. The [`Side::Slope`] of a pair is its excess.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Datum {
    First(Side),
    Second(Side),
}

const X_I: Datum = Datum::First(Side::Point);
const E_I: Datum = Datum::First(Side::Slope);
const X_J: Datum = Datum::Second(Side::Point);
const E_J: Datum = Datum::Second(Side::Slope);
const DELTA_X: &[(i8, Datum)] = &[(1, X_I), (-1, X_J)];
const DELTA_E: &[(i8, Datum)] = &[(1, E_I), (-1, E_J)];

/// weight·⟨left, right⟩, each side being a sum of vectors with signs.
#[derive(Debug)]
pub struct InnerProduct {
    pub weight: Rational,
    pub left: &'static [(i8, Datum)],
    pub right: &'static [(i8, Datum)],
}

/// The pairs that a rule is applied to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Any two, in both orders.
    Ordered,
    /// Any two, whose order makes no difference.
    Symmetric,
    /// Any one, with the solution as the second.
    Alone,
}

/// What two pairs satisfy: the sum of the products, with Eᵢ − Eⱼ if it has values, is not negative.
#[derive(Debug)]
pub struct Rule {
    pub scope: Scope,
    pub has_values: bool,
    pub products: Vec<InnerProduct>,
}

impl Rule {
    /// The products, multiplied out.
    pub fn expanded(&self) -> impl Iterator<Item = (Datum, Datum, Rational)> {
        self.products.iter().flat_map(|InnerProduct { weight, left, right }| {
            let signed = move |sign: i8| if sign < 0 { -weight } else { weight.clone() };
            left.iter()
                .flat_map(move |&(s, first)| right.iter().map(move |&(t, second)| (first, second, signed(s * t))))
        })
    }
}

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
    pub const SETS: Self = Self {
        kind: Kind::Set,
        strong_convexity: 0.0,
        lipschitz: f64::INFINITY,
        cocoercivity: 0.0,
        is_quadratic: false,
    };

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

    /// The maximally monotone operators that are m-strongly monotone, L-Lipschitz and β-cocoercive.
    pub fn monotone(m: f64, lipschitz: f64, beta: f64) -> Result<Self> {
        let refuse = |what: &str, value: f64, fault: String| Err(invalid(format!("{what} = {}", Short(value)), fault));
        match [("strong monotonicity m", m), ("cocoercivity β", beta)]
            .into_iter()
            .find(|(_, value)| !(value.is_finite() && *value >= 0.0))
        {
            Some((what, value)) => refuse(what, value, "must be finite and at least 0".to_owned()),
            None if lipschitz.is_nan() || lipschitz < m => {
                refuse("the Lipschitz constant L", lipschitz, format!("must be at least m = {}", Short(m)))
            }
            None if rational(m)? * rational(beta)? > Rational::ONE => {
                refuse("cocoercivity β", beta, format!("must be at most 1/m, with m = {}", Short(m)))
            }
            None => Ok(Self {
                kind: Kind::Monotone,
                strong_convexity: m.abs(),
                lipschitz: lipschitz.abs(),
                cocoercivity: beta.abs(),
                is_quadratic: false,
            }),
        }
    }

    pub fn noise(level: f64) -> Result<Self> {
        if level.is_finite() && level >= 0.0 {
            return Ok(Self { kind: Kind::Noise, lipschitz: level.abs(), ..Self::SETS });
        }
        Err(invalid(format!("the noise level {}", Short(level)), "must be finite and at least 0"))
    }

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

    /// Its quadratics. If L = ∞, they may be restricted to an affine subspace.
    pub fn quadratics(self) -> Result<Self> {
        let refuse = || invalid(format!("the class of {}", self.kind.noun), "cannot be quadratic");
        (self.kind == Kind::Function).then_some(Self { is_quadratic: true, ..self }).ok_or_else(refuse)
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
    pub fn bounds(self) -> impl Iterator<Item = (&'static Bound, f64)> {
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

    /// Whether any pairs that satisfy the rules come from a member. For an operator with two properties they need not
    /// (Ryu, Taylor, Bergeling and Giselsson, 2020). With one, that is the theorem of Minty or of Kirszbraun.
    pub fn is_interpolable(&self) -> bool {
        let only_cocoercive = self.strong_convexity == 0.0 && self.lipschitz.mul_add(self.cocoercivity, -1.0) >= 0.0;
        self.kind != Kind::Monotone || !self.has_excess() || self.smoothness().is_infinite() || only_cocoercive
    }

    /// Rules such that any pairs that satisfy them do come from a member. For an operator with two properties, they say
    /// that e is 1/(L − m)-cocoercive, with L the greatest gain. Such an e exists by Kirszbraun's theorem, and m·x + e is then
    /// strongly monotone, L-Lipschitz and 1/L-cocoercive.
    pub fn sufficient_rules(&self) -> Result<Vec<Rule>> {
        require(!self.is_quadratic || !self.has_excess(), || {
            "no inequality between two points makes a function quadratic".to_owned()
        })?;
        if self.kind == Kind::Set {
            return Ok(Self::rules_of_normals());
        }
        if self.is_interpolable() {
            return self.rules();
        }
        let width = rational(self.smoothness())? - rational(self.strong_convexity)?;
        let products = vec![
            InnerProduct { weight: width.max(Rational::ZERO), left: DELTA_E, right: DELTA_X },
            InnerProduct { weight: Rational::NEG_ONE, left: DELTA_E, right: DELTA_E },
        ];
        Ok(vec![Rule { scope: Scope::Symmetric, has_values: false, products }])
    }

    /// The rule of a set whose normal at the solution is zero. Pairs that satisfy it come from the closed convex hull of their points.
    pub fn rules_of_normals() -> Vec<Rule> {
        let products = vec![InnerProduct { weight: Rational::NEG_ONE, left: &[(1, E_J)], right: DELTA_X }];
        vec![Rule { scope: Scope::Ordered, has_values: false, products }]
    }

    pub fn rules(&self) -> Result<Vec<Rule>> {
        if !self.has_excess() {
            return Ok(Vec::new());
        }
        let (m, beta, two) = (rational(self.strong_convexity)?, rational(self.cocoercivity)?, Rational::from(2));
        let lipschitz = rational(self.lipschitz).ok();
        if self.kind.has_values {
            let mut products = vec![InnerProduct { weight: Rational::NEG_ONE, left: &[(1, E_J)], right: DELTA_X }];
            products.extend(lipschitz.map(|l| InnerProduct {
                weight: Rational::NEG_ONE / (two * (l - m)),
                left: DELTA_E,
                right: DELTA_E,
            }));
            return Ok(vec![Rule { scope: Scope::Ordered, has_values: true, products }]);
        }
        // The weights of ‖Δx‖², ⟨Δe, Δx⟩ and ‖Δe‖², with Δg = m·Δx + Δe.
        let monotone = [Rational::ZERO, Rational::ONE, Rational::ZERO];
        let cocoercive = [&m * (Rational::ONE - &beta * &m), Rational::ONE - &two * &beta * &m, -&beta];
        let forms = [
            (self.kind == Kind::Monotone && (beta.is_zero() || !m.is_zero())).then_some(monotone),
            lipschitz.map(|l| [l.sqr() - m.sqr(), -two * &m, Rational::NEG_ONE]),
            (!beta.is_zero()).then_some(cocoercive),
        ];
        let rule =
            |weights: [Rational; 3]| {
                let sides = weights.into_iter().zip([(DELTA_X, DELTA_X), (DELTA_E, DELTA_X), (DELTA_E, DELTA_E)]);
                let products = sides
                    .filter(|(weight, _)| !weight.is_zero())
                    .map(|(weight, (left, right))| InnerProduct { weight, left, right });
                Rule {
                    scope: if self.kind == Kind::Noise { Scope::Alone } else { Scope::Symmetric },
                    has_values: false,
                    products: products.collect(),
                }
            };
        Ok(forms.into_iter().flatten().map(rule).collect())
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
                return write!(
                    out,
                    "a mixing matrix, other eigenvalues in [{}, {}]",
                    Short(self.low),
                    Short(self.high)
                );
            }
            Shape::Any => return write!(out, "any matrix of norm at most {}", Short(self.high)),
        };
        write!(out, "{shape}, singular values in [{}, {}]", Short(self.low), Short(self.high))
    }
}
