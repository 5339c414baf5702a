//! What a class, an LFR and a model must be in order to exist, and how they are printed.

use pdlyap_kernel::error::Error;
use pdlyap_kernel::exact::Row;
use pdlyap_kernel::method::{Kind, Lfr, Oracle, Space};
use pdlyap_kernel::problem::{FunctionClass, MatrixClass, Shape};
use pdlyap_kernel::window::{Formulation, Interpolation};

use crate::support::build::{B, Curvatures, Sketch, Spectrum, function, model};
use crate::support::{INFINITY, assert_fails, exact, methods, row};

const SMOOTH: Curvatures = (1.0, 2.0);
const WIDE: Option<Spectrum> = Some((Shape::Wide, 0.5, 2.0));

type Edit = fn(&mut Lfr);

fn edited(mut lfr: Lfr, edit: Edit) -> Lfr {
    edit(&mut lfr);
    lfr
}

#[test]
fn a_class_has_members() {
    for (m, l, cause) in [
        (-1.0, -1e-300, "at least 0"),
        (f64::NAN, 1.0, "must be finite"),
        (INFINITY, INFINITY, "must be finite"),
        (1.0, f64::NAN, "must be a number"),
        (1.0, 1.0_f64.next_down(), "exceeds smoothness"),
    ] {
        assert_fails(FunctionClass::new(m, l), cause);
    }
    for (shape, low, high, cause) in [
        (Shape::Wide, 0.0, 1.0, "does not give full rank"),
        (Shape::Tall, -1.0, 1.0, "not negative"),
        (Shape::Square, 2.0, 1.0, "exceeds the greatest"),
        (Shape::Square, 1.0, INFINITY, "must be finite"),
        (Shape::Any, 0.0, f64::NAN, "must be finite"),
    ] {
        assert_fails(MatrixClass::new(shape, low, high), cause);
    }
    assert!(MatrixClass::new(Shape::Any, 0.5, 1.0).is_err());
}

#[test]
fn an_lfr_is_well_typed_and_explicit() {
    // The columns are x, y, ∇f(x), Aᵀy, Ax and b.
    let faults: [(Edit, &str); 14] = [
        (|lfr| lfr.next[0] = Row::unit(1), "`s0` uses a vector of another space"),
        (|lfr| lfr.next[0] = Row::unit(4), "`s0` uses a vector of another space"),
        (|lfr| lfr.next[0] = Row::unit(5), "`s0` uses a vector of another space"),
        (|lfr| lfr.next[1] = Row::unit(6), "`s1` uses a vector of another space"),
        (|lfr| lfr.matrices[0].rhs = None, "`s1` uses a vector of another space"),
        (
            |lfr| lfr.channels[0].query = Row::unit(2),
            "`c0` uses a vector of another space, or an answer that comes later",
        ),
        (|lfr| lfr.channels[0].query = Row::unit(3), "comes later"),
        (|lfr| lfr.channels[0].oracle = Oracle::Gradient { function: 1 }, "no suitable function"),
        (|lfr| lfr.channels[0].oracle = Oracle::Prox { function: 0, step: exact(0.0) }, "must be positive"),
        (|lfr| lfr.channels[0].oracle = Oracle::ConjugateProx { function: 0, step: exact(-1.0) }, "must be positive"),
        (|lfr| lfr.functions.push(function("h", Space::Dual1)), "has no matrix"),
        (|lfr| lfr.next.truncate(1), "one update for each state"),
        (|lfr| lfr.functions.clear(), "needs a function"),
        (|lfr| (lfr.states, lfr.next) = (vec![], vec![]), "needs a function, a state"),
    ];
    for (edit, cause) in faults {
        assert_fails(model(edited(methods::descent_ascent(0.25, 0.5), edit), &[SMOOTH], WIDE), cause);
    }
    let dual_argmin = edited(methods::multipliers(), |lfr| lfr.functions[0].space = Space::Dual);
    assert_fails(dual_argmin.validate(), "no suitable function");
}

#[test]
fn each_use_of_the_dual_space_needs_a_matrix() {
    let uses: [Edit; 2] = [
        |lfr| lfr.functions.push(function("h", Space::Dual)),
        |lfr| (lfr.channels[0].oracle, lfr.channels[0].query) = (Oracle::Transpose, Row::default()),
    ];
    for edit in uses {
        assert_fails(edited(methods::gradient(0.5), edit).validate(), "has no matrix");
    }
}

#[test]
fn every_oracle_has_one_answer_on_the_class() {
    assert_fails(model(methods::gradient(0.5), &[SMOOTH; 2], None), "one class for each");
    assert_fails(model(methods::gradient(0.5), &[SMOOTH], WIDE), "one class for each");
    assert!(matches!(model(methods::gradient(0.5), &[(1.0, INFINITY)], None), Err(Error::NotSmooth { .. })));
    assert!(model(methods::douglas_rachford(0.5), &[(0.0, INFINITY); 2], None).is_ok());
    for (shape, low, is_injective) in
        [(Shape::Square, 1.0, true), (Shape::Tall, 1.0, true), (Shape::Wide, 1.0, false), (Shape::Any, 0.0, false)]
    {
        let with = |m: f64| model(methods::multipliers(), &[(m, INFINITY)], Some((shape, low, 2.0)));
        assert_eq!(with(0.0).unwrap().loose_calls().is_empty(), is_injective);
        assert!(with(1e-300).is_ok());
    }
}

