"""The logarithm to the base 2."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core import polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO
from ..formula import Comparison, Formula
from ..tree import Number, Tree
from .function import Abbreviation, Caller


class LogarithmBase2(Abbreviation):
    name = "log2"
    words = ("log2",)

    def conditions(self, arguments: Sequence[Tree]) -> list[Formula]:
        return [Comparison(arguments[0], ">", Number(ZERO))]

    def lifted(self, call: Caller, arguments: Sequence[Polynomial]) -> Polynomial:
        return call("/", call("log", *arguments), call("log", polynomial.constant(2 * ONE)))

    def latex(self, arguments: Sequence[str]) -> str:
        return rf"\log_{{2}}\left({arguments[0]}\right)"

    def sympy(self, arguments: Sequence[Any]) -> Any:
        import sympy

        return sympy.log(arguments[0], 2)


FUNCTION = LogarithmBase2()
