"""Pickling what holds a function of the user's, or an object of the library.

`pickle` refers to a function by its name, which a script's functions and lambdas lack in another process. `cloudpickle` takes their code.
"""

from __future__ import annotations

import copyreg
import pickle
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _native
from ._work import wait

if TYPE_CHECKING:
    from typing_extensions import Self

Reduced = tuple[Any, ...]


class Unchanging:
    """It never changes, and so is its own copy."""

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


@dataclass(frozen=True)
class ByValue:
    """It is unpickled as its value, with any pickler."""

    value: object

    def __reduce__(self) -> Reduced:
        import cloudpickle

        return pickle.loads, (cloudpickle.dumps(self.value),)

    def __deepcopy__(self, memo: object) -> object:
        return self.value


@dataclass(frozen=True)
class _Page:
    """A document of the library, as it was rendered."""

    text: str
    by_tone: dict[bool | None, str]

    def __str__(self) -> str:
        return self.text

    def html(self, is_proved: bool | None) -> str:
        return self.by_tone[is_proved]


def _page(document: _native.Document) -> Reduced:
    return _Page, (str(document), {tone: document.html(tone) for tone in (True, False, None)})


def _measure(json: str) -> _native.Measure:
    measure = _native.Measure.from_json(json)
    if measure is None:
        raise pickle.UnpicklingError("this is no measure of pdlyap's")
    return measure


def _proof(json: str) -> _native.Proof:
    """It is checked afresh."""
    return wait(_native.parse(json.encode()))


copyreg.pickle(_native.Document, _page)
copyreg.pickle(_native.Measure, lambda measure: (_measure, (measure.to_json(),)))
copyreg.pickle(_native.Proof, lambda proof: (_proof, (wait(proof.to_json()),)))
