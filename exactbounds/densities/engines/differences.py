"""The exact search on a domain that is not a product, from tables of moments.

Multiplying every density by 1 - u_i is one subtraction of a table from a shift of itself, so all candidates share their
work. The subtractions run in floats where those have digits enough, and in long integers otherwise.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ...core.deadline import Deadline
from ...core.graded import GradedMonomials
from ...core.rationals import to_float
from ...core.workers import Progress
from .incumbent import GaveUp, StateIncumbent
from .state_problem import ROUNDOFF, Assignment, states_of

_HIGH_BITS = 52  # multiples of 2^-52 up to 2 are floats, so they subtract exactly
# Each subtraction can cost two bits. These degrees leave 13 of the 53 bits of one float, and of the 105 bits of two.
_MOST_DEGREE_IN_ONE_PART = 20
_MOST_FLOAT_DEGREE = 46
_UNDERFLOW = 1e-280  # far above what underflow can add to a low part
_BATCH_ENTRIES = 600_000  # of the tables that one operation works on, so that they stay in the cache
_SURVIVOR_OVERHEAD = 500  # what one exact evaluation costs beyond its subtractions
_SPARE_WORK = 2_000  # exact evaluations may cost this much more than having all candidates in integers
_FLOAT_SECONDS = 5e-8  # measured, for one cell of both tables
_INTEGER_SECONDS = 2e-7


def seconds(count: int, k: int, power: int) -> float:
    """A rough cost of ``search``."""
    cells = math.comb(2 * count + k, k) * power ** (count + 1)
    return cells * (_FLOAT_SECONDS if power * k <= _MOST_FLOAT_DEGREE else _INTEGER_SECONDS * (1 + power * k / 100))


class _Batch(NamedTuple):
    """Some beta of one degree. Each comes from one parent, by raising a variable that is not before the parent's."""

    tables: np.ndarray  # [eta, row, beta]
    betas: np.ndarray
    last_raised: np.ndarray  # in increasing order
    left: int  # the degree of eta in the candidates


