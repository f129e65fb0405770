"""The linear relaxation of a cell, and the exact bound that its multipliers give.

Each variable is shifted and scaled to [-1, 1], and each monomial in these is a column. A monomial of degree k then has
a coefficient of the order of the cell's width to the k, so floats need to resolve only what varies within the cell.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from ...certificates.proof import Contradiction, Fact, Identity, Proved, Term
from ...core import outside, polynomial
from ...core.highs import WarmProgram
from ...core.intervals import Interval, interval_bound, polynomial_range
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO, Rational, power_of_two_above, to_float
from ...core.terms import Monomial
from .cell import CellBound, Inequality, SearchCell, rows_of
from .estimators import Estimators
from .products import ProductCut, envelope, factors_of, tangent_of_square
from .scaling import CellScaling

_MOST_ROUNDS = 4  # of separation
_LEAST_PROGRESS = 0.1  # the part of the gap that a round must close for another to follow
_LEAST_VIOLATION = 1e-8  # in scaled variables; HiGHS would not notice less
_TANGENT_GRID = 256  # a square's tangents touch it at multiples of one over this
_BOUND_BITS = 30  # of a bound, within the objective's variation in the cell


class _ProgramRow(NamedTuple):
    """A row of the program. It is ``scaled`` over ``size``."""

    scaled: Polynomial
    size: Rational
    origin: Inequality | ProductCut


class CellRelaxation:
    def __init__(self, cell: SearchCell, objective: Polynomial, program: WarmProgram, bits: int) -> None:
        self.cell = cell
        self.program = program
        self.scaling = CellScaling(cell, bits)
        self.scaled = self.scaling.scaled
        self.columns: dict[Monomial, int] = {}
        self.spans: dict[Monomial, Interval] = {}
        self.lines: list[_ProgramRow] = []
        self.values: dict[Monomial, float] = {}  # of the columns, at the last optimum
        self.multipliers: list[tuple[Rational, _ProgramRow]] = []  # likewise
        self.objective = self.scaled(objective)
        self.size = _size_of(self.objective)
        plain = [definition for definition in cell.definitions if definition.variable not in cell.models]
        self.estimators = [own for definition in plain if (own := Estimators.of(cell, definition, bits))]

    # The program

    def solve(self, target: Rational | None) -> CellBound | None:
        """Add violated tangents for as long as that promises to reach the target."""
        self.program.clear()
        self._add_columns(self.objective)
        for row in [*self._stated_rows(), *(row for own in self.estimators for row in own.first_rows())]:
            self._add_row(row)
        wanted = math.inf if target is None else to_float((target - self.objective.get((), ZERO)) / self.size)
        last = -math.inf
        for _ in range(_MOST_ROUNDS):
            outside.check_deadline()
            solution = self._run()
            if solution is None:
                break
            weights = [(mpq(float(solution.duals[i])), self.lines[i]) for i in np.flatnonzero(solution.duals > 0)]
            if solution.point is None:
                return self._emptiness([(weight / line.size, line) for weight, line in weights])
            self.multipliers = [(weight * self.size / line.size, line) for weight, line in weights]
            self.values = dict(zip(self.columns, solution.point.tolist()))
            is_slow = solution.value - last < _LEAST_PROGRESS * (wanted - solution.value)
            if solution.value > wanted or is_slow or not self._separate():
                break
            last = solution.value
        return self._bound(self.objective, self.multipliers)

    def _stated_rows(self) -> list[Inequality]:
        """A Taylor model says all that the definition of its term does."""
        cell = self.cell
        defining = [c for own in cell.definitions if own.variable in cell.models for c in own.case().constraints]
        skipped = [row.polynomial for row in rows_of(defining)]
        return [row for row in cell.rows if row.polynomial not in skipped]

    def _run(self) -> WarmProgram.Optimum | None:
        """Hand the new columns and rows to the solver."""
        program = self.program
        monomials = list(self.columns)[program.column_count :]
        costs = [to_float(self.objective.get(monomial, ZERO) / self.size) for monomial in monomials]
        program.add_columns(costs, [_float_ends(self.spans[monomial]) for monomial in monomials])
        lines = self.lines[program.row_count :]
        rows = [{self.columns[m]: to_float(value / size) for m, value in f.items() if m} for f, size, _ in lines]
        program.add_rows(rows, [-to_float(f.get((), ZERO) / size) for f, size, _ in lines])
        return program.solve()

    def _add_columns(self, f: Polynomial) -> None:
        for monomial in f:
            if monomial and monomial not in self.columns:
                self.columns[monomial] = len(self.columns)
                self.spans[monomial] = polynomial_range({monomial: ONE}, self.scaling.box)
                if polynomial.monomial_degree(monomial) > 1:
                    first, second = factors_of(monomial)
                    self._add_columns({first: ONE, second: ONE})
                    for product in envelope(first, self.spans[first], second, self.spans[second]):
                        self.lines.append(_ProgramRow(product.polynomial, ONE, product))

    def _add_row(self, row: Inequality) -> None:
        scaled = self.scaled(row.polynomial)
        self._add_columns(scaled)
        self.lines.append(_ProgramRow(scaled, _size_of(scaled), row))

    def _separate(self) -> bool:
        count = len(self.lines)
        for monomial, value in self.values.items():
            if all(exponent % 2 == 0 for _, exponent in monomial):
                half, _ = factors_of(monomial)
                point = mpq(round(self.values[half] * _TANGENT_GRID), _TANGENT_GRID)
                if to_float(point) * (2 * self.values[half] - to_float(point)) - value > _LEAST_VIOLATION:
                    tangent = tangent_of_square(half, point)
                    self.lines.append(_ProgramRow(tangent.polynomial, ONE, tangent))
        for own in self.estimators:
            argument = self._value_of(self.scaled(own.argument))
            with np.errstate(all="ignore"):
                true = float(own.function.floats([to_float(argument)]))
            excess = to_float(self.coordinate(own.index)) - true
            is_violated = abs(excess) > _LEAST_VIOLATION * to_float(self.scaling.radii[own.index])
            if is_violated and (row := own.tangent(argument, excess > 0)):
                self._add_row(row)
        return len(self.lines) > count

    # The optimum

    def _value_of(self, scaled: Polynomial) -> Rational:
        return sum((value * mpq(self.values.get(m, 0.0)) if m else value for m, value in scaled.items()), ZERO)

    def value_of(self, f: Polynomial) -> Rational:
        """With each monomial at the value of its column."""
        return self._value_of(self.scaled(f))

    def coordinate(self, j: int) -> Rational:
        return self.value_of(polynomial.variable(j))

    def blame(self) -> dict[int, float]:
        """For each free variable, roughly how much of the objective the relaxation loses through its width."""
        weights: dict[Monomial, float] = defaultdict(float)
        for multiplier, line in [(ONE, _ProgramRow(self.objective, ONE, Inequality({}))), *self.multipliers]:
            if isinstance(line.origin, Inequality):
                for monomial, coefficient in line.scaled.items():
                    weights[monomial] += abs(to_float(multiplier * coefficient / self.size))
        blame: dict[int, float] = defaultdict(float)
        for monomial, value in self.values.items():
            true = math.prod(self.values.get(((j, 1),), 0.0) ** exponent for j, exponent in monomial)
            for j, _ in monomial:
                blame[j] += weights[monomial] * abs(value - true) / len(monomial)
        for index, function, arguments in reversed(self.cell.definitions):
            with np.errstate(all="ignore"):
                true = float(function.floats([np.float64(to_float(self.value_of(u))) for u in arguments]))
            error = abs(to_float(self.coordinate(index)) - true) / (to_float(self.scaling.radii[index]) or 1.0)
            own = blame.pop(index, 0.0) + weights[((index, 1),)] * (error if error < 2 else 2)
            for j, share in self._shares(arguments).items():
                blame[j] += own * share
        return blame

    def _shares(self, arguments: Sequence[Polynomial]) -> dict[int, float]:
        """The part that each variable has in the variation of some arguments."""
        shares: dict[int, float] = defaultdict(float)
        for argument in arguments:
            scaled = polynomial.without_constant(self.scaled(argument))
            total = polynomial.absolute_sum(scaled)
            for monomial, value in scaled.items():
                for j, _ in monomial:
                    shares[j] += to_float(abs(value) / total) / len(monomial) / len(arguments)
        return shares

    # The exact bound

    def _emptiness(self, multipliers: Sequence[tuple[Rational, _ProgramRow]]) -> CellBound | None:
        found = self._bound({}, multipliers)
        if found is None or found.value is None or found.value <= 0:
            return self._bound(self.objective, self.multipliers)
        return CellBound(None, Contradiction(Proved({(): -found.value}, found.proof)), found.needs)

    def _bound(self, objective: Polynomial, multipliers: Sequence[tuple[Rational, _ProgramRow]]) -> CellBound | None:
        """Whatever the multipliers leave of the objective is bounded on the box, by a lemma in the scaled variables."""
        rows = [
            (weight, line.scaled, line.origin) for weight, line in multipliers if isinstance(line.origin, Inequality)
        ]
        products = [(weight, line.origin) for weight, line in multipliers if isinstance(line.origin, ProductCut)]
        lagrangian = dict(objective)
        for weight, scaled, _ in rows:
            polynomial.accumulate(lagrangian, scaled, -weight)
        residual = dict(lagrangian)
        for weight, product in products:
            polynomial.accumulate(residual, product.polynomial, -weight)
        least = interval_bound(residual, self.scaling.box)
        if least is None:
            return None
        unit = _size_of(lagrangian) / 2**_BOUND_BITS
        value = least // unit * unit if polynomial.degree(lagrangian) else least
        instance, premises = self.scaling.instance(polynomial.add(lagrangian, polynomial.constant(-value)), products)
        facts: list[Fact] = [*(Proved(row.polynomial) for _, _, row in rows), instance]
        weights = [*(weight for weight, _, _ in rows), ONE]
        proof = Identity(facts, [Term(weight, [position]) for position, weight in enumerate(weights)])
        needs = [*(step for _, _, row in rows for step in row.needs), *premises]
        return CellBound(value, proof, needs)


def _size_of(f: Polynomial) -> Rational:
    return power_of_two_above(max((abs(value) for monomial, value in f.items() if monomial), default=ONE))


def _float_ends(span: Interval) -> tuple[float, float]:
    return -math.inf if span.low is None else to_float(span.low), math.inf if span.high is None else to_float(span.high)
