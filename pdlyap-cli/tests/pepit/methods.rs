//! The methods of PEPit's examples that the catalogue does not have. `cases.txt` says which example each is for.

use pdlyap::prelude::*;

/// `y` is the last answer of the prox of g.
#[primal_dual]
fn accelerated_douglas_rachford(
    w: Primal,
    #[start(w)] u: Primal,
    #[start(f.prox(alpha, w))] y: Primal,
    f: Function,
    g: Function,
    k: Iteration,
    alpha: f64,
    theta: f64,
) -> (Primal, Primal, Primal) {
    let x = f.prox(alpha, u);
    let y = g.prox(alpha, 2.0 * x - u);
    let next = u + theta * (y - x);
    (next, next + (k - 1.0).max(0.0) / (k + 2.0) * (next - w), y)
}

#[primal_dual]
fn simple_fista(x: Primal, #[start(x)] y: Primal, f: Function, g: Function, k: Iteration) -> (Primal, Primal) {
    let next = g.prox(1.0, y - f.grad(y));
    (next, next + k / (k + 3.0) * (next - x))
}

/// `y` starts as the first answer of the prox of f, and is then the last of g.
#[primal_dual]
fn watched_douglas_rachford(w: Primal, #[start(f.prox(1.0, w))] y: Primal, f: Function, g: Function) -> (Primal, Primal) {
    let x = f.prox(1.0, w);
    let y = g.prox(1.0, 2.0 * x - w);
    (w + y - x, y)
}

#[primal_dual]
fn monotone_three_operators(w: Primal, p: Monotone, q: Monotone, f: Function, alpha: f64, theta: f64) -> Primal {
    let x = q.resolvent(alpha, w);
    w + theta * (p.resolvent(alpha, 2.0 * x - w - alpha * f.grad(x)) - x)
}

/// The `residual` is (x − T(x))/2 at the last x that was stepped from, with T = 2J − I.
#[primal_dual]
fn krasnoselskii_mann(x: Primal, #[start(Primal::zero())] residual: Primal, p: Monotone, gamma: f64) -> (Primal, Primal) {
    let half = x - p.resolvent(1.0, x);
    (x - 2.0 * gamma * half, half)
}

#[primal_dual]
fn rising_mann(x: Primal, #[start(Primal::zero())] residual: Primal, p: Monotone, k: Iteration) -> (Primal, Primal) {
    let half = x - p.resolvent(1.0, x);
    (x - 2.0 * (k + 1.0) / (k + 2.0) * half, half)
}

/// If p is (γ − 1)/2-strongly monotone, the image is that of any map with the Lipschitz constant 1/γ.
#[primal_dual]
fn contractive_halpern(
    x: Primal,
    #[start(x)] anchor: Primal,
    #[start(Primal::zero())] residual: Primal,
    #[start(1.0)] phi: Sequence,
    p: Monotone,
    gamma: f64,
) -> (Primal, Primal, Primal, Sequence) {
    let image = (1.0 + 1.0 / gamma) * p.resolvent(1.0, x) - x / gamma;
    let later = 1.0 + gamma * gamma * phi;
    (image + (anchor - image) / later, anchor, x - image, later)
}

#[primal_dual]
fn alternating(x: Primal, #[start(Primal::zero())] apart: Primal, c: ConvexSet, d: ConvexSet) -> (Primal, Primal) {
    let next = d.project(c.project(x));
    (next, next - c.project(next))
}

#[primal_dual]
fn averaging(x: Primal, #[start(Primal::zero())] apart: Primal, c: ConvexSet, d: ConvexSet) -> (Primal, Primal) {
    let next = (c.project(x) + d.project(x)) / 2.0;
    (next, d.project(next) - c.project(next))
}

#[primal_dual]
fn dykstra(
    x: Primal,
    #[start(Primal::zero())] p: Primal,
    #[start(Primal::zero())] q: Primal,
    #[start(Primal::zero())] apart: Primal,
    c: ConvexSet,
    d: ConvexSet,
) -> (Primal, Primal, Primal, Primal) {
    let y = c.project(x + p);
    let next = d.project(y + q);
    (next, x + p - y, y + q - next, next - c.project(next))
}

#[primal_dual]
fn inexact_gradient(x: Primal, f: Function, e: Noise, gamma: f64) -> Primal {
    x - gamma * (f.grad(x) + e.relative_to(f.grad(x)))
}

#[primal_dual]
fn inexact_nesterov(x: Primal, #[start(x)] y: Primal, f: Function, e: Noise, k: Iteration) -> (Primal, Primal) {
    let next = y - f.grad(y) - e.relative_to(f.grad(y));
    (next, next + k / (k + 3.0) * (next - x))
}

#[primal_dual]
fn resolvent_steps(x: Primal, #[start(Primal::zero())] step: Primal, p: Monotone, alpha: f64) -> (Primal, Primal) {
    (p.resolvent(alpha, x), p.resolvent(alpha, x) - x)
}

