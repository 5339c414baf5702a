//! The annotated function on real data.

use crate::support::problems::Draws;
use crate::support::{assert_mentions, class, wide};
use pdlyap::Error;
use pdlyap::catalogue::*;
use pdlyap::nalgebra::{self, DMatrix, DVector, dmatrix, dvector};
use pdlyap::prelude::*;

const METHOD: Papc = Papc { tau: 0.5, sigma: 0.5 };

/// ½‖x − c‖².
fn distance_to(centre: DVector<f64>) -> Term<'static> {
    Term::quadratic(DMatrix::identity(centre.len(), centre.len()), -centre).unwrap()
}

/// The projection of (1, 2, 6) on the plane x₁ + x₂ + x₃ = 3.
fn assert_projects<'a>(matrix: impl Into<Operator<'a>>, f: &'a Term<'a>, b: &'a DVector<f64>) {
    let run = METHOD.on(f, matrix, b).unwrap();
    let solution = run.solve(&run.zeros().unwrap(), 1e-13, 1000).unwrap();
    assert!(solution.converged && (solution.x - dvector![-1.0, 0.0, 4.0]).norm() < 1e-11);
    assert!((solution.state.named("y").unwrap()[0] - 2.0).abs() < 1e-11);
}

#[test]
fn the_matrix_may_be_dense_sparse_or_a_pair_of_closures() {
    let (f, a, b) = (distance_to(dvector![1.0, 2.0, 6.0]), dmatrix![1.0, 1.0, 1.0], dvector![3.0]);
    assert_projects(&a, &f, &b);
    assert_projects(Operator::from_fn(1, 3, |x| dvector![x.sum()], |y| DVector::from_element(3, y[0])), &f, &b);
    #[cfg(feature = "sparse")]
    {
        assert_projects(&pdlyap::nalgebra_sparse::CsrMatrix::from(&a), &f, &b);
        assert_projects(&pdlyap::nalgebra_sparse::CscMatrix::from(&a), &f, &b);
    }
}

#[test]
fn the_built_in_terms_have_their_closed_form_minimisers() {
    let f = distance_to(dvector![3.0, -0.5, -2.0]);
    for (g, expected) in
        [(Term::l1(1.0), dvector![2.0, 0.0, -1.0]), (Term::bounds(-1.0, f64::INFINITY), dvector![3.0, -0.5, -1.0])]
    {
        let (g, a) = (g.unwrap(), DMatrix::identity(3, 3));
        let runs = [
            DouglasRachford { gamma: 0.7, lambda: 1.0 }.on(&f, &g),
            ChambollePock { tau: 0.5, sigma: 1.5, theta: 1.0 }.on(&f, &g, &a),
            Admm { r: 2.0, lambda: 1.0 }.on(&f, &g, &a),
        ];
        for run in runs.map(Result::unwrap) {
            assert!((run.solve(&run.zeros().unwrap(), 1e-13, 1000).unwrap().x - &expected).norm() < 1e-10, "{run:?}");
        }
    }
    assert_mentions(Term::l1(-1.0).unwrap_err(), &["-1"]);
    assert_mentions(Term::bounds(2.0, 1.0).unwrap_err(), &["[2, 1]"]);
    assert_mentions(
        Term::quadratic(dmatrix![1.0, 0.0; 0.0, -2.0], dvector![0.0, 0.0]).unwrap_err(),
        &["-2", "not convex"],
    );
    assert_mentions(Term::quadratic(dmatrix![1.0, 1.0; 0.0, 1.0], dvector![0.0, 0.0]).unwrap_err(), &["transpose"]);
}

