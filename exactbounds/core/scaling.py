"""Bringing a box within [-1, 1], where floats can hold a polynomial of any size."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from . import polynomial
from .composition import compose, composition_work
from .polynomial import Polynomial
from .rationals import ONE, Rational

_CENTRING_WORK = 200_000  # products of terms that are always affordable, in about a tenth of a second
_WORK_PER_TERM = 8  # and more for each term, so that a large quadratic is centred too
_MOST_COUNTED_TERMS = 100_000


def rescaled(
    f: Polynomial, bounds: Sequence[tuple[Rational, Rational]], tick: Callable[[], None] = lambda: None
) -> tuple[Polynomial, list[tuple[Rational, Rational]]]:
    """f in variables that range within [-1, 1], without its constant, and the range of each. No width may be zero.

    Centring makes the coefficients reflect how much f varies, which keeps the float filter sharp. Where it would
    multiply the terms too much, as for a product of thirty variables, the variables are only scaled.
    """
    centred = [polynomial.linear((low + high) / 2, [(i, (high - low) / 2)]) for i, (low, high) in enumerate(bounds)]
    if composition_work(f, centred) <= _CENTRING_WORK + _WORK_PER_TERM * min(len(f), _MOST_COUNTED_TERMS):
        return polynomial.without_constant(compose(f, centred, tick)), [(-ONE, ONE)] * len(bounds)
    return only_scaled(f, bounds)


def only_scaled(
    f: Polynomial, bounds: Sequence[tuple[Rational, Rational]]
) -> tuple[Polynomial, list[tuple[Rational, Rational]]]:
    """As ``rescaled``, but never centred, so that it takes one pass over the terms."""
    reach = [max(abs(low), abs(high)) or ONE for low, high in bounds]
    scaled = {m: value * math.prod(reach[i] ** e for i, e in m) for m, value in f.items() if m}
    return scaled, [(low / size, high / size) for (low, high), size in zip(bounds, reach)]
