"""Lasserre's bound with a density that is a square: an eigenvector in floats, then an exact Rayleigh quotient."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpq

from ..certificates import write
from ..core import limits, linear, polynomial
from ..core.composition import compose
from ..core.graded import GradedMonomials
from ..core.polynomial import Polynomial
from ..core.rationals import (
    HALF,
    ONE,
    ZERO,
    Rational,
    common_denominator,
    power_of_two_above,
    to_count,
    to_float,
    to_fraction,
)
from ..core.symbolic import sympy_number, sympy_polynomial
from ..domains.box import BoxRegion
from ..domains.domain import Domain
from ..domains.region import Region
from ..domains.task import Point, Task, read_task
from ..domains.volume import volume
from .feasible import point_at_most
from .orthogonal import Basis, Index
from .results import Bound

MAX_SOS_DEGREE = 200
MAX_BASIS = 4_000
_MOST_FOLDED_BASIS = 300  # under a map that is not one to one, where Gram-Schmidt runs in high precision
_MOST_MATRIX_WORK = 20_000_000_000
_VECTOR_BITS = 26  # the quotient is stationary, so its error is about the square of this rounding


@dataclass(frozen=True, repr=False)
class SosBound(Bound):
    """The result of :func:`sos_bound`."""

    _chart: _Chart
    _root: Polynomial  # in the chart's variables
    _mass: Rational  # the uniform mean of its square

    def __hash__(self) -> int:
        return hash((self.value, self.k))

    @cached_property
    def density(self) -> Any:
        """The density, a square of degree 2k, as a SymPy expression in the user's variables. It integrates to 1."""
        import sympy

        root = self._chart.in_variables(self._root)
        size = power_of_two_above(max(map(abs, root.values())))
        square = sympy_polynomial(polynomial.scale(root, 1 / size), self._task.symbols()) ** 2
        return sympy.Mul(sympy_number(size**2 / self._mass) / volume(self.domain), square)

    def _find_point(self) -> Point:
        return point_at_most(self._task, mpq(self.value))

    def _proof(self) -> dict[str, Any]:
        return {"type": "square", "root": write.polynomial_entry(self._chart.in_parameters(self._root))}

    def _symbol(self) -> str:
        return rf"f^{{sos}}_{{{self.k}}} \le "


def sos_bound(f: Any, k: Any, domain: Domain | None = None) -> SosBound:
    """The exact mean of f against a square of degree 2k that is optimal up to rounding.

    The paper's f^sos_k is an eigenvalue, and so mostly irrational. ``value`` is never below it, and is within 1e-9 of
    it relative to the range of f.

    >>> round(float(sos_bound("x", 1).value), 9)  # 1/2 - sqrt(3)/6
    0.211324865
    """
    degree, task = to_count(k, "k", most=MAX_SOS_DEGREE), read_task(f, domain)
    chart = _Chart.of(task)
    count, basis = chart.region.dimension, Basis(chart.region)
    size = math.comb(count + degree, degree)
    size -= math.comb(count + degree - 2, count) if chart.region.is_surface and degree > 1 else 0
    limits.require_at_most(size, MAX_BASIS, "the order of the eigenvalue problem")
    terms = compose(task.f, chart.forms)
    root: Polynomial = {(): ONE}
    if degree and count:
        indices = [tuple(row) for row in GradedMonomials(count, degree).exponents.tolist()]
        indices = [index for index in indices if index[-1] < 2 or not chart.region.is_surface]
        matrix = _multiplication_matrix(basis, terms, indices)
        if chart.is_folded():
            root = _folded_root(basis, chart, degree, indices, matrix)
        else:
            weights = map(_coefficient, _lowest_eigenvector(matrix).tolist(), map(basis.norm, indices))
            root = basis.combination({index: weight for index, weight in zip(indices, weights) if weight})
    mass, weighted = _square_means(chart.region, root, terms)
    return SosBound(to_fraction(weighted / mass), degree, task, chart, root, mass)


