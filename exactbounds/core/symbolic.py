"""The boundary with SymPy, which is imported only when an expression crosses it."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from typing import Any

from gmpy2 import mpq

from . import limits
from .errors import InputError, quoted
from .expand import expand
from .polynomial import Polynomial
from .printing import exact_text
from .rationals import ONE, ZERO, Rational, bit_size, sqrt_between, to_rational
from .tree import Name, Number, Power, Product, Sum, Tree, names_in


def is_sympy(value: Any) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic)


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


def sympy_number(value: Rational) -> Any:
    import sympy

    return sympy.Rational(int(value.numerator), int(value.denominator))


def sympy_root(value: Rational) -> Any:
    """SymPy tries to factor what stands under a root, so a long number is hidden from it."""
    import sympy

    low, high = sqrt_between(value, 1)
    if low == high:
        return sympy_number(low)
    return sympy.sqrt(sympy_number(value) if bit_size(value) < 200 else sympy.UnevaluatedExpr(sympy_number(value)))


def sympy_symbols(names: Sequence[str], known: Mapping[str, Any]) -> list[Any]:
    """The user's own symbol for each name where there is one, otherwise a plain Symbol."""
    import sympy

    return [known[name] if name in known else sympy.Symbol(name) for name in names]


def sympy_polynomial(f: Polynomial, symbols: Sequence[Any]) -> Any:
    import sympy

    return sympy.Add(
        *(sympy.Mul(sympy_number(value), *(symbols[i] ** e for i, e in monomial)) for monomial, value in f.items())
    )


def sympy_text(expression: Any) -> str:
    """As ``str``, which fails on numbers past 4,300 digits."""
    from sympy.printing.str import StrPrinter

    printer = StrPrinter({"order": "none"} if len(expression.args) > 200 else {})
    printer._print_Integer = printer._print_Rational = lambda number: exact_text(mpq(int(number.p), int(number.q)))
    return str(printer.doprint(expression))
