"""SymPy expressions as expression trees."""

from __future__ import annotations

from typing import Any

from ..core import limits
from ..core.errors import ExactBoundsError, InputError, quoted
from ..core.rationals import ONE, to_rational
from ..core.symbolic import record_symbol, variable_name
from .functions import BY_SYMPY_CLASS, in_words
from .powers import rational_power
from .tree import Name, Number, Power, Product, Quotient, Sum, Tree, is_polynomial, product_of, require_low

_MOST_DEPTH = 3 * limits.MAX_NESTING  # each bracket may hold a sum of products of powers


def tree_from_sympy(expression: Any, symbols: dict[str, Any]) -> Tree:
    """The tree of an expression or Poly, with no expansion. Its symbols are recorded in ``symbols``, by name."""
    require_small(expression)
    tree = _tree(expression, symbols)
    if not is_polynomial(tree):
        require_low(tree)
    return tree


def require_small(expression: Any) -> None:
    limits.require_at_most(_parts_in(expression, {}), limits.MAX_PRODUCTS, "the size of the expression, written out,")


def _parts_in(expression: Any, known: dict[int, int], depth: int = 0) -> int:
    """SymPy shares equal parts, so an expression can be exponentially larger than the memory that it takes."""
    limits.require_at_most(depth, _MOST_DEPTH, "the nesting of the expression")
    if not isinstance(arguments := getattr(expression, "_args", ()), tuple) or not arguments:
        return 1
    if id(expression) not in known:
        known[id(expression)] = 1 + sum([_parts_in(part, known, depth + 1) for part in arguments])
    return known[id(expression)]


def _tree(expression: Any, symbols: dict[str, Any]) -> Tree:
    import sympy

    if isinstance(expression, sympy.Poly):
        return _tree_from_poly(expression, symbols)
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise _unsupported(expression)
    if (name := variable_name(expression)) is not None and expression.is_commutative:
        record_symbol(symbols, name, expression)
        limits.require_at_most(len(symbols), limits.MAX_VARIABLES, "the number of variables, counted so far,")
        return Name(name)
    if expression.is_Rational or expression.is_Float:
        return Number(to_rational(expression, "a coefficient"))
    function = BY_SYMPY_CLASS.get(type(expression).__name__)
    if function and type(expression) is getattr(sympy, type(expression).__name__):  # not a user's own of that name
        arguments = [_tree(part, symbols) for part in expression.args]
        return arguments[0] if function.is_variadic and len(arguments) == 1 else function.applied_to(*arguments)
    if expression.is_Add or expression.is_Mul:
        parts = tuple([_tree(part, symbols) for part in expression.args])
        return Sum(parts) if expression.is_Add else _over_one_line(parts)
    if expression.is_Pow and (expression.exp.is_Rational or expression.exp.is_Float):
        base = _tree(expression.base, symbols)
        exponent = to_rational(expression.exp)
        try:
            return rational_power(base, exponent)
        except ExactBoundsError as error:
            raise type(error)(f"{quoted(expression)} {error}") from None
    raise _unsupported(expression)


def _unsupported(expression: Any) -> InputError:
    return InputError(
        f"{quoted(expression)} is not supported: an expression is made of variables and rational numbers, "
        f"with +, -, *, /, whole powers, {in_words(BY_SYMPY_CLASS)}"
    )


def _over_one_line(factors: tuple[Tree, ...]) -> Tree:
    """SymPy holds a/(b*c) as a * 1/b * 1/c."""
    above: list[Tree] = []
    below: list[Tree] = []
    for factor in factors:
        if isinstance(factor, Quotient) and factor.numerator == Number(ONE):
            below.append(factor.denominator)
        else:
            above.append(factor)
    return Quotient(product_of(above), product_of(below)) if below else Product(factors)


def _tree_from_poly(poly: Any, symbols: dict[str, Any]) -> Tree:
    if poly.domain.is_FiniteField:
        raise InputError(f"a Poly over {poly.domain} has no real values to bound")
    generators = [tree_from_sympy(generator, symbols) for generator in poly.gens]
    terms = [
        Product((tree_from_sympy(value, symbols), *(Power(g, e) for g, e in zip(generators, exponents) if e)))
        for exponents, value in poly.terms()
    ]
    return Sum(tuple(terms))
