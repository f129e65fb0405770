"""The exact expectation of one polynomial against one product density, on any region."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Sequence
from functools import cache
from typing import Any

import gmpy2
import numpy as np

from ...core import limits, polynomial
from ...core.composition import compose
from ...core.deadline import NEVER, Deadline
from ...core.polynomial import Monomial, Polynomial
from ...core.rationals import ONE, ZERO, Rational, common_denominator
from ..polytope_region import PolytopeRegion
from ..region import Region
from ..simplex import SimplexRegion
from .triangulated import moment_products, parameter_moments
from .uniform import measure_of

MOST_WORK = 200_000_000  # products of two coefficients
_QUICK_TABLE = 500_000  # products for the moments of a polytope: some tenths of a second
_LONG_SERIES = 50  # beyond this, one product of long integers beats a product for each pair of coefficients
_MOST_PACKED_BITS = 10**8  # such a product takes about half a second, and cannot be cut short


def weighted_means(
    region: Region,
    polynomials: Sequence[Polynomial],
    factors: Sequence[tuple[Polynomial, int]],
    deadline: Deadline = NEVER,
    most_work: int = MOST_WORK,
) -> tuple[Rational, list[Rational]] | None:
    """The uniform mean of the product of form^exponent over the factors, and each polynomial's mean under that density.

    Everything is in the variables of ``Measure.forms``. Returns None if the density vanishes on the region.
    A factor in one variable costs little, and so does a lone factor. Otherwise the product is expanded.
    """
    if isinstance(region, PolytopeRegion):
        return _on_polytope(region, polynomials, factors, deadline, most_work)
    single: dict[int, np.ndarray] = {}
    mixed: Polynomial = {(): ONE}
    excess = ONE
    tangled = [(form, exponent) for form, exponent in factors if len(polynomial.slopes(form)) != 1]
    used = len({index for form, _ in tangled for index in polynomial.slopes(form)})
    length = sum(exponent for _, exponent in factors)
    terms = sum(map(len, polynomials))
    is_lone = len(factors) == len(tangled) == 1
    size = used * length**2 // 10 if is_lone else math.comb(used + sum(exponent for _, exponent in tangled), used)
    steps = terms + (10 if is_lone else sum(len(form) * exponent for form, exponent in tangled) // (used + 1))
    limits.require_at_most(size * steps, most_work, "the work to integrate this density")
    if is_lone:
        mass, *totals = (_against_power(region, f, *factors[0], deadline) for f in (mixed, *polynomials))
        return (mass, [total / mass for total in totals]) if mass else None
    for form, exponent in factors:
        slopes = polynomial.slopes(form)
        if len(slopes) == 1:
            ((index, slope),) = slopes.items()
            multiple = common_denominator(form.values())  # integers are faster
            excess *= multiple**exponent
            a = (form.get((), ZERO) * multiple).numerator
            b = (slope * multiple).numerator
            expanded = []
            for j in range(exponent + 1):
                deadline.check()
                expanded.append(gmpy2.comb(exponent, j) * a ** (exponent - j) * b**j)
            single[index] = _convolve(single.get(index, _UNIT), np.array(expanded, dtype=object), deadline)
        else:
            for _ in range(exponent):
                deadline.check()
                mixed = polynomial.multiply(mixed, form)
    mass = sum(_integral(region, mixed, single, deadline), ZERO)
    if not mass:
        return None
    means = [sum(_integral(region, polynomial.multiply(f, mixed), single, deadline)) / mass for f in polynomials]
    return mass / excess, means


def _on_polytope(
    region: PolytopeRegion,
    polynomials: Sequence[Polynomial],
    factors: Sequence[tuple[Polynomial, int]],
    deadline: Deadline,
    most_work: int,
) -> tuple[Rational, list[Rational]] | None:
    """From a table of moments. If that is costly, a lone factor is integrated on each simplex in turn."""
    length = sum(exponent for _, exponent in factors)
    degree = length + max(map(polynomial.degree, polynomials), default=0)
    integrands = [polynomial.constant(ONE), *polynomials]
    if len(factors) == 1 and moment_products(region, region.dimension, degree) > _QUICK_TABLE:
        ((form, exponent),) = factors
        work = len(region.pieces) * region.dimension * length**2 // 10 * sum(map(len, integrands))
        limits.require_at_most(work, most_work, "the work to integrate this density")
        simplex = SimplexRegion(region.dimension)
        totals = [ZERO] * len(integrands)
        for piece in region.pieces:
            forms = piece.forms()
            for place, f in enumerate(integrands):
                mean = _against_power(simplex, compose(f, forms), compose(form, forms), exponent, deadline)
                totals[place] += mean * piece.volume / region.volume
    else:
        size = math.comb(region.dimension + degree, degree)
        limits.require_at_most(size * len(integrands), most_work, "the work to integrate this density")
        moments = parameter_moments(region, degree, deadline)
        density = polynomial.product(polynomial.power(form, exponent) for form, exponent in factors)
        totals = []
        for f in integrands:
            deadline.check()
            totals.append(moments.mean(polynomial.multiply(f, density)))
    mass, *others = totals
    return (mass, [total / mass for total in others]) if mass else None


def _against_power(region: Region, f: Polynomial, form: Polynomial, exponent: int, deadline: Deadline) -> Rational:
    """(c + s.t)^n is the sum over m of n!/(n-m)! c^(n-m) times the part of degree m in exp(s.t), which factors."""
    multiple = common_denominator(form.values())
    total = ZERO
    form = polynomial.scale(form, ONE * multiple)  # integers are faster
    series = {j: _exponential(slope, exponent, deadline) for j, slope in polynomial.slopes(form).items()}
    for degree in set(map(polynomial.monomial_degree, f)):
        layer = {monomial: value for monomial, value in f.items() if polynomial.monomial_degree(monomial) == degree}
        parts = _integral(region, layer, series, deadline, degree + exponent)[degree:]
        falling = ONE
        for m, part in zip(range(exponent + 1), parts):
            deadline.check()
            total += part * falling * form.get((), ZERO) ** (exponent - m)
            falling *= exponent - m
    return total / (ONE * multiple) ** exponent


def _exponential(slope: Rational, degree: int, deadline: Deadline) -> np.ndarray:
    """The Taylor coefficients of exp(slope * t)."""
    coefficients = [ONE]
    for order in range(1, degree + 1):
        deadline.check()
        coefficients.append(coefficients[-1] * slope / order)
    return np.array(coefficients, dtype=object)


_UNIT = np.array([1], dtype=object)


def _convolve(first: np.ndarray, second: np.ndarray, deadline: Deadline) -> np.ndarray:
    short, long = sorted((first, second), key=len)
    if np.count_nonzero(short) > _LONG_SERIES and (packed := _convolve_packed(short, long, deadline)) is not None:
        return packed
    result = np.zeros(len(first) + len(second) - 1, dtype=object)
    for shift in np.flatnonzero(short):
        deadline.check()
        result[shift : shift + len(long)] += long * short[shift]
    return result


def _convolve_packed(first: np.ndarray, second: np.ndarray, deadline: Deadline) -> np.ndarray | None:
    """By Kronecker substitution: each series becomes one long integer. None if those would be too long."""
    scales = []
    wholes = []
    for series in (first, second):
        deadline.check()
        scale = common_denominator(series)
        scales.append(scale)
        wholes.append([gmpy2.mpz(value.numerator) * (scale // value.denominator) for value in series])
    length = len(first) + len(second) - 1
    width = sum(max(value.bit_length() for value in whole) for whole in wholes) + length.bit_length() + 1
    if width * length > _MOST_PACKED_BITS:
        return None
    half = gmpy2.mpz(1) << width - 1  # added to every place, it keeps negative numbers from borrowing

    def packed(whole: list[Any]) -> Any:
        return gmpy2.pack([value + half for value in whole], width) - gmpy2.pack([half] * len(whole), width)

    product = packed(wholes[0]) * packed(wholes[1]) + gmpy2.pack([half] * length, width)
    result = []
    scale = math.prod(scales)
    for place in gmpy2.unpack(product, width):
        deadline.check()
        result.append(gmpy2.mpq(place - half, scale))
    return _whole(result)


def _integral(
    region: Region, f: Polynomial, single: dict[int, np.ndarray], deadline: Deadline, top: int = 10**9
) -> list[Rational]:
    """The mean of f times the univariate polynomials in ``single``, split by total degree, up to the degree ``top``.

    Moments factor except for a weight that depends on the total degree. So the variables are integrated out one at a
    time, and each unfinished monomial carries a series that keeps count of the degree so far.
    """
    factor = cache(measure_of(region).factor)
    layers = _without_other_variables(f, single, factor, deadline)
    multiple = common_denominator(value for layer in layers.values() for value in layer)
    series_of = {monomial: _whole([value * multiple for value in layer]) for monomial, layer in layers.items()}
    unfinished: dict[Monomial, np.ndarray] = {(): series_of.pop((), 0 * _UNIT)}
    waiting: dict[int, list[Monomial]] = {}
    for monomial in series_of:
        waiting.setdefault(monomial[0][0], []).append(monomial)
    untouched = _UNIT  # the series of the monomial 1, which later monomials start from
    for index in sorted(single):

        @cache
        def integrated(shift: int, index: int = index) -> np.ndarray:
            terms = [ZERO] * shift
            for exponent, coefficient in enumerate(single[index], shift):
                deadline.check()
                terms.append(coefficient * factor(index, exponent) if coefficient else ZERO)
            return _whole(terms)

        for monomial in waiting.pop(index, ()):
            unfinished[monomial] = _added(unfinished.get(monomial), _convolve(untouched, series_of[monomial], deadline))
        following: dict[Monomial, np.ndarray] = {}
        for monomial, series in unfinished.items():
            shift, rest = polynomial.split_off(monomial, index)
            following[rest] = _added(following.get(rest), _convolve(series, integrated(shift), deadline)[: top + 1])
        unfinished = following
        if waiting:
            untouched = _convolve(untouched, integrated(0), deadline)[: top + 1]
    means = []
    for degree, total in enumerate(unfinished[()]):
        deadline.check()
        means.append(total * measure_of(region).weight(degree) / multiple if total else ZERO)
    return means


def _without_other_variables(
    f: Polynomial, kept: Container[int], factor: Callable[[int, int], Rational], deadline: Deadline
) -> dict[Monomial, list[Rational]]:
    """For each monomial in the kept variables, its coefficient with the others integrated out, split by their degree.

    This takes one pass over the terms, however many variables there are.
    """
    layers: dict[Monomial, list[Rational]] = {}
    for monomial, value in f.items():
        deadline.check()
        others = tuple(pair for pair in monomial if pair[0] not in kept)
        layer = layers.setdefault(tuple(pair for pair in monomial if pair[0] in kept), [])
        degree = polynomial.monomial_degree(others)
        layer += [ZERO] * (degree + 1 - len(layer))
        layer[degree] += value * math.prod(factor(*pair) for pair in others)
    return layers


def _whole(numbers: list[Rational]) -> np.ndarray:
    """An array with integers where possible, since they are faster."""
    return np.array([number.numerator if number.denominator == 1 else number for number in numbers], dtype=object)


def _added(first: np.ndarray | None, second: np.ndarray) -> np.ndarray:
    if first is None:
        return second
    short, long = sorted((first, second), key=len)
    return np.concatenate([long[: len(short)] + short, long[len(short) :]])
