"""The inverse tangent."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import balls, polynomial
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO
from .function import Caller, Transcendental


class InverseTangent(Transcendental):
    name = "atan"
    words = ("atan", "arctan")
    commands = (r"\arctan",)
    sympy_class = "atan"
    numpy_name = "arctan"
    center = ZERO

    def slope(
        self, call: Caller, value: Polynomial, arguments: Sequence[Polynomial], slopes: Sequence[Polynomial]
    ) -> Polynomial:
        one = polynomial.constant(ONE)
        return polynomial.multiply(slopes[0], call("/", one, polynomial.add(one, polynomial.power(arguments[0], 2))))

    def enclosure(self, arguments: Sequence[Interval], bits: int) -> Interval:
        right = balls.right_angle(bits)
        return balls.rising(
            lambda x: balls.value_at("atan", x, bits), arguments[0], balls.REAL_LINE, right.hull(-right)
        )

    def next_coefficient(self, t: Interval, earlier: Sequence[Interval], bits: int) -> Interval:
        k = len(earlier)
        slope = (t**2 + 1).reciprocal()
        return slope if k == 1 else slope * (t * (2 * k - 2) * earlier[-1] + earlier[-2] * (k - 2)) / -k


FUNCTION = InverseTangent()
