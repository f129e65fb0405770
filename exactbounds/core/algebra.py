"""Products, division and factoring of polynomials by FLINT, and the only place where numbers cross over to it.

FLINT's fmpq does not mix with gmpy2's mpq, so each crosses as two ints. FLINT is imported on first use.
FLINT cannot be interrupted, so each call goes through ``outside`` with a generous estimate of its time.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Mapping, Sequence
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from . import outside
from .rationals import ZERO, Rational, bit_size
from .terms import Polynomial

_SECONDS_PER_PRODUCT = 2e-8  # of two terms whose coefficients fit a machine word
_SECONDS_PER_BIT = 2e-8  # of the result of a shift or an evaluation, which use fast multiplication
_FACTORING_SECONDS = 5e-8  # for each term of a dense polynomial, times the square of its degree
_WORD_BITS = 64
_BEYOND_REACH = 10**30  # a count past this is cut off, so that it fits a float
_FEW_PRODUCTS = 1_000  # these are quick for numbers of any length that input may have
_TERMS_AT_ONCE = 10_000  # brought back from FLINT between two looks at the clock


def product_seconds(products: int, bits: float) -> float:
    """For this many products of numbers of this length."""
    return float(_SECONDS_PER_PRODUCT * min(products, _BEYOND_REACH) * (1 + bits / (4 * _WORD_BITS)) ** 1.5)


def _bits(*polynomials: Polynomial) -> int:
    """The length of a coefficient over a common denominator, which is how FLINT holds them."""
    values = [value for f in polynomials for value in f.values()]
    denominators = {value.denominator for value in values}
    longest = max((value.numerator.bit_length() for value in values), default=0)
    if len(denominators) > _WORD_BITS:  # their least common multiple could itself take long
        return longest + sum(denominator.bit_length() for denominator in denominators)
    return longest + math.lcm(*denominators).bit_length()


def _degree(f: Polynomial) -> int:
    return max((sum(exponent for _, exponent in monomial) for monomial in f), default=0)


def _dense_terms(element: Any) -> int:
    """The most terms that a factor of one of FLINT's polynomials can have."""
    degrees = [int(degree) for degree in element.degrees() if degree > 0]
    by_total = math.comb(len(degrees) + max(int(element.total_degree()), 0), len(degrees))
    return min(by_total, math.prod(degree + 1 for degree in degrees), _BEYOND_REACH)


def _height(element: Any) -> int:
    return max((int(value.height_bits()) for value in element.coeffs()), default=0)


def times(first: Any, second: Any) -> Any:
    """The product of two of FLINT's polynomials in several variables."""
    products = len(first) * len(second)
    bits = _height(first) + _height(second) if products > _FEW_PRODUCTS else 0
    return outside.call(product_seconds(products, bits), operator.mul, first, second)


def divided(element: Any, divisor: Any) -> tuple[Any, Any]:
    """Quotient and remainder of two of FLINT's polynomials in several variables."""
    depth = max(int(element.total_degree() - divisor.total_degree()), 0) + 1  # of reductions within reductions
    terms = min(len(element) * math.comb(depth + len(divisor) - 1, depth), _dense_terms(element))
    bits = _height(element) + depth * _height(divisor) if terms * len(divisor) > _FEW_PRODUCTS else 0
    return outside.call(product_seconds(terms * len(divisor), bits), divmod, element, divisor)


def gcd(first: Any, second: Any) -> Any:
    """Of two of FLINT's polynomials in several variables."""
    terms = min(_dense_terms(first), len(first) ** 2) + min(_dense_terms(second), len(second) ** 2)
    seconds = product_seconds(
        terms * int(first.total_degree() + second.total_degree()), _height(first) + _height(second)
    )
    return outside.call(seconds, methodcaller("gcd", second), first)


