"""Removing every equation, at the price of a higher degree, so that subdivision works in few variables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...certificates.subproblem import Subproblem
from ..reduction import Part, Reduction
from ..search import Search

# Each root that is removed doubles the degree, which pays only if few variables are left.
_MOST_VARIABLES = 9


class WithoutEquations(Reduction):
    """Runs the subproblem again, with the schedule's equation removers among the presolvers."""

    name = "removing equations"
    removes_equations = True
    share = 4.0

    def applies(self) -> bool:
        feasible = self.feasible
        schedule = self.search.context.schedule
        has_equation = any(relation == "=" for _, relation in feasible.constraints)
        if not (self.search.aim.is_decision and has_equation and schedule.equation_removers):
            return False
        is_small = feasible.dimension <= _MOST_VARIABLES
        return is_small and any(remover(self.search).applies() for remover in schedule.equation_removers)

    def divide(self) -> Sequence[Part]:
        return [Part(self.problem)]

    def start(self, problem: Subproblem, count: int) -> Search:
        inner = super().start(problem, count)
        schedule = self.search.context.schedule
        presolvers = [*schedule.presolvers, *schedule.equation_removers]
        inner.context = replace(inner.context, schedule=schedule._replace(presolvers=presolvers, equation_removers=[]))
        return inner
