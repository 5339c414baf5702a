//! Reading files, and writing them so that a failure loses nothing.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use pdlyap_kernel::error::{Result, at_most, io};
use pdlyap_kernel::file::BYTES;

/// The file, or as much of it as shows that it is too long.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = fs::File::open(path).and_then(|file| file.take(BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| io(path, &error))
}

/// The text of a proof, unless it is too long to be read again.
pub fn readable(json: String) -> Result<String> {
    at_most("the length in bytes of the proof's file", json.len(), BYTES).map(|()| json)
}

/// Writes beside `path`, then renames, so that an existing file stays whole if the write fails.
pub fn write(path: &Path, text: &str) -> Result<()> {
    static WRITES: AtomicUsize = AtomicUsize::new(0);
    // A link is followed, and a device or pipe is written in place.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let outcome = if fs::metadata(&target).is_ok_and(|existing| !existing.is_file()) {
        fs::write(&target, text)
    } else {
        let draft =
            target.with_file_name(format!(".pdlyap-{}-{}", std::process::id(), WRITES.fetch_add(1, Ordering::Relaxed)));
        fs::write(&draft, text)
            .and_then(|()| fs::rename(&draft, &target))
            .inspect_err(|_| drop(fs::remove_file(&draft)))
    };
    outcome.map_err(|error| io(path, &error))
}
