"""Findings that ``prove`` decides, and that carry its certificates."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..core.deadline import Deadline
from ..expressions.formula import Comparison
from ..expressions.formula_readers import read_formula
from . import claims
from .findings import Finding, refuted
from .integers import Outcome, decide_all
from .terms import terms, tree_of

SECONDS = 30  # for one statement; the paper's own take under one


class LemmaInequality(NamedTuple):
    """left <= right, where ``sides`` computes both from numbers or from Terms."""

    sides: Callable[..., tuple[Any, Any]]
    variables: str
    given: Sequence[str]
    suspects: Sequence[Mapping[str, Any]] = ()  # simple points; one that fails is reported in place of a search's

    def decide(self, name: str, instance: Mapping[str, Any], relation: str = "<=", at: Any = None) -> Outcome:
        """``instance`` has the other arguments of ``sides``, and ``at`` pins the variables to one point."""
        unknowns = dict(zip(self.variables.split(), terms(self.variables)))
        left, right = map(tree_of, self.sides(**instance, **unknowns))
        given = [read_formula(text).formula for text in self.given]
        given += [Comparison(unknown.tree, "=", tree_of(at[key])) for key, unknown in unknowns.items() if at]
        goals = claims.inequalities(Comparison(left, relation, right))
        return decide_all(name, goals, given, None, Deadline.after(SECONDS))


def by_proof(
    name: str,
    statement: str,
    inequality: LemmaInequality,
    instances: Sequence[Mapping[str, Any]],
    scope: str,
    relation: str = "<=",
) -> Finding:
    """Proved if ``prove`` shows each instance for all values of the variables."""
    steps = []
    for instance in instances:
        label = ", ".join(f"{key} = {value}" for key, value in instance.items() if isinstance(value, int))
        outcome = inequality.decide(label or "claim", instance, relation)
        if outcome.status == "refuted":
            simpler = (inequality.decide("counterexample", instance, relation, at) for at in inequality.suspects)
            outcome = next((each for each in simpler if each.status == "refuted"), outcome)
        if outcome.status == "undecided":
            return Finding(name, "undecided", "Neither a proof nor a counterexample was found.", statement)
        if outcome.place is not None:
            # Where the point is irrational, the two sides are given at a rational one very near to it.
            point = {key: value[0] if isinstance(value, tuple) else value for key, value in outcome.place.items()}
            case = ({**instance, **point}, *inequality.sides(**instance, **point))
            return replace(refuted(name, statement, case), _steps=tuple(outcome.steps))
        steps += outcome.steps
    return Finding(name, "proved", f"Certificates cover {scope}.", statement, _steps=tuple(steps))


def with_certificate(finding: Finding, inequality: LemmaInequality) -> Finding:
    """A refutation at a chosen point, with the certificate of ``prove`` at that point."""
    if (case := finding.counterexample) is None:
        return finding
    instance = {
        key: value for key, value in case.items() if key not in ("left", "right", *inequality.variables.split())
    }
    outcome = inequality.decide("counterexample", instance, at=case)
    return replace(finding, _steps=tuple(outcome.steps)) if outcome.status == "refuted" else finding
