"""Covering an unbounded set by bounded charts, as projective space is covered."""

from __future__ import annotations

from collections.abc import Sequence

from ...certificates.proof import Proof
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO, Rational, power_of_two_above
from ..reduction import Part, Reduction
from ..structure import Trait
from .pyramids import PyramidAxis, Pyramids
from .tightening import bounds_that_follow

_MOST_PYRAMIDS = 10  # the proof that they cover the space has 2^this leaves
_MOST_REACH = 64  # a point farther out is more likely on its way to infinity than a sign of the problem's scale


class Charts(Reduction):
    """A box about the origin, and pyramids beyond it. A homogeneous problem needs only the directions."""

    name = "charts at infinity"
    needs = Trait.DECISION
    excludes = Trait.BOUNDED | Trait.DISJUNCTIVE
    keeps_values = False
    share = 2.0

    def applies(self) -> bool:
        pyramids = sum(ends.count(None) for ends in self.feasible.box)
        return self.feasible.dimension > 1 and pyramids <= _MOST_PYRAMIDS

    def divide(self) -> Sequence[Part]:
        if bounds_that_follow(self.feasible, self.deadline.check)[1].is_bounded:
            return []
        unbounded = [j for j in range(self.feasible.dimension) if j not in self.feasible.intervals]
        self.pyramids = Pyramids(self, self.problem, [self._axis(j, ONE) for j in unbounded], ZERO, None)
        polynomials = [self.problem.objective, *(g for g, _ in self.feasible.closed_constraints)]
        if not all(_is_homogeneous(self.pyramids.centred(f), unbounded) for f in polynomials):
            self.pyramids = Pyramids(self, self.problem, [self._axis(j, self._reach()) for j in unbounded], ONE, None)
        return self.pyramids.parts()

    def _axis(self, index: int, reach: Rational) -> PyramidAxis:
        low, high = self.feasible.box[index]
        centre = low if low is not None else high or ZERO
        return PyramidAxis(index, centre, reach if high is None else -reach, low is None and high is None)

    def _reach(self) -> Rational:
        """The box should hold what happens near the origin. The best point tells its scale, if moderate."""
        best = self.search.points.best
        size = max(map(abs, best.point)) if best else ONE
        return power_of_two_above(size) if 1 < size <= _MOST_REACH else ONE + ONE

    def join(self, proofs: Sequence[Proof]) -> Proof:
        return self.pyramids.join(proofs)


def _is_homogeneous(f: Polynomial, variables: Sequence[int]) -> bool:
    return len({sum(exponent for j, exponent in monomial if j in variables) for monomial in f}) <= 1
