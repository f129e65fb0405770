"""All moments of a few affine forms on a region up to a degree, plain and weighted by a polynomial, in integers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...core import polynomial
from ...core.deadline import Deadline
from ...core.graded import GradedMonomials
from ...core.polynomial import Monomial, Polynomial
from ...core.rationals import ZERO, Rational, common_denominator, whole_multiples
from ..polytope_region import PolytopeRegion
from ..region import Region
from .triangulated import polytope_moments
from .uniform import measure_of

# A product of two such digits, summed over at most this many terms, fits in 63 bits.
_MOMENT_BITS = 32
_COEFFICIENT_BITS = 16
_TERMS_AT_ONCE = 2**14


def moment_tables(
    region: Region, forms: Sequence[Polynomial], g: Polynomial, degree: int, deadline: Deadline
) -> np.ndarray:
    """One multiple of E u^eta and of E g u^eta, in two rows, for the forms u and all eta up to the degree.

    The forms are in the variables of ``Measure.forms``. The variables of g are the forms without their constants.
    """
    index = GradedMonomials(len(forms), degree + polynomial.degree(g))
    # Everything is computed for the forms times this, which have whole coefficients.
    scale = common_denominator(value for form in forms for value in form.values())
    slopes = [{j: int(slope * scale) for j, slope in polynomial.slopes(form).items()} for form in forms]
    moments = _linear_moments(region, slopes, index, deadline)
    size = index.size(degree)
    coefficients = [value / scale ** polynomial.monomial_degree(monomial) for monomial, value in g.items()]
    multiple = common_denominator(coefficients)
    weighted = _weighted(moments, dict(zip(g, _times(coefficients, multiple))), index, size, deadline)
    tables = np.stack([moments[:size] * multiple, weighted])
    for variable, form in enumerate(forms):
        if offset := int(form.get((), ZERO) * scale):
            _shift(tables, variable, offset, index, degree, deadline)
    for order in range(degree if scale > 1 else 0):
        deadline.check()
        tables[:, index.size(order - 1) : index.size(order)] *= scale ** (degree - order)
    return tables


def _times(numbers: Iterable[Rational], multiple: int) -> list[int]:
    return [int(number * multiple) for number in numbers]


def _linear_moments(
    region: Region, slopes: list[dict[int, int]], index: GradedMonomials, deadline: Deadline
) -> np.ndarray:
    """One multiple of E of each monomial in some linear forms.

    The moments are the coefficients of the series E exp(s . forms), times factorials. That series is a product of one
    factor for each parameter, reweighted by degree.
    """
    if isinstance(region, PolytopeRegion):
        return polytope_moments(region, slopes, index, deadline)
    series = np.zeros(index.size(index.degree), dtype=object)
    series[0] = 1
    orders = range(index.degree + 1)
    factorials = np.array([math.factorial(e) for e in orders], dtype=object)
    columns: dict[int, dict[int, int]] = {}
    for row, form in enumerate(slopes):
        for parameter, slope in form.items():
            columns.setdefault(parameter, {})[row] = slope
    for parameter, column in columns.items():
        coefficients = whole_multiples([measure_of(region).factor(parameter, e) / factorials[e] for e in orders])
        series = _times_function(series, column, coefficients, index, deadline)
    rows = np.flatnonzero(series)
    exponents = index.exponents[rows]
    weights = np.array(whole_multiples(list(map(measure_of(region).weight, orders))), dtype=object)
    series[rows] *= weights[exponents.sum(axis=1)]
    for exponent in exponents.T:
        deadline.check()
        series[rows[exponent > 1]] *= factorials[exponent[exponent > 1]]
    if (common := math.gcd(*series[rows])) > 1:
        series[rows] //= common
    return series


def _times_function(
    series: np.ndarray, slopes: dict[int, int], coefficients: list[int], index: GradedMonomials, deadline: Deadline
) -> np.ndarray:
    """series * sum of coefficients[e] (slopes . s)^e, by Horner's rule, truncated at each step. Zeros are skipped."""
    occupied = np.flatnonzero(series)
    result = series[:0]
    live = occupied[:0]
    for exponent in range(index.degree, -1, -1):
        size = index.size(index.degree - exponent)
        following = np.zeros(size, dtype=object)
        is_live = np.zeros(size, dtype=bool)
        if coefficients[exponent]:
            rows = occupied[: np.searchsorted(occupied, size)]
            following[rows] = series[rows] * coefficients[exponent]
            is_live[rows] = True
        for variable, slope in slopes.items():
            deadline.check()
            rows = index.raised[variable][live]
            following[rows] += result[live] * slope
            is_live[rows] = True
        result = following
        live = np.flatnonzero(is_live)
    return result


def _weighted(
    moments: np.ndarray, g: dict[Monomial, int], index: GradedMonomials, size: int, deadline: Deadline
) -> np.ndarray:
    """The sum over the terms of g of the coefficient times the moment that is higher by the term's monomial.

    With many terms it pays to cut the numbers into digits that NumPy can multiply.
    """

    def places(monomials: Iterable[Monomial]) -> Iterator[np.ndarray]:
        for monomial in monomials:
            deadline.check()
            positions = np.arange(size, dtype=np.int64)
            for variable in (i for i, exponent in monomial for _ in range(exponent)):
                positions = index.raised[variable][positions]
            yield positions

    result = np.zeros(size, dtype=object)
    moment_digits = max(map(int.bit_length, moments)) // _MOMENT_BITS + 1
    coefficient_digits = max(map(int.bit_length, g.values()), default=0) // _COEFFICIENT_BITS + 1
    if min(len(g), _TERMS_AT_ONCE) < 2 * moment_digits * coefficient_digits:
        for coefficient, positions in zip(g.values(), places(g)):
            result += moments[positions] * coefficient
        return result
    digits = _digits(moments, moment_digits, _MOMENT_BITS)
    monomials = list(g)
    for start in range(0, len(g), _TERMS_AT_ONCE):
        batch = monomials[start : start + _TERMS_AT_ONCE]
        factors = _digits([g[monomial] for monomial in batch], coefficient_digits, _COEFFICIENT_BITS)
        sums = np.zeros((coefficient_digits, size, moment_digits), dtype=np.int64)
        for factor, positions in zip(factors, places(batch)):
            sums += factor[:, None, None] * digits.take(positions, axis=0)
        for c, m in np.ndindex(coefficient_digits, moment_digits):
            deadline.check()
            result += sums[c, :, m].astype(object) << c * _COEFFICIENT_BITS + m * _MOMENT_BITS
    return result


def _digits(numbers: Iterable[int], count: int, bits: int) -> np.ndarray:
    """A row for each number, lowest digit first. The highest digit carries the sign."""
    data = b"".join([number.to_bytes(count * bits // 8, "little", signed=True) for number in numbers])
    digits = np.frombuffer(data, dtype=f"<u{bits // 8}").reshape(-1, count).astype(np.int64)
    digits[:, -1] -= digits[:, -1] >> bits - 1 << bits
    return digits


def _shift(
    tables: np.ndarray, variable: int, offset: int, index: GradedMonomials, degree: int, deadline: Deadline
) -> None:
    """From moments of v to those of offset + v, in place, by Pascal's triangle."""
    lower = np.arange(index.size(degree - 1), dtype=np.int64)
    for step in range(degree):
        deadline.check()
        lower = lower[index.exponents[lower, variable] >= step]
        tables[:, index.raised[variable][lower]] += tables[:, lower] * offset
