//! What can be wrong with the input. A method that does not converge is not an error.

use std::path::{Path, PathBuf};

use crate::decimal::Short;

/// Bad input, with the value that is at fault.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter, constant or scalar expression is NaN or infinite.
    #[error("`{name}` = {} is not a finite number", Short(*value))]
    #[non_exhaustive]
    NotFinite { name: String, value: f64 },

    /// The equations divide by zero at these parameters.
    #[error("division by zero: `{divisor}` is 0 in {method}")]
    #[non_exhaustive]
    DivisionByZero { divisor: String, method: String },

    /// The step of a `prox` or `argmin` is zero or negative.
    #[error("the step of `{call}` is {}, and must be positive", Short(*step))]
    #[non_exhaustive]
    StepNotPositive { call: String, step: f64 },

    /// The bounds of a `FunctionClass` describe no function.
    #[error("{}", function_class_fault(*strong_convexity, *smoothness))]
    #[non_exhaustive]
    InvalidFunctionClass { strong_convexity: f64, smoothness: f64 },

    /// The bounds of a `MatrixClass` describe no matrix.
    #[error("{}", matrix_class_fault(*low, *high))]
    #[non_exhaustive]
    InvalidMatrixClass { low: f64, high: f64 },

    /// The lifting is zero.
    #[error("lifting ℓ = 0 is no window at all; use 1 or more, or leave it unset")]
    ZeroLifting,

    /// The problem is past one of the limits in the manual.
    #[error("too large: {what} is {size}, and the limit is {limit}")]
    #[non_exhaustive]
    TooLarge { what: &'static str, size: usize, limit: usize },

    /// The method takes the gradient of a function whose class has L = ∞.
    #[error(
        "`{call}` needs a smooth function or a Lipschitz operator, but the class of `{function}` has L = inf; give a finite L or use `prox` or `resolvent`"
    )]
    #[non_exhaustive]
    NotSmooth { function: String, call: String },

    /// An `argmin` has no unique answer on some problem of the class.
    #[error(
        "`{call}` has no unique minimiser when `{function}` has m = 0 and A has a null space, and the method depends on the choice; \
         use the minimiser only in products with A, or give m > 0, or a square or tall class"
    )]
    #[non_exhaustive]
    ArgminNotUnique { function: String, call: String },

    /// The method has no fixed point at the solution, so a rate would be about another problem.
    #[error("the method's fixed point is not the solution of {problem}: {symptom}{remark}")]
    #[non_exhaustive]
    WrongFixedPoint { problem: String, symptom: String, remark: String },

    /// The paper's coordinates, and so its theorem, do not cover this method or class.
    #[error(
        "the (p, q, ν) form of Van Scoy, Simpson-Porco and Lessard does not cover {obstacle}; use the default formulation"
    )]
    #[non_exhaustive]
    NoPaperForm { obstacle: String },

    /// Two sizes that must agree do not.
    #[error("{what} has size {found}, but {because} calls for {expected}")]
    #[non_exhaustive]
    Dimension { what: String, found: usize, because: String, expected: usize },

    /// A `Term` lacks something that is asked of it.
    #[error("the term `{function}` has no {oracle}; add one with `Term::with_{oracle}`")]
    #[non_exhaustive]
    MissingOracle { function: String, oracle: &'static str },

    /// A run left the finite numbers.
    #[error(
        "the state is not finite after {iteration} iterations: the method diverges here, or an oracle returned NaN"
    )]
    #[non_exhaustive]
    Diverged { iteration: usize },

    /// A matrix, bound, range, axis or tolerance cannot be used.
    #[error("{what} {fault}")]
    #[non_exhaustive]
    InvalidInput { what: String, fault: String },

    /// A method whose coefficients change has this fault after some steps.
    #[error("after {done} step{}, {cause}", if *done == 1 { "" } else { "s" })]
    #[non_exhaustive]
    AtStep { done: usize, cause: Box<Error> },

    /// A file is not a well-formed certificate.
    #[error("not a valid certificate: {fault}")]
    #[non_exhaustive]
    MalformedCertificate { fault: String },

    /// A certificate has a format version that this release does not know.
    #[error(
        "the certificate has format version {found}, and this release reads those up to {supported}; use a release that knows it"
    )]
    #[non_exhaustive]
    CertificateVersion { found: u64, supported: u32 },

    /// A certificate is well formed, but does not prove its claim.
    #[error("the certificate does not prove its claim: {condition}")]
    #[non_exhaustive]
    CertificateRejected { condition: String },

    /// A file could not be read or written.
    #[error("{}: {message}", path.display())]
    #[non_exhaustive]
    Io { path: PathBuf, kind: std::io::ErrorKind, code: Option<i32>, message: String },
}

