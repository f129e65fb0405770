"""The record of a subdivision: which cells were split, and why each leaf needs no more."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.printing import exact_text
from ..core.rationals import Rational
from ..domains.region import Interval

RULES = ("bound", "split", "rises", "falls", "outside")
BOUND, SPLIT, RISES, FALLS, OUTSIDE = range(len(RULES))

_NODE = np.dtype([("rule", np.int8), ("axis", np.int8), ("first_child", np.int32), ("parent", np.int32)])


class Tree:
    """Grows by batches. Node 0 is the whole box, and the two halves of a cell have consecutive numbers."""

    def __init__(self) -> None:
        self.nodes, self.size = np.zeros(64, dtype=_NODE), 1
        self.multipliers: dict[int, int] = {}

    def mark(self, nodes: np.ndarray, rule: int, axis: int = 0) -> None:
        self.nodes["rule"][nodes], self.nodes["axis"][nodes] = rule, axis

    def split(self, nodes: np.ndarray, axis: int) -> np.ndarray:
        """The numbers of the lower halves. Those of the upper halves are one more."""
        children = self.size + 2 * np.arange(len(nodes))
        self.size += 2 * len(nodes)
        if self.size > len(self.nodes):
            self.nodes = np.concatenate([self.nodes, np.zeros(self.size, dtype=_NODE)])
        self.mark(nodes, SPLIT, axis)
        self.nodes["first_child"][nodes] = children
        self.nodes["parent"][children] = self.nodes["parent"][children + 1] = nodes
        return children

    def finished(self, variables: tuple[int, ...], use_constraint: bool, multiplier_unit: Rational) -> FinishedTree:
        """A copy of the tree so far, in which each open cell is a leaf with its bound."""
        return FinishedTree(
            self.nodes[: self.size].copy(), variables, use_constraint, dict(self.multipliers), multiplier_unit
        )

    def cell(self, node: int, bounds: Sequence[Interval]) -> list[Interval]:
        offsets, depths = [0] * len(bounds), [0] * len(bounds)
        while node:
            parent = int(self.nodes["parent"][node])
            _, axis, first_child, _ = self.nodes[parent].item()
            offsets[axis] |= (node - first_child) << depths[axis]
            depths[axis] += 1
            node = parent
        widths = [(high - low) / 2**depth for (low, high), depth in zip(bounds, depths)]
        return [(low + j * width, low + (j + 1) * width) for (low, _), j, width in zip(bounds, offsets, widths)]


@dataclass(frozen=True, eq=False)
class FinishedTree:
    nodes: np.ndarray
    variables: tuple[int, ...]  # the parameter of each axis
    use_constraint: bool
    multipliers: dict[int, int]
    multiplier_unit: Rational

    def renamed(self, new_index: Sequence[int]) -> FinishedTree:
        return replace(self, variables=tuple(new_index[index] for index in self.variables))

    def entry(self) -> dict[str, Any]:
        nodes, steps, stack = self.nodes.tolist(), [], [0]
        while stack:
            node = stack.pop()
            rule, axis, first_child, _ = nodes[node]
            if rule in (SPLIT, RISES, FALLS):
                steps.append(f"{RULES[rule]} {self.variables[axis]}")
            elif rule == BOUND and self.multipliers.get(node):
                steps.append(f"bound {exact_text(self.multipliers[node] * self.multiplier_unit)}")
            else:
                steps.append(RULES[rule])
            stack += [first_child + 1, first_child] if rule == SPLIT else []
        variables = list(self.variables)
        return {"type": "subdivision", "variables": variables, "use_constraint": self.use_constraint, "steps": steps}

    def leaves(self, bounds: Sequence[Interval]) -> Iterator[tuple[list[Interval], str]]:
        """Each leaf's box, with the rule that closed it. ``bounds`` covers all parameters."""
        nodes, stack = self.nodes.tolist(), [(0, list(bounds))]
        while stack:
            node, box = stack.pop()
            rule, axis, first_child, _ = nodes[node]
            if rule != SPLIT:
                yield box, RULES[rule]
                continue
            index = self.variables[axis]
            low, high = box[index]
            for child, side in ((first_child + 1, ((low + high) / 2, high)), (first_child, (low, (low + high) / 2))):
                stack.append((child, [*box[:index], side, *box[index + 1 :]]))
