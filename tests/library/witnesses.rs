//! Witnesses beyond quadratics, and closing the gap to them.

use crate::support::files::{mutated, replacement};
use crate::support::problems::{Vector, catalogue};
use crate::support::reference::{Row, rows_of};
use crate::support::{assert_mentions, class, convex, seeded, wide};
use pdlyap::catalogue::*;
use pdlyap::nalgebra::{DMatrix, DVector};
use pdlyap::prelude::*;
use pdlyap::{Sample, Trajectory};
use proptest::prelude::*;
use serde_json::{Value, json};

fn rows() -> Vec<Row> {
    rows_of(include_str!("../data/gaps.csv"))
}

fn column(row: &Row, index: usize) -> Option<f64> {
    row.rest[index].parse().ok()
}

#[test]
fn every_reference_rate_is_attained_in_any_units() {
    assert_eq!(rows().len(), 10);
    for (row, (objective, matrix)) in rows().iter().flat_map(|row| [(1.0, 1.0), (1e6, 1e-4)].map(|units| (row, units)))
    {
        let report = row.rescaled(objective, matrix).analysis().certify().unwrap();
        let rate = report.witness().rate();
        assert!(
            rate >= column(row, 1).unwrap() - 1e-4 && rate <= column(row, 2).unwrap_or(f64::INFINITY) + 1e-6,
            "{}\n{report}",
            row.line
        );
        assert!((report.lower_bound() - column(row, 0).unwrap()).abs() < 2e-6, "{}\n{report}", row.line);
        assert_eq!(report.answer() == Answer::Diverges, column(row, 2).is_none(), "{}\n{report}", row.line);
        assert_eq!(report.converges(), Some(column(row, 2).is_some()));
    }
}

#[test]
fn thorough_closes_every_gap() {
    for row in rows().iter().filter(|row| column(row, 2).is_some()) {
        let report = row.analysis().thorough().certify().unwrap();
        assert!(report.rate().unwrap() - column(row, 1).unwrap() <= 1e-4, "{}\n{report}", row.line);
        assert!(Certificate::from_json(report.certificate().unwrap().to_json()).is_ok());
    }
}

#[test]
fn the_lifting_that_is_advised_gives_what_is_said() {
    let mut advised = 0;
    for row in rows() {
        let text = row.analysis().certify().unwrap().to_string();
        if let Some((lifting, rest)) = text.split_once("`.lifting(").and_then(|(_, rest)| rest.split_once(")` proves "))
        {
            let promised: f64 = rest.split(' ').next().unwrap().parse().unwrap();
            assert!(
                row.analysis().lifting(lifting.parse().unwrap()).certify().unwrap().rate().unwrap() <= promised,
                "{text}"
            );
            advised += 1;
        }
    }
    assert!(advised >= 4, "the reference has four rows that close by ℓ = 7");
    // Nesterov's rate stays level to ℓ = 12.
    let text = rows()[3].analysis().certify().unwrap().to_string();
    assert!(text.contains("`.thorough()` tries") && !text.contains("`.lifting("), "{text}");
}

/// The gradient of the function of F(m, L) that Taylor, Hendrickx and Glineur build through some samples and the
/// solution. With K = L − m, the conjugate of f − m/2·‖·‖² is ‖e‖²/(2K) plus a maximum of affine pieces. The gradient's
/// excess minimises that less ⟨x, e⟩, and is found by coordinate ascent on the weights of the pieces.
fn interpolant(samples: &[&Sample], f: FunctionClass) -> impl Fn(&Vector) -> Vector + use<> {
    let (m, width) = (f.strong_convexity(), f.smoothness() - f.strong_convexity());
    let piece = |sample: &&Sample| {
        let excess = &sample.gradient - m * &sample.point;
        let conjugate = excess.dot(&sample.point) - (sample.value - m / 2.0 * sample.point.norm_squared());
        let slope = &sample.point - &excess / width;
        (conjugate - excess.norm_squared() / (2.0 * width) - slope.dot(&excess), slope)
    };
    let pieces: Vec<(f64, Vector)> =
        samples.iter().map(piece).chain([(0.0, Vector::zeros(samples[0].point.len()))]).collect();
    move |x| {
        let (mut weights, mut excess) = (vec![0.0; pieces.len()], width * x);
        weights[pieces.len() - 1] = 1.0;
        for _ in 0..20_000 {
            let heights: Vec<f64> = pieces.iter().map(|(offset, slope)| offset + slope.dot(&excess)).collect();
            let by_height = |left: &usize, right: &usize| heights[*left].total_cmp(&heights[*right]);
            let top = (0..pieces.len()).max_by(by_height).unwrap();
            let bottom = (0..pieces.len()).filter(|&index| weights[index] > 0.0).min_by(by_height).unwrap();
            if heights[top] - heights[bottom] <= 1e-15 * width * x.norm_squared() {
                break;
            }
            let change = &pieces[top].1 - &pieces[bottom].1;
            let moved = ((heights[top] - heights[bottom]) / (width * change.norm_squared())).min(weights[bottom]);
            (weights[top], weights[bottom]) = (weights[top] + moved, weights[bottom] - moved);
            excess -= width * moved * change;
        }
        m * x + excess
    }
}

