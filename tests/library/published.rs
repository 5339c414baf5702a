//! Methods as their papers print them: prescribed starts, networks, and problems that are stated.

use crate::support::files::{mutated, replacement};
use crate::support::problems::{Draws, Vector};
use crate::support::{assert_mentions, assert_tight, class, convex, rate, seeded, wide};
use pdlyap::Error;
use pdlyap::catalogue::*;
use pdlyap::nalgebra::{self, DMatrix, DVector, dmatrix, dvector};
use pdlyap::prelude::*;
use proptest::prelude::*;

fn network(low: f64, high: f64) -> MixingClass {
    MixingClass::new(low, high).unwrap()
}

#[track_caller]
fn assert_rate(analysis: Analysis, expected: f64) {
    let report = analysis.certify().unwrap();
    assert!(report.rate().is_some_and(|rate| (rate - expected).abs() < 1e-5), "expected {expected}\n{report}");
    assert!(report.witness().rate() <= report.rate().unwrap());
    for file in [report.certificate().unwrap().to_json(), report.witness().to_json()] {
        assert!(Proof::from_json(file).unwrap().is_about(&analysis));
    }
}

#[test]
fn gradient_tracking_and_extra_have_their_rates_in_any_units() {
    for c in [1.0, 1e6, 1e-6] {
        assert_rate(GradientTracking { alpha: 0.06 / c }.analysis(class(c, 6.0 * c), network(0.1, 0.85)), 0.963_939);
        assert_rate(MixingExtra { alpha: 0.1 / c }.analysis(class(c, 10.0 * c), network(0.0, 0.75)), 0.9);
    }
    let report = GradientTracking { alpha: 0.06 }.analysis(class(1.0, 6.0), network(0.1, 0.85)).certify().unwrap();
    assert_mentions(&report, &["min f(x) subject to w·x = x", "only with s as prescribed", "separable or not"]);
    assert_mentions(
        report.certificate().unwrap(),
        &["only with s as prescribed", "The start is the result of this map"],
    );
    // With AᵀA = (I − W)/2, NIDS has a form with a dual state.
    let dual_form = rate(Nids { alpha: 0.15 }.analysis(class(1.0, 10.0), wide(0.125_f64.sqrt(), 0.5_f64.sqrt())));
    assert_rate(MixingNids { alpha: 0.15 }.analysis(class(1.0, 10.0), network(0.0, 0.75)), dual_form);
    let converges = |alpha: f64| {
        GradientTracking { alpha }.analysis(class(0.0, 1.0), network(0.0, 0.5)).certify().unwrap().converges()
    };
    assert_eq!([0.1, 1.0].map(converges), [Some(true), Some(false)]);
}

/// The same update with the start prescribed, and without it.
macro_rules! with_and_without_start {
    ($started:ident, $free:ident, ($($before:tt)*), #[$start:meta] ($($after:tt)*) -> $output:ty $body:block) => {
        #[primal_dual]
        fn $started($($before)* #[$start] $($after)*) -> $output $body

        #[primal_dual]
        fn $free($($before)* $($after)*) -> $output $body
    };
}

with_and_without_start!(svl, free_svl, (x: Primal,), #[start(Primal::zero())] (u: Primal, f: Function, w: Mixing) -> (Primal, Primal) {
    let v = x - w * x;
    (x + 0.4 * u - 0.12 * f.grad(x - v) - 1.4 * v, u - v)
});

#[primal_dual]
fn svl_with_a_dual_state(x: Primal, y: Dual, f: Function, a: Matrix) -> (Primal, Dual) {
    let v = a.t() * a * x;
    (x + 0.4 * a.t() * y - 0.12 * f.grad(x - v) - 1.4 * v, y - a * x)
}

with_and_without_start!(ppxa, free_ppxa, (y: Primal, z: Primal,), #[start((y + z) / 2.0)] (x: Primal, f: Function, g: Function) -> (Primal, Primal, Primal) {
    let (p, q) = (f.prox(0.5, y), g.prox(0.5, z));
    (y + q - x, z + p - x, (p + q) / 2.0)
});

#[primal_dual]
fn ppxa_without_x(y: Primal, z: Primal, f: Function, g: Function) -> (Primal, Primal) {
    let (p, q, x) = (f.prox(0.5, y), g.prox(0.5, z), (y + z) / 2.0);
    (y + q - x, z + p - x)
}

