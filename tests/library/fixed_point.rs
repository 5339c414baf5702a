//! A method whose fixed point is anywhere but at the solution gets an error, never a rate.

use crate::support::{assert_mentions, assert_tight, class, convex, rate, wide};
use pdlyap::Error;
use pdlyap::prelude::*;

#[track_caller]
fn assert_refused(analysis: Analysis, symptom: &str) {
    let error = analysis.certify().unwrap_err();
    assert!(matches!(error, Error::WrongFixedPoint { .. }), "{error}");
    assert_mentions(error, &["fixed point is not the solution", symptom]);
}

#[primal_dual]
fn penalty(x: Primal, f: Function, a: Matrix, b: Rhs, mu: f64) -> Primal {
    x - 0.1 * (f.grad(x) + mu * a.t() * (a * x - b))
}

#[primal_dual]
fn flawed(
    x: Primal,
    y: Dual,
    f: Function,
    a: Matrix,
    b: Rhs,
    share_of_b: f64,
    leak: f64,
    decay: f64,
) -> (Primal, Dual) {
    let x_next = (1.0 - decay) * x - 0.25 * (f.grad(x) + a.t() * y);
    (x_next, (1.0 - leak) * y + 0.4 * (a * x_next - share_of_b * b))
}

#[primal_dual]
fn forgetful(x: Primal, y: Dual, f: Function, a: Matrix, _b: Rhs) -> (Primal, Dual) {
    (x - 0.25 * (f.grad(x) + a.t() * y), y + 0.1 * a * x)
}

#[test]
fn penalties_leaks_and_a_forgotten_b_are_refused() {
    let (f, a) = (class(1.0, 2.0), wide(1.0, 1.5));
    assert_refused(Penalty { mu: 1.0 }.analysis(f, a), "`x` would still move");
    assert_refused(Forgetful.analysis(f, a), "`y` would still move");
    let sound = Flawed { share_of_b: 1.0, leak: 0.0, decay: 0.0 };
    assert!(rate(sound.analysis(f, a)) < 0.87);
    assert_refused(Flawed { share_of_b: 1.0 + f64::EPSILON, ..sound }.analysis(f, a), "`y`");
    assert_refused(Flawed { leak: 1e-300, ..sound }.analysis(f, a), "would still move");
    assert_refused(Flawed { decay: 1e-20, ..sound }.analysis(f, a), "`x`");
    // With no null space, y can make up for the decay, and x is still the solution.
    assert!(rate(Flawed { decay: 0.01, ..sound }.analysis(f, MatrixClass::square(1.0, 1.5).unwrap())) < 1.0);
}

#[primal_dual]
fn two_steps(x: Primal, f: Function, g: Function, forward: f64, backward: f64) -> Primal {
    g.prox(backward, x - forward * f.grad(x))
}

#[primal_dual]
fn alternating(x: Primal, f: Function, g: Function) -> Primal {
    g.prox(1.0, f.prox(1.0, x))
}

#[primal_dual]
fn partial(x: Primal, f: Function, _g: Function) -> Primal {
    x - 0.1 * f.grad(x)
}

#[primal_dual]
fn elsewhere(x: Primal, f: Function) -> Primal {
    x - 0.1 * (f.grad(x) + f.grad(2.0 * x))
}

#[primal_dual]
fn no_conjugate(x: Primal, y: Dual, g: Function, h: Function<Dual>, a: Matrix) -> (Primal, Dual) {
    (g.prox(0.3, x - 0.3 * a.t() * y), h.prox(0.3, y + 0.3 * a * x))
}

#[test]
fn splittings_of_another_problem_are_refused() {
    let f = class(1.0, 2.0);
    assert_tight(TwoSteps { forward: 0.5, backward: 0.5 }.analysis(f, convex()), 0.5);
    assert_refused(TwoSteps { forward: 0.5, backward: 0.4 }.analysis(f, convex()), "g.prox(backward");
    assert_refused(Alternating.analysis(f, convex()), "min f(x) + g(x)");
    assert_refused(Partial.analysis(f, convex()), "does not depend on `_g`");
    assert_refused(Elsewhere.analysis(f), "`f.grad(2.0 * x)` is not evaluated at the solution");
    assert_refused(NoConjugate.analysis(f, f, wide(1.0, 2.0)), "min g(x) + h(a·x)");
}

