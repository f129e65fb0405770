"""Repeated factors and multiples of a constraint, which make the objective vanish on whole hypersurfaces."""

from __future__ import annotations

from ...certificates.proof import Identity, Multiple, Proved, Squares, Term
from ...core import algebra, polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO
from ..search import Method, Steps
from ..settings import Settings
from ..subproblem import DualBound

_LOADING_SECONDS = 0.02  # for FLINT, so that problems that need no more than this never load it


def can_factor(f: Polynomial, settings: Settings) -> bool:
    return (
        len(f) <= settings.most_factoring_terms
        and polynomial.degree(f) <= settings.most_factoring_degree
        and len(polynomial.degrees(f)) <= settings.most_factoring_variables
    )


class RepeatedFactors(Method):
    """objective = root^2 * cofactor, with the cofactor nonnegative."""

    name = "repeated factors"

    def applies(self) -> bool:
        return (
            self.search.aim.is_decision
            and self.problem.degree > 1
            and can_factor(self.problem.objective, self.settings)
        )

    def cost(self) -> float:
        return _LOADING_SECONDS + super().cost()

    def steps(self) -> Steps:
        constant, factors = algebra.factor(self.problem.objective, square_free=True)
        root, cofactor = polynomial.constant(ONE), polynomial.constant(constant)
        for part, times in factors:
            root = polynomial.multiply(root, polynomial.power(part, times // 2))
            cofactor = polynomial.multiply(cofactor, polynomial.power(part, times % 2))
        if polynomial.degree(root) and (fact := self.search.show_nonnegative(cofactor)):
            yield DualBound(ZERO, Identity([fact], [Term(facts=[0], squares=Squares.of(root))]))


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
