"""A quadratic in a few coordinates for each variable that lies below E f on given sets of states."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ....points.landscape import Landscape
from .remainder import CoupledTerms, HigherOrders
from .sets import StateSets

_MOST_COORDINATES = 3  # for one variable; the moments of nearby states are nearly dependent, so more gain nothing
_LEAST_INFLUENCE = 0.005  # relative to a variable's first coordinate; a weaker one costs more time than it saves
# Cutting a variable also relieves all that share its higher terms, so those losses count several times in choosing one.
# Measured on dense cubics and quartics: this takes a third fewer subproblems than a weight of 1.
_SHARED_LOSS = 8
_TINY = 1e-100  # stands in for a width of zero, and its square is still a float


class QuadraticMinorant(NamedTuple):
    """E f >= constant + the sum of values[s_i] + t' cross t, where t holds the coordinates of the states s_i.

    That is up to rounding errors in sums of products whose absolute values add up to at most ``size``.
    """

    constant: float
    values: np.ndarray  # for each state
    coordinates: np.ndarray  # [c, state], within [-1, 1]
    used: np.ndarray  # [variable, c]: which coordinates are in t, variable by variable. The others are zero
    cross: np.ndarray
    losses: np.ndarray  # for each state, about what it costs the bound to cover all that the quadratic leaves out
    size: float


class _Hessian:
    """Of some terms, in the moments that meet other variables."""

    def __init__(self, groups: Iterable[CoupledTerms], width: int) -> None:
        self.width = width
        self.groups = []  # for each pair of factors of a term: its place in the Hessian, and the other factors
        for slots, places, coefficients in groups:
            pairs = list(combinations(range(slots.shape[1]), 2))
            targets = np.concatenate([places[:, a] * width + places[:, b] for a, b in pairs])
            others = np.concatenate([np.delete(slots, pair, axis=1) for pair in pairs]).T.copy()
            self.groups.append((targets, others, np.tile(coefficients, len(pairs))))

    def at(self, moments: np.ndarray, absolute: bool = False) -> np.ndarray:
        upper = np.zeros(self.width**2)
        for targets, others, coefficients in self.groups:
            products = (np.abs(coefficients) if absolute else coefficients) * moments.ravel()[others].prod(axis=0)
            upper += np.bincount(targets, products, len(upper))
        square = upper.reshape(self.width, self.width)
        return square + square.T


class MomentExpansion:
    """Taylor's formula for E f as a function of the moments, in which it is linear for each variable."""

    def __init__(self, landscape: Landscape) -> None:
        self.landscape = landscape
        shared = [(slots, coefficients) for slots, coefficients in landscape.groups if slots.shape[1] > 1]
        self.arity = max((slots.shape[1] for slots, _ in shared), default=1)
        # The moments of order 1 to `coupled` are those that meet other variables.
        self.coupled = max((int((slots % landscape.orders).max()) for slots, _ in shared), default=1)
        self.width = landscape.count * self.coupled
        groups = {}
        for slots, coefficients in shared:
            places = slots // landscape.orders * self.coupled + slots % landscape.orders - 1
            groups[slots.shape[1]] = CoupledTerms(slots, places, coefficients)
        self.hessian = _Hessian(groups.values(), self.width)
        self.remainder = HigherOrders(groups, self.width, landscape.size)
        self.drifting = _Hessian(self.remainder.left_out, self.width)

    def below(self, sets: StateSets, moments: np.ndarray) -> QuadraticMinorant:
        """``moments`` has a row for each order, and a column for each state."""
        centres = (sets.minima(moments) + sets.maxima(moments)) / 2
        offsets = moments - sets.spread(centres)
        centre = centres.T.copy()
        radius = sets.maxima(np.abs(offsets)).T
        constant = float(self.landscape.values(centre[:, :, None])[0])
        gradient = self.landscape.field.at(centre[:, :, None])[:, :, 0]
        values = (sets.spread(gradient.T) * offsets).sum(axis=0)
        hessian = self.hessian.at(centre)

        offsets = offsets[1 : self.coupled + 1]
        reach = radius[:, 1 : self.coupled + 1]
        remainder = self.remainder.below(sets, centre, offsets, reach)
        hessian += remainder.hessian
        influence = np.sqrt(hessian**2 @ reach.ravel() ** 2).reshape(reach.shape)
        coordinates, directions, used = _principal_components(sets, offsets, influence)
        residuals = offsets - (sets.spread(directions.T) * coordinates[:, None]).sum(axis=0)
        losses = _cover(sets, np.abs(hessian), residuals, offsets - residuals / 2)
        if self.drifting.groups:  # Taylor's remainder holds a mean of the Hessian, which is within a third of its range
            drift = self.drifting.at(np.abs(centre) + radius, True) - self.drifting.at(np.abs(centre), True)
            losses += _cover(sets, np.abs(drift) / 6, offsets, offsets)

        variables, components = np.nonzero(used)
        basis = np.zeros((len(variables), *reach.shape))
        basis[np.arange(len(variables), dtype=np.int64), variables] = directions[variables, :, components]
        basis = basis.reshape(len(variables), self.width)
        extent = reach.ravel() + np.abs(basis).sum(axis=0)
        size = 1 + self.arity**2 + remainder.size + 4 * float(extent @ np.abs(hessian) @ extent)
        values = values - losses - remainder.losses
        losses += _SHARED_LOSS * remainder.losses
        cross = basis @ hessian @ basis.T / 2
        return QuadraticMinorant(constant - remainder.error, values, coordinates, used, cross, losses, size)


def _principal_components(
    sets: StateSets, offsets: np.ndarray, influence: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Coordinates[c, state] and directions[variable, order, c] whose product is near the offsets, and which are used.

    Nothing depends on their accuracy, since the residuals are measured afterwards.
    """
    scatter = sets.sums(offsets[:, None] * offsets).transpose(2, 0, 1)
    variances, vectors = np.linalg.eigh(influence[:, :, None] * scatter * influence[:, None, :])
    variances = variances[:, ::-1][:, :_MOST_COORDINATES]
    vectors = vectors[:, :, ::-1][:, :, :_MOST_COORDINATES]
    used = variances > _LEAST_INFLUENCE**2 * variances[:, :1] + _TINY
    weights = influence[:, :, None] * vectors * used[:, None, :]
    coordinates = (sets.spread(weights.T) * offsets).sum(axis=1)
    scales = np.maximum(sets.maxima(np.abs(coordinates)), _TINY)
    directions = scatter @ weights * (scales.T / np.maximum(variances, _TINY))[:, None, :]
    return coordinates / sets.spread(scales), directions, used


def _cover(sets: StateSets, matrix: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """An amount for each state, such that their sum is at least |left|' matrix |right| for any assignment.

    The matrix is symmetric and nonnegative. With |x| <= p and |y| <= q, |x y| <= p q ((x/p)^2 + (y/q)^2) / 2.
    """
    reaches = [np.maximum(sets.maxima(np.abs(side)), _TINY) for side in (left, right)]
    total = np.zeros(left.shape[1])
    for side, own, other in zip((left, right), reaches, reaches[::-1]):
        weights = (matrix @ other.T.ravel()).reshape(own.T.shape).T / (2 * own)
        total += (sets.spread(weights) * side**2).sum(axis=0)
    return total
