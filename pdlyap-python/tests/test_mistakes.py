"""A mistake is a typed exception at the user's line, in Python's words."""

import itertools
import math
import re
import runpy
import traceback
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from support import CONVEX, SMOOTH, descent, pdhg, pdhg_at

import pdlyap as pd
from pdlyap import _native
from pdlyap._work import wait

RUST = re.compile(r"f64|\.t\(\)|::|#\[|<\w+>|\blet\b|macro|closure|Rust|\bpow[if]\b|\bA \*")
ARGUMENTS = "x: pd.Primal, y: pd.Dual, f: pd.Function, h: pd.Function[pd.Dual], A: pd.Matrix, t: float, k: pd.Iteration"
ARGUMENTS += ", b: pd.Rhs, steps: tuple[float, float]"


def mistake(source):
    scope = {"pd": pd, "np": np, "math": math, "sparse": scipy.sparse, "descent": descent, "counter": itertools.count()}
    with pytest.raises(pd.EquationError) as caught:
        exec(compile(source, "mine.py", "exec"), scope)  # noqa: S102
    assert not RUST.search(caught.value.reason), caught.value.reason
    assert caught.value.filename == "mine.py" and f"line {caught.value.lineno}" in str(caught.value)
    return caught.value


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("v = x + y", "`A @ ..` or `A.T @ ..`"),
        ("v = A.T @ x", "takes dual vectors"),
        ("v = f.prox(t, y)", "`f: pd.Function[pd.Dual]`"),
        ("v = f.prox(x, t)", "the step comes first"),
        ("v = f.prox(-1, x)", "must be positive"),
        ("v = f.gradient(x)", "it offers `argmin`, `conj`, `grad`"),
        ("v = x - t * f(x)", "`f.grad(..)` or `f.prox(..)`"),
        ("v = A(x)", "`A @ v`"),
        ("v = (t ^ 2) * x", "`**`"),
        ("v = pd.where(~(t < 1), 3, 1) * x", "opposite comparison"),
        ("v = np.add(t < 1, t < 2) * x", "`&` and `|`"),
        ("r = b; r -= A @ x; v = A.T @ r", "change the data"),
        ("B = A.T; B *= t; v = B @ y", "change the data"),
        ("v = sum(2 * steps[1:]) * x", "for a list"),
        ("v = A * x", "`A @ v`"),
        ("v = (A + A) @ x", "cannot be added"),
        ("v = f.argmin(2 * A, t, y)", "argument itself"),
        ("v = x * x", "not linear"),
        ("v = (x @ x) * x", "inner product"),
        ("v = x / np.linalg.norm(x)", "`norm` of a vector"),
        ("v = np.maximum(x, 0)", "not linear"),
        ("v = x[0]", "no entries"),
        ("v = x + 1", "`pd.Rhs`"),
        ("v = np.eye(2) @ x", "array of data"),
        ("v = sparse.eye(2).tocsr() @ x", "`pd.Matrix`"),
        ("v = x if t > 1 else -x", "`pd.where(condition, a, b)`"),
        ("v = x if t else -x", "this branch"),
        ("v = x if x == x else -x", "not linear"),
        ("v = min(t, 1) * x", "`np.minimum(a, b)`"),
        ("v = {1: x}[t]", "unhashable"),
        ("v = [x, x][k]", "index"),
        ("v = math.sqrt(t) * x", "`np.sqrt(t)`"),
        ("v = round(t) * x", "`round`"),
        ("v = pd.where(t > 1, x, -x)", "only choose a number"),
        ("v = x / (t - t)", "always zero"),
        ("v = 1 / 0 * x", "ZeroDivisionError"),
        ("v = math.inf * x", "not a finite number"),
        ("v = 1j * x", "`complex`"),
        ("v = x + pd.Dual[1].zero()", "no `pd.Matrix[1]`"),
        ("old = x; x -= f.grad(x); v = x + old", "changed in place"),
        ("v = descent(t)", "`descent.step(...)`"),
        ("while True: v = x = x + x", "20000 operations"),
    ],
)
def test_a_mistake_in_the_body(line, words):
    error = mistake(f"@pd.primal_dual\ndef m({ARGUMENTS}):\n    é = 2 * x\n    {line}\n    return é + v, y\n")
    assert words in error.reason and error.lineno == 4
    lines = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    assert [line for line in lines if line[0] == "mine.py"][-1] == ("mine.py", 4)


def test_a_mistake_is_placed_in_its_helper_and_on_its_line_of_a_statement():
    helper = "def step(v, w):\n    return (\n        2 * v\n    ), v + w\n"
    assert mistake(f"{helper}@pd.primal_dual\ndef m({ARGUMENTS}):\n    return step(x, y)").lineno == 4


