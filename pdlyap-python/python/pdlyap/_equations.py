"""From a Python function to the library's definition of a method: it is traced, and the front end reads the trace."""

from __future__ import annotations

import inspect
import threading
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from . import _native
from ._errors import EquationError
from ._kinds import Term
from ._names import UNUSABLE, in_python, in_rust, listed
from ._numbers import real
from ._pickling import ByValue, Reduced, Unchanging
from ._purity import Reach
from ._signature import Argument, Signature
from ._symbols import Condition, Entries, Linear, Scalar, Symbol, Vector, described, is_zero, number, vector
from ._trace import CURRENT, Node, Place, Trace, place_of_error, unmarked
from ._work import wait

Formula = Callable[..., object]
Arguments = list[tuple[inspect.Parameter, object]]

# The most traces of one function that are remembered.
_REMEMBERED = 64


@dataclass(frozen=True)
class Definition(Unchanging):
    """A method as the front end has read it."""

    native: _native.Definition = field(compare=False)
    name: str
    text: str
    equations: Equations = field(compare=False)
    parameters: tuple[str, ...]
    """With a name such as `steps[0]` for each entry of an array."""
    free_states: tuple[str, ...]
    reach: Reach | None = field(compare=False)
    """What the function could reach when it was traced, unless that is known to be gone."""

    @property
    def signature(self) -> Signature:
        return self.equations.signature

    @property
    def changes(self) -> bool:
        """Whether its coefficients may depend on the step."""
        return bool(self.signature.having("Iteration", "Horizon", "Sequence"))

    def is_current(self) -> bool:
        """Once a helper or a constant has been defined again, the function that was traced is gone."""
        return self.reach is not None and self.equations.reach().change_since(self.reach) is None

    def __reduce__(self) -> Reduced:
        return _restored, (self.text, ByValue(self.equations), self.parameters, self.free_states, self.is_current())

    def named(self, values: Sequence[float]) -> dict[str, float | tuple[float, ...]]:
        """A value for each of `parameters`, with the entries of each array together."""
        named: dict[str, float | tuple[float, ...]] = {}
        for parameter in self.signature.parameters:
            entries = [
                value for name, value in zip(self.parameters, values, strict=True) if name.partition("[")[0] == parameter.name
            ]
            named[parameter.name] = entries[0] if parameter.role == "float" else tuple(entries)
        return named

    def label(self, values: Sequence[float]) -> str:
        return f"{self.signature.name}({', '.join(f'{name}={value}' for name, value in self.named(values).items())})"


def _restored(
    text: str, equations: Equations, parameters: tuple[str, ...], free: tuple[str, ...], is_current: bool
) -> Definition:
    name = equations.signature.name
    native = wait(_native.derive(text, name))
    return Definition(native, name, text, equations, parameters, free, equations.reach() if is_current else None)


