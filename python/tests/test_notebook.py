"""The notebook of the examples runs as it stands."""
import pytest
from conftest import ROOT

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")

CHECK = """
truth = hsiclean.open("hsiclean-demo/clean.tif", window=(column, row, 1, 1)).squeeze()
assert (sigma > 0).all() and (2 * sigma).mean() < abs(noisy - truth).mean()
assert (abs(clean - truth) < 2 * sigma).mean() > 0.5
"""


def test_the_notebook_plots_a_spectrum_with_its_uncertainty():
    notebook = nbformat.read(ROOT / "examples" / "spectrum.ipynb", as_version=4)
    plot = notebook.cells[-1]
    notebook.cells.append(nbformat.v4.new_code_cell(CHECK))
    nbclient.NotebookClient(notebook, timeout=300).execute()
    assert any("image/png" in output.get("data", {}) for output in plot.outputs)
