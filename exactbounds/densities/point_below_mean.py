"""From a density to a point that is at least as good as its mean."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
from gmpy2 import mpq

from ..certificates.subproblem import Aim, Subproblem
from ..core import polynomial
from ..core.composition import compose
from ..core.deadline import NEVER
from ..core.polynomial import Monomial, Polynomial
from ..core.rationals import ZERO, Rational, power_of_two_above, simplest_near, sqrt_between, to_float
from ..core.workers import serial_blas
from ..model.ball import BallRegion
from ..model.box import BoxRegion
from ..model.feasible import FeasibleSet
from ..model.polytope_region import PolytopeRegion
from ..model.region import FiniteEnds
from ..model.task import Task
from ..points.on_polytope import improving_points
from ..points.on_shape import ShapeIncumbent
from ..solver.schedule import SCHEDULE
from ..solver.search import Context, Search
from .engines.axes import beta_moments

_FEW_VARIABLES = 10  # beyond these, coordinate descent alone often stops short, so annealing joins in
_MOST_DEGREE_FOR_ROOTS = 40  # above this, float roots of the derivative are too inaccurate to try
_SLOPE_DIGITS = 20  # smaller coefficients of the derivative count as zero, so that no root overflows
_ROUNDING_BITS = (5, 10, 20, 40)  # a point is tried with a small denominator first
_DEVIATIONS = 8  # the grid round the mean reaches this many standard deviations to each side
_FIRST_GRID_BITS = 3  # the simple points have done the work of any coarser grid
# Small denominators matter more than the last digits, and putting a point on a ball doubles them.
_BITS_ON_A_BALL = 12
_BITS_ELSEWHERE = 20
_MORE_BITS = 16  # for each further try, if rounding lost the point
_DESCENT_STEPS = 30  # the start is already good
_EFFORT_ON_A_BOX = 20  # of the search for points, whose steps are cheapest there
_EFFORT_ELSEWHERE = 2


def by_conditional_expectations(
    f: Polynomial, bounds: Sequence[FiniteEnds], shapes: Sequence[tuple[Rational, Rational]]
) -> list[Rational]:
    """A point x with f(x) <= E f(X), for independent beta distributions with these shape parameters.

    With the other variables averaged out, f is a polynomial in one variable whose mean is the present expectation. So
    some value of that variable does not raise it.
    """
    degrees = polynomial.degrees(f)
    moments = {index: beta_moments(*shapes[index], *bounds[index], degree) for index, degree in degrees.items()}
    touching: dict[int, list[tuple[Monomial, int]]] = {index: [] for index in degrees}
    for monomial in f:
        for index, exponent in monomial:
            touching[index].append((monomial, exponent))
    point = [low for low, _ in bounds]
    for index, degree in degrees.items():
        section: Polynomial = {}
        for monomial, exponent in touching[index]:
            value = f[monomial]
            for other, other_exponent in monomial:
                if other != index:
                    value *= moments[other][other_exponent]
            polynomial.accumulate(section, {((0, exponent),): value})
        mean = polynomial.expectation(section, [moments[index]])
        for candidates in _candidates(section, bounds[index], shapes[index]):
            value, point[index] = min((polynomial.evaluate(section, [x]), x) for x in candidates)
            if value <= mean:
                break
        moments[index] = [point[index] ** exponent for exponent in range(degree + 1)]
    return point


def _candidates(section: Polynomial, bounds: FiniteEnds, shape: tuple[Rational, Rational]) -> Iterator[list[Rational]]:
    """Simple points first, then ever finer grids on the interval and round the mean. Those cannot miss an open set."""
    low, high = bounds
    p, q = shape
    width = high - low
    share = p / (p + q)
    if polynomial.degree(section) <= 1:
        yield [low, high]
    shares = [share]
    if polynomial.degree(section) <= _MOST_DEGREE_FOR_ROOTS:
        unit = polynomial.without_constant(compose(section, [polynomial.linear(low, [(0, width)])]))
        size = power_of_two_above(polynomial.absolute_sum(unit))
        exponents = range(polynomial.degree(unit), 0, -1)
        slope = [round(to_float(e * unit.get(((0, e),), ZERO) / size), _SLOPE_DIGITS) for e in exponents]
        shares += [mpq(root) for root in np.roots(slope).real.tolist() if 0 < root < 1]
    for bits in _ROUNDING_BITS:
        yield [low, high, *(min(max(simplest_near(low + width * s, width / 2**bits), low), high) for s in shares)]
    spread = _DEVIATIONS * sqrt_between(share * (1 - share) / (p + q + 1), 2)[1]
    for level in count(_FIRST_GRID_BITS):
        steps = [mpq(j, 2**level) for j in range(1, 2**level, 2)]
        yield [low + width * s for s in [*steps, *(share + spread * (2 * s - 1) for s in steps)] if 0 <= s <= 1]


def parameters_at_most(task: Task, value: Rational, start: Sequence[Rational] | None = None) -> Sequence[Rational]:
    """The parameters of a point where f is at most ``value``, which must be a mean of f against a density.

    Descent from ``start``, in the region's parameters, nearly always finds one. Otherwise branch and bound does: the
    minimum is below the mean unless f is constant. On a sphere with no rational point, the result is the direction of a
    ray that meets the sphere at such a point.
    """
    f = task.on_region
    region = task.region
    if isinstance(region, PolytopeRegion):
        with serial_blas():
            return next(t for t in improving_points(f, region, NEVER) if polynomial.evaluate(f, t) <= value)
    feasible = FeasibleSet.of(region)
    points = ShapeIncumbent(f, feasible, NEVER)
    points.bits = _BITS_ON_A_BALL if isinstance(region, BallRegion) else _BITS_ELSEWHERE
    with serial_blas():
        if polynomial.degree(f):
            if start is not None:
                points.offer(start)
                scaled = points.scaled(start)
                points.polish(points.objective.descend(scaled[None], _DESCENT_STEPS, NEVER))
            if points.value > value or region.dimension > _FEW_VARIABLES:
                points.explore(_EFFORT_ON_A_BOX if isinstance(region, BoxRegion) else _EFFORT_ELSEWHERE)
        if points.value > value:
            above = Subproblem(polynomial.add(f, polynomial.constant(-value)), feasible)
            search = Search(above, Aim.decision(strict=True), Context(SCHEDULE, NEVER))
            search.run()
            if search.points.best:
                points.adopt(search.points.best)
        while points.value > value:
            points.bits += _MORE_BITS
            points.explore(points.bits)
    return points.point
