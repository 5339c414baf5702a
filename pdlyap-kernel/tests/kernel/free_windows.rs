//! Every run of every member of a family is in the span of its free window.

use std::sync::Arc;

use pdlyap_kernel::exact::{Budget, Fraction, Rational};
use pdlyap_kernel::method::Space::Primal;
use pdlyap_kernel::method::{Law, Lfr, Oracle};
use pdlyap_kernel::problem::{Block, Course, Family, FunctionClass, MatrixClass, Model, Shape};
use pdlyap_kernel::theorem::RangeWindows;
use pdlyap_kernel::window::{Formulation, FreeWindow, Vector};

use crate::support::build::{Sketch, interpolation};
use crate::support::cases::WINDOWS;
use crate::support::concrete::{Evaluation, Kind, Problem, Signal};
use crate::support::family::{coefficients, domain, family, marked, poly, quotient, scheme};
use crate::support::{Draws, exact, float, methods};

fn window(family: &Arc<Family>, lifting: usize) -> Arc<FreeWindow> {
    RangeWindows::new(family, lifting).unwrap().free_windows()[0].clone()
}

/// With some of the coefficients of `model` times a rational function of a variable in [1/2, 2].
fn deformed(model: &Model, course: Course, draws: &mut Draws) -> Arc<Family> {
    let (mut own, factors) = (scheme(model.lfr()), [quotient(&[0.0, 1.0], &[1.0]), quotient(&[2.0], &[1.0, 1.0])]);
    let mut change = |weight: &Fraction| {
        factors
            .get(draws.integer(0, 9) as usize)
            .map_or(weight.clone(), |factor| weight.times(factor, &mut Budget::default()).unwrap())
    };
    coefficients(&mut own, &mut change);
    own.start.iter_mut().for_each(|start| coefficients(start, &mut change));
    Family::new(
        model.lfr(),
        own,
        (vec!["p".into()], domain(&[(0.5, 2.0)]), course),
        model.functions(),
        model.matrices(),
    )
    .unwrap()
    .into()
}

/// Each vector of a window, with its value on a run whose steps have these values.
fn traced(
    family: &Family,
    free: &FreeWindow,
    problem: &Problem,
    values: &[f64],
    draws: &mut Draws,
) -> Vec<(Vector, Signal)> {
    let lfrs: Vec<Lfr> = values.iter().map(|&value| family.at(&[exact(value)]).unwrap()).collect();
    let (window, sigma, mut state, mut pairs) =
        (free.interpolation.window(), problem.matrix(), problem.start(&lfrs[0], draws), Vec::new());
    for (step, lfr) in lfrs.iter().enumerate() {
        pairs.extend(free.states(step).iter().cloned().zip(state.clone()));
        let (calls, next) = problem.step(lfr, &state);
        for (signal, element, call) in
            free.calls.iter().filter(|call| (free.starts[step]..free.starts[step + 1]).contains(&call.0))
        {
            let (Evaluation { query, point, slope }, oracle) =
                (calls[element.channel], &lfr.channels[element.channel].oracle);
            let asked = match (&element.law, oracle) {
                (Law::Product { to, .. }, Oracle::Argmin { .. }) if to.matrix().is_some() => point,
                (Law::Product { .. }, Oracle::Argmin { .. }) => point.times(sigma) - query,
                (Law::Product { .. }, _) => query,
                _ => point,
            };
            let on_kernel = problem.diagonal(|block, _| f64::from(lfr.mixing && block != Block::Range));
            let answer = if element.law.function().is_some() { slope } else { asked.times(sigma + on_kernel) };
            pairs.extend(free.signals[*signal..].iter().cloned().zip([asked, answer]));
            if let Some(own) = call.point.map(|point| &window.points[point]) {
                let m = window.model.functions()[own.function].strong_convexity();
                pairs.extend([(own.position.clone(), point), (own.excess.clone(), slope - m * point)]);
            }
        }
        state = next;
    }
    pairs.extend(free.states(values.len()).iter().cloned().zip(state));
    pairs
}

