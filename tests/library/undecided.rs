//! Textbook methods that need more than a plain window or a quadratic counterexample.

use crate::support::{assert_mentions, class};
use pdlyap::catalogue::*;
use pdlyap::nalgebra::{DMatrix, DVector};
use pdlyap::prelude::*;

fn convex() -> FunctionClass {
    class(0.0, f64::INFINITY)
}

fn bounded() -> MatrixClass {
    MatrixClass::bounded(1.0).unwrap()
}

/// Its proof survives a file, is simplified and is typeset.
fn assert_converges(analysis: &Analysis) -> ConvergenceCertificate {
    let report = analysis.certify().unwrap();
    let proof = report.convergence_certificate().unwrap_or_else(|| panic!("{report}"));
    assert!(ConvergenceCertificate::from_json(proof.to_json()).unwrap().is_about(analysis));
    assert!(proof.simplify().is_about(analysis) && proof.to_latex().unwrap().contains("\\qed"));
    proof.clone()
}

#[test]
fn a_nonsmooth_function_may_be_called_twice() {
    let lipschitz = MonotoneClass::new(0.0).unwrap().lipschitz(1.0).unwrap();
    for gamma in [0.5, 0.9] {
        let proof = assert_converges(&ProjectedExtragradient { gamma }.analysis(lipschitz, convex()));
        assert!(proof.to_json().contains("\"version\": 3"));
    }
    assert_converges(&Popov { gamma: 0.3 }.analysis(lipschitz, convex()));
    let pdfp = Pdfp { tau: 1.0, sigma: 0.9 }.analysis(class(0.0, 1.0), convex(), convex(), bounded());
    let proof = assert_converges(&pdfp);
    assert!(proof.gap_constant().is_finite());
    assert_mentions(proof, &["for points of the calls"]);
    assert_mentions(pdfp.certify().unwrap(), &["of the calls that the proof names"]);
    // On a rotation by a quarter turn, the step 1.1 gives |1 − 1.21 − 1.1i| > 1.
    assert_eq!(
        ProjectedExtragradient { gamma: 1.1 }.analysis(lipschitz, convex()).certify().unwrap().converges(),
        Some(false)
    );
}

#[test]
fn pg_extra_converges_up_to_its_published_step_and_its_v_falls_on_a_run() {
    let analysis =
        |alpha: f64| PgExtra { alpha }.analysis(class(0.0, 1.0), convex(), MixingClass::new(-0.3, 0.8).unwrap());
    assert_converges(&analysis(0.69));
    let proof = assert_converges(&analysis(0.3));

    let weights = DMatrix::from_row_slice(3, 3, &[0.6, 0.4, 0.0, 0.4, 0.2, 0.4, 0.0, 0.4, 0.6]);
    let f = Term::quadratic(
        DMatrix::from_diagonal(&DVector::from_vec(vec![1.0, 0.0, 0.5])),
        DVector::from_vec(vec![-3.0, 0.0, 1.0]),
    );
    let (f, g) = (f.unwrap(), Term::l1(0.2).unwrap());
    let run = PgExtra { alpha: 0.3 }.on(&f, &g, Operator::network(&weights, 1)).unwrap();
    let start = [DVector::from_vec(vec![4.0, -2.0, 1.0])];
    let lyapunov = proof.lyapunov(&run, &run.solve(&start, 1e-14, 10_000).unwrap().state).unwrap();
    let values: Vec<f64> =
        run.states(&start).unwrap().take(25).map(|state| lyapunov.value(&state.unwrap()).unwrap()).collect();
    assert!(values.windows(2).all(|pair| 0.0 < pair[1] && pair[1] < pair[0]), "{values:?}");
}

