//! Monotone operators, relative noise, and the gradient of a conjugate.

use crate::support::problems::{Draws, Vector};
use crate::support::{assert_mentions, assert_tight, class, convex, rate, seeded, wide};
use pdlyap::catalogue::*;
use pdlyap::nalgebra::{self, DMatrix, DVector, dmatrix, dvector};
use pdlyap::prelude::*;
use proptest::prelude::*;

fn monotone(m: f64, lipschitz: f64, cocoercivity: f64) -> MonotoneClass {
    MonotoneClass::new(m).unwrap().lipschitz(lipschitz).unwrap().cocoercive(cocoercivity).unwrap()
}

fn strongly(m: f64) -> MonotoneClass {
    MonotoneClass::new(m).unwrap()
}

#[primal_dual]
fn vu(
    x: Primal,
    y: Dual,
    p: Monotone,
    q: Monotone,
    r: Monotone<Dual>,
    a: Matrix,
    tau: f64,
    sigma: f64,
) -> (Primal, Dual) {
    let x_next = q.resolvent(tau, x - tau * (p.apply(x) + a.t() * y));
    (x_next, r.inverse().resolvent(sigma, y + sigma * a * (2.0 * x_next - x)))
}

#[primal_dual]
fn noisy_papc(x: Primal, y: Dual, f: Function, e: Noise, a: Matrix, b: Rhs, tau: f64, sigma: f64) -> (Primal, Dual) {
    let d = f.grad(x) + a.t() * y;
    let w = x - tau * (d + e.relative_to(d));
    let y_next = y + sigma * (a * w - b);
    (w - tau * a.t() * (y_next - y), y_next)
}

/// A row of `operators.csv`, with every term multiplied by `c`.
fn analysis(fields: &[&str], c: f64) -> Analysis {
    let numbers = |text: &str| -> Vec<f64> { text.split_whitespace().filter_map(|word| word.parse().ok()).collect() };
    let (p, terms): (_, Vec<Vec<f64>>) = (numbers(fields[1]), fields[2].split(';').map(numbers).collect());
    let operator = |index: usize| monotone(terms[index][0] * c, terms[index][1] * c, terms[index][2] / c);
    let (f, e) = (|| class(terms[0][0] * c, terms[0][1] * c), || NoiseClass::new(terms[1][0]).unwrap());
    let gamma = p[0] / c;
    match fields[0] {
        "gradient" => ForwardStep { gamma }.analysis(operator(0)),
        "korpelevich" => MonotoneExtragradient { gamma }.analysis(operator(0)),
        "tseng" => MonotoneTseng { gamma }.analysis(operator(0), operator(1)),
        "reflected" => MonotoneReflected { gamma }.analysis(operator(0), operator(1)),
        "douglas_rachford" => MonotoneDouglasRachford { gamma, lambda: p[1] }.analysis(operator(0), operator(1)),
        "condat_vu" => Vu { tau: gamma, sigma: p[1] * c }.analysis(
            operator(0),
            operator(1),
            operator(2),
            MatrixClass::bounded(2.0).unwrap(),
        ),
        "noisy_momentum" => NoisyMomentum { alpha: gamma, beta: p[1], eta: p[2] }.analysis(f(), e()),
        "noisy_papc" => NoisyPapc { tau: gamma, sigma: p[1] * c }.analysis(f(), e(), wide(1.0, 2.0)),
        other => panic!("unknown method {other}"),
    }
}

#[test]
fn every_reference_row_is_met_in_any_units_and_its_proofs_survive_a_file() {
    for line in include_str!("../data/operators.csv").lines().skip(1) {
        let fields: Vec<&str> = line.split(',').collect();
        for c in [1.0, 1e6, 1e-6] {
            let analysis = analysis(&fields, c);
            let report = analysis.certify().unwrap();
            assert!(
                report.rate().is_some_and(|rate| rate <= fields[5].parse::<f64>().unwrap() + 1e-5),
                "{line}\n{report}"
            );
            assert!(
                report.witness().rate() <= report.rate().unwrap() && report.witness().rate() > 0.5,
                "{line}\n{report}"
            );
            for file in [report.certificate().unwrap().to_json(), report.witness().to_json()] {
                assert!(Proof::from_json(file).unwrap().is_about(&analysis));
            }
        }
    }
}

