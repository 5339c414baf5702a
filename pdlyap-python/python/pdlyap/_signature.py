"""What each argument of a method is, by its annotation."""

from __future__ import annotations

import collections.abc
import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, get_args, get_origin

from ._errors import ArgumentError, EquationError
from ._kinds import Kind
from ._names import UNUSABLE, in_python, listed
from ._trace import Place

_STATES = ("Primal", "Dual", "Sequence")
_TERMS = ("Function", "Monotone", "ConvexSet", "Noise")
_OFFERED = (
    "write `pd.Primal` or `pd.Dual` for a state, `float` for a parameter, `list[float]` for an array of them, `pd.Function`, "
    "`pd.Matrix` or `pd.Rhs` for the problem, or `pd.Monotone`, `pd.ConvexSet`, `pd.Noise`, `pd.Mixing`, `pd.Iteration`, "
    "`pd.Horizon` or `pd.Sequence`"
)


@dataclass(frozen=True, eq=False)
class Argument:
    parameter: inspect.Parameter
    role: str
    """The name of its kind, or `float`, or `array`."""
    kind: type[Kind] | None = None
    length: int | None = None
    """That of an array, unless its value decides."""

    @functools.cached_property
    def name(self) -> str:
        return self.parameter.name

    @property
    def number(self) -> int:
        """That of the matrix that it belongs to."""
        return 0 if self.kind is None else self.kind._number


def _argument(parameter: inspect.Parameter, names: Mapping[str, Any], place: Place) -> Argument:
    name = parameter.name
    annotation = parameter.annotation
    if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
        raise place.error(f"`{parameter}` has no fixed length; give each argument a name, or write `{name}: list[float]`")
    if name in UNUSABLE:
        raise place.error(f"an argument cannot be named `{name}`; a method is a free function")
    if annotation is parameter.empty:
        raise place.error(f"`{name}` has no annotation; {_OFFERED}")
    try:
        # Under `from __future__ import annotations`, one in quotes is quoted twice.
        for _ in range(2):
            annotation = eval(annotation, dict(names)) if isinstance(annotation, str) else annotation
    except Exception as error:  # noqa: BLE001
        reason = error if isinstance(error, EquationError) else f"the annotation of `{name}` cannot be read: {error}"
        raise place.error(str(reason)) from None
    annotation = get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation
    origin = get_origin(annotation)
    entries = get_args(annotation)
    if annotation is float:
        return Argument(parameter, "float")
    if origin is tuple and entries and all(entry is float for entry in entries):
        return Argument(parameter, "array", length=len(entries))
    if origin in (list, tuple, collections.abc.Sequence) and entries in ((float,), (float, ...)):
        return Argument(parameter, "array")
    if origin is None and isinstance(annotation, type) and issubclass(annotation, Kind):
        return Argument(parameter, annotation._type.partition("<")[0], annotation)
    if annotation is int:
        raise place.error(
            f"`{name}` is an `int`; write `pd.Iteration` if it counts the steps, or `float` for a parameter. For the length of "
            "an inner loop, define the method inside a function that takes that length"
        )
    raise place.error(f"`{name}` has an annotation that a method cannot take; {_OFFERED}")


class Signature:
    """The arguments of a method. Terms are in their order, and matrices in that of their numbers."""

    def __init__(self, function: Callable[..., object], scope: Mapping[str, Any]) -> None:
        inner = inspect.unwrap(function)
        self.place = Place(inner.__code__, inner.__code__.co_firstlineno)
        self.name: str = function.__name__ if function.__name__.isidentifier() else "method"
        names = {**inner.__globals__, **scope}
        self.arguments = [
            _argument(parameter, names, self.place) for parameter in inspect.signature(function).parameters.values()
        ]
        self.parameters = self.having("float", "array")
        self.states = self.having(*_STATES)
        self.terms = self.having(*_TERMS)
        self.matrices = sorted(self.having("Matrix", "Mixing"), key=lambda matrix: matrix.number)

    def having(self, *roles: str) -> list[Argument]:
        return [argument for argument in self.arguments if argument.role in roles]

    def matched(
        self, given: Mapping[str, object], wanted: list[Argument], what: str, example: Callable[[Argument], str]
    ) -> dict[str, Any]:
        """What is `given` for each of the `wanted`, in their order."""
        names = [argument.name for argument in wanted]
        found = {in_python(name): value for name, value in given.items()}
        if len(found) < len(given):
            raise ArgumentError(f"{self.name} is given one name in two spellings; keep one")
        for name in found:
            if name not in names:
                raise ArgumentError(f"{self.name} has no `{name}` that takes {what}; those are {listed(names)}")
        missing = {argument.name: argument for argument in wanted if argument.name not in found}
        for name, first in missing.items():
            raise ArgumentError(f"{self.name} needs {what} for {listed(missing)}, as in `{name}={example(first)}`")
        return {name: found[name] for name in names}