/// The distance of a vector from the span of some others.
fn distance(mut vector: Vec<f64>, others: Vec<Vec<f64>>) -> f64 {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let project = |vector: &mut Vec<f64>, basis: &[Vec<f64>]| {
        for unit in basis.iter().chain(basis) {
            let weight = dot(vector, unit) / dot(unit, unit);
            vector.iter_mut().zip(unit).for_each(|(entry, own)| *entry -= weight * own);
        }
    };
    for mut other in others {
        let size = dot(&other, &other);
        project(&mut other, &basis);
        basis.extend((dot(&other, &other) > 1e-20 * size).then_some(other));
    }
    project(&mut vector, &basis);
    dot(&vector, &vector).sqrt()
}

#[test]
fn a_run_is_in_the_span_whether_the_values_vary_or_not() {
    let draws = &mut Draws(5);
    let models = WINDOWS
        .iter()
        .map(|interpolation| interpolation.window())
        .filter(|window| window.formulation == Formulation::Standard);
    for (case, model) in models.map(|window| &window.model).enumerate() {
        let (course, values) =
            if case % 2 == 0 { (Course::Fixed, [0.75, 0.75]) } else { (Course::Varying, [1.5, 0.625]) };
        let family = deformed(model, course, draws);
        let (free, problem) = (window(&family, 2), Problem::draw(model, Kind::Piecewise, draws));
        let (pairs, point): (_, Vec<Rational>) =
            (traced(&family, &free, &problem, &values, draws), values.map(exact).to_vec());
        for (axis, &(block, _)) in problem.axes.iter().enumerate() {
            let (block, budget) =
                (if model.shape() == Some(Shape::Any) { Block::Range } else { block }, &mut Budget::default());
            let rows: Vec<_> =
                pairs.iter().map(|(vector, _)| free.restricted(vector, block, budget).unwrap()).collect();
            let mut column =
                |at: usize| rows.iter().map(|row| float(&row.get(at).value(&point, budget).unwrap())).collect();
            let columns = (0..free.spans[block].vectors.len()).map(&mut column).collect();
            let missed = distance(pairs.iter().map(|(_, value)| value.0[axis]).collect(), columns);
            assert!(missed < 1e-6, "{missed} on {block:?} of case {case}\n{model}\n{}", model.lfr());
        }
    }
}

#[test]
fn a_free_window_knows_as_much_as_one_of_numbers() {
    for window in WINDOWS
        .iter()
        .map(|interpolation| interpolation.window())
        .filter(|window| window.formulation == Formulation::Standard && window.lifting == 2)
    {
        let model = &window.model;
        if methods::ends_with_idle_call(model.lfr()) && model.matrix().is_none() {
            continue;
        }
        let variables = (vec!["p".into()], domain(&[(0.0, 1.0)]), Course::Fixed);
        let free = self::window(
            &Family::new(model.lfr(), scheme(model.lfr()), variables, model.functions(), model.matrices())
                .unwrap()
                .into(),
            2,
        );
        for &block in model.blocks() {
            assert!(
                free.spans[block].vectors.len() <= window.coordinates[block].len(),
                "{block:?}\n{model}\n{}",
                model.lfr()
            );
        }
    }
}

#[test]
fn an_invariant_must_survive_a_change_of_the_values() {
    // Tracking of p times the gradient keeps s − p·∇f out of the consensus only while p stays as it is.
    let (lfr, mixing) = (methods::tracking(1.0), [MatrixClass::new(Shape::Mixing, 0.0, 0.5).unwrap()]);
    let size = |start: Fraction, course| {
        let mut own = marked(&lfr, &[(2.0, poly(&[0.0, 1.0]).into())]);
        own.start.as_mut().unwrap().next[0].values_mut().for_each(|weight| *weight = start.clone());
        window(&family(&lfr, own, (1.0, 2.0), course, &[(0.0, 1.0)], &mixing).unwrap(), 1).spans[Block::PrimalKernel]
            .vectors
            .len()
    };
    let [right, wrong]: [Fraction; 2] = [poly(&[0.0, 1.0]).into(), poly(&[2.0]).into()];
    assert_eq!(
        [size(right.clone(), Course::Fixed), size(wrong, Course::Fixed), size(right, Course::Varying)],
        [3, 4, 4]
    );
}