with_and_without_start!(absorbed, free_absorbed, (x: Primal,), #[start(Primal::zero())] (u: Primal, f: Function, a: Matrix, b: Rhs) -> (Primal, Primal) {
    let w = x - 0.15 * f.grad(x);
    let u_next = u + 1.5 * a.t() * (a * (w - 0.15 * u) - b);
    (w - 0.15 * u_next, u_next)
});

with_and_without_start!(ascent, free_ascent, (x: Primal,), #[start(Dual::zero())] (y: Dual, f: Function, a: Matrix, b: Rhs) -> (Primal, Dual) {
    let x_next = x - 0.1 * (f.grad(x) + a.t() * y);
    (x_next, y + 0.5 * (a * x_next - b))
});

#[primal_dual]
fn free_tracking(x: Primal, s: Primal, f: Function, w: Mixing, alpha: f64) -> (Primal, Primal) {
    let x_next = w * x - alpha * s;
    (x_next, w * s + f.grad(x_next) - f.grad(x))
}

#[test]
fn a_start_gives_the_rate_of_the_form_that_needs_none() {
    let f = class(1.0, 10.0);
    assert_rate(Svl.analysis(f, network(0.0, 0.75)), rate(SvlWithADualState.analysis(f, wide(0.5, 1.0))));
    assert_rate(Ppxa.analysis(f, f), rate(PpxaWithoutX.analysis(f, f)));
    assert_rate(Absorbed.analysis(f, wide(1.0, 2.0)), rate(Papc { tau: 0.15, sigma: 1.5 }.analysis(f, wide(1.0, 2.0))));
    assert_rate(
        Ascent.analysis(f, MatrixClass::tall(1.0, 2.0).unwrap()),
        rate(FreeAscent.analysis(f, MatrixClass::square(1.0, 2.0).unwrap())),
    );
}

#[test]
fn without_a_start_the_report_names_what_is_conserved() {
    let f = class(1.0, 6.0);
    let cases = [
        (
            FreeTracking { alpha: 0.06 }.analysis(f, network(0.1, 0.85)),
            "the mean over the network of `s - f.grad(x)`",
            "`#[start(f.grad(x))]` on `s`",
        ),
        (
            FreeSvl.analysis(f, network(0.0, 0.75)),
            "the mean over the network of `u`",
            "`#[start(Primal::zero())]` on `u`",
        ),
        (FreePpxa.analysis(f, f), "`-0.5 * y - 0.5 * z + x`", "`#[start(0.5 * y + 0.5 * z)]` on `x`"),
        (
            FreeAbsorbed.analysis(f, wide(1.0, 2.0)),
            "the part of `u` in the null space of A",
            "`#[start(Primal::zero())]` on `u`",
        ),
        (
            FreeAscent.analysis(f, MatrixClass::tall(1.0, 2.0).unwrap()),
            "the part of `y` in the null space of Aᵀ",
            "`#[start(Dual::zero())]` on `y`",
        ),
    ];
    for (index, (analysis, quantity, fix)) in cases.into_iter().enumerate() {
        let report = analysis.certify().unwrap();
        // The last only has a multiplier that is not unique.
        assert_eq!(report.converges() == Some(true), index == 4, "{report}");
        assert_mentions(report, &[quantity, fix]);
    }
}

#[test]
fn the_lower_bound_is_the_rate_from_the_start_where_a_singular_value_may_be_zero() {
    // At σ = 0 the multiplier stays at zero. At a small σ the slow root is 1 − 0.5·σ²/h, up to O(σ⁴).
    let report = Ascent.analysis(class(1.0, 2.0), MatrixClass::bounded(2.0).unwrap()).certify().unwrap();
    let problem = report.worst_case();
    let (sigma, curvature) = (problem.matrix().unwrap()[(0, 0)], problem.terms()[0].curvatures()[0]);
    assert!(sigma > 0.0 && (report.lower_bound() - (1.0 - 0.5 * sigma * sigma / curvature)).abs() < 1e-9, "{report}");
    assert_eq!((report.rate(), report.converges()), (None, Some(true)));
    assert_mentions(report, &["no linear rate was sought"]);
}