fn observed_rate(run: &pdlyap::Run<'_>, start: &[Vector], steps: usize) -> f64 {
    let zero: Vec<Vector> = start.iter().map(|vector| 0.0 * vector).collect();
    let norms: Vec<f64> =
        run.states(start).unwrap().take(steps + 1).map(|state| state.unwrap().distance(&zero)).collect();
    (norms[steps] / norms[0]).powf(1.0 / steps as f64)
}

#[primal_dual]
fn heavy_dual(x: Primal, old: Primal, y: Dual, f: Function, a: Matrix, b: Rhs) -> (Primal, Primal, Dual) {
    let x_next = x + 0.44 * (x - old) - 0.11 * (f.grad(x) + a.t() * y);
    (x_next, x, y + 0.1 * (a * x_next - b))
}

/// Its second call is its first of the step before.
#[primal_dual]
fn remembering(x: Primal, old: Primal, f: Function) -> (Primal, Primal) {
    (x + 0.44 * (x - old) - 0.11 * f.grad(x) + 0.001 * f.grad(old), x)
}

#[test]
fn the_equations_have_the_rate_on_a_function_through_the_samples() {
    const STEPS: usize = 25;
    let term = |path: &Trajectory, f: FunctionClass| {
        Term::new().with_gradient(interpolant(&path.samples.iter().collect::<Vec<_>>(), f))
    };
    for f in [class(1.0, 25.0), class(1.0, 10.0)] {
        let (method, report) = (Momentum::heavy_ball(f), Momentum::heavy_ball(f).analysis(f).certify().unwrap());
        let path = report.witness().trajectory(STEPS).unwrap();
        let observed = observed_rate(&method.on(&term(&path, f)).unwrap(), &path.states[0], STEPS);
        assert!(
            (observed - report.witness().rate()).abs() < 1e-4 && observed > 1.5 * report.lower_bound(),
            "{observed}\n{report}"
        );
    }
    let f = class(1.0, 25.0);
    let report = Remembering.analysis(f).certify().unwrap();
    let path = report.witness().trajectory(STEPS).unwrap();
    let observed = observed_rate(&Remembering.on(&term(&path, f)).unwrap(), &path.states[0], STEPS);
    assert!((observed - report.witness().rate()).abs() < 1e-4 && observed > 1.0, "{observed}\n{report}");

    let report = HeavyDual.analysis(f, wide(1.0, 1.5)).certify().unwrap();
    let path = report.witness().trajectory(STEPS).unwrap();
    let a: DMatrix<f64> = path.matrix.clone().unwrap();
    let found = MatrixClass::of(&a).unwrap();
    assert!(a.nrows() <= a.ncols() && found.low() > 1.0 - 1e-9 && found.high() < 1.5 + 1e-9);
    let observed =
        observed_rate(&HeavyDual.on(&term(&path, f), &a, &DVector::zeros(a.nrows())).unwrap(), &path.states[0], STEPS);
    assert!(
        (observed - report.witness().rate()).abs() < 1e-4 && report.witness().quadratic().is_none(),
        "{observed}\n{report}"
    );
}

#[test]
fn a_quadratic_witness_can_be_held_too() {
    let report = DouglasRachford { gamma: 1.0, lambda: 2.0 }.analysis(convex(), convex()).certify().unwrap();
    let (problem, path) = (report.witness().quadratic().unwrap(), report.witness().trajectory(2).unwrap());
    // One reflection is the identity and the other its negative.
    let mut curvatures: Vec<f64> = problem.terms().iter().map(|term| term.curvatures()[0]).collect();
    curvatures.sort_by(f64::total_cmp);
    assert_eq!(curvatures, [0.0, f64::INFINITY]);
    assert_eq!((-&path.states[1][0], &path.states[2][0]), (path.states[0][0].clone(), &path.states[0][0]));
    assert!(Witness::from_json(report.witness().to_json()).unwrap().refutes_convergence());
}

