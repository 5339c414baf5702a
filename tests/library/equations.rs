//! The macro takes equations as people write them, and gives them the meaning that Rust does.

use crate::support::{assert_mentions, assert_tight, class, convex};
use pdlyap::catalogue::Extrapolated;
use pdlyap::nalgebra::{self, DMatrix, DVector, Matrix2, Vector2, dmatrix, dvector};
use pdlyap::prelude::*;

/// Types on which the same equations are ordinary Rust.
mod plain {
    use std::ops::Mul;

    use pdlyap::nalgebra::{Matrix2, Vector2};

    pub type Primal = Vector2<f64>;
    pub type Dual = Primal;
    pub type Rhs = Primal;

    #[derive(Clone, Copy)]
    pub struct Function;

    impl Function {
        pub fn grad(self, x: impl std::borrow::Borrow<Primal>) -> Primal {
            x.borrow().map(|x| x + x.tanh())
        }

        pub fn prox(self, step: f64, x: Primal) -> Primal {
            x.map(|x| (x + step).sin())
        }
    }

    #[derive(Clone, Copy)]
    pub struct Matrix(pub Matrix2<f64>);

    impl Matrix {
        pub fn t(self) -> Self {
            Self(self.0.transpose())
        }
    }

    macro_rules! products {
        ($($left:ty, $right:ty => $output:ty, $product:expr;)*) => {$(
            impl Mul<$right> for $left {
                type Output = $output;

                fn mul(self, right: $right) -> $output {
                    let product: fn($left, $right) -> $output = $product;
                    product(self, right)
                }
            }
        )*};
    }
    products! {
        Matrix, Primal => Primal, |a, x| a.0 * x;
        Matrix, Matrix => Matrix, |a, b| Matrix(a.0 * b.0);
        Matrix, f64 => Matrix, |a, c| Matrix(a.0 * c);
        f64, Matrix => Matrix, |c, a| Matrix(a.0 * c);
    }
}

const DAMPING: f64 = 0.3;
const COUNT: u32 = 4;

/// Compiles one body both ways, and compares a step of each.
macro_rules! agrees_with_rust {
    ($test:ident, |$x:ident, $y:ident, $f:ident, $a:ident, $b:ident, $s:ident, $t:ident| $($body:tt)*) => {
        #[test]
        fn $test() {
            #[primal_dual]
            fn method($s: f64, $a: Matrix, mut $x: Primal, $b: Rhs, $f: Function, mut $y: Dual, $t: f64) -> (Primal, Dual) $($body)*

            use plain::{Dual as V, Primal as U};
            #[allow(unused, clippy::all, reason = "the bodies are unidiomatic on purpose")]
            let native = |mut $x: U, mut $y: V, $f: plain::Function, $a: plain::Matrix, $b: plain::Rhs, $s: f64, $t: f64| {
                use plain::{Dual, Primal};
                $($body)*
            };
            let (matrix, rhs, x, y) = ([1.0, -0.4, 0.7, 2.0], [0.3, -1.1], [0.9, -0.2], [-0.5, 1.3]);
            for (s, t) in [(0.37, 2.5), (1.9, 0.6)] {
                let (u, v) = native(x.into(), y.into(), plain::Function, plain::Matrix(Matrix2::from_row_slice(&matrix)), rhs.into(), s, t);
                let term = Term::new().with_gradient(|x| x.map(|x| x + x.tanh())).with_prox(|step, x| x.map(|x| (x + step).sin()));
                let (a, b) = (DMatrix::from_row_slice(2, 2, &matrix), DVector::from_row_slice(&rhs));
                let run = Method { $s: s, $t: t }.on(&a, &b, &term).unwrap();
                let next = run.states(&[x, y].map(|start| DVector::from_row_slice(&start))).unwrap().nth(1).unwrap().unwrap();
                let expected = [u, v].map(|vector: Vector2<f64>| DVector::from_row_slice(vector.as_slice()));
                assert!(next.distance(&expected) < 1e-12 * (1.0 + u.norm() + v.norm()), "{next:?} against {expected:?}");
            }
        }
    };
}

