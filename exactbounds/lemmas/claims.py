"""Reading a user's lemma, and posing the questions that prove it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ..core.errors import InputError, quoted
from ..core.names import spelling_key
from ..core.rationals import ONE
from ..expressions.expression import Expression
from ..expressions.formula import Comparison, Formula, parts_that_all_hold, sides_of
from ..expressions.formula_readers import WrittenFormula, read_formula
from ..expressions.powers import constant_value
from ..expressions.printing import formula_text
from ..expressions.tree import NOUGHT, Name, Number, Tree, names_of
from ..expressions.variables import Written, resolve_names
from ..model.box import Reals
from ..model.question import Question, pose

FALSE = Comparison(NOUGHT, ">", NOUGHT)  # it is refuted by any point that meets the hypotheses


class Integers(NamedTuple):
    """The values of an index from ``first`` to ``last``, or without end."""

    name: str  # of the index
    first: int
    last: int | None = None

    def hypotheses(self) -> list[Formula]:
        ends = [("=", self.first)] if self.first == self.last else [(">=", self.first), ("<=", self.last)]
        return [Comparison(Name(self.name), sign, Number(ONE * end)) for sign, end in ends if end is not None]

    def split(self, value: Any) -> list[Integers]:
        """The same integers in smaller ranges. The two next to the value come first, each on its own."""
        below = max(self.first, math.floor(value))
        ends = [(below, below), (below + 1, below + 1), (self.first, below - 1), (below + 2, self.last)]
        inside = [(a, b) for a, b in ends if self.last is None or (b is not None and b <= self.last)]
        return [Integers(self.name, a, b) for a, b in inside if b is None or a <= b]

    def __str__(self) -> str:
        return " and ".join(map(formula_text, self.hypotheses()))


def read_integers(text: Any, argument: str) -> Integers:
    """From a relation such as ``k >= 1``."""
    advice = f"{argument} must name the index and its first value, as 'k >= 1' does, and is {quoted(text)}"
    try:
        formula = read_formula(text).formula
    except InputError:
        raise InputError(advice) from None
    if not isinstance(formula, Comparison) or not isinstance(formula.left, Name) or formula.relation not in (">=", ">"):
        raise InputError(advice)
    if (bound := constant_value(formula.right)) is None or bound.denominator != 1:
        raise InputError(advice)
    return Integers(formula.left.name, int(bound) + (formula.relation == ">"))


def one_spelling(parts: Sequence[Written], declared: Sequence[str]) -> dict[str, Tree]:
    """A substitution that gives each variable one name. The index and the sequences keep the ``declared`` ones."""
    preferred = {spelling_key(name): name for name in declared}
    if len(preferred) < len(declared):
        raise InputError(f"the index and the sequences need different names, and have {', '.join(declared)}")
    variables, index_of = resolve_names(parts, None, declared)
    keys = list(map(spelling_key, variables))
    for key, name in preferred.items():
        if keys.count(key) > 1:
            raise InputError(f"two different symbols could be {quoted(name)}; rename one")
    return {name: Name(preferred.get(keys[i], variables[i])) for name, i in index_of.items()}


def refuse_subscripts(names: Iterable[str], index: str) -> None:
    """a_k would be read as one real number, the same for every k."""
    for name in names:
        if re.search(rf"[_\[]{re.escape(index)}(?![^\W\d])", name):
            raise InputError(
                f"{quoted(name)} looks like a term of a sequence, but would be one number for all {index}; "
                "define the sequence for prove_by_induction, and write its name alone"
            )


def conjuncts(formula: Formula) -> Iterator[Comparison]:
    """The inequalities and equations that make up a claim."""
    for part in parts_that_all_hold(formula):
        if not isinstance(part, Comparison) or part.relation == "!=":
            raise InputError(f"a claim is made of inequalities and equations joined by 'and', not {formula_text(part)}")
        yield part


def inequalities(formula: Formula) -> list[Comparison]:
    """An equation is two of them."""
    return [
        Comparison(part.left, relation, part.right)
        for part in conjuncts(formula)
        for relation in (("<=", ">=") if part.relation == "=" else (part.relation,))
    ]


def question_of(objective: Tree, sense: str, given: Sequence[Formula], relation: str | None = None) -> Question:
    """Over all reals, even with no hypothesis."""
    names = sorted(names_of([objective, *sides_of(given)]))
    hypotheses = [WrittenFormula(formula) for formula in given]
    return pose(Expression(objective), sense, Reals(names) if names else None, hypotheses, relation)


def claim_question(claim: Comparison, given: Sequence[Formula]) -> Question:
    return question_of(claim.difference, "min" if ">" in claim.relation else "max", given, claim.relation)


def given_text(given: Sequence[Formula]) -> str:
    texts = [formula_text(formula) for formula in given]
    return f", given {', '.join(texts)}" if texts else ""
