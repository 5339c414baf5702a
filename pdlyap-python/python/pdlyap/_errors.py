"""The exceptions. A method that does not converge is an answer, and raises none."""

from __future__ import annotations


class Error(Exception):
    """The base of every exception that pdlyap raises, but for `OSError`."""

    __module__ = "pdlyap"


class EquationError(Error, TypeError):
    """A function under `primal_dual` is not a method that can be analysed.

    `reason` says why, and `filename` and `lineno` say where.
    """

    __module__ = "pdlyap"

    reason: str = ""
    filename: str | None = None
    lineno: int | None = None


class ArgumentError(Error, TypeError):
    """An argument is missing, unknown, or of the wrong type."""

    __module__ = "pdlyap"


class InputError(Error, ValueError):
    """A parameter, class, range or array has a value that cannot be used."""

    __module__ = "pdlyap"


class FixedPointError(InputError):
    """The method has no fixed point at the solution of its problem, so a rate would be about another problem."""

    __module__ = "pdlyap"


class ReplayError(EquationError, InputError):
    """At some values of its parameters, a function does not compute on floats what its equations say. A search goes on without them."""


class CertificateError(Error, ValueError):
    """A file is not a proof, has an unknown version, or does not prove its claim."""

    __module__ = "pdlyap"


class DivergedError(Error, ArithmeticError):
    """The state of a run is no longer finite."""

    __module__ = "pdlyap"


class InternalError(Error, RuntimeError):
    """A defect in pdlyap itself. Nothing is claimed about the method."""

    __module__ = "pdlyap"
