//! The least constant that one layout of a chain proves.

use std::fmt;
use std::sync::Arc;

use pdlyap_kernel::error::{Error, Result, at_most, invalid};
use pdlyap_kernel::exact::{Rational, Row, rational};
use pdlyap_kernel::problem::{Blocks, Schedule};
use pdlyap_kernel::theorem::{Bound, LinkProof, Lyapunov, Multipliers};
use pdlyap_kernel::window::{Chain, Layout, Link};

use super::face::faces;
use super::program::ChainProgram;
use super::rounds::follow;
use super::sizes::sizes;
use crate::search::Monitor;
use crate::search::shared::failure::Failure;

/// How many of the last feasible iterates are kept. An earlier one has more margin for the exact check.
const KEPT: usize = 6;

/// The most memory for the factor of the Newton matrix.
const MEGABYTES: usize = 4096;

/// Why there is no bound.
#[derive(Clone, Debug)]
pub enum NoBound {
    /// A term of the measure may be infinite, in the kernel's words.
    Infinite(String),
    /// The measure of the start can be zero where that of the end is not.
    Uncontrolled,
    /// The runs grow past the range of `f64`.
    Overflow,
    /// The solver found nothing that passes the check.
    Unsolved,
    Stopped,
    /// The window, or its numbers, are past a limit.
    Refused(Error),
}

impl fmt::Display for NoBound {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Infinite(reason) => out.write_str(reason),
            Self::Uncontrolled => out.write_str("the measure of the start does not control that of the end"),
            Self::Overflow => out.write_str("the runs overflow"),
            Self::Unsolved => Failure::Unsolved.fmt(out),
            Self::Stopped => Failure::Stopped.fmt(out),
            Self::Refused(error) => error.fmt(out),
        }
    }
}

impl From<Error> for NoBound {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

/// A constant that is not yet checked.
pub struct UncheckedBound {
    pub chain: Arc<Chain>,
    /// `None` if the measure of the end is zero on every run.
    program: Option<ChainProgram>,
    /// The variables of each link, at some strictly feasible iterates. The best is last.
    iterates: Vec<Vec<Vec<f64>>>,
    /// Whether the constant is the least for its chain, to the solver's tolerance.
    pub is_least: bool,
    /// By how much the worst case seems to outgrow the quadratic problems in each step.
    pub growth: f64,
}

pub fn prepare(chain: &Chain, growth: f64) -> std::result::Result<ChainProgram, NoBound> {
    let faces = faces(chain)
        .map_err(|failure| match failure {
            Failure::Refused(error) => NoBound::Refused(error),
            _ => NoBound::Unsolved,
        })?
        .ok_or(NoBound::Uncontrolled)?;
    let sizes = sizes(chain, &faces, growth).ok_or(NoBound::Overflow)?;
    let program = ChainProgram::new(chain, faces, sizes)?;
    let entries: usize = program.links.iter().map(|link| link.variables.pow(2)).sum();
    at_most("the memory in MiB that the solver needs", (entries * size_of::<f64>()) >> 20, MEGABYTES)?;
    Ok(program)
}

impl UncheckedBound {
    /// `growth` is a guess at [`Self::growth`].
    pub fn new(
        schedule: &Arc<Schedule>,
        layout: Layout,
        growth: f64,
        monitor: &dyn Monitor,
    ) -> std::result::Result<Self, NoBound> {
        let interrupt = || if monitor.is_stopped() { Err(invalid("the search", "was stopped")) } else { Ok(()) };
        let chain = Arc::new(Chain::new(schedule, layout, &interrupt).map_err(|error| match error {
            Error::CertificateRejected { condition, .. } => NoBound::Infinite(condition),
            _ if monitor.is_stopped() => NoBound::Stopped,
            error => NoBound::Refused(error),
        })?);
        let is_zero =
            |link: &Link| link.end.values.is_empty() && link.end.products.iter().all(|(_, left, _)| left.is_zero());
        if chain.links().iter().all(is_zero) {
            return Ok(Self { chain, program: None, iterates: Vec::new(), is_least: true, growth });
        }
        let program = prepare(&chain, growth)?;
        let mut iterates = Vec::<Vec<Vec<f64>>>::new();
        let is_least = follow(&program, schedule.count(), monitor, |iterate| {
            let path = iterate.path;
            if iterates.last().is_none_or(|best| path.objective() < best[0][0]) && path.is_feasible() {
                iterates.drain(..iterates.len().saturating_sub(KEPT - 1));
                iterates.push(iterate.variables());
            }
        });
        let Some(best) = iterates.last() else {
            return Err(if monitor.is_stopped() { NoBound::Stopped } else { NoBound::Unsolved });
        };
        let growth = (growth * (best[0][0] / program.unit).powf(0.5 / schedule.count() as f64)).max(1.0);
        Ok(Self { chain, program: Some(program), iterates, is_least, growth })
    }

    pub fn constant(&self) -> f64 {
        self.iterates.last().map_or(0.0, |variables| variables[0][0])
    }

    /// The best iterate that passes the exact check.
    pub fn check(&self) -> Result<Bound> {
        let check = |constant: Rational, links: Vec<LinkProof>| Bound::check(self.chain.clone(), constant, links);
        let Some(program) = &self.program else {
            return check(Rational::ZERO, self.chain.links().iter().map(all_zero).collect());
        };
        let outcome =
            |variables: &Vec<Vec<f64>>| check(rational(variables[0][0])?, program.proof(&self.chain, variables)?);
        let mut outcomes = self.iterates.iter().rev().map(outcome);
        let first = outcomes.next().expect("an attempt has an iterate");
        first.or_else(|error| outcomes.find(Result::is_ok).unwrap_or(Err(error)))
    }
}

/// The proof of 0 ≥ 0.
fn all_zero(link: &Link) -> LinkProof {
    let window = link.interpolation.window();
    let extent = window.extent();
    LinkProof {
        function: Lyapunov {
            quadratic: Blocks::from_fn(|block| vec![Row::default(); window.memory.coordinates[block]]),
            values: vec![Rational::ZERO; window.memory.points],
        },
        multipliers: Multipliers::new(&link.interpolation, &extent, []),
        flat: Blocks::from_fn(|block| (0..extent.coordinates[block]).map(Row::unit).collect()),
    }
}
