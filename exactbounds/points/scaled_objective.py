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
from ..model.descent import projected_gradient
from ..model.region import Region
from .anneal import anneal
from .landscape import Landscape

# The region and the values of the objective both have about the size 1.
_TOUCHING = 1e-11  # a point this near the boundary is on it
_GRID_VALUES = 9  # of each variable in annealing, unless its two ends are enough
_MOST_NEWTON_VARIABLES = 300  # each step takes the eigenvalues of a dense matrix
_MOST_HESSIAN_PRODUCTS = 2e6  # some hundredths of a second
_MOST_NEWTON_STEPS = 60  # at a degenerate minimum each gains only about a bit
_STEP_LENGTHS = 0.4 ** np.arange(10, dtype=np.int64)[:, None]  # are tried all at once
_SINGULAR = 1e-14  # an eigenvalue this far below the greatest is a rounding error
_LAST_STEP = 1e-7  # values change by its square, which is too little for them to judge it
_STATIONARY = 1e-6  # a gradient that confirms that such a step is the last
_TINY_CURVATURE = 1e-100  # its inverse is far from overflow
_TINY_SLOPE = 1e-300  # keeps a divisor from 0


class Face(NamedTuple):
    """The part of the boundary that holds a point back."""

    free: np.ndarray  # the coordinates that are not pressed against a bound
    normal: np.ndarray | None  # outward, in the free coordinates, if the region's constraint is active
    curvature: float  # what the active constraint adds to the diagonal of the Hessian


class ScaledObjective:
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
        self.model = self.landscape.model
        # Where f could not be centred, its variables are shift + stretch * z.
        self.shift = np.array([to_float((low + high) / 2) for low, high in ranges])
        self.stretch = np.array([to_float((high - low) / 2) for low, high in ranges])

    def values(self, points: np.ndarray) -> np.ndarray:
        return self.model.first_values(self.shift + self.stretch * points)

    def values_and_gradients(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, gradients = self.model.first_values_and_gradients(self.shift + self.stretch * points)
        return values, gradients * self.stretch

    def descend(self, points: np.ndarray, steps: int, deadline: Deadline) -> np.ndarray:
        """The best point after descending from each row."""
        points, values = projected_gradient(self.values_and_gradients, self.region.project, points, steps, deadline)
        return points[np.argmin(values)]

    def option_count(self) -> int:
        return 2 if self.landscape.orders == 2 else _GRID_VALUES

    def annealed(self, sweeps: int, generator: np.random.Generator, deadline: Deadline) -> np.ndarray:
        """Good points of a coarse grid on a box, one in each row."""
        grid = np.linspace(-1, 1, self.option_count())
        table = self.model.table(self.shift + self.stretch * grid[:, None])
        options = table.reshape(self.region.dimension, -1, len(grid)).transpose(0, 2, 1)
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
        if not 0 < len(free) <= _MOST_NEWTON_VARIABLES or len(free) * self.model.size > _MOST_HESSIAN_PRODUCTS:
            return None
        hessian = self.model.hessian(self.shift + self.stretch * point, free)
        hessian = hessian * np.outer(self.stretch[free], self.stretch[free]) + face.curvature * np.eye(len(free))
        along = np.eye(len(free))
        if face.normal is not None:
            along -= np.outer(face.normal, face.normal) / (face.normal @ face.normal)
        values, vectors = np.linalg.eigh(along @ hessian @ along)
        sizes = np.abs(values)
        is_regular = sizes > _SINGULAR * sizes.max() + _TINY_CURVATURE
        inverses = np.where(is_regular, 1 / np.maximum(sizes, _TINY_CURVATURE), 0.0)
        return along @ (vectors * inverses) @ vectors.T @ along

    def refine(self, point: np.ndarray, deadline: Deadline) -> np.ndarray:
        """Descend by Newton steps, or by gradient steps where those do better, as far as floats can tell."""
        for _ in range(_MOST_NEWTON_STEPS):
            values, gradients = self.values_and_gradients(point[None])
            face = self.face(point, gradients[0])
            if deadline.passed() or not len(face.free):
                break
            steepest, newton = np.zeros((2, len(point)))
            steepest[face.free] = gradients[0, face.free]
            if (matrix := self.newton_matrix(point, face)) is not None:
                newton[face.free] = matrix @ steepest[face.free]
            if 0 < np.abs(newton).max() < _LAST_STEP and np.abs(steepest).max() < _STATIONARY:
                return self.region.project((point - newton)[None])[0]
            steepest *= 2 / (np.abs(steepest).max() + _TINY_SLOPE)  # as long as the region is wide
            steps = np.concatenate([_STEP_LENGTHS * newton, _STEP_LENGTHS * steepest])
            trials = self.region.project(point - steps)
            trial_values = self.values(trials)
            if not trial_values.min() < values[0]:
                break
            point = trials[np.argmin(trial_values)]
        return point
