//! A gap at a state where the function need not be finite.
//!
//! Such a gap D is convex, and zero at the solution. So by Jensen's inequality, if the state is Σ λᵢ·vᵢ with λ ≥ 0 and
//! Σλ ≤ 1, then D there is at most Σ λᵢ·D(vᵢ). Going back step by step, each state is written so in the earlier states and
//! the points that the step has visited, until only points are left. D is not negative, so the weights may be rounded up.

use std::sync::Arc;

use super::{Extras, Formulation, Vector, Window};
use crate::error::{Result, require};
use crate::exact::{Basis, Budget, Rational, Row, above, rational};
use crate::method::{Channel, Side};
use crate::problem::{Block, Gap, Model, Schedule, WeightedGap};

/// Requires what keeps a rough gap finite, at this channel of a measure.
pub fn require_mean(holds: bool, gap: Gap, channel: &Channel, model: &Model) -> Result<()> {
    require(holds, || {
        let name = &model.lfr().functions[gap.function].name;
        let place = &channel.label;
        let (class, visited) = match gap.side {
            Side::Point => ("is not smooth", "points at which the method has called"),
            Side::Slope => ("is not strongly convex", "subgradients that the method has found of"),
        };
        format!(
            "the term {place} may be infinite, since `{name}` {class}, and the argument is no mean of {visited} `{name}`"
        )
    })
}

/// For the start and then for each step, the shares whose sum is at least the end's gaps that are not smooth.
pub fn shares(schedule: &Schedule) -> Result<Vec<Vec<WeightedGap>>> {
    let model = schedule.model();
    let end = &schedule.measure_calls()[1];
    let lfr = model.lfr();
    let mut shares = vec![Vec::new(); schedule.count() + 1];
    let mut open_gaps: Vec<OpenGap> = Vec::new();
    for (weight, _, channel) in &end.gaps {
        let channel = &end.probes.channels[*channel];
        let rough = Gap::rough(channel, model);
        open_gaps.extend(rough.map(|gap| OpenGap { channel, gap, at: vec![(weight.clone(), channel.query.clone())] }));
    }
    let start = lfr.start_map().filter(|_| schedule.released().0.iter().all(Vec::is_empty));
    let maps = (0..schedule.count()).rev().map(|done| (done + 1, schedule.step(done).clone()));
    let mut known: Option<Window> = None;
    for (place, map) in maps.chain(start.map(|map| (0, model.for_map(map)))) {
        open_gaps.retain(|open_gap| !open_gap.at.is_empty());
        if open_gaps.is_empty() {
            break;
        }
        let window = match known.take().filter(|window| Arc::ptr_eq(&window.model, &map)) {
            Some(window) => window,
            None => Window::new(map, Formulation::Standard, 1, Extras::default())?,
        };
        open_gaps.iter_mut().try_for_each(|open_gap| open_gap.step_back(&window, &mut shares[place]))?;
        known = Some(window);
    }
    open_gaps.iter().try_for_each(|open_gap| open_gap.require(open_gap.at.is_empty(), model)).map(|()| shares)
}

/// What is still to be bounded of one gap.
struct OpenGap<'a> {
    channel: &'a Channel,
    gap: Gap,
    /// Weights, for the gap at combinations of the states.
    at: Vec<(Rational, Row)>,
}

impl OpenGap<'_> {
    fn require(&self, holds: bool, model: &Model) -> Result<()> {
        require_mean(holds, self.gap, self.channel, model)
    }

    fn step_back(&mut self, window: &Window, shares: &mut Vec<WeightedGap>) -> Result<()> {
        let lfr = window.model.lfr();
        let budget = &mut Budget::default();
        let flat = |vector: &Vector| -> Row {
            Block::ALL.into_iter().flat_map(|block| vector[block].padded(window.coordinates[block].len())).collect()
        };
        let calls = lfr
            .live_calls(self.gap.function)
            .into_iter()
            .map(|call| (Ok(call), window.calls[0][call].argument(self.gap.side)));
        let states = window.trajectory[0].iter().enumerate().map(|(state, vector)| (Err(state), vector));
        let mut basis = Basis::new(window.size());
        let mut members = Vec::new();
        for (member, vector) in calls.chain(states) {
            members.extend(basis.express(&flat(vector), budget)?.1.then_some(member));
        }
        let mut earlier = Row::default();
        for (weight, combination) in std::mem::take(&mut self.at) {
            // Only a combination of states is followed.
            self.require(combination.len() <= lfr.states.len(), &window.model)?;
            let terms: Vec<_> =
                combination.terms().map(|(state, factor)| (factor, &window.trajectory[1][state])).collect();
            let (mean, is_new) = basis.express(&flat(&Vector::combination(&terms, budget)?), budget)?;
            let total = mean.terms().fold(Rational::ZERO, |total, (_, part)| total + part);
            let is_mean = total <= Rational::ONE && mean.terms().all(|(_, part)| *part > Rational::ZERO);
            self.require(is_mean && !is_new, &window.model)?;
            for (member, part) in mean.terms() {
                let share = rational(above(&(&weight * part)))?;
                match members[member] {
                    Ok(call) => shares.push((share, self.gap, call)),
                    Err(state) => earlier.add(&share, &Row::unit(state), budget)?,
                }
            }
        }
        self.at = earlier.terms().map(|(state, weight)| (weight.clone(), Row::unit(state))).collect();
        Ok(())
    }
}
