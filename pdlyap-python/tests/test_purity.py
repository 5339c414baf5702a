"""What is proved is what the function computes: it is read as NumPy runs it, or refused at its line."""

import itertools
import re
from decimal import Decimal
from fractions import Fraction

import idioms
import numpy as np
import pytest
from support import CONVEX, SMOOTH, command

import pdlyap as pd

HEAD = "def step(x: pd.Primal, old: pd.Primal, f: pd.Function, t: float, k: pd.Iteration, steps: list[float]):"
PRELUDE = compile(idioms.PRELUDE, "mine.py", "exec")


def function_of(body):
    scope = {"__name__": "mine"}
    exec(PRELUDE, scope)  # noqa: S102
    lines = [HEAD, *(f" {line}" for line in body.split("; ")), " return v - f.grad(x) / 8, x"]
    exec(compile("\n".join(lines), "mine.py", "exec"), scope)  # noqa: S102
    return scope["step"]


class Huber:
    """Its gradient clips, so it is not linear."""

    def __init__(self, is_conjugate=False):
        self.is_conjugate = is_conjugate

    def conj(self):
        return Huber(not self.is_conjugate)

    def grad(self, v):
        return np.clip(v + np.zeros(3), -1, 1)

    def prox(self, step, v):
        return np.clip(v / (1 + step), -1, 1) if self.is_conjugate else v - step * np.clip(v / (1 + step), -1, 1)


@pytest.mark.parametrize("body", idioms.ORDINARY)
def test_ordinary_python_is_read_as_numpy_runs_it(body):
    f, x, old = Huber(), np.array([3.0, -0.5, 0.25]), np.array([-1.0, 2.0, 0.5])
    run = pd.primal_dual(function_of(body))(t=0.3, steps=[0.125, 0.7]).on(f=pd.Term(gradient=f.grad, prox=f.prox))
    # NumPy itself takes neither of these as the factor of an array of floats.
    plain = function_of(re.sub(r"(Decimal|Fraction)\([^()]*\)", r"float(\g<0>)", body))
    for k, state in enumerate(itertools.islice(run.states([x, old]), 5)):
        assert np.allclose([state["x"], state["old"]], [x, old], rtol=1e-12, atol=1e-12)
        x, old = (np.array(part, dtype=float) for part in plain(x, old, f, 0.3, k, [0.125, 0.7]))


@pytest.mark.parametrize("body", idioms.REFUSED)
def test_what_may_differ_on_numbers_or_between_calls_is_refused_at_a_line(body):
    with pytest.raises(pd.EquationError) as caught:
        pd.primal_dual(function_of(body))(t=0.3, steps=[0.125, 0.7])
    assert caught.value.filename == "mine.py" and caught.value.lineno > 1
    assert "Noise" not in caught.value.reason and "NameError" not in caught.value.reason


@pytest.mark.parametrize(
    ("body", "words", "line"),
    [
        ("s = t; s = s * np.random.rand(); v = s * x", "`np.random.rand` draws random numbers", 3),
        ("s = t; s = s * next(COUNTER); v = s * x", "`COUNTER` is an iterator", 3),
        ("s = t; LOG.append(1); v = s * x", "`LOG` is changed by a call", 3),
        ("s = t; s = s if np.isscalar(s) else 1; v = s * x", "`np.isscalar` asks about a value's type", 3),
        ("s = t; s = s if isinstance(s, float) else 1; v = s * x", "tests the type of a parameter", 3),
        ("s = t; s = s * SERIES[0]; v = s * x", "`SERIES` is not known to give the same result", 3),
        ("s = t; s = np.power(2, -k) * steps[k % 2]; v = s * x", "at step 1, this raises ValueError", 3),
        ("s = (1 + 1e-17 * t - 1) * 1e17; g = f.grad(s * x); v = x - g", "makes this call with another argument", 3),
    ],
)
def test_a_refusal_names_its_cause_and_its_line(body, words, line):
    with pytest.raises(pd.EquationError, match=re.escape(words)) as caught:
        pd.primal_dual(function_of(body))(t=0.3, steps=[0.125, 0.7])
    assert caught.value.lineno == line


def test_a_start_and_a_stated_problem_must_be_pure_too():
    def step(x: pd.Primal, old: pd.Primal, f: pd.Function):
        return x - f.grad(old), x

    with pytest.raises(pd.EquationError, match="random"):
        pd.primal_dual(start={"old": lambda x: np.random.rand() * x})(step)
    with pytest.raises(pd.EquationError, match="random"):
        pd.primal_dual(minimize=lambda x, f: f(np.random.rand() * x))(step)


