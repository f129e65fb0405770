"""Carrying a point from the variables of one problem to those of another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..core import polynomial
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, Rational
from ..core.roots import real_roots
from .algebraic import AlgebraicPoint
from .incumbent import Incumbent
from .witness import Witness


@dataclass(frozen=True)
class PointMap:
    """x = values / denominator. After that, one coordinate may be found as a root of an equation."""

    values: Sequence[Polynomial] | None = None  # by default the variables themselves
    denominator: Polynomial = field(default_factory=lambda: polynomial.constant(ONE))
    #: The coordinate and its equation, in which one more variable stands for the value that the coordinate had before.
    root: tuple[int, Polynomial] | None = None

    def offer(self, witness: Witness, spread: Sequence[Polynomial], incumbent: Incumbent) -> None:
        """Offer the image of a witness. ``spread`` gives the map's variables in those of the witness."""
        exact = witness.algebraic and witness.algebraic.mapped(spread, polynomial.constant(ONE))
        if exact and self.values:
            exact = exact.mapped(self.values, self.denominator)
        if exact and not self.root:
            incumbent.offer_algebraic(exact)
        point = [polynomial.evaluate(form, witness.point) for form in spread]
        if self.values:
            if not (denominator := polynomial.evaluate(self.denominator, point)):
                return
            point = [polynomial.evaluate(value, point) / denominator for value in self.values]
        bits = None if witness.is_rational else witness.bits()
        if self.root is None:
            incumbent.offer(point, bits)
        else:
            self._offer_roots(point, bits, incumbent)

    def _offer_roots(self, point: list[Rational], bits: int | None, incumbent: Incumbent) -> None:
        assert self.root
        index, equation = self.root
        others = {j: x for j, x in enumerate([*point, point[index]]) if j != index}
        for root in real_roots(polynomial.restrict(equation, others)):
            point[index] = root.low
            if not incumbent.feasible.in_box(point):
                continue
            if root.is_rational or bits:
                incumbent.offer(point, bits)
            else:
                coordinates = (
                    polynomial.constant(x) if j in others else polynomial.variable(0) for j, x in enumerate(point)
                )
                incumbent.offer_algebraic(AlgebraicPoint(root, tuple(coordinates)))
