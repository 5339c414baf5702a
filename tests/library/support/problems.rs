//! Random problems that are not quadratic, with a planted solution, and the catalogue set up to run on them.

use pdlyap::catalogue::*;
use pdlyap::nalgebra::{DMatrix, DVector};
use pdlyap::{Analysis, FunctionClass, Lfr, MatrixClass, Run, Term};

use super::{class, convex};

pub type Vector = DVector<f64>;

/// A seeded stream of numbers, by a linear congruential generator.
pub struct Draws(pub u64);

impl Draws {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        low + (high - low) * (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn vector(&mut self, size: usize) -> Vector {
        DVector::from_fn(size, |_, _| self.between(-1.0, 1.0))
    }

    pub fn rotation(&mut self, size: usize) -> DMatrix<f64> {
        DMatrix::from_fn(size, size, |_, _| self.between(-1.0, 1.0)).qr().q()
    }

    /// A matrix with these singular values.
    pub fn matrix(&mut self, rows: usize, columns: usize, values: &[f64]) -> DMatrix<f64> {
        let diagonal = DMatrix::from_fn(rows, columns, |i, j| if i == j { values[i] } else { 0.0 });
        self.rotation(rows) * diagonal * self.rotation(columns)
    }
}

/// cᵀx + Σφ(tᵢ) with t = Q(x − centre). φ has curvature m below zero and L above; for L = ∞ it is m·t²/2 + |t|/4.
#[derive(Clone)]
pub struct Kinked {
    class: FunctionClass,
    axes: DMatrix<f64>,
    centre: Vector,
    linear: Vector,
}

impl Kinked {
    /// The curvature and the slope at zero, on the side of `t`.
    fn side(&self, t: f64) -> (f64, f64) {
        match (self.class.strong_convexity(), self.class.smoothness()) {
            (m, f64::INFINITY) => (m, 0.25 * t.signum()),
            (m, l) => (if t < 0.0 { m } else { l }, 0.0),
        }
    }

    pub fn value(&self, x: &Vector) -> f64 {
        self.linear.dot(x)
            + (&self.axes * (x - &self.centre)).map(|t| t * (self.side(t).0 * t / 2.0 + self.side(t).1)).sum()
    }

    pub fn subgradient(&self, x: &Vector) -> Vector {
        &self.linear + self.axes.tr_mul(&(&self.axes * (x - &self.centre)).map(|t| self.side(t).0 * t + self.side(t).1))
    }

    pub fn prox(&self, step: f64, v: &Vector) -> Vector {
        let shrink =
            |t: f64| t.signum() * (t.abs() - step * self.side(t).1.abs()).max(0.0) / (1.0 + step * self.side(t).0);
        &self.centre + self.axes.tr_mul(&(&self.axes * (v - step * &self.linear - &self.centre)).map(shrink))
    }

