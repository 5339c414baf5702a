"""The functions and classes of libraries that a method may reach. Each gives the same result for the same arguments, and on
symbols it either does what it does on numbers or fails."""

from __future__ import annotations

import sys

_BUILTINS = frozenset({
    "abs", "all", "any", "bin", "bool", "bytes", "chr", "classmethod", "complex", "dict", "divmod", "enumerate", "filter",
    "float", "format", "frozenset", "int", "isinstance", "iter", "len", "list", "map", "max", "min", "next", "object", "ord",
    "pow", "print", "property", "range", "repr", "reversed", "round", "set", "slice", "sorted", "staticmethod", "str", "sum",
    "super", "tuple", "zip",
})  # fmt: skip
# Whole modules, with those inside them.
_MODULES = (
    "abc", "bisect", "cmath", "collections", "copy", "dataclasses", "decimal", "enum", "fractions", "functools", "heapq",
    "itertools", "math", "numbers", "operator", "statistics", "typing", "numpy.fft", "numpy.linalg", "numpy.polynomial",
    "scipy.linalg", "scipy.special", "pdlyap",
)  # fmt: skip
# Beside these, NumPy's own are those that hand a symbol back to it: its ufuncs, and whatever has an `__array_function__` hook.
_NUMPY = frozenset({
    "arange", "array", "asanyarray", "asarray", "ascontiguousarray", "binary_repr", "dtype", "errstate", "eye", "finfo",
    "fromfunction", "fromiter", "full", "identity", "iinfo", "indices", "ndarray", "ndenumerate", "ndindex", "ones", "poly1d",
    "tri", "tril_indices", "triu_indices", "diag_indices", "vectorize", "zeros",
})  # fmt: skip
# Those in the modules above that read an attribute by a text, test a type or an identity, or use what is outside their arguments.
_EXCEPTIONS = frozenset({
    "asdict", "astuple", "attrgetter", "fields", "get_type_hints", "is_", "is_dataclass", "is_not", "length_hint",
    "methodcaller", "singledispatch", "singledispatchmethod", "getcontext", "setcontext", "NormalDist", "empty_like",
    "may_share_memory", "shares_memory", "save", "savetxt", "savez", "savez_compressed",
})  # fmt: skip

TYPE_TESTS = frozenset({"callable", "getattr", "hasattr", "id", "isscalar", "issubclass", "iterable", "type"})


def module_of(value: object) -> str:
    """With no underscore before the name of a module that is written in C."""
    return str(getattr(value, "__module__", None) or type(value).__module__).lstrip("_")


def is_within(module: str, *packages: str) -> bool:
    return any(module == package or module.startswith(f"{package}.") for package in packages)


def is_known(value: object) -> bool:
    """For a function or a class."""
    module = module_of(value)
    name = getattr(value, "__name__", "")
    numpy = sys.modules.get("numpy")
    if numpy is not None and isinstance(value, numpy.ufunc):
        # `np.frompyfunc` makes one of any function.
        return "vectorized" not in name
    if name in _EXCEPTIONS:
        return False
    if module == "builtins":
        return name in _BUILTINS or (isinstance(value, type) and issubclass(value, Exception))
    if is_within(module, *_MODULES) or (module, name) == ("types", "SimpleNamespace"):
        return True
    if numpy is None or not is_within(module, "numpy"):
        return False
    return name in _NUMPY or hasattr(value, "_implementation") or (isinstance(value, type) and issubclass(value, numpy.generic))
