"""Giving the engines their turns, and falling back on local search at a deadline."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from ...core import polynomial
from ...core.deadline import Deadline, OutOfTime
from ...core.errors import TooLargeError
from ...core.rationals import ONE
from ...core.workers import Progress, serial_blas
from . import branching, dense, sparse
from .axes import BetaAxis, EmptyAxis
from .halves import Group
from .incumbent import LOCAL_SEARCH, OPTIMAL, TIME_LIMIT, GaveUp, Incumbent, Outcome, run_until_stopped
from .local import LocalSearch, even_costs
from .model import Model

_QUICK_SECONDS = 0.03  # a dense search this short needs no start and no rival
_SHORT_TRIES = (1, 30)  # estimated seconds on one core for each engine, before the last round
_MOST_SECONDS = 1_800  # the same in the last round, if there is no time limit
_EXECUTOR_CORES = 100  # what an executor is trusted to have
_EXACT_SHARE = 0.9  # of a time limit; local search gets the rest
_HOPED_PRUNING = 100  # the dense engine usually multiplies under a hundredth of its blocks
_OVERESTIMATE = 4  # estimates can be this much too long, so an engine that seems to miss a deadline by less is tried
_MOST_DENSE_DIGITS = 15.5  # of the number of candidates: the dense engine counts them in floats
_MOST_DENSE_BUDGET = 50_000  # its set-up is quadratic in the budget
_MOST_WIDTH, _MOST_WIDTH_WITHOUT_BUDGET = 8, 18  # wider tables are too large even with few states


class Solver:
    """Solves one model for any number of budgets, sharing its set-up."""

    def __init__(self, model: Model) -> None:
        # Variables that f does not use can only soak up budget, and in the canonical order the last one takes it all.
        self.count = len(model.axes)
        idle = [index for index, axis in enumerate(model.axes) if not axis.degree]
        self.kept = sorted(set(range(self.count)).difference(idle[:-1]))
        f = polynomial.rename(model.f, {old: new for new, old in enumerate(self.kept)}) if idle[:-1] else model.f
        self.model = Model(f, tuple(model.axes[index] for index in self.kept), model.budget)
        self.plans: dict[int, sparse.Plan | None] = {}

    def solve(
        self,
        budget: int,
        method: str,
        deadline: Deadline,
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> Outcome:
        """``method`` is "auto", "local" or the name of an engine. Where none can finish, a deadline is needed."""
        model = self.model.with_budget(budget)
        if simpler := _without_vanishing_terms(model):
            outcome = Solver(simpler).solve(budget, method, deadline, executor, progress)
        else:
            incumbent = Incumbent()
            with serial_blas():
                status, used = run_until_stopped(
                    lambda: self._search(model, incumbent, method, deadline, executor, progress)
                )
            outcome = _outcome(model, incumbent, status, used)
        states = dict(zip(self.kept, outcome.states))
        return outcome._replace(states=tuple(states.get(index, (0, 0)) for index in range(self.count)))

    def _plan(self, budget: int, deadline: Deadline) -> sparse.Plan | None:
        width = _MOST_WIDTH if budget else _MOST_WIDTH_WITHOUT_BUDGET
        if width not in self.plans:
            with suppress(OutOfTime):
                self.plans[width] = sparse.plan(self.model, width, deadline)
        return self.plans.get(width)

    def _search(
        self,
        model: Model,
        incumbent: Incumbent,
        method: str,
        deadline: Deadline,
        executor: Executor | None,
        progress: Progress | None,
    ) -> tuple[str, str]:
        """The status and the method."""
        if not model.f:
            incumbent.offer(model.candidate([(model.budget, 0)]))
            return OPTIMAL, "dense" if method == "auto" else method
        root, dense_seconds, unpruned_seconds = _dense_work(model, method)
        if root and (unpruned_seconds < _QUICK_SECONDS or len(model.axes) == 1):
            dense.search(root, incumbent, deadline, executor, progress)
            return OPTIMAL, "dense"
        deadline.check()
        local = LocalSearch(model, incumbent)
        exact_deadline = deadline.share(_EXACT_SHARE)
        local.start(deadline)
        plan = self._plan(model.budget, deadline) if method in ("auto", "sparse") else None
        tree = branching.Tree(model, incumbent, executor) if method in ("auto", "branching") else None
        cores = _EXECUTOR_CORES if executor else 1
        # No estimate tells which engine will win, so they take turns with ever more patience. The dense engine alone
        # has a cost that is known beforehand, and the others may not take longer than that.
        with suppress(OutOfTime):
            for patience in (*_SHORT_TRIES, math.inf if deadline.finite else _MOST_SECONDS):
                if plan and (2 * plan.width < len(model.axes) or patience > _SHORT_TRIES[0]):
                    with suppress(GaveUp):
                        seconds = min(patience, unpruned_seconds / 10)
                        sparse.search(
                            model, plan, local.landscape, incumbent, local.multiplier(), seconds, exact_deadline
                        )
                        return OPTIMAL, "sparse"
                if tree:
                    with suppress(GaveUp):
                        tree.search(min(patience * cores, dense_seconds), exact_deadline, progress)
                        return OPTIMAL, "branching"
                if root and dense_seconds / cores <= min(patience, _OVERESTIMATE * deadline.remaining() + 1):
                    dense.search(root, incumbent, exact_deadline, executor, progress)
                    return OPTIMAL, "dense"
        if deadline.finite:
            local.run(deadline)
        elif method != "local":
            raise _too_large(model)
        return LOCAL_SEARCH if method == "local" else TIME_LIMIT, "local"


def _outcome(model: Model, incumbent: Incumbent, status: str, method: str) -> Outcome:
    if incumbent.best is None:
        centred = zip(model.axes, even_costs(model))
        states = tuple((int(cost), int(axis.nearest(cost, np.array(0.5)))) for axis, cost in centred)
        return Outcome(states, status, method)
    dual_bound = -polynomial.absolute_sum(model.f)  # no moment is beyond 1
    if math.isfinite(incumbent.dual_bound):
        dual_bound = max(dual_bound, mpq(incumbent.dual_bound) * model.unit)
    return Outcome(incumbent.best.states, status, method, gap=incumbent.best.value - dual_bound)


def _without_vanishing_terms(model: Model) -> Model | None:
    """A centred density of degree 0 has no odd moments. So a term with more odd powers than budget has mean 0."""
    if model.budget >= len(model.axes) or not all(isinstance(a, BetaAxis) and a.low == -a.high for a in model.axes):
        return None
    f = {m: value for m, value in model.f.items() if len(m) <= model.budget or sum(e % 2 for _, e in m) <= model.budget}
    if len(f) == len(model.f):
        return None
    degrees = polynomial.degrees(f)
    return Model(f, tuple(replace(axis, degree=degrees.get(i, 0)) for i, axis in enumerate(model.axes)), model.budget)


def log10_candidates(model: Model) -> float:
    """Roughly the logarithm of the number of listed candidates."""
    free = sum(math.log10(int(axis.counts(np.zeros(1, dtype=np.int64))[0])) for axis in model.axes if not model.budget)
    if not model.budget:
        return free
    at_cost_two = {axis: int(axis.counts(np.array([2], dtype=np.int64))[0]) for axis in set(model.axes)}
    parts = sum(2 if at_cost_two[axis] > 2 else 1 for axis in model.axes)
    doubled = min(model.budget, sum(at_cost_two[axis] == 2 for axis in model.axes))
    ways = math.lgamma(model.budget + parts) - math.lgamma(model.budget + 1) - math.lgamma(parts)
    return ways / math.log(10) + doubled * math.log10(2)


def _dense_work(model: Model, method: str) -> tuple[Group | None, float, float]:
    """The halving for the dense engine if it applies, and its seconds with the usual pruning and with none."""
    too_large = log10_candidates(model) > _MOST_DENSE_DIGITS or (
        len(model.axes) > 2 and model.budget > _MOST_DENSE_BUDGET
    )
    if too_large or method not in ("auto", "dense"):
        return None, math.inf, math.inf
    if len(model.axes) == 1:
        model = Model(model.f, (*model.axes, EmptyAxis(0, -ONE, ONE, 1, True)), model.budget)
    root = dense.split(model)
    building, multiplying = dense.work(root)
    return root, building + multiplying / _HOPED_PRUNING, building + multiplying


def _too_large(model: Model) -> TooLargeError:
    return TooLargeError(
        f"about 1e{log10_candidates(model):.0f} candidates are too many to search exactly; "
        "give a time_limit (--time-limit) to get a true bound that may not be the best one"
    )
