"""Waiting for the library: its errors, its progress, and Ctrl-C."""

from __future__ import annotations

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from . import _native
from ._errors import ArgumentError, CertificateError, DivergedError, Error, FixedPointError, InputError, InternalError
from ._wording import PLAIN, Words

T = TypeVar("T")
R = TypeVar("R")

# In milliseconds: the time between two looks at a job, and what it may take to stop before it is left behind.
_GLANCE = 100
_GRACE = 500
# In seconds. Work that ends sooner shows nothing.
_PATIENCE = 1.0

_KINDS: dict[str, type[Error]] = {
    "input": InputError,
    "fixed point": FixedPointError,
    "certificate": CertificateError,
    "diverged": DivergedError,
}


@dataclass(frozen=True)
class Progress:
    """How far a search has come."""

    done: int
    """The points tried so far."""
    total: int
    """The most that will be tried. Only a sweep or a curve takes them all."""
    best_rate: float | None
    """The least rate so far. Except in a sweep it is an estimate, and not yet proved."""


Observer = Callable[[Progress], object] | Literal[False] | None


@contextlib.contextmanager
def translated(words: Words = PLAIN) -> Iterator[None]:
    """Turns the library's errors into the package's."""
    try:
        yield
    except BaseException as error:
        # PyO3 has no name to import for its panic.
        is_panic = type(error).__name__ == "PanicException"
        kind, message = error.args[:2] if isinstance(error, _native.Fault) else ("internal" if is_panic else None, str(error))
        if kind == "internal":
            raise InternalError(f"{message}. This is a defect in pdlyap; please report it with the call that raised it") from None
        if kind in _KINDS:
            raise _KINDS[kind](words(message)) from None
        raise


class _Meter:
    """A line that shows long work in a notebook or on a terminal, and goes when that ends."""

    def __init__(self, has_end: bool) -> None:
        self._has_end, self._began, self._width = has_end, time.monotonic(), 0
        self._handle: Any = None

    def show(self, progress: Progress | None) -> None:
        elapsed = time.monotonic() - self._began
        if elapsed < _PATIENCE or threading.current_thread() is not threading.main_thread():
            return
        line = "working" if progress is None else f"{progress.done} " + (f"of {progress.total}" if self._has_end else "tried")
        if progress is not None and progress.best_rate is not None:
            line += f", best rate about {progress.best_rate:.6f}"
        self._write(f"pdlyap: {line} [{elapsed:.0f} s]")

    def _write(self, line: str) -> None:
        ipython = sys.modules.get("IPython")
        if self._handle is not None:
            self._handle.update({"text/plain": line}, raw=True)
        elif ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
            self._handle = ipython.display.display({"text/plain": line}, raw=True, display_id=True)
        elif sys.stderr is not None and sys.stderr.isatty():
            print(f"\r{line:{self._width}}\r{line}", end="", file=sys.stderr, flush=True)
        self._width = len(line)

    def clear(self) -> None:
        if self._width:
            self._write("")


def _follow(job: _native.Job[T], observer: Observer, has_end: bool) -> None:
    meter, seen = _Meter(has_end), None
    try:
        while True:
            has_ended, counts = job.wait(_GLANCE), job.progress()
            if observer and counts is not None and counts != seen:
                seen = counts
                try:
                    observer(Progress(*counts))
                except StopIteration:
                    observer = False
                    if not has_ended:
                        job.stop()
            if has_ended:
                return
            if observer is None:
                meter.show(None if counts is None else Progress(*counts))
    finally:
        meter.clear()


def observed(progress: object) -> Observer:
    """The `progress` argument of a search. Check it before the search starts."""
    if progress is None or progress is True:
        return None
    if progress is False or callable(progress):
        return progress
    raise ArgumentError("`progress` must be `False`, or a function that takes a `pd.Progress`")


def search(
    start: Callable[[], _native.Job[T]], wrap: Callable[[T], R], words: Words, progress: Observer, has_end: bool = False
) -> R:
    """The result of a search that keeps its best so far when it is stopped.

    On Ctrl-C that is the `partial` of the `KeyboardInterrupt`, or `None` if the search could not stop at once.
    """
    observer = observed(progress)
    with translated(words):
        job = start()
        try:
            _follow(job, observer, has_end)
        except BaseException as error:
            job.stop()
            has_ended = job.wait(_GRACE)
            if isinstance(error, KeyboardInterrupt):
                vars(error)["partial"] = None
                with contextlib.suppress(Exception):
                    vars(error)["partial"] = wrap(job.result()) if has_ended else None
            raise
        return wrap(job.result())


def wait(job: _native.Job[T], words: Words = PLAIN) -> T:
    """The result of work that is of no use unless it is whole."""
    with translated(words):
        try:
            _follow(job, None, False)
        except BaseException:
            job.stop()
            raise
        return job.result()
