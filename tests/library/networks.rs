//! A mixing matrix that changes from step to step.

use pdlyap::catalogue::{GradientTracking, MixingNids};
use pdlyap::nalgebra::{Matrix2, Vector2};
use pdlyap::prelude::*;
use serde_json::Value;

use crate::support::{assert_mentions, class, convex};

fn network(low: f64, high: f64) -> MixingClass {
    MixingClass::new(low, high).unwrap()
}

/// One step of NIDS on (x, previous), along an eigenvector of W.
fn nids_step(alpha: f64, curvature: f64, eigenvalue: f64) -> Matrix2<f64> {
    let mean = (1.0 + eigenvalue) / 2.0;
    Matrix2::new(mean * (2.0 - alpha * curvature), mean * (alpha * curvature - 1.0), 1.0, 0.0)
}

fn growth(alpha: f64, curvature: f64, cycle: &[f64]) -> f64 {
    let turn =
        cycle.iter().fold(Matrix2::identity(), |turn, &eigenvalue| nids_step(alpha, curvature, eigenvalue) * turn);
    turn.complex_eigenvalues().iter().map(|root| root.norm()).fold(0.0, f64::max).powf(1.0 / cycle.len() as f64)
}

#[test]
fn nids_is_safe_on_each_network_and_not_on_a_cycle_of_them() {
    let analysis = |w: MixingClass| MixingNids { alpha: 0.05 }.analysis(class(1.0, 10.0), w);
    assert!(analysis(network(-0.9, 0.9)).certify().unwrap().rate().is_some());

    let report = analysis(network(-0.9, 0.9).varying()).certify().unwrap();
    assert_eq!(report.converges(), Some(false));
    let witness = Witness::from_json(report.witness().to_json()).unwrap();
    let problem = witness.quadratic().unwrap();
    assert_eq!(problem.cycle(), [0.9, 0.9, 0.9, 0.9, -0.9]);
    assert!((witness.rate() - growth(0.05, 1.0, problem.cycle())).abs() < 1e-9);

    let states = witness.trajectory(12).unwrap().states;
    let mut state = Vector2::new(states[0][0][0], states[0][1][0]);
    for (next, &eigenvalue) in states[1..].iter().zip(problem.cycle().iter().cycle()) {
        state = nids_step(0.05, 1.0, eigenvalue) * state;
        assert!((state - Vector2::new(next[0][0], next[1][0])).norm() < 1e-12);
    }
    assert!(witness.to_latex().unwrap().contains("a multiple of $5$"));
}

#[test]
fn no_cycle_is_slower_than_a_proved_rate() {
    let mut proved = 0;
    for (alpha, spread) in [(0.05, 0.1), (0.1, 0.2), (0.1, 0.3), (0.15, 0.35), (0.05, 0.5)] {
        let report =
            MixingNids { alpha }.analysis(class(1.0, 10.0), network(-spread, spread).varying()).certify().unwrap();
        let Some(rate) = report.rate() else { continue };
        proved += 1;
        for (pattern, curvature) in (0..256).flat_map(|pattern| [(pattern, 1.0), (pattern, 10.0)]) {
            let cycle: Vec<f64> = (0..8).map(|step| if pattern >> step & 1 == 1 { spread } else { -spread }).collect();
            assert!(growth(alpha, curvature, &cycle) <= rate, "{alpha}, {cycle:?}");
        }
    }
    assert!(proved >= 3);
}

#[test]
fn gradient_tracking_keeps_the_rate_of_its_mean() {
    let analysis = GradientTracking { alpha: 0.1 }.analysis(class(0.1, 1.0), network(-0.3, 0.3).varying());
    let report = analysis.certify().unwrap();
    assert!((report.rate().unwrap() - 0.99).abs() < 1e-5);
    assert!(report.to_string().contains("may be another at each step"));
    assert!(Proof::from_json(report.certificate().unwrap().to_json()).unwrap().is_about(&analysis));
    assert!(analysis.for_all("alpha", 0.05..=0.1).certify().unwrap().rate().is_some());

    let merely_convex = GradientTracking { alpha: 0.1 }.analysis(class(0.0, 1.0), network(-0.3, 0.3).varying());
    assert_eq!(merely_convex.certify().unwrap().converges(), Some(true));
}

