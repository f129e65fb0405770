"""The real root of a constant whole order, which is its second argument. No text calls it by name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core import balls, polynomial
from ...core.constraints import Case, Constraint
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from .function import Caller, Function


class Root(Function):
    name = "root"
    arity = 2

    def definition(self, value: Polynomial, arguments: Sequence[Polynomial]) -> Case:
        order = int(arguments[1][()])
        equation = Constraint(polynomial.add(polynomial.power(value, order), arguments[0], -ONE), "=")
        return Case((equation,) if order % 2 else (equation, Constraint(value)))

    def domain(self, arguments: Sequence[Polynomial], smooth: bool = False) -> list[Constraint]:
        if arguments[1][()] % 2:
            return [Constraint(arguments[0], "!=")] if smooth else []
        return [Constraint(arguments[0], ">" if smooth else ">=")]

    def slope(
        self, call: Caller, value: Polynomial, arguments: Sequence[Polynomial], slopes: Sequence[Polynomial]
    ) -> Polynomial:
        over = call("/", polynomial.constant(ONE), arguments[0])
        return polynomial.scale(polynomial.product([slopes[0], value, over]), 1 / arguments[1][()])

    def floats(self, arguments: Sequence[Any]) -> Any:
        import numpy as np

        radicand, order = arguments
        size = np.abs(radicand) ** (1 / order)
        return np.where(radicand >= 0, size, np.where(order % 2, -size, np.nan))

    def enclosure(self, arguments: Sequence[Interval], bits: int) -> Interval:
        return balls.root(arguments[0], int(arguments[1].finite_ends()[0]), bits)

    def latex(self, arguments: Sequence[str]) -> str:
        radicand, order = arguments
        return rf"\sqrt[{order}]{{{radicand}}}"

    def sympy(self, arguments: Sequence[Any]) -> Any:
        import sympy

        return sympy.real_root(*arguments)


FUNCTION = Root()
