"""The record of what a function does to symbols, and that record as a text for the front end.

The text has the user's operations in the user's order, and is never simplified here.
"""

from __future__ import annotations

import functools
import linecache
import re
import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from contextvars import ContextVar
from types import CodeType, FrameType, TracebackType
from typing import NamedTuple, NoReturn

from ._errors import EquationError
from ._names import RUST_KEYWORDS, UNUSABLE

# How tightly an expression binds.
ANY, CONJUNCTION, COMPARISON, SUM, PRODUCT, UNARY, ATOM = range(7)

# The most operations in a trace. An endless loop ends here.
_OPERATIONS = 20_000
# An expression of more operations is split, well within the front end's limits on one.
_STATEMENT = 32
# The most operations in an expression that cannot be split.
_FORMULA = 1000

# The text of the node with this number is between the two marks.
_MARKS = re.compile("\x01(\\d+)\x02|\x03")

KEPT = "this value was kept from another call; whatever one step passes to the next must be a state"


class Place(NamedTuple):
    """A line of the user's."""

    code: CodeType
    line: int
    frame: FrameType | None = None
    instruction: int = -1

    def error(self, reason: str, kind: type[EquationError] = EquationError) -> EquationError:
        """The error, with a traceback that ends here."""
        filename = self.code.co_filename
        # The file may have been edited and reloaded since its lines were cached.
        linecache.checkcache(filename)
        source = linecache.getline(filename, self.line).strip()
        shown = f"\n    {source}" if source else ""
        error = kind(f'{reason}\n  File "{filename}", line {self.line}, in {self.code.co_name}{shown}')
        error.reason = reason
        error.filename = filename
        error.lineno = self.line
        return error.with_traceback(self.frame and TracebackType(None, self.frame, self.instruction, self.line))


def is_library(frame: FrameType) -> bool:
    """Whether it lies between the user's line and a symbol."""
    return is_library_module(str(frame.f_globals.get("__name__")))


@functools.lru_cache(256)
def is_library_module(module: str) -> bool:
    package = module.partition(".")[0]
    return module.startswith("pdlyap._") or package in ("numpy", "scipy") or package in sys.stdlib_module_names


def users_place() -> Place:
    """The user's line that is running."""
    frame = sys._getframe(2)
    while is_library(frame) and frame.f_back is not None:
        frame = frame.f_back
    return Place(frame.f_code, frame.f_lineno or frame.f_code.co_firstlineno, frame, frame.f_lasti)


def last_line(code: CodeType) -> Place:
    return Place(code, max((line for _, _, line in code.co_lines() if line), default=code.co_firstlineno))


def place_of_error(error: BaseException, otherwise: Place) -> Place:
    """The innermost line of the user's in its traceback."""
    place = otherwise
    step = error.__traceback__
    while step is not None:
        if not is_library(step.tb_frame):
            place = Place(step.tb_frame.f_code, step.tb_lineno, step.tb_frame, step.tb_lasti)
        step = step.tb_next
    return place


def in_users_frames(error: EquationError) -> EquationError:
    """The same error, with only the user's own lines in its traceback."""
    steps = []
    step = error.__traceback__
    while step is not None:
        steps += [] if is_library(step.tb_frame) else [step]
        step = step.tb_next
    for kept in reversed(steps):
        step = TracebackType(step, kept.tb_frame, kept.tb_lasti, kept.tb_lineno)
    return error.with_traceback(step)


class Node:
    """One operation. Its `template` has a `{}` for each operand, which must bind at least as tightly as is asked."""

    __slots__ = ("is_vector", "level", "operands", "place", "template", "trace")

    def __init__(
        self, trace: Trace, template: str, level: int, operands: Sequence[tuple[Node, int]], is_vector: bool, place: Place | None
    ) -> None:
        self.trace = trace
        self.template = template
        self.level = level
        self.operands = operands
        self.is_vector = is_vector
        self.place = place


class Traced:
    """A value of the user's that stands for a node."""

    __slots__ = ("_node",)
    _node: Node


class _Text(NamedTuple):
    text: str
    level: int
    size: int


