//! The search for a bound after N steps.
//!
//! A longer window is tighter, and its cost grows as the sixth power of its length. So a *pilot* of a few steps is solved whole,
//! and then in ever longer windows until one proves as much. If that is the shortest, and the coefficients change steadily, it is
//! taken for all N steps. Otherwise the window grows while that brings something and is affordable. At last a
//! problem with a formula shows how loose the bound may be. Where the two are far apart, the whole problem is solved after all.

mod attempt;
mod face;
mod program;
mod reduced;
mod rounds;
mod sizes;
mod worst;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::Arc;

use pdlyap_kernel::error::Error;
use pdlyap_kernel::exact::{self, Row};
use pdlyap_kernel::problem::{Gap, Schedule};
use pdlyap_kernel::theorem::{ATTAINED_STEPS, Bound, Worst};
use pdlyap_kernel::window::Layout;

pub use self::attempt::NoBound;
use self::attempt::UncheckedBound;
use self::reduced::on_a_face;
use self::rounds::{ITERATIONS, tolerance};
use self::worst::worst_problem;
use super::quadratic::explicit_problem;
use super::shared::failure::traced;
use super::{Monitor, Stop};

/// The steps of a pilot.
const PILOT: usize = 5;
/// Up to this many steps, the whole problem is tried first.
const FEW: usize = 10;
/// The operations that one step of the solver may take in all, or else for each link: by default, and in a thorough search.
const USUAL: [f64; 2] = [5e8, 1e7];
const THOROUGH: [f64; 2] = [1e11, 1e8];
/// Where ℓ = 2 loses more than this share, a longer window is worth more work in proportion, up to ten times the usual.
const FAIR_LOSS: f64 = 0.03;
/// A bound is tight if a problem attains all but this share of it. A longer window that gains less is the last.
pub const TIGHT: f64 = 1e-4;
/// A bound is far from a problem that attains less than this share of it: as a rule, and where a pilot has vouched for its window.
const FAR: [f64; 2] = [0.8, 0.1];
/// A measure blows up if a problem attains this many times the constant of the pilot.
const BLOW_UP: f64 = 100.0;
/// More steps than the solver takes in one search.
pub const MOST_STEPS: usize = 24 * ITERATIONS;

/// The same method and measures, for fewer steps.
pub type Shorter<'a> = &'a dyn Fn(usize) -> Option<Arc<Schedule>>;

pub struct BoundSearch<'a> {
    schedule: &'a Arc<Schedule>,
    shorter: Shorter<'a>,
    monitor: &'a dyn Monitor,
    tried: Vec<Layout>,
    /// The best is last.
    found: Vec<UncheckedBound>,
    /// One that was found where there is none of those.
    reduced: Option<Bound>,
    lack: NoBound,
    has_stalled: Cell<bool>,
    /// Whether the pilot has shown that the window loses nothing.
    is_vouched_for: bool,
    /// The constant of the pilot.
    early: Option<f64>,
    /// Whether it ended because a longer window was too costly, and not because one brought nothing.
    pub may_gain: bool,
}

/// What a few steps show.
#[derive(Default)]
struct Pilot {
    /// The first layout that proves as much as the whole problem, or nearly.
    shortest_tight: Option<Layout>,
    /// The share by which ℓ = 2 is above the whole problem.
    loss: f64,
    constant: Option<f64>,
}

fn whole(schedule: &Schedule) -> Layout {
    Layout { lifting: schedule.count().max(1), probes_each_step: false }
}

