"""All moments of a few affine forms on a region, up to a degree."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..core import polynomial
from ..core.deadline import Deadline
from ..core.graded import GradedMonomials
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, Rational
from .region import Region


def moment_table(region: Region, forms: Sequence[Polynomial], index: GradedMonomials, deadline: Deadline) -> np.ndarray:
    """E of each monomial of the index in the forms, which are in the variables of ``region.moment_forms``.

    The moments are the coefficients of the series E exp(s . forms), times factorials. That series is a product of one
    factor for each parameter, reweighted by degree, times one for the constant parts of the forms.
    """
    series = np.full(index.size(index.degree), ZERO, dtype=object)
    series[0] = ONE
    exponents = range(index.degree + 1)
    factorials = np.array([math.factorial(e) for e in exponents], dtype=object)
    columns: dict[int, dict[int, Rational]] = {}
    for row, form in enumerate(forms):
        for parameter, slope in polynomial.slopes(form).items():
            columns.setdefault(parameter, {})[row] = slope
    for parameter, column in columns.items():
        coefficients = [region.moment_factor(parameter, e) / factorials[e] for e in exponents]
        series = _times_function(series, column, coefficients, index, deadline)
    for degree in exponents:
        series[index.size(degree - 1) : index.size(degree)] *= region.moment_weight(degree)
    if offsets := {row: form[()] for row, form in enumerate(forms) if () in form}:
        series = _times_function(series, offsets, [ONE / factorial for factorial in factorials], index, deadline)
    for exponent in index.exponents.T:
        deadline.check()
        rows = np.flatnonzero(exponent > 1)
        series[rows] *= factorials[exponent[rows]]
    return series


def _times_function(
    series: np.ndarray,
    slopes: dict[int, Rational],
    coefficients: Sequence[Rational],
    index: GradedMonomials,
    deadline: Deadline,
) -> np.ndarray:
    """series * sum of coefficients[e] (slopes . s)^e, by Horner's rule, truncated at each step."""
    result = series[:0]
    for exponent in range(index.degree, -1, -1):
        following = series[: index.size(index.degree - exponent)] * coefficients[exponent]
        for row, slope in slopes.items():
            deadline.check()
            following[index.raised[row][: len(result)]] += result * slope
        result = following
    return result
