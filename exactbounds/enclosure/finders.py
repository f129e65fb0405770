"""Point finders: the methods that lower the primal bound. The numerical work is in the package ``points``."""

from __future__ import annotations

from .search import Method, Steps

_FIRST_EFFORTS = (1, 4)
_ROUND_SECONDS = 2e-3  # of the least effort on a small problem


class Multistart(Method):
    """Descent from ever more starting points, for as long as that still finds better ones."""

    name = "descent"
    share = 0.5
    effort = _FIRST_EFFORTS[0]

    def applies(self) -> bool:
        return self.feasible.dimension > 0

    def cost(self) -> float:
        is_left_to_subdivision = self.feasible.is_box and self.feasible.dimension <= self.settings.few_variables
        return self.search.points.cost(self.effort) + (_ROUND_SECONDS if is_left_to_subdivision else 0.0)

    def steps(self) -> Steps:
        search, fruitless = self.search, 0
        rounds = (
            self.settings.fruitless_side_rounds if search.context.is_alternative else self.settings.fruitless_rounds
        )
        while fruitless < rounds:
            before = search.primal
            search.points.aim_at(search.slack(), search.precision())
            search.points.explore(self.effort)
            fruitless = fruitless + 1 if search.primal == before else 0
            self.effort = min(max(2 * self.effort, _FIRST_EFFORTS[1]), max(self.feasible.dimension, 8))
            yield None
