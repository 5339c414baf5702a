//! Many analyses: tuning, the largest safe step, and sweeps.

use std::ops::RangeInclusive;

use pdlyap::__private::frontend::storage::Format;
use pdlyap::__private::frontend::summary::{self, merged};
use pdlyap::__private::frontend::{self, Dialect, Worded, scan};
use pdlyap::plot::{RateMap, RatePlot};
use pdlyap::{Answer, Axis, RangeReport, Report};
use serde_json::json;

use super::ranges::{prepare, ranges};
use super::{bound, prove};
use crate::arguments::{Limit, Subject, Sweep, Tune};
use crate::failure::{Result, refuse};
use crate::numbers::{Range, constant, list};
use crate::output::{decisive_proof, note, print, save, save_witness};
use crate::progress::Meter;
use crate::settings::Study;

/// The points on an axis, unless the user says.
const POINTS: usize = 21;

pub fn tune(Tune { search: options, steps, measure, relative_to }: &Tune) -> Result<()> {
    let (study, ranges) = prepare(options)?;
    let keeping = &options.keeping;
    let ranges: Vec<RangeInclusive<f64>> = ranges.iter().map(|range| range.low..=range.high).collect();
    let classes = study.fixed_classes()?;
    let meter = Meter::start(false);
    let analysis = |point: &[f64]| study.analysis(point, &classes);
    let mut observer = meter.observer();
    let (text, object, proof, slowest) = if let Some((steps, measure)) = steps.zip(measure.clone()) {
        let after = |point: &[f64]| bound::after(&analysis(point), steps, relative_to.as_ref());
        let best = frontend::tune_bound(&ranges, measure, &after, &mut observer)?;
        let text = best.document(Dialect::Command).to_string();
        study.replay(&best.point, Some(steps))?;
        let object = keeping.json.then(|| (summary::bound_report(&best.report), best.point, best.is_complete));
        (text, object, bound::proof_of(&best.report), None)
    } else {
        let best = frontend::tune(&ranges, &analysis, &mut observer)?;
        let text = best.document(Dialect::Command).to_string();
        study.replay(&best.point, None)?;
        let object =
            keeping.json.then(|| (summary::report(&best.report, Dialect::Command), best.point, best.is_complete));
        (text, object, decisive_proof(&best.report), options.witness.as_ref().map(|_| best.report.witness().to_json()))
    };
    drop(observer);
    drop(meter);
    let object = object.map(|(summary, point, is_complete)| {
        study.with_method(merged(summary, json!({ "complete": is_complete })), &point, &text)
    });
    let delivered = keeping.deliver(&text, object, proof);
    save_witness(options.witness.as_deref(), slowest).and(delivered)
}

pub fn limit(Limit { search: options, prove }: &Limit) -> Result<()> {
    let (study, ranges) = prepare(options)?;
    let [range] = ranges.as_slice() else {
        return refuse(format!("a limit is for one parameter, not {}; fix the others with `--set`", ranges.len()));
    };
    if *prove {
        study.ranged_parameters()?;
    }
    let classes = study.fixed_classes()?;
    let meter = Meter::start(false);
    let limit = scan(range.low..=range.high, |value| study.analysis(&[value], &classes), meter.observer())?;
    let [proved, refuted] = [&limit.proved, &limit.refuted].map(|found| found.as_ref().map(|(_, report)| report));
    let mut text = format!("{}: {}", range.name, limit.document());
    let decisive = proved.or(refuted);
    // What the search has found is printed, even if the interval is bad input.
    let interval = limit.proved.as_ref().filter(|_| *prove && limit.complete).map(|&(high, _)| {
        Ok(prove::for_all(&study, &[Range { high, ..range.clone() }])?.certify_with(meter.observer())?)
    });
    let (interval, failed) = match interval.transpose() {
        Ok(report) => (report, Ok(())),
        Err(error) => (None, Err(error)),
    };
    text.extend(interval.iter().map(|report| {
        format!("\n\nA second search took the whole interval, and adds this.\n{}", report.document(Dialect::Command))
    }));
    let object = options.keeping.json.then(|| {
        let checked = limit.checked.iter().map(|(value, converges)| json!({ "value": value, "converges": converges }));
        let scanned = json!({
            "method": study.definition.name,
            "parameter": range.name,
            "proved": limit.proved.as_ref().map(|(value, _)| value),
            "refuted": limit.refuted.as_ref().map(|(value, _)| value),
            "answer": decisive.map_or(Answer::Undecided, Report::answer).to_string(),
            "checked": checked.collect::<Vec<_>>(),
            "interval": interval.as_ref().map(summary::range_report),
            "complete": limit.complete && interval.as_ref().is_none_or(RangeReport::is_complete),
            "report": text,
        });
        merged(scanned, decisive.map(summary::solution).unwrap_or_default())
    });
    let whole = interval.as_ref().filter(|report| report.converges() == Some(true)).and_then(prove::proof_of);
    if *prove && whole.is_none() && (options.keeping.save.is_some() || options.keeping.latex.is_some()) {
        note("the interval is not proved, so only the proof at one value can be saved");
    }
    let proof = whole.or(decisive.and_then(decisive_proof));
    let slowest = options.witness.as_ref().and(refuted).map(|report| report.witness().to_json());
    drop(meter);
    let delivered = options.keeping.deliver(&text, object, proof);
    failed.and(delivered).and(save_witness(options.witness.as_deref(), slowest))
}

