"""The sine."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import balls, polynomial
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import ZERO
from .function import Caller, Transcendental


class Sine(Transcendental):
    name = "sin"
    words = ("sin",)
    commands = (r"\sin",)
    inverse_word = "asin"
    sympy_class = "sin"
    numpy_name = "sin"
    center = ZERO

    def slope(
        self, call: Caller, value: Polynomial, arguments: Sequence[Polynomial], slopes: Sequence[Polynomial]
    ) -> Polynomial:
        return polynomial.multiply(slopes[0], call("cos", *arguments))

    def enclosure(self, arguments: Sequence[Interval], bits: int) -> Interval:
        return balls.wave(arguments[0], 0, bits)

    def next_coefficient(self, t: Interval, earlier: Sequence[Interval], bits: int) -> Interval:
        k = len(earlier)
        return balls.wave(t, 1, bits) if k == 1 else -earlier[-2] / (k * (k - 1))


FUNCTION = Sine()
