//! The search for a problem with a formula, on which the ratio of two measures after N steps is large.
//!
//! The worst problems of most methods have one variable, and terms that are quadratic or bend once between the two ends of their
//! class. An operator needs a turn of the plane. The numbers that matter are as small as 1/N², so the search moves in their logarithms.

use std::sync::Arc;

use pdlyap_kernel::exact::rounded;
use pdlyap_kernel::method::{Kind, Side};
use pdlyap_kernel::problem::{Gap, Schedule};
use pdlyap_kernel::theorem::Run;

use super::ascent::{Strides, climb};
use super::sample::to_digits;
use super::simulation::{BentSample, Simulation};
use super::{LowerBound, Position, Size, is_angle};
use crate::search::shared::halton;
use crate::search::shared::progress::Monitor;

/// The most ways to bend the terms that are tried, the first points for each, and how many of those are climbed from.
const OUTLINES: usize = 27;
const DRAWS: usize = 8;
const RIVALS: usize = 4;
const ROUGH: Strides = Strides { first: 1.0, longest: 4.0, finest: 0.2, passes: 5 };
const FINE: Strides = Strides { first: 0.25, longest: 4.0, finest: 5e-5, passes: 40 };
/// How near a share comes to an end at which a term, or its conjugate, would have to be finite and is not.
const MARGIN: f64 = 1e-9;
/// A ratio that is this share of the goal is not worth improving, and one below the second is worth the search in the plane.
const ENOUGH: [f64; 2] = [1.0 - 2e-5, 0.8];

/// Which end of its class a term has up to its knee.
#[derive(Clone, Copy, PartialEq)]
enum Bend {
    None,
    /// As Huber's function, or the absolute value.
    Steep,
    /// As the squared distance from an interval, or its indicator.
    Flat,
}

/// All of a problem but its numbers. Those are the logarithms of the odds of a position, and then the start. For a term that bends,
/// the number of its curvature is the logarithm of the size of its knee.
struct Outline {
    size: Size,
    bends: Vec<Bend>,
}

struct BentSearch<'a> {
    schedule: &'a Schedule,
    problems: LowerBound<'a>,
    simulation: Simulation,
    /// The ratio that no problem exceeds.
    goal: f64,
    monitor: &'a dyn Monitor,
}

/// The worst problem that is found, for a ratio that is at most `goal`. Unless it `may_bend`, the problem is quadratic.
pub fn explicit_problem(schedule: &Arc<Schedule>, goal: f64, may_bend: bool, monitor: &dyn Monitor) -> Option<Run> {
    let problems = LowerBound::new(schedule.model()).ok()?;
    let search = BentSearch { schedule, problems, simulation: Simulation::new(schedule), goal, monitor };
    let classes = [search.outlines(may_bend), search.outlines(false), search.planar_outlines()];
    let mut best: Option<Run> = None;
    // The exact run may differ from the one in floating point, which a quadratic problem is less prone to.
    for (place, outlines) in classes.iter().enumerate() {
        let attained = best.as_ref().map_or(0.0, |run| rounded(run.ratio()));
        if attained >= ENOUGH[1] * goal || place == 1 && (best.is_some() || !may_bend) {
            continue;
        }
        let sample = search.best_of(outlines).filter(|sample| search.simulation.ratio(sample) > 1.001 * attained);
        let run = sample.map(|sample| Run::check(schedule, sample.exactly(schedule.model())?));
        let run = run.and_then(|run| run.inspect_err(|error| log::info!("the check of a worst problem: {error}")).ok());
        best = best.into_iter().chain(run).max_by(|left, right| left.ratio().cmp(right.ratio()));
    }
    best
}

