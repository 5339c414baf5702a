//! Accelerated, anchored and averaged methods, with L = 1 and ‖A‖ ≤ 1. `theorems.txt` has what their papers prove.

#[primal_dual(measure(slope = f.grad(x).dot(f.grad(x))))]
fn descent(x: Primal, f: Function, t: f64) -> Primal {
    x - t * f.grad(x)
}

#[primal_dual(measure(slope = f.grad(y).dot(f.grad(y))))]
fn nesterov(x: Primal, #[start(x)] y: Primal, f: Function, k: Iteration, t: f64, r: f64) -> (Primal, Primal) {
    let x_next = y - t * f.grad(y);
    (x_next, x_next + k / (k + r) * (x_next - x))
}

#[primal_dual(measure(energy = f(x) + q * q / 2.0 * x.dot(x)))]
fn constant_momentum(x: Primal, #[start(x)] y: Primal, f: Function, q: f64) -> (Primal, Primal) {
    let x_next = y - f.grad(y);
    (x_next, x_next + (1.0 - q) / (1.0 + q) * (x_next - x))
}

#[primal_dual(measure(error = {
    let rho = 1.0 - q;
    let output = x + rho * rho / (1.0 - rho * rho) * (x - old);
    output.dot(output)
}))]
fn triple_momentum(x: Primal, #[start(x)] old: Primal, f: Function, q: f64) -> (Primal, Primal) {
    let rho = 1.0 - q;
    let y = x + rho * rho / ((1.0 + rho) * (2.0 - rho)) * (x - old);
    (x + rho * rho / (2.0 - rho) * (x - old) - (1.0 + rho) * f.grad(y), x)
}

#[primal_dual]
fn heavy_ball(x: Primal, #[start(x)] old: Primal, f: Function, k: Iteration) -> (Primal, Primal) {
    (x + k / (k + 2.0) * (x - old) - f.grad(x) / (k + 2.0), x)
}

#[primal_dual]
fn averaged_heavy_ball(
    x: Primal,
    #[start(x)] old: Primal,
    #[start(x)] mean: Primal,
    f: Function,
    k: Iteration,
) -> (Primal, Primal, Primal) {
    let x_next = x + 0.5 * (x - old) - 0.5 * f.grad(x);
    (x_next, x, mean + (x_next - mean) / (k + 2.0))
}

#[primal_dual]
fn simple_ogm(x: Primal, #[start(x)] y: Primal, f: Function, k: Iteration) -> (Primal, Primal) {
    let y_next = x - f.grad(x);
    (y_next + k / (k + 3.0) * (y_next - y) + (k + 2.0) / (k + 3.0) * (y_next - x), y_next)
}

#[primal_dual]
fn ogm(
    x: Primal,
    #[start(x)] y: Primal,
    #[start(1.0)] theta: Sequence,
    f: Function,
    k: Iteration,
    n: Horizon,
) -> (Primal, Primal, Sequence) {
    let next = (1.0 + (1.0 + if k + 1.0 == n { 8.0 } else { 4.0 } * theta * theta).sqrt()) / 2.0;
    let y_next = x - f.grad(x);
    (y_next + (theta - 1.0) / next * (y_next - y) + theta / next * (y_next - x), y_next, next)
}

#[primal_dual(measure(slope = f.grad(x).dot(f.grad(x))))]
fn memory_saving_ogm_g(
    x: Primal,
    #[start(Primal::zero())] v: Primal,
    f: Function,
    k: Iteration,
    n: Horizon,
) -> (Primal, Primal) {
    let left = n - k;
    let v_next = v + 12.0 / ((left + 1.0) * (left + 2.0) * (left + 3.0)) * f.grad(x);
    (x - f.grad(x) - left * (left + 1.0) * (left + 2.0) / 6.0 * v_next, v_next)
}

