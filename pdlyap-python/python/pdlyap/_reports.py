"""The answers of an analysis. Printing one gives it in words."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeVar

from . import _native
from ._display import Shown
from ._equations import Definition
from ._evidence import QuadraticProblem, Trajectory, quadratic_problem
from ._hints import Guiding
from ._proofs import (
    AlwaysCertificate,
    BoundCertificate,
    Box,
    Certificate,
    ConvergenceCertificate,
    Proof,
    RangeCertificate,
    Witness,
    boxes,
)
from ._work import translated, wait

T = TypeVar("T")
Answer = Literal["tight", "gap", "converges", "diverges", "never settles", "wrong point", "no linear rate", "undecided"]

if TYPE_CHECKING:
    finding = property
else:

    class finding(property):
        """A property of a report, which a pickle keeps."""

        def __get__(self, report: Report | None, kind: type | None = None) -> object:
            return report._kept[self.fget.__name__] if report is not None and report._kept else super().__get__(report, kind)


class Report(Shown, Guiding):
    """Whether a method converges and how fast, with the proofs.

    The linear rate is found at once. What only `converges`, `witness`, `answer` or printing needs is found on first
    use, and kept.
    """

    _hints: ClassVar = {"save to_json to_latex simplify": ".proof.{name}"}

    def __init__(self, native: _native.Report, definition: Definition) -> None:
        self._definition = definition
        self._compiled = native
        self._kept: dict[str, Any] = {}
        """Every finding, in a report that was unpickled."""

    def __getstate__(self) -> dict[str, Any]:
        """The searches that are left are made now, since the library's report cannot go to another process."""
        names = [name for name, member in vars(Report).items() if isinstance(member, finding)]
        return {"_kept": {name: getattr(self, name) for name in names}}

    def _ask(self, question: Callable[[], _native.Job[T]]) -> T:
        while True:
            job = question()
            answer = wait(job)
            # Ctrl-C on another thread may have cut this search short too.
            if not job.is_stopped():
                return answer

    @finding
    def rate(self) -> float | None:
        """A ρ < 1 such that ‖state − fixed point‖ ≤ c·ρᵏ on every problem of the class that has a solution.

        It is `None` unless its certificate has passed the exact check.
        """
        return self._compiled.rate

    @finding
    def converges(self) -> bool | None:
        """`True` if the state is proved to converge on every finite-dimensional problem of the class that has a primal-dual
        solution. `False` if it is proved not to, on the problem of `witness`. With `None`, the text says what to try."""
        return self._ask(self._compiled.converges)

    @finding
    def answer(self) -> Answer:
        """The whole answer in a word or two.

        `tight` and `gap` have a linear rate, which a problem attains or may not. `converges` has none. With `diverges`,
        `never settles` or `wrong point` there is a counterexample. `no linear rate` proves only that, and `undecided` nothing.
        """
        return self._ask(self._compiled.answer)

    @finding
    def lower_bound(self) -> float:
        """The rate on `worst_case`, checked exactly and rounded down."""
        return self._ask(self._compiled.lower_bound)

    @finding
    def growth(self) -> tuple[int, float] | None:
        """For a method whose coefficients change and that is not shown to diverge: a number of steps, and the factor by which the
        squared distance of the state grows in those on one quadratic problem. It is checked exactly and rounded down."""
        return self._ask(self._compiled.growth)

    @finding
    def iterations_per_digit(self) -> float | None:
        """How many iterations gain a decimal digit of accuracy at the proved rate."""
        return self._compiled.iterations_per_digit

    @finding
    def lifting(self) -> int | None:
        """The ℓ of the certificate."""
        return self._compiled.lifting

    @finding
    def is_complete(self) -> bool:
        """False if the search for a rate was stopped early. What is proved holds all the same."""
        return self._compiled.is_complete

    @finding
    def solution(self) -> str | None:
        """The state, or else the expression, that tends to the solution if the method converges: `x`, or `f.prox(gamma, z)`."""
        return self._ask(self._compiled.solutions)[0]

    @finding
    def dual_solution(self) -> str | None:
        """The same for the multiplier of a constraint, or else the dual solution for a term of Ax."""
        return self._ask(self._compiled.solutions)[1]

    @finding
    def certificate(self) -> Certificate | None:
        """The proof of the linear rate."""
        with translated():
            return Certificate._if_any(self._compiled.certificate())

    @finding
    def convergence_certificate(self) -> ConvergenceCertificate | None:
        """The proof of convergence, where there is no linear rate to prove it."""
        return ConvergenceCertificate._if_any(self._ask(self._compiled.convergence_certificate))

    @finding
    def proof(self) -> Proof | None:
        """What the answer rests on: the `certificate`, the `convergence_certificate`, or a `witness` that refutes convergence."""
        return self.certificate or self.convergence_certificate or (self.witness if self.converges is False else None)

    @finding
    def witness(self) -> Witness:
        """The slowest problem of the class that was found, quadratic or not, checked exactly."""
        return Witness._of(self._ask(self._compiled.witness))

    @finding
    def worst_case(self) -> QuadraticProblem:
        """The slowest quadratic problem that the search for a linear rate found."""
        return quadratic_problem(
            self._ask(self._compiled.worst_case), [matrix.name for matrix in self._definition.signature.matrices]
        )

    @finding
    def _text(self) -> _native.Document:
        return self._ask(self._compiled.document)

    def _document(self) -> _native.Document:
        return self._text

    def _tone(self) -> bool | None:
        return self.converges


