"""A claim that is linear in the Gram entries and in some scalars, the *values*. All other scalars are *parameters*.

Multipliers of the hypotheses prove it if they leave a remainder with no values, a semidefinite matrix and a constant
that is not negative.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core import algebra, polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from ..calculus.samples import Samples
from ..calculus.scope import Known
from .gram import GramMatrix
from .ratios import Ratio, common_multiple

Form: TypeAlias = dict[int | None, Polynomial]  # the coefficient of each entry and value. None is for the constant
Matrix: TypeAlias = dict[int, dict[int, Ratio]]  # symmetric


def as_form(f: Polynomial, unknowns: Collection[int]) -> Form:
    form: Form = {}
    for monomial, value in f.items():
        unknown = next((index for index, _ in monomial if index in unknowns), None)
        form.setdefault(unknown, {})[tuple(pair for pair in monomial if pair[0] != unknown)] = value
    return form


def values_among(gram: GramMatrix, goal: Polynomial, hypotheses: Sequence[Known], fixed: Collection[int]) -> set[int]:
    """Scalars that multiply neither an entry nor one another. Those that a hypothesis on vectors bounds go first."""
    polynomials = [known.polynomial for known in hypotheses]
    monomials = {monomial for f in (goal, *polynomials) for monomial in f}
    bounded = {index for f in polynomials if gram.degree(f) for index in polynomial.degrees(f)}
    signed = {index for f in polynomials if len(polynomial.degrees(f)) == 1 for index in polynomial.degrees(f)}
    scalars = {index for monomial in monomials for index, _ in monomial}.difference(gram.places, fixed)
    unknowns = set(gram.places)
    for x in sorted(scalars, key=lambda x: (x not in bounded, x in signed, x)):
        own = [dict(monomial) for monomial in monomials if x in dict(monomial)]
        if all(powers[x] == 1 and unknowns.isdisjoint(powers) for powers in own):
            unknowns.add(x)
    return unknowns - gram.places.keys()


class Remainder(NamedTuple):
    matrix: Matrix
    constant: Ratio
    values: list[Ratio]  # their coefficients


class WeightedNorm(NamedTuple):
    weight: Ratio
    vector: list[Polynomial]


def schur_complement(matrix: Matrix, k: int) -> Matrix:
    """Without row and column k, whose diagonal entry may be zero only if all are."""
    column = {i: entry / matrix[k][k] for i, entry in matrix[k].items() if entry}
    return {
        i: {j: entry - column[i] * matrix[k][j] if i in column else entry for j, entry in row.items() if j != k}
        for i, row in matrix.items()
        if i != k
    }


class LinearClaim:
    """Its ring has the parameters, and after them one unknown multiplier for each hypothesis."""

    def __init__(self, gram: GramMatrix, goal: Known, hypotheses: Sequence[Known], values: Collection[int]) -> None:
        self.gram = gram
        self.goal = goal
        self.hypotheses = hypotheses
        self.values = sorted(values)
        unknowns = {*gram.places, *values}
        self.forms = [as_form(known.polynomial, unknowns) for known in (goal, *hypotheses)]
        self.parameters = sorted({j for form in self.forms for f in form.values() for j in polynomial.degrees(f)})
        first = max(self.parameters, default=0) + 1
        self.ring = algebra.Ring([*self.parameters, *range(first, first + len(hypotheses))])
        self.zero = self.ratio({})
        self._ratios = [{key: self.ratio(f) for key, f in form.items()} for form in self.forms]

    def ratio(self, f: Polynomial) -> Ratio:
        return Ratio(self.ring.element(f))

    def remainder(self, multipliers: Sequence[Ratio]) -> Remainder:
        """The goal minus these multiples of the hypotheses."""
        total = dict(self._ratios[0])
        for multiplier, form in zip(multipliers, self._ratios[1:]):
            for key, coefficient in form.items() if multiplier else ():
                total[key] = total.get(key, self.zero) - multiplier * coefficient
        half = self.ratio(polynomial.constant(ONE / 2))
        matrix: Matrix = {i: {} for i in range(self.gram.order)}
        for (i, j), index in self.gram.entries.items():
            entry = total.get(index, self.zero)
            matrix[i][j] = entry if i == j else entry * half
        return Remainder(matrix, total.get(None, self.zero), [total.get(index, self.zero) for index in self.values])

    def squared_norms(self, matrix: Matrix) -> list[WeightedNorm] | None:
        """By completing squares, each time with the simplest weight. None if a pivot is missing."""
        norms = []
        while pivots := {k: self._square_at(matrix, k) for k in matrix if matrix[k][k]}:
            k = min(pivots, key=lambda k: (pivots[k].weight.below.total_degree(), pivots[k].weight.size))
            norms.append(pivots[k])
            matrix = schur_complement(matrix, k)
        return None if any(entry for row in matrix.values() for entry in row.values()) else norms

    def _square_at(self, matrix: Matrix, k: int) -> WeightedNorm:
        column = [matrix[k].get(i, self.zero) / matrix[k][k] for i in range(self.gram.order)]
        scale = common_multiple(column)
        vector = [self.ring.polynomial((entry * scale).above) for entry in column]
        return WeightedNorm(matrix[k][k] / (scale * scale), vector)


class SampledSigns:
    """Of rational functions of the parameters. Each factor is evaluated apart, which keeps rounding errors small."""

    def __init__(self, claim: LinearClaim, samples: Samples) -> None:
        self.ring = claim.ring
        self.samples = samples
        self._factored: dict[str, tuple[int, list[tuple[Polynomial, int, np.ndarray]]]] = {}

    def factors(self, element: object) -> tuple[int, list[tuple[Polynomial, int, np.ndarray]]]:
        """The sign of the constant, and each factor with its multiplicity and its signs."""
        key = str(element)
        if key not in self._factored:
            constant, factors = algebra.factor(self.ring.polynomial(element))
            sign = (constant > 0) - (constant < 0)
            self._factored[key] = sign, [(f, times, self.samples.of(f).signs) for f, times in factors]
        return self._factored[key]

    def of(self, ratio: Ratio) -> np.ndarray:
        signs = np.ones(self.samples.count, dtype=float)
        for sign, factors in map(self.factors, (ratio.above, ratio.below)):
            signs *= sign
            for _, times, own in factors:
                signs *= own**times
        return signs
