//! Lifting 2 at about the price of lifting 1, for a step with many calls.
//!
//! V is allowed to see only the ends of the first step: the states before and after it, the first and last point of
//! each function, and the answers that the second step reuses. The decrease condition then needs no other part of
//! that step, if it uses only those points and the second step's own calls. It is a smaller LMI, on a subspace.
//!
//! The checker wants a slack that is definite on the whole window. The positivity condition gives multipliers M with
//! V − M ≻ 0 on all of the first step, so a slack Q becomes Q − εM = (Q − εV) + ε(V − M), which is definite for small ε.

use nalgebra::DMatrix;
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::window::{Part, Window};

use super::basis::{Basis, Change, Selection, orthonormal};
use crate::search::shared::scaling::Units;

/// The thin basis of a window of two steps.
pub fn thin(window: &Window, units: &Units) -> Basis {
    let points = kept_points(window);
    let changes = Blocks::from_fn(|block| Some(change(window, units, block, &points)));
    Basis { extent: window.extent(), changes, selection: Some(Selection { points, products: products(window, units) }) }
}

fn kept_points(window: &Window) -> Vec<bool> {
    let earlier = &window.points[..window.memory.points];
    let mut kept: Vec<bool> = (0..window.points.len()).map(|point| point >= earlier.len()).collect();
    for function in 0..window.model.functions().len() {
        let mut of_term = (0..earlier.len()).filter(|&point| earlier[point].function == function);
        of_term.next().into_iter().chain(of_term.next_back()).for_each(|point| kept[point] = true);
    }
    window.calls[1].iter().filter_map(|call| call.point).for_each(|point| kept[point] = true);
    kept
}

fn change(window: &Window, units: &Units, block: Block, kept: &[bool]) -> Change {
    let remembered = window.memory.coordinates[block];
    let all = window.coordinates[block].len();
    let points = window.points[..window.memory.points].iter().zip(kept).filter(|(_, kept)| **kept);
    let seen = (window.trajectory[0].iter())
        .chain(points.flat_map(|(point, _)| [&point.excess, &point.position]))
        .chain(&window.trajectory[1])
        .chain(window.calls[1].iter().flat_map(|call| &call.excess));
    let arguments = orthonormal(seen.map(|vector| units.row(block, &vector[block])), remembered);
    Change { frame: with_identity(&arguments, all - remembered).transpose(), arguments }
}

/// The products of the second step. One whose answer follows from earlier ones is a combination of those.
fn products(window: &Window, units: &Units) -> DMatrix<f64> {
    let earlier = &window.products[..window.memory.products];
    let parts = window.calls[1].iter().flat_map(|call| [Part::Matrix, Part::Transpose].map(|part| (call, part)));
    let weights = parts.map(|(call, part)| {
        let excess = units.row(Block::Range, &call.excess[part as usize][Block::Range]);
        earlier
            .iter()
            .map(|product| excess.get(product.excess[Block::Range].len() - 1).copied().unwrap_or(0.0))
            .collect()
    });
    with_identity(&orthonormal(weights, earlier.len()), window.products.len() - earlier.len())
}

/// The block diagonal matrix of this one and an identity.
fn with_identity(matrix: &DMatrix<f64>, size: usize) -> DMatrix<f64> {
    let (rows, columns) = matrix.shape();
    let entry =
        |i: usize, j: usize| matrix.get((i, j)).copied().unwrap_or(f64::from(i >= rows && i + columns == j + rows));
    DMatrix::from_fn(rows + size, columns + size, entry)
}
