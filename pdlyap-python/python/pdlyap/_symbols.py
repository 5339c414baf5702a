"""What a method's numbers, vectors and matrices are while it is traced. Each operation on them is recorded."""

from __future__ import annotations

import functools
import math
import operator
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic, NoReturn, TypeVar, overload

from . import _native
from ._bytecode import scan
from ._numbers import real, type_of
from ._trace import (
    ANY,
    ATOM,
    COMPARISON,
    CONJUNCTION,
    CURRENT,
    KEPT,
    PRODUCT,
    SUM,
    UNARY,
    Node,
    Traced,
    current,
    is_library,
    refuse,
)

if TYPE_CHECKING:
    from typing_extensions import Self

V = TypeVar("V", bound="Vector")
From = TypeVar("From", bound="Vector")
To = TypeVar("To", bound="Vector")

_CHANGES_DATA = "on NumPy arrays this would change the data of the problem at every step; write `r = r - v` in place of `r -= v`"
_NOT_LINEAR = "is not linear in the state; a vector offers `+`, `-`, a number as a factor, and `A @ v`"


def _misuse_of_a_vector() -> str:
    in_measure = "is not offered in a measure; write an inner product as `u.dot(v)`, and a squared norm as `v.dot(v)`"
    return in_measure if current().is_in_measure else _NOT_LINEAR


def _literal(value: Fraction | float) -> Node:
    """A number in the equations is the decimal that it prints as. But Python has made `1 / 3` a `float` by now, so one
    that is the nearest to a short fraction is that fraction."""
    if isinstance(value, float):
        if not math.isfinite(value):
            refuse(f"{value} is not a finite number")
        is_short = float(f"{value:.12g}") == value
        fraction = None if is_short else Fraction(value).limit_denominator(10**6)
        if fraction is None or float(fraction) != value or abs(fraction.numerator) > 10**6:
            return current().leaf(repr(value), UNARY if math.copysign(1, value) < 0 else ATOM)
        value = fraction
    if value.denominator == 1:
        return current().leaf(f"{value.numerator}.0", UNARY if value < 0 else ATOM)
    return current().leaf(f"{value.numerator}.0 / {value.denominator}.0", PRODUCT)


def described(value: object) -> str:
    """What something is, in a message."""
    if isinstance(value, Symbol):
        return value._noun
    if real(value) is not None:
        return "a number"
    if hasattr(value, "shape"):
        return "an array of data, which a method sees only through its arguments"
    return type_of(value)


def is_zero(value: object) -> bool:
    return not isinstance(value, Symbol) and real(value) is not None and not value


def number(value: object, what: str) -> Node:
    """The node of a constant, or of a number that is made from parameters."""
    if isinstance(value, Scalar):
        return value._used()
    if isinstance(value, Condition):
        return where(value, 1, 0)._used()  # type: ignore[attr-defined]
    constant = None if isinstance(value, Symbol) else real(int(value) if isinstance(value, bool) else value)
    return refuse(f"{what} must be a number, but is {described(value)}") if constant is None else _literal(constant)


def vector(value: object, what: str) -> Node:
    """The node of a vector."""
    if isinstance(value, Vector):
        return value._used()
    advice = "; the zero vectors are `pd.Primal.zero()` and `pd.Dual.zero()`" if is_zero(value) else ""
    refuse(f"{what} must be a vector, but is {described(value)}{advice}")


class Untyped:
    """It stands for a number, an array or a list, and has neither the type of that nor its text."""

    __slots__ = ()
    _noun = "a symbol"

    def __repr__(self) -> str:
        if is_tracing():
            refuse(f"{self._noun} has no value while the equations are read, so it cannot be printed or made into a text")
        return f"<{self._noun} of a method>"

    if not TYPE_CHECKING:

        @property
        def __class__(self) -> type:
            """`isinstance` asks for this before it says no."""
            frame = sys._getframe(1)
            while frame.f_code.co_name == "__instancecheck__":
                frame = frame.f_back
            if not is_library(frame) and is_tracing() and frame.f_lineno in scan(frame.f_code).type_tests:
                refuse(f"this tests the type of {self._noun}, which is a symbol while the equations are read; leave the test out")
            return type(self)


