//! Methods with inner loops or nearly dependent states, and stopping a long analysis.

use std::ops::ControlFlow;

use crate::support::{assert_mentions, assert_tight, class, convex, rate, wide};
use pdlyap::catalogue::Momentum;
use pdlyap::prelude::*;
use pdlyap::{Progress, Report};

#[track_caller]
fn assert_rate(analysis: Analysis, expected: f64, tolerance: f64) -> Report {
    let report = analysis.certify().unwrap();
    assert!(report.rate().is_some_and(|rate| (rate - expected).abs() < tolerance), "{expected}: {report:?}");
    report
}

#[test]
fn gradient_steps_contract_by_the_power_of_one() {
    for steps in [4, 12, 16, 32] {
        for (smoothness, share) in [(2.0, 1.0), (10.0, 1.0), (32.0, 1.0), (32.0, 0.4), (50.0, 1.01), (1e4, 0.9)] {
            let alpha = share * 2.0 / (1.0 + smoothness);
            let expected = f64::max(1.0 - alpha, alpha * smoothness - 1.0).powi(steps as i32);
            assert_tight(crate::support::long::gradient_steps(steps, alpha, class(1.0, smoothness)), expected);
        }
    }
    let scaled = crate::support::long::gradient_steps(16, 2e-6 / 33.0, class(1e6, 32e6));
    assert_tight(scaled, (31.0_f64 / 33.0).powi(16));
    assert_tight(crate::support::long::proximal_steps(16, 0.1, class(1.0, 10.0), convex()), 0.9_f64.powi(16));
}

#[test]
fn silver_steps_have_their_published_rate() {
    for (doublings, smoothness) in [(2, 3.2), (3, 3.2), (4, 3.2), (4, 100.0)] {
        let (analysis, expected) = crate::support::long::silver(doublings, 0.1, smoothness);
        assert_tight(analysis, expected);
    }
}

/// The figures are PEPit's, for one turn.
#[test]
fn restarts_meet_the_worst_case_of_one_turn() {
    assert_rate(crate::support::long::restarted(20, class(1.0, 100.0)), 0.485690, 1e-5);
    assert_rate(crate::support::long::restarted(30, class(1.0, 100.0)), 0.332410, 1e-5);
}

#[test]
fn inexact_subproblems_get_their_rates() {
    assert_rate(crate::support::long::uzawa(10, 0.15, 0.3, class(1.0, 10.0), wide(1.0, 2.0)), 0.970048, 1e-5);
    for steps in [2, 3, 5] {
        let analysis = crate::support::long::chebyshev(steps, class(1.0, 100.0), steps as f64);
        let report = assert_rate(analysis.clone(), 0.965225, 1e-5);
        assert!(Certificate::from_json(report.certificate().unwrap().to_json()).unwrap().is_about(&analysis));
    }
}

#[test]
fn the_default_is_no_worse_than_the_first_lifting() {
    let f = class(1.0, 10.0);
    let Momentum { alpha, beta, eta } = Momentum::heavy_ball(f);
    // On both, two turns together are faster than the worst turn twice.
    for analysis in
        [crate::support::long::restarted_momentum(12, [alpha, beta, eta], f), crate::support::long::restarted(12, f)]
    {
        assert!(rate(analysis.clone()) < rate(analysis.lifting(1)));
    }
}

#[test]
fn nearly_dependent_states_lose_nothing() {
    for condition in [5.0, 10.0, 150.0, 200.0, 1e4, 3e5] {
        for exponent in [0.5, 0.75, 1.0] {
            let (f, expected) = (class(1.0, condition), 1.0 - f64::powf(condition, -exponent));
            let [alpha, beta, eta] = crate::support::long::robust_weights(expected, 1.0, condition);
            let tolerance = ((1.0 - expected) / 10.0).min(1e-5);
            assert_rate(Momentum { alpha, beta, eta }.analysis(f), expected, tolerance);
            assert_rate(crate::support::long::ThreeStates { alpha, beta, eta }.analysis(f), expected, tolerance);
        }
    }
}

