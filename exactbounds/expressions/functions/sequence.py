"""A term of a real sequence. Its arguments are the number of the sequence and the index."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .function import Discrete


class SequenceTerm(Discrete):
    name = "sequence"
    arity = 2

    def text(self, arguments: Sequence[str]) -> str:
        name, index = arguments
        return f"{name}({index})"

    def latex(self, arguments: Sequence[str]) -> str:
        name, index = arguments
        return f"{{{name}}}_{{{index}}}"

    def sympy(self, arguments: Sequence[Any]) -> Any:
        import sympy

        name, index = arguments
        return sympy.Function(str(name))(index)


FUNCTION = SequenceTerm()
