"""Normal forms modulo homogeneous equations, by a Gröbner basis up to a degree."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..core import algebra
from ..core.deadline import Deadline
from ..core.polynomial import Monomial, Polynomial

# Past either limit the basis is left incomplete. That loses some identities, and admits no false one.
_MOST_ELEMENTS = 24
_MOST_TERMS = 400


class _Element(NamedTuple):
    """A member of the ideal, with its cofactor for each equation. All are FLINT's polynomials."""

    value: Any
    cofactors: list[Any]

    @property
    def lead(self) -> tuple[int, ...]:
        return tuple(map(int, self.value.monomial(0)))


class Ideal:
    """The order is lexicographic with the last coordinate first, so that v^2 leads the equation of a root v."""

    def __init__(self, equations: Sequence[Polynomial], weights: Sequence[int], deadline: Deadline) -> None:
        ring = algebra.Ring(reversed(range(len(weights))))
        self.ring = ring
        self.weights = weights[::-1]
        self.deadline = deadline
        self.count = len(equations)
        self.elements = [
            _Element(ring.element(g), [ring.context.constant(int(i == j)) for j in range(self.count)])
            for i, g in enumerate(equations)
        ]
        self.pairs = [(i, j) for j in range(self.count) for i in range(j)]

    def complete_to(self, degree: int) -> None:
        """Buchberger's algorithm, on the pairs of at most this degree."""
        while len(self.elements) < self.count + _MOST_ELEMENTS and self.pairs:
            self.deadline.check()
            pair = min(self.pairs, key=self._degree_of_pair)
            if self._degree_of_pair(pair) > degree:
                return
            self.pairs.remove(pair)
            first, second = (self.elements[position] for position in pair)
            if any(a and b for a, b in zip(first.lead, second.lead)):
                self._add_difference(first, second)

    def _degree_of_pair(self, pair: tuple[int, int]) -> int:
        first, second = (self.elements[position].lead for position in pair)
        return sum(weight * max(a, b) for weight, a, b in zip(self.weights, first, second))

    def _add_difference(self, first: _Element, second: _Element) -> None:
        common = tuple(map(max, first.lead, second.lead))
        left, right = (
            self.ring.context.from_dict({tuple(a - b for a, b in zip(common, e.lead)): 1 / e.value.coefficient(0)})
            for e in (first, second)
        )

        def difference(a: Any, b: Any) -> Any:
            return algebra.times(left, a) - algebra.times(right, b)

        taken, rest = self._divided(difference(first.value, second.value))
        if 0 < len(rest) <= _MOST_TERMS:
            cofactors = [difference(a, b) - c for a, b, c in zip(first.cofactors, second.cofactors, taken)]
            self.pairs += [(position, len(self.elements)) for position in range(len(self.elements))]
            self.elements.append(_Element(rest, cofactors))

    def _divided(self, rest: Any, with_cofactors: bool = True) -> tuple[list[Any], Any]:
        cofactors = [self.ring.context.constant(0)] * self.count
        before = None
        while before is None or rest != before:
            before = rest
            for element in self.elements:
                quotient, rest = algebra.divided(rest, element.value)
                if with_cofactors:
                    cofactors = [c + algebra.times(quotient, own) for c, own in zip(cofactors, element.cofactors)]
        return cofactors, rest

    def normal_form(self, f: Polynomial) -> Polynomial:
        return self.ring.polynomial(self._divided(self.ring.element(f), with_cofactors=False)[1]) if self.count else f

    def cofactors(self, f: Polynomial) -> list[Polynomial] | None:
        """f as a combination of the equations, if its normal form is zero."""
        cofactors, rest = self._divided(self.ring.element(f))
        return [self.ring.polynomial(cofactor) for cofactor in cofactors] if rest.is_zero() else None

    def standard(self, monomials: list[Monomial]) -> list[Monomial]:
        """Those that are their own normal form."""
        for element in self.elements:
            lead = [(index, exponent) for index, exponent in zip(self.ring.variables, element.lead) if exponent]
            monomials = [m for m in monomials if any(dict(m).get(index, 0) < exponent for index, exponent in lead)]
        return monomials
