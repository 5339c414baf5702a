//! The check of a rate that a quadratic problem attains.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Rational, Row};
use pdlyap_kernel::method::Lfr;
use pdlyap_kernel::problem::Block::{self, DualKernel, PrimalKernel, Range};
use pdlyap_kernel::problem::Shape;
use pdlyap_kernel::theorem::{LinearProblem, Witness};
use pdlyap_kernel::window::{Formulation, Interpolation};

use crate::support::build::{Curvatures, linear_problem, model};
use crate::support::cases::WINDOWS;
use crate::support::concrete::{Kind, Problem, Ridge, Signal};
use crate::support::{Draws, INFINITY, assert_fails, assert_rejected, exact, methods, power_of_two, row};

const LINE: [(Block, f64); 1] = [(PrimalKernel, 0.0)];
const PLANE: [(Block, f64); 2] = [(PrimalKernel, 0.0); 2];

fn graph(pairs: &[[&[f64]; 2]]) -> Vec<[Row; 2]> {
    pairs.iter().map(|pair| pair.map(row)).collect()
}

/// A method of one function in F(0, 4), on the line, with this curvature.
fn on_line(lfr: Lfr, curvature: f64, start: &[f64], rates: &[Rational]) -> Result<Witness> {
    let problem = linear_problem(&LINE, vec![graph(&[[&[1.0], &[curvature]]])], start);
    Witness::quadratic(&model(lfr, &[(0.0, 4.0)], None)?, problem, rates)
}

#[track_caller]
fn assert_rate(check: impl Fn(&[Rational]) -> Result<Witness>, rate: f64, refutes: bool) {
    let witness = check(&[exact(rate) + power_of_two(-80), exact(rate), exact(rate / 2.0)]).unwrap();
    assert_eq!((witness.rate(), witness.refutes()), (&exact(rate), refutes));
}

#[test]
fn the_rate_is_the_largest_root_and_only_a_simple_root_at_1_converges() {
    for (curvature, rate, refutes) in [(0.25, 0.75, false), (1.0, 0.0, false), (0.0, 1.0, false), (2.0, 1.0, true)] {
        assert_rate(|rates| on_line(methods::gradient(1.0), curvature, &[1.0], rates), rate, refutes);
    }
    assert_rate(|rates| on_line(methods::gradient(1.0), 3.5, &[1.0], rates), 2.5, true);
    // Heavy ball has z² − (1 + β − αc)z + β: complex roots of modulus √β, or 1 and β if c = 0.
    for (beta, curvature, rate, refutes) in
        [(0.25, 1.0, 0.5, false), (1.0, 1.0, 1.0, true), (0.25, 0.0, 1.0, false), (1.0, 0.0, 1.0, true)]
    {
        assert_rate(|rates| on_line(methods::heavy_ball(1.0, beta), curvature, &[1.0, 0.0], rates), rate, refutes);
    }
}

#[test]
fn only_the_roots_that_the_start_excites_count() {
    assert_rate(|rates| on_line(methods::heavy_ball(1.0, 0.25), 0.0, &[1.0, 4.0], rates), 0.25, false);
    assert_rate(|rates| on_line(methods::heavy_ball(1.0, 2.0), 0.0, &[1.0, 1.0], rates), 1.0, false);
}

#[test]
fn a_rate_that_is_negative_or_too_large_is_not_attained() {
    for rates in [vec![], vec![exact(0.875)]] {
        assert_rejected(on_line(methods::gradient(1.0), 0.25, &[1.0], &rates), "decay faster");
    }
    assert_rejected(on_line(methods::gradient(1.0), 0.25, &[1.0], &[exact(0.875), exact(-0.5)]), "negative");
}

/// For the indicators of two lines, Douglas–Rachford has the cosine of their angle as its rate.
#[test]
fn a_subdifferential_need_not_be_a_map() {
    let model = model(methods::douglas_rachford(1.0), &[(0.0, INFINITY); 2], None).unwrap();
    let lines = vec![graph(&[[&[1.0], &[]], [&[], &[0.0, 1.0]]]), graph(&[[&[3.0, 4.0], &[]], [&[], &[4.0, -3.0]]])];
    let (problem, cosine) = (linear_problem(&PLANE, lines, &[1.0, 0.0]), exact(3.0) / exact(5.0));
    let witness = Witness::quadratic(&model, problem, &[&cosine + power_of_two(-80), cosine.clone()]);
    assert_eq!(*witness.unwrap().rate(), cosine);
}