/// `phi` is 1 + (1 + 2μ)² + … up to the power 2k, and `earlier` the same of one step before.
#[primal_dual]
fn strongly_monotone_proximal_point(
    y: Primal,
    #[start(y)] x: Primal,
    #[start(Primal::zero())] residual: Primal,
    #[start(1.0)] phi: Sequence,
    #[start(0.0)] earlier: Sequence,
    p: Monotone,
    mu: f64,
) -> (Primal, Primal, Primal, Sequence, Sequence) {
    let (next, later) = (p.resolvent(1.0, y), 1.0 + (1.0 + 2.0 * mu).powi(2) * phi);
    let push = (phi - 1.0) * (next - x) - 2.0 * mu * phi * (y - next) + (1.0 + 2.0 * mu) * earlier * residual;
    (next + push / later, next, y - next, later, phi)
}

#[primal_dual]
fn optimistic(
    x: Primal,
    #[start(x)] w: Primal,
    #[start(Primal::zero())] step: Primal,
    p: Monotone,
    c: ConvexSet,
    gamma: f64,
) -> (Primal, Primal, Primal) {
    let next = c.project(x - gamma * p.apply(w));
    (next + gamma * (p.apply(w) - p.apply(next)), next, next - w)
}

#[primal_dual]
fn past_extragradient(
    x: Primal,
    #[start(x)] w: Primal,
    #[start(Primal::zero())] step: Primal,
    p: Monotone,
    c: ConvexSet,
    gamma: f64,
) -> (Primal, Primal, Primal) {
    let w = c.project(x - gamma * p.apply(w));
    let next = c.project(x - gamma * p.apply(w));
    (next, w, next - x)
}

#[primal_dual]
fn potential_nesterov(x: Primal, z: Primal, f: Function, lambda: f64) -> (Primal, Primal) {
    let later = (1.0 + (1.0 + 4.0 * lambda * lambda).sqrt()) / 2.0;
    let y = x + (z - x) / later;
    (y - f.grad(y), z - later * f.grad(y))
}

#[primal_dual]
fn watched_gradient(x: Primal, #[start(f.grad(x))] slope: Primal, f: Function) -> (Primal, Primal) {
    (x - f.grad(x), f.grad(x - f.grad(x)))
}

#[primal_dual]
fn simple_nesterov(x: Primal, #[start(x)] y: Primal, f: Function, k: Iteration) -> (Primal, Primal) {
    let next = y - f.grad(y);
    (next, next + k / (k + 3.0) * (next - x))
}

/// `output` is the point whose gap the triple momentum method bounds.
#[primal_dual]
fn momentum_from_rest(
    x: Primal,
    #[start(x)] old: Primal,
    #[start(x)] output: Primal,
    f: Function,
    alpha: f64,
    beta: f64,
    eta: f64,
    delta: f64,
) -> (Primal, Primal, Primal) {
    let next = x + beta * (x - old) - alpha * f.grad(x + eta * (x - old));
    (next, x, next + delta * (next - x))
}

/// Güler's accelerated proximal point method.
#[primal_dual]
fn guler(
    x: Primal,
    #[start(x)] v: Primal,
    #[start(first)] s: Sequence,
    f: Function,
    k: Iteration,
    first: f64,
    steps: [f64; 3],
) -> (Primal, Primal, Sequence) {
    let product = s * steps[k];
    let alpha = ((product * product + 4.0 * product).sqrt() - product) / 2.0;
    let y = x + alpha * (v - x);
    let next = f.prox(steps[k], y);
    (next, v + (next - y) / alpha, (1.0 - alpha) * s)
}

#[primal_dual]
fn composed_gradient(x: Primal, h: Function<Dual>, a: Matrix, gamma: f64) -> Primal {
    x - gamma * a.t() * h.grad(a * x)
}

#[primal_dual]
fn scheduled(x: Primal, f: Function, k: Iteration, l: f64, steps: [f64; 8]) -> Primal {
    x - steps[k] / l * f.grad(x)
}

/// The optimised gradient method for the gradient, whose sequence runs backwards.
#[primal_dual]
fn ogm_g(
    x: Primal,
    #[start(x)] y: Primal,
    #[start(Primal::zero())] slope: Primal,
    f: Function,
    k: Iteration,
    l: f64,
) -> (Primal, Primal, Primal) {
    let grown = |t: f64, weight: f64| (1.0 + (1.0 + weight * t * t).sqrt()) / 2.0;
    let second = grown(1.0, 4.0);
    let third = grown(second, 4.0);
    let fourth = grown(third, 4.0);
    let theta = [grown(fourth, 8.0), fourth, third, second, 1.0];
    let (now, later) = (theta[k], theta[k + 1]);
    let step = x - f.grad(x) / l;
    let next = step + (2.0 * later - 1.0) / (2.0 * now - 1.0) * ((now - 1.0) / now * (step - y) + step - x);
    (next, step, f.grad(next))
}
