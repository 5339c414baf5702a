"""Published parameters for two of the methods."""

import enum
from collections.abc import Sequence

import pdlyap as pd
from pdlyap import _native
from pdlyap._numbers import expect
from pdlyap._work import translated

from .constrained import extrapolated
from .unconstrained import momentum


def _bounds(f: pd.FunctionClass) -> tuple[float, float]:
    return expect(f, pd.FunctionClass, "`f`").strong_convexity, f.smoothness


def _momenta(f: pd.FunctionClass) -> Sequence[Sequence[float]]:
    with translated():
        return _native.momenta(*_bounds(f))


def heavy_ball(f: pd.FunctionClass) -> pd.Instance:
    """`momentum` with Polyak's tuning, which is the best on quadratics but need not converge on the whole class."""
    return momentum(*_momenta(f)[0])


def nesterov_momentum(f: pd.FunctionClass) -> pd.Instance:
    """`momentum` with α = 1/L and β = η = (√L − √m)/(√L + √m)."""
    return momentum(*_momenta(f)[1])


def triple_momentum(f: pd.FunctionClass) -> pd.Instance:
    """`momentum` with the tuning of Van Scoy, Freeman and Lynch (2018), whose rate is 1 − √(m/L)."""
    return momentum(*_momenta(f)[2])


class StepSizeRule(enum.Enum):
    """Published step sizes for `extrapolated` with μ = 0, as restated by Van Scoy, Simpson-Porco and Lessard."""

    DU_HU = "Du and Hu (2019)"
    ALGHUNAIM_SAYED = "Alghunaim and Sayed (2020)"

    def _at(self, f: pd.FunctionClass, a: pd.MatrixClass) -> tuple[list[float], float | None]:
        return _native.step_size_rule(self is StepSizeRule.DU_HU, _bounds(f), (expect(a, pd.MatrixClass, "`a`").low, a.high))

    def method(self, f: pd.FunctionClass, a: pd.MatrixClass) -> pd.Instance:
        """The method with this rule's step sizes. They are positive and finite only for 0 < m, L < ∞ and 0 < low."""
        return extrapolated(*self._at(f, a)[0])

    def published_bound(self, f: pd.FunctionClass, a: pd.MatrixClass) -> float | None:
        """The rate that the rule's authors prove, if 0 < m, L < ∞ and 0 < low. It is their formula, and has no certificate."""
        return self._at(f, a)[1]
