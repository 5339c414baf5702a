//! Reports and proofs as plain data. The command prints it as JSON, and Python's results take their fields from it.

use std::ops::RangeInclusive;

use pdlyap_kernel::window::Formulation;
use serde_json::{Map, Value, json};

use crate::analysis::{Advice, AlwaysReport, BoundReport, RangeReport, Report};
#[cfg(feature = "design")]
use crate::design::{BoundCurve, CurvePoint};
use crate::method::Limits;
use crate::proof::{AlwaysCertificate, BoundCertificate, ConvergenceCertificate, Proof};
use crate::text::Dialect;

pub fn parameters(names: &[String], values: &[f64]) -> Value {
    names.iter().cloned().zip(values.iter().copied().map(Value::from)).collect::<Map<String, Value>>().into()
}

/// What tends to each part of the solution.
pub fn solution(report: &Report) -> Value {
    limits(report.limits())
}

fn limits(limits: &Limits) -> Value {
    let parts: Vec<Value> =
        limits.parts.iter().map(|part| json!({ "part": part.name, "expression": part.expression })).collect();
    json!({ "solution": limits.first(true), "dual_solution": limits.first(false), "limits": parts })
}

fn advised(advice: &Advice, report: &Report, dialect: Dialect) -> Value {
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
    merged(change, json!({ "text": advice.worded(report, dialect) }))
}

/// An inclusion has no gap.
fn gap_bound(proof: &ConvergenceCertificate) -> Option<f64> {
    let is_inclusion = proof.lfr().0.vocabulary().is_inclusion();
    (!is_inclusion).then(|| proof.gap_bound())
}

/// This makes every search that a report can.
pub fn report(report: &Report, dialect: Dialect) -> Value {
    let findings = json!({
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
        "growth": report.growth().map(|(steps, factor)| json!({ "steps": steps, "factor": factor })),
        "advice": report.recommendations().advice.iter().map(|advice| advised(advice, report, dialect)).collect::<Vec<_>>(),
        "complete": report.is_complete(),
    });
    merged(findings, solution(report))
}

pub fn bound_report(report: &BoundReport) -> Value {
    let unproved = json!({ "steps": report.steps(), "bound": null, "complete": report.is_complete() });
    merged(unproved, report.certificate().map(bound).unwrap_or_default())
}

pub fn always_report(report: &AlwaysReport) -> Value {
    let unproved = json!({ "steps": "all", "constant": null, "power": null, "shift": null, "factor": null, "attained": report.attained(), "complete": report.is_complete() });
    merged(unproved, report.certificate().map(always).unwrap_or_default())
}

pub fn range_report(report: &RangeReport) -> Value {
    let names = report.parameters();
    json!({
        "converges": report.converges(),
        "rate": report.rate(),
        "ranged": names,
        "proved": boxes(names, report.proved()),
        "open": boxes(names, report.open()),
        "fails_at": report.failing_values().iter().map(|values| parameters(names, values)).collect::<Vec<_>>(),
        "complete": report.is_complete(),
    })
}

#[cfg(feature = "design")]
pub fn curve(curve: &BoundCurve) -> Value {
    let point = |point: &CurvePoint| json!({ "steps": point.steps, "bound": point.bound, "attained": point.attained, "lifting": point.lifting });
    json!({ "complete": curve.is_complete(), "points": Value::from_iter(curve.points().iter().map(point)) })
}

fn bound(proof: &BoundCertificate) -> Value {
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

fn always(proof: &AlwaysCertificate) -> Value {
    json!({
        "constant": proof.constant(),
        // A whole power has no decimal point, so that it can be read as an integer.
        "power": proof.power().map(|power| if power.fract() == 0.0 { json!(power as u8) } else { json!(power) }),
        "shift": proof.shift(),
        "factor": proof.factor(),
        "measure": proof.measure().to_string(),
        "relative_to": proof.relative_to().to_string(),
        "lifting": proof.lifting(),
    })
}

/// Each box has the two ends of each parameter, by its name.
fn boxes(names: &[String], boxes: Vec<Vec<RangeInclusive<f64>>>) -> Value {
    let ends = |side: RangeInclusive<f64>| json!([side.start(), side.end()]);
    boxes
        .into_iter()
        .map(|sides| names.iter().cloned().zip(sides.into_iter().map(ends)).collect::<Map<String, Value>>())
        .collect()
}

/// What a proof claims, as far as that takes no search. A rate is rounded up, and one that is attained down. A constant that is infinite is null.
pub fn claim(proof: &Proof) -> Value {
    let claim = match proof {
        Proof::Rate(proof) => json!({
            "kind": "rate",
            "rate": proof.rate(),
            "converges": true,
            "lifting": proof.lifting(),
            "formulation": if proof.formulation() == Formulation::Cdc2023 { "cdc2023" } else { "standard" },
        }),
        Proof::Convergence(proof) => json!({
            "kind": "convergence",
            "converges": true,
            "lifting": proof.lifting(),
            "step_constant": proof.step_constant(),
            "gap_constant": proof.gap_constant(),
        }),
        Proof::Witness(proof) => {
            json!({ "kind": "witness", "converges": proof.refutes_convergence().then_some(false), "attained": proof.rate() })
        }
        Proof::Bound(proof) => merged(bound(proof), json!({ "kind": "bound" })),
        Proof::Always(proof) => merged(always(proof), json!({ "kind": "always" })),
        Proof::Range(proof) => json!({
            "kind": "range",
            "rate": proof.rate().filter(|_| proof.is_whole()),
            "rate_where_proved": proof.rate(),
            "converges": proof.is_whole().then_some(true),
            "varying": proof.is_varying(),
            "ranged": proof.parameters(),
            "proved": boxes(proof.parameters(), proof.proved()),
            "open": boxes(proof.parameters(), proof.open()),
        }),
    };
    merged(json!({ "rate": null, "converges": null }), claim)
}

/// The same, with what tends to the solution, and the constants in the distance.
pub fn whole_claim(proof: &Proof) -> Value {
    let with_solution = || merged(claim(proof), limits(&Limits::new(proof.subject().theorem.model(), None)));
    match proof {
        Proof::Rate(_) | Proof::Witness(_) => with_solution(),
        Proof::Convergence(proof) => {
            merged(with_solution(), json!({ "step_bound": proof.step_bound(), "gap_bound": gap_bound(proof) }))
        }
        Proof::Bound(_) | Proof::Always(_) | Proof::Range(_) => claim(proof),
    }
}

/// Both objects' keys.
pub fn merged(mut object: Value, more: Value) -> Value {
    if let (Value::Object(object), Value::Object(more)) = (&mut object, more) {
        object.extend(more);
    }
    object
}
