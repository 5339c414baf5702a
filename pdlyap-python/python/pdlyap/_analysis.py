"""The questions that can be asked about a method on a class of problems."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar, Literal

from . import _native
from ._agreement import require_agreement
from ._classes import Class
from ._equations import Definition
from ._errors import InputError
from ._hints import Guiding
from ._measure import Measure, measure_of
from ._names import in_python
from ._numbers import Number, count, exact, expect, interval
from ._progress import Observer
from ._reports import AlwaysReport, BoundReport, RangeReport, Report, always_report, bound_report, range_report
from ._work import search

if TYPE_CHECKING:
    from typing_extensions import Self

# The steps that are replayed for a theorem about all of them.
_SAMPLED_STEPS = 32


@dataclass(frozen=True, repr=False)
class Analysis(Guiding):
    """A method and the class of problems over which its worst case is sought, as `method(...).analysis(...)` makes it.

    It does nothing until `certify`, `after`, `always` or `for_all` is called. Every search releases the GIL, and takes
    `progress`: `False` shows nothing, and a function is called with a `Progress` about ten times a second. If that
    raises `StopIteration`, the search ends and returns its best so far.
    """

    _definition: Definition
    _values: tuple[float, ...]
    _classes: tuple[tuple[str, Class], ...]
    _lifting: int | None = None
    _is_thorough: bool = False
    _formulation: str = "standard"

    _hints: ClassVar = {"bound relative_to": ".after(n).{name}", "rate converges": ".certify().{name}"}

    @property
    def _compiled(self) -> _native.Analysis:
        classes = [given._compiled for _, given in self._classes]
        settings = self._lifting, self._is_thorough, self._formulation == "cdc2023"
        return self._definition.native.analysis(list(self._values), classes, *settings)

    def _at(self, values: Mapping[str, float]) -> Analysis:
        """With other values for some parameters."""
        pairs = zip(self._definition.parameters, self._values, strict=True)
        return replace(self, _values=tuple(values.get(name, value) for name, value in pairs))

    def _replay(self, steps: int | None = None) -> None:
        require_agreement(self._definition, self._values, steps)

    def _for_steps(self, steps: int) -> _native.Analysis:
        """The first step was replayed when the method got its values, and later ones may differ from it."""
        if self._definition.changes:
            self._replay(steps)
        return self._compiled

    def lifting(self, lifting: int) -> Analysis:
        """Fixes ℓ, the number of iterations that the LMI sees at once. Unset, it rises while that pays.

        For `certify` it is at most 16. A bound may have a longer window.
        """
        return replace(self, _lifting=count(lifting, "the lifting"))

    def thorough(self) -> Analysis:
        """Spends seconds, not milliseconds, on closing the gap to the witness."""
        return replace(self, _is_thorough=True)

    def formulation(self, formulation: Literal["standard", "cdc2023"]) -> Analysis:
        """Chooses the family of Lyapunov functions. `"cdc2023"` is that of Van Scoy, Simpson-Porco and Lessard."""
        if formulation not in ("standard", "cdc2023"):
            raise InputError(f'the formulations are "standard" and "cdc2023", not {formulation!r}')
        return replace(self, _formulation=formulation)

    def certify(self, *, progress: Observer = None) -> Report:
        """Finds whether the method converges, and the least rate that can be proved.

        A method that does not converge gives a report too. One that has no fixed point at the solution raises `FixedPointError`.
        """
        return search(self._compiled.certify, lambda found: Report(found, self._definition), progress)

    def after(self, steps: int) -> After:
        """Asks about the state after this many steps, at most 2000. The coefficients of the method may change."""
        return After(self, count(steps, "the number of steps"))

    def always(self) -> Always:
        """Asks about the state after every number of steps k. The coefficients may be rational functions of k."""
        return Always(self)

    def for_all(self, parameter: str, low: Number, high: Number) -> ForAll:
        """Asks about every value of one parameter from `low` to `high`, in place of the value that it has."""
        return ForAll(self).for_all(parameter, low, high)

    def __repr__(self) -> str:
        classes = ", ".join(f"{name}={given!r}" for name, given in self._classes)
        text = f"{self._definition.label(self._values)}.analysis({classes})"
        text += "" if self._lifting is None else f".lifting({self._lifting})"
        text += "" if self._formulation == "standard" else f".formulation({self._formulation!r})"
        return text + ".thorough()" * self._is_thorough


@dataclass(frozen=True)
class _Question(Guiding):
    _analysis: Analysis

    _hints: ClassVar = {"certify value constant": ".bound(measure)", "converges rate": ".certify().{name}"}

    def lifting(self, lifting: int) -> Self:
        """Fixes the number of steps that the proof sees at once."""
        return replace(self, _analysis=self._analysis.lifting(lifting))

    def thorough(self) -> Self:
        """Tries longer windows and larger LMIs, which may take minutes. After up to 50 steps, it goes on until a problem attains the bound."""
        return replace(self, _analysis=self._analysis.thorough())


@dataclass(frozen=True)
class After(_Question):
    """An analysis of a fixed number of steps."""

    _steps: int
    _start: _native.Measure | None = None

    def relative_to(self, start: Measure) -> After:
        """Sets the measure of the start, which the bound multiplies. Unset, it is the distance of the states that start freely."""
        return replace(self, _start=measure_of(start))

    def bound(self, measure: Measure, *, progress: Observer = None) -> BoundReport:
        """Finds the least c that can be proved with measure ≤ c·start after the last step."""
        native = self._analysis._for_steps(self._steps)
        end = measure_of(measure)
        return search(lambda: native.bound(self._steps, self._start, end), bound_report, progress)

    def __repr__(self) -> str:
        return f"{self._analysis!r}.after({self._steps})"


@dataclass(frozen=True)
class Always(_Question):
    """An analysis of every number of steps at once."""

    _start: _native.Measure | None = None
    _power: float | None = None
    _is_geometric: bool = False

    def power(self, power: Number) -> Always:
        """Asks for a bound that falls as 1/k**power, for any power in (0, 8]."""
        # The library reads the float that is nearest to a short fraction as that fraction.
        nearest = exact(float(power) if isinstance(power, Fraction) else power, "the power")
        return replace(self, _power=nearest, _is_geometric=False)

    def geometric(self) -> Always:
        """Asks for a linear rate with its constant: measure ≤ constant·factor**k·start."""
        return replace(self, _power=None, _is_geometric=True)

    def relative_to(self, start: Measure) -> Always:
        """Sets the measure of the start, as for `After`."""
        return replace(self, _start=measure_of(start))

    def bound(self, measure: Measure, *, progress: Observer = None) -> AlwaysReport:
        """Finds a c with measure ≤ c·start/(k + shift)**power after every k ≥ 1 steps.

        Unless a power was asked for, it takes the greatest of 1 to 4 that it can prove.
        """
        native = self._analysis._for_steps(_SAMPLED_STEPS)
        end = measure_of(measure)
        return search(lambda: native.always(self._start, end, self._power, self._is_geometric), always_report, progress)

    def __repr__(self) -> str:
        power = "" if self._power is None else f".power({self._power!r})"
        return f"{self._analysis!r}.always(){power}" + ".geometric()" * self._is_geometric


@dataclass(frozen=True)
class ForAll(_Question):
    """An analysis of every value in a box of parameters."""

    _ranges: tuple[tuple[str, float, float], ...] = ()
    _is_varying: bool = False

    def for_all(self, parameter: str, low: Number, high: Number) -> ForAll:
        """Adds the range of one more parameter, up to three in all."""
        name = in_python(expect(parameter, str, "the name of a parameter"))
        return replace(self, _ranges=(*self._ranges, (name, *interval((low, high), f"the range of `{parameter}`"))))

    def varying(self) -> ForAll:
        """Lets the values change at every step, in any way that stays within their ranges."""
        return replace(self, _is_varying=True)

    def certify(self, *, progress: Observer = None) -> RangeReport:
        """Seeks a proof for the whole box, or else a value that fails."""
        # The library refuses more than three ranges.
        for corner in itertools.product(*([(name, end) for end in ends] for name, *ends in self._ranges[:3])):
            self._analysis._at(dict(corner))._replay()
        return search(lambda: self._analysis._compiled.for_all(list(self._ranges), self._is_varying), range_report, progress)

    def __repr__(self) -> str:
        return repr(self._analysis) + "".join(f".for_all{side}" for side in self._ranges) + ".varying()" * self._is_varying
