"""The hyperbolic cosine."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from .function import Abbreviation, Caller


class HyperbolicCosine(Abbreviation):
    name = "cosh"
    words = ("cosh",)
    commands = (r"\cosh",)
    sympy_class = "cosh"

    def lifted(self, call: Caller, arguments: Sequence[Polynomial]) -> Polynomial:
        rising = call("exp", *arguments)
        falling = call("exp", polynomial.negate(arguments[0]))
        return polynomial.scale(polynomial.add(rising, falling), ONE / 2)


FUNCTION = HyperbolicCosine()
