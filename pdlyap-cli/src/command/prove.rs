//! A theorem for every value in a box of parameters.

use pdlyap::__private::frontend::{Dialect, Worded, summary};
use pdlyap::{ForAll, Proof, RangeReport, Witness};
use serde_json::json;

use super::ranges::prepare;
use crate::arguments::Prove;
use crate::failure::{Result, refuse};
use crate::numbers::Range;
use crate::output::save_witness;
use crate::progress::Meter;
use crate::settings::Study;

/// The analysis of a box, each of whose ranges must be that of one parameter.
pub fn for_all(study: &Study<'_>, ranges: &[Range]) -> Result<ForAll> {
    let least: Vec<f64> = ranges.iter().map(|range| range.low).collect();
    let analysis = study.analysis(&least, &study.fixed_classes()?);
    let mut sides =
        study.ranged_parameters()?.into_iter().zip(ranges).map(|(name, range)| (name, range.low..=range.high));
    let Some((name, range)) = sides.next() else { return refuse("a proof needs a `--range`") };
    Ok(sides.fold(analysis.for_all(name, range), |all, (name, range)| all.for_all(name, range)))
}

/// What the answer of a report rests on, or else the proof of a part.
pub fn proof_of(report: &RangeReport) -> Option<Proof> {
    report.witness().cloned().map(Proof::Witness).or_else(|| report.certificate().cloned().map(Proof::Range))
}

pub fn prove(Prove { search, varying }: &Prove) -> Result<()> {
    let (study, ranges) = prepare(search)?;
    let all = for_all(&study, &ranges)?;
    let meter = Meter::start(false);
    let report = if *varying { all.varying() } else { all }.certify_with(meter.observer())?;
    drop(meter);
    let text = report.document(Dialect::Command).to_string();
    let question = json!({ "method": study.definition.name, "varying": varying, "report": text });
    let object = search.keeping.json.then(|| summary::merged(summary::range_report(&report), question));
    let delivered = search.keeping.deliver(&text, object, proof_of(&report));
    let counterexample = search.witness.as_ref().and(report.witness()).map(Witness::to_json);
    delivered.and(save_witness(search.witness.as_deref(), counterexample))
}
