"""The worst case of a sharp claim is in the kernel of every remainder. It is guessed from its value at one sample."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations_with_replacement

import numpy as np
import scipy.linalg
from gmpy2 import mpq

from ...core import algebra, polynomial
from ...core.rationals import Rational, to_float
from .linear import LinearClaim
from .ratios import Ratio

_SINGULAR = 1e-7  # an eigenvalue below this counts as zero
_TOLERANCE = 3e-5  # relative, of an entry of the kernel. It has about half the digits of an eigenvalue
_MOST_FACTORS = 12  # from which an entry is made up. With more, a match would often be by chance
_LONGEST_PRODUCT = 3  # for the same reason
_NUMBERS = (mpq(1), mpq(2), mpq(1, 2), mpq(3), mpq(1, 3), mpq(4), mpq(1, 4))


class KernelGuesser:
    """Each entry is taken for a short product of the factors of the claim's coefficients, and their reciprocals."""

    def __init__(self, claim: LinearClaim, point: Mapping[int, Rational]) -> None:
        self.claim = claim
        coefficients = {polynomial.direction(f): f for form in claim.forms for f in form.values()}.values()
        found = [*map(polynomial.variable, claim.parameters)]
        found += [factor for f in coefficients for factor, _ in algebra.factor(f).factors]
        distinct = {polynomial.direction(f): f for f in found if polynomial.evaluate(f, point)}
        factors = sorted(distinct.values(), key=len)[:_MOST_FACTORS]
        one = claim.ratio(polynomial.constant(mpq(1)))
        self.factors = [*map(claim.ratio, factors), *(one / claim.ratio(f) for f in factors)]
        values = np.array([to_float(polynomial.evaluate(f, point)) for f in factors], dtype=float)
        values = np.append(values, 1 / values)
        lengths = range(_LONGEST_PRODUCT + 1)
        self.products = [own for n in lengths for own in combinations_with_replacement(range(len(values)), n)]
        self.values = np.outer([values[list(own)].prod() for own in self.products], [*map(to_float, _NUMBERS)])

    def vectors(self, matrix: np.ndarray) -> list[list[Ratio]]:
        """Those of the kernel's echelon form that are recognised."""
        values, vectors = np.linalg.eigh(matrix)
        kernel = vectors[:, values < _SINGULAR].T
        if not len(kernel):
            return []
        pivots = scipy.linalg.qr(kernel, mode="r", pivoting=True)[1][: len(kernel)]
        guesses = [[self._entry(x) for x in row] for row in np.linalg.solve(kernel[:, pivots], kernel).tolist()]
        recognised = [[entry for entry in row if entry is not None] for row in guesses]
        return [row for row in recognised if len(row) == len(matrix)]

    def _entry(self, x: float) -> Ratio | None:
        if abs(x) < _TOLERANCE:
            return self.claim.zero
        matches = np.argwhere(np.abs(np.abs(self.values / x) - 1) < _TOLERANCE)
        if not len(matches):
            return None
        product, number = matches[0]
        sign = 1 if self.values[product, number] * x > 0 else -1
        entry = self.claim.ratio(polynomial.constant(sign * _NUMBERS[number]))
        for place in self.products[product]:
            entry *= self.factors[place]
        return entry
