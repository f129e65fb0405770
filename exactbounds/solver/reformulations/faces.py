"""A zero on a face of the box, from which the objective rises inwards.

Next to it, objective = (its restriction to the face) + (the distance from the face) * a positive polynomial. That
leaves a problem in one variable less, so the zero may be irrational.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...certificates.proof import Identity, Proof, Proved, Split, Subdivision, Term
from ...certificates.subproblem import Subproblem
from ...core import polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, Rational, simplest_between
from ...model.region import Interval
from ...points.maps import PointMap
from ..reduction import Part, Reduction, Restatement
from ..relaxations.bernstein.coefficients import on_box
from ..relaxations.bernstein.root import MOST_TENSOR_WORK, tensor_work
from ..search import WAITING

_HALVINGS = 7  # of the neighbourhood; a slope that is positive only closer in than this is as good as zero


class RisingFromFace(Reduction):
    name = "reducing to a face"
    keeps_values = False
    share = 4.0
    face: tuple[int, Rational] | None = None
    looked_at: object = None

    def applies(self) -> bool:
        feasible = self.feasible
        if (
            not self.search.aim.is_decision
            or not feasible.is_bounded
            or feasible.closed_constraints
            or feasible.open_disjunctions
        ):
            return False
        is_small = 1 < feasible.dimension <= 5
        return is_small and tensor_work([self.problem.objective], feasible.intervals) <= MOST_TENSOR_WORK / _HALVINGS

    def cost(self) -> float:
        """It waits until a zero on a face is in sight."""
        best = self.search.points.best
        if self.face is None and best is not self.looked_at and best and self.search.touches_zero():
            self.looked_at = best
            self.point = best.point
            slopes = polynomial.gradient(self.problem.objective, best.point)
            rises = {
                (j, end): slopes[j] * (low + high - 2 * end)
                for j, (low, high) in self.feasible.intervals.items()
                for end in (low, high)
                if best.point[j] == end
            }
            steepest = max(rises, key=rises.__getitem__, default=None)
            self.face = steepest if steepest and rises[steepest] > self.search.negligible() * 2**_HALVINGS else None
        return WAITING if self.face is None else super().cost()

    def divide(self) -> Sequence[Part]:
        assert self.face
        index, end = self.face
        f = self.problem.objective
        self.distance = polynomial.scale(
            polynomial.linear(-end, [(index, ONE)]), ONE if end == self.feasible.box[index][0] else -ONE
        )
        self.on_face = polynomial.restrict(f, {index: end})
        self.slope = polynomial.quotient(polynomial.add(f, self.on_face, -ONE), self.distance)
        for halvings in range(_HALVINGS):
            self.near = {j: self._neighbourhood(j, halvings) for j in self.feasible.intervals}
            if on_box(self.slope, polynomial.degrees(self.slope), self.near, self.deadline)[0].min() >= 0:
                slabs, self.cuts = slabs_around(self.problem, self.near)
                fixed = [polynomial.constant(end) if j == index else polynomial.variable(j) for j in self.near]
                return [*slabs, Restatement(self.on_face, list(self.near.values()), [], back=PointMap(fixed))]
        return []

    def _neighbourhood(self, index: int, halvings: int) -> Interval:
        low, high = self.feasible.intervals[index]
        x = self.point[index]
        reach = (high - low) / 2**halvings
        return max(low, simplest_between(x - 2 * reach, x - reach)), min(
            high, simplest_between(x + reach, x + 2 * reach)
        )

    def join(self, proofs: Sequence[Proof]) -> Proof:
        box = [(j, *self.near[j]) for j in polynomial.degrees(self.slope)]
        slope = Proved(self.slope, Subdivision(box, [], ["bound"]) if box else None)
        facts = [Proved(self.on_face, proofs[-1]), Proved(self.distance), slope]
        return with_slabs(self.cuts, proofs, Identity(facts, [Term(facts=[0]), Term(facts=[1, 2])]))


def slabs_around(problem: Subproblem, inner: dict[int, Interval]) -> tuple[list[Part], list[Polynomial]]:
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


def with_slabs(cuts: Sequence[Polynomial], proofs: Sequence[Proof], inner: Proof) -> Proof:
    """The proof for the whole box, from those for the slabs, which come first, and that for the inner box."""
    for cut, slab in reversed(list(zip(cuts, proofs))):
        inner = Split(cut, slab, inner)
    return inner
