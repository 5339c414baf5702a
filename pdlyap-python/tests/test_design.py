import contextvars
import json
import math
import random
import threading
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest
from support import SMOOTH, descent, pdhg_at

import pdlyap as pd

DESCENT = descent(1).analysis(f=SMOOTH)
UNIT = descent(1).analysis(f=pd.FunctionClass(0, 1))
GAP = pd.Measure.gap("x")


def words_of(figure):
    return " ".join(ElementTree.fromstring(figure._repr_svg_()).itertext())


def test_tuning_finds_the_best_step_in_each_form():
    for ranges, analysis in [
        ({"alpha": (0, 1)}, DESCENT),
        ({"t": (1, 20)}, lambda t: descent(1 / t).analysis(f=SMOOTH)),
        ([(-1, 1)], lambda t: descent(math.sqrt(t)).analysis(f=SMOOTH)),
    ]:
        tuned = pd.tune(ranges, analysis)
        assert tuned.parameters["alpha"] == pytest.approx(2 / 11, rel=1e-3) and tuned.is_complete
        assert tuned.report.rate == pytest.approx(9 / 11, abs=1e-4) and tuned.report.answer == "tight"


def test_an_array_of_steps_is_tuned_entry_by_entry():
    @pd.primal_dual
    def schedule(x: pd.Primal, f: pd.Function, k: pd.Iteration, steps: list[float]):
        return x - steps[k] * f.grad(x)

    tuned = pd.tune_bound({"steps": (0, 3)}, GAP, schedule([1, 1]).analysis(f=pd.FunctionClass(0, 1)).after(2))
    # Das Gupta, Van Parys and Ryu have these two steps and this bound.
    assert tuned.parameters["steps"] == tuned.point == pytest.approx((1.4142, 1.8768), abs=5e-3)
    assert tuned.report.value == pytest.approx(0.065946, rel=1e-3)


def test_a_limit_and_the_interval_below_it():
    for limit in (pd.step_limit({"sigma": (0.1, 2)}, pdhg_at(1)), pd.step_limit((0.1, 2), pdhg_at)):
        assert 1.333 <= limit.proved < 4 / 3 < limit.refuted <= 1.334
        assert (limit.proved_report.converges, limit.refuted_report.converges) == (True, False)
        assert repr(limit.interval()).endswith(f".for_all('sigma', 0.1, {limit.proved})")
    assert pd.step_limit({"alpha": (0.5, 3)}, UNIT).interval().certify().converges
    with pytest.raises(pd.InputError, match="one parameter"):
        pd.step_limit((0.1, 2), lambda t: descent(t / 2).analysis(f=SMOOTH)).interval()
    nothing = pd.step_limit({"alpha": (3, 4)}, UNIT)
    assert nothing.proved is None and nothing.refuted == 3


def test_a_sweep_is_a_table_for_pandas():
    def analysis(L, alpha):
        return descent(alpha).analysis(f=pd.FunctionClass(1, L))

    sweep = pd.sweep({"alpha": np.linspace(0.05, 0.45, 5), "L": [0.5, 2, 5]}, analysis)
    table = pandas.DataFrame(sweep)
    assert list(table) == ["alpha", "L", "rate", "lower_bound", "attained", "converges", "answer", "lifting", "error"]
    valid = table[table.L > 1]
    expected = np.maximum(abs(1 - valid.alpha), abs(1 - valid.alpha * valid.L))
    assert np.allclose(valid.rate, expected.where(expected < 1), atol=1e-5, equal_nan=True)
    assert list(valid.converges) == list(expected < 1)
    assert all("exceeds" in error for error in table[table.L < 1].error)
    assert len(json.loads(sweep.to_json())["points"]) == len(sweep.to_csv().splitlines()) - 1 == 15
    assert "tabular" in sweep.to_latex() and "<table" in sweep._repr_html_()
    assert "tuned" in words_of(sweep.plot("Rates", marks={"tuned": (0.25, 2)}))


