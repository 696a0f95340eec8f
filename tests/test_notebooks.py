import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import paramtune

NOTEBOOKS = sorted(Path(__file__).parents[1].glob("notebooks/*.ipynb"))

pytestmark = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def plots_of(notebook):
    outputs = (output for cell in code_cells(notebook) for output in cell.outputs)
    return [o for o in outputs if {"image/png", "image/svg+xml"} & o.get("data", {}).keys()]


def test_a_notebook_is_stored_with_its_outputs_and_uses_public_names_alone(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert len(plots_of(notebook)) >= 3
    code = "\n".join(cell.source for cell in code_cells(notebook))
    assert set(re.findall(r"\bparamtune\.(\w+)", code)) <= set(paramtune.__all__)
    assert not re.search(r"\._|from paramtune", code)


def test_a_notebook_runs_on_the_demo_data_and_draws_plots(path, workdir, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": workdir}}).execute()
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    assert len(plots_of(notebook)) >= 3
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
