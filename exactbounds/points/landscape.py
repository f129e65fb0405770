"""The float model of one polynomial as a function of moments, in which it is linear for each variable.

Assignments are arrays moments[i, a, p]: the moment of order a of variable i in assignment p. A point is the special
case where the moments are powers.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ..core.polynomial import Monomial
from ..model.floats import FloatModel, TermSums


class LocalField:
    """For some variables, the coefficient of each of their moments when all other variables are held fixed."""

    def __init__(self, landscape: Landscape, variables: np.ndarray) -> None:
        self.variables = variables
        self.orders = landscape.orders
        place = np.full(landscape.count, -1, dtype=np.int64)
        place[variables] = np.arange(len(variables), dtype=np.int64)
        groups = []
        for group in landscape.model.sums.groups:
            own = group.where((place[group.slots // self.orders] >= 0).any(axis=1))
            factors, rest = own.cofactors()
            targets = place[factors // self.orders] * self.orders + factors % self.orders
            groups.append(rest._replace(targets=targets).where(targets >= 0))
        self.sums = TermSums(groups, len(variables) * self.orders)

    def at(self, moments: np.ndarray, absolute: bool = False) -> np.ndarray:
        """An array shaped like the moments of these variables. ``absolute`` drops the signs of the coefficients."""
        sums = self.sums.at_columns(moments.reshape(-1, moments.shape[-1]), absolute)
        return sums.reshape(len(self.variables), self.orders, -1)


class Landscape:
    """The polynomial without its constant."""

    def __init__(self, terms: Mapping[Monomial, float], count: int) -> None:
        self.model = FloatModel([{m: value for m, value in terms.items() if m} if () in terms else terms], count)
        self.count = count
        self.size = self.model.size
        self.orders = self.model.orders
        self.groups = [(slots, coefficients) for slots, coefficients, _ in self.model.sums.groups]

    @cached_property
    def field(self) -> LocalField:
        return LocalField(self, np.arange(self.count, dtype=np.int64))

    @cached_property
    def colour_classes(self) -> list[LocalField]:
        """Sets of variables that share no term, so that each set can move at once."""
        neighbours: list[set[int]] = [set() for _ in range(self.count)]
        for slots, _ in self.groups:
            for members in (slots // self.orders).tolist() if slots.shape[1] > 1 else ():
                for member in members:
                    neighbours[member].update(members)
        colours = [-1] * self.count
        for index, near in enumerate(neighbours):
            taken = {colours[other] for other in near}
            colours[index] = next(colour for colour in range(len(taken) + 1) if colour not in taken)
        return [
            LocalField(self, np.flatnonzero(np.array(colours, dtype=np.int64) == colour))
            for colour in range(max(colours) + 1)
        ]

    def values(self, moments: np.ndarray) -> np.ndarray:
        return self.model.sums.at_columns(moments.reshape(-1, moments.shape[-1]))[0]
