//! Several matrices, quadratic terms, convex sets and the proximal argmin: their verdicts, files, documents and runs.

use crate::support::{assert_mentions, class};
use pdlyap::catalogue::*;
use pdlyap::nalgebra::{self, DMatrix, DVector, dmatrix, dvector};
use pdlyap::prelude::*;

fn convex() -> FunctionClass {
    class(0.0, f64::INFINITY)
}

fn quadratic(m: f64, l: f64) -> FunctionClass {
    FunctionClass::quadratic(m, l).unwrap()
}

fn bounded(norm: f64) -> MatrixClass {
    MatrixClass::bounded(norm).unwrap()
}

/// The proof survives a file, and the identities of its document hold.
fn proved(analysis: &Analysis) -> Report {
    let report = analysis.certify().unwrap();
    let json = match report.certificate() {
        Some(proof) => proof.to_json(),
        None => report.convergence_certificate().unwrap_or_else(|| panic!("{report}")).to_json(),
    };
    let proof = Proof::from_json(&json).unwrap();
    assert!(proof.is_about(analysis) && proof.to_json() == json && json.contains("\"version\": 3"));
    let latex = proof.to_latex().unwrap();
    assert!(crate::support::latex_reader::Paper::read(&latex).is_right(), "{latex}");
    report
}

fn refuted(analysis: &Analysis) -> Report {
    let report = analysis.certify().unwrap();
    assert_eq!(report.converges(), Some(false), "{report}");
    let witness = Witness::from_json(report.witness().to_json()).unwrap();
    assert!(witness.is_about(analysis) && witness.to_latex().unwrap().contains("do not converge"));
    report
}

fn two_matrices(sigma_2: f64, b: MatrixClass) -> Analysis {
    TwoMatrixChambollePock { tau: 0.5, sigma_1: 1.0, sigma_2 }.analysis(convex(), convex(), convex(), bounded(1.0), b)
}

#[test]
fn two_matrix_chambolle_pock_converges_up_to_four_thirds() {
    // τ(σ₁‖A‖² + σ₂‖B‖²) = 4/3 at σ₂ = 5/12.
    let report = proved(&two_matrices(0.41, bounded(2.0)));
    assert_mentions(&report, &["min g(x) + h(a·x) + k(b·x)", "`z` tends to the dual solution for k"]);
    assert!(report.convergence_certificate().unwrap().simplify().is_about(&two_matrices(0.41, bounded(2.0))));
    let limit = step_limit(0.05..2.0, |sigma| two_matrices(sigma, bounded(2.0))).unwrap();
    assert!((limit.proved() - 5.0 / 12.0).abs() < 2e-4 && limit.refuted().unwrap() < 5.0 / 12.0 + 2e-4, "{limit}");

    // The counterexample diverges when it is run.
    let report = refuted(&two_matrices(0.42, bounded(2.0)));
    let (problem, states) = (report.witness().quadratic().unwrap(), report.witness().trajectory(400).unwrap().states);
    assert_eq!(problem.matrices(), [dmatrix![1.0], dmatrix![2.0]]);
    let (free, zero) = (Term::l1(0.0).unwrap(), Term::bounds(0.0, 0.0).unwrap());
    let method = TwoMatrixChambollePock { tau: 0.5, sigma_1: 1.0, sigma_2: 0.42 };
    let run = method.on(&free, &zero, &zero, &problem.matrices()[0], &problem.matrices()[1]).unwrap();
    let last = run.states(&states[0]).unwrap().nth(400).unwrap().unwrap();
    assert!(last.distance(&states[400]) < 1e-8 * last[0].norm() && last[0].norm() > 10.0 * states[0][0].norm());
}

#[primal_dual(minimize = f(a * x - d) + k(b * x) + c(x))]
fn reconstruction(
    x: Primal,
    z: Dual<1>,
    f: Function<Dual>,
    k: Function<Dual<1>>,
    c: ConvexSet,
    b: Matrix<1>,
    a: Matrix,
    d: Rhs,
    tau: f64,
    sigma: f64,
) -> (Primal, Dual<1>) {
    let next = c.project(x - tau * (a.t() * f.grad(a * x - d) + b.t() * z));
    (next, k.conj().prox(sigma, z + sigma * b * (2.0 * next - x)))
}

#[test]
fn least_squares_and_total_variation_have_the_limit_of_one_matrix() {
    // Condat's condition is τ(L‖A‖²/2 + σ‖B‖²) < 1, and no τ past 2/(L‖A‖²) can work.
    let analysis = |tau: f64| {
        Reconstruction { tau, sigma: 0.1 }.analysis(quadratic(1.0, 1.0), convex(), bounded(2.0), bounded(1.0))
    };
    assert_mentions(proved(&analysis(1.1)), &["min f(a·x − d) + k(b·x) subject to x ∈ c"]);
    refuted(&analysis(2.01));
    let condat_vu = TwoMatrixCondatVu { tau: 0.5, sigma_1: 0.7, sigma_2: 0.7 };
    proved(&condat_vu.analysis(class(0.0, 1.0), convex(), convex(), convex(), bounded(1.0), bounded(1.0)));
}

