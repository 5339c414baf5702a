//! Bounds after N steps, against the whole problem, closed forms and real runs.

use std::ops::ControlFlow;

use crate::support::changing::{Accelerated, Averaged, Harmonic, Inertial, Optimised};
use crate::support::{assert_mentions, class, convex};
use pdlyap::catalogue::*;
use pdlyap::nalgebra::{DMatrix, DVector};
use pdlyap::prelude::*;
use pdlyap::{After, Trajectory};
use proptest::prelude::*;
use serde_json::{Value, json};

const INFINITY: f64 = f64::INFINITY;

fn smooth() -> FunctionClass {
    class(0.0, 1.0)
}

fn monotone() -> MonotoneClass {
    MonotoneClass::new(0.0).unwrap()
}

fn unit() -> MatrixClass {
    MatrixClass::bounded(1.0).unwrap()
}

fn gap() -> Measure {
    Measure::gap(["x"])
}

fn distance(state: &str) -> Measure {
    Measure::distance([state])
}

fn value(after: After, measure: Measure) -> f64 {
    let report = after.bound(measure).unwrap();
    report.value().unwrap_or_else(|| panic!("{report}"))
}

#[track_caller]
fn assert_just_above(found: f64, truth: f64, tolerance: f64) {
    assert!((truth * (1.0 - 1e-12)..=truth * (1.0 + tolerance)).contains(&found), "{found} for {truth}");
}

/// The analysis, the measure, the steps and the bound of each row that has a number of steps.
fn rows() -> Vec<(Analysis, Measure, usize, f64)> {
    let row = |line: &str| {
        let [method, parameter, _, measure, steps, _, bound] = line.split(',').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let given = parameter.split_once('=').map_or(0.0, |(_, value)| value.parse().unwrap());
        let analysis = match method {
            "gradient" => crate::support::changing::Gradient { alpha: given }.analysis(smooth()),
            "fista" => crate::support::changing::Fista { alpha: given }.analysis(smooth(), convex()),
            "inertial" => Inertial { r: given }.analysis(smooth(), convex()),
            "optimised" => Optimised {}.analysis(smooth()),
            "halpern" => crate::support::changing::Halpern {}.analysis(monotone()),
            "accelerated" => Accelerated { gamma: given }.analysis(class(given, INFINITY), convex(), unit()),
            "harmonic" => Harmonic {}.analysis(class(1.0, INFINITY), convex(), unit()),
            _ => Averaged { t: given }.analysis(convex(), convex(), unit()),
        };
        let (quantity, states) = measure.split_once(':').unwrap();
        let measure =
            if quantity == "gap" { Measure::gap(states.split(';')) } else { Measure::distance(states.split(';')) };
        Some((analysis, measure, steps.parse().ok()?, bound.parse().unwrap()))
    };
    include_str!("../data/bounds.csv").lines().skip(1).filter_map(row).collect()
}

#[test]
fn every_reference_row_is_met() {
    assert_eq!(rows().len(), 26);
    for (analysis, measure, steps, reference) in rows() {
        let excess = value(analysis.after(steps), measure) / reference - 1.0;
        let allowed = if steps <= 10 { 2e-4 } else { 1e-5 * steps as f64 };
        // The references come from a solver, and have about six digits.
        assert!((-2e-6..allowed).contains(&excess), "{excess:e} after {steps} steps of {analysis:?}");
    }
}

#[test]
fn a_thorough_search_attains_each_short_row() {
    for (analysis, measure, steps, reference) in rows().into_iter().filter(|row| row.2 <= 5) {
        let report = analysis.after(steps).thorough().bound(measure).unwrap();
        assert!(report.is_tight() && (report.attained().unwrap() / reference - 1.0).abs() < 1e-4, "{report}");
        assert_mentions(&report, &["the bound is tight"]);
    }
}

#[test]
fn a_short_window_is_loose_where_a_longer_one_is_not() {
    let analysis = Averaged { t: 0.9 }.analysis(convex(), convex(), unit());
    let [short, long] =
        [2, 3].map(|lifting| value(analysis.clone().lifting(lifting).after(10), Measure::gap(["x", "y"])));
    assert!(short > 1.2 * 0.1324451 && (0.132445..0.13247).contains(&long), "{short} {long}");
    let report = analysis.clone().lifting(2).after(6).thorough().bound(Measure::gap(["x", "y"])).unwrap();
    assert!(!report.is_tight() && report.attained() < report.value());
    assert_mentions(&report, &["lies between the two"]);
    assert!(analysis.after(14).bound(Measure::gap(["x", "y"])).unwrap().certificate().unwrap().lifting() > 2);
}

