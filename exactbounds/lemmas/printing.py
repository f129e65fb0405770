"""A title with some paragraphs, for a terminal and for a notebook."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable

from ..core.table import Table


def paragraphs_text(title: str, paragraphs: Iterable[str]) -> str:
    indented = (textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="    ") for text in paragraphs)
    return "\n".join([title, *indented])


def paragraphs_latex(title: str, paragraphs: Iterable[str]) -> str:
    return Table([title], [[line] for text in paragraphs for line in textwrap.wrap(text, 80)]).notebook_latex()
