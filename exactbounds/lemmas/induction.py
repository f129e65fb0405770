"""Proof by induction. docs/own_lemmas.rst gives the argument that its steps add up to a proof."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from gmpy2 import sign

from ..core.deadline import Deadline
from ..core.errors import InputError, TooLargeError, quoted
from ..core.rationals import ONE
from ..expressions.conditions import conditions_of
from ..expressions.formula import SIGNS, Comparison, Formula, negation, sides_of
from ..expressions.formula_readers import read_formula
from ..expressions.printing import formula_text
from ..expressions.substitution import rewritten, substituted
from ..expressions.tree import NOUGHT, Name, Number, Product, Sum, Tree, names_of, negated
from ..expressions.usage import refuse_sequence_terms
from ..expressions.variables import Written, usages_of
from ..model.question import read_hypotheses
from ..solver.results import Verdict
from . import claims
from .claims import Integers
from .integers import IntegerVerdict, Outcome, decide_all, obstacle, proved, refuted
from .sequences import SequenceRule, Sequences, read_sequence, refuse_calls

_PROOF_SHARE = 0.8  # of the time; the rest is kept for a counterexample
_SLACK_SHARE = 0.7  # of the time for a step; that form is mostly the easier one
_SEARCH_SHARE = 0.5  # of the time that is left, for a counterexample at one index
_MOST_SEARCHES = 12  # indices at which prove looks for a counterexample; a comparison of two numbers needs no search
_USUAL_INDICES = set("ijklmn")


@dataclass(frozen=True)
class _Induction:
    claim: Formula
    invariants: list[Formula]
    given: list[Formula]
    sequences: Sequences
    integers: Integers

    @property
    def facts(self) -> list[Comparison]:
        """The induction hypothesis."""
        return [fact for formula in (self.claim, *self.invariants) for fact in claims.conjuncts(formula)]

    def statement(self) -> str:
        scope = f"for all integers {self.integers}{claims.given_text(self.given)}"
        return f"{formula_text(self.claim)} {scope}. Here {self.sequences}."

    def obligations(self, deadline: Deadline) -> Iterator[tuple[str, Outcome]]:
        """What must be proved, in words, each with its outcome."""
        _, first = next(self.sequences.terms_from(self.integers.first))
        for stage, terms, known, integers in (
            ("base case", first, [], None),
            ("step", self.sequences.following(), self.facts, self.integers),
        ):
            goals = [rewritten(fact, terms) for fact in self.facts]
            # prove says nothing of points where a side is undefined, and the induction would go on past them.
            for condition in conditions_of([*terms.values(), *sides_of(goals)]):
                name = f"{stage}: {formula_text(condition)}"
                wanted = f"The {stage} must be defined, but {formula_text(condition)}"
                yield wanted, self._decide_condition(name, condition, known, integers, deadline)
            for fact, goal in zip(self.facts, goals):
                name = f"{stage}: {formula_text(fact)}"
                if integers is None:
                    outcome = decide_all(name, claims.inequalities(goal), self.given, None, deadline)
                else:
                    outcome = self._decide_step(name, fact, goal, deadline)
                yield f"The {stage} for {formula_text(fact)}", outcome

    def _decide_step(self, name: str, fact: Comparison, goal: Formula, deadline: Deadline) -> Outcome:
        """With a slack variable if there is one. A failure is reported in the user's own variables."""
        hypotheses = [*self.given, *self.facts]
        if changed := _with_slack(fact, goal, hypotheses, list(self.sequences.definitions)):
            goals = claims.inequalities(changed[0])
            outcome = decide_all(name, goals, changed[1], self.integers, deadline.share(_SLACK_SHARE))
            if outcome.status == "proved":
                return outcome
        return decide_all(name, claims.inequalities(goal), hypotheses, self.integers, deadline)

    def _decide_condition(
        self, name: str, condition: Formula, known: Sequence[Formula], integers: Integers | None, deadline: Deadline
    ) -> Outcome:
        """Most conditions are free of the sequences, and are then proved without the induction hypothesis."""
        needs_facts = names_of(sides_of([condition])) & self.sequences.definitions.keys()
        hypotheses = [*self.given, *(known if needs_facts else ())]
        if isinstance(condition, Comparison) and condition.relation != "!=":
            return decide_all(name, [condition], hypotheses, integers, deadline)
        return decide_all(name, [claims.FALSE], [*hypotheses, negation(condition)], integers, deadline)

    def refutation(self, deadline: Deadline) -> IntegerVerdict | None:
        """Only the claim itself, with the sequences written out, can be refuted."""
        searches = 0
        with suppress(TooLargeError):
            for at, terms in self.sequences.terms_from(self.integers.first):
                claim = rewritten(self.claim, terms)
                goals = [goal for goal in claims.inequalities(claim) if not _is_plainly_true(goal)]
                searches += not all(isinstance(side, Number) for side in sides_of(goals))
                if searches > _MOST_SEARCHES or deadline.passed():
                    break
                defined = [*self.given, *conditions_of(sides_of([claim]))]
                name = f"claim, for {self.integers.name} = {at}"
                outcome = decide_all(name, goals, defined, None, deadline.share(_SEARCH_SHARE))
                if outcome.place is not None:
                    place = {self.integers.name: Fraction(at), **outcome.place}
                    return refuted(self.statement(), outcome.steps, place, self.integers.name)
        return None