fn theta(steps: usize, last: f64) -> f64 {
    (1..=steps).fold(1.0, |t: f64, k| (1.0 + (1.0 + if k == steps { last } else { 4.0 } * t * t).sqrt()) / 2.0)
}

#[test]
fn the_catalogue_meets_its_published_bounds() {
    for steps in [1, 4, 40] {
        let (n, f) = (steps as f64, class(0.0, 2.0));
        // No method of this kind does better than the optimised one (Drori, 2017).
        let (optimal, published) = (2.0 / (2.0 * theta(steps, 8.0).powi(2)), 2.0 * 2.0 / (n + 1.0).powi(2));
        let nesterov = value(Nesterov { alpha: 0.5 }.analysis(f).after(steps), gap());
        let fista = value(Fista { alpha: 0.5 }.analysis(f, convex()).after(steps), gap());
        assert!(
            optimal < nesterov && nesterov < fista && fista <= published,
            "{optimal} {nesterov} {fista} {published}"
        );
        assert_just_above(value(Ogm { alpha: 0.5 }.analysis(f).after(steps), Measure::gap(["y"])), optimal, 1e-4);

        let q: f64 = 0.01;
        let s = (0..steps).fold(0.0, |s: f64, _| {
            ((1.0 + q) * s + 2.0 * (1.0 + ((1.0 + s) * (1.0 + q * s)).sqrt())) / (1.0 - q).powi(2)
        });
        assert_just_above(
            value(Item { alpha: 0.5, q }.analysis(class(0.02, 2.0)).after(steps), distance("z")),
            1.0 / (1.0 + q * s),
            1e-4,
        );

        assert_just_above(
            value(Halpern {}.analysis(monotone()).after(steps), distance("residual")),
            4.0 / (n * n),
            1e-4,
        );
        let kim = AcceleratedProximalPoint { gamma: 3.0 }.analysis(monotone());
        assert_just_above(value(kim.after(steps), distance("residual")), 1.0 / (n * n), 1e-4);

        let (tau, sigma, gamma) = (2.0, 0.5, 0.5);
        let last = (0..steps).fold(tau, |t: f64, _| t / (1.0 + 2.0 * gamma * t).sqrt());
        let start = distance("x").times(1.0 / (tau * tau)).plus(distance("y").times(1.0 / (tau * sigma)));
        let analysis =
            AcceleratedChambollePock { tau, sigma, gamma }.analysis(class(gamma, INFINITY), convex(), unit());
        let found = value(analysis.after(steps).relative_to(start), distance("x"));
        assert!((0.5 * last * last..=last * last).contains(&found), "{found} for {}", last * last);
    }
}

#[test]
fn closed_forms_hold_at_any_scale_and_for_no_step() {
    for l in [1e-6, 1.0, 1e6] {
        assert_just_above(value(Gradient { alpha: 1.0 / l }.analysis(class(0.0, l)).after(50), gap()), l / 202.0, 1e-4);
    }
    assert_just_above(value(Gradient { alpha: 1.0 }.analysis(smooth()).after(0), gap()), 0.5, 1e-5);
    assert_just_above(
        value(Gradient { alpha: 0.125 }.analysis(class(1.0, 10.0)).after(200), distance("x")),
        0.875_f64.powi(400),
        1e-4,
    );
    assert_just_above(value(Gradient { alpha: 3.0 }.analysis(smooth()).after(50), gap()), 4.0_f64.powi(50) / 2.0, 1e-4);
    assert_eq!(value(Gradient { alpha: 1.0 }.analysis(class(1.0, 1.0)).after(3), distance("x")), 0.0);
    // Drori and Teboulle's example of the proximal point method, and a quadratic at its worst curvature 1/(2N + 1).
    assert_just_above(value(ProximalPoint { gamma: 3.0 }.analysis(convex()).after(30), gap()), 1.0 / 360.0, 1e-4);
    let quadratics = Gradient { alpha: 1.0 }.analysis(FunctionClass::quadratic(0.0, 1.0).unwrap());
    assert_just_above(value(quadratics.after(4), gap()), (8.0_f64 / 9.0).powi(8) / 18.0, 1e-4);
}

