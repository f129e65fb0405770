"""Reading a user's lemma, and the operations on its trees that the provers share."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..core.errors import InputError, quoted
from ..core.names import spelling_key
from ..core.rationals import ONE, ZERO
from ..expressions.expression import Expression
from ..expressions.formula import And, Comparison, Formula, WrittenFormula, comparisons_in, formula_text, read_formula
from ..expressions.powers import constant_value
from ..expressions.tree import (
    Call,
    Name,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    Tree,
    children,
    names_in,
    negated,
    nodes_in,
)
from ..expressions.variables import Written, resolve_names
from ..model.box import Reals
from ..model.question import Question, pose

NOUGHT = Number(ZERO)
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


def substituted(tree: Tree, values: Mapping[str, Tree]) -> Tree:
    """Only operations on numbers alone are carried out, so whatever was undefined stays so."""
    if isinstance(tree, Name):
        return values.get(tree.name, tree)
    if isinstance(tree, Number):
        return tree
    parts = tuple(substituted(child, values) for child in children(tree))
    numbers = [part.value for part in parts if isinstance(part, Number)]
    is_constant = len(numbers) == len(parts)
    if isinstance(tree, Sum):
        return Number(sum(numbers, ZERO)) if is_constant else Sum(_flattened(parts, Sum))
    if isinstance(tree, Product):
        return Number(math.prod(numbers, start=ONE)) if is_constant else Product(_flattened(parts, Product))
    if isinstance(tree, Power):
        return Number(numbers[0] ** tree.exponent) if is_constant else Power(parts[0], tree.exponent)
    if isinstance(tree, Call):
        return Call(tree.function, parts)
    if isinstance(parts[1], Number) and parts[1].value:
        return substituted(Product((parts[0], Number(1 / parts[1].value))), {})
    return Quotient(*parts)


def _flattened(parts: Sequence[Tree], kind: type) -> tuple[Tree, ...]:
    return tuple(inner for part in parts for inner in (children(part) if isinstance(part, kind) else (part,)))


def with_sides(formula: Formula, change: Callable[[Tree], Tree]) -> Formula:
    if isinstance(formula, Comparison):
        return Comparison(change(formula.left), formula.relation, change(formula.right))
    return type(formula)(tuple(with_sides(part, change) for part in formula.parts))


def rewritten(formula: Formula, values: Mapping[str, Tree]) -> Formula:
    return with_sides(formula, lambda side: substituted(side, values))


def sides_of(formulas: Iterable[Formula]) -> list[Tree]:
    return [side for formula in formulas for each in comparisons_in(formula) for side in (each.left, each.right)]


def names_of(trees: Iterable[Tree]) -> set[str]:
    return {name for tree in trees for name in names_in(tree)}


def conditions_of(trees: Iterable[Tree]) -> list[Comparison]:
    """The trees are defined exactly where all of these hold. Inner ones come first."""
    conditions = []
    for tree in trees:
        for node in reversed(list(nodes_in(tree))):
            if isinstance(node, Quotient):
                conditions.append(Comparison(node.denominator, "!=", NOUGHT))
            elif isinstance(node, Call) and node.function == "sqrt":
                conditions.append(Comparison(node.arguments[0], ">=", NOUGHT))
    return list(dict.fromkeys(conditions))


def conjuncts(formula: Formula) -> Iterator[Comparison]:
    """The inequalities and equations that make up a claim."""
    if isinstance(formula, And):
        for part in formula.parts:
            yield from conjuncts(part)
    elif isinstance(formula, Comparison) and formula.relation != "!=":
        yield formula
    else:
        raise InputError(f"a claim is made of inequalities and equations joined by 'and', not {formula_text(formula)}")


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
    difference = Sum((claim.left, negated(claim.right)))
    return question_of(difference, "min" if ">" in claim.relation else "max", given, claim.relation)


def given_text(given: Sequence[Formula]) -> str:
    texts = [formula_text(formula) for formula in given]
    return f", given {', '.join(texts)}" if texts else ""
