//! The search for a bound that holds for every k.
//!
//! It tries one `shape` of proof after another, the cheapest first. Runs on quadratic problems say which powers are worth trying. Where the
//! cheapest shape fails, the bounds after some numbers of steps say whether to go on, and at which lifting.

mod shape;

use std::collections::BTreeMap;
use std::sync::Arc;

use pdlyap_kernel::decimal::{Short, digits_above};
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Rational, rounded};
use pdlyap_kernel::problem::{Family, Schedule};
use pdlyap_kernel::theorem::{Always, Decay, EveryKWindows, Pace};

use self::shape::ShapeSearch;
use super::bound::{BoundSearch, Shorter};
use super::quadratic::LongRun;
use super::shared::failure::{Failure, traced};
use super::shared::progress::{Monitor, Watch};
use super::simplify::digits::decimal;

/// More LMIs than one search solves.
pub const MOST_SHAPES: usize = 150;
/// The greatest power that is tried unasked.
const USUAL_POWER: u8 = 4;
/// The numbers of steps whose bounds show a power. Each is twice the one before.
const STEPS: [usize; 3] = [16, 32, 64];
/// How far below a power that holds they may put it.
const DOUBT: f64 = 0.3;
/// The steps after which V may start.
const LEADS: [usize; 3] = [0, 3, 12];
/// The greatest [cost](super::shared::cost) of an LMI: by default, and in a thorough search.
const PATIENCE: [f64; 2] = [30.0, 3000.0];
/// How near to the least factor of a geometric decay the search comes, as a share of its distance from 1.
const NEAR: f64 = 2e-5;
/// The same share, by which a later shape must do better.
const GAIN: f64 = 0.01;

const SLOWER: &str = "the measure seems to fall more slowly on quadratic problems";

/// What a user has asked for.
#[derive(Clone, Debug)]
pub enum Wanted {
    GreatestPower,
    Power(Rational),
    Geometric,
}

/// The shape of a proof.
#[derive(Clone, Copy)]
struct ProofShape {
    lifting: usize,
    lead: usize,
    /// That of the weight.
    weight: u8,
    /// That of the unknowns.
    degree: u8,
}

pub struct AlwaysSearch<'a, 'w> {
    family: &'a Arc<Family>,
    schedule: &'a Schedule,
    after: Shorter<'a>,
    lifting: Option<usize>,
    is_thorough: bool,
    watch: &'a Watch<'w>,
    /// The power that the bounds after N steps show, by their lifting.
    slopes: BTreeMap<usize, f64>,
    /// By their lifting and their lead.
    windows: BTreeMap<(usize, usize), Result<Arc<EveryKWindows>>>,
    /// The shapes whose LMIs were too large to try.
    too_costly: Vec<ProofShape>,
    /// Why there is no proof, if there is none.
    pub failure: Failure,
}

impl<'a, 'w> AlwaysSearch<'a, 'w> {
    /// The `schedule` has the first steps of the family, and `after` gives any number of them.
    pub fn new(
        family: &'a Arc<Family>,
        schedule: &'a Schedule,
        after: Shorter<'a>,
        lifting: Option<usize>,
        is_thorough: bool,
        watch: &'a Watch<'w>,
    ) -> Self {
        let failure = Failure::Infeasible;
        Self {
            family,
            schedule,
            after,
            lifting,
            is_thorough,
            watch,
            slopes: BTreeMap::new(),
            windows: BTreeMap::new(),
            too_costly: Vec::new(),
            failure,
        }
    }

    pub fn prove(&mut self, wanted: &Wanted) -> Result<Option<Always>> {
        // Only the first window must fit the limits on size.
        self.windows(self.lifting.unwrap_or(2), 0)?;
        let runs = LongRun::new(self.family, self.schedule)?;
        let may_hold = |power: &Rational| {
            let is_slower = runs.is_slower_than(rounded(power));
            if is_slower {
                log::info!("a bound in 1/k^{}: {SLOWER}", Short(rounded(power)));
            }
            !is_slower
        };
        Ok(match wanted {
            Wanted::Power(power) => (self.is_thorough || may_hold(power)).then(|| self.power(power)).flatten(),
            Wanted::GreatestPower => {
                (1..=USUAL_POWER).rev().map(Rational::from).filter(may_hold).find_map(|power| self.power(&power))
            }
            Wanted::Geometric => self.geometric(&runs),
        })
    }