#[test]
fn a_function_must_be_in_its_class() {
    let check = |class: Curvatures, pairs: &[[&[f64]; 2]]| {
        let model = model(methods::douglas_rachford(1.0), &[(0.0, 1.0), class], None).unwrap();
        let graphs = vec![graph(&[[&[1.0], &[]], [&[0.0, 1.0], &[]]]), graph(pairs)];
        Witness::quadratic(&model, linear_problem(&PLANE, graphs, &[1.0]), &[Rational::ZERO]).map(drop)
    };
    let with_excess =
        |class: Curvatures, [a, b, c, d]: [f64; 4]| check(class, &[[&[1.0], &[a, b]], [&[0.0, 1.0], &[c, d]]]);
    for inside in [[3.0, 0.0, 0.0, 0.0], [1.5, 1.5, 1.5, 1.5], [2.0, -1.0, -1.0, 2.0]] {
        assert_eq!(with_excess((1.0, 4.0), inside), Ok(()));
    }
    let (over, cause) = (1.5_f64.next_up(), "`f1` is outside its class");
    let outside = [
        [3.0_f64.next_up(), 0.0, 0.0, 0.0],
        [1.0, 0.0, 0.0, -1e-300],
        [over, over, over, over],
        [1.0, 1.25, 1.25, 1.0],
        [1.0, 0.25, -0.25, 1.0],
    ];
    for excess in outside {
        assert_rejected(with_excess((1.0, 4.0), excess), cause);
    }
    assert_eq!(with_excess((1.0, INFINITY), [1e300, 0.0, 0.0, 0.0]), Ok(()));
    for scale in [1e-9, 1.0, 1e9] {
        assert_rejected(with_excess((1.0, INFINITY), [1.0, 1.25, 1.25, 1.0].map(|entry| scale * entry)), cause);
    }
    assert_eq!(with_excess((2.0, 2.0), [0.0; 4]), Ok(()));
    assert_rejected(with_excess((2.0, 2.0), [0.0, 0.0, 0.0, 1e-300]), cause);

    let first: [&[f64]; 2] = [&[1.0], &[]];
    let vertical: &[[&[f64]; 2]] = &[first, [&[], &[0.0, 1.0]]];
    let third_axis: &[[&[f64]; 2]] = &[first, [&[0.0, 1.0, 1.0], &[]]];
    for pairs in [&[first][..], &[first, first], &[first, first, [&[0.0, 1.0], &[]]], vertical, third_axis] {
        assert_rejected(check((1.0, 4.0), pairs), cause);
    }
}

#[test]
fn the_matrix_must_be_in_its_class() {
    let check = |shape: Shape, block: Block, sigma: f64| {
        let low = if shape == Shape::Any { 0.0 } else { 0.5 };
        let model = model(methods::descent_ascent(0.25, 0.5), &[(1.0, 2.0)], Some((shape, low, 2.0)))?;
        let pairs = if block == DualKernel { vec![] } else { graph(&[[&[1.0], &[]]]) };
        let problem = linear_problem(&[(block, sigma)], vec![pairs], &[1.0]);
        Witness::quadratic(&model, problem, &[Rational::ZERO]).map(drop)
    };
    let verdicts = [
        (Shape::Square, Range, 0.5, true),
        (Shape::Square, Range, 2.0, true),
        (Shape::Any, Range, 0.0, true),
        (Shape::Wide, PrimalKernel, 0.0, true),
        (Shape::Tall, DualKernel, 0.0, true),
        (Shape::Square, Range, 0.5_f64.next_down(), false),
        (Shape::Square, Range, 2.0_f64.next_up(), false),
        (Shape::Wide, PrimalKernel, 1.0, false),
        (Shape::Wide, DualKernel, 0.0, false),
        (Shape::Tall, PrimalKernel, 0.0, false),
        (Shape::Square, PrimalKernel, 0.0, false),
    ];
    for (shape, block, sigma, is_inside) in verdicts {
        match check(shape, block, sigma) {
            outcome if is_inside => assert_eq!(outcome, Ok(())),
            outcome => assert_rejected(outcome, "outside the class of the matrix"),
        }
    }
}