agrees_with_rust!(assignment_and_shadowing, |x, y, f, a, b, s, t| {
    let old = x.clone();
    x -= s * f.grad(&x);
    x += -(a.t() * y) * s;
    let x = {
        let x = x / t;
        x * 2.0
    } - &old;
    y *= 1.0 - DAMPING;
    y /= t;
    let (mut p, (q, _)) = (x, (a * x - b, old));
    (p, y) = (p + old, y + q);
    return (p, y);
});

agrees_with_rust!(matrix_products, |x, y, f, a, b, s, t| {
    let gram = s * a.t() * a;
    (x - gram * x + a.t() * t * (a * a.t() * y) - f.prox(s / t, a.t() * a * x), (a * a.t() * a).t().t() * x * 0.25 - b)
});

agrees_with_rust!(scalars, |x, y, f, a, b, s, t| {
    const HALF: f64 = 1.0 / 2.0;
    let kappa: f64 = t / s;
    let beta = (kappa.sqrt() - 1.0) / (kappa.sqrt() + 1.0);
    let step = if s > 1.0 && !(t >= 1.0) {
        s.recip()
    } else if kappa < 3.0 || s == t {
        0.1
    } else {
        s.powi(-2).min(t)
    };
    let odd = f64::exp(-s).mul_add(t, std::f64::consts::PI) * (COUNT as f64) + s.powf(t).clamp(0.2, 1.2) + 1e-30 + 2f64;
    (x * beta - step * f.grad(x) / odd, HALF * y + (s - t).powi(3) * (a * x - b))
});

agrees_with_rust!(loops, |x, y, f, a, b, s, t| {
    for round in 0..3 {
        for inner in (1..=round).rev() {
            x = x - s / (inner + 1) as f64 * f.grad(x);
        }
        if round % 2 == 0 {
            y += t * (a * x - b);
        }
    }
    for weight in [0.5, s] {
        x = weight * x + a.t() * y;
    }
    (x, y)
});

agrees_with_rust!(closures, |x, y, f, a, b, s, t| {
    let mut rate = s;
    let frozen = move |v: Primal| rate * v;
    rate = t;
    let field = |(u, v): (Primal, Dual)| -> (Primal, Dual) { return (f.grad(u) + a.t() * v, b - a * u) };
    let mut nudge = |by: f64| y = y + by * b;
    nudge(rate);
    nudge(s);
    let pair = field((frozen(x), y));
    let later;
    later = field(pair);
    (x - later.0, y - [pair.1, later.1][1])
});

#[test]
fn the_papers_matrix_entry_by_entry() {
    let (ax, ay, gamma, mu) = (0.25, 0.375, 1.5, 0.625);
    let expected = dmatrix![
        1.0, 0.0, ax, -ax, 0.0, -ax * mu, 0.0;
        0.0, 1.0, 0.0, 0.0, -ax, 0.0, 0.0;
        0.0, 0.0, 1.0, 0.0, 0.0, 0.0, -ay;
        1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0;
        0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0;
        1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0;
        1.0, 0.0, gamma * ax, -gamma * ax, 0.0, -gamma * ax * mu, 0.0
    ];
    let form = Extrapolated { alpha_x: ax, alpha_y: ay, gamma, mu }.lfr().unwrap().paper_form().unwrap();
    assert_eq!(form.matrix(), &expected);
    assert_eq!(form.states(), ["p(x)", "q(x)", "ν(y)"]);
}

/// Documented, and public.
#[primal_dual]
pub fn repeated(point: Primal, cost: Function, step_size: f64) -> Primal {
    let _unused = cost.grad(2.0 * point);
    point - step_size / 2.0 * cost.grad(point) - 0.5 * cost.grad(2.0 * point - point) * step_size
}

#[test]
fn identical_calls_share_a_channel_and_unused_ones_have_none() {
    let lfr = Repeated { step_size: 0.1 }.lfr().unwrap();
    assert_eq!((lfr.states(), lfr.channels()), (vec!["point"], vec!["cost.grad(point)"]));
    assert_eq!([lfr.a(), lfr.b(), lfr.c(), lfr.d()], [1.0, -0.1, 1.0, 0.0].map(|entry| dmatrix![entry]));
}

