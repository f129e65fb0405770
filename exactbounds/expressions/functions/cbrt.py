"""The real cube root, which keeps the sign."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from .function import Abbreviation, Caller


class CubeRoot(Abbreviation):
    name = "cbrt"
    words = ("cbrt",)

    def lifted(self, call: Caller, arguments: Sequence[Polynomial]) -> Polynomial:
        return call("root", *arguments, polynomial.constant(3 * ONE))


FUNCTION = CubeRoot()
