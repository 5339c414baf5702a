//! Convergence with no linear rate, and the largest safe step.

use crate::support::files::{mutated, replacement};
use crate::support::problems::{Draws, Vector};
use crate::support::reference::{Row, rows_of};
use crate::support::{assert_mentions, class, convex, seeded, wide};
use pdlyap::Error;
use pdlyap::catalogue::*;
use pdlyap::nalgebra::{self, DMatrix, dvector};
use pdlyap::prelude::*;
use proptest::prelude::*;
use serde_json::{Value, json};

fn rows() -> Vec<Row> {
    rows_of(include_str!("../data/convergence.csv"))
}

fn bounded(high: f64) -> MatrixClass {
    MatrixClass::bounded(high).unwrap()
}

#[test]
fn every_reference_row_gets_its_answer_in_any_units() {
    assert_eq!(rows().len(), 38);
    // Powers of two keep a method that is exactly on its limit there.
    let exact = [(1.0, 1.0), (2.0_f64.powi(20), 2.0_f64.powi(-13)), (2.0_f64.powi(-20), 2.0_f64.powi(13))];
    for row in rows() {
        let rounded = [(1e6, 1e4), (1e-6, 1e-4)].into_iter().filter(|_| row.rest[1] != "quadratic 1");
        for (objective, matrix) in exact.into_iter().chain(rounded) {
            let report = row.rescaled(objective, matrix).analysis().certify().unwrap();
            assert_eq!(report.converges(), Some(row.rest[0] == "yes"), "{}\n{report}", row.line);
            if report.converges() == Some(true) {
                assert_eq!((report.answer(), report.witness().rate()), (Answer::Converges, 1.0), "{}", row.line);
            }
        }
    }
}

#[test]
fn random_convex_analyses_are_settled() {
    let (rows, mut draws) = (rows(), Draws(7));
    let mut open = 0;
    for mut row in rows.iter().cycle().take(4 * rows.len()).cloned() {
        row.parameters.iter_mut().for_each(|parameter| *parameter *= draws.between(0.3, 1.3));
        let report = row.analysis().certify().unwrap();
        open += usize::from(report.converges().is_none());
        // The published limits of these two are exact.
        match (row.method, &row.parameters[..]) {
            ("gradient" | "proximal_gradient", &[step]) | ("douglas_rachford", &[_, step]) => {
                assert_eq!(report.converges(), Some(step < 2.0))
            }
            _ => {}
        }
    }
    assert!(open <= 3, "{open} of {} are open", 4 * rows.len());
}

#[test]
fn the_report_leads_with_the_answer() {
    let method = |sigma: f64, theta: f64| {
        ChambollePock { tau: 1.0, sigma, theta }.analysis(convex(), convex(), bounded(1.0)).certify().unwrap()
    };
    let safe = method(1.3, 1.0).to_string();
    assert!(safe.starts_with("Converges to a solution"), "{safe}");
    assert_mentions(safe, &["finite-dimensional", "O(1/k)", "checked exactly", "no linear rate"]);
    let unsafe_steps = method(1.5, 1.0).to_string();
    assert!(unsafe_steps.starts_with("Not safe"), "{unsafe_steps}");
    // τσ‖A‖² = 0.75 is inside the classical region.
    assert_mentions(
        unsafe_steps,
        &["the error grows", "ChambollePock { tau: 0.5, sigma: 1.5, theta: 1 } is proved to converge"],
    );
    assert_mentions(method(0.5, 0.0), &["Not safe", "never settles"]);
    let open = method(2.854, 0.2);
    assert_eq!(open.converges(), None);
    assert_mentions(open, &["Not certified", "`.thorough()`"]);
}

#[test]
fn only_advice_that_helps_is_given() {
    #[primal_dual]
    fn wrong_sign(x: Primal, y: Dual, f: Function, a: Matrix, b: Rhs, s: f64, t: f64) -> (Primal, Dual) {
        (x - s * (f.grad(x) + a.t() * y), y - t * (a * x - b))
    }
    let report = WrongSign { s: 1e-4, t: 1e-4 }.analysis(class(1.0, 10.0), wide(1.0, 2.0)).certify().unwrap();
    assert_eq!(report.converges(), Some(false));
    assert!(!report.to_string().contains("advice"), "{report}");
}

