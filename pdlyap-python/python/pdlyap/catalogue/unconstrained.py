"""Methods for min f(x)."""

import pdlyap as pd
from pdlyap import Function, Noise, Primal


@pd.primal_dual
def gradient(x: Primal, f: Function, alpha: float) -> Primal:
    """The gradient method. On F(m, L) its rate is max(|1 − αm|, |1 − αL|); see Lessard, Recht and Packard (2016)."""
    return x - alpha * f.grad(x)


@pd.primal_dual
def momentum(x: Primal, previous: Primal, f: Function, alpha: float, beta: float, eta: float) -> tuple[Primal, Primal]:
    """The momentum family. It holds Polyak's heavy ball (η = 0), Nesterov's method (η = β) and the triple momentum method."""
    velocity = x - previous
    return x + beta * velocity - alpha * f.grad(x + eta * velocity), x


@pd.primal_dual
def proximal_point(x: Primal, f: Function, gamma: float) -> Primal:
    """The proximal point method. Its rate is 1/(1 + γm); see Rockafellar (1976)."""
    return f.prox(gamma, x)


@pd.primal_dual
def noisy_momentum(
    x: Primal, previous: Primal, f: Function, e: Noise, alpha: float, beta: float, eta: float
) -> tuple[Primal, Primal]:
    """`momentum` with a relative error in each gradient. For β = η = 0, see de Klerk, Glineur and Taylor (2020)."""
    slope = f.grad(x + eta * (x - previous))
    return x + beta * (x - previous) - alpha * (slope + e.relative_to(slope)), x
