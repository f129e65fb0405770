"""The Rayleigh quotient, exactly."""

from __future__ import annotations

from functools import cache
from typing import Any

import gmpy2
import numpy as np

from ...core import limits, polynomial
from ...core.deadline import NEVER
from ...core.graded import GradedMonomials
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO, Rational, common_denominator
from ...model.measures.triangulated import parameter_moments
from ...model.measures.uniform import measure_of
from ...model.polytope_region import PolytopeRegion
from ...model.region import Region

_MOST_TABLE_ENTRIES = 100_000_000  # monomials of the square times variables: some hundreds of megabytes


def square_means(region: Region, root: Polynomial, f: Polynomial) -> tuple[Rational, Rational]:
    """The uniform means of root^2 and of f root^2, exactly, in integer arrays."""
    if isinstance(region, PolytopeRegion):
        density = polynomial.multiply(root, root)
        moments = parameter_moments(region, polynomial.degree(density) + polynomial.degree(f), NEVER)
        return moments.mean(density), moments.mean(polynomial.multiply(f, density))
    count = region.dimension
    half = polynomial.degree(root)
    measure = measure_of(region)
    weight = cache(measure.weight)

    def rows(g: Polynomial) -> np.ndarray:
        listed = [[dict(monomial).get(j, 0) for j in range(count)] for monomial in g]
        return np.array(listed, dtype=np.int64).reshape(len(g), count)

    multiple = common_denominator(root.values())
    exponents = rows(root)
    integers = np.array([gmpy2.mpz(value * multiple) for value in root.values()], dtype=object)
    index = GradedMonomials(count, 2 * half)
    limits.require_at_most(index.size(2 * half) * count, _MOST_TABLE_ENTRIES, "the size of the square")
    square = np.zeros(index.size(2 * half), dtype=object)
    for place, (row, value) in enumerate(zip(exponents, integers)):
        positions = index.positions(exponents[place:] + row)
        square[positions[1:]] += 2 * value * integers[place + 1 :]
        square[positions[0]] += value * value
    used = np.flatnonzero(square)
    square = square[used]
    exponents = index.exponents[used]
    top = 2 * half + polynomial.degree(f)
    factors = [measure.factor(0, e) for e in range(top + 1)] if count else [ONE]  # the same for each variable
    scale = common_denominator(factors)
    table = np.array([gmpy2.mpz(factor * scale) for factor in factors], dtype=object)
    degrees = exponents.sum(axis=1)

    def mean(shift: np.ndarray) -> Rational:
        shifted = exponents + shift
        chosen = np.flatnonzero((table != 0)[shifted].all(axis=1))
        products = square[chosen] * table[shifted[chosen]].prod(axis=1)
        starts = np.flatnonzero(np.diff(degrees[chosen], prepend=-1))
        sums: Any = np.add.reduceat(products, starts) if len(starts) else []
        total = sum((value * weight(int(d + shift.sum())) for value, d in zip(sums, degrees[chosen][starts])), ZERO)
        return total / (scale**count * multiple**2)

    weighted = sum((value * mean(row) for row, value in zip(rows(f), f.values())), ZERO)
    return mean(np.zeros(count, dtype=np.int64)), weighted