#[primal_dual]
fn watched(x: Primal, #[start(f.grad(x))] slope: Primal, f: Function) -> (Primal, Primal) {
    (x - f.grad(x), f.grad(x - f.grad(x)))
}

/// Kim and Fessler (2021): ‖∇f‖² ≤ 2L·(f₀ − f*)/(2N + 1). The start bounds no distance, so no condition has a margin everywhere.
#[test]
fn a_bound_may_be_relative_to_a_gap() {
    for steps in [3, 60] {
        let found = value(Watched {}.analysis(smooth()).after(steps).relative_to(gap()), distance("slope"));
        assert_just_above(found, 2.0 / (2.0 * steps as f64 + 1.0), 1e-4);
    }
}

/// The proximal optimised gradient method of Taylor, Hendrickx and Glineur (2017), which is about twice as fast as FISTA.
#[test]
fn the_window_grows_for_a_method_with_a_long_memory() {
    #[primal_dual]
    fn pogm(
        x: Primal,
        y: Primal,
        slope: Primal,
        #[start(1.0)] t: Sequence,
        f: Function,
        g: Function,
        k: Iteration,
        n: Horizon,
    ) -> (Primal, Primal, Primal, Sequence) {
        let later = (1.0 + (1.0 + if k + 1.0 == n { 8.0 } else { 4.0 } * t * t).sqrt()) / 2.0;
        let (next, step) = (x - f.grad(x), (2.0 * t + later - 1.0) / later);
        let z = next + (t - 1.0) / later * (next - y + slope) + t / later * (next - x);
        (g.prox(step, z), next, (z - g.prox(step, z)) / step, later)
    }
    let found = value(Pogm {}.analysis(smooth(), convex()).after(30).relative_to(distance("x")), gap());
    let fista = value(Fista { alpha: 1.0 }.analysis(smooth(), convex()).after(30), gap());
    assert!(found < 0.6 * fista, "{found} {fista}");
}

#[test]
fn an_argmin_with_many_minimisers_has_a_bound() {
    // ADMM is a firmly nonexpansive map of z + u, and z and u are orthogonal in the worst case.
    let analysis = Admm { r: 1.0, lambda: 1.0 }.analysis(convex(), convex(), unit());
    assert_just_above(value(analysis.after(12), distance("z")), 1.0, 1e-4);
}

/// On quadratics its error falls as (2/3)ᵏ, and on the class it has a cycle (Lessard, Recht and Packard, 2016).
#[test]
fn a_worst_case_that_outgrows_the_quadratics_is_still_bounded() {
    let analysis = Momentum { alpha: 1.0 / 9.0, beta: 4.0 / 9.0, eta: 0.0 }.analysis(class(1.0, 25.0));
    assert!(value(analysis.lifting(2).after(100), distance("x")) > 0.1);
}

#[test]
fn where_there_is_no_bound_the_report_says_why() {
    let pock = ChambollePock { tau: 0.9, sigma: 0.9, theta: 1.0 }.analysis(convex(), convex(), unit());
    let descent = |alpha| Gradient { alpha }.analysis(smooth());
    for (after, measure, words) in [
        (pock.after(5), gap(), "`h` is not smooth"),
        (Fista { alpha: 1.0 }.analysis(smooth(), convex()).after(5), Measure::gap(["y"]), "may be infinite"),
        (descent(1.0).after(5).relative_to(gap()), distance("x"), "can be zero at the start"),
        (descent(3.0).after(500), gap(), "past 1e60"),
        (pock.after(2).relative_to(distance("x")), distance("x"), "may be unbounded"),
    ] {
        let report = after.bound(measure).unwrap();
        assert!(report.value().is_none() && !report.is_tight());
        assert_mentions(report, &["No bound", words]);
    }
}

