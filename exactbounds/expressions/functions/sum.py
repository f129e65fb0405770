"""The sum over a range of integers, with both its ends."""

from __future__ import annotations

from ...core import polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ZERO
from .function import OverRange


class Summation(OverRange):
    name = "sum"
    latex_sign = r"\sum"
    empty_value = ZERO

    def joined(self, rest: Polynomial, last: Polynomial) -> Polynomial:
        return polynomial.add(rest, last)


FUNCTION = Summation()
