"""What a piece of compiled Python takes from outside itself. Bytecode is read, since a function need not have a source."""

from __future__ import annotations

import dis
import functools
from collections.abc import Iterator, Sequence
from types import CodeType
from typing import NamedTuple

_ATTRIBUTE_LOADS = ("LOAD_ATTR", "LOAD_METHOD")
# Any other name in double underscores could lead to a type, or to whatever the interpreter holds.
_PLAIN_SPECIALS = ("__init__", "__post_init__", "__call__", "__name__")

_CATCHES = "a method cannot use `try`, since an operation may fail on a symbol and work on a number; test for the case with `if`"
_MATCHES = "this pattern tests a type, and a symbol does not have the type of the number or array that it stands for"
_IDENTITY = "`is` does not see the value that a symbol stands for; write `==`, or `is None`"


class Key(NamedTuple):
    """A constant in square brackets."""

    value: object


class Use(NamedTuple):
    """A variable from outside, with the attributes and constant keys that follow it at once, as in `np.linalg.norm`."""

    line: int
    is_global: bool
    name: str
    path: tuple[str | Key, ...]


class Import(NamedTuple):
    line: int
    module: str
    names: tuple[str, ...] | None
    level: int


class Scan(NamedTuple):
    uses: list[Use]
    imports: list[Import]
    attributes: dict[str, int]
    """Every attribute that is named, with its first line."""
    type_tests: set[int]
    """The lines that name `isinstance`."""
    obstacles: list[tuple[int, str]]
    """The lines that no method may have, with the reasons."""


def _numbered(code: CodeType) -> tuple[list[dis.Instruction], list[int]]:
    """The instructions, and the line of each. One that has no line, as at the head of a handler, has that of the next."""
    instructions = [instruction for instruction in dis.get_instructions(code) if instruction.opname != "EXTENDED_ARG"]
    known = {offset: line for start, end, line in code.co_lines() for offset in range(start, end, 2)}
    lines = [code.co_firstlineno]
    for instruction in reversed(instructions):
        lines.append(known.get(instruction.offset) or lines[-1])
    return instructions, lines[:0:-1]


def _path(instructions: Sequence[dis.Instruction], start: int) -> Iterator[str | Key]:
    at = start
    while at + 1 < len(instructions):
        first, second = instructions[at : at + 2]
        if first.opname in _ATTRIBUTE_LOADS:
            yield first.argval
            at += 1
        elif first.opname == "LOAD_CONST" and (second.opname == "BINARY_SUBSCR" or second.argrepr == "[]"):
            yield Key(first.argval)
            at += 2
        else:
            return


def _obstacle(instructions: Sequence[dis.Instruction], at: int) -> str | None:
    name = instructions[at].opname
    earlier = instructions[at - 1]
    # The handler of a `with` is harmless, since no manager that a method may reach swallows an exception.
    if name == "SETUP_FINALLY" or (name == "PUSH_EXC_INFO" and instructions[at + 1].opname != "WITH_EXCEPT_START"):
        return _CATCHES
    if name == "MATCH_CLASS":
        return _MATCHES
    is_named = earlier.opname in ("LOAD_GLOBAL", "LOAD_ATTR") or (earlier.opname == "LOAD_CONST" and earlier.argval is None)
    return _IDENTITY if name == "IS_OP" and not is_named else None


@functools.lru_cache(1024)
def scan(code: CodeType) -> Scan:
    """The code of the functions that it defines is not included."""
    found = Scan([], [], {}, set(), [])
    instructions, lines = _numbered(code)
    for at, (instruction, line) in enumerate(zip(instructions, lines, strict=True)):
        operation = instruction.opname
        name = instruction.argval
        is_global = instruction.opcode in dis.hasname and ("GLOBAL" in operation or operation.endswith("_NAME"))
        if operation == "IMPORT_NAME":
            found.imports.append(Import(line, name, instructions[at - 1].argval, instructions[at - 2].argval))
        elif is_global or (instruction.opcode in dis.hasfree and name in code.co_freevars):
            path = tuple(_path(instructions, at + 1)) if operation.startswith("LOAD") else ()
            found.uses.append(Use(line, is_global, name, path))
            if "isinstance" in (name, *path):
                found.type_tests.add(line)
        elif instruction.opcode in dis.hasname:
            found.attributes.setdefault(name, line)
            if name.startswith("__") and name.endswith("__") and name not in _PLAIN_SPECIALS:
                found.obstacles.append((line, f"a method cannot use `{name}`, which looks behind a value"))
        elif reason := _obstacle(instructions, at):
            found.obstacles.append((line, reason))
    return found
