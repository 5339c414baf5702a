"""A name as Python spells it, and as the front end does."""

from __future__ import annotations

import functools
import keyword
import unicodedata
from collections.abc import Iterable

RUST_KEYWORDS = frozenset({
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn", "else", "enum", "extern",
    "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop", "macro", "match", "mod", "move", "mut", "override",
    "priv", "pub", "ref", "return", "static", "struct", "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use",
    "virtual", "where", "while", "yield",
})  # fmt: skip
UNUSABLE = frozenset({"_", "self", "Self", "super", "crate"})


@functools.lru_cache(1024)
def in_python(name: str) -> str:
    """A name as a `def` has it. The `lambda` of a text, or of a method in Rust, is `lambda_`. It may be an entry of an array."""
    stem, bracket, rest = unicodedata.normalize("NFKC", name).partition("[")
    return (stem + "_" if keyword.iskeyword(stem) else stem) + bracket + rest


def in_rust(name: str) -> str:
    """The name as a token."""
    return f"r#{name}" if name in RUST_KEYWORDS else name


def listed(names: Iterable[object]) -> str:
    """As in "`alpha`, `beta`"."""
    return ", ".join(f"`{name}`" for name in names) or "none"
