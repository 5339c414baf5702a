//! Measures of one's own, least values, and the problems that come near a bound.

use pdlyap::catalogue::{ChambollePock, Gradient};
use pdlyap::prelude::*;

use crate::support::{assert_mentions, class, convex};

#[primal_dual(measure(slope = f.grad(x).dot(f.grad(x)), energy = k * f(x) + x.dot(x) / 2.0))]
fn descent(x: Primal, f: Function, t: f64) -> Primal {
    x - t * f.grad(x)
}

#[primal_dual(measure(metric = (x.dot(x) + y.dot(y)) / t - 2.0 * y.dot(a * x)))]
fn pdhg(x: Primal, y: Dual, g: Function, h: Function<Dual>, a: Matrix, t: f64) -> (Primal, Dual) {
    let next = g.prox(t, x - t * (a.t() * y));
    (next, h.conj().prox(t, y + t * (a * (2.0 * next - x))))
}

/// OptISTA, of Jang, Das Gupta and Ryu. `last` is its θ after the last step.
#[primal_dual]
fn optista(
    x: Primal,
    #[start(x)] y: Primal,
    #[start(x)] z: Primal,
    #[start(1.0)] theta: Sequence,
    f: Function,
    g: Function,
    k: Iteration,
    n: Horizon,
    last: f64,
) -> (Primal, Primal, Primal, Sequence) {
    let later = (1.0 + (1.0 + if k + 1.0 == n { 8.0 } else { 4.0 } * theta * theta).sqrt()) / 2.0;
    let size = 2.0 * theta * (last * last - 2.0 * theta * theta + theta) / (last * last);
    let y_next = g.prox(size, y - size * f.grad(x));
    let z_next = x + (y_next - y) / size;
    (z_next + ((theta - 1.0) * (z_next - z) + theta * (z_next - x)) / later, y_next, z_next, later)
}

fn gap() -> Measure {
    Measure::gap(["x"])
}

/// Requires a bound just above the truth, a problem that attains this share of it, and a file that holds both.
#[track_caller]
fn assert_between(report: &BoundReport, truth: f64, share: f64) {
    assert!((truth * (1.0 - 1e-5)..truth * 1.0002).contains(&report.value().unwrap()), "{report}");
    assert!((truth * share..truth * (1.0 + 1e-5)).contains(&report.attained().unwrap()), "{report}");
    let saved = BoundCertificate::from_json(report.certificate().unwrap().to_json()).unwrap();
    assert!(saved.attained() == report.attained() && saved.to_latex().is_ok());
}

#[test]
fn a_methods_own_metric_can_be_the_start() {
    let analysis = Pdhg { t: 0.5 }.analysis(convex(), convex(), MatrixClass::bounded(1.0).unwrap());
    for (steps, reference) in [(1, 0.25), (3, 0.09375), (5, 0.076742)] {
        let report =
            analysis.after(steps).relative_to(Measure::named("metric")).bound(Measure::gap(["x", "y"])).unwrap();
        assert_between(&report, reference, 0.79);
        assert!(report.certificate().unwrap().is_about(&analysis));
    }
}

/// The first is from Taylor, Hendrickx and Glineur (2017), and the second from Kim and Fessler (2021). The gradient never grows.
#[test]
fn a_residual_needs_no_state() {
    let (steps, slope) = (Descent { t: 1.0 }.analysis(class(0.0, 1.0)).after(12), Measure::named("slope"));
    assert_between(&steps.bound(slope.clone()).unwrap(), 1.0 / 169.0, 0.999);
    assert_mentions(steps.bound(slope.clone()).unwrap(), &["each call and each value in a measure finds the solution"]);
    assert_between(&steps.clone().relative_to(gap()).bound(slope.clone()).unwrap(), 2.0 / 25.0, 0.999);
    assert_between(&steps.relative_to(gap()).bound(slope.least()).unwrap(), 2.0 / 25.0, 0.999);
}