#[primal_dual]
fn silver(x: Primal, f: Function, k: Iteration) -> Primal {
    let root = f64::sqrt(2.0);
    let steps = [root, 2.0, root, 2.0 + root, root, 2.0, root];
    x - steps[k] * f.grad(x)
}

#[primal_dual]
fn hessian_damping(x: Primal, #[start(x)] old: Primal, f: Function, k: Iteration) -> (Primal, Primal) {
    let y = x + k / (k + 3.0) * (x - old) - (f.grad(x) - f.grad(old)) / 2.0 - f.grad(old) / (2.0 * (k + 3.0));
    (y - f.grad(y), x)
}

#[primal_dual(measure(mapping = { let step = x - g.prox(1.0, x - f.grad(x)); step.dot(step) }))]
fn ista(x: Primal, f: Function, g: Function) -> Primal {
    g.prox(1.0, x - f.grad(x))
}

#[primal_dual(measure(mapping = { let step = x - c.project(x - 0.5 * f.grad(x)); 4.0 * step.dot(step) }))]
fn projected_gradient(x: Primal, f: Function, c: ConvexSet) -> Primal {
    c.project(x - 0.5 * f.grad(x))
}

#[primal_dual]
fn averaged_ista(x: Primal, #[start(x)] mean: Primal, f: Function, g: Function, k: Iteration) -> (Primal, Primal) {
    let x_next = g.prox(1.0, x - f.grad(x));
    (x_next, mean + (x_next - mean) / (k + 1.0))
}

#[primal_dual(measure(mapping = { let step = y - g.prox(t, y - t * f.grad(y)); step.dot(step) / (t * t) }))]
fn inertial(
    x: Primal,
    #[start(x)] y: Primal,
    f: Function,
    g: Function,
    k: Iteration,
    t: f64,
    r: f64,
) -> (Primal, Primal) {
    let x_next = g.prox(t, y - t * f.grad(y));
    (x_next, x_next + k / (k + r) * (x_next - x))
}

#[primal_dual]
fn beck_teboulle(
    x: Primal,
    #[start(x)] y: Primal,
    #[start(1.0)] t: Sequence,
    f: Function,
    g: Function,
) -> (Primal, Primal, Sequence) {
    let x_next = g.prox(1.0, y - f.grad(y));
    let t_next = (1.0 + (1.0 + 4.0 * t * t).sqrt()) / 2.0;
    (x_next, x_next + (t - 1.0) / t_next * (x_next - x), t_next)
}

#[primal_dual(measure(energy = f(x) + g(x) + q * q / 2.0 * x.dot(x)))]
fn v_fista(x: Primal, #[start(x)] y: Primal, f: Function, g: Function, q: f64) -> (Primal, Primal) {
    let x_next = g.prox(1.0, y - f.grad(y));
    (x_next, x_next + (1.0 - q) / (1.0 + q) * (x_next - x))
}

#[primal_dual]
fn auslender_teboulle(z: Primal, #[start(z)] x: Primal, f: Function, g: Function, k: Iteration) -> (Primal, Primal) {
    let theta = 2.0 / (k + 2.0);
    let z_next = g.prox(1.0 / theta, z - f.grad((1.0 - theta) * x + theta * z) / theta);
    (z_next, (1.0 - theta) * x + theta * z_next)
}

#[primal_dual]
fn lan_lu_monteiro(z: Primal, #[start(z)] x: Primal, f: Function, g: Function, k: Iteration) -> (Primal, Primal) {
    let theta = 2.0 / (k + 2.0);
    let y = (1.0 - theta) * x + theta * z;
    (g.prox(1.0 / theta, z - f.grad(y) / theta), g.prox(1.0, y - f.grad(y)))
}

#[primal_dual]
fn proximal_point(x: Primal, g: Function) -> Primal {
    g.prox(1.0, x)
}

