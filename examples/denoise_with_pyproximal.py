"""Proves a step size safe, and then denoises an image with it, using PyProximal's and PyLops's operators.

The problem is to minimise ½‖x − noisy‖² + w·TV(x), which is g(x) + h(Ax) for the discrete gradient A. The usual condition on
the primal-dual hybrid gradient method is τσ‖A‖² ≤ 1, and this takes 1.3. It needs `pip install pyproximal`.
"""

import math

import numpy as np
import pylops
import pyproximal
from numpy.typing import NDArray

import pdlyap as pd

SIZE, WEIGHT = 48, 0.15
# The norm of the discrete gradient in two dimensions is below √8.
NORM = 2.83
TAU = 0.05
SIGMA = 1.3 / (TAU * NORM**2)


@pd.primal_dual
def pdhg(
    x: pd.Primal, y: pd.Dual, g: pd.Function, h: pd.Function[pd.Dual], A: pd.Matrix, tau: float, sigma: float
) -> tuple[pd.Primal, pd.Dual]:
    x_next = g.prox(tau, x - tau * A.T @ y)
    return x_next, h.conj().prox(sigma, y + sigma * A @ (2 * x_next - x))


def term(operator: pyproximal.ProxOperator) -> pd.Term:
    """PyProximal takes the vector first, and pdlyap the step."""
    return pd.Term(prox=lambda step, v: operator.prox(v, step))


def main() -> None:
    method, convex = pdhg(tau=TAU, sigma=SIGMA), pd.FunctionClass(0, math.inf)
    report = method.analysis(g=convex, h=convex, A=pd.MatrixClass.bounded(NORM)).certify()
    print(report)
    if not report.converges:
        raise SystemExit("these steps are not proved safe")

    clean = np.zeros((SIZE, SIZE))
    clean[8:30, 10:28], clean[22:42, 20:40] = 1.0, 0.5
    noisy = clean.ravel() + 0.2 * np.random.default_rng(0).standard_normal(SIZE * SIZE)
    g, h = pyproximal.L2(b=noisy), pyproximal.L21(ndim=2, sigma=WEIGHT)
    A = pylops.Gradient(dims=(SIZE, SIZE), kind="forward")

    def objective(x: NDArray[np.float64]) -> float:
        return float(g(x) + h(A.matvec(x)))

    solution = method.on(g=term(g), h=term(h), A=A).solve(tolerance=1e-5)
    theirs = pyproximal.optimization.primaldual.PrimalDual(
        g, h, A, np.zeros(SIZE * SIZE), tau=TAU, mu=1 / (TAU * NORM**2), niter=solution.iterations
    )
    errors = (np.linalg.norm(image - clean.ravel()) for image in (noisy, solution.x))
    print("\ndistance to the clean image: {:.2f} before, {:.2f} after".format(*errors))
    print(f"objective after {solution.iterations} iterations: {objective(solution.x):.5f}")
    print(f"objective with PyProximal's own solver, at τσ‖A‖² = 1: {objective(theirs):.5f}")


if __name__ == "__main__":
    main()