#[test]
fn full_row_rank_is_advised_only_where_something_is_strongly_convex() {
    let advises = |f: FunctionClass| {
        let method = Extrapolated { alpha_x: 0.25, alpha_y: 0.4, gamma: 2.0, mu: 0.0 };
        method.analysis(f, MatrixClass::bounded(1.5).unwrap()).certify().unwrap().to_string().contains("least nonzero")
    };
    assert!(advises(class(1.0, 2.0)) && !advises(class(0.0, 2.0)));
}

#[primal_dual]
fn wrongly_started(x: Primal, #[start(f.grad(x) + x)] s: Primal, f: Function, w: Mixing) -> (Primal, Primal) {
    let x_next = w * x - 0.06 * s;
    (x_next, w * s + f.grad(x_next) - f.grad(x))
}

#[test]
fn a_wrong_start_gets_no_rate() {
    let report = WronglyStarted.analysis(class(1.0, 6.0), network(0.1, 0.85)).certify().unwrap();
    assert!(report.rate().is_none() && report.converges() != Some(true), "{report}");
}

fn ring(agents: usize) -> DMatrix<f64> {
    DMatrix::from_fn(agents, agents, |i, j| {
        if i == j { 0.5 } else { 0.25 * f64::from([1, agents - 1].contains(&i.abs_diff(j))) }
    })
}

#[test]
fn the_class_of_a_ring_is_that_of_its_eigenvalues() {
    // They are (1 + cos(2πk/6))/2.
    let found = MixingClass::of(&ring(6)).unwrap();
    assert!((-1e-12..=0.0).contains(&found.low()) && (0.75..0.75 + 1e-12).contains(&found.high()));
    assert_mentions(MixingClass::of(&DMatrix::identity(3, 3)).unwrap_err(), &["connected"]);
    assert_mentions(MixingClass::of(&dmatrix![0.5, 0.5; 0.4, 0.6]).unwrap_err(), &["symmetric"]);
    assert_mentions(MixingClass::of(&dmatrix![0.5, 0.4; 0.4, 0.5]).unwrap_err(), &["sum 0.9", "row 0"]);
    assert_mentions(MixingClass::new(0.0, 1.0).unwrap_err(), &["below 1"]);
}

#[test]
fn solve_never_calls_a_point_that_is_no_solution_converged() {
    // Σ (xᵢ − i)²/2 over four agents is least at the mean, 1.5.
    let (f, w) = (Term::quadratic(DMatrix::identity(4, 4), -dvector![0.0, 1.0, 2.0, 3.0]).unwrap(), ring(4));
    let (free, started) =
        (FreeTracking { alpha: 0.1 }.on(&f, &w).unwrap(), GradientTracking { alpha: 0.1 }.on(&f, &w).unwrap());
    let right = started.zeros().unwrap();
    assert_eq!(right[1], -dvector![0.0, 1.0, 2.0, 3.0]);
    for (run, start, solves) in [
        (&free, &free.zeros().unwrap()[..], false),
        (&free, &right, true),
        (&started, &right[..1], true),
        (&started, &free.zeros().unwrap(), false),
    ] {
        let solution = run.solve(start, 1e-12, 10_000).unwrap();
        assert!(solution.iterations < 10_000);
        assert_eq!((solution.converged, (solution.x - DVector::from_element(4, 1.5)).norm() < 1e-9), (solves, solves));
    }

    #[primal_dual]
    fn twice(x: Primal, f: Function) -> Primal {
        let y = x - 2.0 * f.grad(x);
        y - 2.0 * f.grad(y)
    }
    // The second step undoes the first.
    assert!(!Twice.on(&f).unwrap().solve(&[DVector::zeros(4)], 1e-12, 10).unwrap().converged);
}

/// The same update with its problem stated, and without.
macro_rules! stated_and_not {
    ($stated:ident, $silent:ident, ($($options:tt)*), $($rest:tt)*) => {
        #[primal_dual($($options)*)]
        fn $stated $($rest)*

        #[primal_dual]
        fn $silent $($rest)*
    };
}

stated_and_not!(textbook, silent_textbook, (minimize = f(x) + g(z), subject_to = a * x + z == c),
    (z: Dual, u: Dual, f: Function, g: Function<Dual>, a: Matrix, c: Rhs) -> (Dual, Dual) {
    let image = a * f.argmin(a, 1.0, c - z - u);
    let z_next = g.prox(1.0, c - image - u);
    (z_next, u + image + z_next - c)
});

