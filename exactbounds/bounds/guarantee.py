"""Bounds that need no search. docs/paper.rst proves the one on how far f^H_k is above the minimum on a box."""

from __future__ import annotations

from ..core import polynomial
from ..core.composition import compose
from ..core.polynomial import Polynomial
from ..core.rationals import ZERO, Rational
from ..domains.task import Task


def on_unit_cube(task: Task) -> Polynomial:
    """f on a box, in coordinates that run from 0 to 1."""
    forms = [polynomial.linear(low, [(i, high - low)]) for i, (low, high) in enumerate(task.region.bounds)]
    return compose(task.f, forms)


def error_constant(f: Polynomial) -> Rational:
    """D_f, for f on the unit cube."""
    return sum((abs(value) * sum(a * (a + 1) // 2 for _, a in alpha) for alpha, value in f.items()), ZERO)


def guaranteed_error(task: Task, k: int) -> Rational:
    """D_f / (floor(k/n) + 2), where n counts the variables that f depends on."""
    f = on_unit_cube(task)
    return error_constant(f) / (k // max(len(polynomial.degrees(f)), 1) + 2)


def interval_bound(task: Task) -> Rational:
    """A lower bound on f on any domain: the sum of the least values of its terms on the bounding box."""
    sides, total = task.domain._bounding_box(), ZERO
    for monomial, value in task.f.items():
        low = high = value
        for index, exponent in monomial:
            start, end = sides[index]
            extremes = [start**exponent, end**exponent, min(max(ZERO, start), end) ** exponent]
            products = [factor * extreme for factor in (low, high) for extreme in extremes]
            low, high = min(products), max(products)
        total += low
    return total
