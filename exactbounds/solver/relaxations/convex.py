"""A convex quadratic is a sum of squares plus its tangent plane, which on a box is least at the minimiser itself."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ...certificates.proof import Identity, Proof, Squares, Term
from ...certificates.subproblem import DualBound
from ...core import polynomial
from ...core.intervals import interval_bound
from ...core.matrices import SparseRow, ldl
from ...core.polynomial import Polynomial
from ...core.rationals import ZERO, Rational
from ...points.witness import Witness
from ..search import WAITING, Method, Search, Steps
from ..structure import Trait


class ConvexQuadratic(Method):
    name = "convexity"
    needs = Trait.QUADRATIC | Trait.BOX

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self.touching_at: Witness | None = None  # the point of the last tangent plane

    def cost(self) -> float:
        return WAITING if self.search.points.rational is self.touching_at else super().cost()

    def steps(self) -> Steps:
        f = self.problem.objective
        factors = ldl(quadratic_form(f), self.deadline.check)
        while factors and (best := self.search.points.rational):
            self.touching_at = best
            slopes = polynomial.gradient(f, best.point)
            height = best.value - sum((slope * x for slope, x in zip(slopes, best.point)), ZERO)
            least = interval_bound(polynomial.linear(height, enumerate(slopes)), self.feasible.box)
            yield None if least is None else DualBound(least, partial(_squares_about, best.point, factors))


def quadratic_form(f: Polynomial) -> dict[int, SparseRow]:
    """The symmetric matrix of the terms of degree two."""
    rows: dict[int, SparseRow] = {}
    for monomial, value in f.items():
        if polynomial.monomial_degree(monomial) == 2:
            first = monomial[0][0]
            last = monomial[-1][0]
            rows.setdefault(first, {})[last] = rows.setdefault(last, {})[first] = value if first == last else value / 2
    return rows


def _squares_about(point: Sequence[Rational], factors: list[tuple[Rational, SparseRow]]) -> Proof:
    terms = []
    for weight, slopes in factors:
        root = polynomial.linear(-sum((slope * point[j] for j, slope in slopes.items()), ZERO), slopes.items())
        terms.append(Term(weight, squares=Squares.of(root)))
    return Identity([], terms)
