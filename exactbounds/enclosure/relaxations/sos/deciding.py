"""Deciding the sign of the objective: attempts at rising degrees, the smallest programs first."""

from __future__ import annotations

import heapq
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from gmpy2 import mpq

from ....certificates.proof import Proved
from ....core.errors import TooLargeError
from ....core.polynomial import Polynomial
from ....core.rationals import ZERO, Rational, bit_size
from ....domains.feasible import Constraint
from ....points.witness import Witness
from ...search import Search
from ...subproblem import Aim, DualBound, Subproblem
from .attempt import Attempt, Work
from .blocks import Ansatz, Structure
from .certificate import ExactIdentity
from .cone import Cone, cones_of
from .program import unit_of
from .shortening import is_worth_shortening, shortened

_SIMPLE_BITS = 24
_BARELY_POSITIVE = 2**20  # a least value this many times smaller than the coefficients is tried as a level of its own


def decide(search: Search) -> Generator[float | DualBound, None, None]:
    problem = search.problem
    goal = problem.objective if problem.degree else {}  # a false claim on a constant holds just if there is no point
    provers = [_Prover(search, cone, ZERO) for cone in cones_of(goal, problem.feasible)]
    waiting: list[tuple[int, int, _Prover, Ansatz]] = []
    levels = {ZERO}

    def push(prover: _Prover) -> None:
        if prover.is_hopeful() and (ansatz := next(prover.ladder, None)):
            heapq.heappush(waiting, (ansatz.entries, provers.index(prover), prover, ansatz))

    for prover in provers:
        push(prover)
    while waiting:
        *_, prover, ansatz = heapq.heappop(waiting)
        with suppress(TooLargeError):
            if bound := (yield from prover.bound(ansatz)):
                yield bound
        push(prover)
        best = _simple_best_point(search)
        if best and best.value not in levels and 0 < best.value * _BARELY_POSITIVE < unit_of(problem.objective):
            levels.add(best.value)
            provers.append(_Prover(search, cones_of(problem.above(best.value), problem.feasible)[0], best.value))
            push(provers[-1])


def _simple_best_point(search: Search) -> Witness | None:
    """A point with long coordinates only approximates something else."""
    best = search.points.best
    return best if best and best.is_rational and max(map(bit_size, best.point)) <= _SIMPLE_BITS else None


class _Prover:
    """Looks for an identity that shows objective >= level on one cone."""

    def __init__(self, search: Search, cone: Cone, level: Rational) -> None:
        context, self.search, self.level = search.context, search, level
        strict = not cone.goal or (search.aim.strict and not level)
        self.structure = Structure(cone, context.settings, context.deadline, strict)
        self.ladder: Iterator[Ansatz] = self.structure.ladder()
        self.attempt = Attempt(search, self.structure)
        self.zeros = self.attempt.zeros
        self.zeros.try_simple_points()

    def is_hopeful(self) -> bool:
        """Not if the goal is negative somewhere on the cone. That point may then refute the claim."""
        point, cone = self.zeros.negative_point, self.structure.cone
        if point is not None:
            self.search.points.descend_from(self.search.points.completed(cone.point_of([*map(mpq, point.tolist())])))
        return point is None

    def bound(self, ansatz: Ansatz) -> Work[DualBound | None]:
        search, cone = self.search, self.structure.cone
        if best := _simple_best_point(search):
            self.zeros.offer(cone.coordinates_of(best.point))
        found = yield from self.attempt.identity(ansatz)
        if found is None:
            return None
        equations = found.program.equations
        short = shortened(found) if is_worth_shortening(found.program) else None
        bounds = (self._bound_from(ExactIdentity(equations, cone, own)) for own in (short, found.summands) if own)
        return next(filter(None, bounds), None)

    def _bound_from(self, identity: ExactIdentity) -> DualBound | None:
        if identity.multiples is None or not self.structure.is_enough([s.block for s in identity.summands]):
            return None
        if not identity.cone.goal:
            return DualBound.infeasible(identity.contradiction())
        if not identity.has_multiplier:
            return DualBound(self.level, identity.plain_proof(), self.structure.strict)
        proof = identity.proof(partial(_side_proof, self.search))
        problem = Subproblem(self.search.problem.above(self.level), self.search.problem.feasible)
        return proof and replace(DualBound.of_sign(problem, lambda: proof, self.structure.strict), value=self.level)


def _side_proof(search: Search, f: Polynomial, constraints: Sequence[Constraint], strict: bool) -> Proved | None:
    feasible = search.problem.feasible.with_constraints(*constraints).with_bounds_absorbed()
    side = search.nested(Subproblem(f, feasible), Aim.decision(strict))
    side.run(search.context.settings.subproblem_seconds)
    return Proved(f, side.dual.proof()) if side.dual and side.is_proved() else None