/// Whether each coefficient only rises or only falls, the first and the last step aside.
fn is_steady(schedule: &Schedule) -> bool {
    let steps = schedule.steps();
    let mut signs = BTreeMap::new();
    steps.get(1..steps.len() - 1).unwrap_or_default().windows(2).all(|pair| {
        let [earlier, later] = [0, 1].map(|at| {
            let scalars: Row = pair[at].lfr().channels.iter().flat_map(|channel| channel.oracle.steps()).collect();
            pair[at].lfr().rows().chain([&scalars]).map(Row::rounded).collect::<Vec<Vec<f64>>>()
        });
        earlier.iter().zip(&later).enumerate().all(|(row, (earlier, later))| {
            let changes = earlier.iter().zip(later).enumerate().filter(|(_, (a, b))| (*a - *b).abs() > 1e-9 * a.abs());
            changes.into_iter().all(|(column, (a, b))| *signs.entry((row, column)).or_insert(a < b) == (a < b))
        })
    })
}

impl<'a> BoundSearch<'a> {
    pub fn new(schedule: &'a Arc<Schedule>, shorter: Shorter<'a>, monitor: &'a dyn Monitor) -> Self {
        Self {
            schedule,
            shorter,
            monitor,
            tried: Vec::new(),
            found: Vec::new(),
            reduced: None,
            lack: NoBound::Unsolved,
            has_stalled: Cell::new(false),
            is_vouched_for: false,
            early: None,
            may_gain: false,
        }
    }

    /// The best constant so far, which is not yet checked.
    pub fn estimate(&self) -> Option<f64> {
        self.found
            .last()
            .map(UncheckedBound::constant)
            .or(self.reduced.as_ref().map(|bound| exact::rounded(bound.constant())))
    }

    /// A worst case that is not quadratic may outgrow the solver's scale by many orders of magnitude. Where the solver stalls, fewer
    /// steps tell by how much.
    fn solve(&self, schedule: &Arc<Schedule>, layout: Layout) -> Result<UncheckedBound, NoBound> {
        let known = self.found.last().filter(|_| self.has_stalled.get()).map_or(1.0, |best| best.growth);
        let first = UncheckedBound::new(schedule, layout, known, self.monitor);
        let fewer = schedule.count() / 3;
        if !matches!(first, Err(NoBound::Unsolved) | Ok(UncheckedBound { is_least: false, .. }))
            || fewer <= layout.lifting
        {
            return first;
        }
        self.has_stalled.set(true);
        let guide = (self.shorter)(fewer).and_then(|shorter| self.solve(&shorter, layout).ok());
        match (guide.map(|guide| UncheckedBound::new(schedule, layout, guide.growth, self.monitor)), first) {
            (Some(Ok(second)), Ok(first)) if second.constant() < first.constant() => Ok(second),
            (Some(second), Err(_)) => second,
            (_, first) => first,
        }
    }

    /// Tries a layout, and says whether the solver reached its least constant. It is kept if it is better by more than the solver's tolerance.
    fn attempt(&mut self, layout: Layout) -> bool {
        let layout = if layout.lifting >= self.schedule.count() { whole(self.schedule) } else { layout };
        if self.tried.contains(&layout)
            || matches!(self.lack, NoBound::Infinite(_) | NoBound::Uncontrolled | NoBound::Overflow)
        {
            return false;
        }
        self.tried.push(layout);
        let attempt = self.solve(self.schedule, layout);
        match &attempt {
            Ok(found) => log::info!("a bound, with ℓ = {}: about {:.6e}", layout.lifting, found.constant()),
            Err(lack) => log::info!("a bound, with ℓ = {}: {lack}", layout.lifting),
        }
        let attempt = attempt.map_err(|lack| {
            // That a longer window does not fit says less than what became of the first.
            if self.tried.len() == 1 || !matches!(lack, NoBound::Refused(_)) {
                self.lack = lack;
            }
        });
        let bar = self.estimate().map_or(f64::INFINITY, |best| best * (1.0 - 2.0 * tolerance(self.schedule.count())));
        let is_least = attempt.as_ref().is_ok_and(|attempt| attempt.is_least);
        self.found.extend(attempt.into_iter().filter(|attempt| attempt.constant() < bar));
        is_least
    }