/// With the step 3, x is multiplied by −2 on ½x², and never moves on a constant function.
#[test]
fn a_least_value_counts_the_start() {
    let steps = Gradient { alpha: 3.0 }.analysis(class(0.0, 1.0)).after(4);
    assert_between(&steps.bound(Measure::distance(["x"])).unwrap(), 256.0, 0.999);
    assert_between(&steps.bound(Measure::distance(["x"]).least()).unwrap(), 1.0, 0.999);
}

/// k·gap + ½‖x‖² never rises, and stays where it is on a constant function.
#[test]
fn a_measure_may_depend_on_the_step() {
    let (analysis, energy) = (Descent { t: 1.0 }.analysis(class(0.0, 1.0)), Measure::named("energy"));
    assert_between(&analysis.after(7).relative_to(energy.clone()).bound(energy).unwrap(), 1.0, 0.999);
    assert_mentions(analysis.after(7).bound(Measure::named("power")).unwrap_err(), &["`power`", "`slope`", "`energy`"]);
}

/// Drori and Teboulle (2014): Huber's function with its knee at 1/(2N + 1) attains 1/(4N + 2).
#[test]
fn every_bound_comes_with_a_problem() {
    for steps in [3, 40, 400] {
        let report = Gradient { alpha: 1.0 }.analysis(class(0.0, 1.0)).after(steps).bound(gap()).unwrap();
        assert_between(&report, 1.0 / (4 * steps + 2) as f64, 0.9999);
        assert_mentions(&report, &["squared distance(x)", "f of curvature 1 within"]);
        let run = report.worst_case().unwrap();
        assert_eq!(run.states.len(), steps + 1);
        for (pair, sample) in run.states.windows(2).zip(&run.samples) {
            assert!((&pair[0][0] - &sample.gradient - &pair[1][0]).norm() < 1e-12 && sample.point == pair[0][0]);
        }
        let ratio = run.samples.last().unwrap().value / run.states[0][0].norm_squared();
        assert!((ratio / report.attained().unwrap() - 1.0).abs() < 1e-12);
    }
    let report = Gradient { alpha: 1.0 }.analysis(class(0.0, 1.0)).always().bound(gap()).unwrap();
    assert!((0.2499..=0.25).contains(&report.attained().unwrap()), "{report}");
}

#[test]
fn a_bound_that_is_not_shown_to_be_tight_says_so() {
    let method = ChambollePock { tau: 0.9, sigma: 0.9, theta: 1.0 };
    let analysis = method.analysis(convex(), convex(), MatrixClass::bounded(1.0).unwrap());
    let report = analysis.after(60).bound(Measure::gap(["x", "y"])).unwrap();
    assert!(report.attained() < report.value() && !report.is_tight());
    assert_mentions(&report, &["the true worst case lies between the two"]);
}

/// Its proof needs inequalities between steps that are far apart, and gives 1/(2(θ² − 1)).
#[test]
fn the_search_goes_on_where_a_window_is_far_off() {
    let steps = 22;
    let later = |theta: f64, factor: f64| (1.0 + (1.0 + factor * theta * theta).sqrt()) / 2.0;
    let last = later((1..steps).fold(1.0, |theta, _| later(theta, 4.0)), 8.0);
    let report = Optista { last }.analysis(class(0.0, 1.0), convex()).after(steps).bound(Measure::gap(["y"])).unwrap();
    assert_between(&report, 0.5 / (last * last - 1.0), 0.99);
}

/// Chambolle and Pock (2016) allow τσ‖A‖² = 1, where the metric is only semidefinite. After one step, the bound does not depend on the step.
#[test]
fn a_metric_may_be_singular() {
    let analysis = Pdhg { t: 1.0 }.analysis(convex(), convex(), MatrixClass::bounded(1.0).unwrap());
    let report = analysis.after(1).relative_to(Measure::named("metric")).bound(Measure::gap(["x", "y"])).unwrap();
    assert_between(&report, 0.25, 0.79);
}
