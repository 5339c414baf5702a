"""The numbers inside a proof, and the problem behind a counterexample, as NumPy arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ._display import Printed, table_html
from ._names import in_python

if TYPE_CHECKING:
    from ._numbers import Array


@dataclass(frozen=True, eq=False)
class LabelledMatrix:
    """A square matrix whose entry (i, j) goes with the vectors labelled i and j."""

    title: str
    labels: list[str]
    matrix: Array

    def _repr_html_(self) -> str:
        rows = ([label, *(f"{entry:.6g}" for entry in row)] for label, row in zip(self.labels, self.matrix, strict=True))
        return table_html(["", *self.labels], rows, self.title)


@dataclass(frozen=True, eq=False)
class ConditionMultipliers:
    """The weights with which interpolation inequalities prove one condition."""

    pairs: list[tuple[str, str, float]]
    """(i, j, λ): the weight of the inequality that bounds the function at point i by its expansion at point j."""
    symmetric: LabelledMatrix
    """The positive semidefinite part of the weight on the products with the matrices, their transposes and any Hessians."""
    skew: LabelledMatrix
    """The skew-symmetric part."""


@dataclass(frozen=True, eq=False)
class Quadratic:
    """A term ½xᵀHx, or the linear operator H."""

    name: str
    curvatures: Array
    """The eigenvalues of H. With L = ∞ one may be infinite: x is then held orthogonal to that axis."""
    axes: Array
    """The eigenvectors of H, as columns."""
    skew: float
    """The k in the skew part [0, −k; k, 0] of H. That of a function is zero."""
    hessian: Array | None
    """H, unless a curvature is infinite."""


@dataclass(frozen=True, eq=False, repr=False)
class QuadraticProblem(Printed):
    """A problem whose terms are quadratic, and whose solution is zero. Its parts go by the names of the arguments."""

    terms: dict[str, Quadratic]
    matrices: dict[str, Array]
    cycle: list[float]
    """If a mixing matrix varies here, its eigenvalue off the consensus at each step, over and over. The one in `matrices` is then
    only that of a prescribed start."""
    _text: str

    def __str__(self) -> str:
        return self._text


class Sample(NamedTuple):
    """A point at which the method evaluates a term. At the solution, which is zero, the value and the gradient are zero."""

    term: str
    step: int
    point: Array
    gradient: Array
    """The gradient or subgradient, the value of an operator, or the error of a noise."""
    value: float
    """It means nothing for an operator or a noise."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The first steps of a method on the problem of a witness, or on the worst case of a bound."""

    states: dict[str, Array]
    """For each state argument, an array with a row for each step, the start first."""
    matrices: dict[str, Array]
    """A mixing matrix is diagonal here, and its entries of 1 are the consensus."""
    samples: list[Sample]
    """Each term of the problem is any member of its class that passes through its samples."""


def quadratic_problem(found: Mapping[str, Any], matrices: Sequence[str]) -> QuadraticProblem:
    terms = (Quadratic(**{**term, "name": in_python(term["name"])}) for term in found["terms"])
    return QuadraticProblem(
        {term.name: term for term in terms}, dict(zip(matrices, found["matrices"], strict=True)), found["cycle"], found["text"]
    )


def trajectory(found: Mapping[str, Any], states: Sequence[str], terms: Sequence[str], matrices: Sequence[str]) -> Trajectory:
    import numpy

    return Trajectory(
        {name: numpy.array([state[index] for state in found["states"]]) for index, name in enumerate(states)},
        dict(zip(matrices, found["matrices"], strict=True)),
        [Sample(terms[term], *rest) for term, *rest in found["samples"]],
    )
