//! Some steps of a method whose coefficients may change, with a measure of the start and one of the end.
//!
//! A bound is proved in deviations from one state. So for any optimal pairs there must be one state that *every* step leaves
//! where it is, and at which each call of a measure finds the solution's pair. If the prescribed start does not leave that state where it is too, the
//! start is not used, which only makes the claim stronger.

use std::sync::Arc;

use super::fixed_point::{CommonFixedPoint, Origin, System};
use super::{Block, Blocks, FunctionClass, MatrixClass, Measure, MeasureCalls, Model, Relations, require_fixed_point};
use crate::error::{Error, Result, at_most, at_step, invalid, malformed, with_remark};
use crate::exact::{Domain, Row};
use crate::method::{Channel, Instance, Lfr};

/// The most steps.
pub const STEPS: usize = 2000;

const MOVING: &str = "The argument z of a prox is fixed at x + γ·g, which moves when the step γ does; keep x and g = (z − x)/γ as states";

/// It exists only if each step's calls have answers, and all steps share a fixed point at the solution.
#[derive(Debug)]
pub struct Schedule {
    /// One for each step, or one for all. Only the first has the start.
    steps: Vec<Arc<Model>>,
    count: usize,
    /// Those of the start and of the end.
    measure_calls: [MeasureCalls; 2],
    /// That of the end after 0, 1, … steps, up to the last, if it changes and may be taken there.
    earlier_ends: Vec<MeasureCalls>,
    /// The states whose prescribed start is not used in a block.
    released: Blocks<Vec<usize>>,
}

impl Instance {
    /// The LFR of each of `count` steps, or one if all are alike. There is always a first, which holds the start.
    pub fn steps(&self, count: usize) -> Result<Vec<Lfr>> {
        at_most("the number of steps", count, STEPS)?;
        let mut moment = self.first_moment(Some(count))?;
        let mut steps = Vec::new();
        loop {
            let step = self.scalars_at(&moment).and_then(|scalars| Ok((self.lfr_from(&scalars)?, scalars)));
            let located = |cause: Error| Error::AtStep { done: moment.iteration, cause: Box::new(cause) };
            let (lfr, scalars) =
                step.map_err(|error| if self.definition.changes() { located(error) } else { error })?;
            steps.push(lfr);
            if steps.len() >= count || !self.definition.changes() {
                return Ok(steps);
            }
            moment = self.next_moment(&moment, &scalars)?;
        }
    }
}

impl Schedule {
    /// Of each LFR after the first, only the channels and the next state are read.
    pub fn new(
        lfrs: Vec<Lfr>,
        count: usize,
        functions: &[FunctionClass],
        matrices: &[MatrixClass],
        measures: [Measure; 2],
    ) -> Result<Self> {
        at_most("the number of steps", count, STEPS)?;
        let shape = |lfr: &Lfr| lfr.channels.iter().map(|channel| channel.oracle.map(|_| ())).collect::<Vec<_>>();
        let first = lfrs.first().filter(|first| lfrs.iter().all(|lfr| shape(lfr) == shape(first)));
        let Some(first) = first.filter(|_| lfrs.len() == 1 || lfrs.len() == count).cloned() else {
            return Err(malformed("there must be one LFR, or one for each step, all with the same oracles"));
        };
        let mut steps = Vec::new();
        for (done, Lfr { channels, next, start, .. }) in lfrs.into_iter().enumerate() {
            let lfr = Lfr { channels, next, start: start.filter(|_| done == 0), ..first.clone() };
            let model = Model::admitted(lfr, functions.to_vec(), matrices.to_vec());
            steps.push(Arc::new(model.map_err(|error| at_step(done, error))?));
        }
        if steps.iter().any(|step| step.lfr().is_feasibility) {
            let of_sets = |step: &Arc<Model>| step.for_map(Lfr { is_feasibility: true, ..Lfr::clone(step.lfr()) });
            steps = steps.iter().map(of_sets).collect();
        }
        let [start, end] = measures;
        let fits = |measure: &Measure| {
            measure.own().all(|(_, formulas)| formulas.len() == 1 || measure.is_least && formulas.len() == count + 1)
        };
        if start.is_least || !fits(&start) || !fits(&end) {
            return Err(malformed("only the measure of the end may be a least value, or have a formula for each step"));
        }
        let after = |measure: &Measure, done: usize| MeasureCalls::new(&steps[0], measure.clone(), done);
        let earlier = if end.changes() { 0..count } else { 0..0 };
        let earlier_ends: Vec<MeasureCalls> = earlier.map(|done| after(&end, done)).collect::<Result<_>>()?;
        let measure_calls = [after(&start, 0)?, after(&end, count)?];
        if earlier_ends.iter().any(|earlier| shape(&earlier.probes) != shape(&measure_calls[1].probes)) {
            return Err(malformed("a measure must have the same oracles after each step"));
        }
        let mut schedule = Self { steps, count, measure_calls, earlier_ends, released: Blocks::default() };
        schedule.released = schedule.require_common_fixed_point()?;
        Ok(schedule)
    }

