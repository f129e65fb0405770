"""The product over a range of integers, with both its ends."""

from __future__ import annotations

from ...core import polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from .function import OverRange


class IteratedProduct(OverRange):
    name = "product"
    latex_sign = r"\prod"
    empty_value = ONE

    def joined(self, rest: Polynomial, last: Polynomial) -> Polynomial:
        return polynomial.multiply(rest, last)


FUNCTION = IteratedProduct()
