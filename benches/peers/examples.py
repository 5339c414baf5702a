"""Runs the examples of PEPit that a file of cases names, and prints that file with their values.

Each line of the file is `example | value | options of pdlyap bound`. An example runs with the arguments of its own main block.
"""

import ast
import contextlib
import importlib
import inspect
import sys
from pathlib import Path
from unittest import mock

from cvxpy import SolverError
from PEPit import PEP

SOLVE = PEP.solve
# Its program has no interior, and the solver's value is 7e-5 above the closed form that the example quotes.
PUBLISHED = {"unconstrained_convex_minimization/gradient_descent_lc"}


def precisely(problem: PEP, **_options: object) -> float:
    """Solves with Clarabel or else SCS, and with no heuristic for a low dimension, which gives up digits."""
    try:
        return float(SOLVE(problem, solver="CLARABEL", verbose=0))
    except SolverError:
        return float(SOLVE(problem, solver="SCS", verbose=0, eps=1e-9, max_iters=200_000))


def value(example: str) -> float:
    module = importlib.import_module("PEPit.examples." + example.replace("/", "."))
    main = next(node for node in ast.parse(inspect.getsource(module)).body if isinstance(node, ast.If))
    names = dict(vars(module))
    with mock.patch.object(PEP, "solve", precisely), contextlib.redirect_stdout(None):
        exec(ast.unparse(ast.Module(main.body, [])).replace("verbose=1", "verbose=-1"), names)  # noqa: S102
    # A potential function has a largest rise of 0, which is a ratio of 1.
    return float(names["theoretical_tau" if example in PUBLISHED else "pepit_tau"]) + example.startswith("potential_functions/")


def main() -> None:
    for line in Path(sys.argv[1]).read_text(encoding="utf-8").splitlines():
        if line.startswith("#"):
            print(line)
        else:
            example, _, options = line.split(" | ")
            print(f"{example} | {value(example):.7g} | {options}")


if __name__ == "__main__":
    main()
