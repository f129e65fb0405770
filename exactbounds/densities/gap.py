"""A lower bound on f for the gap of a search that was stopped. No mean of f is below its minimum."""

from __future__ import annotations

from ..certificates.subproblem import Aim
from ..core.deadline import Deadline, OutOfTime
from ..core.rationals import ONE, Rational
from ..model.question import Question
from ..model.task import Task
from ..solver.driver import Run
from ..solver.search import FAILURES
from .guarantee import lower_bound

SECONDS_ON_REQUEST = 1  # where no time limit applies, and the user waits for the gap alone
MOST_SECONDS = 5  # by then the bound rises only slowly
_USUAL_SHARE = 0.1  # of a time limit
_LEAST_SECONDS = 0.5  # enough for the first relaxations,
_MOST_SHARE = 0.25  # unless the search for densities would lose more than this
_TOLERANCE = ONE / 10**6  # the default of ``minimize``


def before_the_gap(deadline: Deadline) -> Deadline:
    """When the search for densities must end, so that there is time for ``proved_below``."""
    seconds = deadline.remaining()
    return deadline.early(min(max(_USUAL_SHARE * seconds, _LEAST_SECONDS), _MOST_SHARE * seconds, MOST_SECONDS))


def proved_below(task: Task, mean: Rational, deadline: Deadline) -> Rational:
    """The best lower bound on f that the search of ``minimize`` proves in time. ``mean`` is any mean of f."""
    by_intervals = lower_bound(task)
    if deadline.passed() or by_intervals == mean:
        return by_intervals
    index_of = {name: index for index, name in enumerate(task.domain.variables)}
    question = Question("min", task.domain, index_of, None, expanded=task.f)
    try:
        run = Run(question, Aim(_TOLERANCE * min(ONE, mean - by_intervals)), deadline, None, False)
    except (OutOfTime, *FAILURES):
        return by_intervals
    if run.is_interrupted:
        raise KeyboardInterrupt
    return max(by_intervals, run.search.dual.value) if run.search.dual else by_intervals
