"""The exponential function."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import balls, polynomial
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO, Rational
from .function import Caller, Transcendental

_LARGEST = 2**16  # beyond this the checker knows only that the value is huge


class Exponential(Transcendental):
    name = "exp"
    words = ("exp",)
    commands = (r"\exp",)
    sympy_class = "exp"
    numpy_name = "exp"
    center = ZERO

    def slope(
        self, call: Caller, value: Polynomial, arguments: Sequence[Polynomial], slopes: Sequence[Polynomial]
    ) -> Polynomial:
        return polynomial.multiply(slopes[0], value)

    def inverse(self, call: Caller, value: Polynomial) -> Polynomial:
        return call("log", value)

    def enclosure(self, arguments: Sequence[Interval], bits: int) -> Interval:
        return balls.rising(lambda x: _value_at(x, bits), arguments[0], balls.REAL_LINE, Interval(ZERO, None))

    def next_coefficient(self, t: Interval, earlier: Sequence[Interval], bits: int) -> Interval:
        return earlier[-1] / len(earlier)


def _value_at(x: Rational, bits: int) -> Interval:
    if abs(x) <= _LARGEST:
        return balls.value_at("exp", x, bits, is_relative=True)
    huge = Interval((2 * ONE) ** _LARGEST, None)
    return huge if x > 0 else huge.reciprocal()


FUNCTION = Exponential()
