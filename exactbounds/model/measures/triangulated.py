"""Moments on a polytope, as sums over the simplices of its triangulation."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import lcm, mpq, mpz

from ...core import limits
from ...core.deadline import Deadline
from ...core.graded import GradedMonomials
from ...core.polynomial import Polynomial
from ...core.rationals import ZERO, Rational, common_denominator
from ..polytope_region import PolytopeRegion, TriangulationPiece

MAX_MOMENT_PRODUCTS = 1_000_000_000  # some minutes
MAX_MOMENT_BITS = 4_000_000_000  # of a whole table: 500 MB
_BITS_OF_DOUBLE_COST = 10_000  # of the final moments; most products are of one simplex's shorter numbers


class _Series(NamedTuple):
    """A coefficient of order m is its numerator over denominator * scale^m."""

    numerators: np.ndarray
    denominator: mpz
    scale: mpz


def moment_products(region: PolytopeRegion, count: int, degree: int) -> int:
    """The work for all moments of this many forms up to the degree."""
    return len(region.pieces) * (region.dimension + 1) * count * math.comb(count + degree, degree)


def moment_cost(region: PolytopeRegion, count: int, degree: int) -> float:
    """The same in products of short integers; infinite if the table is past a limit."""
    products = moment_products(region, count, degree)
    bits = degree * common_denominator(t for vertex in region.vertices for t in vertex).bit_length()
    if products > MAX_MOMENT_PRODUCTS or bits * math.comb(count + degree, degree) > MAX_MOMENT_BITS:
        return math.inf
    return products * (1 + bits / _BITS_OF_DOUBLE_COST)


def polytope_moments(
    region: PolytopeRegion, slopes: Sequence[Mapping[int, int]], index: GradedMonomials, deadline: Deadline
) -> np.ndarray:
    """One multiple of E of each monomial in some linear forms.

    On a simplex of dimension d where the forms have the values v at the corners, the moment of order a is
    a! d! / (d + |a|)! times the coefficient of s^a in the product of 1 / (1 - v . s).
    """
    top = index.degree
    work = moment_products(region, index.count, top)
    limits.require_at_most(work, MAX_MOMENT_PRODUCTS, "the work for the moments of this polytope")
    values = {
        vertex: [sum((slope * vertex[j] for j, slope in form.items()), ZERO) for form in slopes]
        for vertex in region.vertices
    }
    common = mpz(common_denominator(value for row in values.values() for value in row))
    longest = max((abs(value * common).numerator.bit_length() for row in values.values() for value in row), default=0)
    bits = index.size(top) * top * max(longest, common.bit_length())
    limits.require_at_most(bits, MAX_MOMENT_BITS, "the number of bits in the moments of this polytope")
    layers = [slice(index.size(order - 1), index.size(order)) for order in range(top + 1)]

    def summed(pieces: Sequence[TriangulationPiece]) -> _Series:
        """In halves: neighbours share most vertices, so the numbers stay short until the last few sums."""
        if len(pieces) > 1:
            half = len(pieces) // 2
            return _added(summed(pieces[:half]), summed(pieces[half:]), layers, deadline)
        (piece,) = pieces
        rows = [values[corner] for corner in piece.corners]
        scale = mpz(common_denominator(value for row in rows for value in row))
        series = _reciprocal_product([[mpz(value * scale) for value in row] for row in rows], layers, index, deadline)
        return _Series(series * piece.volume.numerator, piece.volume.denominator, scale)

    total = summed(region.pieces).numerators
    for order, layer in enumerate(layers):
        deadline.check()
        total[layer] *= common ** (top - order) * math.perm(region.dimension + top, top - order)
    factorials = np.array([mpz(math.factorial(order)) for order in range(top + 1)], dtype=object)
    total *= factorials[index.exponents].prod(axis=1)
    return np.array(list(map(int, total)), dtype=object)


def _added(first: _Series, second: _Series, layers: Sequence[slice], deadline: Deadline) -> _Series:
    denominator = lcm(first.denominator, second.denominator)
    scale = lcm(first.scale, second.scale)
    numerators = np.zeros(len(first.numerators), dtype=object)
    for part in (first, second):
        factor = denominator // part.denominator
        for layer in layers:
            deadline.check()
            numerators[layer] += part.numerators[layer] * factor
            factor *= scale // part.scale
    return _Series(numerators, denominator, scale)


def _reciprocal_product(
    rows: Sequence[Sequence[mpz]], layers: Sequence[slice], index: GradedMonomials, deadline: Deadline
) -> np.ndarray:
    """The series of the product of 1 / (1 - row . s)."""
    series = np.zeros(index.size(index.degree), dtype=object)
    series[0] = 1
    for row in rows:
        for layer in layers[:-1]:
            deadline.check()
            for raised, value in zip(index.raised, row):
                if value:
                    series[raised[layer]] += series[layer] * value
    return series


class ParameterMoments(NamedTuple):
    """One multiple of the moments of a polytope's own parameters."""

    monomials: GradedMonomials
    table: np.ndarray

    def exponents(self, f: Polynomial) -> np.ndarray:
        """A row for each term."""
        count = self.monomials.count
        rows = [[powers.get(j, 0) for j in range(count)] for powers in map(dict, f)]
        return np.array(rows, dtype=np.int64).reshape(len(f), count)

    def mean(self, f: Polynomial) -> Rational:
        multiple = common_denominator(f.values())
        moments = self.table[self.monomials.positions(self.exponents(f))]
        total = sum(mpz(value * multiple) * moment for value, moment in zip(f.values(), moments))
        return mpq(total, multiple * self.table[0])


def parameter_moments(region: PolytopeRegion, degree: int, deadline: Deadline) -> ParameterMoments:
    """Up to this degree at least. The region keeps the table, since a search integrates many densities."""
    known = region.known_moments
    if degree > max(known, default=-1):
        index = GradedMonomials(region.dimension, degree)
        table = polytope_moments(region, [{j: 1} for j in range(region.dimension)], index, deadline)
        known[degree] = ParameterMoments(index, table)
    return known[max(known)]
