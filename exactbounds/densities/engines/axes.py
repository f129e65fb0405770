"""The states that one variable can take.

A state is a pair of integers (cost, position). It stands for a probability distribution on a part of [-1, 1], so that
every moment has absolute value at most 1. Each float moment of order a is within 16 a units of 2^-53 of the exact one;
``StateProblem.error`` builds on that, and docs/method_densities.rst derives it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ...core.rationals import ONE, Rational, to_float


def beta_moments(p: Rational, q: Rational, low: Rational, high: Rational, degree: int) -> list[Rational]:
    """E Z^a for a = 0..degree, where Z has a density proportional to (z - low)^(p-1) (high - z)^(q-1).

    Integrating (z - low)(high - z) z^a times the density by parts gives the recurrence.
    """
    moments = [ONE]
    for a in range(degree):
        total = (p * high + q * low + a * (low + high)) * moments[a]
        if a:
            total -= a * low * high * moments[a - 1]
        moments.append(total / (p + q + a))
    return moments


def float_beta_moments(p: np.ndarray, q: np.ndarray, low: float, high: float, degree: int) -> np.ndarray:
    """The same in floats, for arrays p and q, with a new last axis. No step amplifies an error."""
    moments = np.ones((degree + 1, *np.shape(p)))  # each order is contiguous while it is computed
    total = p + q
    if (low, high) == (-1, 1):
        difference = p - q
        for a in range(degree):
            moments[a + 1] = (difference * moments[a] + a * moments[a - 1]) / (total + a)
    elif low == 0:
        for a in range(degree):
            moments[a + 1] = high * (p + a) / (total + a) * moments[a]
    else:  # Polya's urn: urn[j] is the expected product of the draws so far, on the event that j of them were `high`
        urn = moments[:1].copy()
        for a in range(degree):
            highs = np.arange(a + 1, dtype=np.int64).reshape(-1, *[1] * np.ndim(p))
            following = np.zeros((a + 2, *np.shape(p)))
            following[:-1] = low * (q + (a - highs)) * urn
            following[1:] += high * (p + highs) * urn
            urn = following / (total + a)
            moments[a + 1] = urn.sum(axis=0)
    return moments.transpose(*range(1, moments.ndim), 0)


@dataclass(frozen=True)
class StateAxis(ABC):
    """``degree`` is the highest moment needed. The variable ranges over [low, high].

    Where the degree is 1 only the two extreme positions of a cost are listed, and where it is 0 only the first: the
    first optimal state in the order (cost, position) is always among those.
    """

    degree: int
    low: Rational
    high: Rational

    @abstractmethod
    def last(self, costs: np.ndarray) -> np.ndarray:
        """The highest position for each cost; the lowest is 0."""

    @abstractmethod
    def exact(self, cost: int, position: int) -> list[Rational]:
        """The moments of order 0..degree."""

    @abstractmethod
    def floats(self, costs: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """The moments of many states, along a new last axis."""

    def counts(self, costs: np.ndarray) -> np.ndarray:
        """How many states are listed for each cost."""
        every = self.last(costs) + 1
        return every if self.degree > 1 else np.minimum(every, self.degree + 1)

    def position_of(self, costs: np.ndarray, ranks: np.ndarray) -> np.ndarray:
        """The position of the listed state with each rank."""
        return ranks if self.degree > 1 else ranks * self.last(costs)

    def states(self, most: int) -> tuple[np.ndarray, np.ndarray]:
        """The costs and positions of all listed states that cost at most ``most``, in order."""
        counts = self.counts(np.arange(most + 1, dtype=np.int64))
        costs = np.repeat(np.arange(most + 1, dtype=np.int64), counts)
        ranks = np.arange(len(costs), dtype=np.int64) - np.repeat(np.cumsum(counts) - counts, counts)
        return costs, self.position_of(costs, ranks)

    def nearest(self, costs: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """For each cost, the position whose mean lies about this share of the way from low to high."""
        return np.rint(shares * self.last(costs)).astype(np.int64)

    def shares(self, costs: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """The inverse of ``nearest``."""
        return positions / np.maximum(self.last(costs), 1)


@dataclass(frozen=True)
class BetaAxis(StateAxis):
    """Densities (u^eta (1-u)^beta)^power, with cost eta + beta and position eta."""

    power: Rational

    def last(self, costs: np.ndarray) -> np.ndarray:
        return costs

    def exact(self, cost: int, position: int) -> list[Rational]:
        p, q = self.power * position + 1, self.power * (cost - position) + 1
        return beta_moments(p, q, self.low, self.high, self.degree)

    def floats(self, costs: np.ndarray, positions: np.ndarray) -> np.ndarray:
        power = to_float(self.power)
        p, q = np.broadcast_arrays(power * positions + 1, power * (costs - positions) + 1)
        return float_beta_moments(p, q, to_float(self.low), to_float(self.high), self.degree)

    def nearest(self, costs: np.ndarray, shares: np.ndarray) -> np.ndarray:
        spread = 1 / to_float(self.power)
        return np.clip(np.rint(shares * (costs + 2 * spread) - spread), 0, costs).astype(np.int64)

    def shares(self, costs: np.ndarray, positions: np.ndarray) -> np.ndarray:
        spread = 1 / to_float(self.power)
        return (positions + spread) / (costs + 2 * spread)


@dataclass(frozen=True)
class GridAxis(StateAxis):
    """Point masses at steps + 1 evenly spaced points. The step is the position, at no cost; or it is the cost."""

    steps: int
    step_is_cost: bool

    def last(self, costs: np.ndarray) -> np.ndarray:
        return np.full_like(costs, 0 if self.step_is_cost else self.steps)

    def exact(self, cost: int, position: int) -> list[Rational]:
        point = self.low + (self.high - self.low) * (cost + position) / self.steps
        return [point**a for a in range(self.degree + 1)]

    def floats(self, costs: np.ndarray, positions: np.ndarray) -> np.ndarray:
        step = costs + positions
        points = (to_float(self.low) * (self.steps - step) + to_float(self.high) * step) / self.steps
        return np.vander(points.ravel(), self.degree + 1, increasing=True).reshape(*points.shape, self.degree + 1)


@dataclass(frozen=True)
class EmptyAxis(GridAxis):
    """One state, at no cost. It pads a problem that has a single variable."""

    def last(self, costs: np.ndarray) -> np.ndarray:
        return np.where(costs == 0, 0, -1)
