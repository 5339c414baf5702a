//! The rate that a search over the liftings would reach, roughly and with no proof, for a search over a method's parameters.

use std::sync::Arc;

use pdlyap_kernel::problem::Model;
use pdlyap_kernel::window::{Formulation, Interpolation};
use pdlyap_solver::margin::Effort;

use super::basis::Basis;
use super::least::RateSearch;
use super::lmi::is_scalar;
use super::thinning::thin;
use crate::search::quadratic::LowerBound;
use crate::search::shared::cost::{ExpectedGain, USUAL_LIFTING, is_cheap, order, second_is_cheap};
use crate::search::shared::progress::Monitor;
use crate::search::shared::scaling::Units;
use crate::search::shared::tolerance;

/// The least and the greatest tolerance, as multiples of that of a proof.
const FINEST: f64 = 10.0;
const COARSEST: f64 = 1000.0;

/// The rates that a point competes with. Above `cutoff` it is of no use, and well above `best` its rate may be rough.
#[derive(Clone, Copy, Debug)]
pub struct Rivals {
    pub best: f64,
    pub cutoff: f64,
}

/// One LMI of the search over the liftings. It is chosen once for a tuning, so that the estimates at all points compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LmiSize {
    pub lifting: usize,
    /// Whether it is the smaller LMI of [`thin`], in place of the whole one.
    thin: bool,
}

impl LmiSize {
    pub fn whole(lifting: usize) -> Self {
        Self { lifting, thin: false }
    }

    /// The size that gives most of what an automatic search can, and then the highest that it reaches, if that is
    /// another.
    pub fn automatic(model: &Arc<Model>, formulation: Formulation) -> (Self, Option<Self>) {
        let at = |lifting: usize| Interpolation::new(model, formulation, lifting).ok();
        let (Some(first), Some(_)) = (at(1), at(2)) else { return (Self::whole(1), None) };
        let thin = Self { lifting: 2, thin: true };
        if second_is_cheap(first.window()) {
            let is_cheap = |&lifting: &usize| at(lifting).is_some_and(|next| is_cheap(order(&next.window().extent())));
            (Self::whole(2), (3..=USUAL_LIFTING).take_while(is_cheap).last().map(Self::whole))
        } else if is_scalar(&first) {
            (Self::whole(1), Some(thin).filter(|_| ExpectedGain::USUAL.pays(1.0, order(&first.window().extent()))))
        } else {
            (thin, None)
        }
    }

    /// Whether it is a whole LMI, which [`LiftingSearch::fixed`](super::LiftingSearch::fixed) would search at no greater cost.
    pub fn is_whole(self) -> bool {
        !self.thin
    }

    /// About how many multiplications one step of the solver takes.
    pub fn work(self, model: &Arc<Model>, formulation: Formulation) -> f64 {
        let lifting = if self.thin { 1 } else { self.lifting };
        let order = Interpolation::new(model, formulation, lifting).map(|at| order(&at.window().extent()));
        (order.unwrap_or(0) as f64).powi(3) / 6.0
    }

    /// `None` if there is no rate below the cutoff.
    pub fn estimate(
        self,
        model: &Arc<Model>,
        formulation: Formulation,
        bound: &LowerBound<'_>,
        rivals: Rivals,
        monitor: &dyn Monitor,
    ) -> Option<f64> {
        let interpolation = Interpolation::new(model, formulation, self.lifting).ok()?;
        let window = interpolation.window();
        let floor = bound.rate;
        let units = Units::new(window, &bound.units);
        let basis = if self.thin { thin(window, &units) } else { Basis::plain(window.extent()) };
        let enough = (rivals.cutoff - rivals.best) / 10.0 / tolerance(floor);
        let coarseness = if enough.is_nan() { FINEST } else { enough.clamp(FINEST, COARSEST) };
        let mut search = RateSearch::new(&interpolation, &units, basis, coarseness, monitor);
        let is_known = is_scalar(&interpolation)
            && search.solve_directly(floor, floor.max(tolerance(0.0))).is_some_and(|(_, is_final)| is_final);
        if is_known {
            return search.best();
        }
        if rivals.cutoff >= 1.0 {
            // A tight point then gets its rate in full, as it may end the tuning.
            search.probe(floor + 5.0 * tolerance(floor), Effort::Sign);
        } else if !search.probe(rivals.cutoff, Effort::Margin) {
            return None;
        } else if let Some(rough) =
            search.expected(floor).filter(|rough| rough - rivals.best > (rivals.cutoff - rough) / 4.0)
        {
            return Some(rough);
        }
        search.close(floor);
        search.expected(floor).or(search.best())
    }
}