/// Files written by format version 2. They never change.
const SAVED: [&str; 2] =
    [include_str!("../data/certificates/v2-orbit.json"), include_str!("../data/certificates/v2-quadratic.json")];

#[test]
fn a_witness_is_saved_and_checked_again() {
    for text in SAVED {
        assert_eq!(Witness::from_json(text).unwrap().to_json(), text.replace("\r\n", "\n"));
    }
    let (witness, f) = (Witness::from_json(SAVED[0]).unwrap(), class(1.0, 25.0));
    assert!(witness.is_about(&Momentum::heavy_ball(f).analysis(f)) && (witness.rate() - 1.08015).abs() < 1e-4);
    assert_mentions(witness, &["does not converge", "at least 1.080"]);
    let rejections = [
        (0, "/proof/witness/rate", json!("11/10"), "does not follow the orbit"),
        (0, "/method/functions/0/smoothness", json!(24.0), "no function of the class"),
        (0, "/proof/witness/problem/orbit/values/0", json!("0"), "no function of the class"),
        (0, "/proof/witness/problem/orbit/modes/0/turn/0", json!("2"), "unit circle"),
        (0, "/proof/witness/problem/orbit/modes", json!([]), "the state is zero"),
        (1, "/proof/witness/rate", json!("2"), "decay faster"),
        (1, "/method/matrix/high", json!(0.9), "outside the class"),
    ];
    for (index, pointer, value, cause) in rejections {
        let mut file: Value = serde_json::from_str(SAVED[index]).unwrap();
        *file.pointer_mut(pointer).unwrap() = value;
        assert_mentions(Proof::from_json(file.to_string()).unwrap_err(), &[cause]);
    }
}

#[cfg(feature = "plot")]
#[test]
fn a_witness_has_a_figure() {
    for text in SAVED {
        let svg = pdlyap::plot::WitnessPlot::new(&Witness::from_json(text).unwrap(), 20).to_svg().unwrap();
        assert!(roxmltree::Document::parse(&svg).is_ok() && svg.contains("start") && svg.contains("x along its first"));
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_mutated_witness_never_panics_and_keeps_a_true_claim(index in 0..2_usize, changes in prop::collection::vec((any::<prop::sample::Index>(), replacement()), 1..3)) {
        let original = Witness::from_json(SAVED[index]).unwrap();
        if let Ok(witness) = Witness::from_json(mutated(serde_json::from_str(SAVED[index]).unwrap(), changes)) {
            let is_same = witness.function_classes() == original.function_classes() && witness.lfr().to_string() == original.lfr().to_string();
            prop_assert!(!is_same || witness.matrix_class() != original.matrix_class() || witness.rate() <= original.rate() + 1e-3);
            prop_assert!(witness.trajectory(3).is_ok() && !witness.to_string().is_empty());
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    /// The search for an orbit is never told a rate. At ℓ = 1 the proof is weak, so that search runs; the rate that its
    /// result is held against comes from an analysis of its own.
    #[test]
    fn no_witness_is_slower_than_a_proved_rate(index in 0..26_usize, smoothness in 2.0..20.0, high in 1.0..2.0, boldness in 0.6..1.9, mix in 0.0..1.0) {
        let analysis = catalogue(smoothness, high, boldness, mix).swap_remove(index).analysis;
        let (searched, proved) = (analysis.clone().lifting(1).certify().unwrap(), analysis.lifting(3).certify().unwrap());
        prop_assert!(searched.witness().rate() <= proved.rate().unwrap_or(f64::INFINITY), "{searched}\n{proved}");
    }

    #[test]
    fn the_bounds_of_a_momentum_method_nearly_meet(smoothness in 2.0..30.0_f64, step in 0.5..2.4, beta in 0.0..0.7, share in 0.0..1.0) {
        let analysis = Momentum { alpha: step / smoothness, beta, eta: share * share * beta }.analysis(class(1.0, smoothness));
        let (searched, proved) = (analysis.clone().lifting(1).certify().unwrap(), analysis.lifting(6).certify().unwrap());
        let attained = searched.witness().rate();
        prop_assert!(proved.rate().map_or(attained > 0.99, |rate| (0.0..0.01).contains(&(rate - attained))), "{searched}\n{proved}");
    }
}
