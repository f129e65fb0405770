"""Interval bounds of polynomials on boxes that may be unbounded."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from .polynomial import Monomial, Polynomial
from .rationals import ZERO, Rational

Ends: TypeAlias = tuple[Rational | None, Rational | None]  # of a closed interval; None where it is unbounded


def power_range(ends: Ends, exponent: int) -> Ends:
    low, high = (None if end is None else end**exponent for end in ends)
    if exponent % 2 or (ends[0] is not None and ends[0] >= 0):
        return low, high
    if ends[1] is not None and ends[1] <= 0:
        return high, low
    return ZERO, None if low is None or high is None else max(low, high)


def product_range(first: Ends, second: Ends) -> Ends:
    finite, infinite_signs = [], set()
    for one, one_sign in zip(first, (-1, 1)):
        for other, other_sign in zip(second, (-1, 1)):
            if one is not None and other is not None:
                finite.append(one * other)
            elif one == 0 or other == 0:
                finite.append(ZERO)
            else:
                infinite_signs.add((one_sign if one is None else one) * (other_sign if other is None else other) > 0)
    return None if False in infinite_signs else min(finite), None if True in infinite_signs else max(finite)


def term_range(monomial: Monomial, coefficient: Rational, box: Sequence[Ends]) -> Ends:
    """The exact range of one term."""
    ends: Ends = coefficient, coefficient
    for index, exponent in monomial:
        ends = product_range(ends, power_range(box[index], exponent))
    return ends


def interval_bound(f: Polynomial, box: Sequence[Ends]) -> Rational | None:
    """The sum of the least values of the terms. None if one of them has none."""
    total = ZERO
    for monomial, value in f.items():
        if (least := term_range(monomial, value, box)[0]) is None:
            return None
        total += least
    return total
