"""Methods for a zero of a sum of monotone operators."""

import pdlyap as pd
from pdlyap import Dual, Function, Matrix, Monotone, Primal


@pd.primal_dual
def forward_step(x: Primal, p: Monotone, gamma: float) -> Primal:
    """The forward step, for 0 = p(x). With no strong monotonicity it diverges at every step size."""
    return x - gamma * p.apply(x)


@pd.primal_dual
def monotone_extragradient(x: Primal, p: Monotone, gamma: float) -> Primal:
    """The extragradient method, for 0 = p(x). From Korpelevich (1976)."""
    return x - gamma * p.apply(x - gamma * p.apply(x))


@pd.primal_dual
def monotone_tseng(x: Primal, p: Monotone, q: Monotone, gamma: float) -> Primal:
    """`tseng`, for 0 ∈ p(x) + q(x)."""
    w = q.resolvent(gamma, x - gamma * p.apply(x))
    return w - gamma * (p.apply(w) - p.apply(x))


@pd.primal_dual
def monotone_reflected(x: Primal, last_value: Primal, p: Monotone, q: Monotone, gamma: float) -> tuple[Primal, Primal]:
    """`forward_reflected_backward`, for 0 ∈ p(x) + q(x)."""
    return q.resolvent(gamma, x - gamma * (2 * p.apply(x) - last_value)), p.apply(x)


@pd.primal_dual
def monotone_douglas_rachford(z: Primal, p: Monotone, q: Monotone, gamma: float, lambda_: float) -> Primal:
    """`douglas_rachford`, for 0 ∈ p(x) + q(x). Its tight rates are in Ryu, Taylor, Bergeling and Giselsson (2020)."""
    x = p.resolvent(gamma, z)
    return z + lambda_ * (q.resolvent(gamma, 2 * x - z) - x)


@pd.primal_dual
def projected_extragradient(x: Primal, p: Monotone, g: Function, gamma: float) -> Primal:
    """The projected extragradient method, for 0 ∈ p(x) + ∂g(x). From Korpelevich (1976)."""
    w = g.prox(gamma, x - gamma * p.apply(x))
    return g.prox(gamma, x - gamma * p.apply(w))


@pd.primal_dual
def popov(x: Primal, w: Primal, p: Monotone, g: Function, gamma: float) -> tuple[Primal, Primal]:
    """For 0 ∈ p(x) + ∂g(x), with one evaluation of p in a step. From Popov (1980)."""
    x_next = g.prox(gamma, x - gamma * p.apply(w))
    return x_next, g.prox(gamma, x_next - gamma * p.apply(w))


@pd.primal_dual
def golden_ratio(x: Primal, mean: Primal, p: Monotone, g: Function, gamma: float, phi: float) -> tuple[Primal, Primal]:
    """The golden ratio algorithm with a fixed step, for 0 ∈ p(x) + ∂g(x). From Malitsky (2020)."""
    mean_next = ((phi - 1) * x + mean) / phi
    return g.prox(gamma, mean_next - gamma * p.apply(x)), mean_next


@pd.primal_dual
def combettes_pesquet(
    x: Primal, y: Dual, p: Monotone, q: Monotone, r: Monotone[Dual], a: Matrix, gamma: float
) -> tuple[Primal, Dual]:
    """Primal-dual forward–backward–forward splitting, for 0 ∈ p(x) + q(x) + Aᵀr(Ax). From Combettes and Pesquet (2012)."""
    u = q.resolvent(gamma, x - gamma * (p.apply(x) + a.T @ y))
    v = r.inverse().resolvent(gamma, y + gamma * a @ x)
    return u - gamma * (p.apply(u) - p.apply(x) + a.T @ (v - y)), v + gamma * a @ (u - x)
