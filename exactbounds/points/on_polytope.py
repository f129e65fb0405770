"""Good points of a polytope, from descent on the simplices of its triangulation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count

from ..core import polynomial
from ..core.composition import compose
from ..core.deadline import Deadline, OutOfTime
from ..core.polynomial import Polynomial
from ..core.rationals import ZERO, Rational
from ..model.feasible import FeasibleSet
from ..model.polytope_region import PolytopeRegion, TriangulationPiece
from ..model.simplex import SimplexRegion
from .on_shape import ShapeIncumbent

_FIRST_PIECES = 8  # a minimum of the most promising piece is often on a wall to a better one
_BITS_PER_ROUND = 20


def improving_points(f: Polynomial, region: PolytopeRegion, deadline: Deadline) -> Iterator[Sequence[Rational]]:
    """The best point so far, again and again. Each round over the pieces takes more starts and rounds more finely."""
    values = {vertex: polynomial.evaluate(f, vertex) for vertex in region.vertices}
    best: Sequence[Rational] = min(values, key=values.__getitem__)
    while polynomial.degree(f) <= 1:
        yield best

    def promise(piece: TriangulationPiece) -> Rational:
        middle = [sum(column, ZERO) / len(column) for column in zip(*piece.corners)]
        return polynomial.evaluate(f, middle) + min(values[corner] for corner in piece.corners)

    pieces = sorted(region.pieces, key=promise)
    simplex = FeasibleSet.of(SimplexRegion(region.dimension))
    for effort in count(1):
        for done, piece in enumerate(pieces, 1):
            forms = piece.forms()
            points = ShapeIncumbent(compose(f, forms), simplex, deadline)
            points.bits = _BITS_PER_ROUND * effort
            with suppress(OutOfTime):
                points.explore(effort)
            if points.value < polynomial.evaluate(f, best):
                best = [polynomial.evaluate(form, points.point) for form in forms]
            if done >= min(_FIRST_PIECES, len(pieces)) or deadline.passed():
                yield best
