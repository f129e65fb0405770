"""An interior-point method for the semidefinite relaxation of a quadratic. It only proposes: no result rests on it.

The primal problem has a probability for each state, and a positive semidefinite matrix X that stands for the mean of
(t, 1)(t, 1)'. The two must agree on the mean and the mean square of each coordinate, and the mean cost is the budget.
The dual matrix Z has the quadratic's cross terms, so subtracting (t, 1)' Z (t, 1) leaves none.

It is written here because thousands of these are solved, each only roughly. Each constraint reads one entry of X, so
the Schur complement is an entrywise product, as in the method of Helmberg, Rendl, Vanderbei and Wolkowicz.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from .sets import StateSets

_MOST_ITERATIONS = 30  # ten to twenty are usual
_ACCURACY = 0.7  # of the bound, relative to its distance from the ceiling: more would hardly drop a state
_LEAST_GAP = 1e-2  # relative to the cross terms of one variable; listing deals with what a smaller gap would settle
_SHORTEST_STEP = 1e-7
_FEASIBLE = 0.1  # the share of the first residual below which the primal value means something
_TO_BOUNDARY = 0.9  # the share of the longest step that is taken
_BACKTRACK = 0.7  # a few failed Cholesky factorisations are quicker than the eigenvalues
_LEAST_CENTRING = 0.025  # no step aims at a smaller share of the gap: it would jam at the boundary
_RIDGE = 1e-13  # constraints can be dependent, as when all costs are equal


class ProposedSquares(NamedTuple):
    dual_matrix: np.ndarray  # positive definite, as far as floats can tell
    primal_matrix: np.ndarray
    probabilities: np.ndarray


class _PrimalDual(NamedTuple):
    """An iterate or a direction."""

    primal: np.ndarray
    probabilities: np.ndarray
    multipliers: np.ndarray
    dual: np.ndarray
    slacks: np.ndarray


class SeparatingProgram:
    """The constraints are numbered: the diagonal of X, its last column, each variable's total, and the budget."""

    def __init__(
        self,
        sets: StateSets,
        values: np.ndarray,
        coordinates: np.ndarray,
        used: np.ndarray,
        cross: np.ndarray,
        costs: np.ndarray,
        budget: float,
    ) -> None:
        self.sets = sets
        self.order = len(cross)
        count = len(sets.counts)
        self.scale = float(np.sqrt((cross**2).sum() / count)) or 1.0
        lowest = sets.minima(values)
        self.offset = float(lowest.sum())
        self.values = (values - sets.spread(lowest)) / self.scale
        self.cross = np.zeros((self.order + 1, self.order + 1))
        self.cross[:-1, :-1] = cross / self.scale
        self.size = 2 * self.order + count + 2
        # What each state adds to each constraint that it is in. Unused coordinates add zeros to the first.
        self.features = np.concatenate([-(coordinates**2), -coordinates, [np.ones(len(costs)), costs]])
        self.products = self.features[:, None] * self.features
        numbers = np.where(used, np.cumsum(used, dtype=np.int64).reshape(used.shape) - 1, 0).T
        totals = 2 * self.order + 1 + np.arange(count, dtype=np.int64)
        self.rows = np.concatenate([numbers, numbers + self.order + 1, [totals, 0 * totals + self.size - 1]])
        self.entries = (self.rows[:, None] * self.size + self.rows).ravel()
        self.state_rows = sets.spread(self.rows)
        self.right_side = np.zeros(self.size)
        self.right_side[self.order] = 1
        self.right_side[totals] = 1
        self.right_side[-1] = budget

    def _constraints(self, matrix: np.ndarray, weights: np.ndarray) -> np.ndarray:
        result = np.bincount(self.state_rows.ravel(), (self.features * weights).ravel(), self.size)
        result[: self.order + 1] += matrix.diagonal()
        result[self.order + 1 : 2 * self.order + 1] += (matrix[-1, :-1] + matrix[:-1, -1]) / 2
        return result

    def _adjoint(self, multipliers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        matrix = np.diag(multipliers[: self.order + 1])
        matrix[-1, :-1] = matrix[:-1, -1] = multipliers[self.order + 1 : 2 * self.order + 1] / 2
        return matrix, (self.features * multipliers[self.state_rows]).sum(axis=0)

    def _schur_complement(self, primal: np.ndarray, inverse: np.ndarray, weights: np.ndarray) -> np.ndarray:
        blocks = self.sets.sums(self.products * weights)
        matrix = np.bincount(self.entries, blocks.ravel(), self.size**2).astype(float, copy=False)
        matrix = matrix.reshape(self.size, self.size)
        diagonal = slice(self.order + 1)
        column = slice(self.order + 1, 2 * self.order + 1)
        matrix[diagonal, diagonal] += primal * inverse
        mixed = (primal[:, -1:] * inverse[:, :-1] + primal[:, :-1] * inverse[:, -1:]) / 2
        matrix[diagonal, column] += mixed
        matrix[column, diagonal] += mixed.T
        outer = primal[:-1, -1:] * inverse[-1, :-1]
        inner = primal[:-1, :-1] * inverse[-1, -1] + inverse[:-1, :-1] * primal[-1, -1]
        matrix[column, column] += (outer + outer.T + inner) / 4
        matrix.flat[:: self.size + 1] *= 1 + _RIDGE
        matrix[-1, -1] += _RIDGE
        return matrix

    def _start(self) -> _PrimalDual:
        multipliers = np.zeros(self.size)
        multipliers[: self.order + 1] = -1 - np.abs(self.cross).sum(axis=1)
        matrix, amounts = self._adjoint(multipliers)
        margins = np.sqrt(self.sets.counts) + self.sets.sums(self.values) / self.sets.counts
        multipliers[self.rows[-2]] = self.sets.minima(self.values - amounts) - margins
        slacks = self.values - self._adjoint(multipliers)[1]
        probabilities = 1 / slacks / self.sets.spread(self.sets.sums(1 / slacks))
        return _PrimalDual(np.eye(self.order + 1), probabilities, multipliers, self.cross - matrix, slacks)

    def _direction(
        self, point: _PrimalDual, inverse: np.ndarray, schur: np.ndarray, matrix: np.ndarray, amounts: np.ndarray
    ) -> _PrimalDual:
        """Newton's step towards X Z = matrix Z and probabilities * slacks = amounts * slacks."""
        multipliers = np.linalg.solve(schur, self.right_side - self._constraints(matrix, amounts))
        dual_fall, slack_fall = self._adjoint(multipliers)
        primal = matrix + point.primal @ dual_fall @ inverse
        probabilities = amounts + point.probabilities * (slack_fall / point.slacks - 1)
        return _PrimalDual((primal + primal.T) / 2 - point.primal, probabilities, multipliers, -dual_fall, -slack_fall)

    def solve(self, ceiling: float, hurry: Callable[[], bool]) -> ProposedSquares:
        """Mehrotra's predictor and corrector, until it is plain on which side of the ceiling the bound lies."""
        point = self._start()
        infeasibility = 1.0
        target = (ceiling - self.offset) / self.scale
        with (
            suppress(np.linalg.LinAlgError, FloatingPointError),
            np.errstate(over="raise", invalid="raise", divide="raise"),
        ):
            for _ in range(_MOST_ITERATIONS):
                gap = float(np.vdot(point.primal, point.dual) + point.probabilities @ point.slacks)
                distance = target - float(self.right_side @ point.multipliers)
                is_accurate = gap < _LEAST_GAP or (infeasibility < _FEASIBLE and gap < _ACCURACY * distance)
                if distance < 0 or is_accurate or hurry():
                    break
                point, length = self._step(point, gap)
                infeasibility *= 1 - length
        return ProposedSquares(point.dual * self.scale, point.primal, point.probabilities)

    def _step(self, point: _PrimalDual, gap: float) -> tuple[_PrimalDual, float]:
        inverse = np.linalg.inv(point.dual)
        schur = self._schur_complement(point.primal, inverse, point.probabilities / point.slacks)
        guess = self._direction(point, inverse, schur, np.zeros_like(inverse), np.zeros_like(point.slacks))
        shortest = min(_longest(point.probabilities, guess.probabilities), _longest(point.slacks, guess.slacks), 1.0)
        centre = max((1 - shortest) ** 2 / 2, _LEAST_CENTRING) * gap / (len(point.slacks) + self.order + 1)
        matrix = centre * inverse - shortest * guess.primal @ guess.dual @ inverse
        amounts = (centre - shortest * guess.probabilities * guess.slacks) / point.slacks
        move = self._direction(point, inverse, schur, matrix, amounts)
        forward = _step_length(point.primal, move.primal, point.probabilities, move.probabilities)
        backward = _step_length(point.dual, move.dual, point.slacks, move.slacks)
        lengths = forward, forward, backward, backward, backward
        return _PrimalDual(*(now + length * change for now, length, change in zip(point, lengths, move))), forward


def _longest(positive: np.ndarray, change: np.ndarray) -> float:
    """How far a vector can move and stay positive, up to 2."""
    return -1 / min(float((change / positive).min()), -0.5)


def _step_length(matrix: np.ndarray, matrix_change: np.ndarray, vector: np.ndarray, change: np.ndarray) -> float:
    length = min(_longest(vector, change), 1 / _TO_BOUNDARY)
    while length > _SHORTEST_STEP:
        with suppress(np.linalg.LinAlgError):
            np.linalg.cholesky(matrix + length * matrix_change)
            return _TO_BOUNDARY * length
        length *= _BACKTRACK
    raise np.linalg.LinAlgError
