"""Waiting for the library: its errors, its progress, and Ctrl-C."""

from __future__ import annotations

import contextlib
import re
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

# In seconds: the time between two looks at a job's progress, and what it may take to stop before it is left behind.
_GLANCE = 0.1
_GRACE = 0.5
# Work that ends sooner shows nothing.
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


def _translation(error: BaseException, words: Words) -> Exception | None:
    # PyO3 has no name to import for its panic.
    is_panic = type(error).__name__ == "PanicException"
    kind, message = error.args[:2] if isinstance(error, _native.Fault) else ("internal" if is_panic else None, "")
    if kind == "internal":
        return InternalError(f"{message or error}. This is a defect in pdlyap; please report it with the call that raised it")
    if kind == "file":
        found = re.fullmatch(r"(?s)(.*): ([^:]*) \(os error (\d+)\)", message)
        return OSError(message) if found is None else OSError(int(found[3]), found[2], found[1])
    return _KINDS[kind](words(message)) if kind in _KINDS else None


class translated(contextlib.AbstractContextManager[None]):
    """Turns the library's errors into the package's."""

    def __init__(self, words: Words = PLAIN) -> None:
        self._words = words

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        translation = None if error is None else _translation(error, self._words)
        if translation is not None:
            raise translation from None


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


class _Waiter:
    """It makes the calls that a job asks for, and passes on its progress."""

    def __init__(self, job: _native.Job[Any], observer: Observer = None, has_end: bool = False) -> None:
        self._job, self._observer, self._meter = job, observer, _Meter(has_end)
        self._seen: Progress | None = None
        self._longest_call = 0.0

    def _turn(self) -> bool:
        """Whether the job has ended."""
        has_ended, began = self._job.wait(round(1000 * _GLANCE)), time.monotonic()
        try:
            self._job.serve()
        finally:
            self._longest_call = max(self._longest_call, time.monotonic() - began)
        return has_ended

    def _report(self, has_ended: bool) -> None:
        counts = self._job.progress()
        progress = None if counts is None else Progress(*counts)
        if self._observer is None and not has_ended:
            self._meter.show(progress)
        elif self._observer and progress is not None and progress != self._seen:
            self._seen = progress
            try:
                self._observer(progress)
            except StopIteration:
                self._observer = False
                if not has_ended:
                    self._job.stop()

    def follow(self, is_enough: Callable[[], object] = bool) -> None:
        """Until the job ends, or has done enough."""
        reported = time.monotonic()
        try:
            while not is_enough():
                has_ended = self._turn()
                if has_ended or time.monotonic() - reported >= _GLANCE:
                    self._report(has_ended)
                    reported = time.monotonic()
                if has_ended:
                    return
        finally:
            self._meter.clear()

    def wind_up(self) -> bool:
        """Stops the job, and says whether it has ended in time. A slow function of the user's is not called again."""
        self._job.stop()
        deadline = time.monotonic() + _GRACE
        while time.monotonic() < deadline and self._longest_call < _GLANCE:
            if self._turn():
                return True
        return False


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
        waiter = _Waiter(job, observer, has_end)
        try:
            waiter.follow()
        except BaseException as error:
            try:
                if isinstance(error, KeyboardInterrupt):
                    vars(error)["partial"] = None
                    with contextlib.suppress(Exception):
                        vars(error)["partial"] = wrap(job.result()) if waiter.wind_up() else None
            finally:
                job.abandon()
            raise
        return wrap(job.result())


def wait(job: _native.Job[T], words: Words = PLAIN) -> T:
    """The result of work that is of no use unless it is whole."""
    with translated(words):
        try:
            _Waiter(job).follow()
        except BaseException:
            job.abandon()
            raise
        return job.result()


def stream(start: Callable[[Callable[[T], object]], _native.Job[object]], words: Words) -> Iterator[T]:
    """What a job hands over, one item at a time."""
    items: list[T] = []
    job = start(items.append)
    try:
        while True:
            with translated(words):
                _Waiter(job, False).follow(items.__len__)
                if not items:
                    job.result()
                    return
            yield items.pop()
    finally:
        job.abandon()
