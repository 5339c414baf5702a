//! A bound for every number of steps.
//!
//! Vₖ is a form in the state after k steps and in the calls of the next ℓ − 1, with coefficients that are polynomials in k. The
//! three conditions are, for every real k ≥ 0,
//!
//! ```text
//! c·(the measure of the start) ≥ V₀,      Vₖ ≥ Vₖ₊₁,      Vₖ ≥ (k + 1)^power·(the measure after k + 1 steps).
//! ```
//!
//! All vectors are deviations from one state, which must be fixed under every step. At a given state, each equation of a fixed point is a
//! rational function of k, whose numerator has at most the degree of all the step's equations together. So it is enough that one more
//! steps than that share a fixed point, which a [`Schedule`] shows.

use std::slice;
use std::sync::Arc;

use super::{Condition, ConditionProof, Lyapunov, Occurrence};
use crate::error::{Result, at_most, require};
use crate::exact::{Budget, DEGREE, Domain, Poly, PolyRow, Rational};
use crate::method::Lfr;
use crate::problem::{Blocks, Course, Family, Measure, Relations, Schedule};
use crate::window::{FreeWindow, Segment, admit};

/// The windows of the three conditions, at one lifting.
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
    pub start: ConditionProof,
    pub decrease: ConditionProof,
    pub end: ConditionProof,
}

/// For every k ≥ 1, the measure after k steps is at most the constant over k to the power, times the measure of the start. That holds
/// in the sense of a [`Bound`](super::Bound).
pub struct Always {
    windows: Arc<EveryKWindows>,
    proof: AlwaysProof,
}

impl Family {
    /// Enough first steps to show that all share a fixed point, with the measures of the start and of the end.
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
        let schedule = family.first_steps(measures)?;
        let model = family.model();
        admit(model, Default::default(), Some(lifting))?;
        let [before, after] = schedule.measure_calls();
        let released = schedule.released();
        let steps = |count: usize, values: &[Poly]| {
            let step = |step: usize| {
                Ok([
                    Segment::new(family.step(step)?.at(values)?, step),
                    Segment::new(Relations::of_probes(&after.probes)?, step + 1),
                ])
            };
            (0..count).map(step).collect::<Result<Vec<_>>>().map(|pairs| pairs.into_iter().flatten())
        };
        // If any part of the start is used, then all its calls are in deviations from the fixed point.
        let is_used = |state: &usize| {
            model
                .blocks()
                .iter()
                .any(|&block| block.holds(model.lfr().states[*state].space) && !released[block].contains(state))
        };
        let start = family.start()?.filter(|_| model.lfr().start.iter().any(|start| start.states.iter().any(is_used)));
        let start = start
            .map(|start| Ok(Segment { released: released.clone(), ..Segment::new(start.at(&[Poly::ZERO])?, 0) }))
            .transpose()?;
        let head = start.into_iter().chain([Segment::new(Relations::of_probes(&before.probes)?, 0)]);
        let [first, second, third] = [
            head.chain(steps(lifting - 1, &[Poly::ZERO])?).collect(),
            steps(lifting, &[])?.collect(),
            steps((lifting - 1).max(1), &[])?.collect(),
        ]
        .map(|segments: Vec<Segment>| FreeWindow::new(model, &segments, family.domain(), &Blocks::default()));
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

    /// Those of the three [`conditions`](Self::conditions).
    pub fn free_windows(&self) -> [&Arc<FreeWindow>; 3] {
        self.windows.each_ref()
    }

    /// The three conditions: on the start, on each step, and on the measure.
    pub fn conditions(&self, constant: &Rational, power: u8) -> Result<[Condition<'_>; 3]> {
        let [head, whole, short] = self.free_windows();
        let [of_start, of_end] = self.schedule.measure_calls();
        // Each step is two segments of a window: its own calls, and then those of the measure.
        let remembered = 2 * (self.lifting - 1);
        let count = whole.starts[remembered] + whole.states(0).len();
        let first_step = head.starts.len() - 1 - remembered;
        let now = |window: &FreeWindow| Occurrence::at_signals(window, 0, count, Rational::ONE, Vec::new());

        let start = Condition {
            lyapunov: vec![Occurrence::at_signals(head, first_step, count, Rational::NEG_ONE, vec![Poly::ZERO])],
            measures: vec![(constant.clone().into(), head.measure(first_step - 1, of_start)?)],
            ..Condition::throughout("the condition of the start", head, Domain::half_line())
        };
        let next = Occurrence::at_signals(whole, 2, count, Rational::NEG_ONE, self.family.shift(1, 1));
        let decrease = Condition {
            lyapunov: vec![now(whole), next],
            ..Condition::throughout("the decrease condition", whole, Domain::half_line())
        };
        let weight = Poly::line(0, Rational::ONE, Rational::ONE).pow(power, &mut Budget::default())?;
        let end = Condition {
            lyapunov: vec![now(short)],
            measures: vec![(weight.negated(), short.measure(1, of_end)?)],
            ..Condition::throughout("the condition that V bounds the measure", short, Domain::half_line())
        };
        Ok([start, decrease, end])
    }
}

impl Always {
    pub fn check(windows: &Arc<EveryKWindows>, proof: AlwaysProof) -> Result<Self> {
        require(proof.constant >= Rational::ZERO, || "the bound is negative".to_owned())?;
        require(proof.lyapunov.is_within(1), || "V may depend only on k".to_owned())?;
        let conditions = windows.conditions(&proof.constant, proof.power)?;
        for (condition, numbers) in conditions.iter().zip([&proof.start, &proof.decrease, &proof.end]) {
            condition.check(slice::from_ref(&proof.lyapunov), numbers)?;
        }
        Ok(Self { windows: windows.clone(), proof })
    }

    pub fn windows(&self) -> &Arc<EveryKWindows> {
        &self.windows
    }

    pub fn proof(&self) -> &AlwaysProof {
        &self.proof
    }
}
