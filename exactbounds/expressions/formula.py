"""Formulas: comparisons of expressions, joined by "and" and "or"."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NoReturn, TypeAlias, TypeVar

from ..core.errors import InputError
from .tree import Sum, Tree, negated, unknown_node

_Value = TypeVar("_Value")

SIGNS = {"<": {-1}, "<=": {-1, 0}, "=": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}  # of left minus right
OPPOSITE = {">=": "<", ">": "<=", "<=": ">", "<": ">=", "=": "!=", "!=": "="}


@dataclass(frozen=True)
class Comparison:
    left: Tree
    relation: str  # a key of OPPOSITE
    right: Tree

    @property
    def sides(self) -> tuple[Tree, Tree]:
        return self.left, self.right

    @property
    def difference(self) -> Tree:
        return Sum((self.left, negated(self.right)))


@dataclass(frozen=True)
class And:
    """True if it has no parts."""

    parts: tuple[Formula, ...]


@dataclass(frozen=True)
class Or:
    """False if it has no parts."""

    parts: tuple[Formula, ...]


@dataclass(frozen=True)
class ForAllIntegers:
    """The body holds for all integer values of the index that meet the range. It stands within no "or"."""

    index: str  # empty while the names in the range are not yet told apart; see ``quantifiers``
    range: Formula
    body: Formula


Formula: TypeAlias = Comparison | And | Or | ForAllIntegers


def all_of(parts: Sequence[Formula]) -> Formula:
    return parts[0] if len(parts) == 1 else And(tuple(parts))


def any_of(parts: Sequence[Formula]) -> Formula:
    if len(parts) > 1 and any(map(has_quantifier, parts)):
        _refuse_quantifier()
    return parts[0] if len(parts) == 1 else Or(tuple(parts))


def has_quantifier(formula: Formula) -> bool:
    return any(isinstance(part, ForAllIntegers) for part in parts_that_all_hold(formula))


def _refuse_quantifier(*_: object) -> NoReturn:
    raise InputError("a 'for' can only end a whole hypothesis or claim, and cannot stand within 'or' or 'not'")


def fold_formula(
    formula: Formula,
    comparison: Callable[[Comparison], _Value],
    conjunction: Callable[[Iterator[_Value]], _Value],
    disjunction: Callable[[Iterator[_Value]], _Value],
    universal: Callable[[str, _Value, _Value], _Value] = _refuse_quantifier,
) -> _Value:
    """The value of a formula. A part is evaluated only when its value is taken, so ``all`` and ``any`` stop early."""
    if isinstance(formula, Comparison):
        return comparison(formula)
    value_of = partial(
        fold_formula, comparison=comparison, conjunction=conjunction, disjunction=disjunction, universal=universal
    )
    if isinstance(formula, ForAllIntegers):
        return universal(formula.index, value_of(formula.range), value_of(formula.body))
    if not isinstance(formula, (And, Or)):
        raise unknown_node(formula)
    join = conjunction if isinstance(formula, And) else disjunction
    return join(map(value_of, formula.parts))


def with_comparisons(formula: Formula, change: Callable[[Comparison], Formula]) -> Formula:
    return fold_formula(
        formula, change, lambda parts: And(tuple(parts)), lambda parts: Or(tuple(parts)), ForAllIntegers
    )


def with_sides(formula: Formula, change: Callable[[Tree], Tree]) -> Formula:
    return with_comparisons(formula, lambda old: Comparison(change(old.left), old.relation, change(old.right)))


def negation(formula: Formula) -> Formula:
    """The formula that is true exactly where this one is false, among the points where all its sides are defined."""

    def opposite(comparison: Comparison) -> Formula:
        return Comparison(comparison.left, OPPOSITE[comparison.relation], comparison.right)

    return fold_formula(formula, opposite, lambda parts: Or(tuple(parts)), lambda parts: And(tuple(parts)))


def comparisons_in(formula: Formula) -> Iterator[Comparison]:
    """Each comparison, from left to right."""
    stack = [formula]
    while stack:
        node = stack.pop()
        if isinstance(node, Comparison):
            yield node
        elif isinstance(node, (And, Or)):
            stack.extend(reversed(node.parts))
        elif isinstance(node, ForAllIntegers):
            stack += [node.range, node.body]
        else:
            raise unknown_node(node)


def parts_that_all_hold(formula: Formula) -> Iterator[Formula]:
    """The formula cut at each "and" that is within no "or", from left to right."""
    if isinstance(formula, And):
        for part in formula.parts:
            yield from parts_that_all_hold(part)
    else:
        yield formula


def sides_of(formulas: Iterable[Formula]) -> list[Tree]:
    return [side for formula in formulas for comparison in comparisons_in(formula) for side in comparison.sides]