#[test]
fn the_sizes_must_fit() {
    for start in [&[][..], &[0.0], &[1.0, 1.0]] {
        assert_rejected(on_line(methods::gradient(1.0), 1.0, start, &[Rational::ZERO]), "start must have 1 entries");
    }
    let model = model(methods::gradient(1.0), &[(0.0, 4.0)], None).unwrap();
    let check = |problem: LinearProblem| Witness::quadratic(&model, problem, &[Rational::ZERO]);
    assert_rejected(check(linear_problem(&LINE, vec![], &[1.0])), "one graph for each function");
    assert_rejected(check(linear_problem(&[], vec![vec![]], &[1.0])), "start must have 0 entries");
    assert_fails(check(linear_problem(&[LINE[0]; 5], vec![vec![]], &[1.0])), "number of directions is 5");
}

/// The growth per step from `start`, over 2³⁰ steps taken by repeated squaring. `entries` lists (axis, state).
fn growth(lfr: &Lfr, problem: &Problem, entries: &[(usize, usize)], start: &[f64]) -> f64 {
    let image = |&(axis, index): &(usize, usize)| -> Vec<f64> {
        let mut state = vec![Signal::ZERO; lfr.states.len()];
        state[index] = Signal::unit(axis);
        let next = problem.step(lfr, &state).1;
        entries.iter().map(|&(axis, index)| next[index].0[axis]).collect()
    };
    let apply = |columns: &[Vec<f64>], vector: &[f64], scale: f64| -> Vec<f64> {
        (0..vector.len()).map(|i| columns.iter().zip(vector).map(|(column, v)| scale * column[i] * v).sum()).collect()
    };
    let (mut power, mut logarithm) = (entries.iter().map(image).collect::<Vec<_>>(), 0.0);
    for squarings in 0..30 {
        let size = apply(&power, start, 1.0).iter().map(|entry| entry.abs()).sum::<f64>().max(1e-100);
        logarithm += size.ln() / 2.0_f64.powi(squarings);
        power = power.iter().map(|column| apply(&power, column, size.powi(-2))).collect();
    }
    logarithm.exp()
}

fn assert_matches_a_run(interpolation: &Arc<Interpolation>, draws: &mut Draws) {
    let model = &interpolation.window().model;
    let mut axes = Problem::draw(model, Kind::Quadratic, draws).axes;
    axes.retain(|(block, _)| model.shape() != Some(Shape::Any) || *block == Range);
    let (problem, lfr) = (Problem::on_axes(model, axes, Kind::Quadratic, draws), model.lfr());
    let mut entries: Vec<_> = (0..4).flat_map(|axis| (0..lfr.states.len()).map(move |state| (axis, state))).collect();
    entries.retain(|&(axis, state)| problem.mask(lfr.states[state].space).0[axis] != 0.0);
    let start: Vec<f64> = entries.iter().map(|_| draws.integer(1, 99)).collect();
    let graphs = problem.functions.iter().zip(model.functions()).map(|(function, class)| {
        let pair = |ridge: &Ridge| [1.0, ridge.curvatures[0] - class.strong_convexity()].map(|gain| gain * ridge.axis);
        function.0.iter().map(|ridge| pair(ridge).map(|vector| row(&vector.0))).collect()
    });
    let nearest = (growth(lfr, &problem, &entries, &start) * 1024.0).round();
    let rates = [nearest + 1.0, (nearest - 1.0).max(0.0)].map(|steps| exact(steps / 1024.0));
    let problem = linear_problem(&problem.axes, graphs.collect(), &start);
    let witness = Witness::quadratic(model, problem, &rates).unwrap();
    assert_eq!(*witness.rate(), rates[1], "{model}");
}

#[test]
fn the_rate_is_that_of_a_run_whose_hessians_do_not_commute() {
    let standard = WINDOWS.iter().filter(|interpolation| interpolation.window().formulation == Formulation::Standard);
    let (shortest, draws) = (standard.filter(|interpolation| interpolation.window().lifting == 1), &mut Draws(3));
    let shortest = shortest.filter(|interpolation| interpolation.window().model.lfr().start.is_none());
    shortest.for_each(|interpolation| assert_matches_a_run(interpolation, draws));
}
