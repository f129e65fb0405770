"""Expanding a tree to a polynomial, after predicting that the result is within the limits."""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from gmpy2 import lcm, mpz

from ..core import limits, polynomial
from ..core.errors import InputError, quoted
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, Rational, bit_size, require_short
from .tree import Call, Name, Number, Power, Product, Quotient, Sum, Tree, tree_text, unknown_node


class _Size(NamedTuple):
    """Upper estimates for an expansion, except ``bits``, which sees denominators mix only in products and powers."""

    terms: int
    degree: int
    bits: float
    products: int
    names: frozenset[str]


def expand(tree: Tree, index_of: Mapping[str, int]) -> Polynomial:
    """The polynomial of a tree. Raises TooLargeError before any work if it would pass a limit.

    Raises InputError if the tree has a Quotient or a Call.
    """
    _size(tree)
    return _expand(tree, index_of)


def expand_all(trees: Sequence[Tree], index_of: Mapping[str, int]) -> list[Polynomial]:
    """As ``expand`` for each tree. The limits hold for them all together."""
    terms, _, bits, products, names = zip(*map(_size, trees))
    mean_bits = sum(map(operator.mul, terms, bits)) / max(sum(terms), 1)
    _checked(_Size(sum(terms), 0, mean_bits, sum(products), names[0]))
    return [_expand(tree, index_of) for tree in trees]


def _checked(size: _Size) -> _Size:
    limits.require_at_most(size.degree, limits.MAX_DEGREE, "the degree")
    digits = int(size.bits / limits.BITS_PER_DIGIT)
    limits.require_at_most(digits, limits.MAX_DIGITS, "the number of digits of a coefficient")
    limits.require_at_most(size.terms, limits.MAX_TERMS, "the number of terms after expansion")
    limits.require_at_most(size.terms * digits, limits.MAX_TOTAL_DIGITS, "the number of digits after expansion")
    limits.require_at_most(size.products, limits.MAX_PRODUCTS, "the number of products of terms in the expansion")
    return size


def _at_most_dense(terms: int, variables: int, degree: int) -> int:
    return terms if terms <= variables + 1 else min(terms, math.comb(variables + degree, degree))


def _single_term(product: Product) -> tuple[list[Rational], dict[str, int]] | None:
    """The numbers and the exponents of a product that needs no expanding, as most in a long input are."""
    numbers: list[Rational] = []
    exponents: dict[str, int] = {}
    for part in product.parts:
        if isinstance(part, Number):
            numbers.append(part.value)
        elif isinstance(part, Name):
            exponents[part.name] = exponents.get(part.name, 0) + 1
        elif isinstance(part, Power) and isinstance(part.base, Name) and part.exponent:
            exponents[part.base.name] = exponents.get(part.base.name, 0) + part.exponent
        else:
            return None
    return numbers, exponents


def _size(tree: Tree) -> _Size:
    if isinstance(tree, Number):
        return _Size(1, 0, bit_size(tree.value) - 1, 0, frozenset())
    if isinstance(tree, Name):
        return _Size(1, 1, 0, 0, frozenset(tree))
    if isinstance(tree, Power):
        return _power_size(tree)
    if isinstance(tree, (Quotient, Call)):
        raise InputError(f"{quoted(tree_text(tree))} is not a polynomial with rational coefficients")
    if isinstance(tree, Product) and (factors := _single_term(tree)):
        bits: float = sum(bit_size(number) - 1 for number in factors[0])
        degree = sum(factors[1].values())
        size = _Size(1, degree, bits, 0, frozenset(factors[1]))
        return size if degree <= limits.MAX_DEGREE and bits <= limits.MAX_DIGITS else _checked(size)
    if not isinstance(tree, (Sum, Product)):
        raise unknown_node(tree)
    parts = [_size(part) for part in tree.parts]
    products = sum(part.products for part in parts)
    names = frozenset().union(*(part.names for part in parts))
    if isinstance(tree, Sum):
        degree = max((part.degree for part in parts), default=0)
        terms = _at_most_dense(sum(part.terms for part in parts), len(names), degree)
        bits = max((part.bits for part in parts), default=0) + math.log2(len(parts) or 1)
        return _checked(_Size(terms, degree, bits, products, names))
    terms = 1
    degree = 0
    bits = sum(part.bits for part in parts)
    is_mixed = False
    for part in parts:
        degree += part.degree
        if degree > limits.MAX_DEGREE or terms > limits.MAX_TERMS:
            break
        if terms * part.terms > 1:
            pairs = terms * part.terms
            terms = _at_most_dense(terms * part.terms, len(names), degree)
            if terms < pairs and not is_mixed:
                bits = max(bits, _denominator(tree).bit_length())
                is_mixed = True
            products += pairs * limits.product_weight(bits)
    return _checked(_Size(terms, degree, bits, products, names))


