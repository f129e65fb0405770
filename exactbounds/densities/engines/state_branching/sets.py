"""A set of states for each variable, kept in flat arrays."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..state_problem import StateProblem


class Catalogue:
    """Every state of every axis, by number. Variables with equal axes share their entries."""

    def __init__(self, problem: StateProblem, orders: int) -> None:
        listed = {axis: axis.states(problem.budget) for axis in dict.fromkeys(problem.axes)}
        self.costs, self.positions = map(np.concatenate, zip(*listed.values()))
        self.moments = np.zeros((orders, len(self.costs)))
        numbers = {}
        start = 0
        for axis, (costs, positions) in listed.items():
            stop = start + len(costs)
            self.moments[: axis.degree + 1, start:stop] = axis.floats(costs, positions).T
            numbers[axis] = np.arange(start, stop, dtype=np.int32)
            start = stop
        self.numbers = [numbers[axis] for axis in problem.axes]

    def everything(self) -> StateSets:
        return StateSets(np.concatenate(self.numbers), np.array(list(map(len, self.numbers)), dtype=np.int64))


class StateSets:
    """The numbers of the first variable's states in order of cost, then the second's, and so on. No set is empty.

    The methods work on arrays whose last axis runs over these states, or over the variables.
    """

    def __init__(self, numbers: np.ndarray, counts: np.ndarray) -> None:
        self.numbers = numbers
        self.counts = counts
        self.starts = np.cumsum(counts) - counts

    @cached_property
    def owners(self) -> np.ndarray:
        """The variable of each state."""
        return self.spread(np.arange(len(self.counts), dtype=np.int64))

    def span(self, variable: int) -> slice:
        return slice(self.starts[variable], self.starts[variable] + self.counts[variable])

    def spread(self, by_variable: np.ndarray) -> np.ndarray:
        return by_variable.repeat(self.counts, axis=-1)

    def sums(self, by_state: np.ndarray) -> np.ndarray:
        return np.add.reduceat(by_state, self.starts, axis=-1)

    def minima(self, by_state: np.ndarray) -> np.ndarray:
        return np.minimum.reduceat(by_state, self.starts, axis=-1)

    def maxima(self, by_state: np.ndarray) -> np.ndarray:
        return np.maximum.reduceat(by_state, self.starts, axis=-1)

    def only(self, kept: np.ndarray) -> StateSets:
        """The states in a mask. Variables that keep none are left out."""
        counts = self.sums(kept.astype(np.int64))
        return StateSets(self.numbers[kept], counts[counts > 0])
