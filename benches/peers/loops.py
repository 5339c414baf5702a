"""The worst case of one turn of a method with an inner loop, in PEPit. The cases are those of `benches/loops.rs`."""

from collections.abc import Callable
from math import hypot, sqrt

from PEPit import PEP, Function, Point
from PEPit.functions import SmoothStronglyConvexFunction

Turn = Callable[[Function, Point], Point]


def rate(m: float, L: float, turn: Turn) -> float:
    """The most that one turn can multiply the distance to the solution by."""
    problem = PEP()
    f = problem.declare_function(SmoothStronglyConvexFunction, mu=m, L=L)
    solution, start = f.stationary_point(), problem.set_initial_point()
    problem.set_initial_condition((start - solution) ** 2 <= 1)
    problem.set_performance_metric((turn(f, start) - solution) ** 2)
    return sqrt(problem.solve(wrapper="cvxpy", solver="CLARABEL", verbose=0))


def descent(steps: list[float]) -> Turn:
    def turn(f: Function, x: Point) -> Point:
        for step in steps:
            x = x - step * f.gradient(x)
        return x

    return turn


def silver(doublings: int, m: float, L: float) -> list[float]:
    def step(t: float) -> float:
        return (1 + L / m * t) / (1 + t) / L

    z = m / L
    steps: list[float] = []
    for _ in range(doublings):
        growth = 1 - z + hypot(1 - z, 1)
        z, steps = z * growth, [*steps, step(z / growth), *steps]
    return [*steps, step(z)]


def fista(period: int, L: float) -> Turn:
    def turn(f: Function, x: Point) -> Point:
        ahead, t = x, 1.0
        for _ in range(period):
            following, later = ahead - f.gradient(ahead) / L, sqrt(0.25 + t * t) + 0.5
            x, ahead, t = following, following + (t - 1) / later * (following - x), later
        return x

    return turn


CASES: dict[str, Callable[[], float]] = {
    "gradient_12": lambda: rate(1, 10, descent([2 / 11] * 12)),
    "gradient_16": lambda: rate(1, 32, descent([2 / 33] * 16)),
    "silver_8": lambda: rate(0.1, 3.2, descent(silver(3, 0.1, 3.2))),
    "silver_16": lambda: rate(0.1, 3.2, descent(silver(4, 0.1, 3.2))),
    "restart_20": lambda: rate(1, 100, fista(20, 100)),
    "restart_30": lambda: rate(1, 100, fista(30, 100)),
}