#[test]
fn an_argmin_may_have_many_minimisers() {
    for a in [bounded(), MatrixClass::new(1.0, 2.0).unwrap()] {
        let analysis = Multipliers { mu: 1.0 }.analysis(convex(), a);
        assert!(!assert_converges(&analysis).to_latex().unwrap().contains("converges to a fixed point"));
        let report = analysis.certify().unwrap();
        assert_eq!((report.solution(), report.dual_solution()), (None, Some("y")));
        assert_mentions(report, &["runs in which they exist"]);
        assert_converges(&Admm { r: 1.0, lambda: 1.0 }.analysis(convex(), convex(), a));
    }
    // The dual function is σ²/L-strongly concave, and the method is its proximal point method: 1/(1 + μσ²/L).
    let smooth =
        Multipliers { mu: 1.0 }.analysis(class(0.0, 4.0), MatrixClass::new(1.0, 2.0).unwrap()).certify().unwrap();
    assert!((smooth.rate().unwrap() - 0.8).abs() < 1e-5, "{smooth}");
}

#[primal_dual(minimize = f.conj()(a.t() * y) + h.conj()(w), subject_to = y + w == 0)]
fn admm_for_the_dual(z: Dual, u: Dual, f: Function, h: Function<Dual>, a: Matrix) -> (Dual, Dual) {
    let x = f.argmin(a, 0.5, z - u);
    let z = h.prox(2.0, a * x + u);
    (z, u + a * x - z)
}

/// For the indicator of x₂ ≥ 1/x₁ > 0 and A = [1 0], z can tend to 0, which is Ax for no x of the set.
#[test]
fn a_loose_argmin_gives_no_multiplier_of_the_dual_problem() {
    let report = AdmmForTheDual.analysis(convex(), convex(), MatrixClass::new(1.0, 1.0).unwrap()).certify().unwrap();
    assert_eq!((report.converges(), report.solution(), report.dual_solution()), (Some(true), None, None));
}

#[test]
fn a_long_loop_is_proved_as_a_chain() {
    macro_rules! restarted {
        ($($steps:literal)*) => {$({
            #[primal_dual]
            fn halpern(x: Primal, y: Dual, g: Function, a: Matrix, b: Rhs, t: f64) -> (Primal, Dual) {
                let (mut p, mut q) = (x, y);
                for k in 0..$steps {
                    let next = g.prox(t, p - t * a.t() * q);
                    let dual = q + t * (a * (2.0 * next - p) - b);
                    let w = (k as f64 + 1.0) / (k as f64 + 2.0);
                    p = w * (2.0 * next - p) + (1.0 - w) * x;
                    q = w * (2.0 * dual - q) + (1.0 - w) * y;
                }
                (p, q)
            }
            let analysis = Halpern { t: 0.998 }.analysis(convex(), bounded());
            let report = analysis.certify().unwrap();
            let proof = report.convergence_certificate().unwrap_or_else(|| panic!("{report}"));
            assert!(ConvergenceCertificate::from_json(proof.to_json()).unwrap().is_about(&analysis));
        })*};
    }
    // A turn is an averaged map.
    restarted!(6 8 16);
}

#[primal_dual]
fn alternating_penalty(
    mut z: Primal,
    mut y: Primal,
    f: Function,
    g: Function,
    penalties: [f64; 2],
) -> (Primal, Primal) {
    for r in penalties {
        let x = 1.6 * f.prox(1.0 / r, z - y / r) - 0.6 * z;
        z = g.prox(1.0 / r, x + y / r);
        y += r * (x - z);
    }
    (z, y)
}

#[test]
fn two_lines_at_an_angle_refute_a_changing_penalty() {
    let report = AlternatingPenalty { penalties: [1.0, 2.0] }.analysis(convex(), convex()).certify().unwrap();
    assert_eq!(report.answer(), Answer::Diverges);
    assert!(report.witness().rate() > 1.22647, "{report}");
}

#[primal_dual]
fn full_momentum(x: Primal, #[start(x)] old: Primal, f: Function, g: Function, t: f64) -> (Primal, Primal) {
    let y = 2.0 * x - old;
    (g.prox(t, y - t * f.grad(y)), x)
}

#[primal_dual]
fn relaxed_from_zero(
    x: Primal,
    #[start(Dual::zero())] y: Dual,
    f: Function,
    g: Function,
    h: Function<Dual>,
    a: Matrix,
) -> (Primal, Dual) {
    let p = g.prox(0.618, x - 0.618 * (f.grad(x) + a.t() * y));
    let q = h.conj().prox(0.618, y + 0.618 * a * (2.0 * p - x));
    (x + 1.9 * (p - x), y + 1.9 * (q - y))
}