class Differences:
    """Minimises E g u^eta (1-u)^beta / E u^eta (1-u)^beta, with powers, over all eta and beta of total degree k.

    The two rows of integers hold one multiple of E u^eta and of E g u^eta, for all eta up to the degree power * k at
    least. On the domain, 0 <= u <= 1 and |g| <= 1.
    """

    def __init__(self, tables: np.ndarray, count: int, k: int, power: int, deadline: Deadline) -> None:
        self.index = GradedMonomials(count, power * k)
        self.k = k
        self.power = power
        self.deadline = deadline
        size = self.index.size
        exponents = self.index.exponents
        self.tables = tables[:, : size(power * k)]
        self.etas = [exponents[size(degree - 1) : size(degree)] for degree in range(k + 1)]
        self.places = [self.index.positions(power * layer) for layer in self.etas]
        self.candidates = math.comb(2 * count + k - 1, k)

    def search(self, incumbent: StateIncumbent, progress: Progress | None) -> None:
        """Leaves the least candidate in the incumbent, or raises OutOfTime."""
        try:
            self._search_in_floats(incumbent, progress)
        except GaveUp:
            self._search_in_integers(incumbent, progress)

    def _batches(self, tables: np.ndarray, progress: Progress | None) -> Iterator[_Batch]:
        """Every beta once, with tables [row, eta, beta] that hold just the candidates."""
        count = self.index.count
        done = 0
        zeros = np.zeros((1, count), dtype=np.int64)
        batch = _Batch(tables.T[:, :, None].copy(), zeros, zeros[:, 0], self.k)
        waiting: list[tuple[_Batch, range]] = []
        while True:
            yield batch._replace(tables=batch.tables[self.places[batch.left]].transpose(1, 0, 2))
            done += len(self.places[batch.left]) * len(batch.betas)
            if progress:
                progress(done / self.candidates)
            if batch.left:
                variables = range(batch.last_raised[0], count)
                children = int((count - batch.last_raised).sum())
                fits = children * len(tables) * self.index.size(self.power * batch.left - 1) <= _BATCH_ENTRIES
                waiting += [(batch, variables)] if fits else [(batch, range(i, i + 1)) for i in variables]
            if not waiting:
                return
            batch = self._children(*waiting.pop())

    def _children(self, parents: _Batch, variables: range) -> _Batch:
        counts = np.searchsorted(parents.last_raised, variables, side="right")  # of the parents for each variable
        raised = np.repeat(variables, counts).astype(np.int64)
        betas = np.concatenate([parents.betas[:count] for count in counts])
        betas[np.arange(len(betas), dtype=np.int64), raised] += 1
        sizes = [self.index.size(self.power * parents.left - step - 1) for step in range(self.power)]
        children = np.empty((sizes[-1], parents.tables.shape[1], len(betas)), dtype=parents.tables.dtype)
        for variable, count, stop in zip(variables, counts, np.cumsum(counts)):
            tables = parents.tables[:, :, :count]
            for size in sizes:
                self.deadline.check()
                shifted = tables[self.index.raised[variable][:size]]
                target = children[:, :, stop - count : stop] if size == sizes[-1] else shifted
                tables = np.subtract(tables[:size], shifted, out=target)
        return _Batch(children, betas, raised, parents.left - 1)

    def _search_in_integers(self, incumbent: StateIncumbent, progress: Progress | None) -> None:
        for batch in self._batches(self.tables, progress):
            masses, totals = batch.tables
            ceiling = incumbent.best.value if incumbent.best else mpq(1)
            rows, columns = np.nonzero(totals * int(ceiling.denominator) <= masses * int(ceiling.numerator))
            has_mass = masses[rows, columns] != 0
            rows, columns = rows[has_mass], columns[has_mass]
            if len(rows):
                values = np.array(list(map(mpq, totals[rows, columns], masses[rows, columns])), dtype=object)
                tied = values == values.min()
                etas = self.etas[batch.left][rows[tied]]
                betas = batch.betas[columns[tied]]
                states = np.stack([etas + betas, etas], axis=2)
                first = np.lexsort(states.reshape(len(states), -1).T[::-1])[0]
                incumbent.offer(Assignment(values.min(), tuple(map(tuple, states[first].tolist()))))

    def _search_in_floats(self, incumbent: StateIncumbent, progress: Progress | None) -> None:
        """Raises GaveUp if floats leave so many candidates that it is quicker to have them all exactly."""
        if self.power * self.k > _MOST_FLOAT_DEGREE:
            raise GaveUp
        parts, low_bounds = self._float_parts()
        allowance = self.candidates + _SPARE_WORK
        for batch in self._batches(parts, progress):
            masses, totals = batch.tables[:2] + batch.tables[2:] if len(parts) > 2 else batch.tables
            steps = self.power * (self.k - batch.left)
            errors = (steps + 1) * 2.0**steps * low_bounds[self.places[batch.left], None]
            totals -= ROUNDOFF * (4 * errors + 16 * np.abs(masses))  # docs/method_densities.rst derives this
            rows, columns = np.nonzero(totals <= _ceiling(incumbent) * masses)
            masses = masses[rows, columns]
            totals = totals[rows, columns]
            for survivor in np.argsort(totals / np.maximum(masses, _UNDERFLOW)).tolist():
                if totals[survivor] <= _ceiling(incumbent) * masses[survivor]:
                    eta = self.etas[batch.left][rows[survivor]].tolist()
                    beta = batch.betas[columns[survivor]].tolist()
                    allowance -= _SURVIVOR_OVERHEAD + math.prod(self.power * b + 1 for b in beta)
                    if allowance < 0:
                        raise GaveUp
                    incumbent.offer(self._exactly(eta, beta))

    def _float_parts(self) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of rows that add up to the two tables, scaled to at most 1; and bounds on the last pair.

        Any pair before the last holds multiples of 2^-52, so that no subtraction rounds it.
        """
        self.deadline.check()
        bits = max(self.tables[0, 0].bit_length(), _HIGH_BITS)  # the first entry is the largest
        whole = (self.tables / (1 << bits)).astype(float)
        if self.power * self.k <= _MOST_DEGREE_IN_ONE_PART:
            return whole, whole[0] + _UNDERFLOW
        low = np.sign(self.tables) * (np.abs(self.tables) % (1 << bits - _HIGH_BITS))
        parts = np.concatenate([self.tables - low, low]) / (1 << bits)
        return parts.astype(float), np.minimum(whole[0], 2.0**-_HIGH_BITS) + _UNDERFLOW

    def _exactly(self, eta: list[int], beta: list[int]) -> Assignment | None:
        """One candidate, by the binomial theorem. None if its density vanishes on the domain."""
        self.deadline.check()
        shape = [self.power * b + 1 for b in beta]
        exponents = np.array([eta], dtype=np.int64) * self.power
        weights = np.ones(1, dtype=object)
        for variable in np.flatnonzero(beta):
            orders = range(shape[variable])
            exponents = exponents.repeat(len(orders), axis=0)
            exponents[:, variable] += np.tile(orders, len(weights))
            binomials = np.array([(-1) ** j * math.comb(orders[-1], j) for j in orders], dtype=object)
            weights = np.outer(weights, binomials).ravel()
        mass, total = self.tables[:, self.index.positions(exponents)] @ weights
        return Assignment(mpq(total, mass), states_of(eta, beta)) if mass else None


def _ceiling(incumbent: StateIncumbent) -> float:
    return to_float(incumbent.best.value) if incumbent.best else 1.0