    /// The method at its first step, with the classes.
    pub fn model(&self) -> &Arc<Model> {
        &self.steps[0]
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The step that follows `done` others.
    pub fn step(&self, done: usize) -> &Arc<Model> {
        &self.steps[done.min(self.steps.len() - 1)]
    }

    /// One for each step, or one for all.
    pub fn steps(&self) -> &[Arc<Model>] {
        &self.steps
    }

    pub fn measure_calls(&self) -> &[MeasureCalls; 2] {
        &self.measure_calls
    }

    /// The measure of the end, as it is after `done` steps.
    pub fn end_after(&self, done: usize) -> &MeasureCalls {
        self.earlier_ends.get(done).unwrap_or(&self.measure_calls[1])
    }

    pub fn measures(&self) -> [Measure; 2] {
        self.measure_calls.each_ref().map(|measured| measured.measure.clone())
    }

    /// The same steps as `method` makes them, on these classes, if it does.
    pub fn of_method(&self, method: &Instance, functions: &[FunctionClass], matrices: &[MatrixClass]) -> Option<Self> {
        let remade = Self::new(method.steps(self.count).ok()?, self.count, functions, matrices, self.measures());
        remade.ok().filter(|remade| remade.is_same(self))
    }

    /// The states whose prescribed start is not used, in each block of a window.
    pub fn released(&self) -> &Blocks<Vec<usize>> {
        &self.released
    }

    /// Whether both make the same claim, whatever their names.
    pub fn is_same(&self, other: &Self) -> bool {
        let alike = |done: usize| self.step(done).is_same(other.step(done));
        self.count == other.count
            && (0..self.steps.len().max(other.steps.len())).all(alike)
            && self.measure_calls.iter().zip(&other.measure_calls).all(|(ours, theirs)| ours.measure == theirs.measure)
    }

    /// Explains a wrong fixed point, if the step of some prox changes and a state keeps the argument of that prox.
    fn with_moving_hint(&self, error: Error) -> Error {
        let first = self.model().lfr();
        let is_moving = |step: &Arc<Model>| {
            let lfr = step.lfr();
            let is_kept = |call: &Channel| {
                lfr.next.contains(&call.query) || (0..lfr.states.len()).any(|state| call.query == Row::unit(state))
            };
            lfr.channels
                .iter()
                .zip(&first.channels)
                .any(|(call, earlier)| call.oracle != earlier.oracle && is_kept(call))
        };
        with_remark(error, || self.steps.iter().any(is_moving).then(|| MOVING.to_owned()))
    }

    /// The check of the module's text. It returns the starts that are released.
    fn require_common_fixed_point(&self) -> Result<Blocks<Vec<usize>>> {
        let lfr = self.model().lfr();
        let matrix = self.model().matrix();
        let require_own_fixed_point = |lfr: &Lfr| require_fixed_point(lfr, matrix, &Blocks::default());
        require_own_fixed_point(lfr).map_err(|error| self.with_moving_hint(error))?;
        let mut parts: Vec<_> =
            System::all(lfr, matrix, &Domain::default())?.into_iter().map(CommonFixedPoint::new).collect();
        for (done, step) in self.steps.iter().enumerate() {
            if !all_admit(&mut parts, &Relations::of(step.lfr())?, |_| true)? {
                require_own_fixed_point(step.lfr()).map_err(|error| at_step(done, self.with_moving_hint(error)))?;
                let symptom = match done {
                    0 => "at one singular value of the class, there may be no fixed point there",
                    _ => "this step and the earlier ones share no fixed point",
                };
                let problem = lfr.statement().spell(lfr.vocabulary());
                let error = Error::WrongFixedPoint { problem, symptom: symptom.to_owned(), remark: String::new() };
                return Err(at_step(done, self.with_moving_hint(error)));
            }
        }
        for MeasureCalls { measure, probes, .. } in self.measure_calls.iter().chain(&self.earlier_ends) {
            if !all_admit(&mut parts, &Relations::of(probes)?, |_| true)? {
                let fault = match measure.own().next() {
                    None => {
                        "is not zero at a fixed point; name the states that tend to the solution itself, with no scale or shift. \
                         If only the answer of a call does, write a measure of your own with that call"
                    }
                    Some(_) => {
                        "calls a term away from the solution, even at a fixed point. Each `f(v)` and each oracle needs an argument \
                         at which it finds the solution there, as those of the method do"
                    }
                };
                return Err(invalid(format!("the measure {}", measure.spell(lfr)), fault));
            }
        }
        self.released_starts(&mut parts)
    }

    /// The states whose prescribed start does not leave the common fixed point where it is.
    fn released_starts(&self, parts: &mut [CommonFixedPoint<'_>]) -> Result<Blocks<Vec<usize>>> {
        let lfr = self.model().lfr();
        let Some((map, start)) = lfr.start_map().zip(lfr.start.as_ref()) else { return Ok(Blocks::default()) };
        let map = Relations::of(&map)?;
        let are_calls_admitted = all_admit(parts, &map, |origin| matches!(origin, Origin::Call(_)))?;
        let of_systems: Vec<Block> = parts.iter().map(CommonFixedPoint::block).collect();
        let of_window = self.model().blocks();
        let mut released: Blocks<Vec<usize>> = Blocks::default();
        for (part, &block) in parts.iter_mut().zip(&of_systems) {
            // A window may join the blocks of the systems, or split the one.
            let is_reached = |other: &&Block| **other == block || !of_systems.contains(other);
            let joined = (!of_window.contains(&block)).then_some(&Block::Range);
            for &state in &start.states {
                if !(are_calls_admitted && part.admit(&map, |origin| origin == Origin::State(state))?) {
                    of_window.iter().filter(is_reached).chain(joined).for_each(|&block| released[block].push(state));
                }
            }
        }
        Ok(released)
    }
}

fn all_admit(parts: &mut [CommonFixedPoint<'_>], map: &Relations, is_chosen: impl Fn(Origin) -> bool) -> Result<bool> {
    parts.iter_mut().try_fold(true, |all, part| Ok(all && part.admit(map, &is_chosen)?))
}
