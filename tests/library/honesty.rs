//! At the edges of floating point and of the file format, nothing false is said.

use crate::support::{assert_mentions, class, wide};
use pdlyap::Error;
use pdlyap::catalogue::*;
use pdlyap::nalgebra::{self, DMatrix, dmatrix, dvector};
use pdlyap::prelude::*;
use serde_json::{Value, json};

#[test]
fn no_scale_makes_a_convergent_method_diverge() {
    for exponent in (-300..=300).step_by(25).chain([155, 162, -155, -162]) {
        let s = 10.0_f64.powi(exponent);
        let method = Extrapolated { alpha_x: 0.25 / s, alpha_y: 0.4 * s, gamma: 1.0, mu: 0.0 };
        match method.analysis(class(s, 2.0 * s), wide(1.0, 1.5)).certify() {
            Ok(report) => {
                // The rate of this method at s = 1, and √0.75, which its primal step attains in null(A).
                assert!(report.rate().is_some_and(|rate| (rate - 0.866_481).abs() < 2e-6), "{report}");
                assert!((report.lower_bound() - 0.75_f64.sqrt()).abs() < 1e-6, "{report}");
            }
            Err(error) => {
                assert!(exponent.abs() > 100, "{error}");
                assert_mentions(error, &["rescale"]);
            }
        }
    }
}

#[test]
fn a_tiny_step_is_never_said_to_stall() {
    for alpha in [1e-12, 1e-14, 1e-16, 1e-20, 1e-80] {
        let report = Gradient { alpha }.analysis(class(1.0, 2.0)).certify().unwrap();
        assert!(!matches!(report.answer(), Answer::NoLinearRate | Answer::NeverSettles | Answer::Diverges), "{report}");
        assert!(report.witness().rate() < 1.0, "{report}");
        // The true rate is 1 − α, and this subtraction is exact.
        assert!(1.0 - report.lower_bound() >= alpha && report.lower_bound() > 1.0 - 1e-9, "{report}");
    }
    let barely = Gradient { alpha: 1.0 + f64::EPSILON }.analysis(class(1.0, 2.0)).certify().unwrap();
    assert_eq!(barely.answer(), Answer::Diverges);
}

#[primal_dual]
fn forgetful(x: Primal, y: Dual, f: Function, a: Matrix, _b: Rhs) -> (Primal, Dual) {
    let x_next = x - 0.25 * (f.grad(x) + a.t() * y);
    (x_next, y + 0.4 * a * x_next)
}

#[primal_dual]
fn projected(x: Primal, f: Function, a: Matrix, b: Rhs) -> Primal {
    let w = x - 0.5 * f.grad(x);
    w - a.t() * (a * w - b)
}

#[test]
fn solve_refuses_a_method_with_another_fixed_point() {
    let f = Term::quadratic(DMatrix::identity(2, 2), dvector![0.0, 0.0]).unwrap();
    let (a, b) = (dmatrix![1.0, 1.0], dvector![3.0]);
    let solve = |run: pdlyap::Run<'_>| run.solve(&run.zeros().unwrap(), 1e-12, 1000);
    let refusal = Forgetful.analysis(class(1.0, 2.0), wide(1.0, 1.5)).certify().unwrap_err();
    assert_eq!(solve(Forgetful.on(&f, &a, &b).unwrap()).unwrap_err(), refusal);
    // This one solves the problem only if AAᵀ = I.
    assert!(matches!(solve(Projected.on(&f, &a, &b).unwrap()), Err(Error::WrongFixedPoint { .. })));
    let unit_row = dmatrix![0.6, 0.8];
    assert!((solve(Projected.on(&f, &unit_row, &b).unwrap()).unwrap().x - dvector![1.8, 2.4]).norm() < 1e-10);
}

#[test]
fn a_file_has_one_spelling() {
    let saved = include_str!("../data/certificates/v1-extrapolated.json");
    let refusals = [
        ("/states/0/next/0", json!("_1_"), "not a fraction"),
        ("/states/0/next/0", json!("1/+1"), "not a fraction"),
        ("/states/0/next/0", json!("+1"), "not a fraction"),
        ("/states/0/next/0", json!("-1/-1"), "not a fraction"),
        ("/matrix", json!(["a", "wide", 1.0, 1.5]), "\"matrix\" must be an object"),
        ("/functions/0", json!(["f", "primal", 1.0, 2.0]), "\"functions\" must be an object"),
        ("/matrix/shape", json!({ "wide": null }), "\"shape\" must not be an object"),
        ("/states/1/name", json!("x"), "two arguments are named `x`"),
        ("/matrix/name", json!("f"), "two arguments are named `f`"),
        ("/functions/0/name", json!("f\u{2800}in\u{2800}F（m＝0）"), "not an identifier"),
        ("/functions/0/name", json!("f\u{3164}in\u{3164}F"), "not an identifier"),
        ("/functions/0/name", json!("2f"), "not an identifier"),
    ];
    for (pointer, value, cause) in refusals {
        let mut file: Value = serde_json::from_str(saved).unwrap();
        *file.pointer_mut(pointer).unwrap() = value;
        assert_mentions(Certificate::from_json(file.to_string()).unwrap_err(), &[cause]);
    }
    let renamed = Certificate::from_json(saved.replace("\"name\": \"y\"", "\"name\": \"λ_1\"")).unwrap();
    assert_mentions(renamed, &["λ_1", "on every problem of the class that has a primal-dual solution"]);
}

#[primal_dual]
fn mixed_late(x: Primal, #[start(Primal::zero())] v: Primal, f: Function, w: Mixing) -> (Primal, Primal) {
    let u = x - 0.125 * (f.grad(x) + v);
    (u, v + 0.125 * (x - w * u))
}

#[test]
fn the_counterexample_that_is_given_fails_when_it_is_run() {
    let report = MixedLate.analysis(class(0.0, 2.0), MixingClass::new(0.5, 0.5).unwrap()).certify().unwrap();
    assert_eq!(report.converges(), Some(false));
    let problem = report.witness().quadratic().unwrap();
    let (hessian, w) = (problem.terms()[0].hessian().unwrap(), problem.matrix().unwrap());
    let mut x = nalgebra::DVector::from_fn(w.nrows(), |axis, _| 1.0 + axis as f64);
    let (mut v, mut movement) = (0.0 * &x, 0.0);
    for step in 0..20_000 {
        let u = &x - 0.125 * (&hessian * &x + &v);
        v += 0.125 * (&x - w * &u);
        movement += if step < 19_000 { 0.0 } else { (&u - &x).norm() };
        x = u;
    }
    assert!(movement > 1e-3, "{movement}\n{report}");
}

#[test]
fn a_claim_rounds_against_itself() {
    // The rate is 1 − α = 0.87654321.
    let report = Gradient { alpha: 0.123_456_79 }.analysis(class(1.0, 2.0)).certify().unwrap();
    let simple = report.certificate().unwrap().simplify(0.876_600_01).unwrap();
    assert!(simple.to_string().contains("ρ = 0.8766001,"), "{simple}");
    assert!(report.witness().to_string().contains("at least 0.8765432."), "{}", report.witness());

    let report = Gradient { alpha: 0.3 }.analysis(class(0.0, 2.0)).certify().unwrap();
    let proof = report.convergence_certificate().unwrap();
    let text = proof.to_string();
    let printed = text.split("is at most ").skip(1).map(|rest| rest.split('·').next().unwrap().parse::<f64>().unwrap());
    assert_eq!(printed.collect::<Vec<_>>(), [proof.step_constant(), proof.gap_constant()]);
}
