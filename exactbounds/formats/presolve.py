"""Exact simplifications of a problem from a file. None of them changes the optimum."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from ..core import limits, polynomial
from ..core.composition import compose
from ..core.errors import InputError, quoted
from ..core.intervals import Ends
from ..core.polynomial import Monomial, Polynomial
from ..core.rationals import ONE, ZERO, Rational, bit_size, sqrt_between
from .statement import Constraint, Statement

_Value = TypeVar("_Value")


class Eliminated(NamedTuple):
    """A variable of the file that the model no longer has, and its value in terms of the others."""

    name: str
    value: Polynomial
    variables: tuple[str, ...]  # those of the model at the time


def integer_values(name: str, interval: Ends, line: int) -> list[Rational]:
    """The values of an integer variable that is binary, fixed or impossible. Any other is refused."""
    low, high = interval
    if low is not None and high is not None:
        first = -int(-low // 1)
        last = int(high // 1)
        if first >= last or (first, last) == (0, 1):
            return [ONE * value for value in range(first, last + 1)]
    raise InputError(f"line {line}: the integer variable {quoted(name)} is not supported, unless it is 0 or 1")


def multilinear_in(f: Polynomial, binary: set[int]) -> Polynomial:
    """x^a = x on {0, 1}. What is linear in x is least at an end of [0, 1], so relaxing x then changes no optimum."""
    result: Polynomial = {}
    for monomial, value in f.items():
        polynomial.accumulate(result, {tuple((i, 1 if i in binary else e) for i, e in monomial): value})
    return result


class Model:
    """A problem as bounds on its variables, and ``rows``: the constraints that are no bounds."""

    def __init__(self, statement: Statement) -> None:
        self.sense = statement.sense
        self.names = statement.variables
        self.objective = statement.objective
        self.binary = set(statement.binary)
        self.integer = dict(statement.integer)
        self.nonnegative = statement.nonnegative  # by the format's default, until ``add_bounds`` applies that
        self.lows: dict[int, Rational] = {}
        self.highs: dict[int, Rational] = {}
        self.eliminated: list[Eliminated] = []
        self.is_empty = False  # whether the constraints were seen to contradict each other
        self._take_rows(statement.constraints)
        for index in range(len(self.names)) if statement.on_unit_cube else sorted(statement.binary):
            self._narrow(index, ZERO, ONE)

    def add_bounds(self, given: Mapping[str, Ends]) -> None:
        """The user's own bounds add to those in the file, and replace only a format's default."""
        for index, name in enumerate(self.names):
            if name in given:
                self._narrow(index, *given[name])
            elif index in self.nonnegative:
                self._narrow(index, ZERO, None)
        self.nonnegative = set()

    # Bounds

    def _narrow(self, index: int, low: Rational | None, high: Rational | None) -> None:
        if index in self.binary or index in self.integer:
            low = None if low is None else -ONE * (-low // 1)
            high = None if high is None else ONE * (high // 1)
        if low is not None:
            self.lows[index] = max(low, self.lows.get(index, low))
        if high is not None:
            self.highs[index] = min(high, self.highs.get(index, high))
        if index in self.lows and index in self.highs and self.lows[index] > self.highs[index]:
            self.is_empty = True

    def _take_rows(self, constraints: list[Constraint]) -> None:
        self.rows = [constraint for constraint in constraints if not self._take_bounds(constraint)]

    def _take_bounds(self, constraint: Constraint) -> bool:
        """Whether a constraint only confines one variable to an interval with rational ends, or to 0 and 1."""
        g, is_equation, _ = constraint
        degrees = polynomial.degrees(g)
        if not degrees:
            if g and (is_equation or g[()] < 0):
                self.is_empty = True
            return True
        if len(degrees) > 1 or max(degrees.values()) > 2:
            return False
        (index,) = degrees
        a, b, c = (g.get(monomial, ZERO) for monomial in (((index, 2),), ((index, 1),), ()))
        if not a:
            low, high = (-c / b if is_equation or is_bounded else None for is_bounded in (b > 0, b < 0))
            self._narrow(index, low, high)
        elif is_equation and (b, c) == (-a, 0):
            self._make_binary(index)
        elif is_equation or a > 0 or b * b < 4 * a * c or len(roots := set(sqrt_between(b * b - 4 * a * c, 1))) > 1:
            return False
        else:
            root = roots.pop()
            self._narrow(index, (root - b) / (2 * a), (-root - b) / (2 * a))
        return True

    def _make_binary(self, index: int) -> None:
        self.binary.add(index)
        self._narrow(index, ZERO, ONE)
        self._narrow(index, *self._interval(index))  # which rounds the earlier bounds

    def _interval(self, index: int) -> Ends:
        return self.lows.get(index), self.highs.get(index)

    def _is_fixed(self, index: int) -> bool:
        low, high = self._interval(index)
        return low is not None and low == high

    def settle_integers(self) -> None:
        """An integer variable between 0 and 1 is binary, and a fixed one is a number. Any other is refused."""
        for index, line in self.integer.items():
            if set(integer_values(self.names[index], self._interval(index), line)) <= {0, 1}:
                self.binary.add(index)

    # Steps that remove variables

    def _remove(self, values: Mapping[int, Polynomial]) -> None:
        """Drop variables that no longer occur, noting their values, and renumber the others."""
        if not (removed := set(values)):
            return
        self.eliminated += [Eliminated(self.names[index], value, self.names) for index, value in values.items()]
        kept = [index for index in range(len(self.names)) if index not in removed]
        new_index = {old: new for new, old in enumerate(kept)}
        self.names = tuple(self.names[index] for index in kept)
        self.objective = polynomial.rename(self.objective, new_index)
        self.rows = [row._replace(g=polynomial.rename(row.g, new_index)) for row in self.rows]
        self.binary = {new_index[index] for index in self.binary - removed}
        self.nonnegative = {new_index[index] for index in self.nonnegative - removed}
        self.lows, self.highs = _renumbered(self.lows, new_index), _renumbered(self.highs, new_index)
        self.integer = _renumbered(self.integer, new_index)

    def _occurrences(self) -> Counter[int]:
        return Counter(index for row in self.rows for monomial in row.g for index, _ in monomial)

    def _is_continuous(self, index: int) -> bool:
        return index not in self.binary and index not in self.integer

    def eliminate_epigraph(self) -> None:
        """Turn "minimise z with p - z <= 0" into "minimise p", where z is free and occurs nowhere else."""
        occurrences = self._occurrences()
        in_objective = Counter(index for monomial in self.objective for index, _ in monomial)
        sign = 1 if self.sense == "min" else -1
        for row in self.rows:
            for z, slope in _linear_terms(row.g).items():
                weight = self.objective.get(((z, 1),))
                is_free = self._interval(z) == (None, None) and z not in self.nonnegative and self._is_continuous(z)
                if not weight or not is_free or occurrences[z] > 1 or in_objective[z] > 1:
                    continue
                if row.is_equation or sign * weight * slope > 0:  # z is pushed until the row holds it
                    self.objective = polynomial.add(self.objective, row.g, -weight / slope)
                    self.rows.remove(row)
                    self._remove({z: polynomial.add(polynomial.variable(z), row.g, -1 / slope)})
                    return

    def substitute_fixed(self) -> None:
        """Put its value in place of each fixed variable. That may turn rows into bounds, which fix further ones."""
        rows = dict(enumerate(self.rows))
        rows_with: dict[int, list[int]] = {index: [] for index in range(len(self.names))}
        for position, row in rows.items():
            for index in polynomial.degrees(row.g):
                rows_with[index].append(position)
        values: dict[int, Rational] = {}
        candidates = set(rows_with)
        while fixed := {index: self.lows[index] for index in candidates if self._is_fixed(index)}:
            values |= fixed
            candidates = set()
            for position in sorted({position for index in fixed for position in rows_with[index] if position in rows}):
                rows[position] = row = rows[position]._replace(g=_substituted(rows[position].g, fixed))
                if self._take_bounds(row):
                    candidates.update(polynomial.degrees(rows.pop(position).g))
        self.rows = list(rows.values())
        self.objective = _substituted(self.objective, values)
        self._remove({index: polynomial.constant(value) for index, value in values.items()})

    def eliminate_slacks(self) -> None:
        """Turn g + s = 0 into bounds on g, where s occurs nowhere else. CPLEX and Gurobi write range rows so."""
        occurrences = self._occurrences()
        in_objective = polynomial.degrees(self.objective)
        rows: list[Constraint] = []
        removed: dict[int, Polynomial] = {}
        for row in self.rows:
            slopes = _linear_terms(row.g) if row.is_equation else {}
            slacks = [i for i in slopes if occurrences[i] == 1 and i not in in_objective and self._is_continuous(i)]
            if not slacks:
                rows.append(row)
                continue
            slack = next((i for i in slacks if self.names[i].startswith("Rg")), slacks[-1])  # their name for it
            value = polynomial.add(polynomial.variable(slack), row.g, -1 / slopes[slack])
            for end, sign in zip(self._interval(slack), (ONE, -ONE)):
                if end is not None:
                    side = polynomial.add(value, polynomial.constant(-end))
                    rows.append(Constraint(polynomial.scale(side, sign), False, row.place))
            removed[slack] = value
        self._take_rows(rows)
        self._remove(removed)

    # Steps that remove rows

    def fold_rows(self) -> None:
        """Drop the rows that the bounds imply, and merge those that differ only in scale and constant."""
        ranges: dict[frozenset[tuple[Monomial, Rational]], dict[int, Constraint]] = {}
        for row in self.rows:
            least = None if row.is_equation else self._least(row.g)
            if least is not None and least >= 0:
                continue
            lead = row.g[max(row.g)]
            g = polynomial.scale(row.g, 1 / lead)
            sides = ranges.setdefault(frozenset(polynomial.without_constant(g).items()), {})
            for sign in (1, -1) if row.is_equation else (1 if lead > 0 else -1,):
                side = Constraint(polynomial.scale(g, ONE * sign), False, row.place)
                if sign not in sides or _offset(side) < _offset(sides[sign]):
                    sides[sign] = side
        self.rows = [row for sides in ranges.values() for row in _merged(list(sides.values()))]

    def _least(self, g: Polynomial) -> Rational | None:
        """A lower bound on g within the bounds, by interval arithmetic. None if it finds none."""
        total = ZERO
        for monomial, value in g.items():
            if len(monomial) == 1 and monomial[0][1] == 1:  # one end is enough
                end = self._interval(monomial[0][0])[value < 0]
                least = None if end is None else value * end
            else:
                least = self._least_of_term(monomial, value)
            if least is None:
                return None
            total += least
        return total

    def _least_of_term(self, monomial: Monomial, value: Rational) -> Rational | None:
        ends = [value]
        for index, exponent in monomial:
            low, high = self._interval(index)
            if low is None or high is None:
                return ZERO if value > 0 and all(self._is_nonnegative(*factor) for factor in monomial) else None
            if max(bit_size(low), bit_size(high)) * exponent > limits.MAX_DIGITS:
                return None  # not worth the time
            powers = [low**exponent, high**exponent, *[ZERO] * (low < 0 < high)]
            products = [end * power for end in ends for power in powers]
            ends = [min(products), max(products)]
        return ends[0]

    def _is_nonnegative(self, index: int, exponent: int) -> bool:
        return exponent % 2 == 0 or (index in self.lows and self.lows[index] >= 0)


def _renumbered(table: Mapping[int, _Value], new_index: Mapping[int, int]) -> dict[int, _Value]:
    return {new_index[index]: value for index, value in table.items() if index in new_index}


def _linear_terms(g: Polynomial) -> dict[int, Rational]:
    return {monomial[0][0]: value for monomial, value in g.items() if polynomial.monomial_degree(monomial) == 1}


def _substituted(g: Polynomial, values: Mapping[int, Rational]) -> Polynomial:
    used = polynomial.degrees(g)
    if values.keys().isdisjoint(used):
        return g
    return compose(g, {i: polynomial.constant(values[i]) if i in values else polynomial.variable(i) for i in used})


def _offset(row: Constraint) -> Rational:
    return row.g.get((), ZERO)


def _merged(sides: list[Constraint]) -> list[Constraint]:
    """One side of a range, or both. Two that meet are an equation."""
    if len(sides) == 1 or _offset(sides[0]) + _offset(sides[1]):
        return sides
    return [sides[0]._replace(is_equation=True)]