stated_and_not!(three_blocks, silent_three_blocks, (minimize = f(x) + g(z) + h(w), subject_to = x + z + w == 0),
    (z: Primal, w: Primal, u: Primal, f: Function, g: Function, h: Function) -> (Primal, Primal, Primal) {
    let x = f.prox(1.0, -(z + w + u));
    let z = g.prox(1.0, -(x + w + u));
    let w = h.prox(1.0, -(x + z + u));
    (z, w, u + x + z + w)
});

stated_and_not!(inequality, silent_inequality, (minimize = f(x) + h(a * x - b)),
    (x: Primal, y: Dual, f: Function, h: Function<Dual>, a: Matrix, b: Rhs) -> (Primal, Dual) {
    let x_next = x - 0.1 * (f.grad(x) + a.t() * y);
    (x_next, h.conj().prox(0.5, y + 0.5 * (a * (2.0 * x_next - x) - b)))
});

stated_and_not!(saddle, silent_saddle, (minimize = f(x) + g.conj()(a * x)),
    (x: Primal, y: Dual, f: Function, g: Function<Dual>, a: Matrix) -> (Primal, Dual) {
    (x - 0.1 * (f.grad(x) + a.t() * y), y + 0.1 * (a * x - g.grad(y)))
});

#[test]
fn a_stated_problem_is_analysed() {
    let (f, a) = (class(1.0, 10.0), wide(1.0, 2.0));
    assert_rate(Textbook.analysis(f, convex(), a), 0.909_091);
    assert_rate(TwoBlockAdmm { r: 1e6 }.analysis(class(1e6, 1e7), convex(), a), 0.909_091);
    assert_rate(ThreeBlocks.analysis(f, f, f), 0.774_387);
    // In null(A) both are the gradient method on f.
    assert!(rate(Inequality.analysis(f, convex(), a)) >= 0.9 && rate(Saddle.analysis(f, f, a)) >= 0.9);
    assert_tight(
        Saddle.analysis(class(2.0, 2.0), class(2.0, 2.0), MatrixClass::square(1.0, 2.0).unwrap()),
        0.8_f64.hypot(0.2),
    );
    let report = Textbook.analysis(convex(), convex(), MatrixClass::tall(1.0, 2.0).unwrap()).certify().unwrap();
    assert_eq!(report.converges(), Some(true));
    assert_mentions(report, &["min f(x) + g(z) subject to a·x + z = c"]);
}

#[test]
fn another_problem_is_named_and_not_adopted() {
    let (f, a) = (class(1.0, 10.0), wide(1.0, 2.0));
    let cases = [
        (SilentTextbook.analysis(f, convex(), a), "minimize = f(x) + g(z), subject_to = a * x + z == c"),
        (SilentThreeBlocks.analysis(f, f, f), "minimize = f(x) + g(z) + h(w), subject_to = x + z + w == 0"),
        (SilentInequality.analysis(f, convex(), a), "minimize = f(x) + h(a * x - b)"),
        (SilentSaddle.analysis(f, f, a), "minimize = f(x) + g.conj()(a * x)"),
    ];
    for (analysis, options) in cases {
        let error = analysis.certify().unwrap_err();
        assert!(matches!(error, Error::WrongFixedPoint { .. }));
        assert_mentions(error, &[&format!("`#[primal_dual({options})]`")]);
    }

    #[primal_dual(minimize = f(x) + g(z), subject_to = a * x - z == c)]
    fn misstated(z: Dual, u: Dual, f: Function, g: Function<Dual>, a: Matrix, c: Rhs) -> (Dual, Dual) {
        let image = a * f.argmin(a, 1.0, c - z - u);
        let z_next = g.prox(1.0, c - image - u);
        (z_next, u + image + z_next - c)
    }
    assert_mentions(
        Misstated.analysis(f, convex(), a).certify().unwrap_err(),
        &["a·x − z = c", "As written, it solves"],
    );
}

