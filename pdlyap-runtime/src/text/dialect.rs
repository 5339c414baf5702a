//! The words of each front end for the things that a user can ask for.
//!
//! Code that goes into a method is another matter. That is in the method's own [`Language`](pdlyap_kernel::method::Language).

use pdlyap_kernel::decimal::Short;
use pdlyap_kernel::error::Error;
use pdlyap_kernel::method::Instance;

/// Who reads a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "only front ends name this")]
pub enum Dialect {
    Rust,
    Python,
    Command,
}

/// Something that a user can ask for.
#[derive(Clone, Copy)]
pub enum Request<'a> {
    Thorough,
    Lifting(usize),
    /// To see the slowest problem.
    Witness,
    /// To choose the measure of the start.
    RelativeTo,
    Parameters(&'a Instance),
    /// The matrix of this name, with these bounds on its singular values.
    FullRowRank(&'a str, f64, f64),
    /// The function of this name, as a quadratic with these bounds.
    Quadratic(&'a str, f64, f64),
}

impl Dialect {
    pub(crate) fn spell(self, setting: Request<'_>) -> String {
        match self {
            Self::Rust => in_rust(setting),
            Self::Python => in_python(setting),
            Self::Command => format!("`{}`", in_options(setting)),
        }
    }

    /// An error's message. That of the error itself is for Rust.
    pub fn explain(self, error: &Error) -> String {
        match (self, error) {
            (Self::Python | Self::Command, &Error::InvalidMatrixClass { low: 0.0, high, .. })
                if (0.0..f64::INFINITY).contains(&high) =>
            {
                let remedy = if self == Self::Python { "`pd.MatrixClass.bounded`" } else { "the shape `bounded:high`" };
                format!("a least singular value of 0 does not give full rank; use {remedy}")
            }
            (Self::Python, Error::MissingOracle { function, oracle, .. }) => {
                format!("the term `{function}` has no {oracle}; add one with `pd.Term({oracle}=...)`")
            }
            _ => error.to_string(),
        }
    }
}

fn in_rust(setting: Request<'_>) -> String {
    match setting {
        Request::Thorough => "`.thorough()`".to_owned(),
        Request::Lifting(lifting) => format!("`.lifting({lifting})`"),
        Request::Witness => "`witness()`".to_owned(),
        Request::RelativeTo => "`.relative_to(measure)`".to_owned(),
        Request::Parameters(method) => method.label(),
        Request::FullRowRank(_, low, high) => format!("`MatrixClass::new({low:?}, {high:?})`"),
        Request::Quadratic(name, m, f64::INFINITY) => {
            format!("`FunctionClass::quadratic({m:?}, f64::INFINITY)` for `{name}`")
        }
        Request::Quadratic(name, m, l) => format!("`FunctionClass::quadratic({m:?}, {l:?})` for `{name}`"),
    }
}

fn in_python(setting: Request<'_>) -> String {
    match setting {
        Request::Witness => "`.witness`".to_owned(),
        Request::FullRowRank(name, low, high) => format!("`{name}=pd.MatrixClass({low:?}, {high:?})`"),
        Request::Quadratic(name, m, f64::INFINITY) => format!("`{name}=pd.FunctionClass.quadratic({m:?}, math.inf)`"),
        Request::Quadratic(name, m, l) => format!("`{name}=pd.FunctionClass.quadratic({m:?}, {l:?})`"),
        Request::Thorough | Request::Lifting(_) | Request::RelativeTo | Request::Parameters(_) => in_rust(setting),
    }
}

fn in_options(setting: Request<'_>) -> String {
    match setting {
        Request::Thorough => "--thorough".to_owned(),
        Request::Lifting(lifting) => format!("--lifting {lifting}"),
        Request::Witness => "--witness FILE".to_owned(),
        Request::RelativeTo => "--relative-to".to_owned(),
        Request::FullRowRank(name, low, high) => format!("--class {name}={},{}", Short(low), Short(high)),
        Request::Quadratic(name, m, l) => format!("--class {name}=quadratic:{},{}", Short(m), Short(l)),
        Request::Parameters(method) => {
            let values = method.definition.parameters.iter().zip(method.parameters());
            values.map(|(name, &value)| format!("--set {name}={}", Short(value))).collect::<Vec<_>>().join(" ")
        }
    }
}