/// With `share` = 0, or at the singular value 1/√`damping`, it has a fixed point where the constraint does not hold.
#[primal_dual]
fn spurious(x: Primal, y: Dual, f: Function, a: Matrix, b: Rhs, share: f64, damping: f64) -> (Primal, Dual) {
    let x_next = x - 0.3 * (f.grad(x) + a.t() * y);
    let misfit = a * (2.0 * x_next - x) - b;
    (x_next, y + 0.3 * share * (misfit - damping * a * a.t() * misfit))
}

#[test]
fn a_method_with_a_spurious_fixed_point_is_never_proved_convergent() {
    let answer = |share: f64, damping: f64| {
        Spurious { share, damping }.analysis(class(0.0, 1.0), bounded(1.0)).certify().unwrap()
    };
    assert_eq!(answer(1.0, 0.0).converges(), Some(true));
    for (share, damping) in [(0.0, 0.0), (1.0, 1.0), (1.0, 1.5), (1.0, 4.0)] {
        assert_ne!(answer(share, damping).converges(), Some(true), "{share}, {damping}");
    }
    // With a strongly convex f the rest of the state settles, and only the exceptional singular value is left.
    let exceptional = Spurious { share: 1.0, damping: 1.0 }.analysis(class(0.5, 1.0), bounded(1.0)).certify().unwrap();
    assert_eq!(exceptional.answer(), Answer::WrongPoint);
    let still = Gradient { alpha: 0.0 }.analysis(class(0.0, 1.0)).certify().unwrap();
    assert_eq!(still.converges(), None);
    assert_mentions(still, &["are no solution of the optimality conditions"]);
}

#[cfg(feature = "design")]
#[test]
fn step_limits_reach_the_reference() {
    for row in rows_of(include_str!("../data/limits.csv")) {
        let limit = step_limit(row.rest[0].parse::<f64>().unwrap()..4.0, |t| row.at(t).analysis()).unwrap();
        assert!(limit.proved() >= row.rest[2].parse::<f64>().unwrap() - 0.002, "{}\n{limit}", row.line);
        assert!(limit.refuted().is_some_and(|refuted| refuted > limit.proved()), "{}\n{limit}", row.line);
        assert!(limit.proved_report().convergence_certificate().unwrap().is_about(&row.at(limit.proved()).analysis()));
    }
}

#[cfg(feature = "design")]
#[test]
fn a_step_limit_brackets_the_closed_form_and_says_what_it_checked() {
    for (smoothness, range) in [(1.0, 0.05..3.0), (7e5, 0.0..1.0)] {
        let limit = step_limit(range, |alpha| Gradient { alpha }.analysis(class(0.0, smoothness))).unwrap();
        let [proved, refuted] = [limit.proved(), limit.refuted().unwrap()].map(|step| step * smoothness / 2.0);
        assert!((1.0 - 1e-4..1.0).contains(&proved) && (1.0 - 1e-15..1.0 + 1e-4).contains(&refuted), "{limit}");
        assert!(limit.checked().contains(&(limit.proved(), Some(true))));
        assert_mentions(limit, &["Proved to converge at", "nothing is claimed for those between"]);
    }
    let proximal = |gamma: f64| ProximalPoint { gamma }.analysis(convex());
    assert_eq!(step_limit(0.0..=5.0, proximal).map(|limit| (limit.proved(), limit.refuted())), Ok((5.0, None)));
    assert!(matches!(step_limit(-2.0..-1.0, proximal), Err(Error::StepNotPositive { .. })));
    assert_mentions(step_limit(3.0..1.0, proximal).unwrap_err(), &["is empty"]);
    assert_mentions(
        step_limit(3.0..4.0, |alpha| Gradient { alpha }.analysis(class(0.0, 1.0))).unwrap_err(),
        &["3 to 4", "no value with a proof"],
    );
}

#[cfg(feature = "design")]
#[test]
fn a_sweep_shows_convergence_as_a_region() {
    let result =
        sweep([Axis::new("α", [1.0, 2.0, 3.0]).unwrap()], |[alpha]| Ok(Gradient { alpha }.analysis(class(0.0, 1.0))))
            .unwrap();
    let expected = "α,rate,lower_bound,answer,lifting,error,attained,converges\n1,,1,converges,,,1,true\n2,,1,never settles,,,1,false\n3,,2,diverges,,,2,false\n";
    assert_eq!(result.to_csv(), expected);
    assert_eq!(serde_json::from_str::<Value>(&result.to_json()).unwrap()["points"][0]["converges"], true);
}

