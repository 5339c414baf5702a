import pickle

import pytest
from support import CONVEX

import pdlyap as pd

UNIT = pd.FunctionClass(0, 1)
GAP, SLOPE = pd.Measure.gap("x"), pd.Measure.named("slope")


@pd.primal_dual(measures={"slope": lambda x, f: f.grad(x).dot(f.grad(x)), "energy": lambda x, f, k: k * f(x) + x @ x / 2})
def descent(x: pd.Primal, f: pd.Function, t: float):
    return x - t * f.grad(x)


@pd.primal_dual(start={"old": lambda x: x})
def inertial(x: pd.Primal, old: pd.Primal, f: pd.Function, g: pd.Function, k: pd.Iteration, t: float):
    y = x + k / (k + 3) * (x - old)
    return g.prox(t, y - t * f.grad(y)), x


def test_a_measure_of_ones_own_is_bounded_and_attained():
    analysis = descent(t=1).analysis(f=UNIT)
    report = analysis.after(5).relative_to(GAP).bound(SLOPE.least())
    assert report.attained <= 2 / 11 <= report.value and report.is_tight
    assert pickle.loads(pickle.dumps(report.proof)).is_about(analysis)
    assert str(pickle.loads(pickle.dumps(SLOPE.least()))) == "least(slope)"
    energy = pd.Measure.named("energy")
    assert analysis.after(4).relative_to(energy).bound(energy).value == pytest.approx(1, rel=1e-5)
    always = analysis.always().bound(SLOPE)
    assert (always.power, always.shift) == (2, 1) and 0.999 < always.attained <= 1 <= always.constant < 1.001


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (lambda x, w: x.dot(w), "`w`"),
        (lambda x: x.dot(x) * x.dot(x), "quadratic"),
        (lambda x: x, "dot"),
        (lambda x, f: f(x) + 1, "quadratic"),
    ],
)
def test_a_faulty_measure_is_refused(formula, words):
    with pytest.raises(pd.Error, match=words):

        @pd.primal_dual(measures={"size": formula})
        def method(x: pd.Primal, f: pd.Function):
            return x - f.grad(x)


def test_coefficients_that_change_get_a_verdict():
    report = inertial(t=1.6).analysis(f=UNIT, g=CONVEX).certify()
    assert (report.converges, report.answer, report.growth) == (False, "diverges", None)
    assert report.proof.rate == pytest.approx(0.6 + 0.96**0.5, rel=1e-5) and len(report.witness.trajectory(5).states["x"]) == 6
    limit = pd.step_limit({"t": (0.5, 2)}, inertial(t=1).analysis(f=UNIT, g=CONVEX))
    assert limit.proved is None and 4 / 3 < limit.refuted < 1.3336
    report = pd.catalogue.fista(alpha=1.6).analysis(f=UNIT, g=CONVEX).certify()
    assert report.converges is None and report.growth[1] > 1e30 and "after 100 steps" in str(report)
