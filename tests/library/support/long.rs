//! Methods with inner loops, for the tests and the benchmarks. A loop's length is a literal, so a macro writes each
//! method at several lengths.

use pdlyap::prelude::*;

fn class(m: f64, l: f64) -> FunctionClass {
    FunctionClass::new(m, l).unwrap()
}

/// Evaluates `$analysis` with `$looped` as the method that the macro `$method` writes for this length.
macro_rules! at_lengths {
    ($length:expr, $method:ident, [$($n:literal),*], |$looped:ident| $analysis:expr) => {
        match $length {
            $($n => {
                $method!($n);
                use Looped as $looped;
                $analysis
            })*
            other => panic!("no method of length {other} is compiled"),
        }
    };
}

/// Gradient steps of length `alpha`.
pub fn gradient_steps(steps: usize, alpha: f64, f: FunctionClass) -> Analysis {
    macro_rules! method {
        ($n:literal) => {
            #[primal_dual]
            fn looped(x: Primal, f: Function, alpha: f64) -> Primal {
                let mut z = x;
                for _ in 0..$n {
                    z -= alpha * f.grad(z);
                }
                z
            }
        };
    }
    at_lengths!(steps, method, [4, 8, 12, 16, 32], |Method| Method { alpha }.analysis(f))
}

/// Proximal gradient steps of length `alpha`, each of which makes two calls.
pub fn proximal_steps(steps: usize, alpha: f64, f: FunctionClass, g: FunctionClass) -> Analysis {
    macro_rules! method {
        ($n:literal) => {
            #[primal_dual]
            fn looped(x: Primal, f: Function, g: Function, alpha: f64) -> Primal {
                let mut z = x;
                for _ in 0..$n {
                    z = g.prox(alpha, z - alpha * f.grad(z));
                }
                z
            }
        };
    }
    at_lengths!(steps, method, [16], |Method| Method { alpha }.analysis(f, g))
}

/// The silver steps of period 2^`doublings`, as in PEPit's `gradient_descent_silver_stepsize_strongly_convex`, and
/// their rate in closed form.
pub fn silver(doublings: usize, m: f64, l: f64) -> (Analysis, f64) {
    macro_rules! method {
        ($n:literal) => {
            #[primal_dual]
            fn looped(x: Primal, f: Function, a: f64, b: f64, c: f64, d: f64, e: f64, last: f64) -> Primal {
                let mut z = x;
                for i in 1..$n {
                    let late = if i % 8 == 4 {
                        c
                    } else if i % 16 == 8 {
                        d
                    } else {
                        e
                    };
                    z -= (if i % 2 == 1 {
                        a
                    } else if i % 4 == 2 {
                        b
                    } else {
                        late
                    }) * f.grad(z);
                }
                z - last * f.grad(z)
            }
        };
    }
    let step = |t: f64| (1.0 + l / m * t) / (1.0 + t) / l;
    let (mut z, mut steps) = (m / l, [0.0; 5]);
    for slot in &mut steps[..doublings] {
        let growth = 1.0 - z + (1.0 - z).hypot(1.0);
        (*slot, z) = (step(z / growth), z * growth);
    }
    let ([a, b, c, d, e], last) = (steps, step(z));
    let analysis = at_lengths!(1 << doublings, method, [4, 8, 16, 32], |Method| Method { a, b, c, d, e, last }
        .analysis(class(m, l)));
    (analysis, (1.0 - z) / (1.0 + z))
}

/// FISTA with step 1/L and no proximal term, restarted every `period` steps.
pub fn restarted(period: usize, f: FunctionClass) -> Analysis {
    macro_rules! method {
        ($n:literal) => {
            #[primal_dual]
            fn looped(x: Primal, f: Function, l: f64) -> Primal {
                let (mut z, mut ahead, mut t) = (x, x, 1.0_f64);
                for _ in 0..$n {
                    let next = ahead - f.grad(ahead) / l;
                    let later = (0.25 + t * t).sqrt() + 0.5;
                    ahead = next + (t - 1.0) / later * (next - z);
                    (z, t) = (next, later);
                }
                z
            }
        };
    }
    at_lengths!(period, method, [12, 20, 30], |Method| Method { l: f.smoothness() }.analysis(f))
}

