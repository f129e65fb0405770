"""The greatest of two or more expressions."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import polynomial
from ...core.constraints import Case
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from ..formula import Comparison
from ..tree import Tree
from .function import Function, least_is_zero


class Greatest(Function):
    name = "max"
    words = ("max",)
    commands = (r"\max",)
    sympy_class = "Max"
    arity = 2
    is_variadic = True
    keeps_rationals = True

    def conditions(self, arguments: Sequence[Tree]) -> list[Comparison]:
        return []

    def definition(self, value: Polynomial, arguments: Sequence[Polynomial]) -> Case:
        return least_is_zero([polynomial.add(value, argument, -ONE) for argument in arguments])


FUNCTION = Greatest()
