//! What the command and the Python package share. They know a method only at run time. Nothing here is part of the public API.
#![allow(missing_docs, reason = "only front ends name these items")]

mod classes;
pub mod summary;
#[cfg(feature = "design")]
mod tuning;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use nalgebra::{DMatrix, DVector};
use pdlyap_kernel::error::Result;
use pdlyap_kernel::method::Language;
use pdlyap_kernel::theorem::Theorem;

pub use self::classes::{AnyClass, Variety, analysis_on, classed, classes_of};
#[cfg(feature = "design")]
pub use self::tuning::{tune, tune_bound};
pub use crate::analysis::same_family;
use crate::analysis::{After, Report};
#[cfg(feature = "design")]
pub use crate::design::{Best, Scan, answer_in_words, axis_columns, is_curve, is_sweep, scan};
pub use crate::method::has_the_measures_of;
use crate::method::{MatrixClass, Measure, Operator};
#[cfg(feature = "plot")]
pub use crate::plot::canvas::is_figure;
use crate::proof::Proof;
pub use crate::proof::{is_latex_proof, storage};
use crate::run::{Run, States, Term};
pub use crate::text::{Dialect, Document, Worded};

/// The shortest decimal that gives up between 2% and 10% of the distance from a rate to 1.
pub fn relaxed(rate: f64) -> f64 {
    let [low, high] = [0.02, 0.1].map(|share| rate + share * (1.0 - rate));
    let above = |places: i32| (low * 10.0_f64.powi(places)).ceil() / 10.0_f64.powi(places);
    (1..=15).map(above).find(|&decimal| decimal <= high).unwrap_or(rate)
}

pub fn theorem_of(proof: &Proof) -> &Theorem {
    &proof.subject().theorem
}

pub fn proof_of(theorem: Theorem) -> Result<Proof> {
    Proof::from_theorem(theorem)
}

/// [`Proof::from_json`], for a reader of another language.
pub fn read_proof(json: &[u8], language: Language) -> Result<Proof> {
    crate::proof::read(json, language).and_then(Proof::from_theorem)
}

pub fn document_of(proof: &Proof, with_numbers: bool) -> Document {
    proof.document(with_numbers)
}

/// A proof's LaTeX document, and the same for a notebook if that has at most so many bytes.
pub fn typeset(proof: &Proof, most_bytes: usize) -> Result<(String, Option<String>)> {
    let page = crate::proof::page(theorem_of(proof))?;
    let latex = page.latex();
    let markdown = (latex.len() <= most_bytes).then(|| page.markdown());
    Ok((latex, markdown))
}

/// Those of the start and of the end, in words.
pub fn measures(after: &After, measure: &Measure) -> Result<[String; 2]> {
    after.measures(measure)
}

/// The same report, whose further searches end on another flag. It is only for one whose search for a rate ran to its end.
pub fn afresh(report: &Report, request: Arc<AtomicBool>) -> Report {
    report.afresh(request)
}

/// The same run, which ends with the first error of `watch`.
pub fn watched<'a>(mut run: Run<'a>, watch: impl Fn() -> Result<()> + 'a) -> Run<'a> {
    run.watch = Some(std::rc::Rc::new(watch));
    run
}

/// The states of a run that has `given` some, of which this is the `last`. If it has given none, this is the start.
pub fn resumed<'a>(run: &Run<'a>, last: &[DVector<f64>], given: usize) -> Result<States<'a>> {
    States::resumed(run, last, given)
}

/// The next of those, for a caller who keeps the `last`.
pub fn advance(states: &mut States<'_>, last: &[DVector<f64>]) -> Result<Vec<DVector<f64>>> {
    Ok(states.after(last)?.vectors)
}

/// The same term, which takes vectors of this size.
pub fn sized(mut term: Term<'_>, size: usize) -> Term<'_> {
    term.size = Some(size);
    term
}

/// The entries of an operator, whose two products must be those of one matrix.
pub fn entries(operator: &Operator<'_>) -> Result<DMatrix<f64>> {
    operator.to_checked_dense()
}

/// [`MatrixClass::of`], for a caller who has the least and the greatest singular value from a dense decomposition.
pub fn class_of_singular_values(shape: (usize, usize), values: [f64; 2]) -> Result<MatrixClass> {
    MatrixClass::around(shape, values)
}

/// A measure as a text, for [`measure_from_json`].
pub fn measure_to_json(measure: &Measure) -> String {
    serde_json::to_string(&measure.0).expect("strings and numbers serialise")
}

pub fn measure_from_json(json: &str) -> Option<Measure> {
    serde_json::from_str(json).ok().map(Measure)
}