#[test]
fn the_states_of_a_gap_go_to_the_variables_of_their_names() {
    #[primal_dual(minimize = g(z) + f(x), subject_to = x == z)]
    fn consensus(x: Primal, z: Primal, u: Primal, f: Function, g: Function) -> (Primal, Primal, Primal) {
        let x = f.prox(1.0, z - u);
        let z = g.prox(1.0, x + u);
        (x, z, u + x - z)
    }
    // Before any step, the gap is at most 10/2·‖x‖² + 0.1/2·‖z‖².
    let after = Consensus {}
        .analysis(class(0.0, 10.0), class(0.0, 0.1))
        .after(0)
        .relative_to(distance("x").plus(distance("z").times(100.0)));
    for states in [["x", "z"], ["z", "x"]] {
        let report = after.bound(Measure::gap(states)).unwrap();
        assert_just_above(report.value().unwrap(), 5.0, 1e-5);
        assert_mentions(report, &["gap(z = z, x = x)"]);
    }
}

#[test]
fn a_dual_state_with_two_meanings_is_refused() {
    #[primal_dual(minimize = f(x) + h(a * x), subject_to = a * x == b)]
    fn both(x: Primal, y: Dual, z: Dual, f: Function, h: Function<Dual>, a: Matrix, b: Rhs) -> (Primal, Dual, Dual) {
        let next = f.prox(0.5, x - 0.5 * a.t() * (y + z));
        let image = a * (2.0 * next - x);
        (next, h.conj().prox(0.5, y + 0.5 * image), z + 0.5 * (image - b))
    }
    let after = Both {}.analysis(smooth(), class(0.01, 0.01), unit()).after(0);
    assert_mentions(after.bound(Measure::gap(["x", "y"])).unwrap_err(), &["`y` is dual to; leave it out"]);
    assert_just_above(value(after, gap()), 0.505, 1e-5);
}

#[test]
fn a_report_says_where_a_start_is_of_no_use() {
    let analysis = GradientTracking { alpha: 0.2 }.analysis(class(1.0, 2.0), MixingClass::new(0.0, 0.2).unwrap());
    assert_mentions(
        analysis.after(3).bound(distance("x")).unwrap(),
        &["No bound", "cannot use the start of s on the disagreement space"],
    );
    let report = analysis.after(3).relative_to(Measure::distance(["x", "s"])).bound(distance("x")).unwrap();
    assert!(report.value().is_some() && !report.to_string().contains("on the consensus space"), "{report}");
}

#[primal_dual]
fn changing_splitting(z: Primal, f: Function, g: Function, k: Iteration) -> Primal {
    let x = f.prox(k + 1.0, z);
    z + g.prox(k + 1.0, 2.0 * x - z) - x
}

#[primal_dual]
fn reciprocal(x: Primal, f: Function, k: Iteration) -> Primal {
    x - f.grad(x) / k
}

#[primal_dual]
fn late_shrinkage(x: Primal, f: Function, k: Iteration) -> Primal {
    (if k == 7.0 { 0.5 } else { 1.0 }) * x - f.grad(x)
}

#[primal_dual]
fn scheduled(x: Primal, f: Function, k: Iteration, steps: [f64; 3]) -> Primal {
    x - steps[k] * f.grad(x)
}

#[primal_dual]
fn cycling(x: Primal, f: Function, k: Iteration, steps: [f64; 3]) -> Primal {
    x - steps[k % 3] * f.grad(x)
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let (fista, short) =
        (Fista { alpha: 1.0 }.analysis(smooth(), convex()), Scheduled { steps: [1.0; 3] }.analysis(smooth()));
    assert_mentions(
        tune([0.1..1.0], |[alpha]| Fista { alpha }.analysis(smooth(), convex())).unwrap_err(),
        &["coefficients that change", "after(n)"],
    );
    for (after, measure, words) in [
        (fista.after(2001), gap(), "the limit is 2000"),
        (fista.after(usize::MAX), gap(), "the limit is 2000"),
        (fista.after(3), distance("t"), "those are `x`, `y`"),
        (fista.after(3), Measure::distance(["x", "x"]), "none twice"),
        (fista.after(3), Measure::gap(["x", "y"]), "one state for each space"),
        (fista.after(3), gap().times(f64::NAN), "positive and finite"),
        (fista.clone().lifting(0).after(3), gap(), "no window"),
        (fista.clone().formulation(Formulation::Cdc2023).after(3), gap(), "default formulation"),
        (Halpern {}.analysis(monotone()).after(3), gap(), "an operator has no values"),
        (Reciprocal {}.analysis(smooth()).after(3), gap(), "after 0 steps, division by zero"),
        (short.after(4), gap(), "after 3 steps"),
        (ChangingSplitting {}.analysis(convex(), convex()).after(3), distance("z"), "share no fixed point"),
        (
            LateShrinkage {}.analysis(smooth()).after(9),
            gap(),
            "after 7 steps, the method's fixed point is not the solution",
        ),
        (
            DouglasRachford { gamma: 1.0, lambda: 1.0 }.analysis(convex(), convex()).after(3),
            Measure::gap(["z"]),
            "is not zero at a fixed point",
        ),
    ] {
        assert_mentions(after.bound(measure).unwrap_err(), &[words]);
    }
    assert_just_above(value(LateShrinkage {}.analysis(smooth()).after(7), gap()), 1.0 / 30.0, 1e-4);
}