#[primal_dual]
fn two_constraints(
    x: Primal,
    y: Dual,
    z: Dual<1>,
    f: Function,
    a: Matrix,
    c: Rhs,
    b: Matrix<1>,
    d: Rhs<1>,
    t: f64,
) -> (Primal, Dual, Dual<1>) {
    let next = x - t * (f.grad(x) + a.t() * y + b.t() * z);
    (next, y + t * (a * (2.0 * next - x) - c), z + t * (b * (2.0 * next - x) - d))
}

fn assert_v_falls(lyapunov: &pdlyap::Lyapunov<'_>, run: &pdlyap::Run<'_>, start: &[DVector<f64>], factor: f64) {
    let values: Vec<f64> =
        run.states(start).unwrap().take(12).map(|state| lyapunov.value(&state.unwrap()).unwrap()).collect();
    assert!(values.windows(2).all(|pair| 0.0 < pair[1] && pair[1] <= factor * pair[0]), "{values:?}");
}

#[test]
fn two_constraints_are_met_on_data_and_v_falls() {
    let (a, b, c, d) =
        (dmatrix![0.6, 0.8, 0.0], dmatrix![0.0, 0.6, 0.8; 0.5, 0.0, 0.0], dvector![1.4], dvector![3.0, 0.5]);
    let f = Term::quadratic(DMatrix::identity(3, 3) * 1.5, dvector![1.0, 0.0, -1.0]).unwrap();
    let (method, start) = (TwoConstraints { t: 0.4 }, [dvector![4.0, -1.0, 2.0], dvector![1.0], dvector![-2.0, 3.0]]);
    let run = method.on(&f, &a, &c, &b, &d).unwrap();
    let end = run.solve(&start, 1e-14, 100_000).unwrap();
    assert!(end.converged && (&end.x - dvector![1.0, 1.0, 3.0]).norm() < 1e-9);
    assert_eq!(method.lfr().unwrap().offsets().rows(0, 3), dmatrix![0.0, 0.0; -0.4, 0.0; 0.0, -0.4]);

    let wide = MatrixClass::new(0.5, 1.0).unwrap();
    let report = proved(&method.analysis(class(1.0, 2.0), wide, wide).lifting(2));
    assert_v_falls(&report.convergence_certificate().unwrap().lyapunov(&run, &end.state).unwrap(), &run, &start, 1.0);
    assert_mentions(method.on(&f, &a, &c, &dmatrix![1.0, 2.0], &c).unwrap_err(), &["a row of b", "1×3"]);
    assert_mentions(method.on(&f, &a, &c, &b, &c).unwrap_err(), &["`d`", "2×3"]);
}

#[primal_dual]
fn two_images(x: Primal, f: Function<Dual>, g: Function<Dual<1>>, a: Matrix, b: Matrix<1>, t: f64) -> Primal {
    x - t * (a.t() * f.grad(a * x) + b.t() * g.grad(b * x))
}

#[test]
fn a_lower_bound_on_a_further_matrix_gives_a_rate_that_can_be_tuned() {
    // The Hessian of the sum lies between 1 and 1 + 4, so the best step is 1/3, with the rate 2/3.
    let tall = MatrixClass::tall(1.0, 2.0).unwrap();
    let analysis = |t: f64| TwoImages { t }.analysis(class(1.0, 1.0), class(1.0, 1.0), bounded(1.0), tall);
    let report = proved(&analysis(0.25));
    assert!((report.rate().unwrap() - 0.75).abs() < 1e-5, "{report}");
    let tuned = tune([0.0..1.0], |[t]| analysis(t)).unwrap();
    assert!((tuned.report().rate().unwrap() - 2.0 / 3.0).abs() < 1e-3, "{tuned}");

    let (a, b, f) = (dmatrix![0.6, 0.8], dmatrix![1.3, 0.5; 0.0, 1.4; 0.3, 0.0], |size| {
        Term::quadratic(DMatrix::identity(size, size), DVector::zeros(size)).unwrap()
    });
    let (f, g) = (f(1), f(3));
    let run = TwoImages { t: 0.25 }.on(&f, &g, &a, &b).unwrap();
    let lyapunov = report.certificate().unwrap().lyapunov(&run, &[DVector::zeros(2)]).unwrap();
    assert_v_falls(&lyapunov, &run, &[dvector![1.0, -2.0]], 0.7501_f64.powi(2));
}

