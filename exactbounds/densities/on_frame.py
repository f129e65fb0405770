"""The best exponents on any domain inside a frame, where the variables are not independent."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..core import limits, polynomial
from ..core.composition import compose
from ..core.deadline import Deadline, OutOfTime
from ..core.errors import TooLargeError
from ..core.rationals import ONE, ZERO, Rational, apportion, common_denominator
from ..core.workers import Progress
from ..model.feasible import FeasibleSet
from ..model.measures.integrate import MOST_WORK
from ..model.measures.moment_table import moment_tables
from ..model.measures.triangulated import moment_cost
from ..model.polytope_region import PolytopeRegion
from ..model.region import FiniteEnds
from ..model.task import Task
from ..points.on_polytope import improving_points
from ..points.on_shape import ShapeIncumbent
from .density import Density
from .engines import differences
from .engines.differences import Differences
from .engines.incumbent import (
    LOCAL_SEARCH,
    OPTIMAL,
    TIME_LIMIT,
    TOO_LARGE,
    EngineOutcome,
    StateIncumbent,
    run_until_stopped,
)
from .engines.state_problem import Assignment, all_on_the_last, among_all, states_of

MAX_DENSITY_DEGREE = 2_000  # one exact integral of this degree already takes seconds
_MOST_TABLE_ENTRIES = 20_000_000  # moments times variables, or times the length of the numbers if that is more
_SURELY_TOO_LARGE = 30  # with this many variables and this degree, the tables need not even be counted
_PRODUCT_SECONDS = 2e-7  # measured, for a product and a sum of the tables' integers
_MOST_SECONDS = 1_800  # estimated, if there is no time limit
_ALWAYS_AFFORDABLE_SECONDS = 0.1  # an exact search this short is tried under any time limit
_MOST_FRUITLESS_RESTARTS = 5  # in a row, where no exact search can follow
_SAFETY = 10  # if the time left is under this many estimates, local search first secures a good bound
_LOCAL_SHARE = 0.2  # of the time, for that local search
_POINT_SHARE = 0.3  # of its time, for a good point to start from
_MOST_TRIAL_WORK = 500_000  # local search skips densities that are slower to integrate
_GRACE_SECONDS = 0.25  # past a deadline, for the first density: without it there is only the uniform one


class _ScaledMoments(NamedTuple):
    """One multiple of E u^eta and of E g u^eta, where f = constant + unit * g and |g| <= 1 on the frame."""

    rows: np.ndarray
    k: int  # the highest that they serve
    constant: Rational
    unit: Rational


class OnFrame:
    def __init__(self, task: Task, frame: Sequence[FiniteEnds], power: int, ks: Sequence[int], method: str) -> None:
        limits.require_at_most(power * max(ks), MAX_DENSITY_DEGREE, "on this domain, power times k")
        self.task = task
        self.frame = tuple(frame)
        self.power = power
        self.ks = ks
        self.method = method
        self.free = [index for index, (low, high) in enumerate(frame) if low < high]
        self.sides = [2 * index + side for index in self.free for side in (0, 1)]
        self.degree = polynomial.degree(task.f)
        self.tables: _ScaledMoments | None = None

    def _seconds(self, k: int) -> float:
        """A rough cost of the exact search; infinite if its tables would not fit."""
        count = len(self.free)
        top = self.power * k + self.degree
        if min(count, top) > _SURELY_TOO_LARGE:
            return math.inf
        size = math.comb(count + top, top)
        if size * max(count, top // 10) > _MOST_TABLE_ENTRIES:
            return math.inf
        slopes = sum(len(self.task.moment_forms[index]) for index in self.free)
        products = size * (len(self.task.f) / 10 + top * (slopes + count) / (count + 1))
        if isinstance(region := self.task.region, PolytopeRegion):
            products += moment_cost(region, count, top)
        return differences.seconds(count, k, self.power) + products * _PRODUCT_SECONDS * (1 + top / 100)

    def solve(self, k: int, deadline: Deadline, progress: Progress | None) -> EngineOutcome:
        if not self.free:
            return EngineOutcome(all_on_the_last(k, len(self.frame)), OPTIMAL, "moments")
        incumbent = StateIncumbent()
        status, method = run_until_stopped(lambda: self._search(k, incumbent, deadline, progress))
        if incumbent.best is None:  # not even one density of degree k could be integrated in time
            return EngineOutcome(((0, 0),) * len(self.frame), status, method)
        return EngineOutcome(incumbent.best.states, status, method, incumbent.best.value)

    def _search(
        self, k: int, incumbent: StateIncumbent, deadline: Deadline, progress: Progress | None
    ) -> tuple[str, str]:
        """The status and the method."""
        patience = deadline.remaining() + _ALWAYS_AFFORDABLE_SECONDS if deadline.finite else _MOST_SECONDS
        is_exact = self.method != "local" and self._seconds(k) <= patience
        if not (is_exact or deadline.finite or self.method == "local"):
            raise TooLargeError(
                f"the exact search for k={k} in {len(self.free)} variables is too large on this domain; "
                "give a time_limit (--time-limit) to get a true bound that may not be the best one"
            )
        if not is_exact or self._seconds(k) > deadline.remaining() / _SAFETY:
            with suppress(TooLargeError):  # as on a polytope with many simplices
                self._first_density(k, incumbent, deadline.early(-_GRACE_SECONDS))
            self._local(k, incumbent, deadline.share(_LOCAL_SHARE) if is_exact else deadline)
        if self.method == "local":
            return LOCAL_SEARCH, "local"
        if not is_exact:
            # Where only time is lacking, the time is used. Otherwise waiting for the limit would help nobody.
            fits = math.isfinite(self._seconds(k))
            self._restart(k, incumbent, deadline, math.inf if fits else _MOST_FRUITLESS_RESTARTS)
            return TIME_LIMIT if fits else TOO_LARGE, "local"
        tables = self._tables(max(j for j in self.ks if self._seconds(j) <= patience or j == k), k, deadline)
        scaled = StateIncumbent()
        try:
            Differences(tables.rows, len(self.free), k, self.power, deadline).search(scaled, progress)
        finally:
            if scaled.best:
                value = tables.constant + tables.unit * scaled.best.value
                incumbent.offer(Assignment(value, among_all(scaled.best.states, self.free, len(self.frame))))
        return OPTIMAL, "moments"

    def _tables(self, highest_k: int, k: int, deadline: Deadline) -> _ScaledMoments:
        if self.tables and self.tables.k >= k:
            return self.tables
        forms = []  # the position u in the frame
        reaches = []  # how far that can be from its constant term
        variables = [polynomial.constant(low) for low, _ in self.frame]
        for place, index in enumerate(self.free):
            low, high = self.frame[index]
            form = self.task.moment_forms[index]
            forms.append(polynomial.scale(polynomial.add(form, polynomial.constant(-low)), 1 / (high - low)))
            offset = forms[-1].get((), ZERO)
            reaches.append(max(abs(offset), abs(1 - offset)))
            variables[index] = polynomial.linear(form.get((), ZERO), [(place, high - low)])
        f = compose(self.task.f, variables, deadline.check)
        g = polynomial.without_constant(f)
        multiple = common_denominator(g.values())
        rows = moment_tables(
            self.task.region, forms, polynomial.scale(g, ONE * multiple), self.power * highest_k, deadline
        )
        reach = int(multiple * polynomial.evaluate({m: abs(value) for m, value in g.items()}, reaches)) + 1
        rows[0] *= reach
        self.tables = _ScaledMoments(rows, highest_k, f.get((), ZERO), ONE * reach / multiple)
        return self.tables

    # Local search works on lists of 2n exponents: eta and beta of the first variable, then of the second, and so on.

    def _evaluated(
        self, exponents: Sequence[int], deadline: Deadline, most_work: int = _MOST_TRIAL_WORK
    ) -> Assignment | None:
        eta, beta = tuple(exponents[::2]), tuple(exponents[1::2])
        means = Density(self.task, self.frame, eta, beta, ONE * self.power).means([self.task.f], deadline, most_work)
        return Assignment(means[0], states_of(eta, beta)) if means else None

    def _first_density(self, k: int, incumbent: StateIncumbent, deadline: Deadline) -> None:
        """A power of the side that is simplest to integrate, among those that do not vanish on the domain."""
        for side in sorted(self.sides, key=lambda side: len(self.task.moment_forms[side // 2])):
            exponents = [k * (place == side) for place in range(2 * len(self.frame))]
            if found := self._evaluated(exponents, deadline, MOST_WORK):
                incumbent.offer(found)
                return

    def _local(self, k: int, incumbent: StateIncumbent, deadline: Deadline) -> None:
        with suppress(OutOfTime):
            deadline.check()
            for start in self._starts(k, deadline):
                with suppress(TooLargeError):
                    incumbent.offer(self._evaluated(start, deadline))
            self._descend(k, incumbent, deadline)

    def _restart(self, k: int, incumbent: StateIncumbent, deadline: Deadline, most_fruitless: float) -> None:
        """Descend from random exponents on a few sides, until so many tries in a row gain nothing."""
        generator = random.Random(0)
        fruitless = 0
        while fruitless < most_fruitless and not deadline.passed():
            sides = generator.choices(self.sides, k=generator.randint(1, max(1, min(k, len(self.free)))))
            exponents = [0] * (2 * len(self.frame))
            for side in generator.choices(sides, k=k):
                exponents[side] += 1
            trial = StateIncumbent()
            before = incumbent.best
            try:
                with suppress(OutOfTime, TooLargeError):
                    trial.offer(self._evaluated(exponents, deadline))
                    self._descend(k, trial, deadline)
            finally:
                incumbent.offer(trial.best)
            fruitless = fruitless + 1 if incumbent.best is before else 0

    def _descend(self, k: int, incumbent: StateIncumbent, deadline: Deadline) -> None:
        """Improve the incumbent, if there is one, by moving ever smaller amounts from one exponent to another."""
        stride = max(1, k // len(self.sides))
        while stride and incumbent.best:
            before = incumbent.best
            for giver in self.sides:
                self._give_away(giver, stride, incumbent, deadline)
            stride = stride // 2 if incumbent.best is before else stride

    def _give_away(self, giver: int, stride: int, incumbent: StateIncumbent, deadline: Deadline) -> None:
        for taker in self.sides:
            assert incumbent.best is not None
            cost, eta = incumbent.best.states[giver // 2]
            if not (amount := min(stride, cost - eta if giver % 2 else eta)):
                return
            deadline.check()
            exponents = [e for cost, eta in incumbent.best.states for e in (eta, cost - eta)]
            exponents[giver] -= amount
            exponents[taker] += amount
            with suppress(TooLargeError):
                found = self._evaluated(exponents, deadline) if taker != giver else None
                if found and found.value < incumbent.best.value:
                    incumbent.offer(found)

    def _good_parameters(self, deadline: Deadline) -> Sequence[Rational]:
        if isinstance(region := self.task.region, PolytopeRegion):
            return next(improving_points(self.task.on_region, region, deadline))
        points = ShapeIncumbent(self.task.on_region, FeasibleSet.of(region), deadline)
        with suppress(OutOfTime):
            if polynomial.degree(points.f):
                points.explore(1)
        return points.point

    def _starts(self, k: int, deadline: Deadline) -> Iterator[list[int]]:
        """Exponents that put weight near a good point: on the low sides only, on the far sides only, and on both."""
        x = self.task.domain._point_at(self._good_parameters(deadline.share(_POINT_SHARE)))
        shares: list[Rational] = [(x[i] - self.frame[i][0]) / (self.frame[i][1] - self.frame[i][0]) for i in self.free]
        shares = [min(max(share, ZERO), ONE) for share in shares]
        for weights in (
            [w for u in shares for w in (u, ZERO)],
            [max(w, ZERO) for u in shares for w in (2 * u - 1, 1 - 2 * u)],
            [w for u in shares for w in (u, 1 - u)],
        ):
            if total := sum(weights, ZERO):
                exponents = [0] * (2 * len(self.frame))
                for side, amount in zip(self.sides, apportion([k * weight / total for weight in weights])):
                    exponents[side] = amount
                yield exponents
