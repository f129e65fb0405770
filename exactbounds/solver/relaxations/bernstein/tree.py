"""The record of a subdivision: which cells were split, and why each leaf needs no more."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.printing import exact_text
from ....core.rationals import Rational
from ....model.region import FiniteEnds

RULES = ("bound", "split", "rises", "falls", "outside")
BOUND, SPLIT, RISES, FALLS, OUTSIDE = range(len(RULES))

_NODE = np.dtype([("rule", np.int8), ("axis", np.int8), ("first_child", np.int32), ("parent", np.int32)])


class CellTree:
    """Grows by batches. Node 0 is the whole box, and the two halves of a cell have consecutive numbers."""

    def __init__(self, variables: Sequence[int], multiplier_units: Sequence[Rational], number_type: type) -> None:
        self.variables = variables
        self.multiplier_units = multiplier_units
        self.nodes = np.zeros(1, dtype=_NODE)
        self.size = 1
        self.lows: np.ndarray = np.zeros(1, dtype=number_type)  # the bound of each cell by itself
        self.multipliers: dict[int, list[int]] = {}

    def mark(self, nodes: np.ndarray, rule: int, axis: int = 0) -> None:
        self.nodes["rule"][nodes] = rule
        self.nodes["axis"][nodes] = axis

    def split(self, nodes: np.ndarray, axis: int) -> np.ndarray:
        """The numbers of the lower halves. Those of the upper halves are one more."""
        children = self.size + 2 * np.arange(len(nodes), dtype=np.int64)
        self.size += 2 * len(nodes)
        if self.size > len(self.nodes):
            self.nodes = np.concatenate([self.nodes, np.zeros(self.size, dtype=_NODE)])
            self.lows = np.concatenate([self.lows, np.zeros(self.size, dtype=self.lows.dtype)])
        self.mark(nodes, SPLIT, axis)
        self.nodes["first_child"][nodes] = children
        self.nodes["parent"][children] = self.nodes["parent"][children + 1] = nodes
        return children

    def cell(self, node: int, box: Sequence[FiniteEnds]) -> list[FiniteEnds]:
        offsets = [0] * len(box)
        depths = [0] * len(box)
        while node:
            parent = int(self.nodes["parent"][node])
            _, axis, first_child, _ = self.nodes[parent].item()
            offsets[axis] |= (node - first_child) << depths[axis]
            depths[axis] += 1
            node = parent
        widths = [(high - low) / 2**depth for (low, high), depth in zip(box, depths)]
        return [(low + j * width, low + (j + 1) * width) for (low, _), j, width in zip(box, offsets, widths)]

    def steps(self, level: int) -> list[str]:
        """The proof of a bound that the tree has had at some time. It ends at each cell that reaches it by itself."""
        nodes = self.nodes[: self.size].tolist()
        lows = self.lows[: self.size].tolist()
        steps = []
        stack = [0]
        while stack:
            node = stack.pop()
            rule, axis, first_child, _ = nodes[node]
            if rule == OUTSIDE:
                steps.append(RULES[OUTSIDE])
            elif rule == BOUND or lows[node] >= level:
                multipliers = zip(self.multipliers.get(node, ()), self.multiplier_units)
                steps.append(" ".join([RULES[BOUND], *(exact_text(m * unit) for m, unit in multipliers)]))
            else:
                steps.append(f"{RULES[rule]} {self.variables[axis]}")
                stack += [first_child + 1, first_child] if rule == SPLIT else []
        return steps
