//! The one rule by which a search decides whether to try a larger LMI: its cost must not exceed its gain.
//!
//! Both are shares of the iterations that a user will run.
//!
//! - The *cost* follows the solver's time, which grows as the cube of the LMI's *order*, the number of entries in its
//!   matrices. It is (order/400)³. Nobody waits for an order up to 250, which is *cheap*, and costs 1%.
//! - The *gain* is the share of the iterations that lies between the proved rate and the lower bound. A first proof
//!   is worth 50.
//! - An LMI past ℓ = 1 that brings nothing ends the search for a better rate. It divides the worth of a first proof by 20, or by 2 in
//!   a thorough search.
//! - The last digits of a rate cost a solve each. So an LMI that costs more than 1 is searched that many times less finely.

use pdlyap_kernel::decimal::iterations_per_digit;
use pdlyap_kernel::problem::Blocks;
use pdlyap_kernel::window::{Extent, Window};
use pdlyap_solver::margin::triangle;

const UNIT_ORDER: f64 = 400.0;
const CHEAP_ORDER: usize = 250;
/// The cost of a cheap LMI, and so the least gain that is sought.
pub const LEAST_COST: f64 = 0.01;
const FIRST_PROOF: f64 = 50.0;

/// The largest lifting that is chosen unless the search is thorough.
pub const USUAL_LIFTING: usize = 4;

pub fn order(extent: &Extent) -> usize {
    extent.coordinates.0.into_iter().chain([extent.products]).map(triangle).sum()
}

pub fn cost(order: usize) -> f64 {
    if is_cheap(order) { LEAST_COST } else { (order as f64 / UNIT_ORDER).powi(3) }
}

/// The same for an LMI of many small matrices, which only its `unknowns` join. The solver eliminates each matrix on its own.
pub fn of_blocks(orders: &[usize], unknowns: usize) -> f64 {
    let work: f64 = orders.iter().map(|&order| order as f64 * (order.max(unknowns) as f64).powi(2)).sum();
    (work / UNIT_ORDER.powi(3)).max(LEAST_COST)
}

pub fn is_cheap(order: usize) -> bool {
    order <= CHEAP_ORDER
}

/// Whether ℓ = 2 is cheap, judged from ℓ = 1 as if no call repeated an earlier one.
pub fn second_is_cheap(first: &Window) -> bool {
    let coordinates = Blocks::from_fn(|block| 2 * first.coordinates[block].len() - first.states(block).len());
    is_cheap(order(&Extent { coordinates, points: 2 * first.points.len(), products: 2 * first.products.len() }))
}

/// The gain of going from a proved rate down to one that is attained.
pub fn gain(proved: Option<f64>, attained: f64) -> f64 {
    proved.map_or(FIRST_PROOF, |rate| 1.0 - iterations_per_digit(attained) / iterations_per_digit(rate))
}

/// The share of a gain that a search still counts on.
#[derive(Clone, Copy)]
pub struct ExpectedGain {
    share: f64,
    divisor: f64,
}

impl ExpectedGain {
    pub const USUAL: Self = Self { share: 1.0, divisor: 20.0 };
    pub const THOROUGH: Self = Self { share: 1.0, divisor: 2.0 };

    pub fn pays(self, gain: f64, order: usize) -> bool {
        self.share * gain >= cost(order)
    }

    /// Records an LMI that brought nothing.
    pub fn disappoint(&mut self, has_proof: bool) {
        self.share = if has_proof { 0.0 } else { self.share / self.divisor };
    }
}
