"""Searches for parameters: the best ones, and the largest that is safe."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from . import _native
from ._analysis import After, Analysis, ForAll
from ._errors import ArgumentError, InputError
from ._hints import Guiding
from ._measure import Measure, measure_of
from ._numbers import Number
from ._progress import Observer
from ._reports import BoundReport, Report, Worded, bound_report
from ._space import Space, analysis_of, ranged
from ._work import search

R = TypeVar("R", Report, BoundReport)
Range = tuple[Number, Number]
Ranges = Mapping[str, Range] | Sequence[Range]


@dataclass(frozen=True, eq=False, repr=False)
class Tuned(Worded, Guiding, Generic[R]):
    """The best parameters that a tuning found, with their report."""

    point: tuple[float, ...]
    """The best value in each range, in their order."""
    parameters: dict[str, float | tuple[float, ...]]
    """Every parameter of the method there, so that `method(**tuned.parameters)` is the tuned method."""
    report: R
    """The report there. If it has no rate or no bound, none was found in the ranges."""

    _hints: ClassVar = {"rate converges value certificate proof": ".report.{name}"}

    def _tone(self) -> bool | None:
        found = self.report.rate if isinstance(self.report, Report) else self.report.value
        return None if found is None else True


def _tuned(found: Mapping[str, Any], space: Space[Any], report: Callable[[Analysis], R]) -> Tuned[R]:
    best = analysis_of(space.at(found["point"]))
    parameters = best._definition.named(best._values)
    return Tuned(found["is_complete"], found["document"], tuple(found["point"]), parameters, report(best))


def tune(ranges: Ranges, analysis: Analysis | Callable[..., Analysis], *, progress: Observer = None) -> Tuned[Report]:
    """Minimises the certified rate over up to eight parameters.

    >>> pd.tune({"tau": (0, 1), "sigma": (0, 2)}, papc(tau=1, sigma=1).analysis(f=f, a=a))
    >>> pd.tune({"t": (0, 1)}, lambda t: papc(tau=t, sigma=1 / t).analysis(f=f, a=a))

    It needs no starting point, and gives the same result on every run. The search is a heuristic: the rate that it
    returns is proved, but not that no other parameters do better. A function takes the values in order if the ranges are a list.
    """
    space, sides = ranged(Analysis, analysis, ranges)

    def wrap(found: Mapping[str, Any]) -> Tuned[Report]:
        return _tuned(found, space, lambda best: Report(found["report"], best._definition))

    return search(lambda: _native.tune(sides, space.native), wrap, progress)


def tune_bound(
    ranges: Ranges, measure: Measure, after: After | Callable[..., After], *, progress: Observer = None
) -> Tuned[BoundReport]:
    """Minimises the bound on `measure` over up to twelve parameters, as `tune` does the rate.

    >>> pd.tune_bound({"alpha": (0, 2)}, pd.Measure.gap("x"), gradient(alpha=1).analysis(f=f).after(5))

    A range for an array of steps is one for each of its entries.
    """
    (space, sides) = ranged(After, after, ranges)
    end = measure_of(measure)

    def wrap(found: Mapping[str, Any]) -> Tuned[BoundReport]:
        return _tuned(found, space, lambda _: bound_report(found["report"]))

    return search(lambda: _native.tune_bound(sides, end, space.native), wrap, progress)


@dataclass(frozen=True, eq=False, repr=False)
class StepLimit(Worded):
    """What `step_limit` found. Nothing is claimed for a value that was not checked, until the `interval` is proved."""

    proved: float | None
    """The largest value found that is proved to converge. A method whose coefficients change has none."""
    refuted: float | None
    """The least value found above it that has a counterexample."""
    proved_report: Report | None
    refuted_report: Report | None
    checked: list[tuple[float, bool | None]]
    """Each value that was checked, in increasing order, with whether it converges."""
    _space: Space[Analysis]
    _low: float

    def interval(self) -> ForAll:
        """The question whether every value converges, from the low end of the range up to `proved`.

        Its `certify` answers that with a proof that rests on no samples.
        """
        if self.proved is None:
            raise InputError("no value that was checked has a proof, so there is no interval to ask about")
        base = self._space.at([self.proved])
        values = [self._low, *(value for value, _ in self.checked)]
        for name in base._definition.parameters:
            if all(self._space.at([value]) == base._at({name: value}) for value in values):
                return base.for_all(name, self._low, self.proved)
        raise InputError(
            "the value of the search must be that of one parameter, with all else fixed; write any formula into the method"
        )

    def _tone(self) -> bool | None:
        return None if self.proved is None else True


def step_limit(
    limits: Mapping[str, Range] | Range, analysis: Analysis | Callable[..., Analysis], *, progress: Observer = None
) -> StepLimit:
    """Finds the largest value of one parameter that is proved to converge, and the least above it that is refuted.

    >>> pd.step_limit({"alpha": (0.1, 3)}, gradient(alpha=1).analysis(f=f))
    >>> pd.step_limit((0.1, 3), lambda t: pdhg(tau=t, sigma=t).analysis(g=convex, h=convex, A=a))

    The first is found to a relative 10⁻⁴.
    """
    space, sides = ranged(Analysis, analysis, limits if isinstance(limits, Mapping) else [limits])
    if len(sides) != 1:
        raise ArgumentError(f"a limit is for one parameter, not {len(sides)}")

    def at(found: tuple[float, _native.Report] | None) -> tuple[float | None, Report | None]:
        return (None, None) if found is None else (found[0], Report(found[1], space.at(found[:1])._definition))

    def wrap(found: Mapping[str, Any]) -> StepLimit:
        (proved, proof) = at(found["proved"])
        (refuted, refutation) = at(found["refuted"])
        document = found["document"]
        if space.failure is not None:
            document = document.with_sentence(f"Where the function raised an exception, the value is open: {space.failure}")
        return StepLimit(found["is_complete"], document, proved, refuted, proof, refutation, found["checked"], space, sides[0][0])

    return search(lambda: _native.limit(*sides[0], space.native), wrap, progress)
