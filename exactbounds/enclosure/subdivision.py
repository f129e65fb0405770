"""Branch and bound on Bernstein coefficients, in batches of fixed-point integers that only ever round down."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ..core import polynomial
from ..core.deadline import Deadline
from ..core.polynomial import Polynomial
from ..core.rationals import Rational, bit_size, power_of_two_above
from ..domains.region import Region
from . import bernstein
from .multipliers import lagrangian_bounds
from .terms import Lower
from .tree import FALLS, OUTSIDE, RISES, Tree

WORD_BITS = 60  # sums of four coefficients still fit an int64
_BATCH_ENTRIES = 150_000
_MOST_NODES = 4_000_000
_ALLOWANCE_PER_NODE = 700_000
_MOST_ROOT_WORK = 45_000_000


class Boxes(NamedTuple):
    """A batch of cells that have no bound yet. Its fields are the first of ``Cells``."""

    heights: np.ndarray
    excess: np.ndarray
    nodes: np.ndarray
    depths: np.ndarray
    inner_sides: np.ndarray


class Cells(NamedTuple):
    """A batch. The true coefficients lie between the stored ones and those plus ``errors``."""

    heights: np.ndarray
    excess: np.ndarray  # minus the constraint; it has no entries on a box
    nodes: np.ndarray
    depths: np.ndarray  # for each axis
    inner_sides: np.ndarray  # for each axis, whether the low and the high side are off the boundary of the box
    lows: np.ndarray  # f is at least this on the part of the cell in the region
    lowest: np.ndarray  # the place of the coefficient that gives it

    def only(self, selection: np.ndarray) -> Cells:
        return Cells(*(array[selection] for array in self))

    @staticmethod
    def joined(batches: list[Cells]) -> Cells:
        return batches[0] if len(batches) == 1 else Cells(*map(np.concatenate, zip(*batches)))


def tensor_degrees(f: Polynomial, region: Region) -> dict[int, int]:
    degrees = polynomial.degrees(f)
    least = polynomial.degree(region.constraint([0]) or {})
    return {index: max(degree, least) for index, degree in degrees.items()}


def fits(f: Polynomial, region: Region) -> bool:
    """Whether the full tensor of coefficients is small enough to build, and for the checker to rebuild."""
    degrees = tensor_degrees(f, region)
    if len(degrees) > 20:
        return False
    growth = sum(
        degree * (bit_size(region.bounds[j][0]) + bit_size(region.bounds[j][1])) for j, degree in degrees.items()
    )
    widest = max(bit_size(end) for index in degrees for end in region.bounds[index])
    length = growth + max(map(bit_size, f.values()))
    size = math.prod(degree + 1 for degree in degrees.values())
    return size * (sum(degrees.values()) + len(degrees)) * (1 + length // 1000 * (1 + widest // 300)) <= _MOST_ROOT_WORK


class Root:
    """The exact coefficients on the whole box, from which a search at any precision starts."""

    def __init__(self, f: Polynomial, region: Region, deadline: Deadline) -> None:
        self.f, self.degrees = f, tensor_degrees(f, region)
        self.bounds = [region.bounds[index] for index in self.degrees]
        self.heights, self.denominator = bernstein.on_box(f, self.degrees, region.bounds, deadline)
        self.least, self.most = (mpq(int(end), self.denominator) for end in (self.heights.min(), self.heights.max()))
        constraint = region.constraint(list(self.degrees))
        self.excess = constraint and bernstein.on_box(
            polynomial.scale(constraint, mpq(-1)), self.degrees, region.bounds, deadline
        )
        self.is_surface = region.is_surface and len(self.degrees) == region.dimension

    def proof(self) -> Lower:
        """The least coefficient, with no rounding, so that a minimum at a corner comes out exactly."""
        return Lower.direct(self.f, self.least, Tree().finished(tuple(self.degrees), bool(self.excess), mpq(0)))


class Subdivision:
    def __init__(self, root: Root, bits: int, target: Rational, most_bytes: int) -> None:
        self.root, self.bits, self.tree = root, bits, Tree()
        self.shape, self.dtype = root.heights.shape, np.int64 if bits <= WORD_BITS else object
        self.degrees = np.array(self.shape) - 1
        shift = bits - int(np.abs(root.heights).max()).bit_length()
        heights = (
            root.heights.astype(self.dtype) << shift if shift >= 0 else (root.heights >> -shift).astype(self.dtype)
        )
        self.unit = mpq(2) ** -shift / root.denominator
        excess, self.multiplier_unit = np.empty(0), mpq(0)
        if root.excess:
            integers, denominator = root.excess
            ratio = power_of_two_above(mpq(int(np.abs(integers).max()), denominator) / self.unit) / 2**bits
            factor = 1 / (denominator * ratio * self.unit)
            excess = (integers.astype(object) * int(factor.numerator) // int(factor.denominator)).astype(self.dtype)
            self.multiplier_unit = 1 / (ratio * 2**bits)
        entries = heights.size + excess.size
        cost = 1 if self.dtype is np.int64 else 8 + bits // 200
        self.batch_size = int(np.clip(_BATCH_ENTRIES // (entries * cost), 1, 4096))
        self.most_open = most_bytes // (entries * (8 if self.dtype is np.int64 else 48 + bits // 7) + 150)
        # The checker's allowance grows with the length of the proof. This is what it would spend beyond that.
        self.entries, self.overdraft, self.most_overdraft = entries, 0, most_bytes // 10
        self.root_bits, self.too_deep = bits - shift, False
        self.closed_low: int | None = None
        self.open: list[Cells] = []  # each in increasing order of its lows
        count = len(self.shape)
        whole = heights[None], excess[None], np.zeros(1, int), np.zeros((1, count), int), np.zeros((1, count, 2), bool)
        self._admit(Boxes(*whole), self._in_units(target))

    def open_count(self) -> int:
        return sum(len(cells.nodes) for cells in self.open)

    def is_full(self) -> bool:
        return (
            self.tree.size > _MOST_NODES
            or self.open_count() > self.most_open
            or self.overdraft > self.most_overdraft
            or self.too_deep
        )

    def lower(self) -> Rational:
        lows = [int(cells.lows[0]) for cells in self.open] + ([] if self.closed_low is None else [self.closed_low])
        return min(lows) * self.unit

    def proof(self) -> Lower:
        finished = self.tree.finished(tuple(self.root.degrees), bool(self.root.excess), self.multiplier_unit)
        return Lower.direct(self.root.f, self.lower(), finished)

    def most_promising(self) -> dict[int, Rational]:
        """The control point of the least open coefficient."""
        return self._control_point(min(self.open, key=lambda cells: cells.lows[0]), 0)

    def _control_point(self, cells: Cells, row: int) -> dict[int, Rational]:
        box = self.tree.cell(int(cells.nodes[row]), self.root.bounds)
        return {
            index: low + (high - low) * int(place) / degree
            for (index, degree), (low, high), place in zip(self.root.degrees.items(), box, cells.lowest[row])
        }

    def _in_units(self, target: Rational) -> int:
        return max(-(2 << self.bits), min(2 << self.bits, int(-(-target // self.unit))))

    def _errors(self, depths: np.ndarray) -> np.ndarray:
        return depths @ self.degrees + 1

    def step(self, target: Callable[[], Rational], offer: Callable[[dict[int, Rational]], None]) -> None:
        """Halve one batch of the open cells. ``offer`` gets points that beat the target, and then lowers the target."""
        cells = self._without_closed(self._take(), self._in_units(target()))
        if not self.root.excess:
            at_corner = np.flatnonzero(((cells.lowest == 0) | (cells.lowest == self.degrees)).all(axis=1))
            if len(at_corner):  # a coefficient at a corner is a value of f
                self.open.append(cells.only(np.argsort(cells.lows)))  # they must count if the deadline ends the offer
                offer(self._control_point(cells, at_corner[np.argmin(cells.lows[at_corner])]))
                cells = self._without_closed(self.open.pop(), self._in_units(target()))
        if not len(cells.nodes):
            return
        lines = [self._line(cells, axis) for axis in range(len(self.shape))]
        monotone = self._close_monotone(cells, lines)
        axes = np.where(monotone, -1, self._axes_to_split(cells, lines))
        halves = [self._halves(cells.only(np.flatnonzero(axes == axis)), axis) for axis in set(axes.tolist()) - {-1}]
        if halves and len(self.shape) == 1 and self.shape[0] * len(axes) < 50:  # too little work for a batch
            halves = [self._halves(self._halves(halves[0], 0), 0)]
        if halves:
            self._admit(Boxes(*map(np.concatenate, zip(*halves))), self._in_units(target()))

    def _take(self) -> Cells:
        """The lowest cells; but when memory runs short the newest, which finishes branches before it opens others."""
        if self.open_count() < self.most_open // 2:
            self.open.sort(key=lambda cells: -cells.lows[0])
        taken = [self.open.pop()]
        size = len(taken[0].nodes)
        while self.open and (size := size + len(self.open[-1].nodes)) <= self.batch_size:
            taken.append(self.open.pop())
        return Cells.joined(taken)

    def _without_closed(self, cells: Cells, target: int) -> Cells:
        """A cell that misses the target by no more than its rounding is closed too, since halving cannot help it."""
        closed = np.asarray(cells.lows + self._errors(cells.depths) >= target, dtype=bool)
        if not closed.any():
            return cells
        low = int(cells.lows[closed].min())
        self.closed_low = low if self.closed_low is None else min(low, self.closed_low)
        return cells.only(np.flatnonzero(~closed))

    def _line(self, cells: Cells, axis: int) -> np.ndarray:
        """The differences of the coefficients along one axis, through the lowest."""
        places: list[np.ndarray] = [column[:, None] for column in cells.lowest.T]
        places[axis] = np.arange(self.shape[axis])[None]
        line = cells.heights[(np.arange(len(cells.nodes))[:, None], *places)]
        return line[:, 1:] - line[:, :-1]

    def _close_monotone(self, cells: Cells, lines: Iterable[np.ndarray]) -> np.ndarray:
        """Where f is strictly monotone towards a neighbouring cell, no minimiser lies."""
        errors = self._errors(cells.depths)
        eligible = np.ones(len(errors), dtype=bool)
        if self.root.excess:
            eligible = (_flat(cells.excess).max(axis=1) + errors < 0) & (not self.root.is_surface)
        closed = np.zeros(len(errors), dtype=bool)
        for axis, line in enumerate(lines):
            for side, sign, rule in ((0, 1, RISES), (1, -1, FALLS)):
                rows = np.flatnonzero(
                    eligible & ~closed & cells.inner_sides[:, axis, side] & ((sign * line).min(axis=1) > 0)
                )
                if len(rows):
                    rows = rows[_flat(sign * np.diff(cells.heights[rows], axis=axis + 1)).min(axis=1) > errors[rows]]
                    self.tree.mark(cells.nodes[rows], rule, axis)
                    closed[rows] = True
        return closed

    def _axes_to_split(self, cells: Cells, lines: list[np.ndarray]) -> np.ndarray:
        """The lowest coefficient is below f because f bends along the axes on which it is not at an end."""
        interior = (cells.lowest > 0) & (cells.lowest < self.degrees)
        if self.root.excess:  # the constraint needs small cells too, so no axis may lag far behind
            return np.argmin(2 * cells.depths - 5 * interior, axis=1)
        bends = np.stack([line.max(axis=1) - line.min(axis=1) for line in lines], axis=1)
        return np.argmax(bends * interior, axis=1)

    def _halves(self, cells: Boxes | Cells, axis: int) -> Boxes:
        heights, excess, nodes, depths, sides = cells[:5]
        count, children = len(nodes), self.tree.split(nodes, axis)
        depths, sides = np.concatenate([depths] * 2), np.concatenate([sides] * 2)
        depths[:, axis] += 1
        sides[:count, axis, 1] = sides[count:, axis, 0] = True
        excess = bernstein.halves(excess, axis + 1) if self.root.excess else np.empty((2 * count, 0))
        return Boxes(
            bernstein.halves(heights, axis + 1), excess, np.concatenate([children, children + 1]), depths, sides
        )

    def _admit(self, boxes: Boxes, target: int) -> None:
        """Bound new cells, and keep those open that miss the target."""
        heights, excess, nodes, depths, sides = boxes
        top, length = int(self.degrees.max()), self.root_bits + int(self._errors(depths).max())
        self.overdraft += len(nodes) * (
            self.entries * (top + 5 + 2 * top * (length // 4000)) // 4 - _ALLOWANCE_PER_NODE
        )
        held_bits = (int(depths.sum(axis=1).max()) + 2) * heights[0].size * (length + 300)  # by the checker, at once
        self.too_deep |= held_bits > 0.7 * min(2e9 + 2e7 * self.tree.size, 4e10)
        flat = _flat(heights)
        places = flat.argmin(axis=1)
        lows = flat[np.arange(len(flat)), places]
        meets = np.ones(len(flat), dtype=bool)
        if self.root.excess:
            errors, flat_excess = self._errors(depths), _flat(excess)
            inside = flat_excess.max(axis=1) + errors < 0
            meets = (flat_excess.min(axis=1) <= 0) & ~(inside & self.root.is_surface)
            self.tree.mark(nodes[~meets], OUTSIDE)
            if len(rows := np.flatnonzero(meets & ~inside & (lows < target))):
                arguments = flat[rows], flat_excess[rows], errors[rows], target, self.bits, self.root.is_surface
                multipliers, lifted = lagrangian_bounds(*arguments)
                better = np.flatnonzero(lifted.min(axis=1) > lows[rows])
                rows, lifted = rows[better], lifted[better]
                lows[rows], places[rows] = lifted.min(axis=1), lifted.argmin(axis=1)
                self.tree.multipliers.update(zip(nodes[rows].tolist(), multipliers[better].tolist()))
        cells = Cells(
            heights, excess, nodes, depths, sides, lows, np.stack(np.unravel_index(places, self.shape), axis=1)
        )
        cells = self._without_closed(cells if meets.all() else cells.only(np.flatnonzero(meets)), target)
        order = np.argsort(cells.lows, kind="stable")
        for start in reversed(range(0, len(order), self.batch_size)):
            self.open.append(cells.only(order[start : start + self.batch_size]))


def _flat(tensors: np.ndarray) -> np.ndarray:
    return tensors.reshape(len(tensors), -1)
