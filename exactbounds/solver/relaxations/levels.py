"""Bounding a minimum by deciding whether the objective stays above a level.

A decision allows more than a bound does: denominators can be cleared, and a level that is attained can be met exactly.
"""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace

from gmpy2 import mpq

from ...certificates.subproblem import Aim, Subproblem
from ...core import polynomial
from ...core.printing import decimal_exponent
from ...core.rationals import ONE, Rational, simplest_between
from ..reduction import Reduction
from ..search import WAITING, Method, Search, Steps
from .quadratic.program import concave_variables, is_left_to_semidefinite

_PRESOLVE_PASSES = 20  # over the terms, before a decision gets to work
_LOADING_SECONDS = 0.02  # easy problems end before this, and never load what a decision needs


class AtLevel(Method):
    """Holds one decision at a time. A refutation gives a better point, and with it a new level."""

    name = "deciding a level"
    decision: Search | None = None
    tried: tuple[Rational | None, Rational | None] | None = None  # the primal and dual bound at the last attempt

    @abstractmethod
    def level(self, primal: Rational) -> Rational | None:
        """The level to decide next, if any."""

    def applies(self) -> bool:
        aim = self.search.aim
        problem = self.problem
        if is_left_to_semidefinite(problem, self.settings) and (
            aim.gap or aim.relative_gap or len(concave_variables(problem)) == self.feasible.dimension
        ):  # a level would help only to meet a minimum off the corners exactly
            return False
        return not self.search.aim.is_decision and self.problem.degree > 0 and not self.feasible.open_disjunctions

    def _bounds(self) -> tuple[Rational | None, Rational | None]:
        return self.search.primal, self.search.dual.value if self.search.dual else None

    def cost(self) -> float:
        if self.decision:
            return self.decision.next_cost
        is_waiting = self.search.primal is None or self._bounds() == self.tried
        return WAITING if is_waiting else _LOADING_SECONDS + _PRESOLVE_PASSES * super().cost()

    def steps(self) -> Steps:
        given_up = set()
        while True:
            self.tried = self._bounds()
            level = None if self.search.primal is None else self.level(self.search.primal)
            if level is not None and level not in given_up:
                given_up.add(level)
                yield from self._decide(level)
            yield None

    def _is_useful(self, level: Rational) -> bool:
        primal, dual = self._bounds()
        return (dual is None or dual < level) and (primal is None or level <= primal)

    def _decide(self, level: Rational) -> Steps:
        search = self.search
        problem = Subproblem(self.problem.above(level), self.feasible)
        relaxations = {method for method in search.running_methods() if not issubclass(method, Reduction)}
        self.decision = decision = search.nested(problem, Aim.decision(), skip=relaxations)
        try:
            while self._is_useful(level) and decision.advance():
                yield None
            if decision.is_refuted() and decision.points.best:
                search.points.adopt(decision.points.best)
                search.points.descend_from(decision.points.best.point)
            elif decision.dual and decision.is_proved():
                yield replace(decision.dual, value=level + decision.dual.value)
        finally:
            decision.close()
            self.decision = None


class AtSimpleLevel(AtLevel):
    """A minimum that is hard to approach is often a simple fraction, attained where a square vanishes."""

    share = 2.0

    def level(self, primal: Rational) -> Rational | None:
        width = max(abs(primal), ONE) / 2**self.settings.simple_level_bits
        level = simplest_between(primal - min(self.search.slack() or width, width), primal)
        if 3 * level.denominator.bit_length() <= self.settings.simple_level_bits:
            return level
        return None if self.search.slack() else primal


class AtTarget(AtLevel):
    """The level that would end the search."""

    def applies(self) -> bool:
        return super().applies() and self.feasible.shape is None

    def level(self, primal: Rational) -> Rational | None:
        slack = self.search.slack()
        return _decimal_below(primal - slack / 2, slack / 2) if slack else None


class AtCoarseLevel(AtTarget):
    """Easier levels, so that a search that runs out of time still has a dual bound."""

    share = 0.3

    def level(self, primal: Rational) -> Rational | None:
        dual = self.search.dual
        distance = (primal - dual.value) * self.settings.coarse_level_part if dual else max(abs(primal), ONE)
        return _decimal_below(primal - distance, distance) if distance > self.search.slack() else None


def _decimal_below(value: Rational, distance: Rational) -> Rational:
    """A level becomes an end of the enclosure, and a decimal does not pass for an exact value as a fraction would."""
    step = mpq(10) ** decimal_exponent(distance)
    return value // step * step


def emptiness_of(problem: Subproblem) -> Subproblem:
    """-1 >= 0 holds on a set just if the set is empty."""
    return Subproblem(polynomial.constant(-ONE), problem.feasible)


class Emptiness(Method):
    """While no point is known, decide whether there is one."""

    name = "deciding emptiness"
    decision: Search | None = None

    def applies(self) -> bool:
        is_asked_already = self.search.aim.is_decision and not self.problem.degree
        return self.search.primal is None and bool(self.feasible.closed_constraints) and not is_asked_already

    def cost(self) -> float:
        if self.search.primal is not None:
            return WAITING
        return self.decision.next_cost if self.decision else _LOADING_SECONDS

    def steps(self) -> Steps:
        self.decision = decision = self.search.nested(emptiness_of(self.problem), Aim.decision())
        try:
            while decision.advance():
                yield None
            if decision.points.best:
                self.search.points.adopt(decision.points.best)
            yield decision.dual if decision.is_infeasible() else None
        finally:
            decision.close()
