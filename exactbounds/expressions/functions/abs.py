"""The absolute value."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import polynomial
from ...core.constraints import Case
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from ..formula import Comparison
from ..tree import Tree
from .function import Function, least_is_zero


class AbsoluteValue(Function):
    name = "abs"
    words = ("abs",)
    signs = ("|", "∣", r"\vert", r"\lvert", r"\rvert")
    sympy_class = "Abs"
    keeps_rationals = True

    def conditions(self, arguments: Sequence[Tree]) -> list[Comparison]:
        return []

    def definition(self, value: Polynomial, arguments: Sequence[Polynomial]) -> Case:
        return least_is_zero([polynomial.add(value, arguments[0], sign) for sign in (-ONE, ONE)])

    def latex(self, arguments: Sequence[str]) -> str:
        return rf"\left|{arguments[0]}\right|"


FUNCTION = AbsoluteValue()