#[primal_dual]
fn guler(x: Primal, #[start(x)] y: Primal, g: Function, k: Iteration) -> (Primal, Primal) {
    let x_next = g.prox(1.0, y);
    (x_next, x_next + k / (k + 3.0) * (x_next - x) + (k + 2.0) / (k + 3.0) * (x_next - y))
}

#[primal_dual(measure(residual = { let step = x - p.resolvent(1.0, x); step.dot(step) }))]
fn resolvent_iteration(x: Primal, p: Monotone, relaxation: f64) -> Primal {
    x + relaxation * (p.resolvent(1.0, x) - x)
}

#[primal_dual(measure(residual = { let step = y - p.resolvent(1.0, y); step.dot(step) }))]
fn kim(
    y: Primal,
    #[start(y)] x: Primal,
    #[start(y)] old: Primal,
    p: Monotone,
    k: Iteration,
) -> (Primal, Primal, Primal) {
    let x_next = p.resolvent(1.0, y);
    (x_next + k / (k + 2.0) * (x_next - x) - k / (k + 2.0) * (x - old), x_next, y)
}

/// The nonexpansive map is T = 2·resolvent − I, and the residual is ‖x − Tx‖².
#[primal_dual(measure(residual = { let step = x - p.resolvent(1.0, x); 4.0 * step.dot(step) }))]
fn anchored(x: Primal, #[start(x)] anchor: Primal, p: Monotone, k: Iteration, pull: f64) -> (Primal, Primal) {
    let weight = pull / (k + 2.0);
    (weight * anchor + (1.0 - weight) * (2.0 * p.resolvent(1.0, x) - x), anchor)
}

#[primal_dual(measure(residual = { let step = x - p.resolvent(1.0, x); 4.0 * step.dot(step) }))]
fn fast_km(x: Primal, #[start(x)] old: Primal, p: Monotone, k: Iteration) -> (Primal, Primal) {
    let map = |v: Primal| 2.0 * p.resolvent(1.0, v) - v;
    let share = 3.0 / (2.0 * (k + 4.0));
    ((1.0 - share) * x + share * map(x) + (k + 1.0) / (k + 4.0) * (map(x) - map(old)), x)
}

#[primal_dual(measure(residual = p.apply(x).dot(p.apply(x))))]
fn forward(x: Primal, p: Monotone) -> Primal {
    x - p.apply(x)
}

#[primal_dual(measure(residual = p.apply(x).dot(p.apply(x))))]
fn korpelevich(x: Primal, p: Monotone, t: f64) -> Primal {
    x - t * p.apply(x - t * p.apply(x))
}

#[primal_dual(measure(residual = p.apply(x).dot(p.apply(x))))]
fn popov(x: Primal, #[start(x)] ahead: Primal, p: Monotone, t: f64) -> (Primal, Primal) {
    let next = x - t * p.apply(ahead);
    (x - t * p.apply(next), next)
}

#[primal_dual(measure(residual = p.apply(x).dot(p.apply(x))))]
fn extra_anchored(x: Primal, #[start(x)] anchor: Primal, p: Monotone, k: Iteration, t: f64) -> (Primal, Primal) {
    let pulled = x + (anchor - x) / (k + 2.0);
    (pulled - t * p.apply(pulled - t * p.apply(x)), anchor)
}

#[primal_dual(measure(residual = p.apply(x).dot(p.apply(x))))]
fn fast_extragradient(x: Primal, #[start(x)] anchor: Primal, p: Monotone, k: Iteration) -> (Primal, Primal) {
    let pulled = x + (anchor - x) / (k + 1.0);
    (pulled - p.apply(pulled - k / (k + 1.0) * p.apply(x)), anchor)
}

#[primal_dual(measure(residual = p.apply(x).dot(p.apply(x))))]
fn fast_optimistic(
    x: Primal,
    #[start(x)] old: Primal,
    #[start(p.apply(x))] v: Primal,
    p: Monotone,
    k: Iteration,
    s: f64,
) -> (Primal, Primal, Primal) {
    let momentum = (k + 1.0) / (k + 4.0);
    let ahead = x + momentum * (x - old) - 3.0 * s / (2.0 * (k + 4.0)) * v;
    (ahead - s / 2.0 * (1.0 + momentum) * (p.apply(ahead) - v), x, p.apply(ahead))
}