class Symbol(Untyped, Traced):
    """It has no value, so whatever would need one is refused."""

    __slots__ = ("_is_overwritten",)
    # A lookup by one would be a branch that nothing sees.
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, node: Node) -> None:
        self._node = node
        self._is_overwritten = False

    def _used(self) -> Node:
        if self._node.trace is not current():
            refuse(KEPT)
        if self._is_overwritten:
            refuse(
                "this vector was changed in place under another name, which on NumPy arrays changes it here too; "
                "write `x = x + v` in place of `x += v`, or keep a `.copy()`"
            )
        return self._node

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self.__copy__()

    def __bool__(self) -> bool:
        return refuse(
            f"this branch depends on {self._noun}, so the update is not linear; a step must be the same on every problem"
        )

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: object, **options: object) -> object:
        name = ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}"
        if method != "__call__" or ufunc.signature:
            return _numpy(name, operands, options)
        return _entrywise(lambda *entries: _numpy(name, entries, options), *operands)

    def __array_function__(
        self, function: Any, types: object, operands: Sequence[object], options: Mapping[str, object]
    ) -> object:
        return _numpy(function.__name__, operands, options)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            offered = ", ".join(f"`{attribute}`" for attribute in dir(type(self)) if not attribute.startswith("_"))
            raise AttributeError(f"{self._noun} has no `{name}` in a method" + (f"; it offers {offered}" if offered else ""))


class Condition(Symbol):
    """A comparison of numbers, or an equation of the stated problem."""

    __slots__ = ()
    _noun = "a condition"

    def __bool__(self) -> bool:
        if any(operand.is_vector for operand, _ in self._node.operands):
            return super().__bool__()
        refuse(
            "this branch depends on a parameter or on the count of steps, which have no value while the equations are read. "
            "To choose a number, write `pd.where(condition, a, b)`, `np.minimum(a, b)` or `np.maximum(a, b)`; "
            "join conditions with `&` and `|`"
        )

    def _joined(self, sign: str, other: object, level: int) -> Condition:
        if not isinstance(other, Condition):
            refuse(f"a condition can be joined only to another, but this is {described(other)}")
        return Condition(
            current().record(f"{{}} {sign} {{}}", level, False, (self._used(), COMPARISON), (other._used(), COMPARISON))
        )

    def __and__(self, other: Condition) -> Condition:
        return self._joined("&&", other, CONJUNCTION)

    def __or__(self, other: Condition) -> Condition:
        return self._joined("||", other, CONJUNCTION)

    def __invert__(self) -> NoReturn:
        refuse("`~` does not negate a comparison of floats, since `~True` is -2; write the opposite comparison")

    def __eq__(self, other: object) -> NoReturn:
        refuse("conditions cannot be compared; join them with `&` and `|`")


def _are_counts(*values: object) -> bool:
    """Whether each is a whole number, or is made of those and of counts of steps, and so is whole too."""

    def is_whole(value: object) -> bool:
        constant = None if isinstance(value, Symbol) else real(value)
        return constant is not None and constant % 1 == 0

    return all(value._is_count if isinstance(value, Scalar) else is_whole(value) for value in values)


def _arithmetic(sign: str, left: object, right: object) -> Any:
    """`+`, `-`, `*` or `/`, where either side is a symbol."""
    if isinstance(left, Linear) or isinstance(right, Linear):
        return Linear._arithmetic(sign, left, right)
    if isinstance(left, Condition) and isinstance(right, Condition):
        refuse("conditions are joined with `&` and `|`")
    is_sum = sign in "+-"
    (left_vector, right_vector) = (isinstance(side, Vector) for side in (left, right))
    if is_sum and is_zero(left) and isinstance(right, (Scalar, Vector)):
        return +right if sign == "+" else -right
    if is_sum and is_zero(right) and isinstance(left, (Scalar, Vector)):
        return +left
    # An empty `sum` of vectors is the number 0, and so is a multiple of it.
    if sign == "*" and not (left_vector or right_vector) and (is_zero(left) or is_zero(right)):
        return 0.0
    if is_sum and left_vector != right_vector:
        other = described(right if left_vector else left)
        refuse(f"a vector can be added only to a vector, but this is {other}; a constant vector is an argument of type `pd.Rhs`")
    if not is_sum and right_vector and (left_vector or sign == "/"):
        refuse(f"{'a product of two vectors' if sign == '*' else 'division by a vector'} {_misuse_of_a_vector()}")
    level = SUM if is_sum else PRODUCT
    what = f"each side of `{sign}`"
    first, second = (side._used() if isinstance(side, Vector) else number(side, what) for side in (left, right))
    node = current().record(f"{{}} {sign} {{}}", level, left_vector or right_vector, (first, level), (second, level + 1))
    return Vector(node) if node.is_vector else Scalar(node, is_count=sign != "/" and _are_counts(left, right))


