"""Point finders: the methods that lower the primal bound. The numerical work is in the package ``points``."""

from __future__ import annotations

from collections.abc import Iterable

from ..certificates.proof import AlongCurve
from ..core.rationals import Rational, simplest_between
from ..points.algebraic import recognised
from ..points.constrained import ConstrainedIncumbent
from ..points.curves import curves_along_axes, curves_through, falls_without_bound, far_minima
from .search import WAITING, Method, Steps

_FIRST_EFFORTS = (1, 4)
_SHARE, _SHARE_AT_A_ZERO = 0.5, 0.15  # a claim that is sharp is seldom also false
_ROUND_SECONDS = 2e-3  # of the least effort on a small problem
_LATE_SECONDS = 0.1
_RECOGNITION_SECONDS = 0.02
_SIMPLE_DENOMINATOR = 10_000
_DOUBTFUL_BITS = 8  # of a local minimum, at the end of those that were asked for
_FIRST_REACHES = (100.0, 4.0)  # far out the trend is clearer, but at a high degree floats cannot follow it there


class Multistart(Method):
    """Descent from ever more starting points, for as long as that still finds better ones."""

    name = "descent"
    effort = _FIRST_EFFORTS[0]

    def applies(self) -> bool:
        return self.feasible.dimension > 0

    def cost(self) -> float:
        self.share = _SHARE_AT_A_ZERO if self.search.touches_zero() else _SHARE
        is_left_to_subdivision = self.feasible.is_box and self.feasible.dimension <= self.settings.few_variables
        return self.search.points.cost(self.effort) + (_ROUND_SECONDS if is_left_to_subdivision else 0.0)

    def steps(self) -> Steps:
        search = self.search
        fruitless = 0
        rounds = (
            self.settings.fruitless_side_rounds if search.context.is_alternative else self.settings.fruitless_rounds
        )
        while fruitless < rounds:
            before = search.primal
            search.points.aim_at(search.slack(), search.precision())
            search.points.explore(self.effort)
            fruitless = fruitless + 1 if search.primal == before else 0
            self.effort = min(max(2 * self.effort, _FIRST_EFFORTS[1]), max(self.feasible.dimension, 8))
            yield None


class LateMultistart(Multistart):
    """Descent in the variables as they were asked, in case a point from a presolved problem does not carry back."""

    def applies(self) -> bool:
        return self.search.is_presolved and not self.feasible.is_box and super().applies()

    def cost(self) -> float:
        return super().cost() + _LATE_SECONDS


class AlgebraicZero(Method):
    """Where a value has to be met exactly and rational points only come ever closer, the point may be algebraic."""

    name = "recognising algebraic points"
    tried: object = None

    def applies(self) -> bool:
        aim = self.search.aim
        is_exact = aim.strict if aim.is_decision else not aim.gap and not aim.relative_gap
        return is_exact and 0 < self.feasible.dimension <= self.settings.most_algebraic_variables

    def _is_just_above_a_simple_value(self, value: Rational) -> bool:
        nearest = simplest_between(value - self.search.negligible(), value)
        is_simple = nearest == 0 or (not self.search.aim.is_decision and nearest.denominator < _SIMPLE_DENOMINATOR)
        return is_simple and nearest != value

    def cost(self) -> float:
        best = self.search.points.best
        if best is not self.tried and best and not self._is_just_above_a_simple_value(best.value):
            self.tried = best
        return WAITING if best is self.tried else _RECOGNITION_SECONDS

    def steps(self) -> Steps:
        points = self.search.points
        for bits in self.settings.algebraic_bits:
            assert points.best
            points.bits = max(points.bits, bits)
            before = points.best
            points.descend_from(points.best.point)
            for point in recognised(points.best.point, bits - _DOUBTFUL_BITS, self.settings.most_algebraic_degree):
                points.offer_algebraic(point)
            self.tried = before
            yield None


class Unboundedness(Method):
    """While there is no dual bound, follow the descent outwards and look for a curve on which it goes on for ever."""

    name = "looking for unboundedness"
    share = 0.5

    def applies(self) -> bool:
        return not self.search.aim.is_decision and self.search.dual is None and self.problem.degree > 0

    def cost(self) -> float:
        return WAITING if self.search.dual or self.search.primal is None else self.search.points.cost(1)

    def steps(self) -> Steps:
        points = self.search.points
        assert isinstance(points, ConstrainedIncumbent)  # the four shapes always have a dual bound
        for attempt in range(self.settings.unboundedness_attempts):
            near = points.completed({})
            if attempt % 3 == 0 and self.feasible.dimension <= self.settings.most_algebraic_variables:
                self._try(curves_along_axes(points.constraints_near(near), near))
                yield None
            program = points.program_near(near)
            start = program.random_start(points.generator, 1.0) if attempt % 3 else program.scaled(near)
            if minima := far_minima(program, start, _FIRST_REACHES[attempt % len(_FIRST_REACHES)]):
                self._try(curves_through(points.constraints_near(minima[-1]), minima))
            yield None

    def _try(self, guesses: Iterable[AlongCurve]) -> None:
        for curve in guesses:
            self.deadline.check()
            if falls_without_bound(self.problem.objective, self.feasible, curve):
                self.search.points.curve = curve
                return
