//! Windows that end within a step, or that have a preimage, against runs of the method.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::Row;
use pdlyap_kernel::method::Lfr;
use pdlyap_kernel::problem::{Block, Shape};
use pdlyap_kernel::theorem::LinearRate;
use pdlyap_kernel::window::{Coordinate, Extras, Formulation, Interpolation};

use crate::support::build::{Spectrum, model, zero_lyapunov};
use crate::support::concrete::Kind;
use crate::support::trace::Trace;
use crate::support::{Draws, assert_rejected, exact, methods};

const NETWORK: Spectrum = (Shape::Mixing, -0.25, 0.75);
const WIDE: Spectrum = (Shape::Wide, 0.5, 1.25);

fn window(lfr: Lfr, matrix: Spectrum, lifting: usize, extras: Extras) -> Result<Arc<Interpolation>> {
    let classes = vec![(0.0, 1.5); lfr.functions.len()];
    Interpolation::with(&model(lfr, &classes, Some(matrix))?, Formulation::Standard, lifting, extras)
}

fn cut(calls: usize) -> Extras {
    Extras { last_calls: Some(calls), preimages: Vec::new() }
}

fn preimage(state: usize) -> Extras {
    Extras { last_calls: None, preimages: vec![Row::unit(state)] }
}

/// The coordinates of V shift as they do on a run, and every inequality holds there.
fn assert_follows_runs(interpolation: &Interpolation) {
    let (window, draws) = (interpolation.window(), &mut Draws(5));
    for kind in [Kind::Extreme, Kind::Piecewise, Kind::Quadratic] {
        let trace = Trace::draw(interpolation, kind, draws);
        for block in Block::ALL {
            let later = trace.values(block, window.remembered(block), 1);
            assert_eq!(later.len(), window.shifted(block).len());
            assert!(window.shifted(block).iter().zip(later).all(|(row, value)| trace.row(block, row).is_close(value)));
        }
        for product in &window.products {
            let [query, excess] =
                [&product.query, &product.excess].map(|vector| trace.row(Block::Range, &vector[Block::Range]));
            assert!(excess.is_close(query.times(trace.spectral_gaps()[0])), "{product:?}");
        }
        assert!(trace.inequalities().iter().all(|&side| side > -1e-9));
    }
}

#[test]
fn a_window_may_end_within_a_step() {
    // Condat and Vũ's method calls f, Aᵀ, g, A and h in turn. Only Aᵀ and A add a product.
    for (lifting, calls, points, products) in [(2, 1, 1, 0), (2, 2, 1, 1), (2, 4, 2, 2), (3, 3, 5, 3)] {
        let interpolation = window(methods::condat_vu(), WIDE, lifting, cut(calls)).unwrap();
        let found = interpolation.window();
        assert_eq!([found.memory.points, found.memory.products], [points, products]);
        assert_eq!(
            [found.points.len(), found.products.len(), found.trajectory.len()],
            [points + 3, products + 2, lifting]
        );
        assert_follows_runs(&interpolation);
    }
}

#[test]
fn a_preimage_is_a_coordinate_of_v_and_shifts_as_on_a_run() {
    for lifting in [2, 3] {
        for (lfr, matrix) in [(methods::pg_extra(), NETWORK), (methods::descent_ascent(0.25, 0.5), WIDE)] {
            let interpolation = window(lfr, matrix, lifting, preimage(1)).unwrap();
            assert!(interpolation.window().remembered(Block::Range).contains(&Coordinate::Preimage(0)));
            assert_follows_runs(&interpolation);
        }
    }
}

#[test]
fn a_window_that_would_not_close_is_refused() {
    let method = methods::pg_extra;
    assert_rejected(window(method(), NETWORK, 2, preimage(0)), "next value of a preimage");
    for matrix in [(Shape::Any, 0.0, 1.0), (Shape::Wide, 1.0, 1.0)] {
        assert_rejected(window(methods::descent_ascent(0.25, 0.5), matrix, 2, preimage(1)), "full rank");
    }
    let both = Extras { last_calls: Some(1), ..preimage(1) };
    for (lifting, extras) in [(1, preimage(1)), (1, cut(1)), (2, cut(0)), (2, cut(3)), (2, both)] {
        assert_rejected(window(method(), NETWORK, lifting, extras), "cannot have");
    }
    let interpolation = window(method(), NETWORK, 2, cut(2)).unwrap();
    assert_rejected(LinearRate::check(interpolation.clone(), exact(0.5), zero_lyapunov(&interpolation)), "whole steps");
}

#[test]
fn a_loose_argmin_leaves_out_what_the_state_does_not_determine() {
    for (matrix, minimisers) in [(WIDE, 0), ((Shape::Any, 0.0, 1.5), 1)] {
        for lfr in [methods::multipliers(), methods::admm()] {
            let interpolation = window(lfr, matrix, 2, Extras::default()).unwrap();
            assert!(interpolation.window().coordinates[Block::PrimalKernel].is_empty());
            assert_eq!(interpolation.window().minimisers(Block::Range).len(), minimisers);
            assert_follows_runs(&interpolation);
        }
    }
}
