"""Turning the bound of one subproblem into a fact of another that has other variables or other constraints."""

from __future__ import annotations

from ..certificates.proof import Hypothesis, Lemma
from ..certificates.subproblem import DualBound, Subproblem
from ..core import polynomial
from ..core.constraints import Constraint
from ..core.rationals import ONE
from ..model.feasible import FeasibleSet


def hypotheses_of(constraint: Constraint) -> list[Hypothesis]:
    """A constraint as the checker knows it."""
    g, relation = constraint
    if relation == "=":
        return [Hypothesis(g), Hypothesis(polynomial.negate(g))]
    return [Hypothesis(polynomial.power(g, 2), True) if relation == "!=" else Hypothesis(g, relation == ">")]


def all_hypotheses(feasible: FeasibleSet) -> list[Hypothesis]:
    """The sides of the box, and then the constraints. The set must have no open disjunction."""
    sides = map(Hypothesis, feasible.side_polynomials())
    return [*sides, *(hypothesis for constraint in feasible.constraints for hypothesis in hypotheses_of(constraint))]


def lemma_of(problem: Subproblem, bound: DualBound) -> Lemma:
    """That the objective minus the bound is nonnegative on the feasible set; or -1 is, if the set is empty."""
    goal = polynomial.constant(-ONE) if bound.is_infeasible else problem.above(bound.value)
    return Lemma(all_hypotheses(problem.feasible), goal, bound.proof())