#[primal_dual]
fn projected(x: Primal, f: Function, a: Matrix, b: Rhs) -> Primal {
    let w = x - 0.5 * f.grad(x);
    w - a.t() * (a * w - b)
}

/// The fixed value of `w` is (1 + AᵀA)⁻¹x, which is no polynomial in Σ.
#[primal_dual]
fn filtered(x: Primal, w: Primal, y: Dual, f: Function, a: Matrix, b: Rhs) -> (Primal, Primal, Dual) {
    let lag = x - w - a.t() * a * w;
    let x_next = x - 0.25 * (f.grad(x) + a.t() * y) - 0.01 * lag;
    (x_next, w + 0.3 * lag, y + 0.4 * (a * x_next - b))
}

#[test]
fn the_fixed_point_may_depend_on_the_singular_values() {
    let f = class(1.0, 2.0);
    // It projects only if AAᵀ = I.
    assert_tight(Projected.analysis(f, wide(1.0, 1.0)), 0.5);
    assert_refused(Projected.analysis(f, wide(1.0, 1.001)), "`x`");
    assert!(rate(Filtered.analysis(f, wide(1.0, 1.5))) < 0.9);
}

#[primal_dual]
fn decentralised_descent(x: Primal, f: Function, w: Mixing) -> Primal {
    w * x - 0.1 * f.grad(x)
}

#[primal_dual]
fn mirror_descent(x: Primal, f: Function, kernel: Function) -> Primal {
    kernel.conj().grad(kernel.grad(x) - 0.1 * f.grad(x))
}

#[test]
fn an_error_names_its_own_cause_and_no_other() {
    let (f, a, w) = (class(1.0, 2.0), wide(1.0, 1.5), MixingClass::new(0.0, 0.5).unwrap());
    let cases = [
        (Forgetful.analysis(f, a), "it solves min f(x) subject to a·x = 0"),
        (Flawed { share_of_b: 0.7, leak: 0.0, decay: 0.0 }.analysis(f, a), "look for a `b` that is missing"),
        (TwoSteps { forward: 0.5, backward: 0.4 }.analysis(f, convex()), "were 0.5"),
        (MirrorDescent.analysis(f, f), "`kernel` is used as a Bregman kernel"),
        (DecentralisedDescent.analysis(f, w), "the method is biased"),
        (Flawed { share_of_b: 1.0, leak: 0.0, decay: 0.01 }.analysis(f, a), "do not sum to exactly 1"),
    ];
    for (analysis, cause) in &cases {
        let error = analysis.certify().unwrap_err().to_string();
        assert!(cases.iter().all(|(_, other)| error.contains(other) == (other == cause)), "{cause}: {error}");
    }
}

#[primal_dual]
fn dykstra(
    x: Primal,
    #[start(Primal::zero())] p: Primal,
    #[start(Primal::zero())] q: Primal,
    c: ConvexSet,
    d: ConvexSet,
) -> (Primal, Primal, Primal) {
    let y = c.project(x + p);
    let next = d.project(y + q);
    (next, x + p - y, y + q - next)
}

#[primal_dual]
fn dykstra_as_advised(p: Primal, q: Primal, c: ConvexSet, d: ConvexSet, f: Function) -> (Primal, Primal) {
    let x = f.conj().grad(-p - q);
    let y = c.project(x + p);
    (x + p - y, y + q - d.project(y + q))
}

#[test]
fn dykstras_method_is_told_the_form_that_works() {
    let report = Dykstra.analysis().certify().unwrap().to_string();
    assert_mentions(
        &report,
        &["normals of the sets do not cancel", "`f.conj().grad(-p - q)` in place of the state `x`"],
    );
    assert!(!report.contains("a point that is no solution"));
    assert_eq!(DykstraAsAdvised.analysis(class(1.0, 1.0)).certify().unwrap().converges(), Some(true));
}

#[primal_dual]
fn scaffold(
    x: Primal,
    #[start(Primal::zero())] server: Primal,
    #[start(Primal::zero())] own: Primal,
    f: Function,
    w: Mixing,
    t: f64,
) -> (Primal, Primal, Primal) {
    let mut y = x;
    for _ in 0..3 {
        y -= t * (f.grad(y) + server - own);
    }
    let new = own - server + (x - y) / (3.0 * t);
    (w * y, server + w * (new - own), new)
}

