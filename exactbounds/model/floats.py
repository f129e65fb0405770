"""The float model: polynomials and their derivatives, at one point or at many.

A term is a coefficient times some entries of a table, which are named by their slots. The slot i * orders + a holds
the power a of variable i, so slot 0 holds 1.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..core.polynomial import Monomial, Polynomial
from ..core.rationals import to_float
from ..expressions.functions.function import Function
from .definitions import Definition

_COMPLEX_STEP = 1e-30  # its square is lost in rounding, so the imaginary part is the derivative to full precision
_REAL_STEP = 1e-5  # relative; it balances rounding against the third derivative
_BATCH_ENTRIES = 2_000_000  # of the arrays for a Hessian


class TermGroup(NamedTuple):
    """Terms with equally many factors."""

    slots: np.ndarray  # a row for each term
    coefficients: np.ndarray
    targets: np.ndarray  # the sum that each term belongs to

    def where(self, is_kept: np.ndarray) -> TermGroup:
        return self.selected(np.flatnonzero(is_kept))

    def selected(self, terms: np.ndarray) -> TermGroup:
        return TermGroup(self.slots.take(terms, 0), self.coefficients[terms], self.targets[terms])

    def cofactors(self) -> tuple[np.ndarray, TermGroup]:
        """Each factor of each term, and what is left of the term without it."""
        arity = self.slots.shape[1]
        others = np.nonzero(~np.eye(arity, dtype=bool))[1]
        slots = self.slots[:, others].reshape(self.slots.size, max(arity - 1, 0))
        return self.slots.ravel(), TermGroup(slots, self.coefficients.repeat(arity), self.targets.repeat(arity))


class _SortedTerms(NamedTuple):
    factors: list[np.ndarray]  # the first slot of each term, the second, and so on
    coefficients: np.ndarray  # a column
    starts: np.ndarray  # where the terms of each target begin
    targets: np.ndarray


class TermSums:
    """``count`` sums of terms."""

    def __init__(self, groups: Iterable[TermGroup], count: int) -> None:
        self.groups = [group for group in groups if len(group.targets)]
        self.count = count

    @cached_property
    def _blocks(self) -> list[_SortedTerms]:
        """One for each number of factors."""
        by_arity: dict[int, list[TermGroup]] = defaultdict(list)
        for group in self.groups:
            by_arity[group.slots.shape[1]].append(group)
        blocks = []
        for alike in by_arity.values():
            joined = TermGroup(*map(np.concatenate, zip(*alike))) if len(alike) > 1 else alike[0]
            slots, coefficients, targets = joined.selected(np.argsort(joined.targets, kind="stable"))
            distinct, starts = np.unique(targets, return_index=True)
            blocks.append(_SortedTerms(list(slots.T.copy()), coefficients[:, None], starts, distinct))
        return blocks

    def at_columns(self, table: np.ndarray, absolute: bool = False) -> np.ndarray:
        """A column of sums for each column of the table. ``absolute`` drops the signs of the coefficients."""
        sums = np.zeros((self.count, table.shape[1]), dtype=table.dtype)
        for factors, coefficients, starts, targets in self._blocks:
            products = np.abs(coefficients) if absolute else coefficients
            if factors:
                products = products * table.take(factors[0], 0)
            for slots in factors[1:]:
                products *= table.take(slots, 0)
            if len(targets) == 1:  # several times quicker
                sums[targets[0]] += np.einsum("tp->p", products)
            elif len(targets) == len(products):
                sums[targets] += products
            else:
                sums[targets] += np.add.reduceat(products, starts, axis=0)
        return sums

    @cached_property
    def _padded(self) -> TermGroup:
        """All terms, filled up with factors 1. At one point, the calls of NumPy cost more than the products."""
        width = max([1, *(group.slots.shape[1] for group in self.groups)])
        total = sum(len(group.targets) for group in self.groups)
        padded = TermGroup(np.zeros((width, total), np.int64).T, np.zeros(total), np.zeros(total, np.int64))
        end = 0
        for slots, coefficients, targets in self.groups:
            own = slice(end, end + len(targets))
            padded.slots[own, : slots.shape[1]] = slots
            padded.coefficients[own] = coefficients
            padded.targets[own] = targets
            end = own.stop
        return padded

    def at(self, table: np.ndarray, absolute: bool = False) -> np.ndarray:
        """The sums for a table of one dimension. ``absolute`` drops the signs of the terms."""
        slots, coefficients, targets = self._padded
        terms = coefficients * np.multiply.reduce(table[slots.T])
        return np.bincount(targets, np.abs(terms) if absolute else terms, self.count).astype(float, copy=False)


class FloatModel:
    """Polynomials in ``dimension`` variables."""

    def __init__(self, polynomials: Sequence[Mapping[Monomial, float]], dimension: int) -> None:
        self.dimension = dimension
        by_arity: dict[int, tuple[list[Monomial], list[float], list[int]]] = defaultdict(lambda: ([], [], []))
        for row, f in enumerate(polynomials):
            for monomial, coefficient in f.items():
                monomials, coefficients, rows = by_arity[len(monomial)]
                monomials.append(monomial)
                coefficients.append(coefficient)
                rows.append(row)
        pairs = [
            np.fromiter(chain.from_iterable(chain.from_iterable(own)), np.int64).reshape(len(own), arity, 2)
            for arity, (own, _, _) in by_arity.items()
        ]
        self.orders = 1 + max((int(array[..., 1].max(initial=1)) for array in pairs), default=1)
        self.size = max(1, sum(array.size for array in pairs) // 2)  # the number of factors in all terms
        groups = (
            TermGroup(
                array[..., 0] * self.orders + array[..., 1],
                np.array(values, dtype=float),
                np.array(rows, dtype=np.int64),
            )
            for array, (_, values, rows) in zip(pairs, by_arity.values())
        )
        self.sums = TermSums(groups, len(polynomials))
        self._exponents = np.arange(self.orders, dtype=float)

    def _derivative_terms(self) -> Iterator[TermGroup]:
        """With the target row * dimension + variable."""
        for group in self.sums.groups:
            factors, rest = group.cofactors()
            variables, exponents = np.divmod(factors, self.orders)
            coefficients = rest.coefficients * exponents
            targets = rest.targets * self.dimension + variables
            yield TermGroup(rest.slots, coefficients, targets).where(exponents == 1)
            yield TermGroup(np.column_stack([rest.slots, factors - 1]), coefficients, targets).where(exponents > 1)

    @cached_property
    def _derivatives(self) -> TermSums:
        return TermSums(self._derivative_terms(), self.sums.count * self.dimension)

    def _table_at(self, point: np.ndarray) -> np.ndarray:
        return (point[:, None] ** self._exponents).ravel()

    def table(self, points: np.ndarray) -> np.ndarray:
        """A column for each row of ``points``."""
        powers = np.ones((self.dimension, self.orders, len(points)), dtype=points.dtype)
        for order in range(1, self.orders):
            powers[:, order] = powers[:, order - 1] * points.T
        return powers.reshape(-1, len(points))

    def values(self, point: np.ndarray) -> np.ndarray:
        return self.sums.at(self._table_at(point))

    def sizes(self, point: np.ndarray) -> np.ndarray:
        """The sums of the absolute values of the terms, to which the rounding errors of the values are proportional."""
        return self.sums.at(self._table_at(point), absolute=True)

    def jacobian(self, point: np.ndarray) -> np.ndarray:
        return self._derivatives.at(self._table_at(point)).reshape(-1, self.dimension)

    def first_values(self, points: np.ndarray) -> np.ndarray:
        """Of the first polynomial, at each row."""
        return self.sums.at_columns(self.table(points))[0]

    def first_values_and_gradients(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        table = self.table(points)
        return self.sums.at_columns(table)[0], self._derivatives.at_columns(table)[: self.dimension].T

    def hessian(self, point: np.ndarray, free: np.ndarray | list[int], weights: np.ndarray | None = None) -> np.ndarray:
        """In the free coordinates, of the weighted sum of the polynomials, or of the only one."""
        gradient = self._derivatives
        if weights is not None:
            groups = (
                TermGroup(slots, coefficients * weights[targets // self.dimension], targets % self.dimension)
                for slots, coefficients, targets in gradient.groups
            )
            gradient = TermSums(groups, self.dimension)
        shifted = np.tile(point.astype(complex), (len(free), 1))
        shifted[np.arange(len(free), dtype=np.int64), free] += 1j * _COMPLEX_STEP
        batch = 1 + _BATCH_ENTRIES // self.size
        tables = (self.table(shifted[start : start + batch]) for start in range(0, len(free), batch))
        return np.hstack([gradient.at_columns(table).imag[free] for table in tables]) / _COMPLEX_STEP


class _Calls(NamedTuple):
    """Calls of one function, none of which needs another's value."""

    function: Function
    variables: np.ndarray
    arguments: np.ndarray  # rows of the layer's model: the first argument of each call, the second, and so on


