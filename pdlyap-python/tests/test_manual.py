"""The manual's Python, the example and the notebook run as they are."""

import re

import nbclient
import nbformat
import pytest
from support import ROOT, python

PAGES = {
    page.name: blocks
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    if (blocks := re.findall(r"(?ms)^```python\n(.*?)^```", page.read_text(encoding="utf-8")))
}


@pytest.mark.parametrize("page", sorted({"README.md", "python.md", *PAGES}))
def test_a_page_runs(page, tmp_path):
    # One block shows PEPit's own code.
    (tmp_path / "page.py").write_text("\n".join(block for block in PAGES[page] if "PEP()" not in block), encoding="utf-8")
    assert python("-W", "error", "page.py", cwd=tmp_path)[1] == ""


def test_the_example_reaches_the_objective_of_pyproximals_own_solver():
    output, _ = python(ROOT / "examples/denoise_with_pyproximal.py")
    ours, theirs = map(float, re.findall(r"(?m)^objective.*: (\S+)$", output))
    assert output.startswith("Converges") and ours == pytest.approx(theirs, rel=1e-5)


def executed(notebook, folder):
    client = nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}})
    return [cell.outputs for cell in client.execute().cells if cell.cell_type == "code"]


def test_the_notebook_runs_and_draws_each_result(tmp_path):
    outputs = executed(nbformat.read(ROOT / "examples/from_equations_to_proof.ipynb", as_version=4), tmp_path)
    assert not any(output.output_type == "stream" for cell in outputs for output in cell)
    results = [cell[-1].data for cell in outputs]
    kinds = [next((kind.partition("/")[2] for kind in result if kind != "text/plain"), "plain") for result in results]
    assert kinds == ["latex", "html", "html", "svg+xml", "plain", "html", "svg+xml", "svg+xml", "markdown", "html"]
    assert "Converges to a solution" in results[1]["text/html"] and "Not safe" in results[2]["text/html"]


def test_long_work_shows_a_line_in_a_notebook_and_clears_it(tmp_path):
    source = """
import time, IPython.display, pdlyap as pd
lines, update = [], IPython.display.DisplayHandle.update
IPython.display.DisplayHandle.update = lambda self, data, raw: (lines.append(data["text/plain"]), update(self, data, raw=raw))
def slow(alpha):
    while len(lines) < 2 and alpha > 0.15:
        time.sleep(0.01)
    return pd.catalogue.gradient(alpha).analysis(f=pd.FunctionClass(1, 2))
pd.sweep({"alpha": [0.1, 0.2]}, slow)
lines[1][:14], lines[-1]
"""
    ((line, result),) = executed(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), tmp_path)
    assert line.data["text/plain"] == "" and result.data["text/plain"] == "('pdlyap: 1 of 2', '')"