def _routine(name: str, first: object, *more: object) -> Scalar:
    """A method of Rust's numbers."""
    receiver, *others = (number(operand, "the argument of this function") for operand in (first, *more))
    template = f"{{}}.{name}({', '.join('{}' for _ in others)})"
    return Scalar(current().record(template, ATOM, False, (receiver, ATOM), *((other, ANY) for other in others)))


def _power(base: object, exponent: object) -> Scalar:
    constant = None if isinstance(exponent, Symbol) else real(exponent)
    if constant == 0.5:
        return _routine("sqrt", base)
    # Only `powi` never rounds.
    if isinstance(exponent, Scalar) and exponent._is_count:
        return _routine("powi", base, exponent)
    if constant is not None and -(2**31) < constant < 2**31 and constant == int(constant):
        node = current().record(f"{{}}.powi({int(constant)})", ATOM, False, (number(base, "a base"), ATOM))
        return Scalar(node, is_count=constant > 0 and _are_counts(base))
    return _routine("powf", base, exponent)


def _floor_division(left: object, right: object) -> Scalar:
    """As for floats, where `1 // 0.1` is 9: it is the whole number that goes with the remainder."""
    quotient = _routine("round", _arithmetic("/", _arithmetic("-", left, _remainder(left, right)), right))
    return Scalar(quotient._node, is_count=_are_counts(left, right))


def _remainder(left: Any, right: Any) -> Any:
    """It has the sign of the divisor, and Rust's `rem_euclid` is never negative."""
    is_negative = right < 0
    if not isinstance(is_negative, Condition) and not is_negative:
        return _routine("rem_euclid", left, right)
    return where(is_negative, -_routine("rem_euclid", -left, right), _routine("rem_euclid", left, right))  # type: ignore[arg-type]


def _comparison(sign: str, left: object, right: object) -> Condition:
    if not any(isinstance(side, Vector) for side in (left, right)):
        sides = [number(side, f"each side of `{sign}`") for side in (left, right)]
    elif sign == "==":
        sides = [current().leaf("0") if is_zero(side) else vector(side, "each side of this equation") for side in (left, right)]
        sides = [current().record("{}", side.level, True, (side, ANY)) for side in sides]
    else:
        refuse(
            "vectors cannot be compared, since a branch on the state is not linear; in a stated problem, an inequality is a "
            "term `h(A @ x - b)` of the objective"
        )
    return Condition(current().record(f"{{}} {sign} {{}}", COMPARISON, False, *((side, SUM) for side in sides)))


def where(condition: object, if_true: float, if_false: float) -> float:
    """`if_true if condition else if_false`, for a condition on parameters or on the count of steps. It chooses a number."""
    if not isinstance(condition, Condition):
        return if_true if condition else if_false
    if any(isinstance(choice, Vector) for choice in (if_true, if_false)):
        refuse("a condition can only choose a number; choose a weight, as in `w * u + (1 - w) * v`")
    choices = ((number(choice, "each choice"), ANY) for choice in (if_true, if_false))
    # A type checker sees every number of a method as a `float`.
    return Scalar(current().record("if {} {{ {} }} else {{ {} }}", ANY, False, (condition._used(), CONJUNCTION), *choices))  # type: ignore[return-value]


def _operator(rule: Callable[..., Any], *sign: str, reflected: bool = False) -> Callable[[Any, Any], Any]:
    return lambda this, other: _entrywise(functools.partial(rule, *sign), *((other, this) if reflected else (this, other)))


def _entrywise(rule: Callable[..., Any], *operands: Any) -> Any:
    """A parameter with a table of numbers gives a table, as in NumPy. One of short floats would round, and is left to the rule."""
    numpy = sys.modules.get("numpy")
    tables = [operand for operand in operands if numpy is not None and type(operand) is numpy.ndarray and operand.ndim]
    is_of_numbers = all(type(operand) is Scalar or not issubclass(type(operand), Symbol) for operand in operands)
    if numpy is None or not (tables and is_of_numbers and all(table.dtype in (float, int, object) for table in tables)):
        return rule(*operands)
    shape = numpy.broadcast_shapes(*(table.shape for table in tables))
    result = numpy.empty(shape, object)
    for at in numpy.ndindex(shape):
        entries = [
            numpy.broadcast_to(operand, shape).item(at) if type(operand) is numpy.ndarray else operand for operand in operands
        ]
        result[at] = rule(*entries)
    return result


