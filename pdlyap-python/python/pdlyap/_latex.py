"""A proof's LaTeX document, and the same document as a notebook can typeset it."""

from __future__ import annotations

import itertools
import re

from . import _native
from ._display import Path, file
from ._wording import Rule, labels
from ._work import wait

# A notebook takes many seconds to typeset more characters than this.
_TYPESET = 40_000

_PROSE: list[Rule] = [
    (r"\\section\*\{(.*)\}", r"### \1"),
    (r"\\subsection\*\{(.*)\}", r"\n#### \1\n"),
    (r"\\begin\{theorem\}\n", "\n> **Theorem.** "),
    (r"\\(end\{theorem|begin\{itemize|end\{itemize)\}", ""),
    (r"\\item ", "- "),
    (r"\\emph\{([^{}]*)\}", r"*\1*"),
    (r"\\qed", "∎"),
    (r"``(.*)''", lambda label: "`" + labels(re.sub(r"\\([{}_])", r"\1", label[1])) + "`"),
]


def _group(text: str, start: int) -> tuple[str, int]:
    """What is in the braces that open at `start`, and where they end."""
    depth = 0
    for brace in re.compile(r"(?<!\\)[{}]").finditer(text, start):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            return text[start + 1 : brace.start()], brace.end()
    return text[start + 1 :], len(text)


def _expanded(text: str) -> str:
    """Without the document's own two macros."""
    while macro := re.search(r"\\(sq|ip)(?=\{)", text):
        first, end = _group(text, macro.end())
        second, end = _group(text, end) if macro[1] == "ip" else ("", end)
        written = rf"\langle {first}, {second}\rangle " if macro[1] == "ip" else rf"\lVert {first}\rVert^2"
        text = text[: macro.start()] + written + text[end:]
    return text


def _formula(number: int, text: str) -> str:
    """A numbered line. Each term is set apart, so that a long line can break between them."""
    terms, depth = [""], 0
    for piece in re.split(r"(\\begin|\\end|\\left\b|\\right\b|[{}()]| [-+=] )", text):
        depth += (piece in ("\\begin", "\\left", "{", "(")) - (piece in ("\\end", "\\right", "}", ")"))
        if depth == 0 and piece.strip() in ("+", "-", "=") and piece.startswith(" "):
            terms.append("{}")
        terms[-1] += piece
    return f"\n({number})&emsp;" + " ".join(rf"$\displaystyle {_expanded(term).strip()}$" for term in terms) + "\n"


class Latex(str):
    """The text of a LaTeX document. As the last value of a notebook's cell it is typeset."""

    __slots__ = ()

    def save(self, path: Path) -> None:
        """Writes it to a file."""
        wait(_native.write(file(path), self, is_figure=False))

    def _repr_markdown_(self) -> str:
        if len(self) > _TYPESET:
            return "This proof is too long to typeset here. `.save(path)` writes it for LaTeX, and `.simplify()` shortens some proofs."
        text, numbers = self.partition("\\begin{document}")[2].partition("\\end{document}")[0], itertools.count(1)
        text = re.sub(r"\\allowbreak ?", " ", text)
        text = re.sub(r"(?s)\\begin\{(formula|further)\}(.*?)\\end\{\1\}", lambda found: _formula(next(numbers), found[2]), text)
        for pattern, replacement in _PROSE:
            text = re.sub(pattern, replacement, text)
        return re.sub(r"\$([^$]+)\$", lambda math: f"${math[1].strip()}$", _expanded(text)).strip()
