//! Methods whose coefficients change. The rows of `tests/data/bounds.csv` are about these.

use pdlyap::prelude::*;

#[primal_dual]
pub fn gradient(x: Primal, f: Function, alpha: f64) -> Primal {
    x - alpha * f.grad(x)
}

#[primal_dual]
pub fn fista(
    x: Primal,
    #[start(x)] y: Primal,
    #[start(1.0)] t: Sequence,
    f: Function,
    g: Function,
    alpha: f64,
) -> (Primal, Primal, Sequence) {
    let next = g.prox(alpha, y - alpha * f.grad(y));
    let later = (1.0 + (1.0 + 4.0 * t * t).sqrt()) / 2.0;
    (next, next + (t - 1.0) / later * (next - x), later)
}

#[primal_dual]
pub fn inertial(
    x: Primal,
    #[start(x)] old: Primal,
    f: Function,
    g: Function,
    k: Iteration,
    r: f64,
) -> (Primal, Primal) {
    let y = x + k / (k + r) * (x - old);
    (g.prox(1.0, y - f.grad(y)), x)
}

/// Kim and Fessler's optimised gradient method, whose last step differs.
#[primal_dual]
pub fn optimised(
    y: Primal,
    #[start(y)] x: Primal,
    #[start(1.0)] t: Sequence,
    f: Function,
    k: Iteration,
    n: Horizon,
) -> (Primal, Primal, Sequence) {
    let next = y - f.grad(y);
    let weight = if k + 1.0 == n { 8.0 } else { 4.0 };
    let later = (1.0 + (1.0 + weight * t * t).sqrt()) / 2.0;
    (next + (t - 1.0) / later * (next - x) + t / later * (next - y), next, later)
}

/// `residual` is x − T(x) at the last x that was stepped from.
#[primal_dual]
pub fn halpern(
    x: Primal,
    #[start(x)] anchor: Primal,
    #[start(Primal::zero())] residual: Primal,
    p: Monotone,
    k: Iteration,
) -> (Primal, Primal, Primal) {
    let image = 2.0 * p.resolvent(1.0, x) - x;
    ((anchor + (k + 1.0) * image) / (k + 2.0), anchor, x - image)
}

/// Chambolle and Pock's Algorithm 2, for a γ-strongly convex g, from τ = σ = 1.
#[primal_dual]
pub fn accelerated(
    x: Primal,
    y: Dual,
    #[start(x)] bar: Primal,
    #[start(1.0)] tau: Sequence,
    g: Function,
    h: Function<Dual>,
    a: Matrix,
    gamma: f64,
) -> (Primal, Dual, Primal, Sequence) {
    let y = h.conj().prox(1.0 / tau, y + a * bar / tau);
    let next = g.prox(tau, x - tau * a.t() * y);
    let theta = 1.0 / (1.0 + 2.0 * gamma * tau).sqrt();
    (next, y, next + theta * (next - x), theta * tau)
}

/// The same with rational steps, for a 1-strongly convex g.
#[primal_dual]
pub fn harmonic(
    x: Primal,
    y: Dual,
    #[start(x)] old: Primal,
    g: Function,
    h: Function<Dual>,
    a: Matrix,
    k: Iteration,
) -> (Primal, Dual, Primal) {
    let (tau, sigma) = (2.0 / (k + 2.0), (k + 2.0) / 4.0);
    let y = h.conj().prox(sigma, y + sigma * a * (x + (k + 1.0) / (k + 2.0) * (x - old)));
    (g.prox(tau, x - tau * a.t() * y), y, x)
}

#[primal_dual]
pub fn averaged(
    x: Primal,
    y: Dual,
    #[start(x)] u: Primal,
    #[start(y)] v: Dual,
    g: Function,
    h: Function<Dual>,
    a: Matrix,
    k: Iteration,
    t: f64,
) -> (Primal, Dual, Primal, Dual) {
    let next = g.prox(t, x - t * a.t() * y);
    let y = h.conj().prox(t, y + t * a * (2.0 * next - x));
    (next, y, (k * u + next) / (k + 1.0), (k * v + y) / (k + 1.0))
}
