"""`converged` means solved, and data that are not what they are given as are refused."""

import itertools

import numpy as np
import pytest
import scipy.sparse.linalg
from support import descent, pdhg

import pdlyap as pd

SCALES = [1e-9, 1e-3, 1, 1e4, 1e9]
METHODS = pd.catalogue


def soft(step, v):
    return np.sign(v) * np.maximum(abs(v) - step, 0)


def error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


@pytest.mark.parametrize(("condition", "unit", "weight"), list(itertools.product([1, 1e2, 1e4, 1e8, 1e10], SCALES, SCALES[::2])))
def test_a_quadratic_is_solved_or_said_not_to_be(condition, unit, weight):
    turn = np.array([[0.6, -0.8], [0.8, 0.6]])
    for basis, start in itertools.product((np.eye(2), turn), ([0, 0], [1e3, 0], [1, 0])):
        hessian, solution = weight * basis @ np.diag([1, 1 / condition]) @ basis.T, unit * basis @ [1, -2]
        f = pd.Term.quadratic((hessian + hessian.T) / 2, -hessian @ solution)
        found = descent(1 / weight).on(f=f).solve(unit * basis @ start, max_iterations=4000)
        assert found.converged == (condition <= 100)
        assert found.converged == (error(found.x, solution) < 1e-5) and (found.residual <= 1e-8 or not found.converged)


def lasso(unit, weight):
    """½‖x − c‖² + ‖x‖₁ under x₁ = x₃, which is least at (2.5, 0, 2.5), in other units of x and of the objective."""
    curvature, centre = weight / unit**2, unit * np.array([3, 0.5, 4])
    f, g = pd.Term.quadratic(curvature * np.eye(3), -curvature * centre), pd.Term.l1(weight / unit)
    A, step = np.array([[1.0, 0, -1]]), 1 / curvature
    both = pd.Term(prox=lambda t, v: soft(t * weight / unit, v + t * curvature * centre) / (1 + t * curvature))
    free, tied = unit * np.array([2, 0, 3]), unit * np.array([2.5, 0, 2.5])
    yield METHODS.proximal_gradient(step / 2).on(f=f, g=g), free
    yield METHODS.fista(step / 2).on(f=f, g=g), free
    yield METHODS.douglas_rachford(step, 1).on(f=f, g=g), free
    yield METHODS.condat_vu(step / 2, curvature / 2).on(f=f, g=g, h=pd.Term.bounds(0, 0), a=A), tied
    yield METHODS.papc(step / 2, curvature / 2).on(f=f, a=A, b=np.zeros(1)), unit * np.array([3.5, 0.5, 3.5])
    yield pdhg(step / 2, curvature / 2).on(g=both, h=pd.Term.bounds(0, 0), A=A), tied


@pytest.mark.parametrize(("unit", "weight"), list(itertools.product(SCALES, SCALES)))
def test_a_problem_is_solved_alike_in_any_units(unit, weight):
    for (run, solution), (plain, _) in zip(lasso(unit, weight), lasso(1, 1), strict=True):
        found = run.solve()
        assert found.converged and error(found.x, solution) < 1e-7, run
        assert abs(found.iterations - plain.solve().iterations) <= found.iterations / 4 + 1


@pytest.mark.parametrize("unit", SCALES)
@pytest.mark.parametrize("gap", [1, 1e-3, 1e-7, 1e-10])
@pytest.mark.parametrize("step", [1, 1e-9])
def test_an_infeasible_problem_is_never_solved(unit, gap, step):
    low, high, start = pd.Term.bounds(0, unit), pd.Term.bounds(unit * (1 + gap), 3 * unit), np.array([2 * unit])
    f, A, b = pd.Term.quadratic([[1.0]]), np.ones((2, 1)), unit * np.array([1, 1 + gap])
    for run in (
        METHODS.douglas_rachford(step, 1).on(f=low, g=high),
        pdhg(1, 0.5 * step).on(g=low, h=high, A=np.eye(1)),
        pdhg(step, 0.5 / step).on(g=low, h=high, A=np.eye(1)),
        METHODS.papc(0.5, step / 2).on(f=f, a=A, b=b),
        alternating().on(c=low, d=high),
    ):
        assert not run.solve(start, max_iterations=2000).converged, run


