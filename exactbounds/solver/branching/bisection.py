"""Bisection of a bounded set. Each part starts afresh, so it has a precision, and may have an identity, of its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...certificates.proof import Proof, Split
from ...certificates.subproblem import Subproblem
from ...core import polynomial
from ...core.rationals import ONE, Rational, simplest_between
from .loop import BranchAndBound, Division, Node, Outcome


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
    share = 0.5

    def applies(self) -> bool:
        is_small = 0 < self.feasible.dimension <= self.settings.few_variables
        return self.feasible.is_bounded and is_small and not self.search.context.side_level

    def cost(self) -> float:
        return self.settings.subproblem_seconds if hasattr(self, "root") else self.settings.bisection_seconds

    def divide(self, node: Node, outcome: Outcome) -> Division | None:
        """Cut the side that has been cut the least, near its middle. A simple value is more likely to hit a zero."""
        whole = self.feasible.intervals
        own = node.problem.feasible.intervals
        widths = {j: (own[j][1] - own[j][0]) / (high - low) for j, (low, high) in whole.items() if low < high}
        if not widths:
            return None
        index = max(widths, key=widths.__getitem__)
        low, high = own[index]
        return Cut(node.problem, index, simplest_between((2 * low + high) / 3, (low + 2 * high) / 3))
