"""Equations that give some coordinates in terms of the others, as the equation of a square root does."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpq

from ..core import polynomial
from ..core.polynomial import Polynomial
from ..core.rationals import ZERO, Rational, to_float
from .cone import Cone
from .program import unit_of


class _SolvedEquation(NamedTuple):
    """denominator * coordinate^exponent = numerator."""

    coordinate: int
    exponent: int
    numerator: Polynomial
    denominator: Polynomial


class Triangular:
    """As many of the equations as can be solved one after another. Of two roots it takes the positive one."""

    def __init__(self, cone: Cone) -> None:
        self.steps: list[_SolvedEquation] = []
        waiting = list(cone.equations)
        while choices := [(step, g) for g in waiting for step in _ways_to_solve(g, waiting, cone)]:
            step, g = max(choices, key=lambda pair: (-polynomial.degree(pair[0].denominator), pair[0].coordinate))
            waiting.remove(g)
            self.steps.insert(0, step)
        self.dependent = {step.coordinate for step in self.steps}

    def in_floats(self, points: np.ndarray) -> np.ndarray:
        """The points, by rows, with the dependent coordinates replaced. Those that have no value become NaN."""
        points = points.copy()
        for j, exponent, numerator, denominator in self.steps:
            unit = max(unit_of(numerator), unit_of(denominator))
            with np.errstate(all="ignore"):
                power = terms_at(numerator, points, unit).sum(axis=0) / terms_at(denominator, points, unit).sum(axis=0)
                sign = np.sign(power) if exponent % 2 else 1.0
                points[:, j] = sign * (sign * power) ** (1 / exponent)
        return np.where(np.isfinite(points), points, np.nan)

    def to_bits(self, point: Sequence[Rational], bits: int) -> list[Rational] | None:
        """The same for one point, to about this many bits."""
        result = list(point)
        for j, exponent, numerator, denominator in self.steps:
            below = polynomial.evaluate(denominator, result)
            power = polynomial.evaluate(numerator, result) / below if below else None
            if power is None or (power < 0 and exponent % 2 == 0):
                return None
            whole = abs(power.numerator) * power.denominator ** (exponent - 1) << bits * exponent
            result[j] = mpq(gmpy2.iroot(whole, exponent)[0] * gmpy2.sign(power), power.denominator << bits)
        return result


def _ways_to_solve(g: Polynomial, equations: Sequence[Polynomial], cone: Cone) -> list[_SolvedEquation]:
    """For a coordinate that no other equation has."""
    elsewhere = {j for other in equations if other is not g for j in polynomial.degrees(other)}
    ways = []
    for j, exponent in polynomial.degrees(g).items():
        layers = polynomial.by_power(g, j)
        if j not in elsewhere and set(layers) == {0, exponent} and (exponent % 2 or j in cone.signed):
            ways.append(_SolvedEquation(j, exponent, polynomial.negate(layers[0]), layers[exponent]))
    return ways


def terms_at(f: Polynomial, points: np.ndarray, unit: Rational) -> np.ndarray:
    """The values of the terms of f / unit: a row for each term, and a column for each point."""
    ones = np.ones(len(points))
    terms = f.items() or [((), ZERO)]
    return np.array([to_float(c / unit) * math.prod((points[:, j] ** e for j, e in m), start=ones) for m, c in terms])
