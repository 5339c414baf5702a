//! The search for the least factor of a bound that falls geometrically.

use pdlyap_kernel::decimal::digits_above;
use pdlyap_kernel::theorem::{Always, Decay};

use super::{AlwaysSearch, ProofShape, SLOWER};
use crate::search::quadratic::LongRun;
use crate::search::shared::failure::Failure;
use crate::search::shared::progress::Monitor;
use crate::search::simplify::digits::decimal;

/// How near to the least factor the search comes, as a share of its distance from 1.
const NEAR: f64 = 2e-5;
/// The same share, by which a later shape must do better.
const GAIN: f64 = 0.01;

impl AlwaysSearch<'_, '_> {
    /// Each shape that gains on the earlier ones is taken to its least factor. The search ends at that of the quadratic problems.
    pub(super) fn geometric(&mut self, runs: &LongRun) -> Option<Always> {
        let guess = runs.factor();
        if guess.is_none() && runs.is_slower_than(2.0) && !self.is_thorough {
            log::info!("a geometric bound: {SLOWER}");
            return None;
        }
        let mut shapes = self.shapes(&[0]);
        shapes.retain(|shape| self.is_thorough || !shape.outline.has_images);
        if self.schedule.steps().len() == 1 && !self.schedule.measure_calls()[1].measure.changes() {
            shapes.retain(|shape| shape.outline.lead == 0);
            shapes.iter_mut().for_each(|shape| shape.degree = 0);
            shapes.dedup_by_key(|shape| shape.outline);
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
            let is_least = best
                .as_ref()
                .zip(guess)
                .is_some_and(|((factor, _), guess)| (factor - guess).abs() < GAIN * (1.0 - guess));
            if is_least || self.failure == Failure::TooCostly {
                break;
            }
        }
        best.map(|(_, proof)| proof)
    }

    fn with_factor(&mut self, factor: f64, shape: ProofShape) -> Option<(f64, Always)> {
        let decay = Decay::Geometric { factor: decimal(factor)? };
        Some((factor, self.attempt(&decay, shape, &mut self.patience()).ok()?))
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
