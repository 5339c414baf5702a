"""From a Python function to the library's definition of a method: it is traced, and the front end reads the trace."""

from __future__ import annotations

import inspect
import threading
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from . import _native
from ._errors import ArgumentError, EquationError
from ._kinds import Term
from ._names import UNUSABLE, in_python, in_rust, listed, stored
from ._numbers import real
from ._signature import Argument, Signature
from ._symbols import Condition, Entries, Linear, Scalar, Symbol, Vector, described, is_zero, number, vector
from ._trace import CURRENT, Node, Place, Trace, is_library, unmarked
from ._wording import Words, words_for
from ._work import wait

Formula = Callable[..., object]
Arguments = list[tuple[inspect.Parameter, object]]

# The most traces of one function that are remembered.
_REMEMBERED = 64


@dataclass(frozen=True, eq=False)
class Definition:
    """A method as the front end has read it."""

    native: _native.Definition
    text: str
    signature: Signature
    parameters: tuple[str, ...]
    """With a name such as `steps[0]` for each entry of an array."""
    free_states: tuple[str, ...]
    words: Words

    def __deepcopy__(self, memo: object) -> Definition:
        return self

    def __reduce__(self) -> NoReturn:
        raise ArgumentError("an analysis or a report cannot be pickled; a method, its parameters, its classes and a proof can")

    def named(self, values: Sequence[float]) -> dict[str, float | tuple[float, ...]]:
        """A value for each of `parameters`, with the entries of each array together."""
        named: dict[str, float | tuple[float, ...]] = {}
        for own in self.signature.parameters:
            entries = [value for name, value in zip(self.parameters, values, strict=True) if name.partition("[")[0] == own.name]
            named[own.name] = entries[0] if own.role == "float" else tuple(entries)
        return named

    def label(self, values: Sequence[float]) -> str:
        return f"{self.signature.name}({', '.join(f'{name}={value}' for name, value in self.named(values).items())})"


def _place_of(error: BaseException, otherwise: Place) -> Place:
    """The innermost line of the user's in its traceback."""
    place, step = otherwise, error.__traceback__
    while step is not None:
        if not is_library(step.tb_frame):
            place = Place(step.tb_frame.f_code, step.tb_lineno, step.tb_frame, step.tb_lasti)
        step = step.tb_next
    return place


