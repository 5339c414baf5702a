//! A bound after N steps in a file.

use std::ops::Not;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::measure::Term;
use super::subject::Subject;
use super::table::{Table, read_rows, read_triangle, write_list, write_rows, write_triangle};
use super::text::{Number, Numeral, read_list};
use super::witness::Axis;
use crate::error::{Result, at_most, malformed};
use crate::exact::{Budget, Rational, Row};
use crate::method::{Channel, Lfr};
use crate::problem::{Block, Blocks, STEPS, Schedule};
use crate::theorem::{Attainment, Bound, LinkProof, Lyapunov, Multipliers, Theorem, WorstRun};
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
    worst: Option<Worst>,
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
struct Worst {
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

impl File {
    pub fn write(bound: &Bound, worst: Option<&Attainment>) -> Self {
        let schedule = bound.chain().schedule();
        let Layout { lifting, probes_each_step } = bound.chain().layout();
        let ([relative_to, measure], least) = Term::write(schedule);
        let worst = worst.map(Attainment::run).map(|WorstRun { lifting, tracks, values }| Worst {
            lifting: *lifting,
            tracks: tracks
                .iter()
                .map(|(direction, rows)| Track { direction: Axis::write(direction), links: write_rows(rows) })
                .collect(),
            values: write_rows(values),
        });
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
        }
    }

    pub fn needs_version_4(&self) -> bool {
        self.least || self.measure.iter().chain(&self.relative_to).any(Term::is_own)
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
        let worst = self.worst.map(|Worst { lifting, tracks, values }| {
            let track = |track: &Track| Ok((track.direction.read(budget)?, read_rows(&track.links, budget)?));
            let tracks = tracks.iter().map(track).collect::<Result<_>>()?;
            Attainment::check(&schedule, WorstRun { lifting, tracks, values: read_rows(&values, budget)? })
                .map(Arc::new)
        });
        Ok(Theorem::Bound(bound.into(), worst.transpose()?))
    }
}
