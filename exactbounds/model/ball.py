"""Balls and spheres."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..core import polynomial
from ..core.display import latex_number, tuple_latex, tuple_text
from ..core.errors import InputError
from ..core.polynomial import Polynomial
from ..core.printing import brief, exact_text
from ..core.rationals import ONE, ZERO, Rational, sqrt_between, to_float, to_fraction, to_fractions, to_rational
from .domain import Domain, read_variables, read_vector, texts
from .four_squares import as_sum_of_squares
from .region import FiniteEnds, Region

_OUTWARD_BITS = 10  # irrational ends of a bounding box move outward by about a thousandth of the radius
_NO_DIRECTION = 1e-100  # the squares of a shorter vector may underflow, so it is projected as any other


def norm_squared(point: Sequence[Rational]) -> Rational:
    return sum((value * value for value in point), ZERO)


@dataclass(frozen=True)
class BallRegion(Region):
    """sum(t^2) <= radius_squared."""

    dimension: int
    radius_squared: Rational

    def __post_init__(self) -> None:
        reach = sqrt_between(self.radius_squared, _OUTWARD_BITS)[1]
        object.__setattr__(self, "bounds", ((-reach, reach),) * self.dimension)

    @cached_property
    def scaled_radius(self) -> float:
        return math.sqrt(to_float(self.radius_squared / self.bounds[0][1] ** 2))

    def constraint(self, indices: Sequence[int]) -> Polynomial:
        return {(): self.radius_squared} | {((index, 2),): -ONE for index in indices}

    def contains(self, point: Sequence[Rational]) -> bool:
        return bool(norm_squared(point) <= self.radius_squared)

    def _reach_squared(self, form: Polynomial) -> Rational:
        return self.radius_squared * norm_squared(list(polynomial.slopes(form).values()))

    def form_range(self, form: Polynomial) -> FiniteEnds:
        reach = sqrt_between(self._reach_squared(form), _OUTWARD_BITS)[1]
        return form.get((), ZERO) - reach, form.get((), ZERO) + reach

    def form_within(self, form: Polynomial, interval: FiniteEnds) -> bool:
        room = min(form.get((), ZERO) - interval[0], interval[1] - form.get((), ZERO))
        return bool(room >= 0 and room**2 >= self._reach_squared(form))

    def pulled_in(self, point: Sequence[Rational], bits: int) -> list[Rational]:
        """A point that is not zero, scaled to lie on the sphere or barely inside it."""
        factor = sqrt_between(self.radius_squared / norm_squared(point), bits + 2)[0]
        return [value * factor for value in point]

    def snap(self, point: Sequence[Rational], bits: int) -> list[Rational] | None:
        return list(point) if self.contains(point) else self.pulled_in(point, bits)

    def chart(self) -> list[tuple[Rational, Rational]]:
        return [(ZERO, high) for _, high in self.bounds]

    def from_normals(self, normals: np.ndarray) -> np.ndarray:
        # Dropping two coordinates of a uniform point on a sphere leaves a uniform point in the ball.
        used = normals[:, : self.dimension + (0 if self.is_surface else 2)]
        return self.scaled_radius * used[:, : self.dimension] / np.linalg.norm(used, axis=1, keepdims=True)

    def project(self, points: np.ndarray) -> np.ndarray:
        return points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True) / self.scaled_radius, 1.0)


@dataclass(frozen=True)
class SphereRegion(BallRegion):
    """sum(t^2) = radius_squared."""

    is_surface = True

    def contains(self, point: Sequence[Rational]) -> bool:
        return bool(norm_squared(point) == self.radius_squared)

    @cached_property
    def pole(self) -> list[Rational] | None:
        """One rational point of the sphere, from which all others follow. None if there is none."""
        return as_sum_of_squares(self.radius_squared, self.dimension)

    def snap(self, point: Sequence[Rational], bits: int) -> list[Rational] | None:
        if self.contains(point):
            return list(point)
        pole = self.pole
        if pole is None or not any(point):
            return pole
        # A rational line through a rational point meets the sphere again at a rational point. The farther of the two
        # poles makes that well conditioned.
        if sum(p * t for p, t in zip(pole, point)) > 0:
            pole = [-p for p in pole]
        direction = [t - p for t, p in zip(self.pulled_in(point, bits), pole)]
        step = max(map(abs, direction)) / 2**bits
        direction = [(value / step + mpq(1, 2)) // 1 for value in direction]
        length = -2 * sum(p * d for p, d in zip(pole, direction)) / norm_squared(direction)
        return [p + length * d for p, d in zip(pole, direction)]

    def project(self, points: np.ndarray) -> np.ndarray:
        points = np.where(np.abs(points).max(axis=1, keepdims=True) > _NO_DIRECTION, points, 1.0)
        return self.scaled_radius * points / np.linalg.norm(points, axis=1, keepdims=True)


def no_rational_point(region: Region) -> InputError:
    """The error for a sphere on which no rational point was found. Raises TooLargeError if the search was cut short."""
    assert isinstance(region, SphereRegion) and region.pole is None
    squares = f"{region.dimension} rational square{'s' * (region.dimension > 1)}"
    return InputError(
        f"the sphere has no rational point, since {brief(region.radius_squared)} is not a sum of {squares}"
    )


class _Round(Domain):
    _REGION: type[BallRegion]
    _center: tuple[Rational, ...]
    _radius_squared: Rational

    def __init__(self, variables: Any, center: Any = None, radius: Any = None, radius_squared: Any = None) -> None:
        named = read_variables(variables)
        count = len(named[0])
        if not count:
            raise InputError(f"a {self._kind()} needs at least one variable")
        if radius is not None and radius_squared is not None:
            raise InputError("give radius or radius_squared, not both")
        what, given = ("radius", radius) if radius_squared is None else ("radius_squared", radius_squared)
        size = to_rational(1 if given is None else given, what)
        if size < 0:
            raise InputError(f"{what} must not be negative, and is {brief(size)}")
        squared = size**2 if radius_squared is None else size
        middle = (ZERO,) * count if center is None else read_vector(center, count, "the center")
        # A single point is the image of the unit ball under the zero map.
        forms = [polynomial.linear(value, [(i, ONE if squared else ZERO)]) for i, value in enumerate(middle)]
        self._define(named, self._REGION(count, squared or ONE), forms, _center=middle, _radius_squared=squared)

    @property
    def center(self) -> tuple[Fraction, ...]:
        """The coordinates of the centre."""
        return to_fractions(self._center)

    @property
    def radius_squared(self) -> Fraction:
        """The square of the radius, which is rational even where the radius is not."""
        return to_fraction(self._radius_squared)

    def _kind(self) -> str:
        return "sphere" if self._REGION.is_surface else "ball"

    def _specification(self) -> dict[str, Any]:
        return {"type": self._kind(), "center": texts(self._center), "radius_squared": exact_text(self._radius_squared)}

    def __str__(self) -> str:
        where = f"centre {tuple_text(self._center)} and squared radius {brief(self._radius_squared)}"
        return f"{self._names_text()} {'on' if self._REGION.is_surface else 'in'} the {self._kind()} with {where}"

    def _latex(self) -> str:
        shift = f" - {tuple_latex(self._center)}" if any(self._center) else ""
        relation = "=" if self._REGION.is_surface else r"\le"
        return (
            rf"\left\|{self._names_latex()}{shift}\right\|^2 {relation} {latex_number(self._radius_squared, 'nearest')}"
        )


class Ball(_Round):
    """A closed ball.

    :param variables variables: The coordinates.
    :param list[number] center: By default the origin.
    :param number radius: By default 1.
    :param number radius_squared: In place of ``radius``, which may then be irrational.

    >>> import exactbounds as eb
    >>> eb.Ball(["x", "y"], radius_squared=2)
    <Ball: (x, y) in the ball with centre (0, 0) and squared radius 2>
    """

    _REGION = BallRegion


class Sphere(_Round):
    """The surface of a ball.

    :param variables variables: The coordinates. The other arguments are those of :class:`Ball`.

    >>> import exactbounds as eb
    >>> eb.Sphere(["x", "y"]).contains(("3/5", "4/5"))
    True
    """

    _REGION = SphereRegion
