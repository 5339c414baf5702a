"""How far long work has come, for the user's function or on a line of its own."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from ._errors import ArgumentError

# In seconds. Work that ends sooner shows nothing.
_PATIENCE = 1.0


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


def observed(progress: object) -> Observer:
    """The `progress` argument of a search. Check it before the search starts."""
    if progress is None or progress is True:
        return None
    if progress is False or callable(progress):
        return progress
    raise ArgumentError("`progress` must be `False`, or a function that takes a `pd.Progress`")


class Meter:
    """A line that shows long work in a notebook or on a terminal, and goes when that ends."""

    def __init__(self, has_end: bool) -> None:
        self._has_end = has_end
        self._began = time.monotonic()
        self._width = 0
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