class _Reading:
    """One trace of a method."""

    def __init__(self, equations: Equations, lengths: Mapping[str, int]) -> None:
        self.signature = signature = equations.signature
        self.lengths = lengths
        self.trace = Trace(argument.name for argument in signature.arguments)
        # The states whose arrays a step changes in place, then or later.
        self._overwritten: set[str] = set()
        token = CURRENT.set(self.trace)
        try:
            self._body = self.body(equations.function)
            self._starts = {
                started.name: self.start(started, equations.start[started.name])
                for started in signature.states
                if started.name in equations.start
            }
            self._measures = {name: self.measure(name, formula) for name, formula in equations.measures.items()}
            self._problem = self.problem(equations.minimize, equations.constraints)
        finally:
            CURRENT.reset(token)

    def fingerprint(self) -> Hashable:
        results = [self._body, *self._starts.values(), *self._measures.values(), *(part for _, part in self._problem)]
        return tuple(self.lengths.items()), self.trace.fingerprint(node for node, _ in results)

    def marked(self) -> str:
        """The method in Rust, with the marks of its places."""
        trace = self.trace
        arguments = []
        body = trace.marked(f"{{\n{trace.write(self._body[0])}\n}}", self._body[1])
        for argument in self.signature.arguments:
            arguments.append(f"{in_rust(argument.name)}: {self.type_of(argument)}")
            if argument.name in self._starts:
                node, place = self._starts[argument.name]
                arguments[-1] = trace.marked(f"#[start({self.expression(node)})] ", place) + arguments[-1]
        options = [trace.marked(f"{key} = {trace.write(node, may_split=False)}", place) for key, (node, place) in self._problem]
        for name, (node, place) in self._measures.items():
            options.append(trace.marked(f"measure({in_rust(name)} = {self.expression(node)})", place))
        types = [self.type_of(state) for state in self.signature.states]
        returns = types[0] if len(types) == 1 else f"({', '.join(types)})"
        return (
            f"#[primal_dual({', '.join(options)})]\n" * bool(options) + f"fn method({', '.join(arguments)}) -> {returns} {body}"
        )

    def expression(self, node: Node) -> str:
        text = self.trace.write(node)
        return f"{{ {text} }}" if ";" in text else text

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
        by_place = [symbol for parameter, symbol in symbols if parameter.kind is not parameter.KEYWORD_ONLY]
        by_name = {parameter.name: symbol for parameter, symbol in symbols if parameter.kind is parameter.KEYWORD_ONLY}
        try:
            result = function(*by_place, **by_name)
        except Exception as error:  # noqa: BLE001
            if self.trace.mistake is not None:
                raise self.trace.mistake from None
            # An `AttributeError` that has the symbol's own words needs no other.
            is_ours = isinstance(error, EquationError) or isinstance(getattr(error, "obj", None), Symbol)
            reason = str(error) if is_ours else f"the equations raised {type(error).__name__}: {error}"
            raise place_of_error(error, self.trace.end_of(code)).error(reason) from (None if is_ours else error)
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
        states = self.signature.states
        symbols = [(argument.parameter, self.symbol(argument)) for argument in self.signature.arguments]
        given = {parameter.name: symbol for parameter, symbol in symbols}

        def finish(result: object) -> Node:
            values = result if isinstance(result, (tuple, list)) else [result]
            if result is None or len(values) != len(states):
                count = "nothing" if result is None else f"{len(values)} value{'s' * (len(values) != 1)}"
                raise EquationError(
                    f"this returns {count}; return the next {listed(state.name for state in states)}, in that order"
                )
            nodes = [self.value(state, value, f"the next `{state.name}`") for state, value in zip(states, values, strict=True)]
            self.refuse_shared(given, {state.name: value for state, value in zip(states, values, strict=True)})
            return nodes[0] if len(nodes) == 1 else self.trace.group(nodes)

        return self.call(function, symbols, finish)

    def refuse_shared(self, given: Mapping[str, object], results: Mapping[str, object]) -> None:
        """In NumPy a next state is the very array that is returned, so a change in place reaches all that share it."""
        vectors = {name: symbol for name, symbol in given.items() if name in results and isinstance(symbol, Vector)}
        self._overwritten = {name for name, symbol in vectors.items() if symbol._is_overwritten}
        for _ in vectors:
            self._overwritten |= {old for old, symbol in vectors.items() for new in self._overwritten if results[new] is symbol}
        for name, value in results.items():
            is_shared = isinstance(value, Vector) and (value._is_data or sum(other is value for other in results.values()) > 1)
            if is_shared and name in self._overwritten:
                raise EquationError(
                    "this returns an array that another state or the data shares, and a later step changes it in place; "
                    "return a `.copy()`, or write `x = x + v` in place of `x += v`"
                )

    def arguments(self, function: Formula, what: str, has_variables: bool) -> Arguments:
        """Those of a function, which are named as the method's are. In a problem, any other name is a variable.

        A measure may also take `k`.
        """
        known = {
            argument.name: argument
            for argument in self.signature.arguments
            if not (has_variables and argument in self.signature.states)
        }
        code = getattr(function, "__code__", None)
        place = self.signature.place if code is None else Place(code, code.co_firstlineno)
        if not callable(function):
            raise place.error(f"{what} must be a function, such as `lambda x, f: ...`, but is {described(function)}")
        symbols: Arguments = []
        for parameter in inspect.signature(function).parameters.values():
            if parameter.name in known and parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                symbols.append((parameter, self.symbol(known[parameter.name])))
            elif parameter.name == "k" and self.trace.is_in_measure:
                symbols.append((parameter, Scalar(self.trace.leaf("k"), is_count=True)))
            elif parameter.default is not parameter.empty:
                symbols.append((parameter, parameter.default))
            elif not has_variables or parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                raise place.error(f"{what} takes `{parameter}`, which is no argument of the method; those are {listed(known)}")
            elif parameter.name in UNUSABLE or not any(letter.islower() for letter in parameter.name):
                raise place.error(f"`{parameter.name}` is no argument of the method, and a variable needs a name in lower case")
            else:
                symbols.append((parameter, Vector(self.trace.leaf(in_rust(parameter.name)))))
        return symbols

    def start(self, state: Argument, given: object) -> tuple[Node, Place]:
        what = f"the start of `{state.name}`"
        if callable(given):
            symbols = self.arguments(given, what, False)

            def finish(value: object) -> Node:
                for parameter, symbol in symbols:
                    if value is symbol and isinstance(value, Vector) and {parameter.name, state.name} & self._overwritten:
                        raise EquationError(
                            f"`{state.name}` starts as the very array of `{parameter.name}`, and a step changes that in place, so in NumPy "
                            f"both would change; start from `{parameter.name}.copy()`, or write `x = x + v` in place of `x += v`"
                        )
                return self.value(state, value, what)

            return self.call(given, symbols, finish)
        if is_zero(given) or (state.role == "Sequence" and real(given) is not None):
            return self.value(state, given, what), self.signature.place
        raise self.signature.place.error(
            f"{what} must be a function of the method's arguments, such as `lambda x: x`, or 0, or for a `pd.Sequence` a number"
        )

    def measure(self, name: str, formula: Formula) -> tuple[Node, Place]:
        what = f"the measure `{name}`"

        def finish(result: object) -> Node:
            if isinstance(result, Vector):
                raise EquationError(f"{what} must be a number, but is a vector; for its squared norm write `v.dot(v)`")
            return number(result, what)

        self.trace.is_in_measure = True
        traced = self.call(formula, self.arguments(formula, what, False), finish)
        self.trace.is_in_measure = False
        return traced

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
        return [(key, self.call(function, self.arguments(function, f"`{key}`", True), finish)) for key, function, finish in parts]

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
        measures: Mapping[str, Formula],
    ) -> None:
        self.function = function
        self.signature = signature
        self.minimize = minimize
        self.constraints = constraints
        self.start = {in_python(str(name)): value for name, value in start.items()}
        self.measures = {in_python(str(name)): formula for name, formula in measures.items()}
        self._definitions: dict[Hashable, Definition] = {}
        self._lock = threading.Lock()
        states = [state.name for state in signature.states]
        if not states:
            raise signature.place.error("a method needs a state; add an argument such as `x: pd.Primal`")
        for name in self.start:
            if name not in states:
                raise signature.place.error(f"`start` names `{name}`, which is no state; those are {listed(states)}")
        for name in self.measures:
            if not name.isidentifier() or name in UNUSABLE:
                raise signature.place.error(f"a measure cannot be named {name!r}; name it as you would a variable")

    def __reduce__(self) -> Reduced:
        return Equations, (self.function, self.signature, self.start, self.minimize, self.constraints, self.measures)

    def reach(self) -> Reach:
        functions = [self.function, *self.start.values(), self.minimize, *self.constraints, *self.measures.values()]
        return Reach(filter(callable, functions), self.signature.place)

    def _pure_reading(self, lengths: Mapping[str, int]) -> tuple[_Reading, Reach]:
        """A trace that every later call would repeat. A mistake in the trace comes first, since it says more."""
        before = self.reach()
        reading = _Reading(self, lengths)
        after = self.reach()
        if obstacle := before.obstacle or after.obstacle:
            raise obstacle
        # A table that is filled on the first call is harmless, if the second then does the same and changes nothing.
        if change := after.change_since(before):
            is_repeated = _Reading(self, lengths).fingerprint() == reading.fingerprint()
            if not is_repeated or self.reach().change_since(after):
                raise change
        return reading, after

    def definition(self, lengths: Mapping[str, int]) -> Definition:
        """The method as it is now. It is traced at every use, since a helper or a global may have been defined again."""
        (reading, reach) = self._pure_reading(lengths)
        signature = self.signature
        if known := self._definitions.get(fingerprint := reading.fingerprint()):
            return replace(known, reach=reach)
        marked = reading.marked()
        text = unmarked(marked)
        try:
            native = wait(_native.derive(text, signature.name))
        except _native.Fault as fault:
            _, message, start, end = fault.args
            raise (reading.trace.place_of(marked, start, end) or signature.place).error(message) from None
        names = [
            name
            for parameter in signature.parameters
            for name in (
                [parameter.name]
                if parameter.role == "float"
                else [f"{parameter.name}[{index}]" for index in range(lengths[parameter.name])]
            )
        ]
        free = tuple(state.name for state in signature.states if state.name not in self.start)
        with self._lock:
            if len(self._definitions) >= _REMEMBERED:
                self._definitions.clear()
            return self._definitions.setdefault(
                fingerprint, Definition(native, signature.name, text, self, tuple(names), free, reach)
            )
