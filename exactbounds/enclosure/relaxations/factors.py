"""A multiple of a constraint, which vanishes on all of its boundary."""

from __future__ import annotations

from ...certificates.proof import Identity, Multiple, Proved, Term
from ...core import algebra, polynomial
from ...core.rationals import ZERO
from ..search import Method, Steps
from ..signs import can_factor
from ..subproblem import DualBound

_LOADING_SECONDS = 0.02  # for FLINT, so that problems that need no more than this never load it


class ConstraintMultiple(Method):
    """objective = a constant + quotient * constraint, which may attain that constant on all of the boundary."""

    name = "multiple of a constraint"

    def applies(self) -> bool:
        has_all_variables = len(self.problem.degrees) == self.feasible.dimension
        is_small = can_factor(self.problem.objective, self.settings)
        return len(self.feasible.closed_constraints) == 1 and has_all_variables and is_small

    def cost(self) -> float:
        return _LOADING_SECONDS + super().cost()

    def steps(self) -> Steps:
        constraint, relation = self.feasible.closed_constraints[0]
        quotient, rest = algebra.divide(self.problem.objective, constraint)
        if polynomial.degree(rest) or not polynomial.degree(constraint):
            return
        if relation == "=":
            yield DualBound(rest.get((), ZERO), Identity([], [], [Multiple(quotient, constraint)]))
        elif fact := self.search.show_nonnegative(quotient):
            yield DualBound(rest.get((), ZERO), Identity([fact, Proved(constraint)], [Term(facts=[0, 1])]))
