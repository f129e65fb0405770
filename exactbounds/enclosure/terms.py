"""Lower bounds with their proofs: f - bound is a nonnegative constant plus terms root^2 * factor."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..certificates.write import polynomial_entry
from ..core import polynomial
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, Rational
from ..domains.region import Interval
from .tree import FinishedTree


@dataclass(frozen=True)
class Term:
    """root^2 * factor, times the region's constraint if asked. ``reason`` says why the factor is not negative."""

    factor: Polynomial
    reason: str | FinishedTree = "termwise"
    root: Polynomial = field(default_factory=lambda: {(): ONE})
    times_constraint: bool = False

    def renamed(self, new_index: Sequence[int]) -> Term:
        reason = self.reason if isinstance(self.reason, str) else self.reason.renamed(new_index)
        factor, root = polynomial.rename(self.factor, new_index), polynomial.rename(self.root, new_index)
        return replace(self, factor=factor, reason=reason, root=root)

    def entry(self) -> dict[str, Any]:
        return {
            "root": polynomial_entry(self.root),
            "factor": polynomial_entry(self.factor),
            "times_constraint": self.times_constraint,
            "reason": {"type": self.reason} if isinstance(self.reason, str) else self.reason.entry(),
        }


@dataclass(frozen=True)
class Lower:
    """f = bound + the sum of the terms, exactly."""

    bound: Rational
    terms: tuple[Term, ...] = ()

    @classmethod
    def direct(cls, f: Polynomial, bound: Rational, reason: str | FinishedTree) -> Lower:
        return cls(bound, (Term(polynomial.add(f, polynomial.constant(-bound)), reason),))

    def plus(self, terms: Sequence[Term]) -> Lower:
        return Lower(self.bound, (*self.terms, *terms))

    def as_terms(self) -> list[Term]:
        """For a bound that is not negative, terms that sum to f itself."""
        return [*self.terms, Term({(): self.bound})] if self.bound else list(self.terms)


def termwise_bound(f: Polynomial, bounds: Sequence[Interval]) -> Rational:
    """The sum of the exact minima of the monomials on a box."""
    total = ZERO
    for monomial, value in f.items():
        least = most = value
        for index, exponent in monomial:
            low, high = bounds[index]
            powers = (low**exponent, high**exponent, ZERO) if low < 0 < high else (low**exponent, high**exponent)
            products = [end * power for end in (least, most) for power in powers]
            least, most = min(products), max(products)
        total += least
    return total
