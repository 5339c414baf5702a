//! Reading, saving and re-checking certificates.

use crate::support::files::{leaves, mutated, replacement};
use crate::support::problems::catalogue;
use crate::support::{assert_mentions, class, seeded, wide};
use pdlyap::Error;
use pdlyap::catalogue::*;
use pdlyap::prelude::*;
use proptest::prelude::*;
use serde_json::{Value, json};

/// Files written by format version 1, with a rate that a quadratic problem attains. They never change.
const SAVED: [(&str, f64); 4] = [
    (include_str!("../data/certificates/v1-extrapolated.json"), 0.866_025_4),
    (include_str!("../data/certificates/v1-cdc2023.json"), 0.866_025_4),
    (include_str!("../data/certificates/v1-admm.json"), 0.795_209_4),
    (include_str!("../data/certificates/v1-chambolle-pock.json"), 0.666_666_6),
];

fn analysis() -> Analysis {
    Extrapolated { alpha_x: 0.25, alpha_y: 0.4, gamma: 1.0, mu: 0.0 }.analysis(class(1.0, 2.0), wide(1.0, 1.5))
}

fn edited(pointer: &str, value: Value) -> Result<Certificate, Error> {
    let mut file: Value = serde_json::from_str(SAVED[0].0).unwrap();
    *file.pointer_mut(pointer).unwrap() = value;
    Certificate::from_json(file.to_string())
}

#[test]
fn files_of_version_1_open_whole() {
    for (text, lower) in SAVED {
        let certificate = Certificate::from_json(text).unwrap();
        assert!(lower <= certificate.rate() && certificate.rate() < lower + 1e-3);
        assert_eq!(certificate.to_json(), text.replace("\r\n", "\n"));
    }
    let certificate = Certificate::from_json(SAVED[0].0).unwrap();
    assert!(certificate.is_about(&analysis()));
    assert!(!certificate.is_about(
        &Extrapolated { alpha_x: 0.25, alpha_y: 0.41, gamma: 1.0, mu: 0.0 }.analysis(class(1.0, 2.0), wide(1.0, 1.5))
    ));
    assert_mentions(&certificate, &["Proved", "min f(x) subject to a·x = b", "F(m = 1, L = 2)", "[1, 1.5]", "ℓ = 2"]);
}

#[test]
fn every_kind_of_method_survives_a_round_trip() {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("round trip.json");
    for case in catalogue(4.0, 1.5, 1.0, 0.5) {
        let report = case.analysis.certify().unwrap();
        report.certificate().unwrap().save(&path).unwrap();
        let loaded = Certificate::load(&path).unwrap();
        assert_eq!(Some(loaded.rate()), report.rate());
        assert!(loaded.is_about(&case.analysis));
    }
    assert!(matches!(
        Certificate::load(path.with_file_name("absent.json")),
        Err(Error::Io { kind: std::io::ErrorKind::NotFound, .. })
    ));
}

#[test]
fn the_proof_is_labelled_with_the_users_names() {
    let certificate = Certificate::from_json(SAVED[0].0).unwrap();
    let blocks = certificate.quadratic();
    assert_eq!(blocks[0].labels[..3], ["x", "y", "excess of f.grad(x) @k"]);
    assert_eq!((blocks[1].title.as_str(), blocks[1].matrix.shape()), ("P on the null space of A", (2, 2)));
    assert_eq!(certificate.value_weights()[0].0, "f.grad(x) @k");
    let multipliers = certificate.decrease_multipliers();
    assert_eq!(multipliers.pairs.len(), 6, "every ordered pair of two points and the solution");
    assert_eq!(multipliers.symmetric.labels[..2], ["a.t() * y @k", "a * x_bar @k"]);
    assert_mentions(format!("{certificate:#}"), &["λ(f.grad(x) @k+1, solution)", "Multipliers for V > 0"]);
}

#[test]
fn a_false_claim_is_rejected_with_the_condition_that_fails() {
    let rejections = [
        ("/rate", json!(0.866), "decrease condition"),
        ("/rate", json!(-0.9), "not between 0 and 1"),
        ("/functions/0/strong_convexity", json!(0.99), "decrease condition"),
        ("/functions/0/smoothness", json!(9.0), "decrease condition"),
        ("/matrix/low", json!(0.5), "decrease condition"),
        ("/matrix/high", json!(5.0), "decrease condition"),
        ("/matrix/shape", json!("tall"), "null space"),
        ("/lifting", json!(1), "function-value weights"),
        ("/lyapunov/range/0/0", json!(-1.0), "decrease condition"),
        ("/lyapunov/range/0/1", json!(7.0), "not a symmetric"),
        ("/lyapunov/values/0", json!(1e6), "function value at f.grad(x) @k+1"),
        ("/decrease/pairs/2", json!(-1e-300), "multiplier 2"),
        ("/decrease/symmetric/0/0", json!(-1.0), "R is not positive definite"),
        ("/decrease/skew/1/1", json!(1e-9), "S is not a skew-symmetric"),
        ("/positivity/pairs/0", json!(1e6), "positivity condition"),
        ("/positivity/pairs", json!([]), "needs 2 multipliers"),
    ];
    for (pointer, value, condition) in rejections {
        let error = edited(pointer, value).unwrap_err();
        assert!(matches!(error, Error::CertificateRejected { .. }), "{pointer}: {error}");
        assert_mentions(error, &[condition]);
    }
    assert!(matches!(edited("/states/1/next/7", json!("0")), Err(Error::WrongFixedPoint { .. })));
}

