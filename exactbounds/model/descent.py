"""Projected gradient descent in floats, from many starts at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..core.deadline import Deadline

# Moves are in coordinates of about the size 1.
_FIRST_MOVE = 0.1
_LONGEST_MOVE = 1e4  # before the projection; a longer one would only lose digits
_SHORTEST_MOVE = 1e-11  # at a minimum, values cannot tell points that are this close apart
_RESCALING = 4  # of a step length, up where no curvature is seen, and down after a step that gains nothing
_TINY = 1e-30  # keeps divisors from 0


def projected_gradient(
    function: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    project: Callable[[np.ndarray], np.ndarray],
    points: np.ndarray,
    steps: int,
    deadline: Deadline,
) -> tuple[np.ndarray, np.ndarray]:
    """Descend from each row with Barzilai-Borwein step lengths. ``function`` gives values and gradients."""
    points = project(points)
    values, gradients = function(points)
    lengths = _FIRST_MOVE / (np.abs(gradients).max(axis=1) + _TINY)
    for _ in range(steps):
        trial = project(points - lengths[:, None] * gradients)
        moves = trial - points
        if deadline.passed() or np.abs(moves).max() < _SHORTEST_MOVE:
            break
        trial_values, trial_gradients = function(trial)
        better = trial_values < values
        curvature = (moves * (trial_gradients - gradients)).sum(axis=1)
        secant = (moves**2).sum(axis=1) / np.maximum(curvature, _TINY**2)
        guess = np.where(curvature > _TINY**2, secant, _RESCALING * lengths)
        points[better] = trial[better]
        values[better] = trial_values[better]
        gradients[better] = trial_gradients[better]
        longest = _LONGEST_MOVE / (np.abs(gradients).max(axis=1) + _TINY)
        lengths = np.minimum(np.where(better, guess, lengths / _RESCALING), longest)
    return points, values
