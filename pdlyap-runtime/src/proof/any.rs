//! A proof of any kind, as a file may hold it.

use pdlyap_kernel::error::Result;
use pdlyap_kernel::theorem::Theorem;

use super::subject::{Subject, subject_methods};
use super::{AlwaysCertificate, BoundCertificate, Certificate, ConvergenceCertificate, RangeCertificate, Witness};
use crate::text::Document;

/// Any claim that has passed the exact check. [`load`](Self::load) reads every kind and version of file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Proof {
    /// A linear rate, on the whole class.
    Rate(Certificate),
    /// Convergence on the whole class, with O(1/k) bounds.
    Convergence(ConvergenceCertificate),
    /// A rate that one problem of the class attains.
    Witness(Witness),
    /// A bound after some steps, on the whole class.
    Bound(BoundCertificate),
    /// Convergence or a linear rate for every value in a range of parameters, on the whole class.
    Range(RangeCertificate),
    /// A bound for every number of steps, on the whole class.
    Always(AlwaysCertificate),
}

impl Proof {
    pub(crate) fn subject(&self) -> &Subject {
        match self {
            Self::Rate(proof) => proof.subject(),
            Self::Convergence(proof) => proof.subject(),
            Self::Witness(proof) => proof.subject(),
            Self::Bound(proof) => proof.subject(),
            Self::Range(proof) => proof.subject(),
            Self::Always(proof) => proof.subject(),
        }
    }

    pub(crate) fn document(&self, with_numbers: bool) -> Document {
        match self {
            Self::Rate(proof) => proof.document(with_numbers),
            Self::Convergence(proof) => proof.document(with_numbers),
            Self::Witness(proof) => proof.document(with_numbers),
            Self::Bound(proof) => proof.document(with_numbers),
            Self::Range(proof) => proof.document(with_numbers),
            Self::Always(proof) => proof.document(with_numbers),
        }
    }

    pub(crate) fn from_theorem(theorem: Theorem) -> Result<Self> {
        Ok(match theorem {
            Theorem::Rate(theorem) => Self::Rate(Certificate::new(theorem)),
            Theorem::Convergence(theorem) => Self::Convergence(ConvergenceCertificate::new(theorem)),
            Theorem::Witness(theorem) => Self::Witness(Witness::new(theorem)),
            Theorem::Bound(theorem, worst) => Self::Bound(BoundCertificate::new(theorem, worst)),
            Theorem::Range(theorem) => Self::Range(RangeCertificate::new(theorem)),
            Theorem::Always(theorem) => Self::Always(AlwaysCertificate::new(theorem)),
        })
    }
}

subject_methods!(Proof);
