"""What a zero of the goal demands of the squares, from power series at that zero.

Along a feasible arc no term of an identity is negative, so none can vanish more slowly than the goal. The arcs here are
s_i = c_i t^(w_i) in local coordinates s, for generic c and many weights w: the Newton polyhedron at the zero.
At an irrational zero the series have coefficients in its number field, and each of their parts must vanish.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import flint
import numpy as np

from ..core import algebra
from ..core.deadline import Deadline
from ..core.polynomial import Monomial, Polynomial
from ..core.rationals import ZERO, Rational, to_float
from ..points.algebraic import AlgebraicPoint
from .blocks import GramBlock
from .cone import Cone
from .symmetry import Permutation

Series = Any  # FLINT's polynomial in t, which counts the order; the generator of the field; and the local coordinates

_MOST_ORDER = 8  # of a series. Flatter zeros are left to the numerical kernel
_MOST_TERMS = 260  # of a series, so that a product takes about a millisecond
_MOST_WORK = 2_000_000  # products of two terms of a series, for all terms of the goal
_WEIGHTS = (1, 2, 4, 3, 12, 6, 24)  # of a local coordinate along an arc, the most useful first
_MOST_ARCS = 750  # with more local coordinates, each gets fewer weights
_MOST_CHARTS = 4  # at a corner where more facts meet than there are local coordinates
_FLAT = 1e-9  # a curvature, relative to the largest coefficient
_SAMPLES = 24  # of c, to see whether some arcs with given weights are feasible


class _SeriesPoint:
    """Polynomials at coordinates that are series, up to an order."""

    def __init__(self, ring: _SeriesRing, coordinates: Sequence[Series], order: int) -> None:
        self.ring = ring
        self.order = order
        self.beyond = ring.t ** (order + 1)
        self.coordinates = [self.cut(series) for series in coordinates]
        self._known: dict[Monomial, Series] = {(): ring.context.constant(1)}

    def cut(self, series: Series) -> Series:
        low = series % self.beyond  # the divisor is one term, so this takes one pass
        return low if low.degrees()[1] < self.ring.degree else algebra.divided(low, self.ring.minimal)[1]

    def times(self, first: Series, second: Series) -> Series:
        return self.cut(algebra.times(first, second))

    def of_monomial(self, monomial: Monomial) -> Series:
        if monomial not in self._known:
            *others, (index, exponent) = monomial
            if others or exponent > 1:
                part = (index, exponent) if others else (index, exponent // 2)
                rest = tuple(others) or ((index, exponent - exponent // 2),)
                self._known[monomial] = self.times(self.of_monomial(rest), self.of_monomial((part,)))
            else:
                self._known[monomial] = self.coordinates[index]
        return self._known[monomial]

    def of(self, f: Polynomial) -> Series:
        self.ring.deadline.check()
        return sum((self.of_monomial(m) * algebra.to_flint(c) for m, c in f.items()), self.ring.context.constant(0))


class _SeriesRing:
    """Series over the number field of a point."""

    def __init__(self, point: AlgebraicPoint, deadline: Deadline) -> None:
        self.deadline = deadline
        self.context = flint.fmpq_mpoly_ctx.get(("s", 2 + len(point.coordinates)), "lex")
        self.t, self.generator, *self.s = self.context.gens()
        self._minimal = algebra.univariate(point.t.minimal)
        self.minimal = self._embedded(self._minimal)
        self.degree = self._minimal.degree()
        self.point = [self._embedded(algebra.univariate(coordinate)) for coordinate in point.coordinates]
        self.in_floats = to_float(point.approximation(60)[-1])

    def _embedded(self, number: Any) -> Series:
        return sum((c * self.generator**e for e, c in enumerate(number.coeffs())), self.context.constant(0))

    def inverse(self, number: Series) -> Series:
        powers = {int(exponents[1]): c for exponents, c in number.terms()}
        in_generator = flint.fmpq_poly([powers.get(e, 0) for e in range(self.degree)])
        return self._embedded(algebra.inverse(in_generator, self._minimal))

    def coefficient(self, series: Series, place: int, power: int) -> Series:
        """Of this power of t s_place, as a series in the other local coordinates."""
        step = self.t * self.s[place]
        return series // step**power % step


class Germ:
    """The goal and the facts near a zero, in one chart. Without a chart, it knows only their values."""

    def __init__(self, cone: Cone, near: _SeriesPoint, signed: int, others: Sequence[int], count: int) -> None:
        """The first ``signed`` of the ``count`` local coordinates are facts. ``others`` are facts that vanish too."""
        self.near = near
        self.count = count
        choices = max(size for size in range(1, len(_WEIGHTS) + 1) if size**count <= _MOST_ARCS)
        self.arcs = np.array(list(product(_WEIGHTS[:choices], repeat=count)), dtype=float)
        for_feasibility = [near.of(cone.facts[position].form) for position in others]
        self.arcs = self.arcs[self._are_feasible(for_feasibility, signed)]
        unknown = (near.order + 1) * self.arcs.min(axis=1, initial=max(_WEIGHTS))  # the order of what was cut off
        self.goal_orders = np.minimum(self._orders(near.of(cone.goal)), unknown)
        self.fact_orders = [self._orders(near.of(fact.form)) for fact in cone.facts]
        self.exponents = np.array(list(_exponents(count, near.order // 2)), dtype=float)
        self._coefficients: dict[Monomial, dict[tuple[int, ...], Rational]] = {}
        self._low = _SeriesPoint(near.ring, near.coordinates, near.order // 2)

    def _support(self, series: Series) -> np.ndarray:
        rows = [[int(e) for e in exponents[2 : 2 + self.count]] for exponents in series.monoms()]
        return np.array(rows, dtype=float).reshape(len(rows), self.count)

    def _orders(self, series: Series) -> np.ndarray:
        return (self._support(series) @ self.arcs.T).min(axis=0, initial=np.inf)

    def _are_feasible(self, facts: Sequence[Series], signed: int) -> np.ndarray:
        """For each weight, whether the leading parts of these facts are known, and can all be positive."""
        samples = np.random.default_rng(0).standard_normal((_SAMPLES, self.count))
        samples[:, :signed] = np.exp(2 * samples[:, :signed])
        is_feasible = np.ones((_SAMPLES, len(self.arcs)), dtype=bool)
        ring = self.near.ring
        for series in facts:
            support = self._support(series)
            orders = self._orders(series)
            values = [to_float(algebra.from_flint(c)) * ring.in_floats ** int(e[1]) for e, c in series.terms()]
            terms = np.array(values, dtype=float) * (samples[:, None, :] ** support).prod(axis=2)
            is_feasible &= terms @ (support @ self.arcs.T == orders) > 0
            is_feasible &= orders < (self.near.order + 1) * self.arcs.min(axis=1, initial=max(_WEIGHTS))
        return np.asarray(is_feasible.any(axis=0), dtype=bool)

    def conditions(self, block: GramBlock, group: Sequence[Permutation]) -> set[tuple[Rational, ...]]:
        """Functionals on the block's monomials that vanish on each root, at this zero and at its images."""
        found = set()
        for move in group:
            room = self.goal_orders - sum(self.fact_orders[position] for position in move.of_product(block.facts))
            is_too_low = (2 * self.exponents @ self.arcs.T < room).any(axis=1)
            if not is_too_low.any():
                continue
            columns = [self._coefficients_of(move.of_monomial(monomial)) for monomial in block.monomials]
            for exponents in self.exponents[is_too_low].astype(np.int64).tolist():
                for power in range(self.near.ring.degree):
                    key = (power, *exponents)
                    found.add(tuple(column.get(key, ZERO) for column in columns))
        return found

    def _coefficients_of(self, monomial: Monomial) -> dict[tuple[int, ...], Rational]:
        if monomial not in self._coefficients:
            terms = self._low.of_monomial(monomial).terms()
            self._coefficients[monomial] = {
                tuple(map(int, exponents[1 : 2 + self.count])): algebra.from_flint(c) for exponents, c in terms
            }
        return self._coefficients[monomial]


