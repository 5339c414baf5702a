//! Saved proofs: checking one, simplifying it, and typesetting it.

use std::path::Path;

use pdlyap::__private::frontend::storage::Format;
use pdlyap::__private::frontend::summary::{merged, whole_claim};
use pdlyap::__private::frontend::{classes_of, has_the_measures_of, proof_of, relaxed, same_family, theorem_of};
use pdlyap::{Error, Proof};
use pdlyap_kernel::method::{Instance, place_of_name, value_in_label};
use pdlyap_kernel::problem::fitted;
use pdlyap_kernel::theorem::Theorem;
use serde_json::json;

use crate::arguments::{Simplify, Subject, Typeset, Verify};
use crate::failure::{Failure, Result, refuse};
use crate::host::replay;
use crate::numbers::constant;
use crate::output::{print, save};
use crate::progress::Meter;
use crate::settings::{Quantity, all_parameters, given_classes, given_parameters};

/// A file that cannot be read as a proof is bad input. One that can, and fails any check, is rejected.
fn load(path: &Path) -> Result<Proof> {
    Proof::load(path).map_err(|error| match error {
        Error::Io { .. } => error.into(),
        Error::MalformedCertificate { .. } | Error::CertificateVersion { .. } | Error::TooLarge { .. } => {
            Failure::Input(format!("{}: {error}", path.display()))
        }
        _ => Failure::Rejected(format!("{}: {error}", path.display())),
    })
}

pub fn verify(Verify { proof, subject, numbers, json }: &Verify) -> Result<()> {
    let checked = load(proof).and_then(|proof| about_subject(proof, subject));
    if let (Err(Failure::Rejected(reason)), true) = (&checked, json) {
        print(format!("{:#}", json!({ "valid": false, "rate": null, "converges": null, "reason": reason })))?;
    }
    let (about, proof) = checked?;
    let mut text = if *numbers { format!("{proof:#}") } else { proof.to_string() };
    text.extend(
        about
            .iter()
            .map(|method| format!("\nThe proof is about {method}, as its source defines it, on the classes above.")),
    );
    let object = || merged(whole_claim(&proof), json!({ "valid": true, "about": about, "report": text }));
    print(if *json { format!("{:#}", object()) } else { text.clone() })
}

/// The method of `subject`, if it names one, and the proof in the names of that method. What `subject` leaves out is as in the proof.
fn about_subject(proof: Proof, subject: &Subject) -> Result<(Option<String>, Proof)> {
    let choice = &subject.choice;
    if choice.source.is_none() && choice.method.is_none() {
        let is_bare = choice.set.is_empty() && subject.class.is_empty();
        return if is_bare {
            Ok((None, proof))
        } else {
            refuse("`--set` and `--class` are for a method; name its file after the proof")
        };
    }
    let definition = choice.definition()?;
    let mut given = given_parameters(&definition, &choice.set, &[])?;
    let classes = given_classes(&definition, &subject.class, &[])?;
    let theorem = theorem_of(&proof);
    let model = theorem_of(&proof).model();
    let other = |what: String| Err(Failure::Rejected(format!("the proof is valid, but {what}")));
    let lfr = model.lfr();
    if (lfr.states.len(), lfr.functions.len()) != (definition.states.len(), definition.functions.len()) {
        return other(format!("not about {}: it has other states or terms", definition.name));
    }
    let ranged = if let Theorem::Range(range) = theorem { range.family().names() } else { &[] };
    let ranged: Vec<usize> = ranged
        .iter()
        .filter_map(|name| place_of_name(name, definition.parameters.iter().map(String::as_str)))
        .collect();
    for (place, (value, name)) in given.iter_mut().zip(&definition.parameters).enumerate() {
        if ranged.contains(&place) && value.replace(Quantity::Fixed(0.0)).is_some() {
            return refuse(format!("the proof has a range for `{name}`; leave out its `--set`"));
        }
        // The label is only a guess, which the comparison then tests.
        *value = value.take().or_else(|| constant(value_in_label(&lfr.label, name)?).ok().map(Quantity::Fixed));
    }
    let values: Vec<f64> = all_parameters(&definition, given)?.iter().map(|value| value.at(&[])).collect();
    let steps = if let Proof::Bound(bound) = &proof { Some(bound.steps()) } else { None };
    replay(&values, steps).map_err(Failure::Source)?;
    let instance = Instance::new(definition.clone(), &values);
    let label = if theorem.family().is_some() { definition.name.clone() } else { instance.label() };
    let differs = format!("not about {label}: its equations, start or problem differ");
    let renamed = match theorem {
        Theorem::Bound(bound, _) => {
            match bound.chain().schedule().of_method(&instance, model.functions(), model.matrices()) {
                Some(schedule) => theorem.about_steps(&schedule.into())?,
                None => return other(differs),
            }
        }
        _ if let Some(proved) = theorem.family() => {
            match same_family(proved, &instance, model.functions(), model.matrices()) {
                Some(family) => theorem.about_family(&family)?,
                None => return other(differs),
            }
        }
        _ if definition.changes() => return other(format!("not about {label}, whose coefficients change")),
        _ => match fitted(instance.lfr()?, model.matrix())? {
            method if method.same_iteration(lfr) => theorem.about(&model.renamed(method)?.into())?,
            _ => return other(differs),
        },
    };
    if !has_the_measures_of(&instance, &renamed) {
        return other(format!("a measure in it is not the one that {label} has under that name"));
    }
    let model = renamed.model();
    for ((name, proved), class) in classes_of(model).into_iter().zip(classes) {
        if class.map(|class| class.fixed()).transpose()?.is_some_and(|class| class != proved) {
            return other(format!("for another class of `{name}`: {proved}"));
        }
    }
    Ok((Some(model.lfr().label.clone()), proof_of(renamed)?))
}

pub fn simplify(Simplify { proof: path, rate, keeping }: &Simplify) -> Result<()> {
    keeping.replacing.reserve(&keeping.outputs(&[]), Some(path.as_path()))?;
    let meter = Meter::waiting();
    let simple = match (load(path)?, rate) {
        (Proof::Rate(proof), _) => Proof::Rate(proof.simplify(rate.unwrap_or_else(|| relaxed(proof.rate())))?),
        (Proof::Convergence(proof), None) => Proof::Convergence(proof.simplify()),
        (Proof::Convergence(_), Some(_)) => {
            return refuse("this proof is of convergence with no linear rate; leave out `--rate`");
        }
        (Proof::Bound(_) | Proof::Always(_), _) => {
            return refuse("a bound after some steps cannot be simplified; `pdlyap typeset` writes it out");
        }
        (Proof::Range(_), _) => {
            return refuse("a proof for a range cannot be simplified; `pdlyap typeset` writes it out");
        }
        _ => return refuse("a witness is one problem, with no inequalities to drop; `pdlyap typeset` writes it out"),
    };
    drop(meter);
    let text = format!("{simple:#}");
    keeping.deliver(&text, keeping.json.then(|| merged(whole_claim(&simple), json!({ "report": text }))), Some(simple))
}

pub fn typeset(Typeset { proof: path, latex, replacing }: &Typeset) -> Result<()> {
    replacing.reserve(&[(latex, Format::Latex)], Some(path.as_path()))?;
    let proof = load(path)?;
    if latex.is_some() { save(latex.as_deref(), Format::Latex, || proof.to_latex()) } else { print(proof.to_latex()?) }
}
