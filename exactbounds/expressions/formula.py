"""Formulas: comparisons of expressions, joined by "and" and "or"."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from .tree import Tree, names_in, tree_text, unknown_node
from .usage import Usage

OPPOSITE = {">=": "<", ">": "<=", "<=": ">", "<": ">=", "=": "!=", "!=": "="}


@dataclass(frozen=True)
class Comparison:
    left: Tree
    relation: str  # a key of OPPOSITE
    right: Tree


@dataclass(frozen=True)
class And:
    """True if it has no parts."""

    parts: tuple[Formula, ...]


@dataclass(frozen=True)
class Or:
    """False if it has no parts."""

    parts: tuple[Formula, ...]


Formula: TypeAlias = Comparison | And | Or


@dataclass(frozen=True)
class WrittenFormula:
    """A claim or a hypothesis as it was written."""

    formula: Formula
    symbols: Mapping[str, Any] = field(default_factory=dict)  # the user's SymPy symbols, by name
    is_text: bool = False  # then x_1, x₁ and x1 are one variable
    usage: Usage | None = field(default=None, compare=False, repr=False)  # of the names, if it was text

    def used_names(self) -> list[str]:
        sides = (side for comparison in comparisons_in(self.formula) for side in (comparison.left, comparison.right))
        return list(dict.fromkeys(name for side in sides for name in names_in(side)))

    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.used_names(), *self.symbols]))


def all_of(parts: Sequence[Formula]) -> Formula:
    return parts[0] if len(parts) == 1 else And(tuple(parts))


def any_of(parts: Sequence[Formula]) -> Formula:
    return parts[0] if len(parts) == 1 else Or(tuple(parts))


def negation(formula: Formula) -> Formula:
    """The formula that is true exactly where this one is false, among the points where all its sides are defined."""
    if isinstance(formula, Comparison):
        return Comparison(formula.left, OPPOSITE[formula.relation], formula.right)
    if isinstance(formula, And):
        return Or(tuple([negation(part) for part in formula.parts]))
    if isinstance(formula, Or):
        return And(tuple([negation(part) for part in formula.parts]))
    raise unknown_node(formula)


def comparisons_in(formula: Formula) -> Iterator[Comparison]:
    """Each comparison, from left to right."""
    stack = [formula]
    while stack:
        node = stack.pop()
        if isinstance(node, Comparison):
            yield node
        elif isinstance(node, (And, Or)):
            stack.extend(reversed(node.parts))
        else:
            raise unknown_node(node)


def formula_text(formula: Formula) -> str:
    """The formula for a result or a message. Long numbers are shortened."""
    if isinstance(formula, Comparison):
        return f"{tree_text(formula.left)} {formula.relation} {tree_text(formula.right)}"
    if isinstance(formula, And):
        return " and ".join(map(_part_text, formula.parts)) or "true"
    if isinstance(formula, Or):
        return " or ".join(map(_part_text, formula.parts)) or "false"
    raise unknown_node(formula)


def _part_text(part: Formula) -> str:
    return formula_text(part) if isinstance(part, Comparison) else f"({formula_text(part)})"


def read_formula(statement: Any, declared: Sequence[str] = ()) -> WrittenFormula:
    """Text or a SymPy relation, or And, Or and Not of relations. ``declared`` are names known to be variables."""
    from .formula_readers import read  # which builds the classes above

    return statement if isinstance(statement, WrittenFormula) else read(statement, declared)