class Trace:
    """All that is done in the body, the starts, the measures and the stated problem of one method."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self.mistake: EquationError | None = None
        """The first refusal. It stands even if the user's code catches it."""
        self.is_in_problem = False
        self.is_in_measure = False
        self._nodes: list[Node] = []
        self._frames: dict[FrameType, None] = {}
        self._places: list[Place] = []
        self._taken = set(reserved)

    def here(self) -> Place:
        """The user's line that is running."""
        place = users_place()
        if place.frame is not None:
            self._frames[place.frame] = None
        return place

    def end_of(self, code: CodeType) -> Place:
        """The line at which a function has returned. If it has done nothing to a symbol, that is taken to be its last."""
        for frame in self._frames:
            if frame.f_code is code and frame.f_lineno:
                return Place(code, frame.f_lineno, frame, frame.f_lasti)
        return last_line(code)

    def leaf(self, text: str, level: int = ATOM) -> Node:
        """An argument or a number."""
        return Node(self, text, level, (), False, None)

    def record(self, template: str, level: int, is_vector: bool, *operands: tuple[Node, int]) -> Node:
        if len(self._nodes) >= _OPERATIONS:
            refuse(f"one step is past the limit of {_OPERATIONS} operations; write one iteration, with no loop over them")
        self._nodes.append(Node(self, template, level, operands, is_vector, self.here()))
        return self._nodes[-1]

    def group(self, nodes: Sequence[Node]) -> Node:
        """A tuple of results."""
        template = f"({', '.join('{}' for _ in nodes)})"
        self._nodes.append(Node(self, template, ATOM, [(node, ANY) for node in nodes], True, None))
        return self._nodes[-1]

    def fingerprint(self, results: Iterable[Node]) -> Hashable:
        """Two traces of a method that have the same one differ at most in the names of variables."""
        numbers = {node: number for number, node in enumerate(self._nodes)}
        steps = [
            (node.template, *[numbers.get(operand, operand.template) for operand, _ in node.operands]) for node in self._nodes
        ]
        return *steps, *[numbers.get(result, result.template) for result in results]

    def marked(self, text: str, place: Place | None) -> str:
        """A text whose mistakes are at this place, unless they are within a part that has its own."""
        if place is None:
            return text
        self._places.append(place)
        return f"\x01{len(self._places) - 1}\x02{text}\x03"

    def _names(self) -> dict[Node, str]:
        """The user's own names, as the variables were left."""
        names: dict[Node, str] = {}
        for frame in self._frames:
            for name, value in frame.f_locals.items():
                if isinstance(value, Traced) and name.isidentifier() and name != "_":
                    names.setdefault(value._node, name)
        return names

    def _fresh(self, stem: str) -> str:
        name = stem
        number = 0
        while name in self._taken or name in RUST_KEYWORDS or name in UNUSABLE:
            # Numbers that are taken are skipped by the count, so a long loop stays quick.
            number = number + 1 if number < 9 else max(number + 1, len(self._taken))
            name = f"{stem}_{number}"
        self._taken.add(name)
        return name

    def write(self, result: Node, may_split: bool = True) -> str:
        """Some `let` statements and then the result. Vectors are computed in the order in which they were traced."""
        uses = Counter([result])
        names = self._names()
        for node in reversed(self._nodes):
            if node in uses:
                uses.update(operand for operand, _ in node.operands)
        statements: list[str] = []
        texts: dict[Node, _Text] = {}
        # Vectors that are written, but are not yet part of a statement.
        pending: list[Node] = []

        def bind(nodes: list[Node]) -> None:
            for bound in nodes:
                name = self._fresh(names.get(bound, "v" if bound.is_vector else "c"))
                statements.append(self.marked(f"let {name} = {texts[bound].text};\n", bound.place))
                texts[bound] = _Text(name, ATOM, 1)
            nodes.clear()

        def text_of(node: Node) -> _Text:
            return texts.get(node) or _Text(node.template, node.level, 1)

        for node in filter(uses.__contains__, self._nodes):
            inner = [operand for operand, _ in node.operands if operand.is_vector and operand in pending]
            if inner and pending[-len(inner) :] != inner:
                bind(pending)
            elif inner:
                del pending[-len(inner) :]
            parts = [(text_of(operand), least) for operand, least in node.operands]
            text = node.template.format(*(part.text if part.level >= least else f"({part.text})" for part, least in parts))
            size = 1 + sum(part.size for part, _ in parts)
            if size > _FORMULA and not may_split and node.place is not None:
                raise node.place.error(f"this formula is past the limit of {_FORMULA} operations")
            texts[node] = _Text(self.marked(text, node.place), node.level, size)
            if not may_split or node is result:
                continue
            if node.is_vector:
                pending.append(node)
            if uses[node] > 1 or node in names or size > _STATEMENT:
                bind(pending if node.is_vector else [node])
        return "".join(statements) + text_of(result).text

    def place_of(self, marked: str, start: int, end: int) -> Place | None:
        """The innermost place around these bytes of the unmarked text."""
        opened: list[tuple[int, Place]] = []
        offset = position = 0
        for mark in _MARKS.finditer(marked):
            offset = offset + len(marked[position : mark.start()].encode())
            position = mark.end()
            if mark[1] is not None:
                opened.append((offset, self._places[int(mark[1])]))
                continue
            first, place = opened.pop()
            if first <= start and end <= offset:
                return place
        return None


def unmarked(text: str) -> str:
    return _MARKS.sub("", text)


CURRENT: ContextVar[Trace | None] = ContextVar("trace", default=None)


def current() -> Trace:
    trace = CURRENT.get()
    if trace is None:
        raise EquationError("a symbol has a meaning only inside its method; do not keep one, or use it on another thread")
    return trace


def refuse(reason: str) -> NoReturn:
    """Raises an error at the user's line."""
    trace = current()
    error = trace.here().error(reason)
    trace.mistake = trace.mistake or error
    raise error