    /// By the proximal gradient method, run until it stands still.
    pub fn argmin(&self, a: &DMatrix<f64>, mu: f64, v: &Vector) -> Vector {
        let (mut x, step) = (self.centre.clone(), 1.0 / (mu * a.norm_squared()));
        for _ in 0..2000 {
            let next = self.prox(step, &(&x - step * mu * a.tr_mul(&(a * &x - v))));
            if (&next - std::mem::replace(&mut x, next.clone())).norm() < 1e-14 * (1.0 + next.norm()) {
                break;
            }
        }
        x
    }
}

pub struct Problem {
    pub functions: Vec<Kinked>,
    pub terms: Vec<Term<'static>>,
    pub a: DMatrix<f64>,
    pub b: Vector,
    pub solution: Vector,
}

/// The part that A plays.
#[derive(Clone, Copy, PartialEq)]
pub enum Coupling {
    None,
    Constraint,
    Homogeneous,
    /// The last function is of Ax.
    Composite,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Wide,
    Square,
    Tall,
    Any,
}

/// A method with its classes.
pub struct Case {
    pub analysis: Analysis,
    pub lfr: Lfr,
    pub on: Box<dyn Fn(&Problem) -> Run<'_>>,
    pub coupling: Coupling,
    classes: Vec<FunctionClass>,
    matrix: (Shape, MatrixClass),
}

impl Case {
    pub fn problem(&self, draws: &mut Draws) -> Problem {
        let (shape, class) = self.matrix;
        let (rows, columns) = match shape {
            Shape::Wide => (3, 5),
            Shape::Square => (3, 3),
            Shape::Tall => (5, 3),
            Shape::Any => (4, 3),
        };
        let between = draws.between(class.low(), class.high());
        let a = draws.matrix(rows, columns, &[class.low(), between, class.high()]);
        let mut solution = draws.vector(columns);
        if self.coupling == Coupling::Homogeneous {
            solution -= a.tr_mul(&(&a * a.transpose()).cholesky().unwrap().solve(&(&a * &solution)));
        }
        let b = &a * &solution;
        let constrained = matches!(self.coupling, Coupling::Constraint | Coupling::Homogeneous);
        let mut stationarity = a.tr_mul(&draws.vector(rows)) * f64::from(constrained);
        let mut functions = Vec::new();
        for (index, &class) in self.classes.iter().enumerate() {
            let of_image = self.coupling == Coupling::Composite && index + 1 == self.classes.len();
            let point = if of_image { &b } else { &solution };
            let (size, centre) = (point.len(), point + draws.vector(point.len()) / 4.0);
            let function = Kinked { class, axes: draws.rotation(size), centre, linear: DVector::zeros(size) };
            stationarity += if of_image { a.tr_mul(&function.subgradient(point)) } else { function.subgradient(point) };
            functions.push(function);
        }
        functions[0].linear = -stationarity;
        let term = |function: &Kinked| {
            let ([p, q, r, s], a) = ([(); 4].map(|()| function.clone()), a.clone());
            Term::new()
                .with_value(move |x| p.value(x))
                .with_gradient(move |x| q.subgradient(x))
                .with_prox(move |step, v| r.prox(step, v))
                .with_argmin(move |mu, v| s.argmin(&a, mu, v))
        };
        Problem { terms: functions.iter().map(term).collect(), functions, a, b, solution }
    }
}

/// Every method of the catalogue, with f in F(1, `smoothness`) and singular values in [1, `high`]. The steps
/// are those that each method is meant for, times `boldness`; they converge for 1.
pub fn catalogue(smoothness: f64, high: f64, boldness: f64, mix: f64) -> Vec<Case> {
    let (f, g, h) = (class(1.0, smoothness), convex(), class(0.0, 2.0));
    let (tau, root) = (boldness / smoothness, boldness / smoothness.sqrt());
    let (sigma, slow) = (boldness / (tau * high * high), boldness / (high * high));
    let matrix = |shape: Shape, scale: f64| {
        let (low, high) = (scale, scale * high);
        let class = match shape {
            Shape::Wide => MatrixClass::new(low, high),
            Shape::Square => MatrixClass::square(low, high),
            Shape::Tall => MatrixClass::tall(low, high),
            Shape::Any => MatrixClass::bounded(high),
        };
        (shape, class.unwrap())
    };
    let [wide, square, tall, any] =
        [Shape::Wide, Shape::Square, Shape::Tall, Shape::Any].map(|shape| matrix(shape, 1.0));
    let network = matrix(Shape::Wide, 0.7 / high);

    macro_rules! case {
        ($method:expr, None, [$($index:tt: $class:expr),*]) => {
            case!(@ $method, None, wide, [$($index: $class),*], [], [])
        };
        ($method:expr, Constraint, $matrix:expr, $classes:tt) => {
            case!(@ $method, Constraint, $matrix, $classes, [$matrix.1], [a, b])
        };
        ($method:expr, $coupling:ident, $matrix:expr, $classes:tt) => {
            case!(@ $method, $coupling, $matrix, $classes, [$matrix.1], [a])
        };
        (@ $method:expr, $coupling:ident, $matrix:expr, [$($index:tt: $class:expr),*], [$($a:expr)?], [$($data:ident),*]) => {{
            let method = $method;
            Case {
                analysis: method.analysis($($class,)* $($a)?),
                lfr: method.lfr().unwrap(),
                on: Box::new(move |problem| method.on($(&problem.terms[$index],)* $(&problem.$data),*).unwrap()),
                coupling: Coupling::$coupling,
                classes: vec![$($class),*],
                matrix: $matrix,
            }
        }};
    }
    vec![
        case!(Gradient { alpha: tau }, None, [0: f]),
        case!(Momentum { alpha: tau, beta: 0.4 * mix, eta: 0.3 * mix }, None, [0: f]),
        case!(ProximalPoint { gamma: root }, None, [0: class(1.0, f64::INFINITY)]),
        case!(Extrapolated { alpha_x: tau / 2.0, alpha_y: slow / 2.0, gamma: 2.0 * mix, mu: slow * mix / 2.0 }, Constraint, wide, [0: f]),
        case!(Papc { tau, sigma }, Constraint, square, [0: f]),
        case!(Extragradient { alpha_x: tau / 2.0, alpha_y: slow / 2.0 }, Constraint, wide, [0: f]),
        case!(Optimistic { alpha_x: tau / 4.0, alpha_y: slow / 4.0 }, Constraint, wide, [0: f]),
        case!(Multipliers { mu: 2.0 * boldness }, Constraint, wide, [0: f]),
        case!(ProximalEquality { tau, sigma: 0.9 * sigma, theta: 0.5 + mix }, Constraint, wide, [0: f]),
        case!(Extra { alpha: tau / 2.0 }, Homogeneous, network, [0: f]),
        case!(Nids { alpha: tau }, Homogeneous, network, [0: f]),
        case!(ProximalGradient { alpha: tau }, None, [0: f, 1: g]),
        case!(InertialProximalGradient { alpha: tau, beta: 0.6 * mix }, None, [0: f, 1: g]),
        case!(DouglasRachford { gamma: root, lambda: 0.5 + 1.5 * mix }, None, [0: f, 1: g]),
        case!(Tseng { gamma: tau / 2.0 }, None, [0: f, 1: g]),
        case!(ForwardReflectedBackward { gamma: tau / 3.0 }, None, [0: f, 1: g]),
        case!(DavisYin { gamma: tau }, None, [0: f, 1: h, 2: g]),
        case!(ChambollePock { tau, sigma: 0.9 * sigma, theta: 0.5 + mix }, Composite, tall, [0: f, 1: h]),
        case!(RelaxedChambollePock { tau, sigma: 0.9 * sigma, lambda: 0.8 + mix }, Composite, any, [0: f, 1: h]),
        case!(LorisVerhoeven { tau, sigma }, Composite, wide, [0: f, 1: g]),
        case!(Admm { r: boldness, lambda: 1.0 + mix }, Composite, square, [0: f, 1: g]),
        case!(Admm { r: boldness, lambda: 1.0 + mix }, Composite, any, [0: class(1.0, f64::INFINITY), 1: h]),
        case!(LinearisedAdmm { mu: 0.9 * slow, lambda: 1.0 }, Composite, wide, [0: f, 1: h]),
        case!(CondatVu { tau: tau / 2.0, sigma }, Composite, any, [0: f, 1: g, 2: h]),
        case!(Pd3o { tau, sigma: 0.9 * sigma }, Composite, tall, [0: f, 1: g, 2: h]),
        case!(Pddy { tau, sigma: 0.9 * sigma }, Composite, any, [0: f, 1: g, 2: h]),
    ]
}
