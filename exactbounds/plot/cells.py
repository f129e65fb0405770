"""The cells into which an enclosure cut its domain."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ..certificates import check
from ..core.errors import InputError, quoted
from ..core.printing import decimal_text
from ..core.rationals import to_float, to_fraction
from ..model.domain import Domain
from ..model.polytope import box_around, polytope_constraints
from ..model.task import Point, Task
from ..solver.results import Enclosure
from . import placement
from .canvas import BLUE, ORANGE, POINT, SKY, Picture, available
from .key import TEXT_SIZE

NOT_PLAIN = "only a polynomial on a box, simplex, polytope, ball or sphere can be drawn, with no other constraint"

_MOST_CELLS = 20_000  # more would take long, and could not be told apart
_VISIBLE = 1 / 16  # a cell is easy to see if it takes this share of a view's width and height
_MOST_CLOSE_UPS = 3  # as many as fit beside the picture
_DOUBLINGS_PER_CLOSE_UP = 3  # after a longer step the eye cannot find one view in the one before
_MOST_DOUBLINGS = 18  # deeper views only repeat the pattern, and their labels grow too long


class _Style(NamedTuple):
    label: str
    fill: str
    edge: str


_MONOTONE = _Style("monotone", ORANGE, "#9A6A00")
_STYLES = {
    "bound": _Style("bounded", SKY, BLUE),
    "rises": _MONOTONE,
    "falls": _MONOTONE,
    "outside": _Style("outside the domain", "0.6", "0.5"),
}

_Outlines = dict[_Style, list[np.ndarray]]


def subdivision(enclosure: Any, ax: Any = None, *, close_ups: bool = True) -> Any:
    """The cells of an enclosure in one or two variables, coloured by the reason that closed each.

    On a *bounded* cell, the Bernstein coefficients prove the bound. On a *monotone* cell, f strictly rises or falls in
    one variable, so a better point lies next to it. Variables that were bounded separately give strips. A bound that
    needed no subdivision gives no cells, and cells in curved coordinates are counted but not drawn.

    :param ~exactbounds.Enclosure enclosure: The result of ``minimize`` or ``maximize``.
    :param matplotlib.axes.Axes ax: Where to draw.
    :param close_ups: Whether to add magnified views of the best point, if the cells there are too small to see.

    >>> import exactbounds as eb
    >>> from exactbounds import plot
    >>> axes = plot.subdivision(eb.minimize("x^3 - x", tol="1e-2"))
    """
    if not isinstance(enclosure, Enclosure):
        raise InputError(f"subdivision() draws the result of minimize or maximize, not {quoted(enclosure)}")
    if enclosure.hypotheses or enclosure.lower is None or enclosure.upper is None:
        raise InputError(NOT_PLAIN)
    certificate, problem = check.parsed(enclosure.certificate())
    is_polytope = polytope_constraints(enclosure.domain) is not None
    if not problem.is_plain and (not is_polytope or problem.functions or certificate.problem.conclusion):
        raise InputError(NOT_PLAIN)
    task = Task({monomial: mpq(value) for monomial, value in problem.objective.items()}, enclosure.domain, {})
    picture = Picture(task, ax)
    point = available(enclosure.point)

    stated = box_around(task.domain) if is_polytope else task.domain  # as in the certificate
    bounds = [(to_fraction(low), to_fraction(high)) for low, high in stated._region.bounds]
    trees = list(placement.trees(certificate.proof, bounds))
    cells = list(islice(chain.from_iterable(tree.cells() for tree in trees), _MOST_CELLS))
    outlines: _Outlines = {}
    for cell in cells:
        outlines.setdefault(_STYLES[cell.rule], []).append(_outline(cell.polygon, stated))

    _draw_cells(picture.ax, outlines, is_strip=len(picture.x) == 1)
    picture.draw_f()
    picture.mark(point, POINT)
    if close_ups and point is not None:
        _draw_close_ups(picture, outlines, point)
    lower = decimal_text(enclosure.lower, "down", 8)
    upper = decimal_text(enclosure.upper, "up", 8)
    count = _count_text(sum(tree.size for tree in trees), len(cells))
    return picture.finish(f"{lower} ≤ {enclosure.sense} f ≤ {upper}\non {picture.domain_name()}, {count}")


def _count_text(total: int, drawn: int) -> str:
    if not total:
        return "with no subdivision"
    return f"in {total} cells" if drawn == total else f"in {total} cells, of which {drawn} are drawn"


def _outline(polygon: placement.Polygon, domain: Domain) -> np.ndarray:
    """A cell's corners in the picture. With one variable it is a strip, whose height runs from 0 to 1."""
    parameters = ([mpq(value) for value in vertex[: domain._region.dimension]] for vertex in polygon)
    corners = np.array([[to_float(x) for x in domain._point_at(vertex)] for vertex in parameters])
    if corners.shape[1] == 2:
        return corners
    low, high = corners.min(), corners.max()
    return np.array([[low, 0], [high, 0], [high, 1], [low, 1]])


def _draw_cells(ax: Any, outlines: _Outlines, is_strip: bool) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba

    for style, polygons in outlines.items():
        fill = to_rgba(style.fill, 0.25)
        cells = PolyCollection(polygons, facecolors=[fill], edgecolors=style.edge, linewidths=0.7, label=style.label)
        if is_strip:
            cells.set_transform(ax.get_xaxis_transform())
        ax.add_collection(cells, autolim=not is_strip)


def _draw_close_ups(picture: Picture, outlines: _Outlines, point: Point) -> None:
    """Views of the point at rising magnifications, in a column to the right of the picture."""
    centre = np.array([float(x) for x in point.x])
    extent = np.array([np.ptp(column) or 1.0 for column in picture.x])
    factors = _magnifications(list(chain.from_iterable(outlines.values())), centre, extent)
    is_strip = len(centre) == 1
    height = 1 / _MOST_CLOSE_UPS
    for row, factor in enumerate(factors, start=1):
        view = picture.ax.inset_axes([1.04, 1 - (row - 0.04) * height, 0.3, 0.92 * height], xticks=[], yticks=[])
        _draw_cells(view, outlines, is_strip)
        for set_limits, middle, reach in zip((view.set_xlim, view.set_ylim), centre, extent / factor / 2):
            set_limits(middle - reach, middle + reach)
        view.plot([0.5], [0.5], transform=view.transAxes, **POINT)
        view.set_ylabel(f"× {factor:,}", fontsize=TEXT_SIZE)
        view.yaxis.set_label_position("right")


def _magnifications(outlines: Sequence[np.ndarray], centre: np.ndarray, extent: np.ndarray) -> list[int]:
    """Powers of 2 in even steps, up to one at which the thinnest cell at the centre is easy to see."""
    thinnest = 1.0
    for outline in outlines:
        low = outline.min(axis=0)[: len(centre)]
        high = outline.max(axis=0)[: len(centre)]
        if (low <= centre).all() and (centre <= high).all():
            thinnest = min([thinnest, *(share for share in (high - low) / extent if share > 0)])
    doublings = min(math.ceil(math.log2(_VISIBLE / thinnest)), _MOST_DOUBLINGS)
    count = min(math.ceil(doublings / _DOUBLINGS_PER_CLOSE_UP), _MOST_CLOSE_UPS)
    return [2 ** round(doublings * step / count) for step in range(1, count + 1)]
