//! The methods of the saved proofs in this folder. Together they have every oracle, and every kind of argument.

#[primal_dual]
fn splitting(x: Primal, f: Function, g: Function, t: f64) -> Primal {
    g.prox(t, x - t * f.grad(x))
}

#[primal_dual]
fn saddle(x: Primal, y: Dual, g: Function, h: Function<Dual>, a: Matrix, t: f64) -> (Primal, Dual) {
    let next = g.prox(t, x - t * a.t() * y);
    (next, h.conj().prox(0.5, y + 0.5 * a * (2.0 * next - x)))
}

#[primal_dual]
fn ascent(y: Dual, f: Function, a: Matrix, b: Rhs, t: f64) -> Dual {
    y + t * (a * f.conj().grad(-(a.t() * y)) - b)
}

#[primal_dual]
fn multipliers(y: Dual, f: Function, a: Matrix, b: Rhs, t: f64) -> Dual {
    y + t * (a * f.argmin(a, 1.0, b - y) - b)
}

#[primal_dual]
fn proximal_multipliers(x: Primal, y: Dual, f: Function, a: Matrix, b: Rhs, t: f64) -> (Primal, Dual) {
    let next = f.proximal_argmin(a, 1.0, b - y, 1.0, x);
    (next, y + t * (a * next - b))
}

#[primal_dual(minimize = f(x) + g(z), subject_to = a * x + z == c)]
fn blocks(z: Dual, u: Dual, f: Function, g: Function<Dual>, a: Matrix, c: Rhs, t: f64) -> (Dual, Dual) {
    let x = f.argmin(a, 1.0, c - z - u);
    let z = g.prox(1.0, c - a * x - u);
    (z, u + t * (a * x + z - c))
}

#[primal_dual]
fn further(y: Dual<1>, f: Function, h: Function<Dual>, a: Matrix, b: Matrix<1>, c: Rhs<1>, x: Primal, t: f64) -> (Dual<1>, Primal) {
    let next = x - 0.25 * (f.grad(x) + a.t() * h.grad(a * x) + b.t() * y);
    (y + t * (b * next - c), next)
}

#[primal_dual(minimize = f(x) + h(a * z), subject_to = b * x == c)]
fn further_argmin(y: Dual<1>, z: Primal, f: Function, h: Function<Dual>, a: Matrix, b: Matrix<1>, c: Rhs<1>, t: f64) -> (Dual<1>, Primal) {
    (y + t * (b * f.argmin(b, 1.0, c - y) - c), z - 0.5 * a.t() * h.grad(a * z))
}

#[primal_dual]
fn tracking(x: Primal, #[start(f.grad(x))] s: Primal, f: Function, w: Mixing, t: f64) -> (Primal, Primal) {
    let next = w * x - t * s;
    (next, w * s + f.grad(next) - f.grad(x))
}

#[primal_dual]
fn inclusion(x: Primal, p: Monotone, q: Monotone, t: f64) -> Primal {
    q.resolvent(t, x - t * p.apply(x))
}

#[primal_dual]
fn inverse(x: Primal, p: Monotone, t: f64) -> Primal {
    x - t * p.inverse().resolvent(1.0, x)
}

#[primal_dual]
fn noisy(x: Primal, f: Function, e: Noise, t: f64) -> Primal {
    let g = f.grad(x);
    x - t * (g + e.relative_to(g))
}

#[primal_dual]
fn projected(x: Primal, f: Function, c: ConvexSet, t: f64) -> Primal {
    c.project(x - t * f.grad(x))
}

#[primal_dual]
fn alternating(x: Primal, c: ConvexSet, d: ConvexSet, t: f64) -> Primal {
    x + t * (d.project(c.project(x)) - x)
}

#[primal_dual]
fn sequence(x: Primal, #[start(x)] y: Primal, #[start(1.0)] s: Sequence, f: Function, k: Iteration, n: Horizon, t: f64) -> (Primal, Primal, Sequence) {
    let next = y - t * f.grad(y);
    let later = (1.0 + (1.0 + (if k + 1.0 == n { 8.0 } else { 4.0 }) * s * s).sqrt()) / 2.0;
    (next, next + (s - 1.0) / later * (next - x), later)
}

#[primal_dual]
fn anchored(x: Primal, #[start(x)] first: Primal, #[start(Primal::zero())] r: Primal, p: Monotone, k: Iteration, t: f64) -> (Primal, Primal, Primal) {
    let v = p.resolvent(t, x);
    ((first + (k + 1.0) * (2.0 * v - x)) / (k + 2.0), first, x - v)
}

#[primal_dual]
fn two_matrices(x: Primal, f: Function, h: Function<Dual>, k: Function<Dual<1>>, a: Matrix, b: Matrix<1>, t: f64) -> Primal {
    x - t * (f.grad(x) + a.t() * h.grad(a * x) + b.t() * k.grad(b * x))
}

#[primal_dual]
fn residual(x: Primal, #[start(Primal::zero())] r: Primal, c: ConvexSet, d: ConvexSet) -> (Primal, Primal) {
    let next = d.project(c.project(x));
    (next, x - next)
}

/// Where W averages exactly, `s` has no part off the consensus. These proofs make no use of that.
#[primal_dual]
fn averaged(x: Primal, #[start(w * f.grad(x))] s: Primal, f: Function, w: Mixing) -> (Primal, Primal) {
    let next = w * x - 0.125 * s;
    (next, w * f.grad(next))
}
