"""The absolute value."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import polynomial
from ...core.constraints import Case, Constraint
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from .function import Function, least_is_zero


class AbsoluteValue(Function):
    name = "abs"
    is_in_format_2 = True
    numpy_name = "abs"
    words = ("abs",)
    signs = ("|", "∣", r"\vert", r"\lvert", r"\rvert")
    sympy_class = "Abs"
    keeps_rationals = True

    def definition(self, value: Polynomial, arguments: Sequence[Polynomial]) -> Case:
        return least_is_zero([polynomial.add(value, arguments[0], sign) for sign in (-ONE, ONE)])

    def pieces(self, arguments: Sequence[Polynomial]) -> list[tuple[Polynomial, list[Constraint]]]:
        return [(piece, [Constraint(piece)]) for piece in (arguments[0], polynomial.negate(arguments[0]))]

    def enclosure(self, arguments: Sequence[Interval], bits: int) -> Interval:
        return abs(arguments[0])

    def latex(self, arguments: Sequence[str]) -> str:
        return rf"\left|{arguments[0]}\right|"


FUNCTION = AbsoluteValue()
