"""A proof's LaTeX document, which a notebook typesets."""

from __future__ import annotations

from . import _native
from ._display import Path, file
from ._work import wait

# A notebook takes many seconds to typeset more bytes than this.
_TYPESET = 40_000


class Latex(str):
    """The text of a LaTeX document. As the last value of a notebook's cell it is typeset."""

    _markdown: str | None = None

    @classmethod
    def _of(cls, proof: _native.Proof) -> Latex:
        text, markdown = wait(proof.typeset(_TYPESET))
        latex = cls(text)
        latex._markdown = markdown
        return latex

    def save(self, path: Path) -> None:
        """Writes it to a file."""
        wait(_native.write(file(path), self, is_figure=False))

    def _repr_markdown_(self) -> str:
        return self._markdown or (
            "This proof is too long to typeset here. `.save(path)` writes it for LaTeX, and `.simplify()` shortens some proofs."
        )
