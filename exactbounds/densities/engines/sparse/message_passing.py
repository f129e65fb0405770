"""Dropping states by a lower bound that looks at one term group at a time, for graphs whose tables are too large."""

from __future__ import annotations

import math

import numpy as np

from ....core.deadline import Deadline
from ....core.polynomial import Monomial
from ..state_problem import ROUNDOFF, StateProblem
from .choices import Choices, along, lagrangian_error, least_along, table_of

_MOST_ENTRIES = 10_000_000  # of one group's table


class MessagePassing:
    """Coordinate ascent on the dual of the usual linear relaxation (the MPLP updates of Globerson and Jaakkola).

    Each group of terms on the same variables has passed amounts to its variables, and never more than it holds. So
    L(x) + multiplier * budget >= the sum of beliefs[i][x_i] - error, for every x, whatever the amounts are.
    """

    def __init__(
        self, problem: StateProblem, choices: list[Choices], multiplier: float, gap: float, best_value: float
    ) -> None:
        self.problem = problem
        self.choices = list(choices)
        self.multiplier = multiplier
        self.gap = gap
        self.attained = best_value + multiplier * problem.budget  # by some x, so it is at least the dual bound
        self.groups: dict[tuple[int, ...], list[Monomial]] = {}
        for monomial in problem.f:
            self.groups.setdefault(tuple(index for index, _ in monomial), []).append(monomial)
        self.beliefs = [
            table_of(problem, self.groups.pop((index,), ()), [index], choices) + multiplier * own.costs
            for index, own in enumerate(choices)
        ]
        self.passed: list[dict[tuple[int, ...], np.ndarray]] = [{} for _ in choices]
        for scope in self.groups:
            for index in scope:
                self.passed[index][scope] = np.zeros(choices[index].size)
        self.error = 2 * lagrangian_error(problem, multiplier, choices)
        self.scopes = sorted(self.groups)
        self.started = False

    def sweep_entries(self, overhead: float) -> float:
        """The work of one sweep; infinite if a table would not fit."""
        sizes = [math.prod(self.choices[index].size for index in scope) for scope in self.scopes]
        return math.inf if max(sizes, default=math.inf) > _MOST_ENTRIES else max(1, sum(sizes) + overhead * len(sizes))

    def sweep(self, deadline: Deadline) -> None:
        """Update every group once, dropping states on the way. The first sweep only establishes the inequality."""
        lows = [float(belief.min()) for belief in self.beliefs]
        total = math.fsum(lows)
        for scope in self.scopes:
            deadline.check()
            table = table_of(self.problem, self.groups[scope], scope, self.choices)
            others = [self.beliefs[index] - self.passed[index][scope] for index in scope]
            for axis, other in enumerate(others):
                table += along(other, axis, len(scope))
            size = 1 + abs(total) + sum(np.abs(a).max() + np.abs(self.beliefs[i]).max() for i, a in zip(scope, others))
            self.error += 16 * (len(scope) + 1) * size * ROUNDOFF  # each variable takes under 16 roundings here
            elsewhere = total - sum(lows[index] for index in scope)
            for axis, index in enumerate(scope):
                least = least_along(table, axis)
                self.beliefs[index] = least / len(scope)
                self.passed[index][scope] = self.beliefs[index] - others[axis]
                if self.started and not (kept := elsewhere + least <= self.attained + self.gap + self.error).all():
                    self._keep(index, kept)
                lows[index] = float(self.beliefs[index].min())
            total = elsewhere + sum(lows[index] for index in scope)
        self.scopes.reverse()
        self.started = True
        favourites = [own.only(np.argmin(belief)) for own, belief in zip(self.choices, self.beliefs)]
        moments = [state.moments.tolist() for state in favourites]
        value = sum(c * math.prod(moments[i][e] for i, e in monomial) for monomial, c in self.problem.floats.items())
        self.attained = min(self.attained, value + self.multiplier * sum(int(state.costs) for state in favourites))

    def _keep(self, index: int, kept: np.ndarray) -> None:
        self.choices[index] = self.choices[index].only(kept)
        self.beliefs[index] = self.beliefs[index][kept]
        self.passed[index] = {scope: amounts[kept] for scope, amounts in self.passed[index].items()}
