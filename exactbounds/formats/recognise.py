"""Recognising a box, a simplex, a ball or a sphere in a model's constraints."""

from __future__ import annotations

from collections.abc import Iterator

from ..core import linear, polynomial
from ..core.rationals import ONE, ZERO
from ..model import Ball, Box, Domain, Simplex, Sphere
from .presolve import Model
from .statement import Constraint

_MOST_SKEW_VARIABLES = 20  # each vertex takes a dense linear solve
_MOST_ROWS_TRIED = 20  # as the one that gives the shape
_MOST_CHECKED_VERTICES = 200  # a curved row is evaluated at each


def recognise(model: Model) -> Domain | None:
    """The model's shape, if it has one. The model is simplified only as far as it takes, to keep its variables."""
    domain = _shape(model)
    fold, substitute = model.fold_rows, model.substitute_fixed  # either may make work for the other
    for step in (fold, substitute, fold, model.eliminate_slacks, substitute, fold):
        if domain is not None or model.is_empty or not model.rows:
            break
        step()
        domain = _shape(model)
    if domain is not None:
        model.settle_integers()
    return domain


def _shape(model: Model) -> Domain | None:
    if model.is_empty:
        return None
    if not model.rows:
        return _box(model)
    if model.binary or model.integer:
        return None
    if (skew := _skew_simplex(model)) is not None:
        return skew
    for row in model.rows[:_MOST_ROWS_TRIED]:
        for shape in _shapes_of(model, row):
            others = (other for other in model.rows if other is not row)
            if _is_within_bounds(model, shape) and all(_holds_on(shape, other) for other in others):
                return shape
    return None


def _box(model: Model) -> Domain | None:
    if len(model.lows) + len(model.highs) < 2 * len(model.names):
        return None
    return Box({name: (model.lows[i], model.highs[i]) for i, name in enumerate(model.names)})


def _shapes_of(model: Model, row: Constraint) -> Iterator[Domain]:
    return _corner_simplices(model, row) if polynomial.degree(row.g) == 1 else _round_shapes(model, row)


def _corner_simplices(model: Model, row: Constraint) -> Iterator[Domain]:
    """One slanted side that cuts off a corner of the bounds. An equation has a corner on either side."""
    slopes = polynomial.slopes(row.g)
    count = len(model.names)
    if len(slopes) < count:
        return
    for sign in (1, -1) if row.is_equation else (1,):
        ends = [(model.lows if sign * slopes[i] < 0 else model.highs).get(i) for i in range(count)]
        corner = [end for end in ends if end is not None]
        if len(corner) < count or sign * (room := polynomial.evaluate(row.g, corner)) < 0:
            continue
        edges = [-room / slopes[i] for i in range(count)]
        if not room:
            yield Simplex(model.names, [corner])
        elif not row.is_equation and not any(corner) and all(edge == 1 for edge in edges):
            yield Simplex(model.names)
        else:
            yield Simplex._at_corner(model.names, corner, edges, is_flat=row.is_equation)


def _skew_simplex(model: Model) -> Domain | None:
    """n + 1 sides in any position: leaving one out gives a vertex, which must lie strictly on its inner side."""
    sides = [row.g for row in model.rows]
    count = len(model.names)
    if len(sides) < 2 or len(sides) + len(model.lows) + len(model.highs) != count + 1 or count > _MOST_SKEW_VARIABLES:
        return None
    if any(row.is_equation or polynomial.degree(row.g) > 1 for row in model.rows):
        return None
    sides += [polynomial.linear(-end, [(i, ONE)]) for i, end in model.lows.items()]
    sides += [polynomial.linear(end, [(i, -ONE)]) for i, end in model.highs.items()]
    vertices = []
    for left_out, side in enumerate(sides):
        solved = linear.solve(sides[:left_out] + sides[left_out + 1 :])
        if solved is None or len(solved) < count:
            return None
        vertices.append([solved[index].get((), ZERO) for index in range(count)])
        if polynomial.evaluate(side, vertices[-1]) <= 0:
            return None
    return Simplex(model.names, vertices)


def _round_shapes(model: Model, row: Constraint) -> Iterator[Domain]:
    g = row.g
    span = range(len(model.names))
    weight = g.get(((0, 2),), ZERO)
    if not weight or (weight > 0 and not row.is_equation):
        return
    if {m: c for m, c in g.items() if polynomial.monomial_degree(m) > 1} != {((i, 2),): weight for i in span}:
        return
    center = [-g.get(((i, 1),), ZERO) / (2 * weight) for i in span]
    radius_squared = -polynomial.evaluate(g, center) / weight
    if radius_squared < 0:
        return
    yield (Sphere if row.is_equation else Ball)(model.names, center, radius_squared=radius_squared)


def _is_within_bounds(model: Model, shape: Domain) -> bool:
    for index, form in enumerate(shape._forms):
        least, most = shape._region.form_range(form)
        if not shape._region.form_within(form, (model.lows.get(index, least), model.highs.get(index, most))):
            return False
    return True


def _holds_on(shape: Domain, row: Constraint) -> bool:
    """Whether a row is seen to hold on all of the shape. This is exact for a linear row."""
    if polynomial.degree(row.g) == 1:
        form = polynomial.constant(row.g.get((), ZERO))
        for index, slope in polynomial.slopes(row.g).items():
            polynomial.accumulate(form, shape._forms[index], slope)
        return shape._region.form_within(form, (ZERO, ZERO if row.is_equation else shape._region.form_range(form)[1]))
    curved = {monomial: value for monomial, value in row.g.items() if polynomial.monomial_degree(monomial) > 1}
    is_concave = all(value < 0 and len(monomial) == 1 and monomial[0][1] % 2 == 0 for monomial, value in curved.items())
    if row.is_equation or not is_concave or not isinstance(shape, Simplex):
        return False
    count = shape._region.dimension
    if count >= _MOST_CHECKED_VERTICES:
        return False
    vertices = (shape._point_at([ONE * (i == j) for i in range(count)]) for j in range(-1, count))
    return all(polynomial.evaluate(row.g, vertex) >= 0 for vertex in vertices)  # a concave g is least at a vertex
