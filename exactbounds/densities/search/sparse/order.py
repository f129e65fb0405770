"""An elimination order of small width."""

from __future__ import annotations

import heapq
from dataclasses import dataclass, field

from ....core.deadline import Deadline
from ....core.polynomial import Monomial
from ..model import Model


@dataclass
class Bucket:
    """What is at hand when a variable is eliminated."""

    scope: tuple[int, ...]  # the variable, then its remaining neighbours in the order of elimination
    terms: list[Monomial] = field(default_factory=list)
    children: list[int] = field(default_factory=list)  # earlier variables whose results arrive here


@dataclass(frozen=True)
class Plan:
    buckets: dict[int, Bucket]  # by variable, in the order of elimination
    roots: list[int]
    width: int


def plan(model: Model, most_width: int, deadline: Deadline) -> Plan | None:
    """Eliminate a variable with the fewest neighbours, again and again. None if that gets wider than allowed."""
    neighbours: list[set[int]] = [set() for _ in model.axes]
    for members in {tuple(index for index, _ in monomial) for monomial in model.f if len(monomial) > 1}:
        for member in members:
            neighbours[member].update(members)
            neighbours[member].remove(member)
    queue = sorted((len(near), index) for index, near in enumerate(neighbours))
    rank: dict[int, int] = {}
    while queue:
        deadline.check()
        size, index = heapq.heappop(queue)
        if index in rank or size != len(neighbours[index]):
            continue
        if size > most_width:
            return None
        rank[index] = len(rank)
        for other in neighbours[index]:
            neighbours[other] |= neighbours[index]
            neighbours[other] -= {index, other}
            heapq.heappush(queue, (len(neighbours[other]), other))
    buckets = {index: Bucket((index, *sorted(neighbours[index], key=rank.__getitem__))) for index in rank}
    for monomial in model.f:
        buckets[min((index for index, _ in monomial), key=rank.__getitem__)].terms.append(monomial)
    roots: list[int] = []
    for index, bucket in buckets.items():
        (buckets[bucket.scope[1]].children if neighbours[index] else roots).append(index)
    return Plan(buckets, roots, max(len(bucket.scope) for bucket in buckets.values()) - 1)
