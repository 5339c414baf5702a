"""Methods for min f(x) subject to Ax = b."""

import pdlyap as pd
from pdlyap import Dual, Function, Matrix, Primal, Rhs


@pd.primal_dual
def extrapolated(
    x: Primal, y: Dual, f: Function, a: Matrix, b: Rhs, alpha_x: float, alpha_y: float, gamma: float, mu: float
) -> tuple[Primal, Dual]:
    """Descent and ascent on the augmented Lagrangian, with extrapolation. From Van Scoy, Simpson-Porco and Lessard (2023)."""
    x_next = x - alpha_x * (f.grad(x) + a.T @ y + mu * a.T @ (a @ x - b))
    x_bar = x + gamma * (x_next - x)
    return x_next, y + alpha_y * (a @ x_bar - b)


@pd.primal_dual
def papc(x: Primal, y: Dual, f: Function, a: Matrix, b: Rhs, tau: float, sigma: float) -> tuple[Primal, Dual]:
    """The proximal alternating predictor–corrector. It is `loris_verhoeven` with h the indicator of b."""
    w = x - tau * f.grad(x)
    y_next = y + sigma * (a @ (w - tau * a.T @ y) - b)
    return w - tau * a.T @ y_next, y_next


@pd.primal_dual
def extragradient(x: Primal, y: Dual, f: Function, a: Matrix, b: Rhs, alpha_x: float, alpha_y: float) -> tuple[Primal, Dual]:
    """The extragradient method on the Lagrangian. From Korpelevich (1976)."""

    def step_by(u: Primal, v: Dual) -> tuple[Primal, Dual]:
        return x - alpha_x * (f.grad(u) + a.T @ v), y + alpha_y * (a @ u - b)

    x_half, y_half = step_by(x, y)
    return step_by(x_half, y_half)


@pd.primal_dual
def optimistic(
    x: Primal, y: Dual, last_x: Primal, last_y: Dual, f: Function, a: Matrix, b: Rhs, alpha_x: float, alpha_y: float
) -> tuple[Primal, Dual, Primal, Dual]:
    """Optimistic gradient descent and ascent. See Mokhtari, Ozdaglar and Pattathil (2020)."""
    field_x = alpha_x * (f.grad(x) + a.T @ y)
    field_y = -alpha_y * (a @ x - b)
    return x - 2 * field_x + last_x, y - 2 * field_y + last_y, field_x, field_y


@pd.primal_dual
def multipliers(y: Dual, f: Function, a: Matrix, b: Rhs, mu: float) -> Dual:
    """The method of multipliers. From Hestenes (1969)."""
    x = f.argmin(a, mu, b - y / mu)
    return y + mu * (a @ x - b)


@pd.primal_dual
def proximal_equality(
    x: Primal, y: Dual, f: Function, a: Matrix, b: Rhs, tau: float, sigma: float, theta: float
) -> tuple[Primal, Dual]:
    """The primal-dual hybrid gradient method for an equality constraint: `chambolle_pock` with h the indicator of b."""
    x_next = f.prox(tau, x - tau * a.T @ y)
    return x_next, y + sigma * (a @ (x_next + theta * (x_next - x)) - b)


@pd.primal_dual
def dual_ascent(y: Dual, f: Function, a: Matrix, b: Rhs, alpha: float) -> Dual:
    """Dual ascent, or Uzawa's method with exact subproblems. It needs a strongly convex f."""
    return y + alpha * (a @ f.conj().grad(-(a.T @ y)) - b)
