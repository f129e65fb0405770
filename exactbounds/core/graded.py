"""A numbering of all monomials up to a degree, in which lower degrees come first."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np


class GradedMonomials:
    """The monomials in ``count`` variables of degree at most ``degree``. Cutting an array short truncates it."""

    def __init__(self, count: int, degree: int) -> None:
        self.count = count
        self.degree = degree
        # _below[j, d] is the number of monomials of degree below d in the variables from j on.
        self._below = np.array(
            [[math.comb(count - j + d - 1, count - j) if d else 0 for d in range(degree + 2)] for j in range(count)],
            dtype=np.int64,
        ).reshape(count, degree + 2)

    def size(self, degree: int) -> int:
        """How many monomials have at most this degree."""
        return math.comb(self.count + degree, degree) if degree >= 0 else 0

    @cached_property
    def _tails(self) -> np.ndarray:
        """For each monomial and each j, its degree in the variables from j on."""
        rest = np.arange(self.size(self.degree), dtype=np.int64)
        tails = np.empty((len(rest), self.count), dtype=np.int32, order="F")
        for j, below in enumerate(self._below):
            tails[:, j] = np.searchsorted(below, rest, side="right") - 1
            rest = rest - below[tails[:, j]]
        return tails

    @cached_property
    def exponents(self) -> np.ndarray:
        """One row for each monomial."""
        return -np.diff(self._tails, axis=1, append=0).astype(np.int32)

    def positions(self, exponents: np.ndarray) -> np.ndarray:
        """The number of the monomial in each row."""
        tails = np.cumsum(exponents[:, ::-1], axis=1, dtype=np.int64)[:, ::-1]
        return self._below[np.arange(self.count, dtype=np.int64), tails].sum(axis=1)

    @cached_property
    def raised(self) -> list[np.ndarray]:
        """raised[j][p] is the number of monomial p times variable j, for p below the top degree."""
        position = np.arange(self.size(self.degree - 1), dtype=np.int64)
        result = []
        for below, tails in zip(self._below, self._tails[: len(position)].T):
            position = position + below[tails + 1] - below[tails]
            result.append(position)
        return result
