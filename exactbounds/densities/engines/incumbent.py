"""What a search knows so far, and what it hands back when it ends."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from ...core.deadline import OutOfTime
from ...core.rationals import Rational
from ...core.workers import ExecutorFailed
from .state_problem import Assignment, States

OPTIMAL = "optimal"
TIME_LIMIT = "time limit"
TOO_LARGE = "too large"  # the exact search would not fit in memory, whatever the time limit
LOCAL_SEARCH = "local search"  # the user asked for no more than that
INTERRUPTED = "interrupted"
EXECUTOR_FAILED = "executor failed"


class GaveUp(Exception):
    """An engine would need more work or memory than it is allowed."""


class EngineOutcome(NamedTuple):
    states: States
    status: str
    method: str
    value: Rational | None = None  # of the user's f, if the engine computed that exactly
    gap: Rational | None = None  # how far the value can be above the least, if the engine proved such a bound

    @property
    def optimal(self) -> bool:
        return self.status == OPTIMAL


class StateIncumbent:
    """The best candidate so far, and a proved lower bound on all of them in the problem's float unit.

    Engines write here as they go, so nothing is lost however they end.
    """

    def __init__(self) -> None:
        self.best: Assignment | None = None
        self.dual_bound = -math.inf

    def offer(self, found: Assignment | None) -> None:
        if found is not None and (self.best is None or found < self.best):
            self.best = found

    def raise_dual_bound(self, bound: float) -> None:
        self.dual_bound = max(self.dual_bound, bound)


def run_until_stopped(search: Callable[[], tuple[str, str]]) -> tuple[str, str]:
    """The status and the method that a search returns, or else why it was stopped."""
    try:
        return search()
    except OutOfTime:
        return TIME_LIMIT, "local"
    except ExecutorFailed:
        return EXECUTOR_FAILED, "local"
    except KeyboardInterrupt:  # it is raised again once the result is built
        return INTERRUPTED, "local"
