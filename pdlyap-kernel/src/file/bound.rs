//! A bound after N steps in a file.

use std::ops::Not;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::measure::Term;
use super::subject::Subject;
use super::table::{Table, read_rows, read_triangle, write_list, write_rows, write_triangle};
use super::text::{Number, Numeral, read_list};
use super::witness::{Axis, Quadratic, read_pair, write_pair};
use crate::error::{Result, at_most, malformed};
use crate::exact::{Budget, Rational, Row};
use crate::method::{Channel, Lfr};
use crate::problem::{Block, Blocks, STEPS, Schedule};
use crate::theorem::{Attainment, BentProblem, Bound, LinkProof, Lyapunov, Multipliers, Run, Theorem, Worst, WorstRun};
use crate::window::{Chain, Layout};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    constant: Number,
    steps: usize,
    measure: Vec<Term>,
    #[serde(default, skip_serializing_if = "Not::not")]
    least: bool,
    relative_to: Vec<Term>,
    /// Each step after the first, unless all are alike.
    later: Vec<Step>,
    lifting: usize,
    probes_each_step: bool,
    links: Vec<Link>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    worst: Option<Interpolated>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    worst_problem: Option<Explicit>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Step {
    /// The next states, and then the queries.
    rows: Table,
    /// Those of the oracles, in turn.
    scalars: Vec<Number>,
}