#[primal_dual]
fn two_step(x: Primal, old: Primal, f: Function, g: Function, alpha: f64, beta: f64) -> (Primal, Primal) {
    ((1.0 - alpha) * old + (alpha - beta) * x + beta * g.prox(1.0, x - f.grad(x)), x)
}

#[primal_dual]
fn relaxed(x: Primal, y: Dual, f: Function, g: Function, h: Function<Dual>, a: Matrix) -> (Primal, Dual) {
    let p = g.prox(0.618, x - 0.618 * (f.grad(x) + a.t() * y));
    let q = h.conj().prox(0.618, y + 0.618 * a * (2.0 * p - x));
    (x + 1.9 * (p - x), y + 1.9 * (q - y))
}

#[test]
fn quadratics_allow_what_general_functions_do_not() {
    // Condat, Kitahara, Contreras and Hirabayashi (2023).
    proved(&Relaxed.analysis(quadratic(0.0, 1.0), convex(), convex(), bounded(1.0)));
    let method = TwoStep { alpha: 1.27, beta: 2.309 };
    assert!((proved(&method.analysis(quadratic(0.1, 1.0), convex())).rate().unwrap() - 0.86).abs() < 5e-3);
    assert_mentions(
        refuted(&method.analysis(class(0.1, 1.0), convex())),
        &["safe for quadratics: `FunctionClass::quadratic(0.1, 1.0)` for `f`"],
    );

    let polyak = proved(&Momentum { alpha: 1.0 / 9.0, beta: 4.0 / 9.0, eta: 0.0 }.analysis(quadratic(1.0, 25.0)));
    assert!((2.0 / 3.0..2.0 / 3.0 + 1e-3).contains(&polyak.rate().unwrap()) && polyak.witness().quadratic().is_some());
    let closer = Momentum { alpha: 1.0 / 9.0, beta: 4.0 / 9.0, eta: 0.0 }.analysis(quadratic(1.0, 25.0)).thorough();
    assert!(closer.certify().unwrap().rate().unwrap() < 2.0 / 3.0 + 2e-4);
    // With real roots, the rate is the larger of z² − (1 + β − αm)z + β.
    let slow = proved(&Momentum { alpha: 0.05, beta: 0.3, eta: 0.0 }.analysis(quadratic(1.0, 25.0)));
    assert!((slow.rate().unwrap() - (1.25 + (1.25_f64 * 1.25 - 1.2).sqrt()) / 2.0).abs() < 1e-5);
    assert!(!refuted(&Gradient { alpha: 2.5 }.analysis(class(0.0, 1.0))).to_string().contains("safe for quadratics"));
    assert!(FunctionClass::quadratic(2.0, 1.0).is_err());
}

#[primal_dual]
fn averaged(x: Primal, c: ConvexSet, d: ConvexSet, step: f64) -> Primal {
    x + step * ((c.project(x) + d.project(x)) / 2.0 - x)
}

#[primal_dual]
fn split_feasibility(x: Primal, c: ConvexSet, q: ConvexSet<Dual>, a: Matrix, t: f64) -> Primal {
    c.project(x - t * a.t() * (a * x - q.project(a * x)))
}

#[primal_dual]
fn projected(x: Primal, f: Function, c: ConvexSet, t: f64) -> Primal {
    c.project(x - t * f.grad(x))
}

#[test]
fn projections_converge_where_the_sets_meet() {
    assert_mentions(proved(&AlternatingProjections.analysis()), &["Converges to a solution", "find x ∈ c and x ∈ d"]);
    proved(&Averaged { step: 1.9 }.analysis());
    assert_mentions(refuted(&Averaged { step: 2.1 }.analysis()), &["c the point 0, d the point 0"]);
    // Byrne (2002) has the limit 2/‖A‖².
    proved(&SplitFeasibility { t: 0.49 }.analysis(bounded(2.0)));
    refuted(&SplitFeasibility { t: 0.51 }.analysis(bounded(2.0)));
    assert!((proved(&Projected { t: 0.15 }.analysis(class(1.0, 10.0))).rate().unwrap() - 0.85).abs() < 1e-5);
}

#[test]
fn a_run_between_sets_that_do_not_meet_has_not_converged() {
    let (disc, start) = (Term::new().with_projection(|v| v / v.norm().max(1.0)), [dvector![3.0, -2.0]]);
    let (near, far) = (Term::bounds(0.5, 2.0).unwrap(), Term::bounds(1.0, 2.0).unwrap());
    let run = AlternatingProjections.on(&disc, &near).unwrap();
    let end = run.solve(&start, 1e-13, 1000).unwrap();
    assert!(end.converged && end.x.norm() < 1.0 + 1e-9 && end.x.min() > 0.5 - 1e-9);
    assert!(!AlternatingProjections.on(&disc, &far).unwrap().solve(&start, 1e-13, 1000).unwrap().converged);
    assert_mentions(
        AlternatingProjections.on(&disc, &Term::l1(1.0).unwrap()).unwrap_err(),
        &["`d`", "with_projection"],
    );
}

