"""Sequential quadratic programming in floats: Powell's method, with a dual active-set method for each step.

SciPy's SLSQP and ``nnls`` are not used. Their shared C code can write outside its arrays on degenerate steps.
The arrays are mostly tiny, so the time goes into calls of NumPy. That is why ``dot`` and ``take`` stand for ``@`` and
indexing: they are about twice as quick to call.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..core import outside

Function: TypeAlias = Callable[[np.ndarray], np.ndarray]

_DAMPING = 1e-14  # relative, on a step's dual; it lets constraints be dependent, and is above rounding errors
_ROUNDING = 1e-15  # relative; a change or a violation below this is noise
_NEGLIGIBLE = 1e-6  # a violation that is no sign of a conflict
_FLAT = 1e6  # an inverse curvature past this is more likely the cause of a conflict than the constraints are
_INCONSISTENT = 0.1  # a step that leaves this part of the violation shows that the linearised constraints conflict
_SOFTNESS = 1e-3  # of conflicting constraints, which are then met only in the sense of least squares
_SUFFICIENT_DECREASE = 0.1  # the part of the predicted decrease that a step must gain
_MOST_SHORTENINGS = 10  # of one step
_LEAST_SHARE = 0.1  # each leaves at least this part of the step, and at most half
_LEAST_CURVATURE = 0.2  # of what the model expected along a step; Powell's damping keeps the model convex
_MOST_RESTARTS = 3  # of the model, after a step that gained nothing
_PIVOTS_PER_ROW = 3  # rounding errors could make the active-set method cycle


def nonnegative_minimum(
    rows: np.ndarray,
    images: np.ndarray,
    diagonal: np.ndarray,
    slopes: np.ndarray,
    is_free: np.ndarray,
    start: np.ndarray,
    tick: Callable[[], None],
) -> np.ndarray:
    """Minimise x' M x / 2 + slopes' x for M = rows images' + diag(diagonal), with x >= 0 where it is not free.

    M must be positive definite. This is the method of Lawson and Hanson, from a feasible start.
    """
    x = start.copy()
    is_used = is_free | (x > 0)
    entering = None
    padded_slopes = slopes + _ROUNDING * np.abs(slopes)
    for _ in range(_PIVOTS_PER_ROW * len(x)):
        tick()
        used = is_used.nonzero()[0]
        used_images = images.take(used, 0)
        goal = _solution(rows.take(used, 0).dot(used_images.T), diagonal[used], -slopes[used])
        is_blocked = (goal < 0) > is_free[used]
        if np.count_nonzero(is_blocked):
            present = x[used]
            shares = present[is_blocked] / (present - goal)[is_blocked]
            first = shares.argmin()
            leaving = used[is_blocked][first]
            if leaving == entering and not x[leaving]:  # it entered on a rounding error
                break
            x[used] = present + shares[first] * (goal - present)
            x[leaving] = 0
            is_used[leaving] = False
            continue
        x[used] = goal
        gains = (rows.dot(goal.dot(used_images)) + padded_slopes) / np.sqrt(diagonal)
        gains[used] = 0
        entering = gains.argmin()
        if not gains[entering] < 0:
            break
        is_used[entering] = True
    return x


def _solution(matrix: np.ndarray, diagonal: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Of (matrix + diag(diagonal)) x = right. The matrix is overwritten."""
    if len(right) <= 1:  # the most frequent sizes
        return right / (matrix.ravel() + diagonal)
    matrix.ravel()[:: len(right) + 1] += diagonal
    return np.linalg.solve(matrix, right)


def distance_from_cone(rows: np.ndarray, point: np.ndarray) -> float:
    """From the nonnegative combinations of the rows, none of which is zero."""
    diagonal = _DAMPING * (rows**2).sum(axis=1)
    is_free = np.zeros(len(rows), dtype=bool)
    weights = np.zeros(len(rows))
    for _ in range(2):  # the second round undoes the damping of the first
        slopes = -rows @ point - diagonal * weights
        weights = nonnegative_minimum(rows, rows, diagonal, slopes, is_free, weights, outside.check_deadline)
    return float(np.linalg.norm(weights @ rows - point))


