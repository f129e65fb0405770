"""Picking an engine from estimates of its cost, and falling back on local search at a deadline."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from ..core import polynomial
from ..core.deadline import Deadline, OutOfTime
from ..core.errors import TooLargeError
from ..core.rationals import ONE
from ..core.workers import Progress, serial_blas
from . import dense, sparse
from .axes import BetaAxis, EmptyAxis
from .halves import Group
from .incumbent import LOCAL_SEARCH, OPTIMAL, TIME_LIMIT, Incumbent, Outcome, run_until_stopped
from .local import LocalSearch, even_costs
from .model import Model

_QUICK_SECONDS = 0.03  # a dense search this short needs no start and no rival
_MOST_SECONDS = 1_800  # estimated, on one core; an executor is trusted with a hundred times that
_HOPED_PRUNING = 100
_MOST_TABLE_ENTRIES = 1e10
_MOST_WIDTH, _MOST_WIDTH_WITHOUT_BUDGET = 8, 18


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
        """``method`` is "auto", "dense", "sparse" or "local". Where no engine can finish, a deadline is needed."""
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
        root, building, multiplying = _dense_work(model) if method in ("auto", "dense") else (None, math.inf, math.inf)
        if root and (building + multiplying < _QUICK_SECONDS or len(model.axes) == 1):
            dense.search(root, incumbent, deadline, executor, progress)
            return OPTIMAL, "dense"
        deadline.check()
        hoped = (building + multiplying / _HOPED_PRUNING) / (100 if executor else 1)
        if hoped > (4 * deadline.remaining() + 1 if deadline.finite else _MOST_SECONDS):
            root = None
        plan = self._plan(model.budget, deadline) if method in ("auto", "sparse") else None
        if plan and root and (2 * plan.width > len(model.axes) or len(model.axes) == 2) and hoped < 30:
            plan = None  # nearly complete graphs are the dense engine's
        if not (root or plan or deadline.finite or method == "local"):
            raise _too_large(model)

        local = LocalSearch(model, incumbent)
        local.start(deadline)
        if plan:
            most_entries = min(_MOST_TABLE_ENTRIES, 1e7 + 1e8 * (building + multiplying / 10))
            with suppress(sparse.TooWide, OutOfTime):
                sparse.search(model, plan, local.landscape, incumbent, local.price(), most_entries, deadline.share(0.9))
                return OPTIMAL, "sparse"
        if root:
            with suppress(OutOfTime):
                dense.search(root, incumbent, deadline.share(0.9), executor, progress)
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
    dual_bound = mpq(max(incumbent.dual_bound, -1.0)) * model.unit  # no value is beyond one unit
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


def _dense_work(model: Model) -> tuple[Group | None, float, float]:
    if log10_candidates(model) > 15.5 or (len(model.axes) > 2 and model.budget > 50_000):
        return None, math.inf, math.inf
    if len(model.axes) == 1:
        model = Model(model.f, (*model.axes, EmptyAxis(0, -ONE, ONE, 1, True)), model.budget)
    root = dense.split(model)
    return root, *dense.work(root)


def _too_large(model: Model) -> TooLargeError:
    return TooLargeError(
        f"about 1e{log10_candidates(model):.0f} candidates are too many to search exactly; "
        "give a time_limit (--time-limit) to get a true bound that may not be the best one"
    )
