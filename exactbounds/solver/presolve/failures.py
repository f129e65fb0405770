"""A claim that is a formula holds if no point meets its negation. Each case of that is an inequality to prove."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...certificates.deductions import sum_of
from ...certificates.proof import Proved
from ...certificates.subproblem import Aim, DualBound, Subproblem
from ...core import polynomial
from ...core.constraints import Constraint
from ...core.rationals import ZERO
from ..search import Method, Search, Steps


class FailureAsGoal(Method):
    """No point has g > 0 just if -g >= 0 follows from the other constraints. The methods are best at that form."""

    name = "parts of the claim"
    decision: Search | None = None

    def _failures(self) -> list[Constraint]:
        failures = self.search.context.failures
        return [c for c in self.feasible.constraints if c.relation in (">=", ">") and c in failures]

    def applies(self) -> bool:
        return bool(self.search.context.failures and not self.problem.degree and self._failures())

    def cost(self) -> float:
        return self.decision.next_cost if self.decision else super().cost()

    def steps(self) -> Steps:
        failure = max(self._failures(), key=lambda c: (len(c.polynomial), polynomial.degree(c.polynomial)))
        others = replace(self.feasible, constraints=tuple(c for c in self.feasible.constraints if c is not failure))
        goal = polynomial.negate(failure.polynomial)
        aim = Aim.decision(strict=failure.relation == ">=")
        decision = self.search.nested(Subproblem(goal, others), aim, is_alternative=False)
        decision.context = replace(decision.context, depth=0, failures=())  # it is a question in its own right
        self.decision = decision
        try:
            while decision.advance():
                yield None
        finally:
            decision.close()
        if decision.is_refuted():
            for witness in filter(None, (decision.points.rational, decision.points.irrational)):
                if witness.value < 0 or (aim.strict and witness.value == 0):
                    self.search.points.adopt(witness)
            yield None
        elif (bound := decision.dual) and decision.is_proved():
            yield DualBound.infeasible(partial(_absurdity, decision.problem, bound, failure))


def _absurdity(problem: Subproblem, bound: DualBound, failure: Constraint) -> Proved:
    """The goal and the failure add up to zero, although one of them is positive."""
    needed = DualBound(ZERO, strict=failure.relation == ">=")
    goal = Proved(problem.objective, bound.proof_of(needed, problem))
    return Proved({}, sum_of([goal, Proved(failure.polynomial)]))
