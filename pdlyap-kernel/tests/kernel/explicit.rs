//! Runs on problems that have a formula, and proofs of growth, against closed forms.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Rational, Row};
use pdlyap_kernel::file::{read, write};
use pdlyap_kernel::method::Space::Primal;
use pdlyap_kernel::method::{Formula, Lfr, Oracle, Side};
use pdlyap_kernel::problem::Block::{PrimalKernel, Range};
use pdlyap_kernel::problem::{Course, FunctionClass, Measure, Quantity, Schedule, Shape};
use pdlyap_kernel::theorem::{BentProblem, Fate, Growth, Run, Theorem, Witness};

use crate::support::build::{Sketch, linear_problem, model};
use crate::support::family::{family, marked, quotient};
use crate::support::{Draws, INFINITY, assert_rejected, exact, float, methods, ratio, row, rows};

fn pair([point, excess]: [f64; 2]) -> [Row; 2] {
    [row(&[point]), row(&[excess])]
}

/// One term on the line, from x = 1.
fn run(steps: &[Lfr], class: FunctionClass, end: Measure, knee: [f64; 2], bend: [f64; 2]) -> Result<Run> {
    let measures = [Quantity::Distance(vec![0]).into(), end];
    let schedule = Arc::new(Schedule::new(steps.to_vec(), steps.len(), &[class], &[], measures)?);
    let inner = linear_problem(&[(PrimalKernel, 0.0)], vec![vec![pair(knee)]], &[1.0]);
    Run::check(&schedule, BentProblem { inner, bends: vec![Some(pair(bend))] })
}

fn smooth(m: f64, l: f64) -> FunctionClass {
    FunctionClass::new(m, l).unwrap()
}

/// The gap of the conjugate, at the gradient of the state.
fn conjugate_gap() -> Measure {
    let channels = vec![
        (Oracle::Gradient { function: 0 }, [(0, 1.into())].into()),
        (Oracle::ConjugateGradient { function: 0 }, [(1, 1.into())].into()),
    ];
    let formula = Formula { channels, products: Vec::new(), gaps: vec![(1.into(), Side::Slope, 1)] };
    Quantity::Own { name: "dual".to_owned(), formulas: [formula].into() }.into()
}

#[test]
fn a_run_crosses_the_knees_as_the_method_does() {
    let draws = &mut Draws(7);
    for _ in 0..60 {
        let (m, knee) = (0.25, draws.between(0.05, 1.5));
        let [inner, outer] = [(); 2].map(|()| draws.between(0.0, 1.75));
        let slope = |x: f64| m * x + inner * x.clamp(-knee, knee) + outer * (x - x.clamp(-knee, knee));
        let value = |x: f64| {
            let past = (x.abs() - knee).max(0.0);
            (m + inner) * x * x / 2.0 + (outer - inner) * past * past / 2.0
        };
        let sizes: Vec<f64> = (0..5).map(|_| draws.between(0.1, 2.0)).collect();
        let points: Vec<f64> = sizes.iter().fold(vec![1.0], |mut points, size| {
            points.push(points[points.len() - 1] - size * slope(points[points.len() - 1]));
            points
        });
        let (gap, last) = (Measure::from(Quantity::Gap(vec![0])), points[5]);
        let least = points.iter().map(|&x| value(x)).fold(INFINITY, f64::min);
        let steps: Vec<Lfr> = sizes.into_iter().map(methods::gradient).collect();
        for (end, expected) in [
            (gap.clone(), value(last)),
            (Measure { is_least: true, ..gap }, least),
            (conjugate_gap(), last * slope(last) - value(last)),
        ] {
            let found = run(&steps, smooth(m, 2.0), end, [knee, inner * knee], [1.0, outer]).unwrap();
            assert!((float(found.ratio()) / expected - 1.0).abs() < 1e-8);
        }
    }
}

#[test]
fn a_prox_of_the_absolute_value_shrinks_to_zero() {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    let next = method.prox(0, 0.375, x);
    let step = method.finish("shrink", &[next]);
    for (count, distance) in [(1, ratio(25, 64)), (2, ratio(1, 16)), (3, Rational::ZERO), (9, Rational::ZERO)] {
        let found = run(
            &vec![step.clone(); count],
            smooth(0.0, INFINITY),
            Quantity::Distance(vec![0]).into(),
            [0.0, 1.0],
            [1.0, 0.0],
        );
        assert_eq!(*found.unwrap().ratio(), distance);
    }
}

