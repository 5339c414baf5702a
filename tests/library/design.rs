//! Tuning and sweeps.

use std::ops::ControlFlow;

use crate::support::{assert_mentions, class, wide};
use pdlyap::catalogue::*;
use pdlyap::prelude::*;
use pdlyap::{Error, Progress, Sweep, sweep_with, tune_with};

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

fn stop_after(points: usize) -> impl FnMut(Progress) -> ControlFlow<()> {
    move |progress| {
        assert!(progress.done <= points.min(progress.total));
        if progress.done == points { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

#[test]
fn the_papers_algorithm_is_tuned_past_its_targets() {
    let (f, a) = (class(1.0, 2.0), wide(1.0, 1.5));
    let two = tune([0.0..1.0, 0.0..4.0], |[alpha_x, alpha_y]| {
        Extrapolated { alpha_x, alpha_y, gamma: 1.0, mu: 0.0 }.analysis(f, a)
    })
    .unwrap();
    assert!(two.report().rate().unwrap() <= 0.66, "{two}");
    for (f, a, target) in [(f, a, 0.6195), (class(1.0, 10.0), wide(1.0, 2.0), 0.884)] {
        let method =
            |[alpha_x, alpha_y, gamma, mu]: [f64; 4]| Extrapolated { alpha_x, alpha_y, gamma, mu }.analysis(f, a);
        let four = tune([0.0..1.0, 0.0..4.0, 0.0..2.0, 0.0..2.0], method).unwrap();
        assert!(four.report().rate().unwrap() <= target, "{four}");
        assert!(four.report().certificate().unwrap().is_about(&method(four.parameters())));
    }
}

#[test]
fn known_optima_are_found_from_ranges_alone() {
    for smoothness in [10.0, 1e5] {
        let tuned = tune([0.0..10.0], |[alpha]| Gradient { alpha }.analysis(class(1.0, smoothness))).unwrap();
        assert!((tuned.parameters()[0] * (1.0 + smoothness) / 2.0 - 1.0).abs() < 1e-5, "{tuned}");
    }
    let momentum = || {
        tune([0.0..1.0, 0.0..1.0, 0.0..1.0], |[alpha, beta, eta]| {
            Momentum { alpha, beta, eta }.analysis(class(1.0, 10.0))
        })
        .unwrap()
    };
    let (alone, together) = (on_threads(1, momentum), on_threads(3, momentum));
    assert!(alone.report().rate().unwrap() <= 1.0 - 0.1_f64.sqrt() + 1e-3, "{alone}");
    assert_eq!(alone.parameters(), together.parameters());
}

#[test]
fn tuning_respects_its_ranges() {
    let gradient = |[alpha]: [f64; 1]| Gradient { alpha }.analysis(class(1.0, 10.0));
    let [capped] = tune([0.0..0.1], gradient).unwrap().parameters();
    assert!((0.1 - 1e-9..0.1).contains(&capped));
    assert_eq!(tune([0.05..=0.05], gradient).unwrap().parameters(), [0.05]);
    for (start, end, cause) in [
        (1.0, 1.0, "is empty"),
        (2.0, 1.0, "is empty"),
        (0.0, f64::INFINITY, "not finite"),
        (f64::NAN, 1.0, "not finite"),
    ] {
        assert_mentions(tune([start..end], gradient).unwrap_err(), &["range 1", cause]);
    }
    let cannot_win = tune([1.0..2.0], gradient).unwrap();
    assert_eq!(cannot_win.report().answer(), Answer::Diverges);
    assert_mentions(cannot_win, &["No parameters"]);
    let invalid = tune([-2.0..-1.0], |[gamma]| ProximalPoint { gamma }.analysis(class(1.0, 2.0)));
    assert!(matches!(invalid, Err(Error::StepNotPositive { .. })));
}

#[test]
fn a_stopped_tuning_certifies_its_best_so_far() {
    let tuned = tune_with([0.0..0.2], |[alpha]| Gradient { alpha }.analysis(class(1.0, 10.0)), stop_after(50)).unwrap();
    assert!(!tuned.is_complete() && tuned.report().rate().is_some());
}

fn proximal_gradient([alpha, smoothness]: [f64; 2]) -> Result<Analysis, Error> {
    Ok(ProximalGradient { alpha }.analysis(FunctionClass::new(1.0, smoothness)?, crate::support::convex()))
}

fn axes(label: &str) -> [Axis; 2] {
    [Axis::linear(label, 0.0..=0.5, 6).unwrap(), Axis::logarithmic("L", 0.5..=8.0, 5).unwrap()]
}

#[test]
fn a_sweep_goes_past_failures_and_is_the_same_on_any_number_of_threads() {
    let run = || sweep(axes("α"), proximal_gradient).unwrap();
    let (alone, together): (Sweep<2>, _) = (on_threads(1, run), on_threads(4, run));
    assert_eq!(alone, together);
    assert!(alone.is_complete() && alone.points().len() == 30);
    for point in alone.points() {
        let [alpha, l] = point.at();
        let expected = f64::max((1.0 - alpha).abs(), (1.0 - alpha * l).abs());
        match point.error() {
            Some(error) => assert_mentions(error, &[if l < 1.0 { "exceeds smoothness" } else { "step of `g.prox" }]),
            None if expected < 0.999 => assert!((point.rate().unwrap() - expected).abs() < 1e-5),
            None => assert!(point.rate().is_none() && (point.lower_bound().unwrap() - expected).abs() < 1e-9),
        }
        assert_eq!(point.error().is_some(), l < 1.0 || alpha == 0.0);
    }
}

#[test]
fn a_stopped_sweep_keeps_what_it_has() {
    let partial = on_threads(1, || sweep_with(axes("α"), proximal_gradient, stop_after(12)).unwrap());
    assert!(!partial.is_complete());
    assert_eq!(partial.points(), &sweep(axes("α"), proximal_gradient).unwrap().points()[..12]);
}

#[test]
fn exports_keep_labels_as_text() {
    let label = "=α_1, \"x\" & 5%\\";
    let result = sweep(axes(label), proximal_gradient).unwrap();
    let (csv, point) = (result.to_csv(), &result.points()[7]);
    assert_eq!(
        csv.lines().next().unwrap(),
        r#""'=α_1, ""x"" & 5%\",L,rate,lower_bound,answer,lifting,error,attained,converges"#
    );
    assert_eq!(csv.lines().nth(8).unwrap().split(',').nth(2).unwrap().parse().ok(), point.rate());
    assert_eq!(csv.lines().count(), 31);

    let json: serde_json::Value = serde_json::from_str(&result.to_json()).unwrap();
    assert_eq!((json["axes"][0]["label"].as_str(), json["points"][7]["rate"].as_f64()), (Some(label), point.rate()));
    assert_mentions(&json["points"][0]["error"], &["exceeds smoothness"]);
    assert_mentions(result.to_latex(), &[r#"{=\ensuremath{\alpha}\_1, "x" \& 5\%\textbackslash{}}"#]);
}

#[test]
fn no_two_columns_of_a_table_have_one_name() {
    for (label, names) in [("rate", "rate_,L,rate,"), ("L", "L,L_,rate,"), ("converges", "converges_,L,rate,")] {
        let csv = sweep(axes(label), proximal_gradient).unwrap().to_csv();
        assert!(csv.starts_with(names), "{csv}");
    }
}

#[test]
fn bad_axes_are_refused() {
    assert_mentions(Axis::new("α", []).unwrap_err(), &["no values"]);
    assert_mentions(Axis::new("α", [1.0, f64::NAN]).unwrap_err(), &["α[1]", "NaN"]);
    assert_mentions(Axis::linear("α", 2.0..=1.0, 3).unwrap_err(), &["2 to 1", "empty"]);
    assert_mentions(Axis::linear("α", 0.0..=1.0, usize::MAX).unwrap_err(), &["too large"]);
    assert_mentions(Axis::logarithmic("α", 0.0..=1.0, 3).unwrap_err(), &["must be positive"]);
    let long = Axis::linear("α", 0.0..=1.0, 10_000).unwrap();
    assert_mentions(sweep([long.clone(), long], proximal_gradient).unwrap_err(), &["100000000"]);
}