/// Every two samples satisfy the inequality of F(0, L), the solution among them.
fn assert_interpolable(trajectory: &Trajectory, function: usize, l: f64) {
    let own = trajectory.samples.iter().filter(|sample| sample.function == function);
    let mut points: Vec<_> = own.map(|sample| (sample.point.clone(), sample.gradient.clone(), sample.value)).collect();
    points.push((0.0 * &points[0].0, 0.0 * &points[0].0, 0.0));
    for ((x, g, f), (y, h, e)) in points.iter().flat_map(|first| points.iter().map(move |second| (first, second))) {
        assert!(f - e - h.dot(&(x - y)) - (g - h).norm_squared() / (2.0 * l) > -1e-12);
    }
}

#[test]
fn a_worst_case_is_a_run_of_the_method_on_the_class() {
    let analysis = ChambollePock { tau: 0.5, sigma: 1.5, theta: 1.0 }.analysis(convex(), convex(), unit());
    let report = analysis.after(3).thorough().bound(Measure::gap(["x", "y"])).unwrap();
    let run = report.worst_case().unwrap();
    let (a, states) = (run.matrix.clone().unwrap(), &run.states);
    assert!(a.singular_values().max() <= 1.0 && states.len() == 4);
    (0..2).for_each(|function| assert_interpolable(&run, function, INFINITY));
    let sample =
        |function, step| run.samples.iter().find(|sample| (sample.function, sample.step) == (function, step)).unwrap();
    for (step, pair) in states.windows(2).enumerate() {
        let (g, h, [x, y], [next_x, next_y]) =
            (sample(0, step), sample(1, step), [&pair[0][0], &pair[0][1]], [&pair[1][0], &pair[1][1]]);
        assert!((x - 0.5 * (a.transpose() * y + &g.gradient) - next_x).norm() + (&g.point - next_x).norm() < 1e-12);
        assert!(
            (y + 1.5 * (&a * (2.0 * next_x - x) - &h.point) - next_y).norm() + (&h.gradient - next_y).norm() < 1e-12
        );
    }
    let gap = sample(0, 2).value + sample(1, 2).point.dot(&sample(1, 2).gradient) - sample(1, 2).value;
    let ratio = gap / (states[0][0].norm_squared() + states[0][1].norm_squared());
    assert!((ratio / report.value().unwrap() - 1.0).abs() < 1e-4 && (ratio - report.attained().unwrap()).abs() < 1e-12);
}

#[test]
fn a_bound_is_saved_and_checked_afresh() {
    let analysis = Fista { alpha: 1.0 }.analysis(smooth(), convex());
    let report = analysis.clone().lifting(2).after(4).thorough().bound(gap()).unwrap();
    let text = report.certificate().unwrap().to_json();
    let loaded = BoundCertificate::from_json(&text).unwrap();
    assert_eq!((Some(loaded.value()), loaded.attained(), loaded.steps()), (report.value(), report.attained(), 4));
    assert_eq!((loaded.measure(), loaded.relative_to(), loaded.to_json()), (gap(), distance("x"), text.clone()));
    assert!(loaded.is_about(&analysis) && matches!(Proof::from_json(&text), Ok(Proof::Bound(_))));
    // Its first step is the same.
    assert!(!loaded.is_about(&Inertial { r: 3.0 }.analysis(smooth(), convex())));
    assert!(!loaded.is_about(&Fista { alpha: 1.0 }.analysis(class(0.0, 0.5), convex())));
    assert_mentions(Certificate::from_json(&text).unwrap_err(), &["BoundCertificate"]);

    let file: Value = serde_json::from_str(&text).unwrap();
    for (place, forged) in [
        ("constant", json!("1/20")),
        ("steps", json!(5)),
        ("lifting", json!(3)),
        ("measure/0/weight", json!("2")),
        ("later/1/scalars/0", json!("2")),
        ("links/1/pairs/0", json!("-1")),
        ("links/1/quadratic/1/0/0", json!("1000")),
        ("worst_problem/quadratic/graphs/0/0/1", json!(["1000"])),
    ] {
        let mut changed = file.clone();
        *changed.pointer_mut(&format!("/proof/bound/{place}")).unwrap_or_else(|| panic!("{place}")) = forged;
        assert!(Proof::from_json(changed.to_string()).is_err(), "{place}");
    }
}

