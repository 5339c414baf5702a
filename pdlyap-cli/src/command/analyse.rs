//! One analysis.

use pdlyap::__private::frontend::storage::Format;
use pdlyap::__private::frontend::{Dialect, Worded, summary};

use crate::arguments::Analyse;
use crate::failure::Result;
use crate::output::{decisive_proof, save_witness};
use crate::progress::Meter;
use crate::settings::Study;

pub fn analyse(Analyse { subject, effort, keeping, witness }: &Analyse) -> Result<()> {
    let study = Study::new(subject.choice.definition()?, subject, effort, &[])?;
    keeping.replacing.reserve(&keeping.outputs(&[(witness, Format::Witness)]), subject.choice.file())?;
    let analysis = study.analysis(&[], &study.fixed_classes()?);
    let meter = Meter::start(false);
    let report = analysis.certify_with(meter.observer())?;
    // Each of these may search further, for a proof of convergence or a counterexample.
    let text = report.document(Dialect::Command).to_string();
    let object = keeping.json.then(|| study.with_method(summary::report(&report, Dialect::Command), &[], &text));
    let slowest = witness.as_ref().map(|_| report.witness().to_json());
    drop(meter);
    let delivered = keeping.deliver(&text, object, decisive_proof(&report));
    save_witness(witness.as_deref(), slowest).and(delivered)
}
