"""The best constant in a rate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..core.deadline import Deadline
from ..core.errors import InputError
from ..core.printing import Direction, decimal_text, digits_to_separate, exact_text, is_simple
from ..core.rationals import to_fraction, to_rational
from ..expressions.conditions import conditions_of
from ..expressions.expression import read_expression
from ..expressions.formula import Comparison, Formula, sides_of
from ..expressions.printing import tree_text
from ..expressions.substitution import rewritten, substituted
from ..expressions.tree import NOUGHT, Quotient, Tree, names_of
from ..expressions.usage import refuse_sequence_terms
from ..expressions.variables import usages_of
from ..model.question import read_hypotheses
from ..pickling import plainly_pickled
from ..solver.api import enclose
from ..solver.results import Enclosure, Verdict
from . import claims
from .claims import Integers
from .integers import (
    MOST_RANGES,
    Outcome,
    Place,
    decide_all,
    index_at,
    obstacle,
    place_of,
    place_text,
    require_index,
)
from .printing import paragraphs_latex, paragraphs_text

_SIGN_SHARE = 0.3  # of the time, for each question about the sign of the rate


@plainly_pickled
@dataclass(frozen=True, repr=False)
class BestConstant:
    """``lower <= C <= upper`` for the least C with ``error <= C * rate``. An end is None until one is proved.

    >>> from exactbounds import lemmas
    >>> found = lemmas.best_constant("x - x^2", 1, given="0 <= x <= 1", tol=0)
    >>> found.lower, found.upper
    (Fraction(1, 4), Fraction(1, 4))
    """

    lower: Fraction | None  #: No smaller constant works.
    upper: Fraction | None  #: This constant works.
    #: ``"converged"``, ``"unbounded"`` (no constant works), ``"infeasible"`` (every one does, as no point has a
    #: positive rate), or why the search ended early, as for an :class:`~exactbounds.Enclosure`.
    status: str
    statement: str  #: The inequality as it was read, with its hypotheses.
    #: Where error/rate is at least ``lower``. An irrational value is a pair of close bounds.
    point: dict[str, Any] | None
    #: The calls of ``prove`` and ``maximize`` that the ends rest on, each with its name.
    steps: tuple[tuple[str, Verdict | Enclosure], ...]

    def certificates(self) -> dict[str, dict[str, Any]]:
        """By name, a certificate for :func:`~exactbounds.verify` of each step that proved something."""
        return {name: step.certificate() for name, step in self.steps if _has_certificate(step)}

    def _summary(self) -> str:
        if self.status in ("unbounded", "infeasible"):
            return "no constant works" if self.status == "unbounded" else "every constant works, vacuously"
        digits = 10 if self.lower is None or self.upper is None else digits_to_separate(self.lower, self.upper)
        lower = "-inf" if self.lower is None else _end_text(self.lower, "down", digits)
        upper = "inf" if self.upper is None else _end_text(self.upper, "up", digits)
        return f"{lower} <= best C <= {upper}" + f", not converged ({self.status})" * (self.status != "converged")

    def __repr__(self) -> str:
        return paragraphs_text(self._summary(), [self.statement])

    def _repr_latex_(self) -> str:
        return paragraphs_latex(self._summary(), [self.statement])


def _end_text(end: Fraction, direction: Direction, digits: int) -> str:
    return exact_text(end) if is_simple(end) else decimal_text(end, direction, digits)


def _has_certificate(step: Verdict | Enclosure) -> bool:
    if isinstance(step, Verdict):
        return step.status != "undecided"
    return step.lower is not None or step.upper is not None or step.status in ("infeasible", "unbounded")


def _sign_of_rate(
    error: Tree, rate: Tree, given: Sequence[Formula], integers: Integers | None, deadline: Deadline
) -> Outcome:
    """That a bound on error/rate bounds the error. Refuted where the rate is 0 and the error is positive."""
    defined = [*given, *conditions_of([error])]
    sign = decide_all("rate >= 0", [Comparison(rate, ">=", NOUGHT)], defined, integers, deadline.share(_SIGN_SHARE))
    if sign.status == "refuted":
        raise InputError(
            f"the rate must not be negative, but {tree_text(rate)} >= 0 {obstacle(sign)}; add a hypothesis"
        )
    if sign.status == "undecided":
        return sign
    name = "error <= 0 where rate = 0"
    vanishing = [*given, Comparison(rate, "=", NOUGHT)]
    zeros = decide_all(name, [Comparison(error, "<=", NOUGHT)], vanishing, integers, deadline.share(_SIGN_SHARE))
    return Outcome("proved", sign.steps + zeros.steps) if zeros.status == "proved" else zeros


class _Supremum:
    """Of a quotient. With an integer index, the range with the highest bound is split at its best point."""

    def __init__(
        self, ratio: Tree, given: Sequence[Formula], tol: Fraction, rtol: Fraction, deadline: Deadline
    ) -> None:
        self.ratio = ratio
        self.given = given
        self.tol = tol
        self.rtol = rtol
        self.deadline = deadline
        self.ranges: dict[Integers | None, Enclosure] = {}  # together they hold every integer
        self.lower: Fraction | None = None
        self.point: Place | None = None
        self.witness: list[tuple[str, Enclosure]] = []  # the enclosure that gave the lower end

    def add(self, part: Integers | None) -> None:
        question = claims.question_of(self.ratio, "max", [*(part.hypotheses() if part else ()), *self.given])
        found = self.ranges[part] = enclose(question, self.tol / 2, self.rtol / 2, self.deadline, None, False)
        if found.lower is None or (self.lower is not None and found.lower <= self.lower):
            return
        place = place_of(found)
        if part is None or index_at(place, part)[1]:
            self.lower = found.lower
            self.point = place
            self.witness = [(_step_name(part), found)]

    def highest(self) -> tuple[Integers | None, Enclosure] | None:
        feasible = [(part, found) for part, found in self.ranges.items() if found.status != "infeasible"]
        return max(feasible, key=lambda pair: (pair[1].upper is None, pair[1].upper or 0), default=None)

    def is_close_to(self, upper: Fraction | None) -> bool:
        if self.lower is None or upper is None:
            return False
        return upper - self.lower <= max(self.tol, self.rtol * abs(self.lower))

    def search(self, integers: Integers | None) -> str:
        """The status."""
        self.add(integers)
        while highest := self.highest():
            part, found = highest
            if self.is_close_to(found.upper):
                return "converged"
            if part is None or part.first == part.last:
                return found.status
            if self.deadline.passed():
                return "time limit"
            if len(self.ranges) > MOST_RANGES:
                return "stalled"
            # A real index may be unbounded at a pole between two integers, which gives no point to split at.
            value = part.first if found.lower is None else index_at(place_of(found), part)[0]
            del self.ranges[part]
            for smaller in part.split(value):
                self.add(smaller)
        return "infeasible"

    def steps(self) -> list[tuple[str, Enclosure]]:
        return list({**dict(self.witness), **{_step_name(part): found for part, found in self.ranges.items()}}.items())


def _step_name(part: Integers | None) -> str:
    return "supremum" if part is None else f"supremum, for {part}"


def best_constant(
    error: Any,
    rate: Any,
    *,
    for_all: Any = None,
    given: Any = None,
    tol: Any = "1e-6",
    rtol: Any = 0,
    time_limit: Any = 60,
) -> BestConstant:
    """Enclose the least C with ``error <= C * rate`` at all points that meet the hypotheses and leave both defined.

    It is the supremum of error/rate, which need not be attained. For a bound on both sides, pass ``abs(error)``.

    :param expression error: The quantity to bound.
    :param expression rate: A point where it is negative raises :class:`~exactbounds.InputError`.
    :param str for_all: An index that takes integer values only, such as ``"k >= 1"``. All other variables are real.
    :param relation | list[relation] given: Hypotheses. The other arguments are as in :func:`~exactbounds.minimize`.

    >>> from exactbounds import lemmas
    >>> found = lemmas.best_constant("k/(k^2 + 2)", 1, for_all="k >= 1", tol="1e-3")  # for a real k it is 0.354
    >>> found.lower, found.status
    (Fraction(1, 3), 'converged')
    """
    deadline = Deadline.after(time_limit)
    tolerances = [to_fraction(to_rational(value, name)) for name, value in (("tol", tol), ("rtol", rtol))]
    if min(tolerances) < 0:
        raise InputError("tol and rtol must not be negative")
    integers = None if for_all is None else claims.read_integers(for_all, "for_all")
    declared = [integers.name] if integers else []
    sides = [read_expression(side, declared) for side in (error, rate)]
    written = read_hypotheses(given, declared, "given")
    if integers:
        refuse_sequence_terms(usages_of([*sides, *written]), integers.name)
    spelling = claims.one_spelling([*sides, *written], declared)
    top, bottom = (substituted(side.tree, spelling) for side in sides)
    hypotheses = [rewritten(hypothesis.formula, spelling) for hypothesis in written]
    if integers:
        require_index(integers.name, names_of([top, bottom, *sides_of(hypotheses)]))
    scope = (f" for all integers {integers}" if integers else "") + claims.given_text(hypotheses)
    statement = f"{tree_text(top)} <= C * ({tree_text(bottom)}){scope}."

    sign = _sign_of_rate(top, bottom, hypotheses, integers, deadline)
    if sign.status == "refuted":
        where = f" at {place_text(sign.place)}" if sign.place else ""
        statement += f" The rate is 0 and the error is positive{where}."
        return BestConstant(None, None, "unbounded", statement, sign.place, tuple(sign.steps))
    if sign.status == "undecided":
        statement += f" The step '{sign.steps[0][0]}' {obstacle(sign)}."
        return BestConstant(None, None, "time limit" if deadline.passed() else "stalled", statement, None, ())
    ratio = substituted(Quotient(top, bottom), {})
    supremum = _Supremum(ratio, hypotheses, tolerances[0], tolerances[1], deadline)
    status = supremum.search(integers)
    highest = supremum.highest()
    upper = highest[1].upper if highest else None
    return BestConstant(supremum.lower, upper, status, statement, supremum.point, (*sign.steps, *supremum.steps()))
