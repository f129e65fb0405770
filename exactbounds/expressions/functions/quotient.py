"""The quotient of two expressions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core import polynomial
from ...core.constraints import Case, Constraint
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from ..formula import Comparison
from ..tree import NOUGHT, Quotient, Tree
from .function import Function


class QuotientFunction(Function):
    name = "/"
    arity = 2
    is_infix = True
    keeps_rationals = True

    def applied_to(self, *arguments: Tree) -> Tree:
        return Quotient(*arguments)

    def conditions(self, arguments: Sequence[Tree]) -> list[Comparison]:
        _, denominator = arguments
        return [Comparison(denominator, "!=", NOUGHT)]

    def definition(self, value: Polynomial, arguments: Sequence[Polynomial]) -> Case:
        numerator, denominator = arguments
        equation = polynomial.add(polynomial.multiply(value, denominator), numerator, -ONE)
        return Case((Constraint(equation, "="), Constraint(denominator, "!=")))

    def text(self, arguments: Sequence[str]) -> str:
        return "/".join(text if text.isalnum() else f"({text})" for text in arguments)

    def latex(self, arguments: Sequence[str]) -> str:
        numerator, denominator = arguments
        return rf"\frac{{{numerator}}}{{{denominator}}}"

    def sympy(self, arguments: Sequence[Any]) -> Any:
        numerator, denominator = arguments
        return numerator / denominator


FUNCTION = QuotientFunction()
