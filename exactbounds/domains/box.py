"""Boxes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..core import polynomial
from ..core.display import abridged, latex_name, latex_number
from ..core.errors import InputError, quoted
from ..core.polynomial import Polynomial
from ..core.printing import brief
from ..core.rationals import ONE, ZERO, Rational, to_fraction, to_rational
from .domain import Domain, read_list, read_variables, texts
from .region import Interval, Region


@dataclass(frozen=True)
class BoxRegion(Region):
    bounds: tuple[Interval, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "dimension", len(self.bounds))

    def contains(self, point: Sequence[Rational]) -> bool:
        return all(low <= value <= high for value, (low, high) in zip(point, self.bounds))

    def form_range(self, form: Polynomial) -> Interval:
        ends = [sorted(slope * end for end in self.bounds[j]) for j, slope in polynomial.slopes(form).items()]
        offset = form.get((), ZERO)
        return offset + sum(low for low, _ in ends), offset + sum(high for _, high in ends)

    def snap(self, point: Sequence[Rational], bits: int) -> list[Rational]:
        return [min(max(value, low), high) for value, (low, high) in zip(point, self.bounds)]

    def moment_factor(self, index: int, exponent: int) -> Rational:
        low, high = self.bounds[index]
        if low == high:
            return low**exponent
        return (high ** (exponent + 1) - low ** (exponent + 1)) / ((exponent + 1) * (high - low))

    def moment_weight(self, degree: int) -> Rational:
        return ONE

    def chart(self) -> list[tuple[Rational, Rational]]:
        return [((low + high) / 2, (high - low) / 2) for low, high in self.bounds]

    def from_normals(self, normals: np.ndarray) -> np.ndarray:
        squares = normals[:, 2:] ** 2  # half the sum of two is exponential, so its exp(-.) is uniform
        return 2 * np.exp(-(squares[:, ::2] + squares[:, 1::2]) / 2) - 1

    def project(self, points: np.ndarray) -> np.ndarray:
        return np.clip(points, -1.0, 1.0)


class Box(Domain):
    """A product of closed intervals, given as ``{variable: (low, high)}``. One of zero width fixes its variable.

    >>> Box({"x": (-5, 5), "y": (0, "1/3")})
    <Box: x in [-5, 5], y in [0, 1/3]>
    """

    def __init__(self, bounds: Mapping[Any, Any]) -> None:
        if not isinstance(bounds, Mapping):
            raise InputError(f"a Box takes a dict such as {{'x': (0, 1)}}, not {quoted(bounds)}")
        variables = read_variables(list(bounds))
        intervals = tuple(_read_interval(name, ends) for name, ends in zip(variables[0], bounds.values()))
        forms = [
            polynomial.constant(low) if low == high else polynomial.variable(index)
            for index, (low, high) in enumerate(intervals)
        ]
        self._define(variables, BoxRegion(intervals), forms)

    @classmethod
    def unit(cls, variables: Any) -> Box:
        """The unit cube over these variables."""
        names, symbols = read_variables(variables)
        return cls({symbols.get(name, name): (0, 1) for name in names})

    @property
    def bounds(self) -> dict[str, tuple[Fraction, Fraction]]:
        """The interval of each variable, by name."""
        return {name: (to_fraction(low), to_fraction(high)) for name, (low, high) in self._intervals()}

    def _intervals(self) -> list[tuple[str, Interval]]:
        return list(zip(self._variables, self._region.bounds))

    def _specification(self) -> dict[str, Any]:
        return {"type": "box", "bounds": [texts(interval) for interval in self._region.bounds]}

    def __str__(self) -> str:
        sides = (f"{name} in [{brief(low)}, {brief(high)}]" for name, (low, high) in self._intervals())
        return abridged(sides) or "no variables"

    def _latex(self) -> str:
        sides = (
            rf"{latex_name(name)} \in \left[{latex_number(low, 'nearest')}, {latex_number(high, 'nearest')}\right]"
            for name, (low, high) in self._intervals()
        )
        return abridged(sides, r",\ ", most=5, dots=r"\dots") or r"\text{no variables}"


def _read_interval(name: str, interval: Any) -> Interval:
    what = f"the interval of {quoted(name)}"
    ends = read_list(interval, what)
    if len(ends) != 2:
        raise InputError(f"{what} must be a pair (low, high), not {quoted(interval)}")
    low, high = to_rational(ends[0], f"the low end of {what}"), to_rational(ends[1], f"the high end of {what}")
    if low > high:
        raise InputError(f"{what} is reversed: its low end {brief(low)} is above its high end {brief(high)}")
    return low, high
