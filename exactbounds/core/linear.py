"""Exact solutions of sparse linear systems."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from . import polynomial
from .polynomial import Polynomial


def solve(equations: Iterable[Polynomial], tick: Callable[[], None] = lambda: None) -> dict[int, Polynomial] | None:
    """Solve affine equations ``form = 0``: each pivot variable as a form in the free ones. None if inconsistent.

    The pivot of an equation is its variable of least index.
    """
    solved: dict[int, Polynomial] = {}
    for equation in equations:
        tick()
        reduced = dict(equation)
        while pivots := [index for index in polynomial.slopes(reduced) if index in solved]:
            pivot = min(pivots)
            polynomial.accumulate(reduced, solved[pivot], reduced.pop(((pivot, 1),)))
        if slopes := polynomial.slopes(reduced):
            pivot = min(slopes)
            solved[pivot] = polynomial.scale(reduced, -1 / reduced.pop(((pivot, 1),)))
        elif reduced:
            return None
    for pivot in sorted(solved, reverse=True):
        tick()
        form = solved[pivot]
        for index in [index for index in polynomial.slopes(form) if index in solved]:
            polynomial.accumulate(form, solved[index], form.pop(((index, 1),)))
    return solved
