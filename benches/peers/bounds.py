"""The worst case after N steps, in PEPit. The cases are those of `bound` in `benches/scaling.rs`."""

import time
from collections.abc import Callable
from math import isclose, sqrt

from cvxpy import SolverError
from PEPit import PEP, Point, null_point
from PEPit.functions import ConvexFunction, SmoothConvexFunction, StronglyConvexFunction
from PEPit.operators import LinearOperator, LipschitzOperator
from PEPit.primitive_steps import proximal_step

# A solver has the same digits if it is this close. One that takes longer than the limit is charged the limit.
DIGITS = 1e-4
LIMIT = 120.0

Case = Callable[[PEP, int], None]


def start_near(problem: PEP, solution: Point) -> Point:
    start = problem.set_initial_point()
    problem.set_initial_condition((start - solution) ** 2 <= 1)
    return start


def descent(problem: PEP, steps: int) -> None:
    f = problem.declare_function(SmoothConvexFunction, L=1)
    solution = f.stationary_point()
    x = start_near(problem, solution)
    for _ in range(steps):
        x = x - f.gradient(x)
    problem.set_performance_metric(f(x) - f(solution))


def ogm(problem: PEP, steps: int) -> None:
    f = problem.declare_function(SmoothConvexFunction, L=1)
    solution, t = f.stationary_point(), 1.0
    x = y = start_near(problem, solution)
    for k in range(steps):
        new, later = y - f.gradient(y), (1 + sqrt(1 + (8 if k + 1 == steps else 4) * t * t)) / 2
        x, y, t = new, new + (t - 1) / later * (new - x) + t / later * (new - y), later
    problem.set_performance_metric(f(y) - f(solution))


def fista(problem: PEP, steps: int) -> None:
    f, g = problem.declare_function(SmoothConvexFunction, L=1), problem.declare_function(ConvexFunction)
    total = f + g
    solution, t = total.stationary_point(), 1.0
    x = y = start_near(problem, solution)
    for _ in range(steps):
        (new, _, value), later = proximal_step(y - f.gradient(y), g, 1), (1 + sqrt(1 + 4 * t * t)) / 2
        x, y, t = new, new + (t - 1) / later * (new - x), later
    problem.set_performance_metric(f(x) + value - total(solution))


def halpern(problem: PEP, steps: int) -> None:
    operator = problem.declare_function(LipschitzOperator, L=1)
    x = anchor = start_near(problem, operator.fixed_point()[0])
    for k in range(steps - 1):
        x = (anchor + (k + 1) * operator.gradient(x)) / (k + 2)
    problem.set_performance_metric((x - operator.gradient(x)) ** 2)


def accelerated(problem: PEP, steps: int) -> None:
    """The solution is moved to zero, which makes the program smaller."""
    g, conjugate = problem.declare_function(StronglyConvexFunction, mu=0.5), problem.declare_function(ConvexFunction)
    a, tau = problem.declare_function(LinearOperator, L=1), 1.0
    for term in (g, conjugate):
        term.add_point((null_point, null_point, 0 * null_point**2))
    x, y = problem.set_initial_point(), problem.set_initial_point()
    problem.set_initial_condition(x**2 + y**2 <= 1)
    bar = x
    for _ in range(steps):
        y = proximal_step(y + a.gradient(bar) / tau, conjugate, 1 / tau)[0]
        new, theta = proximal_step(x - tau * a.T.gradient(y), g, tau)[0], 1 / sqrt(1 + tau)
        x, bar, tau = new, new + theta * (new - x), theta * tau
    problem.set_performance_metric(x**2)


# At 40 steps of the last, PEPit takes gigabytes and runs far past the limit.
CASES: dict[int, list[Case]] = {20: [descent, ogm, fista, halpern, accelerated], 40: [descent, ogm, fista, halpern]}


def seconds(case: Case, steps: int, bound: float, **options: object) -> tuple[float, bool]:
    """The time to state and solve the problem, and whether the value has the digits of the bound."""
    started, problem = time.perf_counter(), PEP()
    case(problem, steps)
    try:
        value = problem.solve(wrapper="cvxpy", verbose=0, **options)
    except SolverError:
        value = None
    return time.perf_counter() - started, value is not None and isclose(value, bound, rel_tol=DIGITS)


def fastest(case: Case, steps: int, bound: float) -> tuple[str, float]:
    """SCS gets the loosest tolerance that is enough, and Clarabel as long as SCS took."""
    best = ("neither", LIMIT)
    for tolerance in (1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9):
        taken, agrees = seconds(case, steps, bound, solver="SCS", eps=tolerance, time_limit_secs=LIMIT)
        if agrees and taken < LIMIT:
            best = ("SCS", taken)
        if agrees or taken >= LIMIT:
            break
    taken, agrees = seconds(case, steps, bound, solver="CLARABEL", time_limit=best[1])
    return ("Clarabel", taken) if agrees and taken < best[1] else best