def test_a_start_cannot_share_an_array_that_a_step_changes():
    def step(x: pd.Primal, old: pd.Primal, f: pd.Function):
        x -= 0.25 * f.grad(old)
        return x, old

    with pytest.raises(pd.EquationError, match=r"`x\.copy\(\)`"):
        pd.primal_dual(start={"old": lambda x: x})(step)
    assert pd.primal_dual(start={"old": lambda x: x.copy()})(step)().lfr().b[0, 0] == -0.25

    def later(a: pd.Primal, b: pd.Primal, c: pd.Primal, f: pd.Function):
        c -= f.grad(a)
        return c, a, b

    with pytest.raises(pd.EquationError, match="very array"):
        pd.primal_dual(start={"b": lambda a: a})(later)

    def apart(x: pd.Primal, old: pd.Primal, u: pd.Primal, f: pd.Function):
        u += x - old
        return x - f.grad(u), x, u

    assert pd.primal_dual(start={"old": lambda x: x})(apart)().lfr().a[2].tolist() == [1, -1, 1]


def cancelling(x: pd.Primal, f: pd.Function, t: float):
    """In exact arithmetic the step is 1/10. Floats lose that for a small t."""
    return x - ((1 + t) - 1) / t / 10 * f.grad(x)


def test_every_value_that_is_analysed_is_replayed():
    analysis = pd.primal_dual(cancelling)(t=1).analysis(f=SMOOTH)
    with pytest.raises(pd.EquationError, match="t=1e-17"):
        analysis.for_all("t", 1e-17, 1).certify()
    good, bad = pd.sweep({"t": [1, 1e-17]}, analysis)
    assert good["rate"] == pytest.approx(0.9, abs=1e-5) and bad["rate"] is None and "rounding" in bad["error"]

    @pd.primal_dual
    def fading(x: pd.Primal, f: pd.Function, k: pd.Iteration):
        return cancelling(x, f, 0.5**k / 3)

    later, distance = fading().analysis(f=SMOOTH), pd.Measure.distance("x")
    assert later.after(5).bound(distance).value == pytest.approx(0.9**10, rel=1e-4)
    with pytest.raises(pd.EquationError, match=r"at step 3\d"):
        later.after(60).bound(distance)


def test_the_command_replays_too(tmp_path):
    source = "import pdlyap as pd\n@pd.primal_dual\ndef m(x: pd.Primal, f: pd.Function, t: float):\n"
    (tmp_path / "m.py").write_text(f"{source}    return x - ((1 + t) - 1) / t / 10 * f.grad(x)\n")
    assert "0.9" in command("analyse m.py --set t=1 --class f=1,10", cwd=tmp_path)[0]
    for line in (
        "analyse m.py --set t=1e-17",
        "prove m.py --range t=1e-17..1",
        "bound m.py --set t=1e-17 --steps 2 --measure gap:x",
    ):
        assert "line 4" in command(f"{line} --class f=1,10", cwd=tmp_path, code=2)[1]


@pytest.mark.parametrize("weight", [0.9, Fraction(9, 10), Decimal("0.9")])
@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_a_replay_accepts_every_oracle_in_any_units(weight, scale):
    @pd.primal_dual(start={"s": lambda x, f: f.grad(x), "z": 0})
    def method(
        x: pd.Primal, s: pd.Primal, y: pd.Dual, z: pd.Dual[1], f: pd.Function, p: pd.Monotone, c: pd.ConvexSet[pd.Dual],
        e: pd.Noise, A: pd.Matrix, B: pd.Matrix[1], b: pd.Rhs[1], t: float,
    ):  # fmt: skip
        u = f.argmin(A, t, y) + f.argmin(B, 1 / t, z - b) + f.proximal_argmin(A, t, y, 1 / t, x) + f.conj().grad(s)
        v = p.apply(u) + p.resolvent(t, x) + p.inverse().resolvent(t, (u - x) / t) + e.relative_to(s) + e.relative_to(s)
        return weight * x + 0.1 * x - t * v, (x - u) / (3 * t), c.project(y + t * A @ u), z + B @ (B.T @ z - x) / t

    assert method(scale).lfr().a[0, 0] == 1


def test_each_limit_in_a_report_is_python_that_tends_to_the_solution():
    @pd.primal_dual
    def shifted(x: pd.Primal, y: pd.Dual, g: pd.Function, h: pd.Function[pd.Dual], A: pd.Matrix, lambda_: float):
        """Chambolle and Pock's method, in the states x + Aᵀy and 2y."""
        u = g.prox(lambda_, x - A.T @ y / 2 - lambda_ * A.T @ y / 2)
        v = h.conj().prox(0.5, y / 2 + 0.5 * A @ (2 * u - x + A.T @ y / 2))
        return u + A.T @ v, 2 * v

    report = shifted(0.75).analysis(g=CONVEX, h=CONVEX, A=pd.MatrixClass.bounded(1)).certify()
    A, f = np.array([[0.5, 0, 0.5], [0, 0.5, 0], [0.25, 0, 0]]), Huber()
    scope = {"x": np.ones(3), "y": np.ones(3), "g": f, "h": f, "A": A, "lambda_": 0.75}
    for _ in range(500):
        scope["x"], scope["y"] = shifted.step(**scope)
    assert report.converges and np.allclose(eval(report.solution, scope), 0)
