"""The library's texts, with their code in Python's notation. No claim depends on this."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence

from ._names import in_python

Words = Callable[[str], str]
# A pattern, and what takes its place.
Rule = tuple[str, str | Callable[[re.Match[str]], str]]

# A method of a number, and NumPy's name for it.
ROUTINES = {
    "abs": "abs", "acos": "arccos", "acosh": "arccosh", "asin": "arcsin", "asinh": "arcsinh", "atan": "arctan",
    "atan2": "arctan2", "atanh": "arctanh", "cbrt": "cbrt", "ceil": "ceil", "copysign": "copysign", "cos": "cos", "cosh": "cosh",
    "exp": "exp", "exp2": "exp2", "exp_m1": "expm1", "floor": "floor", "hypot": "hypot", "ln": "log", "ln_1p": "log1p",
    "log10": "log10", "log2": "log2", "max": "maximum", "min": "minimum", "sin": "sin", "sinh": "sinh", "sqrt": "sqrt",
    "tan": "tan", "tanh": "tanh", "trunc": "trunc", "powf": "power", "powi": "power", "rem_euclid": "remainder", "round": "rint",
}  # fmt: skip

_KINDS = "Primal|Dual|Function|Monotone|ConvexSet|Noise|Matrix|Mixing|Rhs|Iteration|Horizon|Sequence"
_PLAIN: list[Rule] = [
    (r"Term::with_(\w+)", r"pd.Term(\1=...)"),
    (r"f64::INFINITY", "math.inf"),
    (r"\ban `f64`", "a `float`"),
    (r"(?<=[` ])f64\b", "float"),
    (r"\b(Dual|Matrix|Rhs)(?:::)?<(\d+)>", r"\1[\2]"),
    (r"\b(Function|Monotone|ConvexSet)<([^<>]+)>", r"\1[\2]"),
    (r"`<Dual>`", "`[Dual]`"),
    (r"\b(\w+Class)::new\b", r"pd.\1"),
    (r"\b(\w+Class|Measure)::", r"pd.\1."),
    (r"(\b(?:Primal|Dual)(?:\[\d+\])?)::zero", r"pd.\1.zero"),
    (r"`[^`\n]*`", lambda span: re.sub(rf"(?<![\w.])({_KINDS})\b", r"pd.\1", span[0])),
    (r"`#\[start\]`", "`start`"),
    (r"`(answers|witness)\(\)`", r"`\1`"),
    (r"`horizon\(n\)`", "`.horizon(n)`"),
    (r"as a slice of vectors", 'of each state, as in `{"x": x0}`'),
    (r"(?<=\w)\.t\(\)", ".T"),
    (r"\bif ([^{}\n]+?) \{ ([^{}\n]+) \} else \{ ([^{}\n]+) \}", r"pd.where(\1, \2, \3)"),
    (r"\br#", ""),
    (r"(?<![\w.])lambda(?![\w:=]| \w)", "lambda_"),
]


def labels(text: str) -> str:
    """`descent { alpha: 0.5 }` becomes `descent(alpha=0.5)`."""

    def field(written: str) -> str:
        name, _, value = written.partition(": ")
        low, is_range, high = value.partition("..=")
        return f"{in_python(name)} in [{low}, {high}]" if is_range else f"{in_python(name)}={value}"

    pattern = r"(?<=\w) \{ ([\w\[\]]+: [^,{}]+(?:, [\w\[\]]+: [^,{}]+)*) \}"
    return re.sub(pattern, lambda label: f"({', '.join(map(field, label[1].split(', ')))})", text)


def _receiver(text: str, end: int) -> int:
    """Where the operand that ends at `end` starts."""
    depth = 0
    for start in range(end, 0, -1):
        letter = text[start - 1]
        if depth == 0 and not (letter.isalnum() or letter in "_.)]"):
            return start
        depth += (letter in ")]") - (letter in "([")
    return 0


def _routines(text: str) -> str:
    """`(a + b).max(c)` becomes `np.maximum(a + b, c)`."""
    while call := re.search(rf"(?<=[\w)\]])(?<!\bnp)\.({'|'.join(ROUTINES)})\((?=(\)?))", text):
        start = _receiver(text, call.start())
        operand = text[start : call.start()]
        # No operand is a call of something in brackets, so these two are a pair.
        operand = operand[1:-1] if operand.startswith("(") else operand
        text = f"{text[:start]}np.{ROUTINES[call[1]]}({operand}{'' if call[2] else ', '}{text[call.end() :]}"
    return text


def _function(body: str) -> str:
    """An expression as a function of the names in it."""
    names = dict.fromkeys(re.findall(r"(?<![\w.])(?!(?:np|pd)\.)[^\W\d]\w*", body))
    body = re.sub(r"(?<![\w.])[^\W\d]\w*", lambda name: in_python(name[0]), body)
    return f"lambda {', '.join(map(in_python, names))}: {body}" if names else body


def _options(written: str) -> str:
    """`minimize = f(x), subject_to = ..` as keyword arguments."""
    parts = re.split(r"(?:^|, )(minimize|subject_to) = ", written)
    objective, *constraints = (_function(body) for body in parts[2::2])
    several = ", ".join(constraints) if len(constraints) < 2 else f"[{', '.join(constraints)}]"
    return f"{parts[1]}={objective}" + (f", subject_to={several}" if constraints else "")


def _attributes(text: str) -> str:
    def start(value: str, state: str) -> str:
        return f'`start={{"{in_python(state)}": {_function(value)}}}`'

    text = re.sub(r"`#\[start\(([^`]+)\)\]` on `(\w+)`", lambda found: f"{start(*found.groups())} in the decorator", text)
    text = re.sub(r"`#\[start\(([^`]+)\)\] (\w+): [\w.]+`", lambda found: f"{start(*found.groups())} in the decorator", text)
    text = re.sub(r"#\[primal_dual\((minimize = [^`\n]+)\)\]", lambda found: f"@pd.primal_dual({_options(found[1])})", text)
    return re.sub(r"`((?:minimize|subject_to) = [^`]+)`", lambda found: f"`{_options(found[1])}`", text)


def _comments(text: str) -> str:
    """Those beside the lines of a table, in a column again."""
    pattern = re.compile(r"(?m)^(.*?) +// ")
    width = max(map(len, pattern.findall(text)), default=0)
    return pattern.sub(lambda line: f"{line[1]:{width}}  # ", text)


def words_for(matrices: Iterable[str], rounded: Sequence[float] = ()) -> Words:
    """The wording for a method whose matrices have these names, and whose equations hold some `rounded` constants."""
    names = "|".join(map(re.escape, matrices))

    def reword(text: str) -> str:
        text = labels(text)
        if rounded and "do not sum to exactly 1" in text:
            text += (
                f". The equations hold {rounded[0]!r}, which Python may have rounded, as in `1 - c` for a constant `c`. "
                "Make `c` a parameter, or write `Fraction(c)`, so that such arithmetic is exact"
            )
        for pattern, replacement in _PLAIN:
            text = re.sub(pattern, replacement, text)
        if names:
            text = re.sub(rf"((?<![\w.])(?:{names})(?:\.T)?) \*(?=[ `])", r"\1 @", text)
        return _comments(_attributes(_routines(text)))

    return reword


PLAIN = words_for(())