/// Theorem 4.1 of Ryu, Taylor, Bergeling and Giselsson (2020): one operator is β-cocoercive, and the other μ-strongly monotone.
fn cocoercive_rate(mu: f64, beta: f64, theta: f64) -> f64 {
    let (product, sum) = (mu * beta, mu + beta);
    let one_sided = |mu: f64, beta: f64| {
        let edge =
            2.0 * (beta + 1.0) * (mu - beta - product) / (mu + product - beta - beta * beta - 2.0 * product * beta);
        (product - mu + beta < 0.0 && theta <= edge).then(|| (1.0 - theta * beta / (beta + 1.0)).abs())
    };
    let squares = mu * mu + beta * beta + sum;
    let edge = 2.0 * (squares + product - product * product) / (squares + product * sum - 2.0 * product * product);
    let both =
        (product > sum && theta <= edge).then(|| (1.0 - theta * (1.0 + product) / ((mu + 1.0) * (beta + 1.0))).abs());
    let overshoots = (theta >= 2.0 * (product + sum) / (2.0 * product + sum)).then_some((1.0 - theta).abs());
    one_sided(mu, beta).or(both).or(overshoots).or(one_sided(beta, mu)).unwrap_or_else(|| {
        let factor = |mu: f64, beta: f64| (2.0 - theta) * mu * (beta + 1.0) + theta * beta * (1.0 - mu);
        let below = product * (2.0 * product * (1.0 - theta) + (2.0 - theta) * (sum + 1.0));
        ((2.0 - theta) * factor(mu, beta) * factor(beta, mu) / below).sqrt() / 2.0
    })
}

/// Their Theorem 4.3: one is monotone and L-Lipschitz, and the other μ-strongly monotone.
fn lipschitz_rate(mu: f64, l: f64, theta: f64) -> f64 {
    let (first, second, square) = (2.0 * (theta - 1.0) * mu + theta - 2.0, theta - 2.0 * (mu + 1.0), l * l);
    let c = ((first * first + square * second * second) / (square + 1.0)).sqrt();
    let edge = -2.0 * (mu + 1.0) * (l + 1.0) * (mu + (mu - 1.0) * square - 2.0 * mu * l - 1.0)
        / (mu + l * (square + l + 1.0) + 2.0 * mu * mu * (l - 1.0) + mu * l * (1.0 - (l - 3.0) * l) + 1.0);
    if c + mu * (first - square * second) / (square + 1.0) >= 0.0 {
        (theta + c) / (2.0 * (mu + 1.0))
    } else if l < 1.0 && mu >= (square + 1.0) / (l - 1.0).powi(2) && theta <= edge {
        (1.0 - theta * (l + mu) / ((l + 1.0) * (mu + 1.0))).abs()
    } else {
        let above = (theta * (1.0 - 2.0 * mu + square) - 2.0 * mu * (square - 1.0))
            * (theta * (1.0 + 2.0 * mu + square) - 2.0 * (mu + 1.0) * (square + 1.0));
        let below = (square + 1.0) * (theta * (1.0 + 2.0 * mu - square) - 2.0 * (mu + 1.0) * (1.0 - square));
        ((2.0 - theta) / (4.0 * mu) * above / below).sqrt()
    }
}

#[test]
fn douglas_rachford_has_the_published_contraction_factors() {
    for (mu, other) in [0.1, 0.7, 3.0, 12.0].into_iter().flat_map(|mu| [0.2, 0.6, 1.5, 6.0].map(|other| (mu, other))) {
        for lambda in [0.4, 1.0, 1.5, 1.9] {
            let cases = [
                (monotone(0.0, f64::INFINITY, other), cocoercive_rate(mu, other, lambda)),
                (monotone(0.0, other, 0.0), lipschitz_rate(mu, other, lambda)),
            ];
            for (class, expected) in cases {
                // One step, with V = ‖z‖², is what a contraction factor is about.
                let found =
                    rate(MonotoneDouglasRachford { gamma: 1.0, lambda }.analysis(strongly(mu), class).lifting(1));
                assert!(
                    (-1e-9..1e-5).contains(&(found - expected)),
                    "{found} for {expected} at {mu}, {class}, {lambda}"
                );
            }
        }
    }
}

