"""Expressions and formulas in a certificate, in the form in which the user wrote them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..core.printing import exact_text
from ..core.rationals import ONE, Rational
from ..expressions.formula import And, Comparison, Formula, Or
from ..expressions.tree import Call, Name, Number, Power, Product, Quotient, Sum, Tree, children


def formula_entry(formula: Formula, index_of: Mapping[str, int]) -> dict[str, Any]:
    if isinstance(formula, Comparison):
        return {"type": formula.relation, "of": [expression_entry(t, index_of) for t in (formula.left, formula.right)]}
    kind = {And: "and", Or: "or"}[type(formula)]
    return {"type": kind, "of": [formula_entry(part, index_of) for part in formula.parts]}


def expression_entry(tree: Tree, index_of: Mapping[str, int]) -> Any:
    """A sum of distinct monomials becomes a polynomial, in its own order. Nothing else is simplified."""
    if isinstance(tree, (Sum, Product)) and len(tree.parts) == 1:
        return expression_entry(tree.parts[0], index_of)
    if isinstance(tree, Sum):
        parts = [expression_entry(part, index_of) for part in tree.parts]
        if all(isinstance(part, list) for part in parts):
            terms = [term for part in parts for term in part]
            if len({tuple(map(tuple, monomial)) for _, monomial in terms}) == len(terms):
                return terms
        return {"type": "+", "of": parts}
    if isinstance(tree, (Quotient, Call)):
        kind = tree.function if isinstance(tree, Call) else "/"
        return {"type": kind, "of": [expression_entry(part, index_of) for part in children(tree)]}
    if isinstance(tree, Power) and not _is_power_of_name(tree):
        return {"type": "^", "of": [expression_entry(tree.base, index_of)], "exponent": tree.exponent}
    coefficient, exponents, others = _factors(tree, index_of)
    term = [[exact_text(coefficient), [list(pair) for pair in sorted(exponents.items())]]] if coefficient else []
    if not others:
        return term
    factors = [term] * (coefficient != 1 or bool(exponents)) + [expression_entry(part, index_of) for part in others]
    return {"type": "*", "of": factors} if len(factors) > 1 else factors[0]


def _is_power_of_name(tree: Tree) -> bool:
    return isinstance(tree, Power) and isinstance(tree.base, Name) and tree.exponent > 0


def _factors(tree: Tree, index_of: Mapping[str, int]) -> tuple[Rational, dict[int, int], list[Tree]]:
    """A product as a number, the exponents of variables, and its other factors."""
    coefficient = ONE
    others = []
    pending = [tree]
    exponents: dict[int, int] = {}
    while pending:
        factor = pending.pop()
        base, exponent = factor if isinstance(factor, Power) and _is_power_of_name(factor) else (factor, 1)
        if isinstance(base, Product):
            pending += reversed(base.parts)
        elif isinstance(base, Number):
            coefficient *= base.value
        elif isinstance(base, Name):
            exponents[index_of[base.name]] = exponents.get(index_of[base.name], 0) + exponent
        elif isinstance(base, (Sum, Power, Quotient, Call)):
            others.append(factor)
        else:
            raise TypeError(f"unknown node {type(base).__name__}")
    return coefficient, exponents, others
