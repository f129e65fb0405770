"""Formulas from text and from SymPy."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ..core import limits
from ..core.errors import InputError, quoted
from ..core.names import spelling_key
from ..core.symbolic import is_sympy
from .formula import OPPOSITE, Comparison, Formula, WrittenFormula, all_of, any_of, negation
from .from_sympy import require_small, tree_from_sympy
from .parser import Parser
from .tokens import Token, tokenize
from .tree import Tree, is_rational_constant

# Read as variables, these would turn "x > 0 if y > 0" into the chain x > 0*if*y > 0.
_PROSE = {"if", "iff", "then", "implies", "for", "forall", "when", "whenever", "where", "with", "given", "in", "xor"}
_CONNECTIVES = {"and", "or", "not"}


def read(statement: Any, declared: Sequence[str]) -> WrittenFormula:
    if isinstance(statement, str):
        parser = _FormulaParser(statement, tokenize(statement), set(map(spelling_key, declared)))
        formula = parser.disjunction()
        parser.finish()
        return WrittenFormula(formula, is_text=True)
    symbols: dict[str, Any] = {}
    require_small(statement)
    return WrittenFormula(_from_sympy(statement, symbols), symbols)


def refuse_evaluated(statement: Any, what: str) -> None:
    if type(statement).__name__ in ("bool", "bool_", "BooleanTrue", "BooleanFalse"):
        raise InputError(
            f"the {what} was already evaluated to {statement}, so its sides are lost; give it as text, or as "
            "sympy.Ge(left, right, evaluate=False); for == and != write sympy.Eq and sympy.Ne"
        )


def _from_sympy(statement: Any, symbols: dict[str, Any]) -> Formula:
    refuse_evaluated(statement, "relation")
    kind = type(statement).__name__ if is_sympy(statement) else None
    if kind and getattr(statement, "is_Relational", False):
        left, right = (tree_from_sympy(side, symbols) for side in statement.args)
        return Comparison(left, "=" if statement.rel_op == "==" else statement.rel_op, right)
    if kind not in ("And", "Or", "Not", "Implies"):
        raise InputError(f"expected a relation with >=, >, <=, <, = or !=, not {quoted(statement)}")
    parts = [_from_sympy(part, symbols) for part in statement.args]
    if kind in ("Not", "Implies"):
        parts[0] = negation(parts[0])
    return all_of(parts) if kind == "And" else any_of(parts)


class _FormulaParser(Parser):
    def word(self) -> str:
        """The connective or word of prose at the current token, if it is one and no variable."""
        token = self.token
        if token.kind == "name" and token.text not in self.declared and token.text.lower() in _CONNECTIVES | _PROSE:
            return token.text.lower()
        return token.kind if token.kind in _CONNECTIVES else ""

    def at_factor(self) -> bool:
        if self.word() in _PROSE:
            self.fail(self.token, f"{quoted(self.token.text)} is not understood; give each hypothesis on its own")
        return not self.word() and super().at_factor()

    def disjunction(self) -> Formula:
        parts = [self.conjunction()]
        while self.word() == "or":
            self.advance()
            parts.append(self.conjunction())
        return any_of(parts)

    def conjunction(self) -> Formula:
        parts = [self.literal()]
        while self.word() == "and":
            self.advance()
            parts.append(self.literal())
        return all_of(parts)

    def literal(self) -> Formula:
        if self.word() == "not":
            self.advance()
            return negation(self.nested(self.literal))
        if self.token.kind == "(" and not OPPOSITE.keys().isdisjoint(kind for kind, _ in self.inside_bracket()):
            opener = self.advance()
            formula = self.nested(self.disjunction)
            self.close(opener)
            return formula
        return self.chain()

    def chain(self) -> Formula:
        """Such as 0 < x <= 1, or a, b, c > 0."""
        first, sides = self.token, [self.side()]
        relations: list[Token] = []
        while self.token.kind in OPPOSITE:
            relations.append(self.advance())
            sides.append(self.side())
        if not relations:
            self.unexpected("one of >=, >, <=, <, = and !=")
        self.require_one_reading(first, sides, relations)
        parts = [
            Comparison(left, relation.kind, right)
            for (lefts, rights), relation in zip(pairwise(sides), relations)
            for left in lefts
            for right in rights
        ]
        return all_of(parts)

    def side(self) -> list[Tree]:
        items = [self.whole_sum()]
        while self.token.kind == ",":
            self.refuse_decimal_comma()
            self.advance()
            items.append(self.whole_sum())
        limits.require_at_most(len(items), limits.MAX_VARIABLES, "the length of a list")
        return items

    def require_one_reading(self, first: Token, sides: list[list[Tree]], relations: list[Token]) -> None:
        lists = [side for side in sides if len(side) > 1]
        has_constant = any(is_rational_constant(item) for side in lists for item in side)
        if len(lists) > 1 or has_constant or any(len(side) > 1 for side in sides[1:-1]):
            advice = "join whole relations with 'and', or give each on its own"
            self.fail(first, f"the commas in {self.since(first)} can be read in two ways; {advice}")
        if len(relations) == 1:
            return
        directions = {relation.kind[0] for relation in relations} - {"="}
        if "!" in directions or len(directions) > 1:
            self.fail(first, f"the chain {self.since(first)} does not run one way; join its parts with 'and'")
        for relation in relations:
            if relation.text == "=>":
                self.fail(relation, "in a chain, => could mean 'implies'; write >=, or give the hypothesis on its own")
