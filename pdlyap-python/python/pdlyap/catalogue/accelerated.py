"""Methods whose coefficients change from step to step. Each has a bound after N steps, and no one rate."""

import pdlyap as pd
from pdlyap import Dual, Function, Horizon, Iteration, Matrix, Monotone, Primal, Sequence


@pd.primal_dual(start={"y": lambda x: x, "t": 1})
def fista(x: Primal, y: Primal, t: Sequence, f: Function, g: Function, alpha: float) -> tuple[Primal, Primal, Sequence]:
    """FISTA, for min f(x) + g(x) with a smooth f. From Beck and Teboulle (2009)."""
    x_next = g.prox(alpha, y - alpha * f.grad(y))
    later = (1 + (1 + 4 * t * t) ** 0.5) / 2
    return x_next, x_next + (t - 1) / later * (x_next - x), later


@pd.primal_dual(start={"y": lambda x: x, "t": 1})
def nesterov(x: Primal, y: Primal, t: Sequence, f: Function, alpha: float) -> tuple[Primal, Primal, Sequence]:
    """The fast gradient method, for min f(x). From Nesterov (1983)."""
    x_next = y - alpha * f.grad(y)
    later = (1 + (1 + 4 * t * t) ** 0.5) / 2
    return x_next, x_next + (t - 1) / later * (x_next - x), later


@pd.primal_dual(start={"x": lambda y: y, "t": 1})
def ogm(
    y: Primal, x: Primal, t: Sequence, f: Function, k: Iteration, n: Horizon, alpha: float
) -> tuple[Primal, Primal, Sequence]:
    """The optimised gradient method, for min f(x). Its last step differs. From Kim and Fessler (2016)."""
    x_next = y - alpha * f.grad(y)
    weight = pd.where(k + 1 == n, 8, 4)
    later = (1 + (1 + weight * t * t) ** 0.5) / 2
    return x_next + (t - 1) / later * (x_next - x) + t / later * (x_next - y), x_next, later


@pd.primal_dual(start={"x": lambda z: z, "s": 0})
def item(z: Primal, x: Primal, s: Sequence, f: Function, alpha: float, q: float) -> tuple[Primal, Primal, Sequence]:
    """The information-theoretic exact method, for f in F(m, L), α = 1/L and q = m/L. From Taylor and Drori (2022)."""
    later = ((1 + q) * s + 2 * (1 + (1 + s) ** 0.5 * (1 + q * s) ** 0.5)) / (1 - q) ** 2
    beta = s / ((1 - q) * later)
    delta = ((1 - q) ** 2 * later - (1 + q) * s) / (2 * (1 + q + q * s))
    y = (1 - beta) * z + beta * x
    return (1 - q * delta) * z + q * delta * y - delta * alpha * f.grad(y), y - alpha * f.grad(y), later


@pd.primal_dual(start={"anchor": lambda x: x, "residual": 0})
def halpern(x: Primal, anchor: Primal, residual: Primal, p: Monotone, k: Iteration) -> tuple[Primal, Primal, Primal]:
    """Halpern's iteration, for a fixed point of the nonexpansive map T = 2J_p − I. See Lieder (2021).

    The `residual` is x − T(x) at the last x that was stepped from.
    """
    image = 2 * p.resolvent(1, x) - x
    return (anchor + (k + 1) * image) / (k + 2), anchor, x - image


@pd.primal_dual(start={"x": lambda y: y, "residual": 0})
def accelerated_proximal_point(
    y: Primal, x: Primal, residual: Primal, p: Monotone, k: Iteration, gamma: float
) -> tuple[Primal, Primal, Primal]:
    """The accelerated proximal point method, for 0 ∈ p(x). From Kim (2021)."""
    x_next = p.resolvent(gamma, y)
    return x_next + k / (k + 2) * (x_next - x - residual), x_next, x_next - y


@pd.primal_dual(start={"bar": lambda x: x, "t": lambda tau: tau})
def accelerated_chambolle_pock(
    x: Primal,
    y: Dual,
    bar: Primal,
    t: Sequence,
    g: Function,
    h: Function[Dual],
    a: Matrix,
    tau: float,
    sigma: float,
    gamma: float,
) -> tuple[Primal, Dual, Primal, Sequence]:
    """For min g(x) + h(Ax) with a γ-strongly convex g. `tau` and `sigma` are the first steps. From Chambolle and Pock (2011)."""
    s = sigma * tau / t
    y_next = h.conj().prox(s, y + s * a @ bar)
    x_next = g.prox(t, x - t * a.T @ y_next)
    theta = 1 / (1 + 2 * gamma * t) ** 0.5
    return x_next, y_next, x_next + theta * (x_next - x), theta * t
