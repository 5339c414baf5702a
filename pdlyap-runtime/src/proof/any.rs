//! A proof of any kind, as a file may hold it.

use std::fmt;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::theorem::Theorem;

use super::subject::{Subject, subject_methods};
use super::{AlwaysCertificate, BoundCertificate, Certificate, ConvergenceCertificate, RangeCertificate, Witness};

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

impl fmt::Display for Proof {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rate(proof) => proof.fmt(out),
            Self::Convergence(proof) => proof.fmt(out),
            Self::Witness(proof) => proof.fmt(out),
            Self::Bound(proof) => proof.fmt(out),
            Self::Range(proof) => proof.fmt(out),
            Self::Always(proof) => proof.fmt(out),
        }
    }
}
