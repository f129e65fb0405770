"""Bisection of a bounded set. Each part starts afresh, so it has a precision, and may have an identity, of its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...certificates.proof import Proof, Split
from ...certificates.subproblem import Subproblem
from ...core import polynomial
from ...core.rationals import ONE, Rational, simplest_between
from ..structure import Trait
from .loop import SUBPROBLEM_SECONDS, BranchAndBound, Branches, JobResult, Node

_DELAY_SECONDS = 1.0  # most problems end sooner as a whole, and each part would repeat that work


@dataclass(frozen=True)
class Cut:
    """A subproblem on either side of a value of one variable."""

    problem: Subproblem
    index: int
    value: Rational

    @property
    def parts(self) -> Sequence[Subproblem]:
        feasible = self.problem.feasible
        low, high = feasible.box[self.index]
        sides = (self.value, high), (low, self.value)
        return [Subproblem(self.problem.objective, feasible.with_side(self.index, side)) for side in sides]

    def join(self, proofs: Sequence[Proof]) -> Proof:
        return Split(polynomial.linear(-self.value, [(self.index, ONE)]), *proofs)


class Bisection(BranchAndBound):
    name = "bisection"
    needs = Trait.BOUNDED | Trait.FEW_VARIABLES
    excludes = Trait.AUXILIARY
    share = 0.5

    def applies(self) -> bool:
        return self.feasible.dimension > 0

    def cost(self) -> float:
        return SUBPROBLEM_SECONDS if self.has_started else _DELAY_SECONDS

    def divide(self, node: Node, outcome: JobResult) -> Branches | None:
        """Cut the side that has been cut the least, near its middle. A simple value is more likely to hit a zero."""
        whole = self.feasible.intervals
        own = node.problem.feasible.intervals
        widths = {j: (own[j][1] - own[j][0]) / (high - low) for j, (low, high) in whole.items() if low < high}
        if not widths:
            return None
        index = max(widths, key=widths.__getitem__)
        low, high = own[index]
        return Cut(node.problem, index, simplest_between((2 * low + high) / 3, (low + 2 * high) / 3))
