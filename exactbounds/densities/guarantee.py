"""Bounds that need no search. docs/paper.rst proves the one on how far f^H_k is above the minimum on a box."""

from __future__ import annotations

from ..core import polynomial
from ..core.composition import compose
from ..core.intervals import interval_bound
from ..core.polynomial import Polynomial
from ..core.rationals import ZERO, Rational
from ..model.task import Task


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


def lower_bound(task: Task) -> Rational:
    """On f on any domain: the interval bound on the bounding box."""
    least = interval_bound(task.f, task.domain._bounding_box())
    assert least is not None  # the box is bounded
    return least
