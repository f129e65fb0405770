"""The quotient of two expressions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core import balls, polynomial
from ...core.constraints import Case, Constraint
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from ..formula import Comparison, Formula
from ..tree import NOUGHT, Quotient, Tree
from .function import Caller, Function


class QuotientFunction(Function):
    name = "/"
    is_in_format_2 = True
    arity = 2
    numpy_name = "divide"
    is_infix = True
    keeps_rationals = True

    def applied_to(self, *arguments: Tree) -> Tree:
        return Quotient(*arguments)

    def conditions(self, arguments: Sequence[Tree]) -> list[Formula]:
        _, denominator = arguments
        return [Comparison(denominator, "!=", NOUGHT)]

    def definition(self, value: Polynomial, arguments: Sequence[Polynomial]) -> Case:
        numerator, denominator = arguments
        equation = polynomial.add(polynomial.multiply(value, denominator), numerator, -ONE)
        return Case((Constraint(equation, "="), Constraint(denominator, "!=")))

    def domain(self, arguments: Sequence[Polynomial], smooth: bool = False) -> list[Constraint]:
        return [Constraint(arguments[1], "!=")]

    def slope(
        self, call: Caller, value: Polynomial, arguments: Sequence[Polynomial], slopes: Sequence[Polynomial]
    ) -> Polynomial:
        change = polynomial.add(slopes[0], polynomial.multiply(value, slopes[1]), -ONE)
        return polynomial.multiply(change, call("/", polynomial.constant(ONE), arguments[1]))

    def enclosure(self, arguments: Sequence[Interval], bits: int) -> Interval:
        numerator, denominator = arguments
        return balls.REAL_LINE if denominator == (0, 0) else balls.shortened(numerator / denominator, bits)

    def text(self, arguments: Sequence[str]) -> str:
        return "/".join(text if text.isalnum() else f"({text})" for text in arguments)

    def latex(self, arguments: Sequence[str]) -> str:
        numerator, denominator = arguments
        return rf"\frac{{{numerator}}}{{{denominator}}}"

    def sympy(self, arguments: Sequence[Any]) -> Any:
        numerator, denominator = arguments
        return numerator / denominator


FUNCTION = QuotientFunction()
