"""Claims for all integers from some value on, decided as inequalities in a real index."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ..core.deadline import Deadline
from ..core.errors import ExactBoundsError, InputError, quoted
from ..core.printing import brief, decimal_text
from ..expressions.conditions import conditions_of
from ..expressions.formula import Comparison, Formula, sides_of
from ..expressions.formula_readers import read_formula
from ..expressions.printing import formula_text
from ..expressions.substitution import rewritten
from ..expressions.tree import names_of
from ..expressions.usage import refuse_sequence_terms
from ..expressions.variables import usages_of
from ..model.question import read_hypotheses
from ..pickling import plainly_pickled
from ..solver.api import decide
from ..solver.results import Enclosure, Verdict
from . import claims
from .claims import Integers
from .printing import paragraphs_latex, paragraphs_text

MOST_RANGES = 100  # a claim that fails between every two integers would be split for ever
_WITNESS_SECONDS = 2  # for a point that meets the hypotheses, which is quickly found or else rarely

Place = dict[str, Fraction | tuple[Fraction, Fraction]]  # an irrational coordinate is given by a short interval


@plainly_pickled
@dataclass(frozen=True, repr=False)
class IntegerVerdict:
    """The answer for all integers. As a truth value, proved is true, refuted is false, and undecided raises.

    >>> from exactbounds import lemmas
    >>> verdict = lemmas.prove_for_integers("k^2 + 1 >= 3k", "k >= 2")
    >>> verdict.status, verdict.counterexample["k"]
    ('refuted', 2)
    """

    status: str  #: ``"proved"``, ``"refuted"`` or ``"undecided"``.
    statement: str  #: The claim as it was read, with its range, hypotheses and sequences.
    evidence: str  #: How it was proved, where it fails, or which step is missing.
    #: The calls of ``prove`` that the status rests on, each with its name.
    steps: tuple[tuple[str, Verdict], ...]
    #: If refuted, the value of the index and of the variables. An irrational value is a pair of close bounds.
    counterexample: dict[str, Any] | None = None
    #: True if no point meets the hypotheses, False if one is known, and None if neither was shown.
    vacuous: bool | None = None

    def certificates(self) -> dict[str, dict[str, Any]]:
        """By name, a certificate for :func:`~exactbounds.verify` of each step that was proved or refuted."""
        return {name: verdict.certificate() for name, verdict in self.steps if verdict.status != "undecided"}

    def __bool__(self) -> bool:
        if self.status == "undecided":
            raise ExactBoundsError("the claim is undecided, which is neither true nor false; look at .status")
        return self.status == "proved"

    def _outcome(self) -> str:
        return "proved vacuously" if self.vacuous else self.status

    def __repr__(self) -> str:
        return paragraphs_text(self._outcome(), [self.statement, self.evidence])

    def _repr_latex_(self) -> str:
        return paragraphs_latex(self._outcome(), [self.statement, self.evidence])


def place_of(enclosure: Enclosure) -> Place:
    """The point that gives the primal bound."""
    if point := enclosure.irrational_point:
        return {name: low if low == high else (low, high) for name, (low, high) in zip(point.variables, point.box)}
    return dict(zip(enclosure.domain.variables, enclosure.point().x))


def place_text(place: Place) -> str:
    return ", ".join(
        f"{name} ~ {decimal_text(value[0])}" if isinstance(value, tuple) else f"{name} = {brief(value)}"
        for name, value in place.items()
    )


def index_at(place: Place, part: Integers) -> tuple[Fraction, bool]:
    """The index at a point of this range, or nearly so, and whether it is known to be that integer."""
    value = Fraction(part.first) if part.first == part.last else place[part.name]
    return (value[0], False) if isinstance(value, tuple) else (value, value.denominator == 1)


class Outcome(NamedTuple):
    status: str
    steps: list[tuple[str, Verdict]]  # if it is not proved, only the one that failed
    place: Place | None = None  # of a refutation


def decide_all(
    name: str, goals: Sequence[Comparison], given: Sequence[Formula], integers: Integers | None, deadline: Deadline
) -> Outcome:
    """Decide the inequalities where the index, if there is one, is among these integers.

    The index is taken as real. A failure between two integers refutes nothing, and the range is split there.
    """
    steps = []
    undecided = None
    for position, goal in enumerate(goals):
        label = name if len(goals) == 1 else f"{name}, part {position + 1}"
        outcome = _decide(label, goal, given, integers, deadline.share(1 if goal is goals[-1] else 0.8))
        if outcome.status == "refuted":
            return outcome
        if outcome.status == "undecided":
            undecided = undecided or outcome
        steps += outcome.steps
    return undecided or Outcome("proved", steps)


def _decide(
    name: str, goal: Comparison, given: Sequence[Formula], integers: Integers | None, deadline: Deadline
) -> Outcome:
    steps: list[tuple[str, Verdict]] = []
    waiting = deque([integers])
    while waiting:
        part = waiting.popleft()
        verdict = decide(
            claims.claim_question(goal, [*(part.hypotheses() if part else ()), *given]), deadline, None, False
        )
        step = name if part is None else f"{name}, for {part}", verdict
        if verdict.status == "proved":
            steps.append(step)
            continue
        if verdict.status == "undecided":
            return Outcome("undecided", [step])
        place = _failing_place(verdict)
        if part is None:
            return Outcome("refuted", [step], place)
        value, is_integer = index_at(place, part)
        if is_integer:
            place.pop(part.name)
            return Outcome("refuted", [step], {part.name: value, **place})
        if len(steps) + len(waiting) > MOST_RANGES or deadline.passed():
            return Outcome("undecided", [step])
        waiting += part.split(value)
    return Outcome("proved", steps)


def _failing_place(verdict: Verdict) -> Place:
    if verdict.counterexample:
        return dict(zip(verdict.domain.variables, verdict.counterexample.x))
    return place_of(verdict.enclosure)


def obstacle(outcome: Outcome) -> str:
    """Why an outcome is no proof, as the end of a sentence."""
    verdict = outcome.steps[0][1]
    if outcome.status == "refuted":
        return f"fails at {place_text(outcome.place)}" if outcome.place else "fails"
    if verdict.status == "refuted":
        return f"fails between integers, as at {place_text(_failing_place(verdict))}, but at no integer that was tried"
    return f"was not decided ({verdict.enclosure.status})"


def proved(
    statement: str,
    evidence: str,
    steps: Sequence[tuple[str, Verdict]],
    given: Sequence[Formula],
    integers: Integers | None,
) -> IntegerVerdict:
    """The verdict for a proof. A proof need not notice that its hypotheses cannot be met, so that is asked here."""
    witness = decide_all("no point", [claims.FALSE], given, integers, Deadline.after(_WITNESS_SECONDS))
    vacuous = {"proved": True, "refuted": False}.get(witness.status)
    if vacuous:
        evidence = "No point meets the hypotheses and leaves the claim defined."
        steps = witness.steps
    elif vacuous is None:
        evidence += " No point that meets the hypotheses was found, so it may be vacuous."
    return IntegerVerdict("proved", statement, evidence, tuple(steps), None, vacuous)


def refuted(statement: str, steps: Sequence[tuple[str, Verdict]], place: Place, index: str) -> IntegerVerdict:
    counterexample: dict[str, Any] = dict(place)
    counterexample[index] = int(counterexample[index])
    return IntegerVerdict(
        "refuted", statement, f"It fails at {place_text(place)}.", tuple(steps), counterexample, False
    )


def require_index(index: str, names: set[str]) -> None:
    claims.refuse_subscripts(sorted(names), index)
    if index not in names:
        raise InputError(f"the index {quoted(index)} does not occur; the variables are {', '.join(sorted(names))}")


def prove_for_integers(claim: Any, for_all: Any, *, given: Any = None, time_limit: Any = 60) -> IntegerVerdict:
    """Decide a claim for all integers from some value on, as an inequality in a real index.

    A counterexample is always at an integer. Where the claim fails between two, each side is decided on its own.

    :param relation claim: As in :func:`~exactbounds.prove`, or an equation, or several joined by ``and``. It speaks of
        the points where it is defined.
    :param str for_all: The index and its first value, such as ``"k >= 1"``. All other variables are real.
    :param relation | list[relation] given: Hypotheses, which may hold the index.
    :param number time_limit: In seconds.

    >>> from exactbounds import lemmas
    >>> lemmas.prove_for_integers("k^2 + 2 >= 3k", "k >= 0").status  # although it fails at 3/2
    'proved'
    """
    deadline = Deadline.after(time_limit)
    integers = claims.read_integers(for_all, "for_all")
    written = [read_formula(claim, [integers.name]), *read_hypotheses(given, [integers.name], "given")]
    refuse_sequence_terms(usages_of(written), integers.name)
    spelling = claims.one_spelling(written, [integers.name])
    formula, *hypotheses = (rewritten(part.formula, spelling) for part in written)
    require_index(integers.name, names_of(sides_of([formula, *hypotheses])))
    conditions = conditions_of(sides_of([formula]))
    statement = f"{formula_text(formula)} for all integers {integers}{claims.given_text(hypotheses)}"
    statement += f", wherever {' and '.join(map(formula_text, conditions))}." if conditions else "."

    goals = claims.inequalities(formula)
    defined = [*hypotheses, *conditions]
    outcome = decide_all("claim", goals, hypotheses if len(goals) == 1 else defined, integers, deadline)
    if outcome.status == "proved":
        ranges = dict.fromkeys(name.partition(", for ")[2] for name, _ in outcome.steps)
        return proved(statement, f"It holds wherever {', or '.join(ranges)}.", outcome.steps, defined, integers)
    if outcome.place:
        return refuted(statement, outcome.steps, outcome.place, integers.name)
    return IntegerVerdict("undecided", statement, f"The claim {obstacle(outcome)}.", tuple(outcome.steps))