#[test]
fn osqp_converges_and_solves_a_quadratic_program() {
    proved(&Osqp { rho: 0.1, sigma: 1e-6, alpha: 1.6 }.analysis(quadratic(0.0, f64::INFINITY), bounded(1.0)));
    refuted(&Osqp { rho: 1.0, sigma: 0.5, alpha: 2.1 }.analysis(convex(), bounded(1.0)));

    // The nearest point to (2, 1) with x₁ + x₂ ≤ 1 is (1, 0).
    let (f, a) = (Term::quadratic(DMatrix::identity(2, 2), dvector![-2.0, -1.0]).unwrap(), dmatrix![1.0, 1.0]);
    let by_hand = f.clone().with_proximal_argmin(|mu, t, w| {
        (DMatrix::identity(2, 2) * (1.0 + 1.0 / t) + mu * a.tr_mul(&a))
            .lu()
            .solve(&(w / t + dvector![2.0, 1.0]))
            .unwrap()
    });
    let (method, c) = (Osqp { rho: 0.5, sigma: 0.25, alpha: 1.6 }, Term::bounds(f64::NEG_INFINITY, 1.0).unwrap());
    let report = proved(&method.analysis(convex(), bounded(2.0)));
    for f in [&f, &by_hand] {
        let (run, start) = (method.on(f, &c, &a).unwrap(), [dvector![-3.0, 5.0], dvector![4.0], dvector![-1.0]]);
        let end = run.solve(&start, 1e-14, 10_000).unwrap();
        assert!(end.converged && (&end.x - dvector![1.0, 0.0]).norm() < 1e-9 && (end.state[2][0] - 1.0).abs() < 1e-9);
        assert_v_falls(
            &report.convergence_certificate().unwrap().lyapunov(&run, &end.state).unwrap(),
            &run,
            &start,
            1.0,
        );
    }
}

#[test]
fn a_method_that_forgets_a_matrix_is_refused() {
    #[primal_dual]
    fn forgetful(x: Primal, f: Function<Dual>, g: Function<Dual<1>>, a: Matrix, b: Matrix<1>) -> Primal {
        x - a.t() * f.grad(a * x) - 0.5 * b.t() * g.grad(b * x)
    }
    let smooth = class(0.0, 1.0);
    assert_mentions(
        Forgetful.analysis(smooth, smooth, bounded(1.0), bounded(1.0)).certify().unwrap_err(),
        &["not the solution of min f(a·x) + g(b·x)"],
    );
    assert_mentions(two_matrices(0.1, bounded(1.0)).formulation(Formulation::Cdc2023).certify().unwrap_err(), &["`h`"]);
}

#[test]
fn projected_landweber_converges_for_two_equations() {
    #[primal_dual]
    fn landweber(x: Primal, c: ConvexSet, a: Matrix, d: Rhs, b: Matrix<1>, e: Rhs<1>, t: f64) -> Primal {
        c.project(x - t * (a.t() * (a * x - d) + b.t() * (b * x - e)))
    }
    assert_eq!(proved(&Landweber { t: 0.99 }.analysis(bounded(1.0), bounded(1.0))).solution(), Some("x"));
    refuted(&Landweber { t: 1.01 }.analysis(bounded(1.0), bounded(1.0)));
}

#[test]
fn a_projection_that_is_idle_at_the_solution_is_refused_as_such() {
    #[primal_dual]
    fn twice(x: Primal, f: Function, c: ConvexSet) -> Primal {
        c.project(c.project(x - f.grad(x)))
    }
    assert_mentions(Twice.analysis(class(0.0, 1.0)).certify().unwrap_err(), &["moves nothing at the solution"]);
}

#[test]
fn a_state_that_is_not_seen_to_reach_the_solution_is_not_said_to_miss_it() {
    // With a tall A, the lagging state does tend to the solution.
    #[primal_dual]
    fn lagging(
        z: Primal,
        w: Primal,
        g: Function,
        h: Function<Dual>,
        k: Function<Dual<1>>,
        a: Matrix,
        b: Matrix<1>,
    ) -> (Primal, Primal) {
        let x = g.prox(0.25, z);
        (x - 0.25 * (a.t() * h.grad(a * x) + b.t() * k.grad(b * x)), w - 0.5 * a.t() * a * (w - x))
    }
    let (smooth, tall) = (class(0.0, 1.0), MatrixClass::tall(0.8, 1.0).unwrap());
    let report = proved(&Lagging.analysis(class(1.0, f64::INFINITY), smooth, smooth, tall, bounded(1.0)));
    assert!(!report.to_string().contains("no state tends"), "{report}");
}
