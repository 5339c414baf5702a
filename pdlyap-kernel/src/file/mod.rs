//! The certificate file, which `docs/certificates.md` specifies.
//!
//! Every released version must stay readable. Its numbers mean something only together with the order
//! in which a window lists its coordinates, points and inequalities, so a change to that order is a
//! new version too.
//!
//! A type here is the stored form of the type with the same name elsewhere in the kernel, and no other folder sees it.

mod bound;
mod family;
mod lyapunov;
mod measure;
mod polynomial;
mod statement;
mod subject;
mod table;
mod text;
mod version1;
mod version2;
mod witness;

use serde::Deserialize;

use crate::error::{Error, Result, malformed};
use crate::exact::Budget;
use crate::method::Language;
use crate::theorem::Theorem;

pub const FORMAT: &str = "pdlyap-certificate";
const VERSION: u32 = 4;

/// What every version starts from.
#[derive(Deserialize)]
#[serde(expecting = "a JSON object")]
struct Header {
    format: String,
    version: serde_json::Value,
}

/// In the earliest version that can hold it.
pub fn write(theorem: &Theorem) -> String {
    let text = match theorem {
        Theorem::Rate(rate) if let Some(file) = version1::File::write(rate) => serde_json::to_string_pretty(&file),
        Theorem::Bound(..) | Theorem::Range(_) | Theorem::Always(_) => {
            serde_json::to_string(&version2::File::write(theorem))
        }
        _ => serde_json::to_string_pretty(&version2::File::write(theorem)),
    };
    text.expect("strings and finite numbers serialise") + "\n"
}

/// Whether a text is meant as a proof, of any version. Nothing is checked.
pub fn is_proof(text: &str) -> bool {
    text::parse::<Header>(text).is_ok_and(|header| header.format == FORMAT)
}

/// Reads a file and checks it afresh.
pub fn read(text: &str) -> Result<Theorem> {
    read_for(text, Language::Rust)
}

/// The same, with its calls spelled in the reader's `language`.
pub fn read_for(text: &str, language: Language) -> Result<Theorem> {
    let header: Header = text::parse(text)?;
    if header.format != FORMAT {
        return Err(malformed(format!("its \"format\" is not \"{FORMAT}\"")));
    }
    let budget = &mut Budget::default();
    match header.version.as_u64() {
        Some(1) => Ok(Theorem::Rate(text::parse_strictly::<version1::File>(text)?.check(language, budget)?.into())),
        Some(version @ 2..=4) => match text::parse_strictly::<version2::File>(text) {
            Err(Error::MalformedCertificate { fault }) => Err(malformed(format!("as version {version}, {fault}"))),
            parsed => parsed?.check(language, budget),
        },
        Some(found) => Err(Error::CertificateVersion { found, supported: VERSION }),
        None => {
            let found = text::excerpt(&header.version.to_string());
            Err(malformed(format!("its \"version\" is {found}, and must be a plain integer")))
        }
    }
}
