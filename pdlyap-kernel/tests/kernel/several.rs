//! Fixed points, witnesses and weights, where there are several matrices or sets.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Rational, Row};
use pdlyap_kernel::method::Space::{Dual, Dual1, Primal};
use pdlyap_kernel::method::{Lfr, Oracle};
use pdlyap_kernel::problem::{
    Block, FunctionClass, MatrixClass, Model, Shape, limits, require_fixed_points_are_solutions,
};
use pdlyap_kernel::theorem::Condition;
use pdlyap_kernel::theorem::{LinearProblem, Path, Witness};
use pdlyap_kernel::window::{Formulation, Interpolation};

use crate::support::build::{B, Sketch, linear_problem, orbit, started, zero_lyapunov};
use crate::support::{INFINITY, assert_fails, assert_rejected, exact, row, rows};

const FURTHER: [Oracle; 2] = [Oracle::FurtherMatrix { matrix: 1 }, Oracle::FurtherTranspose { matrix: 1 }];

/// Each term takes the kind of its class.
pub fn model(mut lfr: Lfr, classes: &[FunctionClass], matrices: &[MatrixClass]) -> Result<Arc<Model>> {
    lfr.functions.iter_mut().zip(classes).for_each(|(function, class)| function.kind = class.kind());
    Model::new(lfr, classes.to_vec(), matrices.to_vec()).map(Arc::new)
}

/// With unit steps, and this `weight` on the second matrix's pull, which is right if it is 1.
pub fn chambolle_pock(weight: f64) -> Lfr {
    let (mut method, [x, y, z]) = Sketch::new([Primal, Dual, Dual1], &[Primal, Dual, Dual1]);
    let pull = method.transpose(y) + weight * method.call(FURTHER[1], z);
    let next = method.prox(0, 1.0, x - pull);
    let images = [Oracle::Matrix, FURTHER[0]].map(|product| method.call(product, 2.0 * next - x));
    let duals = [method.conjugate_prox(1, 1.0, y + images[0]), method.conjugate_prox(2, 1.0, z + images[1])];
    method.finish("Chambolle–Pock", &[next, duals[0], duals[1]])
}

fn convex() -> FunctionClass {
    FunctionClass::new(0.0, INFINITY).unwrap()
}

fn bounded() -> [MatrixClass; 2] {
    [MatrixClass::new(Shape::Any, 0.0, 1.0).unwrap(); 2]
}

fn is_fixed_at_solutions_only(model: &Model) -> bool {
    require_fixed_points_are_solutions(model.lfr(), model.matrix(), model.invariants()).is_ok()
}

fn found(model: &Model) -> Vec<Option<Row>> {
    limits(model).unwrap().into_iter().map(|limit| limit.form).collect()
}

#[test]
fn each_matrix_must_have_its_term() {
    let right = model(chambolle_pock(1.0), &[convex(); 3], &bounded()).unwrap();
    assert!(right.to_string().contains("min f0(x) + f1(a·x) + f2(m1·x)") && is_fixed_at_solutions_only(&right));
    assert_eq!(found(&right), [0, 1, 2].map(|state| Some(Row::unit(state))));
    for weight in [0.0, -1.0, 0.5] {
        assert_fails(model(chambolle_pock(weight), &[convex(); 3], &bounded()), "fixed point is not the solution");
    }
    assert_fails(model(chambolle_pock(1.0), &[convex(); 3], &bounded()[..1]), "one class for each");
}

/// For Ax = b and Bx = 0. The gradient is taken at x − twist·BᵀBAᵀAx, and y moves by `gain` times its residual.
fn constrained(twist: f64, gain: f64) -> Lfr {
    let (mut method, [x, y, z]) = Sketch::new([Primal, Dual, Dual1], &[Primal]);
    let (image, other) = (method.matrix(x), method.call(FURTHER[0], x));
    let normal = method.transpose(image);
    let across = method.call(FURTHER[0], normal);
    let twisted = method.call(FURTHER[1], across);
    let pull = method.grad(0, x - twist * twisted) + method.transpose(y + image - B) + method.call(FURTHER[1], z);
    method.finish("constrained", &[x - 0.25 * pull, y + gain * (image - B), z + other])
}

#[test]
fn products_of_two_matrices_do_not_commute() {
    let smooth = [FunctionClass::new(1.0, 2.0).unwrap()];
    let plain = model(constrained(0.0, 1.0), &smooth, &bounded()).unwrap();
    assert!(is_fixed_at_solutions_only(&plain) && plain.to_string().contains("a·x = b and m1·x = 0"));
    assert_eq!(found(&plain), [0, 1, 2].map(|state| Some(Row::unit(state))));
    // Bx = 0 makes AᵀABᵀBx zero, but not BᵀBAᵀAx.
    assert_fails(model(constrained(1.0, 1.0), &smooth, &bounded()), "is not evaluated at the solution");
    // With y fixed, it has fixed points at the solution and also where Ax ≠ b.
    assert!(!is_fixed_at_solutions_only(&model(constrained(0.0, 0.0), &smooth, &bounded()).unwrap()));
}

