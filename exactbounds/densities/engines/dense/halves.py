"""All candidates as a low-rank matrix product, built by halving the variables again and again."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ....core.polynomial import Monomial
from ..state_problem import StateProblem

_CACHED_ENTRIES = 6_000_000  # floats kept for reuse, over all groups
_LARGEST_CACHED = 60_000  # larger arrays are cheap to rebuild for their size, and would crowd out the small ones
_HUGE = 1e18  # counts are floats, exact below 2^53; searches near that size are refused


class VariableGroup:
    """The variables start..stop - 1, with every way to give them states of a total cost, in a fixed order.

    Each way has a column of features: 1, the expectation of the terms that lie inside the group, and the moment of each
    monomial through which the group enters other terms. For the two halves of a group, the expectation of its inner
    terms is left_features @ coupling @ right_features.
    """

    def __init__(
        self, problem: StateProblem, start: int, stop: int, terms: list[Monomial], room: list[int] | None = None
    ) -> None:
        self.problem = problem
        self.start = start
        self.stop = stop
        self.room = [_CACHED_ENTRIES] if room is None else room  # floats left to cache, shared by all groups
        self.cache: dict[int, np.ndarray] = {}
        inner = [term for term in terms if start <= term[0][0] and term[-1][0] < stop]
        crossing = dict.fromkeys(self._part(term) for term in terms if term[0][0] < start or term[-1][0] >= stop)
        self.row: dict[Monomial, int] = {(): 0} | {part: 2 + i for i, part in enumerate(crossing)}
        self.width = len(self.row) + 1
        if stop - start == 1:
            self.axis = problem.axes[start]
            self.counts = self.axis.counts(np.arange(problem.budget + 1, dtype=np.int64)).astype(float)
            self.inner = np.zeros(self.axis.degree + 1)
            for term in inner:
                self.inner[term[0][1]] = problem.floats[term]
            self.exponents = [0, 0, *(part[0][1] for part in crossing)]
            if (entries := int(np.maximum(self.counts, 1).sum()) * self.width) <= min(self.room[0], _LARGEST_CACHED):
                self.room[0] -= entries  # one call for all costs is much quicker than one for each
                features = self._of_states(*self.axis.states(problem.budget))
                ends = np.cumsum(self.counts, dtype=np.int64)
                self.cache = {cost: features[:, a:b] for cost, (a, b) in enumerate(pairwise([0, *ends.tolist()]))}
            return
        middle = (start + stop) // 2
        self.left = self._half(start, middle, terms)
        self.right = self._half(middle, stop, terms)
        self.coupling = np.zeros((self.left.width, self.right.width))
        self.coupling[1, 0] = self.coupling[0, 1] = 1.0
        for term in inner:
            if term[0][0] < middle <= term[-1][0]:
                self.coupling[self.left.row_of(term), self.right.row_of(term)] = problem.floats[term]
        self.left_rows = np.array([0, 0, *map(self.left.row_of, crossing)], dtype=np.int64)
        self.right_rows = np.array([0, 0, *map(self.right.row_of, crossing)], dtype=np.int64)
        if stop - start < len(problem.axes):
            self.counts = np.minimum(np.convolve(self.left.counts, self.right.counts)[: problem.budget + 1], _HUGE)

    def _half(self, start: int, stop: int, terms: list[Monomial]) -> VariableGroup:
        touching = [term for term in terms if any(start <= i < stop for i, _ in term)]
        return VariableGroup(self.problem, start, stop, touching, self.room)

    def _part(self, term: Monomial) -> Monomial:
        return tuple(pair for pair in term if self.start <= pair[0] < self.stop)

    def row_of(self, term: Monomial) -> int:
        return self.row[self._part(term)]

    def count(self, cost: int) -> int:
        return int(self.counts[cost])

    def _starts(self, cost: int) -> np.ndarray:
        """Where the ways begin that give the left half the cost 0, 1, ..., and where they end."""
        sizes = self.left.counts[: cost + 1] * self.right.counts[cost::-1]
        return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)

    def features(self, cost: int, start: int, stop: int) -> np.ndarray:
        """The columns of the ways start..stop - 1 of this cost."""
        if cost not in self.cache:
            entries = self.count(cost) * self.width
            if entries > min(self.room[0], _LARGEST_CACHED):
                return self._build(cost, start, stop)
            self.room[0] -= entries
            self.cache[cost] = self._build(cost, 0, self.count(cost))
        return self.cache[cost][:, start:stop]

    def _of_states(self, costs: np.ndarray, positions: np.ndarray) -> np.ndarray:
        moments = self.axis.floats(costs, positions)
        features = moments.T[self.exponents]
        features[1] = moments @ self.inner
        return features

    def _build(self, cost: int, start: int, stop: int) -> np.ndarray:
        if self.stop - self.start == 1:
            costs = np.full(stop - start, cost, dtype=np.int64)
            return self._of_states(costs, self.axis.position_of(costs, np.arange(start, stop, dtype=np.int64)))
        features = np.empty((self.width, stop - start))
        filled = 0
        for left_cost, left_span, right_span in self._rectangles(cost, start, stop):
            left = self.left.features(left_cost, *left_span)
            right = self.right.features(cost - left_cost, *right_span)
            shape = left.shape[1], right.shape[1]
            block = features[:, filled : filled + shape[0] * shape[1]].reshape(self.width, *shape)
            np.multiply(left[self.left_rows, :, None], right[self.right_rows, None, :], out=block)
            block[1] = (left.T @ self.coupling) @ right if shape[0] < shape[1] else left.T @ (self.coupling @ right)
            filled += shape[0] * shape[1]
        return features

    def _rectangles(self, cost: int, start: int, stop: int) -> Iterator[tuple[int, tuple[int, int], tuple[int, int]]]:
        """A range of ways as products of a range of left ways and a range of right ways."""
        if stop - start == self.count(cost):  # the usual case needs no cutting
            sizes = zip(
                self.left.counts[: cost + 1].astype(np.int64).tolist(),
                self.right.counts[cost::-1].astype(np.int64).tolist(),
            )
            yield from ((left_cost, (0, a), (0, b)) for left_cost, (a, b) in enumerate(sizes) if a and b)
            return
        starts = self._starts(cost).tolist()
        for left_cost in range(bisect_right(starts, start) - 1, bisect_left(starts, stop)):
            offset = starts[left_cost]
            across = self.right.count(cost - left_cost)
            first = max(start - offset, 0)
            last = min(stop, starts[left_cost + 1]) - offset
            whole_from = min(-(-first // across) * across, last)
            for a, b in pairwise((first, whole_from, max(last // across * across, whole_from), last)):
                if a < b:
                    yield left_cost, (a // across, -(-b // across)), (a % across, (b - 1) % across + 1)

    def decode(self, costs: np.ndarray, ways: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """The costs and positions of each variable of the group, for ways of the given total costs."""
        if self.stop - self.start == 1:
            return [(costs, self.axis.position_of(costs, ways))]
        left_costs = np.empty_like(ways)
        within = np.empty_like(ways)
        for cost in np.flatnonzero(np.bincount(costs)).tolist():
            chosen = np.flatnonzero(costs == cost)
            starts = self._starts(cost)
            left_costs[chosen] = np.searchsorted(starts, ways[chosen], side="right") - 1
            within[chosen] = ways[chosen] - starts[left_costs[chosen]]
        left_ways, right_ways = np.divmod(within, self.right.counts[costs - left_costs].astype(np.int64))
        return self.left.decode(left_costs, left_ways) + self.right.decode(costs - left_costs, right_ways)