def _is_plainly_true(goal: Comparison) -> bool:
    difference = substituted(goal.difference, {}) if all(isinstance(side, Number) for side in goal.sides) else None
    return isinstance(difference, Number) and sign(difference.value) in SIGNS[goal.relation]


def _with_slack(
    fact: Comparison, goal: Formula, hypotheses: list[Formula], sequences: Sequence[str]
) -> tuple[Formula, list[Formula]] | None:
    """Where the fact is S + rest <= 0, put S = slack - rest, so that it becomes slack <= 0.

    This is a change of variables, since the rest is defined and free of S. It turns a hypothesis into a side of a box,
    with which prove does far better.
    """
    difference = substituted(fact.difference, {})
    parts = difference.parts if isinstance(difference, Sum) else ()
    for name in sequences:
        holding = [part for part in parts if name in names_of([part])]
        if holding not in ([Name(name)], [negated(Name(name))]):
            continue
        slack = f"{name}_slack"
        taken = names_of(sides_of([goal, *hypotheses]))
        while slack in taken:
            slack += "_"
        solved: Tree = Sum((Name(slack), *(negated(part) for part in parts if part not in holding)))
        change = {name: solved if holding == [Name(name)] else Product((Number(-ONE), solved))}
        others = [rewritten(hypothesis, change) for hypothesis in hypotheses if hypothesis != fact]
        return rewritten(goal, change), [*others, Comparison(Name(slack), fact.relation, NOUGHT)]
    return None


def _read(claim: Any, for_all: Any, sequences: Any, given: Any, invariants: Any) -> _Induction:
    integers = claims.read_integers(for_all, "for_all")
    if not isinstance(sequences, Mapping) or not sequences:
        raise InputError(f"sequences must map names to their definitions, and is {quoted(sequences)}")
    names = [str(name) for name in sequences]
    declared = [integers.name, *names]
    refuse_calls([claim, *(invariants if isinstance(invariants, (list, tuple, set)) else [invariants])], names)
    facts = [read_formula(claim, declared), *read_hypotheses(invariants, declared, "invariants")]
    hypotheses = read_hypotheses(given, declared, "given")
    read = [read_sequence(name, sequence, declared) for name, sequence in zip(names, sequences.values())]
    parts: list[Written] = [*facts, *hypotheses, *(part for _, _, rule, first in read for part in (rule, first))]
    refuse_sequence_terms(usages_of(parts), integers.name)
    spelling = claims.one_spelling(parts, declared)

    definitions = {
        name: SequenceRule(kind, start, substituted(rule.tree, spelling), substituted(first.tree, spelling))
        for name, (kind, start, rule, first) in zip(names, read)
    }
    formula, *kept = (rewritten(fact.formula, spelling) for fact in facts)
    assumed = [rewritten(hypothesis.formula, spelling) for hypothesis in hypotheses]
    induction = _Induction(formula, kept, assumed, Sequences(definitions, integers.name), integers)
    _check_names(induction)
    return induction


