"""Run the notebooks and the code in their solutions, and fail if any of it raises or warns."""

import argparse
import base64
import io
import json
import re
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

MOST_BYTES = 300_000  # of a notebook with its outputs, which are kept in git and shown in the manual
CELL_SECONDS = 120  # only to end a hang; a cell needs a few seconds at most
HERE = Path(__file__).parent
RELEASED = HERE.parent / "tests" / "samples" / "notebooks"  # a file for each release, with the code of its notebooks
COLOURS = 256  # enough for a chart, in far fewer bytes than full colour


def code_blocks(cell):
    return re.findall(r"```python\n(.*?)```", cell.source, re.DOTALL)


def solutions(notebook, name):
    """The code of each hidden solution. It must assert its answer, or it could go wrong unnoticed."""
    for cell in notebook.cells:
        if "<summary>Solution</summary>" in cell.source:
            code = "\n".join(code_blocks(cell))
            if "assert " not in code:
                sys.exit(f"{name}: this exercise's solution asserts nothing: {cell.source.splitlines()[0]}")
            yield nbformat.v4.new_code_cell(code)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def execute(notebook, name):
    client = NotebookClient(
        notebook, timeout=CELL_SECONDS, record_timing=False, store_widget_state=False, coalesce_streams=True
    )
    # nbclient's stand-in for output widgets writes to the socket it is waiting on, and can then miss the reply.
    client.comm_open_handlers.clear()
    client.execute()
    for output in outputs(notebook):
        if output.output_type == "error":  # a widget shows its errors without raising them
            sys.exit(f"{name}: a widget failed: {output.evalue}")


def run(notebook, name):
    """Run the cells and then the solutions, and keep the outputs of the cells."""
    count = len(notebook.cells)
    notebook.cells += list(solutions(notebook, name))
    execute(notebook, name)
    for output in outputs(notebook):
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


def present_code():
    """For each notebook its code cells, and then the code in its solutions."""
    code = {}
    for path in sorted(HERE.glob("*.ipynb")):
        cells = nbformat.read(path, as_version=4).cells
        code[path.name] = [cell.source for cell in cells if cell.cell_type == "code"]
        code[path.name] += [block for cell in cells if "<summary>" in cell.source for block in code_blocks(cell)]
    return code


def run_released():
    """They may warn, but not fail. Code that a present notebook has too is left to that notebook's run."""
    covered = list(present_code().values())
    for path in sorted(RELEASED.glob("*.json")):
        for name, code in json.loads(path.read_text(encoding="utf-8")).items():
            if code not in covered:
                covered.append(code)
                began = time.monotonic()
                execute(nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, code))), name)
                print(f"{name} of {path.stem}: {time.monotonic() - began:.0f} s")


def run_present(paths, save):
    for path in paths:
        notebook, began = nbformat.read(path, as_version=4), time.monotonic()
        run(notebook, path.name)
        shrink(notebook)
        content = (nbformat.writes(notebook) + "\n").encode()
        print(f"{path.name}: {time.monotonic() - began:.0f} s, {len(content) // 1000} KB")
        if len(content) >= MOST_BYTES:
            sys.exit(f"{path.name} is too large")
        if save:
            path.write_bytes(content)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="the notebooks to run; by default all")
    parser.add_argument("--save", action="store_true", help="store the outputs, to be read without running")
    parser.add_argument("--released", action="store_true", help="run instead the notebooks of earlier releases")
    parser.add_argument("--record", metavar="RELEASE", help="only keep the present code, as that of this release")
    options = parser.parse_args()
    if options.released:
        run_released()
    elif options.record:
        with open(RELEASED / f"{options.record}.json", "x", encoding="utf-8") as file:
            print(json.dumps(present_code(), indent=1), file=file)
    else:
        run_present(options.paths or sorted(HERE.glob("*.ipynb")), options.save)


if __name__ == "__main__":
    main()
