import math
import os
import subprocess
import sys
from pathlib import Path

import pdlyap as pd

ROOT = Path(__file__).resolve().parents[2]
CONVEX = pd.FunctionClass(0, math.inf)
SMOOTH = pd.FunctionClass(1, 10)


@pd.primal_dual
def descent(x: pd.Primal, f: pd.Function, alpha: float):
    return x - alpha * f.grad(x)


@pd.primal_dual
def pdhg(x: pd.Primal, y: pd.Dual, g: pd.Function, h: pd.Function[pd.Dual], A: pd.Matrix, tau: float, sigma: float):
    x_next = g.prox(tau, x - tau * A.T @ y)
    return x_next, h.conj().prox(sigma, y + sigma * A @ (2 * x_next - x))


def pdhg_at(sigma):
    return pdhg(tau=1, sigma=sigma).analysis(g=CONVEX, h=CONVEX, A=pd.MatrixClass.bounded(1))


def python(*arguments, code=0, **options):
    """Runs a fresh interpreter, and gives its output and its error."""
    environment = os.environ | {"NO_COLOR": "1", "PYTHONUTF8": "1"} | options.pop("env", {})
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, encoding="utf-8", env=environment, check=False, **options
    )
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout, done.stderr


def command(line, **options):
    return python("-m", "pdlyap", *line.split(), **options)