#[test]
fn on_a_merely_monotone_operator_only_the_forward_step_fails() {
    let (p, q) = (monotone(0.0, 1.0, 0.0), strongly(0.0));
    let converges = |analysis: Analysis| analysis.certify().unwrap().converges();
    assert_eq!(converges(MonotoneExtragradient { gamma: 0.9 }.analysis(p)), Some(true));
    assert_eq!(converges(MonotoneTseng { gamma: 0.9 }.analysis(p, q)), Some(true));
    assert_eq!(converges(MonotoneReflected { gamma: 0.45 }.analysis(p, q)), Some(true));
    assert_eq!(converges(MonotoneDouglasRachford { gamma: 1.0, lambda: 1.0 }.analysis(q, q)), Some(true));
    assert_eq!(converges(MonotoneExtragradient { gamma: 1.1 }.analysis(p)), Some(false));
    assert_eq!(converges(MonotoneReflected { gamma: 0.6 }.analysis(p, q)), Some(false));
    for gamma in [1e-9, 1e-5, 0.01, 0.5, 3.0] {
        let report = ForwardStep { gamma }.analysis(p).certify().unwrap();
        assert_eq!(report.converges(), Some(false), "{report}");
        // The witness is a concrete map: a quarter turn.
        assert!(report.witness().quadratic().is_some() && report.witness().rate() <= gamma.hypot(1.0));
    }
    let report = MonotoneTseng { gamma: 0.9 }.analysis(p, q).certify().unwrap();
    assert!(!format!("{report}{}", report.convergence_certificate().unwrap()).contains("Lagrangian"));
}

#[test]
fn closed_forms_are_attained() {
    assert_tight(ForwardStep { gamma: 0.1 }.analysis(monotone(1.0, 3.0, 0.0)), 0.89_f64.sqrt());
    assert_tight(ForwardStep { gamma: 0.1 }.analysis(monotone(2.0, 2.0, 0.5)), 0.8);
    // The gradient method with a relative error ε has the rate of F((1 − ε)m, (1 + ε)L).
    for (alpha, expected) in [(0.1, 0.92), (0.16, 0.92), (0.17, 1.04)] {
        assert_tight(
            NoisyMomentum { alpha, beta: 0.0, eta: 0.0 }.analysis(class(1.0, 10.0), NoiseClass::new(0.2).unwrap()),
            expected,
        );
    }
    // Dual ascent is the gradient method on F(1/10, 4).
    for alpha in [0.1, 0.45, 0.495] {
        assert_tight(
            DualAscent { alpha }.analysis(class(1.0, 10.0), wide(1.0, 2.0)),
            f64::max(1.0 - alpha / 10.0, 4.0 * alpha - 1.0),
        );
    }
}

#[test]
fn convergence_is_decided_with_noise_too() {
    let noisy = |tau: f64| {
        NoisyPapc { tau, sigma: 1.0 }.analysis(
            class(1.0, 4.0),
            NoiseClass::new(0.1).unwrap(),
            MatrixClass::bounded(1.0).unwrap(),
        )
    };
    // In null(A) it is the gradient method on F(0.9, 4.4).
    assert_eq!([0.2, 0.46].map(|tau| noisy(tau).certify().unwrap().converges()), [Some(true), Some(false)]);
}

#[cfg(feature = "design")]
#[test]
fn the_forward_step_is_tuned_to_m_over_l_squared() {
    let tuned = tune([0.0..1.0], |[gamma]| ForwardStep { gamma }.analysis(monotone(1.0, 4.0, 0.0))).unwrap();
    assert!(
        (tuned.parameters()[0] - 1.0 / 16.0).abs() < 2e-3
            && tuned.report().rate().unwrap() < (15.0_f64 / 16.0).sqrt() + 2e-5,
        "{tuned}"
    );
}

#[primal_dual]
fn biased(x: Primal, f: Function, e: Noise) -> Primal {
    x - 0.1 * (f.grad(x) + e.relative_to(x))
}

#[test]
fn bad_classes_and_missing_oracles_are_named() {
    assert_mentions(MonotoneClass::new(-1.0).unwrap_err(), &["m = -1"]);
    assert_mentions(strongly(2.0).lipschitz(1.0).unwrap_err(), &["L = 1", "m = 2"]);
    assert_mentions(strongly(2.0).cocoercive(0.6).unwrap_err(), &["β = 0.6", "1/m"]);
    assert_mentions(NoiseClass::new(f64::NAN).unwrap_err(), &["noise level NaN"]);
    assert_mentions(
        ForwardStep { gamma: 0.1 }.analysis(strongly(1.0)).certify().unwrap_err(),
        &["p.apply(x)", "Lipschitz"],
    );
    assert_mentions(
        DualAscent { alpha: 0.1 }.analysis(convex(), wide(1.0, 2.0)).certify().unwrap_err(),
        &["conj().grad", "m = 0"],
    );
    assert_mentions(
        Biased.analysis(class(1.0, 2.0), NoiseClass::new(0.1).unwrap()).certify().unwrap_err(),
        &["does not vanish at the solution"],
    );
    assert_mentions(ForwardStep { gamma: 0.1 }.on(&Term::new()).unwrap_err(), &["with_apply"]);
    assert_mentions(
        MonotoneDouglasRachford { gamma: 0.1, lambda: 1.0 }.on(&Term::new(), &Term::new()).unwrap_err(),
        &["with_resolvent"],
    );
    assert_mentions(Biased.on(&Term::new().with_gradient(Clone::clone), &Term::new()).unwrap_err(), &["with_noise"]);
}

