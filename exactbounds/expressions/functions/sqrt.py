"""The nonnegative square root."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import polynomial
from ...core.constraints import Case, Constraint
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from ..formula import Comparison
from ..tree import NOUGHT, Tree
from .function import Function


class SquareRoot(Function):
    name = "sqrt"
    words = ("sqrt",)
    signs = ("√", r"\sqrt")
    sympy_class = "sqrt"  # which makes a power

    def conditions(self, arguments: Sequence[Tree]) -> list[Comparison]:
        return [Comparison(arguments[0], ">=", NOUGHT)]

    def definition(self, value: Polynomial, arguments: Sequence[Polynomial]) -> Case:
        equation = polynomial.add(polynomial.power(value, 2), arguments[0], -ONE)
        return Case((Constraint(equation, "="), Constraint(value)))

    def latex(self, arguments: Sequence[str]) -> str:
        return rf"\sqrt{{{arguments[0]}}}"


FUNCTION = SquareRoot()
