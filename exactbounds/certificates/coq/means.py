"""A point in place of a density. Somewhere f is at most its mean, and Coq checks a point far more easily."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ...core.deadline import NEVER
from ...core.errors import InputError
from ...core.rationals import sqrt_between, to_fraction, to_rational
from ...model.ball import BallRegion, SphereRegion
from ...model.descent import projected_gradient
from ...model.floats import FloatModel
from ...model.simplex import SimplexRegion
from .. import check
from ..check import ONE, ZERO, Poly, Record, affine

_STARTS = 200  # nearly every mean is reached from the first
_STEPS = 300
_GRIDS = (2**8, 2**24, 2**52)  # a point is rounded to each in turn, since short numbers make a short file
_RADIUS_BITS = 64


def point_for_mean(rules: check.Primal, density: Record) -> Record:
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
    on_unit = problem.math.compose(problem.on_region(f), from_unit)
    largest = max((abs(value) for monomial, value in on_unit.items() if monomial), default=ONE)
    model = FloatModel([{monomial: float(value / largest) for monomial, value in on_unit.items() if monomial}], size)
    project = _projection(domain.kind, size)
    random = np.random.default_rng(0)
    start = np.array(mean, dtype=float)
    for _ in range(_STARTS):
        (found,), _ = projected_gradient(model.first_values_and_gradients, project, start[None], _STEPS, NEVER)
        for grid in _GRIDS:  # towards zero, which keeps a point inside
            yield parameters([Fraction(int(u * grid), grid) for u in found])
        if domain.kind == "simplex":
            start = random.dirichlet(np.ones(size + 1))[:size]
        else:
            start = random.uniform(0 if domain.kind == "box" else -1, 1, size)


def _projection(kind: str, size: int) -> Callable[[np.ndarray], np.ndarray]:
    if kind == "box":
        return lambda points: np.clip(points, 0, 1)
    if kind == "simplex":
        return SimplexRegion(size).project
    return {"ball": BallRegion, "sphere": SphereRegion}[kind](size, to_rational(1)).project
