"""A polynomial in floats, evaluated for many assignments at once.

Assignments are arrays moments[i, a, p]: the moment of order a of variable i in assignment p. A point is the special
case where the moments are powers.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from itertools import chain

import numpy as np

from ..core.polynomial import Monomial


class Field:
    """For some variables, the coefficient of each of their moments when all other variables are held fixed."""

    def __init__(self, landscape: Landscape, variables: np.ndarray) -> None:
        self.variables = variables
        self.orders = landscape.orders
        place = np.full(landscape.count, -1, dtype=np.int64)
        place[variables] = np.arange(len(variables), dtype=np.int64)
        self.groups = []
        for slots, coefficients in landscape.groups:
            terms, members = np.nonzero(place[slots // self.orders] >= 0)
            if len(terms):
                own = slots[terms, members]
                targets = place[own // self.orders] * self.orders + own % self.orders
                order = np.argsort(targets, kind="stable")
                terms = terms[order]
                members = members[order]
                targets = targets[order]
                others = [slots[terms, column + (column >= members)] for column in range(slots.shape[1] - 1)]
                starts = np.flatnonzero(np.diff(targets, prepend=-1))
                self.groups.append((others, coefficients[terms, None], starts, targets[starts]))

    def at(self, moments: np.ndarray, absolute: bool = False) -> np.ndarray:
        """An array shaped like the moments of these variables. ``absolute`` drops the signs of the coefficients."""
        flat = moments.reshape(-1, moments.shape[-1])
        result = np.zeros((len(self.variables) * self.orders, flat.shape[1]), dtype=flat.dtype)
        for others, coefficients, starts, targets in self.groups:
            products = np.abs(coefficients) if absolute else coefficients
            for slots in others:
                products = products * flat[slots]
            result[targets] += np.add.reduceat(products, starts, axis=0)
        return result.reshape(len(self.variables), self.orders, -1)


class Landscape:
    def __init__(self, terms: Mapping[Monomial, float], count: int) -> None:
        self.count = count
        self.size = max(1, sum(map(len, terms)))
        by_arity: dict[int, list[Monomial]] = {}
        for monomial in terms:
            by_arity.setdefault(len(monomial), []).append(monomial)
        by_arity.pop(0, None)
        pairs = [
            np.fromiter(chain.from_iterable(chain.from_iterable(group)), np.int64).reshape(len(group), arity, 2)
            for arity, group in by_arity.items()
        ]
        self.orders = 1 + max((int(array[..., 1].max()) for array in pairs), default=1)
        self.groups = [
            (
                array[..., 0] * self.orders + array[..., 1],
                np.array([terms[monomial] for monomial in group], dtype=float),
            )
            for array, group in zip(pairs, by_arity.values())
        ]

    @cached_property
    def field(self) -> Field:
        return Field(self, np.arange(self.count, dtype=np.int64))

    @cached_property
    def colour_classes(self) -> list[Field]:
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
            Field(self, np.flatnonzero(np.array(colours, dtype=np.int64) == colour))
            for colour in range(max(colours) + 1)
        ]

    def values(self, moments: np.ndarray) -> np.ndarray:
        flat = moments.reshape(-1, moments.shape[-1])
        total = np.zeros(flat.shape[1])
        for slots, coefficients in self.groups:
            products = flat[slots[:, 0]]
            for column in slots.T[1:]:
                products = products * flat[column]
            total += np.einsum("t,tp->p", coefficients, products)
        return total

    def powers(self, points: np.ndarray) -> np.ndarray:
        """The moments of points, given one in each row."""
        moments = np.ones((self.count, self.orders, len(points)), dtype=points.dtype)
        for order in range(1, self.orders):
            moments[:, order] = moments[:, order - 1] * points.T
        return moments

    def gradients(self, moments: np.ndarray) -> np.ndarray:
        """The gradient at points given by their powers, one in each row."""
        slopes = self.field.at(moments)[:, 1:] * moments[:, :-1]
        return np.einsum("iap,a->pi", slopes, np.arange(1.0, self.orders))

    def hessian(self, point: np.ndarray, free: np.ndarray) -> np.ndarray:
        """Second derivatives in the free coordinates, by a complex step, which has no cancellation."""
        shifted = np.tile(point.astype(complex), (len(free), 1))
        shifted[np.arange(len(free), dtype=np.int64), free] += 1e-30j
        return self.gradients(self.powers(shifted)).imag[:, free] * 1e30