class _Reading:
    """One trace of a method."""

    def __init__(self, equations: Equations, lengths: Mapping[str, int]) -> None:
        self.signature, self.lengths = (signature := equations.signature), lengths
        self.trace = Trace(argument.name for argument in signature.arguments)
        token = CURRENT.set(self.trace)
        try:
            self._body = self.body(equations.function)
            self._starts = {
                own.name: self.start(own, equations.start[own.name]) for own in signature.states if own.name in equations.start
            }
            self._problem = self.problem(equations.minimize, equations.constraints)
        finally:
            CURRENT.reset(token)

    def fingerprint(self) -> Hashable:
        results = [self._body, *self._starts.values(), *(part for _, part in self._problem)]
        return tuple(self.lengths.items()), self.trace.fingerprint(node for node, _ in results)

    def marked(self) -> str:
        """The method in Rust, with the marks of its places."""
        trace, arguments = self.trace, []
        body = trace.marked(f"{{\n{trace.write(self._body[0])}\n}}", self._body[1])
        for own in self.signature.arguments:
            arguments.append(f"{in_rust(own.name)}: {self.type_of(own)}")
            if own.name in self._starts:
                node, place = self._starts[own.name]
                text = trace.write(node)
                arguments[-1] = trace.marked(f"#[start({f'{{ {text} }}' if ';' in text else text})] ", place) + arguments[-1]
        options = [trace.marked(f"{key} = {trace.write(node, may_split=False)}", place) for key, (node, place) in self._problem]
        types = [self.type_of(state) for state in self.signature.states]
        returns = types[0] if len(types) == 1 else f"({', '.join(types)})"
        return (
            f"#[primal_dual({', '.join(options)})]\n" * bool(options) + f"fn method({', '.join(arguments)}) -> {returns} {body}"
        )

    def symbol(self, argument: Argument) -> object:
        name = in_rust(argument.name)
        if argument.role == "array":
            return Entries([Scalar(self.trace.leaf(f"{name}[{index}]")) for index in range(self.lengths[argument.name])], name)
        if argument.kind is not None and issubclass(argument.kind, Term):
            return argument.kind(self.trace.leaf(name))
        if argument.role in ("float", "Sequence", "Iteration", "Horizon"):
            return Scalar(self.trace.leaf(name), is_count=argument.role in ("Iteration", "Horizon"))
        if argument.role in ("Matrix", "Mixing"):
            return Linear(self.trace.leaf(name))
        return Vector(self.trace.leaf(name), is_data=argument.role == "Rhs")

    def call(self, function: Formula, symbols: Arguments, finish: Callable[[Any], Node]) -> tuple[Node, Place]:
        """The node of what a function of the user's returns, and the line at which it does."""
        code = getattr(inspect.unwrap(function), "__code__", self.signature.place.code)
        by_place = [symbol for own, symbol in symbols if own.kind is not own.KEYWORD_ONLY]
        by_name = {own.name: symbol for own, symbol in symbols if own.kind is own.KEYWORD_ONLY}
        try:
            result = function(*by_place, **by_name)
        except Exception as error:  # noqa: BLE001
            if self.trace.mistake is not None:
                raise self.trace.mistake from None
            # An `AttributeError` that has the symbol's own words needs no other.
            is_ours = isinstance(error, EquationError) or isinstance(getattr(error, "obj", None), Symbol)
            reason = str(error) if is_ours else f"the equations raised {type(error).__name__}: {error}"
            raise _place_of(error, self.trace.end_of(code)).error(reason) from (None if is_ours else error)
        if self.trace.mistake is not None:
            raise self.trace.mistake
        end = self.trace.end_of(code)
        try:
            return finish(result), end
        except EquationError as error:
            raise end.error(error.reason or str(error)) from None

    def value(self, state: Argument, value: object, what: str) -> Node:
        if state.role == "Sequence":
            return number(value, what)
        return vector(state.kind.zero() if is_zero(value) else value, what)  # type: ignore[union-attr]

    def body(self, function: Formula) -> tuple[Node, Place]:
        states, symbols = self.signature.states, [(own.parameter, self.symbol(own)) for own in self.signature.arguments]

        def finish(result: object) -> Node:
            values = result if isinstance(result, (tuple, list)) else [result]
            if result is None or len(values) != len(states):
                given = "nothing" if result is None else f"{len(values)} value{'s' * (len(values) != 1)}"
                raise EquationError(f"this returns {given}; return the next {listed(own.name for own in states)}, in that order")
            nodes = [self.value(state, value, f"the next `{state.name}`") for state, value in zip(states, values, strict=True)]
            vectors = [value for value in values if isinstance(value, Vector)]
            is_shared = len(set(map(id, vectors))) < len(vectors) or any(value._is_data for value in vectors)
            if is_shared and any(isinstance(symbol, Vector) and symbol._is_overwritten for _, symbol in symbols):
                raise EquationError(
                    "this returns an array that another state or the data shares, and the next step changes a state in place; "
                    "return a `.copy()`, or write `x = x + v` in place of `x += v`"
                )
            return nodes[0] if len(nodes) == 1 else self.trace.group(nodes)

        return self.call(function, symbols, finish)

    def formula(self, function: Formula, what: str, has_variables: bool, finish: Callable[[Any], Node]) -> tuple[Node, Place]:
        """A function whose arguments are named as the method's are. In a problem, any other name is a variable."""
        known = {own.name: own for own in self.signature.arguments if not (has_variables and own in self.signature.states)}
        code = getattr(function, "__code__", None)
        place = self.signature.place if code is None else Place(code, code.co_firstlineno)
        if not callable(function):
            raise place.error(f"{what} must be a function, such as `lambda x, f: ...`, but is {described(function)}")
        symbols: Arguments = []
        for own in inspect.signature(function).parameters.values():
            if own.name in known and own.kind not in (own.VAR_POSITIONAL, own.VAR_KEYWORD):
                symbols.append((own, self.symbol(known[own.name])))
            elif own.default is not own.empty:
                symbols.append((own, own.default))
            elif not has_variables or own.kind in (own.VAR_POSITIONAL, own.VAR_KEYWORD):
                raise place.error(f"{what} takes `{own}`, which is no argument of the method; those are {listed(known)}")
            elif own.name in UNUSABLE or not any(letter.islower() for letter in own.name):
                raise place.error(f"`{own.name}` is no argument of the method, and a variable needs a name in lower case")
            else:
                symbols.append((own, Vector(self.trace.leaf(in_rust(own.name)))))
        return self.call(function, symbols, finish)

    def start(self, state: Argument, given: object) -> tuple[Node, Place]:
        what = f"the start of `{state.name}`"
        if callable(given):
            return self.formula(given, what, False, lambda value: self.value(state, value, what))
        if is_zero(given) or (state.role == "Sequence" and real(given) is not None):
            return self.value(state, given, what), self.signature.place
        raise self.signature.place.error(
            f"{what} must be a function of the method's arguments, such as `lambda x: x`, or 0, or for a `pd.Sequence` a number"
        )

    def problem(self, minimize: Formula | None, constraints: Sequence[Formula]) -> list[tuple[str, tuple[Node, Place]]]:
        def equation(result: object) -> Node:
            if not isinstance(result, Condition):
                raise EquationError("a constraint is one equation, as in `A @ x == b`; for several, give a list of functions")
            return result._used()

        def objective(result: object) -> Node:
            return number(result, "the objective, such as `f(x) + g(x)`,")

        parts = [] if minimize is None else [("minimize", minimize, objective)]
        parts += [("subject_to", constraint, equation) for constraint in constraints]
        self.trace.is_in_problem = True
        return [(key, self.formula(function, f"`{key}`", True, finish)) for key, function, finish in parts]

    def type_of(self, argument: Argument) -> str:
        if argument.kind is None:
            return "f64" if argument.role == "float" else f"[f64; {self.lengths[argument.name]}]"
        return argument.kind._type


