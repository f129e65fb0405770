"""Induction over sequences that are given by name. ``prove`` decides the lemma, and its certificate states it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..core.deadline import Deadline
from ..core.errors import InputError, quoted
from ..expressions.expression import Expression
from ..expressions.formula import Comparison, ForAllIntegers, Formula, parts_that_all_hold, sides_of
from ..expressions.formula_readers import WrittenFormula, read_formula
from ..expressions.indices import sequence_terms
from ..expressions.printing import formula_text
from ..expressions.quantifiers import Declarations, at_index
from ..expressions.substitution import rewritten, substituted
from ..expressions.tree import Name, Tree, names_of
from ..model.hypotheses import read_hypotheses
from ..model.question import pose
from ..solver.results import Verdict
from . import claims
from .claims import ClaimSetting, Integers
from .integers import IntegerVerdict, proved, refuted
from .sequences import SequenceRule, Sequences, read_sequence, refuse_calls

_STEP_SECONDS = 1  # for a point where the step fails, which is quickly found or else rarely
_REFUTATION_SECONDS = 10  # once it is clear that there will be no proof
_SHARE = 0.8  # of the time that is left; the rest is kept for a counterexample
_USUAL_INDICES = set("ijklmn")


@dataclass(frozen=True)
class _Induction:
    claim: Formula
    invariants: list[Formula]
    given: list[Formula]
    sequences: Sequences
    integers: Integers

    @property
    def facts(self) -> list[Formula]:
        """The induction hypothesis."""
        return [fact for formula in (self.claim, *self.invariants) for fact in parts_that_all_hold(formula)]

    def statement(self) -> str:
        scope = f"for all integers {self.integers}{claims.given_text(self.given)}"
        return f"{formula_text(self.claim)} {scope}. Here {self.sequences}."

    def setting(self, first: int) -> ClaimSetting:
        """For the integers from this one on, with nothing about the sequences."""
        index = self.integers.name
        rules = [tree for rule in self.sequences.definitions.values() for tree in (rule.rule, rule.first)]
        variables = names_of([*sides_of(self.facts), *rules]) - self.sequences.definitions.keys()
        return ClaimSetting([Integers(index, first).hypothesis, *self.given], [index], sorted(variables))

    @property
    def hints(self) -> list[WrittenFormula]:
        facts = [fact for fact in self.facts if isinstance(fact, Comparison) and fact.relation != "!="]
        return [WrittenFormula(rewritten(fact, self.sequences.terms()), is_text=True) for fact in facts]

    def decide(self, formula: Formula, deadline: Deadline) -> Verdict:
        setting = self.setting(self.integers.first).assuming(*self.sequences.equations())
        return setting.decide(rewritten(formula, self.sequences.terms()), deadline, self.hints)

    def gaps(self, deadline: Deadline) -> Iterator[str]:
        """In what ``prove`` does not ask: the step needs no stronger claim, all is defined, the invariants hold."""
        setting = self.setting(self.integers.first).assuming(*self.facts)
        for fact in self.facts:
            following = rewritten(fact, self.sequences.following())
            step = setting.decide(following, claims.within(deadline, _STEP_SECONDS))
            if step.status == "refuted":
                yield f"The step for {formula_text(fact)} {claims.obstacle(step)}."
        parts = [(start, [first, rule]) for _, start, rule, first in self.sequences.recurrences.values()]
        for start, trees in [*parts, (self.integers.first, sides_of(self.facts))]:
            for condition in self._conditions(trees):
                if (verdict := self._decide_condition(condition, start, deadline)).status != "proved":
                    yield f"Everything must be defined, but {formula_text(condition)} {claims.obstacle(verdict)}."
        for invariant in self.invariants:
            if (verdict := self.decide(invariant, deadline)).status != "proved":
                yield f"The invariant {formula_text(invariant)} {claims.obstacle(verdict)}."

    def _conditions(self, trees: Sequence[Tree]) -> Sequence[Formula]:
        whole = substituted(claims.zero_where_defined(trees), self.sequences.terms())
        domain = self.setting(0).domain([whole])
        question = pose(
            Expression(whole, is_text=True), "min", domain, [], declared=Declarations((self.integers.name,))
        )
        return question.lifted[0].conditions

    def _decide_condition(self, condition: Formula, start: int, deadline: Deadline) -> Verdict:
        """A hypothesis assumes that it is defined, so a condition at k may use the recurrences only up to k."""
        setting = self.setting(start)
        while isinstance(condition, ForAllIntegers):
            index = condition.index
            setting = setting.assuming(at_index(condition.range, index, Name(index)))
            setting = replace(setting, integers=[*setting.integers, index])
            condition = at_index(condition.body, index, Name(index))
        if not any(sequence_terms(sides_of([condition]))):
            return setting.decide(condition, deadline)
        setting = setting.assuming(*self.sequences.equations(only_up_to_index=True))
        if isinstance(condition, Comparison) and condition.relation == "!=":  # an induction needs an inequality
            for relation in "><":
                verdict = setting.decide(replace(condition, relation=relation), deadline.share(1 / 2), self.hints)
                if verdict.status == "proved":
                    return verdict
        return setting.decide(condition, deadline, self.hints)


def _read(claim: Any, for_all: Any, sequences: Any, given: Any, invariants: Any) -> _Induction:
    integers = claims.read_integers(for_all)
    if not isinstance(sequences, Mapping) or not sequences:
        raise InputError(f"sequences must map names to their definitions, and is {quoted(sequences)}")
    names = [str(name) for name in sequences]
    declared = [integers.name, *names]
    refuse_calls([claim, *(invariants if isinstance(invariants, (list, tuple, set)) else [invariants])], names)
    facts = [read_formula(claim, declared), *read_hypotheses(invariants, declared, "invariants")]
    hypotheses = read_hypotheses(given, declared, "given")
    read = [read_sequence(name, sequence, declared) for name, sequence in zip(names, sequences.values())]
    parts: list[Expression | WrittenFormula] = [
        *facts,
        *hypotheses,
        *(part for _, _, rule, first in read for part in (rule, first)),
    ]
    if claims.has_sympy_sum(parts):
        raise InputError("write a sum or a product as a SumOf or a ProductOf, or give SymPy's own to prove")
    spelling = claims.one_spelling(parts, [integers.name], names)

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
    claims.refuse_subscripts((used | stated) - definitions.keys(), index)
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

    The claim and the invariants must carry the induction step by themselves, or else the claim is undecided.
    :func:`~exactbounds.prove` takes more general sequences, and also looks for a stronger claim.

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
    integers = induction.integers
    statement = induction.statement()
    gap = next(induction.gaps(deadline.share(_SHARE)), None)
    limit = claims.within(deadline, _REFUTATION_SECONDS) if gap else deadline
    verdict = induction.decide(induction.claim, limit)
    if verdict.status == "refuted":
        return refuted(verdict, integers, statement)
    if gap or verdict.status == "undecided":
        gap = gap or f"The claim {claims.obstacle(verdict)}."
        return IntegerVerdict("undecided", statement, f"{gap} No counterexample to the claim was found.", ())
    listed = ", ".join(map(formula_text, induction.invariants))
    evidence = f"It holds by induction, together with {listed}." if listed else "It holds by induction."
    return proved(verdict, integers, statement, evidence, induction.setting(integers.first))