#[test]
fn dual_ascent_projects_on_a_plane() {
    let f = Term::quadratic(DMatrix::identity(3, 3), -dvector![1.0, 2.0, 6.0]).unwrap();
    let (a, b) = (dmatrix![1.0, 1.0, 1.0], dvector![3.0]);
    let run = DualAscent { alpha: 0.2 }.on(&f, &a, &b).unwrap();
    let solution = run.solve(&run.zeros().unwrap(), 1e-13, 1000).unwrap();
    assert!(solution.converged && (solution.x - dvector![-1.0, 0.0, 4.0]).norm() < 1e-10);
}

proptest! {
    #![proptest_config(seeded(24))]

    /// p is a skew map plus tanh, scaled to be 1-Lipschitz; q is the normal cone of a box.
    #[test]
    fn v_falls_on_a_variational_inequality(gamma in 0.2..0.9, m in prop_oneof![Just(0.0), 0.05..0.3], reflected: bool, seed: u64) {
        let mut draws = Draws(seed);
        let (square, offset) = (draws.matrix(4, 4, &[0.3; 4]), draws.vector(4));
        let skew = &square - square.transpose();
        let field = |x: &Vector| &skew * x + m * x + (0.4 - m) * x.map(f64::tanh) + &offset;
        let (p, q) = (Term::new().with_apply(field), Term::new().with_resolvent(|_, v| v.map(|entry| entry.clamp(-1.0, 1.0))));
        let classes = (monotone(m, 1.0, 0.0), strongly(0.0));
        let (tseng, other) = (MonotoneTseng { gamma }, MonotoneReflected { gamma: gamma / 2.0 });
        let (run, analysis) = if reflected { (other.on(&p, &q), other.analysis(classes.0, classes.1)) } else { (tseng.on(&p, &q), tseng.analysis(classes.0, classes.1)) };
        let (run, report) = (run.unwrap(), analysis.certify().unwrap());
        let start = vec![3.0 * draws.vector(4); 1 + usize::from(reflected)];
        let end = run.solve(&start, 1e-14, 100_000).unwrap();
        prop_assert!(end.converged && (&end.x - (&end.x - field(&end.x)).map(|entry| entry.clamp(-1.0, 1.0))).norm() < 1e-10);
        let (lyapunov, factor) = match (report.certificate(), report.convergence_certificate()) {
            (Some(proof), _) => (proof.lyapunov(&run, &end.state).unwrap(), proof.rate().powi(2)),
            (_, proof) => (proof.unwrap().lyapunov(&run, &end.state).unwrap(), 1.0),
        };
        let values: Vec<f64> = run.states(&start).unwrap().take(25).map(|state| lyapunov.value(&state.unwrap()).unwrap()).collect();
        prop_assert!(values.windows(2).all(|pair| 0.0 <= pair[1] && pair[1] <= factor * pair[0] + 1e-10 * values[0]), "{values:?}");
    }

    #[test]
    fn a_noisy_run_keeps_the_certified_rate(level in 0.0..0.4, beta in 0.0..0.5, seed: u64) {
        let (method, mut draws) = (NoisyMomentum { alpha: 0.1, beta, eta: beta }, Draws(seed));
        let f = Term::quadratic(DMatrix::from_diagonal(&dvector![1.0, 4.0, 10.0]), DVector::zeros(3)).unwrap();
        let start = [draws.vector(3), draws.vector(3)];
        let e = Term::new().with_noise(move |v| level * v.norm() * (0.2 * draws.vector(3) - v.normalize()).normalize());
        let (run, proved) = (method.on(&f, &e).unwrap(), rate(method.analysis(class(1.0, 10.0), NoiseClass::new(level).unwrap())));
        let norms: Vec<f64> = run.states(&start).unwrap().take(401).map(|state| state.unwrap()[0].norm()).collect();
        prop_assert!((norms[400] / norms[100]).powf(1.0 / 300.0) <= proved + 2e-3);
    }
}
