"""An order in which to eliminate the variables of a polynomial, such that each meets few others."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .polynomial import Polynomial


class Bucket(NamedTuple):
    eliminated: list[int]
    kept: list[int]  # their remaining neighbours, which become neighbours of one another

    @property
    def variables(self) -> list[int]:
        return self.eliminated + self.kept


def elimination_order(f: Polynomial, variables: Iterable[int], by_degree: bool = True) -> Iterator[Bucket]:
    """Take a variable with the fewest neighbours, or else the first, again and again. Neighbours share a term.

    The buckets come one at a time, so that a caller can stop at one that is too large.
    """
    near = {j: {j} for j in variables}  # each is among its own neighbours
    for members in {tuple(j for j, _ in monomial) for monomial in f}:
        for j in members:
            near[j].update(members)

    def priority(j: int) -> tuple[int, int]:
        return len(near[j]) if by_degree else 0, j

    queue = sorted(map(priority, near))
    while queue:
        degree, j = heapq.heappop(queue)
        if j not in near or (degree, j) != priority(j):
            continue
        scope = near[j]
        eliminated = {i for i in scope if near[i] <= scope}  # the others among them cost nothing more
        kept = scope - eliminated
        yield Bucket(sorted(eliminated), sorted(kept))
        for i in eliminated:
            del near[i]
        for i in kept:
            near[i] -= eliminated
            near[i] |= kept
            heapq.heappush(queue, priority(i))
