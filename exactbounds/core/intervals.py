"""Exact interval arithmetic, and the range of a polynomial on a box that may be unbounded."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from .polynomial import Polynomial, negate
from .rationals import ONE, ZERO, Rational, power_of_two_above
from .terms import Monomial

Ends: TypeAlias = tuple[Rational | None, Rational | None]  # an Interval, or the plain pair that a box stores for one


class Interval(NamedTuple):
    """The reals from ``low`` to ``high``, where None is an infinite end. It is closed and never empty.

    The result of an operation holds its value at all members of the operands where it is defined. An operand on the
    right may be a plain pair or a number. Order comparisons and ``in`` are those of a tuple: see ``contains``.
    """

    low: Rational | None
    high: Rational | None

    @classmethod
    def of(cls, value: Ends | Rational | int) -> Interval:
        return cls(*value) if isinstance(value, tuple) else cls(mpq(value), mpq(value))

    def finite_ends(self) -> tuple[Rational, Rational]:
        if self.low is None or self.high is None:
            raise OverflowError("the interval is unbounded")
        return self.low, self.high

    def contains(self, value: Rational) -> bool:
        return (self.low is None or self.low <= value) and (self.high is None or value <= self.high)

    def __neg__(self) -> Interval:
        return Interval(None if self.high is None else -self.high, None if self.low is None else -self.low)

    def __add__(self, other: Ends | Rational | int) -> Interval:  # type: ignore[override]
        return Interval(*(None if a is None or b is None else a + b for a, b in zip(self, Interval.of(other))))

    def __sub__(self, other: Ends | Rational | int) -> Interval:
        return self + -Interval.of(other)

    def __mul__(self, other: Ends | Rational | int) -> Interval:  # type: ignore[override]
        return Interval(*_product(self, Interval.of(other)))

    def __radd__(self, other: Rational | int) -> Interval:
        return self + other

    def __rmul__(self, other: Rational | int) -> Interval:  # type: ignore[override]
        return self * other

    def __truediv__(self, other: Ends | Rational | int) -> Interval:
        return self * Interval.of(other).reciprocal()

    def __pow__(self, exponent: int) -> Interval:
        if exponent < 0:
            return (self**-exponent).reciprocal()
        return Interval(*_power(self, exponent)) if exponent else Interval(ONE, ONE)

    def __abs__(self) -> Interval:
        return Interval(*_absolute(self))

    def reciprocal(self) -> Interval:
        """The whole line if 0 is inside. Raises ZeroDivisionError if 0 is the only member."""
        if self.low == self.high == 0:
            raise ZeroDivisionError("the interval holds only 0")
        if self.contains(ZERO) and ZERO not in (self.low, self.high):
            return Interval(None, None)
        return Interval(*(ZERO if end is None else 1 / end if end else None for end in (self.high, self.low)))

    def intersection(self, other: Ends) -> Interval | None:
        """None if it is empty."""
        low = max((end for end in (self.low, other[0]) if end is not None), default=None)
        high = min((end for end in (self.high, other[1]) if end is not None), default=None)
        return Interval(low, high) if low is None or high is None or low <= high else None

    def hull(self, other: Ends) -> Interval:
        low = None if self.low is None or other[0] is None else min(self.low, other[0])
        high = None if self.high is None or other[1] is None else max(self.high, other[1])
        return Interval(low, high)

    def rounded(self, bits: int) -> Interval:
        """Outward, to binary fractions. Each end moves by less than 2^-bits of its size."""
        return Interval(_rounded(self.low, bits, 1), _rounded(self.high, bits, -1))


def _rounded(end: Rational | None, bits: int, sign: int) -> Rational | None:
    """Down for the sign 1, and up for -1."""
    if end is None:
        return None
    step = sign * power_of_two_above(abs(end)) / 2 ** (bits + 2)
    return end // step * step


# These take and give plain pairs, which ``interval_bound`` needs for its speed.


def _absolute(ends: Ends) -> Ends:
    low, high = ends
    if low is not None and low >= 0:
        return ends
    if high is not None and high <= 0:
        return -high, None if low is None else -low
    return ZERO, None if low is None or high is None else max(-low, high)


def _power(ends: Ends, exponent: int) -> Ends:
    low, high = ends if exponent % 2 else _absolute(ends)
    return None if low is None else low**exponent, None if high is None else high**exponent


def _product(first: Ends, second: Ends) -> Ends:
    a, b = first
    c, d = second
    if a is not None and c is not None and a >= 0 and c >= 0 and b != 0 and d != 0:  # the usual case
        return a * c, None if b is None or d is None else b * d
    if a is not None and b is not None and c is not None and d is not None:
        products = a * c, a * d, b * c, b * d
        return min(products), max(products)
    finite = []
    infinite_signs = set()
    for one, one_sign in zip(first, (-1, 1)):
        for other, other_sign in zip(second, (-1, 1)):
            if one is not None and other is not None:
                finite.append(one * other)
            elif one == 0 or other == 0:
                finite.append(ZERO)
            else:
                infinite_signs.add((one_sign if one is None else one) * (other_sign if other is None else other) > 0)
    return None if False in infinite_signs else min(finite), None if True in infinite_signs else max(finite)


def interval_bound(f: Polynomial, box: Sequence[Ends] | Mapping[int, Ends]) -> Rational | None:
    """The sum of the least values of the terms. None if one of them has none."""
    powers: dict[tuple[int, int], Ends] = {}
    total = ZERO
    for monomial, coefficient in f.items():
        ends: Ends | None = None
        for pair in monomial:
            if (own := powers.get(pair)) is None:
                own = powers[pair] = _power(box[pair[0]], pair[1])
            ends = own if ends is None else _product(ends, own)
        end = ONE if ends is None else ends[0 if coefficient > 0 else 1]
        if end is None:
            return None
        total += coefficient * end
    return total


def monomial_range(monomial: Monomial, box: Sequence[Ends] | Mapping[int, Ends]) -> Interval:
    ends: Ends = ONE, ONE
    for j, exponent in monomial:
        ends = _product(ends, _power(box[j], exponent))
    return Interval(*ends)


def polynomial_range(f: Polynomial, box: Sequence[Ends] | Mapping[int, Ends]) -> Interval:
    """The sum of the ranges of the terms, which is the exact range if no two of them share a variable."""
    negated = interval_bound(negate(f), box)
    return Interval(interval_bound(f, box), None if negated is None else -negated)