@dataclass(frozen=True, eq=False)
class _Chart:
    """The domain as an image of a region that has an orthogonal basis. A box is centred and loses its fixed sides."""

    region: Region
    forms: list[Polynomial]  # the user's variables in the chart's
    from_parameters: list[Polynomial]  # the chart's variables in the parameters of the domain's own region

    @classmethod
    def of(cls, task: Task) -> _Chart:
        region = task.region
        if not isinstance(region, BoxRegion):
            return cls(region, list(task.domain._forms), [polynomial.variable(j) for j in range(region.dimension)])
        sides = [(j, centre, scale) for j, (centre, scale) in enumerate(region.chart()) if scale]
        there = {j: polynomial.linear(centre, [(place, scale)]) for place, (j, centre, scale) in enumerate(sides)}
        back = [polynomial.linear(-centre / scale, [(j, 1 / scale)]) for j, centre, scale in sides]
        forms = [compose(form, there) for form in task.domain._forms]
        return cls(BoxRegion(((-ONE, ONE),) * len(sides)), forms, back)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Chart) and (self.region, self.forms) == (other.region, other.forms)

    @cached_property
    def _inverse(self) -> dict[int, Polynomial]:
        """The chart's variables, then the user's dependent ones, in terms of the rest. x_i has index count + i."""
        count = self.region.dimension
        return (
            linear.solve(
                polynomial.add(form, polynomial.variable(count + i), -ONE) for i, form in enumerate(self.forms)
            )
            or {}
        )

    def is_folded(self) -> bool:
        return any(j not in self._inverse for j in range(self.region.dimension))

    def independent_forms(self) -> list[Polynomial]:
        return [form for i, form in enumerate(self.forms) if self.region.dimension + i not in self._inverse]

    def in_parameters(self, f: Polynomial) -> Polynomial:
        return compose(f, self.from_parameters)

    def in_variables(self, f: Polynomial) -> Polynomial:
        """For f that depends on the chart's variables only through the user's."""
        count = self.region.dimension
        forms = [self._inverse.get(j, {}) for j in range(count)]
        shifted = [
            {tuple((i - count, 1) for i, _ in m): c for m, c in form.items() if not m or m[0][0] >= count}
            for form in forms
        ]
        return compose(f, shifted)


def _short(value: Rational, bits: int) -> Rational:
    return mpq(gmpy2.mpfr(value, bits))


def _coefficient(entry: float, norm: Rational) -> Rational:
    """entry / norm, rounded as coarsely as the entry of a unit vector may be."""
    step = power_of_two_above(1 / norm) / 2 ** (_VECTOR_BITS + 2)
    return (mpq(entry) / norm / step + HALF) // 1 * step


def _lowest_eigenvector(matrix: np.ndarray) -> np.ndarray:
    if len(matrix) <= 1_000:  # importing SciPy would take longer than it saves
        vector = np.linalg.eigh(matrix)[1][:, 0]
    else:
        from scipy.linalg import eigh

        vector = eigh(matrix, subset_by_index=(0, 0))[1][:, 0]
    return vector * np.sign(vector[np.argmax(np.abs(vector))])


def _multiplication_matrix(basis: Basis, f: Polynomial, indices: list[Index]) -> np.ndarray:
    """E f P Q over the orthonormal P and Q, less the mean of f, and scaled.

    f is expanded in the same basis in exact arithmetic. That is the one ill-conditioned step: after it, no coefficient
    exceeds the range of f, however much the monomials cancel, so doubles are enough for the rest.
    """
    weights = {index: value * basis.norm(index) for index, value in basis.expansion(f).items() if any(index)}
    limits.require_at_most(
        len(weights) * len(indices) ** 2, _MOST_MATRIX_WORK, "the work to set up the eigenvalue problem"
    )
    size = max(map(abs, weights.values()), default=ONE)
    degree = 2 * max(map(sum, indices)) + polynomial.degree(f)
    shifts = [basis.shifts(index) for index in indices]
    tables = []
    for j in range(basis.count):
        nodes, masses = basis.quadrature(j, degree)
        kinds, kind_of = np.unique(
            [(own[j], index[j]) for own, index in zip(shifts, indices)], axis=0, return_inverse=True
        )
        rows = np.concatenate(
            [basis.values(j, s, int(kinds[kinds[:, 0] == s, 1].max()), nodes) for s in np.unique(kinds[:, 0]).tolist()]
        )
        tables.append((nodes, rows * np.sqrt(masses), kind_of.ravel()))

    def total(terms: list[tuple[Index, float]], j: int) -> Any:
        """The sum over terms that agree after place j, of the weight times their factors up to j."""
        if j < 0:
            return terms[0][1]
        nodes, rows, kind_of = tables[j]
        result = np.zeros((len(indices), len(indices)))
        for n in sorted({index[j] for index, _ in terms}):
            group = [term for term in terms if term[0][j] == n]
            small = (rows * basis.values(j, basis.shifts(group[0][0])[j], n, nodes)[n]) @ rows.T
            result += small[kind_of][:, kind_of] * total(group, j - 1)
        return result

    return total([(index, to_float(value / size)) for index, value in weights.items()], basis.count - 1)