#[test]
fn both_parts_of_a_bend_must_be_in_the_class() {
    let check = |class, knee, bend| run(&[methods::gradient(1.0)], class, Quantity::Gap(vec![0]).into(), knee, bend);
    assert_eq!(*check(smooth(0.0, 1.0), [0.25, 0.25], [1.0, 0.0]).unwrap().ratio(), ratio(5, 32));
    assert_rejected(check(smooth(0.0, 1.0), [0.25, 0.5], [1.0, 0.0]), "outside its class");
    assert_rejected(check(smooth(0.0, 1.0), [0.25, 0.25], [1.0, 2.0]), "outside its class");
    assert_rejected(check(smooth(0.0, 1.0), [0.25, 0.25], [0.0, 0.0]), "outside its class");
    // This graph would turn back on itself.
    assert_rejected(check(smooth(0.0, 1.0), [0.25, 0.25], [-1.0, -0.5]), "cannot bend");
    assert_rejected(check(smooth(0.0, 1.0).quadratics().unwrap(), [0.25, 0.25], [1.0, 0.0]), "cannot bend");
}

/// On ½x², a step (a + b·k)/(1 + k) multiplies x by a factor that tends to 1 − b.
fn growth([a, b]: [f64; 2], first: usize, factor: f64, later: f64, rate: f64) -> Result<Witness> {
    let lfr = methods::gradient(0.25);
    let scheme = marked(&lfr, &[(0.25, quotient(&[a, b], &[1.0, 1.0]))]);
    let family = family(&lfr, scheme, (0.0, INFINITY), Course::Counting, &[(0.0, 1.0)], &[])?;
    let problem = linear_problem(&[(PrimalKernel, 0.0)], vec![vec![pair([1.0, 1.0])]], &[1.0]);
    Witness::growth(
        Growth { family, problem, form: rows(&[&[1.0]]), first, factor: exact(factor), later: exact(later) },
        exact(rate),
    )
}

#[test]
fn growth_needs_a_positive_form_that_no_step_loses() {
    // The factors are (0.5 − 2k)/(1 + k), which is −1.5 at k = 4.
    let witness = growth([0.5, 3.0], 1, 0.75, 4.0, 1.5).unwrap();
    let saved = read(&write(&Theorem::Witness(witness.into()))).unwrap();
    assert!(matches!(saved, Theorem::Witness(saved) if saved.fate() == Fate::NoLimit && *saved.rate() == exact(1.5)));
    assert_rejected(growth([0.5, 3.0], 1, 0.75, 3.0, 1.5), "not shown to grow");
    assert_rejected(growth([0.5, 3.0], 1, 0.75, 1e9, 2.0), "not shown to grow");
    assert_rejected(growth([0.5, 3.0], 1, 0.0, 4.0, 1.5), "positive factor");
    assert_rejected(growth([0.5, 3.0], 1, 0.75, 4.0, 1.0), "above 1");
    // The factors (6 − 2k)/(1 + k) end the run at k = 3.
    assert_rejected(growth([-5.0, 3.0], 0, 0.01, 100.0, 1.5), "not shown to grow");
    assert_rejected(growth([-5.0, 3.0], 4, 0.01, 100.0, 1.5), "not positive after 4 steps");
}

#[test]
fn only_a_limit_that_is_no_solution_is_a_wrong_point() {
    let fate = |curvature: f64, weight: f64| {
        let lfr = Lfr { start: methods::tracking(weight).start.filter(|_| weight == 1.0), ..methods::tracking(weight) };
        let graph = vec![[row(&[1.0]), row(&[curvature])], [row(&[0.0, 1.0]), row(&[0.0, curvature])]];
        let problem =
            linear_problem(&[(Range, 0.25), (PrimalKernel, 0.0)], vec![graph], &[0.0, 0.0, 1.0, 0.5 * curvature]);
        let model = model(lfr, &[(0.0, 1.0)], Some((Shape::Mixing, 0.0, 0.5))).unwrap();
        Witness::quadratic(&model, problem, &[Rational::ONE, Rational::ZERO]).unwrap().fate()
    };
    // On the consensus s − 2∇f(x) stays as it is, and s tends to zero. If f is constant, every point there is a solution.
    assert_eq!([fate(1.0, 0.0), fate(1.0, 1.0), fate(0.0, 0.0)], [Fate::WrongPoint(0), Fate::Open, Fate::Open]);
}
