//! A window's inequalities hold on problems of the class, so none is too strong. On extreme ones they hold with
//! equality, so none is too weak.

use std::collections::BTreeSet;

use pdlyap_kernel::method::Kind as Term;
use pdlyap_kernel::window::Extent;

use crate::support::concrete::Kind;
use crate::support::trace::{TRACES, Trace, origin};
use crate::support::{NOISE, is_close};

#[test]
fn every_scalar_inequality_holds() {
    let mut strict = 0;
    for trace in TRACES.iter().flatten() {
        for (index, side) in trace.inequalities().into_iter().enumerate() {
            assert!(side > -NOISE, "inequality {index} is {side} on {:?}\n{}", trace.problem, trace.window.model);
            strict += usize::from(side > 1e-3);
        }
    }
    assert!(strict > 500, "only {strict} hold strictly, so the problems are too simple");
}

/// With curvatures m and L, each is an equation. If L = ∞, f − m/2·‖·‖² is linear from the solution to each point.
#[test]
fn the_scalar_inequalities_are_tight_on_extreme_problems() {
    let mut tight = [0, 0];
    for [_, trace @ Trace { interpolation, window, .. }] in TRACES.iter() {
        for (inequality, side) in interpolation.inequalities(&window.extent()).iter().zip(trace.inequalities()) {
            let point = inequality.first.or(inequality.second).unwrap();
            let is_smooth = trace.class(point).smoothness().is_finite();
            if trace.class(point).kind() == Term::Function && (is_smooth || inequality.first.is_none()) {
                assert!(side.abs() < NOISE, "{inequality:?} is {side}\n{}", window.model);
                tight[usize::from(is_smooth)] += usize::from(trace.bregman(point, 0) > 1e-3);
            }
        }
    }
    assert!(tight.iter().all(|&count| count > 50), "only {tight:?} have terms that are not zero");
}

#[test]
fn every_ordered_pair_of_a_function_has_one_inequality() {
    let has_functions_alone =
        |trace: &Trace<'_>| trace.window.model.functions().iter().all(|it| it.kind() == Term::Function);
    for [Trace { interpolation, window, .. }, _] in TRACES.iter().filter(|[trace, _]| has_functions_alone(trace)) {
        for extent @ Extent { points, .. } in [window.extent(), window.memory.clone()] {
            let mut expected = BTreeSet::new();
            for (i, point) in window.points[..points].iter().enumerate() {
                let others = (0..points).filter(|&j| j != i && window.points[j].function == point.function);
                expected.extend(others.map(|j| (Some(i), Some(j))).chain([(Some(i), None), (None, Some(i))]));
            }
            let mut found: Vec<_> =
                interpolation.inequalities(&extent).iter().map(|pair| (pair.first, pair.second)).collect();
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter(expected), "{}", window.model);
            assert_eq!(interpolation.gram(&extent).len(), extent.products);
        }
    }
}

/// It is the Gram matrix of the queries under (Σ − low)(high − Σ), which is not negative and vanishes at both ends.
#[test]
fn the_matrix_inequality_holds_and_is_tight_at_the_ends_of_the_spectrum() {
    let mut strict = 0;
    for trace @ Trace { window, .. } in TRACES.iter().flatten().filter(|trace| !trace.window.products.is_empty()) {
        let ([above, below], (left, right)) = (trace.spectral_gaps(), trace.gram());
        let weight = above.times(below);
        assert!(weight.0.iter().all(|&entry| if trace.kind == Kind::Extreme { entry == 0.0 } else { entry >= 0.0 }));
        let queries: Vec<_> = window.products.iter().map(|it| trace.multiplied(origin(it).0, origin(it).1)).collect();
        for (i, first) in queries.iter().enumerate() {
            for (j, second) in queries.iter().enumerate() {
                assert!(
                    is_close(left[i].dot(right[j]), first.times(weight).dot(*second)),
                    "({i}, {j})\n{}",
                    window.model
                );
            }
            strict += usize::from(left[i].dot(right[i]) > 1e-3);
        }
    }
    assert!(strict > 100, "only {strict} diagonal entries are positive");
}
