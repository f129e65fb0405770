"""Point finders for problems with exp, log and the like. The numerical work is in the package ``points``."""

from __future__ import annotations

from ..points.with_functions import FunctionIncumbent
from .search import Method, Search, Steps

_SHARE = 1.0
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

    def cost(self) -> float:
        return self.search.points.cost(self.effort)

    def steps(self) -> Steps:
        search = self.search
        points = search.points
        assert isinstance(points, FunctionIncumbent)
        points.wants_sign = search.aim.is_decision
        fruitless = 0
        rounds = _FRUITLESS_ALTERNATIVE_ROUNDS if search.context.is_alternative else _FRUITLESS_ROUNDS
        while fruitless < rounds:
            before = search.primal
            points.aim_at(search.slack(), search.precision())
            points.explore(self.effort)
            is_fruitless = search.primal == before or (points.wants_sign and before is not None)
            fruitless = fruitless + 1 if is_fruitless else 0
            self.effort = min(max(_GROWTH * self.effort, _SECOND_EFFORT), _MOST_EFFORT)
            yield None
