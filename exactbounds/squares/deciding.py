"""Deciding the sign of the objective: attempts at rising degrees, the smallest programs first."""

from __future__ import annotations

import heapq
from collections.abc import Generator, Iterator
from contextlib import suppress
from itertools import count

from gmpy2 import mpq

from ..certificates.proof import Identity, Proved, Term
from ..certificates.subproblem import DualBound
from ..core import polynomial
from ..core.intervals import interval_bound
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, Rational, bit_size, simplest_near
from ..points.witness import Witness
from .attempt import FacialReduction, Work
from .blocks import Ansatz, ReducedCone
from .certificate import ExactIdentity
from .cone import Cone, cones_of
from .program import unit_of
from .request import FAILURES, SquaresRequest
from .shortening import shortened

_SIMPLE_BITS = 24  # a longer number is taken for an approximation of something else
_BARELY_POSITIVE = 2**20  # a least value this many times smaller than the coefficients is tried as a level of its own
_NEGLIGIBLE = 2**64  # floats see nothing of a part of a coefficient that is this many times smaller than the largest
_HEAD_START = 8  # a goal without such a part goes on to programs this much larger before the objective itself does


def decide(request: SquaresRequest) -> Generator[float | DualBound, None, None]:
    """Yields bounds, and before each piece of work its estimated seconds."""
    problem = request.problem
    waiting: list[tuple[float, int, _ConeProver, Ansatz]] = []
    goals: list[Polynomial] = []
    numbers = count()

    def push(prover: _ConeProver) -> None:
        if ansatz := prover.next_ansatz():
            size = ansatz.entries / (1 if prover.is_whole else _HEAD_START)
            heapq.heappush(waiting, (size, next(numbers), prover, ansatz))

    while True:
        for goal, level in _goals(request):
            if goal not in goals:
                goals.append(goal)
                for cone in cones_of(goal, problem.feasible):
                    push(_ConeProver(request, goal, level, cone))
        if not waiting:
            return
        *_, prover, ansatz = heapq.heappop(waiting)
        with suppress(*FAILURES):
            if bound := (yield from prover.bound(ansatz)):
                yield bound
        push(prover)


def _goals(request: SquaresRequest) -> Iterator[tuple[Polynomial, Rational]]:
    """Polynomials, each with a level by which the objective evidently exceeds it.

    A margin that is too small for floats is better taken off, since exact zeros can be dealt with.
    """
    problem = request.problem
    f = problem.objective
    if not problem.degree:  # a false claim on a constant holds just if there is no point
        yield {}, ZERO
        return
    yield f, ZERO
    unit = unit_of(f)
    if max(map(bit_size, f.values())) > _SIMPLE_BITS:
        scale = max(map(abs, f.values()))
        for own in (ONE, scale):  # the claim may have been multiplied through
            simple = {m: own * near for m, c in f.items() if (near := simplest_near(c / own, unit / own / _NEGLIGIBLE))}
            if polynomial.degree(simple) and all(bit_size(c / own) <= _SIMPLE_BITS for c in simple.values()):
                level = interval_bound(polynomial.add(f, simple, -ONE), problem.feasible.box)
                if level is not None and level >= 0:
                    yield simple, level
    if (best := _simple_best_point(request)) and 0 < best.value * _BARELY_POSITIVE < unit:
        yield problem.above(best.value), best.value


def _simple_best_point(request: SquaresRequest) -> Witness | None:
    """A point with long coordinates only approximates something else."""
    best = request.points.best
    return best if best and best.is_rational and max(map(bit_size, best.point)) <= _SIMPLE_BITS else None


class _ConeProver:
    """Looks for an identity on one cone that shows goal >= 0, and so objective >= level."""

    def __init__(self, request: SquaresRequest, goal: Polynomial, level: Rational, cone: Cone) -> None:
        self.request = request
        self.goal = goal
        self.level = level
        self.is_whole = goal == request.problem.objective
        strict = not goal or (request.aim.strict and not level)
        self.structure = ReducedCone(cone, request.deadline, strict)
        self.ladder: Iterator[Ansatz] = self.structure.ladder()
        self.attempt = FacialReduction(request, self.structure)
        self.zeros = self.attempt.zeros
        self.zeros.try_simple_points()

    def next_ansatz(self) -> Ansatz | None:
        """None also if the goal is negative somewhere on the cone. Descent from there may refute the claim."""
        if self.zeros.negative_point is None:
            return next(self.ladder, None)
        points = self.request.points
        coordinates = [mpq(x) for x in self.zeros.negative_point.tolist()]
        points.descend_from(points.completed(self.structure.cone.point_of(coordinates)))
        return None

    def bound(self, ansatz: Ansatz) -> Work[DualBound | None]:
        request = self.request
        cone = self.structure.cone
        if best := _simple_best_point(request):
            self.zeros.offer(cone.coordinates_of(best.point))
        found = yield from self.attempt.identity(ansatz)
        if found is None:
            return None
        equations = found.program.equations
        short = shortened(found)
        bounds = (self._bound_from(ExactIdentity(equations, cone, own)) for own in (short, found.summands) if own)
        return next(filter(None, bounds), None)

    def _bound_from(self, identity: ExactIdentity) -> DualBound | None:
        if identity.multiples is None or not self.structure.is_enough([s.block for s in identity.summands]):
            return None
        if not identity.cone.goal:
            return DualBound.infeasible(identity.contradiction())
        proof = identity.proof(self.request.side_prover) if identity.has_multiplier else identity.plain_proof()
        if proof is None:
            return None
        if identity.has_multiplier or not self.is_whole:  # that proof serves for no other goal
            proof = Identity([Proved(self.goal, proof)], [Term(facts=[0])])
        return DualBound(self.level, proof, self.structure.strict)