#[test]
fn the_checker_is_exact_at_the_boundary() {
    // Gradient descent with α = 1/4 on F(1, 1), where V = ‖x‖² falls by exactly (3/4)².
    let report = Gradient { alpha: 0.25 }.analysis(class(1.0, 1.0)).certify().unwrap();
    let mut file: Value = serde_json::from_str(&report.certificate().unwrap().to_json()).unwrap();
    for (rate, holds) in [(0.75_f64.next_up(), true), (0.75_f64.next_down(), false)] {
        file["rate"] = json!(rate);
        assert_eq!(Certificate::from_json(file.to_string()).is_ok(), holds);
    }
}

#[test]
fn the_way_the_text_was_saved_makes_no_difference() {
    let text = SAVED[0].0;
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    let sorted_keys = serde_json::from_str::<Value>(text).unwrap().to_string();
    let variants: [Vec<u8>; 5] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        sorted_keys.into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for variant in variants {
        assert_eq!(Certificate::from_json(variant).unwrap().to_json(), Certificate::from_json(text).unwrap().to_json());
    }
}

#[test]
fn a_proof_of_any_length_loads() {
    let label = "x".repeat(17 << 20);
    let long = edited("/label", json!(label)).unwrap();
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("long.json");
    long.save(&path).unwrap();
    assert_eq!(Certificate::load(&path).unwrap().rate(), long.rate());
    std::fs::remove_file(path).unwrap();
}

#[test]
fn a_malformed_file_gets_a_clear_error() {
    let text = SAVED[0].0;
    let failures = [
        (Certificate::from_json(""), "empty or cut short"),
        (Certificate::from_json(&text[..text.len() / 2]), "cut short"),
        (Certificate::from_json([0xC3, 0x28]), "neither UTF-8 nor UTF-16"),
        (Certificate::from_json([0xFF, 0xFE, b'{']), "neither UTF-8 nor UTF-16"),
        (Certificate::from_json([b'{', 0, b'}', 0]), "neither UTF-8 nor UTF-16"),
        (Certificate::from_json("[".repeat(100_000)), "not a valid certificate"),
        (Certificate::from_json(vec![b' '; 17 << 20]), "limit is 16777216"),
        (Certificate::from_json(r#"{"format": "pdlyap-certificate", "version": 2, "other": []}"#), "version 2"),
        (Certificate::from_json(text.replacen("\"rate\"", "\"rate\": 0.1, \"rate\"", 1)), "duplicate field `rate`"),
        (Certificate::from_json(text.replacen("1.5", "1e999999999", 1)), "out of range"),
        (edited("/version", json!(1.0)), "must be a plain integer"),
        (edited("/format", json!("other")), "format"),
        (edited("/lifting", json!(1_000_000_000)), "limit is 16"),
        (edited("/states/0/next/0", json!("9".repeat(30_000))), "length of a coefficient"),
        (edited("/states/0/next/0", json!("1/0")), "not a fraction"),
        (edited("/states/0/next/0", json!("1e999999999")), "not a fraction"),
        (edited("/states/0/next/1", json!("1")), "another space"),
        (edited("/channels/0/query/2", json!("1")), "comes later"),
        (edited("/channels/0/oracle/gradient/function", json!(9)), "no suitable function"),
        (edited("/matrix", Value::Null), "no matrix"),
        (edited("/label", json!("x\n  rate 0.1")), "control character"),
        (edited("/label", json!("\u{202E}")), "control character"),
        (edited("/functions/0/name", json!("f in F(m = 0, L = inf); g")), "not an identifier"),
        (edited("/lyapunov/range/0", json!([1.0])), "not square"),
    ];
    for (outcome, cause) in failures {
        assert_mentions(outcome.unwrap_err(), &[cause]);
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn no_change_to_the_proof_gets_a_rate_under_the_lower_bound(
        file in 0..SAVED.len(),
        shortfall in 1e-7..1e-2,
        changes in prop::collection::vec((any::<prop::sample::Index>(), -3.0..3.0_f64, 0..12), 0..6),
    ) {
        let (mut value, lower): (Value, f64) = (serde_json::from_str(SAVED[file].0).unwrap(), SAVED[file].1);
        let mut paths = Vec::new();
        ["lyapunov", "decrease", "positivity"].into_iter().for_each(|part| leaves(&value[part], format!("/{part}"), &mut paths));
        paths.retain(|path| value.pointer(path).unwrap().is_number());
        value["rate"] = json!(lower - shortfall);
        for (place, change, decades) in changes {
            let number = value.pointer_mut(place.get::<String>(&paths)).unwrap();
            *number = json!(number.as_f64().unwrap() * (1.0 + change * 0.1_f64.powi(decades)));
        }
        prop_assert!(Certificate::from_json(value.to_string()).is_err());
    }

    #[test]
    fn a_mutated_file_never_panics_and_keeps_a_true_claim(
        file in 0..SAVED.len(),
        changes in prop::collection::vec((any::<prop::sample::Index>(), replacement()), 1..3),
        byte in prop::option::weighted(0.2, (any::<prop::sample::Index>(), any::<u8>())),
    ) {
        let mut bytes = mutated(serde_json::from_str(SAVED[file].0).unwrap(), changes).into_bytes();
        if let Some((place, byte)) = byte {
            *place.get_mut(&mut bytes) = byte;
        }
        if let Ok(certificate) = Certificate::from_json(bytes) {
            prop_assert!(certificate.rate() >= SAVED[file].1, "{certificate:#}");
        }
    }
}
