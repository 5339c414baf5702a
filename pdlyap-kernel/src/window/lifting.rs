//! The lifted window: ℓ steps of the method from a free state, in deviations from the fixed point.
//!
//! Every vector of those steps is an exact linear combination of coordinates. The coordinates are the
//! first state and, for each call, its *excess*: the part of the answer that the class leaves open.
//! For f in F(m, L) with subgradient g at the point x, that is g − m·x; for Σ ⪰ low·I applied to v, it is
//! Σv − low·v; for a further matrix it is the whole product. An answer that earlier ones determine gets no coordinate, and neither does m = L or
//! low = high: otherwise the multipliers would have to grow without bound.

use std::sync::Arc;

use super::{Coordinate, Part, Product, Site, Vector};
use crate::error::{Error, Result, at_most, require};
use crate::exact::{Budget, Rational, Row};
use crate::method::{Law, Side, Space};
use crate::problem::{Block, Blocks, Model, Shape};

/// The largest ℓ, and that for a method with at most two channels.
pub const LIFTING: usize = 16;
const SMALL_LIFTING: usize = 64;

/// Which Lyapunov functions are searched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Formulation {
    /// A and Aᵀ are both channels of Σ, and V may hold function values. It is the tighter one.
    #[default]
    Standard,
    /// Theorem 1 of Van Scoy, Simpson-Porco and Lessard (CDC 2023), with the corrections in the
    /// manual: channels of Σ², and a purely quadratic V.
    Cdc2023,
}

/// How a window departs from ℓ whole steps. Either needs ℓ ≥ 2 and the standard formulation, and they do not go together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Extras {
    /// The last step ends after this many calls, and so does the last step on which V depends.
    pub last_calls: Option<usize>,
    /// Combinations of the LFR's columns, each of which gets a preimage.
    pub preimages: Vec<Row>,
}

/// The least and the greatest eigenvalue that a symmetric map may have.
#[derive(Clone, Debug)]
pub struct SpectrumBounds {
    pub low: Rational,
    pub high: Rational,
}

/// A point at which a function was evaluated.
#[derive(Clone, Debug)]
pub struct Point {
    pub function: usize,
    pub site: Site,
    pub position: Vector,
    pub excess: Vector,
    pub knowledge: Knowledge,
}

/// What a window knows of a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Knowledge {
    /// Its position and its excess.
    Pair,
    /// Only a measure looks there, and the function may have no subgradient. The excess stands in no inequality.
    Position,
    /// Only that its E is not negative. That is a rough gap, which [premises](super::Interpolation::premises) may bound.
    Gap,
    /// The same for the least value of a measure. It belongs to no term.
    Least,
}

impl Point {
    /// One that has no vectors.
    pub fn scalar(function: usize, site: Site, knowledge: Knowledge) -> Self {
        Self { function, site, position: Vector::default(), excess: Vector::default(), knowledge }
    }

    pub fn has_slope(&self) -> bool {
        self.knowledge == Knowledge::Pair
    }

    /// Whether it is a point of this term, to which the rules of the class apply.
    pub fn is_of(&self, function: usize) -> bool {
        self.function == function && matches!(self.knowledge, Knowledge::Pair | Knowledge::Position)
    }
}

/// What one call recorded.
#[derive(Clone, Debug, Default)]
pub struct Call {
    pub site: Site,
    /// The term that it calls. A product has none, and nor has a call that is left out.
    pub function: Option<usize>,
    pub query: Vector,
    pub answer: Vector,
    /// Where its function was evaluated.
    pub position: Vector,
    /// By `Part`.
    pub excess: [Vector; 3],
    /// `None` stands for the solution, and for any point of a function with m = L.
    pub point: Option<usize>,
}

impl Call {
    pub fn function_excess(&self) -> &Vector {
        &self.excess[Part::Function as usize]
    }