pub fn invalid(what: impl Into<String>, fault: impl Into<String>) -> Error {
    Error::InvalidInput { what: what.into(), fault: fault.into() }
}

pub fn malformed(fault: impl ToString) -> Error {
    Error::MalformedCertificate { fault: fault.to_string() }
}

pub fn io(path: &Path, error: &std::io::Error) -> Error {
    Error::Io { path: path.to_owned(), kind: error.kind(), code: error.raw_os_error(), message: error.to_string() }
}

pub fn missing_oracle(function: &str, oracle: &'static str) -> Error {
    Error::MissingOracle { function: function.to_owned(), oracle }
}

/// Adds a sentence to the error of a wrong fixed point.
pub fn with_remark(mut error: Error, sentence: impl FnOnce() -> Option<String>) -> Error {
    if let Error::WrongFixedPoint { remark, .. } = &mut error {
        remark.extend(sentence().map(|text| format!(". {text}")));
    }
    error
}

/// An error of the step that follows `done` others. One of the first step stays as it is.
pub fn at_step(done: usize, cause: Error) -> Error {
    if done == 0 { cause } else { Error::AtStep { done, cause: Box::new(cause) } }
}

pub fn diverged(iteration: usize) -> Error {
    Error::Diverged { iteration }
}

/// Rejects a proof, with the condition that fails, unless it holds.
pub fn require(holds: bool, condition: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::CertificateRejected { condition: condition() }) }
}

pub type Result<T> = std::result::Result<T, Error>;

pub fn at_most(what: &'static str, size: usize, limit: usize) -> Result<()> {
    if size <= limit { Ok(()) } else { Err(Error::TooLarge { what, size, limit }) }
}

pub fn same_size(what: impl ToString, found: usize, because: impl ToString, expected: usize) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    Err(Error::Dimension { what: what.to_string(), found, because: because.to_string(), expected })
}

/// Refuses the first of `values` that is NaN or infinite.
pub fn all_finite<'a>(name: &str, values: impl IntoIterator<Item = &'a f64>) -> Result<()> {
    match values.into_iter().enumerate().find(|(_, value)| !value.is_finite()) {
        Some((index, &value)) => Err(Error::NotFinite { name: format!("{name}[{index}]"), value }),
        None => Ok(()),
    }
}

fn function_class_fault(m: f64, l: f64) -> String {
    match (Short(m), Short(l)) {
        (shown, _) if !m.is_finite() => format!("strong convexity m = {shown} must be finite"),
        (_, shown) if l.is_nan() => format!("smoothness L = {shown} must be a number, or infinity for no bound"),
        (_, shown) if m <= l => format!("smoothness L = {shown} must be at least 0"),
        (m, l) => format!("strong convexity m = {m} exceeds smoothness L = {l}; give m first"),
    }
}

fn matrix_class_fault(low: f64, high: f64) -> String {
    if let Some(bad) = [low, high].into_iter().find(|bound| !(bound.is_finite() && *bound >= 0.0)) {
        format!("the singular value bound {} must be finite and not negative", Short(bad))
    } else if low > high {
        format!("the least singular value {} exceeds the greatest, {}; give the least first", Short(low), Short(high))
    } else {
        "a least singular value of 0 does not give full rank; use `MatrixClass::bounded`".to_owned()
    }
}