/// Files written by format version 2. They never change.
const SAVED: &str = include_str!("../data/certificates/v2-convergence.json");

fn saved_analysis(sigma: f64) -> Analysis {
    ChambollePock { tau: 1.0, sigma, theta: 1.0 }.analysis(convex(), convex(), bounded(1.0))
}

#[test]
fn a_proof_is_read_saved_and_checked_again() {
    let proof = ConvergenceCertificate::from_json(SAVED).unwrap();
    assert_eq!(proof.to_json(), SAVED.replace("\r\n", "\n"));
    assert!(proof.is_about(&saved_analysis(1.25)) && !proof.is_about(&saved_analysis(1.0)));
    assert_eq!(proof.quadratic()[0].labels[..2], ["x", "y"]);
    assert_mentions(format!("{proof:#}"), &["converges to a solution", "·V(start)/k", "Multipliers for V⁺ ≤ V"]);
    assert_mentions(Certificate::from_json(SAVED).unwrap_err(), &["`ConvergenceCertificate`"]);
    assert!(matches!(Proof::from_json(include_str!("../data/certificates/v1-admm.json")), Ok(Proof::Rate(_))));

    let rejections = [
        ("/proof/convergence/step_constant", json!("1/1000"), "not positive definite"),
        ("/proof/convergence/gap_constant", json!("1/1000"), "negative weight"),
        ("/proof/convergence/gap_constant", json!("-1"), "not positive"),
        ("/proof/convergence/resting/range", json!([]), "not positive definite"),
        ("/proof/convergence/resting/range/0", json!(["0", "0", "1"]), "must be strict"),
        ("/proof/convergence/lyapunov/range/0/0", json!("1000"), "does not vanish along its flat vectors"),
        ("/proof/convergence/decrease/pairs/0", json!("9".repeat(30_000)), "length of a coefficient"),
        ("/method/matrix/high", json!(1.2), "does not prove its claim"),
    ];
    for (pointer, value, cause) in rejections {
        let mut file: Value = serde_json::from_str(SAVED).unwrap();
        *file.pointer_mut(pointer).unwrap() = value;
        assert_mentions(Proof::from_json(file.to_string()).unwrap_err(), &[cause]);
    }
}

