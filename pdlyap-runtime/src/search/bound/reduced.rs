//! The whole problem, where no proof has a margin.
//!
//! A measure of the start may be zero on some runs only by an inequality of the class, as the metric of PDHG is at τσ‖A‖² = 1. Those
//! runs are not known beforehand, so facial reduction must find them.

use std::sync::Arc;

use pdlyap_kernel::exact::Rational;
use pdlyap_kernel::problem::Schedule;
use pdlyap_kernel::theorem::{Bound, LinkProof, Lyapunov};
use pdlyap_kernel::window::{Chain, Layout};

use crate::search::lmi::{Axes, Kind, Lmi, Role};
use crate::search::shared::cost;
use crate::search::shared::failure::Failure;
use crate::search::shared::progress::Stop;

/// The greatest [cost](cost::cost) of the LMI.
const PATIENCE: f64 = 300.0;

/// The `layout` has one link.
pub fn on_a_face(schedule: &Arc<Schedule>, layout: Layout, stop: &Stop) -> Result<Bound, Failure> {
    let chain = Arc::new(Chain::new(schedule, layout, &|| Ok(()))?);
    let conditions = [Bound::condition(&chain, 0, &Rational::ONE)];
    let mut lmi = Lmi::at_point(&conditions, Axes::Coordinates, |role| !role.is_in_lyapunov())?.in_dimensions()?;
    if cost::of_blocks(&lmi.orders()?, lmi.equations.free().len()) > PATIENCE {
        return Err(Failure::TooCostly);
    }
    let check = |lmi: &Lmi<'_>, values: &[Rational]| {
        let factor = |index: usize| lmi.unknown(Role::Measure { condition: 0, index }).map(|unknown| &values[unknown]);
        let end = factor(1).filter(|end| **end > Rational::ZERO).ok_or(Failure::Unsolved)?;
        let values: Vec<Rational> = values.iter().map(|value| value / end).collect();
        let link =
            LinkProof { function: Lyapunov::default(), multipliers: lmi.multipliers(0, &values), flat: lmi.flat(0)? };
        Ok(Bound::check(chain.clone(), factor(0).ok_or(Failure::Unsolved)? / end, vec![link])?)
    };
    let [start, end] = [0, 1].map(|index| Kind::Measure(index).of(0));
    lmi.search(stop, |attempt| {
        attempt.with_least_ratio(start, &[(end, 0.0)], stop, |values| check(attempt.lmi, values))
    })
}
