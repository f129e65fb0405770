"""Hypotheses as formulas: from what a user gives, and from polynomial constraints."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ..core import polynomial
from ..core.constraints import Constraint
from ..core.errors import InputError, quoted
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO
from ..core.symbolic import is_sympy
from ..expressions.formula import Comparison
from ..expressions.formula_readers import WrittenFormula, read_formula
from ..expressions.tree import Name, Number, Power, Sum, Tree, product_of
from .domain import read_list


def read_hypotheses(
    given: Any, declared: Sequence[str], argument: str, sequences: Sequence[str] = (), vectors: Sequence[str] = ()
) -> list[WrittenFormula]:
    """One relation, or any number of them. A list among them counts as its items."""
    if given is None:
        return []
    is_single = isinstance(given, (str, bool, WrittenFormula)) or (is_sympy(given) and not isinstance(given, Iterable))
    if is_single:
        given = [given]
    elif isinstance(given, (set, frozenset)):
        given = sorted(given, key=str)
    hypotheses = []
    items = [each for item in read_list(given, argument) for each in (item if isinstance(item, list) else [item])]
    for position, item in enumerate(items, 1):
        try:
            hypotheses.append(read_formula(item, declared, sequences, vectors))
        except InputError as error:
            noun = "invariant" if "invariant" in argument else "hypothesis"
            raise InputError(f"{noun} {position}, {quoted(item)}: {error}") from None
    return hypotheses


def comparison_of(constraint: Constraint, names: Sequence[str]) -> Comparison:
    """A closed constraint with its constant on the right and a positive first term, as rows are usually written."""
    g = constraint.polynomial
    terms = polynomial.without_constant(g)
    sign = -ONE if next(iter(terms.values()), ONE) < 0 else ONE
    relation = "=" if constraint.relation == "=" else ">=" if sign > 0 else "<="
    return Comparison(_tree(polynomial.scale(terms, sign), names), relation, Number(-sign * g.get((), ZERO)))


def _tree(g: Polynomial, names: Sequence[str]) -> Tree:
    terms = []
    for monomial, value in g.items():
        factors: list[Tree] = [] if value == 1 else [Number(value)]
        factors += [Name(names[i]) if exponent == 1 else Power(Name(names[i]), exponent) for i, exponent in monomial]
        terms.append(product_of(factors))
    if len(terms) > 1:
        return Sum(tuple(terms))
    return terms[0] if terms else Number(ZERO)
