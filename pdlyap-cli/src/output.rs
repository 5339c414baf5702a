//! What is printed and what is saved. A file is replaced only once the new one is whole, and never if it is an input.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use pdlyap::{Proof, Report};
use serde_json::Value;

use crate::arguments::Keeping;
use crate::failure::{Result, refuse};
use crate::host::{reworded, reworded_value};
use crate::interrupt::is_interrupted;

/// Prints one or more whole lines. A reader that has gone away is no error.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", text.to_string().trim_end_matches('\n')) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => refuse(format!("standard output: {error}")),
        _ => Ok(()),
    }
}

pub fn note(text: impl Display) {
    // There is nowhere to report that this failed.
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// Refuses, before any work, a place that cannot be written or whose file would be lost.
pub fn reserve<'a>(outputs: &[&Option<PathBuf>], inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let mut taken: Vec<PathBuf> = inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect();
    for path in outputs.iter().copied().flatten() {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let within = || Some(folder.canonicalize().ok().filter(|folder| folder.is_dir())?.join(path.file_name()?));
        let place = match path.canonicalize().ok().or_else(within) {
            _ if path.is_dir() => return refuse(format!("{} is a folder; name a file in it", path.display())),
            // A device or a pipe loses nothing.
            _ if path.exists() && !path.is_file() => continue,
            Some(place) => place,
            None => {
                return refuse(format!(
                    "{} cannot be written: there is no folder {}",
                    path.display(),
                    folder.display()
                ));
            }
        };
        if taken.contains(&place) {
            return refuse(format!(
                "{} is the input or another output, and would be lost; name another file",
                path.display()
            ));
        }
        taken.push(place);
    }
    Ok(())
}

/// What a stopped search has found never replaces a file, which may hold more.
pub fn save(path: Option<&Path>, text: impl FnOnce() -> std::result::Result<String, pdlyap::Error>) -> Result<()> {
    let Some(wanted) = path else { return Ok(()) };
    let mut path = wanted.to_owned();
    while is_interrupted() && path.is_file() {
        let extension = path.extension().map(|extension| format!(".{}", extension.display())).unwrap_or_default();
        path.set_extension(format!("partial{extension}"));
    }
    pdlyap::__private::write(&path, &text()?)?;
    if is_interrupted() {
        let kept = if path == wanted { String::new() } else { format!("; {} is left as it was", wanted.display()) };
        note(format!("{} holds a partial result, since the search was stopped{kept}", path.display()));
    }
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
        let printed = print(object.map_or_else(|| reworded(text), |object| format!("{:#}", reworded_value(object))));
        let Some(wanted) = self.save.as_ref().or(self.latex.as_ref()) else { return printed };
        let Some(proof) = proof else {
            note(format!("{} is not written: there is neither a proof nor a counterexample", wanted.display()));
            return printed;
        };
        let saved = save(self.save.as_deref(), || pdlyap::__private::readable(proof.to_json()));
        saved.and(save(self.latex.as_deref(), || proof.to_latex())).and(printed)
    }
}

/// Saves the text of a counterexample if a file is asked for, or says why there is none.
pub fn save_counterexample(path: Option<&Path>, text: Option<String>) -> Result<()> {
    match (path, text) {
        (_, Some(text)) => return save(path, || Ok(text)),
        (Some(path), None) => note(format!("{} is not written: no value was refuted", path.display())),
        (None, None) => {}
    }
    Ok(())
}
