"""Densities that are products of powers of the sides of a frame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..core import polynomial
from ..core.composition import compose
from ..core.deadline import NEVER, Deadline
from ..core.errors import InputError
from ..core.polynomial import Polynomial
from ..core.printing import exact_text
from ..core.rationals import HALF, ONE, ZERO, Rational, simplest_near, to_float
from ..core.symbolic import sympy_number
from ..model.ball import no_rational_point
from ..model.box import Box
from ..model.descent import projected_gradient
from ..model.domain import texts
from ..model.measures import sampling
from ..model.measures.integrate import MOST_WORK, weighted_means
from ..model.measures.volume import volume
from ..model.region import FiniteEnds
from ..model.task import Point, Task
from ..points.on_shape import has_rational_point
from .engines.axes import beta_moments
from .point_below_mean import by_conditional_expectations, parameters_at_most

_SAMPLE_BITS = 40  # of a sampled coordinate: far finer than any density, and short enough for quick exact values
_MOST_SAMPLED_NUMBERS = 50_000_000  # each becomes a Fraction
_INSIDE = (1e-300, 1 - 1e-16)  # positions are clipped to this range, so that logarithms are finite
_SIDE_MARGIN = 1e-12  # the same for gradients, which must also stay short enough to step along
_PEAK_STARTS = 40  # on a sphere the density can have several peaks
_PEAK_STEPS = 500  # a peak is flat, so the ascent ends slowly
_SAME_LOG_DENSITY = 1e-11  # relative: about what the ascent can resolve
_SAME_PLACE = 1e-4  # relative to the bounding box: a peak is flat, so its place is much less sharp than its value
# How far a peak may move to a simple fraction, and the bits for putting it on the domain. A start can be coarser.
_MODE_ROUNDING = (mpq(1, 10**6), 24)
_START_ROUNDING = (mpq(1, 1000), 10)
_LARGEST_EXPANDED = 3_000  # a normalising constant of higher degree stays a beta function
_LARGEST_EVALUATED_POWER = 10**5  # of a width; SymPy would write out all digits of a higher one


def make_density(
    task: Task, frame: Sequence[FiniteEnds], eta: Sequence[Any], beta: Sequence[Any], power: Rational
) -> Density:
    kind = BetaDensity if is_own_frame(task, frame) else Density
    return kind(task, tuple(frame), tuple(eta), tuple(beta), power)


def is_own_frame(task: Task, frame: Sequence[FiniteEnds]) -> bool:
    """Then the variables are independent, and each has a beta distribution."""
    return isinstance(task.domain, Box) and tuple(frame) == task.region.bounds


@dataclass(frozen=True)
class Density:
    """The product of ((x - low)^eta (high - x)^beta)^power over the sides of the frame, on the domain."""

    task: Task
    frame: tuple[FiniteEnds, ...]
    eta: tuple[Any, ...]
    beta: tuple[Any, ...]
    power: Rational

    @cached_property
    def exponents(self) -> list[tuple[Rational, Rational]]:
        """With the power applied. A side of zero width has none."""
        triples = zip(self.frame, self.eta, self.beta)
        return [
            (self.power * mpq(a), self.power * mpq(b)) if low < high else (ZERO, ZERO) for (low, high), a, b in triples
        ]

    def _sides(self, forms: Sequence[Polynomial]) -> list[tuple[Polynomial, int]]:
        sides = []
        for form, (low, high), (a, b) in zip(forms, self.frame, self.exponents):
            sides.append((polynomial.add(form, polynomial.constant(-low)), int(a)))
            sides.append((polynomial.add(polynomial.constant(high), form, -ONE), int(b)))
        return [side for side in sides if side[1]]

    def means(
        self, polynomials: Sequence[Polynomial], deadline: Deadline = NEVER, most_work: int = MOST_WORK
    ) -> list[Rational] | None:
        """The mean of each polynomial in the domain's variables; None if the density vanishes on the domain."""
        forms = self.task.moment_forms
        composed = [self.task.for_moments if f is self.task.f else compose(f, forms) for f in polynomials]
        found = weighted_means(self.task.region, composed, self._sides(forms), deadline, most_work)
        return found and found[1]

    def mean(self) -> Point:
        return self.task.point(self.means([polynomial.variable(i) for i in range(len(self.frame))]) or [])

    def expression(self) -> Any:
        import sympy

        factors = []
        for x, (low, high), (a, b) in zip(self.task.symbols(), self.frame, self.exponents):
            factors += [(x - sympy_number(low)) ** sympy_number(a), (sympy_number(high) - x) ** sympy_number(b)]
        return sympy.Mul(self._normaliser(), *factors)

    def _normaliser(self) -> Any:
        found = weighted_means(self.task.region, [], self._sides(self.task.moment_forms))
        assert found
        return 1 / (sympy_number(found[0]) * volume(self.task.domain))

    def proof(self) -> dict[str, Any]:
        return {"type": "density", "frame": [texts(side) for side in self.frame]} | self._exponent_entries()

    def _exponent_entries(self) -> dict[str, Any]:
        eta, beta = (
            [mpq(e) if low < high else ZERO for e, (low, high) in zip(side, self.frame)]
            for side in (self.eta, self.beta)
        )
        return {"eta": texts(eta), "beta": texts(beta), "power": exact_text(self.power)}

    # Floats, for sampling and for the mode. u is the position in the frame, from 0 to 1 along each side.

    @cached_property
    def _frame_map(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """u = offset + z @ matrix for scaled parameters z, and the exponents, on the sides that have any."""
        chart = self.task.region.chart()
        used = [i for i, pair in enumerate(self.exponents) if any(pair)]
        offset = np.zeros(len(used))
        matrix = np.zeros((len(chart), len(used)))
        centres = [centre for centre, _ in chart]
        for column, i in enumerate(used):
            form = self.task.domain._forms[i]
            low, high = self.frame[i]
            offset[column] = to_float((polynomial.evaluate(form, centres) - low) / (high - low))
            for j, slope in polynomial.slopes(form).items():
                matrix[j, column] = to_float(slope * chart[j][1] / (high - low))
        return offset, matrix, np.array([[to_float(e) for e in self.exponents[i]] for i in used]).reshape(-1, 2).T

    def log_density(self, scaled: np.ndarray) -> np.ndarray:
        """Relative to its maximum on the frame."""
        offset, matrix, (a, b) = self._frame_map
        u, top = (np.clip(place, *_INSIDE) for place in (offset + scaled @ matrix, a / (a + b)))
        return (np.log(u) - np.log(top)) @ a + (np.log1p(-u) - np.log1p(-top)) @ b

    def _descent_target(self, scaled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        offset, matrix, (a, b) = self._frame_map
        u = np.clip(offset + scaled @ matrix, _SIDE_MARGIN, 1 - _SIDE_MARGIN)
        return -self.log_density(scaled), (b / (1 - u) - a / u) @ matrix.T

    def _peaks(self) -> np.ndarray:
        """The highest points that ascent finds from many starts, in scaled parameters."""
        region = self.task.region
        starts = region.uniform(_PEAK_STARTS, np.random.default_rng(0))
        points, values = projected_gradient(self._descent_target, region.project, starts, _PEAK_STEPS, NEVER)
        order = np.argsort(values)
        return points[order[values[order] <= values.min() + _SAME_LOG_DENSITY * (1 + abs(values.min()))]]

    def _exact(self, scaled: np.ndarray, distance: Rational, bits: int) -> list[Rational]:
        region = self.task.region
        if not has_rational_point(region):
            raise no_rational_point(region)
        near = [centre + scale * mpq(z) for z, (centre, scale) in zip(scaled.tolist(), region.chart())]
        if distance:
            near = [simplest_near(t, scale * distance) for t, (_, scale) in zip(near, region.chart())]
        return region.snap(near, bits) or []

    def frame_mode(self) -> list[Rational] | None:
        if any(low < high and not a + b for (low, high), (a, b) in zip(self.frame, self.exponents)):
            return None
        return [low + (high - low) * a / (a + b or 1) for (low, high), (a, b) in zip(self.frame, self.exponents)]

    def mode(self) -> Point | None:
        if (x := self.frame_mode()) is not None and self.task.domain.contains(x):
            return self.task.point(x)
        if not self.task.region.dimension:
            return self.task.point_at([])
        peaks = self._peaks()
        places = np.array([self.task.float_point(peak) for peak in peaks], dtype=float)
        if np.ptp(places, axis=0).max() > _SAME_PLACE:
            return None
        return self.task.point_at(self._exact(peaks[0], *_MODE_ROUNDING))

    def parameters_at_most(self, value: Rational) -> Sequence[Rational]:
        if not polynomial.degree(self.task.on_region) or not has_rational_point(self.task.region):
            return parameters_at_most(self.task, value)
        peak = self._peaks()[0]
        return parameters_at_most(self.task, value, self._exact(peak, *_START_ROUNDING))

    def sample(self, size: int, seed: int) -> list[Point]:
        if not self.task.region.dimension:
            return [self.task.point_at([])] * size
        drawn = sampling.draw(self.task.region, self.log_density, size, np.random.default_rng(seed))
        return [self.task.point_at(self._exact(row, ZERO, _SAMPLE_BITS)) for row in drawn]

    def uniform(self) -> Density:
        zeros = (0,) * len(self.frame)
        return type(self)(self.task, self.frame, zeros, zeros, ONE)


@dataclass(frozen=True)
class BetaDensity(Density):
    """On a box that is its own frame. Exponents may be any nonnegative rationals."""

    def shapes(self) -> list[tuple[Rational, Rational]]:
        return [(a + 1, b + 1) for a, b in self.exponents]

    def means(
        self, polynomials: Sequence[Polynomial], deadline: Deadline = NEVER, most_work: int = MOST_WORK
    ) -> list[Rational]:
        shapes = self.shapes()
        result = []
        for f in polynomials:
            moments = {
                i: beta_moments(*shapes[i], *self.frame[i], degree) for i, degree in polynomial.degrees(f).items()
            }
            result.append(polynomial.expectation(f, moments))
        return result

    def _normaliser(self) -> Any:
        import sympy

        factors = []
        for (low, high), (a, b) in zip(self.frame, self.exponents):
            width = sympy_number(high - low or ONE)
            degree = sympy_number(a + b + 1)
            if a.denominator == b.denominator == 1 and a + b <= _LARGEST_EXPANDED:
                factors += [degree * math.comb(int(a + b), int(a)), width**-degree]
            else:
                integral = sympy.beta(sympy_number(a + 1), sympy_number(b + 1), evaluate=False)
                base = sympy.UnevaluatedExpr(width) if degree > _LARGEST_EVALUATED_POWER and width != 1 else width
                factors += [1 / integral, base**-degree]
        return sympy.Mul(*factors)

    def proof(self) -> dict[str, Any]:
        return {"type": "beta"} | self._exponent_entries()

    def mode(self) -> Point | None:
        x = self.frame_mode()
        return None if x is None else self.task.point(x)

    def parameters_at_most(self, value: Rational) -> Sequence[Rational]:
        start = by_conditional_expectations(self.task.on_region, self.frame, self.shapes())
        return parameters_at_most(self.task, value, start)

    def sample(self, size: int, seed: int) -> list[Point]:
        p, q = np.array([[to_float(s) for s in shape] for shape in self.shapes()]).reshape(-1, 2).T
        if size * len(p) > _MOST_SAMPLED_NUMBERS:
            raise InputError(f"a sample of {size:,} points with {len(p):,} coordinates each is too large")
        steps = np.rint(np.random.default_rng(seed).beta(p, q, (size, len(p))) * 2**_SAMPLE_BITS).astype(np.int64)
        sides = [(low, (high - low) * HALF**_SAMPLE_BITS) for low, high in self.frame]
        return [self.task.point([low + unit * step for (low, unit), step in zip(sides, row)]) for row in steps.tolist()]
