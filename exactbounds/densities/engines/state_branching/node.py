"""The work on one subproblem: bound it, drop states, and then finish it or split it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ....core.deadline import Deadline
from ....points.landscape import Landscape
from .. import ties
from ..state_problem import Assignment, StateProblem
from .knapsack import Knapsack
from .listing import list_assignments
from .separable import SeparableRelaxation, relax
from .sets import Catalogue, StateSets
from .taylor import MomentExpansion

_WORTH_ANOTHER_BOUND = 0.5  # if only this share of the states is left, a new bound does more than a split
_CUT_TOWARDS_MEAN = 0.3  # a cut in the middle shrinks the sets most, and one at the relaxed mean raises the bound most
_EVALUATED_PRODUCTS = 2_000_000  # in one array
_OBJECT_BYTES = 500  # of the Python objects round the arrays of a node


class StateNode(NamedTuple):
    bound: float  # proved, in the problem's float unit
    share: float  # of the whole tree, if every split is taken as even
    numbers: np.ndarray
    counts: np.ndarray

    @property
    def bytes(self) -> int:
        return self.numbers.nbytes + self.counts.nbytes + _OBJECT_BYTES


class NodeResult(NamedTuple):
    """Every assignment with a value up to the ceiling is in one of the children, or is not less than the best."""

    best: Assignment | None = None
    ties: int = 0  # how many assignments floats could not tell from it
    children: Sequence[StateNode] = ()  # the more promising last


class Brancher:
    """What all subproblems of a problem share. It never changes, so threads can share it too."""

    def __init__(self, problem: StateProblem) -> None:
        self.problem = problem
        self.landscape = Landscape(problem.floats, len(problem.axes))
        self.expansion = MomentExpansion(self.landscape)
        self.catalogue = Catalogue(problem, self.landscape.orders)

    def root(self) -> StateNode:
        sets = self.catalogue.everything()
        return StateNode(-1.0, 1.0, sets.numbers, sets.counts)

    def work_on(self, node: StateNode, ceiling: float, deadline: Deadline, hurry: Callable[[], bool]) -> NodeResult:
        sets = StateSets(node.numbers, node.counts)
        costs = self.catalogue.costs[sets.numbers]
        budget = self.problem.budget - int(costs[sets.starts].sum())
        costs = costs - sets.spread(costs[sets.starts])
        if not 0 <= budget <= sets.maxima(costs).sum():
            return NodeResult()
        quadratic = self.expansion.below(sets, self.catalogue.moments[:, sets.numbers])
        relaxation = relax(self.problem, sets, quadratic, costs, budget, ceiling, hurry)
        knapsack = Knapsack(sets, relaxation.values, costs, budget, relaxation.order)
        room = ceiling - relaxation.constant
        if knapsack.least > room:
            return NodeResult()
        bounds = knapsack.least_with_each_state()
        kept = bounds <= room
        if not sets.maxima(kept).all():
            return NodeResult()
        assignments, complete = list_assignments(quadratic, relaxation, knapsack, kept, room)
        found = self._least(sets.numbers[assignments], ceiling, deadline)
        if complete:
            return found
        smaller = np.count_nonzero(kept) <= _WORTH_ANOTHER_BOUND * len(kept)
        parts = [kept] if smaller else _split(sets, kept, quadratic.coordinates[0], relaxation)
        children = []
        for part in parts:
            child = sets.only(part)
            bound = relaxation.constant + float(sets.minima(np.where(part, bounds, np.inf)).max())
            share = node.share / len(parts)
            children.append(StateNode(max(bound, node.bound), share, child.numbers, child.counts))
        return found._replace(children=children)

    def _least(self, numbers: np.ndarray, ceiling: float, deadline: Deadline) -> NodeResult:
        """The least of the assignments in the columns, unless that is above the ceiling."""
        if not numbers.size:
            return NodeResult()
        catalogue = self.catalogue
        error = self.problem.error
        parts = np.array_split(numbers, 1 + numbers.shape[1] * self.landscape.size // _EVALUATED_PRODUCTS, axis=1)
        moments = (catalogue.moments[:, part].transpose(1, 0, 2) for part in parts if part.size)
        values = np.concatenate(list(map(self.landscape.values, moments)))
        numbers = numbers[:, values <= min(ceiling, values.min() + error) + error]
        if not numbers.size:
            return NodeResult()
        best = ties.least(self.problem, catalogue.costs[numbers], catalogue.positions[numbers], deadline)
        return NodeResult(best, numbers.shape[1])


def _split(
    sets: StateSets, kept: np.ndarray, coordinates: np.ndarray, relaxation: SeparableRelaxation
) -> list[np.ndarray]:
    """Two masks that cut the loosest variable's states near its relaxed mean. The side of that mean comes last."""
    counts = sets.sums(kept.astype(np.int64))
    variable = int(np.argmax(np.where(counts > 1, relaxation.looseness, -np.inf)))
    span = sets.span(variable)
    states = span.start + np.flatnonzero(kept[span])
    states = states[np.argsort(coordinates[states], kind="stable")]
    middle = coordinates[states[[0, -1]]].mean()
    mean = relaxation.means[variable]
    cut = int(np.searchsorted(coordinates[states], middle + _CUT_TOWARDS_MEAN * (mean - middle)))
    cut = cut if 0 < cut < len(states) else len(states) // 2
    low = kept.copy()
    low[states[cut:]] = False
    high = kept.copy()
    high[states[:cut]] = False
    return [low, high] if mean > middle else [high, low]
