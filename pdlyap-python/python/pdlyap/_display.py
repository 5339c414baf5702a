"""How results look in a notebook."""

from __future__ import annotations

import html
import os
from collections.abc import Iterable, Sequence

from . import _native
from ._errors import ArgumentError
from ._numbers import expect, type_of
from ._work import wait

Path = str | os.PathLike[str]


def file(path: object) -> str:
    """The name of a file."""
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise ArgumentError(f"a path must be a `str` or a `Path`, but is {type_of(path)}")
    return os.fsdecode(path)


def title_of(title: object) -> str | None:
    return None if title is None else expect(title, str, "the title")


def table_html(head: Sequence[str], rows: Iterable[Sequence[str]], caption: str = "") -> str:
    """A plain table, in the notebook's own style."""

    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    title = f"<p>{html.escape(caption)}</p>" if caption else ""
    body = "".join(row("td", cells) for cells in rows)
    return f'{title}<table style="margin-left:0"><thead>{row("th", head)}</thead><tbody>{body}</tbody></table>'


class Printed:
    """A result whose `repr` is its text."""

    def __repr__(self) -> str:
        return str(self)

    def __str__(self) -> str:
        raise NotImplementedError


class Shown(Printed):
    """A result whose text is a report. It is true only if it has proved what was asked."""

    def __bool__(self) -> bool:
        return self._tone() is True

    def _tone(self) -> bool | None:
        return None

    def _document(self) -> _native.Document:
        raise NotImplementedError

    def __str__(self) -> str:
        return str(self._document())

    def _repr_html_(self) -> str:
        return self._document().html(self._tone())


class Figure:
    """A figure, which a notebook shows."""

    def __init__(self, svg: str) -> None:
        self._svg = svg

    def to_svg(self) -> str:
        """The figure as SVG text."""
        return self._svg

    def save(self, path: Path) -> None:
        """Writes it to an SVG file."""
        wait(_native.write(file(path), self._svg, is_figure=True))

    def _repr_svg_(self) -> str:
        return self._svg

    def __repr__(self) -> str:
        return "<pdlyap.Figure; `.save(path)` writes it as SVG>"
