"""The Gram matrix of a problem's vectors, and rational coordinates for a rational value of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from ...core.rationals import ONE, ZERO, Rational, simplest_near, sqrt_between
from ...model.feasible import FeasibleSet
from ...model.four_squares import as_sum_of_squares

Coordinates: TypeAlias = list[list[Rational]]  # a row for each vector

_MOST_FACTORED_BITS = 64  # whether two squares do is known only from the prime factors
_ROUNDING_BITS = (2, 6, 12, 24, 40)


def gram_variables(feasible: FeasibleSet) -> list[list[int]]:
    """The variable of each entry, as a symmetric matrix. It is empty if there are no vectors."""
    entries = {}
    for variable, function, arguments in feasible.definitions:
        if function.name == "dot":
            i, j = (int(argument.get((), ZERO)) for argument in arguments)
            entries[i, j] = entries[j, i] = variable
    count = sum(i == j for i, j in entries)
    return [[entries[i, j] for j in range(count)] for i in range(count)]


class Axis(NamedTuple):
    """One of some orthogonal directions. The components of the vectors along it are sqrt(weight) times these."""

    weight: Rational
    components: Sequence[Rational]

    def rounded(self, bits: int) -> Axis:
        """With a square weight, so that it needs one dimension. Linear relations between the vectors still hold."""
        root = sqrt_between(self.weight, 2 * bits)[0]
        return Axis(simplest_near(root, root / 2**bits) ** 2, self.components)


def axes_of(gram: Sequence[Sequence[int]], values: Sequence[Rational], first: int | None = None) -> Iterator[Axis]:
    """Gram-Schmidt on a semidefinite matrix: from the first vector on, and then always the longest that is left."""
    rest = [[values[entry] for entry in row] for row in gram]
    while lengths := {i: row[i] for i, row in enumerate(rest) if row[i] > 0}:
        pivot = first if first is not None and first in lengths else max(lengths, key=lengths.__getitem__)
        along = rest[pivot]
        components = [entry / lengths[pivot] for entry in along]
        yield Axis(lengths[pivot], components)
        rest = [[entry - own * other for entry, other in zip(row, along)] for row, own in zip(rest, components)]


def coordinates_on(axes: Sequence[Axis], count: int) -> Coordinates:
    """An axis takes up to four dimensions, since its weight is a sum of as many rational squares."""
    columns = [[root * own for own in axis.components] for axis in axes for root in _fewest_roots(axis.weight)]
    return [list(row) for row in zip(*columns)] if columns else [[ZERO] for _ in range(count)]


def roundings(axes: Sequence[Axis], squared_lengths: Sequence[Rational]) -> Iterator[Coordinates]:
    """Ever nearer coordinates with one dimension for each axis: short ones, and ones that keep some equations true."""
    tried = []
    for bits in _ROUNDING_BITS:
        related = coordinates_on([axis.rounded(bits) for axis in axes], len(squared_lengths))
        short = [[simplest_near(x, max(map(abs, row)) / 2**bits) for x in row] for row in related]
        as_long = [_on_sphere(row, square, bits) for row, square in zip(related, squared_lengths)]
        for coordinates in (short, related, as_long):
            if coordinates not in tried:
                tried.append(coordinates)
                yield coordinates


def _on_sphere(row: list[Rational], squared_radius: Rational, bits: int) -> list[Rational]:
    """A near point with just this length, if that is rational: where a chord from the farthest pole ends."""
    radius, above = sqrt_between(squared_radius, bits)
    if radius != above or not any(row):
        return row
    k = max(range(len(row)), key=lambda k: abs(row[k]))
    pole = -radius if row[k] > 0 else radius
    chord = [ONE if i == k else simplest_near(x / (row[k] - pole), ONE / 2**bits) for i, x in enumerate(row)]
    step = -2 * pole / sum(x * x for x in chord)
    return [step * x + pole * (i == k) for i, x in enumerate(chord)]


def _fewest_roots(value: Rational) -> list[Rational]:
    if value.numerator.bit_length() + value.denominator.bit_length() <= _MOST_FACTORED_BITS:
        roots = as_sum_of_squares(value, 2)
        if roots:
            return list(filter(None, roots))
    return list(filter(None, as_sum_of_squares(value, 4) or ()))
