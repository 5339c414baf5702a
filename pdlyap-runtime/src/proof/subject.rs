//! What every kind of proof offers: what it is about, and its file.

use pdlyap_kernel::method::{Kind, Language};
use pdlyap_kernel::theorem::Theorem;

use crate::method::{FunctionClass, Lfr};

/// A theorem, with its method and classes in their public types.
#[derive(Clone)]
pub struct Subject {
    pub theorem: Theorem,
    pub lfr: Lfr,
    pub functions: Vec<FunctionClass>,
}

impl Subject {
    pub fn new(theorem: Theorem) -> Self {
        let model = theorem.model();
        Self {
            lfr: Lfr(model.lfr().clone()),
            functions: model
                .functions()
                .iter()
                .copied()
                .filter(|class| class.kind() == Kind::Function)
                .map(FunctionClass)
                .collect(),
            theorem,
        }
    }
}

/// Checks the bytes of a file afresh. Its calls will be spelled in the reader's `language`.
pub fn read(json: &[u8], language: Language) -> pdlyap_kernel::error::Result<Theorem> {
    pdlyap_kernel::file::read_for(&super::storage::proof_text(json)?, language)
}

/// The error for a valid file that is read as another type than its own.
pub fn other_kind(theorem: &Theorem) -> pdlyap_kernel::error::Error {
    let (kind, reader) = match theorem {
        Theorem::Rate(_) => ("a linear rate", "Certificate"),
        Theorem::Convergence(_) => ("convergence with no linear rate", "ConvergenceCertificate"),
        Theorem::Witness(_) => ("that a rate is attained", "Witness"),
        Theorem::Bound(..) => ("a bound after some steps", "BoundCertificate"),
        Theorem::Range(_) => ("convergence for a range of parameters", "RangeCertificate"),
        Theorem::Always(_) => ("a bound for every number of steps", "AlwaysCertificate"),
    };
    pdlyap_kernel::error::invalid(
        "the file",
        format!("proves {kind}; read it as a `{reader}`, or as a `Proof` of any kind"),
    )
}

/// For a type with `subject(&self) -> &Subject`, `document(&self, bool) -> Document` and `from_theorem(Theorem) -> Result<Self>`.
macro_rules! subject_methods {
    ($name:ident) => {
        /// `{:#}` adds every number, exactly.
        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.document(out.alternate()).fmt(out)
            }
        }

        impl $name {
            /// The method that the claim is about. If its coefficients change, this is its first step. Of a range, it has the least values.
            pub fn lfr(&self) -> &crate::method::Lfr {
                &self.subject().lfr
            }

            /// The class of each `Function` argument, in their order. Printing shows the classes of every kind.
            pub fn function_classes(&self) -> &[crate::method::FunctionClass] {
                &self.subject().functions
            }

            /// The class of the `Matrix` argument, if the method has one.
            pub fn matrix_class(&self) -> Option<crate::method::MatrixClass> {
                self.subject().theorem.model().matrix().filter(|_| !self.lfr().0.mixing).map(crate::method::MatrixClass)
            }

            /// The class of each `Matrix` argument, by its number.
            pub fn matrix_classes(&self) -> Vec<crate::method::MatrixClass> {
                let classes = self.subject().theorem.model().matrices().iter().filter(|_| !self.lfr().0.mixing);
                classes.copied().map(crate::method::MatrixClass).collect()
            }

            /// The whole claim and its proof, as JSON.
            pub fn to_json(&self) -> String {
                pdlyap_kernel::file::write(&self.subject().theorem)
            }

            /// The claim and its proof as a LaTeX document that stands alone, in which every number is exact.
            ///
            /// A coefficient of the method that is the `f64` nearest to a short fraction, such as 2/11, is printed as
            /// that fraction if the claim passes the exact check for it too.
            ///
            /// # Errors
            /// If the numbers are past the limits on exact arithmetic.
            pub fn to_latex(&self) -> Result<String> {
                super::latex::page(&self.subject().theorem).map(|page| page.latex())
            }

            /// Reads a proof and checks it afresh, with no solver. The text is UTF-8, or UTF-16 with a
            /// byte-order mark.
            ///
            /// # Errors
            /// If the text is not a proof of this kind, has an unknown version, is past a size limit, or fails the check.
            pub fn from_json(json: impl AsRef<[u8]>) -> Result<Self> {
                super::subject::read(json.as_ref(), pdlyap_kernel::method::Language::Rust).and_then(Self::from_theorem)
            }

            /// Writes [`to_json`](Self::to_json) to a file. An existing file is replaced only once the new one is whole.
            ///
            /// # Errors
            /// If the file cannot be written, is read-only, or has the ending of another format.
            pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<()> {
                super::storage::write(path.as_ref(), super::storage::Format::Proof, &self.to_json())
            }

            /// Reads a file with [`from_json`](Self::from_json).
            ///
            /// # Errors
            /// As there, or if the file cannot be read.
            pub fn load(path: impl AsRef<std::path::Path>) -> Result<Self> {
                Self::from_json(super::storage::read(path.as_ref())?)
            }
        }
    };
}
pub(super) use subject_methods;
