"""A question speaks only of the points where all of it is defined. Within an "or", that can be a surprise."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce

from ..core import polynomial
from ..core.constraints import Case, Constraint
from ..core.errors import warn_ambiguous
from ..core.intervals import Interval, interval_bound
from ..core.polynomial import Polynomial
from ..expressions.conditions import conditions_of
from ..expressions.enclosure import holds_throughout
from ..expressions.formula import (
    SIGNS,
    And,
    Comparison,
    ForAllIntegers,
    Formula,
    comparisons_in,
    fold_formula,
    parts_that_all_hold,
    sides_of,
)
from ..expressions.printing import formula_text
from ..expressions.tree import is_polynomial
from .feasible import FeasibleSet
from .question import Question


def warn_of_lost_branches(question: Question) -> None:
    """Warn where a condition of one part of an "or" also removes points from the others."""
    conditions = set(question.lifted[0].conditions)
    if not conditions:
        return
    formulas = And((*question.hypotheses, *filter(None, [question.conclusion])))
    stated = And(tuple(part for part in parts_that_all_hold(formulas) if not isinstance(part, ForAllIntegers)))
    needed = _needed_in_every_branch(stated).union(conditions_of(filter(None, [question.written])), question.hypotheses)
    # The conditions are in force in the question itself, where each would seem to be implied.
    polynomial_facts = [part for part in parts_that_all_hold(And(question.hypotheses)) if has_no_function(part)]
    on_hypotheses = replace(question, written=None, expanded=None, hypotheses=tuple(polynomial_facts), conclusion=None)
    for comparison in comparisons_in(stated):
        for condition in filter(conditions.__contains__, conditions_of(comparison.sides)):
            if condition not in needed and not is_plainly_implied(condition, on_hypotheses):
                warn_ambiguous(
                    f"'{formula_text(comparison)}' is defined only where {formula_text(condition)}, and that removes "
                    "the other points from every part of its 'or'; to keep them, ask about each part on its own"
                )
                return


def has_no_function(formula: Formula) -> bool:
    return all(map(is_polynomial, sides_of([formula])))


def _needed_in_every_branch(formula: Formula) -> set[Formula]:
    return fold_formula(
        formula,
        lambda comparison: set(conditions_of(comparison.sides)),
        lambda parts: set().union(*parts),
        lambda parts: reduce(set.intersection, parts, next(parts, set())),
    )


def is_plainly_implied(condition: Formula, question: Question) -> bool:
    """Whether the bounds and the signs that the hypotheses give show a condition, with no search."""
    lifting, _, feasible = question.lifted

    def range_of(name: str) -> Interval:
        f = lifting.on_set(polynomial.variable(question.index_of[name]))
        negated_high = interval_bound(polynomial.negate(f), feasible.box)
        return Interval(interval_bound(f, feasible.box), None if negated_high is None else -negated_high)

    def is_shown(comparison: Comparison) -> bool:
        if holds_throughout(comparison, range_of):
            return True
        if not is_polynomial(comparison.difference):
            return False
        f = lifting.on_set(lifting.expanded(comparison.difference))
        sides = [g for sign, g in ((1, f), (-1, polynomial.negate(f))) if sign in SIGNS[comparison.relation]]
        has_sign = _is_plainly_nonnegative if 0 in SIGNS[comparison.relation] else _is_plainly_positive
        return any(has_sign(g, feasible) for g in sides)

    return fold_formula(condition, is_shown, all, any)


def plainly_holds(case: Case, feasible: FeasibleSet) -> bool:
    tests = {">=": _is_plainly_nonnegative, ">": _is_plainly_positive}
    return not case.disjunctions and all(r in tests and tests[r](g, feasible) for g, r in case.constraints)


def _is_plainly_nonnegative(f: Polynomial, feasible: FeasibleSet) -> bool:
    least = interval_bound(f, feasible.box)
    is_stated = any(g == f and relation != "!=" for g, relation in feasible.constraints)
    return is_stated or (least is not None and least >= 0)


def _is_plainly_positive(f: Polynomial, feasible: FeasibleSet) -> bool:
    least = interval_bound(f, feasible.box)
    if Constraint(f, ">") in feasible.constraints or (least is not None and least > 0):
        return True
    for monomial, value in f.items():
        signs = (Constraint(polynomial.variable(index), ">") for index, _ in monomial)
        if value > 0 and all(sign in feasible.constraints for sign in signs):
            others = {other: f[other] for other in f if other != monomial}
            return _is_plainly_nonnegative(others, feasible)
    return False