#[test]
fn wrong_sizes_are_named() {
    let (f, a, b) = (distance_to(dvector![1.0, 2.0, 6.0]), dmatrix![1.0, 1.0, 1.0], dvector![3.0]);
    let (short, long) = (distance_to(dvector![1.0, 2.0]), dvector![3.0, 4.0]);
    assert_mentions(METHOD.on(&f, &a, &long).unwrap_err(), &["`b` has size 2", "1×3 matrix calls for 1"]);
    assert_mentions(METHOD.on(&short, &a, &b).unwrap_err(), &["`f` has size 2", "calls for 3"]);
    let run = METHOD.on(&f, &a, &b).unwrap();
    assert_mentions(run.solve(&[DVector::zeros(3)], 1e-9, 9).unwrap_err(), &["size 1", "calls for 2"]);
    assert_mentions(run.solve(&[DVector::zeros(3), DVector::zeros(4)], 1e-9, 9).unwrap_err(), &["`y` has size 4"]);
    assert_mentions(run.solve(&[dvector![0.0, f64::NAN, 0.0], b.clone()], 1e-9, 9).unwrap_err(), &["`x[1]` = NaN"]);
    assert_mentions(run.solve(&run.zeros().unwrap(), f64::NAN, 9).unwrap_err(), &["tolerance"]);

    let careless = Term::new().with_gradient(|_| DVector::zeros(7));
    let run = METHOD.on(&careless, &a, &b).unwrap();
    assert_mentions(run.solve(&run.zeros().unwrap(), 1e-9, 9).unwrap_err(), &["`f.grad(x)` has size 7", "calls for 3"]);
    let run = METHOD.on(&f, Operator::from_fn(1, 3, Clone::clone, Clone::clone), &b).unwrap();
    assert_mentions(run.solve(&run.zeros().unwrap(), 1e-9, 9).unwrap_err(), &["Aᵀy has size 1"]);
    let run = Momentum { alpha: 0.1, beta: 0.0, eta: 0.0 }.on(&careless).unwrap();
    assert_mentions(run.solve(&[b.clone(), long], 1e-9, 9).unwrap_err(), &["`previous` has size 2", "`x` calls for 1"]);
    assert_mentions(ProximalPoint { gamma: 1.0 }.on(&careless).unwrap_err(), &["`f` has no prox", "with_prox"]);
}

#[test]
fn a_run_that_does_not_settle_says_so() {
    let (f, start) = (distance_to(dvector![0.0]), [dvector![1.0]]);
    let slow = Gradient { alpha: 0.5 }.on(&f).unwrap().solve(&start, 1e-12, 3).unwrap();
    assert_eq!((slow.converged, slow.iterations, slow.x), (false, 3, dvector![0.125]));
    let run = Gradient { alpha: 1e100 }.on(&f).unwrap();
    assert!(matches!(run.solve(&start, 1e-12, 100), Err(Error::Diverged { .. })));
    let states: Vec<_> = run.states(&start).unwrap().collect();
    assert!(states[0].is_ok() && states.last().unwrap().is_err());
}

#[test]
fn the_class_of_a_matrix_or_quadratic_holds_it_closely() {
    let mut draws = Draws(3);
    let shapes = [
        (3, 6, 0.5, "full row rank"),
        (3, 3, 0.5, "invertible"),
        (6, 3, 0.5, "full column rank"),
        (3, 6, 0.0, "any matrix"),
    ];
    for (rows, columns, low, shape) in shapes {
        let found = MatrixClass::of(&draws.matrix(rows, columns, &[2.0, low, 1.0])).unwrap();
        assert!((low - 1e-12..=low).contains(&found.low()) && (2.0..2.0 + 1e-12).contains(&found.high()));
        assert_mentions(found, &[shape]);
    }
    let found = FunctionClass::of_quadratic(&dmatrix![2.0, 1.0; 1.0, 2.0]).unwrap();
    assert!(
        (1.0 - 1e-12..=1.0).contains(&found.strong_convexity()) && (3.0..3.0 + 1e-12).contains(&found.smoothness())
    );
    assert_mentions(MatrixClass::of(&DMatrix::zeros(0, 3)).unwrap_err(), &["0×3", "empty"]);
    assert_mentions(MatrixClass::of(&dmatrix![1.0, f64::NAN]).unwrap_err(), &["NaN"]);
}

