"""A quadratic program in floats, in coordinates s in which its box is [-1, 1]^n.

Its *forms* are the linear polynomials that are known to be nonnegative. Forms 2j and 2j + 1 are the two sides of
variable j, scaled so that they sum to 1, and the constraints follow. Vectors and matrices are indexed by (1, s).
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ....certificates.subproblem import Subproblem
from ....core import polynomial
from ....core.polynomial import Polynomial
from ....core.rationals import HALF, ONE, Rational, power_of_two_above, to_float


class Frame(NamedTuple):
    """What gives the floats of a program their meaning."""

    centres: list[Rational]
    radii: list[Rational]
    places: dict[int, int]  # in z, of each variable that is not fixed
    unit: Rational


class QuadraticProgram:
    """objective = offset + unit * the sum of values[k] * z[rows[k]] * z[columns[k]], for z = (1, s)."""

    def __init__(self, problem: Subproblem) -> None:
        self.problem = problem
        sides = problem.feasible.intervals
        self.centres = [(low + high) / 2 for low, high in sides.values()]
        self.radii = [(high - low) / 2 for low, high in sides.values()]
        self.variables = [j for j, radius in enumerate(self.radii) if radius]
        self.places = {j: place for place, j in enumerate(self.variables, 1)}
        self.order = len(self.variables) + 1
        entries = self._centred(problem.objective)
        self.offset = entries.pop((0, 0))
        self.unit = power_of_two_above(max(map(abs, entries.values()), default=ONE))
        self.rows, self.columns = np.array(list(entries), dtype=np.int64).reshape(-1, 2).T
        self.values = np.array([to_float(value / self.unit) for value in entries.values()])
        self.frame = Frame(self.centres, self.radii, self.places, self.unit)

    def _centred(self, f: Polynomial) -> dict[tuple[int, int], Rational]:
        """The coefficient of each product of two entries of z. It is exact, since the shift may cancel many digits."""
        entries = {(0, 0): polynomial.evaluate(f, self.centres)}
        slopes = polynomial.gradient(f, self.centres)
        entries |= {(0, place): slopes[j] * self.radii[j] for j, place in self.places.items() if slopes[j]}
        for monomial, value in f.items():
            if len(monomial) == 2 or (monomial and monomial[0][1] == 2):
                i, j = monomial[0][0], monomial[-1][0]
                entries[self.places[i], self.places[j]] = value * self.radii[i] * self.radii[j]
        return entries

    @cached_property
    def matrix(self) -> np.ndarray:
        upper = np.zeros((self.order, self.order))
        upper[self.rows, self.columns] = self.values
        return (upper + upper.T) / 2

    @cached_property
    def forms(self) -> list[Polynomial]:
        """The sides of a fixed variable are constant, so that they too sum to 1. An equation gives two forms."""
        forms: list[Polynomial] = []
        for j, radius in enumerate(self.radii):
            sides = self.problem.feasible.side_polynomials([j])
            forms += [polynomial.scale(side, HALF / radius) if radius else polynomial.constant(HALF) for side in sides]
        for g, relation in self.problem.feasible.closed_constraints:
            size = power_of_two_above(max(map(abs, self._centred(g).values())))
            forms += [polynomial.scale(g, sign / size) for sign in ((ONE, -ONE) if relation == "=" else (ONE,))]
        return forms

    @cached_property
    def form_matrix(self) -> np.ndarray:
        """One row for each form."""
        matrix = np.zeros((len(self.forms), self.order))
        for j, place in self.places.items():
            matrix[2 * j : 2 * j + 2, [0, place]] = [[0.5, 0.5], [0.5, -0.5]]
        for row in range(2 * len(self.radii), len(self.forms)):
            for (_, place), value in self._centred(self.forms[row]).items():
                matrix[row, place] = to_float(value)
        return matrix

    @cached_property
    def low_sides(self) -> np.ndarray:
        """The form (1 + s) / 2 of each coordinate s."""
        return 2 * np.array(self.variables, dtype=np.int64)

    def basis(self) -> list[Polynomial]:
        """z in the variables of the subproblem."""
        coordinates = (polynomial.add(self.forms[2 * j], self.forms[2 * j + 1], -ONE) for j in self.variables)
        return [polynomial.constant(ONE), *coordinates]

    def scaled(self, value: Rational) -> float:
        """A value of the objective, in the units of the floats."""
        return to_float((value - self.offset) / self.unit)

    def point(self, coordinates: np.ndarray) -> list[Rational]:
        point = list(self.centres)
        for j, s in zip(self.variables, coordinates):
            point[j] += self.radii[j] * mpq(min(max(float(s), -1.0), 1.0))
        return point


def round_seconds(count: int) -> float:
    """The estimated time of a round of the semidefinite relaxation in so many variables."""
    return 3e-3 + 2.5e-6 * count**2 + 3e-9 * count**3


def proof_seconds(count: int) -> float:
    """Likewise of proving its bound."""
    return 5e-3 + 1e-5 * count**2


def job_seconds(count: int) -> float:
    """Short, so that bounds come in steadily, but long enough that proving them takes a small part of the time."""
    return 0.5 + 4 * proof_seconds(count)
