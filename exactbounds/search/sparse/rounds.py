"""Guessing a price and a gap, solving inside the gap, and checking that the guess was wide enough."""

from __future__ import annotations

import math
from itertools import count

from ...core.deadline import Deadline
from ...points.landscape import Landscape
from ..incumbent import Incumbent
from ..model import Candidate, Model
from .choices import Choices
from .dominance import Dominance
from .dual import Dual
from .order import Plan, TooWide
from .recursion import Recursion
from .tables import Tables, table_sizes

_SMALL_TABLE = 30_000  # on average; below this, more pruning costs more than it saves
_OVERHEAD_PER_GROUP = 20_000  # what one update of the dual costs beyond its table, in entries
_MOST_MESSAGE_ENTRIES = 50_000_000
_FREE_ROUNDS = 20  # after these the price stays and the gap only grows, so the rounds end


def search(
    model: Model,
    plan: Plan,
    landscape: Landscape,
    incumbent: Incumbent,
    price: float,
    most_entries: float,
    deadline: Deadline,
) -> None:
    """Improves the incumbent to the least candidate, or raises TooWide or OutOfTime."""
    best = incumbent.best
    assert best is not None
    gap = abs(price) / 2 + 200 * model.error
    pool: list[Choices] | None = None  # every state that was near the floor at some price
    highest = (-math.inf, price)  # the best floor so far, and its price
    for round_number in count():
        choices = _choices_within(model, plan, landscape, best, price, gap, most_entries, deadline)
        tables = Tables(model, plan, choices, deadline)
        tables.eliminate(price)
        floor = tables.floor - tables.error  # of all assignments, since the choices hold those at the floor
        highest = max(highest, (floor, price))
        incumbent.raise_dual_bound(floor)
        ceiling = model.float_above(best.value)
        near = tables.choices_within(min(gap, ceiling - floor))
        if pool and ceiling - floor > gap:
            joined = list(map(Choices.union, near, pool))
            near = joined if sum(table_sizes(plan, joined)) <= most_entries / 100 else near
        pool = [own.union(Choices.single(axis, *state)) for own, axis, state in zip(near, model.axes, best.states)]
        tables = Tables(model, plan, pool, deadline)
        tables.raise_floor(price, ceiling)
        best = _least_among(tables, best)
        incumbent.offer(best)
        ceiling = model.float_above(best.value)
        if ceiling - floor <= gap:
            return
        # The pool's floor predicts the true floor near the prices that were tried. Move only if that promises much.
        if round_number < _FREE_ROUNDS and tables.floor - highest[0] > (ceiling - highest[0]) / 4:
            reach = abs(price) + 1e-3 / len(model.axes) / (model.budget + 1)
            price = min(max(tables.price, price - reach / 2), price + reach)
            gap = max(1.2 * (ceiling - tables.floor), abs(price) / 4) + 200 * tables.error
        else:
            floor, price = highest
            gap = min(1.01 * (ceiling - floor), max(4 * gap, (ceiling - floor) / 16)) + 200 * tables.error


def _least_among(tables: Tables, best: Candidate) -> Candidate:
    """Work grows quickly with the gap, so narrow gaps are tried first. The choices hold ``best``."""
    model = tables.model
    gap = max(abs(tables.price) / 8, 8 * tables.error)
    while True:
        needed = model.float_above(best.value) - tables.floor + tables.error
        gap = needed if needed <= 2 * gap else gap
        found = Recursion(tables, gap).run()
        best = min(best, found or best)
        if model.float_above(best.value) - tables.floor + tables.error <= gap:
            return best
        gap = max(2.5 * gap, needed / 100)


def _choices_within(
    model: Model,
    plan: Plan,
    landscape: Landscape,
    best: Candidate,
    price: float,
    gap: float,
    most_entries: float,
    deadline: Deadline,
) -> list[Choices]:
    """Choices that hold every assignment within the gap above the floor, and few enough for tables."""
    dominance = Dominance(model, landscape, best.states, price, gap)
    choices = dominance.all_choices(deadline)
    entries, before = sum(table_sizes(plan, choices)), None
    while entries > _SMALL_TABLE * len(choices) and (before is None or 3 * entries < 2 * before):
        choices = dominance.tighten(choices, deadline)
        entries, before = sum(table_sizes(plan, choices)), entries
    if plan.width > 1:
        dual = Dual(model, choices, price, gap, model.float_above(best.value))
        spent, history = 0.0, [entries]
        while (spent := spent + dual.sweep_entries(_OVERHEAD_PER_GROUP)) < min(history[-1], most_entries):
            dual.sweep(deadline)
            history.append(sum(table_sizes(plan, dual.choices)))
            if len(history) > 40 and 10 * history[-1] > 9 * history[len(history) // 2]:
                break
        choices = dual.choices
    sizes = table_sizes(plan, choices)
    messages = sum(size // choices[index].size for index, size in zip(plan.buckets, sizes))
    if sum(sizes) > most_entries or messages > _MOST_MESSAGE_ENTRIES:
        raise TooWide
    return choices