def _check_names(induction: _Induction) -> None:
    index = induction.integers.name
    definitions = induction.sequences.definitions
    if varying := sorted(names_of(sides_of(induction.given)) & {index, *definitions}):
        raise InputError(
            f"given may speak of parameters only, not of {varying[0]}; the range of {index} goes in for_all, and facts "
            "about the sequences in invariants"
        )
    rules = [tree for definition in definitions.values() for tree in (definition.rule, definition.first)]
    used = names_of([*sides_of(induction.facts), *rules])
    for name in definitions:
        induction.sequences.require_started(name, induction.integers.first, "the claim")
        if name not in used:
            raise InputError(f"the sequence {quoted(name)} is defined, but not used")
        for other in sorted(used - definitions.keys()):
            if other.startswith((f"{name}_", f"{name}[")):
                raise InputError(f"{quoted(other)} looks like a term of {name}, but would be a parameter; rename it")
    stated = names_of(sides_of([*induction.facts, *induction.given]))
    claims.refuse_subscripts(sorted((used | stated) - definitions.keys()), index)
    for name, definition in definitions.items():
        if strays := sorted((names_of([definition.rule]) & _USUAL_INDICES) - {index, *stated, *definitions}):
            raise InputError(
                f"{strays[0]} in the sequence {name} looks like an index, but would be a parameter; write {index}, or "
                f"give a hypothesis on {strays[0]}"
            )


def prove_by_induction(
    claim: Any, for_all: Any, sequences: Any, *, given: Any = None, invariants: Any = None, time_limit: Any = 60
) -> IntegerVerdict:
    """Prove a claim about sequences for all integers from some value on, with everything in it defined.

    If the induction step fails, the claim is undecided. It is refuted only if it fails on the actual terms.

    :param relation claim: As in :func:`prove_for_integers`. The name of a sequence stands for its term at the index.
    :param str for_all: The index and its first value, such as ``"k >= 1"``.
    :param dict sequences: For each name, a :class:`Recurrence`, a :class:`SumOf` or a :class:`ProductOf`.
    :param relation | list[relation] given: Hypotheses on the parameters, which are all the other variables.
    :param relation | list[relation] invariants: Further claims that the step needs. They are proved too, never assumed.
    :param number time_limit: In seconds.

    >>> from exactbounds import lemmas
    >>> lemmas.prove_by_induction("S <= 2 - 1/k", "k >= 1", {"S": lemmas.SumOf("1/k^2", start=1)}).status
    'proved'
    """
    deadline = Deadline.after(time_limit)
    induction = _read(claim, for_all, sequences, given, invariants)
    steps: list[tuple[str, Verdict]] = []
    for wanted, outcome in induction.obligations(deadline.share(_PROOF_SHARE)):
        steps += outcome.steps
        if outcome.status != "proved":
            evidence = f"{wanted} {obstacle(outcome)}. No counterexample to the claim was found."
            undecided = IntegerVerdict("undecided", induction.statement(), evidence, tuple(steps))
            refutation = induction.refutation(deadline)
            return undecided if refutation is None else refutation
    invariants_text = ", ".join(map(formula_text, induction.invariants))
    together = f", together with {invariants_text}" if invariants_text else ""
    return proved(induction.statement(), f"It holds by induction{together}.", steps, induction.given, None)
