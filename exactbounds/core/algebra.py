"""Products, division and factoring of polynomials by FLINT, and the only place where numbers cross over to it.

FLINT's fmpq does not mix with gmpy2's mpq, so each crosses as two ints. FLINT is imported on first use.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from gmpy2 import mpq

from .rationals import ZERO, Rational

if TYPE_CHECKING:
    from .polynomial import Polynomial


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
        return {
            tuple([(index, int(exponents[place])) for index, place in order if exponents[place]]): from_flint(value)
            for exponents, value in zip(element.monoms(), element.coeffs())
        }


def product(first: Polynomial, second: Polynomial) -> Polynomial:
    ring = Ring.of(first, second)
    return ring.polynomial(ring.element(first) * ring.element(second))


def power(f: Polynomial, exponent: int) -> Polynomial:
    ring = Ring.of(f)
    return ring.polynomial(ring.element(f) ** exponent)


def composition(f: Polynomial, values: Sequence[Polynomial] | Mapping[int, Polynomial]) -> Polynomial:
    """f, which is not constant, with values[i] in place of variable i."""
    source = Ring.of(f)
    target = Ring.of(*(values[index] for index in source.variables))
    arguments = [target.element(values[index]) for index in source.variables]
    return target.polynomial(source.element(f).compose(*arguments, ctx=target.context))


def divide(f: Polynomial, divisor: Polynomial, main: int | None = None) -> tuple[Polynomial, Polynomial]:
    """Quotient and remainder. The remainder is zero if the divisor divides f.

    If the divisor's leading coefficient in the ``main`` variable is constant, the remainder has a lower degree in it.
    """
    ring = Ring.of(f, divisor, first=() if main is None else [main])
    quotient, remainder = divmod(ring.element(f), ring.element(divisor))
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
    constant, factors = element.factor_squarefree() if square_free else element.factor()
    return Factorisation(from_flint(constant), [(ring.polynomial(part), int(times)) for part, times in factors])


def univariate(f: Polynomial) -> Any:
    """A polynomial in any one variable, as FLINT's fmpq_poly."""
    import flint

    by_degree = {monomial[0][1] if monomial else 0: value for monomial, value in f.items()}
    return flint.fmpq_poly([to_flint(by_degree.get(e, ZERO)) for e in range(max(by_degree, default=0) + 1)])


def from_univariate(element: Any, index: int = 0) -> Polynomial:
    return {((index, e),) if e else (): from_flint(value) for e, value in enumerate(element.coeffs()) if value}
