"""Branch and bound on Bernstein coefficients, in batches of fixed-point integers that only ever round down."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ....core.rationals import Rational
from .coefficients import halves
from .multipliers import lagrangian_bounds
from .root import RootTensor
from .tree import FALLS, OUTSIDE, RISES, CellTree

WORD_BITS = 60  # sums of four coefficients still fit an int64
_MOST_CELLS = 4_000_000  # of one subdivision; a certificate takes about ten bytes for each
_BATCH_COEFFICIENTS = 150_000  # it fits the cache, and outweighs the cost of calling NumPy
_LARGEST_BATCH = 4096  # cells; more would halve many that a better point soon closes
# With this few coefficients the calls to NumPy are all the cost, so cells are halved again without being bounded first.
_TINY_BATCH = 1_200
_MOST_BLIND_HALVINGS = 2
_CELL_BYTES = 150  # besides its coefficients
_STEP_SECONDS = 3e-4
_COEFFICIENT_SECONDS = 4e-8


class NewCells(NamedTuple):
    """A batch of cells that have no bound yet. Its fields are the first of ``BoundedCells``."""

    coefficients: np.ndarray
    excesses: np.ndarray
    nodes: np.ndarray
    depths: np.ndarray
    inner_sides: np.ndarray


class BoundedCells(NamedTuple):
    """A batch. The true coefficients lie between the stored ones and those plus the cell's error."""

    coefficients: np.ndarray  # of the objective
    excesses: np.ndarray  # the coefficients of minus each constraint
    nodes: np.ndarray
    depths: np.ndarray  # for each axis
    inner_sides: np.ndarray  # for each axis, whether the low and the high side are off the boundary of the box
    lows: np.ndarray  # the objective is at least this on the feasible part of the cell
    lowest: np.ndarray  # the place of the coefficient that gives it

    def only(self, selection: np.ndarray) -> BoundedCells:
        return BoundedCells(*(array[selection] for array in self))

    @staticmethod
    def joined(batches: list[BoundedCells]) -> BoundedCells:
        return batches[0] if len(batches) == 1 else BoundedCells(*map(np.concatenate, zip(*batches)))


