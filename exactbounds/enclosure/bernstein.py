"""Bernstein coefficients: exact on a whole box or simplex, and rounded down when a box is halved."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from ..core import polynomial
from ..core.deadline import Deadline
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, Rational, common_denominator
from ..domains.region import Interval


@lru_cache(maxsize=256)
def _conversion(low: Rational, high: Rational, degree: int) -> tuple[np.ndarray, int]:
    """Integers M and a denominator: column a holds the Bernstein coefficients of t^a on [low, high].

    Coefficient j is the mean of the products of a numbers drawn from j copies of high and degree - j copies of low.
    """
    scale = common_denominator((low, high))
    a, b = int(low * scale), int(high * scale)
    sums = np.zeros((degree + 1, degree + 1), dtype=object)
    sums[:, 0] = 1
    for drawn in range(degree):
        sums[:, 1:] += sums[:, :-1] * np.array([[b if drawn < j else a] for j in range(degree + 1)], dtype=object)
    divisors = [math.comb(degree, order) * scale**order for order in range(degree + 1)]
    denominator = math.lcm(*divisors)
    return sums * np.array([denominator // divisor for divisor in divisors], dtype=object), denominator


def on_box(
    f: Polynomial, degrees: Mapping[int, int], bounds: Sequence[Interval], deadline: Deadline
) -> tuple[np.ndarray, int]:
    """The coefficients as integers over a common denominator, with one axis for each variable in ``degrees``."""
    denominator = common_denominator(f.values())
    axis_of = {index: axis for axis, index in enumerate(degrees)}
    largest = int(polynomial.absolute_sum(f) * denominator)
    tensor = np.zeros([degree + 1 for degree in degrees.values()], dtype=np.int64 if largest < 2**62 else object)
    for monomial, value in f.items():
        place = [0] * len(degrees)
        for index, exponent in monomial:
            place[axis_of[index]] = exponent
        tensor[tuple(place)] = int(value * denominator)
    for axis, (index, degree) in enumerate(degrees.items()):
        matrix, divisor = _conversion(*bounds[index], degree)
        largest, denominator = max(largest, 1) * np.abs(matrix).max(), denominator * divisor
        if largest >= 2**62:
            tensor = tensor.astype(object, copy=False)
        planes = np.moveaxis(tensor, axis, 0).reshape(degree + 1, -1)
        result = np.zeros_like(planes)
        step = max(1, 200_000 // (degree + 1) ** 2)
        for start in range(0, planes.shape[1], step):
            deadline.check()
            result[:, start : start + step] = matrix.astype(tensor.dtype) @ planes[:, start : start + step]
        tensor = np.moveaxis(result.reshape(degree + 1, *tensor.shape[:axis], *tensor.shape[axis + 1 :]), 0, axis)
    return np.ascontiguousarray(tensor), denominator


def halves(tensors: np.ndarray, axis: int) -> np.ndarray:
    """De Casteljau's algorithm on a batch: all lower halves, then all upper halves.

    Every mean is rounded down, so no coefficient comes out too high, and none is more than the degree too low.
    """
    count, width = len(tensors), tensors.shape[axis]
    rows = np.ascontiguousarray(np.moveaxis(tensors, axis, 0))
    result = np.empty((width, 2 * count, *rows.shape[2:]), dtype=tensors.dtype)
    for level in range(width):
        result[level, :count], result[width - 1 - level, count:] = rows[0], rows[-1]
        rows = rows[:-1] + rows[1:]
        rows >>= 1
    return np.moveaxis(result, 0, axis)


def barycentric_work(f: Polynomial) -> int:
    count = len(polynomial.degrees(f)) + 1
    return math.comb(count + polynomial.degree(f) - 1, count - 1) * count


def on_simplex(f: Polynomial, deadline: Deadline) -> Rational:
    """The least Bernstein coefficient of f on the standard simplex."""
    variables = list(polynomial.degrees(f))
    one = polynomial.linear(ZERO, ((index, ONE) for index in [*variables, max(variables) + 1]))
    top = polynomial.degree(f)
    form: Polynomial = {}
    for current in range(top + 1):
        deadline.check()
        form = polynomial.multiply(form, one)
        polynomial.accumulate(form, {m: value for m, value in f.items() if polynomial.monomial_degree(m) == current})
    coefficients = [
        value * math.prod(math.factorial(e) for _, e in m) / math.factorial(top) for m, value in form.items()
    ]
    return min(coefficients + [ZERO] * (len(form) < math.comb(len(variables) + top, top)))
