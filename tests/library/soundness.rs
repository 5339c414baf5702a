//! Tests that a false proof would fail: on random methods, classes and problems.

use crate::support::problems::{Case, Draws, Problem, Vector, catalogue};
use crate::support::{class, seeded, wide};
use pdlyap::nalgebra::DMatrix;
use pdlyap::prelude::*;
use pdlyap::{Oracle, QuadraticProblem, Run, State};
use proptest::prelude::*;

/// One method of the catalogue, on a random class, with steps that may be too bold.
fn any_case() -> impl Strategy<Value = (usize, f64, f64, f64, f64)> {
    let or_one = |range: std::ops::Range<f64>| prop_oneof![1 => Just(1.0), 5 => range];
    (0..catalogue(2.0, 2.0, 1.0, 0.5).len(), or_one(1.0..20.0), or_one(1.0..3.0), 0.3..1.8, 0.0..1.0)
}

fn case((index, smoothness, high, boldness, mix): (usize, f64, f64, f64, f64)) -> Case {
    catalogue(smoothness, high, boldness, mix).swap_remove(index)
}

fn random_start(run: &Run<'_>, case: &Case, problem: &Problem, draws: &mut Draws) -> Vec<Vector> {
    let sizes: Vec<usize> = match run.zeros() {
        Ok(zeros) => zeros.iter().map(Vector::len).collect(),
        Err(_) => vec![problem.solution.len(); case.lfr.states().len()],
    };
    sizes.into_iter().map(|size| 2.0 * draws.vector(size)).collect()
}

fn assert_certificate_holds(certificate: &Certificate, run: &Run<'_>, start: &[Vector]) {
    let fixed = run.solve(start, 1e-13, (-14.0 / certificate.rate().log10()) as usize + 20).unwrap().state;
    let lyapunov = certificate.lyapunov(run, &fixed).unwrap();
    let (rate, constant, first) =
        (certificate.rate(), lyapunov.envelope(start).unwrap(), lyapunov.value(start).unwrap());
    assert!(first > 0.0 && constant.is_finite());
    let mut previous = f64::INFINITY;
    for (step, state) in (0..30).zip(run.states(start).unwrap().map(Result::unwrap)) {
        let value = lyapunov.value(&state).unwrap();
        // The fixed point is itself computed, which leaves this much noise in V.
        let noise = 1e-9 * first;
        assert!(
            -noise < value && value <= rate * rate * previous + noise,
            "V = {value} after {previous}\n{certificate}"
        );
        assert!(state.distance(&fixed) <= constant * rate.powi(step) + 1e-9, "{certificate}");
        previous = value;
    }
}

/// The spectral radius of a run on a quadratic problem, from 2⁴⁰ steps taken by repeated squaring.
fn growth(run: &Run<'_>) -> f64 {
    let zeros = run.zeros().unwrap();
    let flat =
        |state: &State| Vector::from_iterator(zeros.iter().map(Vector::len).sum(), state.iter().flatten().copied());
    let mut columns = Vec::new();
    for (index, entry) in
        zeros.iter().enumerate().flat_map(|(index, vector)| (0..vector.len()).map(move |entry| (index, entry)))
    {
        let mut start = zeros.to_vec();
        start[index][entry] = 1.0;
        columns.push(flat(&run.states(&start).unwrap().nth(1).unwrap().unwrap()));
    }
    let (mut power, mut logarithm) = (DMatrix::from_columns(&columns), 0.0);
    for squarings in 0..40 {
        let norm = power.norm().max(f64::MIN_POSITIVE);
        logarithm += norm.ln() / 2.0_f64.powi(squarings);
        power = (&power / norm).pow(2);
    }
    logarithm.exp()
}

fn as_problem(worst: &QuadraticProblem, template: Problem) -> Problem {
    let term = |quadratic: &pdlyap::Quadratic| {
        let curvatures = Vector::from_row_slice(quadratic.curvatures()).map(|curvature| curvature.min(1e8));
        let hessian = quadratic
            .hessian()
            .unwrap_or_else(|| quadratic.axes() * DMatrix::from_diagonal(&curvatures) * quadratic.axes().transpose());
        Term::quadratic(hessian, Vector::zeros(curvatures.len())).unwrap()
    };
    let a = worst.matrix().cloned().unwrap_or_default();
    Problem { terms: worst.terms().iter().map(term).collect(), b: Vector::zeros(a.nrows()), a, ..template }
}