def _folded_root(basis: Basis, chart: _Chart, degree: int, indices: list[Index], matrix: np.ndarray) -> Polynomial:
    """The best root among polynomials in the user's variables, which are fewer than those in the chart's."""
    forms = chart.independent_forms()
    limits.require_at_most(
        len(indices), _MOST_FOLDED_BASIS, "under a map that is not one to one, the order of the problem"
    )
    monomials = [
        tuple((i, e) for i, e in enumerate(row) if e) for row in GradedMonomials(len(forms), degree).exponents.tolist()
    ]
    spanning = [compose({monomial: ONE}, forms) for monomial in monomials]
    norms = [basis.norm(index) for index in indices]
    squares = np.array([norm**2 for norm in norms], dtype=object)
    # Exact Gram-Schmidt. Each row holds coordinates in the basis, and then those in the spanning polynomials.
    found: list[tuple[np.ndarray, Rational]] = []
    for number, member in enumerate(spanning):
        coordinates = basis.expansion(member)
        row = np.array(
            [coordinates.get(index, ZERO) for index in indices] + [ONE * (i == number) for i in range(len(spanning))]
        )
        for other, length in found:
            row = row - other * _short(
                (row[: len(indices)] * other[: len(indices)]) @ squares / length, 200 + 20 * degree
            )
        found.append((row, row[: len(indices)] ** 2 @ squares))
    rows = np.array([row / mpq(gmpy2.sqrt(gmpy2.mpfr(length))) for row, length in found])
    frame = np.array([[to_float(value * norm) for value, norm in zip(row, norms)] for row in rows])
    root: Polynomial = {}
    for member, weight in zip(
        spanning,
        np.array([_coefficient(entry, ONE) for entry in _lowest_eigenvector(frame @ matrix @ frame.T).tolist()])
        @ rows[:, len(indices) :],
    ):
        polynomial.accumulate(root, member, _short(weight, 200 + 20 * degree))
    return root


def _square_means(region: Region, root: Polynomial, f: Polynomial) -> tuple[Rational, Rational]:
    """The uniform means of root^2 and of f root^2, exactly, in integer arrays."""
    count, half = region.dimension, polynomial.degree(root)
    weight = cache(region.moment_weight)

    def rows(g: Polynomial) -> np.ndarray:
        return np.array([[dict(monomial).get(j, 0) for j in range(count)] for monomial in g], dtype=np.int64).reshape(
            len(g), count
        )

    multiple = common_denominator(root.values())
    exponents, integers = rows(root), np.array([gmpy2.mpz(value * multiple) for value in root.values()], dtype=object)
    index = GradedMonomials(count, 2 * half)
    limits.require_at_most(index.size(2 * half) * count, 100_000_000, "the size of the square")
    square = np.zeros(index.size(2 * half), dtype=object)
    for place, (row, value) in enumerate(zip(exponents, integers)):
        positions = index.positions(exponents[place:] + row)
        square[positions[1:]] += 2 * value * integers[place + 1 :]
        square[positions[0]] += value * value
    used = np.flatnonzero(square)
    square, exponents = square[used], index.exponents[used]
    top = 2 * half + polynomial.degree(f)
    factors = [region.moment_factor(0, e) for e in range(top + 1)] if count else [ONE]  # the same for each variable
    scale = common_denominator(factors)
    table = np.array([gmpy2.mpz(factor * scale) for factor in factors], dtype=object)
    degrees = exponents.sum(axis=1)

    def mean(shift: np.ndarray) -> Rational:
        shifted = exponents + shift
        chosen = np.flatnonzero((table != 0)[shifted].all(axis=1))
        products = square[chosen] * table[shifted[chosen]].prod(axis=1)
        starts = np.flatnonzero(np.diff(degrees[chosen], prepend=-1))
        sums: Any = np.add.reduceat(products, starts) if len(starts) else []
        total = sum((value * weight(int(d + shift.sum())) for value, d in zip(sums, degrees[chosen][starts])), ZERO)
        return total / (scale**count * multiple**2)

    return mean(np.zeros(count, dtype=np.int64)), sum(
        (value * mean(row) for row, value in zip(rows(f), f.values())), ZERO
    )
