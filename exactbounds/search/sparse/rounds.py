"""Guessing a price and a gap, solving inside the gap, and checking that the guess was wide enough."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from ...core.deadline import Deadline
from ..landscape import Landscape
from ..model import Candidate, Model
from .choices import Choices
from .dominance import Dominance
from .dual import Dual
from .order import Plan, TooWide
from .recursion import Recursion
from .tables import Tables, table_sizes

_SMALL_TABLE = 30_000  # on average; below this, more pruning costs more than it saves
_LARGEST_TABLE = 30_000_000
_MOST_MESSAGE_ENTRIES = 50_000_000
_FREE_ROUNDS = 5  # after these the price stays, so that the next round is the last


def search(
    model: Model,
    plan: Plan,
    landscape: Landscape,
    best: Candidate,
    price: float,
    most_entries: float,
    deadline: Deadline,
) -> Iterator[Candidate]:
    """Ever better candidates. The last is the least of all, unless TooWide or OutOfTime is raised instead."""
    gap = abs(price) / 2 + 200 * model.error
    for round_number in count():
        choices = _choices_within(model, plan, landscape, best, price, gap, most_entries, deadline)
        tables = Tables(model, plan, choices, deadline)
        tables.eliminate(price)
        floor = tables.floor - tables.error  # of all assignments, since the choices hold those at the floor
        narrowed = tables.choices_within(max(0.0, min(gap, model.float_above(best.value) - floor)))
        narrowed = [own.including(axis, *state) for own, axis, state in zip(narrowed, model.axes, best.states)]
        tables = Tables(model, plan, narrowed, deadline)
        tables.raise_floor(price, model.float_above(best.value))
        for best in _least_among(tables, best):  # noqa: B020
            yield best
        ceiling = model.float_above(best.value)
        if ceiling - floor <= gap:
            return
        # The floor of the narrowed choices at their best price predicts the true floor there.
        if round_number < _FREE_ROUNDS and tables.floor > floor and abs(tables.price) < 4:
            price, floor = tables.price, tables.floor
        gap = 1.1 * (ceiling - floor) + 1e3 * tables.error


def _least_among(tables: Tables, best: Candidate) -> Iterator[Candidate]:
    """Work grows quickly with the gap, so narrow gaps are tried first. The choices hold ``best``."""
    model = tables.model
    gap = max(abs(tables.price) / 8, 8 * tables.error)
    while True:
        needed = model.float_above(best.value) - tables.floor + tables.error
        gap = needed if needed <= 2 * gap else gap
        found = Recursion(tables, gap).run()
        best = min(best, found or best)
        yield best
        if model.float_above(best.value) - tables.floor + tables.error <= gap:
            return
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
        while (spent := spent + dual.sweep_entries()) < min(history[-1], most_entries):
            dual.sweep(deadline)
            history.append(sum(table_sizes(plan, dual.choices)))
            if len(history) > 40 and 10 * history[-1] > 9 * history[len(history) // 2]:
                break
        choices = dual.choices
    sizes = table_sizes(plan, choices)
    messages = sum(size // choices[index].size for index, size in zip(plan.buckets, sizes))
    if max(sizes) > _LARGEST_TABLE or sum(sizes) > most_entries or messages > _MOST_MESSAGE_ENTRIES:
        raise TooWide
    return choices
