"""Polynomials that lie on one side of a function over an interval, as the checker's laws accept them."""

from __future__ import annotations

from ..core.intervals import Interval
from ..core.rationals import ZERO, Rational
from .functions.function import Function


def taylor_bound(
    function: Function, span: Interval, center: Rational, order: int, is_upper: bool, bits: int
) -> list[Rational] | None:
    """The coefficients of a bound in powers of t - center. It is exact at the centre wherever that can be."""
    true = [*function.taylor(Interval.of(center), order, bits)[:-1], function.taylor(span, order, bits)[-1]]
    coefficients = []
    loss = ZERO  # that the constant term must make up for
    for k, own in enumerate(true):
        own = -own if is_upper else own
        power = (span - center) ** k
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
    curvature = function.taylor(span, 2, bits)[2]
    bend = curvature.low if is_upper else (-curvature).low
    ends = [function.enclosure([Interval.of(end)], bits)[is_upper] for end in (low, high)]
    if bend is None or bend < 0 or ends[0] is None or ends[1] is None or low == high:
        return None
    slope = Interval.of((ends[1] - ends[0]) / (high - low)).rounded(bits).finite_ends()[0]
    offsets = [ends[0] - slope * low, ends[1] - slope * high]
    return max(offsets) if is_upper else min(offsets), slope
