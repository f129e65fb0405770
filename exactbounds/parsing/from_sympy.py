"""SymPy expressions as expression trees."""

from __future__ import annotations

from typing import Any

from ..core import limits
from ..core.errors import InputError, quoted
from ..core.rationals import ONE, ZERO, to_rational
from .expand import expand
from .tree import Name, Number, Power, Product, Sum, Tree, names_in


def tree_from_sympy(expression: Any, symbols: dict[str, Any]) -> Tree:
    """The tree of an expression or Poly, with no expansion. Its symbols are recorded in ``symbols``, by name."""
    limits.require_at_most(_parts_in(expression, {}), limits.MAX_PRODUCTS, "the size of the expression, written out,")
    return _tree(expression, symbols)


def _parts_in(expression: Any, known: dict[int, int], depth: int = 0) -> int:
    """SymPy shares equal parts, so an expression can be exponentially larger than the memory that it takes."""
    limits.require_at_most(depth, 3 * limits.MAX_NESTING, "the nesting of the expression")
    if not isinstance(arguments := getattr(expression, "_args", ()), tuple) or not arguments:
        return 1
    if id(expression) not in known:
        known[id(expression)] = 1 + sum([_parts_in(part, known, depth + 1) for part in arguments])
    return known[id(expression)]


def _tree(expression: Any, symbols: dict[str, Any]) -> Tree:
    if getattr(expression, "is_Poly", False):
        return _tree_from_poly(expression, symbols)
    if expression.is_Symbol and expression.is_commutative:
        name = str(expression.name)
        if symbols.setdefault(name, expression) != expression:
            raise InputError(
                f"two different symbols are named {quoted(name)}; they differ in their assumptions or kind"
            )
        return Name(name)
    if expression.is_Rational or expression.is_Float:
        return Number(to_rational(expression, "a coefficient"))
    if expression.is_Add or expression.is_Mul:
        parts = tuple([_tree(part, symbols) for part in expression.args])
        return Sum(parts) if expression.is_Add else Product(parts)
    if expression.is_Pow and (expression.exp.is_Rational or expression.exp.is_Float):
        base, exponent = _tree(expression.base, symbols), to_rational(expression.exp)
        if exponent.denominator == 1 and exponent >= 0:
            return Power(base, int(exponent))
        if exponent.denominator == 1 and not any(names_in(base)) and (value := expand(base, {}).get((), ZERO)):
            return Power(Number(ONE / value), -int(exponent))
    raise InputError(f"{quoted(expression)} is not a polynomial with rational coefficients")


def _tree_from_poly(poly: Any, symbols: dict[str, Any]) -> Tree:
    if poly.domain.is_FiniteField:
        raise InputError(f"a Poly over {poly.domain} has no real values to bound")
    generators = [tree_from_sympy(generator, symbols) for generator in poly.gens]
    terms = [
        Product((tree_from_sympy(value, symbols), *(Power(g, e) for g, e in zip(generators, exponents) if e)))
        for exponents, value in poly.terms()
    ]
    return Sum(tuple(terms))
