//! Problems that are stated, where the arguments alone do not say them.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::method::Oracle;
use pdlyap_kernel::method::Space::{Dual, Primal};
use pdlyap_kernel::problem::{Model, Shape};

use crate::support::build::{Sketch, affine, model, stated};
use crate::support::{assert_fails, methods};

/// The gradient method for f(x) + g(2x), said to be for f(x) + g(`weight`·x).
pub fn scaled(weight: f64) -> Result<Arc<Model>> {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal; 2]);
    let slope = method.grad(0, x) + 2.0 * method.grad(1, 2.0 * x);
    let arguments = [1.0, weight].map(|weight| (false, affine(Primal, &[weight], &[])));
    model(stated(method.finish("scaled", &[x - slope]), &arguments, &[]), &[(1.0, 2.0); 2], None)
}

#[test]
fn the_fixed_point_must_solve_the_stated_problem() {
    assert!(scaled(2.0).unwrap().to_string().contains("min f0(x) + f1(2·x), with"));
    assert_fails(scaled(-2.0), "not the solution of min f0(x) + f1(−2·x):");
    for conjugate in [true, false] {
        let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
        let slope = method.call(Oracle::ConjugateGradient { function: 0 }, x);
        let lfr = stated(method.finish("conjugate", &[x - slope]), &[(conjugate, affine(Primal, &[1.0], &[]))], &[]);
        let printed = model(lfr, &[(1.0, 2.0)], None).map(|model| model.to_string().contains("min f0*(x)"));
        assert_eq!(printed.ok(), conjugate.then_some(true));
    }
}

#[test]
fn a_constraint_must_not_degenerate_within_the_class() {
    let (mut method, [x, y]) = Sketch::new([Primal; 2], &[Primal]);
    let [of_x, of_y] = [x, y].map(|vector| {
        let image = method.matrix(vector);
        method.transpose(image) - vector
    });
    let slope = method.grad(0, x);
    let lfr = method.finish("eigenvector", &[x - slope - of_y, y + of_x]);
    let lfr = stated(lfr, &[(false, affine(Primal, &[1.0], &[]))], &[affine(Primal, &[-1.0, 0.0, 1.0], &[])]);
    let printed = model(lfr.clone(), &[(1.0, 2.0)], Some((Shape::Square, 1.5, 2.0))).unwrap().to_string();
    assert!(printed.contains("subject to −x + aᵀ·a·x = 0"), "{printed}");
    assert_fails(model(lfr, &[(1.0, 2.0)], Some((Shape::Square, 0.5, 2.0))), "degenerate");
}

#[test]
fn a_statement_is_well_typed_and_is_part_of_the_iteration() {
    let (x, ax_less_b) = (affine(Primal, &[1.0], &[]), affine(Dual, &[0.0, 1.0], &[-1.0]));
    let (lfr, f) = (methods::descent_ascent(0.25, 0.5), [(false, x.clone())]);
    assert!(stated(lfr.clone(), &f, std::slice::from_ref(&ax_less_b)).same_iteration(&lfr));
    assert!(!stated(lfr.clone(), &f, &[]).same_iteration(&lfr));
    assert!(!stated(lfr.clone(), &[(true, x.clone())], std::slice::from_ref(&ax_less_b)).same_iteration(&lfr));
    let mut short = x.clone();
    short.terms[0].source = 2;
    let faults = [
        stated(lfr.clone(), &[], &[]),
        stated(lfr.clone(), &[(false, ax_less_b.clone())], &[]),
        stated(lfr.clone(), &[(false, short)], &[]),
        stated(lfr.clone(), &f, &[affine(Dual, &[1.0], &[])]),
        stated(lfr.clone(), &f, &[affine(Primal, &[1.0], &[1.0])]),
        stated(methods::gradient(1.0), &f, &[affine(Dual, &[0.0, 1.0], &[])]),
        stated(methods::gradient(1.0), &f, &[affine(Primal, &[0.0, 0.0, 1.0], &[])]),
        stated(methods::composite_gradient(), &[(false, x), (false, ax_less_b)], &[]),
        stated(methods::tracking(1.0), &f, &[]),
    ];
    for lfr in faults {
        assert_fails(lfr.validate(), "does not fit");
    }
}
