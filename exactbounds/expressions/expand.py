"""Expanding a tree to a polynomial, after predicting that the result is within the limits."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

from gmpy2 import lcm, mpz

from ..core import limits, polynomial
from ..core.errors import InputError, quoted
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, Rational, bit_size, require_short
from .fold import Operations, fold
from .printing import tree_text
from .tree import Tree

_MOST_DENOMINATOR_BITS = 4 * limits.MAX_DIGITS  # past the limit on digits, since a digit takes under 4 bits
_MOST_CONSTANT_EXPONENT = 10**9  # it adds no degree, but the estimate of its digits must fit a float


@dataclass(slots=True)
class _Estimate:
    """Upper estimates for an expansion, except ``bits``, which sees denominators mix only in products and powers."""

    terms: int
    degree: int
    bits: float
    products: int
    names: Collection[str]
    denominator: Any  # common to the coefficients, or a function that computes it where that is costly

    def common_denominator(self) -> Any:
        return self.denominator() if callable(self.denominator) else self.denominator


def expand(tree: Tree, index_of: Mapping[str, int]) -> Polynomial:
    """The polynomial of a tree. Raises TooLargeError before any work if it would pass a limit.

    Raises InputError if the tree has a Quotient or a Call.
    """
    fold(tree, _ESTIMATING)
    return fold(tree, _expanding(index_of))


def expand_all(trees: Sequence[Tree], index_of: Mapping[str, int]) -> list[Polynomial]:
    """As ``expand`` for each tree. The limits hold for them all together."""
    sizes = [fold(tree, _ESTIMATING) for tree in trees]
    terms = sum(size.terms for size in sizes)
    mean_bits = sum(size.terms * size.bits for size in sizes) / max(terms, 1)
    _require_within_limits(terms, 0, mean_bits, sum(size.products for size in sizes))
    expanding = _expanding(index_of)
    return [fold(tree, expanding) for tree in trees]


def _expanding(index_of: Mapping[str, int]) -> Operations[Polynomial]:
    def term(numbers: list[Rational], exponents: dict[str, int]) -> Polynomial:
        monomial: dict[int, int] = {}
        for name, exponent in exponents.items():  # two spellings may be one variable
            monomial[index_of[name]] = monomial.get(index_of[name], 0) + exponent
        value = math.prod(numbers, start=ONE)
        return {tuple(sorted(monomial.items())): value} if value else {}

    def variable(name: str) -> Polynomial:
        return polynomial.variable(index_of[name])

    return Operations(polynomial.constant, variable, _sum, polynomial.product, polynomial.power, call=None, term=term)


def _sum(addends: list[Polynomial]) -> Polynomial:
    result: Polynomial = {}
    for addend in addends:
        if result.keys().isdisjoint(addend):
            result.update(addend)
            continue
        polynomial.accumulate(result, addend)
        for monomial in addend:  # denominators grow only here, and the estimate does not see that
            require_short(result.get(monomial, ONE), "a coefficient")
    return result


def _require_within_limits(terms: int, degree: int, bits: float, products: int) -> None:
    digits = int(bits / limits.BITS_PER_DIGIT)
    limits.require_at_most(degree, limits.MAX_DEGREE, "the degree")
    limits.require_at_most(digits, limits.MAX_DIGITS, "the number of digits of a coefficient")
    limits.require_at_most(terms, limits.MAX_TERMS, "the number of terms after expansion")
    limits.require_at_most(terms * digits, limits.MAX_TOTAL_DIGITS, "the number of digits after expansion")
    limits.require_at_most(products, limits.MAX_PRODUCTS, "the number of products of terms in the expansion")


def _at_most_dense(terms: int, variables: int, degree: int) -> int:
    return terms if terms <= variables + 1 else min(terms, math.comb(variables + degree, degree))


def _denominator(combine: Callable[[Any, Any], Any], parts: Iterable[_Estimate]) -> Any:
    """That of a sum or a product, or else a number that is already past the limit on digits."""
    result = mpz(1)
    for part in parts:
        if result.bit_length() < _MOST_DENOMINATOR_BITS:
            result = combine(result, part.common_denominator())
    return result


def _estimate_term(numbers: list[Rational], exponents: dict[str, int]) -> _Estimate:
    bits = sum(map(bit_size, numbers)) - len(numbers)
    degree = sum(exponents.values())
    if degree > limits.MAX_DEGREE or bits > limits.MAX_DIGITS:  # a quick test, which nearly every term passes
        _require_within_limits(1, degree, bits, 0)
    denominator = math.prod([number.denominator for number in numbers])
    return _Estimate(1, degree, bits, 0, exponents, denominator)


def _estimate_sum(parts: list[_Estimate]) -> _Estimate:
    names = frozenset().union(*(part.names for part in parts))
    degree = max((part.degree for part in parts), default=0)
    terms = _at_most_dense(sum(part.terms for part in parts), len(names), degree)
    bits = max((part.bits for part in parts), default=0) + math.log2(len(parts) or 1)
    products = sum(part.products for part in parts)
    _require_within_limits(terms, degree, bits, products)
    return _Estimate(terms, degree, bits, products, names, partial(_denominator, lcm, parts))


def _estimate_product(parts: list[_Estimate]) -> _Estimate:
    names = frozenset().union(*(part.names for part in parts))
    denominator = partial(_denominator, operator.mul, parts)
    terms = 1
    degree = 0
    bits = sum(part.bits for part in parts)
    products = sum(part.products for part in parts)
    are_terms_collected = False  # then their denominators mix
    for part in parts:
        degree += part.degree
        if degree > limits.MAX_DEGREE or terms > limits.MAX_TERMS:
            break
        if (pairs := terms * part.terms) > 1:
            terms = _at_most_dense(pairs, len(names), degree)
            if terms < pairs and not are_terms_collected:
                bits = max(bits, denominator().bit_length())
                are_terms_collected = True
            products += pairs * limits.product_weight(bits)
    _require_within_limits(terms, degree, bits, products)
    return _Estimate(terms, degree, bits, products, names, denominator)


def _estimate_power(base: _Estimate, exponent: int) -> _Estimate:
    most_degree = limits.MAX_DEGREE if base.names else _MOST_CONSTANT_EXPONENT
    limits.require_at_most(max(base.degree, 1) * exponent, most_degree, "the degree")

    def terms_of(count: int, step: int) -> int:
        return _at_most_dense(math.comb(count + step - 1, step), len(base.names), base.degree * step)

    terms = terms_of(base.terms, exponent) if base.terms > 1 else 1
    degree = base.degree * exponent
    bits = base.bits * exponent
    products = 0
    if base.terms > 1 and terms <= limits.MAX_TERMS:
        products = sum(terms_of(base.terms - 1, step) * (base.terms + 1) for step in range(exponent))
        if terms < math.comb(base.terms + exponent - 1, exponent):  # terms are collected, so their denominators mix
            bits = max(bits, base.common_denominator().bit_length() * exponent)
    products = base.products + products * limits.product_weight(bits)
    _require_within_limits(terms, degree, bits, products)
    return _Estimate(terms, degree, bits, products, base.names, lambda: base.common_denominator() ** exponent)


def _refuse(call: Tree) -> NoReturn:
    raise InputError(f"{quoted(tree_text(call))} is not a polynomial with rational coefficients")


_ESTIMATING: Operations[_Estimate] = Operations(
    number=lambda value: _estimate_term([value], {}),
    name=lambda name: _estimate_term([], {name: 1}),
    sum=_estimate_sum,
    product=_estimate_product,
    power=_estimate_power,
    call=None,
    whole=_refuse,
    term=_estimate_term,
)
