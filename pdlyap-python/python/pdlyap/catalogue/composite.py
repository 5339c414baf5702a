"""Methods for problems with a term h(Ax)."""

import pdlyap as pd
from pdlyap import Dual, Function, Matrix, Primal, Rhs


@pd.primal_dual
def chambolle_pock(
    x: Primal, y: Dual, g: Function, h: Function[Dual], a: Matrix, tau: float, sigma: float, theta: float
) -> tuple[Primal, Dual]:
    """The primal-dual hybrid gradient method, for min g(x) + h(Ax). From Chambolle and Pock (2011)."""
    x_next = g.prox(tau, x - tau * a.T @ y)
    return x_next, h.conj().prox(sigma, y + sigma * a @ (x_next + theta * (x_next - x)))


@pd.primal_dual
def relaxed_chambolle_pock(
    x: Primal, y: Dual, g: Function, h: Function[Dual], a: Matrix, tau: float, sigma: float, lambda_: float
) -> tuple[Primal, Dual]:
    """`chambolle_pock` with θ = 1, relaxed. See Condat, Kitahara, Contreras and Hirabayashi (2023)."""
    u = g.prox(tau, x - tau * a.T @ y)
    v = h.conj().prox(sigma, y + sigma * a @ (2 * u - x))
    return x + lambda_ * (u - x), y + lambda_ * (v - y)


@pd.primal_dual
def condat_vu(
    x: Primal, y: Dual, f: Function, g: Function, h: Function[Dual], a: Matrix, tau: float, sigma: float
) -> tuple[Primal, Dual]:
    """For min f(x) + g(x) + h(Ax). From Condat (2013), and independently Vũ (2013)."""
    x_next = g.prox(tau, x - tau * (f.grad(x) + a.T @ y))
    return x_next, h.conj().prox(sigma, y + sigma * a @ (2 * x_next - x))


@pd.primal_dual
def loris_verhoeven(
    x: Primal, y: Dual, f: Function, h: Function[Dual], a: Matrix, tau: float, sigma: float
) -> tuple[Primal, Dual]:
    """For min f(x) + h(Ax). From Loris and Verhoeven (2011)."""
    w = x - tau * f.grad(x)
    y_next = h.conj().prox(sigma, y + sigma * a @ (w - tau * a.T @ y))
    return w - tau * a.T @ y_next, y_next


@pd.primal_dual
def pd3o(
    z: Primal, y: Dual, f: Function, g: Function, h: Function[Dual], a: Matrix, tau: float, sigma: float
) -> tuple[Primal, Dual]:
    """PD3O, for min f(x) + g(x) + h(Ax). From Yan (2018)."""
    x = g.prox(tau, z)
    w = x - tau * f.grad(x)
    y_next = h.conj().prox(sigma, y + sigma * a @ (w + x - z - tau * a.T @ y))
    return w - tau * a.T @ y_next, y_next


@pd.primal_dual
def pddy(
    p: Primal, y: Dual, f: Function, g: Function, h: Function[Dual], a: Matrix, tau: float, sigma: float
) -> tuple[Primal, Dual]:
    """The primal-dual Davis–Yin method, for min f(x) + g(x) + h(Ax). From Salim, Condat, Mishchenko and Richtárik (2022)."""
    y_next = h.conj().prox(sigma, y + sigma * a @ (p - tau * a.T @ y))
    x = p - tau * a.T @ y_next
    return p + g.prox(tau, 2 * x - p - tau * f.grad(x)) - x, y_next


@pd.primal_dual
def admm(z: Dual, u: Dual, f: Function, h: Function[Dual], a: Matrix, r: float, lambda_: float) -> tuple[Dual, Dual]:
    """Over-relaxed ADMM, for min f(x) + h(Ax). See Nishihara, Lessard, Recht, Packard and Jordan (2015)."""
    x = f.argmin(a, r, z - u)
    v = z + lambda_ * (a @ x - z)
    z_next = h.prox(1 / r, v + u)
    return z_next, u + v - z_next


@pd.primal_dual
def linearised_admm(
    x: Primal, z: Dual, u: Dual, f: Function, h: Function[Dual], a: Matrix, mu: float, lambda_: float
) -> tuple[Primal, Dual, Dual]:
    """Linearised ADMM, for min f(x) + h(Ax). See Parikh and Boyd (2014)."""
    x_next = f.prox(mu, x - mu / lambda_ * a.T @ (a @ x - z + u))
    z_next = h.prox(lambda_, a @ x_next + u)
    return x_next, z_next, u + a @ x_next - z_next


@pd.primal_dual(minimize=lambda x, z, f, g: f(x) + g(z), subject_to=lambda x, z, a, c: a @ x + z == c)
def two_block_admm(z: Dual, u: Dual, f: Function, g: Function[Dual], a: Matrix, c: Rhs, r: float) -> tuple[Dual, Dual]:
    """ADMM in its textbook, scaled form, for min f(x) + g(z) subject to Ax + z = c."""
    image = a @ f.argmin(a, r, c - z - u)
    z_next = g.prox(1 / r, c - image - u)
    return z_next, u + image + z_next - c


@pd.primal_dual
def pdfp(
    x: Primal, y: Dual, f: Function, g: Function, h: Function[Dual], a: Matrix, tau: float, sigma: float
) -> tuple[Primal, Dual]:
    """PDFP, for min f(x) + g(x) + h(Ax). From Chen, Huang and Zhang (2016)."""
    u = x - tau * f.grad(x)
    y_next = h.conj().prox(sigma, y + sigma * a @ g.prox(tau, u - tau * a.T @ y))
    return g.prox(tau, u - tau * a.T @ y_next), y_next
