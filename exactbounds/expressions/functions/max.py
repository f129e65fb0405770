"""The greatest of two or more expressions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

from ...core import polynomial
from ...core.constraints import Case, Constraint
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from .function import Function, least_is_zero


class Greatest(Function):
    name = "max"
    is_in_format_2 = True
    words = ("max",)
    commands = (r"\max",)
    sympy_class = "Max"
    arity = 2
    is_variadic = True
    keeps_rationals = True

    def definition(self, value: Polynomial, arguments: Sequence[Polynomial]) -> Case:
        return least_is_zero([polynomial.add(value, argument, -ONE) for argument in arguments])

    def pieces(self, arguments: Sequence[Polynomial]) -> list[tuple[Polynomial, list[Constraint]]]:
        return [(f, [Constraint(polynomial.add(f, g, -ONE)) for g in arguments if g is not f]) for f in arguments]

    def floats(self, arguments: Sequence[Any]) -> Any:
        import numpy as np

        return reduce(np.maximum, arguments)

    def enclosure(self, arguments: Sequence[Interval], bits: int) -> Interval:
        lows = [low for low, _ in arguments if low is not None]
        return Interval(max(lows, default=None), reduce(Interval.hull, arguments).high)


FUNCTION = Greatest()
