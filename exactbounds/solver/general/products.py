"""Linear inequalities between monomials: McCormick's, and the tangents and secants of squares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ...core import polynomial
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO, Rational, to_float
from ...core.terms import Monomial
from .cell import gap_to

_CACHED = 20_000  # in scaled variables, all bounded cells have the same inequalities


@dataclass(frozen=True)
class ProductCut:
    """A polynomial that is a product of evident factors, or else the square of ``root``."""

    polynomial: Polynomial
    factors: Sequence[Polynomial] = ()
    root: Polynomial | None = None

    @cached_property
    def floats(self) -> list[tuple[Monomial, float]]:
        """Its terms but for the constant. Their sum is at least ``low``."""
        return [(monomial, to_float(value)) for monomial, value in self.polynomial.items() if monomial]

    @cached_property
    def indices(self) -> list[int] | None:
        """The variable of each of its two factors, if they are linear."""
        if polynomial.degree(self.polynomial) != 2:
            return None
        return [j for factor in self.factors or [self.root or {}] * 2 for j in polynomial.slopes(factor)]

    @cached_property
    def low(self) -> float:
        return -to_float(self.polynomial.get((), ZERO))


def factors_of(monomial: Monomial) -> tuple[Monomial, Monomial]:
    """Of a monomial of degree two or more. They are equal if it is a square."""
    if all(exponent % 2 == 0 for _, exponent in monomial):
        half = tuple((j, exponent // 2) for j, exponent in monomial)
        return half, half
    if len(monomial) > 1:
        return monomial[:-1], monomial[-1:]
    ((j, exponent),) = monomial
    return ((j, exponent - 1),), ((j, 1),)


@lru_cache(maxsize=_CACHED)
def envelope(first: Monomial, first_range: Interval, second: Monomial, second_range: Interval) -> list[ProductCut]:
    """The products of a bound on one monomial and a bound on the other."""
    pairs = [(a, b) for a in _gaps(first, first_range) for b in _gaps(second, second_range)]
    if first == second:
        pairs = pairs[:2] + pairs[3:]  # the two mixed products are the same
    squares = [tangent_of_square(first, ZERO)] if first == second else []
    return [ProductCut(polynomial.multiply(*pair), pair) for pair in pairs] + squares


def _gaps(monomial: Monomial, span: Interval) -> list[Polynomial]:
    return [gap_to({monomial: ONE}, is_high, end) for is_high, end in zip((False, True), span) if end is not None]


@lru_cache(maxsize=_CACHED)
def tangent_of_square(monomial: Monomial, point: Rational) -> ProductCut:
    root = gap_to({monomial: ONE}, False, point)
    return ProductCut(polynomial.power(root, 2), root=root)