def resultant(first: Any, second: Any, index: int) -> Any:
    """Likewise. It is a determinant, whose entries grow to the length of a product of all its rows."""
    order = int(first.degrees()[index] + second.degrees()[index])
    seconds = product_seconds(order**2 * len(first) * len(second), order * (_height(first) + _height(second)))
    return outside.call(seconds, methodcaller("resultant", second, index), first)


def matrix_product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of two arrays of Python's integers."""
    bits = sum(int(np.abs(matrix).max()).bit_length() for matrix in (first, second))
    seconds = product_seconds(first.size * second.shape[1], bits)
    return np.array(outside.call(seconds, _matrix_product, first.tolist(), second.tolist()), dtype=object)


def _matrix_product(first: list[list[int]], second: list[list[int]]) -> list[list[int]]:
    import flint

    return [list(map(int, row)) for row in (flint.fmpz_mat(first) * flint.fmpz_mat(second)).tolist()]


def to_flint(value: Rational) -> Any:
    import flint

    return flint.fmpq(int(value.numerator), int(value.denominator))


def from_flint(value: Any) -> Rational:
    """From an fmpq or an fmpz."""
    return mpq(int(value.numerator), int(value.denominator))


class Ring:
    """FLINT's polynomials in some of our variables. They are ordered lexicographically, as the variables are listed."""

    def __init__(self, variables: Iterable[int]) -> None:
        import flint

        self.variables = list(variables) or [0]
        self.place = {index: place for place, index in enumerate(self.variables)}
        self.context = flint.fmpq_mpoly_ctx.get(("t", len(self.variables)), "lex")

    @classmethod
    def of(cls, *polynomials: Polynomial, first: Sequence[int] = ()) -> Ring:
        used = {index for f in polynomials for monomial in f for index, _ in monomial}
        return cls([*first, *sorted(used.difference(first))])

    def element(self, f: Polynomial) -> Any:
        terms = {}
        for monomial, value in f.items():
            exponents = [0] * len(self.variables)
            for index, exponent in monomial:
                exponents[self.place[index]] = exponent
            terms[tuple(exponents)] = to_flint(value)
        return self.context.from_dict(terms)

    def polynomial(self, element: Any) -> Polynomial:
        order = sorted(self.place.items())
        result = {}
        for position in range(len(element)):
            if position % _TERMS_AT_ONCE == _TERMS_AT_ONCE - 1:
                outside.check_deadline()
            exponents = element.monomial(position)
            monomial = tuple([(index, int(exponents[place])) for index, place in order if exponents[place]])
            result[monomial] = from_flint(element.coefficient(position))
        return result


def product(first: Polynomial, second: Polynomial) -> Polynomial:
    ring = Ring.of(first, second)
    seconds = product_seconds(len(first) * len(second), _bits(first) + _bits(second))
    return ring.polynomial(outside.call(seconds, operator.mul, ring.element(first), ring.element(second)))


def power(f: Polynomial, exponent: int) -> Polynomial:
    ring = Ring.of(f)
    count = len(ring.variables)
    terms = min(math.comb(len(f) + exponent - 1, exponent), math.comb(count + exponent * _degree(f), count))
    seconds = product_seconds(terms * len(f), exponent * (_bits(f) + len(f).bit_length()))
    return ring.polynomial(outside.call(seconds, operator.pow, ring.element(f), exponent))


def composition(f: Polynomial, values: Sequence[Polynomial] | Mapping[int, Polynomial]) -> Polynomial:
    """f, which is not constant, with values[i] in place of variable i."""
    source = Ring.of(f)
    target = Ring.of(*(values[index] for index in source.variables))
    arguments = [target.element(values[index]) for index in source.variables]
    used = [values[index] for index in source.variables]
    count = len(target.variables)
    degree = _degree(f)
    longest = max(map(len, used))
    by_degree = math.comb(count + degree * max(map(_degree, used)), count)
    terms = min(by_degree, len(f) * max(longest, 1) ** degree)
    seconds = product_seconds(terms * degree * longest * len(used), _bits(f) + degree * _bits(*used))
    compose = methodcaller("compose", *arguments, ctx=target.context)
    return target.polynomial(outside.call(seconds, compose, source.element(f)))


