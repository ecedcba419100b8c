"""Run each notebook on the sample, and keep its outputs: `python notebooks/refresh.py`."""

import re
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

import neuraltb


def is_worth_keeping(output: nbformat.NotebookNode, cell: nbformat.NotebookNode) -> bool:
    """Not a progress bar that has gone, nor Lightning's notes on this machine in a cell tagged `no-log`."""
    if output.output_type == "stream":
        return "no-log" not in cell.metadata.get("tags", ())
    return output.data != {"text/html": ""}


for path in sorted(Path(__file__).parent.glob("*.ipynb")):
    notebook = nbformat.read(path, 4)
    with tempfile.TemporaryDirectory() as scratch:
        resources = {"metadata": {"path": scratch}}
        NotebookClient(notebook, resources=resources, record_timing=False, coalesce_streams=True).execute()
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if is_worth_keeping(output, cell)]
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec}
    text = nbformat.writes(notebook)
    # Readers have other folders than the machine that ran this.
    for folder in (sys.prefix, scratch, str(Path(neuraltb.__file__).parents[1])):
        text = re.sub(re.escape(folder) + "/?", "", text)
    path.write_text(text + "\n", "utf-8")
