"""Run every notebook and the code in its solutions, and fail if any of it does:  python notebooks/execute.py [--save]

With --save the outputs are written back, so that the notebooks can be read without running them.
"""

import json
import re
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

MOST_BYTES = 500_000

for path in sorted(Path(__file__).parent.glob("*.ipynb")):
    notebook, began = nbformat.read(path, as_version=4), time.monotonic()
    count = len(notebook.cells)
    solutions = [code for cell in notebook.cells for code in re.findall(r"```python\n(.*?)```", cell.source, re.DOTALL)]
    notebook.cells += map(nbformat.v4.new_code_cell, solutions)
    NotebookClient(notebook, timeout=30, record_timing=False).execute()
    del notebook.cells[count:]
    # A widget needs a kernel, so its stored output would be dead. It also swallows its own errors.
    if '"output_type": "error"' in json.dumps(notebook.metadata.pop("widgets", {})):
        sys.exit(f"a widget in {path.name} failed")
    for cell in notebook.cells:
        if "live" in cell.metadata.get("tags", ()):
            cell.outputs = []
    text = nbformat.writes(notebook) + "\n"
    print(f"{path.name}: {time.monotonic() - began:.0f} s, {len(text.encode()) // 1000} KB")
    if len(text.encode()) >= MOST_BYTES:
        sys.exit(f"{path.name} is too large")
    if "--save" in sys.argv:
        path.write_text(text, encoding="utf-8")