#[test]
fn an_inequality_constraint_is_solved() {
    // The projection of (1, 2, 6) on x₁ + x₂ + x₃ ≤ 3 and x₁ ≤ 5.
    let (f, h) = (
        Term::quadratic(DMatrix::identity(3, 3), -dvector![1.0, 2.0, 6.0]).unwrap(),
        Term::bounds(f64::NEG_INFINITY, 0.0).unwrap(),
    );
    let (a, b) = (dmatrix![1.0, 1.0, 1.0; 1.0, 0.0, 0.0], dvector![3.0, 5.0]);
    let run = Inequality.on(&f, &h, &a, &b).unwrap();
    let solution = run.solve(&run.zeros().unwrap(), 1e-13, 10_000).unwrap();
    assert!(solution.converged && (solution.x - dvector![-1.0, 0.0, 4.0]).norm() < 1e-9);
}

#[cfg(feature = "plot")]
#[test]
fn a_plot_of_failures_gives_their_error() {
    let failed =
        sweep([Axis::new("γ", [-1.0, -2.0]).unwrap()], |[gamma]| Ok(ProximalPoint { gamma }.analysis(convex())))
            .unwrap();
    assert!(matches!(pdlyap::plot::RatePlot::new(&failed).to_svg(), Err(Error::StepNotPositive { .. })));
}

/// Files written by format version 2. They never change.
const SAVED: [(&str, f64); 2] = [
    (include_str!("../data/certificates/v2-tracking.json"), 0.96),
    (include_str!("../data/certificates/v2-stated.json"), 0.909),
];

#[test]
fn files_with_a_start_or_a_problem_open_whole() {
    for (text, _) in SAVED {
        assert_eq!(Certificate::from_json(text).unwrap().to_json(), text.replace("\r\n", "\n"));
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_mutated_file_never_panics_and_keeps_a_true_claim(index in 0..2_usize, changes in prop::collection::vec((any::<prop::sample::Index>(), replacement()), 1..3)) {
        if let Ok(certificate) = Certificate::from_json(mutated(serde_json::from_str(SAVED[index].0).unwrap(), changes)) {
            prop_assert!(certificate.rate() >= SAVED[index].1, "{certificate:#}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(18))]

    /// Each agent has x²/2 + 2·log cosh(x − c), which is in F(1, 3).
    #[test]
    fn v_falls_on_a_ring(method in 0..3, agents in 3..6_usize, alpha in 0.02..0.08, seed: u64) {
        let (mut draws, weights) = (Draws(seed), ring(agents));
        let centres = 3.0 * draws.vector(2 * agents);
        let gradient = |x: &Vector| x + 2.0 * (x - &centres).map(f64::tanh);
        let f = Term::new().with_gradient(gradient).with_value(|x| x.norm_squared() / 2.0 + 2.0 * (x - &centres).map(|t| t.cosh().ln()).sum());
        let (w, classes) = (Operator::network(&weights, 2), (class(1.0, 3.0), MixingClass::of(&weights).unwrap()));
        let (run, analysis) = match method {
            0 => (GradientTracking { alpha }.on(&f, w), GradientTracking { alpha }.analysis(classes.0, classes.1)),
            1 => (MixingExtra { alpha }.on(&f, w), MixingExtra { alpha }.analysis(classes.0, classes.1)),
            _ => (MixingNids { alpha }.on(&f, w), MixingNids { alpha }.analysis(classes.0, classes.1)),
        };
        let (run, report, start) = (run.unwrap(), analysis.certify().unwrap(), [3.0 * draws.vector(2 * agents)]);
        let end = run.solve(&start, 1e-10, 100_000).unwrap();
        let (copies, slopes) = (DMatrix::from_column_slice(2, agents, end.x.as_slice()), DMatrix::from_column_slice(2, agents, gradient(&end.x).as_slice()));
        prop_assert!(end.converged && copies.column_iter().all(|copy| (copy - copies.column(0)).norm() < 1e-9) && slopes.column_sum().norm() < 1e-9);
        let certificate = report.certificate().unwrap();
        let lyapunov = certificate.lyapunov(&run, &end.state).unwrap();
        let (mut previous, constant, first) = (f64::INFINITY, lyapunov.envelope(&start).unwrap(), lyapunov.value(&start).unwrap());
        for (step, state) in (0..30).zip(run.states(&start).unwrap().map(Result::unwrap)) {
            let value = lyapunov.value(&state).unwrap();
            prop_assert!(0.0 < value && value <= certificate.rate().powi(2) * previous + 1e-9 * first);
            prop_assert!(state.distance(&end.state) <= constant * certificate.rate().powi(step));
            previous = value;
        }
    }
}
