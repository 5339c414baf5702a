//! Reading files, and writing them so that nothing is lost.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use pdlyap_kernel::error::{Result, at_most, invalid, io, malformed};
use pdlyap_kernel::file::FORMAT;
use same_file::Handle;

/// The most bytes in a file that is no proof.
pub const BYTES: usize = 16 << 20;

/// The endings by which other programs know a format.
const ENDINGS: [&str; 17] = [
    "json", "tex", "svg", "csv", "pdf", "png", "jpg", "jpeg", "eps", "ps", "html", "xls", "xlsx", "docx", "py",
    "ipynb", "rs",
];

/// What pdlyap writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "only front ends name this")]
pub enum Format {
    Proof,
    Witness,
    Latex,
    Figure,
    Sweep,
    Curve,
}

impl Format {
    /// Refuses a name with the ending of another format, and a file that is marked as read-only.
    pub fn admit(self, path: &Path) -> Result<()> {
        let (expected, content, remedy) = match self {
            Self::Proof | Self::Witness => ("json", "a proof in JSON", ""),
            Self::Latex => ("tex", "LaTeX source", ", and make a PDF of that with `pdflatex`"),
            Self::Figure => ("svg", "SVG", ", and convert that with a tool such as `rsvg-convert` or Inkscape"),
            Self::Sweep | Self::Curve => ("csv", "CSV", ""),
        };
        let ending = path.extension().unwrap_or_default();
        if ENDINGS.iter().any(|&other| other != expected && ending.eq_ignore_ascii_case(other)) {
            let fault = format!("would hold {content}; end its name in `.{expected}`{remedy}");
            return Err(invalid(format!("`{}`", path.display()), fault));
        }
        // The rename that replaces a file would not heed its mode.
        if fs::metadata(path).is_ok_and(|file| file.is_file() && file.permissions().readonly()) {
            return Err(io(path, &io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only")));
        }
        Ok(())
    }
}

/// UTF-8, or UTF-16 with a byte-order mark. `None` if it is neither.
pub fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let (text, _, had_errors) = encoding_rs::UTF_8.decode(bytes);
    (!had_errors && !text.contains('\0')).then_some(text)
}

/// The text of a proof.
pub fn proof_text(bytes: &[u8]) -> Result<Cow<'_, str>> {
    require_short_or_proof(bytes)?;
    decode(bytes)
        .ok_or_else(|| malformed("the text is neither UTF-8 nor UTF-16 with a byte-order mark; save it as UTF-8"))
}

/// A proof may have any length, so that whatever is written can be read. A long file of another kind is refused by its head.
fn require_short_or_proof(bytes: &[u8]) -> Result<()> {
    if bytes.len() > BYTES && encoding_rs::UTF_8.decode(&bytes[..BYTES]).0.contains(FORMAT) {
        return Ok(());
    }
    at_most("the length in bytes of a file that is no proof, as far as it was read,", bytes.len(), BYTES)
}

/// The file, or as much of it as shows that it is too long.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let mut file = File::open(path)?;
        let mut bytes = Vec::new();
        Read::take(&mut file, BYTES as u64 + 1).read_to_end(&mut bytes)?;
        if bytes.len() > BYTES && require_short_or_proof(&bytes).is_ok() {
            file.read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    };
    read().map_err(|error| io(path, &error))
}

/// The standard output or error, if it goes to the regular file at this path, as after `>> log`.
fn standard_stream(path: &Path) -> Option<Handle> {
    let target = path.is_file().then(|| Handle::from_path(path).ok())??;
    [Handle::stdout(), Handle::stderr()].into_iter().flatten().find(|stream| *stream == target)
}

/// Whether a write goes to the standard output.
pub fn is_standard_output(path: &Path) -> bool {
    let is_named = ["/dev/stdout", "/dev/fd/1"].iter().any(|name| path == Path::new(name));
    is_named || standard_stream(path).is_some_and(|stream| Handle::stdout().is_ok_and(|output| output == stream))
}

/// Whether a write adds to what is there: a device, a pipe, or a file that the process was given already open.
pub fn is_stream(path: &Path) -> bool {
    let descriptors = fs::canonicalize("/dev/fd").ok();
    let is_descriptor =
        descriptors.is_some() && path.parent().and_then(|folder| folder.canonicalize().ok()) == descriptors;
    is_descriptor || (path.exists() && !path.is_file()) || standard_stream(path).is_some()
}

/// Replaces a file only once the new one is whole, or appends to a stream.
pub fn write(path: &Path, format: Format, text: &str) -> Result<()> {
    format.admit(path)?;
    let is_dangling_link = path.is_symlink() && !path.exists();
    let outcome = if let Some(mut stream) = standard_stream(path) {
        stream.as_file_mut().write_all(text.as_bytes())
    } else if is_stream(path) || is_dangling_link {
        File::options().append(true).create(true).open(path).and_then(|mut file| file.write_all(text.as_bytes()))
    } else {
        replace(&fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()), text)
    };
    outcome.map_err(|error| io(path, &error))
}

/// Writes beside the target, and then renames. The target keeps its mode.
fn replace(target: &Path, text: &str) -> io::Result<()> {
    static WRITES: AtomicUsize = AtomicUsize::new(0);
    let draft =
        target.with_file_name(format!(".pdlyap-{}-{}", std::process::id(), WRITES.fetch_add(1, Ordering::Relaxed)));
    let write = || {
        let mut file = File::create(&draft)?;
        if let Ok(old) = fs::metadata(target) {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(text.as_bytes())?;
        drop(file);
        fs::rename(&draft, target)
    };
    write().inspect_err(|_| drop(fs::remove_file(&draft)))
}