class Scalar(Symbol):
    """A number that is made from parameters. A type checker sees it as the `float` that it stands for."""

    __slots__ = ("_is_count",)
    _noun = "a parameter"

    def __init__(self, node: Node, is_count: bool = False) -> None:
        super().__init__(node)
        self._is_count = is_count

    __add__ = _operator(_arithmetic, "+")
    __radd__ = _operator(_arithmetic, "+", reflected=True)
    __sub__ = _operator(_arithmetic, "-")
    __rsub__ = _operator(_arithmetic, "-", reflected=True)
    __mul__ = _operator(_arithmetic, "*")
    __rmul__ = _operator(_arithmetic, "*", reflected=True)
    __truediv__ = _operator(_arithmetic, "/")
    __rtruediv__ = _operator(_arithmetic, "/", reflected=True)
    __floordiv__ = _operator(_floor_division)
    __rfloordiv__ = _operator(_floor_division, reflected=True)
    __mod__ = _operator(_remainder)
    __rmod__ = _operator(_remainder, reflected=True)
    __pow__ = _operator(_power)
    __rpow__ = _operator(_power, reflected=True)
    __lt__ = _operator(_comparison, "<")
    __le__ = _operator(_comparison, "<=")
    __gt__ = _operator(_comparison, ">")
    __ge__ = _operator(_comparison, ">=")
    __eq__ = _operator(_comparison, "==")
    __ne__ = _operator(_comparison, "!=")

    def __pos__(self) -> Scalar:
        return self

    def __neg__(self) -> Scalar:
        return Scalar(current().record("-{}", UNARY, False, (self._used(), UNARY)), self._is_count)

    def __abs__(self) -> Scalar:
        return _routine("abs", self)

    def __floor__(self) -> Scalar:
        return _routine("floor", self)

    def __ceil__(self) -> Scalar:
        return _routine("ceil", self)

    def __xor__(self, other: object) -> NoReturn:
        refuse("`^` is not a power in Python; write `**`")

    def __round__(self, digits: object = None) -> NoReturn:
        refuse("`round` is not offered in a method; write `math.floor(t + 0.5)`")

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __float__(self) -> float:
        refuse(
            "this needs the value of a parameter, which has none while the equations are read; write `t ** 0.5`, or NumPy's "
            "`np.sqrt(t)`, `np.exp(t)` and so on in place of those of `math`"
        )

    def __index__(self) -> int:
        return refuse(
            "the length of a loop or an index into a list cannot depend on a parameter or on the count of steps, since the "
            "method has one shape; only a parameter such as `steps: list[float]` takes such an index"
        )


class Entries(Untyped, Sequence[Scalar]):
    """A parameter that is an array, or a slice of one. A count of steps can index the first."""

    _noun = "an array of parameters"

    def __init__(self, entries: Sequence[Scalar], name: str | None = None) -> None:
        self._entries = tuple(entries)
        self._name = name

    def __len__(self) -> int:
        return len(self._entries)

    def __iter__(self) -> Iterator[Scalar]:
        return iter(self._entries)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, Scalar) and self._name is not None:
            return Scalar(current().record(f"{self._name}[{{}}]", ATOM, False, (index._used(), ANY)))
        return Entries(self._entries[index]) if isinstance(index, slice) else self._entries[index]

    def _ambiguous(self, *_: object) -> NoReturn:
        refuse("this means one thing for a list and another for a NumPy array; write `[2 * t for t in steps]` or `[*a, *b]`")

    __add__ = __radd__ = __mul__ = __rmul__ = __eq__ = __ne__ = _ambiguous