#[test]
fn a_start_may_keep_a_relation_that_needs_an_exact_average() {
    let analysis = Scaffold { t: 0.01 }.analysis(class(1.0, 10.0), MixingClass::new(0.0, 0.0).unwrap());
    // Three gradient steps on the flattest quadratic.
    assert_tight(analysis.clone(), 0.99_f64.powi(3));
    let file = analysis.certify().unwrap().certificate().unwrap().to_json();
    assert!(Certificate::from_json(&file).unwrap().is_about(&analysis));
    assert_mentions(&file, &["\"version\": 4", "\"one_eigenvalue\": true"]);
    // The same numbers prove nothing once the matrix has other eigenvalues.
    assert!(Certificate::from_json(file.replace("\"high\": 0.0", "\"high\": 0.001")).is_err());
}

#[primal_dual]
fn reflections(z: Primal, c: ConvexSet, e: ConvexSet) -> Primal {
    let p = c.project(z);
    z + e.project(2.0 * p - z) - p
}

#[primal_dual]
fn shadow(z: Primal, x: Primal, d: Primal, c: ConvexSet, e: ConvexSet) -> (Primal, Primal, Primal) {
    let p = c.project(z);
    (z + e.project(2.0 * p - z) - p, e.project(p), e.project(p) - x)
}

#[test]
fn a_bound_over_sets_says_which_fixed_points_it_is_around() {
    let bound = |analysis: Analysis, state: &str| {
        analysis.after(2).relative_to(Measure::distance(["z"])).bound(Measure::distance([state])).unwrap()
    };
    assert_mentions(bound(Shadow.analysis(), "d"), &["every projection returns its argument"]);
    let [plain, shadowed] = [Reflections.analysis(), Shadow.analysis()].map(|analysis| bound(analysis, "z"));
    for report in [plain, shadowed] {
        assert_mentions(&report, &["each normal is zero"]);
        // A step is nonexpansive, and moves nothing where both sets are the whole space.
        assert!((report.value().unwrap() - 1.0).abs() < 1e-5);
    }
}

#[primal_dual(minimize = f.conj()(w) + h.conj()(y), subject_to = w + a.t() * y == 0)]
fn loose(z: Dual, u: Dual, f: Function, h: Function<Dual>, a: Matrix, r: f64) -> (Dual, Dual) {
    let v = a * f.argmin(a, r, z - u / r);
    let next = h.prox(1.0 / r, v + u / r);
    (next, u + r * (v - next))
}

#[test]
fn a_range_claims_no_more_of_the_limit_than_one_value_does() {
    let analysis = Loose { r: 1.0 }.analysis(convex(), convex(), MatrixClass::bounded(1.0).unwrap());
    let range = analysis.for_all("r", 1.0..=1.25).certify().unwrap();
    for text in [analysis.certify().unwrap().to_string(), range.to_string(), range.certificate().unwrap().to_string()] {
        assert_mentions(&text, &["no sum of states and calls is known to tend to the multiplier"]);
        assert!(!text.contains("tends to"), "{text}");
    }
    assert_mentions(range.certificate().unwrap().to_latex().unwrap(), &["Nothing is claimed to tend to a solution"]);
}

#[primal_dual]
fn relaxed_projections(x: Primal, c: ConvexSet, d: ConvexSet, t: f64) -> Primal {
    x + t * (d.project(c.project(x)) - x)
}

#[test]
fn the_latex_of_a_range_over_sets_has_the_step_on_the_normals_and_says_what_is_exact() {
    for (low, is_exact) in [(0.5, true), (0.3, false)] {
        let report = RelaxedProjections { t: 1.0 }.analysis().for_all("t", low..=1.0).certify().unwrap();
        let latex = report.certificate().unwrap().to_latex().unwrap().to_string().replace('\n', " ");
        assert_mentions(&latex, &["Since every normal is zero there"]);
        assert_eq!(latex.contains("Every number here is exact"), is_exact);
        assert_eq!(latex.contains("stands for the 64-bit float"), !is_exact);
    }
}
