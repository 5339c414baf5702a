"""The data of a real problem: its terms, known by their oracles, and its matrices, known by their products."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, cast

from . import _native
from ._errors import ArgumentError, InputError
from ._numbers import Number, array, count, exact, real, type_of
from ._work import wait

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._numbers import Array

    Map = Callable[[Array], ArrayLike]
    Stepped = Callable[[float, Array], ArrayLike]

F = TypeVar("F", bound=Callable[..., object])

# The most entries in a vector. Rust ends the process where it finds no memory.
_LONGEST = 10**9


def _checked(function: Callable[..., object], what: str) -> Callable[..., Array]:
    """The same function, whose answer must be a vector."""
    if not callable(function):
        raise ArgumentError(f"{what} must be a function, but is {type_of(function)}")
    answer = f"the answer of {what}"
    return lambda *arguments: array(function(*arguments), 1, answer)


def _value(function: Callable[[Array], object]) -> Callable[[Array], float]:
    if not callable(function):
        raise ArgumentError(f"`value` must be a function, but is {type_of(function)}")

    def value(x: Array) -> float:
        answer = function(x)
        number = real(answer)
        if number is None:
            raise ArgumentError(f"the answer of `value` must be a real number, but is {type_of(answer)}")
        return float(number)

    return value


def _lent(function: F) -> F:
    """What Rust holds is hidden from the collector of cycles. So it gets no strong reference, and its owner keeps one."""
    return cast(F, weakref.proxy(function))


class Term:
    """The data for a `Function`, `Monotone`, `ConvexSet` or `Noise` argument: whichever oracles the method calls.

    Each takes and returns NumPy arrays of one dimension. As in the equations, a step comes before the vector.

    Args:
        gradient: x ↦ ∇f(x).
        prox: (t, v) ↦ argmin f(x) + ‖x − v‖²/(2t). The prox of the conjugate follows from it.
        argmin: (μ, v) ↦ argmin f(x) + μ/2·‖Ax − v‖², for the A of the run.
        proximal_argmin: (μ, t, w) ↦ argmin f(x) + μ/2·‖Ax‖² + ‖x − w‖²/(2t). The run adds tμ·Aᵀv to w.
        conjugate_gradient: g ↦ the x with ∇f(x) = g.
        projection: v ↦ the nearest point of a `ConvexSet`.
        apply: x ↦ p(x), for a `Monotone`.
        resolvent: (t, v) ↦ (I + t·p)⁻¹v, for a `Monotone`. That of the inverse follows from it.
        noise: v ↦ the error, for a `Noise`.
        value: x ↦ f(x), which only the evaluation of a Lyapunov function needs.
    """

    def __init__(
        self,
        *,
        gradient: Map | None = None,
        prox: Stepped | None = None,
        argmin: Stepped | None = None,
        proximal_argmin: Callable[[float, float, Array], ArrayLike] | None = None,
        conjugate_gradient: Map | None = None,
        projection: Map | None = None,
        apply: Map | None = None,
        resolvent: Stepped | None = None,
        noise: Map | None = None,
        value: Callable[[Array], object] | None = None,
    ) -> None:
        if None not in (gradient, apply) or None not in (prox, resolvent):
            raise ArgumentError("`apply` and `resolvent` take the places of `gradient` and `prox`; give one of each pair")
        given = {
            "gradient": gradient,
            "prox": prox,
            "argmin": argmin,
            "proximal_argmin": proximal_argmin,
            "conjugate_gradient": conjugate_gradient,
            "projection": projection,
            "apply": apply,
            "resolvent": resolvent,
            "noise": noise,
        }
        oracles: dict[str, Callable[..., object]] = {
            name: _checked(oracle, f"`{name}`") for name, oracle in given.items() if oracle is not None
        }
        if value is not None:
            oracles["value"] = _value(value)
        self._oracles = oracles
        self._compiled = _native.Term(None, {name: _lent(oracle) for name, oracle in oracles.items()})
        self._text = f"Term({', '.join(f'{name}=...' for name in oracles)})"

    @classmethod
    def _ready(cls, text: str, data: _native.Ready) -> Term:
        term = cls()
        term._compiled = _native.Term(data, {})
        term._text = f"Term.{text}"
        wait(term._compiled.check())
        return term

    @classmethod
    def l1(cls, weight: Number) -> Term:
        """weight·‖x‖₁, with its prox and value."""
        return cls._ready(f"l1({weight})", exact(weight, "the weight"))

    @classmethod
    def bounds(cls, low: Number, high: Number) -> Term:
        """The indicator of the box low ≤ xᵢ ≤ high, with its prox and value. It also serves as a `ConvexSet`."""
        return cls._ready(f"bounds({low}, {high})", (exact(low, "`low`"), exact(high, "`high`")))

    @classmethod
    def quadratic(cls, hessian: ArrayLike, linear: ArrayLike | None = None) -> Term:
        """½xᵀHx + cᵀx, with every oracle. It keeps a dense copy of H."""
        matrix = array(hessian, 2, "the Hessian")
        return cls._ready(
            "quadratic(...)", (matrix, array([0] * len(matrix) if linear is None else linear, 1, "the linear term"))
        )

    def __repr__(self) -> str:
        return self._text


class Operator:
    """A matrix that is known by its products x ↦ Ax and y ↦ Aᵀy. Arrays, sparse matrices and `LinearOperator`s need no such wrapper."""

    def __init__(self, shape: tuple[int, int], apply: Map, apply_transpose: Map) -> None:
        if not isinstance(shape, (tuple, list)) or len(shape) != 2:
            raise InputError(f"the shape of a matrix is a pair of its rows and its columns, but this is {shape!r}")
        self._products = (
            _checked(apply, "the product with the matrix"),
            _checked(apply_transpose, "the product with the transpose"),
        )
        sizes = count(shape[0], "the number of rows"), count(shape[1], "the number of columns")
        self._parts: _native.Operator = (*sizes, _lent(self._products[0]), _lent(self._products[1]))
        if max(shape) > _LONGEST:
            raise InputError(f"a matrix of the shape {shape} is past the limit of {_LONGEST} rows or columns")

    @classmethod
    def network(cls, weights: ArrayLike, size: int) -> Operator:
        """The mixing matrix of a network whose agents each hold `size` numbers.

        `weights` has a row for each agent, and a vector is the agents' own vectors one after another.
        """
        matrix = array(weights, 2, "the weights")
        size = count(size, "the size")
        rows, columns = matrix.shape
        return cls(
            (rows * size, columns * size),
            lambda x: (matrix @ x.reshape(columns, size)).ravel(),
            lambda y: (matrix.T @ y.reshape(rows, size)).ravel(),
        )

    def __repr__(self) -> str:
        return f"<pdlyap.Operator of shape {self._parts[:2]}>"


def operator_of(matrix: Any, what: str) -> Operator:
    """The products of any kind of matrix."""
    if isinstance(matrix, Operator):
        return matrix
    if hasattr(matrix, "matvec") and hasattr(matrix, "rmatvec"):
        return Operator(matrix.shape, matrix.matvec, matrix.rmatvec)
    held = matrix.tocsr() if hasattr(matrix, "tocsr") else array(matrix, 2, what)
    return Operator(held.shape, held.__matmul__, held.T.__matmul__)
