"""Removing every equation, at the price of a higher degree, so that subdivision works in few variables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...certificates.subproblem import Subproblem
from ..reduction import Part, Reduction
from ..search import Method, Search
from ..structure import Trait

# Each root that is removed doubles the degree, which pays only if few variables are left.
_MOST_VARIABLES = 9


class WithoutEquations(Reduction):
    """Runs the subproblem again, with the schedule's equation removers among the presolvers."""

    name = "removing equations"
    removes_equations = True
    needs = Trait.DECISION
    excludes = Trait.DISJUNCTIVE
    share = 4.0

    def applies(self) -> bool:
        is_small = self.feasible.dimension <= _MOST_VARIABLES
        return is_small and bool(self.feasible.equations) and any(self._removers())

    def _removers(self) -> Iterator[Method]:
        removers = (kind(self.search) for kind in self.search.context.schedule.equation_removers)
        return (remover for remover in removers if remover.applies())

    def divide(self) -> Sequence[Part]:
        return [Part(self.problem)] if any(remover.prepare() for remover in self._removers()) else []

    def start(self, problem: Subproblem, count: int) -> Search:
        inner = super().start(problem, count)
        schedule = self.search.context.schedule
        presolvers = [*schedule.presolvers, *schedule.equation_removers]
        inner.context = replace(inner.context, schedule=schedule._replace(presolvers=presolvers, equation_removers=[]))
        return inner
