"""The best exponents on a box that is its own frame, where the variables are independent."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import cache, partial

from ..core import polynomial
from ..core.deadline import Deadline, OutOfTime
from ..core.errors import InputError
from ..core.polynomial import Polynomial
from ..core.rationals import Rational
from ..core.scaling import only_scaled, rescaled
from ..core.workers import Progress
from ..model.region import FiniteEnds
from ..model.task import Task
from .engines.axes import BetaAxis, StateAxis
from .engines.enumeration import enumerate_all, require_enumerable
from .engines.incumbent import OPTIMAL, EngineOutcome
from .engines.portfolio import Portfolio
from .engines.state_problem import StateProblem, all_on_the_last, among_all, states_of
from .guarantee import on_unit_cube

EVALUATION_SECONDS = 8e-6  # for each term: what a deadline keeps back for the last exact evaluations
_RESCALING_SHARE = 0.5  # of the time left; after that f is only scaled, and not centred
_ENUMERATION_SHARE = 0.8  # local search gets the rest


def box_problem(
    f: Polynomial,
    bounds: Sequence[FiniteEnds],
    make_axis: Callable[[int, Rational, Rational], StateAxis],
    deadline: Deadline,
) -> tuple[StateProblem, list[int]]:
    """A problem, with no budget yet, over the variables that are not fixed; and those variables."""
    free = [index for index, (low, high) in enumerate(bounds) if low < high]
    if len(free) < len(bounds):
        f = polynomial.rename(f, {index: place for place, index in enumerate(free)})
        bounds = [bounds[i] for i in free]
    try:
        scaled, ranges = rescaled(f, bounds, deadline.share(_RESCALING_SHARE).check)
    except OutOfTime:
        scaled, ranges = only_scaled(f, bounds)
    degrees = polynomial.degrees(scaled)
    shared_axis = cache(make_axis)
    return StateProblem(scaled, tuple(shared_axis(degrees.get(i, 0), *span) for i, span in enumerate(ranges)), 0), free


class OnBox:
    def __init__(self, task: Task, power: Rational, method: str, executor: Executor | None, deadline: Deadline) -> None:
        self.task = task
        self.power = power
        self.method = method
        self.executor = executor
        self.problem, self.free = box_problem(
            task.on_region, task.region.bounds, partial(BetaAxis, power=power), deadline
        )
        self.portfolio = Portfolio(self.problem)

    def solve(self, k: int, deadline: Deadline, progress: Progress | None) -> EngineOutcome:
        count = self.task.region.dimension
        if not self.free:  # no side has any width, so the density is 1 whatever its exponents
            return EngineOutcome(all_on_the_last(k, count), OPTIMAL, "dense")
        outcome = self._enumerate(k, deadline) if self.method == "enumeration" else None
        outcome = outcome or self.portfolio.solve(k, self.method, deadline, self.executor, progress)
        return outcome._replace(states=among_all(outcome.states, self.free, count))

    def _enumerate(self, k: int, deadline: Deadline) -> EngineOutcome | None:
        if self.power.denominator != 1:
            raise InputError("the method 'enumeration' needs a whole power")
        if not deadline.finite:
            require_enumerable(len(self.free), k, int(self.power))
        f = polynomial.rename(on_unit_cube(self.task), {index: place for place, index in enumerate(self.free)})
        try:
            eta, beta = enumerate_all(f, len(self.free), k, int(self.power), deadline.share(_ENUMERATION_SHARE))
        except OutOfTime:
            return None
        return EngineOutcome(states_of(eta, beta), OPTIMAL, "enumeration")
