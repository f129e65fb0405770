"""Blowing up a rational zero of the objective, so that subdivision can end there.

About a zero, the objective is a power of the distance t times a polynomial in t and the direction. If the zero is
regular, that polynomial is positive; if not, it has a milder zero, which is blown up in turn.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from ...certificates.proof import Identity, Multiple, Proof, Split
from ...certificates.subproblem import Subproblem
from ...core import linear, polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO, Rational, simplest_near
from ...model.region import FiniteEnds
from ..reduction import Part, Reduction
from ..search import WAITING, Search
from ..structure import Trait
from .pyramids import PyramidAxis, Pyramids

_ROUNDING_BITS = (3, 6, 10, 16)  # a degenerate minimum is found to only a few digits
_LATEST_MINIMA = 4  # older ones were examined before
_MOST_VARIABLES = 5  # each gives up to three parts, with a larger tensor than the whole


class BlowUp(Reduction):
    name = "blowing up zeros"
    needs = Trait.DECISION | Trait.BOUNDED
    excludes = Trait.DISJUNCTIVE
    keeps_values = False
    share = 2.0

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self.zero: list[Rational] | None = None
        self.looked_at: object = None  # the state of the points when a zero was last looked for
        self.multiples: list[Multiple] = []
        self.cuts: list[Polynomial] = []

    def applies(self) -> bool:
        return 1 < self.feasible.dimension <= _MOST_VARIABLES

    def observe(self) -> None:
        points = self.search.points
        state = points.best, len(points.local_minima)
        if self.zero is None and state != self.looked_at:
            self.zero = next(filter(self._is_zero, self._candidates()), None)
            self.looked_at = state

    def cost(self) -> float:
        return WAITING if self.zero is None else super().cost()

    def _candidates(self) -> Iterator[list[Rational]]:
        """Roundings of the latest minima, and the corners, where charts put their zeros."""
        points = self.search.points
        intervals = list(self.feasible.intervals.values())
        for point in [*([points.best.point] if points.best else []), *points.local_minima[-_LATEST_MINIMA:]]:
            for bits in _ROUNDING_BITS:
                yield [simplest_near(x, (high - low) / 2**bits) for x, (low, high) in zip(point, intervals)]
        if self.looked_at is None:
            yield from map(list, product(*intervals))

    def _is_zero(self, point: list[Rational]) -> bool:
        """A point of the closure of the set where the objective is not positive, and yet nothing is refuted."""
        closed = [
            constraint._replace(relation=">=") if constraint.relation == ">" else constraint
            for constraint in self.feasible.closed_constraints
        ]
        if not self.feasible.in_box(point) or not all(constraint.holds_at(point) for constraint in closed):
            return False
        value = polynomial.evaluate(self.problem.objective, point)
        return value == 0 or (value < 0 and not self.feasible.contains(point))

    def divide(self) -> Sequence[Part]:
        assert self.zero
        self.multiples = self._lagrange_multiples(self.zero)
        objective = dict(self.problem.objective)
        for multiple in self.multiples:
            polynomial.accumulate(objective, polynomial.multiply(multiple.cofactor, multiple.equation), -ONE)
        axes = [self._axis(j, self.zero[j]) for j in self._centre(objective, self.zero)]
        if not axes:
            return []
        near = {axis.index: axis.interval(ONE) for axis in axes}
        slabs, self.cuts = _slabs_around(Subproblem(objective, self.feasible), near)
        inner = replace(self.feasible, box=tuple((self.feasible.intervals | near).values()))
        self.pyramids = Pyramids(self, Subproblem(objective, inner), axes, ZERO, ONE)
        return [*slabs, *self.pyramids.parts()]

    def _lagrange_multiples(self, zero: list[Rational]) -> list[Multiple]:
        """Multiples of the equations that cancel the objective's gradient, or else its part along the face."""
        equations = [g for g, relation in self.feasible.constraints if relation == "="]
        slopes = polynomial.gradient(self.problem.objective, zero)
        normals = [polynomial.gradient(g, zero) for g in equations]
        free = [j for j, x in enumerate(zero) if x not in self.feasible.box[j]]
        rows = [polynomial.linear(-slopes[j], enumerate(normal[j] for normal in normals)) for j in range(len(zero))]
        solved = (linear.solve(rows) or linear.solve(rows[j] for j in free) or {}) if equations else {}
        return [Multiple({(): form[()]}, equations[k]) for k, form in solved.items() if () in form]

    def _centre(self, objective: Polynomial, zero: list[Rational]) -> list[int]:
        """The fewest variables whose values keep the objective, and the constraints that are active, at zero."""
        vanishing = [
            f
            for f in (objective, *(g for g, _ in self.feasible.closed_constraints))
            if not polynomial.evaluate(f, zero)
        ]
        fixed = dict(enumerate(zero))
        for index in range(len(zero)) if vanishing else ():
            others = {j: x for j, x in fixed.items() if j != index}
            if not any(polynomial.restrict(f, others) for f in vanishing):
                fixed = others
        return list(fixed) if len(fixed) > 1 and vanishing else []

    def _axis(self, index: int, centre: Rational) -> PyramidAxis:
        """It reaches to the nearer end, or to the far one if the zero is at an end."""
        low, high = self.feasible.intervals[index]
        if centre in (low, high):
            return PyramidAxis(index, centre, low + high - 2 * centre, False)
        return PyramidAxis(index, centre, min(centre - low, high - centre), True)

    def join(self, proofs: Sequence[Proof]) -> Proof:
        proof = _with_slabs(self.cuts, proofs, self.pyramids.join(proofs[len(self.cuts) :]))
        return Identity([], [], self.multiples, rest=proof) if self.multiples else proof


def _slabs_around(problem: Subproblem, inner: dict[int, FiniteEnds]) -> tuple[list[Part], list[Polynomial]]:
    """Parts that cover the box outside an inner box. On each, its cut is the first that is nonnegative."""
    parts = []
    cuts = []
    rest = problem.feasible
    for index, (near_low, near_high) in inner.items():
        low, high = rest.intervals[index]
        for slab, end, sign in (((low, near_low), near_low, -ONE), ((near_high, high), near_high, ONE)):
            if slab[0] < slab[1]:
                parts.append(Part(Subproblem(problem.objective, rest.with_side(index, slab))))
                cuts.append(polynomial.linear(-sign * end, [(index, sign)]))
        rest = rest.with_side(index, (near_low, near_high))
    return parts, cuts


def _with_slabs(cuts: Sequence[Polynomial], proofs: Sequence[Proof], inner: Proof) -> Proof:
    """The proof for the whole box, from those for the slabs, which come first, and that for the inner box."""
    for cut, slab in reversed(list(zip(cuts, proofs))):
        inner = Split(cut, slab, inner)
    return inner
