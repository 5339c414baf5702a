"""Everything outside itself that a method's function can reach, and whether all of that is known to be pure.

One trace stands for every step only if the function does the same on each call, and the same on symbols as on numbers. No
number of traces shows that. So the code is followed through its global variables, closures, defaults and imports, and each thing
that it reaches must be plain data, more code of the user's, or a known function of a library. Of a module, a class or an object,
the code reaches only the attributes that it names. If a call leaves all this data as it was, the next call does the same.
"""

from __future__ import annotations

import array
import collections
import contextlib
import dataclasses
import enum
import functools
import gc
import inspect
import sys
import types
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ._bytecode import Key, Use, scan
from ._errors import EquationError
from ._known import TYPE_TESTS, is_known, is_within, module_of
from ._symbols import Untyped
from ._trace import KEPT, Place, is_library_module

_ABSENT = object()
_ATOMS = frozenset({type(None), type(...), type(NotImplemented), bool, int, float, complex, str, bytes, range, slice, Fraction, Decimal})  # fmt: skip
_COLLECTIONS = (list, tuple, set, frozenset, collections.deque, array.array, collections.abc.ValuesView, collections.abc.KeysView)
_MAPPINGS = (dict, types.MappingProxyType)
# A part of a class that only leads to data of its instances, or a method of a class that is written in C.
_SLOTS = (types.MemberDescriptorType, type(vars(collections.namedtuple("Pair", "first"))["first"]))
_C_METHODS = (types.MethodDescriptorType, types.WrapperDescriptorType, types.ClassMethodDescriptorType)
# The classes whose instances hold no more than their entries and attributes, by name or by module.
_PLAIN_CLASSES = [
    "object",
    "bool",
    "int",
    "float",
    "str",
    "list",
    "tuple",
    "set",
    "frozenset",
    "dict",
    "deque",
    "defaultdict",
    "OrderedDict",
    "Counter",
    "mappingproxy",
    "dict_keys",
    "dict_values",
    "array",
    "SimpleNamespace",
    "Namespace",
    "_AttributeHolder",
    "itemgetter",
    "GenericAlias",
    "UnionType",
    "RClass",
    "CClass",
    "AxisConcatenator",
]
_PLAIN_MODULES = ("abc", "collections.abc", "enum", "typing", "numpy.polynomial", "pdlyap")
_CONSTRUCTORS = ("__new__", "__init__", "__post_init__")
_WRITTEN_BY_DATACLASS = ("__init__", "__repr__", "__eq__", "__hash__", "__setattr__", "__delattr__", "__lt__", "__le__", "__gt__", "__ge__")  # fmt: skip

_UNKNOWN = (
    "is not known to give the same result on every call. A method may use numbers, lists, arrays, functions of your own, and "
    "the mathematics of Python and NumPy; compute anything else beforehand, and keep the result in a constant"
)
_RANDOM = "draws random numbers, so two calls could do two different things. A random method cannot be analysed"
_ITERATOR = "is an iterator, so two calls could do two different things. To count the steps, take an argument `k: pd.Iteration`"
_TYPE_TEST = "asks about a value's type, and a symbol does not have that of the number or array that it stands for; leave it out"
CHANGES = (
    "is changed by a call, so two calls could do two different things. Take an argument `k: pd.Iteration` in place of a counter; "
    "whatever else one step passes to the next must be a state"
)


class _Origin(NamedTuple):
    """Where the code names something, and how."""

    label: str
    code: types.CodeType
    line: int
    is_foreign: bool = False
    """Whether the way has gone on into an installed package, whose lines would mean nothing to the user."""

    def error(self, reason: str) -> EquationError:
        return Place(self.code, self.line).error(f"`{self.label}` {_UNKNOWN if self.is_foreign else reason}")

    def at(self, label: str, code: types.CodeType, line: int) -> _Origin:
        return self if self.is_foreign else _Origin(label, code, line)


def _reason(value: object) -> str:
    """Why something that is not known is refused."""
    modules = (module_of(value), type(value).__module__, getattr(value, "__name__", "") * inspect.ismodule(value))
    if any("random" in module or module == "secrets" for module in modules):
        return _RANDOM
    if isinstance(value, Iterator):
        return _ITERATOR
    return _TYPE_TEST if getattr(value, "__name__", None) in TYPE_TESTS else _UNKNOWN


def _is_users(value: object) -> bool:
    """Whether a function or a class is code to be followed."""
    module = value.__globals__.get("__name__") if isinstance(value, types.FunctionType) else value.__module__
    return not is_library_module(str(module)) and module != "pdlyap"


def _special_methods(kind: type) -> Iterator[tuple[str, object]]:
    """Those that the user has written in this class itself."""
    for name, member in vars(kind).items():
        if (
            not name.startswith("__")
            or name.startswith("__annotate")
            or not (callable(member) or isinstance(member, classmethod))
        ):
            continue
        is_borrowed = isinstance(member, types.FunctionType) and not _is_users(member)
        is_generated = (
            dataclasses.is_dataclass(kind)
            and name in _WRITTEN_BY_DATACLASS
            and isinstance(function := inspect.unwrap(member), types.FunctionType)
            and function.__code__.co_filename == "<string>"
        )
        if not (is_borrowed or is_generated):
            yield name, member


