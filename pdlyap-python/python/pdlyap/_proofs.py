"""Claims that have passed the exact check, and their files."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

from . import _native
from ._classes import Class, class_of
from ._display import Figure, Path, Shown, file, title_of
from ._errors import ArgumentError, CertificateError, InputError
from ._evidence import ConditionMultipliers, LabelledMatrix, QuadraticProblem, Trajectory, quadratic_problem, trajectory
from ._latex import Latex
from ._lfr import Lfr, lfr_of
from ._measure import Measure
from ._names import in_python
from ._numbers import Number, count, decimal, type_of
from ._run import Lyapunov, Run
from ._work import translated, wait

if TYPE_CHECKING:
    from typing_extensions import Self

    from ._analysis import Analysis
    from ._run import Start

Box = dict[str, tuple[float, float]]


def boxes(summary: Mapping[str, Any], key: str) -> list[Box]:
    return [{in_python(name): (box[name][0], box[name][1]) for name in summary["ranged"]} for box in summary[key]]


class Proof(Shown):
    """Any claim that has passed the exact check. Printing it says what is proved, and `f"{proof:#}"` adds every number.

    Its file is the same in Python, in Rust and for the command.
    """

    _compiled: _native.Proof
    _claim: dict[str, Any]

    def __init__(self) -> None:
        raise ArgumentError("a proof exists only if it is checked; take one from a report, or use `pd.Proof.load(path)`")

    @classmethod
    def _of(cls, native: _native.Proof) -> Self:
        with translated():
            claim = native.claim()
        kind = _KINDS[claim["kind"]]
        proof = kind.__new__(kind)
        if not isinstance(proof, cls):
            raise CertificateError(
                f"this proof is a `pd.{kind.__name__}`, not a `pd.{cls.__name__}`; `pd.Proof` reads every kind"
            )
        proof._compiled = native
        proof._claim = claim
        return proof

    @classmethod
    def _if_any(cls, native: _native.Proof | None) -> Self | None:
        return None if native is None else cls._of(native)

    def _names(self) -> list[list[str]]:
        """Those of the states, the terms and the matrices."""
        return [list(map(in_python, names)) for names in self._compiled.names()]

    @classmethod
    def from_json(cls, json: str | bytes) -> Self:
        """Reads a proof and checks it afresh, with no solver. Raises `CertificateError` if that fails."""
        if not isinstance(json, (str, bytes, bytearray)):
            raise ArgumentError(f"the text of a proof must be a `str` or `bytes`, but is {type_of(json)}")
        return cls._read(_native.parse(json.encode(errors="surrogatepass") if isinstance(json, str) else bytes(json)), "")

    @classmethod
    def load(cls, path: Path) -> Self:
        """Reads a file as `from_json` does. Every version of the format can be read."""
        return cls._read(_native.load(file(path)), f"{file(path)}: ")

    @classmethod
    def _read(cls, job: _native.Job[_native.Proof], source: str) -> Self:
        try:
            return cls._of(wait(job))
        except (CertificateError, InputError) as error:
            raise CertificateError(f"{source}{error}") from None

    def to_json(self) -> str:
        """The whole claim and its proof."""
        return wait(self._compiled.to_json())

    def save(self, path: Path) -> None:
        """Writes `to_json()` to a file. An existing file is replaced only once the new one is whole."""
        wait(self._compiled.save(file(path)))

    def to_latex(self) -> Latex:
        """The claim and its proof as a LaTeX document in which every number is exact. A notebook typesets it."""
        return Latex._of(self._compiled)

    def is_about(self, analysis: Analysis) -> bool:
        """Whether the claim is about exactly this method, at these parameters and on these classes.

        Use it on a loaded proof, whose label no check covers.
        """
        native = getattr(analysis, "_compiled", None)
        if not isinstance(native, _native.Analysis):
            is_question = hasattr(analysis, "bound") or hasattr(analysis, "varying")
            hint = "; leave out `.after`, `.always` or `.for_all`, since the proof itself says those" * is_question
            raise ArgumentError(f"a proof is about a `method(...).analysis(...)`, but this is {type_of(analysis)}{hint}")
        return wait(native.is_subject_of(self._compiled))

    def lfr(self) -> Lfr:
        """The method that the claim is about. If its coefficients change, this is its first step."""
        return lfr_of(self._compiled.lfr())

    @property
    def classes(self) -> dict[str, Class]:
        """The class of each argument that takes one, by its name."""
        return {in_python(name): class_of(native) for name, native in self._compiled.classes()}

    def __reduce__(self) -> tuple[Any, ...]:
        return Proof.from_json, (self.to_json(),)

    def __format__(self, specification: str) -> str:
        return str(wait(self._compiled.document(True))) if specification == "#" else format(str(self), specification)

    def _document(self) -> _native.Document:
        return wait(self._compiled.document(False))

    def __bool__(self) -> bool:
        return True

    def _tone(self) -> bool | None:
        return True


class _WithLyapunov(Proof):
    def _multipliers(self, condition: str) -> ConditionMultipliers:
        pairs, symmetric, skew = wait(self._compiled.numbers())[condition]
        return ConditionMultipliers(pairs, LabelledMatrix(*symmetric), LabelledMatrix(*skew))

    @property
    def lifting(self) -> int:
        """The ℓ of the proof."""
        return int(self._claim["lifting"])

    def quadratic(self) -> list[LabelledMatrix]:
        """The P of V = Σ Pᵢⱼ⟨zᵢ, zⱼ⟩ + Σ pᵢEᵢ, as one block for each subspace. The z are deviations from the fixed point."""
        return [LabelledMatrix(*block) for block in wait(self._compiled.numbers())["quadratic"]]

    def value_weights(self) -> list[tuple[str, float]]:
        """The weights p. Each multiplies E = f(x) − f(x*) − ⟨g*, x − x*⟩ − m/2·‖x − x*‖² at the point of one call."""
        return list(wait(self._compiled.numbers())["value_weights"])

    def decrease_multipliers(self) -> ConditionMultipliers:
        """The multipliers that prove that V falls."""
        return self._multipliers("decrease")

    def positivity_multipliers(self) -> ConditionMultipliers:
        """The multipliers that prove V > 0."""
        return self._multipliers("positivity")

    def lyapunov(self, run: Run, fixed_point: Start) -> Lyapunov:
        """V along runs of this method on one problem, whose fixed point is `fixed_point`."""
        return Lyapunov(self._compiled, run, fixed_point)


class Certificate(_WithLyapunov):
    """A proof that a method converges at a linear rate on a class of problems."""

    @property
    def rate(self) -> float:
        """The proved rate ρ."""
        return float(self._claim["rate"])

    @property
    def formulation(self) -> str:
        """The family that V is from: `"standard"` or `"cdc2023"`."""
        return str(self._claim["formulation"])

    def simplify(self, rate: Number | None = None) -> Certificate:
        """A proof of `rate` for the same method and classes, with a short window, few inequalities and short numbers.

        The rate is the decimal that it prints as, so 0.82 is 41/50. The further it is above this one's, the simpler the
        proof. Unset, it is a short decimal that gives up a few percent of the distance to 1.
        """
        wanted = None if rate is None else decimal(rate, "the rate")
        return Certificate._of(wait(self._compiled.simplify(wanted)))


class ConvergenceCertificate(_WithLyapunov):
    """A proof that a method converges on every finite-dimensional problem of the class that has a primal-dual solution."""

    def _constant(self, key: str) -> float:
        """The summary is JSON, which has `null` in place of infinity."""
        return math.inf if self._claim[key] is None else float(self._claim[key])

    @property
    def step_constant(self) -> float:
        """The c for which the sum over all iterations of ‖state⁺ − state‖² is at most c·V(start)."""
        return self._constant("step_constant")

    @property
    def gap_constant(self) -> float:
        """The c for which the Lagrangian gap at the averages of the first k points is at most c·V(start)/k.

        If a function is called more than once in a step, printing the proof says which calls will do.
        """
        return self._constant("gap_constant")

    @property
    def step_bound(self) -> float:
        """The c for which the least ‖state⁺ − state‖² of the first k is at most c·d²/k, where d is the distance from the start
        to the fixed point of any solution. If the start is prescribed, the method may conserve a quantity, such as a sum over
        the agents, and that point must then have the start's value of it. The bound is infinite if V is not shown to be
        below a multiple of d²."""
        return wait(self._compiled.bounds())[0]

    @property
    def gap_bound(self) -> float:
        """The same for the gap of `gap_constant`. An inclusion has no gap."""
        return wait(self._compiled.bounds())[1]

    def simplify(self) -> ConvergenceCertificate:
        """A proof for the same method and classes with few inequalities and short numbers, or this one if none is found."""
        return ConvergenceCertificate._of(wait(self._compiled.simplify(None)))


class Witness(Proof):
    """A problem of the class, with a start from which the method is no faster than `rate`. Its solution is zero."""

    @property
    def rate(self) -> float:
        """A ρ such that ‖state‖ is not O(rᵏ) for any r < ρ. It is rounded down."""
        return float(self._claim["attained"])

    @property
    def refutes_convergence(self) -> bool:
        """Whether the states have no limit: they grow, or circle for ever."""
        return self._claim["converges"] is False

    def trajectory(self, steps: int) -> Trajectory:
        """The matrices of the problem, the start and the next `steps` states, and the points and gradients between them."""
        found = wait(self._compiled.trajectory(count(steps, "the number of steps")))
        return trajectory(found or {}, *self._names())

    def quadratic(self) -> QuadraticProblem | None:
        """The problem, if it is quadratic."""
        found = wait(self._compiled.quadratic())
        return None if found is None else quadratic_problem(found, self._names()[2])

    def plot(self, steps: int = 40, title: str | None = None) -> Figure:
        """The path of the first state that moves, in the plane where it moves most."""
        return Figure(wait(self._compiled.plot(count(steps, "the number of steps"), title_of(title))))

    def _tone(self) -> bool | None:
        return False if self.refutes_convergence else None


class _WithMeasures(Proof):
    @property
    def measure(self) -> Measure:
        """What is bounded."""
        return Measure(self._compiled.measures()[0])

    @property
    def relative_to(self) -> Measure:
        """What the constant multiplies, before the first step."""
        return Measure(self._compiled.measures()[1])

    @property
    def lifting(self) -> int:
        """The number of steps that the proof sees at once."""
        return int(self._claim["lifting"])


class BoundCertificate(_WithMeasures):
    """A proof that after some steps, a measure is at most a constant times a measure of the start."""

    @property
    def value(self) -> float:
        """The constant, rounded up."""
        return float(self._claim["bound"])

    @property
    def steps(self) -> int:
        """N."""
        return int(self._claim["steps"])

    @property
    def attained(self) -> float | None:
        """The ratio of the two measures on the `worst_case`, rounded down. No true bound is less."""
        return self._claim["attained"]

    @property
    def is_tight(self) -> bool:
        """Whether it is proved that no true bound is less by more than a relative 10⁻⁴."""
        return bool(self._claim["tight"])

    @property
    def worst_case(self) -> Trajectory | None:
        """The slowest problem that was found, and the run on it."""
        found = wait(self._compiled.trajectory(0))
        return None if found is None else trajectory(found, *self._names())


class AlwaysCertificate(_WithMeasures):
    """A proof that after every k ≥ 1 steps, a measure is at most a falling formula in k times a measure of the start."""

    @property
    def constant(self) -> float:
        """The constant, rounded up."""
        return float(self._claim["constant"])

    @property
    def power(self) -> float | None:
        """The power, if the formula is constant/(k + shift)**power."""
        return cast("float | None", self._claim["power"])

    @property
    def shift(self) -> float | None:
        """The shift in that formula, which is at least 0."""
        return cast("float | None", self._claim["shift"])

    @property
    def factor(self) -> float | None:
        """The factor, if the formula is constant·factor**k."""
        return cast("float | None", self._claim["factor"])


class RangeCertificate(Proof):
    """A proof that a method converges for every value in some boxes of parameters."""

    @property
    def parameters(self) -> list[str]:
        """The names of the parameters with a range."""
        return list(map(in_python, self._claim["ranged"]))

    @property
    def proved(self) -> list[Box]:
        """The boxes on which the claim holds. Each has a pair `(low, high)` for each name."""
        return boxes(self._claim, "proved")

    @property
    def open(self) -> list[Box]:
        """Boxes that hold the rest of what was asked."""
        return boxes(self._claim, "open")

    @property
    def is_whole(self) -> bool:
        """Whether nothing is `open`."""
        return self._claim["converges"] is True

    @property
    def is_varying(self) -> bool:
        """Whether the values may change at every step."""
        return bool(self._claim["varying"])

    @property
    def rate(self) -> float | None:
        """A linear rate that holds on the boxes that are `proved`, rounded up."""
        return self._claim["rate_where_proved"]

    def is_about(self, analysis: Analysis) -> bool:
        """Whether the claim covers this method on these classes, at parameters that lie in a box that is `proved`."""
        if not super().is_about(analysis):
            return False
        values = dict(zip(analysis._definition.parameters, analysis._values, strict=True))
        return any(all(low <= values[name] <= high for name, (low, high) in box.items()) for box in self.proved)

    def _tone(self) -> bool | None:
        return self.is_whole or None


_KINDS: dict[str, type[Proof]] = {
    "rate": Certificate,
    "convergence": ConvergenceCertificate,
    "witness": Witness,
    "bound": BoundCertificate,
    "always": AlwaysCertificate,
    "range": RangeCertificate,
}
