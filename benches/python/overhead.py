"""Times each reference row from Python and from Rust, which take turns. Start it with `benches/python/run`."""

import csv
import inspect
import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import pdlyap as pd

TURNS, CALLS = 21, 9
RUST = ["cargo", "bench", "--quiet", "-p", "pdlyap-benches", "--bench", "certify", "--", "turns"]
IMPORT = "import time; began = time.perf_counter(); import pdlyap; print(time.perf_counter() - began)"

Row = dict[str, str]


def from_python(row: Row) -> Callable[[], float | None]:
    """All that a user's line does: the classes, the trace of the method, and the analysis."""
    method, parameters = getattr(pd.catalogue, row["method"]), [float(word) for word in row["parameters"].split()]
    terms = {name: (float(m), float(smoothness)) for name, m, smoothness in map(str.split, row["functions"].split(";"))}
    values = [float(word) for word in row["singular_values"].split()]
    shapes: dict[str, Callable[[float, float], pd.MatrixClass]] = {
        "wide": pd.MatrixClass,
        "square": pd.MatrixClass.square,
        "any": lambda _, high: pd.MatrixClass.bounded(high),
    }
    has_matrix = "a" in inspect.signature(method.step).parameters

    def rate() -> float | None:
        classes: dict[str, object] = {name: pd.FunctionClass(*bounds) for name, bounds in terms.items()}
        classes |= {"a": shapes[row["shape"]](*values)} if has_matrix else {}
        return method(*parameters).analysis(**classes).certify().rate

    return rate


def median_time(work: Callable[[], object]) -> float:
    times = []
    for _ in range(CALLS):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def compare(index: int, row: Row, rust: "subprocess.Popen[str]") -> tuple[float, float]:
    """In milliseconds, the two times of the turn whose difference is the median."""
    assert rust.stdin is not None and rust.stdout is not None
    turns, work = [], from_python(row)
    for _ in range(TURNS):
        print(index, CALLS, file=rust.stdin, flush=True)
        turns.append((1e3 * float(rust.stdout.readline()), 1e3 * median_time(work)))
    return sorted(turns, key=lambda times: times[1] - times[0])[TURNS // 2]


def main() -> None:
    imports = [float(subprocess.check_output([sys.executable, "-c", IMPORT])) for _ in range(11)]
    print(f"import pdlyap: median {statistics.median(imports):.3f} s, greatest {max(imports):.3f} s\n")
    print(f"{'row':24} {'Rust, ms':>9} {'Python, ms':>11} {'more, ms':>9} {'ratio':>6}")
    with open("tests/data/rates.csv") as table:
        rows = list(csv.DictReader(table))
    with subprocess.Popen(RUST, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        times = [compare(index, row, process) for index, row in enumerate(rows)]
    for index, (row, (rust, python)) in enumerate(zip(rows, times, strict=True)):
        print(f"{index:02} {row['method']:21} {rust:9.2f} {python:11.2f} {python - rust:9.2f} {python / rust:6.2f}")
    more = [python - rust for rust, python in times]
    within = sum(python - rust <= max(1, 0.2 * rust) for rust, python in times)
    print(f"\nmore: median {statistics.median(more):.2f} ms, greatest {max(more):.2f} ms")
    print(f"{within} of {len(rows)} rows are within 1 ms or 20%")


if __name__ == "__main__":
    main()
