"""What an induction has left unproved, for the user to read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ...core import polynomial
from ...core.constraints import Constraint
from ..calculus.identities import equal_to
from .steps import Ladder, may_hold

if TYPE_CHECKING:
    from ...certificates.explain.explanation import Explanation

_MOST_PREMISES = 6  # that are shown
_ADVICE = (
    ". At sample values this step fails, so if the claim is true, it needs a stronger invariant. "
    "You can suggest one with invariants=, or with the flag --invariant"
)


class OpenStep(NamedTuple):
    ladder: Ladder
    goal: Constraint  # the claim at m
    premises: Sequence[Constraint] = ()  # none in a first case
    is_false: bool = False  # by the samples
    is_untried: bool = False  # then the claim is the only premise that is listed

    def described(self, variables: Sequence[str], sequences: Sequence[str]) -> Explanation:
        from ...certificates.explain.explanation import Explanation
        from ...certificates.explain.formulas import Formulas  # it needs SymPy
        from ...certificates.explain.notation import EQUALS, Part, TextLine, listed, relation
        from ...certificates.explain.sides import comparison

        ladder = self.ladder
        calls = {j: (function.name, arguments) for j, function, arguments in ladder.table.definitions.values()}
        formulas = Formulas(calls, variables, sequences)
        formulas.symbols[ladder.m] = formulas.new_integer()
        k, m, start = (
            formulas.shown(formulas.of(f))
            for f in (polynomial.variable(ladder.k), polynomial.variable(ladder.m), ladder.start)
        )
        parts: list[Part]
        if self.premises:
            premises = listed([comparison(formulas, *premise) for premise in self.premises[:_MOST_PREMISES]])
            others = " with the other hypotheses" * (self.is_untried or len(self.premises) > _MOST_PREMISES)
            goal = comparison(formulas, *self.goal, lambda f: ladder.moved(f, 1))
            parts = ["from ", *premises, f"{others}, show ", *goal, ", for ", m, relation(True), start]
        else:
            goal = comparison(formulas, *self.goal, lambda f: ladder.at(f, ladder.start))
            parts = ["show ", *goal, ", which is the case ", k, EQUALS, start]
        return Explanation([TextLine([*parts, _ADVICE * self.is_false])])


def step_of(ladder: Ladder, claim: Constraint) -> OpenStep:
    """From the claim at m, with the instances and the unfoldings that speak of m."""
    table = ladder.table
    situation, (goal,) = ladder.step_situation([claim])
    solved = situation.scope.solved
    unfolded = [equal_to(j, solved[j]) for j in situation.in_play if j in solved and table.name_of(j) != "sequence"]
    facts = [*(known.constraint for known in situation.facts), *unfolded]
    premises = [fact for fact in facts if ladder.m in table.support(fact.polynomial)]
    return OpenStep(ladder, claim, [claim, *premises], is_false=not may_hold(situation, goal))
