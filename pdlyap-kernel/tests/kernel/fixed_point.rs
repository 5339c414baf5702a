//! A method is refused unless it has a fixed point at the solution. Those that do are in `support::cases`.

use pdlyap_kernel::error::{Error, Result};
use pdlyap_kernel::method::Lfr;
use pdlyap_kernel::method::Space::{Dual, Primal};
use pdlyap_kernel::problem::{Blocks, MatrixClass, Shape, require_fixed_points_are_solutions};

use crate::support::build::{B, Expression, Sketch, Spectrum, model};
use crate::support::{assert_fails, assert_rejected, methods};

const SQUARE: Spectrum = (Shape::Square, 0.5, 2.0);

fn check(lfr: Lfr, matrix: Option<Spectrum>) -> Result<()> {
    let classes = vec![(1.0, 2.0); lfr.functions.len()];
    model(lfr, &classes, matrix).map(drop)
}

#[track_caller]
fn assert_fixed_elsewhere(lfr: Lfr, matrix: Option<Spectrum>, symptom: &str) {
    assert!(matches!(assert_fails(check(lfr, matrix), symptom), Error::WrongFixedPoint { .. }));
}

#[test]
fn a_weight_that_is_off_by_one_unit_in_the_last_place_is_found() {
    assert_fixed_elsewhere(methods::proximal_gradient(0.5, 0.5_f64.next_up()), None, "min f0(x) + f1(x):");
    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    let slope = method.grad(0, x);
    assert_fixed_elsewhere(method.finish("leaky", &[1.0_f64.next_down() * x - slope]), None, "`s0` would still move");
}

#[test]
fn every_function_is_called_and_every_call_is_at_the_solution() {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal, Primal]);
    let slope = method.grad(0, x);
    assert_fixed_elsewhere(method.finish("partial", &[x - slope]), None, "does not depend on `f1`");

    let (mut method, [x, other]) = Sketch::new([Primal, Primal], &[Primal]);
    let slope = method.grad(0, x) + method.grad(0, 2.0 * x);
    assert_fixed_elsewhere(method.finish("astray", &[x - slope, other]), None, "`c1` is not evaluated at the solution");

    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    let (first, second) = (method.grad(0, x), method.grad(0, Expression::ZERO));
    assert_fixed_elsewhere(method.finish("anchored", &[x - first - second]), None, "`c1` is not evaluated");
}

/// y⁺ = `memory`·y + Ax − `rhs`·b.
fn ascent(memory: f64, rhs: f64) -> Lfr {
    let (mut method, [x, y]) = Sketch::new([Primal, Dual], &[Primal]);
    let (slope, pull, image) = (method.grad(0, x), method.transpose(y), method.matrix(x));
    method.finish("ascent", &[x - slope - pull, memory * y + image - rhs * B])
}

#[test]
fn the_constraint_is_ax_equal_to_b_or_to_zero() {
    assert_eq!([1.0, 0.0].map(|rhs| check(ascent(1.0, rhs), Some(SQUARE))), [Ok(()), Ok(())]);
    for wrong in [ascent(1.0, -1.0), ascent(1.0, 2.0), ascent(0.5, 1.0)] {
        assert_fixed_elsewhere(wrong, Some(SQUARE), "min f0(x) subject to a·x = b:");
    }
    assert_fixed_elsewhere(ascent(0.5, 0.0), Some(SQUARE), "min f0(x) subject to a·x = 0:");
    let mut forgotten = ascent(1.0, 0.0);
    forgotten.matrices[0].rhs = Some("b".to_owned());
    assert_fixed_elsewhere(forgotten, Some(SQUARE), "`s1` would still move");
}

#[test]
fn a_term_in_ax_is_no_constraint() {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal, Dual]);
    let (slope, image) = (method.grad(0, x), method.matrix(x));
    let outer = method.grad(1, image);
    let pull = method.transpose(outer);
    assert_fixed_elsewhere(method.finish("unequal", &[x - slope - 2.0 * pull]), Some(SQUARE), "f0(x) + f1(a·x):");
}

#[test]
fn a_projection_by_the_transpose_needs_every_singular_value_to_be_1() {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    let moved = x - 0.5 * method.grad(0, x);
    let image = method.matrix(moved);
    let pull = method.transpose(image - B);
    let projected = method.finish("projected", &[moved - pull]);
    assert_eq!(check(projected.clone(), Some((Shape::Wide, 1.0, 1.0))), Ok(()));
    for (low, high) in [(2.0, 2.0), (1.0, 1.0_f64.next_up()), (0.5, 1.0)] {
        assert_fixed_elsewhere(projected.clone(), Some((Shape::Wide, low, high)), "would still move");
    }
}

#[test]
fn each_null_space_that_the_class_allows_is_checked() {
    // It sets x to Aᵀb, which loses the part of the solution in null(A).
    for (shape, has_fixed_point) in [(Shape::Square, true), (Shape::Tall, true), (Shape::Wide, false)] {
        assert_eq!(check(methods::deadbeat(), Some((shape, 1.0, 1.0))).is_ok(), has_fixed_point, "{shape:?}");
    }
}

