//! Tuning a number of parameters that is known only at run time.

use std::ops::{ControlFlow, RangeInclusive};

use pdlyap::__private::{Dialect, Worded};
use pdlyap::{After, Analysis, BoundReport, Error, Measure, Progress, Report, Tuned};
use pdlyap_kernel::error::invalid;

/// What a tuning has found.
pub struct Best<R> {
    /// The parameters, in the order of the ranges.
    pub point: Vec<f64>,
    /// The report there.
    pub report: R,
    /// Whether the search ran to its end.
    pub complete: bool,
    /// All that, in words.
    pub text: String,
}

/// The ranges of a tuning, and who watches and reads it.
pub struct Tuning<'a> {
    /// One for each parameter.
    pub ranges: &'a [RangeInclusive<f64>],
    /// It is called after each point.
    pub observer: &'a mut (dyn FnMut(Progress) -> ControlFlow<()> + Send),
    /// The words of the text.
    pub dialect: Dialect,
}

type At<'a, T> = &'a (dyn Fn(&[f64]) -> T + Sync);

fn best<const N: usize, R: Clone>(tuned: &Tuned<N, R>, dialect: Dialect) -> Best<R>
where
    Tuned<N, R>: Worded,
{
    let (point, text) = (tuned.parameters().to_vec(), tuned.worded(dialect));
    Best { point, report: tuned.report().clone(), complete: tuned.is_complete(), text }
}

impl Tuning<'_> {
    fn ranges<const N: usize>(&self) -> [RangeInclusive<f64>; N] {
        std::array::from_fn(|index| self.ranges[index].clone())
    }

    /// The one of some `searches` that is for this many parameters.
    fn choose<T: Copy>(&self, searches: &[T]) -> Result<T, Error> {
        let (most, count) = (searches.len(), self.ranges.len());
        let wrong =
            || invalid(format!("at most {most} parameters"), format!("are tuned at once, not {count}; fix some"));
        searches.get(count.wrapping_sub(1)).copied().ok_or_else(wrong)
    }

    /// For the least rate.
    pub fn rate(self, analysis: At<'_, Analysis>) -> Result<Best<Report>, Error> {
        fn over<const N: usize>(tuning: Tuning<'_>, analysis: At<'_, Analysis>) -> Result<Best<Report>, Error> {
            let tuned = pdlyap::tune_with(tuning.ranges::<N>(), |point| analysis(&point), tuning.observer)?;
            Ok(best(&tuned, tuning.dialect))
        }
        let searches = [over::<1>, over::<2>, over::<3>, over::<4>, over::<5>, over::<6>, over::<7>, over::<8>];
        self.choose(&searches)?(self, analysis)
    }

    /// For the least bound on a measure.
    pub fn bound(self, measure: Measure, after: At<'_, After>) -> Result<Best<BoundReport>, Error> {
        fn over<const N: usize>(
            tuning: Tuning<'_>,
            measure: Measure,
            after: At<'_, After>,
        ) -> Result<Best<BoundReport>, Error> {
            let tuned = pdlyap::tune_bound_with(tuning.ranges::<N>(), measure, |point| after(&point), tuning.observer)?;
            Ok(best(&tuned, tuning.dialect))
        }
        let searches = [
            over::<1>, over::<2>, over::<3>, over::<4>, over::<5>, over::<6>, over::<7>, over::<8>, over::<9>,
            over::<10>, over::<11>, over::<12>,
        ];
        self.choose(&searches)?(self, measure, after)
    }
}
