//! Bounds for every k, against the reference constants, closed forms and the bounds after N steps.

use std::ops::ControlFlow;

use crate::support::changing::{Averaged, Harmonic, Inertial};
use crate::support::{assert_mentions, class, convex};
use pdlyap::catalogue::*;
use pdlyap::prelude::*;

fn gap() -> Measure {
    Measure::gap(["x"])
}

fn harmonic() -> Analysis {
    Harmonic {}.analysis(class(1.0, f64::INFINITY), convex(), MatrixClass::bounded(1.0).unwrap())
}

/// Requires this power, and a constant within 1% of the reference that no bound after some steps exceeds.
#[track_caller]
fn assert_always(analysis: &Analysis, measure: Measure, power: u32, reference: f64) {
    let report = analysis.always().bound(measure.clone()).unwrap();
    assert!(report.power() == Some(power) && report.constant().unwrap() <= 1.01 * reference, "{report}");
    for steps in [1, 2, 5, 30] {
        // Up to 30 steps these are within 10⁻⁴ of the true worst case.
        let worst = analysis.after(steps).bound(measure.clone()).unwrap().value().unwrap();
        assert!(
            report.constant().unwrap() / (steps as f64).powi(power as i32) >= worst * (1.0 - 1e-4),
            "{worst} after {steps}\n{report}"
        );
    }
}

#[test]
fn every_reference_row_is_met() {
    let rows = include_str!("../data/bounds.csv").lines().map(|line| line.split(',').collect::<Vec<_>>());
    let rows: Vec<Vec<&str>> = rows.filter(|row| row[4] == "all").collect();
    assert_eq!(rows.len(), 5);
    for row in rows {
        let given = row[1].split_once('=').map_or(0.0, |(_, value)| value.parse().unwrap());
        let (analysis, measure) = match row[0] {
            "gradient" => (Gradient { alpha: given }.analysis(class(0.0, 1.0)), gap()),
            "inertial" => (Inertial { r: given }.analysis(class(0.0, 1.0), convex()), gap()),
            "halpern" => (Halpern {}.analysis(MonotoneClass::new(0.0).unwrap()), Measure::distance(["residual"])),
            _ => (harmonic(), Measure::distance(["x"])),
        };
        assert_always(&analysis, measure, row[5].parse().unwrap(), row[6].parse().unwrap());
    }
}

#[test]
fn other_steps_and_scales_have_their_closed_forms() {
    // Drori and Teboulle's 1/(4αk + 2/L); r − 1, as the reference rows have it at r = 3 and 4; and Kim's 1/k².
    for (alpha, l) in [(0.3, 1.0), (1.3e-3, 1000.0)] {
        assert_always(&Gradient { alpha }.analysis(class(0.0, l)), gap(), 1, 0.25 / alpha);
    }
    assert_always(&Inertial { r: 3.3 }.analysis(class(0.0, 0.9), convex()), gap(), 2, 2.3);
    let proximal = AcceleratedProximalPoint { gamma: 0.7 }.analysis(MonotoneClass::new(0.0).unwrap());
    assert_always(&proximal, Measure::distance(["residual"]), 2, 1.0);
}

#[primal_dual]
fn with_slope(x: Primal, #[start(f.grad(x))] slope: Primal, f: Function) -> (Primal, Primal) {
    let next = x - f.grad(x);
    (next, f.grad(next))
}

#[test]
fn the_start_may_be_another_measure() {
    // The squared gradient after k steps is at most 2/(2k + 1) of the first gap.
    let always = WithSlope {}.analysis(class(0.0, 1.0)).always().relative_to(gap());
    let report = always.bound(Measure::distance(["slope"])).unwrap();
    assert!(report.power() == Some(1) && (1.0..1.01).contains(&report.constant().unwrap()), "{report}");
    assert_eq!(report.certificate().unwrap().relative_to(), gap());
}

