"""The exact search on a domain that is not a product, from tables of moments."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from gmpy2 import mpq

from ..core.deadline import Deadline
from ..core.graded import GradedMonomials
from ..core.workers import Progress
from .model import Candidate


def cells(count: int, k: int, power: int) -> int:
    """Roughly how many subtractions ``search`` makes."""
    return math.comb(2 * count + k, k) * power ** (count + 1) + 100 * power * math.comb(count + k, k)


def search(
    masses: np.ndarray,
    weighted: np.ndarray,
    index: GradedMonomials,
    k: int,
    power: int,
    deadline: Deadline,
    progress: Progress | None,
) -> Iterator[Candidate]:
    """Ever better candidates, ending with the least.

    The two integer tables hold multiples of E u^eta and of E f u^eta, for all eta up to degree power * k. Multiplying
    every density by 1 - u_i is one subtraction of a table from a shift of itself, so all candidates share their work.
    """
    best: Candidate | None = None
    numerator, denominator = 1, 0
    done, total = 0, math.comb(2 * index.count + k - 1, k)
    layers = [index.exponents[index.size(degree - 1) : index.size(degree)] for degree in range(k + 1)]
    places = [index.positions(power * layer) for layer in layers]
    size = index.size(power * k)
    # Each entry: the tables of the parent, the variable whose beta rises by one, beta so far, and what is left of k.
    stack = [(np.stack([masses[:size], weighted[:size]]), -1, (0,) * index.count, k)]
    while stack:
        tables, raised, beta, left = stack.pop()
        for degree in range(power * (left + 1) - 1, power * left - 1, -1) if raised >= 0 else ():
            deadline.check()
            size = index.size(degree)
            tables = tables[:, :size] - tables[:, index.raised[raised][:size]]
        mass, value = tables[:, places[left]]
        for row in np.flatnonzero((value * denominator <= mass * numerator) & (mass != 0)):
            if value[row] * denominator <= mass[row] * numerator:
                states = tuple((eta + b, eta) for eta, b in zip(layers[left][row].tolist(), beta))
                found = Candidate(mpq(value[row], mass[row]), states)
                if best is None or found < best:
                    best, numerator, denominator = found, found.value.numerator, found.value.denominator
                    yield best
        done += len(mass)
        if progress:
            progress(done / total)
        for i in range(max(raised, 0), index.count) if left else ():
            stack.append((tables, i, (*beta[:i], beta[i] + 1, *beta[i + 1 :]), left - 1))