def test_figures_show_what_is_added_to_them():
    sweep = pd.sweep(pd.Axis.logarithmic("alpha", 0.01, 0.3, 9), DESCENT)
    assert sweep[4]["alpha"] == pytest.approx(math.sqrt(0.003))
    figure = sweep.plot("Descent", bounds={"published": [(0.01, 0.99), (0.1, 0.9)]}, iterations_per_digit=True)
    assert all(word in words_of(figure) for word in ("Descent", "published", "diverges"))

    analysis = pd.catalogue.momentum(0.1, 0, 0).analysis(f=SMOOTH)
    proof = analysis.for_all("alpha", 0.05, 0.1).for_all("beta", 0, 0.1).certify().certificate
    grid = [pd.Axis.linear("alpha", 0.02, 0.2, 3), pd.Axis.linear("beta", 0, 0.2, 3)]
    assert "proved" in words_of(pd.sweep(grid, analysis).plot(proved=proof))
    with pytest.raises(pd.InputError):
        pd.sweep(grid, pd.catalogue.momentum(0.1, 0, 0.5).analysis(f=SMOOTH)).plot(proved=proof)


def test_a_curve_of_bounds():
    curve = pd.curve(np.arange(1, 6), GAP, UNIT)
    assert [point["bound"] for point in curve] == pytest.approx([1 / (4 * n + 2) for n in range(1, 6)], rel=1e-4)
    other = pd.curve([1, 5], GAP, lambda n: descent(1 / n).analysis(f=pd.FunctionClass(0, 1)).after(n))
    assert "descent(alpha=1)" in words_of(curve.plot(others=[other])) and curve.to_csv().startswith("steps,bound")


@pytest.mark.parametrize("kind", [KeyError, ValueError])
def test_an_exception_of_the_users_function_reaches_the_user(kind):
    def broken(*_):
        raise kind("mine")

    for search in (
        lambda: pd.tune([(0, 1)], broken),
        lambda: pd.tune_bound([(0, 1)], GAP, broken),
        lambda: pd.step_limit((0, 1), broken),
        lambda: pd.sweep(pd.Axis("t", [1, 2]), broken),
        lambda: pd.curve([1, 2], GAP, broken),
    ):
        with pytest.raises(kind, match="mine"):
            search()


def test_a_function_sees_the_callers_thread_and_context_and_its_integers():
    scale, seen = contextvars.ContextVar("scale", default=1), set()
    scale.set(2)

    def analysis(rate, rate_):
        seen.add((threading.current_thread(), type(rate), type(rate_)))
        return descent(rate * rate_ / scale.get()).analysis(f=SMOOTH)

    sweep = pd.sweep({"rate": range(1, 3), "rate_": [0.125]}, analysis)
    assert seen == {(threading.current_thread(), int, float)}
    assert [(point["rate__"], point["rate_"], round(point["rate"], 4)) for point in sweep] == [
        (1, 0.125, 0.9375),
        (2, 0.125, 0.875),
    ]


def test_tuned_parameters_are_those_of_the_report_even_if_the_function_is_random():
    draw = random.Random(0)
    tuned = pd.tune([(0, 1)], lambda t: descent(t * draw.uniform(0.5, 1.5)).analysis(f=SMOOTH))
    assert tuned.report.certificate.is_about(descent(**tuned.parameters).analysis(f=SMOOTH))


def test_a_tuning_is_true_only_with_a_rate_and_a_limit_tells_of_an_exception():
    assert pd.tune({"alpha": (0.1, 1)}, DESCENT) and not pd.tune({"alpha": (0.1, 1)}, UNIT)
    limit = pd.step_limit((0, 2), lambda t: descent(math.asin(t) / 10).analysis(f=SMOOTH))
    assert limit.proved == pytest.approx(1, rel=1e-3) and "ValueError" in str(limit)