    fn windows(&mut self, lifting: usize, lead: usize) -> Result<Arc<EveryKWindows>> {
        let new = || EveryKWindows::new(self.family, self.schedule.measures(), lifting, lead);
        self.windows.entry((lifting, lead)).or_insert_with(new).clone()
    }

    /// Those for weights of some degrees, the cheapest first.
    fn shapes(&self, weights: &[u8]) -> Vec<ProofShape> {
        let mut shapes = Vec::new();
        for lifting in self.lifting.map_or(2..=3, |lifting| lifting..=lifting) {
            for lead in LEADS {
                for &weight in weights {
                    let least = weight.max(2);
                    let degrees = least..=least + 1 + u8::from(self.is_thorough);
                    shapes.extend(degrees.map(|degree| ProofShape { lifting, lead, weight, degree }));
                }
            }
        }
        shapes
    }

    /// The q for which the bounds at this lifting are about c/(N + a)^q. It is infinite where they are too small to tell.
    fn slope(&mut self, lifting: usize) -> f64 {
        let bound = |steps: usize| {
            let schedule = (self.after)(steps)?;
            let mut search = BoundSearch::new(&schedule, self.after, &self.watch.stop);
            search.fixed(lifting);
            search.estimate()
        };
        let slope = || {
            let [Some(first), Some(second), Some(third)] = STEPS.map(bound) else { return 0.0 };
            let early = (first / second).log2();
            let late = (second / third).log2();
            // The reciprocal of the slope is about (1 + a/N)/q.
            let reciprocal = 2.0 / late - 1.0 / early;
            if late.is_nan() {
                f64::INFINITY
            } else if 0.0 < early && early < late {
                reciprocal.max(0.0).recip()
            } else {
                late
            }
        };
        let slope = *self.slopes.entry(lifting).or_insert_with(slope);
        log::debug!("with ℓ = {lifting}, the bounds after N steps fall about as 1/N^{slope:.2}");
        slope
    }

    fn attempt(&mut self, decay: &Decay, shape: ProofShape) -> Option<Always> {
        let ProofShape { lifting, lead, weight, degree } = shape;
        let is_smaller = |other: &ProofShape| other.lifting <= lifting && other.lead <= lead && other.degree <= degree;
        if self.watch.is_stopped() || self.too_costly.iter().any(is_smaller) {
            return None;
        }
        let windows = self.windows(lifting, lead).ok()?;
        let pace = Pace::of_degree(decay.clone(), weight).ok()?;
        let mut words = match decay {
            Decay::Power { power, .. } => format!("a bound in 1/k^{}", Short(rounded(power))),
            Decay::Geometric { factor } => format!("a bound in {}^k", Short(rounded(factor))),
        };
        words += &format!(", with ℓ = {lifting} and a V of degree {degree}");
        words.extend(pace.excess().is_some_and(|excess| !excess.is_zero()).then_some(" that may grow"));
        words.extend((lead > 0).then(|| format!(", from step {lead} on")));
        let patience = PATIENCE[usize::from(self.is_thorough)];
        let found = ShapeSearch { windows: &windows, pace, degree, patience, stop: &self.watch.stop }.run();
        self.watch.record(None);
        self.too_costly.extend(matches!(found, Err(Failure::TooCostly)).then_some(shape));
        traced(format_args!("{words}"), found).map_err(|failure| self.failure.update(failure)).ok()
    }

