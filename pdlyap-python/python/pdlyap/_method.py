"""The decorator, a method, and a method with values for its parameters."""

from __future__ import annotations

import functools
import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, ClassVar, overload

from . import _native
from ._agreement import require_agreement
from ._analysis import Analysis
from ._classes import CLASSES
from ._equations import Definition, Equations, Formula
from ._errors import ArgumentError, EquationError, InputError
from ._hints import Guiding
from ._lfr import Lfr, SymbolicLfr, lfr_of
from ._names import in_python
from ._numbers import count, exact, expect, type_of
from ._pickling import ByValue, Reduced, Unchanging
from ._run import Run
from ._signature import Argument, Signature
from ._symbols import is_tracing
from ._trace import in_users_frames, refuse
from ._work import wait

# While this is set, a mistake is raised when its method is used, so that it does not hide the others of a file.
IS_PATIENT = ContextVar("is_patient", default=False)


@dataclass(frozen=True, repr=False)
class Instance(Guiding):
    """A method with a value for each parameter."""

    _definition: Definition
    _values: tuple[float, ...]

    _hints: ClassVar = {"certify after always for_all": ".analysis(...).{name}", "solve states": ".on(...).{name}"}

    @property
    def parameters(self) -> dict[str, float | tuple[float, ...]]:
        """The values, by name."""
        return self._definition.named(self._values)

    def analysis(self, /, **classes: object) -> Analysis:
        """The method on a class for each term and each matrix, by their names. A `ConvexSet` takes none.

        >>> pdhg(tau=1, sigma=1).analysis(g=convex, h=convex, A=pd.MatrixClass.bounded(1))
        """
        signature = self._definition.signature
        wanted = [argument for argument in signature.terms + signature.matrices if argument.role in CLASSES]
        given = signature.matched(classes, wanted, "a class", lambda argument: CLASSES[argument.role]._example)
        checked = [(argument, CLASSES[argument.role]) for argument in wanted]
        pairs = [
            (argument.name, expect(given[argument.name], kind, f"`{argument.name}`", f"`{kind._example}`"))
            for argument, kind in checked
        ]
        return Analysis(self._definition, self._values, tuple(pairs))

    def on(self, /, **data: object) -> Run:
        """The method on a real problem, by the names of the arguments.

        Each term is a `Term`. Each matrix is a NumPy array, a SciPy sparse matrix, a `LinearOperator` or an `Operator`,
        and each right-hand side is an array.
        """
        return Run(self._definition, self._values, data, None)

    def lfr(self) -> Lfr:
        """The linear fractional representation at these parameters."""
        return lfr_of(wait(self._definition.native.lfr(list(self._values))))

    def __repr__(self) -> str:
        return self._definition.label(self._values)


def _entries(argument: Argument, value: Any) -> list[float]:
    name = argument.name
    if argument.role == "float":
        return [exact(value, f"`{name}`")]
    if not (isinstance(value, Sequence) or getattr(value, "ndim", None) == 1) or isinstance(value, (str, bytes)):
        raise ArgumentError(f"`{name}` must be a list of numbers, but is {type_of(value)}")
    if len(value) != (argument.length or len(value)):
        raise InputError(f"`{name}` needs {argument.length} numbers, and has {len(value)}")
    if len(value) > _native.ENTRIES:
        raise InputError(f"`{name}` has {len(value)} numbers, and the limit is {_native.ENTRIES}")
    return [exact(entry, f"`{name}[{index}]`") for index, entry in enumerate(value)]