def test_a_branch_is_refused_even_if_the_error_is_caught():
    body = "    try:\n        s = 1 if t > 1 else 2\n    except Exception:\n        s = 3\n    return s * x, y"
    assert mistake(f"@pd.primal_dual\ndef m({ARGUMENTS}):\n{body}").lineno == 4


@pytest.mark.parametrize(
    ("result", "words"), [("x", "1 value"), ("None", "nothing"), ("y, x", "`x`, then `y`"), ("x, t", "must be a vector")]
)
def test_a_mistake_in_the_result(result, words):
    error = mistake(f"@pd.primal_dual\ndef m({ARGUMENTS}):\n    pass\n    return {result}")
    assert words in error.reason and error.lineno == 4


def test_two_states_cannot_share_an_array_that_the_next_step_changes():
    head = "@pd.primal_dual\ndef m(x: pd.Primal, z: pd.Primal, f: pd.Function):\n    x -= f.grad(z)\n"
    assert "`.copy()`" in mistake(f"{head}    return x, x").reason
    exec(f"{head}    return x, x.copy()", {"pd": pd})  # noqa: S102


def test_a_constant_that_python_has_rounded_is_named_with_its_remedy():
    def nesterov(beta):
        def step(x: pd.Primal, old: pd.Primal, f: pd.Function):
            y = (1 + beta) * x - beta * old
            return y - 0.1 * f.grad(y), x

        return pd.primal_dual(step)().analysis(f=SMOOTH).certify()

    beta = (5**0.5 - 1) / (5**0.5 + 1)
    with pytest.raises(pd.FixedPointError, match=r"rounded.*`Fraction\(c\)`"):
        nesterov(beta)
    assert nesterov(Fraction(beta)).converges


def test_a_function_with_a_memory_is_refused():
    assert "two different things" in mistake(f"@pd.primal_dual\ndef m({ARGUMENTS}): return next(counter) * x, y").reason
    kept = f"kept = []\n@pd.primal_dual\ndef m({ARGUMENTS}):\n    kept.append(x)\n    return x + kept[0], y"
    assert "must be a state" in mistake(kept).reason


@pytest.mark.parametrize(
    ("options", "arguments", "words"),
    [
        ("", ", g", "no annotation"),
        ("", ", n: int", "`pd.Iteration`"),
        ("", ", v: np.ndarray", "cannot take"),
        ("", ", v: 'Nothing'", "cannot be read"),
        ("", ", *rest: float", "no fixed length"),
        ("", ", b: pd.Rhs", "`a: pd.Matrix`"),
        ("", ", A: pd.Matrix, B: pd.Matrix", "`B: pd.Matrix[1]`"),
        ("(start={'z': 0})", "", "no state"),
        ("(start={'x': 1})", "", "lambda x: x"),
        ("(start={'x': lambda q: q})", "", "no argument of the method"),
        ("(minimize=lambda x, f: f(x))", ", g: pd.Function", "not in the objective"),
        ("(minimize='f(x)')", "", "must be a function"),
        ("(minimize=lambda X, f: f(X))", "", "lower case"),
        ("(minimize=lambda x, f: f(x), subject_to=lambda x: x <= 0)", "", "an inequality is a term"),
        ("(subject_to=lambda x: x == 0)", "", "`minimize=lambda f, x: f(x)`"),
    ],
)
def test_a_mistake_in_the_signature_or_the_options(options, arguments, words):
    error = mistake(f"\n@pd.primal_dual{options}\ndef m(x: pd.Primal, f: pd.Function{arguments}):\n    return x")
    assert words in error.reason and error.lineno == 2


