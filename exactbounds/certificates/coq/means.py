"""A point in place of a density. Somewhere f is at most its mean, and Coq checks a point far more easily."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.rationals import sqrt_between, to_fraction, to_rational
from .. import check
from ..check import ONE, ZERO, Poly, Record, affine

Vector = NDArray[np.float64]

_STARTS, _ITERATIONS = 200, 300  # nearly every mean is reached from the first start
_SHORTEST_STEP = 1e-17  # moves no float of the unit cube
_GRIDS = (2**8, 2**24, 2**52)  # a point is rounded to each in turn, since short numbers make a short file
_RADIUS_BITS = 64


def point_for_mean(rules: check.PrimalProofs, density: Record) -> Record:
    """A node of the type ``point``, or on a sphere ``ray``, that the rules accept."""
    kind = "ray" if rules.domain.kind == "sphere" else "point"
    for parameters in _candidates(rules.problem, density, rules.f):
        node = Record(type=kind, parameters=parameters)
        with suppress(check.Rejected):
            getattr(rules, kind)(node)
            return node
    raise InputError(
        f"cannot export the proof by '{density.type}': Coq needs a point where the objective reaches its mean, and "
        "none was found; a certificate from minimize or maximize holds such a point"
    )


def _candidates(problem: check.Problem, density: Record, f: Poly) -> Iterator[list[Fraction]]:
    """Local minimisers of f. The search runs on the unit cube, simplex, ball or sphere, for the sake of the floats."""
    domain = problem.domain
    size = problem.count
    if domain.kind in ("ball", "sphere"):
        radius = to_fraction(sqrt_between(to_rational(domain.radius_squared), _RADIUS_BITS)[0])
        sides = [(ZERO, radius)] * size
    else:
        sides = domain.bounds

    def parameters(unit: list[Fraction]) -> list[Fraction]:
        return [low + (high - low) * u for u, (low, high) in zip(unit, sides)]

    mean = [Fraction(1, 2) if domain.kind == "box" else Fraction(1, size + 1)] * size
    if density.type != "square" and domain.is_plain_box:
        exponents = [(density.power * a, density.power * b) for a, b in zip(density.eta, density.beta)]
        mean = [(a + 1) / (a + b + 2) for a, b in exponents]
    yield parameters(mean)  # where f is linear in each variable, this has exactly the mean's value
    from_unit = [affine(low, [(j, high - low)]) for j, (low, high) in enumerate(sides)]
    descent = _Descent(problem.math.compose(problem.on_region(f), from_unit), domain.kind, size)
    random = np.random.default_rng(0)
    start = np.array(mean, dtype=float)
    for _ in range(_STARTS):
        found = descent.run(start)
        for grid in _GRIDS:  # towards zero, which keeps a point inside
            yield parameters([Fraction(int(u * grid), grid) for u in found])
        if domain.kind == "simplex":
            start = random.dirichlet(np.ones(size + 1))[:size]
        else:
            start = random.uniform(0 if domain.kind == "box" else -1, 1, size)


class _Descent:
    """Projected gradient descent."""

    def __init__(self, f: Poly, kind: str, size: int) -> None:
        self.kind = kind
        self.size = size
        terms = {monomial: value for monomial, value in f.items() if monomial}
        largest = max(map(abs, terms.values()), default=ONE)
        self.coefficients = np.array([float(value / largest) for value in terms.values()])
        width = max(map(len, terms), default=1)
        padded = [[*monomial, *[(0, 0)] * (width - len(monomial))] for monomial in terms]
        self.indices, self.exponents = np.array(padded, dtype=np.int64).reshape(-1, width, 2).transpose(2, 0, 1)

    def value(self, u: Vector) -> float:
        return float(self.coefficients @ (u[self.indices] ** self.exponents).prod(axis=1))

    def gradient(self, u: Vector) -> Vector:
        bases = u[self.indices]
        gradient = np.zeros(self.size)
        powers = bases**self.exponents
        slopes = self.exponents * bases ** np.maximum(self.exponents - 1, 0)
        for place in range(powers.shape[1]):
            others = np.delete(powers, place, axis=1).prod(axis=1)
            np.add.at(gradient, self.indices[:, place], self.coefficients * slopes[:, place] * others)
        return gradient

    def projected(self, u: Vector) -> Vector:
        if self.kind == "box":
            return np.clip(u, 0, 1)
        if self.kind == "simplex":
            shifts = (np.cumsum(np.sort(u)[::-1]) - 1) / np.arange(1, self.size + 1)
            return np.maximum(u - shifts.max(initial=0), 0)
        norm = float(np.linalg.norm(u))
        return u / norm if norm > (1 if self.kind == "ball" else 0) else u

    def run(self, start: Vector) -> Vector:
        u = self.projected(start)
        step = 1.0
        for _ in range(_ITERATIONS):
            value = self.value(u)
            gradient = self.gradient(u)
            while self.value(trial := self.projected(u - step * gradient)) >= value:
                step /= 2
                if step < _SHORTEST_STEP:
                    return u
            u = trial
            step = 2 * step
        return u
