"""The exact expectation of one polynomial against one product density, on any region."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

import gmpy2
import numpy as np

from ..core import limits, polynomial
from ..core.deadline import NEVER, Deadline
from ..core.polynomial import Monomial, Polynomial
from ..core.rationals import ONE, ZERO, Rational, common_denominator
from .region import Region

MOST_WORK = 200_000_000  # products of two coefficients


def weighted_means(
    region: Region,
    polynomials: Sequence[Polynomial],
    factors: Sequence[tuple[Polynomial, int]],
    deadline: Deadline = NEVER,
    most_work: int = MOST_WORK,
) -> tuple[Rational, list[Rational]] | None:
    """The uniform mean of the product of form^exponent over the factors, and each polynomial's mean under that density.

    Everything is in the variables of ``region.moment_forms``. Returns None if the density vanishes on the region.
    A factor in one variable costs little, and so does a lone factor. Otherwise the product is expanded.
    """
    single: dict[int, np.ndarray] = {}
    mixed: Polynomial = {(): ONE}
    excess = ONE
    tangled = [(form, exponent) for form, exponent in factors if len(polynomial.slopes(form)) != 1]
    used = len({index for form, _ in tangled for index in polynomial.slopes(form)})
    length, terms = sum(exponent for _, exponent in factors), sum(map(len, polynomials))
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
            a, b = (form.get((), ZERO) * multiple).numerator, (slope * multiple).numerator
            expanded = [gmpy2.comb(exponent, j) * a ** (exponent - j) * b**j for j in range(exponent + 1)]
            single[index] = _convolve(single.get(index, _UNIT), np.array(expanded, dtype=object), deadline)
        else:
            for _ in range(exponent):
                deadline.check()
                mixed = polynomial.multiply(mixed, form)
    mass = sum(_integral(region, mixed, single, deadline))
    if not mass:
        return None
    means = [sum(_integral(region, polynomial.multiply(f, mixed), single, deadline)) / mass for f in polynomials]
    return mass / excess, means


def _against_power(region: Region, f: Polynomial, form: Polynomial, exponent: int, deadline: Deadline) -> Rational:
    """(c + s.t)^n is the sum over m of n!/(n-m)! c^(n-m) times the part of degree m in exp(s.t), which factors."""
    orders, total = range(exponent + 1), ZERO
    series = {
        j: np.array([s**e / math.factorial(e) for e in orders], dtype=object)
        for j, s in polynomial.slopes(form).items()
    }
    for degree in set(map(polynomial.monomial_degree, f)):
        layer = {monomial: value for monomial, value in f.items() if polynomial.monomial_degree(monomial) == degree}
        parts = _integral(region, layer, series, deadline, degree + exponent)[degree:]
        total += sum(
            part * math.perm(exponent, m) * form.get((), ZERO) ** (exponent - m) for m, part in zip(orders, parts)
        )
    return total


def _uniform_means(region: Region, f: Polynomial, deadline: Deadline) -> list[Rational]:
    factor, totals = cache(region.moment_factor), [ZERO] * (polynomial.degree(f) + 1)
    for monomial, value in f.items():
        deadline.check()
        totals[polynomial.monomial_degree(monomial)] += value * math.prod(factor(*pair) for pair in monomial)
    return [total * region.moment_weight(degree) for degree, total in enumerate(totals)]


_UNIT = np.array([1], dtype=object)


def _convolve(first: np.ndarray, second: np.ndarray, deadline: Deadline) -> np.ndarray:
    short, long = sorted((first, second), key=len)
    result = np.zeros(len(first) + len(second) - 1, dtype=object)
    for shift in np.flatnonzero(short):
        deadline.check()
        result[shift : shift + len(long)] += long * short[shift]
    return result


def _integral(
    region: Region, f: Polynomial, single: dict[int, np.ndarray], deadline: Deadline, top: int = 10**9
) -> list[Rational]:
    """The mean of f times the univariate polynomials in ``single``, split by total degree, up to the degree ``top``.

    Moments factor except for a weight that depends on the total degree. So the variables are integrated out one at a
    time, and each unfinished monomial carries a series that keeps count of the degree so far.
    """
    if not single:
        return _uniform_means(region, f, deadline)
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
            return _convolve(series, np.array([0] * shift + whole, dtype=object), deadline)[: top + 1]

        unfinished |= {
            m: _added(unfinished.get(m), untouched * (f[m] * multiple).numerator) for m in waiting.get(index, ())
        }
        following: dict[Monomial, np.ndarray] = {}
        for monomial, series in unfinished.items():
            shift, rest = polynomial.split_off(monomial, index)
            following[rest] = _added(following.get(rest), times(series, shift))
        unfinished, untouched = following, times(untouched, 0)
    return [c * region.moment_weight(d) / multiple if c else ZERO for d, c in enumerate(unfinished[()])]


def _added(first: np.ndarray | None, second: np.ndarray) -> np.ndarray:
    if first is None:
        return second
    short, long = sorted((first, second), key=len)
    return np.concatenate([long[: len(short)] + short, long[len(short) :]])