@dataclass(frozen=True, eq=False, repr=False)
class Worded(Shown):
    """A result that has its text from the start."""

    is_complete: bool
    """False if the search was stopped early. What is proved holds all the same."""
    _text: _native.Document

    def _document(self) -> _native.Document:
        return self._text


@dataclass(frozen=True, eq=False, repr=False)
class BoundReport(Worded):
    """What is proved about a measure after some steps."""

    value: float | None
    """The least c that was proved with measure ≤ c·start, rounded up. It is `None` if no bound was found."""
    steps: int
    attained: float | None
    """The ratio that the `worst_case` attains, rounded down. No true bound is less."""
    is_tight: bool
    """Whether it is proved that no true bound is less by more than a relative 10⁻⁴."""
    certificate: BoundCertificate | None

    @property
    def proof(self) -> BoundCertificate | None:
        """What the answer rests on: the `certificate`."""
        return self.certificate

    @property
    def worst_case(self) -> Trajectory | None:
        """The slowest problem that was found, and the run on it."""
        return None if self.certificate is None else self.certificate.worst_case

    def _tone(self) -> bool | None:
        return None if self.value is None else True


@dataclass(frozen=True, eq=False, repr=False)
class AlwaysReport(Worded):
    """What is proved about a measure after every number of steps k."""

    constant: float | None
    """The c of the bound, rounded up. It is `None` if no bound was found."""
    power: float | None
    """The power, if measure ≤ c·start/(k + shift)**power was proved. The same then holds with no shift."""
    shift: float | None
    factor: float | None
    """The factor, if measure ≤ c·factor**k·start was proved."""
    attained: float | None
    """A constant that one problem needs after some number of steps, rounded down. No true bound of the same form has a smaller one."""
    certificate: AlwaysCertificate | None

    @property
    def proof(self) -> AlwaysCertificate | None:
        """What the answer rests on: the `certificate`."""
        return self.certificate

    def _tone(self) -> bool | None:
        return None if self.constant is None else True


@dataclass(frozen=True, eq=False, repr=False)
class RangeReport(Worded):
    """What is proved for every value in a box of parameters."""

    converges: bool | None
    """`True` if it is proved for every value, and `False` if it is refuted at `failing_values`."""
    rate: float | None
    """One linear rate that is proved for every value."""
    parameters: list[str]
    failing_values: list[dict[str, float]]
    """The values at which the method fails. Values that vary may fail only as a cycle, which has an entry for each step."""
    proved: list[Box]
    """The boxes on which convergence is proved. Each has a pair `(low, high)` for each name."""
    open: list[Box]
    """Boxes that hold every other value."""
    certificate: RangeCertificate | None
    """The proof of what is `proved`, if anything is."""
    witness: Witness | None
    """The problem on which the method fails."""

    @property
    def proof(self) -> Proof | None:
        """What the answer rests on: the `witness` if the method fails, and otherwise the `certificate`."""
        return self.witness if self.converges is False else self.certificate

    def _tone(self) -> bool | None:
        return self.converges


def bound_report(found: Mapping[str, Any]) -> BoundReport:
    summary = found["summary"]
    return BoundReport(
        is_complete=summary["complete"],
        _text=found["document"],
        value=summary["bound"],
        steps=summary["steps"],
        attained=summary.get("attained"),
        is_tight=summary.get("tight", False),
        certificate=BoundCertificate._if_any(found["certificate"]),
    )


def always_report(found: Mapping[str, Any]) -> AlwaysReport:
    summary = found["summary"]
    return AlwaysReport(
        is_complete=summary["complete"],
        _text=found["document"],
        constant=summary["constant"],
        power=summary["power"],
        shift=summary["shift"],
        factor=summary["factor"],
        attained=summary["attained"],
        certificate=AlwaysCertificate._if_any(found["certificate"]),
    )


def range_report(found: Mapping[str, Any]) -> RangeReport:
    summary = found["summary"]
    return RangeReport(
        is_complete=summary["complete"],
        _text=found["document"],
        converges=summary["converges"],
        rate=summary["rate"],
        parameters=summary["ranged"],
        failing_values=[{name: values[name] for name in summary["ranged"]} for values in summary["fails_at"]],
        proved=boxes(summary, "proved"),
        open=boxes(summary, "open"),
        certificate=RangeCertificate._if_any(found["certificate"]),
        witness=Witness._if_any(found["witness"]),
    )
