//! Methods with a fixed point at the solution. Between them they use every oracle, and every way in which a call can repeat.

use pdlyap_kernel::method::Space::{Dual, Primal};
use pdlyap_kernel::method::{Lfr, Oracle};

use super::build::{B, Expression, Sketch, started};

/// Whether its last call does not reach the next state.
pub fn ends_with_idle_call(lfr: &Lfr) -> bool {
    ["repetitive", "augmented"].contains(&&*lfr.label)
}

pub fn gradient(alpha: f64) -> Lfr {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    let slope = method.grad(0, x);
    method.finish("gradient", &[x - alpha * slope])
}

pub fn heavy_ball(alpha: f64, beta: f64) -> Lfr {
    let (mut method, [x, previous]) = Sketch::new([Primal, Primal], &[Primal]);
    let slope = method.grad(0, x);
    method.finish("heavy ball", &[x + beta * (x - previous) - alpha * slope, x])
}

pub fn extragradient(alpha: f64, gamma: f64) -> Lfr {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    let ahead = x - gamma * method.grad(0, x);
    let slope = method.grad(0, ahead);
    method.finish("extragradient", &[x - alpha * slope])
}

/// With `step` ≠ `alpha` its fixed point is elsewhere. On F(1/α, 1/α), the prox is asked at the solution.
pub fn proximal_gradient(alpha: f64, step: f64) -> Lfr {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal, Primal]);
    let slope = method.grad(0, x);
    let next = method.prox(1, step, x - alpha * slope);
    method.finish("proximal gradient", &[next])
}

pub fn douglas_rachford(step: f64) -> Lfr {
    let (mut method, [z]) = Sketch::new([Primal], &[Primal, Primal]);
    let x = method.prox(0, step, z);
    let other = method.prox(1, step, 2.0 * x - z);
    method.finish("Douglas-Rachford", &[z + other - x])
}

/// It has two new points in its first step, and one in each later step. Its last call is cut off.
pub fn repetitive() -> Lfr {
    let (mut method, [x, previous]) = Sketch::new([Primal, Primal], &[Primal]);
    let (now, before, again) = (method.grad(0, x), method.grad(0, previous), method.grad(0, x));
    let same = method.prox(0, 0.75, x + 0.75 * now);
    let dual_same = method.conjugate_prox(0, 1.5, 1.5 * x + now);
    method.grad(0, 2.0 * x - previous);
    method.finish("repetitive", &[same - 0.25 * (now + again + dual_same) + 0.375 * before, x])
}

/// Descent in x and ascent in y, for Ax = b.
pub fn descent_ascent(alpha: f64, beta: f64) -> Lfr {
    let (mut method, [x, y]) = Sketch::new([Primal, Dual], &[Primal]);
    let (slope, pull, image) = (method.grad(0, x), method.transpose(y), method.matrix(x));
    method.finish("descent-ascent", &[x - alpha * (slope + pull), y + beta * (image - B)])
}

/// Its third product follows from the first two, and its second from the step before. Its last is cut off.
pub fn augmented() -> Lfr {
    let (mut method, [x, previous, y]) = Sketch::new([Primal, Primal, Dual], &[Primal]);
    let (image, before) = (method.matrix(3.0 * x), method.matrix(previous));
    let ahead = method.matrix(1.5 * x - 0.5 * previous);
    let pull = method.transpose(y + 0.25 * (image - 3.0 * B));
    let next = method.prox(0, 0.5, x - 0.5 * pull);
    method.matrix(next);
    method.finish("augmented", &[next, x, y + 0.5 * (ahead - B) + 0.125 * (before - B)])
}

pub fn condat_vu() -> Lfr {
    let (mut method, [x, y]) = Sketch::new([Primal, Dual], &[Primal, Primal, Dual]);
    let (slope, pull) = (method.grad(0, x), method.transpose(y));
    let next = method.prox(1, 0.25, x - 0.25 * (slope + pull));
    let image = method.matrix(2.0 * next - x);
    let y_next = method.conjugate_prox(2, 0.75, y + 0.75 * image);
    method.finish("Condat-Vu", &[next, y_next])
}

/// The gradient method on f(x) + h(Ax).
pub fn composite_gradient() -> Lfr {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal, Dual]);
    let (slope, image) = (method.grad(0, x), method.matrix(x));
    let outer = method.grad(1, image);
    let pull = method.transpose(outer);
    method.finish("composite gradient", &[x - 0.125 * (slope + pull)])
}