@pd.primal_dual
def alternating(x: pd.Primal, c: pd.ConvexSet, d: pd.ConvexSet):
    return d.project(c.project(x))


@pytest.mark.parametrize("step", [1e-7, 1e-12, 1e-15, 1e-20])
def test_a_step_that_hardly_moves_is_no_solution(step):
    f, box, start = pd.Term.quadratic(np.eye(2), [-1, -1]), pd.Term.bounds(0, 5), np.array([5.0, 3.0])
    for run in (
        descent(step).on(f=f),
        METHODS.proximal_point(step).on(f=f),
        METHODS.proximal_point(step).on(f=pd.Term.l1(1)),
        METHODS.proximal_gradient(step).on(f=f, g=box),
        METHODS.douglas_rachford(step, 1).on(f=f, g=box),
        pdhg(step, 0.5 / step).on(g=f, h=box, A=np.eye(2)),
    ):
        assert not run.solve(start, max_iterations=300).converged, run


def box(low, high):
    return pd.Term(projection=lambda v: np.clip(v, low, high), prox=lambda _, v: np.clip(v, low, high))


@pytest.mark.parametrize("large", [1e6, 1e12, 1e15])
def test_a_large_entry_hides_no_small_one_that_is_wrong(large):
    slow = pd.Term.quadratic(np.diag([1, 1e-9]), [-large, -1e-9])
    assert not descent(1).on(f=slow).solve(np.zeros(2), max_iterations=500).converged
    low, high = box([large, 0], [large, 1]), box([large, 1.001], [large, 2])
    for run in (alternating().on(c=low, d=high), METHODS.douglas_rachford(1, 1).on(f=low, g=high)):
        assert not run.solve(np.zeros(2), max_iterations=500).converged, run


@pytest.mark.parametrize("step", [1e-9, 1e-12, 1e-15])
def test_an_entry_at_a_kink_hides_no_other_that_is_far(step):
    f = pd.Term.quadratic(np.eye(2), [-9, -1])
    # Minus the sum of the entries, on the box [0, 5]², is least at (5, 5).
    slope = pd.Term(prox=lambda t, v: np.clip(v + t, 0, 5))
    for run in (METHODS.proximal_gradient(step).on(f=f, g=box(0, 5)), METHODS.proximal_point(step).on(f=slope)):
        assert not run.solve(np.array([5.0, 3.0]), max_iterations=300).converged, run


def test_a_solution_with_zeros_is_found_and_a_start_at_one_is_known():
    found = descent(0.01).on(f=pd.Term.quadratic(np.diag([1.0, 0]))).solve(np.ones(2))
    assert found.converged and found.x.tolist() == [0, 1] and found.iterations < 2500
    again = descent(0.5).on(f=pd.Term.quadratic(np.eye(2), [-1, -2])).solve(np.array([1.0, 2.0]))
    assert (again.converged, again.iterations, again.residual) == (True, 1, 0)


def test_the_multiplier_of_a_badly_conditioned_constraint_is_found():
    draw = np.random.default_rng(0)
    left, right = (np.linalg.qr(draw.normal(size=(size, size)))[0] for size in (60, 100))
    A, solution = left @ np.diag(np.geomspace(1, 1e-4, 60)) @ right[:60], draw.normal(size=100)
    f = pd.Term.quadratic(np.eye(100), -solution - right[:60].T @ draw.normal(size=60))
    found = METHODS.multipliers(1e8).on(f=f, a=A, b=A @ solution).solve(tolerance=1e-6)
    assert found.converged and found.iterations < 100 and error(found.x, solution) < 1e-5


@pytest.mark.parametrize(
    "prox",
    [
        lambda v, t: soft(t, v),
        lambda v, t: v / (1 + t**2),
        lambda t, v: soft(1, v),
        lambda t, v: soft(1 / t, v),
    ],
)
@pytest.mark.parametrize("centre", [[3.0, -2.0], [7.0, 9.0]])
def test_a_prox_that_is_none_is_refused(prox, centre):
    run = METHODS.proximal_gradient(0.5).on(f=pd.Term(gradient=lambda x: x - centre), g=pd.Term(prox=prox))
    with pytest.raises(pd.InputError, match="the prox of `g` is not one.*the step and the vector"):
        run.solve(np.zeros(2))