    /// The argument of a rough gap at its pair. For a slope, m is then zero.
    pub fn argument(&self, side: Side) -> &Vector {
        if side == Side::Point { &self.position } else { self.function_excess() }
    }
}

/// How much of the window some first steps fill. Each list grows in the order of the steps.
#[derive(Clone, Debug, Default)]
pub struct Extent {
    pub coordinates: Blocks<usize>,
    pub points: usize,
    pub products: usize,
}

#[derive(Debug)]
pub struct Window {
    pub model: Arc<Model>,
    pub formulation: Formulation,
    pub lifting: usize,
    pub extras: Extras,
    /// The bounds on Σ, or on Σ² in the paper's formulation.
    pub spectrum: SpectrumBounds,
    pub coordinates: Blocks<Vec<Coordinate>>,
    pub points: Vec<Point>,
    pub products: Vec<Product>,
    /// The first ℓ − 1 steps, on which V depends.
    pub memory: Extent,
    /// The state at each step, and after the last if that is whole.
    pub trajectory: Vec<Vec<Vector>>,
    /// Those of each map in turn. The maps of a lifted window are its steps, and each has a call for every channel.
    pub calls: Vec<Vec<Call>>,
    /// Each preimage, one step later.
    pub later_preimages: Vec<Row>,
}

impl Window {
    /// All ℓ steps.
    pub fn extent(&self) -> Extent {
        Extent {
            coordinates: Blocks::from_fn(|block| self.coordinates[block].len()),
            points: self.points.len(),
            products: self.products.len(),
        }
    }

    /// The coordinates on which V depends.
    pub fn remembered(&self, block: Block) -> &[Coordinate] {
        &self.coordinates[block][..self.memory.coordinates[block]]
    }

    /// The axes among those of V that the state does not bound.
    pub fn minimisers(&self, block: Block) -> Vec<Row> {
        let axes = self.remembered(block).iter().enumerate();
        axes.filter(|(_, coordinate)| matches!(coordinate, Coordinate::Minimiser(_)))
            .map(|(axis, _)| Row::unit(axis))
            .collect()
    }

    /// Whether a vector of `space` is kept as ν = −ΣUᵀy.
    pub fn absorbs(&self, space: Space) -> bool {
        space == Space::Dual && self.formulation == Formulation::Cdc2023
    }

    /// The coordinates of the state, which come first.
    pub fn states(&self, block: Block) -> &[Coordinate] {
        let all = &self.coordinates[block];
        &all[..all.partition_point(|coordinate| matches!(coordinate, Coordinate::State(_)))]
    }

    pub fn call(&self, site: Site) -> &Call {
        &self.calls[site.step][site.channel]
    }

    /// The calls of one term in the first step.
    pub fn first_calls(&self, function: usize) -> Vec<&Call> {
        self.calls[0].iter().filter(|call| call.function == Some(function)).collect()
    }

    /// What the first step adds to each state.
    pub fn first_moves(&self, budget: &mut Budget) -> Result<Vec<Vector>> {
        self.trajectory[1].iter().zip(&self.trajectory[0]).map(|(next, now)| next.minus(now, budget)).collect()
    }

    /// What vanishes if the first step is at a fixed point: the step, the differences between the calls of each term, and each noise
    /// with its query. So does every normal, if the solution is taken with none.
    pub fn fixed_point_residuals(&self, budget: &mut Budget) -> Result<Vec<Vector>> {
        let mut residuals = self.first_moves(budget)?;
        let at_solution = Call::default();
        for (function, class) in self.model.functions().iter().enumerate() {
            let mut calls = self.first_calls(function);
            if self.model.lfr().is_feasibility {
                residuals.extend(calls.iter().map(|call| call.function_excess().clone()));
            }
            if !class.kind().in_problem {
                calls.push(&at_solution);
            }
            for pair in calls.windows(2) {
                residuals.push(pair[0].position.minus(&pair[1].position, budget)?);
                residuals.push(pair[0].function_excess().minus(pair[1].function_excess(), budget)?);
            }
        }
        Ok(residuals)
    }