#[test]
fn a_search_that_is_stopped_keeps_a_true_bound() {
    let (after, mut calls) = (Gradient { alpha: 1.0 }.analysis(smooth()).lifting(2).after(50), 0);
    let mut stopped = |limit: usize| {
        let observer = |progress: pdlyap::Progress| {
            calls += 1;
            if progress.done >= limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        after.bound_with(gap(), observer).unwrap()
    };
    let (early, late) = (stopped(1), stopped(13));
    assert!(calls == 14 && !early.is_complete() && !late.is_complete());
    assert_mentions(&early, &["was stopped"]);
    assert!(late.value().unwrap() > 1.0 / 202.0);
    assert_mentions(&late, &["cut short"]);
}

#[test]
fn a_tuned_schedule_beats_equal_steps() {
    let tuned =
        tune_bound([0.0..=4.0, 0.0..=4.0, 0.0..=4.0], gap(), |steps| Scheduled { steps }.analysis(smooth()).after(3))
            .unwrap();
    // The best equal steps are where the two terms of Drori and Teboulle's conjecture meet.
    let equal =
        (1000..2000).map(|step| f64::from(step) / 1000.0).map(|h| (1.0 / (6.0 * h + 1.0)).max((1.0 - h).powi(6)) / 2.0);
    // Das Gupta, Van Parys and Ryu (2024) find 0.042893 by branch and bound.
    let (equal, found) = (equal.fold(INFINITY, f64::min), tuned.report().value().unwrap());
    assert!(found < 0.97 * equal && (0.04289..0.0433).contains(&found), "{equal}\n{tuned}");
    assert_mentions(&tuned, &["The best parameters found", "after 3 steps"]);
}

#[test]
fn an_array_in_a_cycle_is_the_loop_of_its_steps() {
    #[primal_dual]
    fn looped(mut x: Primal, f: Function, steps: [f64; 3]) -> Primal {
        for t in steps {
            x -= t * f.grad(x);
        }
        x
    }
    let steps = [1.5, 4.9, 1.5];
    let [cycling, looped] =
        [Cycling { steps }.analysis(smooth()).after(12), Looped { steps }.analysis(smooth()).after(4)]
            .map(|after| value(after, gap()));
    assert!((cycling / looped - 1.0).abs() < 1e-4, "{cycling} {looped}");
}

#[test]
fn a_curve_has_a_bound_for_each_number_of_steps() {
    let descent = curve([30, 1, 7, 7], gap(), |steps| Gradient { alpha: 1.0 }.analysis(smooth()).after(steps)).unwrap();
    assert_eq!(descent.points().iter().map(|point| point.steps).collect::<Vec<_>>(), [1, 7, 30]);
    for line in descent.to_csv().lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        assert_just_above(cells[1].parse().unwrap(), 1.0 / (4.0 * cells[0].parse::<f64>().unwrap() + 2.0), 1e-4);
    }
    let after = |steps| Nesterov { alpha: 1.0 }.analysis(smooth()).after(steps);
    assert_mentions(curve(1.., gap(), after).unwrap_err(), &["the limit is 2000"]);
    assert_mentions(curve([], gap(), after).unwrap_err(), &["needs a number of steps"]);
    #[cfg(feature = "plot")]
    {
        let svg = pdlyap::plot::BoundPlot::new(&descent).and(&curve([1, 5], gap(), after).unwrap()).to_svg().unwrap();
        assert!(roxmltree::Document::parse(&svg).is_ok());
        assert_mentions(
            svg,
            &["Gradient { alpha: 1 }", "Nesterov { alpha: 1 }", "steps N", "gap(x) / first distance(x)"],
        );
    }
}

