"""The inverse sine."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import balls, polynomial
from ...core.constraints import Constraint
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO
from ..formula import Comparison, Formula
from ..tree import Number, Tree
from .function import Caller, Transcendental


class InverseSine(Transcendental):
    name = "asin"
    words = ("asin", "arcsin")
    commands = (r"\arcsin",)
    sympy_class = "asin"
    numpy_name = "arcsin"
    center = ZERO

    def conditions(self, arguments: Sequence[Tree]) -> list[Formula]:
        return [Comparison(arguments[0], ">=", Number(-ONE)), Comparison(arguments[0], "<=", Number(ONE))]

    def domain(self, arguments: Sequence[Polynomial], smooth: bool = False) -> list[Constraint]:
        gaps = [polynomial.add(polynomial.constant(ONE), arguments[0], sign) for sign in (-ONE, ONE)]
        return [Constraint(gap, ">" if smooth else ">=") for gap in gaps]

    def slope(
        self, call: Caller, value: Polynomial, arguments: Sequence[Polynomial], slopes: Sequence[Polynomial]
    ) -> Polynomial:
        one = polynomial.constant(ONE)
        cosine = call("sqrt", polynomial.add(one, polynomial.power(arguments[0], 2), -ONE))
        return polynomial.multiply(slopes[0], call("/", one, cosine))

    def enclosure(self, arguments: Sequence[Interval], bits: int) -> Interval:
        (a,) = arguments
        right = balls.right_angle(bits)
        if a.low == 1 or a.high == -1:
            return right if a.low == 1 else -right
        return balls.rising(lambda x: balls.value_at("asin", x, bits), a, Interval(-ONE, ONE), right.hull(-right))

    def next_coefficient(self, t: Interval, earlier: Sequence[Interval], bits: int) -> Interval:
        k = len(earlier)
        weight = (-(t**2) + 1).reciprocal()
        if k == 1:
            return balls.root(weight, 2, bits)
        return weight * (t * ((2 * k - 3) * (k - 1)) * earlier[-1] + earlier[-2] * (k - 2) ** 2) / (k * (k - 1))


FUNCTION = InverseSine()