/// One iteration computed from A, B, C and D.
fn lfr_step(case: &Case, problem: &Problem, state: &[Vector]) -> Vec<Vector> {
    let (lfr, offset) = (&case.lfr, case.lfr.offset());
    let combine = |of_state: &DMatrix<f64>, of_answers: &DMatrix<f64>, row: usize, offset: f64, answers: &[Vector]| {
        let states = state.iter().enumerate().map(|(column, vector)| (of_state[(row, column)], vector));
        let answers = answers.iter().enumerate().map(|(column, vector)| (of_answers[(row, column)], vector));
        let terms = states.chain(answers).chain([(offset, &problem.b)]).filter(|(weight, _)| *weight != 0.0);
        terms.map(|(weight, vector)| weight * vector).reduce(|sum, term| sum + term).unwrap()
    };
    let mut answers = Vec::new();
    for (index, oracle) in lfr.oracles().into_iter().enumerate() {
        let query = combine(&lfr.c(), &lfr.d(), index, offset[state.len() + index], &answers);
        answers.push(match oracle {
            Oracle::Gradient { function } => problem.functions[function].subgradient(&query),
            Oracle::Prox { function, step } => problem.functions[function].prox(step, &query),
            Oracle::ConjugateProx { function, step } => {
                &query - step * problem.functions[function].prox(1.0 / step, &(&query / step))
            }
            Oracle::Argmin { function, step } => problem.functions[function].argmin(&problem.a, step, &query),
            Oracle::Matrix => &problem.a * query,
            Oracle::Transpose => problem.a.tr_mul(&query),
            other => panic!("{other:?}"),
        });
    }
    (0..state.len()).map(|row| combine(&lfr.a(), &lfr.b(), row, offset[row], &answers)).collect()
}

/// A family of made-up methods, with two gradient calls and momentum in both spaces.
#[primal_dual]
fn made_up(
    x: Primal,
    p: Primal,
    y: Dual,
    v: Dual,
    f: Function,
    a: Matrix,
    b: Rhs,
    s: f64,
    t: f64,
    c1: f64,
    c2: f64,
    c3: f64,
    c4: f64,
) -> (Primal, Primal, Dual, Dual) {
    let first = f.grad(x + c1 * (x - p)) + a.t() * (y + c2 * v);
    let second = f.grad(x - s * first) + a.t() * y;
    let x_next = x + c3 * (x - p) - s * (first + c4 * (second - first));
    let v_next = c1 * v + t * (a * x_next - b);
    (x_next, x, y + v_next, v_next)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_lower_bound_is_attained_and_below_the_rate(draw in any_case()) {
        let case = case(draw);
        let report = case.analysis.certify().unwrap();
        prop_assert!(report.lower_bound() <= report.rate().unwrap_or(f64::INFINITY), "{report}");
        let problem = as_problem(report.worst_case(), case.problem(&mut Draws(0)));
        let observed = growth(&(case.on)(&problem));
        prop_assert!((observed - report.lower_bound()).abs() < 1e-4, "observed {observed}\n{report}");
    }

    #[test]
    fn v_falls_at_every_step_on_problems_that_are_not_quadratic(draw in any_case(), lifting in 1..=3_usize, paper: bool, seed: u64) {
        let (case, mut draws) = (case(draw), Draws(seed));
        let analysis = case.analysis.clone().lifting(lifting);
        let in_paper = analysis.clone().formulation(Formulation::Cdc2023);
        let report = paper.then(|| in_paper.certify().ok()).flatten().unwrap_or_else(|| analysis.certify().unwrap());
        prop_assume!(report.rate().is_some_and(|rate| rate < 0.98));
        let problem = case.problem(&mut draws);
        let run = (case.on)(&problem);
        assert_certificate_holds(report.certificate().unwrap(), &run, &random_start(&run, &case, &problem, &mut draws));
    }

    #[test]
    fn the_equations_and_the_lfr_give_one_trajectory(draw in any_case(), seed: u64) {
        let (case, mut draws) = (case(draw), Draws(seed));
        let problem = case.problem(&mut draws);
        let run = (case.on)(&problem);
        let mut by_lfr = random_start(&run, &case, &problem, &mut draws);
        for state in run.states(&by_lfr.clone()).unwrap().take(6).map(Result::unwrap) {
            prop_assert!(state.distance(&by_lfr) <= 1e-10 * (1.0 + state[0].norm()), "{}", case.lfr);
            by_lfr = lfr_step(&case, &problem, &by_lfr);
        }
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn made_up_methods_get_true_rates(s in 0.05..0.3, t in 0.05..0.3, c in prop::array::uniform4(-0.2..0.4), seed: u64) {
        let method = MadeUp { s, t, c1: c[0], c2: c[1], c3: c[2], c4: c[3] };
        let report = method.analysis(class(1.0, 3.0), wide(1.0, 1.5)).certify().unwrap();
        prop_assume!(report.rate().is_some());
        prop_assert!(report.lower_bound() <= report.rate().unwrap());
        let (template, mut draws) = (case((3, 3.0, 1.5, 1.0, 0.5)), Draws(seed));
        let problem = template.problem(&mut draws);
        let run = method.on(&problem.terms[0], &problem.a, &problem.b).unwrap();
        assert_certificate_holds(report.certificate().unwrap(), &run, &random_start(&run, &template, &problem, &mut draws));
    }
}
