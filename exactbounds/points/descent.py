"""Descent to local minima of a polynomial on a region, in floats. Points are in the region's scaled parameters."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..core import polynomial
from ..core.composition import compose
from ..core.deadline import Deadline
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, power_of_two_above, to_float
from ..core.scaling import rescaled
from ..model.ball import BallRegion
from ..model.box import BoxRegion
from ..model.region import Region
from .anneal import anneal
from .landscape import Landscape

_TOUCHING = 1e-11
_MOST_NEWTON_VARIABLES = 300
_STEP_LENGTHS = 0.4 ** np.arange(10, dtype=np.int64)[:, None]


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
    lengths = 0.1 / (np.abs(gradients).max(axis=1) + 1e-30)
    for _ in range(steps):
        trial = project(points - lengths[:, None] * gradients)
        moves = trial - points
        if deadline.passed() or np.abs(moves).max() < 1e-11:
            break
        trial_values, trial_gradients = function(trial)
        better = trial_values < values
        curvature = (moves * (trial_gradients - gradients)).sum(axis=1)
        guess = np.where(curvature > 1e-60, (moves**2).sum(axis=1) / np.maximum(curvature, 1e-60), 4 * lengths)
        points[better] = trial[better]
        values[better] = trial_values[better]
        gradients[better] = trial_gradients[better]
        lengths = np.minimum(np.where(better, guess, lengths / 4), 1e4 / (np.abs(gradients).max(axis=1) + 1e-30))
    return points, values


class Face(NamedTuple):
    """The part of the boundary that holds a point back."""

    free: np.ndarray  # the coordinates that are not pressed against a bound
    normal: np.ndarray | None  # outward, in the free coordinates, if the region's constraint is active
    curvature: float  # what the active constraint adds to the diagonal of the Hessian


class Terrain:
    """f on a region, in units that keep its values within 1 of its constant term."""

    def __init__(self, f: Polynomial, region: Region, tick: Callable[[], None] = lambda: None) -> None:
        self.region = region
        self.chart = region.chart()
        if isinstance(region, BoxRegion):
            scaled, ranges = rescaled(f, region.bounds, tick)
        else:
            forms = [polynomial.linear(ZERO, [(j, scale)]) for j, (_, scale) in enumerate(self.chart)]
            scaled = polynomial.without_constant(compose(f, forms))
            ranges = [(-ONE, ONE)] * len(forms)
        self.unit = power_of_two_above(polynomial.absolute_sum(scaled))
        self.landscape = Landscape({m: to_float(value / self.unit) for m, value in scaled.items()}, region.dimension)
        # Where f could not be centred, its variables are shift + stretch * z.
        self.shift = np.array([to_float((low + high) / 2) for low, high in ranges])
        self.stretch = np.array([to_float((high - low) / 2) for low, high in ranges])

    def _powers(self, points: np.ndarray) -> np.ndarray:
        return self.landscape.powers(self.shift + self.stretch * points)

    def values(self, points: np.ndarray) -> np.ndarray:
        return self.landscape.values(self._powers(points))

    def values_and_gradients(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        powers = self._powers(points)
        return self.landscape.values(powers), self.landscape.gradients(powers) * self.stretch

    def descend(self, points: np.ndarray, steps: int, deadline: Deadline) -> np.ndarray:
        """The best point after descending from each row."""
        points, values = projected_gradient(self.values_and_gradients, self.region.project, points, steps, deadline)
        return points[np.argmin(values)]

    def option_count(self) -> int:
        return 2 if self.landscape.orders == 2 else 9

    def annealed(self, sweeps: int, generator: np.random.Generator, deadline: Deadline) -> np.ndarray:
        """Good points of a coarse grid on a box, one in each row."""
        grid = np.linspace(-1, 1, self.option_count())
        options = self._powers(np.repeat(grid[:, None], self.region.dimension, axis=1)).transpose(0, 2, 1)
        return grid[anneal(self.landscape, options, sweeps, generator, deadline).T]

    def face(self, point: np.ndarray, gradient: np.ndarray) -> Face:
        region = self.region
        if isinstance(region, BoxRegion):
            pressed = (np.abs(point) > 1 - _TOUCHING) & (point * gradient <= 0)
            return Face(np.flatnonzero(~pressed & (self.stretch > 0)), None, 0.0)
        if isinstance(region, BallRegion):
            pull = -float(point @ gradient) / region.scaled_radius**2
            active = region.is_surface or (pull > 0 and np.linalg.norm(point) > region.scaled_radius - _TOUCHING)
            return Face(np.arange(len(point), dtype=np.int64), point if active else None, pull if active else 0.0)
        inside = point > _TOUCHING
        pull = -float(gradient[inside].mean()) if point.sum() > 1 - _TOUCHING else 0.0
        pull = pull if region.is_surface else max(pull, 0.0)
        free = np.flatnonzero(inside | (gradient + pull < 0))
        return Face(free, np.ones(len(free)) if pull or region.is_surface else None, 0.0)

    def newton_matrix(self, point: np.ndarray, face: Face) -> np.ndarray | None:
        """The inverse Hessian along the face, with its eigenvalues made positive. None if it is too large."""
        free = face.free
        if not 0 < len(free) <= _MOST_NEWTON_VARIABLES or len(free) * self.landscape.size > 2e6:
            return None
        hessian = self.landscape.hessian(self.shift + self.stretch * point, free)
        hessian = hessian * np.outer(self.stretch[free], self.stretch[free]) + face.curvature * np.eye(len(free))
        along = np.eye(len(free))
        if face.normal is not None:
            along -= np.outer(face.normal, face.normal) / (face.normal @ face.normal)
        values, vectors = np.linalg.eigh(along @ hessian @ along)
        sizes = np.abs(values)
        inverses = np.where(sizes > 1e-14 * sizes.max() + 1e-100, 1 / np.maximum(sizes, 1e-100), 0.0)
        return along @ (vectors * inverses) @ vectors.T @ along

    def refine(self, point: np.ndarray, deadline: Deadline) -> np.ndarray:
        """Newton's method, with a gradient step where that does better."""
        for _ in range(60):
            values, gradients = self.values_and_gradients(point[None])
            face = self.face(point, gradients[0])
            if deadline.passed() or not len(face.free):
                break
            steepest, newton = np.zeros((2, len(point)))
            steepest[face.free] = gradients[0, face.free]
            if (matrix := self.newton_matrix(point, face)) is not None:
                newton[face.free] = matrix @ steepest[face.free]
            if 0 < np.abs(newton).max() < 1e-7 and np.abs(steepest).max() < 1e-6:
                return self.region.project((point - newton)[None])[0]  # too small a step for values to judge
            steps = np.concatenate(
                [_STEP_LENGTHS * newton, 2 * _STEP_LENGTHS * steepest / (np.abs(steepest).max() + 1e-300)]
            )
            trials = self.region.project(point - steps)
            trial_values = self.values(trials)
            if not trial_values.min() < values[0]:
                break
            point = trials[np.argmin(trial_values)]
        return point
