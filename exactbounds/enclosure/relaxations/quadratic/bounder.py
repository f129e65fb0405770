"""A short stretch of work on the semidefinite relaxation of one subproblem."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....core.deadline import NEVER, Deadline, OutOfTime
from ....core.rationals import Rational
from ....points.descent import projected_gradient
from ...branching.loop import Job, Outcome
from ...statistics import Statistics
from .admm import Admm, Iterate
from .identity import Goal
from .program import Frame, Program, job_seconds, proof_seconds, round_seconds

_STEPS = 20  # of the method in a round, after which the bound is taken and the cuts are renewed
_PATIENCE, _LEAST_GAIN = 3, 0.15  # a bound has stalled if it gains less than this part of its gap in so many rounds
_SHORTFALL = (
    0.5  # of the gap; if the moments' value is further below the goal, the relaxation is not expected to reach it
)
_LONG_PATIENCE = 15  # the least number of rounds to wait where it is expected to
_RESOLUTION = 1e-13  # of a bound in floats, relative to its size
_DESCENT_STEPS = 40
_LEAST_MASS, _LEAST_PROGRESS = 1e-6, 1e-11  # below these, a conditional mean or a better value is only noise


class Progress(NamedTuple):
    """Where the work on a subproblem stands."""

    frame: Frame
    iterate: Iterate
    values: list[float]  # the best bound after each round
    is_resolved: bool  # floats can tell the bound from the target no better, so dividing is of no use


def bound_quadratic(job: Job, stopped: Callable[[], bool] = lambda: False) -> Outcome:
    deadline, program = Deadline.after(job.seconds_left), Program(job.problem)
    deadline = deadline.early(proof_seconds(program.order))
    goal, before = Goal(program, job.aim.level), job.start
    is_new = before is None or before.frame != program.frame
    admm = Admm(program, before.iterate.within(before.frame, program.frame) if before else Iterate.first(program))
    values, best, is_finished = [] if is_new else list(before.values), None, False
    for _ in range(max(int(job_seconds(program.order) / round_seconds(program.order)), 1)):
        admm.run(_STEPS, lambda: stopped() or deadline.passed())
        if stopped():
            raise OutOfTime
        dual = admm.dual()
        best = dual if best is None or dual.value > best.value else best
        values.append(max([best.value, *values[-1:]]))
        gap = goal.value - best.value
        is_resolved = abs(gap) < _RESOLUTION * (1 + abs(best.value))
        is_finished = gap < 0 or is_resolved or _has_stalled(values, goal.value, admm.value())
        if is_finished or deadline.passed():
            break
        admm.renew_cuts()
    assert best
    bound, proof_bytes = goal.proved(best)
    iterate = admm.iterate()
    return Outcome(
        bound,
        None,
        Statistics(int(is_new)),
        Progress(program.frame, iterate, values, is_resolved),
        proof_bytes,
        _guess(program, iterate.moments, job.primal),
        not is_finished,
    )


def _has_stalled(values: list[float], goal: float, primal_value: float) -> bool:
    if len(values) <= _PATIENCE:
        return False
    gap = goal - values[-1]
    is_short = goal - primal_value > _SHORTFALL * gap
    if is_short and values[-1] - values[-1 - _PATIENCE] < _LEAST_GAIN * gap:
        return True
    return len(values) > 2 * _LONG_PATIENCE and values[-1] - values[len(values) // 2] < _LEAST_GAIN * gap


def _guess(program: Program, moments: np.ndarray, primal: Rational | None) -> list[Rational] | None:
    """A point that seems better than the best so far.

    If the moments were those of a distribution, its mean under the density of any form would meet the constraints.
    """
    weighted = np.vstack([moments[:1], program.form_matrix @ moments])
    weighted = weighted[weighted[:, 0] > _LEAST_MASS]
    matrix, points = program.matrix, weighted[:, 1:] / weighted[:, :1]

    def values_and_gradients(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        gradients = 2 * (points @ matrix[1:, 1:] + matrix[0, 1:])
        return np.sum(points * (gradients / 2 + matrix[0, 1:]), axis=1), gradients

    steps = 0 if program.problem.feasible.constraints else _DESCENT_STEPS
    points, values = projected_gradient(values_and_gradients, lambda s: np.clip(s, -1, 1), points, steps, NEVER)
    if primal is not None and values.min() > program.scaled(primal) - _LEAST_PROGRESS:
        return None
    return program.point(points[values.argmin()])