#[test]
fn a_bound_after_some_steps_covers_the_cycle() {
    // x is largest one step before the end of a turn.
    let cycle = &[0.9, 0.9, 0.9, 0.9, -0.9].repeat(4)[..19];
    let end = cycle.iter().fold(Vector2::new(0.95, 1.0), |state, &eigenvalue| nids_step(0.05, 1.0, eigenvalue) * state);
    let bound = |w: MixingClass| {
        let after = MixingNids { alpha: 0.05 }.analysis(class(1.0, 10.0), w).after(cycle.len());
        after
            .relative_to(Measure::distance(["x", "previous"]))
            .bound(Measure::distance(["x"]))
            .unwrap()
            .value()
            .unwrap()
    };
    let ratio = end[0].powi(2) / Vector2::new(0.95, 1.0).norm_squared();
    assert!(bound(network(-0.9, 0.9)) < ratio && ratio <= bound(network(-0.9, 0.9).varying()));
}

#[test]
fn a_file_cannot_move_between_a_matrix_that_varies_and_one_that_does_not() {
    let with_varying = |json: String, is_varying: bool| {
        let mut file: Value = serde_json::from_str(&json).unwrap();
        file["method"]["matrix"]["varying"] = is_varying.into();
        file["version"] = 4.into();
        Proof::from_json(file.to_string())
    };
    let analysis = |w: MixingClass| MixingNids { alpha: 0.05 }.analysis(class(1.0, 10.0), w).certify().unwrap();
    assert!(with_varying(analysis(network(-0.9, 0.9)).certificate().unwrap().to_json(), true).is_err());
    assert!(with_varying(analysis(network(-0.9, 0.9).varying()).witness().to_json(), false).is_err());
}

#[primal_dual]
fn with_multiplier(x: Primal, y: Primal, f: Function, w: Mixing, alpha: f64) -> (Primal, Primal) {
    let next = f.prox(alpha, x - alpha * (y - w * y));
    let ahead = 2.0 * next - x;
    (next, y + alpha * (ahead - w * ahead))
}

#[test]
fn a_fixed_point_that_depends_on_the_matrix_is_refused() {
    let analysis = |w: MixingClass| WithMultiplier { alpha: 0.5 }.analysis(convex(), w);
    assert_eq!(analysis(network(0.0, 0.5)).certify().unwrap().converges(), Some(true));
    assert_mentions(
        analysis(network(0.0, 0.5).varying()).certify().unwrap_err(),
        &["moves when the mixing matrix does"],
    );
    assert_mentions(
        analysis(network(0.0, 0.5).varying()).after(3).bound(Measure::distance(["x"])).unwrap_err(),
        &["moves when"],
    );
}

#[test]
fn the_printed_theorem_is_about_a_matrix_that_varies() {
    let report =
        GradientTracking { alpha: 0.125 }.analysis(class(1.0, 2.0), network(-0.25, 0.25).varying()).certify().unwrap();
    assert_mentions(report.certificate().unwrap().to_latex().unwrap(), &["may be another matrix at each step"]);
}

/// Its tracker is mixed by a polynomial of W that is zero at the eigenvalue 0.
#[primal_dual]
fn filtered_tracking(x: Primal, #[start(f.grad(x))] s: Primal, f: Function, w: Mixing) -> (Primal, Primal) {
    let next = w * (x - 0.25 * s);
    (next, 1.25 * (w * s) - 0.25 * (w * (w * s)) + f.grad(next) - f.grad(x))
}

#[test]
fn the_solution_is_found_where_some_pivots_vanish_in_the_class() {
    let report = FilteredTracking.analysis(class(1.0, 2.0), network(-0.5, 0.5)).certify().unwrap();
    assert_mentions(report.to_string(), &["`x` tends to the solution"]);
}
