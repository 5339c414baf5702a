//! A bound after some steps or after every number, and a curve of them.

use pdlyap::__private::storage::Format;
use pdlyap::__private::{Worded, measures};
use pdlyap::plot::BoundPlot;
use pdlyap::{After, Always, Analysis, BoundReport, CurvePoint, Measure, Proof};
use serde_json::{Value, json};

use crate::arguments::Bound;
use crate::dialect::in_options;
use crate::failure::{Failure, Result, refuse};
use crate::json::{merged, parameters};
use crate::numbers;
use crate::output::{note, print, save};
use crate::progress::Meter;
use crate::saved_curve;
use crate::settings::Study;

pub fn after(analysis: &Analysis, steps: usize, start: Option<&Measure>) -> After {
    start.into_iter().cloned().fold(analysis.after(steps), After::relative_to)
}

pub fn proof_of(report: &BoundReport) -> Option<Proof> {
    report.certificate().cloned().map(Proof::Bound)
}

/// The report at a point of a study, with the `text` that would be printed.
pub fn summary(study: &Study<'_>, point: &[f64], report: &BoundReport, text: &str) -> Value {
    let own = json!({
        "method": study.definition.name,
        "parameters": parameters(&study.definition.parameters, &study.parameters(point)),
        "steps": report.steps(),
        "bound": null,
        "complete": report.is_complete(),
        "report": text,
    });
    merged(own, report.certificate().map(crate::json::bound).unwrap_or_default())
}

pub fn bound(options: &Bound) -> Result<()> {
    let Bound { subject, measure, relative_to, effort, keeping, csv, svg, .. } = options;
    let study = Study::new(subject.choice.definition()?, subject, effort, &[])?;
    let analysis = study.analysis(&[], &study.fixed_classes()?);
    let inputs = subject.choice.file().into_iter().chain(options.with.iter().map(AsRef::as_ref));
    keeping.replacing.reserve(&keeping.outputs(&[(csv, Format::Curve), (svg, Format::Figure)]), inputs)?;
    if options.steps.trim().eq_ignore_ascii_case("all") {
        return always(options, &study, &analysis);
    }
    let steps = numbers::steps(&options.steps).map_err(Failure::Input)?;
    study.replay(&[], steps.iter().max().copied())?;
    let (&[steps], None, None) = (steps.as_slice(), csv, svg) else { return curve(options, &analysis, steps) };
    let meter = Meter::start(false);
    let report = after(&analysis, steps, relative_to.as_ref()).bound_with(measure.clone(), meter.observer())?;
    drop(meter);
    let text = report.worded(in_options);
    keeping.deliver(&text, keeping.json.then(|| summary(&study, &[], &report, &text)), proof_of(&report))
}

fn always(
    Bound { measure, relative_to, keeping, csv, svg, .. }: &Bound,
    study: &Study<'_>,
    analysis: &Analysis,
) -> Result<()> {
    if csv.is_some() || svg.is_some() {
        return refuse(
            "`--steps all` gives one formula, and no curve; leave out `--csv` and `--svg`, or give numbers of steps",
        );
    }
    let (always, meter) =
        (relative_to.iter().cloned().fold(analysis.always(), Always::relative_to), Meter::start(false));
    let report = always.bound_with(measure.clone(), meter.observer())?;
    drop(meter);
    let text = report.worded(in_options);
    let own = json!({
        "method": study.definition.name,
        "parameters": parameters(&study.definition.parameters, &study.parameters(&[])),
        "steps": "all",
        "constant": null,
        "power": null,
        "complete": report.is_complete(),
        "report": text,
    });
    let object = keeping.json.then(|| merged(own, report.certificate().map(crate::json::always).unwrap_or_default()));
    keeping.deliver(&text, object, report.certificate().cloned().map(Proof::Always))
}

fn curve(options: &Bound, analysis: &Analysis, steps: Vec<usize>) -> Result<()> {
    if options.keeping.save.is_some() || options.keeping.latex.is_some() {
        return refuse("a proof is about one number of steps; give one, or leave out `--save` and `--latex`");
    }
    let measures = || {
        measures(&after(analysis, steps.first().copied().unwrap_or(1), options.relative_to.as_ref()), &options.measure)
    };
    let others = options.with.iter().map(|path| saved_curve::read(path, &measures()?)).collect::<Result<Vec<_>>>()?;
    let (meter, after) = (Meter::start(true), |steps: usize| after(analysis, steps, options.relative_to.as_ref()));
    let curve = pdlyap::curve_with(steps, options.measure.clone(), after, meter.observer())?;
    drop(meter);
    if !curve.is_complete() {
        note(format!("the curve was stopped after {} points", curve.points().len()));
    }
    if let Some(CurvePoint { steps, .. }) = curve.points().iter().find(|point| point.bound.is_none()) {
        note(format!("there is no bound after {steps} steps; `--steps {steps}` alone says why"));
    }
    let saved = save(options.csv.as_deref(), Format::Curve, || Ok(curve.to_csv()));
    let point = |point: &CurvePoint| json!({ "steps": point.steps, "bound": point.bound, "attained": point.attained, "lifting": point.lifting });
    let printed = match options.keeping.json {
        true => print(format!(
            "{:#}",
            json!({ "complete": curve.is_complete(), "points": Value::from_iter(curve.points().iter().map(point)) })
        )),
        false if options.csv.is_none() || saved.is_err() => print(curve.to_csv()),
        false => Ok(()),
    };
    let figure =
        others.into_iter().fold(BoundPlot::new(&curve), |figure, other| figure.curve(other.label, other.points));
    saved.and(save(options.svg.as_deref(), Format::Figure, || figure.to_svg())).and(printed)
}