    /// With and without the calls of the measure in every step, if it has any and does not always make them.
    fn layouts(&self, lifting: usize) -> impl Iterator<Item = Layout> + use<> {
        let model = self.schedule.model();
        let end = &self.schedule.measure_calls()[1];
        let has_calls =
            !end.measure.is_least && end.probes.channels.iter().any(|channel| Gap::rough(channel, model).is_none());
        [false, true]
            .into_iter()
            .take(1 + usize::from(has_calls))
            .map(move |probes_each_step| Layout { lifting, probes_each_step })
    }

    pub fn fixed(&mut self, lifting: usize) {
        self.layouts(lifting).for_each(|layout| _ = self.attempt(layout));
    }

    /// Whether a step of the solver fits a budget, judged from the calls of one step of the method.
    fn affords(&self, layout: Layout, [total, each]: [f64; 2]) -> bool {
        let lfr = self.schedule.model().lfr();
        let count = self.schedule.count();
        let lifting = layout.lifting.min(count) as f64;
        let end = &self.schedule.measure_calls()[1];
        let is_probed = layout.probes_each_step || end.measure.is_least;
        let calls = || lfr.channels.iter().chain(end.probes.channels.iter().filter(|_| is_probed));
        let of =
            |term: Option<usize>| lifting * calls().filter(|channel| channel.oracle.function() == term).count() as f64;
        let multipliers: f64 = (0..lfr.functions.len()).map(Some).chain([None]).map(|term| of(term).powi(2)).sum();
        let links = (count + 1).saturating_sub(layout.lifting).max(1) as f64;
        let variables = multipliers + f64::from(links > 1.0) * (lifting * calls().count() as f64).powi(2);
        variables.powi(2) * (variables / 3.0 + 40.0) <= each.max(total / links)
    }

    pub fn automatic(&mut self) {
        let all = whole(self.schedule);
        let count = self.schedule.count();
        if count <= FEW && self.affords(all, USUAL) && self.attempt(all) {
            return;
        }
        let pilot = (count > PILOT).then(|| (self.shorter)(PILOT)).flatten();
        let pilot =
            pilot.and_then(|pilot| BoundSearch::new(&pilot, self.shorter, self.monitor).pilot()).unwrap_or_default();
        self.early = pilot.constant;
        let budget = USUAL.map(|usual| usual * (pilot.loss / FAIR_LOSS).clamp(1.0, 10.0));
        match pilot.shortest_tight {
            Some(layout) if self.affords(layout, budget) || layout.lifting == 2 => {
                self.is_vouched_for = self.attempt(layout) && is_steady(self.schedule);
                if self.is_vouched_for && layout.lifting == 2 {
                    return;
                }
            }
            _ => self.fixed(if self.layouts(2).any(|layout| self.affords(layout, THOROUGH)) { 2 } else { 1 }),
        }
        self.climb(if pilot.shortest_tight.is_some() { USUAL } else { budget });
        if self.found.is_empty() && matches!(self.lack, NoBound::Refused(_)) {
            self.fixed(1);
        }
    }

    /// Compares the shortest windows with the whole problem.
    fn pilot(mut self) -> Option<Pilot> {
        let all = whole(self.schedule);
        let least = (self.affords(all, USUAL) && self.attempt(all)).then(|| self.estimate())??;
        let mut loss = f64::INFINITY;
        for layout in (2..=3).flat_map(|lifting| self.layouts(lifting)) {
            let attempt = UncheckedBound::new(self.schedule, layout, 1.0, self.monitor);
            let constant = attempt.map_or(f64::INFINITY, |attempt| attempt.constant());
            if layout.lifting == 2 {
                loss = loss.min(constant / least - 1.0);
            }
            if constant <= least * (1.0 + TIGHT / 10.0) {
                return Some(Pilot { shortest_tight: Some(layout), loss, constant: Some(least) });
            }
        }
        Some(Pilot { shortest_tight: None, loss, constant: Some(least) })
    }