#[test]
fn a_stopped_analysis_keeps_its_best_rate() {
    let analysis = crate::support::long::chebyshev(3, class(1.0, 100.0), 3.0);
    let mut seen: Vec<Progress> = Vec::new();
    let stopped = analysis.certify_with(|progress| {
        seen.push(progress);
        if progress.best_rate.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let (stopped, whole) = (stopped.unwrap(), analysis.certify().unwrap());
    assert!((1..).zip(&seen).all(|(done, progress)| progress.done == done && done <= progress.total));
    assert_eq!(stopped.rate(), seen.last().unwrap().best_rate);
    assert!(!stopped.is_complete() && whole.is_complete() && whole.rate() < stopped.rate());
    assert_mentions(stopped, &["stopped early"]);

    let at_once = analysis.certify_with(|_| ControlFlow::Break(())).unwrap();
    assert_eq!((at_once.rate(), at_once.answer()), (None, Answer::Undecided));
    assert_mentions(at_once, &["stopped early"]);
}

#[cfg(feature = "design")]
mod tuning {
    use pdlyap::catalogue::{Extrapolated, Gradient};

    use super::*;

    #[test]
    fn no_point_of_a_coarse_grid_does_better() {
        let method = |[alpha_x, alpha_y]: [f64; 2]| {
            Extrapolated { alpha_x, alpha_y, gamma: 1.0, mu: 0.0 }.analysis(class(1.0, 10.0), wide(1.0, 2.0))
        };
        let tuned = tune([0.0..1.0, 0.0..10.0], method).unwrap().report().rate().unwrap();
        let axes = [Axis::linear("x", 0.14..=0.18, 3).unwrap(), Axis::linear("y", 0.5..=1.5, 3).unwrap()];
        let grid = sweep(axes, |point| Ok(method(point))).unwrap();
        assert!(tuned <= 0.91606 && grid.points().iter().all(|point| point.rate().is_none_or(|rate| tuned <= rate)));
    }

    #[test]
    fn a_tuned_cycle_beats_the_silver_one() {
        let cycle = |[first, second, third, fourth]: [f64; 4]| {
            crate::support::long::Cycle { first, second, third, fourth }.analysis(class(1.0, 10.0))
        };
        let tuned = tune([0.0..1.0, 0.0..1.0, 0.0..1.0, 0.0..1.0], cycle).unwrap();
        assert!(tuned.report().rate().unwrap() < crate::support::long::silver(2, 1.0, 10.0).1, "{tuned}");
    }

    #[test]
    fn an_optimum_on_the_edge_is_said_to_be() {
        let gradient = |[alpha]: [f64; 1]| Gradient { alpha }.analysis(class(1.0, 10.0));
        assert_mentions(tune([0.0..0.1], gradient).unwrap(), &["parameter 1 is on the edge", "upper end 0.1"]);
        assert_mentions(tune([0.19..=1.0], gradient).unwrap(), &["lower end 0.19"]);
        for range in [0.0..=1.0, 0.0..=1e4, 0.05..=0.05] {
            assert!(!tune([range], gradient).unwrap().to_string().contains("edge"));
        }
    }
}

#[primal_dual]
fn forward_steps(x: Primal, p: Monotone, alpha: f64) -> Primal {
    let mut z = x;
    for _ in 0..12 {
        z -= alpha * p.apply(z);
    }
    z
}

#[test]
fn a_loop_on_an_operator_needs_no_function_values() {
    let p = MonotoneClass::new(1.0).unwrap().lipschitz(3.0).unwrap();
    // A step multiplies the squared distance by at most 1 − 2αm + α²L², and a scaled rotation attains that.
    assert_rate(ForwardSteps { alpha: 0.1 }.analysis(p), (1.0_f64 - 0.2 + 0.09).powi(6), 1e-5);
}
