"""The variables and the hypotheses of the exported theorem, and how they relate to the variables of the proof."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .. import check
from ..check import ONE, ZERO, Atom, Junction, Poly, Record, affine, variable
from .notation import Notation, comment_name, coq_name
from .scope import Formula
from .terms import Definitions, cannot_export


def compare(left: Any, relation: str, right: Any) -> Record:
    return Record(type=relation, of=(left, right))


def _region(domain: check.Domain, points: Sequence[Poly]) -> list[Record]:
    """Formulas which say that the domain's parameters, written as these polynomials, lie in its region."""
    if domain.kind in ("ball", "sphere"):
        squares = Record(type="+", of=[Record(type="^", of=(point,), exponent=2) for point in points])
        return [compare(squares, "<=" if domain.kind == "ball" else "=", affine(domain.radius_squared))]
    if domain.kind == "simplex":
        total = Record(type="+", of=points or [{}])
        return [*(compare({}, "<=", point) for point in points), compare(total, "<=", affine(ONE))]
    if domain.kind != "box":
        raise cannot_export("domain", domain.kind)
    formulas = []
    for point, (low, high) in zip(points, domain.bounds):
        ends = [] if low is None else [compare(affine(low), "<=", point)]
        ends += [] if high is None else [compare(point, "<=", affine(high))]
        formulas += [Record(type="and", of=ends)] if ends else []
    return formulas


class Setting:
    """The theorem's variables are the user's, and for a domain that is given as an image, its parameters too."""

    def __init__(self, entry: Record, problem: check.Problem, definitions: Definitions) -> None:
        self.problem = problem
        domain = problem.domain
        count = len(problem.names)
        self.names = [coq_name(name, position) for position, name in enumerate(problem.names)]
        self.legend = [f"{new} is {comment_name(old)}" for new, old in zip(self.names, problem.names) if new != old]
        self.forms = list(domain.forms)  # the theorem's variables in those of the proof
        self.parameters: list[Poly]  # and the other way round
        is_a_point = getattr(entry.domain, "radius_squared", None) == 0
        if entry.domain.type in ("image", "simplex") or is_a_point:
            indices = range(len(domain.bounds))
            self.names += [f"par{j + 1}" for j in indices]
            self.forms += map(variable, indices)
            self.parameters = [variable(count + j) for j in indices]
            images = [problem.math.compose(form, self.parameters) for form in domain.forms]
            self.domain = _region(domain, self.parameters)
            self.domain += [compare(variable(i), "=", dict(sorted(image.items()))) for i, image in enumerate(images)]
        else:
            center = getattr(entry.domain, "center", [ZERO] * count)
            self.parameters = [variable(j) | affine(-c) for j, c in enumerate(center)]
            self.domain = _region(domain, self.parameters)
        conditions = problem.conditions
        self.hypotheses = [*(entry.hypotheses or []), *conditions]
        self.notation = Notation(self.names, problem, definitions)

        # The same as formulas about polynomials, in the order in which Coq assumes them.
        everywhere = Record(type="box", bounds=[(None, None)] * len(self.names))
        space = check.Problem(
            Record(
                variables=self.names,
                domain=everywhere,
                objective={},
                conclusion=None,
                integers=None,
                sequences=None,
                vectors=None,
                hypotheses=[],
            ),
            problem.math,
        )
        self.formulas = [self._in_parameters(space.lifted(formula)) for formula in self.domain]
        self.formulas += problem.stated.parts[1:]  # these very objects, since a disjunction is found by identity
        self.formulas += map(problem.lifted, conditions if problem.math.version < 3 else [])

    def _in_parameters(self, formula: Formula) -> Formula:
        if isinstance(formula, Atom):
            return formula._replace(polynomial=self.problem.math.compose(formula.polynomial, self.forms))
        return Junction(formula.needs_all, [self._in_parameters(part) for part in formula.parts])
