"""The cells into which an enclosure cut its domain."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, product
from typing import Any

from gmpy2 import mpq

from ..certificates import check
from ..core.errors import InputError, quoted
from ..core.printing import decimal_text
from ..core.rationals import to_float
from ..domains.task import Task
from ..enclosure.results import Enclosure
from .canvas import BLUE, ORANGE, RED, SKY, Picture, available

_MOST_CELLS = 20_000
_STYLES = {
    "bound": ("bounded", SKY, BLUE),
    "monotone": ("no optimum: monotone", ORANGE, ORANGE),
    "outside": ("outside", "0.8", "0.6"),
}

Box = dict[int, tuple[Fraction, Fraction]]


def subdivision(enclosure: Any, ax: Any = None) -> Any:
    """The cells of an enclosure in one or two variables, coloured by the reason that closed each.

    Variables that were bounded separately give strips. A bound that needed no subdivision gives no cells.
    """
    if not isinstance(enclosure, Enclosure):
        raise InputError(f"subdivision() draws the result of minimize or maximize, not {quoted(enclosure)}")
    if enclosure.hypotheses or enclosure.lower is None or enclosure.upper is None:
        raise InputError(NOT_PLAIN)
    certificate, problem = check.parsed(enclosure.certificate())
    if not problem.is_plain:
        raise InputError(NOT_PLAIN)
    task = Task({monomial: mpq(value) for monomial, value in problem.objective.items()}, enclosure.domain, {})
    picture, whole = Picture(task, ax), dict(enumerate(task.region.bounds))
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba

    trees = list(_subdivisions(certificate.proof.dual, certificate.proof.lemmas, list(whole)))
    shapes: dict[str, list[Any]] = {}
    for box, steps in trees if len(whole) <= 2 else ():
        for cell, rule in islice(_leaves(box, steps), _MOST_CELLS):
            sides = [tuple(map(mpq, side)) for side in (whole | cell).values()]
            corners = [list(map(to_float, task.domain._point_at(corner))) for corner in product(*sides)]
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
    lower, upper = decimal_text(enclosure.lower, "down", 8), decimal_text(enclosure.upper, "up", 8)
    count = sum((len(steps) + 1) // 2 for _, steps in trees)
    cells_text = f"in {count} cells" if count else "with no subdivision"
    return picture.finish(f"{lower} ≤ {enclosure.sense} f ≤ {upper}, {cells_text}")


NOT_PLAIN = "only a polynomial on a box, simplex, ball or sphere can be drawn, with no other constraint"


def _subdivisions(node: Any, lemmas: list[Any], parameters: list[int]) -> Iterator[tuple[Box, list[str]]]:
    """The box and the steps of each subdivision in a proof. ``parameters`` has the parameter for each variable."""
    if isinstance(node, list):
        for part in node:
            yield from _subdivisions(part, lemmas, parameters)
    elif getattr(node, "type", None) == "subdivision":
        if len(node.steps) > 1:
            yield (
                {parameters[j]: (low, high) for j, low, high in node.box},
                [_renamed(s, parameters) for s in node.steps],
            )
    elif getattr(node, "type", None) == "instance":
        renamings = [[j for j in range(len(parameters)) if value == check.variable(j)] for value in node.values or []]
        if node.denominator is None and all(renamings):  # other coordinates have no place in the picture
            own = [parameters[j] for (j,) in renamings] if node.values else parameters
            yield from _subdivisions(lemmas[node.lemma].proof, lemmas, own)
    elif hasattr(node, "type"):
        yield from _subdivisions(list(vars(node).values()), lemmas, parameters)


def _renamed(step: str, parameters: list[int]) -> str:
    rule, _, argument = step.partition(" ")
    return f"split {parameters[int(argument)]}" if rule == "split" else rule


def _leaves(box: Box, steps: list[str]) -> Iterator[tuple[Box, str]]:
    pending = [box]
    for step in steps:
        cell, (rule, _, argument) = pending.pop(), step.partition(" ")
        if rule != "split":
            yield cell, rule
            continue
        low, high = cell[index := int(argument)]
        pending += [cell | {index: ((low + high) / 2, high)}, cell | {index: (low, (low + high) / 2)}]
