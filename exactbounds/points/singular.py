"""Points where a constraint vanishes together with its gradient, as on (x^2 - 2)^2 + y^2 = 0.

Newton's method cannot prove a root there. But it converges on the gradient, and an algebraic point is tested exactly.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..core import polynomial
from ..core.constraints import Constraint
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, Rational
from ..model.feasible import FeasibleSet
from .repair import Repair

_ROUNDING_BITS = 8  # of the coordinates that the equations leave free
_VANISHING = ONE / 256  # relative to the terms; floats find a multiple root to only a few digits


def singular_roots(
    feasible: FeasibleSet, constraints: Sequence[Constraint], point: Sequence[Rational], bits: int
) -> Iterator[Sequence[Rational]]:
    """Next to the point, to this many bits. There are none unless some constraint is singular there."""
    sizes = [max(abs(x), ONE) for x in point]

    def vanishes(g: Polynomial) -> bool:
        size = polynomial.evaluate({monomial: abs(value) for monomial, value in g.items()}, sizes)
        return abs(polynomial.evaluate(g, point)) <= _VANISHING * size

    def deflated(g: Polynomial) -> list[Polynomial]:
        slopes = [polynomial.derivative(g, j) for j in polynomial.degrees(g)]
        return slopes if all(map(vanishes, slopes)) else [g]

    active = [g for g, relation in constraints if relation == "=" or (relation == ">=" and vanishes(g))]
    equations = [own for g in active for own in deflated(g)]
    if equations != active:
        yield from Repair({}, feasible, [], _ROUNDING_BITS).roots(point, equations, bits)