def test_a_projection_and_an_argmin_that_are_none_are_refused():
    with pytest.raises(pd.InputError, match="the projection of `d` is not one"):
        alternating().on(c=pd.Term.bounds(0, 9), d=pd.Term(projection=lambda v: v / 2)).solve(np.ones(2))
    forgetful = pd.Term(argmin=lambda mu, v: v / 2)
    with pytest.raises(pd.InputError, match="the argmin of `f` is not one"):
        METHODS.multipliers(3).on(f=forgetful, a=np.eye(2), b=np.ones(2)).solve()


@pytest.mark.parametrize("wrong", [lambda A: A.T / 10, lambda A: -A.T, lambda A: A, lambda A: A.T + 1e-2 * np.eye(50, k=49)])
def test_a_transpose_that_is_not_the_adjoint_is_refused(wrong):
    A = np.eye(50) - np.eye(50, k=1)
    operator = scipy.sparse.linalg.LinearOperator(A.shape, matvec=A.__matmul__, rmatvec=wrong(A).__matmul__)
    for use in (pd.MatrixClass.of, lambda A: pdhg(0.5, 0.5).on(g=pd.Term.l1(1), h=pd.Term.l1(1), A=A).solve()):
        with pytest.raises(pd.InputError, match="not the adjoint"):
            use(operator)


def test_data_in_32_bit_floats_pass_the_checks():
    A = np.random.default_rng(0).normal(size=(30, 40)).astype(np.float32) / 12
    operator = pd.Operator(A.shape, lambda x: A @ x.astype(np.float32), lambda y: A.T @ y.astype(np.float32))
    g = pd.Term(prox=lambda t, v: ((v + t) / (1 + t)).astype(np.float32))
    assert pdhg(0.9, 0.9).on(g=g, h=pd.Term.l1(0.1), A=operator).solve(tolerance=1e-4).converged


@pytest.mark.parametrize(("weights", "words"), [([[0.5, 0.4], [0.4, 0.5]], "sum to 1"), ([[0.5, 0.5], [0.1, 0.9]], "symmetric")])
def test_weights_that_do_not_average_are_refused(weights, words):
    with pytest.raises(pd.InputError, match=words):
        METHODS.gradient_tracking(0.1).on(f=pd.Term.quadratic(np.eye(2), [1, 2]), w=np.array(weights)).solve()


def test_masked_data_are_refused():
    masked = np.ma.array([1.0, 9.0], mask=[False, True])
    run = descent(0.5).on(f=pd.Term(gradient=lambda x: x - masked))
    for use in (
        lambda: run.solve(np.zeros(2)),
        lambda: run.solve(masked),
        lambda: pd.Term.quadratic(np.eye(2), masked),
        lambda: pd.MatrixClass.of(np.ma.array([masked, masked])),
        lambda: pd.MatrixClass.of([masked, masked]),
    ):
        with pytest.raises(pd.InputError, match="masked"):
            use()
    assert pd.MatrixClass.of(np.ma.array(np.eye(2))).high == pytest.approx(1)


@pytest.mark.parametrize("name", ["gradient_tracking", "mixing_extra", "mixing_nids"])
@pytest.mark.parametrize(("agents", "step"), [(3, 0.02), (5, 0.08), (12, 0.05)])
def test_agents_on_a_ring_agree_on_the_mean(name, agents, step):
    ring = np.eye(agents) / 2 + (np.roll(np.eye(agents), 1, 0) + np.roll(np.eye(agents), -1, 0)) / 4
    centres = np.random.default_rng(agents).normal(size=agents)
    found = getattr(METHODS, name)(step).on(f=pd.Term.quadratic(np.eye(agents), -centres), w=ring).solve()
    assert found.converged and error(found.x, np.full(agents, centres.mean())) < 1e-7


@pd.primal_dual(start={"c": 0})
def corrected(x: pd.Primal, c: pd.Primal, f: pd.Function, W: pd.Mixing):
    local = x - 0.1 * (f.grad(x) - c)
    local = local - 0.1 * (f.grad(local) - c)
    return W @ local, c + (W @ local - local) / 0.2


def test_a_server_takes_the_mean():
    f = pd.Term.quadratic(np.diag([1.0, 2, 3]), [-6, 0, 0])
    found = corrected().on(f=f, W=np.full((3, 3), 1 / 3)).solve()
    assert found.converged and error(found.x, np.ones(3)) < 1e-7
