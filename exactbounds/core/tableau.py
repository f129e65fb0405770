"""Whether linear inequalities can be met, exactly and with strict ones: the simplex method of Dutertre and de Moura.

A level a + b d, for a tiny d > 0, is the pair (a, b). Pairs compare as the levels do.
"""

from __future__ import annotations

from typing import Generic, NamedTuple, TypeAlias, TypeVar

from . import outside
from .polynomial import Polynomial
from .rationals import ONE, ZERO, Rational
from .terms import Monomial

Level: TypeAlias = tuple[Rational, Rational]
NOUGHT: Level = ZERO, ZERO
_Reason = TypeVar("_Reason")


class ColumnLimit(NamedTuple):
    """A bound on a column: sign * column >= level. It is an inequality divided by ``scale``."""

    column: int
    sign: int
    level: Level
    scale: Rational


def _plus(first: Level, second: Level, weight: Rational) -> Level:
    return first[0] + weight * second[0], first[1] + weight * second[1]


class Tableau(Generic[_Reason]):
    """Each monomial is a column of its own, and so is each combination that an inequality has."""

    def __init__(self) -> None:
        self.forms: list[Polynomial] = []  # of the columns
        self.values: list[Level] = []
        self.rows: dict[int, dict[int, Rational]] = {}  # each basic column in terms of the others
        #: By column and sign. To drop limits, put an earlier copy back: the values still serve.
        self.limits: dict[tuple[int, int], tuple[ColumnLimit, _Reason]] = {}
        self._columns: dict[object, int] = {}

    def column(self, form: Polynomial) -> int:
        key = frozenset(form.items())
        if key not in self._columns:
            parts = {self.column({m: ONE}): weight for m, weight in form.items()} if len(form) > 1 else {}
            row: dict[int, Rational] = {}
            value = NOUGHT
            for j, weight in parts.items():
                _accumulate(row, self.rows.get(j, {j: ONE}), weight)
                value = _plus(value, self.values[j], weight)
            if parts:
                self.rows[len(self.forms)] = row
            self._columns[key] = len(self.forms)
            self.forms.append(form)
            self.values.append(value)
        return self._columns[key]

    def value_of(self, monomial: Monomial) -> Level:
        return self.values[self.column({monomial: ONE})]

    def limit(self, g: Polynomial, is_strict: bool) -> ColumnLimit:
        """For g >= 0 or g > 0. A constant has the empty form, whose column is always 0."""
        lead = g[max(g)] if any(g) else ONE
        column = self.column({m: value / lead for m, value in g.items() if m})
        level = -g.get((), ZERO) / abs(lead), ONE if is_strict else ZERO
        return ColumnLimit(column, 1 if lead > 0 else -1, level, abs(lead))

    def meets(self, limit: ColumnLimit) -> bool:
        value = self.values[limit.column]
        return (value if limit.sign > 0 else (-value[0], -value[1])) >= limit.level

    def is_tight(self, limit: ColumnLimit) -> bool:
        return _plus(NOUGHT, self.values[limit.column], ONE * limit.sign) == limit.level

    def rules_out(self, limit: ColumnLimit) -> bool:
        """Whether the opposite limit of the same column does so."""
        if not self.forms[limit.column]:
            return limit.level > NOUGHT
        opposite = self.limits.get((limit.column, -limit.sign))
        return opposite is not None and _plus(limit.level, opposite[0].level, ONE) > NOUGHT

    def add(self, limit: ColumnLimit, reason: _Reason) -> list[tuple[Rational, _Reason]] | None:
        """If it is ruled out, the result has the weights of inequalities that add up to a false one."""
        column, sign, level, scale = limit
        if self.rules_out(limit):
            others = [self._weighted(column, -sign, ONE)] if self.forms[column] else []
            return [(1 / scale, reason), *others]
        present = self.limits.get((column, sign))
        if present is None or present[0].level < level:
            self.limits[column, sign] = limit, reason
            if column not in self.rows and not self.meets(limit):
                self._move(column, self._shortfall(limit))
        return None

    def solve(self) -> list[tuple[Rational, _Reason]] | None:
        """Meet all limits, or give weights as ``add`` does. Taking the first column each time rules out cycles."""
        while missed := [own for own, _ in self.limits.values() if own.column in self.rows and not self.meets(own)]:
            outside.check_deadline()
            limit = min(missed)
            row = self.rows[limit.column]
            blocking = {j: -limit.sign if weight > 0 else limit.sign for j, weight in row.items()}
            free = [
                key[0] for key in blocking.items() if key not in self.limits or not self.is_tight(self.limits[key][0])
            ]
            if not free:
                others = [self._weighted(j, sign, abs(row[j])) for j, sign in blocking.items()]
                return [self._weighted(limit.column, limit.sign, ONE), *others]
            entering = min(free)
            self._move(entering, _plus(NOUGHT, self._shortfall(limit), 1 / row[entering]))
            self._pivot(limit.column, entering)
        return None

    def _weighted(self, column: int, sign: int, weight: Rational) -> tuple[Rational, _Reason]:
        limit, reason = self.limits[column, sign]
        return weight / limit.scale, reason

    def _shortfall(self, limit: ColumnLimit) -> Level:
        """What takes the column to the limit."""
        return _plus(_plus(NOUGHT, limit.level, ONE * limit.sign), self.values[limit.column], -ONE)

    def _move(self, column: int, change: Level) -> None:
        self.values[column] = _plus(self.values[column], change, ONE)
        for basic, row in self.rows.items():
            if column in row:
                self.values[basic] = _plus(self.values[basic], change, row[column])

    def _pivot(self, leaving: int, entering: int) -> None:
        row = self.rows.pop(leaving)
        pivot = row.pop(entering)
        solved = {j: -weight / pivot for j, weight in row.items()} | {leaving: 1 / pivot}
        for other in self.rows.values():
            if entering in other:
                _accumulate(other, solved, other.pop(entering))
        self.rows[entering] = solved


def _accumulate(row: dict[int, Rational], other: dict[int, Rational], weight: Rational) -> None:
    for j, value in other.items():
        if total := row.get(j, ZERO) + weight * value:
            row[j] = total
        else:
            del row[j]