class SQP:
    """Towards a local minimum of the first of ``values``, where the others are nonnegative or zero, within a box."""

    def __init__(
        self,
        values: Function,
        jacobian: Function,
        is_equation: np.ndarray,
        low: np.ndarray,
        high: np.ndarray,
        tick: Callable[[], None],
    ) -> None:
        self.values = values
        self.jacobian = jacobian
        self.is_equation = is_equation
        self.low = low
        self.high = high
        self.tick = tick
        self.count = len(is_equation)
        self.identity = np.eye(len(low))
        self.ones = np.ones(len(low))
        # The linearised constraints come first, and then the two ends of each side.
        self.rows = np.vstack([np.zeros((self.count, len(low))), self.identity, -self.identity])
        self.is_free = np.concatenate([is_equation, np.zeros(2 * len(low), dtype=bool)])
        self.multipliers = np.zeros(len(self.rows))
        self.penalties = np.zeros(self.count)
        self.inverse_hessian = self.identity

    def run(self, z: np.ndarray, iterations: int) -> np.ndarray:
        """The last point reached, which need be neither feasible nor a minimum."""
        values = self.values(z)
        slopes = self.jacobian(z)
        restarts = 0
        for _ in range(iterations):
            try:
                step = self._step(z, values, slopes)
            except np.linalg.LinAlgError:
                step = np.full(len(z), np.nan, dtype=float)
            if np.count_nonzero(np.abs(step) <= _ROUNDING * np.abs(z)) == len(z):
                break
            found = self._line_search(z, step, values, slopes)
            if found is None:
                restarts += 1
                if restarts > _MOST_RESTARTS or self.inverse_hessian is self.identity:
                    break
                self._forget_curvature()
                continue
            share, reached, reached_values = found
            if abs(reached_values[0] - values[0]) < _ROUNDING and self._misses(reached_values[1:]).sum() < _ROUNDING:
                return reached
            reached_slopes = self.jacobian(reached)
            change = reached_slopes - slopes
            expected = share * (self.multipliers.dot(self.rows) - slopes[0])
            self._learn_curvature(share * step, change[0] - self.multipliers[: self.count].dot(change[1:]), expected)
            z = reached
            values = reached_values
            slopes = reached_slopes
        return z

    def _forget_curvature(self) -> None:
        self.inverse_hessian = self.identity
        self.multipliers = np.zeros(len(self.rows))

    def _misses(self, constraints: np.ndarray) -> np.ndarray:
        return np.maximum(-constraints, constraints * self.is_equation)

    def _step(self, z: np.ndarray, values: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        """The minimum of the quadratic model under the linearised constraints. It sets multipliers and penalties."""
        count = self.count
        rows = self.rows
        rows[:count] = slopes[1:]
        images = rows.dot(self.inverse_hessian)
        room = np.concatenate([values[1:], z - self.low, self.high - z])
        dual_slopes = room - images.dot(slopes[0])
        sizes = np.abs((rows * images).dot(self.ones)) + _ROUNDING**2
        diagonal = _DAMPING * sizes
        # The damping pulls towards the last multipliers, so that it does not move the point of convergence.
        last = self.multipliers
        multipliers = nonnegative_minimum(
            rows, images, diagonal, dual_slopes - diagonal * last, self.is_free, last, self.tick
        )
        left_over = diagonal[:count].dot(np.abs(multipliers - last)[:count])
        if left_over > _NEGLIGIBLE and left_over > _INCONSISTENT * self._misses(values[1:]).sum() + _NEGLIGIBLE:
            if self.inverse_hessian.trace() > _FLAT:
                self._forget_curvature()
                return self._step(z, values, slopes)
            diagonal[:count] += _SOFTNESS * ((slopes[1:] ** 2).sum(axis=1) + np.abs(values[1:]))
            multipliers = nonnegative_minimum(rows, images, diagonal, dual_slopes, self.is_free, last, self.tick)
            self.penalties = np.zeros(count)
        self.multipliers = multipliers
        prices = np.abs(multipliers[:count])
        self.penalties = np.maximum(prices, (self.penalties + prices) / 2)
        step: np.ndarray = self.inverse_hessian.dot(multipliers.dot(rows) - slopes[0])
        for side in multipliers[count:].nonzero()[0].tolist():  # a step to a bound ends exactly on it
            is_high, index = divmod(side, len(z))
            step[index] = (self.high if is_high else self.low)[index] - z[index]
        return step

    def _line_search(
        self, z: np.ndarray, step: np.ndarray, values: np.ndarray, slopes: np.ndarray
    ) -> tuple[float, np.ndarray, np.ndarray] | None:
        """The share of the step that lowers the merit enough, the point there, and its values."""
        merit = self._merit(values)
        predicted = self._merit(values + slopes.dot(step)) - merit
        noise = _ROUNDING * (1 + abs(merit))
        if not predicted < noise:
            return None
        share = 1.0
        for _ in range(_MOST_SHORTENINGS):
            reached = np.minimum(np.maximum(z + share * step, self.low), self.high)
            reached_values = self.values(reached)
            change = self._merit(reached_values) - merit
            if change <= _SUFFICIENT_DECREASE * share * predicted + noise:
                return share, reached, reached_values
            least_of_parabola = share * predicted / (2 * (share * predicted - change))
            share *= min(least_of_parabola, 0.5) if least_of_parabola > _LEAST_SHARE else _LEAST_SHARE
        return None

    def _merit(self, values: np.ndarray) -> float:
        return float(values[0] + self.penalties.dot(self._misses(values[1:])))

    def _learn_curvature(self, step: np.ndarray, change: np.ndarray, expected: np.ndarray) -> None:
        """The BFGS update, from the change in the Lagrangian's gradient and the change that the model expected."""
        curvature = step.dot(change)
        expected_curvature = step.dot(expected)
        if not expected_curvature > 0:
            return
        if curvature < _LEAST_CURVATURE * expected_curvature:
            weight = (1 - _LEAST_CURVATURE) * expected_curvature / (expected_curvature - curvature)
            change = weight * change + (1 - weight) * expected
            curvature = _LEAST_CURVATURE * expected_curvature
        image = self.inverse_hessian.dot(change) / curvature
        half = step[:, None] * ((1 + change.dot(image)) / (2 * curvature) * step - image)
        self.inverse_hessian = self.inverse_hessian + half + half.T