#[test]
fn the_papers_form_covers_only_what_its_coordinates_can_hold() {
    let paper = |lfr: Lfr, matrix: Spectrum| {
        let classes = vec![SMOOTH; lfr.functions.len()];
        Interpolation::new(&model(lfr, &classes, Some(matrix))?, Formulation::Cdc2023, 1)
    };
    assert_fails(paper(methods::composite_gradient(), (Shape::Wide, 1.0, 2.0)), "`f1`, a function of Ax");
    assert_fails(paper(methods::multipliers(), (Shape::Wide, 1.0, 2.0)), "does not cover `c0`");
    for matrix in [(Shape::Tall, 1.0, 2.0), (Shape::Any, 0.0, 2.0)] {
        assert_fails(paper(methods::descent_ascent(0.25, 0.5), matrix), "without full row rank");
    }
}

#[test]
fn two_models_are_the_same_only_if_all_but_their_names_are() {
    let lfr = methods::descent_ascent(0.25, 0.5);
    let original = model(lfr.clone(), &[SMOOTH], WIDE).unwrap();
    let same = |lfr: Lfr, class: Curvatures, matrix| original.is_same(&model(lfr, &[class], matrix).unwrap());
    assert!(same(edited(lfr.clone(), |lfr| (lfr.label, lfr.states[0].name) = Default::default()), SMOOTH, WIDE));
    assert!(!same(lfr.clone(), (1.0, 3.0), WIDE));
    assert!(!same(lfr.clone(), SMOOTH, Some((Shape::Square, 0.5, 2.0))));
    assert!(!same(methods::descent_ascent(0.25, 0.25), SMOOTH, WIDE));
    let changes: [Edit; 6] = [
        |lfr| lfr.channels[2].query = row(&[2.0]),
        |lfr| lfr.channels[0].oracle = Oracle::Prox { function: 0, step: exact(1.0) },
        |lfr| lfr.states[0].space = Space::Dual,
        |lfr| lfr.functions[0].space = Space::Dual,
        |lfr| lfr.matrices.clear(),
        |lfr| lfr.matrices[0].rhs = None,
    ];
    for change in changes {
        assert!(!lfr.same_iteration(&edited(lfr.clone(), change)));
    }
}

#[test]
fn a_model_is_printed_with_its_problem_and_its_classes() {
    let printed =
        |matrix: Spectrum| model(methods::admm(), &[SMOOTH, (0.0, INFINITY)], Some(matrix)).unwrap().to_string();
    let start = "min f0(x) + f1(a·x), with f0 in F(m = 1, L = 2); f1 in F(m = 0, L = inf); a: ";
    for (matrix, end) in [
        ((Shape::Wide, 0.5, 2.0), "full row rank, singular values in [0.5, 2]"),
        ((Shape::Square, 0.5, 2.0), "invertible, singular values in [0.5, 2]"),
        ((Shape::Tall, 0.5, 2.0), "full column rank, singular values in [0.5, 2]"),
        ((Shape::Any, 0.0, 2.0), "any matrix of norm at most 2"),
    ] {
        assert_eq!(printed(matrix), format!("{start}{end}"));
    }
}

#[test]
fn an_lfr_is_printed_from_its_numbers() {
    let table = [
        "         s0  out[1]  out[2]     b",
        "    s0⁺   1       0     0.5  -0.5",
        "  in[1]  -2       0       0     1",
        "  in[2]   0       1       0     0",
        "  out[1] = f0.argmin(a, 0.5, in[1])",
        "  out[2] = a * in[2]",
    ];
    assert_eq!(methods::multipliers().to_string(), table.join("\n"));
    let calls = ["f0.grad(in[1])", "a.t() * in[2]", "f1.prox(0.25, in[3])", "f2.conj().prox(0.75, in[5])"];
    assert!(calls.iter().all(|call| methods::condat_vu().to_string().contains(call)));
}

#[test]
fn the_papers_form_has_no_network_start_or_stated_problem() {
    let plain = methods::descent_ascent(0.25, 0.5);
    let stated = Lfr { stated: Some(plain.statement()), ..plain.clone() };
    for lfr in [methods::ascent_from_zero(), stated, Lfr { start: None, ..methods::tracking(1.0) }] {
        assert_fails(lfr.require_paper_form(), "a network, a start or a stated problem");
    }
    let others = [methods::condat_vu(), methods::gradient(1.0), methods::tracking(1.0)];
    assert!(plain.is_only_constrained() && !others.iter().any(Lfr::is_only_constrained));
}

#[test]
fn a_loose_argmin_is_accepted_only_if_the_choice_does_not_matter() {
    let (convex, any) = ((0.0, INFINITY), Some((Shape::Any, 0.0, 1.0)));
    assert_eq!(model(methods::multipliers(), &[convex], any).unwrap().loose_calls(), [0]);
    assert!(model(methods::multipliers(), &[convex], Some((Shape::Tall, 0.5, 1.0))).unwrap().loose_calls().is_empty());
    assert_fails(model(methods::multipliers(), &[(0.0, 0.0)], any), "no unique minimiser");
    for uses in 0..3 {
        let (mut method, [kept, y]) = Sketch::new([Space::Primal, Space::Dual], &[Space::Primal]);
        let x = method.argmin(0, 0.5, B - 2.0 * y);
        let image = method.matrix(x);
        let next = match uses {
            0 => x,
            1 => method.prox(0, 1.0, kept),
            _ => method.prox(0, 1.0, x),
        };
        assert_fails(
            model(method.finish("kept", &[next, y + 0.5 * (image - B)]), &[convex], any),
            "depends on the choice",
        );
    }
}

/// An operator's bound ‖Δe‖ ≤ L‖Δx‖ sees the part of x in null(A), which a loose call leaves out.
#[test]
fn an_operator_has_no_argmin() {
    let mut lfr = methods::multipliers();
    assert!(lfr.validate().is_ok());
    lfr.functions[0].kind = Kind::Monotone;
    assert!(lfr.validate().is_err());
}
