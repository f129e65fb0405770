"""The real cube root, which keeps the sign."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core import polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from .function import Abbreviation, Caller


class CubeRoot(Abbreviation):
    name = "cbrt"
    words = ("cbrt",)

    def lifted(self, call: Caller, arguments: Sequence[Polynomial]) -> Polynomial:
        return call("root", *arguments, polynomial.constant(3 * ONE))

    def latex(self, arguments: Sequence[str]) -> str:
        return rf"\sqrt[3]{{{arguments[0]}}}"

    def sympy(self, arguments: Sequence[Any]) -> Any:
        import sympy

        return sympy.real_root(arguments[0], 3)


FUNCTION = CubeRoot()
