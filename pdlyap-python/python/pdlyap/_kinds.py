"""The annotations that say what each argument of a method is, with the oracles that each offers."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar, get_args, get_origin

from ._errors import EquationError
from ._symbols import Linear, Scalar, Symbol, Vector, described, is_tracing, number, vector
from ._trace import ANY, ATOM, Node, current, refuse

if TYPE_CHECKING:
    import typing_extensions
    from typing_extensions import Self

    N = typing_extensions.TypeVar("N", default=Literal[0])
    Space = typing_extensions.TypeVar("Space", bound=Vector, default="Primal")
else:
    N = TypeVar("N")
    Space = TypeVar("Space")

V = TypeVar("V", bound=Vector)

# What makes a zero vector where a function is called on arrays. Only a replay knows their size.
ZERO: ContextVar[Callable[[], object]] = ContextVar("zero", default=float)

_FIRST_ORACLES = ("grad", "prox", "apply", "resolvent", "project", "relative_to")


class Kind:
    """An annotation. `_type` is the same in Rust."""

    __slots__ = ()
    _type: str
    _number = 0


# Each variant is made once, so that its name leads back to it.
_VARIANTS: dict[str, type] = {}


def _variant(kind: type[Kind], name: str, suffix: str, number: int) -> type:
    fields = {"__slots__": (), "__module__": __name__, "__doc__": kind.__doc__, "_type": kind._type + suffix, "_number": number}
    whole = f"{kind.__name__}[{name}]"
    return _VARIANTS.setdefault(whole, type(whole, (kind,), fields))


if not TYPE_CHECKING:

    def __getattr__(name: str) -> type:
        """`pickle` finds a variant by its name, such as `Function[Dual[1]]`."""
        kind, _, rest = name.partition("[")
        if not (rest and kind in globals()):
            raise AttributeError(name)
        item = rest[:-1]
        return globals()[kind][int(item) if item.isdigit() else globals().get(item) or __getattr__(item)]


class _Numbered(Kind):
    """One that belongs to a matrix. `[1]` to `[3]` are for the further ones; a type checker wants `[Literal[1]]`."""

    __slots__ = ()

    def __class_getitem__(cls, item: Any) -> type:
        index = get_args(item)[0] if get_origin(item) is Literal else item
        if isinstance(index, TypeVar) or (type(index) is int and index == 0):
            return cls
        if type(index) is not int or not 0 < index <= 3 or cls._number:
            raise EquationError(f"a method has up to four matrices; write `pd.{cls._type}`, or number it from `[1]` to `[3]`")
        return _variant(cls, str(index), f"<{index}>", index)


class _Space(Vector, Kind):
    __slots__ = ()

    @classmethod
    def zero(cls) -> Self:
        """The zero vector of this space. Where the function is called on arrays, it is the number 0."""
        text = cls._type.replace("<", "::<") + "::zero()"
        return Vector(current().leaf(text)) if is_tracing() else ZERO.get()()  # type: ignore[return-value]


class Primal(_Space):
    """A state in the space of x."""

    __slots__ = ()
    _type = "Primal"


class Dual(_Numbered, _Space, Generic[N]):
    """A state in the space of Ax. `Dual[1]` is in that of `Matrix[1]`."""

    __slots__ = ()
    _type = "Dual"


if TYPE_CHECKING:
    Rhs = Dual
else:

    class Rhs(_Numbered):
        """The right-hand side b of Ax = b, which is a constant dual vector."""

        __slots__ = ()
        _type = "Rhs"


class Matrix(_Numbered, Linear[Primal, Dual[N]], Generic[N]):
    """The matrix A, which offers `A @ x` and `A.T @ y`. Further ones are `Matrix[1]` to `Matrix[3]`."""

    __slots__ = ()
    _type = "Matrix"


class Mixing(Linear[Primal, Primal], Kind):
    """The averaging matrix W of a network, which offers `W @ x`."""

    __slots__ = ()
    _type = "Mixing"


class Term(Symbol, Kind):
    """A term, or a noise. In a stated problem `f(v)` is the term at `v`, and in a measure its share of the gap."""

    __slots__ = ()

    def __class_getitem__(cls, space: Any) -> type:
        if isinstance(space, TypeVar) or space is Primal:
            return cls
        if not (isinstance(space, type) and issubclass(space, Dual)) or cls is Noise or "<" in cls._type:
            raise EquationError(
                "only a `pd.Function`, `pd.Monotone` or `pd.ConvexSet` takes a space, as in `pd.Function[pd.Dual]`"
            )
        return _variant(cls, space.__name__, f"<{space._type}>", space._number)

    def _oracle(self, name: str, *operands: Node) -> Any:
        template = f"{self._used().template}.{name}({', '.join('{}' for _ in operands)})"
        return Vector(current().record(template, ATOM, True, *((operand, ANY) for operand in operands)))

    def _stepped(self, name: str, step: object, v: object) -> Any:
        if isinstance(step, Vector):
            refuse(f"the step comes first; write `{self._used().template}.{name}(step, v)`")
        return self._oracle(name, number(step, f"the step of `{name}`"), vector(v, f"the `v` of `{name}`"))

    def _flipped(self, name: str) -> Self:
        return type(self)(current().leaf(f"{self._used().template}.{name}()"))

    def __call__(self, v: Vector) -> float:
        name = self._used().template
        if not (current().is_in_problem or current().is_in_measure):
            oracles = " or ".join(f"`{name}.{oracle}(..)`" for oracle in dir(type(self)) if oracle in _FIRST_ORACLES)
            refuse(
                f"`{name}(v)` is only for a stated problem or a measure, since it is not linear in the state; a step uses {oracles}"
            )
        node = current().record(f"{self._used().template}({{}})", ATOM, False, (vector(v, "the argument of a term"), ANY))
        return Scalar(node)  # type: ignore[return-value]


def _matrix(matrix: object) -> Node:
    if not isinstance(matrix, Linear):
        refuse(f"a subproblem takes the `pd.Matrix` argument first, but this is {described(matrix)}")
    return matrix._argument()


class Function(Term, Generic[Space]):
    """A convex term f(x). `Function[Dual]` is a term h(Ax)."""

    __slots__ = ()
    _type = "Function"
    _noun = "a function"

    def grad(self, v: Space) -> Space:
        """The gradient at `v`."""
        return self._oracle("grad", vector(v, "the argument of `grad`"))

    def prox(self, step: float, v: Space) -> Space:
        """The x that minimises f(x) + ‖x − v‖²/(2·step)."""
        return self._stepped("prox", step, v)

    def conj(self) -> Self:
        """The convex conjugate, which offers `prox` and `grad`."""
        return self._flipped("conj")

    def argmin(self, matrix: Linear[Primal, V], mu: float, v: V) -> Primal:
        """The x that minimises f(x) + (mu/2)·‖Ax − v‖²."""
        return self._oracle("argmin", _matrix(matrix), number(mu, "the `mu` of `argmin`"), vector(v, "the `v` of `argmin`"))

    def proximal_argmin(self, matrix: Linear[Primal, V], mu: float, v: V, step: float, w: Primal) -> Primal:
        """The x that minimises f(x) + (mu/2)·‖Ax − v‖² + ‖x − w‖²/(2·step)."""
        of = "of `proximal_argmin`"
        first = _matrix(matrix), number(mu, f"the `mu` {of}"), vector(v, f"the `v` {of}")
        return self._oracle("proximal_argmin", *first, number(step, f"the step {of}"), vector(w, f"the `w` {of}"))


class Monotone(Term, Generic[Space]):
    """A maximally monotone operator p(x). `Monotone[Dual]` is a term Aᵀq(Ax)."""

    __slots__ = ()
    _type = "Monotone"
    _noun = "an operator"

    def apply(self, v: Space) -> Space:
        """p(v)."""
        return self._oracle("apply", vector(v, "the argument of `apply`"))

    def resolvent(self, step: float, v: Space) -> Space:
        """(I + step·p)⁻¹(v)."""
        return self._stepped("resolvent", step, v)

    def inverse(self) -> Self:
        """The inverse operator, which offers `resolvent`."""
        return self._flipped("inverse")


class ConvexSet(Term, Generic[Space]):
    """The constraint x ∈ C for a closed convex set. `ConvexSet[Dual]` is Ax ∈ C."""

    __slots__ = ()
    _type = "ConvexSet"
    _noun = "a set"

    def project(self, v: Space) -> Space:
        """The point of the set that is nearest to `v`."""
        return self._oracle("project", vector(v, "the argument of `project`"))


class Noise(Term):
    """A source of relative errors."""

    __slots__ = ()
    _type = "Noise"
    _noun = "a noise"

    def relative_to(self, v: V) -> V:
        """Any vector whose norm is at most the level of the class times ‖v‖. It is chosen afresh at each call."""
        return self._oracle("relative_to", vector(v, "the argument of `relative_to`"))


if TYPE_CHECKING:
    Iteration = int
    Horizon = int
    Sequence = float
else:

    class Iteration(Kind):
        """The number of steps that are done, from 0."""

        _type = "Iteration"

    class Horizon(Kind):
        """The number of steps in all."""

        _type = "Horizon"

    class Sequence(Kind):
        """A number that is a state. It needs a `start`, and the function returns its next value."""

        _type = "Sequence"
