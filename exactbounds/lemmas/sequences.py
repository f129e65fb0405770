"""Sequences that are defined by a recurrence, a sum or a product, in the language of ``prove``."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..core.errors import InputError, quoted
from ..core.rationals import ONE, to_rational
from ..expressions.expression import Expression, read_expression
from ..expressions.formula import Comparison, Formula, all_of
from ..expressions.indices import indices_of, over_range, quantified, sequence_term
from ..expressions.printing import tree_text
from ..expressions.substitution import substituted
from ..expressions.tree import Name, Number, Product, Sum, Tree, names_of


@dataclass(frozen=True)
class Recurrence:
    """The sequence that is ``first`` at the index ``start``, and whose term at k + 1 is ``following``.

    :param expression following: The next term. In it, the name of any sequence stands for its term at k.
    :param expression first: The first term, which may hold parameters.
    :param int start: The first index.

    >>> from exactbounds import lemmas
    >>> halving = lemmas.Recurrence("a/2", first=1, start=1)
    >>> lemmas.prove_by_induction("a <= 1/k", "k >= 1", {"a": halving}).status
    'proved'
    """

    following: Any  #: An expression in the index, the sequences and the parameters.
    first: Any  #: An expression in the parameters.
    start: int  #: The index of the first term.


@dataclass(frozen=True)
class SumOf:
    """The sequence whose term at k is the sum of ``term`` over the indices from ``start`` to k. An empty sum is 0.

    :param expression term: The summand, in the index, the parameters, and the sequences listed before this one.
    :param int start: The first index.

    >>> from exactbounds import lemmas
    >>> lemmas.prove_by_induction("S = k*(k + 1)/2", "k >= 1", {"S": lemmas.SumOf("k", start=1)}).status
    'proved'
    """

    term: Any  #: An expression in the index, the parameters, and the sequences that are listed before this one.
    start: int  #: The first index of the sum.


@dataclass(frozen=True)
class ProductOf:
    """The sequence whose term at k is the product of ``term`` over the indices from ``start`` to k, or 1 if none.

    :param expression term: The factor.
    :param int start: The first index.

    >>> from exactbounds import lemmas
    >>> product = lemmas.ProductOf("1 + 1/k", start=1)
    >>> lemmas.prove_by_induction("P = k + 1", "k >= 1", {"P": product}).status
    'proved'
    """

    term: Any  #: The factor.
    start: int  #: The first index of the product.


class SequenceRule(NamedTuple):
    kind: str  # "recurrence", "sum" or "product"
    start: int
    rule: Tree
    first: Tree  # the term at the start; for a sum or a product, before it


def read_sequence(name: str, sequence: Any, declared: list[str]) -> tuple[str, int, Expression, Expression]:
    """The fields of a SequenceRule, with the expressions as they were written."""
    if isinstance(sequence, Recurrence):
        kind = "recurrence"
        texts = (sequence.following, sequence.first)
    elif isinstance(sequence, SumOf):
        kind = "sum"
        texts = (sequence.term, 0)
    elif isinstance(sequence, ProductOf):
        kind = "product"
        texts = (sequence.term, 1)
    else:
        raise InputError(f"the sequence {name} must be a Recurrence, a SumOf or a ProductOf, not {quoted(sequence)}")
    try:
        refuse_calls(texts, declared[1:])
        rule, first = (read_expression(text, declared) for text in texts)
        start = to_rational(sequence.start, "start")
        if start.denominator != 1:
            raise InputError("start must be an integer")
    except InputError as error:
        raise type(error)(f"the sequence {name}: {error}") from None
    return kind, int(start), rule, first


def refuse_calls(texts: Iterable[Any], names: Iterable[str]) -> None:
    """The parser would read S(k) as S*k."""
    for text in texts:
        for name in names:
            if isinstance(text, str) and re.search(rf"(?<![^\W\d]){re.escape(name)}\s*(\\left)?[(\[]", text):
                raise InputError(f"in {quoted(text)}, write {name} alone for its term, or {name}*(...) for a product")


class Sequences:
    """Definitions by name, in the user's order."""

    def __init__(self, definitions: Mapping[str, SequenceRule], index: str) -> None:
        self.definitions = definitions
        self.index = index
        self.recurrences = {name: rule for name, rule in definitions.items() if rule.kind == "recurrence"}
        for position, (name, (kind, start, rule, first)) in enumerate(definitions.items()):
            if names_of([first]) & {index, *definitions}:
                raise InputError(f"the first term of {name} may hold parameters only, and is {tree_text(first)}")
            for used in sorted(names_of([rule]) & definitions.keys()):
                if kind != "recurrence" and used in list(definitions)[position:]:
                    raise InputError(f"the {kind} {name} uses {used}, which must be listed before it")
                self.require_started(used, start, f"the sequence {name}")

    def require_started(self, name: str, at: int, user: str) -> None:
        """From here on the sequence exists and follows its rule. For a sum or product, that includes the empty one."""
        kind, start, *_ = self.definitions[name]
        if at < (earliest := start - (kind != "recurrence")):
            raise InputError(f"{user} starts at {self.index} = {at}, but {name} only at {earliest}")

    def following(self) -> dict[str, Tree]:
        """The index and each term at k + 1, in which a name stands for the term at k."""
        terms: dict[str, Tree] = {self.index: Sum((Name(self.index), Number(ONE)))}
        for name, (kind, _, rule, _) in self.definitions.items():
            joined = Sum if kind == "sum" else Product
            terms[name] = rule if kind == "recurrence" else joined((Name(name), substituted(rule, terms)))
        return terms

    def terms(self) -> dict[str, Tree]:
        """Each term at k, as ``prove`` takes it."""
        k = Name(self.index)
        terms = {name: sequence_term(name, k) for name in self.recurrences}
        for name, (kind, start, rule, _) in self.definitions.items():
            if kind != "recurrence":
                limits: list[Tree] = [Number(ONE * start), k]
                terms[name] = over_range(kind, substituted(rule, terms), self.index, limits, is_text=False)
        return terms

    def equations(self, only_up_to_index: bool = False) -> list[Formula]:
        """The hypotheses that define the recurrences: at all integers from their start on, or only up to k."""
        equations: list[Formula] = []
        for name, (_, start, rule, first) in self.recurrences.items():
            following = substituted(rule, self.terms())
            taken = names_of([following]) | indices_of(Comparison(following, "=", first)) | {self.index}
            j = "j"
            while j in taken:
                j += "j"
            step = Comparison(
                sequence_term(name, Sum((Name(j), Number(ONE)))), "=", substituted(following, {self.index: Name(j)})
            )
            within = [Comparison(Name(j), ">=", Number(ONE * start))]
            if only_up_to_index:
                within.append(Comparison(Name(j), "<", Name(self.index)))
            equations.append(Comparison(sequence_term(name, Number(ONE * start)), "=", first))
            equations.append(quantified(step, [j], all_of(within), is_text=False))
        return equations

    def __str__(self) -> str:
        texts = []
        for name, (kind, start, rule, first) in self.definitions.items():
            if kind == "recurrence":
                texts.append(
                    f"{name} is {tree_text(first)} at {self.index} = {start} and then becomes {tree_text(rule)}"
                )
            else:
                texts.append(f"{name} is the {kind} of {tree_text(rule)} from {start} to {self.index}")
        return "; ".join(texts)
