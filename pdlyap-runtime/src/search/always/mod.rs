//! The search for a bound that holds for every k.
//!
//! It tries one `shape` of proof after another, the cheapest first, for a `power` of k or for a `geometric` decay. Runs on quadratic
//! problems say what is worth trying.

mod geometric;
mod power;
mod shape;

use std::collections::BTreeMap;
use std::sync::Arc;

use pdlyap_kernel::decimal::Short;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Rational, rounded};
use pdlyap_kernel::problem::{Family, Schedule};
use pdlyap_kernel::theorem::{Always, Decay, EveryKWindows, Outline, Pace};

use self::shape::ShapeSearch;
use super::bound::Shorter;
use super::quadratic::LongRun;
use super::shared::failure::{Failure, traced};
use super::shared::progress::{Monitor, Watch};

/// More LMIs than one search solves.
pub const MOST_SHAPES: usize = 150;
/// The greatest power that is tried unasked.
const USUAL_POWER: u8 = 4;
/// The steps after which V may start.
const LEADS: [usize; 3] = [0, 3, 12];
/// The greatest [cost](super::shared::cost) of an LMI that is tried on the chance, and of one in a thorough search.
const PATIENCE: [f64; 2] = [30.0, 3000.0];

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
    outline: Outline,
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
    windows: BTreeMap<Outline, Result<Arc<EveryKWindows>>>,
    /// Why there is no proof, if there is none.
    pub failure: Failure,
}

impl ProofShape {
    fn is_within(&self, other: &Self) -> bool {
        let [ours, theirs] = [self.outline, other.outline];
        ours.lifting <= theirs.lifting
            && ours.lead <= theirs.lead
            && ours.has_images <= theirs.has_images
            && self.degree <= other.degree
    }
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
            failure,
        }
    }

    pub fn prove(&mut self, wanted: &Wanted) -> Result<Option<Always>> {
        // Only the first window must fit the limits on size.
        self.windows(Outline { lifting: self.lifting.unwrap_or(2), lead: 0, has_images: false })?;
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

    fn windows(&mut self, outline: Outline) -> Result<Arc<EveryKWindows>> {
        let new = || EveryKWindows::new(self.family, self.schedule.measures(), outline);
        self.windows.entry(outline).or_insert_with(new).clone()
    }

    /// Those for weights of some degrees, the cheapest first. The images of the states cost less than one more step.
    fn shapes(&self, weights: &[u8]) -> Vec<ProofShape> {
        let lfr = self.family.model().lfr();
        let has_matrix = !lfr.matrices.is_empty() && !lfr.mixing;
        let first = self.lifting.unwrap_or(2);
        let windows = [(first, false)].into_iter().chain(has_matrix.then_some((first, true)));
        let mut shapes = Vec::new();
        for (lifting, has_images) in windows.chain(self.lifting.is_none().then_some((3, false))) {
            for lead in LEADS {
                for &weight in weights {
                    let outline = Outline { lifting, lead, has_images };
                    let least = weight.max(2);
                    let degrees = least..=least + 1 + u8::from(self.is_thorough);
                    shapes.extend(degrees.map(|degree| ProofShape { outline, weight, degree }));
                }
            }
        }
        shapes
    }

    fn patience(&self) -> f64 {
        PATIENCE[usize::from(self.is_thorough)]
    }

    /// The cost of the LMI is taken from the `allowance`.
    fn attempt(
        &mut self,
        decay: &Decay,
        shape: ProofShape,
        allowance: &mut f64,
    ) -> std::result::Result<Always, Failure> {
        let ProofShape { outline, weight, degree } = shape;
        if self.watch.is_stopped() {
            return Err(Failure::Stopped);
        }
        let windows = self.windows(outline)?;
        let pace = Pace::of_degree(decay.clone(), weight)?;
        let mut words = match decay {
            Decay::Power { power, .. } => format!("a bound in 1/k^{}", Short(rounded(power))),
            Decay::Geometric { factor } => format!("a bound in {}^k", Short(rounded(factor))),
        };
        words += &format!(", with ℓ = {} and a V of degree {degree}", outline.lifting);
        words.extend(pace.excess().is_some_and(|excess| !excess.is_zero()).then_some(" that may grow"));
        words.extend(outline.has_images.then_some(", with the images of the states"));
        words.extend((outline.lead > 0).then(|| format!(", from step {} on", outline.lead)));
        let found = ShapeSearch::new(&windows, pace, degree, &self.watch.stop)?.run(allowance);
        self.watch.record(None);
        traced(format_args!("{words}"), found).inspect_err(|failure| self.failure.update(failure.clone()))
    }
}