DESCENT = descent(0.1).analysis(f=SMOOTH)
GAP = pd.Measure.gap("x")


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: descent(), pd.ArgumentError, "needs a value for `alpha`"),
        (lambda: descent(beta=1), pd.ArgumentError, "no `beta`"),
        (lambda: descent(1, alpha=1), pd.ArgumentError, "each once"),
        (lambda: descent(np.ones(2), None, 1), pd.ArgumentError, "`.on(...)`"),
        (lambda: descent("0.1"), pd.ArgumentError, "real number"),
        (lambda: descent(True), pd.ArgumentError, "real number"),
        (lambda: descent(math.nan).analysis(f=SMOOTH).certify(), pd.InputError, "`alpha` = NaN"),
        (lambda: descent(1).analysis(), pd.ArgumentError, "`f=pd.FunctionClass(m, L)`"),
        (lambda: descent(1).analysis(f=(1, 10)), pd.ArgumentError, "`pd.FunctionClass`"),
        (lambda: descent(1).analysis(f=pd.MonotoneClass(0)), pd.ArgumentError, "`pd.FunctionClass`"),
        (lambda: descent(1).analysis(f=CONVEX).certify(), pd.InputError, "smooth"),
        (lambda: pdhg_at(-1).certify(), pd.InputError, "sigma * A @ (2.0 * x_next - x)"),
        (lambda: pd.FunctionClass(3, 2), pd.InputError, "exceeds"),
        (lambda: pd.MatrixClass(0, 1), pd.InputError, "pd.MatrixClass.bounded"),
        (lambda: DESCENT.lifting(0).certify(), pd.InputError, "no window"),
        (lambda: DESCENT.lifting(-1), pd.InputError, "negative"),
        (lambda: DESCENT.formulation("new"), pd.InputError, "cdc2023"),
        (lambda: DESCENT.certify(progress="yes"), pd.ArgumentError, "`progress`"),
        (lambda: DESCENT.after(2.5), pd.ArgumentError, "integer"),
        (lambda: DESCENT.after(10**6).bound(GAP), pd.InputError, "limit"),
        (lambda: DESCENT.after(2).bound("gap"), pd.ArgumentError, "pd.Measure.gap"),
        (lambda: DESCENT.after(2).bound(pd.Measure.gap("z")), pd.InputError, "`z`"),
        (lambda: DESCENT.for_all("beta", 0, 1).certify(), pd.InputError, "`beta`"),
        (lambda: DESCENT.for_all("alpha", 1, 0).certify(), pd.InputError, "range"),
        (
            lambda: pd.tune({"alpha": (0.1, 1)}, pd.catalogue.fista(1).analysis(f=SMOOTH, g=CONVEX)),
            pd.InputError,
            "coefficients that change",
        ),
        (lambda: pd.tune({"beta": (0, 1)}, DESCENT), pd.ArgumentError, "no parameter `beta`"),
        (lambda: pd.tune({"alpha": 1}, DESCENT), pd.ArgumentError, "a pair"),
        (lambda: pd.tune([(0, 1)], DESCENT), pd.ArgumentError, "which parameters"),
        (lambda: pd.tune([(0, 1)] * 9, lambda *_: DESCENT), pd.InputError, "at most 8"),
        (lambda: pd.tune([(0, 1)], descent), pd.ArgumentError, "`pd.Analysis`"),
        (lambda: pd.sweep({}, DESCENT), pd.InputError, "from 1 to 4"),
        (lambda: pd.sweep({"alpha": []}, DESCENT), pd.InputError, "alpha"),
        (lambda: pd.curve([], GAP, DESCENT), pd.InputError, "steps"),
        (lambda: pd.curve([2], GAP, lambda n: DESCENT.after(3)), pd.ArgumentError, "its own `n`"),
        (lambda: pd.sweep({"alpha": (0, 1)}, DESCENT), pd.ArgumentError, "np.linspace"),
        (lambda: pd.tune({"alpha": (0, 1)}, DESCENT.after(2)), pd.ArgumentError, "`pd.tune_bound`"),
        (lambda: descent.analysis(f=SMOOTH), AttributeError, "`method(parameters...).analysis`"),
        (lambda: descent(1).certify(), AttributeError, "`.analysis(...).certify`"),
        (lambda: DESCENT.after(2).certify(), AttributeError, "`.bound(measure)`"),
        (lambda: DESCENT.certify().save("p.json"), AttributeError, "`.proof.save`"),
        (lambda: DESCENT.certify().proof.save("p.tex"), pd.InputError, "would hold a proof in JSON; end its name in `.json`"),
        (lambda: DESCENT.certify().witness.plot().save("p.png"), pd.InputError, "SVG"),
        (lambda: DESCENT.certify().witness.plot(3, 5), pd.ArgumentError, "the title"),
        (lambda: pd.Term(gradient=np.ones(3)), pd.ArgumentError, "`gradient` must be a function"),
        (lambda: pd.MixingClass.of(scipy.sparse.identity(200_000)), pd.InputError, "needs a dense copy"),
        (lambda: pd.Term.quadratic(scipy.sparse.csr_array([[1, 2], [2, 1]])), pd.InputError, "not convex"),
        (lambda: pd.Term.quadratic(scipy.sparse.csr_array([[1, 0], [1, 1]])), pd.InputError, "not symmetric"),
        (lambda: pd.FunctionClass.of_quadratic(np.diag(np.float32([1, -1e-4]))), pd.InputError, "convex"),
        (lambda: pd.Operator((10**12, 1), abs, abs), pd.InputError, "limit"),
        (lambda: pd.Certificate(), pd.ArgumentError, "only if it is checked"),
        (lambda: pd.primal_dual(3), pd.ArgumentError, "`def`"),
    ],
)
def test_bad_input_names_its_cause(call, kind, words):
    with pytest.raises(kind) as caught:
        call()
    assert words in str(caught.value) and not RUST.search(str(caught.value))


