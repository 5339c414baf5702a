import ctypes
import inspect
import shutil
import subprocess

import pytest
from support import python

import pdlyap as pd

LINEAR_ALGEBRA = """
import numpy as np, scipy.linalg
def check():
    draw = np.random.default_rng(0)
    A = draw.normal(size=(40, 40)); S = A @ A.T + np.eye(40); product = np.einsum("ik,jk->ij", A, A)
    assert np.allclose(A @ A.T, product) and np.allclose(scipy.linalg.blas.dgemm(1.0, A, A, trans_b=1), product)
    assert np.allclose(np.triu(scipy.linalg.blas.dsyrk(1.0, A)), np.triu(product))
    for library in (np.linalg, scipy.linalg):
        values, vectors = library.eigh(S); U, singular, Vt = library.svd(A); factor = library.cholesky(S)
        assert np.allclose(vectors * values @ vectors.T, S) and np.allclose(U * singular @ Vt, A)
        assert np.allclose(factor @ factor.T, S) or np.allclose(factor.T @ factor, S)
        assert np.allclose(A @ library.solve(A, S), S)
"""
# It has a gap, and so takes several solves of Clarabel.
ANALYSIS = """
import pdlyap as pd
def analyse():
    method = pd.catalogue.extrapolated(0.2777777777777778, 0.4444444444444444, 1, 0)
    assert 0.8498 < method.analysis(f=pd.FunctionClass(1, 2), a=pd.MatrixClass(1, 1.5)).certify().rate < 0.8515
"""
ROUTINES = ["dgemm_", "dsyrk_", "dsyr2k_", "dsymv_", "dgemv_", "dpotrf_", "dpotrs_", "dsyevr_", "dgesdd_", "dgesvd_", "dgesv_"]


@pytest.mark.parametrize("scope", ["RTLD_LOCAL", "RTLD_GLOBAL"])
@pytest.mark.parametrize("parts", [(ANALYSIS, "analyse()", LINEAR_ALGEBRA), (LINEAR_ALGEBRA, "check()", ANALYSIS)])
def test_linear_algebra_is_right_whichever_is_imported_first(scope, parts):
    loading = (
        f"import os, sys; sys.setdlopenflags(os.{scope} | os.RTLD_NOW); import pdlyap as pd; sys.setdlopenflags(os.RTLD_NOW)"
    )
    script = "\n".join([*parts, "check(); analyse(); check(); print('right')"]).replace("import pdlyap as pd", loading)
    assert python("-c", script)[0] == "right\n"


def test_no_blas_routine_is_exported():
    library = ctypes.CDLL(pd._native.__file__)
    assert hasattr(library, "PyInit__native") and not any(hasattr(library, name) for name in ROUTINES)


def test_a_blas_that_is_loaded_first_is_never_called(tmp_path):
    (tmp_path / "blas.c").write_text("#include <stdlib.h>\n" + "".join(f"void {name}() {{ abort(); }}\n" for name in ROUTINES))
    subprocess.run([shutil.which("cc"), "-shared", "-fPIC", "-o", "blas.so", "blas.c"], cwd=tmp_path, check=True)
    assert python("-c", ANALYSIS + "analyse(); print('right')", env={"LD_PRELOAD": str(tmp_path / "blas.so")})[0] == "right\n"


def test_an_import_and_an_analysis_load_nothing_heavy():
    script = ANALYSIS + "import sys; print({'pdlyap.catalogue', 'numpy'} & {*sys.modules} != set()); analyse()"
    script += "; print({'scipy', 'matplotlib', 'pandas'} & {*sys.modules} != set())"
    assert python("-c", script)[0] == "False\nFalse\n"


def test_all_that_is_public_has_a_docstring():
    # `Answer` is a `Literal`, which cannot have one.
    for name in set(pd.__all__) - {"Answer"}:
        item = getattr(pd, name)
        members = inspect.getmembers(item, lambda member: inspect.isfunction(member) or isinstance(member, property))
        assert item.__doc__ and [key for key, member in members if not key.startswith("_") and not inspect.getdoc(member)] == []


def test_a_type_checker_accepts_a_method_and_finds_a_wrong_space(tmp_path):
    (tmp_path / "mine.py").write_text("""import pdlyap as pd
@pd.primal_dual
def m(x: pd.Primal, y: pd.Dual, f: pd.Function, A: pd.Matrix, b: pd.Rhs, t: float) -> tuple[pd.Primal, pd.Dual]:
    wrong = x + y
    return x - t * (f.grad(x) + A.T @ y), y + t * (A @ x - b)
rate: float | None = m(t=1).analysis(f=pd.FunctionClass(1, 2), A=pd.MatrixClass(1, 2)).certify().rate
""")
    output, _ = python("-m", "mypy", "--strict", "mine.py", cwd=tmp_path, code=1)
    assert [line.split(":")[1] for line in output.splitlines() if ": error:" in line] == ["4"]
