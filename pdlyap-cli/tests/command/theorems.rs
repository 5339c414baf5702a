//! Published theorems on accelerated, anchored and averaged methods, each asked as its paper states it and with no option.
//!
//! The equations and the bounds were written down by a model from memory, and have not been compared with the papers.

use serde_json::Value;

use crate::support::Folder;

const THEOREMS: &str = include_str!("../literature/theorems.txt");
const METHODS: &str = include_str!("../literature/accelerated.rs");

/// A bound as (c, a, q, f), for c·fᵏ/(k + a)^q. An O has no c.
fn parse(bound: &str) -> (Option<f64>, f64, f64, f64) {
    let number = |text: &str| text.parse::<f64>().unwrap();
    if let Some(order) = bound.strip_prefix("O(").and_then(|rest| rest.strip_suffix(')')) {
        return match order.strip_prefix("1/k^") {
            Some(power) => (None, 0.0, number(power), 1.0),
            None => (None, 0.0, 0.0, number(order.strip_suffix("^k").unwrap())),
        };
    }
    if let Some((constant, rest)) = bound.split_once("/(k+") {
        let (shift, power) = rest.split_once(")^").unwrap();
        return (Some(number(constant)), number(shift), number(power), 1.0);
    }
    match bound.split_once('*') {
        Some((constant, factor)) => (Some(number(constant)), 0.0, 0.0, number(factor.strip_suffix("^k").unwrap())),
        None => (Some(number(bound)), 0.0, 0.0, 1.0),
    }
}

fn found(answer: &Value) -> (f64, f64, f64, f64) {
    let constant = answer["bound"].as_f64().or(answer["constant"].as_f64()).unwrap_or_else(|| panic!("{answer:#}"));
    let [shift, power] = ["shift", "power"].map(|key| answer[key].as_f64().unwrap_or(0.0));
    (constant, shift, power, answer["factor"].as_f64().unwrap_or(1.0))
}

fn rows() -> impl Iterator<Item = Vec<&'static str>> {
    THEOREMS
        .lines()
        .filter(|line| line.contains(" | ") && !line.starts_with('#'))
        .map(|line| line.split(" | ").collect())
}

/// Ours must fall at least as fast. Where it falls no faster, it must be as small from the third step on, but for a shortfall that the row states.
fn assert_proved(half: usize) {
    let folder = Folder::with(METHODS);
    for row in rows().skip(half).step_by(2) {
        let answer = folder.json(&format!("bound m.rs -m {} --save p.json", row[2]));
        let (theirs, ours) = (parse(row[1]), found(&answer));
        assert!(ours.2 >= theirs.2 && ours.3 <= theirs.3 * 1.0001, "{row:?}\n{answer:#}");
        let shortfall: f64 = row.get(3).map_or(1.001, |times| times.parse().unwrap());
        if let Some(constant) = theirs.0.filter(|_| ours.2 == theirs.2 && ours.3 >= theirs.3) {
            for k in [3.0, 10.0, 1e6_f64] {
                let ratio = ours.0 / constant * ((k + theirs.1) / (k + ours.1)).powf(ours.2);
                assert!(ratio <= shortfall, "{row:?}\n{answer:#}");
            }
        }
        // A problem that exceeds the bound would refute it.
        assert!(answer["attained"].as_f64().is_none_or(|attained| attained <= ours.0), "{row:?}\n{answer:#}");
        assert_eq!(found(&folder.json("verify p.json")), ours, "{row:?}");
    }
}

#[test]
fn every_other_theorem_is_proved() {
    assert!(rows().count() >= 40);
    assert_proved(0);
}

#[test]
fn the_rest_are_proved() {
    assert_proved(1);
}

#[test]
fn a_faulty_measure_is_an_error_at_its_place() {
    for (formula, words) in [
        ("x.dot(w)", ["`w`", "m.rs:1"]),
        ("x.dot(x) * x.dot(x)", ["is not quadratic", "m.rs:1"]),
        ("x.dot(x) + 1.0", ["is not quadratic", "m.rs:1"]),
        ("f(x).sqrt()", ["is not quadratic", "m.rs:1"]),
        ("f.grad(x)", ["`v.dot(v)`", "m.rs:1"]),
    ] {
        let source = format!(
            "#[primal_dual(measure(size = {formula}))]\nfn m(x: Primal, f: Function) -> Primal {{ x - f.grad(x) }}"
        );
        Folder::with(source).refuses("bound m.rs -c f=0,1 --steps 2 --measure size", &words);
    }
    let descent = "bound m.rs -m descent -s t=1 --steps 2";
    Folder::with(METHODS).refuses(&format!("{descent} -c f=0,1 --measure slop"), &["`slop`", "`slope`"]);
}
