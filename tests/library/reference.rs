//! The reference figures, in any units and at any lifting.

use crate::support::reference::{Row, rows, theorem_rows};
use crate::support::{class, rate, wide};
use pdlyap::catalogue::*;
use pdlyap::prelude::*;

fn assert_met(row: &Row, analysis: &Analysis) {
    let report = analysis.certify().unwrap();
    assert!(row.is_met_by(report.rate()), "{}\n{report}", row.line);
    assert!(report.lower_bound() >= row.lower - 1e-6, "{}\n{report}", row.line);
    assert!(report.lower_bound() <= row.upper.unwrap_or(f64::INFINITY) + 1e-7, "{}\n{report}", row.line);
}

#[test]
fn the_default_formulation_meets_every_row() {
    assert_eq!(rows().len(), 38);
    for row in rows() {
        assert_met(&row, &row.analysis());
        assert_met(&row, &row.analysis().lifting(2));
    }
}

#[test]
fn the_units_of_f_and_a_do_not_matter() {
    for row in rows() {
        for (objective, matrix) in [(1e6, 1.0), (1e-6, 1.0), (1.0, 1e4), (1.0, 1e-4), (1e6, 1e-4), (1e-6, 1e4)] {
            assert_met(&row, &row.rescaled(objective, matrix).analysis());
        }
    }
}

#[primal_dual]
fn extrapolated_in_units(
    u: Primal,
    v: Dual,
    f: Function,
    a: Matrix,
    b: Rhs,
    p: f64,
    q: f64,
    gamma: f64,
    mu: f64,
    unit: f64,
) -> (Primal, Dual) {
    let (x, y) = (u * unit, v / unit);
    let x_next = x - p * (f.grad(x) + a.t() * y + mu * a.t() * (a * x - b));
    (x_next / unit, unit * (y + q * (a * (x + gamma * (x_next - x)) - b)))
}

#[primal_dual]
fn momentum_with_velocity(
    x: Primal,
    v: Primal,
    f: Function,
    alpha: f64,
    beta: f64,
    eta: f64,
    unit: f64,
) -> (Primal, Primal) {
    let step = beta * unit * v - alpha * f.grad(x + eta * unit * v);
    (x + step, step / unit)
}

#[primal_dual]
fn admm_in_units(
    z: Dual,
    y: Dual,
    f: Function,
    h: Function<Dual>,
    a: Matrix,
    r: f64,
    lambda: f64,
    unit: f64,
) -> (Dual, Dual) {
    let v = z + lambda * (a * f.argmin(a, r, z - y / unit) - z);
    let z_next = h.prox(1.0 / r, v + y / unit);
    (z_next, y + unit * (v - z_next))
}

#[test]
fn the_units_of_a_state_do_not_matter() {
    for row in rows() {
        let (p, f) = (&row.parameters, class(row.functions[0].0, row.functions[0].1));
        for unit in [1e-7, 3.0, 1e7] {
            let analysis = match (row.method, row.singular_values.as_slice()) {
                ("extrapolated", &[low, high]) => {
                    ExtrapolatedInUnits { p: p[0], q: p[1], gamma: p[2], mu: p[3], unit }.analysis(f, wide(low, high))
                }
                ("momentum", _) => MomentumWithVelocity { alpha: p[0], beta: p[1], eta: p[2], unit }.analysis(f),
                ("admm", &[low, high]) => AdmmInUnits { r: p[0], lambda: p[1], unit }.analysis(
                    f,
                    crate::support::convex(),
                    MatrixClass::square(low, high).unwrap(),
                ),
                _ => continue,
            };
            assert_met(&row, &analysis);
        }
    }
}

#[test]
fn the_papers_theorem_is_reproduced() {
    for row in theorem_rows() {
        assert!((row.rule.published_bound(row.f, row.a).unwrap() - row.published).abs() < 1e-8, "{}", row.line);
        for (lifting, expected) in (1..).zip(row.rates) {
            let analysis = row.rule.method(row.f, row.a).analysis(row.f, row.a).formulation(Formulation::Cdc2023);
            let found = analysis.lifting(lifting).certify().unwrap().rate();
            let agrees =
                found.zip(expected).map_or(found == expected, |(found, expected)| (found - expected).abs() < 1e-5);
            assert!(agrees, "{} at ℓ = {lifting}: {found:?}", row.line);
        }
    }
}

#[test]
fn heavy_ball_gets_no_rate_where_it_cycles() {
    let f = class(1.0, 25.0);
    let method = Momentum::heavy_ball(f);
    // The counterexample of Lessard, Recht and Packard (2016).
    let slope = |x: f64| match x {
        ..1.0 => 25.0 * x,
        ..2.0 => x + 24.0,
        _ => 25.0 * x - 24.0,
    };
    let term = Term::new().with_gradient(|x| x.map(slope));
    let start = pdlyap::nalgebra::DVector::from_element(1, 3.3);
    let run = method.on(&term).unwrap();
    let mut cycle: Vec<f64> =
        run.states(&[start.clone(), start]).unwrap().skip(999).take(3).map(|state| state.unwrap()[0][0]).collect();
    cycle.sort_by(f64::total_cmp);
    assert!(cycle.iter().zip([-1.8024, 0.6465, 2.1159]).all(|(found, expected)| (found - expected).abs() < 1e-4));

    for formulation in [Formulation::Standard, Formulation::Cdc2023] {
        for lifting in 1..=5 {
            let report = method.analysis(f).formulation(formulation).lifting(lifting).certify().unwrap();
            assert_eq!((report.rate(), report.answer()), (None, Answer::Diverges));
        }
    }
}

#[test]
fn a_larger_lifting_is_never_worse() {
    let mut analyses: Vec<Analysis> = rows().iter().map(Row::analysis).collect();
    analyses.push(Admm { r: 10.0, lambda: 2.0 }.analysis(
        class(1.0, 1e4),
        crate::support::convex(),
        MatrixClass::square(1.0, 10.0).unwrap(),
    ));
    for analysis in analyses {
        let rates = [1, 2, 3].map(|lifting| analysis.clone().lifting(lifting).certify().unwrap().rate().unwrap_or(1.0));
        assert!(
            rates[1] <= rates[0] + 2e-6 && rates[2] <= rates[1] + 2e-6,
            "{rates:?}\n{}",
            analysis.certify().unwrap()
        );
    }
}

#[test]
fn a_fixed_lifting_is_the_one_used() {
    let analysis =
        Extrapolated { alpha_x: 0.25, alpha_y: 0.4, gamma: 1.0, mu: 0.0 }.analysis(class(1.0, 2.0), wide(1.0, 1.5));
    let report = analysis.clone().lifting(6).certify().unwrap();
    assert_eq!(report.lifting(), Some(6));
    // In null(A) this is the gradient method, and for γ = 1 a complex pair has modulus √(1 − α_x·m).
    assert!((report.rate().unwrap() - 0.75_f64.sqrt()).abs() < 1e-5);
    assert!(rate(analysis) >= report.rate().unwrap());
}
