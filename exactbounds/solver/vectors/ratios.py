"""Rational functions in lowest terms."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ...core import algebra


class Ratio:
    """A quotient of two of FLINT's polynomials. The leading coefficient of the denominator is 1."""

    def __init__(self, above: Any, below: Any = None) -> None:
        if below is None or above.is_zero():
            below = above.context().constant(1)
        elif not below.is_one():
            common = algebra.gcd(above, below) * below.leading_coefficient()
            above /= common
            below /= common
        self.above = above
        self.below = below

    def __bool__(self) -> bool:
        return not self.above.is_zero()

    def __neg__(self) -> Ratio:
        return Ratio(-self.above, self.below)

    def __add__(self, other: Ratio) -> Ratio:
        if self.below == other.below:
            return Ratio(self.above + other.above, self.below)
        above = algebra.times(self.above, other.below) + algebra.times(other.above, self.below)
        return Ratio(above, algebra.times(self.below, other.below))

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio(algebra.times(self.above, other.above), algebra.times(self.below, other.below))

    def __truediv__(self, other: Ratio) -> Ratio:
        return Ratio(algebra.times(self.above, other.below), algebra.times(self.below, other.above))

    def __repr__(self) -> str:
        return f"({self.above})/({self.below})"

    def slope(self, place: int) -> Ratio:
        """The derivative along a variable that the denominator does not have."""
        return Ratio(self.above.derivative(place), self.below)

    @property
    def size(self) -> int:
        return sum(len(part) + int(part.total_degree()) for part in (self.above, self.below))


def common_multiple(ratios: Iterable[Ratio]) -> Ratio:
    """The least one of the denominators of one or more ratios."""
    multiple, *others = (ratio.below for ratio in ratios)
    for below in others:
        multiple = algebra.times(multiple, below / algebra.gcd(multiple, below))
    return Ratio(multiple)
