"""The cosine."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import balls, polynomial
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import ZERO
from .function import Caller, Transcendental


class Cosine(Transcendental):
    name = "cos"
    words = ("cos",)
    commands = (r"\cos",)
    inverse_word = "acos"
    sympy_class = "cos"
    numpy_name = "cos"
    center = ZERO

    def slope(
        self, call: Caller, value: Polynomial, arguments: Sequence[Polynomial], slopes: Sequence[Polynomial]
    ) -> Polynomial:
        return polynomial.multiply(polynomial.negate(slopes[0]), call("sin", *arguments))

    def enclosure(self, arguments: Sequence[Interval], bits: int) -> Interval:
        return balls.wave(arguments[0], 1, bits)

    def next_coefficient(self, t: Interval, earlier: Sequence[Interval], bits: int) -> Interval:
        k = len(earlier)
        return -balls.wave(t, 0, bits) if k == 1 else -earlier[-2] / (k * (k - 1))


FUNCTION = Cosine()