#[primal_dual(measure(residual = {
    let x = p.resolvent(1.0, z);
    let step = q.resolvent(1.0, 2.0 * x - z) - x;
    step.dot(step)
}))]
fn lions_mercier(z: Primal, p: Monotone, q: Monotone) -> Primal {
    let x = p.resolvent(1.0, z);
    z + q.resolvent(1.0, 2.0 * x - z) - x
}

#[primal_dual(measure(residual = {
    let x = p.resolvent(1.0, z);
    let step = q.resolvent(1.0, 2.0 * x - z) - x;
    step.dot(step)
}))]
fn anchored_splitting(
    z: Primal,
    #[start(z)] anchor: Primal,
    p: Monotone,
    q: Monotone,
    k: Iteration,
) -> (Primal, Primal) {
    let x = p.resolvent(1.0, z);
    let reflected = z + 2.0 * (q.resolvent(1.0, 2.0 * x - z) - x);
    (reflected + (anchor - reflected) / (k + 2.0), anchor)
}

#[primal_dual(measure(residual = {
    let x = g.prox(1.0, z);
    let step = h.prox(1.0, 2.0 * x - z - f.grad(x)) - x;
    step.dot(step)
}))]
fn three_operators(z: Primal, f: Function, g: Function, h: Function) -> Primal {
    let x = g.prox(1.0, z);
    z + h.prox(1.0, 2.0 * x - z - f.grad(x)) - x
}

#[primal_dual(measure(
    metric = (x.dot(x) + y.dot(y)) / t - 2.0 * y.dot(a * x),
    residual = {
        let u = g.prox(t, x - t * (a.t() * y));
        let (dx, dy) = (x - u, y - h.conj().prox(t, y + t * (a * (2.0 * u - x))));
        (dx.dot(dx) + dy.dot(dy)) / t - 2.0 * dy.dot(a * dx)
    },
))]
fn pdhg(x: Primal, y: Dual, g: Function, h: Function<Dual>, a: Matrix, t: f64) -> (Primal, Dual) {
    let u = g.prox(t, x - t * (a.t() * y));
    (u, h.conj().prox(t, y + t * (a * (2.0 * u - x))))
}

#[primal_dual(measure(metric = (x.dot(x) + y.dot(y)) / t - 2.0 * y.dot(a * x)))]
fn averaged_pdhg(
    x: Primal,
    y: Dual,
    #[start(x)] v: Primal,
    #[start(y)] w: Dual,
    g: Function,
    h: Function<Dual>,
    a: Matrix,
    k: Iteration,
    t: f64,
) -> (Primal, Dual, Primal, Dual) {
    let x_next = g.prox(t, x - t * (a.t() * y));
    let y_next = h.conj().prox(t, y + t * (a * (2.0 * x_next - x)));
    (x_next, y_next, v + (x_next - v) / (k + 1.0), w + (y_next - w) / (k + 1.0))
}

#[primal_dual(measure(metric = (x.dot(x) + y.dot(y)) / t - 2.0 * y.dot(a * x)))]
fn averaged_condat_vu(
    x: Primal,
    y: Dual,
    #[start(x)] v: Primal,
    #[start(y)] w: Dual,
    f: Function,
    g: Function,
    h: Function<Dual>,
    a: Matrix,
    k: Iteration,
    t: f64,
) -> (Primal, Dual, Primal, Dual) {
    let x_next = g.prox(t, x - t * (f.grad(x) + a.t() * y));
    let y_next = h.conj().prox(t, y + t * (a * (2.0 * x_next - x)));
    (x_next, y_next, v + (x_next - v) / (k + 1.0), w + (y_next - w) / (k + 1.0))
}

