"""Simplices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..core import polynomial
from ..core.display import abridged_lazily, tuple_latex, tuple_text
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, Rational, to_fractions
from .domain import Domain, read_rows, read_variables, texts
from .region import FiniteEnds, Region


@dataclass(frozen=True)
class SimplexRegion(Region):
    """t >= 0 with sum(t) <= 1."""

    dimension: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "bounds", ((ZERO, ONE),) * self.dimension)

    def constraint(self, indices: Sequence[int]) -> Polynomial:
        return polynomial.linear(ONE, ((index, -ONE) for index in indices))

    def contains(self, point: Sequence[Rational]) -> bool:
        return all(value >= 0 for value in point) and sum(point) <= 1

    def form_range(self, form: Polynomial) -> FiniteEnds:
        rises = [ZERO, *polynomial.slopes(form).values()]
        return form.get((), ZERO) + min(rises), form.get((), ZERO) + max(rises)

    def snap(self, point: Sequence[Rational], bits: int) -> list[Rational]:
        clipped = [max(value, ZERO) for value in point]
        total = sum(clipped)
        if total > 1 or 1 - total < mpq(2) ** -bits:
            largest = clipped.index(max(clipped))
            if total - clipped[largest] > 1:
                return [value / total for value in clipped]
            clipped[largest] += 1 - total
        return clipped

    def chart(self) -> list[tuple[Rational, Rational]]:
        return [(ZERO, ONE)] * self.dimension

    def from_normals(self, normals: np.ndarray) -> np.ndarray:
        exponentials = normals[:, ::2] ** 2 + normals[:, 1::2] ** 2
        return exponentials[:, 1:] / exponentials.sum(axis=1, keepdims=True)

    def project(self, points: np.ndarray) -> np.ndarray:
        return np.maximum(points - np.maximum(simplex_threshold(points), 0.0), 0.0)


@dataclass(frozen=True)
class SimplexFace(SimplexRegion):
    """t >= 0 with sum(t) = 1. It serves the search for a minimum, where eliminating a variable would fill in terms."""

    is_surface = True

    def contains(self, point: Sequence[Rational]) -> bool:
        return all(value >= 0 for value in point) and sum(point) == 1

    def snap(self, point: Sequence[Rational], bits: int) -> list[Rational]:
        return super().snap(point, -1)  # no point is far enough from the face to stay off it

    def from_normals(self, normals: np.ndarray) -> np.ndarray:
        inside = super().from_normals(normals)
        return inside / inside.sum(axis=1, keepdims=True)

    def project(self, points: np.ndarray) -> np.ndarray:
        return np.maximum(points - simplex_threshold(points), 0.0)


def forms_from_corners(corners: Sequence[Sequence[Rational]]) -> list[Polynomial]:
    """The map that takes the origin to the first corner, and the unit vectors to the others."""
    return [polynomial.linear(first, enumerate(x - first for x in others)) for first, *others in zip(*corners)]


def simplex_threshold(points: np.ndarray) -> np.ndarray:
    """For each row p, the number c with sum(max(p - c, 0)) = 1. That vector is the nearest with sum 1."""
    sums = np.cumsum(-np.sort(-points, axis=1), axis=1)
    return ((sums - 1) / np.arange(1, points.shape[1] + 1, dtype=np.int64)).max(axis=1, keepdims=True, initial=-np.inf)


@dataclass(frozen=True)
class _CornerVertices(Sequence[tuple[Rational, ...]]):
    """The vertices corner + edges[i] e_i, after the corner itself unless the simplex is flat. Made on demand."""

    corner: tuple[Rational, ...]
    edges: tuple[Rational, ...]
    is_flat: bool

    def __len__(self) -> int:
        return len(self.corner) + (not self.is_flat)

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return [self[index] for index in range(len(self))[position]]
        axis = range(len(self))[position] - (not self.is_flat)
        if axis < 0:
            return self.corner
        return (*self.corner[:axis], self.corner[axis] + self.edges[axis], *self.corner[axis + 1 :])


class Simplex(Domain):
    """The standard simplex x >= 0, sum(x) <= 1, or the convex hull of given vertices.

    The measure is uniform in barycentric coordinates.

    :param variables variables: The coordinates.
    :param list[list[number]] vertices: They may span fewer dimensions than there are variables.

    >>> import exactbounds as eb
    >>> eb.Simplex(["x", "y"], vertices=[(1, 0), (0, 1)])
    <Simplex: (x, y) in the simplex with vertices (1, 0), (0, 1)>
    """

    _vertices: Sequence[tuple[Rational, ...]] | None

    def __init__(self, variables: Any, vertices: Any = None) -> None:
        named = read_variables(variables)
        count = len(named[0])
        if vertices is None:
            self._define(named, SimplexRegion(count), map(polynomial.variable, range(count)), _vertices=None)
            return
        corners = read_rows(vertices, count, "the vertices", "vertex")
        self._define(named, SimplexRegion(len(corners) - 1), forms_from_corners(corners), _vertices=corners)

    @classmethod
    def _at_corner(
        cls, variables: Any, corner: Sequence[Rational], edges: Sequence[Rational], is_flat: bool
    ) -> Simplex:
        """The simplex with edges along the axes from a corner, or its face opposite the corner, in linear time."""
        vertices = _CornerVertices(tuple(corner), tuple(edges), is_flat)
        dimension = len(vertices) - 1
        forms = [polynomial.linear(corner[i], [(i - is_flat, edges[i])]) for i in range(is_flat, len(corner))]
        if is_flat:  # the first variable takes what the others leave
            forms.insert(0, polynomial.linear(corner[0] + edges[0], ((j, -edges[0]) for j in range(dimension))))
        simplex = cls.__new__(cls)
        simplex._define(read_variables(variables), SimplexRegion(dimension), forms, _vertices=vertices)
        return simplex

    def _corner(self) -> _CornerVertices | None:
        return self._vertices if isinstance(self._vertices, _CornerVertices) else None

    def _identity(self) -> Any:
        return self._vertices is None, self._region.dimension, self._forms  # the forms determine the vertices

    @property
    def vertices(self) -> tuple[tuple[Fraction, ...], ...]:
        """The vertices. Those of the standard simplex start with the origin."""
        span = range(self._region.dimension)
        return tuple(to_fractions(self._point_at([mpq(int(i == j)) for i in span])) for j in [-1, *span])

    def _specification(self) -> dict[str, Any]:
        if self._vertices is None:
            return {"type": "standard simplex", "dimension": self._region.dimension}
        return {"type": "simplex", "vertices": [texts(vertex) for vertex in self._vertices]}

    def __str__(self) -> str:
        if self._vertices is None:
            return f"{self._names_text()} in the standard simplex"
        return f"{self._names_text()} in the simplex with vertices {abridged_lazily(self._vertices, tuple_text)}"

    def _latex(self) -> str:
        if self._vertices is None:
            return rf"{self._names_latex()} \in \text{{the standard simplex}}"
        corners = abridged_lazily(self._vertices, tuple_latex, most=5, dots=r"\dots")
        return rf"{self._names_latex()} \in \mathrm{{conv}}\left\{{{corners}\right\}}"