#[test]
fn the_shipped_proofs_past_the_published_limits_hold() {
    let limits = rows_of(include_str!("../data/limits.csv"));
    for (name, row, value) in [
        ("chambolle-pock-0.35", 4, 2.35),
        ("chambolle-pock-0.2", 5, 1.88),
        ("condat-vu", 6, 0.666),
        ("admm-dual-step", 8, 1.75),
        ("chambolle-pock-0.2-at-2.85", 5, 2.85),
        ("admm-dual-step-at-1.85", 8, 1.85),
    ] {
        let proof =
            ConvergenceCertificate::load(format!("{}/docs/proofs/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(proof.is_about(&limits[row].at(value).analysis()), "{name}");
        assert!(value > limits[row].rest[1].parse::<f64>().unwrap());
    }
    let witness =
        Witness::load(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/proofs/admm-dual-step-fails-at-1.92.json")).unwrap();
    assert!(witness.refutes_convergence() && witness.is_about(&limits[8].at(1.92).analysis()));
}

/// A problem min ‖x‖₁ + Σ|(Ax)ᵢ − dᵢ|, with a rank-deficient A of norm 1 or less, and its optimal value. Its objective
/// is piecewise linear, so a minimum is among the points where three of its kinks meet.
fn least_deviations(draws: &mut Draws) -> (DMatrix<f64>, Vector, f64) {
    let second = draws.between(0.2, 1.0);
    let (a, data) = (draws.matrix(4, 3, &[1.0, second, 0.0]), 3.0 * draws.vector(4));
    let kink = |index: usize| {
        if index < 4 {
            (a.row(index).into_owned(), data[index])
        } else {
            (DMatrix::identity(3, 3).row(index - 4).into_owned(), 0.0)
        }
    };
    let mut least = f64::INFINITY;
    for pattern in (0..128_u32).filter(|pattern| pattern.count_ones() == 3) {
        let (rows, targets): (Vec<_>, Vec<f64>) = (0..7).filter(|index| pattern >> index & 1 == 1).map(kink).unzip();
        if let Some(x) = DMatrix::from_rows(&rows).lu().solve(&Vector::from_vec(targets)) {
            least = least.min(0.2 * x.lp_norm(1) + (&a * x - &data).lp_norm(1));
        }
    }
    (a, data, least)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn v_falls_as_promised_and_the_run_reaches_the_optimum(tau in 0.3..3.0, product in 0.2..1.25, theta in 0.7..1.0, relaxed: bool, seed: u64) {
        let mut draws = Draws(seed);
        let (a, data, optimum) = least_deviations(&mut draws);
        let g = Term::l1(0.2).unwrap();
        let h = Term::new().with_prox(|t, v| v - (v - &data).map(|r| r.clamp(-t, t))).with_value(|z| (z - &data).lp_norm(1));
        let (plain, other) = (ChambollePock { tau, sigma: product / tau, theta }, RelaxedChambollePock { tau, sigma: 0.7 * product / tau, lambda: 0.8 + theta });
        let (run, analysis) = match relaxed {
            true => (other.on(&g, &h, &a).unwrap(), other.analysis(convex(), convex(), bounded(1.0))),
            false => (plain.on(&g, &h, &a).unwrap(), plain.analysis(convex(), convex(), bounded(1.0))),
        };
        let report = analysis.certify().unwrap();
        let proof = report.convergence_certificate().unwrap();
        let start = [4.0 * draws.vector(3), 4.0 * draws.vector(4)];
        let end = run.solve(&start, 1e-13, 400_000).unwrap();
        prop_assert!(end.converged && (0.2 * end.x.lp_norm(1) + (&a * &end.x - &data).lp_norm(1) - optimum).abs() < 1e-8);

        let lyapunov = proof.lyapunov(&run, &end.state).unwrap();
        let states: Vec<_> = run.states(&start).unwrap().take(40).map(Result::unwrap).collect();
        let values: Vec<f64> = states.iter().map(|state| lyapunov.value(state).unwrap()).collect();
        let (noise, bound) = (1e-8 * values[0], lyapunov.envelope(&start).unwrap());
        for (step, gap) in lyapunov.average_gaps(&start, 39).unwrap().into_iter().enumerate() {
            let moved = states[step + 1].distance(&states[step]).powi(2);
            prop_assert!(values[step] - values[step + 1] >= moved / proof.step_constant() - noise);
            prop_assert!(-1e-9 <= gap && gap <= proof.gap_constant() * (values[0] - values[step + 1] + noise) / (step + 1) as f64);
            prop_assert!(states[step].distance(&end.state) <= bound);
        }
    }
}

#[test]
fn the_gap_at_the_averages_is_that_of_the_closed_form() {
    // On x²/2 from 8 with the step 1/2, the points are 8, 4 and 2.
    let (method, f) = (Gradient { alpha: 0.5 }, Term::quadratic(DMatrix::identity(1, 1), dvector![0.0]).unwrap());
    let (report, run) = (method.analysis(class(0.0, 1.0)).certify().unwrap(), method.on(&f).unwrap());
    let lyapunov = report.convergence_certificate().unwrap().lyapunov(&run, &[dvector![0.0]]).unwrap();
    assert_eq!(lyapunov.average_gaps(&[dvector![8.0]], 2).unwrap(), [32.0, 18.0]);
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_mutated_file_never_panics_and_keeps_a_true_claim(
        changes in prop::collection::vec((any::<prop::sample::Index>(), replacement()), 1..3),
        past_the_limit: bool,
    ) {
        let mut file: Value = serde_json::from_str(SAVED).unwrap();
        // With this norm τσ‖A‖² is past 4/3, where the method diverges.
        file["method"]["matrix"]["high"] = json!(if past_the_limit { 1.04 } else { 1.0 });
        if let Ok(Proof::Convergence(proof)) = Proof::from_json(mutated(file, changes)) {
            prop_assert!(proof.matrix_class().unwrap().high() <= (4.0_f64 / 3.0 / 1.25).sqrt(), "{proof}");
        }
    }
}
