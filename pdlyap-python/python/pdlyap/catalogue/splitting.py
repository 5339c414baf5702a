"""Methods for a sum of functions of x."""

import pdlyap as pd
from pdlyap import Function, Primal


@pd.primal_dual
def proximal_gradient(x: Primal, f: Function, g: Function, alpha: float) -> Primal:
    """The proximal gradient method, or forward–backward splitting. See Taylor, Hendrickx and Glineur (2018)."""
    return g.prox(alpha, x - alpha * f.grad(x))


@pd.primal_dual
def inertial_proximal_gradient(
    x: Primal, previous: Primal, f: Function, g: Function, alpha: float, beta: float
) -> tuple[Primal, Primal]:
    """The inertial proximal gradient method: FISTA with a constant momentum. See Lorenz and Pock (2015)."""
    w = x + beta * (x - previous)
    return g.prox(alpha, w - alpha * f.grad(w)), x


@pd.primal_dual
def douglas_rachford(z: Primal, f: Function, g: Function, gamma: float, lambda_: float) -> Primal:
    """Douglas–Rachford splitting; λ = 2 is Peaceman–Rachford. Its tight rate is in Giselsson and Boyd (2017)."""
    x = f.prox(gamma, z)
    return z + lambda_ * (g.prox(gamma, 2 * x - z) - x)


@pd.primal_dual
def davis_yin(z: Primal, f: Function, g: Function, k: Function, gamma: float) -> Primal:
    """Three-operator splitting, for min f(x) + g(x) + k(x). From Davis and Yin (2017)."""
    v = g.prox(gamma, z)
    return z + k.prox(gamma, 2 * v - z - gamma * f.grad(v)) - v


@pd.primal_dual
def tseng(x: Primal, f: Function, g: Function, gamma: float) -> Primal:
    """The forward–backward–forward method. From Tseng (2000)."""
    w = g.prox(gamma, x - gamma * f.grad(x))
    return w - gamma * (f.grad(w) - f.grad(x))


@pd.primal_dual
def forward_reflected_backward(x: Primal, last_gradient: Primal, f: Function, g: Function, gamma: float) -> tuple[Primal, Primal]:
    """Forward–reflected–backward splitting. From Malitsky and Tam (2020)."""
    return g.prox(gamma, x - gamma * (2 * f.grad(x) - last_gradient)), f.grad(x)