class Equations:
    """A function with the options of its decorator."""

    def __init__(
        self,
        function: Formula,
        signature: Signature,
        start: Mapping[str, object],
        minimize: Formula | None,
        constraints: Sequence[Formula],
    ) -> None:
        self.function, self.signature, self.minimize, self.constraints = function, signature, minimize, constraints
        self.start = {in_python(stored(str(name))): value for name, value in start.items()}
        self._definitions: dict[Hashable, Definition] = {}
        self._lock = threading.Lock()
        states = [state.name for state in signature.states]
        if not states:
            raise signature.place.error("a method needs a state; add an argument such as `x: pd.Primal`")
        for name in self.start:
            if name not in states:
                raise signature.place.error(f"`start` names `{name}`, which is no state; those are {listed(states)}")

    def definition(self, lengths: Mapping[str, int]) -> Definition:
        """The method as it is now. It is traced at every use, since a helper or a global may have been defined again."""
        reading, signature = _Reading(self, lengths), self.signature
        if known := self._definitions.get(fingerprint := reading.fingerprint()):
            return known
        marked = reading.marked()
        if unmarked(_Reading(self, lengths).marked()) != (text := unmarked(marked)):
            raise signature.place.error(
                "the function did two different things in two calls; use `pd.Iteration` in place of a counter, a state in place "
                "of anything that is kept, and `pd.Noise` in place of random numbers"
            )
        words = words_for((stored(matrix.name) for matrix in signature.matrices), reading.trace.rounded)
        try:
            native = wait(_native.derive(text, signature.name))
        except _native.Fault as fault:
            _, message, start, end = fault.args
            raise (reading.trace.place_of(marked, start, end) or signature.place).error(words(message)) from None
        names = [
            name
            for own in signature.parameters
            for name in ([own.name] if own.role == "float" else [f"{own.name}[{index}]" for index in range(lengths[own.name])])
        ]
        free = tuple(state.name for state in signature.states if state.name not in self.start)
        with self._lock:
            if len(self._definitions) >= _REMEMBERED:
                self._definitions.clear()
            return self._definitions.setdefault(fingerprint, Definition(native, text, signature, tuple(names), free, words))
