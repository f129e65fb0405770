"""Run the notebooks and the code in their solutions, and fail if any of it raises or warns."""

import argparse
import base64
import io
import re
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

MOST_BYTES = 300_000  # of a notebook with its outputs, which are kept in git and shown in the manual
CELL_SECONDS = 120  # only to end a hang; a cell needs a few seconds at most
COLOURS = 256  # enough for a chart, in far fewer bytes than full colour


def solutions(notebook, name):
    """The code of each hidden solution. It must assert its answer, or it could go wrong unnoticed."""
    for cell in notebook.cells:
        if "<summary>Solution</summary>" in cell.source:
            code = "\n".join(re.findall(r"```python\n(.*?)```", cell.source, re.DOTALL))
            if "assert " not in code:
                sys.exit(f"{name}: this exercise's solution asserts nothing: {cell.source.splitlines()[0]}")
            yield nbformat.v4.new_code_cell(code)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def run(notebook, name):
    """Run the cells and then the solutions, and keep the outputs of the cells."""
    count = len(notebook.cells)
    notebook.cells += list(solutions(notebook, name))
    client = NotebookClient(
        notebook, timeout=CELL_SECONDS, record_timing=False, store_widget_state=False, coalesce_streams=True
    )
    # nbclient's stand-in for output widgets writes to the socket it is waiting on, and can then miss the reply.
    client.comm_open_handlers.clear()
    client.execute()
    for output in outputs(notebook):
        if output.output_type == "error":  # a widget shows its errors without raising them
            sys.exit(f"{name}: a widget failed: {output.evalue}")
        if output.get("name") == "stderr" and "Warning" in output.text:
            sys.exit(f"{name}: {output.text}")
    del notebook.cells[count:]


def shrink(notebook):
    """Drop the outputs of widgets, which are dead without a kernel, and give each image a palette."""
    for cell in notebook.cells:
        if "live" in cell.metadata.get("tags", ()):
            cell.outputs = []
    for output in outputs(notebook):
        if "image/png" in output.get("data", ()):
            image = Image.open(io.BytesIO(base64.b64decode(output.data["image/png"])))
            smaller = io.BytesIO()
            image.convert("RGB").quantize(COLOURS).save(smaller, "png", optimize=True)
            output.data["image/png"] = base64.b64encode(smaller.getvalue()).decode()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="the notebooks to run; by default all")
    parser.add_argument("--save", action="store_true", help="store the outputs, to be read without running")
    options = parser.parse_args()
    for path in options.paths or sorted(Path(__file__).parent.glob("*.ipynb")):
        notebook, began = nbformat.read(path, as_version=4), time.monotonic()
        run(notebook, path.name)
        shrink(notebook)
        content = (nbformat.writes(notebook) + "\n").encode()
        print(f"{path.name}: {time.monotonic() - began:.0f} s, {len(content) // 1000} KB")
        if len(content) >= MOST_BYTES:
            sys.exit(f"{path.name} is too large")
        if options.save:
            path.write_bytes(content)


if __name__ == "__main__":
    main()