#[test]
fn v_is_refused_for_another_method_or_a_matrix_outside_the_class() {
    let report = METHOD.analysis(class(1.0, 2.0), wide(1.0, 1.5)).certify().unwrap();
    let (f, a, b) = (distance_to(dvector![1.0, 2.0, 6.0]), dmatrix![1.0, 1.0, 1.0], dvector![3.0]);
    for (method, cause) in
        [(METHOD, "singular value 1.73"), (Papc { tau: 0.4, ..METHOD }, "not the method of this certificate")]
    {
        let run = method.on(&f, &a, &b).unwrap();
        assert_mentions(report.certificate().unwrap().lyapunov(&run, &run.zeros().unwrap()).err().unwrap(), &[cause]);
    }
}

#[test]
fn a_lyapunov_function_refuses_a_state_of_another_size_than_its_fixed_point() {
    let (method, f) = (pdlyap::catalogue::Gradient { alpha: 0.5 }, Term::new().with_gradient(|x| x.clone()));
    let (report, run) =
        (method.analysis(FunctionClass::new(1.0, 2.0).unwrap()).certify().unwrap(), method.on(&f).unwrap());
    let lyapunov = report.certificate().unwrap().lyapunov(&run, &[DVector::zeros(2)]).unwrap();
    let state = [DVector::zeros(3)];
    for error in [lyapunov.value(&state).err(), lyapunov.envelope(&state).err(), lyapunov.average_gaps(&state, 1).err()]
    {
        assert_mentions(error.unwrap(), &["size 3", "fixed point"]);
    }
}

#[test]
fn converged_means_solved_in_any_units() {
    for (condition, unit, weight) in [1.0, 1e2, 1e8, 1e10].into_iter().flat_map(|condition| {
        [1e-9, 1.0, 1e9].into_iter().flat_map(move |unit| [1e-9, 1.0, 1e9].map(|weight| (condition, unit, weight)))
    }) {
        let hessian: DMatrix<f64> = dmatrix![weight, 0.0; 0.0, weight / condition];
        let solution: DVector<f64> = dvector![unit, -2.0 * unit];
        let f = Term::quadratic(hessian.clone(), -hessian * &solution).unwrap();
        let run = Gradient { alpha: 0.5 / weight }.on(&f).unwrap();
        let end = run.solve(&run.zeros().unwrap(), 1e-8, 10_000).unwrap();
        assert_eq!(end.converged, condition <= 100.0, "{condition} {unit} {weight}");
        assert_eq!(end.converged, (end.x - solution).norm() < 1e-5 * unit);
    }
}

#[test]
fn an_infeasible_problem_is_never_solved() {
    for unit in [1e-9, 1.0, 1e9] {
        let (f, a) = (distance_to(dvector![0.0]), dmatrix![1.0; 1.0]);
        for (gap, is_feasible) in [(0.0, true), (1e-10, false), (1.0, false)] {
            let b = unit * dvector![1.0, 1.0 + gap];
            let run = METHOD.on(&f, &a, &b).unwrap();
            assert_eq!(run.solve(&run.zeros().unwrap(), 1e-8, 2000).unwrap().converged, is_feasible, "{unit} {gap}");
        }
    }
}

#[test]
fn a_transpose_or_a_prox_that_is_none_is_refused() {
    let (f, b) = (distance_to(dvector![1.0, 2.0]), dvector![3.0]);
    let a = Operator::from_fn(1, 2, |x| dvector![10.0 * x.sum()], |y| DVector::from_element(2, y[0]));
    assert_mentions(MatrixClass::of(&a).unwrap_err(), &["not the adjoint"]);
    let run = METHOD.on(&f, &a, &b).unwrap();
    assert_mentions(run.solve(&run.zeros().unwrap(), 1e-8, 100).unwrap_err(), &["not the adjoint"]);

    let g = Term::new().with_prox(|_, v| v.map(|entry| entry - entry.clamp(-1.0, 1.0)));
    let run = ProximalGradient { alpha: 0.5 }.on(&f, &g).unwrap();
    assert_mentions(run.solve(&run.zeros().unwrap(), 1e-8, 100).unwrap_err(), &["the prox of `g` is not one"]);
}