#[test]
fn what_does_not_fall_has_no_bound() {
    let none = |analysis: Analysis, measure: Measure, words: &str| {
        let report = analysis.always().bound(measure).unwrap();
        assert!(report.constant().is_none() && report.power().is_none() && report.certificate().is_none());
        assert_mentions(&report, &["No bound", words]);
    };
    none(Gradient { alpha: 2.0 }.analysis(class(0.0, 1.0)), gap(), "may fall more slowly");
    none(Gradient { alpha: 1.0 }.analysis(class(0.0, 1.0)), Measure::distance(["x"]), "`.thorough()`");
    let averaged = Averaged { t: 0.9 }.analysis(convex(), convex(), MatrixClass::bounded(1.0).unwrap());
    none(averaged, Measure::gap(["u", "v"]), "not at a point");
    let thorough = Gradient { alpha: 1.0 }.analysis(class(0.0, 1.0)).always().thorough().bound(gap()).unwrap();
    assert!(thorough.power() == Some(1) && thorough.constant().unwrap() >= 0.25);
}

#[primal_dual]
fn diminishing(x: Primal, f: Function, k: Iteration, root: f64, pole: f64) -> Primal {
    x - if root > 0.0 { 1.0 / (k + 1.0).sqrt() } else { 1.0 / (k - pole) } * f.grad(x)
}

#[primal_dual]
fn moving(z: Primal, f: Function, g: Function, k: Iteration) -> Primal {
    let x = f.prox(k + 1.0, z);
    z + g.prox(k + 1.0, 2.0 * x - z) - x
}

#[test]
fn coefficients_must_be_rational_in_k() {
    let refused = |analysis: Analysis, words: &[&str]| {
        assert_mentions(analysis.always().bound(Measure::distance(["x"])).unwrap_err(), words)
    };
    refused(Fista { alpha: 1.0 }.analysis(class(0.0, 1.0), convex()), &["the sequence `t`", "a rational rule"]);
    refused(Diminishing { root: 1.0, pole: 0.0 }.analysis(class(0.0, 1.0)), &["`sqrt`", "a rational rule"]);
    refused(Diminishing { root: 0.0, pole: 5000.0 }.analysis(class(0.0, 1.0)), &["`(k - pole)` is zero"]);
    assert_mentions(
        Moving {}.analysis(convex(), convex()).always().bound(Measure::distance(["z"])).unwrap_err(),
        &["share no fixed point"],
    );
    let stopped = Gradient { alpha: 1.0 }
        .analysis(class(0.0, 1.0))
        .always()
        .bound_with(gap(), |_| ControlFlow::Break(()))
        .unwrap();
    assert!(!stopped.is_complete() && stopped.constant().is_none());
}

#[test]
fn the_saved_theorems_hold_and_a_better_one_does_not() {
    let load = |name: &str| {
        AlwaysCertificate::load(format!("{}/docs/proofs/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    let (fista, accelerated) = (load("fista-every-k"), load("accelerated-chambolle-pock-every-k"));
    let inertial = |r: f64| Inertial { r }.analysis(class(0.0, 1.0), convex());
    assert!(fista.is_about(&inertial(3.0)) && !fista.is_about(&inertial(2.0)) && accelerated.is_about(&harmonic()));
    assert!(
        (fista.power(), accelerated.power()) == (2, 2) && fista.constant() < 2.001 && accelerated.constant() < 8.001
    );
    assert_mentions(&fista, &["gap(x) after every k ≥ 1 steps is at most 2.000", "/k²", "(2·k + 3)/(k + 3)"]);
    assert_mentions(fista.to_latex().unwrap(), &["for every $k \\ge 1$", "\\frac{2\\,k + 3}{k + 3}"]);
    let mut file: serde_json::Value = serde_json::from_str(&fista.to_json()).unwrap();
    file["proof"]["always"]["constant"] = 1.9.into();
    assert_mentions(Proof::from_json(file.to_string()).unwrap_err(), &["the condition of the start"]);
}
