"""Good points of a box, simplex, ball or sphere."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
from gmpy2 import mpq

from ..certificates.proof import OnRay
from ..core import linear, polynomial
from ..core.deadline import Deadline, OutOfTime
from ..core.errors import TooLargeError
from ..core.intervals import Interval
from ..core.polynomial import Polynomial
from ..core.rationals import HALF, ONE, ZERO, Rational, simplest_near, sqrt_between, to_float
from ..model.ball import BallRegion, SphereRegion, norm_squared
from ..model.box import BoxRegion
from ..model.feasible import FeasibleSet
from ..model.region import Region
from .anneal import sweep_seconds
from .incumbent import BITS_LADDER, FLOAT_BITS, Incumbent
from .newton import newton, solved_in_floats
from .scaled_objective import Face, ScaledObjective
from .witness import Witness

_FEW_VARIABLES = 3  # up to here, random starts cover a box well enough without annealing
_SWEEPS = 10  # for each unit of effort
_ANNEALING_SECONDS = 0.03  # or fewer sweeps, if they would take longer than this
_STARTS = 16  # for each unit of effort
_START_ENTRIES = 200_000  # or fewer starts, if their arrays would be larger than this
_MOST_DESCENT_STEPS = 500
_FLOAT_NOISE = 1e-12  # in the scaled objective's values, which are at most 1
_SECONDS_PER_TERM = 2e-5  # of an exact value
_MOST_STATIONARY_UNKNOWNS = 200  # of a dense exact linear system
_SPARSE_TERMS = 10  # with at most this many terms for each variable, the system may be of any size
_FREE_BITS = 10  # of the coordinates that such a system leaves free
_EXACT_BITS = 10**4  # so many that snapping leaves its solution as it is
_BOUNDARY_BITS = 12  # a point is put on a sphere this much more precisely than it is wanted


def has_rational_point(region: Region) -> bool:
    """False also where finding one is past a limit."""
    try:
        return not isinstance(region, SphereRegion) or region.pole is not None
    except TooLargeError:
        return False


def value_on_ray(f: Polynomial, region: BallRegion, direction: Sequence[Rational], bits: int) -> Rational:
    """An upper bound on f where the ray meets the sphere. There f = even + odd * sqrt(ratio), with rational parts."""
    ratio = region.radius_squared / norm_squared(direction)
    parts: tuple[Polynomial, Polynomial] = ({}, {})
    for monomial, value in f.items():
        half, parity = divmod(polynomial.monomial_degree(monomial), 2)
        parts[parity][monomial] = value * ratio**half
    even, odd = (polynomial.evaluate(part, direction) for part in parts)
    return even + max(odd * root for root in sqrt_between(ratio, 2 * bits))


class ShapeIncumbent(Incumbent):
    """``point`` is the best so far, and ``value`` that of f there.

    On a sphere with no rational point, ``on_ray`` is true: ``point`` is then a direction, and ``value`` an upper bound
    on f where that ray meets the sphere.
    """

    def __init__(self, f: Polynomial, feasible: FeasibleSet, deadline: Deadline) -> None:
        super().__init__(f, feasible, deadline)
        assert feasible.shape
        self.region = region = feasible.shape
        self.on_ray = not has_rational_point(region)
        first = self._snapped([low if isinstance(region, BoxRegion) else ZERO for low, _ in region.bounds], 2)
        self.point = first
        self.value = self._value(first)
        self.keep(self._witness())

    def _witness(self) -> Witness:
        if not self.on_ray:
            return Witness(tuple(self.point), self.value)
        assert isinstance(self.region, BallRegion)
        factors = Interval(*sqrt_between(self.region.radius_squared / norm_squared(self.point), 2 * self.bits))
        box = tuple((factors * t).finite_ends() for t in self.point)
        return Witness(tuple(t * factors.finite_ends()[0] for t in self.point), self.value, OnRay(self.point), box)

    @cached_property
    def objective(self) -> ScaledObjective:
        return ScaledObjective(self.f, self.region, self.deadline.check)

    def _snapped(self, point: Sequence[Rational], bits: int) -> list[Rational]:
        if self.on_ray:
            assert isinstance(self.region, BallRegion)
            return self.region.pulled_in(point if any(point) else [ONE] * len(point), bits)
        return self.region.snap(point, bits) or list(point)

    def _value(self, point: Sequence[Rational]) -> Rational:
        if self.on_ray:
            assert isinstance(self.region, BallRegion)
            return value_on_ray(self.f, self.region, point, self.bits)
        return polynomial.evaluate(self.f, point)

    def offer(self, point: Sequence[Rational], bits: int | None = None) -> None:
        snapped = self._snapped(point, bits or self.bits)
        if snapped != self.point and (value := self._value(snapped)) < self.value:
            self.point = snapped
            self.value = value
            self.keep(self._witness())

    def _bits_for(self, tolerance: Rational) -> int:
        ratio = self.objective.unit * polynomial.degree(self.f) ** 2 * self.region.dimension / tolerance
        bits = int(ratio).bit_length() + 6
        # The value is flat to first order at a minimum, except across a curved boundary.
        return bits if isinstance(self.region, BallRegion) else bits // 2 + 2

    def completed(self, coordinates: Mapping[int, Rational]) -> list[Rational]:
        """On a sphere, one of the other coordinates takes up the rest of the radius."""
        point = [coordinates.get(index, ZERO) for index in range(self.region.dimension)]
        if isinstance(self.region, SphereRegion) and len(coordinates) < len(point):
            rest = max(self.region.radius_squared - norm_squared(point), ZERO)
            point[min(set(range(len(point))) - set(coordinates))] = sqrt_between(rest, self.bits)[0]
        return point

    def descend_from(self, point: Sequence[Rational]) -> None:
        self.polish(self.scaled(point))

    def cost(self, effort: int) -> float:
        return 1e-3 * (1 + effort / 4) + _SECONDS_PER_TERM * (len(self.f) + self.region.dimension) * (2 + effort)

    def scaled(self, point: Sequence[Rational]) -> np.ndarray:
        return np.array(
            [to_float((t - centre) / (scale or ONE)) for t, (centre, scale) in zip(point, self.objective.chart)]
        )

    def exact(self, scaled: np.ndarray) -> list[Rational]:
        return [centre + scale * mpq(z) for z, (centre, scale) in zip(scaled.tolist(), self.objective.chart)]

    def explore(self, effort: int) -> None:
        objective = self.objective
        region = self.region
        size = objective.landscape.size + region.dimension * objective.landscape.orders
        batches = []
        if isinstance(region, BoxRegion) and region.dimension > _FEW_VARIABLES:
            seconds = sweep_seconds(objective.landscape, objective.option_count())
            sweeps = effort * min(_SWEEPS, int(_ANNEALING_SECONDS / seconds) + 1)
            sweeps = int(min(sweeps, self.deadline.remaining() / 2 / seconds))
            batches.append(objective.annealed(sweeps, self.generator, self.deadline))
        if not isinstance(region, BoxRegion) or objective.landscape.orders > 2 or region.dimension <= _FEW_VARIABLES:
            batches.append(region.uniform(min(_STARTS * effort, _START_ENTRIES // size + 1), self.generator))
        steps = min(30 + 10 * effort + region.dimension, _MOST_DESCENT_STEPS)
        self.polish(objective.descend(np.concatenate(batches), steps, self.deadline))

    def polish(self, scaled: np.ndarray) -> None:
        """Descend from a float point, and offer roundings of the result from coarse to fine."""
        objective = self.objective
        scaled = objective.refine(self.region.project(scaled[None])[0], self.deadline)
        values, gradients = objective.values_and_gradients(np.stack([scaled, self.scaled(self.point)]))
        if values[0] > values[1] + _FLOAT_NOISE:
            return
        face = objective.face(scaled, gradients[0])
        point = self.exact(scaled)
        for index in set(range(len(point))).difference(face.free.tolist()):
            point[index] = self.region.bounds[index][int(scaled[index] > 0.5)]
        with suppress(OutOfTime):
            if self.bits > FLOAT_BITS:
                point = self._sharpened(point, scaled, face)
        for bits, rounded in self._roundings(point, face):
            self.offer(rounded, bits)
            if self.deadline.passed():
                return
        is_affordable = len(face.free) <= _MOST_STATIONARY_UNKNOWNS or len(self.f) <= _SPARSE_TERMS * len(point)
        if polynomial.degree(self.f) == 2 and len(face.free) and is_affordable:
            with suppress(OutOfTime):
                self._offer_stationary(point, face)

    def _roundings(self, point: list[Rational], face: Face) -> Iterator[tuple[int, list[Rational]]]:
        ladder = [bits for bits in BITS_LADDER if bits < self.bits]
        if self.deadline.remaining() < _SECONDS_PER_TERM * (len(self.f) + len(point)) * len(ladder):
            ladder = []
        previous = None
        for bits in [*ladder, self.bits]:
            rounded = list(point)
            for index in face.free:
                rounded[index] = simplest_near(point[index], self.objective.chart[index][1] / 2**bits)
            if rounded != previous:
                yield bits, rounded
            previous = rounded

    def multiplier(self, point: Sequence[Rational], free: Sequence[int]) -> tuple[Rational, list[Rational]]:
        """The m that makes gradient(f - m * constraint) least in the free coordinates, and that gradient."""
        slopes = polynomial.gradient(self.f, point)
        normal = polynomial.gradient(self.region.constraint(range(len(point))) or {}, point)
        length = sum(normal[i] ** 2 for i in free)
        factor = sum(slopes[i] * normal[i] for i in free) / length if length else ZERO
        return factor, [slopes[i] - factor * normal[i] for i in free]

    def face(self) -> Face:
        """The face of the best point."""
        scaled = self.scaled(self.point)
        return self.objective.face(scaled, self.objective.values_and_gradients(scaled[None])[1][0])

    def _sharpened(self, point: list[Rational], scaled: np.ndarray, face: Face) -> list[Rational]:
        """The stationary point of the face, to the full precision. The Hessian in floats serves for all steps."""
        matrix = self.objective.newton_matrix(scaled, face)
        if matrix is None:
            return point
        scales = {index: self.objective.chart[index][1] for index in face.free.tolist()}

        def on_face(x: list[Rational]) -> list[Rational]:
            return x if face.normal is None else self._on_boundary(x)

        def correction(x: list[Rational]) -> list[Rational] | None:
            if face.normal is None:
                gradient = polynomial.gradient(self.f, x)
                slopes = [gradient[index] for index in scales]
            else:
                slopes = self.multiplier(on_face(x), list(scales))[1]
            residuals = [slope * scale / self.objective.unit for slope, scale in zip(slopes, scales.values())]
            return solved_in_floats(matrix.dot, residuals)

        return on_face(
            newton(correction, on_face(point), scales, self.bits, self.deadline, longest=HALF, contraction=HALF)[0]
        )

    def _on_boundary(self, point: list[Rational]) -> list[Rational]:
        if isinstance(self.region, BallRegion):
            step = self.region.bounds[0][1] / 2 ** (self.bits + _BOUNDARY_BITS)
            return [value // step * step for value in self.region.pulled_in(point, self.bits + _BOUNDARY_BITS)]
        largest = point.index(max(point))
        return [value + (1 - sum(point) if index == largest else 0) for index, value in enumerate(point)]

    def _offer_stationary(self, point: list[Rational], face: Face) -> None:
        """A quadratic's stationary point on a flat face solves a linear system, so it can be had exactly."""
        if face.normal is not None and isinstance(self.region, BallRegion):
            return
        slopes: dict[int, Polynomial] = {index: {} for index in face.free.tolist()}
        fixed = {index: t for index, t in enumerate(point) if index not in slopes}
        for monomial, value in polynomial.restrict(self.f, fixed).items():
            for index, _ in monomial:
                polynomial.accumulate(slopes[index], polynomial.derivative({monomial: value}, index))
        equations = list(slopes.values())
        if face.normal is not None:  # all slopes are equal, and the coordinates sum to 1
            equations = [polynomial.add(slope, equations[0], -ONE) for slope in equations[1:]]
            equations.append(polynomial.linear(-ONE, ((index, ONE) for index in slopes)))
        solved = linear.solve(equations, self.deadline.check)
        if solved is None:
            return
        x = fixed | {j: simplest_near(point[j], self.objective.chart[j][1] / 2**_FREE_BITS) for j in slopes}
        x |= {j: polynomial.evaluate(form, x) for j, form in solved.items()}
        self.offer([x[j] for j in range(len(point))], _EXACT_BITS)
