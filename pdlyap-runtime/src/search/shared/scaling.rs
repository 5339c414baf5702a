//! Natural units for the states and coordinates, so that the solver sees the same numbers however the
//! user has scaled f, A or a state. Nothing that is proved depends on them.

use pdlyap_kernel::exact::Row;
use pdlyap_kernel::method::Kind;
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::window::{Coordinate, Product, Vector, Window};

use super::reach::{Reach, gain};

/// The squared size towards which a coupling is drawn when no cycle fixes its size.
const COUPLING: f64 = 0.05;

/// In a window with no more calls than this, taking the excesses as independent overstates them little.
const SHORT_CALLS: usize = 6;
/// The least share of that bound that an excess is given, even if no quadratic problem stirs it.
const LEAST_SHARE: f64 = 1e-3;

/// A unit for each state, given `gains[i][j]`: the most that state j feeds into state i.
///
/// This is Osborne's balancing with a barrier. It minimises Σ g² − c·log g² over the scaled gains g,
/// which has a minimiser even where some states do not feed back.
pub fn balance(gains: &[Vec<f64>]) -> Vec<f64> {
    let size = gains.len();
    let mut units = first_units(gains);
    for _ in 0..50 * size {
        let mut settled = true;
        for i in 0..size {
            let mut into = 0.0;
            let mut out_of = 0.0;
            let mut surplus = 0.0;
            for j in (0..size).filter(|&j| j != i) {
                let inward: f64 = gains[i][j] * units[j] / units[i];
                let outward: f64 = gains[j][i] * units[i] / units[j];
                into += inward * inward;
                out_of += outward * outward;
                surplus += COUPLING * (f64::from(inward > 0.0) - f64::from(outward > 0.0));
            }
            // The positive root of out_of·u² + surplus·u − into, without cancellation.
            let root = (surplus * surplus + 4.0 * into * out_of).sqrt();
            let squared = if surplus > 0.0 { 2.0 * into / (root + surplus) } else { (root - surplus) / (2.0 * out_of) };
            if squared.is_normal() {
                units[i] *= squared.sqrt();
                settled &= (squared - 1.0).abs() < 1e-3;
            }
        }
        if settled {
            break;
        }
    }
    units
}

/// Units in which the gains along a spanning forest are about 1, so that their squares stay within `f64`.
fn first_units(gains: &[Vec<f64>]) -> Vec<f64> {
    let mut units: Vec<Option<f64>> = vec![None; gains.len()];
    while let Some(root) = units.iter().position(Option::is_none) {
        units[root] = Some(1.0);
        let mut reached = vec![(root, 1.0)];
        while let Some((j, unit)) = reached.pop() {
            for (i, slot) in units.iter_mut().enumerate().filter(|(_, slot)| slot.is_none()) {
                let inward: f64 = gains[i][j];
                let outward: f64 = gains[j][i];
                let ratios = [inward.sqrt() / outward.sqrt(), inward, outward.recip()];
                *slot = ratios.into_iter().map(|ratio| unit * ratio).find(|unit| unit.is_normal());
                reached.extend(slot.map(|unit| (i, unit)));
            }
        }
    }
    units.into_iter().flatten().collect()
}

/// The size that each coordinate of a window can reach when the states have their unit size.
#[derive(Clone)]
pub struct Units(pub Blocks<Vec<f64>>);

impl Units {
    pub fn new(window: &Window, states: &[f64]) -> Self {
        Self::growing(window, states, 1.0)
    }

    /// For a method whose rate is `growth` times its rate on quadratic problems.
    pub fn growing(window: &Window, states: &[f64], growth: f64) -> Self {
        let mut units = Self(Blocks::from_fn(|block| vec![0.0; window.coordinates[block].len()]));
        // Problems of one variable say little about operators, so for those only a long step is worth the guess.
        let turns = window.model.functions().iter().any(|class| class.kind() == Kind::Monotone);
        let is_long = (if turns { 1 } else { window.lifting }) * window.calls[0].len() > SHORT_CALLS
            && window.model.loose_calls().is_empty()
            && !window.model.lfr().has_several();
        let mut reached = None;
        for (block, index) in Self::in_order(window) {
            let unit = match window.coordinates[block][index] {
                Coordinate::State(state) => {
                    let absorbed = window.absorbs(window.model.lfr().states[state].space);
                    states[state] * window.model.matrix().filter(|_| absorbed).map_or(1.0, |class| class.high())
                }
                Coordinate::Minimiser(site) => units.norm(&window.call(site).query) / window.model.singular_bounds().1,
                origin @ Coordinate::Preimage(_) => {
                    // Its own unit is still zero, so the excess has the size of the image.
                    let product = window.products.iter().find(|product| product.origin == origin);
                    let image = product.map_or(0.0, |product| units.norm(&product.excess));
                    let (low, high) = window.model.singular_bounds();
                    let shift = f64::from(window.model.lfr().mixing);
                    image / ((low - shift) * (high - shift)).sqrt()
                }
                Coordinate::Excess(site, part) => {
                    let bound = gain(window, site, part) * units.norm(&window.call(site).query);
                    if is_long {
                        // The states come first, so their units are known by now.
                        let reached = reached.get_or_insert_with(|| Reach::new(window, &units.0));
                        let steps = site.step as f64 + site.channel as f64 / window.calls[0].len() as f64;
                        (reached.of(site, part) * growth.powf(steps)).max(LEAST_SHARE * bound).min(bound)
                    } else {
                        bound
                    }
                }
            };
            units.0[block][index] = if unit.is_normal() { unit } else { 1.0 };
        }
        units
    }

    /// The coordinates of all blocks: the states, and then the excesses in the order of their calls.
    pub fn in_order(window: &Window) -> Vec<(Block, usize)> {
        let places = Block::ALL
            .into_iter()
            .flat_map(|block| (0..window.coordinates[block].len()).map(move |index| (block, index)));
        let mut places: Vec<(Block, usize)> = places.collect();
        places.sort_by_key(|&(block, index)| match window.coordinates[block][index] {
            Coordinate::State(_) => None,
            Coordinate::Excess(site, _) | Coordinate::Minimiser(site) => Some((site.step, site.channel)),
            Coordinate::Preimage(_) => Some((0, usize::MAX)),
        });
        places
    }

    /// A row over the scaled coordinates.
    pub fn row(&self, block: Block, row: &Row) -> Vec<f64> {
        let mut scaled = row.rounded();
        scaled.iter_mut().zip(&self.0[block]).for_each(|(entry, unit)| *entry *= unit);
        scaled
    }

    /// The unit of the coordinate that came with a product.
    pub fn of_product(&self, product: &Product) -> f64 {
        let last = |block: Block| Some(self.0[block][product.excess[block].len().checked_sub(1)?]);
        Block::ALL.into_iter().filter_map(last).reduce(f64::max).unwrap_or(1.0)
    }

    pub fn norm(&self, vector: &Vector) -> f64 {
        let block_norm = |block: Block| self.row(block, &vector[block]).into_iter().fold(0.0, f64::hypot);
        Block::ALL.into_iter().map(block_norm).fold(0.0, f64::max)
    }
}
