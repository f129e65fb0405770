"""Rounding the variables that have to be 0 or 1."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ..core import polynomial
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, Rational


def at_binary_values(f: Polynomial, point: Sequence[Rational], binary: Collection[int]) -> list[Rational]:
    """A point of a box where f is no larger. f is linear in each binary variable, so one of its ends is no worse."""
    x = list(point)
    touching: dict[int, Polynomial] = {index: {} for index in sorted(binary) if 0 < x[index] < 1}
    for monomial, value in f.items():
        for index in (index for index, _ in monomial if index in touching):
            touching[index][monomial] = value
    for index, terms in touching.items():
        x[index] = ONE if polynomial.evaluate(terms, x) < 0 else ZERO
    return x
