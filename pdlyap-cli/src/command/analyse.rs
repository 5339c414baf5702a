//! One analysis.

use pdlyap::__private::Worded;
use pdlyap::__private::storage::Format;
use pdlyap::Report;
use serde_json::{Value, json};

use crate::arguments::Analyse;
use crate::dialect::in_options;
use crate::failure::Result;
use crate::json::{findings, merged, parameters};
use crate::output::{decisive_proof, save_witness};
use crate::progress::Meter;
use crate::settings::Study;

pub fn analyse(Analyse { subject, effort, keeping, witness }: &Analyse) -> Result<()> {
    let study = Study::new(subject.choice.definition()?, subject, effort, &[])?;
    keeping.replacing.reserve(&keeping.outputs(&[(witness, Format::Witness)]), subject.choice.file())?;
    let (analysis, meter) = (study.analysis(&[], &study.fixed_classes()?), Meter::start(false));
    let report = analysis.certify_with(meter.observer())?;
    // Each of these may search further, for a proof of convergence or a counterexample.
    let text = report.worded(in_options);
    let object = keeping.json.then(|| summary(&study, &[], &report, &text));
    let slowest = witness.as_ref().map(|_| report.witness().to_json());
    drop(meter);
    let delivered = keeping.deliver(&text, object, decisive_proof(&report));
    save_witness(witness.as_deref(), slowest).and(delivered)
}

/// The report at a point of a study, with the `text` that would be printed.
pub fn summary(study: &Study<'_>, point: &[f64], report: &Report, text: &str) -> Value {
    let (found, parameters) = (findings(report), parameters(&study.definition.parameters, &study.parameters(point)));
    merged(
        found,
        json!({ "method": study.definition.name, "parameters": parameters, "complete": report.is_complete(), "report": text }),
    )
}
