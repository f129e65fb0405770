"""Local minima under general constraints, in floats and then to any precision."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from gmpy2 import mpq

from ..core import polynomial
from ..core.constraints import Constraint
from ..core.deadline import Deadline
from ..core.intervals import Ends
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, Rational, power_of_two_above, to_float
from .sqp import Descent
from .system import System

_ITERATIONS = 80
_NEARLY_FEASIBLE = 1e-7  # relative to the size of a constraint's terms
_ACTIVE = 1e-7  # a distance, in units of the variables' scales
_LARGEST = 1e150  # a coordinate past this has a square that floats cannot hold


def scale_of(ends: Ends) -> Rational:
    """The size of a variable's values, as far as its bounds tell."""
    size = max((abs(end) for end in ends if end is not None), default=ZERO)
    return power_of_two_above(size) / 2 if None not in ends or size > 1 else ONE


class Program:
    """A nonlinear program: an objective, a box, and constraints with no disjunction. It ignores those with "!="."""

    def __init__(
        self, f: Polynomial, box: Sequence[Ends], constraints: Sequence[Constraint], deadline: Deadline
    ) -> None:
        self.box = box
        self.deadline = deadline
        self.constraints = [c for c in constraints if c.relation != "!=" and polynomial.degree(c.polynomial)]
        self.polynomials = [polynomial.without_constant(f), *(g for g, _ in self.constraints)]
        self.scales = [scale_of(ends) for ends in box]
        self.system = System(self.polynomials, self.scales)
        self.is_equation = np.array([relation == "=" for _, relation in self.constraints], dtype=bool)
        ends = [[np.nan if end is None else to_float(end / s) for end in side] for side, s in zip(box, self.scales)]
        self.low, self.high = np.nan_to_num(np.array(ends, dtype=float).T * [[-1], [1]], nan=np.inf, posinf=np.inf) * [
            [-1],
            [1],
        ]

    def scaled(self, point: Sequence[Rational]) -> np.ndarray:
        return np.clip([to_float(x / scale) for x, scale in zip(point, self.scales)], -_LARGEST, _LARGEST)

    def exact(self, z: np.ndarray) -> list[Rational]:
        """A coordinate next to a bound is put on it."""
        point = [mpq(value) * scale for value, scale in zip(z.tolist(), self.scales)]
        for side, limits in enumerate((self.low, self.high)):
            for j in np.flatnonzero(np.abs(z - limits) < _ACTIVE**1.5).tolist():
                point[j] = self.box[j][side] or ZERO
        return point

    def random_start(self, generator: np.random.Generator, spread: float) -> np.ndarray:
        """Uniform on a bounded side. Elsewhere the distance from the end, or from 0, is log-normal."""
        count = len(self.box)
        has_low = np.isfinite(self.low)
        has_high = np.isfinite(self.high)
        low, high = np.where(has_low, self.low, 0.0), np.where(has_high, self.high, 0.0)
        signs = np.where(has_low | has_high, np.where(has_low, 1.0, -1.0), generator.choice([-1.0, 1.0], count))
        away = low + high + signs * np.exp(spread * generator.standard_normal(count))
        return np.where(has_low & has_high, low + (high - low) * generator.random(count), away)

    def value(self, z: np.ndarray) -> Rational:
        """Roughly the objective without its constant."""
        return mpq(float(self.system.values(z)[0])) * self.system.units[0]

    def noise(self, z: np.ndarray) -> Rational:
        """By how much ``value`` may be off at a nearly feasible point."""
        return mpq(float(self.system.sizes(z)[0]) * _NEARLY_FEASIBLE + 1e-12) * self.system.units[0]

    def local_minimum(self, start: np.ndarray, reach: float) -> np.ndarray | None:
        """By sequential quadratic programming, within ``reach`` on unbounded sides. None unless nearly feasible."""
        low = np.maximum(self.low, np.minimum(self.high, 0) - reach)
        high = np.minimum(self.high, np.maximum(self.low, 0) + reach)
        start = np.clip(start, low, high)
        system = self.system
        with np.errstate(all="ignore"):  # an overflow shows in the result
            weights = 1 / np.maximum(np.abs(system.jacobian(start)).max(axis=1), 1e-6 * (system.sizes(start) + 1e-6))
            descent = Descent(
                lambda z: system.values(z) * weights,
                lambda z: system.jacobian(z) * weights[:, None],
                self.is_equation,
                low,
                high,
                self.deadline.check,
            )
            z = descent.run(start, _ITERATIONS + len(start))
            return next((point for point in (z, start) if self._is_nearly_feasible(point)), None)

    def _is_nearly_feasible(self, z: np.ndarray) -> bool:
        values = self.system.values(z)
        sizes = self.system.sizes(z)
        misses = np.where(self.is_equation, np.abs(values[1:]), -values[1:])
        return bool(np.isfinite(sizes).all() and (misses <= 100 * _NEARLY_FEASIBLE * (sizes[1:] + 1e-4)).all())

    def sharpened(self, z: np.ndarray, bits: int) -> list[Rational]:
        """Newton's method on the optimality conditions, with exact residuals and a matrix in floats.

        At a regular minimum, each step gains about as many digits as a float has.
        """
        point = self.exact(z)
        jacobian = self.system.jacobian(z)
        free = [j for j, (x, ends) in enumerate(zip(point, self.box)) if x not in ends]
        is_near = self.system.values(z)[1:] <= _ACTIVE * np.abs(jacobian[1:]).max(axis=1, initial=0)
        rows = [0, *(1 + np.flatnonzero(self.is_equation | is_near)).tolist()]
        if not free or not np.isfinite(jacobian).all():
            return point
        slopes = jacobian[rows][:, free]
        multipliers = np.linalg.lstsq(slopes[1:].T, -slopes[0], rcond=None)[0]
        weights = [ONE, *map(mpq, np.nan_to_num(multipliers).tolist())]
        grid = mpq(2) ** (bits + 8)
        previous = mpq(1, 100)
        for _ in range(bits):
            self.deadline.check()
            residuals = self._optimality_residuals(point, free, rows, weights)
            size = power_of_two_above(max(map(abs, residuals)))
            matrix = self._optimality_matrix(self.scaled(point), free, rows, weights)
            solution = np.linalg.lstsq(matrix, [to_float(r / size) for r in residuals], rcond=1e-14)[0]
            if not np.isfinite(solution).all():
                break
            step = [size * mpq(value) for value in solution.tolist()]
            length = max(map(abs, step[: len(free)]))
            if length > previous * 9 / 10 or length * grid < 4:
                break
            previous = length
            for j, value in zip(free, step):
                point[j] -= self.scales[j] * (value * grid // 1) / grid
            weights[1:] = [weight - (value * grid // 1) / grid for weight, value in zip(weights[1:], step[len(free) :])]
        return point

    def _optimality_residuals(
        self, point: list[Rational], free: list[int], rows: list[int], weights: list[Rational]
    ) -> list[Rational]:
        """The gradient of the Lagrangian, and then the active constraints."""
        lagrangian: Polynomial = {}
        for row, weight in zip(rows, weights):
            polynomial.accumulate(lagrangian, self.polynomials[row], weight / self.system.units[row])
        gradient = polynomial.gradient(lagrangian, point)
        values = [polynomial.evaluate(self.polynomials[row], point) / self.system.units[row] for row in rows[1:]]
        return [gradient[j] * self.scales[j] for j in free] + values

    def _optimality_matrix(
        self, z: np.ndarray, free: list[int], rows: list[int], weights: list[Rational]
    ) -> np.ndarray:
        all_weights = np.zeros(self.system.count)
        all_weights[rows] = list(map(to_float, weights))
        hessian = self.system.hessian(z, all_weights)[free][:, free]
        normals = self.system.jacobian(z)[rows[1:]][:, free]
        return np.nan_to_num(np.block([[hessian, normals.T], [normals, np.zeros((len(normals),) * 2)]]))
