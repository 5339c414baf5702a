//! A rate that one problem of the class attains.

use std::sync::Arc;

use super::{Fate, Growth, LinearProblem, Orbit, Path};
use crate::error::{Result, invalid, require};
use crate::exact::{Budget, Rational, Row};
use crate::method::{Kind, Lfr};
use crate::problem::Model;
use crate::window::{Formulation, Interpolation};

/// The problem of a witness, with its start. Its solution is zero.
#[derive(Clone, Debug)]
pub enum Evidence {
    /// The rate 0 needs none.
    Nothing,
    Quadratic(LinearProblem),
    Orbit(Orbit),
    Path(Path),
    /// For coefficients that change. The model of its witness is the first step.
    Growth(Box<Growth>),
}

/// On one problem of the class, and from one start, the state is not O(rᵏ) for any r below the rate.
pub struct Witness {
    model: Arc<Model>,
    evidence: Evidence,
    rate: Rational,
    fate: Fate,
}

impl Witness {
    /// The window whose coordinates the evidence is written in. No start restricts it.
    pub fn interpolation(model: &Arc<Model>) -> Result<Arc<Interpolation>> {
        model.require_checked()?;
        Interpolation::new(&model.for_map(Lfr { start: None, ..Lfr::clone(model.lfr()) }), Formulation::Standard, 1)
    }

    /// The same for the map from a free state to the prescribed start, if there is one.
    pub fn start_interpolation(model: &Model) -> Result<Option<Arc<Interpolation>>> {
        model.lfr().start_map().map(|map| Interpolation::new(&model.for_map(map), Formulation::Standard, 1)).transpose()
    }

    /// The first state of a quadratic problem: its own, but for the states that have a prescribed start.
    pub fn first_state(model: &Model, problem: &LinearProblem, budget: &mut Budget) -> Result<Row> {
        let Some(start) = Self::start_interpolation(model)? else { return Ok(problem.start.clone()) };
        let rows = problem.iteration(start.window(), budget)?;
        rows.iter().map(|row| row.dot(&problem.start, budget)).collect()
    }

    pub fn trivial(model: &Arc<Model>) -> Self {
        Self { model: model.clone(), evidence: Evidence::Nothing, rate: Rational::ZERO, fate: Fate::Open }
    }

    pub fn check(model: &Arc<Model>, evidence: Evidence, rate: Rational) -> Result<Self> {
        match evidence {
            Evidence::Nothing => {
                require(rate.is_zero(), || "only the rate 0 needs no problem".to_owned()).map(|()| Self::trivial(model))
            }
            Evidence::Quadratic(problem) => Self::quadratic(model, problem, &[rate]),
            Evidence::Orbit(orbit) => Self::orbit(model, orbit, rate),
            Evidence::Path(path) => {
                require(rate.is_one(), || "the rate of a path is 1".to_owned()).and_then(|()| Self::path(model, path))
            }
            Evidence::Growth(_) => Err(invalid("this proof", "is about every step, and one model does not give them")),
        }
    }

    /// Checks the first of `rates` that holds.
    pub fn quadratic(model: &Arc<Model>, problem: LinearProblem, rates: &[Rational]) -> Result<Self> {
        require(rates.iter().all(|rate| *rate >= Rational::ZERO), || "the rate is negative".to_owned())?;
        let budget = &mut Budget::default();
        problem.require_in_class(model, budget)?;
        let start = Self::first_state(model, &problem, budget)?;
        let (rate, fate) = problem.check(Self::interpolation(model)?.window(), &start, rates, budget)?;
        Ok(Self { model: model.clone(), evidence: Evidence::Quadratic(problem), rate, fate })
    }

    pub fn admits_orbits(model: &Model) -> bool {
        model.has_one_map() && model.functions().iter().all(|class| class.kind() != Kind::Set)
    }

    pub fn orbit(model: &Arc<Model>, orbit: Orbit, rate: Rational) -> Result<Self> {
        require(model.lfr().start.is_none(), || "an orbit need not begin at the prescribed start".to_owned())?;
        require(Self::admits_orbits(model), || "an orbit needs one matrix, and no set or quadratic".to_owned())?;
        orbit.check(Self::interpolation(model)?.window(), &rate, &mut Budget::default())?;
        let fate = if rate > Rational::ONE { Fate::NoLimit } else { Fate::Open };
        Ok(Self { model: model.clone(), evidence: Evidence::Orbit(orbit), fate, rate })
    }

    pub fn path(model: &Arc<Model>, path: Path) -> Result<Self> {
        require(model.has_one_map(), || "a path needs one matrix, and no quadratic".to_owned())?;
        let start = Self::start_interpolation(model)?;
        let step = Self::interpolation(model)?;
        path.check(start.as_deref().map(Interpolation::window), step.window(), &mut Budget::default())?;
        Ok(Self { model: model.clone(), evidence: Evidence::Path(path), rate: Rational::ONE, fate: Fate::NoLimit })
    }

    pub fn growth(growth: Growth, rate: Rational) -> Result<Self> {
        growth.check(&rate, &mut Budget::default())?;
        let model = growth.family.model().clone();
        Ok(Self { model, evidence: Evidence::Growth(growth.into()), rate, fate: Fate::NoLimit })
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }

    pub fn evidence(&self) -> &Evidence {
        &self.evidence
    }

    pub fn rate(&self) -> &Rational {
        &self.rate
    }

    pub fn fate(&self) -> Fate {
        self.fate
    }

    /// Whether the run does not tend to a solution.
    pub fn refutes(&self) -> bool {
        self.fate != Fate::Open
    }
}
