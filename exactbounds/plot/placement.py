"""Where the cells of a proof lie: from a certificate's subdivisions to polygons in the plane of the parameters."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

Vertex: TypeAlias = tuple[Fraction, Fraction]
Polygon: TypeAlias = list[Vertex]  # convex, with its vertices in order


class Affine(NamedTuple):
    """constant + first * s + second * t, at the point (s, t) of the plane."""

    constant: Fraction
    first: Fraction
    second: Fraction

    def at(self, vertex: Vertex) -> Fraction:
        return self.constant + self.first * vertex[0] + self.second * vertex[1]


Coordinates: TypeAlias = Mapping[int, Affine]  # those variables of a proof that have a place in the plane


class Cell(NamedTuple):
    polygon: Polygon
    rule: str  # the first word of the step that closed it


@dataclass(frozen=True)
class PlacedSubdivision:
    """A subdivision of a proof, with the part of the plane for which the proof uses it."""

    node: Any
    part: Polygon
    coordinates: Coordinates

    @property
    def size(self) -> int:
        """The number of leaves, placed or not."""
        return (len(self.node.steps) + 1) // 2

    def cells(self) -> Iterator[Cell]:
        """Each leaf, cut down to the part. There are none if a variable of the tree has no place in the plane."""
        sides = {index: (low, high) for index, low, high in self.node.box}
        if not sides.keys() <= self.coordinates.keys():
            return
        polygon = self.part
        for index, (low, high) in sides.items():
            _, polygon = _cut(polygon, self.coordinates[index], low)
            polygon, _ = _cut(polygon, self.coordinates[index], high)
        pending = [(sides, polygon)]
        for step in self.node.steps:
            sides, polygon = pending.pop()
            rule, _, argument = step.partition(" ")
            if rule == "split":
                index = int(argument)
                low, high = sides[index]
                middle = (low + high) / 2
                below, above = _cut(polygon, self.coordinates[index], middle)
                pending.append((sides | {index: (middle, high)}, above))
                pending.append((sides | {index: (low, middle)}, below))
            elif polygon:
                yield Cell(polygon, rule)


def trees(proof: Any, bounds: Sequence[tuple[Fraction, Fraction]]) -> Iterator[PlacedSubdivision]:
    """The subdivisions of a parsed proof that cut something. ``bounds`` has the interval of each parameter.

    A single parameter is the first axis of a strip of height 1. More than two have no place in the plane.
    """
    zero = Fraction(0)
    one = Fraction(1)
    axes = [Affine(zero, one, zero), Affine(zero, zero, one)]
    coordinates = dict(enumerate(axes[: len(bounds)])) if len(bounds) <= len(axes) else {}
    (left, right), (bottom, top) = [*bounds, (zero, one), (zero, one)][:2]
    rectangle = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return _trees_under(proof.dual, proof.lemmas, rectangle, coordinates)


def _trees_under(
    node: Any, lemmas: Sequence[Any], part: Polygon, coordinates: Coordinates
) -> Iterator[PlacedSubdivision]:
    kind = getattr(node, "type", None)
    if kind == "subdivision":
        if len(node.steps) > 1:
            yield PlacedSubdivision(node, part, coordinates)
    elif kind == "instance":
        yield from _trees_under(lemmas[node.lemma].proof, lemmas, part, _of_lemma(node, coordinates))
    elif kind == "split":
        line = _in_plane(node.polynomial, coordinates)
        below, above = (part, part) if line is None else _cut(part, line, Fraction(0))
        yield from _trees_under(node.nonnegative, lemmas, above, coordinates)
        yield from _trees_under(node.negative, lemmas, below, coordinates)
    elif kind is not None or isinstance(node, list):
        for child in node if isinstance(node, list) else vars(node).values():
            yield from _trees_under(child, lemmas, part, coordinates)


def _of_lemma(instance: Any, coordinates: Coordinates) -> Coordinates:
    """The coordinates inside the lemma. Those of a blow-up or of another curved chart have no place."""
    if instance.values is None:
        return coordinates
    if instance.denominator is not None:
        return {}
    forms = (_in_plane(value, coordinates) for value in instance.values)
    return {index: form for index, form in enumerate(forms) if form is not None}


def _in_plane(polynomial: Mapping[Any, Fraction], coordinates: Coordinates) -> Affine | None:
    """The polynomial as a function on the plane, if it is affine there."""
    total = [Fraction(polynomial.get((), 0)), Fraction(0), Fraction(0)]
    for monomial, coefficient in polynomial.items():
        if not monomial:
            continue
        index, exponent = monomial[0]
        if len(monomial) > 1 or exponent > 1 or index not in coordinates:
            return None
        total = [old + coefficient * new for old, new in zip(total, coordinates[index])]
    return Affine(*total)


def _cut(polygon: Polygon, form: Affine, level: Fraction) -> tuple[Polygon, Polygon]:
    """The parts of a polygon below and above a level of the form. A part that only touches the level is empty."""
    excesses = [form.at(vertex) - level for vertex in polygon]
    if not any(excesses):
        return polygon, polygon
    if min(excesses) >= 0:
        return [], polygon
    if max(excesses) <= 0:
        return polygon, []
    below = []
    above = []
    for position, (end, at_end) in enumerate(zip(polygon, excesses)):
        start = polygon[position - 1]
        at_start = excesses[position - 1]
        if at_start * at_end < 0:
            share = at_start / (at_start - at_end)
            crossing = (start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1]))
            below.append(crossing)
            above.append(crossing)
        if at_end <= 0:
            below.append(end)
        if at_end >= 0:
            above.append(end)
    return below, above
