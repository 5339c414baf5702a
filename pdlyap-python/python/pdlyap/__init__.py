"""Whether a primal-dual method converges and how fast, proved from its update equations.

>>> import pdlyap as pd
>>> @pd.primal_dual
... def descent(x: pd.Primal, f: pd.Function, alpha: float):
...     return x - alpha * f.grad(x)
>>> report = descent(alpha=0.125).analysis(f=pd.FunctionClass(1, 10)).certify()
>>> report.converges, round(report.rate, 4)
(True, 0.875)

Every claim has passed a check in exact arithmetic. `pd.catalogue` holds ready methods. A name that starts with an
underscore is not public, and a public class is made only by the calls that its documentation shows.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from . import _native
from ._analysis import After, Always, Analysis, ForAll
from ._classes import FunctionClass, MatrixClass, MixingClass, MonotoneClass, NoiseClass
from ._data import Operator, Term
from ._display import Figure
from ._errors import (
    ArgumentError,
    CertificateError,
    DivergedError,
    EquationError,
    Error,
    FixedPointError,
    InputError,
    InternalError,
)
from ._evidence import ConditionMultipliers, LabelledMatrix, Quadratic, QuadraticProblem, Sample, Trajectory
from ._kinds import ConvexSet, Dual, Function, Horizon, Iteration, Matrix, Mixing, Monotone, Noise, Primal, Rhs, Sequence
from ._latex import Latex
from ._lfr import Lfr, PaperForm, SymbolicLfr
from ._measure import Measure
from ._method import Instance, Method, primal_dual
from ._progress import Progress
from ._proofs import AlwaysCertificate, BoundCertificate, Certificate, ConvergenceCertificate, Proof, RangeCertificate, Witness
from ._reports import AlwaysReport, Answer, BoundReport, RangeReport, Report
from ._run import Lyapunov, Run, Solution
from ._symbols import where
from ._tables import Axis, BoundCurve, Sweep, curve, sweep
from ._tuning import StepLimit, Tuned, step_limit, tune, tune_bound

__version__: str = _native.VERSION

__all__ = [
    "After", "Always", "AlwaysCertificate", "AlwaysReport", "Analysis", "Answer", "ArgumentError", "Axis", "BoundCertificate",
    "BoundCurve", "BoundReport", "Certificate", "CertificateError", "ConditionMultipliers", "ConvergenceCertificate",
    "ConvexSet", "DivergedError", "Dual", "EquationError", "Error", "Figure", "FixedPointError", "ForAll", "Function",
    "FunctionClass", "Horizon", "InputError", "Instance", "InternalError", "Iteration", "LabelledMatrix", "Latex", "Lfr",
    "Lyapunov", "Matrix", "MatrixClass", "Measure", "Method", "Mixing", "MixingClass", "Monotone", "MonotoneClass", "Noise",
    "NoiseClass", "Operator", "PaperForm", "Primal", "Progress", "Proof", "Quadratic", "QuadraticProblem", "RangeCertificate",
    "RangeReport", "Report", "Rhs", "Run", "Sample", "Sequence", "Solution", "StepLimit", "Sweep", "SymbolicLfr", "Term",
    "Trajectory", "Tuned", "Witness", "catalogue", "curve", "primal_dual", "step_limit", "sweep", "tune", "tune_bound", "where",
]  # fmt: skip

if TYPE_CHECKING:
    from . import catalogue
else:

    def __getattr__(name: str) -> ModuleType:
        # Its methods are read when it is imported, so that waits until it is used.
        if name == "catalogue":
            return importlib.import_module(".catalogue", __name__)
        raise AttributeError(f"module 'pdlyap' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
