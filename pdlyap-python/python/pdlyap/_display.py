"""How results look in a notebook."""

from __future__ import annotations

import html
import os
import re
from collections.abc import Iterable, Sequence

from . import _native
from ._errors import ArgumentError
from ._numbers import expect, type_of
from ._work import wait

Path = str | os.PathLike[str]

# The bar beside a result: proved, refuted, or neither. Text has the notebook's own colours.
_TONES = {True: "#2e8b57", False: "#c0392b", None: "#909090"}
_CELL = "text-align:left;vertical-align:top;padding:1px 12px 1px 0;border:none;background:none;max-width:none"
# In a report, a line has a key in this many columns and then a value.
_KEY = 15


def file(path: object) -> str:
    """The name of a file."""
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise ArgumentError(f"a path must be a `str` or a `Path`, but is {type_of(path)}")
    return os.fsdecode(path)


def title_of(title: object) -> str | None:
    return None if title is None else expect(title, str, "the title")


def _inline(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text, quote=False))


def report_html(text: str, tone: bool | None) -> str:
    """A report's first line as a heading, its sentences as paragraphs, and its keys and values as a table."""
    rows, is_listing = [], False
    for number, line in enumerate(text.splitlines()):
        key, value = line[:_KEY].strip(), line[_KEY:]
        if not is_listing and re.fullmatch(r"  ([a-z][a-z ]*)? +", line[:_KEY]) and value:
            head = f'<td style="{_CELL};white-space:nowrap;opacity:0.65">{key}</td>'
            rows.append(f'{head}<td style="{_CELL};white-space:pre-wrap;width:100%">{_inline(value)}</td>')
            # The table of the LFR follows the label of a proof.
            is_listing = key == "label"
            continue
        is_listing = is_listing and line.startswith(" ")
        style = "font-family:monospace;white-space:pre" if line.startswith(" ") else "padding-bottom:5px"
        heading = ";font-weight:bold;font-size:1.15em" * (number == 0)
        rows.append(f'<td colspan="2" style="{_CELL};{style}{heading}">{_inline(line)}</td>')
    body = "".join(f'<tr style="background:none;border:none">{row}</tr>' for row in rows)
    frame = f"border-left:4px solid {_TONES[tone]};padding-left:12px;margin:4px 0;overflow-x:auto"
    return (
        f'<div class="tex2jax_ignore mathjax_ignore" style="{frame}">'
        f'<table style="margin:0;border:none;font-size:inherit;table-layout:auto">{body}</table></div>'
    )


def table_html(head: Sequence[str], rows: Iterable[Sequence[str]], caption: str = "") -> str:
    """A plain table, in the notebook's own style."""

    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{_inline(cell)}</{tag}>" for cell in cells) + "</tr>"

    title = f"<p>{_inline(caption)}</p>" if caption else ""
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

    def _repr_html_(self) -> str:
        return report_html(str(self), self._tone())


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
