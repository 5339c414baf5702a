//! What is printed and what is saved. A file is replaced only once the new one is whole.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use pdlyap::__private::frontend::storage::{self, Format};
use pdlyap::{Proof, Report};
use serde_json::Value;

use crate::arguments::Keeping;
use crate::failure::{Failure, Result, refuse};
use crate::interrupt::is_interrupted;

/// Set once a file is sent to the standard output, which then holds nothing else.
pub static IS_OUTPUT_TAKEN: AtomicBool = AtomicBool::new(false);

/// Prints one or more whole lines. A reader that has gone away is no error.
pub fn print(text: impl Display) -> Result<()> {
    if IS_OUTPUT_TAKEN.load(Ordering::Relaxed) {
        note(text);
        return Ok(());
    }
    match writeln!(std::io::stdout(), "{}", text.to_string().trim_end_matches('\n')) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => refuse(format!("standard output: {error}")),
        _ => Ok(()),
    }
}

pub fn note(text: impl Display) {
    // There is nowhere to report that this failed.
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Whether a write would replace something.
pub fn holds_something(path: &Path) -> bool {
    !storage::is_stream(path) && path.metadata().is_ok_and(|file| file.len() > 0)
}

/// What a stopped search has found never replaces a file, which may hold more.
pub fn save(
    path: Option<&Path>,
    format: Format,
    text: impl FnOnce() -> std::result::Result<String, pdlyap::Error>,
) -> Result<()> {
    let Some(wanted) = path else { return Ok(()) };
    let mut path = wanted.to_owned();
    while is_interrupted() && holds_something(&path) {
        let extension = path.extension().map(|extension| format!(".{}", extension.display())).unwrap_or_default();
        path.set_extension(format!("partial{extension}"));
    }
    storage::write(&path, format, &text()?)?;
    if is_interrupted() {
        let kept = if path == wanted { String::new() } else { format!("; {} is left as it was", wanted.display()) };
        note(format!("{} holds a partial result, since the search was stopped{kept}", path.display()));
    }
    Ok(())
}

/// Says why a file is not written. An earlier one is kept, and must not pass for the result of this run.
fn leave(path: Option<&Path>, reason: &str) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    let text = format!("{} is not written: {reason}", path.display());
    if holds_something(path) {
        return Err(Failure::Stale(format!("{text}. It still holds what it held before")));
    }
    note(text);
    Ok(())
}

/// What the answer of a report rests on.
pub fn decisive_proof(report: &Report) -> Option<Proof> {
    let rate = report.certificate().cloned().map(Proof::Rate);
    rate.or_else(|| report.convergence_certificate().cloned().map(Proof::Convergence))
        .or_else(|| (report.converges() == Some(false)).then(|| Proof::Witness(report.witness().clone())))
}

impl Keeping {
    /// Prints the `object` if there is one, and else the text. That comes first, so that a failed save does not lose the answer.
    pub fn deliver(&self, text: &str, object: Option<Value>, proof: Option<Proof>) -> Result<()> {
        let printed = print(object.map_or_else(|| text.to_owned(), |object| format!("{object:#}")));
        let Some(proof) = proof else {
            let reason = "there is neither a proof nor a counterexample";
            return printed.and(leave(self.save.as_deref(), reason)).and(leave(self.latex.as_deref(), reason));
        };
        let saved = save(self.save.as_deref(), Format::Proof, || Ok(proof.to_json()));
        saved.and(save(self.latex.as_deref(), Format::Latex, || proof.to_latex())).and(printed)
    }
}

/// Saves the text of a witness if a file is asked for, or says that there is none.
pub fn save_witness(path: Option<&Path>, text: Option<String>) -> Result<()> {
    match text {
        Some(text) => save(path, Format::Witness, || Ok(text)),
        None => leave(path, "no value was refuted"),
    }
}
