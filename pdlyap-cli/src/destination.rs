//! Where the outputs go. Before any work, each place is refused if it cannot be written or its file would be lost.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use pdlyap::__private::frontend::storage::{self, Format};
use pdlyap::__private::frontend::{is_curve, is_figure, is_latex_proof, is_sweep};
use pdlyap::Proof;

use crate::arguments::{Keeping, Replacing};
use crate::failure::{Result, refuse};
use crate::output::{IS_OUTPUT_TAKEN, holds_something};

/// An option that names an output, and what goes there.
pub type Output<'a> = (&'a Option<PathBuf>, Format);

impl Keeping {
    /// Its own outputs, and then some others.
    pub fn outputs<'a>(&'a self, others: &[Output<'a>]) -> Vec<Output<'a>> {
        [&[(&self.save, Format::Proof), (&self.latex, Format::Latex)], others].concat()
    }
}

impl Replacing {
    /// An input is never replaced. Any other file is, if it is an earlier output of the same kind or there is `--force`.
    pub fn reserve<'a>(&self, outputs: &[Output<'_>], inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        let mut taken: Vec<PathBuf> = inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect();
        for (path, format) in outputs.iter().filter_map(|&(path, format)| Some((path.as_deref()?, format))) {
            let name = path.display();
            if path.is_dir() {
                return refuse(format!("{name} is a folder; name a file in it"));
            }
            if storage::is_stream(path) {
                IS_OUTPUT_TAKEN.fetch_or(storage::is_standard_output(path), Ordering::Relaxed);
                continue;
            }
            let place = place_of(path)?;
            if taken.contains(&place) {
                return refuse(format!("{name} is the input or another output, and would be lost; name another file"));
            }
            taken.push(place);
            format.admit(path)?;
            if !self.force && holds_something(path) && !is_earlier_output(path, format)? {
                return refuse(format!(
                    "{name} is no earlier output of this kind, and would be lost; name another file, or add `--force` to replace it"
                ));
            }
        }
        Ok(())
    }
}

/// The one name of a file, which need not exist yet.
fn place_of(path: &Path) -> Result<PathBuf> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let within = || Some(folder.canonicalize().ok().filter(|folder| folder.is_dir())?.join(path.file_name()?));
    match path.canonicalize().ok().or_else(within) {
        Some(place) => Ok(place),
        None => refuse(format!("{} cannot be written: there is no folder {}", path.display(), folder.display())),
    }
}

fn is_earlier_output(path: &Path, format: Format) -> Result<bool> {
    let bytes = storage::read(path)?;
    // Only the head of a long table or figure is read, and that may end within a letter.
    let text = storage::decode(&bytes).unwrap_or_else(|| String::from_utf8_lossy(&bytes));
    Ok(match format {
        Format::Proof => pdlyap_kernel::file::is_proof(&text),
        Format::Witness => matches!(Proof::from_json(&bytes), Ok(Proof::Witness(_))),
        Format::Latex => is_latex_proof(&text),
        Format::Figure => is_figure(&text),
        Format::Sweep => is_sweep(&text),
        Format::Curve => is_curve(&text),
    })
}
