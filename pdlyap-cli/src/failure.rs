//! The ways in which the command fails, and their exit codes.

use std::io::Write;

use pdlyap::__private::frontend::Dialect;

const REJECTED: u8 = 1;
/// The same as clap's, for a mistake on the command line.
pub const BAD_INPUT: u8 = 2;
const STALE: u8 = 3;

#[derive(Debug)]
pub enum Failure {
    /// Bad input, or a file that cannot be written.
    Input(String),
    /// A mistake in the source, already drawn under its line.
    Source(String),
    /// A proof that does not prove its claim, or is about something else.
    Rejected(String),
    /// There was nothing to write, and the name of the output has an earlier file.
    Stale(String),
}

pub type Result<T> = std::result::Result<T, Failure>;

pub fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Failure::Input(message.into()))
}

/// As in "`alpha`, `beta`".
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if names.is_empty() { "none".to_owned() } else { names.join(", ") }
}

impl From<pdlyap::Error> for Failure {
    fn from(error: pdlyap::Error) -> Self {
        Self::Input(Dialect::Command.explain(&error))
    }
}

impl Failure {
    /// Prints it, and gives the exit code.
    pub fn report(self) -> u8 {
        let (text, code) = match self {
            Self::Input(message) => (format!("error: {message}"), BAD_INPUT),
            Self::Source(drawing) => (drawing, BAD_INPUT),
            Self::Rejected(message) => (format!("rejected: {message}"), REJECTED),
            Self::Stale(message) => (message, STALE),
        };
        // There is nowhere to report that this failed.
        let _ = writeln!(anstream::stderr(), "{text}");
        code
    }
}