def _exponents(count: int, most: int) -> Iterator[tuple[int, ...]]:
    if not count or not most:
        yield (0,) * count
        return
    for first in range(most + 1):
        yield from ((first, *rest) for rest in _exponents(count - 1, most - first))


def germs_at(cone: Cone, point: AlgebraicPoint, deadline: Deadline, with_series: bool = True) -> list[Germ]:
    """The point must be a feasible zero of the goal, and not the origin."""
    ring = _SeriesRing(point, deadline)
    values = _SeriesPoint(ring, ring.point, 0)
    germs = [Germ(cone, values, 0, [], 0)]
    active = [i for i, fact in enumerate(cone.facts) if not fact.is_implied and values.of(fact.form).is_zero()]
    seen = []
    for turn in range(min(max(len(active), 1), _MOST_CHARTS) if with_series else 0):
        chart = _chart(cone, ring, active[turn:] + active[:turn])
        if chart is None or set(chart[0]) in seen:
            continue
        chosen, directions, pivots = chart
        seen.append(set(chosen))
        count = len(directions) - len(cone.equations)
        most_terms = min(_MOST_TERMS, math.isqrt(_MOST_WORK // (len(cone.goal) + 1)))
        orders = [k for k in range(2, _MOST_ORDER + 1, 2) if math.comb(count + k, k) * ring.degree <= most_terms]
        if orders and count:
            quadratic = _parametrised(cone, ring, pivots, directions, 2).of(cone.goal)
            free = range(len(chosen), count)
            if len(chosen) == len(active) and _is_regular(quadratic, ring, free):
                break
            near = _parametrised(cone, ring, pivots, directions, orders[-1])
            germs.append(Germ(cone, near, len(chosen), [i for i in active if i not in chosen], count))
        if len(chosen) == len(active):
            break
    return germs


def _chart(
    cone: Cone, ring: _SeriesRing, active: Sequence[int]
) -> tuple[list[int], list[list[Series]], list[Polynomial]] | None:
    """Facts that can serve as coordinates; directions; and the equations and those facts, to which the first
    directions are dual. One coordinate is held fixed, as the cone allows. None at a singular point of the equations."""
    size = cone.dimension
    zero = ring.context.constant(0)
    held = next(j for j, coordinate in enumerate(ring.point) if not coordinate.is_zero())
    free = [[zero + int(i == j) for i in range(size)] for j in range(size) if j != held]
    linear = _SeriesPoint(ring, [x + ring.t * s for x, s in zip(ring.point, ring.s)], 1)
    chosen: list[int] = []
    taken: list[list[Series]] = []
    pivots = []
    for position, form in [*((None, g) for g in cone.equations), *((i, cone.facts[i].form) for i in active)]:
        series = linear.of(form)
        gradient = [ring.coefficient(series, j, 1) for j in range(size)]

        def slope(direction: list[Series], gradient: list[Series] = gradient) -> Series:
            return linear.cut(sum(map(algebra.times, gradient, direction), zero))

        steep = next((direction for direction in free if not slope(direction).is_zero()), None)
        if steep is None:
            if position is None:
                return None
            continue
        free.remove(steep)
        inverse = ring.inverse(slope(steep))
        steep = [linear.times(entry, inverse) for entry in steep]
        for direction in (*taken, *free):
            rise = slope(direction)
            direction[:] = [a - linear.times(rise, b) for a, b in zip(direction, steep)]
        taken.append(steep)
        pivots.append(form)
        if position is not None:
            chosen.append(position)
    return chosen, taken + free, pivots


def _parametrised(
    cone: Cone, ring: _SeriesRing, pivots: list[Polynomial], directions: list[list[Series]], order: int
) -> _SeriesPoint:
    """Coordinates at which the equations vanish and the other pivots are local coordinates, an order at a time."""
    targets = [0 * ring.t] * len(cone.equations) + [ring.t * s for s in ring.s]
    steps = targets
    coordinates = ring.point
    for _ in range(order + 1):
        for step, direction in zip(steps, directions):
            coordinates = [x + algebra.times(step, entry) for x, entry in zip(coordinates, direction)]
        near = _SeriesPoint(ring, coordinates, order)
        steps = [target - near.of(g) for target, g in zip(targets, pivots)]
        coordinates = near.coordinates
        if all(step.is_zero() for step in steps):
            break
    return near


def _is_regular(quadratic: Series, ring: _SeriesRing, free: range) -> bool:
    """Whether the goal rises at first order in each fact, and is clearly curved in all free directions.

    Then the series have nothing to add to the values.
    """
    hessian = np.zeros((len(free),) * 2)
    rising = set()
    terms = [(exponents, algebra.from_flint(c)) for exponents, c in quadratic.terms()]
    largest = max((abs(c) for _, c in terms), default=ZERO)
    for exponents, c in terms:
        places = [place - free.start for place, e in enumerate(exponents[2:]) for _ in range(e)]
        if len(places) == 1:
            rising.add(places[0])
        elif places and min(places) >= 0:
            hessian[places[0], places[1]] += to_float(c / largest) * ring.in_floats ** int(exponents[1])
    return len(rising) == free.start and bool((np.linalg.eigvalsh(hessian + hessian.T) > _FLAT).all())