#[test]
fn only_a_sum_of_squares_has_vanishing_roots() {
    for (weight, has_fixed_point) in [(0.5, true), (-0.5, false)] {
        let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
        let images = [Oracle::Matrix, FURTHER[0]].map(|product| method.call(product, x));
        let pull = method.transpose(images[0]) + weight * method.call(FURTHER[1], images[1]);
        let next = method.call(Oracle::Project { function: 0, step: 1.0 }, x - pull);
        let landweber = model(method.finish("Landweber", &[next]), &[FunctionClass::SETS], &bounded()).unwrap();
        assert_eq!(is_fixed_at_solutions_only(&landweber), has_fixed_point);
    }
}

#[test]
fn a_state_may_hold_a_product_and_a_start_may_tie_it() {
    let (mut method, [x, image]) = Sketch::new([Primal, Dual1], &[Dual, Dual1]);
    let first = method.matrix(x);
    let slopes = [method.grad(0, first), method.grad(1, image)];
    let step = -0.25 * (method.transpose(slopes[0]) + method.call(FURTHER[1], slopes[1]));
    let next = method.call(FURTHER[0], x + step);
    let lfr = method.finish("kept image", &[x + step, next]);
    let smooth = [FunctionClass::new(0.0, 1.0).unwrap(); 2];
    assert!(is_fixed_at_solutions_only(&model(lfr, &smooth, &bounded()).unwrap()));

    // This state is fixed at Aᵀ times a gradient, which is no part of any pair.
    let (mut method, [x, pull]) = Sketch::new([Primal; 2], &[Dual, Dual1]);
    let images = [Oracle::Matrix, FURTHER[0]].map(|product| method.call(product, x));
    let slopes = [method.grad(0, images[0]), method.grad(1, images[1])];
    let next = [x - 0.25 * (pull + method.call(FURTHER[1], slopes[1])), method.transpose(slopes[0])];
    assert!(is_fixed_at_solutions_only(&model(method.finish("late pull", &next), &smooth, &bounded()).unwrap()));

    // The second copy of z never moves away from the first.
    let (mut method, [x, z, copy]) = Sketch::new([Primal, Dual1, Dual1], &[Dual]);
    let first = method.matrix(x);
    let slope = method.grad(0, first);
    let (pull, residual) = (method.transpose(slope) + method.call(FURTHER[1], copy), method.call(FURTHER[0], x));
    let lfr = method.finish("copy", &[x - 0.25 * pull, z + residual, copy + residual]);
    let (start, [x, z, _]) = Sketch::new([Primal, Dual1, Dual1], &[Dual]);
    let model = model(started(lfr, &[2], start.finish("start", &[x, z, z])), &smooth[..1], &bounded()).unwrap();
    let interpolation = Interpolation::new(&model, Formulation::Standard, 1).unwrap();
    assert_eq!([Block::Range, Block::Further].map(|block| interpolation.window().states(block).len()), [1, 1]);
}

/// With g = 0 and both other terms the indicator of 0.
fn equations(a: f64, b: &[f64]) -> LinearProblem {
    let (free, pinned) = (vec![[row(&[1.0]), row(&[])]], |axis: usize| vec![[Row::default(), Row::unit(axis)]]);
    let problem = linear_problem(
        &[(Block::Range, a), (Block::Further, 0.0)],
        vec![free, pinned(0), pinned(1)],
        &[1.0, 0.5, 0.25],
    );
    LinearProblem { matrices: vec![rows(&[b])], ..problem }
}

#[test]
fn a_witness_has_each_matrix_in_its_class() {
    let check = |second: MatrixClass, problem: LinearProblem, rate: f64| {
        Witness::quadratic(
            &model(chambolle_pock(1.0), &[convex(); 3], &[bounded()[0], second]).unwrap(),
            problem,
            &[exact(rate)],
        )
    };
    // With s = a² + b², the characteristic polynomial has the factor λ² − 2(1 − s)λ + 1 − s. At s = 2 a root is −1 − √2.
    assert!(check(bounded()[1], equations(1.0, &[1.0]), 2.414).unwrap().refutes());
    assert_rejected(check(bounded()[1], equations(1.0, &[1.0]), 2.415), "decay faster");
    assert!(!check(bounded()[1], equations(1.0, &[0.5]), 0.5).unwrap().refutes());
    let wide = MatrixClass::new(Shape::Wide, 0.75, 1.0).unwrap();
    assert!(check(wide, equations(1.0, &[-0.75]), 1.0).is_ok());
    for (class, b) in [(bounded()[1], &[1.125][..]), (wide, &[0.625]), (wide, &[0.0, 1.0])] {
        assert_rejected(check(class, equations(1.0, b), 0.0), "further matrix");
    }
    assert_rejected(
        check(wide, LinearProblem { matrices: Vec::new(), ..equations(1.0, &[1.0]) }, 0.0),
        "further matrix",
    );
}

