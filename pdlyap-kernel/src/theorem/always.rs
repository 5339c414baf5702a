//! A bound for every number of steps.
//!
//! Vₖ is a form in the state after k steps and in the calls of the next ℓ − 1, with coefficients that are polynomials in k. The
//! three demands are, for every real k ≥ 0,
//!
//! ```text
//! c·(the measure of the start) ≥ V₀,      Vₖ ≥ Vₖ₊₁,      Vₖ ≥ (k + 1)^power·(the measure after k + 1 steps).
//! ```
//!
//! All vectors are deviations from one state, which must rest under every step. At a given state, each equation of rest is a
//! rational function of k, whose numerator has at most the degree of all the step's equations together. So it is enough that one more
//! steps than that rest together, which a [`Schedule`] shows.

use std::sync::Arc;

use super::{ConditionProof, Demand, Lyapunov, Occurrence};
use crate::error::{Result, at_most, require};
use crate::exact::{Budget, DEGREE, Poly, PolyRow, Rational};
use crate::method::Lfr;
use crate::problem::{Blocks, Course, Family, Measure, Relations, Schedule};
use crate::window::{FreeWindow, Stretch, admit};

/// The windows of the three demands, at one lifting.
pub struct EveryKWindows {
    family: Arc<Family>,
    schedule: Arc<Schedule>,
    lifting: usize,
    windows: [Arc<FreeWindow>; 3],
}

/// The numbers of a proof, not yet checked.
#[derive(Clone, Debug)]
pub struct AlwaysProof {
    pub constant: Rational,
    pub power: u8,
    pub lyapunov: Poly<Lyapunov>,
    pub splittings: [ConditionProof; 3],
}

/// For every k ≥ 1, the measure after k steps is at most the constant over k to the power, times the measure of the start. That holds
/// in the sense of a [`Bound`](super::Bound).
pub struct Always {
    endless: Arc<EveryKWindows>,
    proof: AlwaysProof,
}

impl Family {
    /// Enough first steps to show that all rest together, with the measures of the start and of the end.
    pub fn first_steps(&self, measures: [Measure; 2]) -> Result<Arc<Schedule>> {
        require(self.course() == Course::Counting, || "a bound for every k needs a family in k".to_owned())?;
        let degree: usize = self.step(0)?.equations().map(PolyRow::degree).sum();
        at_most("the degree in k of all the equations of a step together", degree, 2 * DEGREE - 1)?;
        let lfrs: Vec<Lfr> = (0..=degree).map(|done| self.at(&[done.into()])).collect::<Result<_>>()?;
        let schedule =
            Schedule::new(lfrs.clone(), lfrs.len(), self.model().functions(), self.model().matrices(), measures)?;
        let is_kept = |(done, lfr): (usize, Lfr)| {
            schedule.step(done).lfr().same_iteration(&Lfr { start: lfr.start.clone().filter(|_| done == 0), ..lfr })
        };
        require(lfrs.into_iter().enumerate().all(is_kept), || {
            "no rational rule was found for the step at which a projection is a prox".to_owned()
        })?;
        Ok(Arc::new(schedule))
    }
}

impl EveryKWindows {
    pub fn new(family: &Arc<Family>, measures: [Measure; 2], lifting: usize) -> Result<Arc<Self>> {
        let (schedule, model) = (family.first_steps(measures)?, family.model());
        admit(model, Default::default(), Some(lifting))?;
        let ([before, after], released) = (schedule.measure_calls(), schedule.released());
        let steps = |count: usize, values: &[Poly]| {
            let step = |step: usize| {
                Ok([
                    Stretch::new(family.step(step)?.at(values)?, step),
                    Stretch::new(Relations::of_probes(&after.probes)?, step + 1),
                ])
            };
            (0..count).map(step).collect::<Result<Vec<_>>>().map(|pairs| pairs.into_iter().flatten())
        };
        // If any part of the start is used, then all its calls rest.
        let is_used = |state: &usize| {
            model
                .blocks()
                .iter()
                .any(|&block| block.holds(model.lfr().states[*state].space) && !released[block].contains(state))
        };
        let start = family.start()?.filter(|_| model.lfr().start.iter().any(|start| start.states.iter().any(is_used)));
        let start = start
            .map(|start| Ok(Stretch { relations: start.at(&[Poly::ZERO])?, step: 0, released: released.clone() }))
            .transpose()?;
        let head = start.into_iter().chain([Stretch::new(Relations::of_probes(&before.probes)?, 0)]);
        let [first, second, third] = [
            head.chain(steps(lifting - 1, &[Poly::ZERO])?).collect(),
            steps(lifting, &[])?.collect(),
            steps((lifting - 1).max(1), &[])?.collect(),
        ]
        .map(|stretches: Vec<Stretch>| FreeWindow::new(model, &stretches, family.domain(), &Blocks::default()));
        Ok(Arc::new(Self { family: family.clone(), schedule, lifting, windows: [first?, second?, third?] }))
    }

    pub fn family(&self) -> &Arc<Family> {
        &self.family
    }

    /// Some first steps, with the measures.
    pub fn schedule(&self) -> &Arc<Schedule> {
        &self.schedule
    }

    pub fn lifting(&self) -> usize {
        self.lifting
    }

    /// Those of the module's text.
    pub fn demands(&self, constant: &Rational, power: u8) -> Result<[Demand; 3]> {
        let ([head, whole, short], [before, after]) = (&self.windows, self.schedule.measure_calls());
        let (remembered, one, minus) = (2 * (self.lifting - 1), Rational::ONE, Rational::NEG_ONE);
        let first_step = head.starts.len() - 1 - remembered;
        let now = Occurrence { factor: one.clone(), first: 0, shift: Vec::new() };
        let demand = |name, window: &Arc<FreeWindow>, occurrences, measure| Demand {
            name,
            window: window.clone(),
            domain: Course::half_line(),
            memory: whole.starts[remembered] + whole.states(0).len(),
            occurrences,
            measure,
            controlled: Vec::new(),
        };
        let initial = Occurrence { factor: minus.clone(), first: head.starts[first_step], shift: vec![Poly::ZERO] };
        let next = Occurrence { factor: minus, first: whole.starts[2], shift: self.family.shift(1, 1) };
        let weight = Poly::line(0, one.clone(), one).pow(power, &mut Budget::default())?.negated();
        Ok([
            demand(
                "the condition of the start",
                head,
                vec![initial],
                Some((constant.clone().into(), head.tally(first_step - 1, before)?)),
            ),
            demand("the decrease condition", whole, vec![now.clone(), next], None),
            demand("the condition that V bounds the measure", short, vec![now], Some((weight, short.tally(1, after)?))),
        ])
    }
}

impl Always {
    pub fn check(endless: &Arc<EveryKWindows>, proof: AlwaysProof) -> Result<Self> {
        require(proof.constant >= Rational::ZERO, || "the bound is negative".to_owned())?;
        require(proof.lyapunov.is_within(1), || "V may depend only on k".to_owned())?;
        let demands = endless.demands(&proof.constant, proof.power)?;
        demands
            .iter()
            .zip(&proof.splittings)
            .try_for_each(|(demand, splitting)| demand.check(&proof.lyapunov, splitting))?;
        Ok(Self { endless: endless.clone(), proof })
    }

    pub fn endless(&self) -> &Arc<EveryKWindows> {
        &self.endless
    }

    pub fn proof(&self) -> &AlwaysProof {
        &self.proof
    }
}
