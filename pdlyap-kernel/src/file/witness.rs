//! A witness in a file.

use serde::{Deserialize, Serialize};

use super::family::Family;
use super::subject::Subject;
use super::text::{Numeral, read_list, write_row};
use crate::error::Result;
use crate::exact::{Budget, Row};
use crate::problem::Block;
use crate::theorem::{Direction, Evidence, Growth, LinearProblem, Mode, Orbit, Path, Track, Witness};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    rate: String,
    problem: Problem,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Problem {
    None,
    Quadratic(Quadratic),
    Orbit {
        modes: Vec<Plane>,
        values: Vec<String>,
    },
    Path {
        lead: usize,
        tracks: Vec<Line>,
        values: Vec<Vec<String>>,
    },
    Growth {
        family: Box<Family>,
        quadratic: Quadratic,
        form: Vec<Vec<String>>,
        first: usize,
        factor: String,
        later: String,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Quadratic {
    directions: Vec<Axis>,
    graphs: Vec<Vec<[Vec<String>; 2]>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    matrices: Vec<Vec<Vec<String>>>,
    start: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    cycle: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Line {
    direction: Axis,
    steps: Vec<Vec<String>>,
    drifts: Vec<Vec<String>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Plane {
    direction: Axis,
    turn: [String; 2],
    coordinates: [Vec<String>; 2],
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Axis {
    block: Block,
    singular_value: String,
}

impl Axis {
    pub fn write(direction: &Direction) -> Self {
        Self { block: direction.block, singular_value: direction.singular_value.to_string() }
    }

    pub fn read(&self, budget: &mut Budget) -> Result<Direction> {
        Ok(Direction { block: self.block, singular_value: self.singular_value.read(budget)? })
    }
}

pub fn read_pair([first, second]: &[Vec<String>; 2], budget: &mut Budget) -> Result<[Row; 2]> {
    Ok([Row::new(read_list(first, budget)?), Row::new(read_list(second, budget)?)])
}

pub fn write_pair(pair: &[Row; 2]) -> [Vec<String>; 2] {
    pair.each_ref().map(|row| write_row(row, pair[0].len().max(pair[1].len())))
}

fn read_rows(rows: &[Vec<String>], budget: &mut Budget) -> Result<Vec<Row>> {
    rows.iter().map(|row| read_list(row, budget).map(Row::new)).collect()
}

fn write_rows(rows: &[Row]) -> Vec<Vec<String>> {
    rows.iter().map(|row| write_row(row, row.len())).collect()
}

impl Quadratic {
    pub fn write(LinearProblem { directions, graphs, matrices, start, cycle }: &LinearProblem) -> Self {
        Self {
            matrices: matrices.iter().map(|rows| write_rows(rows)).collect(),
            directions: directions.iter().map(Axis::write).collect(),
            graphs: graphs.iter().map(|graph| graph.iter().map(write_pair).collect()).collect(),
            start: write_row(start, start.len()),
            cycle: cycle.iter().map(ToString::to_string).collect(),
        }
    }

    pub fn read(&self, budget: &mut Budget) -> Result<LinearProblem> {
        let mut graph = |graph: &Vec<_>| graph.iter().map(|pair| read_pair(pair, budget)).collect();
        Ok(LinearProblem {
            graphs: self.graphs.iter().map(&mut graph).collect::<Result<_>>()?,
            directions: self.directions.iter().map(|axis| axis.read(budget)).collect::<Result<_>>()?,
            matrices: self.matrices.iter().map(|rows| read_rows(rows, budget)).collect::<Result<_>>()?,
            start: Row::new(read_list(&self.start, budget)?),
            cycle: read_list(&self.cycle, budget)?,
        })
    }
}

impl File {
    pub fn is_growth(&self) -> bool {
        matches!(self.problem, Problem::Growth { .. })
    }

    pub fn is_path(&self) -> bool {
        matches!(self.problem, Problem::Path { .. })
    }

    pub fn write(witness: &Witness) -> Self {
        let problem = match witness.evidence() {
            Evidence::Nothing => Problem::None,
            Evidence::Quadratic(problem) => Problem::Quadratic(Quadratic::write(problem)),
            Evidence::Growth(growth) => Problem::Growth {
                family: Family::write(&growth.family).into(),
                quadratic: Quadratic::write(&growth.problem),
                form: write_rows(&growth.form),
                first: growth.first,
                factor: growth.factor.to_string(),
                later: growth.later.to_string(),
            },
            Evidence::Orbit(Orbit { modes, values }) => {
                let plane = |Mode { direction, turn, coordinates }: &Mode| Plane {
                    direction: Axis::write(direction),
                    turn: turn.each_ref().map(ToString::to_string),
                    coordinates: write_pair(coordinates),
                };
                Problem::Orbit {
                    modes: modes.iter().map(plane).collect(),
                    values: values.iter().map(ToString::to_string).collect(),
                }
            }
            Evidence::Path(Path { lead, tracks, values }) => {
                let line = |Track { direction, steps, drifts }: &Track| Line {
                    direction: Axis::write(direction),
                    steps: write_rows(steps),
                    drifts: write_rows(drifts),
                };
                Problem::Path { lead: *lead, tracks: tracks.iter().map(line).collect(), values: write_rows(values) }
            }
        };
        Self { rate: witness.rate().to_string(), problem }
    }

    pub fn check(self, subject: &Subject, budget: &mut Budget) -> Result<Witness> {
        let rate = self.rate.read(budget)?;
        let evidence = match self.problem {
            Problem::None => Evidence::Nothing,
            Problem::Quadratic(problem) => Evidence::Quadratic(problem.read(budget)?),
            Problem::Growth { family, quadratic, form, first, factor, later } => {
                let growth = Growth {
                    family: family.read(subject, budget)?,
                    problem: quadratic.read(budget)?,
                    form: read_rows(&form, budget)?,
                    first,
                    factor: factor.read(budget)?,
                    later: later.read(budget)?,
                };
                return Witness::growth(growth, rate);
            }
            Problem::Orbit { modes, values } => {
                let values = read_list(&values, budget)?;
                let mode = |Plane { direction, turn, coordinates }: &Plane| {
                    let turn = [turn[0].read(budget)?, turn[1].read(budget)?];
                    Ok(Mode { direction: direction.read(budget)?, turn, coordinates: read_pair(coordinates, budget)? })
                };
                Evidence::Orbit(Orbit { modes: modes.iter().map(mode).collect::<Result<_>>()?, values })
            }
            Problem::Path { lead, tracks, values } => {
                let values = read_rows(&values, budget)?;
                let track = |Line { direction, steps, drifts }: &Line| {
                    let direction = direction.read(budget)?;
                    Ok(Track { direction, steps: read_rows(steps, budget)?, drifts: read_rows(drifts, budget)? })
                };
                Evidence::Path(Path { lead, tracks: tracks.iter().map(track).collect::<Result<_>>()?, values })
            }
        };
        Witness::check(&subject.read(budget)?, evidence, rate)
    }
}
