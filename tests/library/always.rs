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
fn assert_always(analysis: &Analysis, measure: Measure, power: i32, reference: f64) {
    let report = analysis.always().bound(measure.clone()).unwrap();
    assert!(report.power() == Some(power.into()) && report.constant().unwrap() <= 1.01 * reference, "{report}");
    assert_covers(analysis, &report, measure);
}

/// Requires that no bound after some steps exceeds the formula, and that the saved proof opens and can be typeset.
#[track_caller]
fn assert_covers(analysis: &Analysis, report: &AlwaysReport, measure: Measure) {
    let proof = AlwaysCertificate::from_json(report.certificate().unwrap().to_json()).unwrap();
    assert!(proof.is_about(analysis) && proof.to_latex().is_ok());
    for steps in [1, 2, 5, 30] {
        // Up to 30 steps these are within 10⁻⁴ of the true worst case.
        let worst = analysis.after(steps).bound(measure.clone()).unwrap().value().unwrap();
        let decay = match proof.factor() {
            Some(factor) => factor.powi(steps as i32),
            None => (steps as f64 + proof.shift().unwrap()).powf(-proof.power().unwrap()),
        };
        assert!(proof.constant() * decay >= worst * (1.0 - 1e-4), "{worst} after {steps}\n{report}");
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

#[test]
fn the_gradient_method_gets_the_formula_of_drori_and_teboulle() {
    for (alpha, l, formula) in [(1.0, 1.0, "/(k + 0.5) times"), (0.01, 25.0, "/(k + 2) times")] {
        let report = Gradient { alpha }.analysis(class(0.0, l)).always().bound(gap()).unwrap();
        assert!((1.0..1.0001).contains(&(4.0 * alpha * report.constant().unwrap())), "{report}");
        assert_mentions(&report, &[formula, "squared distance(x) at the start"]);
    }
}

#[test]
fn a_weak_momentum_has_any_power_below_four_thirds() {
    // Attouch, Chbani and Riahi give 2r/3 for the momentum k/(k + r).
    let analysis = Inertial { r: 2.0 }.analysis(class(0.0, 1.0), convex());
    let report = analysis.always().power(1.3).bound(gap()).unwrap();
    assert_eq!(report.power(), Some(1.3));
    assert_covers(&analysis, &report, gap());
    assert_mentions(analysis.always().power(1.9).bound(gap()).unwrap(), &["No bound", "as 1/k^1.9"]);
    for power in [0.0, -1.0, 9.0, f64::NAN] {
        assert_mentions(analysis.always().power(power).bound(gap()).unwrap_err(), &["must be above 0"]);
    }
}

/// On F(1, 1), x⁺ = (k + 1)/(k + 3)·x gives xₖ = 2x₀/((k + 1)(k + 2)).
#[primal_dual]
fn shrinking(x: Primal, f: Function, k: Iteration) -> Primal {
    x - 2.0 / (k + 3.0) * f.grad(x)
}

#[test]
fn the_greatest_power_is_found_unasked() {
    assert_always(&Shrinking {}.analysis(class(1.0, 1.0)), Measure::distance(["x"]), 4, 4.0);
}

/// The first steps are too long, so no V of a low degree serves from the start.
#[primal_dual]
fn overshooting(x: Primal, f: Function, k: Iteration) -> Primal {
    x - (1.0 + 5.0 / (k + 1.0)) * f.grad(x)
}

#[test]
fn a_proof_may_start_after_some_steps() {
    let analysis = Overshooting {}.analysis(class(0.0, 1.0));
    let report = analysis.always().bound(gap()).unwrap();
    assert_eq!(report.power(), Some(1.0));
    assert_mentions(&report, &["it starts after step 3"]);
    assert_covers(&analysis, &report, gap());
}

#[test]
fn a_geometric_bound_has_the_squared_rate_and_its_constant() {
    for (alpha, m) in [(1.0, 0.1), (1.9, 0.5), (0.5, 0.002), (1.0, 1e-5)] {
        let analysis = Gradient { alpha }.analysis(class(m, 1.0));
        let report = analysis.always().geometric().bound(Measure::distance(["x"])).unwrap();
        let factor = f64::max(1.0 - alpha * m, alpha - 1.0).powi(2);
        assert!(
            (factor..factor + 1e-4 * (1.0 - factor)).contains(&report.factor().unwrap()) && report.power().is_none(),
            "{report}"
        );
        // The first step sets the constant.
        assert!((report.constant().unwrap() * report.factor().unwrap() / factor - 1.0).abs() < 1e-3, "{report}");
        assert_covers(&analysis, &report, Measure::distance(["x"]));
    }
    let report = Gradient { alpha: 1.0 }.analysis(class(0.0, 1.0)).always().geometric().bound(gap()).unwrap();
    assert_mentions(report, &["No bound on gap(x) that falls geometrically"]);
    // Without the brackets, the k would seem to raise the exponent.
    let always = Gradient { alpha: 1.0 }.analysis(class(0.995, 1.0)).always().geometric();
    assert_mentions(always.bound(Measure::distance(["x"])).unwrap(), &["e-5)ᵏ"]); // 0.005² is 2.5e-5
}

/// The gradient method, beside a state that follows it this slowly.
#[primal_dual]
fn followed(x: Primal, #[start(x)] mean: Primal, f: Function, share: f64) -> (Primal, Primal) {
    (x - f.grad(x), mean + share * (x - mean))
}

#[test]
fn a_slow_state_that_is_not_measured_does_not_set_the_factor() {
    for (share, m) in [(0.01, 0.5_f64), (0.0, 0.004)] {
        let always = Followed { share }.analysis(class(m, 1.0)).always().geometric();
        let report = always.bound(Measure::distance(["x"])).unwrap();
        assert!((0.0..1e-4).contains(&(report.factor().unwrap() - (1.0 - m).powi(2))), "{report}");
    }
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
    assert!(report.power() == Some(1.0) && (1.0..1.01).contains(&report.constant().unwrap()), "{report}");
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
    // Both gaps at the averages fall as 1/k (Chambolle and Pock, 2016).
    let averaged = Averaged { t: 0.9 }.analysis(convex(), convex(), MatrixClass::bounded(1.0).unwrap());
    assert_eq!(averaged.always().bound(Measure::gap(["u", "v"])).unwrap().power(), Some(1.0));
    let thorough = Gradient { alpha: 1.0 }.analysis(class(0.0, 1.0)).always().thorough().bound(gap()).unwrap();
    assert!(thorough.power() == Some(1.0) && thorough.constant().unwrap() >= 0.25);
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
    let stopped =
        Overshooting {}.analysis(class(0.0, 1.0)).always().bound_with(gap(), |_| ControlFlow::Break(())).unwrap();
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
        (fista.power(), accelerated.power()) == (Some(2.0), Some(2.0))
            && fista.constant() < 2.001
            && accelerated.constant() < 8.001
    );
    assert_mentions(&fista, &["gap(x) after every k ≥ 1 steps is at most 2.000", "/k²", "(2·k + 3)/(k + 3)"]);
    assert_mentions(fista.to_latex().unwrap(), &["for every $k \\ge 1$", "\\frac{2\\,k + 3}{k + 3}"]);
    let mut file: serde_json::Value = serde_json::from_str(&fista.to_json()).unwrap();
    file["proof"]["always"]["constant"] = 1.9.into();
    assert_mentions(Proof::from_json(file.to_string()).unwrap_err(), &["the condition of the start"]);
}
