"""An inequality about sequences and sums as it is usually written, with the newest term on the left."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import sympy

from .. import check
from .formulas import BigOperator, Formulas, TermAt, simplified
from .notation import EQUALS, Math, Part, relation

_DISCRETE = ("power", "binomial", "factorial", "sequence", *check.BINDERS)  # the later, the more it is the subject


def comparison(formulas: Formulas, f: Mapping[Any, Any], sign: str, moved: Callable[[Any], Any] = dict) -> list[Part]:
    """Of f with 0. ``moved`` takes each side to another index, so that all instances look alike."""
    subject = _subject(formulas, f)
    left = {monomial: value for monomial, value in f.items() if subject in dict(monomial)}
    left = left or {monomial: value for monomial, value in f.items() if monomial and value > 0}
    left = left or {monomial: value for monomial, value in f.items() if monomial}
    is_above = not left or left[max(left, key=check.degree)] > 0
    right = {monomial: -value for monomial, value in f.items() if monomial not in left}
    first, second = (side(formulas, moved(own if is_above else check.negative(own))) for own in (left, right))
    between = {
        "=": EQUALS,
        "!=": Math(" != ", r" \ne "),
        ">=": relation(is_above),
        ">": relation(is_above, strict=True),
    }
    return [first, between[sign], second]


def _subject(formulas: Formulas, f: Mapping[Any, Any]) -> int | None:
    """If possible a term that varies with an index, stands alone, and reaches furthest."""

    def rank(j: int) -> tuple[Any, ...]:
        kind, arguments = formulas.calls[j]
        index = arguments[-1]
        is_alone = any(len(monomial) == 1 and monomial[0][0] == j for monomial in f)
        return bool(check.variables_of(index)), is_alone, _DISCRETE.index(kind), index.get((), 0), -j

    terms = [j for j in check.variables_of(f) if j in formulas.calls and formulas.calls[j][0] in _DISCRETE]
    return max(terms, key=rank, default=None)


def side(formulas: Formulas, f: Mapping[Any, Any]) -> Math:
    """Each product of terms once, with its coefficient."""
    coefficients: dict[Any, Any] = {}
    for summand in sympy.Add.make_args(formulas.of(f)):
        coefficient, terms = summand.as_independent(TermAt, BigOperator, as_Add=False)
        coefficients[terms] = coefficients.get(terms, 0) + coefficient
    shortest = {terms: min(own, simplified(own), key=sympy.count_ops) for terms, own in coefficients.items()}
    return formulas.shown(sympy.Add(*(coefficient * terms for terms, coefficient in shortest.items())))
