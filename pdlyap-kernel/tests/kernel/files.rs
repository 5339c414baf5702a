//! Saved files: each has one reading, and is checked afresh.

use pdlyap_kernel::error::{Error, Result};
use pdlyap_kernel::file::{read, write};
use pdlyap_kernel::problem::Block;
use pdlyap_kernel::theorem::Theorem;
use pdlyap_kernel::theorem::{LinearRate, Witness};
use serde_json::{Value, json};

use crate::support::build::{linear_problem, model};
use crate::support::cases::WINDOWS;
use crate::support::concrete::Kind;
use crate::support::trace::Trace;
use crate::support::{Draws, assert_fails, assert_rejected, exact, float, methods, ratio, row};
use crate::{convergence, orbit, statements};

/// With a rate that a quadratic problem attains.
const SAVED: [(&str, f64); 4] = [
    (include_str!("../../../tests/data/certificates/v1-extrapolated.json"), 0.866_025_4),
    (include_str!("../../../tests/data/certificates/v1-cdc2023.json"), 0.866_025_4),
    (include_str!("../../../tests/data/certificates/v1-admm.json"), 0.795_209_4),
    (include_str!("../../../tests/data/certificates/v1-chambolle-pock.json"), 0.666_666_6),
];

fn edited(text: &str, pointer: &str, value: Value) -> Result<Theorem> {
    let mut file: Value = serde_json::from_str(text).unwrap();
    *file.pointer_mut(pointer).unwrap() = value;
    read(&file.to_string())
}

#[test]
fn a_saved_proof_is_written_back_unchanged_and_holds_on_runs() {
    let draws = &mut Draws(8);
    for (text, attained) in SAVED {
        let theorem = read(text).unwrap();
        assert_eq!(write(&theorem), text.replace("\r\n", "\n"));
        let Theorem::Rate(theorem) = theorem else { panic!("version 1 holds rates alone") };
        for kind in [Kind::Piecewise, Kind::Quadratic, Kind::Extreme] {
            let trace = Trace::draw(theorem.interpolation(), kind, draws);
            let [now, next] = [0, 1].map(|delay| trace.lyapunov(theorem.lyapunov(), delay));
            assert!(0.0 <= next && next < float(theorem.rate()).powi(2) * now, "{now}, then {next}\n{text}");
        }
        assert_rejected(edited(text, "/rate", json!(attained)), "decrease condition");
    }
}

#[test]
fn a_proof_does_not_carry_over_to_a_larger_class() {
    for (pointer, value) in [
        ("/functions/0/strong_convexity", 0.99),
        ("/functions/0/smoothness", 9.0),
        ("/matrix/low", 0.5),
        ("/matrix/high", 5.0),
    ] {
        assert_rejected(edited(SAVED[0].0, pointer, json!(value)), "decrease condition");
    }
    assert_rejected(edited(SAVED[2].0, "/matrix/shape", json!("wide")), "null space of A");
    assert!(matches!(edited(SAVED[0].0, "/functions/0/smoothness", Value::Null), Err(Error::NotSmooth { .. })));
}

#[test]
fn a_name_may_have_any_visible_letter() {
    let text = SAVED[3].0.replace("\"name\": \"y\"", "\"name\": \"_λ1\"").replace("\r\n", "\n");
    assert_eq!(write(&read(&text).unwrap()), text);
}

#[test]
fn a_file_has_one_spelling() {
    let text = SAVED[0].0;
    let mut faults = vec![
        ("/format", json!("other"), "\"format\" is not"),
        ("/version", json!(99), "format version 99"),
        ("/version", json!("1"), "is \"1\", and must be a plain integer"),
        ("/states/0/next", json!(["1"]), "has 1 entries, not 8"),
        ("/states/0/next/0", json!("9".repeat(20_317)), "characters, is 20317, and the limit is 20316"),
        ("/states/0/next/0", json!("9".repeat(20_000)), "length in bits"),
        ("/matrix", json!(["a", "wide", 1.0, 1.5]), "\"matrix\" must be an object"),
        ("/functions/0", json!(["f", "primal", 1.0, 2.0]), "\"functions\" must be an object"),
        ("/matrix/shape", json!({ "wide": null }), "\"shape\" must not be an object"),
        ("/matrix/name", json!("x"), "two arguments are named `x`"),
        ("/lyapunov/range/0", json!([1.0]), "\"range\" is not square"),
    ];
    let fractions = ["", "1/0", "+1", "1_0", "1/+1", "-1/-1", "0.5", "1/2/3"];
    faults.extend(fractions.map(|fraction| ("/states/0/next/0", json!(fraction), "not a fraction")));
    let names = ["", "2f", "f g", "f\u{34F}", "f\u{3164}"];
    faults.extend(names.map(|name| ("/functions/0/name", json!(name), "not an identifier")));
    faults.extend(["x\n", "\u{202E}"].map(|label| ("/label", json!(label), "control character")));
    for (pointer, value, cause) in faults {
        assert_fails(edited(text, pointer, value), cause);
    }
    assert_fails(read(&text[..text.len() / 2]), "cut short");
    assert_fails(read(&text.replacen("\"rate\"", "\"rate\": 0.1, \"rate\"", 1)), "duplicate field");
    assert_fails(read(&text.replacen("\"rate\"", "\"note\": 0.1, \"rate\"", 1)), "unknown field");
}

