"""Polynomials that lie on one side of a function over an interval, as the checker's laws accept them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from ..core.intervals import Interval
from ..core.rationals import ZERO, Rational
from .functions.function import Function

_CACHED = 4096  # one interval serves many tangents, and a split leaves the arguments of most functions as they were


@lru_cache(_CACHED)
def taylor_coefficients(function: Function, span: Interval, order: int, bits: int) -> Sequence[Interval]:
    return tuple(function.taylor(span, order, bits))


def taylor_bound(
    function: Function, span: Interval, center: Rational, order: int, is_upper: bool, bits: int
) -> list[Rational] | None:
    """The coefficients of a bound in powers of t - center. It is exact at the centre wherever that can be."""
    at_center = taylor_coefficients(function, Interval.of(center), order - 1, bits) if order else ()
    true = [*at_center, taylor_coefficients(function, span, order, bits)[-1]]
    offset = span - center
    coefficients = []
    loss = ZERO  # that the constant term must make up for
    for k, own in enumerate(true):
        own = -own if is_upper else own
        power = offset**k
        if power.low is not None and (power.low >= 0 or power.high is None):
            chosen = own.low
        elif power.high is not None and (power.high <= 0 or power.low is None):
            chosen = own.high
        else:
            chosen = None if own.low is None or own.high is None else (own.low + own.high) / 2
        least = None if chosen is None else ((own - chosen) * power).low
        if chosen is None or least is None:
            return None
        coefficients.append(chosen)
        loss += min(least, ZERO)
    if loss:
        coefficients[0] = Interval.of(coefficients[0] + 2 * loss).rounded(bits).finite_ends()[0]
    return [-value for value in coefficients] if is_upper else coefficients


def chord_bound(function: Function, span: Interval, is_upper: bool, bits: int) -> tuple[Rational, Rational] | None:
    """The offset and the slope of a line through both ends, if the function bends away from it."""
    low, high = span.finite_ends()
    curvature = taylor_coefficients(function, span, 2, bits)[2]
    bend = curvature.low if is_upper else (-curvature).low
    if bend is None or bend < 0 or low == high:
        return None
    ends = [taylor_coefficients(function, Interval.of(end), 0, bits)[0][is_upper] for end in (low, high)]
    if ends[0] is None or ends[1] is None:
        return None
    slope = Interval.of((ends[1] - ends[0]) / (high - low)).rounded(bits).finite_ends()[0]
    offsets = [ends[0] - slope * low, ends[1] - slope * high]
    return max(offsets) if is_upper else min(offsets), slope
