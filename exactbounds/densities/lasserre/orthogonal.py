"""Orthogonal polynomials on each region, exactly and in floats.

Every region is a cube in collapsed coordinates z, where variable j is z_j times the product of w(z_i) over i < j:
w = 1 on a box, 1 - z on a simplex, and sqrt(1 - z^2) on a ball or sphere. The z_j are independent, with beta
distributions. The polynomial with index a is the product over j of p(z_j) w(z_j)^s, where s = a_{j+1} + a_{j+2} + ...
and p is the monic Jacobi polynomial of degree a_j for the weight of z_j times w^(2s).
"""

from __future__ import annotations

import math
from functools import cache

import gmpy2
import numpy as np
from gmpy2 import mpq

from ...core import polynomial
from ...core.polynomial import Monomial, Polynomial
from ...core.rationals import HALF, ONE, ZERO, Rational, to_float
from ...model.ball import BallRegion
from ...model.box import BoxRegion
from ...model.region import Region

Index = tuple[int, ...]


class OrthogonalBasis:
    """For a standard simplex, a ball, a sphere, or the box [-1, 1]^n."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.count = region.dimension
        self.is_box = isinstance(region, BoxRegion)
        self.is_round = isinstance(region, BallRegion)
        self.is_simplex = not (self.is_box or self.is_round)
        self.recurrence = cache(self._recurrence)
        self.factor = cache(self._factor)

    def _is_sign(self, j: int) -> bool:
        """The last coordinate of a sphere only chooses a sign."""
        return self.region.is_surface and j == self.count - 1

    def _weight(self, j: int, shift: int) -> tuple[Rational, Rational]:
        """a and b in the weight (1 - y)^a (1 + y)^b, where y = z, or 2 z - 1 on a simplex."""
        later = self.count - 1 - j
        if self.is_round:
            exponent = mpq(later - 2 * self.region.is_surface, 2) + shift
            return exponent, exponent
        return (mpq(later + 2 * shift), ZERO) if self.is_simplex else (ZERO, ZERO)

    def _recurrence(self, j: int, shift: int, n: int) -> tuple[Rational, Rational]:
        """c and d in p_{n+1} = (z - c) p_n - d p_{n-1}. For n = 0, d is instead the mean of w^(2 shift)."""
        if self._is_sign(j):
            return ZERO, ONE
        a, b = self._weight(j, shift)
        total = 2 * n + a + b
        centre = (b - a) / (total + 2) * ((b + a) / total if n else 1)
        if n == 0:
            base = self._weight(j, 0)[0]
            if self.is_simplex:
                spread = (base + 1) / (a + 1)
            else:
                spread = math.prod(((base + 1 + i) / (base + 1 + HALF + i) for i in range(int(a - base))), start=ONE)
            return ((centre + 1) / 2 if self.is_simplex else centre), spread
        spread = 4 * (n + a) * (n + b) / (total**2 * (total + 1)) * (n * (n + a + b) / (total - 1) if n > 1 else 1)
        return ((centre + 1) / 2, spread / 4) if self.is_simplex else (centre, spread)

    def shifts(self, index: Index) -> list[int]:
        return [0 if self.is_box else sum(index[j + 1 :]) for j in range(self.count)]

    def norm(self, index: Index) -> Rational:
        """The root of the mean square, to a hundred bits."""
        steps = (self.recurrence(j, s, n)[1] for j, s in enumerate(self.shifts(index)) for n in range(index[j] + 1))
        squared = math.prod(steps, start=ONE) * getattr(self.region, "radius_squared", ONE) ** sum(index)
        with gmpy2.context(precision=100):
            return mpq(gmpy2.sqrt(gmpy2.mpfr(squared)))

    def _factor(self, j: int, shift: int, n: int) -> Polynomial:
        """p_n(z_j) with its denominators cleared: monic in variable j, and otherwise in the earlier ones."""
        if n == 0:
            return {(): ONE}
        for lower in range(100, n - 2, 100):  # fill the cache from below, so that the recursion stays shallow
            self.factor(j, shift, lower)
        room = self.region.constraint(range(j)) or {(): ONE}  # the product of the earlier w, or its square if round
        centre, spread = self.recurrence(j, shift, n - 1)
        result = polynomial.multiply(
            polynomial.add(polynomial.variable(j), room, -centre), self.factor(j, shift, n - 1)
        )
        if n > 1:
            squared = polynomial.multiply(room, room) if self.is_simplex else room
            polynomial.accumulate(result, polynomial.multiply(squared, self.factor(j, shift, n - 2)), -spread)
        return result

    def combination(self, coefficients: dict[Index, Rational]) -> Polynomial:
        """The sum of coefficient * polynomial, multiplying out one variable at a time."""
        partial: dict[Index, Polynomial] = {index: polynomial.constant(value) for index, value in coefficients.items()}
        for j in range(self.count):
            following: dict[Index, Polynomial] = {}
            for (n, *rest), so_far in partial.items():
                term = polynomial.multiply(so_far, self.factor(j, 0 if self.is_box else sum(rest), n))
                polynomial.accumulate(following.setdefault(tuple(rest), {}), term)
            partial = following
        return partial.get((), {})

    def expansion(self, f: Polynomial) -> dict[Index, Rational]:
        """The exact coefficients of f. The polynomial with index a leads with t^a, if later variables rank higher."""
        rest = dict(f)
        result = {}
        while rest:
            leading: Monomial = max(rest, key=lambda monomial: monomial[::-1])
            index = tuple(dict(leading).get(j, 0) for j in range(self.count))
            if self.region.is_surface and index[-1] > 1:  # subtract a multiple of the sphere's equation
                lowered = leading[:-1] + ((self.count - 1, index[-1] - 2),) * (index[-1] > 2)
                equation = self.region.constraint(range(self.count)) or {}
                polynomial.accumulate(rest, polynomial.multiply({lowered: rest[leading]}, equation))
            else:
                result[index] = rest[leading]
                polynomial.accumulate(rest, self.combination({index: rest[leading]}), -ONE)
        return result

    def quadrature(self, j: int, degree: int) -> tuple[np.ndarray, np.ndarray]:
        """Nodes z and weights that give the mean of a polynomial of this degree in z_j."""
        if self._is_sign(j):
            return np.array([-1.0, 1.0]), np.array([0.5, 0.5])
        size = degree // 2 + 1
        centres, spreads = np.array([[to_float(c) for c in self.recurrence(j, 0, n)] for n in range(size)]).T
        nodes = np.linalg.eigvalsh(np.diag(centres) + np.diag(np.sqrt(spreads[1:]), -1))
        # Christoffel's formula keeps even the tiniest weights accurate, which squared eigenvectors would not.
        return nodes, 1 / (self.values(j, 0, size - 1, nodes) ** 2).sum(axis=0)

    def values(self, j: int, shift: int, highest: int, z: np.ndarray) -> np.ndarray:
        """The orthonormal functions p_n(z) w(z)^shift for n up to ``highest``, one in each row."""
        centres, spreads = np.array([[to_float(c) for c in self.recurrence(j, shift, n)] for n in range(highest + 1)]).T
        roots = np.sqrt(spreads)
        rows = np.zeros((highest + 2, len(z)))
        rows[1] = (1 - z if self.is_simplex else np.sqrt(np.maximum(1 - z * z, 0))) ** shift / roots[0]
        for n in range(highest):
            rows[n + 2] = ((z - centres[n]) * rows[n + 1] - roots[n] * rows[n]) / roots[n + 1]
        return rows[1:]
