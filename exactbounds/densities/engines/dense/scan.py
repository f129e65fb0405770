"""The dense engine: branch and bound over blocks of a matrix product, cut into independent tasks."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from ....core.deadline import Deadline, OutOfTime
from ....core.workers import Progress, run_jobs
from .. import ties
from ..incumbent import StateIncumbent
from ..state_problem import Assignment, StateProblem
from .halves import VariableGroup
from .pruning import BlockSearch

_FEATURE_ENTRIES = 600_000  # floats of one side of a block
_PENDING_ENTRIES = 3_000_000  # states of survivors held before they are compared exactly
_LEAST_JOB_WORK = 4e7  # in matrix entries; less would not repay sending a job
_USUAL_JOBS = 1_000  # enough to keep a cluster busy and a progress bar moving
_ROW_WORK = 500  # building a row, in matrix entries
_BLOCK_WORK = 1e6  # starting a block
_SECONDS_WORTH_THREADS = 0.02
_SHORTEST_SIDE = 64  # of a block, however many features there are
# Measured seconds for one feature of a row, for one variable of a block, and for one multiplication.
_FEATURE_SECONDS = 4e-9
_BLOCK_SECONDS = 4e-5
_PRODUCT_SECONDS = 5e-11
_ENTRY_OVERHEAD = 8  # storing and comparing an entry, in multiplications


class MatrixBlock(NamedTuple):
    """The ways of the left half with one cost in a range, against a range of the ways that complete them."""

    left_cost: int
    rows: tuple[int, int]
    columns: tuple[int, int]

    @property
    def size(self) -> int:
        return (self.rows[1] - self.rows[0]) * (self.columns[1] - self.columns[0])


def split(problem: StateProblem) -> VariableGroup:
    """The halving of a problem, which must have at least two axes."""
    return VariableGroup(problem, 0, len(problem.axes), list(problem.f))


def work(root: VariableGroup) -> tuple[float, float]:
    """Rough seconds on one core to build all rows, which cannot be skipped, and to multiply them with no pruning."""
    left, right = root.left.counts, root.right.counts[::-1]
    left_step, right_step = _steps(root)
    building = (left * np.ceil(right / right_step)).sum() * root.left.width
    building += (right * np.ceil(left / left_step)).sum() * root.right.width
    product = left @ right * (_ENTRY_OVERHEAD + min(root.coupling.shape))
    starting = np.count_nonzero(left * right) * len(root.problem.axes) * _BLOCK_SECONDS
    return float(building * _FEATURE_SECONDS + starting), float(product * _PRODUCT_SECONDS)


def _steps(root: VariableGroup) -> tuple[int, int]:
    left, right = (max(_FEATURE_ENTRIES // half.width, _SHORTEST_SIDE) for half in (root.left, root.right))
    return left, right


def _jobs(root: VariableGroup, first_cost: int, job_work: float) -> Iterator[list[MatrixBlock]]:
    """Lists of blocks of about equal work, starting near the left cost that looks best."""
    budget = root.problem.budget
    left_step, right_step = _steps(root)
    job: list[MatrixBlock] = []
    load = 0.0
    costs = np.flatnonzero(root.left.counts * root.right.counts[::-1])
    for cost in map(int, costs[np.argsort(np.abs(costs - first_cost), kind="stable")]):
        height = root.left.count(cost)
        width = root.right.count(budget - cost)
        for top in range(0, height, left_step):
            for left in range(0, width, right_step):
                rows = (top, min(top + left_step, height))
                columns = (left, min(left + right_step, width))
                job.append(MatrixBlock(cost, rows, columns))
                load += job[-1].size + _ROW_WORK * (rows[1] - top + columns[1] - left) + _BLOCK_WORK
                if load >= job_work:
                    yield job
                    job = []
                    load = 0.0
    if job:
        yield job


class _Scan:
    """One job: the float search of its blocks, and the exact comparison of the survivors."""

    def __init__(self, root: VariableGroup, ceiling: float, deadline: Deadline, tick: Callable[[], None]) -> None:
        self.root = root
        self.problem = root.problem
        self.deadline = deadline
        self.blocks = BlockSearch(ceiling, self.problem.error, self._hold, tick)
        self.pending: list[tuple[np.ndarray, ...]] = []
        self.held = 0
        self.left_cost = 0
        self.best: Assignment | None = None

    def run(self, job: list[MatrixBlock]) -> Assignment | None:
        root = self.root
        for left_cost, row_span, column_span in job:
            self.left_cost = left_cost
            rows = root.left.features(self.left_cost, *row_span)
            columns = root.right.features(self.problem.budget - self.left_cost, *column_span)
            if len(rows) > len(columns) or (len(rows) == len(columns) and rows.size < columns.size):
                rows = root.coupling.T @ rows
            else:
                columns = root.coupling @ columns
            row_ids, column_ids = (np.arange(*span, dtype=np.int64) for span in (row_span, column_span))
            self.blocks.search(rows, row_ids, columns, column_ids)
        self._settle()
        return self.best

    def _hold(self, values: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> None:
        self.pending.append((values, np.full(len(rows), self.left_cost, dtype=np.int64), rows, columns))
        self.held += len(rows) * len(self.problem.axes)
        if self.held > _PENDING_ENTRIES:
            self._settle()

    def _settle(self) -> None:
        if not self.pending:
            return
        values, *parts = map(np.concatenate, zip(*self.pending))
        self.pending = []
        self.held = 0
        left_costs, rows, columns = (part[values <= self.blocks.ceiling + self.problem.error] for part in parts)
        if len(rows):
            states = self.root.left.decode(left_costs, rows)
            states += self.root.right.decode(self.problem.budget - left_costs, columns)
            costs, positions = map(np.array, zip(*states))
            found = ties.least(self.problem, costs, positions, self.deadline)
            self.best = min(found, self.best or found)


def scan(
    root: VariableGroup | StateProblem,
    job: list[MatrixBlock],
    ceiling: float,
    seconds: float,
    stopped: Callable[[], bool] = bool,
) -> tuple[Assignment | None, bool]:
    """The least candidate of a job that is not above the ceiling, and whether the job was finished in time.

    It depends on nothing but its arguments, so it can run anywhere, and be run again if a worker is lost.
    """
    deadline = Deadline.after(seconds)

    def tick() -> None:
        if stopped() or deadline.passed():
            raise OutOfTime

    state = _Scan(split(root) if isinstance(root, StateProblem) else root, ceiling, deadline, tick)
    try:
        return state.run(job), True
    except OutOfTime:
        return state.best, False


def search(
    root: VariableGroup,
    incumbent: StateIncumbent,
    deadline: Deadline,
    executor: Executor | None,
    progress: Progress | None,
) -> None:
    """Leaves the least candidate in the incumbent, or raises OutOfTime."""
    problem = root.problem
    start = incumbent.best
    first_cost = sum(cost for cost, _ in start.states[: root.left.stop]) if start else problem.budget // 2
    total = float(root.left.counts @ root.right.counts[::-1])
    done = 0
    finished = True

    def arguments() -> Iterator[tuple[object, ...]]:
        for job in _jobs(root, first_cost, max(_LEAST_JOB_WORK, total / _USUAL_JOBS)):
            ceiling = problem.float_above(incumbent.best.value) if incumbent.best else math.inf
            yield (problem if executor else root), job, ceiling, deadline.remaining()

    use_threads = sum(work(root)) > _SECONDS_WORTH_THREADS
    for (_, job, *_), (found, complete) in run_jobs(scan, arguments(), executor, use_threads, deadline):
        incumbent.offer(found)
        finished &= complete
        done += sum(block.size for block in job)
        if progress:
            progress(done / total)
    if not finished:
        raise OutOfTime