/// Momentum steps with constant weights, restarted every `period` steps.
pub fn restarted_momentum(period: usize, [alpha, beta, eta]: [f64; 3], f: FunctionClass) -> Analysis {
    macro_rules! method {
        ($n:literal) => {
            #[primal_dual]
            fn looped(x: Primal, f: Function, alpha: f64, beta: f64, eta: f64) -> Primal {
                let (mut z, mut before) = (x, x);
                for _ in 0..$n {
                    (z, before) = (z + beta * (z - before) - alpha * f.grad(z + eta * (z - before)), z);
                }
                z
            }
        };
    }
    at_lengths!(period, method, [12], |Method| Method { alpha, beta, eta }.analysis(f))
}

/// Uzawa's method, with `steps` gradient steps for the primal problem.
pub fn uzawa(steps: usize, alpha: f64, beta: f64, f: FunctionClass, a: MatrixClass) -> Analysis {
    macro_rules! method {
        ($n:literal) => {
            #[primal_dual]
            fn looped(x: Primal, y: Dual, f: Function, a: Matrix, b: Rhs, alpha: f64, beta: f64) -> (Primal, Dual) {
                let mut z = x;
                for _ in 0..$n {
                    z -= alpha * (f.grad(z) + a.t() * y);
                }
                (z, y + beta * (a * z - b))
            }
        };
    }
    at_lengths!(steps, method, [2, 6, 10, 14, 30], |Method| Method { alpha, beta }.analysis(f, a))
}

/// An accelerated primal-dual method whose dual step is `steps` Chebyshev iterations on Ax = b, for singular values in
/// [1, `high`].
pub fn chebyshev(steps: usize, f: FunctionClass, high: f64) -> Analysis {
    macro_rules! method {
        ($n:literal) => {
            #[primal_dual]
            fn looped(
                x: Primal,
                mean: Primal,
                y: Dual,
                f: Function,
                a: Matrix,
                b: Rhs,
                m: f64,
                tau: f64,
                eta: f64,
                top: f64,
            ) -> (Primal, Primal, Dual) {
                let theta = 15.0 / (19.0 * eta);
                let query = tau * x + (1.0 - tau) * mean;
                let half = (x - eta * (f.grad(query) - m * query + a.t() * y)) / (1.0 + eta * m);
                let (centre, spread) = ((top + 1.0) / 2.0, (top - 1.0) * (top - 1.0) / 16.0);
                let mut gamma = -centre / 2.0;
                let mut step = (b - a * half) / centre;
                let mut shift = step;
                for _ in 1..$n {
                    let beta = spread / gamma;
                    gamma = -(centre + beta);
                    step = (a * (half + a.t() * shift) - b + beta * step) / gamma;
                    shift += step;
                }
                let next = half + eta * theta / (1.0 + eta * m) * (a.t() * shift);
                (next, query + 2.0 * tau / (2.0 - tau) * (next - x), y - theta * shift)
            }
        };
    }
    let (m, l, a) = (f.strong_convexity(), f.smoothness(), MatrixClass::new(1.0, high).unwrap());
    let tau = (0.5 * (19.0 * m / (15.0 * l)).sqrt()).min(1.0);
    let (eta, top) = (1.0 / (4.0 * tau * l), high * high);
    at_lengths!(steps, method, [1, 2, 3, 5, 7, 10, 15], |Method| Method { m, tau, eta, top }.analysis(f, a))
}

#[primal_dual]
pub fn cycle(x: Primal, f: Function, first: f64, second: f64, third: f64, fourth: f64) -> Primal {
    let mut z = x;
    for step in [first, second, third, fourth] {
        z -= step * f.grad(z);
    }
    z
}

/// Momentum that keeps its next query as a third state.
#[primal_dual]
pub fn three_states(
    x: Primal,
    before: Primal,
    ahead: Primal,
    f: Function,
    alpha: f64,
    beta: f64,
    eta: f64,
) -> (Primal, Primal, Primal) {
    let next = x + beta * (x - before) - alpha * f.grad(ahead);
    (next, x, next + eta * (next - x))
}

/// The weights α, β and η of robust momentum, whose rate is `rate`. At 1 − √(m/L) it is triple momentum.
pub fn robust_weights(rate: f64, m: f64, l: f64) -> [f64; 3] {
    let (condition, damping) = (l / m, (1.0 - rate).powi(2) * (1.0 + rate));
    let beta = condition * rate.powi(3) / (condition - 1.0);
    [damping / m, beta, beta / (condition * damping)]
}