pub fn sweep(options: &Sweep) -> Result<()> {
    let ranges = ranges(&options.range)?;
    let study = Study::new(options.subject.choice.definition()?, &options.subject, &options.effort, &ranges)?;
    let outputs = [(&options.csv, Format::Sweep), (&options.svg, Format::Figure)];
    options.replacing.reserve(&outputs, options.subject.choice.file())?;
    let axis = |Range { name, low, high, points, logarithmic }: &Range| {
        let spaced = if *logarithmic { Axis::logarithmic } else { Axis::linear };
        spaced(name.clone(), *low..=*high, points.unwrap_or(POINTS))
    };
    let axes = ranges.iter().map(axis).collect::<std::result::Result<Vec<Axis>, _>>()?;
    let svg = options.svg.as_deref();
    let title = &title(&study, &options.subject);
    let proofs = options.prove.iter().map(|text| proved_box(&study, &ranges, text)).collect::<Result<Vec<_>>>()?;
    match axes.len() {
        1 => tabulate(&study, &axes, options, |sweep| {
            save(svg, Format::Figure, || RatePlot::new(sweep).answers().title(title).to_svg())
        }),
        2 => tabulate(&study, &axes, options, |sweep| {
            let certificates = proofs.iter().filter_map(RangeReport::certificate);
            save(svg, Format::Figure, || certificates.fold(RateMap::new(sweep).title(title), RateMap::proved).to_svg())
        }),
        _ if svg.is_some() => {
            refuse("a figure shows one range or two; leave out `--svg`, or fix a parameter with `--set`")
        }
        3 => tabulate::<3>(&study, &axes, options, |_| Ok(())),
        4 => tabulate::<4>(&study, &axes, options, |_| Ok(())),
        count => refuse(format!("a sweep has at most 4 ranges, not {count}; fix some with `--set`")),
    }
}

/// The report on a box of the two parameters of a map.
fn proved_box(study: &Study<'_>, axes: &[Range], text: &str) -> Result<RangeReport> {
    let named = |(axis, side): (&Range, &str)| match side.split_once('=') {
        Some((name, _)) => (name.trim() == axis.name).then(|| side.to_owned()),
        None => Some(format!("{}={side}", axis.name)),
    };
    let sides: Option<Vec<String>> = axes.iter().zip(list(text)).map(named).collect();
    let Some(sides) = sides.filter(|_| axes.len() == 2 && list(text).len() == 2) else {
        return refuse(
            "`--prove` is for a map of two parameters, and takes a range for each in their order, as in `--prove 0.1..1,0..0.5`",
        );
    };
    let report = prove::for_all(study, &ranges(&sides)?)?.certify_with(Meter::start(false).observer())?;
    note(report.document(Dialect::Command).headline());
    Ok(report)
}

/// The method, with the options that follow a range. The figure's caption has only what is fixed.
fn title(study: &Study<'_>, subject: &Subject) -> String {
    let varies = |option: &&str| {
        let value = option.rsplit(['=', ':']).next().unwrap_or_default().trim_matches(['[', ']']);
        list(value).into_iter().any(|entry| constant(entry).is_err())
    };
    let options = subject.choice.set.iter().chain(&subject.class).map(String::as_str).filter(varies);
    std::iter::once(study.definition.name.as_str()).chain(options).collect::<Vec<_>>().join("; ")
}

fn tabulate<const N: usize>(
    study: &Study<'_>,
    axes: &[Axis],
    options: &Sweep,
    draw: impl FnOnce(&pdlyap::Sweep<N>) -> Result<()>,
) -> Result<()> {
    let axes = std::array::from_fn(|index| axes[index].clone());
    let meter = Meter::start(true);
    let analysis =
        |point: [f64; N]| Ok(study.analysis(&point, &study.classes(&point)?).until(crate::interrupt::late_flag()));
    let sweep = pdlyap::sweep_with(axes, analysis, meter.observer())?;
    drop(meter);
    // A mistake that fails every point is bad input, and its table would only replace a better one.
    if let Some(errors) = sweep.points().iter().map(|point| point.error()).collect::<Option<Vec<_>>>()
        && let Some(&error) = errors.last()
    {
        return Err(error.clone().into());
    }
    if !sweep.is_complete() {
        let size: usize = sweep.axes().iter().map(|axis| axis.values().len()).product();
        note(format!("the sweep was stopped after {} of its {size} points", sweep.points().len()));
    }
    let saved = save(options.csv.as_deref(), Format::Sweep, || Ok(sweep.to_csv()));
    let printed = match options.json {
        true => print(sweep.to_json()),
        false if options.csv.is_none() || saved.is_err() => print(sweep.to_csv()),
        false => Ok(()),
    };
    saved.and(draw(&sweep)).and(printed)
}
