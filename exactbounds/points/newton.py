"""Newton's method to any precision. Residuals are exact, and the linear systems are solved in floats.

At a regular solution, each step gains about as many digits as a float has.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from gmpy2 import mpq

from ..core.deadline import Deadline
from ..core.rationals import Rational, power_of_two_above, to_float

_GUARD_BITS = 8  # steps are rounded to a grid that is this much finer than the precision
_WANDERING_STEPS = 40  # may be taken where steps need not contract, before those that gain digits
_BITS_PER_STEP = 30  # are gained at a regular solution, at least
_SETTLED = 4  # a step below this many points of the grid is rounding


def solved_in_floats(solve: Callable[[np.ndarray], np.ndarray], residuals: Sequence[Rational]) -> list[Rational] | None:
    """A linear map of residuals that may be too small for floats. None if it overflows."""
    size = power_of_two_above(max(map(abs, residuals)))
    solution = solve(np.array([to_float(residual / size) for residual in residuals]))
    return [size * mpq(value) for value in solution.tolist()] if np.isfinite(solution).all() else None


def newton(
    correction: Callable[[list[Rational]], list[Rational] | None],
    start: Sequence[Rational],
    scales: dict[int, Rational],
    bits: int,
    deadline: Deadline,
    *,
    longest: Rational,
    contraction: Rational | None,
    multipliers: int = 0,
) -> tuple[list[Rational], bool]:
    """The last point reached, and whether it has settled to within 2^-bits of the scales.

    The keys of ``scales`` are the unknowns. ``correction`` gives what to subtract from each, in units of its scale, or
    None. The method gives up at a step past ``longest``, or past ``contraction`` times the step before. The last
    unknowns may be ``multipliers``, which do not count in the length of a step, since they need not be unique.
    """
    point = list(start)
    grid = mpq(2) ** (bits + _GUARD_BITS)
    for _ in range(bits if contraction else _WANDERING_STEPS + bits // _BITS_PER_STEP):
        deadline.check()
        step = correction(point)
        if step is None or (length := max(map(abs, step[: len(scales) - multipliers]))) > longest:
            break
        if length * grid < _SETTLED:
            return point, True
        if contraction:
            longest = contraction * length
        for (index, scale), value in zip(scales.items(), step):
            point[index] -= scale * (value * grid // 1) / grid
    return point, False