#[primal_dual]
fn accelerated_condat_vu(
    x: Primal,
    y: Dual,
    #[start(x)] old: Primal,
    #[start(x)] v: Primal,
    #[start(y)] w: Dual,
    f: Function,
    g: Function,
    h: Function<Dual>,
    a: Matrix,
    k: Iteration,
) -> (Primal, Dual, Primal, Primal, Dual) {
    let (share, t) = (2.0 / (k + 2.0), (k + 1.0) / (k + 3.0));
    let y_next = h.conj().prox(1.0, y + a * (x + k / (k + 1.0) * (x - old)));
    let x_next = g.prox(t, x - t * (f.grad(share * x + (1.0 - share) * v) + a.t() * y_next));
    (x_next, y_next, x, share * x_next + (1.0 - share) * v, share * y_next + (1.0 - share) * w)
}

#[primal_dual(measure(
    metric = (x.dot(x) + y.dot(y)) / t - 2.0 * y.dot(a * x),
    residual = {
        let u = g.prox(t, x - t * (a.t() * y));
        let (dx, dy) = (x - u, y - h.conj().prox(t, y + t * (a * (2.0 * u - x))));
        (dx.dot(dx) + dy.dot(dy)) / t - 2.0 * dy.dot(a * dx)
    },
))]
fn halpern_pdhg(
    x: Primal,
    y: Dual,
    #[start(x)] x0: Primal,
    #[start(y)] y0: Dual,
    g: Function,
    h: Function<Dual>,
    a: Matrix,
    k: Iteration,
    t: f64,
) -> (Primal, Dual, Primal, Dual) {
    let u = g.prox(t, x - t * (a.t() * y));
    let v = h.conj().prox(t, y + t * (a * (2.0 * u - x)));
    let w = (k + 1.0) / (k + 2.0);
    (w * (2.0 * u - x) + (1.0 - w) * x0, w * (2.0 * v - y) + (1.0 - w) * y0, x0, y0)
}

/// The same, with the last step kept as two states.
#[primal_dual]
fn halpern_pdhg_with_steps(
    x: Primal,
    y: Dual,
    #[start(x)] x0: Primal,
    #[start(y)] y0: Dual,
    #[start(Primal::zero())] dx: Primal,
    #[start(Dual::zero())] dy: Dual,
    g: Function,
    h: Function<Dual>,
    a: Matrix,
    k: Iteration,
) -> (Primal, Dual, Primal, Dual, Primal, Dual) {
    let u = g.prox(0.5, x - 0.5 * (a.t() * y));
    let v = h.conj().prox(0.5, y + 0.5 * (a * (2.0 * u - x)));
    let w = (k + 1.0) / (k + 2.0);
    (w * (2.0 * u - x) + (1.0 - w) * x0, w * (2.0 * v - y) + (1.0 - w) * y0, x0, y0, x - u, y - v)
}

#[primal_dual(minimize = f(x) + g(z), subject_to = x - z == 0)]
fn averaged_admm(
    z: Primal,
    u: Primal,
    #[start(z)] x_mean: Primal,
    #[start(z)] z_mean: Primal,
    f: Function,
    g: Function,
    k: Iteration,
) -> (Primal, Primal, Primal, Primal) {
    let x = f.prox(1.0, z - u);
    let z_next = g.prox(1.0, x + u);
    (z_next, u + x - z_next, x_mean + (x - x_mean) / (k + 1.0), z_mean + (z_next - z_mean) / (k + 1.0))
}

#[primal_dual(measure(infeasibility = (a * x - b).dot(a * x - b)))]
fn linearised_lagrangian(x: Primal, y: Dual, g: Function, a: Matrix, b: Rhs) -> (Primal, Dual) {
    let x_next = g.prox(0.5, x - 0.5 * (a.t() * (y + a * x - b)));
    (x_next, y + a * x_next - b)
}
