"""The states of one variable that are still in play, and float tables over several variables' choices."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ....core.polynomial import Monomial
from ..axes import StateAxis
from ..state_problem import ROUNDOFF, StateProblem


class Choices(NamedTuple):
    """Always in the order (cost, position)."""

    costs: np.ndarray
    positions: np.ndarray
    moments: np.ndarray

    @property
    def size(self) -> int:
        return len(self.costs)

    def only(self, selection: np.ndarray | np.integer | slice) -> Choices:
        return Choices(self.costs[selection], self.positions[selection], self.moments[selection])

    @classmethod
    def single(cls, axis: StateAxis, cost: int, position: int) -> Choices:
        state = np.array([cost], dtype=np.int64), np.array([position], dtype=np.int64)
        return cls(*state, axis.floats(*state))

    def union(self, other: Choices) -> Choices:
        both = Choices(*map(np.concatenate, zip(self, other)))
        return both.only(np.unique(both.costs << 32 | both.positions, return_index=True)[1])


def along(values: np.ndarray, axis: int, dimensions: int) -> np.ndarray:
    """A vector shaped to broadcast along one axis of a table."""
    return values.reshape([-1 if i == axis else 1 for i in range(dimensions)])


def least_along(table: np.ndarray, axis: int) -> np.ndarray:
    """For each index on one axis, the least entry."""
    return table.min(axis=tuple(i for i in range(table.ndim) if i != axis))


def table_of(
    problem: StateProblem, terms: Iterable[Monomial], scope: Sequence[int], choices: Sequence[Choices]
) -> np.ndarray:
    """The expectation of some terms for every combination of choices of the variables in scope."""
    first, rest = table_factors(problem, terms, scope, choices)
    return (first @ rest).reshape([choices[index].size for index in scope])


def table_factors(
    problem: StateProblem, terms: Iterable[Monomial], scope: Sequence[int], choices: Sequence[Choices]
) -> tuple[np.ndarray, np.ndarray]:
    """Two thin matrices whose product is that table, with a row for each choice of the first variable."""
    first = choices[scope[0]]
    shape = [choices[index].size for index in scope]
    weights: dict[int, np.ndarray] = {}
    for monomial in terms:
        exponents = dict(monomial)
        product = np.array(problem.floats[monomial], dtype=float)
        for axis, index in enumerate(scope[1:]):
            if index in exponents:
                product = product * along(choices[index].moments[:, exponents[index]], axis, len(scope) - 1)
        exponent = exponents.get(scope[0], 0)
        if exponent not in weights:
            weights[exponent] = np.zeros(shape[1:])
        weights[exponent] += product
    stacked = np.array(list(weights.values()), dtype=float).reshape(len(weights), math.prod(shape[1:]))
    return first.moments[:, list(weights)], stacked


def lagrangian_error(problem: StateProblem, multiplier: float, choices: Sequence[Choices]) -> float:
    """A bound on the error of a Lagrangian in floats, or of a least one found by elimination.

    To that of E f each variable adds at most eight roundings: the charge for its cost, its messages up and down,
    and the subtraction that takes one out again. None is of a number above ``size``. Taking a minimum adds no error.
    """
    size = 1 + abs(multiplier) * (problem.budget + sum(int(own.costs[-1]) for own in choices))
    return size * (problem.error + 2 * (8 * len(choices) + 8) * ROUNDOFF)
