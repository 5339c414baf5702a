//! Reports and proofs as JSON objects.

use std::ops::RangeInclusive;

use pdlyap::__private::{Advice, Limits, advice, limits, theorem_of};
use pdlyap::{AlwaysCertificate, BoundCertificate, ConvergenceCertificate, Proof, Report};
use serde_json::{Map, Value, json};

use crate::dialect::in_options;

pub fn parameters(names: &[String], values: &[f64]) -> Value {
    names.iter().cloned().zip(values.iter().copied().map(Value::from)).collect::<Map<String, Value>>().into()
}

/// What tends to each part of the solution.
pub fn solution(limits: &Limits) -> Value {
    let parts: Vec<Value> =
        limits.parts.iter().map(|part| json!({ "part": part.name, "expression": part.expression })).collect();
    json!({ "solution": limits.first(true), "dual_solution": limits.first(false), "limits": parts })
}

fn advised(advice: &Advice, report: &Report) -> Value {
    let change = match advice {
        Advice::Lifting { lifting, rate } => json!({ "kind": "lifting", "lifting": lifting, "rate": rate }),
        Advice::Parameters { method, rate } => {
            json!({ "kind": "parameters", "parameters": parameters(&method.definition.parameters, method.parameters()), "rate": rate })
        }
        Advice::Start { state, value, rate, .. } => {
            json!({ "kind": "start", "state": state, "start": value, "rate": rate })
        }
        Advice::Nearest { state, term, value, rate, .. } => {
            json!({ "kind": "nearest point", "state": state, "term": term, "value": value, "rate": rate })
        }
        Advice::Quadratics { functions, rate } => {
            json!({ "kind": "quadratic", "functions": functions.iter().map(|(name, _)| name).collect::<Vec<_>>(), "rate": rate })
        }
        Advice::FullRowRank { low, high, rate } => {
            json!({ "kind": "full row rank", "low": low, "high": high, "rate": rate })
        }
    };
    merged(change, json!({ "text": advice.worded(report, in_options) }))
}

/// An inclusion has no gap.
fn gap_bound(proof: &ConvergenceCertificate) -> Option<f64> {
    let is_inclusion = theorem_of(&Proof::Convergence(proof.clone())).model().lfr().vocabulary().is_inclusion();
    (!is_inclusion).then(|| proof.gap_bound())
}

pub fn findings(report: &Report) -> Value {
    let own = json!({
        "answer": report.answer().to_string(),
        "rate": report.rate(),
        "converges": report.converges(),
        "lower_bound": report.lower_bound(),
        "attained": report.witness().rate(),
        "iterations_per_digit": report.iterations_per_digit(),
        "lifting": report.lifting().or_else(|| report.convergence_certificate().map(|proof| proof.lifting())),
        "step_bound": report.convergence_certificate().map(ConvergenceCertificate::step_bound),
        "gap_bound": report.convergence_certificate().and_then(gap_bound),
        "worst_case": report.worst_case().to_string(),
        "advice": advice(report).iter().map(|advice| advised(advice, report)).collect::<Vec<_>>(),
    });
    merged(own, solution(limits(report)))
}

pub fn bound(proof: &BoundCertificate) -> Value {
    json!({
        "bound": proof.value(),
        "steps": proof.steps(),
        "measure": proof.measure().to_string(),
        "relative_to": proof.relative_to().to_string(),
        "lifting": proof.lifting(),
        "attained": proof.attained(),
        "tight": proof.is_tight(),
    })
}

pub fn always(proof: &AlwaysCertificate) -> Value {
    json!({
        "constant": proof.constant(),
        "power": proof.power(),
        "measure": proof.measure().to_string(),
        "relative_to": proof.relative_to().to_string(),
        "lifting": proof.lifting(),
    })
}

/// Each box has the two ends of each parameter, by its name.
pub fn boxes(names: &[String], boxes: Vec<Vec<RangeInclusive<f64>>>) -> Value {
    let ends = |side: RangeInclusive<f64>| json!([side.start(), side.end()]);
    boxes
        .into_iter()
        .map(|sides| names.iter().cloned().zip(sides.into_iter().map(ends)).collect::<Map<String, Value>>())
        .collect()
}

/// What a proof claims. A rate is rounded up, and one that is attained down.
pub fn claim(proof: &Proof) -> Value {
    let own = match proof {
        Proof::Rate(proof) => {
            json!({ "kind": "rate", "rate": proof.rate(), "converges": true, "lifting": proof.lifting() })
        }
        Proof::Convergence(proof) => json!({
            "kind": "convergence",
            "rate": null,
            "converges": true,
            "lifting": proof.lifting(),
            "step_constant": proof.step_constant(),
            "step_bound": proof.step_bound(),
            "gap_bound": gap_bound(proof),
        }),
        Proof::Witness(proof) => json!({
            "kind": "witness",
            "rate": null,
            "converges": proof.refutes_convergence().then_some(false),
            "attained": proof.rate(),
        }),
        Proof::Bound(proof) => {
            return merged(bound(proof), json!({ "kind": "bound", "rate": null, "converges": null }));
        }
        Proof::Always(proof) => {
            return merged(always(proof), json!({ "kind": "always", "rate": null, "converges": null }));
        }
        Proof::Range(proof) => {
            return json!({
                "kind": "range",
                "rate": proof.rate().filter(|_| proof.is_whole()),
                "converges": proof.is_whole().then_some(true),
                "varying": proof.is_varying(),
                "proved": boxes(proof.parameters(), proof.proved()),
                "open": boxes(proof.parameters(), proof.open()),
            });
        }
        _ => json!({ "kind": "other" }),
    };
    merged(own, solution(&Limits::new(theorem_of(proof).model(), None)))
}

/// Both objects' keys.
pub fn merged(mut object: Value, more: Value) -> Value {
    if let (Value::Object(object), Value::Object(more)) = (&mut object, more) {
        object.extend(more);
    }
    object
}
