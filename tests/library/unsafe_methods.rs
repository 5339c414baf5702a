//! Verdicts for coefficients that change, for problems of three variables, and for runs that tend to a wrong point.

use pdlyap::catalogue::Fista;
use pdlyap::prelude::*;

use crate::support::{assert_mentions, class, convex};

#[primal_dual]
fn inertial(x: Primal, #[start(x)] old: Primal, f: Function, g: Function, k: Iteration, t: f64) -> (Primal, Primal) {
    let y = x + k / (k + 3.0) * (x - old);
    (g.prox(t, y - t * f.grad(y)), x)
}

#[primal_dual]
fn misprinted(x: Primal, #[start(x)] z: Primal, f: Function, g: Function, k: Iteration) -> (Primal, Primal) {
    let next = g.prox(1.0, x - f.grad(z));
    (next, next + k / (k + 4.0) * (next - x))
}

/// Its steps tend to σ from below, so that the first ones are safe.
#[primal_dual]
fn ramped(x: Primal, y: Dual, g: Function, h: Function<Dual>, a: Matrix, k: Iteration, sigma: f64) -> (Primal, Dual) {
    let step = sigma * (k + 1.0) / (k + 20.0);
    let next = g.prox(1.0, x - a.t() * y);
    (next, h.conj().prox(step, y + step * (a * (2.0 * next - x))))
}

#[primal_dual(minimize = f(x) + g(y) + h(z), subject_to = x + y + z == 0)]
fn three_blocks(y: Primal, z: Primal, u: Primal, f: Function, g: Function, h: Function) -> (Primal, Primal, Primal) {
    let x = f.prox(1.0, -y - z - u);
    let y = g.prox(1.0, -x - z - u);
    let z = h.prox(1.0, -x - y - u);
    (y, z, u + x + y + z)
}

#[primal_dual]
fn untracked(x: Primal, s: Primal, f: Function, w: Mixing) -> (Primal, Primal) {
    let next = w * x - 0.01 * s;
    (next, w * s + f.grad(next) - f.grad(x))
}

fn with_step(t: f64) -> Analysis {
    Inertial { t }.analysis(class(0.0, 1.0), convex())
}

/// Requires a proof of divergence that is saved whole, and gives its rate.
#[track_caller]
fn growth(analysis: &Analysis) -> f64 {
    let report = analysis.certify().unwrap();
    assert_eq!((report.answer(), report.converges(), report.rate()), (Answer::Diverges, Some(false), None), "{report}");
    let saved = Witness::from_json(report.witness().to_json()).unwrap();
    assert!(saved.is_about(analysis) && saved.refutes_convergence() && saved.to_latex().is_ok());
    assert_mentions(format!("{report} {saved:#}"), &["Not safe", "does not converge"]);
    saved.rate()
}

/// With the momentum 1 and the curvature 1, the roots are those of z² + 2(t − 1)z − (t − 1).
#[test]
fn a_long_step_with_growing_momentum_diverges() {
    let root = 0.6 + 0.96_f64.sqrt();
    assert!((root - 1e-5..=root).contains(&growth(&with_step(1.6))));
    let witness = with_step(1.6).certify().unwrap().witness().clone();
    assert!(!witness.is_about(&with_step(1.7)));
    let states = witness.trajectory(12).unwrap().states;
    for (k, pair) in states.windows(2).enumerate() {
        let (x, old) = (pair[0][0][0], pair[0][1][0]);
        assert!((pair[1][0][0] + 0.6 * (x + k as f64 / (k as f64 + 3.0) * (x - old))).abs() < 1e-9);
    }
}

/// At the curvature 1 the roots are those of z² + z − 1, but there the first step ends at the solution.
#[test]
fn a_start_that_misses_the_worst_problem_is_no_rescue() {
    let rate = growth(&Misprinted {}.analysis(class(0.0, 1.0), convex()));
    assert!((1.6..1.619).contains(&rate));
}

#[test]
fn the_limits_are_four_thirds() {
    let ramped = |sigma| Ramped { sigma }.analysis(convex(), convex(), MatrixClass::bounded(1.0).unwrap());
    for limit in [step_limit(0.5..2.0, with_step).unwrap(), step_limit(0.5..2.0, ramped).unwrap()] {
        assert!((4.0 / 3.0..1.3336).contains(&limit.refuted().unwrap()), "{limit}");
        assert!(limit.proved() == f64::NEG_INFINITY && limit.interval().is_err());
    }
}

#[test]
fn a_safe_step_is_not_refuted() {
    let report = with_step(1.0).certify().unwrap();
    assert_eq!((report.answer(), report.converges()), (Answer::Undecided, None));
    assert_mentions(&report, &["Not certified", "`always().bound(measure)`"]);
}

#[test]
fn a_sequence_gets_its_exact_growth() {
    let (mut x, mut y, mut t) = (1.0_f64, 1.0, 1.0_f64);
    for _ in 0..100 {
        let (next, later) = (-0.6 * y, (1.0 + (1.0 + 4.0 * t * t).sqrt()) / 2.0);
        (x, y, t) = (next, next + (t - 1.0) / later * (next - x), later);
    }
    let report = Fista { alpha: 1.6 }.analysis(class(0.0, 1.0), convex()).certify().unwrap();
    let (steps, factor) = report.growth().unwrap();
    assert!(
        report.converges().is_none() && steps == 100 && (factor / ((x * x + y * y) / 2.0) - 1.0).abs() < 1e-6,
        "{report}"
    );
}

/// Chen, He, Ye and Yuan (2016) give three lines on which it grows by 1.0278.
#[test]
fn three_blocks_diverge_in_three_dimensions() {
    let analysis = ThreeBlocks {}.analysis(convex(), convex(), convex());
    assert!(growth(&analysis) > 1.0278);
    assert_eq!(analysis.certify().unwrap().witness().quadratic().unwrap().terms()[0].curvatures().len(), 3);
}

/// The mean of s − ∇f(x) never changes, so from a free start the mean gradient does not tend to zero.
#[test]
fn tracking_from_any_start_tends_to_a_wrong_point() {
    let report = Untracked {}.analysis(class(1.0, 10.0), MixingClass::new(0.0, 0.5).unwrap()).certify().unwrap();
    assert_eq!((report.answer(), report.converges()), (Answer::WrongPoint, Some(false)));
    assert_mentions(&report, &["Not safe", "the argument of `f`", "#[start(f.grad(x))]"]);
    let saved = Witness::from_json(report.witness().to_json()).unwrap();
    assert!(saved.refutes_convergence() && saved.to_latex().unwrap().contains("The states converge, but"));
    let states = saved.trajectory(5000).unwrap().states;
    assert!((&states[5000][0] - &states[4999][0]).norm() < 1e-12 && states[5000][0].norm() > 1e-3);
}

#[primal_dual]
fn two_sided(x: Primal, #[start(x)] first: Primal, f: Function) -> (Primal, Primal) {
    (x - 0.5 * (f.grad(x + 0.25 * (first - x)) + f.grad(x - 0.25 * (first - x))), first)
}

/// On a quadratic this is the gradient method, although neither call is ever at the solution.
#[test]
fn calls_beside_the_solution_are_no_wrong_point() {
    let report = TwoSided {}.analysis(FunctionClass::quadratic(0.5, 1.0).unwrap()).certify().unwrap();
    assert_ne!(report.converges(), Some(false), "{report}");
}
