"""A problem with none of the four shapes: a box, possibly unbounded, and hypotheses. Nothing is eliminated."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..core import polynomial
from ..core.intervals import Ends
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, Rational
from ..expressions.formula import Comparison, Formula, any_of
from ..expressions.tree import Name, Number, Power, Sum, Tree, product_of
from ..model import Box
from .presolve import integer_values
from .statement import Constraint, Statement


class General(NamedTuple):
    box: Box
    hypotheses: tuple[Formula, ...]
    binary: set[int]
    obstacle: str | None  # the place of the first row that is no bound


def as_stated(statement: Statement, given: Mapping[str, Ends]) -> General:
    """The file's own variables and rows. ``given`` are the user's bounds, which replace only a format's default."""
    names = statement.variables
    stated: list[list[Ends]] = [[] for _ in names]
    rows = []
    for row in statement.constraints:
        if polynomial.degree(row.g) == 1 and len(slopes := polynomial.slopes(row.g)) == 1:
            ((index, slope),) = slopes.items()
            end = -row.g.get((), ZERO) / slope
            stated[index].append((end, end) if row.is_equation else (end, None) if slope > 0 else (None, end))
        else:
            rows.append(row)
    hypotheses: list[Formula] = [_comparison(row, names) for row in rows]
    sides = {}
    binary = set(statement.binary)
    for index, name in enumerate(names):
        default = ZERO if index in statement.nonnegative else None
        stated[index].append(given.get(name, (default, None)))
        if statement.on_unit_cube or index in binary:
            stated[index].append((ZERO, ONE))
        low = max((low for low, _ in stated[index] if low is not None), default=None)
        high = min((high for _, high in stated[index] if high is not None), default=None)
        if index in binary:
            hypotheses.append(_one_of(name, [ZERO, ONE]))
        elif index in statement.integer:
            values = integer_values(name, (low, high), statement.integer[index])
            hypotheses.append(_one_of(name, values))
            if values and set(values) <= {0, 1}:
                binary.add(index)
        if low is not None and high is not None and low > high:  # a Box is never empty
            hypotheses.append(Comparison(Name(name), "<=", Number(high)))
            high = None
        sides[name] = "-inf" if low is None else low, "inf" if high is None else high
    return General(Box(sides), tuple(hypotheses), binary, rows[0].place if rows else None)


def _one_of(name: str, values: Sequence[Rational]) -> Formula:
    return any_of([Comparison(Name(name), "=", Number(value)) for value in values])


def _comparison(row: Constraint, names: Sequence[str]) -> Comparison:
    """With the constant on the right, and a positive first term, as rows are usually written."""
    terms = polynomial.without_constant(row.g)
    sign = -ONE if next(iter(terms.values()), ONE) < 0 else ONE
    relation = "=" if row.is_equation else ">=" if sign > 0 else "<="
    return Comparison(_tree(polynomial.scale(terms, sign), names), relation, Number(-sign * row.g.get((), ZERO)))


def _tree(g: Polynomial, names: Sequence[str]) -> Tree:
    terms = []
    for monomial, value in g.items():
        factors: list[Tree] = [] if value == 1 else [Number(value)]
        factors += [Name(names[i]) if exponent == 1 else Power(Name(names[i]), exponent) for i, exponent in monomial]
        terms.append(product_of(factors))
    if len(terms) > 1:
        return Sum(tuple(terms))
    return terms[0] if terms else Number(ZERO)
