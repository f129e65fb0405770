"""Writing a positive rational as a sum of a given number of rational squares: a rational point on a sphere."""

from __future__ import annotations

import gmpy2
from gmpy2 import mpq, mpz

from ..core.errors import TooLargeError
from ..core.rationals import ZERO, Rational

_MAX_BITS = 2_000  # searching for primes gets slow past this
_MAX_FACTORED_BITS = 100


def as_sum_of_squares(value: Rational, count: int) -> list[Rational] | None:
    """``count`` rationals whose squares sum to the value, or None where provably none exist."""
    # a/b = ab/b^2, and an integer that is a sum of rational squares is a sum of as many integer squares.
    numerator, denominator = value.numerator, value.denominator
    for part in (numerator, denominator):
        if gmpy2.is_square(part):
            root = gmpy2.isqrt(part)
            other = numerator * denominator // part
            break
    else:
        root = mpz(1)
        other = numerator * denominator
    roots = _integer_squares(other, count)
    return [mpq(r * root, denominator) for r in roots] + [ZERO] * (count - len(roots)) if roots else None


def _integer_squares(number: int, count: int) -> list[int] | None:
    if gmpy2.is_square(number):
        return [gmpy2.isqrt(number)]
    if count == 1:
        return None
    if number.bit_length() > _MAX_BITS:
        raise TooLargeError(f"finding a rational point on a sphere is limited to a squared radius of {_MAX_BITS} bits")
    if count == 2:
        return _two_squares(int(number))

    from sympy.solvers.diophantine.diophantine import sum_of_four_squares, sum_of_three_squares

    roots = sum_of_three_squares(int(number)) or (sum_of_four_squares(int(number)) if count > 3 else None)
    return roots and [int(root) for root in roots]


def _two_squares(number: int) -> list[int] | None:
    """Fermat: possible exactly if each prime 3 mod 4 occurs to an even power. Multiplies Gaussian integers."""
    from sympy import factorint
    from sympy.solvers.diophantine.diophantine import prime_as_sum_of_two_squares

    factors: dict[int, int] = {}
    for factor, times in factorint(number, limit=10_000).items():
        if factor.bit_length() > _MAX_FACTORED_BITS and not gmpy2.is_prime(int(factor)):
            if factor % 4 == 3 and times % 2:
                return None
            raise TooLargeError("finding a rational point on this circle needs the factors of too large a number")
        for prime, more in factorint(factor).items():
            factors[int(prime)] = factors.get(int(prime), 0) + int(times * more)
    real = 1
    imaginary = 0
    for prime, times in factors.items():
        real = real * prime ** (times // 2)
        imaginary = imaginary * prime ** (times // 2)
        if times % 2:
            if prime % 4 == 3:
                return None
            a, b = (1, 1) if prime == 2 else map(int, prime_as_sum_of_two_squares(prime))
            real, imaginary = real * a - imaginary * b, real * b + imaginary * a
    return [abs(real), abs(imaginary)]
