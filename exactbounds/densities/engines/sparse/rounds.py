"""Guessing a multiplier and a gap, solving inside the gap, and checking that the guess was wide enough.

The factors by which the guesses move affect only the speed. A gap is taken a little wider than predicted, since one
that is too narrow costs a whole round, and grows at least geometrically, so that the rounds are few.
"""

from __future__ import annotations

import math
from itertools import count

from ....core.deadline import Deadline
from ....points.landscape import Landscape
from ..incumbent import GaveUp, StateIncumbent
from ..state_problem import Assignment, StateProblem
from .buckets import BucketTree
from .choices import Choices
from .dominance import Dominance
from .message_passing import MessagePassing
from .recursion import Recursion
from .tables import LagrangianTables, table_sizes

_SMALL_TABLE = 30_000  # on average; below this, more pruning costs more than it saves
_OVERHEAD_PER_GROUP = 20_000  # what one update of the dual costs beyond its table, in entries
_ENTRIES_PER_SECOND = 1e8
_FEWEST_SECONDS = 0.1  # that any turn may use
_MOST_SECONDS = 100  # for one pass over the tables; a search takes many passes
_MOST_MESSAGE_ENTRIES = 50_000_000  # messages are kept in memory, unlike tables
_LEAST_GAP = 200  # in rounding errors, so that the allowances for those cannot use up a gap
_POOL_SHARE = 0.01  # of the allowed entries: the pool's tables are solved for many multipliers
_LEAST_REACH = 1e-3  # lets a multiplier leave zero; the values are at most 1
_TRIAL_SWEEPS = 40  # after these, the dual goes on only while doubling the sweeps drops a tenth of the entries
_FREE_ROUNDS = 20  # after these the multiplier stays and the gap only grows, so the rounds end


def search(
    problem: StateProblem,
    plan: BucketTree,
    landscape: Landscape,
    incumbent: StateIncumbent,
    multiplier: float,
    most_seconds: float,
    deadline: Deadline,
) -> None:
    """Improves the incumbent to the least candidate, or raises GaveUp or OutOfTime."""
    most_entries = min(_FEWEST_SECONDS + most_seconds, _MOST_SECONDS) * _ENTRIES_PER_SECOND
    best = incumbent.best
    assert best is not None
    gap = abs(multiplier) / 2 + _LEAST_GAP * problem.error
    pool: list[Choices] | None = None  # every state that was near the dual bound at some multiplier
    highest = (-math.inf, multiplier)  # the best dual bound so far, and its multiplier
    for round_number in count():
        choices = _choices_within(problem, plan, landscape, best, multiplier, gap, most_entries, deadline)
        tables = LagrangianTables(problem, plan, choices, deadline)
        tables.eliminate(multiplier)
        dual_bound = tables.dual_bound - tables.error  # of all assignments, since the choices hold those that attain it
        highest = max(highest, (dual_bound, multiplier))
        incumbent.raise_dual_bound(dual_bound)
        ceiling = problem.float_above(best.value)
        near = tables.choices_within(min(gap, ceiling - dual_bound))
        if pool and ceiling - dual_bound > gap:
            joined = list(map(Choices.union, near, pool))
            near = joined if sum(table_sizes(plan, joined)) <= _POOL_SHARE * most_entries else near
        pool = [own.union(Choices.single(axis, *state)) for own, axis, state in zip(near, problem.axes, best.states)]
        tables = LagrangianTables(problem, plan, pool, deadline)
        tables.raise_dual_bound(multiplier, ceiling)
        best = _least_among(tables, best, most_entries / 2)
        incumbent.offer(best)
        ceiling = problem.float_above(best.value)
        if ceiling - dual_bound <= gap:
            return
        # The pool's bound predicts the true one near the multipliers that were tried. Move only if that promises much.
        if round_number < _FREE_ROUNDS and tables.dual_bound - highest[0] > (ceiling - highest[0]) / 4:
            reach = abs(multiplier) + _LEAST_REACH / len(problem.axes) / (problem.budget + 1)
            multiplier = min(max(tables.multiplier, multiplier - reach / 2), multiplier + reach)
            gap = max(1.2 * (ceiling - tables.dual_bound), abs(multiplier) / 4) + _LEAST_GAP * tables.error
        else:
            dual_bound, multiplier = highest
            needed = ceiling - dual_bound
            gap = min(1.01 * needed, max(4 * gap, needed / 16)) + _LEAST_GAP * tables.error


def _least_among(tables: LagrangianTables, best: Assignment, most_steps: float) -> Assignment:
    """Work grows quickly with the gap, so narrow gaps are tried first. The choices hold ``best``."""
    problem = tables.problem
    gap = max(abs(tables.multiplier) / 8, 8 * tables.error)
    while True:
        needed = problem.float_above(best.value) - tables.dual_bound + tables.error
        gap = needed if needed <= 2 * gap else gap
        found = Recursion(tables, gap, most_steps).run()
        best = min(best, found or best)
        if problem.float_above(best.value) - tables.dual_bound + tables.error <= gap:
            return best
        gap = max(2.5 * gap, needed / 100)


def _choices_within(
    problem: StateProblem,
    plan: BucketTree,
    landscape: Landscape,
    best: Assignment,
    multiplier: float,
    gap: float,
    most_entries: float,
    deadline: Deadline,
) -> list[Choices]:
    """Choices that hold every assignment within the gap above the dual bound, and few enough for tables."""
    dominance = Dominance(problem, landscape, best.states, multiplier, gap)
    choices = dominance.all_choices(deadline)
    entries = sum(table_sizes(plan, choices))
    before = None
    while entries > _SMALL_TABLE * len(choices) and (before is None or 3 * entries < 2 * before):
        before = entries
        choices = dominance.tighten(choices, deadline)
        entries = sum(table_sizes(plan, choices))
    if plan.width > 1:
        dual = MessagePassing(problem, choices, multiplier, gap, problem.float_above(best.value))
        spent = 0.0
        history = [entries]
        while (spent := spent + dual.sweep_entries(_OVERHEAD_PER_GROUP)) < min(history[-1], most_entries):
            dual.sweep(deadline)
            history.append(sum(table_sizes(plan, dual.choices)))
            if len(history) > _TRIAL_SWEEPS and 10 * history[-1] > 9 * history[len(history) // 2]:
                break
        choices = dual.choices
    sizes = table_sizes(plan, choices)
    messages = sum(size // choices[index].size for index, size in zip(plan.buckets, sizes))
    if sum(sizes) > most_entries or messages > _MOST_MESSAGE_ENTRIES:
        raise GaveUp
    return choices
