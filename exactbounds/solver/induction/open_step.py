"""What an induction has left unproved, for the user to read."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from ...core import polynomial
from ...core.constraints import Constraint
from ...core.polynomial import Polynomial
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

    def described(self, variables: Sequence[str], sequences: Sequence[str]) -> Explanation | None:
        """None for a case in which the claim is undefined, since nothing is to be shown there."""
        import sympy

        from ...certificates.explain.explanation import Explanation
        from ...certificates.explain.formulas import Formulas
        from ...certificates.explain.notation import EQUALS, Part, TextLine, listed, relation
        from ...certificates.explain.sides import comparison

        ladder = self.ladder
        calls: dict[int, tuple[str, Sequence[Polynomial]]] = {}

        def with_its_terms(f: Polynomial) -> Polynomial:
            """Taking a side to another index adds terms to the table."""
            calls.update((j, (function.name, own)) for j, function, own in ladder.table.definitions.values())
            return f

        with_its_terms(self.goal.polynomial)
        formulas = Formulas(calls, variables, sequences)
        formulas.symbols[ladder.m] = formulas.new_integer()
        k, m, start = (
            formulas.shown(formulas.of(f))
            for f in (polynomial.variable(ladder.k), polynomial.variable(ladder.m), ladder.start)
        )
        named = {*range(ladder.table.dimension), ladder.m, *ladder.table.bound}

        def is_readable(f: Polynomial) -> bool:
            return ladder.table.free_variables(f) <= named and not formulas.of(f).has(sympy.zoo, sympy.nan)

        parts: list[Part]
        if self.premises:
            readable = list(islice((each for each in self.premises if is_readable(each.polynomial)), _MOST_PREMISES))
            if not readable:
                return None
            premises = listed([comparison(formulas, *premise) for premise in readable])
            others = " with the other hypotheses" * (self.is_untried or len(self.premises) > len(readable))
            goal = comparison(formulas, *self.goal, lambda f: with_its_terms(ladder.moved(f, 1)))
            parts = ["from ", *premises, f"{others}, show ", *goal, ", for ", m, relation(True), start]
        elif not is_readable(with_its_terms(ladder.at(self.goal.polynomial, ladder.start))):
            return None
        else:
            goal = comparison(formulas, *self.goal, lambda f: with_its_terms(ladder.at(f, ladder.start)))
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
