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
pub enum Setting<'a> {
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
    pub(crate) fn spell(self, setting: Setting<'_>) -> String {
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

fn in_rust(setting: Setting<'_>) -> String {
    match setting {
        Setting::Thorough => "`.thorough()`".to_owned(),
        Setting::Lifting(lifting) => format!("`.lifting({lifting})`"),
        Setting::Witness => "`witness()`".to_owned(),
        Setting::RelativeTo => "`.relative_to(measure)`".to_owned(),
        Setting::Parameters(method) => method.label(),
        Setting::FullRowRank(_, low, high) => format!("`MatrixClass::new({low:?}, {high:?})`"),
        Setting::Quadratic(name, m, f64::INFINITY) => {
            format!("`FunctionClass::quadratic({m:?}, f64::INFINITY)` for `{name}`")
        }
        Setting::Quadratic(name, m, l) => format!("`FunctionClass::quadratic({m:?}, {l:?})` for `{name}`"),
    }
}

fn in_python(setting: Setting<'_>) -> String {
    match setting {
        Setting::Witness => "`.witness`".to_owned(),
        Setting::FullRowRank(name, low, high) => format!("`{name}=pd.MatrixClass({low:?}, {high:?})`"),
        Setting::Quadratic(name, m, f64::INFINITY) => format!("`{name}=pd.FunctionClass.quadratic({m:?}, math.inf)`"),
        Setting::Quadratic(name, m, l) => format!("`{name}=pd.FunctionClass.quadratic({m:?}, {l:?})`"),
        Setting::Thorough | Setting::Lifting(_) | Setting::RelativeTo | Setting::Parameters(_) => in_rust(setting),
    }
}

fn in_options(setting: Setting<'_>) -> String {
    match setting {
        Setting::Thorough => "--thorough".to_owned(),
        Setting::Lifting(lifting) => format!("--lifting {lifting}"),
        Setting::Witness => "--witness FILE".to_owned(),
        Setting::RelativeTo => "--relative-to".to_owned(),
        Setting::FullRowRank(name, low, high) => format!("--class {name}={},{}", Short(low), Short(high)),
        Setting::Quadratic(name, m, l) => format!("--class {name}=quadratic:{},{}", Short(m), Short(l)),
        Setting::Parameters(method) => {
            let values = method.definition.parameters.iter().zip(method.parameters());
            values.map(|(name, &value)| format!("--set {name}={}", Short(value))).collect::<Vec<_>>().join(" ")
        }
    }
}
