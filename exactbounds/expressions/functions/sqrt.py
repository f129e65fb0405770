"""The nonnegative square root."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import balls, polynomial
from ...core.constraints import Case, Constraint
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from ..formula import Comparison, Formula
from ..tree import NOUGHT, Tree
from .function import Caller, Function


class SquareRoot(Function):
    name = "sqrt"
    is_in_format_2 = True
    numpy_name = "sqrt"
    words = ("sqrt",)
    signs = ("√", r"\sqrt")
    sympy_class = "sqrt"  # which makes a power

    def conditions(self, arguments: Sequence[Tree]) -> list[Formula]:
        return [Comparison(arguments[0], ">=", NOUGHT)]

    def definition(self, value: Polynomial, arguments: Sequence[Polynomial]) -> Case:
        equation = polynomial.add(polynomial.power(value, 2), arguments[0], -ONE)
        return Case((Constraint(equation, "="), Constraint(value)))

    def domain(self, arguments: Sequence[Polynomial], smooth: bool = False) -> list[Constraint]:
        return [Constraint(arguments[0], ">" if smooth else ">=")]

    def slope(
        self, call: Caller, value: Polynomial, arguments: Sequence[Polynomial], slopes: Sequence[Polynomial]
    ) -> Polynomial:
        over = call("/", polynomial.constant(ONE), arguments[0])
        return polynomial.scale(polynomial.product([slopes[0], value, over]), ONE / 2)

    def inverse(self, call: Caller, value: Polynomial) -> Polynomial:
        return polynomial.power(value, 2)

    def enclosure(self, arguments: Sequence[Interval], bits: int) -> Interval:
        return balls.root(arguments[0], 2, bits)

    def latex(self, arguments: Sequence[str]) -> str:
        return rf"\sqrt{{{arguments[0]}}}"


FUNCTION = SquareRoot()