class Method(Guiding, Unchanging):
    """An iteration under `primal_dual`. Call it with its parameters, as in `pdhg(tau=1, sigma=1.3)`.

    `step` is the function as it was written, which another method may call as a part of its own step.
    """

    __name__: str
    __qualname__: str

    _hints: ClassVar = {"analysis on lfr": "method(parameters...).{name}"}

    def __init__(self, step: Formula, read: Callable[[], Equations]) -> None:
        functools.update_wrapper(self, step, updated=())
        self.step = step
        self._read = functools.cache(read)

    @property
    def __signature__(self) -> inspect.Signature:
        parameters = [argument.parameter for argument in self._read().signature.parameters]
        return inspect.Signature(parameters, return_annotation=Instance)

    def __call__(self, /, *values: object, **named: object) -> Instance:
        if is_tracing():
            refuse(f"inside a method, take a step of another with `{self.__name__}.step(...)`, which has all its arguments")
        equations = self._read()
        signature = equations.signature
        parameters = equations.signature.parameters
        given = {parameter.name: value for parameter, value in zip(parameters, values, strict=False)}
        if len(values) > len(parameters) or any(in_python(name) in given for name in named):
            raise ArgumentError(
                f"{signature.name} takes only its parameters, each once, as in `{signature.name}"
                f"({', '.join(f'{parameter.name}=...' for parameter in parameters)})`; then `.analysis(...)` takes the classes, and "
                "`.on(...)` the data of a problem"
            )
        spelled = {in_python(name) for name in named}
        defaults = {parameter.name: parameter.parameter.default for parameter in parameters if parameter.name not in spelled}
        given = {**{name: value for name, value in defaults.items() if value is not inspect.Parameter.empty}, **given, **named}
        given = signature.matched(
            given, parameters, "a value", lambda parameter: "0.5" if parameter.role == "float" else "[0.5, 1]"
        )
        entries = {parameter.name: _entries(parameter, given[parameter.name]) for parameter in parameters}
        try:
            definition = equations.definition({name: len(numbers) for name, numbers in entries.items()})
            flat = tuple(number for numbers in entries.values() for number in numbers)
            require_agreement(definition, flat)
        except EquationError as error:
            raise in_users_frames(error)
        return Instance(definition, flat)

    def _definition(self, lengths: Mapping[str, int]) -> Definition:
        equations = self._read()
        known = {array.name: array.length or lengths.get(array.name) for array in equations.signature.having("array")}
        for name, length in known.items():
            if length is None:
                raise ArgumentError(f"the length of `{name}` is that of its value; give it, as in `.symbolic({name}=3)`")
        return equations.definition({name: length or 0 for name, length in known.items()})

    def symbolic(self, /, **lengths: int) -> SymbolicLfr:
        """The linear fractional representation, with the parameters as symbols. An array such as `list[float]` needs its length."""
        definition = self._definition({name: count(length, f"the length of `{name}`") for name, length in lengths.items()})
        return SymbolicLfr(definition.native.table, definition.native.latex)

    def __reduce__(self) -> str | Reduced:
        # Another process can import a module, but not a script or the inside of a function.
        module = sys.modules.get(self.__module__) if self.__module__ != "__main__" else None
        if getattr(module, self.__qualname__, None) is self:
            return self.__qualname__
        return _restored, (ByValue(self._read()),)

    def __repr__(self) -> str:
        signature = self._read().signature
        problem = ", ".join(argument.name for argument in signature.terms + signature.matrices + signature.having("Rhs"))
        return f"<pdlyap.Method {self.__name__}({', '.join(argument.name for argument in signature.parameters)}), on {problem}>"

    def _repr_latex_(self) -> str | None:
        return self.symbolic().latex if self._has_one_shape() else None

    def _has_one_shape(self) -> bool:
        return all(array.length for array in self._read().signature.having("array"))


def _restored(equations: Equations) -> Method:
    return Method(equations.function, lambda: equations)


@overload
def primal_dual(step: Formula, /) -> Method: ...
@overload
def primal_dual(
    *,
    start: Mapping[str, Formula | float] | None = None,
    minimize: Formula | None = None,
    subject_to: Formula | Sequence[Formula] = (),
    measures: Mapping[str, Formula] | None = None,
) -> Callable[[Formula], Method]: ...
def primal_dual(
    step: Formula | None = None,
    /,
    *,
    start: Mapping[str, Formula | float] | None = None,
    minimize: Formula | None = None,
    subject_to: Formula | Sequence[Formula] = (),
    measures: Mapping[str, Formula] | None = None,
) -> Method | Callable[[Formula], Method]:
    """Makes a method of a function that takes one step, and returns the next states in the order of its arguments.

    >>> @pd.primal_dual
    ... def descent(x: pd.Primal, f: pd.Function, alpha: float):
    ...     return x - alpha * f.grad(x)

    The function is called on symbols, so it may use loops and helpers, but cannot branch on its arguments. A mistake
    raises `EquationError`. Each option holds functions whose arguments have the names of the method's own.

    Args:
        start: The states that have a prescribed start, as in `{"y": lambda x: x, "u": 0, "t": 1}`.
        minimize: The problem, unless it is the sum of the terms, as in `lambda x, z, f, g: f(x) + g(z)`.
        subject_to: One or more of its constraints, as in `lambda x, z, A, c: A @ x + z == c`.
        measures: Measures of your own, for `Measure.named`, as in `{"slope": lambda x, f: f.grad(x).dot(f.grad(x))}`.
    """
    # An annotation in quotes may name what is local to the caller.
    caller = sys._getframe(1)
    scope = {} if caller.f_locals is caller.f_globals else dict(caller.f_locals)
    starts = {} if start is None else dict(expect(start, dict, "`start`", '`start={"y": lambda x: x}`'))
    constraints = list(subject_to) if isinstance(subject_to, Sequence) else [subject_to]
    formulas = {} if measures is None else dict(expect(measures, dict, "`measures`", '`measures={"size": lambda x: x.dot(x)}`'))

    def decorate(function: Formula) -> Method:
        if isinstance(function, Method) or not callable(function) or not inspect.isfunction(inspect.unwrap(function)):
            raise ArgumentError(f"`primal_dual` is for a function made with `def`, but this is {type_of(function)}")
        method = Method(
            function, lambda: Equations(function, Signature(function, scope), starts, minimize, constraints, formulas)
        )
        try:
            if not IS_PATIENT.get() and method._has_one_shape():
                method._definition({})
        except EquationError as error:
            # A helper may be defined further down.
            if not isinstance(error.__cause__, NameError):
                raise in_users_frames(error)
        return method

    return decorate if step is None else decorate(step)
