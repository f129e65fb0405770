"""Several polynomials in floats, with their derivatives."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core import polynomial
from ..core.polynomial import Polynomial
from ..core.rationals import ZERO, Rational, power_of_two_above, to_float

_COMPLEX_STEP = 1e-30


class System:
    """Polynomials in z, where variable j is scales[j] * z_j. Each is divided by its own entry of ``units``."""

    def __init__(self, polynomials: Sequence[Polynomial], scales: Sequence[Rational]) -> None:
        self.count = len(polynomials)
        self.dimension = len(scales)
        self.units: list[Rational] = []
        monomials = []
        coefficients = []
        rows = []
        for row, f in enumerate(polynomials):
            scaled = {m: polynomial.evaluate({m: value}, scales) for m, value in f.items()}
            self.units.append(power_of_two_above(max(map(abs, scaled.values()), default=ZERO)))
            monomials += list(scaled)
            coefficients += [to_float(value / self.units[-1]) for value in scaled.values()]
            rows += [row] * len(scaled)
        # Monomials are padded to one length with the power 0 of variable 0.
        width = max([1, *map(len, monomials)])
        pairs = np.array([m + ((0, 0),) * (width - len(m)) for m in monomials], dtype=np.int64).reshape(-1, width, 2)
        self.variables = pairs[..., 0]
        self.exponents = pairs[..., 1]
        self.lowered = np.maximum(self.exponents - 1, 0)
        self.orders = np.arange(self.exponents.max(initial=0) + 1, dtype=np.int64)
        self.coefficients = np.array(coefficients, dtype=float)
        self.rows = np.array(rows, dtype=np.int64)
        self.entries = (self.rows[:, None] * self.dimension + self.variables).ravel()

    def _terms(self, z: np.ndarray) -> np.ndarray:
        return self.coefficients * (z[:, None] ** self.orders)[self.variables, self.exponents].prod(axis=1)

    def values(self, z: np.ndarray) -> np.ndarray:
        return np.bincount(self.rows, self._terms(z), self.count)

    def sizes(self, z: np.ndarray) -> np.ndarray:
        """The sums of the absolute values of the terms, to which the rounding errors of the values are proportional."""
        return np.bincount(self.rows, np.abs(self._terms(z)), self.count)

    def _partials(self, z: np.ndarray) -> np.ndarray:
        """The derivative of each term by each of its variables."""
        powers = z[:, None] ** self.orders
        factors = powers[self.variables, self.exponents]
        partials = self.coefficients[:, None] * self.exponents * powers[self.variables, self.lowered]
        partials[:, 1:] *= np.cumprod(factors[:, :-1], axis=1)
        partials[:, :-1] *= np.cumprod(factors[:, :0:-1], axis=1)[:, ::-1]
        return partials

    def jacobian(self, z: np.ndarray) -> np.ndarray:
        entries = np.bincount(self.entries, self._partials(z).ravel(), self.count * self.dimension)
        return entries.reshape(self.count, self.dimension)

    def hessian(self, z: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Of the weighted sum of the polynomials, by a complex step, which has no cancellation."""
        steps = z + 1j * _COMPLEX_STEP * np.eye(self.dimension)
        slopes = (self._partials(step).imag * weights[self.rows, None] for step in steps)
        return (
            np.stack([np.bincount(self.variables.ravel(), s.ravel(), self.dimension) for s in slopes]) / _COMPLEX_STEP
        )
