"""The exact expectation of one polynomial against one product density, on any region."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from ..core import limits, polynomial
from ..core.deadline import NEVER, Deadline
from ..core.polynomial import Monomial, Polynomial
from ..core.rationals import ONE, ZERO, Rational, common_denominator
from .region import Region

_MAX_WORK = 20_000_000  # products of two coefficients


def weighted_means(
    region: Region,
    polynomials: Sequence[Polynomial],
    factors: Sequence[tuple[Polynomial, int]],
    deadline: Deadline = NEVER,
) -> tuple[Rational, list[Rational]] | None:
    """The uniform mean of the product of form^exponent over the factors, and each polynomial's mean under that density.

    Everything is in the variables of ``region.moment_forms``. Returns None if the density vanishes on the region.
    A factor in one variable costs little. The product of the others is expanded.
    """
    single: dict[int, np.ndarray] = {}
    mixed: Polynomial = {(): ONE}
    excess = ONE
    tangled = [(form, exponent) for form, exponent in factors if exponent and len(polynomial.slopes(form)) != 1]
    used = len({index for form, _ in tangled for index in polynomial.slopes(form)})
    size = math.comb(used + sum(exponent for _, exponent in tangled), used)
    steps = sum(len(form) * exponent for form, exponent in tangled) + sum(map(len, polynomials))
    length = sum(exponent for _, exponent in factors)
    limits.require_at_most(size * steps + length**2, _MAX_WORK, "the work to integrate this density")
    for form, exponent in factors:
        slopes = polynomial.slopes(form)
        if len(slopes) == 1:
            ((index, slope),) = slopes.items()
            multiple = common_denominator(form.values())  # integers are faster
            excess *= multiple**exponent
            a, b = (form.get((), ZERO) * multiple).numerator, (slope * multiple).numerator
            expanded = [math.comb(exponent, j) * a ** (exponent - j) * b**j for j in range(exponent + 1)]
            single[index] = _convolve(single.get(index, _UNIT), np.array(expanded, dtype=object), deadline)
        else:
            for _ in range(exponent):
                deadline.check()
                mixed = polynomial.multiply(mixed, form)
    mass = _integral(region, mixed, single, deadline)
    if not mass:
        return None
    means = [_integral(region, polynomial.multiply(f, mixed), single, deadline) / mass for f in polynomials]
    return mass / excess, means


def uniform_mean(region: Region, f: Polynomial) -> Rational:
    """The mean of f, which is in the variables of ``region.moment_forms``."""
    factor, weight = cache(region.moment_factor), cache(region.moment_weight)
    total = ZERO
    for monomial, value in f.items():
        total += value * math.prod(factor(*pair) for pair in monomial) * weight(polynomial.monomial_degree(monomial))
    return total


_UNIT = np.array([1], dtype=object)


def _convolve(first: np.ndarray, second: np.ndarray, deadline: Deadline) -> np.ndarray:
    short, long = sorted((first, second), key=len)
    result = np.zeros(len(first) + len(second) - 1, dtype=object)
    for shift in np.flatnonzero(short):
        deadline.check()
        result[shift : shift + len(long)] += long * short[shift]
    return result


def _integral(region: Region, f: Polynomial, single: dict[int, np.ndarray], deadline: Deadline) -> Rational:
    """The integral of f times the univariate polynomials in ``single``.

    Moments factor except for a weight that depends on the total degree. So the variables are integrated out one at a
    time, and each unfinished monomial carries a series that keeps count of the degree so far.
    """
    if not single:
        return uniform_mean(region, f)
    factor = cache(region.moment_factor)
    waiting: dict[int, list[Monomial]] = {}
    for monomial in f:
        if monomial:
            waiting.setdefault(monomial[0][0], []).append(monomial)
    untouched = _UNIT
    multiple = common_denominator(f.values())
    unfinished: dict[Monomial, np.ndarray] = {(): _UNIT * (f.get((), ZERO) * multiple).numerator}
    for index in sorted({*single, *polynomial.degrees(f)}):
        own = single.get(index, _UNIT)

        def times(series: np.ndarray, shift: int, index: int = index, own: np.ndarray = own) -> np.ndarray:
            terms = [c * factor(index, shift + j) if c else ZERO for j, c in enumerate(own)]
            whole = [term.numerator if term.denominator == 1 else term for term in terms]
            return _convolve(series, np.array([0] * shift + whole, dtype=object), deadline)

        unfinished |= {
            m: _added(unfinished.get(m), untouched * (f[m] * multiple).numerator) for m in waiting.get(index, ())
        }
        following: dict[Monomial, np.ndarray] = {}
        for monomial, series in unfinished.items():
            shift, rest = polynomial.split_off(monomial, index)
            following[rest] = _added(following.get(rest), times(series, shift))
        unfinished, untouched = following, times(untouched, 0)
    return sum((c * region.moment_weight(d) for d, c in enumerate(unfinished[()]) if c), ZERO) / multiple


def _added(first: np.ndarray | None, second: np.ndarray) -> np.ndarray:
    if first is None:
        return second
    short, long = sorted((first, second), key=len)
    return np.concatenate([long[: len(short)] + short, long[len(short) :]])
