"""Variable elimination in floats for the priced value, which needs no budget."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...core.deadline import Deadline
from ..model import Model
from .choices import Choices, along, least_along, priced_error, table_of
from .order import Bucket, Plan

_KEPT_ENTRIES = 20_000_000  # tables are kept between passes up to this total, and built again otherwise


def table_sizes(plan: Plan, choices: list[Choices]) -> list[int]:
    return [math.prod(choices[index].size for index in bucket.scope) for bucket in plan.buckets.values()]


class Tables:
    """After ``eliminate(price)``: ``floor`` is the least priced value over the choices, within ``error``."""

    def __init__(self, model: Model, plan: Plan, choices: list[Choices], deadline: Deadline) -> None:
        self.model, self.plan, self.choices, self.deadline = model, plan, choices, deadline
        self.keep = sum(table_sizes(plan, choices)) <= _KEPT_ENTRIES
        self.own: dict[int, np.ndarray] = {}
        self.messages: dict[int, np.ndarray] = {}  # each shaped to broadcast in the table that receives it

    def _inside(self, bucket: Bucket) -> np.ndarray:
        """For each combination in the scope, the least priced value of all that was eliminated into it."""
        self.deadline.check()
        index = bucket.scope[0]
        own = self.own[index] if index in self.own else table_of(self.model, bucket.terms, bucket.scope, self.choices)
        if self.keep:
            self.own[index] = own
        table = own + along(self.price * self.choices[index].costs, 0, len(bucket.scope))
        for child in bucket.children:
            table += self.messages[child]
        return table

    def eliminate(self, price: float) -> None:
        self.price = price
        for index, bucket in self.plan.buckets.items():
            receiver = self.plan.buckets[bucket.scope[1]].scope if len(bucket.scope) > 1 else ()
            shape = [self.choices[other].size if other in bucket.scope else 1 for other in receiver]
            self.messages[index] = self._inside(bucket).min(axis=0).reshape(shape)
        self.floor = math.fsum(float(self.messages[root]) for root in self.plan.roots) - price * self.model.budget
        self.error = priced_error(self.model, price, self.choices)

    def overspend(self) -> int:
        """The total cost of an assignment at the floor, minus the budget: the floor's slope in the price."""
        chosen: dict[int, int] = {}
        for index, bucket in reversed(self.plan.buckets.items()):
            chosen[index] = int(self._inside(bucket)[(slice(None), *(chosen[i] for i in bucket.scope[1:]))].argmin())
        return sum(int(self.choices[index].costs[choice]) for index, choice in chosen.items()) - self.model.budget

    def slacks(self) -> Iterator[tuple[Bucket, np.ndarray]]:
        """For each combination in each scope, how far the best assignment with it is above the floor, within 2 errors."""
        outside = {root: -self.messages[root] for root in self.plan.roots}
        for index, bucket in reversed(self.plan.buckets.items()):
            table = self._inside(bucket)
            table += outside.pop(index)
            for child in bucket.children:
                scope = self.plan.buckets[child].scope
                summed_out = tuple(axis for axis, other in enumerate(bucket.scope) if other not in scope)
                least = table.min(axis=summed_out, keepdims=True) - self.messages[child]
                outside[child] = least.reshape([self.choices[other].size for other in scope[1:]])
            yield bucket, table

    def choices_within(self, gap: float) -> list[Choices]:
        result = list(self.choices)
        for bucket, slack in self.slacks():
            index = bucket.scope[0]
            result[index] = result[index].only(least_along(slack, 0) <= gap + 2 * self.error)
        return result

    def raise_floor(self, price: float, ceiling: float) -> None:
        """Find a price that makes the floor, a concave and piecewise linear function of it, nearly highest."""
        lines: dict[bool, tuple[float, int]] = {}  # the last (value, overspend) on each side of the budget
        step, best = abs(price) / 4 or 1e-6, (-math.inf, price)
        for _ in range(25):
            self.eliminate(price)
            best = max(best, (self.floor, price))
            if ceiling - self.floor <= 4 * self.error or not (overspend := self.overspend()):
                break
            lines[overspend > 0] = self.floor - price * overspend, overspend
            if len(lines) < 2:
                price, step = price + math.copysign(step, overspend), step * 3
                continue
            (high_value, over), (low_value, under) = lines[True], lines[False]
            price = (low_value - high_value) / (over - under)
            if high_value + price * over - best[0] <= (ceiling - best[0]) / 50 + self.error:
                break
        if self.price != best[1]:
            self.eliminate(best[1])