pub fn multipliers() -> Lfr {
    let (mut method, [y]) = Sketch::new([Dual], &[Primal]);
    let x = method.argmin(0, 0.5, B - 2.0 * y);
    let image = method.matrix(x);
    method.finish("multipliers", &[y + 0.5 * (image - B)])
}

pub fn admm() -> Lfr {
    let (mut method, [z, u]) = Sketch::new([Dual, Dual], &[Primal, Dual]);
    let x = method.argmin(0, 2.0, z - u);
    let relaxed = z + 1.5 * (method.matrix(x) - z);
    let next = method.prox(1, 0.5, relaxed + u);
    method.finish("ADMM", &[next, u + relaxed - next])
}

/// For an orthogonal A alone: x is the solution after one step, and y after two.
pub fn deadbeat() -> Lfr {
    let (mut method, [x, _]) = Sketch::new([Primal, Dual], &[Primal]);
    let (solution, slope) = (method.transpose(B), method.grad(0, x));
    let image = method.matrix(slope);
    method.finish("deadbeat", &[solution, -1.0 * image])
}

/// Ascent on the dual function of Ax = b.
pub fn uzawa() -> Lfr {
    let (mut method, [y]) = Sketch::new([Dual], &[Primal]);
    let pull = method.transpose(y);
    let x = method.call(Oracle::ConjugateGradient { function: 0 }, -1.0 * pull);
    let image = method.matrix(x);
    method.finish("Uzawa", &[y + 0.25 * (image - B)])
}

/// Tseng's method for two operators, with the resolvent found a second time from that of the inverse.
pub fn tseng() -> Lfr {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal, Primal]);
    let first = method.call(Oracle::Apply { function: 0 }, x);
    let w = method.call(Oracle::Resolvent { function: 1, step: 0.25 }, x - 0.25 * first);
    let slope = method.call(Oracle::InverseResolvent { function: 1, step: 4.0 }, 4.0 * x - first);
    let second = method.call(Oracle::Apply { function: 0 }, w);
    method.finish("Tseng", &[x - 0.25 * (slope + second)])
}

/// The gradient method with two errors, each relative to the gradient.
pub fn noisy_gradient() -> Lfr {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal, Primal]);
    let slope = method.grad(0, x);
    let [first, second] = [(); 2].map(|()| method.call(Oracle::Noise { function: 1 }, slope));
    method.finish("noisy gradient", &[x - 0.5 * (slope + first + 0.5 * second)])
}

/// Tracking of twice the gradient, with s started at `weight` times that. Only the weight 1 solves the problem.
pub fn tracking(weight: f64) -> Lfr {
    let (mut method, [x, s]) = Sketch::new([Primal; 2], &[Primal]);
    let (slope, next) = (method.grad(0, x), method.call(Oracle::Mixing, x) - 0.125 * s);
    let tracked = method.call(Oracle::Mixing, s) + 2.0 * (method.grad(0, next) - slope);
    let (mut start, _) = Sketch::new([Primal; 2], &[Primal]);
    let first = 2.0 * weight * start.grad(0, x);
    started(method.finish("tracking", &[next, tracked]), &[1], start.finish("start", &[x, first]))
}

/// Descent–ascent from y = 0.
pub fn ascent_from_zero() -> Lfr {
    let (start, [x, _]) = Sketch::new([Primal, Dual], &[Primal]);
    started(descent_ascent(0.25, 0.5), &[1], start.finish("start", &[x, Expression::ZERO]))
}

/// PG-EXTRA, whose y stays in the range of I − W.
pub fn pg_extra() -> Lfr {
    let (mut method, [x, y]) = Sketch::new([Primal; 2], &[Primal, Primal]);
    let (mixed, slope) = (method.call(Oracle::Mixing, x), method.grad(0, x));
    let next = method.prox(1, 0.25, mixed - 0.25 * slope - y);
    let (start, _) = Sketch::new([Primal; 2], &[Primal, Primal]);
    started(
        method.finish("PG-EXTRA", &[next, y + 0.5 * (x - mixed)]),
        &[1],
        start.finish("start", &[x, Expression::ZERO]),
    )
}
