//! What the tests share.

pub mod changing;
pub mod files;
pub mod latex_reader;
pub mod long;
pub mod problems;
pub mod reference;

use pdlyap::{Analysis, FunctionClass, MatrixClass};
use proptest::test_runner::{Config, RngSeed};

pub fn class(m: f64, l: f64) -> FunctionClass {
    FunctionClass::new(m, l).unwrap()
}

pub fn convex() -> FunctionClass {
    class(0.0, f64::INFINITY)
}

pub fn wide(low: f64, high: f64) -> MatrixClass {
    MatrixClass::new(low, high).unwrap()
}

#[track_caller]
pub fn rate(analysis: Analysis) -> f64 {
    let report = analysis.certify().unwrap();
    report.rate().unwrap_or_else(|| panic!("{report}"))
}

/// Both bounds are at `expected`, and the rate is not below it.
#[track_caller]
pub fn assert_tight(analysis: Analysis, expected: f64) {
    let report = analysis.certify().unwrap();
    assert!((report.lower_bound() - expected).abs() < 2e-6, "expected {expected}\n{report}");
    if expected < 1.0 - 1e-12 {
        assert!(
            report.rate().is_some_and(|rate| expected <= rate && rate <= expected + 1e-5),
            "expected {expected}\n{report}"
        );
    } else {
        assert_eq!(report.rate(), None);
    }
}

#[track_caller]
pub fn assert_mentions(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    assert!(parts.iter().all(|part| text.contains(part)), "{parts:?} is not all in: {text}");
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2023), failure_persistence: None, ..Config::default() }
}
