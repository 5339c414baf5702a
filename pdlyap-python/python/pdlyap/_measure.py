"""What a bound is about."""

from __future__ import annotations

from collections.abc import Iterable

from . import _native
from ._display import Printed
from ._errors import ArgumentError
from ._names import in_python
from ._numbers import Number, exact, expect


def _states(given: tuple[str | Iterable[str], ...]) -> list[str]:
    names = list(given[0]) if len(given) == 1 and isinstance(given[0], (list, tuple)) else given
    return [in_python(expect(name, str, "the name of a state")) for name in names]


class Measure(Printed):
    """A quantity that is zero at the solution: a gap, a squared distance, or a measure that the method defines.

    Measures can be added, and multiplied by positive numbers.
    """

    def __init__(self, native: _native.Measure) -> None:
        if not isinstance(native, _native.Measure):
            raise ArgumentError('write a measure as `pd.Measure.gap("x")` or `pd.Measure.distance("x")`')
        self._compiled = native

    @classmethod
    def gap(cls, *states: str) -> Measure:
        """The Lagrangian gap at these states, one for each space. With no dual state and no constraint, it is F(x) − F*."""
        return cls(_native.Measure.gap(_states(states)))

    @classmethod
    def distance(cls, *states: str) -> Measure:
        """The sum of the squared distances of these states from their values at the solution."""
        return cls(_native.Measure.distance(_states(states)))

    @classmethod
    def named(cls, name: str) -> Measure:
        """The one that the method defines under this name, as in `@pd.primal_dual(measures={"size": lambda x: x.dot(x)})`."""
        return cls(_native.Measure.named(in_python(expect(name, str, "the name of a measure"))))

    def least(self) -> Measure:
        """Its least value, over the start and all steps so far. That can be multiplied, but not added to anything."""
        return Measure(self._compiled.least())

    def plus(self, other: Measure) -> Measure:
        """The sum of two measures, which `+` gives too."""
        return Measure(self._compiled.plus(measure_of(other)))

    def times(self, weight: Number) -> Measure:
        """A positive multiple, which `*` gives too."""
        return Measure(self._compiled.times(exact(weight, "the weight of a measure")))

    __add__ = plus
    __mul__ = __rmul__ = times

    def __str__(self) -> str:
        return str(self._compiled)


def measure_of(measure: Measure) -> _native.Measure:
    return expect(measure, Measure, "a measure", '`pd.Measure.gap("x")` or `pd.Measure.distance("x")`')._compiled