#[primal_dual]
fn shown(x: Primal, y: Dual, g: Function, a: Matrix, b: Rhs, tau_0: f64, kappa: f64) -> (Primal, Dual) {
    (g.prox(tau_0, x - tau_0 * a.t() * y), y + (a * x - b) / (1.0 + kappa.sqrt()))
}

#[test]
fn the_symbolic_lfr_is_a_labelled_table_and_latex() {
    let expected = "      | x  y | out[1]  out[2]               out[3] |                    b
------+------+-------------------------------------+---------------------
   x⁺ | 0  0 |      0       1                    0 |                    0
   y⁺ | 0  1 |      0       0  1/(1 + sqrt(kappa)) | -1/(1 + sqrt(kappa))
------+------+-------------------------------------+---------------------
in[1] | 0  1 |      0       0                    0 |                    0
in[2] | 1  0 | -tau_0       0                    0 |                    0
in[3] | 1  0 |      0       0                    0 |                    0

out[1] = a.t() * in[1]         // a.t() * y
out[2] = g.prox(tau_0, in[2])  // g.prox(tau_0, x - tau_0 * a.t() * y)
out[3] = a * in[3]             // a * x";
    assert_eq!(Shown::symbolic().to_string(), expected);
    assert_mentions(
        Shown::symbolic().latex(),
        &[r"\begin{array}{cc|ccc|c}", r"-{\tau_{0}}", r"\frac{1}{(1 + \sqrt{\kappa})}"],
    );
    assert_mentions(Repeated::symbolic().latex(), &[r"{\textit{step}_{\textit{size}}}"]);
    assert_eq!(Shown { tau_0: 1.0, kappa: 9.0 }.lfr().unwrap().offset(), dvector![0.0, -0.25, 0.0, 0.0, 0.0]);
}

#[primal_dual]
fn exact_weights(x: Primal, old: Primal, f: Function, beta: f64) -> (Primal, Primal) {
    ((1.0 + beta) * (0.9 * x + 0.1 * x) - beta * old - f.grad(x) / 3.0 * 0.3, x)
}

#[primal_dual(crate = ::pdlyap)]
fn fixed_step(x: &Primal, f: &Function) -> Primal {
    x - f.grad(x) / 10
}

#[primal_dual]
fn many_steps(mut x: Primal, f: Function, g: Function, alpha: f64) -> Primal {
    for _ in 0..4 {
        x = g.prox(alpha, x - alpha * f.grad(x));
    }
    x
}

#[primal_dual]
fn smoothed(x: Primal, f: Function, h: Function<Dual>, a: Matrix, alpha: f64) -> Primal {
    x - alpha * (f.grad(x) + a.t() * h.grad(a * x))
}

#[test]
fn methods_outside_the_catalogue_have_their_closed_form_rates() {
    let f = class(1.0, 10.0);
    // The larger root of z² − (1 + β − αm)z + β, on the class with m = L = 1.
    assert_tight(ExactWeights { beta: 0.1 }.analysis(class(1.0, 1.0)), 0.5 + 0.15_f64.sqrt());
    assert_tight(FixedStep.analysis(f), 0.9);
    assert_tight(ManySteps { alpha: 0.1 }.analysis(f, convex()), 0.9_f64.powi(4));
    // f + h∘A is in F(1 + 2·1², 10 + 3·2²).
    assert_tight(Smoothed { alpha: 0.05 }.analysis(f, class(2.0, 3.0), MatrixClass::tall(1.0, 2.0).unwrap()), 0.85);
    assert_tight(Smoothed { alpha: 0.09 }.analysis(f, class(2.0, 3.0), MatrixClass::tall(1.0, 2.0).unwrap()), 0.98);
    assert_tight(Smoothed { alpha: 0.05 }.analysis(f, class(2.0, 3.0), MatrixClass::new(1.0, 2.0).unwrap()), 0.95);
}
