"""Local search over states. It gives the exact engines a start, and a true bound where they cannot finish."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...core.deadline import Deadline
from ...points.anneal import anneal, sweep_seconds
from ...points.landscape import Landscape
from .axes import StateAxis
from .incumbent import StateIncumbent
from .state_problem import StateProblem

_SHARES = 9  # evenly spaced means that each variable may jump to
_MOST_STEPS = 2_000  # of one descent; it usually ends after a few dozen
_START_SWEEPS = 20  # of annealing before an exact engine
_START_SECONDS = 0.02  # the most for those, so that the engine does not feel them
_FIRST_SWEEPS = 10.0  # of the first restart
_SWEEP_GROWTH = 1.3  # restarts anneal ever more slowly
_MOST_SWEEPS_PER_VARIABLE = 5.0
_ANNEALING_SHARE = 0.8  # of the time left; the descent after it must get its turn
_NOISE = 1e-14  # a gain below this may be rounding, and following it could cycle


class LocalSearch:
    """Keeps the best states seen, judged in floats. The generator is seeded, so fixed work gives a fixed result."""

    def __init__(self, problem: StateProblem, incumbent: StateIncumbent) -> None:
        self.problem = problem
        self.incumbent = incumbent
        self.count = len(problem.axes)
        self.landscape = Landscape(problem.floats, self.count)
        members: dict[StateAxis, list[int]] = {}
        for index, axis in enumerate(problem.axes):
            members.setdefault(axis, []).append(index)
        self.members = [(axis, np.array(indices, dtype=np.int64)) for axis, indices in members.items()]
        self.shares = np.linspace(0, 1, 2 if self.landscape.orders == 2 else _SHARES)
        self.generator = np.random.default_rng(0)
        self.costs = even_costs(problem)
        self.positions = np.zeros_like(self.costs)
        self.value = self._value(self.costs, self.positions)

    @contextmanager
    def _offering_the_best(self) -> Iterator[None]:
        """Exact values are slow, so only the last best states get one, however the search ends."""
        before = self.value
        try:
            yield
        finally:
            if self.value < before or self.incumbent.best is None:
                self.incumbent.offer(self.problem.candidate(list(zip(self.costs.tolist(), self.positions.tolist()))))

    def moments(self, costs: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """For arrays with one row for each variable, the moments along a new last axis."""
        result = np.zeros((*costs.shape, self.landscape.orders))
        for axis, rows in self.members:
            result[rows, ..., : axis.degree + 1] = axis.floats(costs[rows], positions[rows])
        return result

    def _value(self, costs: np.ndarray, positions: np.ndarray) -> float:
        return float(self.landscape.values(self.moments(costs, positions)[:, :, None])[0])

    def start(self, deadline: Deadline) -> None:
        """A short search: from even costs with centred densities, and from annealed ones."""
        costs = even_costs(self.problem)
        with self._offering_the_best():
            self._descend(costs, self._jumps(costs[:, None], np.array([0.5]))[:, 0], deadline)
            if not deadline.passed():
                affordable = _START_SECONDS / sweep_seconds(self.landscape, len(self.shares))
                self._restart(costs, int(min(_START_SWEEPS, affordable)), deadline)

    def run(self, deadline: Deadline) -> None:
        """Restart with ever slower annealing until the deadline."""
        sweeps = _FIRST_SWEEPS
        with self._offering_the_best():
            while not deadline.passed():
                costs = [even_costs(self.problem), self.costs, self._shaken_costs()][self.generator.integers(3)]
                affordable = deadline.remaining() / 3 / sweep_seconds(self.landscape, len(self.shares))
                self._restart(costs, int(min(sweeps, affordable)), deadline)
                sweeps = min(sweeps * _SWEEP_GROWTH, _MOST_SWEEPS_PER_VARIABLE * self.count)

    def _shaken_costs(self) -> np.ndarray:
        taken = self.generator.binomial(self.costs, self.generator.random() * (self.generator.random(self.count) < 0.5))
        given = self.generator.multinomial(taken.sum(), np.full(self.count, 1 / self.count, dtype=float))
        return self.costs - taken + given

    def _jumps(self, costs: np.ndarray, shares: np.ndarray) -> np.ndarray:
        result = np.empty(np.broadcast_shapes(costs.shape, shares.shape), dtype=np.int64)
        for axis, rows in self.members:
            result[rows] = axis.nearest(costs[rows], shares)
        return result

    def _restart(self, costs: np.ndarray, sweeps: int, deadline: Deadline) -> None:
        options = self._jumps(costs[:, None], self.shares)
        moments = self.moments(np.broadcast_to(costs[:, None], options.shape), options)
        choices = anneal(self.landscape, moments, sweeps, self.generator, deadline.share(_ANNEALING_SHARE))[:, 0]
        self._descend(costs, options[np.arange(self.count, dtype=np.int64), choices], deadline)

    def _changes(self, costs: np.ndarray, positions: np.ndarray, shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each variable alone and each shift of its cost: the best change of value, and the position for it."""
        now = self.moments(costs, positions)
        field = self.landscape.field.at(now[:, :, None])[:, :, 0]
        shifted = costs[:, None] + shifts
        valid = np.clip(shifted, 0, self.problem.budget)
        changes = np.empty(shifted.shape)
        best = np.empty_like(shifted)
        for axis, rows in self.members:
            own = valid[rows, :, None]
            options = axis.nearest(own, self.shares)
            if axis.degree > 1:
                same_mean = axis.nearest(own, axis.shares(costs[rows], positions[rows])[:, None, None])
                near = np.clip(same_mean + np.array([0, -1, 1, -4, 4], dtype=np.int64), 0, axis.last(own))
                options = np.concatenate([near, options], axis=2)
            values = np.einsum("isca,ia->isc", axis.floats(own, options), field[rows, : axis.degree + 1])
            changes[rows] = values.min(axis=2)
            best[rows] = np.take_along_axis(options, values.argmin(axis=2)[:, :, None], axis=2)[:, :, 0]
        changes -= (field * now).sum(axis=1)[:, None]
        return np.where(shifted == valid, changes, np.inf), best

    def _descend(self, costs: np.ndarray, positions: np.ndarray, deadline: Deadline) -> None:
        value = self._value(costs, positions)
        for _ in range(_MOST_STEPS):
            if value < self.value:
                self.costs = costs
                self.positions = positions
                self.value = value
            if deadline.passed() or not (step := self._step(costs, positions, value, deadline)):
                return
            costs, positions, value = step

    def _step(
        self, costs: np.ndarray, positions: np.ndarray, value: float, deadline: Deadline
    ) -> tuple[np.ndarray, np.ndarray, float] | None:
        """Make many moves at once, and fewer if they get in each other's way.

        A move gives one variable another position, or passes some cost from one variable to another.
        """
        top = int(costs.max())
        amounts = sorted({a for a in (1, 2, 3, top // 16, top // 4, top) if 0 < a <= top})
        shifts = np.array([0, *(sign * amount for amount in amounts for sign in (-1, 1))], dtype=np.int64)
        changes, best = self._changes(costs, positions, shifts)
        order = np.argsort(changes, axis=0, kind="stable")
        # Among equal variables the givers come from the front and the takers from the back, so that they differ.
        order[:, 2::2] = self.count - 1 - np.argsort(changes[::-1, 2::2], axis=0, kind="stable")
        plans = []
        for columns in [[0], *([2 * j + 1, 2 * j + 2] for j in range(len(amounts)))]:
            movers = order[:, columns]
            if len(columns) == 2 and movers[0, 0] == movers[0, 1]:
                movers[:, 1] = np.roll(movers[:, 1], -1)
            gains = changes[movers, columns].sum(axis=1)
            movers = movers[gains < -_NOISE]
            gains = gains[gains < -_NOISE]
            first_uses = np.zeros(movers.size, dtype=bool)
            first_uses[np.unique(movers, return_index=True)[1]] = True
            if (distinct := first_uses.reshape(movers.shape).all(axis=1)).any():
                plans.append((gains[distinct].sum(), columns, movers[distinct]))
        for _, columns, movers in sorted(plans, key=lambda plan: plan[:2]):
            while len(movers) and not deadline.passed():
                new_costs = costs.copy()
                new_positions = positions.copy()
                new_costs[movers] += shifts[columns]
                new_positions[movers] = best[movers, columns]
                if (new_value := self._value(new_costs, new_positions)) < value - _NOISE / 10:
                    return new_costs, new_positions, new_value
                movers = movers[: (len(movers) + 1) // 3]
        return None

    def multiplier(self) -> float:
        """An estimate of what one more unit of budget is worth at the best states."""
        if not self.problem.budget:
            return 0.0
        shifts = np.array([-2, -1, 1, 2], dtype=np.int64)
        rates = self._changes(self.costs, self.positions, shifts)[0] / np.abs(shifts)
        sides = [side for side in (rates[:, :2].min(), -rates[:, 2:].min()) if np.isfinite(side)]
        return float(np.mean(sides))


def even_costs(problem: StateProblem) -> np.ndarray:
    share, rest = divmod(problem.budget, len(problem.axes))
    return share + (np.arange(len(problem.axes), dtype=np.int64) < rest)
