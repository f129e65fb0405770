"""Under constraints too, summands are minimised one by one if no constraint links their variables."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, partial

from ...certificates.deductions import sum_of
from ...certificates.proof import Proof
from ...certificates.subproblem import Aim, DualBound, Subproblem
from ...core import polynomial
from ...core.constraints import Case
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO
from ...model.feasible import FeasibleSet
from ..search import Method, Search, Steps

# Each block carries the whole box along, and its point is repaired with the others.
_MOST_VARIABLES = 400


class IndependentBlocks(Method):
    """Each block keeps the numbering of the whole, with its own summand, constraints and disjunctions."""

    name = "independent summands"
    searches: Mapping[Search, set[int]] = {}  # with the variables of each

    def applies(self) -> bool:
        return not self.search.aim.is_decision and self._has_several_summands()

    def _has_several_summands(self) -> bool:
        if self.feasible.is_box or self.feasible.shape or self.feasible.dimension > _MOST_VARIABLES:
            return False
        return sum(not block.isdisjoint(self.problem.degrees) for block in self.blocks) > 1

    @cached_property
    def blocks(self) -> list[set[int]]:
        feasible = self.feasible
        linked = [list(polynomial.degrees(g)) for g, _ in feasible.constraints]
        linked += [_variables_of(feasible.disjunctions[position]) for position in feasible.open_disjunctions]
        links = {tuple((j, 1) for j in variables): ONE for variables in linked}
        return [
            set(polynomial.degrees(group)) for group in polynomial.independent_groups(self.problem.objective | links)
        ]

    def _block_problem(self, block: set[int]) -> Subproblem:
        feasible = self.feasible
        summand: Polynomial = {m: value for m, value in self.problem.objective.items() if m and m[0][0] in block}
        constraints = tuple(c for c in feasible.constraints if not block.isdisjoint(polynomial.degrees(c.polynomial)))
        foreign = {k for k in feasible.open_disjunctions if block.isdisjoint(_variables_of(feasible.disjunctions[k]))}
        return Subproblem(
            summand, FeasibleSet(feasible.box, constraints, feasible.disjunctions, feasible.decided | foreign)
        )

    def cost(self) -> float:
        return sum(inner.next_cost for inner in self.searches) or super().cost()

    def steps(self) -> Steps:
        search = self.search
        share = 1 / len(self.blocks)
        self.searches = {
            search.nested(self._block_problem(block), Aim(), (), share, False): block for block in self.blocks
        }
        offered: object = None
        try:
            moved = True
            while moved:
                moved = False
                for inner in self.searches:
                    inner.aim = Aim(search.slack() / len(self.searches))
                    moved |= inner.advance()
                if (latest := [inner.points.best for inner in self.searches]) != offered and all(latest):
                    offered = latest
                    moved = True
                    self._offer_point()
                yield self._bound()
        finally:
            for inner in self.searches:
                inner.close()

    def _offer_point(self) -> None:
        bests = [(best, block) for inner, block in self.searches.items() if (best := inner.points.best)]
        coordinates = {j: best.point[j] for best, block in bests for j in block}
        bits = max((best.bits() for best, _ in bests if not best.is_rational), default=None)
        self.search.points.offer(self.search.points.completed(coordinates), bits)

    def _bound(self) -> DualBound | None:
        bounds = {inner.problem: inner.dual for inner in self.searches if inner.dual}
        if empty := next((bound for bound in bounds.values() if bound.is_infeasible), None):
            return empty
        if len(bounds) < len(self.searches):
            return None
        total = sum((bound.value for bound in bounds.values()), self.problem.objective.get((), ZERO))
        return DualBound(total, partial(_proof, bounds), any(bound.strict for bound in bounds.values()))


class IndependentBlocksOfDecision(IndependentBlocks):
    """A decision may hang on minima that are irrational or not attained, so there this is only one way among others."""

    def applies(self) -> bool:
        return self.search.aim.is_decision and self._has_several_summands()


def _variables_of(cases: tuple[Case, ...]) -> list[int]:
    return sorted({j for g, _ in Case((), (cases,)).all_constraints() for j in polynomial.degrees(g)})


def _proof(bounds: Mapping[Subproblem, DualBound]) -> Proof:
    return sum_of([bound.fact(problem) for problem, bound in bounds.items()])
