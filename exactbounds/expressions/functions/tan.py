"""The tangent."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.polynomial import Polynomial
from ...core.rationals import ZERO
from ..formula import Comparison, Formula
from ..tree import Call, Number, Tree
from .function import Abbreviation, Caller


class Tangent(Abbreviation):
    name = "tan"
    words = ("tan",)
    commands = (r"\tan",)
    inverse_word = "atan"
    sympy_class = "tan"

    def conditions(self, arguments: Sequence[Tree]) -> list[Formula]:
        return [Comparison(Call("cos", tuple(arguments)), "!=", Number(ZERO))]

    def lifted(self, call: Caller, arguments: Sequence[Polynomial]) -> Polynomial:
        return call("/", call("sin", *arguments), call("cos", *arguments))


FUNCTION = Tangent()
