"""The work on one cell: narrow it, relax it, and say how to divide it. It depends on its job alone."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

from ...core.highs import WarmProgram
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import Rational, to_float
from .cell import CellBound, Inequality, SearchCell
from .division import Division, choose_division, fractions_of
from .entropy import Entropy
from .integers import rounded_bound
from .propagation import EmptyCell, Propagation
from .relaxation import CellRelaxation
from .taylor_models import fit_models
from .tightening import by_optimising, by_reduced_costs

_LEAST_KEPT = 1e-3  # no interval counts as shrinking to less of itself, so that one cannot stand for all

_programs = threading.local()  # a solver takes long to make


class CellJob(NamedTuple):
    cell: SearchCell
    root: SearchCell
    objective: Polynomial
    candidates: Sequence[int]  # for branching
    target: Rational | None
    cutoff: Sequence[Inequality]  # at the target, or else none
    bits: int
    remainder: Rational | None  # of Taylor models, if they are wanted
    optimises_ends: bool
    entropies: Sequence[Entropy]


class CellOutcome(NamedTuple):
    cell: SearchCell  # narrowed
    finding: CellBound | None
    division: Division | None = None
    guess: Sequence[Rational] = ()  # the optimum of the relaxation
    is_whole: bool = False  # whether the integers are so there
    shrinkage: float = 0.0  # by the relaxation: the mean number of times that it halved an interval


def bound_cell(job: CellJob) -> CellOutcome:
    try:
        return _bound(job)
    except EmptyCell as empty:
        return CellOutcome(job.cell, empty.args[0])


def _bound(job: CellJob) -> CellOutcome:
    cell = job.cell
    if cell.clash:
        return CellOutcome(cell, cell.clash)
    propagation = Propagation(cell, job.bits)
    propagation.run(job.cutoff)
    if job.remainder:
        fit_models(cell, job.candidates[0], job.remainder, job.bits)
    if not hasattr(_programs, "own"):
        _programs.own = WarmProgram()
    relaxation = CellRelaxation(cell, job.objective, _programs.own, job.bits, job.entropies)
    finding = rounded_bound(relaxation.solve(job.target), job.objective, cell.integers)
    if finding and finding.value is None:
        return CellOutcome(cell, finding)
    gap = None if finding is None or finding.value is None or job.target is None else job.target - finding.value
    guess = [relaxation.coordinate(j) for j in sorted(cell.ranges)] if relaxation.values else []
    before = [cell.ranges[j] for j in job.candidates]
    if relaxation.values and not cell.models and (gap is None or gap > 0):
        if job.optimises_ends:
            by_optimising(relaxation, propagation, job.cutoff, job.candidates)
        elif gap and job.cutoff and job.target is not None:
            by_reduced_costs(relaxation, propagation, job.target, gap)
        if propagation.narrowed:
            propagation.run(job.cutoff)
    halvings = [_halvings(span, cell.ranges[j]) for j, span in zip(job.candidates, before)]
    division = choose_division(relaxation, job.candidates, job.root)
    is_whole = bool(cell.integers) and not fractions_of(relaxation)
    return CellOutcome(cell, finding, division, guess, is_whole, sum(halvings) / max(len(halvings), 1))


def _halvings(before: Interval, after: Interval) -> float:
    if before.low is None or before.high is None:
        return -math.log2(_LEAST_KEPT) if after.count(None) < before.count(None) else 0.0
    low, high = after.finite_ends()
    return -math.log2(max(to_float((high - low) / (before.high - before.low)), _LEAST_KEPT)) if before != after else 0.0