class Vector(Symbol):
    """A vector of any dimension. It offers `+`, `-`, and a number as a factor or a divisor."""

    __slots__ = ("_is_data",)
    _noun = "a vector"

    def __init__(self, node: Node, is_data: bool = False) -> None:
        super().__init__(node)
        self._is_data = is_data

    def __add__(self, other: Self) -> Self:
        return _arithmetic("+", self, other)

    def __radd__(self, other: int) -> Self:
        return _arithmetic("+", other, self)

    def __sub__(self, other: Self) -> Self:
        return _arithmetic("-", self, other)

    def __rsub__(self, other: int) -> Self:
        return _arithmetic("-", other, self)

    def __mul__(self, other: float | Fraction) -> Self:
        return _arithmetic("*", self, other)

    def __rmul__(self, other: float | Fraction) -> Self:
        return _arithmetic("*", other, self)

    def __truediv__(self, other: float | Fraction) -> Self:
        return _arithmetic("/", self, other)

    def __neg__(self) -> Self:
        return type(self)(current().record("-{}", UNARY, True, (self._used(), UNARY)))

    def copy(self) -> Self:
        """The same vector, which a later `+=` on this one does not change."""
        return type(self)(self._used())

    __pos__ = __copy__ = copy

    def dot(self, other: Self) -> float:
        """The inner product, which `@` gives too. It may stand only in a measure."""
        if isinstance(other, Linear):
            # `x @ W` is `W.T @ x`, as in NumPy.
            return other.T @ self
        if not current().is_in_measure:
            refuse(f"an inner product {_NOT_LINEAR}")
        sides = (self._used(), ATOM), (vector(other, "each side of an inner product"), ANY)
        return Scalar(current().record("{}.dot({})", ATOM, False, *sides))  # type: ignore[return-value]

    __matmul__ = dot

    if not TYPE_CHECKING:

        def _in_place(self, sign: str, other: object) -> Vector:
            if self._is_data:
                refuse(_CHANGES_DATA)
            result = _arithmetic(sign, self, other)
            self._is_overwritten = True
            return result

        def _nonlinear(self, *_: object, **__: object) -> NoReturn:
            refuse(f"this operation {_misuse_of_a_vector()}")

        def _entrywise(self, *_: object, **__: object) -> NoReturn:
            refuse("an analysis holds in every dimension, so a vector has no entries and no length; use it whole")

        def __array__(self, *_: object, **__: object) -> NoReturn:
            refuse(
                "a vector cannot become an array, or meet one; add vectors with `sum`, and make a matrix an argument of type `pd.Matrix`"
            )

        def __rmatmul__(self, other: object) -> NoReturn:
            refuse(f"the left side of `@` must be an argument of type `pd.Matrix`, but is {described(other)}")

        __iadd__ = lambda this, other: this._in_place("+", other)
        __isub__ = lambda this, other: this._in_place("-", other)
        __imul__ = lambda this, other: this._in_place("*", other)
        __itruediv__ = lambda this, other: this._in_place("/", other)
        __rtruediv__ = _operator(_arithmetic, "/", reflected=True)
        __eq__ = _operator(_comparison, "==")
        __ne__ = _operator(_comparison, "!=")
        __lt__ = __le__ = __gt__ = __ge__ = _operator(_comparison, "<")
        __pow__ = __abs__ = __float__ = _nonlinear
        __len__ = __iter__ = __getitem__ = __setitem__ = _entrywise


