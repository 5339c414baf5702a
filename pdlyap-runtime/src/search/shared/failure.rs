//! Why an LMI gave no proof.

use std::fmt;

use pdlyap_kernel::error::Error;

use super::progress::{Monitor, Stop};

#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    /// To the solver's accuracy, no proof has this shape.
    Infeasible,
    /// The margin stayed at zero, so that no solution could be rounded.
    NoMargin,
    /// The solver gave no numbers.
    Unsolved,
    /// It was not tried, for the time that it would take.
    TooCostly,
    Stopped,
    /// The solver's numbers failed the exact check.
    Rejected(String),
    /// The window, or its exact numbers, are past a limit.
    Refused(Error),
}

impl Failure {
    pub fn unsolved(stop: &Stop) -> Self {
        if stop.is_stopped() { Self::Stopped } else { Self::Unsolved }
    }

    /// Whether a proof may well exist, so that a report must not just say that none was found.
    pub fn hides_a_proof(&self) -> bool {
        matches!(self, Self::Rejected(_) | Self::Refused(_) | Self::Unsolved)
    }

    /// Keeps the one of two failures that a report should give.
    pub fn update(&mut self, later: Self) {
        if later.hides_a_proof() || !self.hides_a_proof() {
            *self = later;
        }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::CertificateRejected { condition, .. } => Self::Rejected(condition),
            error => Self::Refused(error),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Infeasible => out.write_str("the LMI has no solution"),
            Self::NoMargin => out.write_str("the LMI has no margin, so a solution cannot be made exact"),
            Self::Unsolved => out.write_str("the solver failed on the LMI"),
            Self::TooCostly => out.write_str("the LMI would take too long"),
            Self::Stopped => out.write_str("the search was stopped"),
            Self::Rejected(condition) => write!(out, "the exact check refused what the solver found: {condition}"),
            Self::Refused(error) => error.fmt(out),
        }
    }
}

/// Logs what became of one attempt, and passes that on.
pub fn traced<T>(attempt: fmt::Arguments<'_>, outcome: Result<T, Failure>) -> Result<T, Failure> {
    match &outcome {
        Ok(_) => log::info!("{attempt}: proved"),
        Err(failure) => log::info!("{attempt}: {failure}"),
    }
    outcome
}

/// The first success of some attempts, or else the failure of the last.
pub fn first_success<T>(attempts: impl Iterator<Item = Result<T, Failure>>) -> Result<T, Failure> {
    let mut outcome = Err(Failure::Infeasible);
    for attempt in attempts {
        outcome = attempt;
        if outcome.is_ok() {
            break;
        }
    }
    outcome
}
