"""Interval bounds of polynomials on boxes that may be unbounded."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from .polynomial import Polynomial
from .rationals import ONE, ZERO, Rational

Ends: TypeAlias = tuple[Rational | None, Rational | None]  # of a closed interval; None where it is unbounded


def power_range(ends: Ends, exponent: int) -> Ends:
    low, high = (None if end is None else end**exponent for end in ends)
    if exponent % 2 or (ends[0] is not None and ends[0] >= 0):
        return low, high
    if ends[1] is not None and ends[1] <= 0:
        return high, low
    return ZERO, None if low is None or high is None else max(low, high)


def product_range(first: Ends, second: Ends) -> Ends:
    a, b = first
    c, d = second
    if a is not None and c is not None and a >= 0 <= c and (b is None or d is None) and b != 0 != d:
        return a * c, None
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


def interval_bound(f: Polynomial, box: Sequence[Ends]) -> Rational | None:
    """The sum of the least values of the terms. None if one of them has none."""
    powers: dict[tuple[int, int], Ends] = {}
    total = ZERO
    for monomial, coefficient in f.items():
        low: Rational | None = ONE
        high: Rational | None = ONE
        for pair in monomial:
            if (own := powers.get(pair)) is None:
                own = powers[pair] = power_range(box[pair[0]], pair[1])
            if low is not None and own[0] is not None and low >= 0 <= own[0] and high and own[1]:
                low, high = low * own[0], high * own[1]  # the usual case, which needs two products of the four
            else:
                low, high = product_range((low, high), own)
        if (end := low if coefficient > 0 else high) is None:
            return None
        total += coefficient * end
    return total
