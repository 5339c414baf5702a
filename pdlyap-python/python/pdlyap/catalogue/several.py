"""Methods for problems with two matrices."""

from typing import Literal

import pdlyap as pd
from pdlyap import Dual, Function, Matrix, Primal

# `Dual[1]` means the same, but a type checker wants these.
SecondDual = Dual[Literal[1]]
SecondMatrix = Matrix[Literal[1]]


@pd.primal_dual
def two_matrix_chambolle_pock(
    x: Primal, y: Dual, z: SecondDual,
    g: Function, h: Function[Dual], k: Function[SecondDual], a: Matrix, b: SecondMatrix,
    tau: float, sigma_1: float, sigma_2: float,
) -> tuple[Primal, Dual, SecondDual]:  # fmt: skip
    """For min g(x) + h(Ax) + k(Bx), with a dual step for each matrix. From Pock and Chambolle (2011)."""
    x_next = g.prox(tau, x - tau * (a.T @ y + b.T @ z))
    x_bar = 2 * x_next - x
    return x_next, h.conj().prox(sigma_1, y + sigma_1 * a @ x_bar), k.conj().prox(sigma_2, z + sigma_2 * b @ x_bar)


@pd.primal_dual
def two_matrix_condat_vu(
    x: Primal, y: Dual, z: SecondDual,
    f: Function, g: Function, h: Function[Dual], k: Function[SecondDual], a: Matrix, b: SecondMatrix,
    tau: float, sigma_1: float, sigma_2: float,
) -> tuple[Primal, Dual, SecondDual]:  # fmt: skip
    """For min f(x) + g(x) + h(Ax) + k(Bx), with a dual step for each matrix. From Vũ (2013)."""
    x_next = g.prox(tau, x - tau * (f.grad(x) + a.T @ y + b.T @ z))
    x_bar = 2 * x_next - x
    return x_next, h.conj().prox(sigma_1, y + sigma_1 * a @ x_bar), k.conj().prox(sigma_2, z + sigma_2 * b @ x_bar)
