"""The cells into which an enclosure cut its domain."""

from __future__ import annotations

from itertools import islice, product
from typing import Any

from ..core.errors import InputError, quoted
from ..core.printing import decimal_text
from ..core.rationals import to_float
from ..enclosure.results import Enclosure
from ..enclosure.tree import FinishedTree
from .canvas import BLUE, ORANGE, RED, SKY, Picture, available

_MOST_CELLS = 20_000
_STYLES = {
    "bound": ("bounded", SKY, BLUE),
    "monotone": ("no optimum: monotone", ORANGE, ORANGE),
    "outside": ("outside", "0.8", "0.6"),
}


def subdivision(enclosure: Any, ax: Any = None) -> Any:
    """The cells of an enclosure in one or two variables, coloured by the reason that closed each.

    Variables that were bounded separately give strips. A bound that needed no subdivision gives no cells.
    """
    if not isinstance(enclosure, Enclosure):
        raise InputError(f"subdivision() draws the result of minimize or maximize, not {quoted(enclosure)}")
    task = enclosure._task
    picture, bounds = Picture(task, ax), task.region.bounds
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba

    trees = [
        term.reason for term in enclosure._terms if isinstance(term.reason, FinishedTree) and len(term.reason.nodes) > 1
    ]
    shapes: dict[str, list[Any]] = {}
    for tree in trees if len(bounds) <= 2 else ():
        for box, rule in islice(tree.leaves(bounds), _MOST_CELLS):
            corners = [list(map(to_float, task.domain._point_at(corner))) for corner in product(*box)]
            if len(picture.x) == 1:
                low, high = min(corners)[0], max(corners)[0]
                corners = [[low, 0], [low, 1], [high, 0], [high, 1]]
            shapes.setdefault(rule if rule in _STYLES else "monotone", []).append(corners[:2] + corners[:1:-1])
    for rule, polygons in shapes.items():
        label, fill, edge = _STYLES[rule]
        cells = PolyCollection(polygons, facecolors=[to_rgba(fill, 0.22)], edgecolors=edge, linewidths=0.5, label=label)
        if len(picture.x) == 1:
            cells.set_transform(picture.ax.get_xaxis_transform())
        picture.ax.add_collection(cells, autolim=len(picture.x) == 2)
    picture.draw_f()
    picture.mark(available(enclosure.point), "point", "*", RED, 11)
    ends = (
        f"{decimal_text(enclosure.lower, 'down', 8)} ≤ {enclosure.sense} f ≤ {decimal_text(enclosure.upper, 'up', 8)}"
    )
    count = sum((len(tree.nodes) + 1) // 2 for tree in trees)
    return picture.finish(f"{ends}, {f'in {count} cells' if count else 'with no subdivision'}")
