//! No answer is worse than the one that is pinned, and every report keeps its words.
//!
//! `benches/commands.py --pin` writes the pins, and the same script compares the times of two builds on these questions.

use std::sync::LazyLock;

use serde_json::Value;

use crate::support::Folder;

static PINS: LazyLock<Vec<Value>> = LazyLock::new(|| {
    include_str!("../pinned/answers.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
});

/// The lines that do not depend on which of several proofs or problems a search finds, without their numbers.
fn wording(report: &Value) -> Vec<String> {
    let is_stable = |line: &&str| !["  lower bound", "  bounds", "   "].iter().any(|start| line.starts_with(start));
    let words = |line: &str| line.split(|letter: char| letter.is_ascii_digit() || "+-.e".contains(letter)).collect();
    report.as_str().unwrap().lines().filter(is_stable).map(words).collect()
}

/// `found` is the JSON of a command, on a `source` among the tests or else on the catalogue.
pub fn assert_no_worse(source: Option<&str>, command: &str, found: &Value) {
    let pin = PINS.iter().find(|pin| pin["source"].as_str() == source && pin["command"] == command);
    let pin = pin.unwrap_or_else(|| panic!("`{command}` is not pinned"));
    for (key, pinned) in pin["answer"].as_object().unwrap() {
        let holds = match (key.as_str(), pinned.as_f64(), found[key].as_f64()) {
            ("rate", Some(pinned), Some(rate)) => rate <= pinned + 2e-6,
            ("attained" | "lower_bound", Some(pinned), Some(attained)) => attained >= pinned * (1.0 - 1e-5),
            ("bound" | "constant", Some(pinned), Some(bound)) => bound <= pinned * (1.0 + 1e-4) + 1e-12,
            // Any Lyapunov function gives these two, and the default search does not minimise them.
            ("step_bound" | "gap_bound", Some(_), found) => found.is_some(),
            _ => found[key] == *pinned,
        };
        assert!(holds, "`{key}` was {pinned}: {command}\n{found:#}");
    }
    assert_eq!(wording(&found["report"]), wording(&pin["report"]), "{command}");
}

/// The literature and PEPit's examples are compared in their own tests.
fn assert_each_no_worse(is_chosen: impl Fn(&str) -> bool) {
    for pin in PINS.iter().filter(|pin| pin["source"].is_null()) {
        let command = pin["command"].as_str().unwrap();
        if is_chosen(command) {
            assert_no_worse(None, command, &Folder::new().json(command));
        }
    }
}

#[test]
fn no_analysis_is_worse() {
    assert_each_no_worse(|command| command.starts_with("analyse"));
}

#[test]
fn no_bound_is_worse() {
    assert_each_no_worse(|command| command.starts_with("bound"));
}

#[test]
fn no_range_is_worse() {
    assert_each_no_worse(|command| command.starts_with("prove"));
}