class ComputedModel:
    """Polynomials as functions of the ``inputs``. Each other variable is computed, in the order of the definitions."""

    def __init__(
        self, polynomials: Sequence[Polynomial], inputs: Sequence[int], definitions: Sequence[Definition]
    ) -> None:
        self.inputs = np.array(inputs, dtype=np.int64)
        self.dimension = len(inputs) + len(definitions)
        self.outer = self._model_of(polynomials)
        depths = dict.fromkeys(inputs, 0)
        by_depth: dict[int, list[Definition]] = defaultdict(list)
        for definition in definitions:
            inner = (depths[j] for argument in definition.arguments for monomial in argument for j, _ in monomial)
            depths[definition.variable] = 1 + max(inner, default=0)
            by_depth[depths[definition.variable]].append(definition)
        self.layers = [self._layer(by_depth[depth]) for depth in sorted(by_depth)]

    def _model_of(self, polynomials: Sequence[Polynomial]) -> FloatModel:
        return FloatModel([{m: to_float(value) for m, value in f.items()} for f in polynomials], self.dimension)

    def _layer(self, definitions: Sequence[Definition]) -> tuple[FloatModel, list[_Calls]]:
        alike: dict[tuple[Function, int], list[Definition]] = defaultdict(list)
        for definition in definitions:
            alike[definition.function, len(definition.arguments)].append(definition)
        arguments: list[Polynomial] = []
        calls = []
        for (function, arity), own in alike.items():
            rows = len(arguments) + np.arange(len(own) * arity, dtype=np.int64).reshape(len(own), arity).T
            calls.append(_Calls(function, np.array([each.variable for each in own], dtype=np.int64), rows))
            arguments += [argument for each in own for argument in each.arguments]
        return self._model_of(arguments), calls

    def values_and_sizes(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A column of each for each row of ``points``."""
        whole = np.zeros((self.dimension, len(points)))
        whole[self.inputs] = points.T
        for model, calls in self.layers:
            arguments = model.sums.at_columns(model.table(whole.T))
            for function, variables, rows in calls:
                whole[variables] = function.floats(list(arguments[rows]))
        table = self.outer.table(whole.T)
        return self.outer.sums.at_columns(table), self.outer.sums.at_columns(np.abs(table), absolute=True)

    def _completed(self, point: np.ndarray, slopes: np.ndarray | None = None) -> np.ndarray:
        """All variables. The gradient of each is written to ``slopes``, which has those of the inputs."""
        whole = np.zeros(self.dimension)
        whole[self.inputs] = point
        for model, calls in self.layers:
            arguments = model.values(whole)
            inner = None if slopes is None else model.jacobian(whole).dot(slopes)
            for function, variables, rows in calls:
                own = list(arguments[rows])
                whole[variables] = function.floats(own)
                if slopes is not None and inner is not None:
                    for position, row in enumerate(rows):
                        slopes[variables] += _partial_derivatives(function, own, position)[:, None] * inner[row]
        return whole

    def values(self, point: np.ndarray) -> np.ndarray:
        return self.outer.values(self._completed(point))

    def sizes(self, point: np.ndarray) -> np.ndarray:
        return self.outer.sizes(self._completed(point))

    def jacobian(self, point: np.ndarray) -> np.ndarray:
        slopes = np.zeros((self.dimension, len(point)))
        slopes[self.inputs] = np.eye(len(point))
        jacobian: np.ndarray = self.outer.jacobian(self._completed(point, slopes)).dot(slopes)
        return jacobian


def _partial_derivatives(function: Function, arguments: list[np.ndarray], position: int) -> np.ndarray:
    """By a complex step, or by a central difference for a function that has only real values. 0 if there is none."""

    def moved(step: complex | np.ndarray) -> np.ndarray:
        values: np.ndarray = function.floats([a + step if k == position else a for k, a in enumerate(arguments)])
        return values

    try:
        values = moved(1j * _COMPLEX_STEP)
    except TypeError:  # the argument is a whole number, such as the order of a root
        return np.zeros(len(arguments[position]))
    if np.iscomplexobj(values):
        slopes = values.imag / _COMPLEX_STEP
    else:
        step = _REAL_STEP * np.abs(arguments[position])
        slopes = (moved(step) - moved(-step)) / (2 * step)
    return np.where(np.isfinite(slopes), slopes, 0.0)