class Linear(Symbol, Generic[From, To]):
    """A matrix, its transpose, or a multiple of a product of them."""

    __slots__ = ("_factors", "_is_negated", "_scale")
    _noun = "a matrix"

    def __init__(self, node: Node, factors: Sequence[str] = (), scale: Any = None, is_negated: bool = False) -> None:
        super().__init__(node)
        self._factors = tuple(factors) or (node.template,)
        self._scale = scale
        self._is_negated = is_negated

    def _argument(self) -> Node:
        if self._factors != (self._node.template,) or self._scale is not None or self._is_negated:
            refuse("a subproblem takes the `pd.Matrix` argument itself, and no multiple, product or transpose of it")
        return self._used()

    def _scaled(self, scale: object) -> Linear[From, To]:
        return Linear(self._used(), self._factors, scale, self._is_negated)

    @staticmethod
    def _arithmetic(sign: str, left: object, right: object) -> Linear[Any, Any]:
        matrix, other = (left, right) if isinstance(left, Linear) else (right, left)
        if sign in "+-":
            refuse("matrices cannot be added; apply each to the vector, as in `x + W @ x`")
        if isinstance(other, (Vector, Linear)):
            refuse(f"on NumPy arrays `{sign}` works entry by entry; write a product with a matrix as `A @ v`")
        if not isinstance(matrix, Linear) or (sign == "/" and matrix is right):
            refuse("a matrix has no inverse in a method; solve a subproblem with `f.argmin`")
        factor = Scalar(number(other, "the factor of a matrix"))
        if matrix._scale is None:
            return matrix._scaled(factor if sign == "*" else 1 / factor)
        return matrix._scaled(_arithmetic(sign, matrix._scale, factor))

    @property
    def T(self) -> Linear[To, From]:
        """The transpose."""
        factors = [name.removesuffix(".t()") if name.endswith(".t()") else f"{name}.t()" for name in reversed(self._factors)]
        return Linear(self._used(), factors, self._scale, self._is_negated)

    @overload
    def __matmul__(self, other: From) -> To: ...
    @overload
    def __matmul__(self, other: Linear[V, From]) -> Linear[V, To]: ...
    def __matmul__(self, other: object) -> Any:
        """The product with a vector, or with another matrix."""
        self._used()
        if isinstance(other, Linear):
            other._used()
            scales = [scale for scale in (self._scale, other._scale) if scale is not None]
            scale = scales[0] * scales[1] if len(scales) == 2 else next(iter(scales), None)
            return Linear(self._node, self._factors + other._factors, scale, self._is_negated != other._is_negated)
        scales = [] if self._scale is None else [(self._scale._used(), PRODUCT)]
        template = "-" * self._is_negated + " * ".join(["{}"] * len(scales) + [*self._factors, "{}"])
        return Vector(current().record(template, PRODUCT, True, *scales, (vector(other, "the right side of `@`"), UNARY)))

    dot = __matmul__

    def __mul__(self, other: float | Fraction) -> Linear[From, To]:
        return self._arithmetic("*", self, other)

    __rmul__ = __mul__

    def __truediv__(self, other: float | Fraction) -> Linear[From, To]:
        return self._arithmetic("/", self, other)

    def __neg__(self) -> Linear[From, To]:
        return Linear(self._used(), self._factors, self._scale, not self._is_negated)

    if not TYPE_CHECKING:
        __add__ = __radd__ = __sub__ = __rsub__ = _operator(_arithmetic, "+")
        __rtruediv__ = _operator(_arithmetic, "/", reflected=True)

        def __imul__(self, other: object) -> NoReturn:
            refuse(_CHANGES_DATA)

        __itruediv__ = __imatmul__ = __imul__

        def __call__(self, *_: object) -> NoReturn:
            refuse("a matrix is no function; write `A @ v`")

        def __pow__(self, exponent: object) -> NoReturn:
            refuse("on NumPy arrays `**` works entry by entry; write `W @ W @ x`, or use a loop")


def _product(left: Any, right: Any) -> object:
    return left @ right if isinstance(left, Symbol) else refuse(f"the left side of this product is {described(left)}")


# NumPy's functions that have a meaning for symbols, besides those of one number.
_NUMPY: dict[str, Callable[..., object]] = {
    "add": _operator(_arithmetic, "+"),
    "subtract": _operator(_arithmetic, "-"),
    "multiply": _operator(_arithmetic, "*"),
    "divide": _operator(_arithmetic, "/"),
    "true_divide": _operator(_arithmetic, "/"),
    "less": _operator(_comparison, "<"),
    "less_equal": _operator(_comparison, "<="),
    "greater": _operator(_comparison, ">"),
    "greater_equal": _operator(_comparison, ">="),
    "equal": _operator(_comparison, "=="),
    "not_equal": _operator(_comparison, "!="),
    "floor_divide": _floor_division,
    "remainder": _remainder,
    "power": _power,
    "square": lambda value: value**2,
    "absolute": abs,
    "negative": operator.neg,
    "clip": lambda value, low, high: _routine("min", _routine("max", value, low), high),
    "where": where,
    "matmul": _product,
    "dot": _product,
    "transpose": operator.attrgetter("T"),
    "copy": operator.pos,
    "zeros_like": lambda value: 0 * value,
}


def _numpy(name: str, operands: Sequence[object], options: Mapping[str, object]) -> object:
    routine = next((in_rust for in_rust, in_numpy in _native.ROUTINES if in_numpy == name), None)
    if options:
        refuse(f"in a method, `np.{name}` takes no `{next(iter(options))}`")
    if name in _NUMPY:
        return _NUMPY[name](*operands)
    if any(isinstance(operand, Linear) for operand in operands):
        refuse(
            f"a method cannot take `{name}` of a matrix; it offers `A @ v`, `A.T @ v` and `f.argmin(A, mu, v)`, and a bound on its norm is a parameter"
        )
    if any(isinstance(operand, Vector) for operand in operands):
        oracles = ". A projection or a threshold is an oracle: `c.project(v)` or `g.prox(t, v)`"
        refuse(f"`{name}` of a vector {_misuse_of_a_vector()}{'' if current().is_in_measure else oracles}")
    if routine is None:
        refuse(f"`np.{name}` is not offered in a method; compute this outside, and pass it as a parameter")
    return _routine(routine, *operands)


def is_tracing() -> bool:
    return CURRENT.get() is not None
