"""A polytope in parameters in which it is solid, with its triangulation."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from ..core import limits, polynomial
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, Rational, to_float
from .double_description import Vertex, members
from .region import FiniteEnds, Region
from .simplex import forms_from_corners

MAX_SIMPLICES = 10_000  # each adds a pass over the table of moments
_NNLS_STEPS = 30  # for each facet; SciPy's 3 are too few where many facets meet in a vertex


class TriangulationPiece(NamedTuple):
    """A simplex of the triangulation."""

    corners: tuple[Vertex, ...]
    volume: Rational

    def forms(self) -> list[Polynomial]:
        """The polytope's parameters in those of the standard simplex."""
        return forms_from_corners(self.corners)


@dataclass(frozen=True)
class PolytopeRegion(Region):
    """The origin and the unit vectors are among its vertices, and the others are not far, so it suits floats."""

    vertices: tuple[Vertex, ...]
    facets: tuple[Polynomial, ...]  # each is >= 0 on the region

    def __post_init__(self) -> None:
        object.__setattr__(self, "dimension", len(self.vertices[0]))
        object.__setattr__(self, "bounds", tuple((min(column), max(column)) for column in zip(*self.vertices)))

    def __hash__(self) -> int:
        return hash(self.vertices)

    def constraint(self, indices: Sequence[int]) -> Polynomial:
        raise TypeError("no single constraint describes a polytope")

    def constraints(self) -> Sequence[Polynomial]:
        return self.facets

    def contains(self, point: Sequence[Rational]) -> bool:
        return all(polynomial.evaluate(facet, point) >= 0 for facet in self.facets)

    def form_range(self, form: Polynomial) -> FiniteEnds:
        values = [polynomial.evaluate(form, vertex) for vertex in self.vertices]
        return min(values), max(values)

    def snap(self, point: Sequence[Rational], bits: int) -> list[Rational]:
        """A point outside moves towards the middle of the standard simplex, until it meets the boundary."""
        middle = [ONE / (self.dimension + 1)] * self.dimension
        share = ONE
        for facet in self.facets:
            if (value := polynomial.evaluate(facet, point)) < 0:
                room = polynomial.evaluate(facet, middle)
                share = min(share, room / (room - value))
        return [centre + share * (t - centre) for t, centre in zip(point, middle)]

    def chart(self) -> list[tuple[Rational, Rational]]:
        return [(ZERO, ONE)] * self.dimension

    @cached_property
    def pieces(self) -> list[TriangulationPiece]:
        """The pulling triangulation: a face is the union of the cones from its first vertex over its other facets."""
        on_facets = [zeros_among(facet, self.vertices) for facet in self.facets]

        @cache
        def simplices(face: int) -> list[int]:
            apex = face & -face
            if face == apex:
                return [apex]
            found: list[int] = []
            for facet in maximal_sets({face & other for other in on_facets} - {face}):
                if not facet & apex:
                    found += [apex | simplex for simplex in simplices(facet)]
                    limits.require_at_most(
                        len(found), MAX_SIMPLICES, "the number of simplices in the polytope, so far,"
                    )
            return found

        whole = (1 << len(self.vertices)) - 1
        corners = (tuple(self.vertices[place] for place in members(simplex)) for simplex in simplices(whole))
        return [
            TriangulationPiece(each, spanning_corners(each)[1] / math.factorial(self.dimension)) for each in corners
        ]

    @cached_property
    def volume(self) -> Rational:
        return sum((piece.volume for piece in self.pieces), ZERO)

    @cached_property
    def known_moments(self) -> dict[int, Any]:
        """The tables that ``measures`` has made, by their degree."""
        return {}

    @cached_property
    def _float_pieces(self) -> tuple[np.ndarray, np.ndarray]:
        """The corners of each piece, and the share of the volume up to and with it."""
        corners = np.array(
            [[list(map(to_float, corner)) for corner in piece.corners] for piece in self.pieces], dtype=float
        )
        return corners, np.cumsum([to_float(piece.volume / self.volume) for piece in self.pieces])

    def from_normals(self, normals: np.ndarray) -> np.ndarray:
        """Each pair gives a barycentric weight by its length. The angle of the first, which is independent, a piece."""
        corners, shares = self._float_pieces
        chosen = np.searchsorted(shares[:-1], np.arctan2(normals[:, 0], normals[:, 1]) / (2 * np.pi) + 0.5)
        exponentials = normals[:, ::2] ** 2 + normals[:, 1::2] ** 2
        return np.einsum("pc,pcj->pj", exponentials / exponentials.sum(axis=1, keepdims=True), corners[chosen])

    @cached_property
    def _float_facets(self) -> tuple[np.ndarray, np.ndarray]:
        """The constants and the slopes."""
        monomials = [(), *(((j, 1),) for j in range(self.dimension))]
        scaled = (polynomial.scale(facet, 1 / polynomial.absolute_sum(facet)) for facet in self.facets)
        rows = np.array([[to_float(facet.get(m, ZERO)) for m in monomials] for facet in scaled])
        rows = rows.reshape(-1, len(monomials))
        return rows[:, 0], rows[:, 1:]

    def clearance(self, points: np.ndarray) -> np.ndarray:
        """Roughly how far each row is inside."""
        constants, slopes = self._float_facets
        return (constants + points @ slopes.T).min(axis=1)

    def project(self, points: np.ndarray) -> np.ndarray:
        """The shortest move into the region is the dual of a nonnegative least-squares problem."""
        from scipy.optimize import nnls

        constants, slopes = self._float_facets
        shortfalls = -(constants + points @ slopes.T)
        target = np.eye(self.dimension + 1)[-1]
        nearest = points.copy()
        for row in np.flatnonzero((shortfalls > 0).any(axis=1)):
            unit = max(shortfalls[row].max(), 1.0)  # a long move would lose digits
            matrix = np.vstack([slopes.T, shortfalls[row] / unit])
            residual = matrix @ nnls(matrix, target, maxiter=_NNLS_STEPS * len(slopes))[0] - target
            nearest[row] -= unit * residual[:-1] / residual[-1]
        return nearest


def zeros_among(form: Polynomial, points: Sequence[Vertex]) -> int:
    """A bit for each point at which the form vanishes."""
    bits = [1 << place for place, point in enumerate(points) if not polynomial.evaluate(form, point)]
    return sum(bits)


def maximal_sets(sets: Iterable[int]) -> list[int]:
    """Those sets of bits that lie in no other."""
    found: list[int] = []
    for bits in sorted(sets, key=lambda bits: (-bits.bit_count(), bits)):
        if all(bits & ~larger for larger in found):
            found.append(bits)
    return found


def spanning_corners(points: Sequence[Vertex]) -> tuple[list[Vertex], Rational]:
    """The first point and others that span the affine hull, by complete pivoting; and the product of the pivots.

    That product is the absolute determinant of the edges, if the simplex is solid.
    """
    corners = [points[0]]
    determinant = ONE
    edges = {place: [x - start for x, start in zip(point, points[0])] for place, point in enumerate(points)}
    while edges := {place: edge for place, edge in edges.items() if any(edge)}:
        place = max(edges, key=lambda place: max(map(abs, edges[place])))
        longest = edges.pop(place)
        pivot = max(longest, key=abs)
        column = longest.index(pivot)
        corners.append(points[place])
        determinant *= abs(pivot)
        for edge in edges.values():
            if factor := edge[column] / pivot:
                edge[:] = [x - factor * step for x, step in zip(edge, longest)]
    return corners, determinant