#[primal_dual]
fn relaxed(
    x: Primal,
    y: Dual,
    f: Function,
    g: Function,
    h: Function<Dual>,
    a: Matrix,
    t: f64,
    rho: f64,
) -> (Primal, Dual) {
    let p = g.prox(t, x - t * (f.grad(x) + a.t() * y));
    let q = h.conj().prox(t, y + t * a * (2.0 * p - x));
    (x + rho * (p - x), y + rho * (q - y))
}

/// The trajectory of a witness that never settles, whose samples a convex function with this smoothness fits.
fn assert_never_settles(analysis: &Analysis, smoothness: &[f64]) -> pdlyap::Trajectory {
    let report = analysis.certify().unwrap();
    assert_eq!(report.answer(), Answer::NeverSettles, "{report}");
    let witness = Witness::from_json(report.witness().to_json()).unwrap();
    assert!(witness.is_about(analysis) && witness.to_latex().unwrap().contains("do not converge"));
    let trajectory = witness.trajectory(30).unwrap();
    for (i, j) in trajectory.samples.iter().flat_map(|i| trajectory.samples.iter().map(move |j| (i, j))) {
        let curvature = (&i.gradient - &j.gradient).norm_squared() / (2.0 * smoothness[i.function]);
        assert!(
            i.function != j.function || i.value - j.value - j.gradient.dot(&(&i.point - &j.point)) - curvature > -1e-9
        );
    }
    assert!((&trajectory.states[30][0] - &trajectory.states[29][0]).norm() > 1e-4);
    trajectory
}

#[test]
fn a_run_may_drift_or_cycle_from_a_prescribed_start() {
    let drift =
        assert_never_settles(&FullMomentum { t: 1.3 }.analysis(class(0.0, 1.0), convex()), &[1.0, f64::INFINITY]);
    assert!((&drift.states[0][0] - &drift.states[0][1]).norm() == 0.0);
    assert!(drift.states[30][0].norm() > 2.0 * drift.states[10][0].norm());
    let relaxed = RelaxedFromZero.analysis(class(0.0, 1.0), convex(), convex(), bounded());
    assert!(assert_never_settles(&relaxed, &[1.0, f64::INFINITY, f64::INFINITY]).states[0][1].norm() == 0.0);
}

#[test]
fn an_overrelaxed_method_has_a_cycle() {
    let analysis = Relaxed { t: 0.618, rho: 1.9 }.analysis(class(0.0, 1.0), convex(), convex(), bounded());
    let states = assert_never_settles(&analysis, &[1.0, f64::INFINITY, f64::INFINITY]).states;
    assert!((&states[4][0] - &states[0][0]).norm() < 1e-12);
}

#[primal_dual]
fn operator_momentum(x: Primal, old: Primal, p: Monotone, alpha: f64, beta: f64) -> (Primal, Primal) {
    (x + beta * (x - old) - alpha * p.apply(x), x)
}

#[test]
fn an_operator_with_two_properties_gets_a_witness_that_is_not_linear() {
    // The class holds the gradients of F(1, 25), on which these weights diverge.
    let class = MonotoneClass::new(1.0).unwrap().cocoercive(1.0 / 25.0).unwrap();
    let report = OperatorMomentum { alpha: 1.0 / 9.0, beta: 4.0 / 9.0 }.analysis(class).certify().unwrap();
    assert!(report.witness().rate() > 1.07, "{report}");
}

#[primal_dual]
fn repeated_heavy_ball(mut x: Primal, mut old: Primal, f: Function) -> (Primal, Primal) {
    for _ in 0..10 {
        let next = x + 4.0 / 9.0 * (x - old) - f.grad(x) / 9.0;
        old = x;
        x = next;
    }
    (x, old)
}

#[test]
fn a_step_with_many_calls_is_refuted_by_a_problem_that_is_not_quadratic() {
    // One step cycles on this class (Lessard, Recht and Packard, 2016), and has the rate 2/3 on its quadratics.
    let report = RepeatedHeavyBall.analysis(class(1.0, 25.0)).certify().unwrap();
    assert!(report.converges() == Some(false) && report.lower_bound() < 0.02, "{report}");
}