#[test]
fn the_same_source_runs_on_data() {
    // f(x) = x²/8, written out by hand.
    let f = Term::new().with_gradient(|x: &DVector<f64>| x / 4.0);
    let (mut y, mut x, mut t) = (1.0, 1.0, 1.0_f64);
    for k in 0..5 {
        let (next, later) = (0.75 * y, (1.0 + (1.0 + if k == 4 { 8.0 } else { 4.0 } * t * t).sqrt()) / 2.0);
        (y, x, t) = (next + (t - 1.0) / later * (next - x) + t / later * (next - y), next, later);
    }
    let run = Ogm { alpha: 1.0 }.on(&f).unwrap().horizon(5).unwrap();
    let last = run.states(&run.start(&[DVector::from_vec(vec![1.0])]).unwrap()).unwrap().nth(5).unwrap().unwrap();
    assert!((last[0][0] - y).abs() + (last[1][0] - x).abs() < 1e-14, "{last:?}");
}

#[test]
fn thorough_constants_are_near_the_true_ones() {
    #[primal_dual]
    fn watched_pock(
        x: Primal,
        y: Dual,
        #[start(x)] u: Primal,
        #[start(y)] v: Dual,
        g: Function,
        h: Function<Dual>,
        a: Matrix,
        k: Iteration,
    ) -> (Primal, Dual, Primal, Dual) {
        let next = g.prox(0.3, x - 0.3 * a.t() * y);
        let y = h.conj().prox(1.0, y + a * (2.0 * next - x));
        (next, y, (k * u + next) / (k + 1.0), (k * v + y) / (k + 1.0))
    }
    let a = MatrixClass::bounded(2.0).unwrap();
    let attained = WatchedPock {}
        .analysis(convex(), convex(), a)
        .after(5)
        .thorough()
        .bound(Measure::gap(["u", "v"]))
        .unwrap()
        .attained()
        .unwrap();
    let analysis = ChambollePock { tau: 0.3, sigma: 1.0, theta: 1.0 }.analysis(convex(), convex(), a);
    let [usual, thorough] = [analysis.clone(), analysis.thorough()].map(|analysis| analysis.certify().unwrap());
    let [loose, small] = [&usual, &thorough].map(|report| report.convergence_certificate().unwrap().gap_bound());
    assert!((5.0 * attained..50.0 * attained).contains(&small) && small < loose, "{attained} {small} {loose}");
    assert_mentions(&usual, &["·d²/k for the gap", "not minimised"]);

    // From x = 1 on f = x²/2, the first step has the length 1 and the first gap is 1/2.
    let report = Gradient { alpha: 1.0 }.analysis(smooth()).thorough().certify().unwrap();
    let proof = report.convergence_certificate().unwrap();
    assert!((1.0..4.0).contains(&proof.step_bound()) && (0.5..2.0).contains(&proof.gap_bound()), "{proof}");
}

proptest! {
    #![proptest_config(crate::support::seeded(12))]

    /// FISTA on a lasso whose solution is known: the data are made from it.
    #[test]
    fn no_run_is_above_its_bound(alpha in 0.2..1.4_f64, steps in 1..25_usize, entries in prop::collection::vec(-1.0..1.0_f64, 12)) {
        let root = DMatrix::from_column_slice(3, 3, &entries[..9]);
        let hessian = root.tr_mul(&root) / root.singular_values().max().powi(2);
        let (solution, slope) = (DVector::from_vec(vec![1.0, 0.0, -2.0]), DVector::from_vec(vec![0.1, 0.03, -0.1]));
        let f = Term::new().with_gradient(|x: &DVector<f64>| &hessian * (x - &solution) - &slope);
        let objective = |x: &DVector<f64>| (x - &solution).dot(&(&hessian * (x - &solution))) / 2.0 - slope.dot(x) + 0.1 * x.lp_norm(1);
        let (g, first) = (Term::l1(0.1).unwrap(), 5.0 * DVector::from_column_slice(&entries[9..]));
        let run = Fista { alpha }.on(&f, &g).unwrap();
        let last = run.states(&run.start(std::slice::from_ref(&first)).unwrap()).unwrap().nth(steps).unwrap().unwrap();
        let bound = value(Fista { alpha }.analysis(smooth(), convex()).after(steps), gap());
        prop_assert!(objective(&last[0]) - objective(&solution) <= bound * (first - &solution).norm_squared() + 1e-12);
    }
}
