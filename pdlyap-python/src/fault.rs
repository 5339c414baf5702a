//! The library's errors as one exception, which the Python code gives its type.

use std::any::Any;

use pdlyap::__private::frontend::Dialect;
use pdlyap::Error;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(
    _native,
    Fault,
    PyException,
    "Its arguments are the kind of error and the message, or else \"system\", the number of the error and the path."
);

/// An exception that `?` makes from either side's error.
pub struct Raised(pub PyErr);

pub type Result<T> = std::result::Result<T, Raised>;

pub fn fault(kind: &'static str, message: impl ToString) -> Raised {
    Raised(Fault::new_err((kind, message.to_string())))
}

pub fn panicked(panic: &(dyn Any + Send)) -> Raised {
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    fault("internal", message.unwrap_or("a computation failed"))
}

fn kind(error: &Error) -> &'static str {
    match error {
        Error::AtStep { cause, .. } => kind(cause),
        Error::WrongFixedPoint { .. } => "fixed point",
        Error::Io { .. } => "file",
        Error::Diverged { .. } => "diverged",
        Error::MalformedCertificate { .. } | Error::CertificateVersion { .. } | Error::CertificateRejected { .. } => {
            "certificate"
        }
        _ => "input",
    }
}

impl From<Error> for Raised {
    fn from(error: Error) -> Self {
        match error {
            Error::Io { path, code: Some(code), .. } => Self(Fault::new_err(("system", code, path.into_os_string()))),
            error => fault(kind(&error), Dialect::Python.explain(&error)),
        }
    }
}

impl From<std::io::Error> for Raised {
    fn from(error: std::io::Error) -> Self {
        Self(error.into())
    }
}

impl From<PyErr> for Raised {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Raised> for PyErr {
    fn from(Raised(error): Raised) -> Self {
        error
    }
}
