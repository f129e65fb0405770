"""The least sum of one value for each variable, with costs that add up to exactly the budget."""

from __future__ import annotations

import numpy as np

from .sets import StateSets


class Knapsack:
    """By dynamic programming over the variables in a given order. Costs count from each variable's lowest.

    ``completions[j][b]`` is the least sum of the variables from place j on when they spend b. It is infinite where they
    cannot, which includes negative b.
    """

    def __init__(self, sets: StateSets, values: np.ndarray, costs: np.ndarray, budget: int, order: list[int]) -> None:
        self.sets = sets
        self.values = values
        self.costs = costs
        self.budget = budget
        self.order = order
        self.widths = (sets.maxima(costs) + 1).tolist()
        widest = max(self.widths)
        self.cells = sets.owners * widest + costs
        cheapest = np.full(len(sets.counts) * widest, np.inf)
        np.minimum.at(cheapest, self.cells, values)
        self.cheapest = cheapest.reshape(-1, widest, 1)
        # A negative index wraps round into the infinite padding.
        self.amounts = np.arange(budget + 1, dtype=np.int64)
        self.steps = np.arange(widest, dtype=np.int64)[:, None]
        self.left_over = self.amounts - self.steps
        self.completions = np.full((len(order) + 1, budget + 1 + widest), np.inf)
        self.completions[-1, 0] = 0
        for place in reversed(range(len(order))):
            width = self.widths[order[place]]
            options = self.completions[place + 1][self.left_over[:width]] + self.cheapest[order[place], :width]
            options.min(axis=0, out=self.completions[place, : budget + 1])
        self.least = float(self.completions[0, budget])

    def least_with_each_state(self) -> np.ndarray:
        others = np.full(self.cheapest.shape[:2], np.inf)
        so_far = np.full(self.completions.shape[1], np.inf)  # the least sum of the earlier variables, by what is left
        so_far[self.budget] = 0
        before = self.amounts + self.steps
        for place, variable in enumerate(self.order):
            width = self.widths[variable]
            earlier = so_far[before[:width]]
            others[variable, :width] = (earlier + self.completions[place + 1, : self.budget + 1]).min(axis=1)
            so_far[: self.budget + 1] = (earlier + self.cheapest[variable, :width]).min(axis=0)
        return self.values + others.ravel()[self.cells]