#[test]
fn version_2_holds_every_theorem_and_checks_it_afresh() {
    let Ok(Theorem::Rate(saved)) = read(SAVED[0].0) else { panic!("version 1 holds rates alone") };
    let rate =
        LinearRate::check(saved.interpolation().clone(), saved.rate() + ratio(1, 3).pow(40), saved.lyapunov().clone())
            .unwrap();
    let fraction = rate.rate().to_string();
    let convergence = convergence::descent(&[&[1.0]], [ratio(7, 3), ratio(4, 3)]).unwrap();
    let line = model(methods::gradient(1.0), &[(0.0, 4.0)], None).unwrap();
    let problem = linear_problem(&[(Block::PrimalKernel, 0.0)], vec![vec![[row(&[1.0]), row(&[3.0])]]], &[1.0]);
    let witness = |witness: Result<Witness>| Theorem::Witness(witness.unwrap().into());
    let theorems = [
        (Theorem::Rate(rate.into()), "/proof/rate/rate", &*fraction, "6/7"),
        (Theorem::Convergence(convergence.into()), "/proof/convergence/step_constant", "7/3", "4/3"),
        (witness(Witness::quadratic(&line, problem, &[exact(2.0)])), "/proof/witness/rate", "2", "201/100"),
        (witness(orbit::spiral(exact(0.5), |_| ())), "/proof/witness/rate", "1/2", "2/3"),
        (witness(Ok(Witness::trivial(&line))), "/proof/witness/rate", "0", "1/1000"),
    ];
    for (theorem, pointer, claimed, false_claim) in theorems {
        let text = write(&theorem);
        let loaded = edited(&text, pointer, json!(claimed)).unwrap();
        assert!(write(&loaded) == text && loaded.model().is_same(theorem.model()), "{text}");
        assert!(matches!(edited(&text, pointer, json!(false_claim)), Err(Error::CertificateRejected { .. })), "{text}");
        assert_fails(edited(&text, pointer, json!(0.5)), "as version 2");
    }
}

#[test]
fn saved_files_of_versions_2_and_3_are_written_back_unchanged() {
    for text in [
        include_str!("../../../tests/data/certificates/v2-convergence.json"),
        include_str!("../../../tests/data/certificates/v2-orbit.json"),
        include_str!("../../../tests/data/certificates/v2-quadratic.json"),
        include_str!("../../../tests/data/certificates/v3-cut.json"),
        include_str!("../../../tests/data/certificates/v3-gap-calls.json"),
        include_str!("../../../tests/data/certificates/v3-path.json"),
        include_str!("../../../tests/data/certificates/v3-preimage.json"),
        include_str!("../../../tests/data/certificates/v3-several.json"),
        include_str!("../../../tests/data/certificates/v3-several-witness.json"),
        include_str!("../../../tests/data/certificates/v3-sets.json"),
        include_str!("../../../tests/data/certificates/v3-osqp.json"),
    ] {
        assert_eq!(write(&read(text).unwrap()), text.replace("\r\n", "\n"));
    }
}

#[test]
fn every_kind_of_model_survives_a_round_trip() {
    let models = WINDOWS.iter().rev().map(|interpolation| interpolation.window().model.clone()).step_by(3);
    for model in models.chain([statements::scaled(2.0).unwrap()]) {
        let text = write(&Theorem::Witness(Witness::trivial(&model).into()));
        assert!(read(&text).unwrap().model().is_same(&model), "{text}");
    }
    let later_oracle = edited(SAVED[0].0, "/channels/0/oracle", json!({ "apply": { "function": 0 } }));
    assert_fails(later_oracle, "version 1 has no such oracle");
}

#[test]
fn the_keys_of_a_term_fit_its_kind() {
    let text = include_str!("../../../tests/data/certificates/v2-convergence.json");
    let term = |keys: Value| {
        let mut term = serde_json::from_str::<Value>(text).unwrap()["method"]["functions"][0].clone();
        term.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
        edited(text, "/method/functions/0", term)
    };
    let wrong = [json!({ "kind": "function" }), json!({ "cocoercivity": 0.0 }), json!({ "kind": "monotone" })];
    for keys in wrong.into_iter().chain([json!({ "kind": "noise", "strong_convexity": 1.0 })]) {
        assert_fails(term(keys), "do not fit its kind");
    }
}