/// A symmetric or skew matrix is given by its rows up to the diagonal.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Link {
    quadratic: [Table; 4],
    values: Vec<Number>,
    pairs: Vec<Number>,
    symmetric: Table,
    skew: Table,
    flat: [Table; 4],
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Explicit {
    quadratic: Quadratic,
    bends: Vec<Option<[Vec<String>; 2]>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Interpolated {
    lifting: usize,
    tracks: Vec<Track>,
    values: Table,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Track {
    direction: Axis,
    links: Table,
}

impl Step {
    fn write(lfr: &Lfr) -> Self {
        let scalars: Vec<Rational> = lfr.channels.iter().flat_map(|channel| channel.oracle.steps()).collect();
        Self { rows: write_rows(lfr.rows()), scalars: write_list(&scalars) }
    }

    fn read(&self, first: &Lfr, budget: &mut Budget) -> Result<Lfr> {
        let misfit = || malformed("a later step does not have the rows and the scalars of the first");
        let mut next = read_rows(&self.rows, budget)?;
        let mut scalars = read_list(&self.scalars, budget)?.into_iter();
        if next.len() != first.rhs_column() {
            return Err(misfit());
        }
        let channel = |(Channel { label, oracle, .. }, query): (&Channel, Row)| {
            Ok(Channel { label: label.clone(), oracle: oracle.try_map(|_| scalars.next().ok_or_else(misfit))?, query })
        };
        let channels =
            first.channels.iter().zip(next.split_off(first.states.len())).map(channel).collect::<Result<_>>()?;
        scalars.next().map_or_else(|| Ok(Lfr { channels, next, start: None, ..first.clone() }), |_| Err(misfit()))
    }
}

impl Link {
    fn write(LinkProof { function: Lyapunov { quadratic, values }, multipliers, flat }: &LinkProof) -> Self {
        Self {
            quadratic: quadratic.0.each_ref().map(|rows| write_triangle(rows)),
            values: write_list(values),
            pairs: write_list(&multipliers.pairs),
            symmetric: write_triangle(&multipliers.symmetric),
            skew: write_triangle(&multipliers.skew),
            flat: flat.0.each_ref().map(write_rows),
        }
    }

    fn read(&self, budget: &mut Budget) -> Result<LinkProof> {
        Ok(LinkProof {
            function: Lyapunov {
                quadratic: Blocks::try_from_fn(|block: Block| {
                    read_triangle(&self.quadratic[block as usize], 1, budget)
                })?,
                values: read_list(&self.values, budget)?,
            },
            multipliers: Multipliers {
                pairs: read_list(&self.pairs, budget)?,
                symmetric: read_triangle(&self.symmetric, 1, budget)?,
                skew: read_triangle(&self.skew, -1, budget)?,
            },
            flat: Blocks::try_from_fn(|block| read_rows(&self.flat[block as usize], budget))?,
        })
    }
}

impl Interpolated {
    fn write(WorstRun { lifting, tracks, values }: &WorstRun) -> Self {
        let track =
            |(direction, rows): &(_, Vec<Row>)| Track { direction: Axis::write(direction), links: write_rows(rows) };
        Self { lifting: *lifting, tracks: tracks.iter().map(track).collect(), values: write_rows(values) }
    }

    fn read(&self, budget: &mut Budget) -> Result<WorstRun> {
        let track = |track: &Track| Ok((track.direction.read(budget)?, read_rows(&track.links, budget)?));
        let tracks = self.tracks.iter().map(track).collect::<Result<_>>()?;
        Ok(WorstRun { lifting: self.lifting, tracks, values: read_rows(&self.values, budget)? })
    }
}

impl Explicit {
    fn write(BentProblem { inner, bends }: &BentProblem) -> Self {
        Self {
            quadratic: Quadratic::write(inner),
            bends: bends.iter().map(|bend| bend.as_ref().map(write_pair)).collect(),
        }
    }

    fn read(&self, budget: &mut Budget) -> Result<BentProblem> {
        let bends = self.bends.iter().map(|bend| bend.as_ref().map(|bend| read_pair(bend, budget)).transpose());
        Ok(BentProblem { bends: bends.collect::<Result<_>>()?, inner: self.quadratic.read(budget)? })
    }
}

impl File {
    pub fn write(bound: &Bound, worst: Option<&Worst>) -> Self {
        let schedule = bound.chain().schedule();
        let Layout { lifting, probes_each_step } = bound.chain().layout();
        let ([relative_to, measure], least) = Term::write(schedule);
        let (worst, worst_problem) = match worst {
            Some(Worst::Interpolated(attainment)) => (Some(Interpolated::write(attainment.run())), None),
            Some(Worst::Explicit(run)) => (None, Some(Explicit::write(run.problem()))),
            None => (None, None),
        };
        Self {
            constant: Number::of(bound.constant()),
            steps: schedule.count(),
            measure,
            least,
            relative_to,
            later: schedule.steps()[1..].iter().map(|step| Step::write(step.lfr())).collect(),
            lifting,
            probes_each_step,
            links: bound.links().iter().map(Link::write).collect(),
            worst,
            worst_problem,
        }
    }

    pub fn needs_version_4(&self) -> bool {
        let has_own = self.measure.iter().chain(&self.relative_to).any(Term::is_own);
        self.least || has_own || self.worst_problem.is_some()
    }

    pub fn check(self, subject: &Subject, budget: &mut Budget) -> Result<Theorem> {
        at_most("the number of steps", self.later.len().max(self.links.len()), STEPS)?;
        let first = subject.lfr(budget)?;
        let (functions, matrices) = subject.classes()?;
        first.validate()?;
        let later = self.later.iter().map(|step| step.read(&first, budget));
        let lfrs = std::iter::once(Ok(first.clone())).chain(later).collect::<Result<_>>()?;
        let measures = Term::read([self.relative_to, self.measure], self.least, budget)?;
        let schedule = Arc::new(Schedule::new(lfrs, self.steps, &functions, &matrices, measures)?);
        let links = self.links.iter().map(|link| link.read(budget)).collect::<Result<_>>()?;
        let layout = Layout { lifting: self.lifting, probes_each_step: self.probes_each_step };
        let chain = Arc::new(Chain::new(&schedule, layout, &|| Ok(()))?);
        let bound = Bound::check(chain, self.constant.read(budget)?, links)?;
        let worst = match (self.worst, self.worst_problem) {
            (None, None) => None,
            (Some(run), None) => Some(Worst::Interpolated(Attainment::check(&schedule, run.read(budget)?)?.into())),
            (None, Some(problem)) => Some(Worst::Explicit(Run::check(&schedule, problem.read(budget)?)?.into())),
            (Some(_), Some(_)) => return Err(malformed("a bound has either a `worst` or a `worst_problem`")),
        };
        Ok(Theorem::Bound(bound.into(), worst))
    }
}
