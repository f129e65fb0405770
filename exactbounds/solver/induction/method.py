"""The prover of lemmas as a method of the search."""

from __future__ import annotations

from collections.abc import Sequence

from ...certificates.subproblem import DualBound
from ...core.constraints import Constraint, Universal
from ...model.definitions import Definition
from ..calculus.method import new_prover, scope_of
from ..search import Context, Method, Search, Steps
from ..structure import Trait
from .prover import LemmaProver

_FIRST_SECONDS = 6.0  # of the first round; an attempt gets a share of them
_GROWTH = 4
_USUAL_SECONDS = 0.1  # of one attempt in the first round


def lemma_provers(
    context: Context, universals: Sequence[Universal], hints: Sequence[Constraint] = ()
) -> list[LemmaProver]:
    """To the first, a whole power of a fixed base is a term that unfolds. The second knows it by exp and log."""
    table = context.terms

    def is_counted_power(definition: Definition) -> bool:
        if definition.function.name != "power":
            return False
        base, exponent = definition.arguments
        return table.is_whole(exponent) and not table.support(base) & table.integers

    views = [table.view(lambda definition: definition.function.is_discrete or is_counted_power(definition))]
    if any(map(is_counted_power, table.definitions.values())):
        views.append(table.view(lambda definition: definition.function.is_discrete))
    return [LemmaProver(new_prover(context, view), universals, hints) for view in views]


class Inductions(Method):
    name = "induction"
    needs = Trait.DECISION
    share = 4.0

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self.seconds = _FIRST_SECONDS

    def cost(self) -> float:
        return _USUAL_SECONDS * self.seconds / _FIRST_SECONDS

    def steps(self) -> Steps:
        context = self.search.context
        goal = Constraint(self.problem.objective, ">" if self.search.aim.strict else ">=")
        provers = lemma_provers(context, self.feasible.universals, context.hints)
        while True:
            scopes = [scope_of(own.prover, self.feasible) for own in provers]
            attempts = [
                (attempt, scope) for own, scope in zip(provers, scopes) for attempt in own.attempts(scope, goal)
            ]
            for own in provers:
                own.prover.was_cut_short = False
            for (_, share, tactic), scope in sorted(attempts, key=lambda pair: pair[0].rank):
                prover = next(own.prover for own in provers if own.prover is scope.prover)
                if known := prover.within(share * self.seconds, tactic):
                    proof = scope.proof_of(known)[0]
                    yield DualBound.of_sign(self.problem, lambda: proof, known.is_strict)  # noqa: B023, as the loop ends
                    return
                yield None
            if not any(own.prover.was_cut_short for own in provers):
                return
            self.seconds *= _GROWTH
