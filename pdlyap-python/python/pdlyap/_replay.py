"""The user's function, run on floats and NumPy arrays, against the LFR that was derived from its trace.

Each state, each b and each answer of an oracle is a unit vector of its own, and each matrix is a multiple of the identity. So the
entries of what the function returns are the coefficients that it has used, and each is compared with that of the LFR.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Hashable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ._errors import EquationError, InputError, ReplayError
from ._kinds import ZERO
from ._signature import Argument
from ._trace import Place, last_line, place_of_error, users_place
from ._work import wait

if TYPE_CHECKING:
    from ._equations import Definition, Formula
    from ._numbers import Array

# A coefficient may differ by this share of itself. Where terms cancel, it may also differ by the next share of the largest weight
# on the same vector, and by the last share of the largest weight in the same sum.
_RELATIVE = 1e-6
_OF_COLUMN = 1e-7
_OF_ROW = 1e-14
# Matrix number i is this times the identity.
_FACTORS = (0.8125, 0.6875, 0.59375, 0.90625)

_CAUSES = "Either it treats a symbol and a number differently, or rounding changes a coefficient by more than a millionth"


class _LenientArray(np.ndarray):
    """An array that takes a `Fraction` or a `Decimal` as the nearest float."""

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: object, **options: Any) -> Any:
        def plain(value: object) -> object:
            return float(value) if isinstance(value, (Fraction, Decimal)) else np.asarray(value)

        if "out" in options:
            options["out"] = tuple(map(plain, options["out"]))
        return np.asarray(getattr(ufunc, method)(*map(plain, operands), **options)).view(_LenientArray)


class _Types(NamedTuple):
    """What the function is given for a number, a count of steps and a vector."""

    number: Callable[[Any], object]
    integer: Callable[[int], object]
    array: type[Array]


# Python's numbers raise where NumPy's do not, as in the choice `1 / k` that `pd.where` drops at k = 0. The first that runs counts.
_TYPES = (
    _Types(float, int, np.ndarray),
    _Types(np.float64, np.int64, _LenientArray),
    _Types(np.float64, np.float64, _LenientArray),
)


class _Oracles:
    """The calls of one step or start of the LFR, each of which answers with its own unit vector."""

    def __init__(self, lfr: Mapping[str, Any], states: int) -> None:
        columns = lfr["next"].shape[1]
        # The last entry is for the calls that the LFR does not have.
        self.units = np.eye(columns + 1)
        self.strays: list[Place] = []
        self._largest = np.zeros(columns + 1)
        self._calls: dict[Hashable, list[tuple[Sequence[float], Array, int]]] = {}
        signals = self.units[:columns].copy()
        for column, (call, row) in enumerate(zip(lfr["calls"], lfr["queries"], strict=True), states):
            query = row @ signals
            factor = _FACTORS[call["matrix"]]
            self._largest = np.maximum(self._largest, abs(query))
            if call["term"] is None:
                signals[column] = factor * query
                continue
            oracle = call["term"], call["is_flipped"], call["method"]
            settings = [] if call["method"] == "project" else call["steps"] + [factor] * ("argmin" in call["method"])
            # At some values of the parameters, two calls are the same.
            same = self._column(oracle, settings, query)
            if same is None:
                self._calls.setdefault(oracle, []).append((settings, query, column))
            else:
                signals[column] = self.units[same]
        self.next: Array = lfr["next"] @ signals
        self._largest = np.maximum(self._largest, abs(self.next).max(axis=0))

    def misfits(self, found: Array, expected: Array) -> Array:
        """The difference of each entry, over what is allowed. There may be several rows that are expected."""
        size = abs(expected)
        allowed = _RELATIVE * size + _OF_COLUMN * self._largest + (_OF_ROW * size.max(axis=-1, keepdims=True) + 1e-300)
        return abs(found - expected) / allowed

    def _column(self, oracle: Hashable, settings: Sequence[float], query: Array) -> int | None:
        """That of the call which fits best, if any fits."""
        calls = [
            call
            for call in self._calls.get(oracle, ())
            if all(abs(ours - theirs) <= _RELATIVE * abs(theirs) for ours, theirs in zip(settings, call[0], strict=True))
        ]
        if not calls:
            return None
        misfits = self.misfits(query, np.array([call[1] for call in calls])).max(axis=1)
        return calls[misfits.argmin()][2] if misfits.min() <= 1 else None

    def answer(self, oracle: Hashable, settings: Sequence[Any], query: object) -> Array:
        column = self._column(oracle, list(map(float, settings)), np.asarray(query, dtype=float))
        if column is not None:
            return self.units[column].copy()
        # The front end drops a call whose answer is not used. Each has another length, so that two do not cancel.
        self.strays.append(users_place())
        return len(self.strays) ** 0.5 * self.units[-1]


class _Term:
    """A term of any kind, with the same oracles as its symbol."""

    def __init__(self, oracles: _Oracles, index: int, array: type[Array], is_flipped: bool = False) -> None:
        self._oracles = oracles
        self._index = index
        self._array = array
        self._is_flipped = is_flipped

    def _call(self, method: str, v: object, *settings: object) -> Array:
        return self._oracles.answer((self._index, self._is_flipped, method), settings, v).view(self._array)

    def conj(self) -> _Term:
        return _Term(self._oracles, self._index, self._array, not self._is_flipped)

    inverse = conj

    def grad(self, v: Array) -> Array:
        return self._call("grad", v)

    def apply(self, v: Array) -> Array:
        return self._call("apply", v)

    def project(self, v: Array) -> Array:
        return self._call("project", v)

    def relative_to(self, v: Array) -> Array:
        return self._call("relative_to", v)

    def prox(self, step: float, v: Array) -> Array:
        return self._call("prox", v, step)

    def resolvent(self, step: float, v: Array) -> Array:
        return self._call("resolvent", v, step)

    def argmin(self, matrix: Array, mu: float, v: Array) -> Array:
        return self._call("argmin", v, mu, matrix[0, 0])

    def proximal_argmin(self, matrix: Array, mu: float, v: Array, step: float, w: Array) -> Array:
        return self._call("proximal_argmin", w + float(step) * float(mu) * (matrix.T @ v), mu, step, matrix[0, 0])


@functools.lru_cache(256)
def _parameters(function: Formula) -> list[inspect.Parameter]:
    return list(inspect.signature(function).parameters.values())


class _Replay:
    """One run of a method at some values."""

    def __init__(self, definition: Definition, values: Sequence[float], steps: int) -> None:
        self._definition = definition
        self._values = values
        self._steps = steps
        self._signature = definition.signature
        self._vectors = self._signature.having("Primal", "Dual")
        self._numbers: dict[str, Any] = definition.named(values)
        """The parameters, and the sequences as the function itself has computed them."""

    def _argument(self, argument: Argument, oracles: _Oracles, types: _Types, done: int) -> object:
        units = oracles.units
        if argument.role in ("Primal", "Dual"):
            return units[self._vectors.index(argument)].copy().view(types.array)
        if argument.role == "Rhs":
            return units[argument.number - max(len(self._signature.matrices), 1) - 1].copy().view(types.array)
        if argument.role in ("Matrix", "Mixing"):
            return (_FACTORS[argument.number] * units).view(types.array)
        if argument.role in ("Iteration", "Horizon"):
            return types.integer(done if argument.role == "Iteration" else self._steps)
        if argument.role == "array":
            return (tuple if argument.length else list)(map(types.number, self._numbers[argument.name]))
        if argument.role in ("float", "Sequence"):
            return types.number(self._numbers.get(argument.name, np.nan))
        return _Term(oracles, self._signature.terms.index(argument), types.array)

    def _call(self, function: Formula, oracles: _Oracles, types: _Types, done: int) -> object:
        known = {parameter.name: parameter for parameter in self._signature.arguments}
        given = [
            (
                parameter,
                self._argument(known[parameter.name], oracles, types, done) if parameter.name in known else parameter.default,
            )
            for parameter in _parameters(function)
        ]
        oracles.strays.clear()
        token = ZERO.set(lambda: np.zeros(len(oracles.units)).view(types.array))
        try:
            by_name = {parameter.name: value for parameter, value in given if parameter.kind is parameter.KEYWORD_ONLY}
            return function(*(value for parameter, value in given if parameter.name not in by_name), **by_name)
        finally:
            ZERO.reset(token)

    def _setting(self, done: int) -> str:
        step = f" at step {done}" * bool(self._signature.having("Iteration", "Sequence"))
        return f"run on floats and NumPy arrays as `{self._definition.label(self._values)}`{step}"

    def _run(self, function: Formula, states: Sequence[Argument], oracles: _Oracles, done: int) -> None:
        """Compares what a function gives for these states with the LFR, and keeps the sequences."""
        end = last_line(getattr(inspect.unwrap(function), "__code__", self._signature.place.code))
        failures: list[Exception] = []
        for types in _TYPES:
            try:
                result = self._call(function, oracles, types, done)
                parts = result if isinstance(result, (tuple, list)) else [result]
                found = {state: np.asarray(part, dtype=float) for state, part in zip(states, parts, strict=True)}
                break
            except Exception as error:  # noqa: BLE001
                failures.append(error)
        else:
            reason = f"{self._setting(done)}, this raises {type(failures[0]).__name__}: {failures[0]}"
            raise place_of_error(failures[0], end).error(reason, ReplayError) from failures[0]
        for state, value in found.items():
            if state.role == "Sequence":
                self._numbers[state.name] = value.item()
            elif not oracles.misfits(value, oracles.next[self._vectors.index(state)]).max() <= 1:
                raise self._mismatch(state, value, oracles, done, end)

    def _mismatch(self, state: Argument, value: Array, oracles: _Oracles, done: int, end: Place) -> EquationError:
        if oracles.strays and value.ndim == 1 and value[-1] != 0:
            place = oracles.strays[0]
            difference = "makes this call with another argument or step"
        else:
            place = end
            difference = f"gives another `{state.name}`"
        return place.error(f"{self._setting(done)}, the function {difference} than its equations say. {_CAUSES}", ReplayError)

    def start(self, lfr: Mapping[str, Any]) -> None:
        oracles = _Oracles(lfr, len(self._vectors))
        starts = self._definition.equations.start
        for state in self._signature.states:
            given: Any = starts.get(state.name)
            if callable(given):
                self._run(given, [state], oracles, 0)
            elif state.role == "Sequence":
                self._numbers[state.name] = float(given)

    def step(self, lfr: Mapping[str, Any], done: int) -> None:
        oracles = _Oracles(lfr, len(self._vectors))
        # Coefficients past the range of floats are for the exact arithmetic alone.
        if np.isfinite(oracles.next).all():
            self._run(self._definition.equations.function, self._signature.states, oracles, done)


def replay(definition: Definition, values: Sequence[float], steps: int) -> None:
    """Raises a `ReplayError` unless the start and each of so many steps are, on floats and arrays, what the LFR says."""
    try:
        start, later = wait(definition.native.maps(list(values), steps))
    except InputError:
        # There is no LFR at these values, and any use of them says why.
        return
    run = _Replay(definition, values, steps)
    with np.errstate(all="ignore"):
        if definition.equations.start:
            # Where only a sequence has a start, any map gives the size of the vectors.
            run.start(start or later[0])
        for done, lfr in enumerate(later):
            run.step(lfr, done)
