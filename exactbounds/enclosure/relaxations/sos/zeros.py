"""Exact zeros of a cone's goal: simple points that are tried, and local minima that are recognised."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from gmpy2 import mpq

from ....core import polynomial
from ....core.intervals import Ends
from ....core.polynomial import Polynomial
from ....core.rationals import ONE, ZERO, Rational, simplest_near, to_float
from ....core.roots import RealRoot
from ....domains.feasible import Constraint
from ....points.algebraic import AlgebraicPoint, recognised
from ....points.program import Program
from .blocks import Block, Structure
from .faces import confined
from .germs import Germ, germs_at
from .program import unit_of

_RATIONAL = RealRoot(polynomial.variable(0), ZERO, ZERO)  # generates the field of the rationals
_GRID_VALUES, _GRID_WORK = (0, 1, 2, 3, 4), 400_000  # coordinates to try; and the most points times terms
_MOST_ZEROS, _MOST_WITH_SERIES = 60, 10  # orbits. More of them lie on curves, which the numerical kernel finds
_NEARLY_ZERO = 1e-9  # relative to the goal's largest coefficient, on the unit sphere
_SAME_POINT = 2e-3
_ROUNDINGS = (mpq(1, 30), mpq(1, 1_000), mpq(1, 10**5), mpq(1, 10**7))  # a flat minimum is found only roughly
_SNAP, _SNAP_DENOMINATOR = mpq(1, 2_000), 6  # next to an irrational zero, a coordinate this simple is taken as exact
_BITS, _MOST_FIELD_DEGREE = 400, 8
_MOST_FAILURES = 4  # to recognise a zero. It then probably lies on a curve


class Zeros:
    """One from each orbit that has been found."""

    def __init__(self, structure: Structure) -> None:
        self.structure, self.cone, self.deadline = structure, structure.cone, structure.deadline
        self.germs: list[Germ] = []
        self.count = self.failures = 0
        self.negative_point: list[Rational] | None = None  # nearly feasible, with the goal clearly below zero
        self.constraints = [Constraint(fact.form) for fact in self.cone.facts if not fact.is_implied]
        self.constraints += [Constraint(g, "=") for g in self.cone.equations]
        self._seen = np.zeros((0, self.cone.dimension))
        self._generator = np.random.default_rng(0)

    def confine(self, blocks: Sequence[Block]) -> list[Block]:
        """The blocks, which have no faces yet, on the faces that these zeros demand."""
        result = []
        for block in blocks:
            self.deadline.check()
            germs = [] if block.in_multiplier else self.germs
            conditions = set().union(*(germ.conditions(block, self.structure.group) for germ in germs))
            result.append(confined(block, sorted(conditions)))
        return [block for block in result if block]

    def _is_new(self, point: np.ndarray) -> bool:
        """Whether no image of the point's ray has been looked at. From now on it has."""
        weights = np.array(self.cone.weights)
        point = point / (np.abs(point) ** (1 / weights)).max() ** weights
        if len(self._seen) and np.abs(self._seen - point).max(axis=1).min() < _SAME_POINT:
            return False
        images = point[np.array([move.coordinates for move in self.structure.group])]
        self._seen = np.vstack([self._seen, images, *([] if self.cone.signed else [images * (-1.0) ** weights])])
        return True

    def _add(self, point: AlgebraicPoint) -> None:
        self.count += 1
        self.germs += germs_at(self.cone, point, self.deadline, with_series=self.count <= _MOST_WITH_SERIES)

    def _is_zero(self, point: Sequence[Rational]) -> bool:
        is_feasible = any(point) and all(constraint.holds_at(point) for constraint in self.constraints)
        return is_feasible and not polynomial.evaluate(self.cone.goal, point)

    def offer(self, point: Sequence[Rational]) -> None:
        if self.count < _MOST_ZEROS and self._is_zero(point) and self._is_new(np.array([*map(to_float, point)])):
            self._add(_as_algebraic(point))

    def try_simple_points(self) -> None:
        """Those with small whole coordinates, as many as is cheap."""
        terms = len(self.cone.goal) + sum(len(g) for g, _ in self.constraints)
        for count in range(len(_GRID_VALUES), 1, -1):
            signs = [(1,) if j in self.cone.signed else (1, -1) for j in range(self.cone.dimension)]
            axes = [sorted({sign * value for value in _GRID_VALUES[:count] for sign in own}) for own in signs]
            if math.prod(map(len, axes)) * max(terms, 20) <= _GRID_WORK:
                break
        else:
            return
        points = np.array(list(product(*axes)), dtype=float)
        points = points[np.argsort(np.abs(points).sum(axis=1), kind="stable")][1:]
        for g, relation in [*self.constraints, Constraint(self.cone.goal, "=")]:
            values = _relative_values(g, points)
            points = points[(np.abs(values) if relation == "=" else -values) < _NEARLY_ZERO]
        for point in points[: 20 * _MOST_ZEROS].astype(int).tolist():
            self.offer([mpq(x) for x in point])

    def descend(self, starts: int) -> None:
        """From random points of the unit sphere, some of them held on faces of the orthant."""
        cone = self.cone
        sphere = {((j, 2),): ONE for j in range(cone.dimension)} | {(): -ONE}
        constraints = [
            c for c in self.constraints if len(c.polynomial) > 1 or c.relation == "=" or not self._is_side(c)
        ]
        box = [(ZERO if j in cone.signed else -ONE, ONE) for j in range(cone.dimension)]
        program = Program(cone.goal, box, [*constraints, Constraint(sphere, "=")], self.deadline)
        for turn in range(starts):
            start = program.random_start(self._generator, 1.0)
            is_held = (self._generator.random(cone.dimension) < (turn % 3) / 5) & (program.low == 0)
            start[is_held] = 0.0
            if not start.any() or self.count >= _MOST_ZEROS:
                continue
            program.high = np.where(is_held, 0.0, 1.0)
            found = program.local_minimum(start / np.linalg.norm(start), 2.0)
            if found is None:
                continue
            value = program.system.values(found)[0]
            if value < -(_NEARLY_ZERO**0.5):
                self.negative_point = [mpq(x) for x in found.tolist()]
            elif value < _NEARLY_ZERO * program.system.sizes(found)[0] + 1e-14 and self._is_new(found):
                self._recognise(found, constraints)

    def _is_side(self, constraint: Constraint) -> bool:
        return any(constraint.polynomial == polynomial.variable(j) for j in self.cone.signed)

    def _recognise(self, found: np.ndarray, constraints: list[Constraint]) -> None:
        weights = np.array(self.cone.weights)
        sizes = np.abs(found) ** (1 / weights)
        # A root of a rational number is more likely to be irrational than the variables that it is made from.
        held = int(np.flatnonzero(sizes > sizes.max() / 3)[0])
        point = [mpq(x) for x in (found / sizes[held] ** weights).tolist()]
        point[held] = mpq(round(point[held]))
        for distance in _ROUNDINGS:
            simple = [simplest_near(x, distance) for x in point]
            if self._is_zero(simple):
                exact = np.array([*map(to_float, simple)])
                if np.abs(exact - np.array([*map(to_float, point)])).max() < _SAME_POINT or self._is_new(exact):
                    self._add(_as_algebraic(simple))
                return
        if self.failures < _MOST_FAILURES:
            zero = next(filter(self._is_algebraic_zero, self._algebraic_guesses(point, held, constraints)), None)
            if zero:
                self._add(zero)
            self.failures += zero is None

    def _algebraic_guesses(
        self, point: list[Rational], held: int, constraints: list[Constraint]
    ) -> Iterator[AlgebraicPoint]:
        near = [simplest_near(x, _SNAP) for x in point]
        snapped = {j: x for j, x in enumerate(near) if x.denominator <= _SNAP_DENOMINATOR}
        for fixed in [snapped, *([{held: point[held]}] if len(snapped) > 1 else [])]:
            box: list[Ends] = [(ZERO if j in self.cone.signed else None, None) for j in range(len(point))]
            box = [(fixed[j], fixed[j]) if j in fixed else ends for j, ends in enumerate(box)]
            program = Program(self.cone.goal, box, constraints, self.deadline)
            start = program.scaled([fixed.get(j, x) for j, x in enumerate(point)])
            yield from recognised(program.sharpened(start, _BITS), _BITS - 16, _MOST_FIELD_DEGREE)

    def _is_algebraic_zero(self, point: AlgebraicPoint) -> bool:
        near = point.approximation(60)
        is_feasible = all(
            not point.value(g) or (r == ">=" and polynomial.evaluate(g, near) > 0) for g, r in self.constraints
        )
        return is_feasible and not point.value(self.cone.goal)


def _as_algebraic(point: Sequence[Rational]) -> AlgebraicPoint:
    return AlgebraicPoint(_RATIONAL, tuple(map(polynomial.constant, point)))


def _relative_values(f: Polynomial, points: np.ndarray) -> np.ndarray:
    """The values of f, each divided by the sum of the sizes of its terms."""
    values, sizes, unit = np.zeros(len(points)), np.full(len(points), 1e-300), unit_of(f)
    for monomial, coefficient in f.items():
        term = to_float(coefficient / unit) * math.prod(points[:, index] ** exponent for index, exponent in monomial)
        values, sizes = values + term, sizes + np.abs(term)
    return values / sizes