def _power_size(tree: Power) -> _Size:
    base = _size(tree.base)
    exponent = tree.exponent
    limits.require_at_most(max(base.degree, 1) * exponent, limits.MAX_DEGREE if base.names else 10**9, "the degree")

    def terms_of(count: int, step: int) -> int:
        return _at_most_dense(math.comb(count + step - 1, step), len(base.names), base.degree * step)

    terms = terms_of(base.terms, exponent) if base.terms > 1 else 1
    products = 0
    bits = base.bits
    if base.terms > 1 and terms <= limits.MAX_TERMS:
        products = sum(terms_of(base.terms - 1, step) * (base.terms + 1) for step in range(exponent))
        if terms < math.comb(base.terms + exponent - 1, exponent):  # terms are collected, so their denominators mix
            bits = max(bits, _denominator(tree.base).bit_length())
    products = base.products + products * limits.product_weight(bits * exponent)
    return _checked(_Size(terms, base.degree * exponent, bits * exponent, products, base.names))


def _denominator(tree: Tree) -> Any:
    """A common denominator of the coefficients, or else a number that is already past the limit on digits."""
    if isinstance(tree, (Number, Name)):
        return tree.value.denominator if isinstance(tree, Number) else mpz(1)
    if isinstance(tree, Power):
        return _denominator(tree.base) ** tree.exponent
    if not isinstance(tree, (Sum, Product)):
        raise unknown_node(tree)
    result = mpz(1)
    for part in tree.parts:
        if result.bit_length() < 4 * limits.MAX_DIGITS:
            result = lcm(result, _denominator(part)) if isinstance(tree, Sum) else result * _denominator(part)
    return result


def _expand(tree: Tree, index_of: Mapping[str, int]) -> Polynomial:
    if isinstance(tree, Number):
        return polynomial.constant(tree.value)
    if isinstance(tree, Name):
        return polynomial.variable(index_of[tree.name])
    if isinstance(tree, Power):
        return polynomial.power(_expand(tree.base, index_of), tree.exponent)
    if isinstance(tree, Product) and (factors := _single_term(tree)):
        exponents: dict[int, int] = {}
        for name, exponent in factors[1].items():  # two spellings may be one variable
            exponents[index_of[name]] = exponents.get(index_of[name], 0) + exponent
        value = math.prod(factors[0], start=ONE)
        return {tuple(sorted(exponents.items())): value} if value else {}
    if isinstance(tree, Product):
        result: Polynomial = {(): ONE}
        for part in tree.parts:
            result = polynomial.multiply(result, _expand(part, index_of))
        return result
    if not isinstance(tree, Sum):
        raise unknown_node(tree)
    result = {}
    for part in tree.parts:
        addend = _expand(part, index_of)
        collected = [monomial for monomial in addend if monomial in result]
        polynomial.accumulate(result, addend)
        for monomial in collected:  # denominators grow only here, and the prediction does not see that
            require_short(result.get(monomial, ONE), "a coefficient")
    return result
