//! A basis for states that are nearly dependent, as x and x₋ are in a slow method, or that hold a redundant one.
//!
//! On a quadratic problem a step is s⁺ = A·s + B·e, and the states that excesses e stir up fill the ellipsoid of the
//! Gramian X = Σ AᵏBBᵀ(Aᵀ)ᵏ. With X summed over the corners of the class, the basis is the one in which X = I.

use nalgebra::DMatrix;
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::window::{Coordinate, Window};

use super::basis::Basis;
use crate::search::shared::reach::{Quadratics, corners};
use crate::search::shared::scaling::Units;

/// An ellipsoid with no squared width below this share of the largest is round enough as it is.
const ROUND: f64 = 1e-4;

/// `None` if the plain basis is good enough, for a rate near this one.
pub fn whitened(window: &Window, units: &Units, rate: f64) -> Option<Basis> {
    // Any thinner, and P would not survive its rounding to `f64` in the checker's coordinates.
    let thinnest = (1e-7 * (1.0 - rate)).max(1e-12);
    let factors = Blocks::from_fn(|block| {
        let size = window.states(block).len();
        let gramian = gramian(window, units, block, rate).unwrap_or_else(|| DMatrix::identity(size, size));
        (gramian + DMatrix::identity(size, size) * thinnest).cholesky().map(|factor| factor.unpack())
    });
    factors
        .0
        .iter()
        .flatten()
        .any(|factor| factor.diagonal().iter().any(|width| width * width < ROUND))
        .then_some(())?;

    let mut frames = Blocks::from_fn(|block| DMatrix::identity(units.0[block].len(), units.0[block].len()));
    for block in Block::ALL {
        let factor = factors[block].as_ref()?;
        frames[block].view_mut((0, 0), factor.shape()).copy_from(factor);
    }
    // Each excess is resized, in every block and step alike, to move the state by no more than the ellipsoid's width.
    let mut effects = vec![[1.0_f64; 3]; window.calls[0].len()];
    let excesses = || {
        Units::in_order(window).into_iter().filter_map(|(block, index)| match window.coordinates[block][index] {
            Coordinate::State(_) | Coordinate::Minimiser(_) | Coordinate::Preimage(_) => None,
            Coordinate::Excess(site, part) => Some((block, index, site.channel, part as usize)),
        })
    };
    let moves = Blocks::from_fn(|block| factors[block].as_ref()?.solve_lower_triangular(&step(window, units, block)));
    for (block, index, channel, part) in excesses() {
        effects[channel][part] = effects[channel][part].max(moves[block].as_ref()?.column(index).norm());
    }
    excesses().for_each(|(block, index, channel, part)| frames[block][(index, index)] = effects[channel][part].recip());
    let mut basis = Basis::plain(window.extent());
    Block::ALL.into_iter().zip(frames.0).try_for_each(|(block, frame)| basis.reframe(block, &window.memory, frame))?;
    Some(basis)
}

/// X over the states in their units, scaled to a largest entry of 1. `None` if nothing stirs the block.
fn gramian(window: &Window, units: &Units, block: Block, rate: f64) -> Option<DMatrix<f64>> {
    let step = step(window, units, block);
    let quadratics = Quadratics::new(window, block);
    let (size, width) = step.shape();
    let input = step.columns(size, width - size).into_owned();
    let mut sum = DMatrix::zeros(size, size);
    for shares in corners(window) {
        let runs: Vec<Vec<f64>> =
            (0..size).map(|state| quadratics.run(&shares, state, units.0[block][state])).collect();
        let mut power = &step * DMatrix::from_fn(width, size, |i, j| runs[j][i] / units.0[block][i]) * rate;
        let mut gramian = &input * input.transpose();
        // Each pass doubles the number of terms.
        for _ in 0..(4.0 / (1.0 - rate)).log2().min(40.0) as usize {
            gramian += &power * &gramian * power.transpose();
            power = &power * &power;
        }
        sum += gramian;
    }
    let largest = sum.iter().fold(0.0_f64, |largest, entry| largest.max(entry.abs()));
    (largest.is_normal() && sum.iter().all(|entry| entry.is_finite())).then(|| sum / largest)
}

/// The next state as a map of the coordinates, all in their units.
fn step(window: &Window, units: &Units, block: Block) -> DMatrix<f64> {
    let states = window.states(block).iter().filter_map(|coordinate| match *coordinate {
        Coordinate::State(state) => Some(units.row(block, &window.trajectory[1][state][block])),
        _ => None,
    });
    let rows: Vec<Vec<f64>> = states.collect();
    let units = &units.0[block];
    DMatrix::from_fn(rows.len(), units.len(), |i, j| rows[i].get(j).unwrap_or(&0.0) / units[i])
}
