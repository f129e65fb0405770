"""Point finders for problems with exp, log and the like. The numerical work is in the package ``points``."""

from __future__ import annotations

from ..points.with_functions import FunctionIncumbent
from .search import Method, Search, Steps
from .structure import Trait

_SHARE = 1.0
_LATE_SECONDS = 0.1  # most algebraic problems are settled sooner
_SPARE_BITS = 16  # so that a point is not rounded out of the set again
_GROWTH = 2  # of the effort from round to round, after a cheap first one
_SECOND_EFFORT = 4
_MOST_EFFORT = 512
_FRUITLESS_ROUNDS = 24  # in a row with no better point, after which the search for one ends
_FRUITLESS_ALTERNATIVE_ROUNDS = 3  # within one of several ways to the answer, where points only guide other methods


class AllScales(Method):
    """Trial points at all scales, and descent from the best of them, in rounds that grow."""

    name = "descent at all scales"
    share = _SHARE

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self.effort = 1

    def explorer(self) -> FunctionIncumbent:
        assert isinstance(self.search.points, FunctionIncumbent)
        return self.search.points

    def hand_over(self, points: FunctionIncumbent) -> None:
        """Give the search what a round has found, if it does not have that yet."""

    def cost(self) -> float:
        return self.search.points.cost(self.effort)

    def steps(self) -> Steps:
        search = self.search
        points = self.explorer()
        points.wants_sign = search.aim.is_decision
        fruitless = 0
        rounds = _FRUITLESS_ALTERNATIVE_ROUNDS if search.context.is_alternative else _FRUITLESS_ROUNDS
        while fruitless < rounds:
            before = search.primal
            points.aim_at(search.slack(), search.precision())
            points.explore(self.effort)
            self.hand_over(points)
            is_fruitless = search.primal == before or (points.wants_sign and before is not None)
            fruitless = fruitless + 1 if is_fruitless else 0
            self.effort = min(max(_GROWTH * self.effort, _SECOND_EFFORT), _MOST_EFFORT)
            yield None


class ComputedTerms(AllScales):
    """The same for quotients and roots. As free variables with equations, they often lead a descent astray."""

    name = "descent with computed terms"
    excludes = Trait.CONSTANT
    share = _SHARE / 4
    handed_over: object = None

    def applies(self) -> bool:
        terms = self.search.context.terms
        definitions = self.feasible.definitions
        is_as_asked = all(terms.definitions.get(definition.variable) == definition for definition in definitions)
        is_as_asked &= terms.dimension == self.feasible.dimension
        return bool(definitions) and is_as_asked

    def cost(self) -> float:
        return super().cost() + (_LATE_SECONDS * self.share if self.effort == 1 else 0.0)

    def explorer(self) -> FunctionIncumbent:
        return FunctionIncumbent(self.problem.objective, self.feasible, self.deadline, self.search.context.terms)

    def hand_over(self, points: FunctionIncumbent) -> None:
        """A proof by the equations needs no rule of format 3, so the evaluation is kept only if that fails."""
        best = points.best
        primal = self.search.primal
        if best and best is not self.handed_over and (primal is None or best.value < primal):
            self.handed_over = best
            self.search.points.offer(best.point, points.bits + _SPARE_BITS)
            primal = self.search.primal
            if self.search.aim.is_decision:
                is_needed = best.value < 0 and not self.search.is_refuted()
            else:
                is_needed = primal is None or best.value < primal - self.search.tolerance()
            if is_needed:
                self.search.points.keep(best)
