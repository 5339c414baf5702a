//! The least ratio of the factors of two measures, from a solution with a margin.

use pdlyap_kernel::exact::Rational;

use super::{Attempt, Name};
use crate::search::shared::failure::{Failure, first_success};
use crate::search::shared::progress::Stop;

/// The shares of the least ratio that are given up in turn, to leave the boundary of the cone.
const CONCESSIONS: [f64; 5] = [1e-5, 1e-4, 1e-3, 1e-2, 1.0];
/// What the size of a proof adds to its ratio, relatively. The least ratio may be approached only as the proof grows without bound.
const PRICES: [f64; 2] = [0.0, 1e-3];

impl Attempt<'_> {
    /// The first proof that `check` makes of the exact unknowns, from the least ratio of `top` to the sum of the `bottom` upwards. Each
    /// of those has a reward, as a share of the ratio, which only decides between proofs of nearly the same ratio.
    pub fn with_least_ratio<T>(
        self,
        top: Name,
        bottom: &[(Name, f64)],
        stop: &Stop,
        check: impl Fn(&[Rational]) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let Self { lmi, program, solution } = self;
        solution.is_clear().then_some(()).ok_or(Failure::NoMargin)?;
        let names: Vec<Name> = bottom.iter().map(|(name, _)| *name).collect();
        let ratio = program.ratio(top, &names, &solution.values).ok_or(Failure::Unsolved)?;
        let rewards: Vec<(Name, f64)> = bottom.iter().map(|&(name, reward)| (name, reward * ratio)).collect();
        let share = program.share(top, &solution.values).ok_or(Failure::Unsolved)?;
        let at_price = |price: f64| {
            let least = program.least_ratio(top, &rewards, price * share, 1e-10, stop).ok_or(Failure::Unsolved)?;
            let prove = |concession: f64| {
                let inside = program.moved_inside(&least, solution, top, concession).ok_or(Failure::Unsolved)?;
                check(&program.round(&lmi.equations, &inside)?)
            };
            first_success(CONCESSIONS.into_iter().map(prove))
        };
        first_success(PRICES.into_iter().map(at_price)).or_else(|_| check(&program.round(&lmi.equations, solution)?))
    }
}