class CellQueue:
    """The open cells of a subdivision at one precision, with the tree that records the closed ones."""

    def __init__(self, root: RootTensor, bits: int, target: Rational, most_bytes: int) -> None:
        self.root = root
        self.bits = bits
        self.shape = root.numerators.shape
        self.number_type = np.int64 if bits <= WORD_BITS else object
        self.degrees = np.array(self.shape, dtype=np.int64) - 1
        coefficients, self.unit = self._fixed_point(root.numerators, root.denominator)
        excesses = [self._fixed_point(excess.numerators, excess.denominator) for excess in root.excesses]
        self.is_equation = np.array([excess.constraint.is_equation for excess in root.excesses], dtype=bool)
        self.tree = CellTree(list(root.degrees), [self.unit / unit / 2**bits for _, unit in excesses], self.number_type)
        size = coefficients.size * (1 + len(excesses))
        is_in_words = self.number_type is np.int64
        self.cell_work = size * (1 if is_in_words else 8 + bits // 200)  # long integers are that much slower
        self.batch_size = min(max(_BATCH_COEFFICIENTS // self.cell_work, 1), _LARGEST_BATCH)
        self.most_open = most_bytes // (size * (8 if is_in_words else 48 + bits // 7) + _CELL_BYTES)
        self.closed_low: int | None = None
        self.open: list[BoundedCells] = []  # each in increasing order of its lows
        self.open_count = 0
        axes = len(self.shape)
        stacked = np.array([tensor for tensor, _ in excesses], dtype=self.number_type).reshape(1, -1, *self.shape)
        origin = np.zeros(1, dtype=np.int64), np.zeros((1, axes), dtype=np.int64), np.zeros((1, axes, 2), dtype=bool)
        self._admit(NewCells(coefficients[None], stacked, *origin), self._in_units(target))

    def _fixed_point(self, numerators: np.ndarray, denominator: int) -> tuple[np.ndarray, Rational]:
        """Integers of ``bits`` bits, rounded down, and their unit."""
        shift = self.bits - max(int(np.abs(numerators).max()).bit_length(), 1)
        integers = numerators.astype(self.number_type) << shift if shift >= 0 else numerators >> -shift
        return integers.astype(self.number_type), mpq(2) ** -shift / denominator

    def cost(self) -> float:
        passes = (1 + int(self.degrees.max()) / 10) * (3 if len(self.is_equation) else 1)
        return _STEP_SECONDS + min(self.open_count, self.batch_size) * self.cell_work * passes * _COEFFICIENT_SECONDS

    def is_full(self) -> bool:
        return self.tree.size > _MOST_CELLS or self.open_count > self.most_open

    def bound(self) -> tuple[Rational, Callable[[], list[str]]]:
        """The least bound of any cell, and a function for its proof's steps that stays valid as the tree grows."""
        lows = [int(cells.lows[0]) for cells in self.open] + ([] if self.closed_low is None else [self.closed_low])
        low = min(lows, default=2 << self.bits)  # above every coefficient, where no cell can hold a minimiser
        return self.root.constant + low * self.unit, partial(self.tree.steps, low)

    def most_promising(self) -> dict[int, Rational]:
        """The control point of the least open coefficient."""
        return self._control_point(min(self.open, key=lambda cells: cells.lows[0]), 0)

    def _control_point(self, cells: BoundedCells, row: int) -> dict[int, Rational]:
        return self.root.control_point(self.tree.cell(int(cells.nodes[row]), self.root.box), cells.lowest[row])

    def _in_units(self, target: Rational) -> int:
        return max(-(2 << self.bits), min(2 << self.bits, int(-((self.root.constant - target) // self.unit))))

    def _errors(self, depths: np.ndarray) -> np.ndarray:
        return depths @ self.degrees + 1

    def step(self, target: Callable[[], Rational], offer: Callable[[dict[int, Rational]], None]) -> None:
        """Halve one batch of the open cells. ``offer`` gets points that beat the target, and then lowers the target."""
        cells = self._without_closed(self._take(), self._in_units(target()))
        at_corner = ((cells.lowest == 0) | (cells.lowest == self.degrees)).all(axis=1)
        if at_corner.any() and not len(self.is_equation):  # a coefficient at a corner is a value of the objective
            rows = np.flatnonzero(at_corner)
            offer(self._control_point(cells, rows[np.argmin(cells.lows[rows])]))
            cells = self._without_closed(cells, self._in_units(target()))
        if not len(cells.nodes):
            return
        lines = [self._line(cells, axis) for axis in range(len(self.shape))]
        monotone = self._close_monotone(cells, lines)
        axes = np.where(monotone, -1, self._axes_to_split(cells, lines))
        parts = [self._halves(cells.only(np.flatnonzero(axes == axis)), axis) for axis in set(axes.tolist()) - {-1}]
        if not parts:
            return
        boxes = NewCells(*map(np.concatenate, zip(*parts)))
        for _ in range(_MOST_BLIND_HALVINGS):
            if len(boxes.nodes) * self.cell_work <= _TINY_BATCH:
                boxes = self._halves(boxes, int(boxes.depths.sum(axis=0).argmin()))
        self._admit(boxes, self._in_units(target()))

    def _take(self) -> BoundedCells:
        """The lowest cells; but when memory runs short the newest, which finishes branches before it opens others."""
        if self.open_count < self.most_open // 2:
            self.open.sort(key=lambda cells: -cells.lows[0])
        taken = [self.open.pop()]
        size = len(taken[0].nodes)
        while self.open and size + len(self.open[-1].nodes) <= self.batch_size:
            taken.append(self.open.pop())
            size += len(taken[-1].nodes)
        self.open_count -= size
        return BoundedCells.joined(taken)

    def _without_closed(self, cells: BoundedCells, target: int) -> BoundedCells:
        """A cell that misses the target by no more than its rounding is closed too, since halving cannot help it."""
        closed = np.asarray(cells.lows + self._errors(cells.depths) >= target, dtype=bool)
        if not closed.any():
            return cells
        low = int(cells.lows[closed].min())
        self.closed_low = low if self.closed_low is None else min(low, self.closed_low)
        return cells.only(np.flatnonzero(~closed))

    def _line(self, cells: BoundedCells, axis: int) -> np.ndarray:
        """The differences of the coefficients along one axis, through the lowest."""
        places: list[np.ndarray] = [column[:, None] for column in cells.lowest.T]
        places[axis] = np.arange(self.shape[axis], dtype=np.int64)[None]
        line = cells.coefficients[(np.arange(len(cells.nodes), dtype=np.int64)[:, None], *places)]
        return line[:, 1:] - line[:, :-1]

    def _inside(self, excesses: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """For each cell and constraint, whether the constraint is positive all over the cell."""
        tensors = excesses.reshape(*excesses.shape[:2], self.root.numerators.size)
        return np.asarray(tensors.max(axis=2) + errors[:, None] < 0, dtype=bool)

    def _close_monotone(self, cells: BoundedCells, lines: Iterable[np.ndarray]) -> np.ndarray:
        """Where the objective is strictly monotone towards a neighbouring cell, no minimiser lies."""
        errors = self._errors(cells.depths)
        closed = np.zeros(len(errors), dtype=bool)
        if self.is_equation.any():
            return closed
        eligible = self._inside(cells.excesses, errors).all(axis=1)
        for axis, line in enumerate(lines):
            for side, sign, rule in ((0, 1, RISES), (1, -1, FALLS)):
                is_candidate = cells.inner_sides[:, axis, side] & ((sign * line).min(axis=1) > 0)
                if len(rows := np.flatnonzero(eligible & ~closed & is_candidate)):
                    rises = _flat(sign * np.diff(cells.coefficients[rows], axis=axis + 1)).min(axis=1)
                    rows = rows[rises > errors[rows]]
                    self.tree.mark(cells.nodes[rows], rule, axis)
                    closed[rows] = True
        return closed

    def _axes_to_split(self, cells: BoundedCells, lines: list[np.ndarray]) -> np.ndarray:
        """The lowest coefficient is too low because the objective bends on the axes where it is not at an end."""
        interior = (cells.lowest > 0) & (cells.lowest < self.degrees)
        if len(self.is_equation):  # the constraints need small cells too, so no axis may lag more than two halvings
            return np.argmin(2 * cells.depths - 5 * interior, axis=1)
        bends = np.stack([line.max(axis=1) - line.min(axis=1) for line in lines], axis=1)
        return np.argmax(bends * interior, axis=1)

    def _halves(self, cells: NewCells | BoundedCells, axis: int) -> NewCells:
        coefficients, excesses, nodes, depths, sides = cells[:5]
        count = len(nodes)
        children = self.tree.split(nodes, axis)
        nodes = np.concatenate([children, children + 1])
        self.tree.lows[nodes] = -(4 << self.bits)  # until they are bounded
        depths = np.concatenate([depths] * 2)
        sides = np.concatenate([sides] * 2)
        depths[:, axis] += 1
        sides[:count, axis, 1] = sides[count:, axis, 0] = True
        excesses = halves(excesses, axis + 2) if len(self.is_equation) else np.concatenate([excesses] * 2)
        return NewCells(halves(coefficients, axis + 1), excesses, nodes, depths, sides)

    def _admit(self, boxes: NewCells, target: int) -> None:
        """Bound new cells, and keep those open that miss the target."""
        flat = _flat(boxes.coefficients)
        places = flat.argmin(axis=1)
        lows = flat[np.arange(len(flat), dtype=np.int64), places]
        may_be_feasible = self._use_constraints(boxes, flat, lows, places, target) if len(self.is_equation) else None
        self.tree.lows[boxes.nodes] = lows
        cells = BoundedCells(*boxes, lows, np.stack(np.unravel_index(places, self.shape), axis=1))
        cells = self._without_closed(cells if may_be_feasible is None else cells.only(may_be_feasible), target)
        order = np.argsort(cells.lows, kind="stable")
        self.open_count += len(order)
        for start in reversed(range(0, len(order), self.batch_size)):
            self.open.append(cells.only(order[start : start + self.batch_size]))

    def _use_constraints(
        self, boxes: NewCells, flat: np.ndarray, lows: np.ndarray, places: np.ndarray, target: int
    ) -> np.ndarray:
        """Raise ``lows``, with their ``places``, by Lagrange multipliers. Returns the cells that may be feasible."""
        errors = self._errors(boxes.depths)
        excesses = boxes.excesses.reshape(len(flat), len(self.is_equation), -1)
        inside = self._inside(excesses, errors)
        outside = (np.asarray(excesses.min(axis=2) > 0, dtype=bool) | (inside & self.is_equation)).any(axis=1)
        self.tree.mark(boxes.nodes[outside], OUTSIDE)
        if len(rows := np.flatnonzero(~outside & ~inside.all(axis=1) & (lows < target))):
            floors = np.where(inside[rows], np.nan, np.where(self.is_equation, -np.inf, 0.0))
            multipliers, lifted = lagrangian_bounds(flat[rows], excesses[rows], errors[rows], target, self.bits, floors)
            better = np.flatnonzero(lifted.min(axis=1) > lows[rows])
            rows = rows[better]
            lifted = lifted[better]
            lows[rows] = lifted.min(axis=1)
            places[rows] = lifted.argmin(axis=1)
            self.tree.multipliers.update(zip(boxes.nodes[rows].tolist(), multipliers[better].tolist()))
        return np.flatnonzero(~outside)


def _flat(tensors: np.ndarray) -> np.ndarray:
    return tensors.reshape(len(tensors), -1)
