"""On a box, summands that share no variable are minimised one by one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial

from ...certificates.deductions import sum_of
from ...certificates.proof import Instance, Proof
from ...certificates.subproblem import Aim, DualBound, Square, Subproblem
from ...core import polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ZERO, Rational
from ...model.feasible import FeasibleSet
from ..lemmas import lemma_of
from ..search import Method, Search, Steps


class Summands:
    """One search for each summand of the objective, in its own variables. Equal summands share theirs."""

    def __init__(self, search: Search, summands: Sequence[Polynomial]) -> None:
        """The summands have no constant terms, and sum to the objective without its own."""
        problem = search.problem
        self.constant = problem.objective.get((), ZERO)
        self.variables = [list(polynomial.degrees(summand)) for summand in summands]
        self.searches: list[Search] = []
        known: dict[object, Search] = {}
        for summand, variables, squares in zip(summands, self.variables, self._share_out(problem.written_squares)):
            local = {index: place for place, index in enumerate(variables)}
            objective = polynomial.rename(summand, local)
            box = tuple(problem.feasible.box[i] for i in variables)
            key = frozenset(objective.items()), box, len(squares)
            if key not in known:
                search.context.deadline.check()
                renamed = tuple(Square(*(polynomial.rename(part, local) for part in square)) for square in squares)
                own = Subproblem(objective, FeasibleSet(box), renamed)
                known[key] = search.nested(own, Aim(), memory_share=1 / len(summands))
            self.searches.append(known[key])
        self.distinct = list(known.values())

    def _share_out(self, squares: Sequence[Square]) -> list[list[Square]]:
        owners = {index: number for number, variables in enumerate(self.variables) for index in variables}
        shares: list[list[Square]] = [[] for _ in self.variables]
        for square in squares:
            numbers = {owners.get(index) for part in square for index in polynomial.degrees(part)}
            if len(numbers) == 1 and (number := numbers.pop()) is not None:
                shares[number].append(square)
        return shares

    def advance(self, gap: Rational) -> bool:
        """One step of each search, towards a total gap. False if none has anything left to do."""
        aim = Aim(gap / max(len(self.searches), 1))
        moved = False
        for search in self.distinct:
            search.aim = aim
            moved |= search.advance()
        return moved

    def cost(self) -> float:
        return sum(search.next_cost for search in self.distinct)

    def primal(self) -> Rational:
        """The sum of the primal bounds of the summands."""
        return sum((search.primal or ZERO for search in self.searches), self.constant)

    def bound(self) -> DualBound | None:
        bounds = {search: search.dual for search in self.distinct if search.dual}
        if len(bounds) < len(self.distinct):
            return None
        total = sum((bounds[search].value for search in self.searches), self.constant)
        return DualBound(total, partial(self._proof, bounds))

    def _proof(self, bounds: dict[Search, DualBound]) -> Proof:
        lemmas = {search: lemma_of(search.problem, bound) for search, bound in bounds.items()}
        instances = [
            Instance(lemmas[search], [None] * len(lemmas[search].hypotheses), list(map(polynomial.variable, variables)))
            for search, variables in zip(self.searches, self.variables)
        ]
        return sum_of(instances)

    def close(self) -> None:
        for search in self.distinct:
            search.close()


class IndependentSummands(Method):
    name = "independent summands"
    summands: Summands | None = None

    @cached_property
    def groups(self) -> list[Polynomial]:
        return polynomial.independent_groups(self.problem.objective)

    def applies(self) -> bool:
        has_unused_variable = len(self.problem.degrees) < self.feasible.dimension
        return self.feasible.is_box and (
            len(self.groups) > 1 or (has_unused_variable and not self.search.aim.is_decision)
        )

    def cost(self) -> float:
        return self.summands.cost() if self.summands else super().cost()

    def steps(self) -> Steps:
        self.summands = summands = Summands(self.search, self.groups)
        try:
            moved = True
            while moved:
                try:
                    moved = summands.advance(self.search.slack())
                finally:  # the deadline must not lose the points of this round
                    moved |= self._offer_point(summands)
                yield summands.bound()
        finally:
            summands.close()

    def _offer_point(self, summands: Summands) -> bool:
        """Put the best rational points of the summands together. True if that is a better point."""
        before = self.search.points.rational
        bests = [search.points.rational for search in summands.searches]
        if not all(bests) or (before and sum((b.value for b in bests if b), summands.constant) >= before.value):
            return False
        point = list(before.point) if before else self.search.points.completed({})
        for best, variables in zip(bests, summands.variables):
            for index, value in zip(variables, best.point if best else ()):
                point[index] = value
        self.search.points.offer(point)
        return True