    /// Tries the whole problem if it fits the `budget`, and otherwise ever longer windows.
    fn climb(&mut self, budget: [f64; 2]) {
        self.may_gain = false;
        if self.affords(whole(self.schedule), budget) && self.attempt(whole(self.schedule)) {
            return;
        }
        // A schedule that repeats may gain nothing until the window holds its period.
        let is_patient = !is_steady(self.schedule);
        let mut lifting = self.found.last().map_or(1, |best| best.chain.layout().lifting);
        while lifting < self.schedule.count() && !self.monitor.is_stopped() {
            lifting += (lifting / 3).max(1);
            let before = self.estimate();
            let tried = self.tried.len();
            let layouts: Vec<Layout> = self.layouts(lifting).filter(|layout| self.affords(*layout, budget)).collect();
            self.may_gain = layouts.is_empty();
            layouts.into_iter().for_each(|layout| _ = self.attempt(layout));
            let is_idle = before
                .zip(self.estimate())
                .map_or(lifting >= 4 && self.found.is_empty(), |(before, now)| now >= before * (1.0 - TIGHT));
            if self.may_gain || (self.tried.len() > tried && is_idle && (!is_patient || lifting >= 8)) {
                return;
            }
        }
    }

    /// Tries facial reduction, if the solver has found nothing.
    pub fn reduce(&mut self, stop: &Stop) {
        let all = whole(self.schedule);
        if self.found.is_empty() && matches!(self.lack, NoBound::Unsolved) && self.affords(all, USUAL) {
            self.reduced = traced(format_args!("a bound with no margin"), on_a_face(self.schedule, all, stop)).ok();
        }
    }

    /// The share of the best constant that a problem attains.
    fn share(&self, worst: Option<&Worst>) -> f64 {
        worst.zip(self.estimate()).map_or(0.0, |(worst, best)| exact::rounded(worst.ratio()) / best)
    }

    /// Seeks a worst problem. Where that is far from the bound, and unless the lifting `is_fixed`, it seeks a better bound too.
    pub fn close_in(&mut self, is_thorough: bool, is_fixed: bool) -> Option<Worst> {
        let best = self.estimate().filter(|best| *best > 0.0)?;
        let all = whole(self.schedule);
        let mut worst =
            explicit_problem(self.schedule, best, true, self.monitor).map(|run| Worst::Explicit(run.into()));
        let is_far = self.share(worst.as_ref()) < FAR[usize::from(self.is_vouched_for)];
        // No better constant would change what a measure that blows up says about its method.
        let blows_up = worst
            .as_ref()
            .zip(self.early)
            .is_some_and(|(worst, early)| exact::rounded(worst.ratio()) > BLOW_UP * early);
        if is_far && !blows_up && !is_fixed && self.schedule.count() <= ATTAINED_STEPS && self.affords(all, THOROUGH) {
            self.may_gain &= !self.attempt(all);
        }
        let (enough, budget) = if is_thorough { (1.0 - TIGHT / 2.0, THOROUGH) } else { (FAR[0], USUAL) };
        if self.share(worst.as_ref()) < enough && worst::is_possible(self.schedule) && self.affords(all, budget) {
            let found = worst_problem(self.schedule, self.monitor).map(|found| Worst::Interpolated(found.into()));
            worst = worst.into_iter().chain(found).max_by(|left, right| left.ratio().cmp(right.ratio()));
        }
        if is_thorough && !is_fixed && self.share(worst.as_ref()) < enough {
            self.climb(THOROUGH);
        }
        worst
    }

    /// The best constant that passes the exact check.
    pub fn finish(mut self) -> Result<Bound, NoBound> {
        while let Some(attempt) = self.found.pop() {
            let lifting = attempt.chain.layout().lifting;
            match attempt.check().inspect_err(|error| log::info!("the check of the bound with ℓ = {lifting}: {error}"))
            {
                Ok(bound) => return Ok(bound),
                Err(error @ Error::TooLarge { .. }) => self.lack = NoBound::Refused(error),
                Err(_) => self.lack = NoBound::Unsolved,
            }
        }
        self.reduced.ok_or(self.lack)
    }
}