#[test]
fn the_penalty_of_an_argmin_must_match_the_scaling_of_its_multiplier() {
    let admm = |penalty: f64| {
        let (mut method, [z, u]) = Sketch::new([Dual, Dual], &[Primal, Dual]);
        let x = method.argmin(0, penalty, z - u);
        let shifted = method.matrix(x) + u;
        let next = method.prox(1, 0.25, shifted);
        method.finish("ADMM", &[next, shifted - next])
    };
    assert_eq!(check(admm(4.0), Some(SQUARE)), Ok(()));
    assert_fixed_elsewhere(admm(0.25), Some(SQUARE), "is not the solution");
}

#[test]
fn the_slopes_of_many_functions_are_independent_unknowns() {
    let descent = |last_is_x: bool| {
        let (mut method, [x]) = Sketch::new([Primal], &[Primal; 3]);
        let [first, second, third] = [0, 1, 2].map(|function| method.grad(function, x));
        method.finish("descent", &[x - first - second - if last_is_x { x } else { third }])
    };
    assert_eq!(check(descent(false), None), Ok(()));
    assert_fixed_elsewhere(descent(true), None, "would still move");
}

/// The filters are fixed at u = y/(1 + σ²) and v = x/(2 + σ²), so elimination has to divide by polynomials.
#[test]
fn a_fixed_point_may_be_a_rational_function_of_the_singular_value() {
    let filtered = |weight: f64| {
        let (mut method, [x, y, u, v]) = Sketch::new([Primal, Dual, Dual, Primal], &[Primal]);
        let (lowered, raised) = (method.transpose(u), method.matrix(v));
        let (of_u, of_v) = (u + method.matrix(lowered), 2.0 * v + method.transpose(raised));
        let (slope, pull, image) = (method.grad(0, of_v), method.transpose(of_u), method.matrix(of_v + weight * v));
        method.finish("filtered", &[x - slope - pull, y + image - B, u + y - of_u, v + x - of_v])
    };
    assert_eq!(check(filtered(0.0), Some(SQUARE)), Ok(()));
    assert_fixed_elsewhere(filtered(1.0), Some(SQUARE), "is not the solution");
}

fn is_fixed_at_solutions_only(lfr: Lfr, matrix: Spectrum) -> Result<()> {
    require_fixed_points_are_solutions(&lfr, Some(MatrixClass::new(matrix.0, matrix.1, matrix.2)?), &Blocks::default())
}

#[test]
fn the_usual_methods_are_fixed_at_solutions_only_whatever_the_rank() {
    for lfr in [methods::augmented(), methods::condat_vu(), methods::multipliers(), methods::admm()] {
        for matrix in [SQUARE, (Shape::Any, 0.0, 2.0), (Shape::Tall, 1.5, 1.5)] {
            assert_eq!(is_fixed_at_solutions_only(lfr.clone(), matrix), Ok(()), "{}", lfr.label);
        }
    }
    assert_rejected(is_fixed_at_solutions_only(methods::descent_ascent(0.5, 0.0), SQUARE), "no solution");
    assert_rejected(is_fixed_at_solutions_only(ascent(1.0, 2.0), SQUARE), "no solution");
}

/// Descent–ascent with a factor AAᵀ − 1: on the multiplier, which may then not exist, or on the residual, which may
/// then not vanish.
#[test]
fn one_bad_singular_value_is_found() {
    for on_multiplier in [true, false] {
        let (mut method, [x, y]) = Sketch::new([Primal, Dual], &[Primal]);
        let mut parts = [method.matrix(x) - B, y];
        let part = &mut parts[usize::from(on_multiplier)];
        let lowered = method.transpose(*part);
        *part = method.matrix(lowered) - *part;
        let (slope, pull) = (method.grad(0, x), method.transpose(parts[1]));
        let lfr = method.finish("notched", &[x - slope - pull, y + parts[0]]);
        assert_eq!(is_fixed_at_solutions_only(lfr.clone(), (Shape::Wide, 1.0_f64.next_up(), 2.0)), Ok(()));
        for matrix in [SQUARE, (Shape::Wide, 1.0, 2.0), (Shape::Any, 0.0, 1.0)] {
            assert_rejected(is_fixed_at_solutions_only(lfr.clone(), matrix), "at one singular value");
        }
    }
}

#[test]
fn a_method_that_never_moves_in_a_null_space_is_fixed_anywhere_in_it() {
    let (mut method, [x, y]) = Sketch::new([Primal, Dual], &[Primal]);
    let (direction, image) = (method.grad(0, x) + method.transpose(y), method.matrix(x));
    let raised = method.matrix(direction);
    let lowered = method.transpose(raised);
    let lfr = method.finish("filtered", &[x - lowered, y + image - B]);
    assert_eq!(is_fixed_at_solutions_only(lfr.clone(), (Shape::Tall, 0.5, 2.0)), Ok(()));
    for matrix in [(Shape::Wide, 0.5, 2.0), (Shape::Any, 0.0, 2.0)] {
        assert_rejected(is_fixed_at_solutions_only(lfr.clone(), matrix), "no solution");
    }
}

/// The idle call would force x = w, but nothing makes it agree with the other.
#[test]
fn a_call_that_is_cut_off_pins_nothing() {
    let (mut method, [x, w]) = Sketch::new([Primal, Primal], &[Primal]);
    let slope = method.grad(0, x);
    method.grad(0, w);
    let lfr = method.finish("loose", &[x - slope + w - x, w]);
    assert_rejected(require_fixed_points_are_solutions(&lfr, None, &Blocks::default()), "no solution");
}
