//! Every vector of a window is the one that a run computes.

use pdlyap_kernel::method::{Lfr, Oracle, Space};
use pdlyap_kernel::problem::{Block, Shape};
use pdlyap_kernel::window::{Coordinate, Formulation, Interpolation, Part, Site};

use crate::support::build::{Curvatures, Spectrum, interpolation, model};
use crate::support::trace::{TRACES, Trace, origin};
use crate::support::{is_close, methods};

fn traces() -> impl Iterator<Item = &'static Trace<'static>> {
    TRACES.iter().flatten()
}

#[test]
fn the_states_are_those_of_a_run() {
    for trace @ Trace { window, .. } in traces() {
        assert_eq!(window.trajectory.len(), window.lifting + 1);
        for (step, states) in window.trajectory.iter().enumerate() {
            for (index, state) in states.iter().enumerate() {
                assert!(
                    trace.vector(state).is_close(trace.state(step, index)),
                    "state {index} at {step}\n{}",
                    window.model
                );
            }
        }
    }
}

#[test]
fn the_points_and_products_are_those_of_a_run() {
    for trace @ Trace { window, .. } in traces() {
        for point in &window.points {
            assert_eq!(Some(point.function), trace.function(point.site));
            assert!(
                trace.vector(&point.position).is_close(trace.call(point.site).point),
                "{point:?}\n{}",
                window.model
            );
            assert!(trace.vector(&point.excess).is_close(trace.excess(point.site, Part::Function)), "{}", window.model);
        }
        for product in &window.products {
            let (site, part) = origin(product);
            let [query, excess] =
                [&product.query, &product.excess].map(|vector| trace.row(Block::Range, &vector[Block::Range]));
            assert!(query.is_close(trace.multiplied(site, part)), "{product:?}\n{}", window.model);
            assert!(excess.is_close(trace.excess(site, part)), "{product:?}\n{}", window.model);
        }
    }
}

#[test]
fn each_call_that_matters_is_that_of_a_run() {
    for trace @ Trace { window, .. } in traces() {
        let lfr = window.model.lfr();
        let is_cut_off = methods::ends_with_idle_call(lfr);
        let channels = lfr.channels.len() - usize::from(is_cut_off && window.formulation == Formulation::Standard);
        for site in (0..window.lifting).flat_map(|step| (0..channels).map(move |channel| Site { step, channel })) {
            let (ours, theirs) = (trace.call(site), window.call(site));
            let space = if trace.oracle(site) == Oracle::Transpose { Space::Dual } else { Space::Primal };
            assert!(trace.vector(&theirs.query).is_close(trace.kept(ours.query, space)), "{site:?}\n{}", window.model);
            assert!(trace.vector(&theirs.position).is_close(ours.point), "{site:?}\n{}", window.model);
        }
    }
}

#[test]
fn the_shift_gives_the_next_step_of_a_run() {
    for trace @ Trace { window, .. } in traces() {
        for block in Block::ALL {
            let (shifted, expected) = (window.shifted(block), trace.values(block, window.remembered(block), 1));
            assert_eq!(shifted.len(), window.memory.coordinates[block]);
            assert!(
                shifted.iter().zip(expected).all(|(row, next)| trace.row(block, row).is_close(next)),
                "{}",
                window.model
            );
        }
        for point in 0..window.memory.points {
            let shifted = window.shifted_point(point).map_or(0.0, |later| trace.bregman(later, 0));
            assert!(is_close(shifted, trace.bregman(point, 1)), "point {point}\n{}", window.model);
        }
    }
}

#[test]
fn the_memory_is_the_states_and_all_but_the_last_step() {
    for [Trace { window, .. }, _] in TRACES.iter() {
        let is_early = |site: Site| site.step + 1 < window.lifting;
        assert_eq!(window.memory.points, window.points.iter().filter(|point| is_early(point.site)).count());
        assert_eq!(
            window.memory.products,
            window.products.iter().filter(|product| is_early(origin(product).0)).count()
        );
        for block in Block::ALL {
            let select = |keep: &dyn Fn(Site) -> bool| -> Vec<Coordinate> {
                let all = window.coordinates[block].iter().copied();
                all.filter(|coordinate| !matches!(*coordinate, Coordinate::Excess(site, _) if !keep(site))).collect()
            };
            assert_eq!(window.remembered(block), select(&is_early));
            assert_eq!(window.states(block), select(&|_| false));
        }
    }
}

/// The points, the products and the coordinates of each block, in three steps.
fn sizes(lfr: Lfr, functions: &[Curvatures], matrix: Option<Spectrum>) -> (usize, usize, [usize; 3]) {
    let extent = interpolation(lfr, functions, matrix, 3).window().extent();
    (extent.points, extent.products, [0, 1, 2].map(|block| extent.coordinates.0[block]))
}

#[test]
fn an_answer_that_is_known_gets_no_coordinate() {
    let (smooth, wide, flat) = ((0.5, 3.0), Some((Shape::Wide, 0.5, 2.0)), Some((Shape::Tall, 2.0, 2.0)));
    assert_eq!(sizes(methods::repetitive(), &[smooth], None), (4, 0, [0, 6, 0]));
    assert_eq!(sizes(methods::proximal_gradient(0.5, 0.5), &[(2.0, 2.0), smooth], None), (0, 0, [0, 1, 0]));
    assert_eq!(sizes(methods::augmented(), &[smooth], wide), (3, 7, [13, 5, 0]));
    assert_eq!(sizes(methods::multipliers(), &[smooth], wide), (3, 6, [10, 3, 0]));
    assert_eq!(sizes(methods::multipliers(), &[(2.0, 2.0)], flat), (0, 0, [1, 0, 1]));
    assert_eq!(sizes(methods::descent_ascent(0.25, 0.5), &[smooth], flat), (3, 0, [5, 0, 1]));
    assert_eq!(sizes(methods::deadbeat(), &[smooth], Some((Shape::Square, 1.0, 1.0))), (1, 0, [3, 0, 0]));
}

#[test]
fn the_paper_keeps_a_call_that_is_cut_off() {
    let model = model(methods::repetitive(), &[(0.5, 3.0)], None).unwrap();
    assert_eq!(model.lfr().live_channels(), [true, true, true, true, true, false]);
    assert_eq!(Interpolation::new(&model, Formulation::Cdc2023, 1).unwrap().window().points.len(), 3);
}

#[test]
fn only_the_paper_absorbs_the_matrix_and_only_in_dual_vectors() {
    let model = model(methods::descent_ascent(0.25, 0.5), &[(0.5, 3.0)], Some((Shape::Wide, 0.5, 2.0))).unwrap();
    for (formulation, absorbs) in [(Formulation::Standard, false), (Formulation::Cdc2023, true)] {
        let interpolation = Interpolation::new(&model, formulation, 1).unwrap();
        assert_eq!([Space::Primal, Space::Dual].map(|space| interpolation.window().absorbs(space)), [false, absorbs]);
    }
}

#[test]
fn the_three_parts_of_an_argmin_are_told_apart() {
    let interpolation = interpolation(methods::multipliers(), &[(0.5, 3.0)], Some((Shape::Wide, 0.5, 2.0)), 2);
    let label = |part: Part| interpolation.window().site_label(Site { step: 1, channel: 0 }, part);
    assert_eq!(
        [Part::Function, Part::Matrix, Part::Transpose].map(label),
        ["c0 @k+1", "A in c0 @k+1", "Aᵀ in c0 @k+1"]
    );
}
