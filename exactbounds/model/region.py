"""What the solvers need to know about a standard region, whose coordinates are called parameters."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from ..core.polynomial import Polynomial
from ..core.rationals import Rational

FiniteEnds: TypeAlias = tuple[Rational, Rational]


class Region(ABC):
    """A box, a standard simplex, a polytope, or a ball or sphere about the origin. ``measures`` has their moments."""

    dimension: int
    bounds: tuple[FiniteEnds, ...]  # a box that holds the region
    is_surface = False  # then the constraint is an equation

    def constraint(self, indices: Sequence[int]) -> Polynomial | None:
        """The g for which g >= 0 cuts the region's shadow on these parameters out of ``bounds``. None for a box."""
        return None

    def constraints(self) -> Sequence[Polynomial]:
        """All that cut the region itself out of ``bounds``."""
        constraint = self.constraint(range(self.dimension))
        return (constraint,) if constraint else ()

    @abstractmethod
    def contains(self, point: Sequence[Rational]) -> bool: ...

    @abstractmethod
    def form_range(self, form: Polynomial) -> FiniteEnds:
        """The values of an affine form on the region, rounded outward where they are irrational."""

    def form_within(self, form: Polynomial, interval: FiniteEnds) -> bool:
        """Exactly whether an affine form stays in an interval."""
        low, high = self.form_range(form)
        return bool(interval[0] <= low and high <= interval[1])

    @abstractmethod
    def snap(self, point: Sequence[Rational], bits: int) -> list[Rational] | None:
        """A point exactly in the region near the given one; ``bits`` says how finely to round. None if none exists."""

    # Floats work in scaled parameters z, with t = centre + scale * z, so that any size of region fits their range.

    @abstractmethod
    def chart(self) -> list[tuple[Rational, Rational]]:
        """The centre and the scale of each parameter."""

    @abstractmethod
    def from_normals(self, normals: np.ndarray) -> np.ndarray:
        """Uniform points in scaled parameters, one for each row of 2 * dimension + 2 standard normal numbers."""

    @abstractmethod
    def project(self, points: np.ndarray) -> np.ndarray:
        """The nearest point of the region to each row, in scaled parameters."""

    def uniform(self, size: int, generator: np.random.Generator) -> np.ndarray:
        return self.from_normals(generator.standard_normal((size, 2 * self.dimension + 2)))