    /// Whether a point has a Bregman distance. That of an operator or a noise counts as zero, as does a set's with no normal at the solution.
    pub fn has_value(&self, point: usize) -> bool {
        let Point { function, knowledge, .. } = self.points[point];
        knowledge == Knowledge::Least
            || self.model.functions()[function].kind().has_values && !self.model.lfr().is_feasibility
    }

    /// The point whose E is the least value of a measure, if there is one.
    pub fn least(&self) -> Option<usize> {
        self.points.iter().position(|point| point.knowledge == Knowledge::Least)
    }

    /// The number of coordinates, over all blocks.
    pub fn size(&self) -> usize {
        self.coordinates.0.iter().map(Vec::len).sum()
    }

    /// The position of point i has the index 2i, and its excess 2i + 1.
    pub fn point_vector(&self, index: usize) -> &Vector {
        let point = &self.points[index / 2];
        [&point.position, &point.excess][index % 2]
    }

    pub fn require_standard(&self) -> Result<()> {
        require(self.formulation == Formulation::Standard, || "this claim needs the standard formulation".to_owned())
    }

    pub fn site_label(&self, site: Site, part: Part) -> String {
        let lfr = self.model.lfr();
        let channel = &lfr.channels[site.channel];
        let matrices: Vec<&str> = lfr.matrices.iter().map(|matrix| matrix.name.as_str()).collect();
        let step = if site.step == 0 { "k".to_owned() } else { format!("k+{}", site.step) };
        let within = match (channel.oracle.law(), part) {
            (Law::Coupled { .. }, Part::Matrix) => "A in ",
            (Law::Coupled { .. }, Part::Transpose) => "Aᵀ in ",
            _ => "",
        };
        format!("{within}{} @{step}", lfr.language.quote(&channel.label, &matrices))
    }

    pub fn point_label(&self, point: Option<usize>) -> String {
        match point.map(|point| &self.points[point]) {
            None => "solution".to_owned(),
            Some(Point { knowledge: Knowledge::Least, .. }) => "the least value".to_owned(),
            Some(point) => self.site_label(point.site, Part::Function),
        }
    }

    /// The values, one step later, of the coordinates on which V depends.
    pub fn shifted(&self, block: Block) -> Vec<&Row> {
        let later = |coordinate: &Coordinate| match *coordinate {
            Coordinate::State(index) => &self.trajectory[1][index][block],
            Coordinate::Excess(site, part) => &self.calls[site.step + 1][site.channel].excess[part as usize][block],
            Coordinate::Minimiser(site) => &self.calls[site.step + 1][site.channel].position[block],
            Coordinate::Preimage(index) => &self.later_preimages[index],
        };
        self.remembered(block).iter().map(later).collect()
    }

    /// The point that the same call visits one step later, unless that is the solution.
    pub fn shifted_point(&self, point: usize) -> Option<usize> {
        let site = self.points[point].site;
        self.calls[site.step + 1][site.channel].point
    }
}

/// Refuses settings that do not apply to the model.
pub fn admit(model: &Model, formulation: Formulation, lifting: Option<usize>) -> Result<()> {
    if lifting == Some(0) {
        return Err(Error::ZeroLifting);
    }
    at_most(
        "the lifting ℓ",
        lifting.unwrap_or(1),
        if model.lfr().channels.len() <= 2 { SMALL_LIFTING } else { LIFTING },
    )?;
    if formulation == Formulation::Cdc2023 {
        model.lfr().require_paper_form()?;
        if !model.has_one_map() {
            return Err(Error::NoPaperForm { obstacle: "a class of quadratics".to_owned() });
        }
        if matches!(model.shape(), Some(Shape::Tall | Shape::Any)) {
            return Err(Error::NoPaperForm { obstacle: "a matrix without full row rank".to_owned() });
        }
    }
    Ok(())
}
