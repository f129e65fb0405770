"""A named vector. Its argument is its name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .function import OfVectors


class NamedVector(OfVectors):
    name = "vector"

    def text(self, arguments: Sequence[str]) -> str:
        return arguments[0]

    def latex(self, arguments: Sequence[str]) -> str:
        return arguments[0]

    def sympy(self, arguments: Sequence[Any]) -> Any:
        return arguments[0]


FUNCTION = NamedVector()
