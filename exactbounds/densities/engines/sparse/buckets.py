"""The terms of f, shared out among the variables in the order of their elimination."""

from __future__ import annotations

from dataclasses import dataclass, field

from ....core.deadline import Deadline
from ....core.elimination_order import elimination_order
from ....core.polynomial import Monomial
from ..state_problem import StateProblem


@dataclass
class TermBucket:
    """What is at hand when a variable is eliminated."""

    scope: tuple[int, ...]  # the variable, then its remaining neighbours in the order of elimination
    terms: list[Monomial] = field(default_factory=list)
    children: list[int] = field(default_factory=list)  # earlier variables whose results arrive here


@dataclass(frozen=True)
class BucketTree:
    buckets: dict[int, TermBucket]  # by variable, in the order of elimination
    roots: list[int]
    width: int


def plan(problem: StateProblem, most_width: int, deadline: Deadline) -> BucketTree | None:
    """None if a variable has more neighbours than ``most_width`` when its turn comes."""
    neighbours: dict[int, list[int]] = {}
    for step in elimination_order(problem.f, range(len(problem.axes))):
        deadline.check()
        if len(step.variables) - 1 > most_width:
            return None
        for place, index in enumerate(step.eliminated):
            neighbours[index] = step.variables[place + 1 :]
    rank = {index: place for place, index in enumerate(neighbours)}
    buckets = {index: TermBucket((index, *sorted(neighbours[index], key=rank.__getitem__))) for index in rank}
    for monomial in problem.f:
        buckets[min((index for index, _ in monomial), key=rank.__getitem__)].terms.append(monomial)
    roots: list[int] = []
    for index, bucket in buckets.items():
        (buckets[bucket.scope[1]].children if neighbours[index] else roots).append(index)
    return BucketTree(buckets, roots, max(len(bucket.scope) for bucket in buckets.values()) - 1)