    /// The first proof. A thorough search goes on to longer windows and higher degrees, for a smaller constant.
    fn power(&mut self, power: &Rational) -> Option<Always> {
        let real = rounded(power);
        let decay = Decay::Power { power: power.clone(), shift: Rational::ZERO };
        let weights: Vec<u8> = (real.ceil() as u8..=real.floor() as u8 + 1).collect();
        let mut best: Option<Always> = None;
        let shapes = self.shapes(&weights);
        for (place, &shape) in shapes.iter().enumerate() {
            let is_other_kind = |best: &Always| {
                (best.windows().lead(), best.proof().pace.weight().degrees()[0]) != (shape.lead, shape.weight)
            };
            if best.as_ref().is_some_and(is_other_kind) {
                continue;
            }
            let is_promising = |search: &mut Self, lifting: usize| search.slope(lifting) > real - DOUBT;
            let is_longer = shape.lifting > shapes[0].lifting;
            // A longer window costs far more, so it must be the shortest that has a chance.
            let is_worth_trying = self.is_thorough
                || place == 0
                || (!(is_longer && is_promising(self, shape.lifting - 1)) && is_promising(self, shape.lifting));
            let found = is_worth_trying.then(|| self.attempt(&decay, shape)).flatten();
            best = best.into_iter().chain(found).min_by(|a, b| a.proof().constant.cmp(&b.proof().constant));
            if best.is_some() && !self.is_thorough {
                break;
            }
        }
        best
    }

    /// Each shape that gains on the earlier ones is taken to its least factor. The search ends at that of the quadratic problems.
    fn geometric(&mut self, runs: &LongRun) -> Option<Always> {
        let guess = runs.factor();
        if guess.is_none() && runs.is_slower_than(2.0) && !self.is_thorough {
            log::info!("a geometric bound: {SLOWER}");
            return None;
        }
        let mut shapes = self.shapes(&[0]);
        if self.schedule.steps().len() == 1 && !self.schedule.measure_calls()[1].measure.changes() {
            shapes.retain(|shape| shape.lead == 0);
            shapes.iter_mut().for_each(|shape| shape.degree = 0);
            shapes.dedup_by_key(|shape| shape.lifting);
        }
        let mut best: Option<(f64, Always)> = None;
        for shape in shapes {
            let firsts = match (&best, guess) {
                (Some((factor, _)), _) => vec![towards_one(*factor, -GAIN)],
                (None, Some(guess)) => vec![towards_one(guess, 1.0 - GAIN)],
                (None, None) => vec![0.99, 0.9999, 0.999999],
            };
            let first = firsts.into_iter().find_map(|factor| self.with_factor(factor, shape));
            best = first.map(|first| self.least_factor(first, guess, shape)).or(best);
            if best
                .as_ref()
                .zip(guess)
                .is_some_and(|((factor, _), guess)| (factor - guess).abs() < GAIN * (1.0 - guess))
            {
                break;
            }
        }
        best.map(|(_, proof)| proof)
    }

    fn with_factor(&mut self, factor: f64, shape: ProofShape) -> Option<(f64, Always)> {
        Some((factor, self.attempt(&Decay::Geometric { factor: decimal(factor)? }, shape)?))
    }

    /// By bisection, which first tries both sides of any `guess`.
    fn least_factor(&mut self, mut best: (f64, Always), guess: Option<f64>, shape: ProofShape) -> (f64, Always) {
        let mut hints = guess.into_iter().flat_map(|guess| [NEAR, -NEAR].map(|share| towards_one(guess, share)));
        let mut low = 0.0;
        while best.0 - low > 3.0 * NEAR * (1.0 - low) && !self.watch.is_stopped() {
            let middle = towards_one(low, (best.0 - low) / (1.0 - low) / 2.0);
            let factor = hints.find(|hint| low < *hint && *hint < best.0).unwrap_or(middle);
            match self.with_factor(factor, shape) {
                Some(better) => best = better,
                None => low = factor,
            }
        }
        best
    }
}

/// A factor that is this share of the way from another to 1. It is rounded up, to about three digits of that step.
fn towards_one(factor: f64, share: f64) -> f64 {
    let step = share * (1.0 - factor);
    digits_above(factor + step, (2.0 - step.abs().log10()).ceil().min(16.0) as usize).0
}
