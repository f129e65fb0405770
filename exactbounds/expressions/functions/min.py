"""The least of two or more expressions."""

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


class Least(Function):
    name = "min"
    is_in_format_2 = True
    words = ("min",)
    commands = (r"\min",)
    sympy_class = "Min"
    arity = 2
    is_variadic = True
    keeps_rationals = True

    def definition(self, value: Polynomial, arguments: Sequence[Polynomial]) -> Case:
        return least_is_zero([polynomial.add(argument, value, -ONE) for argument in arguments])

    def pieces(self, arguments: Sequence[Polynomial]) -> list[tuple[Polynomial, list[Constraint]]]:
        return [(f, [Constraint(polynomial.add(g, f, -ONE)) for g in arguments if g is not f]) for f in arguments]

    def floats(self, arguments: Sequence[Any]) -> Any:
        import numpy as np

        return reduce(np.minimum, arguments)

    def enclosure(self, arguments: Sequence[Interval], bits: int) -> Interval:
        highs = [high for _, high in arguments if high is not None]
        return Interval(reduce(Interval.hull, arguments).low, min(highs, default=None))


FUNCTION = Least()
