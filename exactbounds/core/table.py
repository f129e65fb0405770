"""A table of text, shown in columns, as CSV or as LaTeX. Its cells stay text in each."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from typing import NamedTuple

from .display import latex_literal

_TEXT_ESCAPES = {
    **{character: "\\" + character for character in "_#$%&{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\\": r"\textbackslash{}"},
    **{"^": r"\textasciicircum{}", "~": r"\textasciitilde{}"},
}


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines)]
        lines.insert(1, ["-" * width for width in widths])
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def csv(self) -> str:
        """A cell that a spreadsheet would run as a formula gets a leading apostrophe."""
        stream = io.StringIO()
        for line in (self.header, *self.rows):
            cells = ("'" * bool(re.match(r"[=+@\t\r]|-(?![\d.e/-]+$)", cell)) + cell for cell in line)
            csv.writer(stream, lineterminator="\n").writerow(cells)
        return stream.getvalue()

    def latex(self) -> str:
        """For a document that loads the package longtable."""
        lines = [
            " & ".join("".join(_TEXT_ESCAPES.get(c, c) for c in cell) for cell in line)
            for line in (self.header, *self.rows)
        ]
        body = "".join(line + " \\\\\n" for line in lines[1:])
        head = f"\\begin{{longtable}}{{{'l' * len(self.header)}}}\n{lines[0]} \\\\\n\\hline\n\\endhead\n"
        return f"{head}{body}\\end{{longtable}}\n"

    def notebook_latex(self) -> str:
        """For MathJax."""
        lines = [" & ".join(map(_math_cell, line)) for line in (self.header, *self.rows)]
        body = r" \\ ".join(lines[1:])
        return rf"$\begin{{array}}{{{'l' * len(self.header)}}} {lines[0]} \\ \hline {body} \end{{array}}$"


def _math_cell(cell: str) -> str:
    return rf"\text{{{cell}}}" if re.fullmatch(r"[A-Za-z0-9 .,:;()/=+*'-]*", cell) else latex_literal(cell)
