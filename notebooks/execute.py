"""Run every notebook and the code in its solutions, and fail if any of it does:  python notebooks/execute.py [--save]

With --save the outputs are written back, so that the notebooks can be read without running them.
"""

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
    client = NotebookClient(notebook, timeout=30, record_timing=False, store_widget_state=False)
    # nbclient's stand-in for output widgets writes to the socket it is waiting on, and can then miss the reply.
    client.comm_open_handlers.clear()
    client.execute()
    # A widget shows its errors without raising them.
    if any(output.output_type == "error" for cell in notebook.cells for output in cell.get("outputs", ())):
        sys.exit(f"a widget in {path.name} failed")
    del notebook.cells[count:]
    for cell in notebook.cells:
        if "live" in cell.metadata.get("tags", ()):
            cell.outputs = []  # a widget needs a kernel, so its stored output would be dead
    text = nbformat.writes(notebook) + "\n"
    print(f"{path.name}: {time.monotonic() - began:.0f} s, {len(text.encode()) // 1000} KB")
    if len(text.encode()) >= MOST_BYTES:
        sys.exit(f"{path.name} is too large")
    if "--save" in sys.argv:
        path.write_text(text, encoding="utf-8")
