//! The search for a bound that falls as a power of k. Where the cheapest shape fails, the bounds after some numbers of steps say whether
//! to go on, and with which window.

use pdlyap_kernel::exact::{Rational, rounded};
use pdlyap_kernel::theorem::{Always, Decay, Outline};

use super::{AlwaysSearch, ProofShape};
use crate::search::bound::BoundSearch;
use crate::search::shared::failure::Failure;

/// The numbers of steps whose bounds show a power. Each is twice the one before.
const STEPS: [usize; 3] = [16, 32, 64];
/// How far below a power that holds they may put it.
const DOUBT: f64 = 0.3;
/// What the LMIs for a power that they show may [cost](crate::search::shared::cost) together. A proof is then likely.
const ALLOWANCE: f64 = 1500.0;

impl AlwaysSearch<'_, '_> {
    /// The first proof. A thorough search goes on to longer windows and higher degrees, for a smaller constant.
    pub(super) fn power(&mut self, power: &Rational) -> Option<Always> {
        let real = rounded(power);
        let decay = Decay::Power { power: power.clone(), shift: Rational::ZERO };
        let weights: Vec<u8> = (real.ceil() as u8..=real.floor() as u8 + 1).collect();
        let shapes = self.shapes(&weights);
        let mut untried = &shapes[..];
        if !self.is_thorough {
            match self.attempt(&decay, shapes[0], &mut self.patience()) {
                Ok(proof) => return Some(proof),
                Err(Failure::TooCostly) => {}
                Err(_) => untried = &shapes[1..],
            }
        }

        let mut best: Option<Always> = None;
        let mut allowance = ALLOWANCE;
        let mut too_costly: Vec<ProofShape> = Vec::new();
        for &shape in untried {
            let is_other_kind = |best: &Always| {
                (best.windows().outline().lead, best.proof().pace.weight().degrees()[0])
                    != (shape.outline.lead, shape.weight)
            };
            if best.as_ref().is_some_and(is_other_kind) || too_costly.iter().any(|other| other.is_within(&shape)) {
                continue;
            }
            if self.is_thorough {
                allowance = self.patience();
            } else if !self.is_promising(shape.outline, shapes[0].outline, real) {
                continue;
            }
            match self.attempt(&decay, shape, &mut allowance) {
                Ok(proof) if !self.is_thorough => return Some(proof),
                Ok(proof) => {
                    best = best.into_iter().chain([proof]).min_by(|a, b| a.proof().constant.cmp(&b.proof().constant))
                }
                Err(Failure::TooCostly) => too_costly.push(shape),
                Err(_) => {}
            }
        }
        best
    }

    /// A window that is larger than the `first` costs far more, so it is tried only if one more step is what shows the power.
    fn is_promising(&mut self, outline: Outline, first: Outline, power: f64) -> bool {
        let mut shows_it = |lifting: usize| self.slope(lifting) > power - DOUBT;
        if outline.lifting > first.lifting || outline.has_images {
            !shows_it(first.lifting) && shows_it(first.lifting + 1)
        } else {
            shows_it(first.lifting)
        }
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
        *self.slopes.entry(lifting).or_insert_with(|| {
            let slope = slope();
            log::debug!("with ℓ = {lifting}, the bounds after N steps fall about as 1/N^{slope:.2}");
            slope
        })
    }
}
