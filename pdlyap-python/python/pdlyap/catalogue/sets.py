"""Methods that project onto convex sets."""

import pdlyap as pd
from pdlyap import ConvexSet, Dual, Function, Matrix, Primal


@pd.primal_dual
def alternating_projections(x: Primal, c: ConvexSet, d: ConvexSet) -> Primal:
    """Alternating projections, to find a point of two sets. See Bauschke and Borwein (1996)."""
    return c.project(d.project(x))


@pd.primal_dual
def osqp(
    x: Primal, z: Dual, y: Dual, f: Function, c: ConvexSet[Dual], a: Matrix, rho: float, sigma: float, alpha: float
) -> tuple[Primal, Dual, Dual]:
    """The splitting of the solver OSQP, for min f(x) subject to Ax ∈ C. From Stellato, Banjac, Goulart, Bemporad and Boyd (2020)."""
    u = f.proximal_argmin(a, rho, z - y / rho, 1 / sigma, x)
    v = alpha * a @ u + (1 - alpha) * z
    z_next = c.project(v + y / rho)
    return alpha * u + (1 - alpha) * x, z_next, y + rho * (v - z_next)