fn projection(class: FunctionClass) -> Result<Arc<Model>> {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    let nearest = method.call(Oracle::Project { function: 0, step: 1.0 }, x);
    model(method.finish("reflection", &[2.0 * nearest - x]), &[class], &[])
}

#[test]
fn the_witness_for_a_set_is_a_set() {
    let reflection = projection(FunctionClass::SETS).unwrap();
    let problem = |pair: [f64; 2]| {
        linear_problem(&[(Block::PrimalKernel, 0.0)], vec![vec![pair.map(|entry| row(&[entry]))]], &[1.0])
    };
    assert!(Witness::quadratic(&reflection, problem([0.0, 1.0]), &[Rational::ONE]).unwrap().refutes());
    assert_rejected(Witness::quadratic(&reflection, problem([1.0, 3.0]), &[exact(0.5)]), "outside its class");
    assert_fails(projection(convex()), "names no suitable function");
    assert_rejected(Witness::orbit(&reflection, orbit(Vec::new(), &[]), exact(2.0)), "no set");
}

#[test]
fn only_a_linear_witness_is_known_to_be_quadratic() {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    let slope = method.grad(0, x);
    let quadratics = FunctionClass::new(1.0, 2.0).unwrap().quadratics().unwrap();
    let one = model(method.finish("gradient", &[x - slope]), &[quadratics], &[]).unwrap();
    for model in [one, model(chambolle_pock(1.0), &[convex(); 3], &bounded()).unwrap()] {
        assert_rejected(Witness::orbit(&model, orbit(Vec::new(), &[]), exact(2.0)), "an orbit needs one matrix");
        assert_rejected(
            Witness::path(&model, Path { lead: 0, tracks: Vec::new(), values: Vec::new() }),
            "a path needs one matrix",
        );
    }
}

#[test]
fn only_sets_may_take_every_normal_as_zero() {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal; 2]);
    let first = method.prox(0, 1.0, x);
    let second = method.call(Oracle::Project { function: 1, step: 1.0 }, first);
    let (lfr, classes) = (method.finish("prox, then projection", &[second]), [convex(), FunctionClass::SETS]);
    assert_fails(model(lfr.clone(), &classes, &[]), "not evaluated at the solution");
    assert_fails(model(Lfr { is_feasibility: true, ..lfr }, &classes, &[]), "only sets");
}

#[test]
fn no_weight_joins_unrelated_products() {
    let model = model(chambolle_pock(1.0), &[convex(); 3], &bounded()).unwrap();
    let interpolation = Interpolation::new(&model, Formulation::Standard, 1).unwrap();
    // The products are Aᵀy, Bᵀz, Ax and Bx.
    let is_allowed = |i: usize, j: usize, is_skew: bool| {
        let mut weights = zero_lyapunov(&interpolation).decrease;
        weights.symmetric = (0..4).map(Row::unit).collect();
        let (matrix, sign) = if is_skew { (&mut weights.skew, -1.0) } else { (&mut weights.symmetric, 1.0) };
        for (from, to, weight) in [(i, j, 0.5), (j, i, 0.5 * sign)] {
            matrix[from].add(&exact(weight), &Row::unit(to), &mut Budget::default()).unwrap();
        }
        let condition = Condition::new("a test", &interpolation, interpolation.window().extent());
        condition.slack_at_point(&Default::default(), &weights).is_ok()
    };
    for (i, j) in (0..4).flat_map(|j| (0..j).map(move |i| (i, j))) {
        assert_eq!([false, true].map(|is_skew| is_allowed(i, j, is_skew)), [(i, j) == (0, 2), i + 2 == j]);
    }
}

/// AᵀAw = 0 gives Aw = 0, and not w = 0. So a gradient at x + w is at a feasible point only if Bw is damped too.
#[test]
fn a_sum_of_squares_gives_its_roots_and_no_more() {
    for (weight, is_feasible) in [(0.5, true), (0.0, false)] {
        let (mut method, [x, y, z, w]) = Sketch::new([Primal, Dual, Dual1, Primal], &[Primal]);
        let [image, offset] = [x, w].map(|vector| method.matrix(vector));
        let [other, other_offset] = [x, w].map(|vector| method.call(FURTHER[0], vector));
        let pull = method.grad(0, x + w) + method.transpose(y + image - B) + method.call(FURTHER[1], z);
        let damping = 0.5 * method.transpose(offset) + weight * method.call(FURTHER[1], other_offset);
        let lfr = method.finish("shifted", &[x - 0.25 * pull, y + image - B, z + other, w - damping]);
        let shifted = model(lfr, &[FunctionClass::new(0.0, 1.0).unwrap()], &bounded()).unwrap();
        assert_eq!(is_fixed_at_solutions_only(&shifted), is_feasible);
    }
}