def divide(f: Polynomial, divisor: Polynomial, main: int | None = None) -> tuple[Polynomial, Polynomial]:
    """Quotient and remainder. The remainder is zero if the divisor divides f.

    If the divisor's leading coefficient in the ``main`` variable is constant, the remainder has a lower degree in it.
    """
    ring = Ring.of(f, divisor, first=() if main is None else [main])
    quotient, remainder = divided(ring.element(f), ring.element(divisor))
    return ring.polynomial(quotient), ring.polynomial(remainder)


class Factorisation(NamedTuple):
    """constant * the product of factor^multiplicity. A factor has coprime integer coefficients, and always one sign."""

    constant: Rational
    factors: list[tuple[Polynomial, int]]


def factor(f: Polynomial, square_free: bool = False) -> Factorisation:
    """Into irreducible factors over the rationals, or, which is quicker, only into factors with no repeated part."""
    if not f:
        return Factorisation(ZERO, [])
    ring = Ring.of(f)
    element = ring.element(f)
    degrees = [int(degree) for degree in element.degrees() if degree > 0]
    highest = max(degrees, default=0)
    terms = min(_dense_terms(element), len(f) ** 2 * highest)
    seconds = _FACTORING_SECONDS * terms * highest**2 * (1 + _bits(f) / (4 * _WORD_BITS)) ** 2
    if len(degrees) > 1 and not square_free:  # it may try every subset of the factors of a section
        seconds += product_seconds(2**highest * terms, 0)
    constant, factors = outside.call(seconds, methodcaller("factor_squarefree" if square_free else "factor"), element)
    return Factorisation(from_flint(constant), [(ring.polynomial(part), int(count)) for part, count in factors])


def univariate(f: Polynomial) -> Any:
    """A polynomial in any one variable, as FLINT's fmpq_poly."""
    import flint

    by_degree = {monomial[0][1] if monomial else 0: value for monomial, value in f.items()}
    return flint.fmpq_poly([to_flint(by_degree.get(e, ZERO)) for e in range(max(by_degree, default=0) + 1)])


def _univariate_bits(p: Any) -> int:
    return int(p.numer().height_bits() + p.denom().bit_length())


def evaluation_seconds(p: Any, bits: int) -> float:
    """For the value of an fmpq_poly at a number of this length."""
    return _SECONDS_PER_BIT * (len(p) * bits + _univariate_bits(p)) * len(p).bit_length()


def shifted(p: Any, start: Rational, length: Rational) -> Any:
    """p(start + length * t), for an fmpq_poly."""
    bits = len(p) * (bit_size(start) + bit_size(length)) + _univariate_bits(p)
    return outside.call(_SECONDS_PER_BIT * len(p) * bits, p, type(p)([to_flint(start), to_flint(length)]))


def euclid_seconds(first: Any, second: Any) -> float:
    """For a remainder, gcd, inverse or resultant of two fmpq_poly. Their numbers grow to the length of a resultant."""
    bits = len(first) * _univariate_bits(second) + len(second) * _univariate_bits(first)
    return product_seconds(len(first) * len(second), bits)


def remainder(p: Any, modulus: Any) -> Any:
    return outside.call(euclid_seconds(p, modulus), operator.mod, p, modulus)


def common_divisor(first: Any, second: Any) -> Any:
    return outside.call(euclid_seconds(first, second), methodcaller("gcd", second), first)


def inverse(p: Any, modulus: Any) -> Any:
    """Of an fmpq_poly, modulo one that is coprime to it."""
    return outside.call(euclid_seconds(p, modulus), methodcaller("xgcd", modulus), p)[1]


def from_univariate(element: Any, index: int = 0) -> Polynomial:
    return {((index, e),) if e else (): from_flint(value) for e, value in enumerate(element.coeffs()) if value}