impl BentSearch<'_> {
    fn outlines(&self, may_bend: bool) -> Vec<Outline> {
        let mut all = vec![Vec::new()];
        for class in self.schedule.model().functions() {
            let bends = match class.kind() {
                _ if !may_bend || !class.has_excess() || class.is_quadratic() => &[Bend::None][..],
                Kind::Noise => &[Bend::None],
                Kind::Set => &[Bend::None, Bend::Flat],
                Kind::Function | Kind::Monotone => &[Bend::None, Bend::Steep, Bend::Flat],
            };
            let longer = bends.iter().flat_map(|bend| all.iter().map(move |earlier| [earlier, &[*bend][..]].concat()));
            all = longer.take(OUTLINES).collect();
        }
        all.into_iter().map(|bends| Outline { size: (1, 1), bends }).collect()
    }

    fn planar_outlines(&self) -> Vec<Outline> {
        let bends = vec![Bend::None; self.schedule.model().functions().len()];
        self.problems.planar_sizes().iter().map(|&size| Outline { size, bends: bends.clone() }).collect()
    }

    fn first_of_start(&self) -> usize {
        2 + 3 * self.problems.parts()
    }

    /// The numbers that matter.
    fn free(&self, outline: &Outline) -> Vec<usize> {
        let lfr = self.schedule.model().lfr();
        let sample = self.problems.sample(outline.size, &vec![0.0; self.first_of_start()]);
        let is_free = |(state, _): &(usize, usize)| lfr.start.iter().all(|start| !start.states.contains(state));
        let entries = self.problems.dynamics.entries(&sample).into_iter().filter(is_free);
        let mut start: Vec<usize> = entries.map(|(state, axis)| self.first_of_start() + 2 * state + axis).collect();
        // The ratio has no scale.
        start.truncate(if start.len() == 1 { 0 } else { start.len() });
        [self.problems.free(outline.size), start].concat()
    }

    fn has_rough_gap(&self, function: usize, side: Side) -> bool {
        let mut channels = self.schedule.measure_calls().iter().flat_map(|calls| &calls.probes.channels);
        channels.any(|channel| Gap::rough(channel, self.schedule.model()) == Some(Gap { function, side }))
    }

    fn sample(&self, outline: &Outline, numbers: &[f64]) -> BentSample {
        let (odds, start) = numbers.split_at(self.first_of_start());
        let share = |(entry, &odds): (usize, &f64)| match 1.0 / (1.0 + (-odds).exp()) {
            _ if is_angle(entry) => odds / 8.0,
            share if share.min(1.0 - share) < MARGIN / 10.0 => share.round(),
            share => share,
        };
        let mut inner: Position = odds.iter().enumerate().map(share).collect();
        let mut outer = inner.clone();
        let classes = self.schedule.model().functions();
        for (function, &bend) in outline.bends.iter().enumerate().filter(|(_, bend)| **bend != Bend::None) {
            let low = if self.has_rough_gap(function, Side::Slope) { MARGIN } else { 0.0 };
            let high = if classes[function].smoothness().is_finite() { 1.0 } else { 1.0 - MARGIN };
            (inner[2 + 3 * function], outer[2 + 3 * function]) =
                if bend == Bend::Steep { (high, low) } else { (low, high) };
        }
        let [inner, outer] = [inner, outer].map(|position| self.problems.sample(outline.size, &position));
        let knee = |(function, &bend): (usize, &Bend)| {
            let steepness = inner.hessians[function].curvatures[0].max(0.0) / self.problems.pivots[function];
            (bend != Bend::None).then(|| odds[2 + 3 * function].exp() / (1.0 + steepness.max(0.0)))
        };
        let states = self.schedule.model().lfr().states.iter().zip(&self.problems.units).zip(start.chunks(2));
        let vector = |((state, unit), entries): ((&pdlyap_kernel::method::Variable, &f64), &[f64])| {
            [0, 1].map(|axis| {
                f64::from(axis < inner.dimension(state.space)) * entries[axis] * unit / self.problems.units[0]
            })
        };
        BentSample {
            knees: outline.bends.iter().enumerate().map(knee).collect(),
            start: states.map(vector).collect(),
            inner,
            outer,
        }
    }

    fn score(&self, outline: &Outline, numbers: &[f64]) -> f64 {
        self.simulation.ratio(&self.sample(outline, numbers)).ln()
    }

    fn draw(&self, outline: &Outline, free: &[usize], index: usize) -> Vec<f64> {
        let first = self.first_of_start();
        let mut numbers = [vec![0.0; first], vec![1.0; 2 * self.problems.units.len()]].concat();
        let reach = 2.0 * (4.0 + self.schedule.count() as f64).ln();
        for (&entry, share) in free.iter().zip(halton::point(index, free.len())) {
            let is_knee = entry >= 2 && outline.bends.get((entry - 2) / 3).is_some_and(|bend| *bend != Bend::None);
            numbers[entry] = match entry {
                _ if entry >= first => 2.0 * share - 0.9,
                _ if is_angle(entry) => 8.0 * share,
                _ if is_knee => 1.0 - reach * share,
                _ => reach * (std::f64::consts::PI * share).cos(),
            };
        }
        numbers
    }

    fn best_of(&self, outlines: &[Outline]) -> Option<BentSample> {
        let is_done = |height: f64| height >= (ENOUGH[0] * self.goal).ln() || self.monitor.is_stopped();
        let ascend = |outline: &Outline, from: (f64, Vec<f64>), strides: Strides| {
            climb(
                from,
                &self.free(outline),
                strides,
                |_, number| number,
                |numbers| self.score(outline, numbers),
                is_done,
            )
        };
        let draws = DRAWS * (RIVALS / outlines.len().max(1)).max(1);
        let mut firsts = Vec::new();
        for (place, outline) in outlines.iter().enumerate().take_while(|_| !self.monitor.is_stopped()) {
            let free = self.free(outline);
            let drawn = (1..=draws).map(|index| self.draw(outline, &free, place * draws + index));
            let mut scored: Vec<_> = drawn.map(|numbers| (outline, (self.score(outline, &numbers), numbers))).collect();
            scored.sort_by(|left, right| right.1.0.total_cmp(&left.1.0));
            firsts.extend(scored.into_iter().take(draws / DRAWS));
        }
        firsts.sort_by(|left, right| right.1.0.total_cmp(&left.1.0));
        let rivals = firsts.into_iter().take(RIVALS).map(|(outline, first)| (outline, ascend(outline, first, ROUGH)));
        let (outline, rough) = rivals.reduce(|best, rival| if rival.1.0 > best.1.0 + 1e-3 { rival } else { best })?;
        let (height, numbers) = ascend(outline, rough, FINE);
        let shortened = [2, 4, 7, 15].into_iter().map(|digits| self.shortened(self.sample(outline, &numbers), digits));
        shortened.filter(|_| height.is_finite()).find(|sample| self.simulation.ratio(sample).ln() >= height - 1e-5)
    }

    fn shortened(&self, sample: BentSample, digits: usize) -> BentSample {
        let model = self.schedule.model();
        let short = |value: f64| to_digits(value, digits);
        BentSample {
            inner: sample.inner.rounded(model, digits),
            outer: sample.outer.rounded(model, digits),
            knees: sample.knees.iter().map(|knee| knee.map(short)).collect(),
            start: sample.start.iter().map(|vector| vector.map(short)).collect(),
        }
    }
}
