"""The logarithm to the base 10."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core import polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO
from ..formula import Comparison, Formula
from ..tree import Number, Tree
from .function import Abbreviation, Caller


class LogarithmBase10(Abbreviation):
    name = "log10"
    words = ("log10",)

    def conditions(self, arguments: Sequence[Tree]) -> list[Formula]:
        return [Comparison(arguments[0], ">", Number(ZERO))]

    def lifted(self, call: Caller, arguments: Sequence[Polynomial]) -> Polynomial:
        return call("/", call("log", *arguments), call("log", polynomial.constant(10 * ONE)))

    def latex(self, arguments: Sequence[str]) -> str:
        return rf"\log_{{10}}\left({arguments[0]}\right)"

    def sympy(self, arguments: Sequence[Any]) -> Any:
        import sympy

        return sympy.log(arguments[0], 10)


FUNCTION = LogarithmBase10()