#[test]
fn the_gradients_of_a_quadratic_are_linear() {
    let (mut method, [x, y]) = Sketch::new([Primal; 2], &[Primal]);
    let slopes = [x, y, x + 3.0 * y].map(|point| method.grad(0, point));
    let lfr = method.finish("three gradients", &[x - slopes[0] - slopes[1], slopes[2]]);
    let size = |class: FunctionClass| {
        let variables = (vec!["p".into()], domain(&[(-1.0, 1.0)]), Course::Fixed);
        let own =
            Family::new(&lfr, marked(&lfr, &[(3.0, poly(&[0.0, 1.0]).into())]), variables, &[class], &[]).unwrap();
        window(&own.into(), 1).spans[Block::PrimalKernel].vectors.len()
    };
    let smooth = FunctionClass::new(0.0, 1.0).unwrap();
    assert_eq!([size(smooth), size(smooth.quadratics().unwrap())], [5, 4]);
}

#[test]
fn a_gradient_is_one_of_the_free_vectors() {
    let lfr = methods::gradient(0.25);
    let free = window(&family(&lfr, scheme(&lfr), (0.0, 1.0), Course::Fixed, &[(1.0, 3.0)], &[]).unwrap(), 1);
    let slope = free.restricted(&free.signals[2], Block::PrimalKernel, &mut Budget::default()).unwrap();
    assert_eq!(slope.terms().count(), 1);
}

#[test]
fn the_residuals_of_a_fixed_point_are_those_at_one_value() {
    let lfr = methods::extragradient(0.25, 0.5);
    let free = window(&family(&lfr, scheme(&lfr), (0.0, 1.0), Course::Fixed, &[(0.0, 1.0)], &[]).unwrap(), 2);
    let fixed_point_residuals = free.interpolation.window().fixed_point_residuals(&mut Budget::default()).unwrap();
    let difference = |later: usize, earlier: usize| {
        free.signals[later].minus(&free.signals[earlier], &mut Budget::default()).unwrap()
    };
    let moving: Vec<Vector> = fixed_point_residuals.into_iter().filter(|vector| !vector.is_zero()).collect();
    assert_eq!(moving, [difference(5, 0), difference(1, 3), difference(2, 4)]);

    let noisy = WINDOWS
        .iter()
        .map(|interpolation| &interpolation.window().model)
        .find(|model| model.lfr().label == "noisy gradient")
        .unwrap();
    let free = window(&deformed(noisy, Course::Fixed, &mut Draws(1)), 1);
    // The two noises agree, and the second is zero, with its query.
    let residuals = free.interpolation.window().fixed_point_residuals(&mut Budget::default()).unwrap();
    let difference =
        |signal: usize| free.signals[signal].minus(&free.signals[signal + 2], &mut Budget::default()).unwrap();
    assert!([3, 4].map(difference).iter().chain(&free.signals[5..7]).all(|vector| residuals.contains(vector)));
    assert_eq!([1, 2, 3].map(|signal| free.point(signal)), [Some(0), None, None]);
}

#[test]
fn two_steps_as_one_are_two_steps() {
    let (first, second) = (methods::descent_ascent(0.25, 0.5), methods::descent_ascent(0.125, 0.75));
    let model = interpolation(first.clone(), &[(0.5, 3.0)], Some((Shape::Wide, 0.5, 1.25)), 1).window().model.clone();
    let (both, draws) = (first.then(&second).unwrap(), &mut Draws(2));
    let problem = Problem::draw(&model, Kind::Piecewise, draws);
    let start = problem.start(&first, draws);
    let (stepped, joined) = (problem.step(&second, &problem.step(&first, &start).1).1, problem.step(&both, &start).1);
    assert!(
        stepped.iter().zip(joined).all(|(stepped, joined)| stepped.is_close(joined))
            && model.with_method(both.clone()).is_ok()
    );
    assert_eq!(*both.next[1].get(both.rhs_column()), exact(-1.25));
}