def test_the_problem_that_an_error_suggests_can_be_pasted():
    def step(x: pd.Primal, y: pd.Dual, f: pd.Function, g: pd.Function[pd.Dual], A: pd.Matrix):
        return x - 0.1 * (f.grad(x) + A.T @ y), y + 0.1 * (A @ x - g.grad(y))

    classes = {"f": SMOOTH, "g": SMOOTH, "A": pd.MatrixClass.bounded(1)}
    with pytest.raises(pd.FixedPointError) as caught:
        pd.primal_dual(step)().analysis(**classes).certify()
    decorator = eval(re.search(r"`@(pd\.primal_dual\(.*\))`", str(caught.value))[1])
    assert decorator(step)().analysis(**classes).certify().converges


def test_the_start_that_a_report_advises_can_be_pasted():
    def step(x: pd.Primal, s: pd.Primal, f: pd.Function, W: pd.Mixing):
        x_next = W @ x - 0.01 * s
        return x_next, W @ s + f.grad(x_next) - f.grad(x)

    classes = {"f": SMOOTH, "W": pd.MixingClass(0, 0.5)}
    try:
        text = str(pd.primal_dual(step)().analysis(**classes).certify())
    except pd.FixedPointError as error:
        text = str(error)
    decorator = eval(f"pd.primal_dual({re.search('`(start=[^`]*)`', text)[1]})")
    assert decorator(step)().analysis(**classes).certify().rate < 1


def test_code_in_a_label_is_python_and_has_the_users_own_names():
    @pd.primal_dual
    def m(x: pd.Primal, y: pd.Dual, Noise: pd.Function, A: pd.Matrix, lambda_: float, t: float):
        slope = Noise.grad(x + 0 * t * A.T @ pd.Dual.zero())
        return x - np.maximum(np.sqrt(1 + t**2), 2) * lambda_ * (slope + A.T @ y), y + t * A @ x

    @pd.primal_dual
    def steps(x: pd.Primal, f: pd.Function, A: pd.Matrix, h: pd.Function[pd.Dual], t: float):
        return f.prox(np.sqrt(1 + t**2), x - t * A.T @ h.grad(A @ x))

    assert steps(1).lfr().channels == [
        "A @ x",
        "h.grad(A @ x)",
        "A.T @ h.grad(A @ x)",
        "f.prox(np.sqrt(1.0 + t**2), x - t * A.T @ h.grad(A @ x))",
    ]
    analysis = m(lambda_=0.0625, t=0.25).analysis(Noise=SMOOTH, A=pd.MatrixClass(1, 2))
    report = analysis.certify()
    saved = report.proof.to_json()
    assert "m(lambda_=0.0625, t=0.25)" in str(report) and "m(lambda_=0.0625, t=0.25)" in saved
    assert "A.T @ y" in saved and not RUST.search(saved.replace("::", ""))
    text = f"{pd.Proof.from_json(saved):#}"
    assert "Noise.grad(in[" in text and "pd.Noise" not in text and "A.T @ in[" in text
    assert "m(lambda_ in [0.03125, 0.0625], t=0.25)" in str(analysis.for_all("lambda", 0.03125, 0.0625).certify())


def test_a_panic_is_an_ordinary_exception_and_prints_nothing(capfd):
    # The package never passes a wrong number of parameters, on which the library panics.
    native = pdhg(1, 1)._definition.native
    with pytest.raises(pd.InternalError, match="defect in pdlyap"):
        wait(native.lfr([]))
    with pytest.raises(pd.InternalError, match="defect in pdlyap"):
        wait(_native.Run(native, [], [], [], [], None).check())
    assert capfd.readouterr() == ("", "")


def test_a_mistake_is_quoted_from_the_file_as_it_is_now(tmp_path):
    path = tmp_path / "edited.py"
    for body in ["x * f.grad(x)", "f.prox(x, 1)"]:
        path.write_text(f"import pdlyap as pd\n@pd.primal_dual\ndef step(x: pd.Primal, f: pd.Function):\n    return {body}\n")
        with pytest.raises(pd.EquationError, match=re.escape(f"return {body}")):
            runpy.run_path(str(path))["step"]().analysis(f=SMOOTH)
