//! A test that a false proof would fail. An analysis searches upwards from its lower bound, so its rate is above that
//! bound whatever the inequalities say. Here the search starts lower, and only the exact check keeps it above.

use std::sync::Arc;

use pdlyap_kernel::exact::{above, below};
use pdlyap_kernel::problem::Model;
use pdlyap_kernel::window::{Formulation, admit};
use pdlyap_macros::primal_dual;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::LiftingSearch;
use crate::method::{FunctionClass, MatrixClass};
use crate::search::quadratic::LowerBound;
use crate::search::shared::progress::Stop;

// The attribute only names these types, which the `pdlyap` crate defines.
type Primal = ();
type Dual = ();
type Function<Space = Primal> = Space;
type Matrix = ();
type Rhs = ();

#[primal_dual(crate = crate)]
fn momentum(x: Primal, p: Primal, f: Function, alpha: f64, beta: f64, eta: f64) -> (Primal, Primal) {
    (x + beta * (x - p) - alpha * f.grad(x + eta * (x - p)), x)
}

#[primal_dual(crate = crate)]
fn davis_yin(z: Primal, f: Function, g: Function, k: Function, gamma: f64, lambda: f64) -> Primal {
    let v = g.prox(gamma, z);
    z + lambda * (k.prox(gamma, 2.0 * v - z - gamma * f.grad(v)) - v)
}

#[primal_dual(crate = crate)]
fn extrapolated(x: Primal, y: Dual, f: Function, a: Matrix, b: Rhs, s: f64, t: f64, gamma: f64) -> (Primal, Dual) {
    let next = x - s * (f.grad(x) + a.t() * y);
    (next, y + t * (a * (x + gamma * (next - x)) - b))
}

#[primal_dual(crate = crate)]
fn chambolle_pock(x: Primal, y: Dual, g: Function, h: Function<Dual>, a: Matrix, s: f64, t: f64) -> (Primal, Dual) {
    let next = g.prox(s, x - s * a.t() * y);
    (next, h.conj().prox(t, y + t * a * (2.0 * next - x)))
}

#[primal_dual(crate = crate)]
fn admm(z: Dual, u: Dual, f: Function, h: Function<Dual>, a: Matrix, r: f64, lambda: f64) -> (Dual, Dual) {
    let v = z + lambda * (a * f.argmin(a, r, z - u) - z);
    let next = h.prox(1.0 / r, v + u);
    (next, u + v - next)
}

/// One of the methods on a random class, with steps that may be too bold.
fn any_model() -> impl Strategy<Value = Arc<Model>> {
    let classes = (0.25..2.0, 1.5..20.0, 0.5..2.0, 1.0..2.5, 0..4_usize);
    (0..5, classes, 0.3..1.6, 0.0..1.0).prop_map(|(method, (m, condition, low, spread, shape), boldness, mix)| {
        let l: f64 = m * condition;
        let high: f64 = low * spread;
        let [f, convex, smooth] =
            [(m, l), (0.0, f64::INFINITY), (0.0, l)].map(|(m, l)| FunctionClass::new(m, l).unwrap());
        let shapes = [MatrixClass::new, MatrixClass::square, MatrixClass::tall, |_, high| MatrixClass::bounded(high)];
        let [a, full_rank] = [shape, shape % 2].map(|shape| shapes[shape](low, high).unwrap());
        let s = boldness / l;
        let t = l / (high * high);
        let analysis = match method {
            0 => Momentum { alpha: s, beta: 0.7 * mix, eta: 0.4 * mix * mix }.analysis(f),
            1 => DavisYin { gamma: s, lambda: 0.5 + mix }.analysis(f, smooth, convex),
            2 => Extrapolated { s: s / 2.0, t: m / (2.0 * high * high), gamma: 2.0 * mix }.analysis(f, full_rank),
            3 => ChambollePock { s, t: (0.3 + 0.6 * mix) * t / boldness }.analysis(f, smooth, a),
            _ => Admm { r: boldness * t, lambda: 1.0 + mix }.analysis(f, smooth, a),
        };
        analysis.model().unwrap()
    })
}

/// The least checked rate that the search finds when it takes `floor` for its lower bound.
fn proved_from(floor: f64, model: &Arc<Model>, formulation: Formulation, lifting: usize) -> Option<f64> {
    let stop = Stop::default();
    let mut search = LiftingSearch::new(model, formulation, &stop).unwrap();
    // The bound is refined only once, so after this nothing raises it.
    search.bound.refine(&stop);
    search.bound.rate = floor;
    search.fixed(lifting).unwrap();
    assert_eq!(search.bound.rate, floor, "the search has raised its floor");
    search.best.map(|theorem| above(theorem.rate()))
}

/// The rate on the slowest quadratic problem. If the exact check refuses that problem, which a slip in a class's rules
/// would make it do, the spectral radius in floating point stands in.
fn attained(model: &Arc<Model>) -> f64 {
    let mut bound = LowerBound::new(model).unwrap();
    bound.refine(&Stop::default());
    let slowest = bound.finish();
    below(slowest.check(model).rate()).max(slowest.estimate - 1e-6)
}

#[test]
fn no_checked_rate_is_below_one_that_is_attained() {
    const CASES: usize = 40;
    let cases = (any_model(), 1..=2_usize, any::<bool>());
    let mut runner = TestRunner::deterministic();
    let mut tight = 0;
    let mut false_claims = Vec::new();
    for _ in 0..CASES {
        let (model, lifting, paper) = cases.new_tree(&mut runner).unwrap().current();
        let paper = paper && admit(&model, Formulation::Cdc2023, None).is_ok();
        let formulation = if paper { Formulation::Cdc2023 } else { Formulation::Standard };
        let attained = attained(&model);
        // From zero, half of the searches end at a tiny ρ with a V that is not positive, and prove nothing. From just
        // under the bound, most reach it.
        for floor in [0.0, attained.min(1.0) - 1e-3] {
            let Some(proved) = proved_from(floor, &model, formulation, lifting) else { continue };
            tight += usize::from(proved < attained + 1e-4);
            if proved < attained {
                let label = &model.lfr().label;
                false_claims.push(format!("from {floor}, {proved} < {attained} at ℓ = {lifting}: {label}\n{model}"));
            }
        }
    }
    assert!(false_claims.is_empty(), "{} rates are false:\n{}", false_claims.len(), false_claims.join("\n"));
    assert!(tight >= CASES / 2, "only {tight} searches come close enough to the bound to test it");
}