def _cached(wrapper: Any) -> list[object]:
    """What a cache holds. It hands out the same object each time, so a list or an iterator in it outlasts a call."""
    held = [part for part in gc.get_referents(wrapper) if part is not vars(wrapper) and not isinstance(part, type)]
    # A bounded cache shows each key and result itself, beside a dictionary of its own links.
    return [
        part
        for part in held
        if not (type(part) is dict and "_lru_list_elem" in {type(entry).__name__ for entry in part.values()})
    ]


def _followed(value: object, use: Use) -> tuple[object, str]:
    """What is at the end of a path through modules and dictionaries, with its spelling. The rest of those is not reached."""
    label = use.name
    for step in use.path:
        if isinstance(step, str) and isinstance(value, types.ModuleType):
            value = getattr(value, step, _ABSENT)
            label = f"{label}.{step}"
        elif isinstance(step, Key) and type(value) is dict:
            value = value.get(step.value, _ABSENT)
            label = f"{label}[{step.value!r}]"
        else:
            break
    return value, label


class Reach:
    """All that some functions can reach, as it is now."""

    def __init__(self, roots: Iterable[object], place: Place) -> None:
        self.obstacle: EquationError | None = None
        """The first thing that is not known to be pure."""
        self._root = place.code
        # The data in the order in which it is found, and for each entry the way to it.
        self._contents: list[object] = []
        self._origins: list[_Origin] = []
        # It holds each value, so that no `id` is used again.
        self._seen: dict[int, tuple[int, object]] = {}
        self._pending = collections.deque((root, _Origin(place.code.co_name, place.code, place.line)) for root in roots)
        # Any attribute that is named may be one of any holder.
        self._attributes: dict[str, None] = {}
        self._holders: list[tuple[object, _Origin]] = []
        try:
            while self._pending:
                self._visit(*self._pending.popleft())
        except EquationError as error:
            self.obstacle = error.with_traceback(None)

    def change_since(self, earlier: Reach) -> EquationError | None:
        """The error for the first thing that differs."""
        if self._contents == earlier._contents:
            return None
        pairs = zip(self._contents, earlier._contents, self._origins, strict=False)
        return next((origin for now, then, origin in pairs if [now] != [then]), self._origins[-1]).error(CHANGES)

    def _note(self, content: object, origin: _Origin) -> None:
        self._contents.append(content)
        self._origins.append(origin)

    def _add(self, values: Iterable[object], origin: _Origin) -> None:
        entries = tuple(values)
        if _ATOMS.issuperset(map(type, entries)):
            self._note(entries, origin)
        else:
            self._note(len(entries), origin)
            self._pending.extend((entry, origin) for entry in entries)

    def _visit(self, value: Any, origin: _Origin) -> None:
        if type(value) in _ATOMS or value is _ABSENT:
            return self._note((type(value), value), origin)
        if id(value) in self._seen:
            return self._note(self._seen[id(value)][0], origin)
        self._seen[id(value)] = len(self._seen), value
        numpy = sys.modules.get("numpy")
        if isinstance(value, Untyped):
            raise Place(origin.code, origin.line).error(KEPT)
        if isinstance(value, types.ModuleType):
            self._hold(value, origin)
        elif isinstance(value, types.FunctionType) and _is_users(value):
            self._function(value, origin)
        elif isinstance(value, type) and _is_users(value):
            self._classes(value, origin)
            self._constructors(value, origin)
        elif numpy is not None and (type(value) is numpy.ndarray or isinstance(value, numpy.generic)):
            self._add([value.shape, value.dtype.str, *(value.flat if value.dtype.hasobject else [value.tobytes()])], origin)
        elif (parts := self._wrapped(value)) is not None:
            self._add(parts, origin)
        elif isinstance(value, type) or inspect.isroutine(value) or (numpy is not None and isinstance(value, numpy.ufunc)):
            if not is_known(value):
                raise origin.error(_reason(value))
            self._note(value, origin)
        else:
            self._instance(value, origin)

    @staticmethod
    def _wrapped(value: Any) -> list[object] | None:
        """What a wrapper calls, or `None` of anything else."""
        if isinstance(value, types.MethodType):
            return [value.__self__, value.__func__]
        if isinstance(value, types.BuiltinMethodType) and not isinstance(value.__self__, (types.ModuleType, type(None))):
            return [value.__self__]
        if isinstance(value, _C_METHODS):
            return [value.__objclass__]
        if isinstance(value, (functools.partial, functools.partialmethod)):
            return [value.func, value.args, value.keywords]
        if isinstance(value, (staticmethod, classmethod)):
            return [value.__wrapped__]
        if isinstance(value, functools._lru_cache_wrapper):
            return [value.__wrapped__, *_cached(value)]
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, functools.cached_property):
            return [value.func]
        return [] if isinstance(value, _SLOTS) else None

    def _instance(self, value: Any, origin: _Origin) -> None:
        kind = type(value)
        for base in kind.__mro__:
            if not (_is_users(base) or base.__name__ in _PLAIN_CLASSES or is_within(module_of(base), *_PLAIN_MODULES)):
                raise origin.error(_reason(value))
        self._classes(kind, origin)
        # From an instance, only `dataclasses.replace` and a class method lead to the making of another.
        members = (member for base in filter(_is_users, kind.__mro__) for member in vars(base).values())
        if dataclasses.is_dataclass(kind) or any(isinstance(member, classmethod) for member in members):
            self._pending.append((kind, origin))
        if isinstance(value, _MAPPINGS):
            self._add([*value.keys(), *value.values(), getattr(value, "default_factory", None)], origin)
        elif isinstance(value, _COLLECTIONS):
            self._add(value, origin)
        elif isinstance(value, enum.Enum):
            self._add([value.value], origin)
        if kind.__module__ != "builtins":
            self._hold(value, origin)

    def _classes(self, kind: type, origin: _Origin) -> None:
        """A class and its bases. Python calls their special methods with no name for them in the code."""
        self._note(kind, origin)
        for base in filter(_is_users, kind.__mro__):
            if any(holder is base for holder, _ in self._holders):
                continue
            if "__exit__" in vars(base):
                raise origin.error(_UNKNOWN)
            self._hold(base, origin)
            self._add([member for name, member in _special_methods(base) if name not in _CONSTRUCTORS], origin)
            self._add([] if type(base) is type else [type(base)], origin)

    def _constructors(self, kind: type, origin: _Origin) -> None:
        """What a call of a class runs, or can give."""
        for base in kind.__mro__:
            if _is_users(base):
                self._add([member for name, member in _special_methods(base) if name in _CONSTRUCTORS], origin)
            else:
                self._add([base], origin)
        if dataclasses.is_dataclass(kind):
            made = [part for member in dataclasses.fields(kind) for part in (member.default, member.default_factory)]
            self._add([part for part in made if part is not dataclasses.MISSING], origin)
        if issubclass(kind, enum.Enum):
            self._add(kind, origin)

    def _hold(self, holder: object, origin: _Origin) -> None:
        self._holders.append((holder, origin))
        for name in self._attributes:
            self._attribute(holder, name, origin)

    def _attribute(self, holder: object, name: str, origin: _Origin) -> None:
        """No code of the user's is run. What a class holds for its instances is found through that class."""
        if isinstance(holder, types.ModuleType):
            value = getattr(holder, name, _ABSENT)
        elif isinstance(slot := getattr(type(holder), name, None), types.MemberDescriptorType):
            value = _ABSENT
            with contextlib.suppress(AttributeError):
                value = slot.__get__(holder)
        else:
            value = getattr(holder, "__dict__", {}).get(name, _ABSENT)
        if value is not _ABSENT:
            self._pending.append((value, origin.at(f"{origin.label}.{name}", origin.code, origin.line)))

    def _function(self, function: types.FunctionType, origin: _Origin) -> None:
        code = function.__code__
        self._note(code, origin)
        if "-packages" in code.co_filename and code.co_filename != self._root.co_filename:
            origin = origin._replace(is_foreign=True)
        cells = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
        self._code(code, function, cells, origin)
        positional = zip(reversed(code.co_varnames[: code.co_argcount]), reversed(function.__defaults__ or ()), strict=False)
        for name, default in (*positional, *(function.__kwdefaults__ or {}).items()):
            self._pending.append((default, origin.at(name, code, code.co_firstlineno)))
        if vars(function):
            self._hold(function, origin)

    def _code(
        self, code: types.CodeType, function: types.FunctionType, cells: dict[str, types.CellType], origin: _Origin
    ) -> None:
        found = scan(code)
        for line, reason in found.obstacles:
            raise origin.error(reason) if origin.is_foreign else Place(code, line).error(reason)
        # A name that is no identifier is a tool's own, such as those that pytest puts into an `assert`.
        for use in filter(lambda use: use.name.isidentifier(), found.uses):
            value = _ABSENT
            if use.is_global:
                value = function.__globals__.get(use.name, function.__builtins__.get(use.name, _ABSENT))
            elif use.name in cells:
                with contextlib.suppress(ValueError):
                    value = cells[use.name].cell_contents
            value, label = _followed(value, use)
            where = origin.at(label, code, use.line)
            # Only under its own name is it watched, while the function is traced.
            if value is isinstance and use.line not in found.type_tests:
                raise where.error(_TYPE_TEST)
            self._pending.append((value, where))
        for line, module, names, level in found.imports:
            with contextlib.suppress(ImportError):
                imported = __import__(module, function.__globals__, None, names or (), level)
                self._pending.append((imported, origin.at(imported.__name__, code, line)))
        for name in [name for name in found.attributes if name not in self._attributes]:
            self._attributes[name] = None
            for holder, way in self._holders:
                self._attribute(holder, name, way)
        for inner in code.co_consts:
            if isinstance(inner, types.CodeType):
                self._code(inner, function, cells, origin)
