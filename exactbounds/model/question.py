"""A question as the user asked it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ..core.constraints import Case, Constraint
from ..core.errors import InputError, quoted
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO
from ..core.symbolic import is_sympy
from ..expressions.constants import with_constants
from ..expressions.expression import Expression
from ..expressions.formula import Comparison, Formula, Or, negation, with_comparisons
from ..expressions.formula_readers import WrittenFormula, read_formula
from ..expressions.tree import Name, Number, Product, Sum, Tree
from ..expressions.variables import Written, joint_symbols, resolve_names
from .assumptions import assumed_signs, warn_of_other_assumptions, warn_of_signs_against
from .box import Box, Reals
from .domain import Domain, read_list
from .feasible import FeasibleSet, set_of
from .lifting import Lifting
from .simplex import Simplex
from .task import declared_names, require_short_values
from .terms import Terms

_MOST_DENSE_VARIABLES = 50  # of a simplex that is stated by its vertices


@dataclass(frozen=True, eq=False)
class Question:
    """The optimum of an objective on a domain, under hypotheses; or whether an inequality holds there."""

    sense: str
    domain: Domain
    index_of: Mapping[str, int]  # of each name in the trees
    written: Tree | None  # the objective; for an inequality, the sum of its left side and its negated right side
    hypotheses: tuple[Formula, ...] = ()
    relation: str | None = None  # of the inequality
    expanded: Polynomial | None = None  # the objective, if it is at hand already
    binary: frozenset[int] = frozenset()  # variables of a box in which the objective is linear, to be 0 or 1
    symbols: Mapping[str, Any] = field(default_factory=dict)
    #: A claim that is no single inequality. Its failure joins the hypotheses, and the objective there is -1.
    conclusion: Formula | None = None
    assumes_failure: bool = True  # False to ask whether the hypotheses alone can be met

    @cached_property
    def lifted(self) -> tuple[Lifting, Polynomial, FeasibleSet]:
        """The objective is in the names, and the feasible set in the parameters."""
        lifting = Lifting(self.domain, self.index_of)
        f = self.expanded if self.expanded is not None else lifting.expanded(self.written or Sum(()))
        require_short_values(f, self.domain)
        cases = [lifting.case_of(formula) for formula in self.hypotheses]
        failure = lifting.case_of(failure_of(self.conclusion)) if self.conclusion else None
        cases += map(lifting.case_of, lifting.conditions_in_force)
        if failure:
            cases.append(failure if self.assumes_failure else Case())
        return lifting, f, lifting.feasible_set(cases)

    @cached_property
    def terms(self) -> Terms:
        """Those of the question, to which a search adds its own."""
        lifting = self.lifted[0]
        return Terms(lifting.dimension, lifting.definitions)

    def failures(self) -> tuple[Constraint, ...]:
        """The constraints that come from the failure of the conclusion."""
        if self.conclusion is None or not self.assumes_failure:
            return ()
        return tuple(self.lifted[0].case_of(failure_of(self.conclusion)).all_constraints())

    @property
    def is_plain(self) -> bool:
        """Whether it is about a polynomial on one of the four shapes, with nothing else."""
        lifting, _, feasible = self.lifted
        return feasible is lifting.base and feasible.is_bounded


def failure_of(formula: Formula) -> Formula:
    """The negation as the checker forms it: an equation fails on one side or on the other."""

    def split(comparison: Comparison) -> Formula:
        if comparison.relation != "!=":
            return comparison
        return Or((replace(comparison, relation="<"), replace(comparison, relation=">")))

    return with_comparisons(negation(formula), split)


def sparse_form(question: Question) -> Question:
    """A large simplex with its edges along the axes, as a box with one hypothesis. Other questions stay as they are.

    Its n vertices would take n^2 numbers in a certificate, and its parameters would fill in the objective's terms.
    """
    domain = question.domain
    if not isinstance(domain, Simplex) or len(domain.variables) <= _MOST_DENSE_VARIABLES:
        return question
    if not (corner := domain._corner()):
        return question
    ends = [sorted((start, start + edge)) for start, edge in zip(corner.corner, corner.edges)]
    sides = dict(zip(domain.variables, ends))
    terms = [Product((Number(1 / edge), Name(name))) for name, edge in zip(domain.variables, corner.edges)]
    total = 1 + sum((start / edge for start, edge in zip(corner.corner, corner.edges)), ZERO)
    wall = Comparison(Sum(tuple(terms)), "=" if corner.is_flat else "<=", Number(total))
    index_of = {**question.index_of, **{name: index for index, name in enumerate(domain.variables)}}
    return replace(question, domain=Box(sides), index_of=index_of, hypotheses=(wall, *question.hypotheses))


def read_hypotheses(given: Any, declared: Sequence[str], argument: str) -> list[WrittenFormula]:
    """One relation, or any number of them."""
    if given is None:
        return []
    is_single = isinstance(given, (str, bool, WrittenFormula)) or (is_sympy(given) and not isinstance(given, Iterable))
    if is_single:
        given = [given]
    elif isinstance(given, (set, frozenset)):
        given = sorted(given, key=str)
    hypotheses = []
    for position, item in enumerate(read_list(given, argument), 1):
        try:
            hypotheses.append(read_formula(item, declared))
        except InputError as error:
            raise InputError(f"hypothesis {position}, {quoted(item)}: {error}") from None
    return hypotheses


def pose_claim(claim: WrittenFormula, domain: Domain | None, hypotheses: Sequence[WrittenFormula]) -> Question:
    """An inequality asks for the sign of a difference, and any other formula for a point where it fails."""
    claim, hypotheses = with_constants(claim, hypotheses, declared_names(domain) if domain else None)
    formula = claim.formula
    question = _posed(claim, (), "min", domain, hypotheses)
    if isinstance(formula, Comparison) and formula.relation in (">=", ">", "<=", "<"):
        sense = "min" if ">" in formula.relation else "max"
        return replace(question, sense=sense, written=formula.difference, relation=formula.relation)
    return replace(question, written=Number(-ONE), relation=">=", conclusion=formula)


def pose(
    objective: Expression,
    sense: str,
    domain: Domain | None,
    hypotheses: Sequence[WrittenFormula],
    relation: str | None = None,
) -> Question:
    objective, hypotheses = with_constants(objective, hypotheses, declared_names(domain) if domain else None)
    question = _posed(objective, objective.arguments, sense, domain, hypotheses)
    return replace(question, written=objective.tree, relation=relation)


def _posed(
    subject: Written, arguments: Sequence[str], sense: str, domain: Domain | None, hypotheses: Sequence[WrittenFormula]
) -> Question:
    """With no domain, the variables range over all reals if there are hypotheses, and otherwise over the unit cube.

    The signs that SymPy symbols assume join the hypotheses, unless a bounded domain alone says where the variables are.
    """
    parts: list[Written] = [subject, *hypotheses]
    variables, index_of = resolve_names(parts, declared_names(domain) if domain else None, arguments)
    domain = domain or (Reals(variables) if hypotheses else Box.unit(variables))
    formulas = tuple(hypothesis.formula for hypothesis in hypotheses)
    symbols = {**domain._symbols, **joint_symbols(parts)}
    places = {name: index for index, name in enumerate(variables) if name in symbols}
    own_symbols = {name: symbols[name] for name in places}
    warn_of_other_assumptions(own_symbols)
    if hypotheses or not set_of(domain).is_bounded:
        formulas += tuple(sign for sign in assumed_signs(own_symbols) if sign not in formulas)
    else:
        warn_of_signs_against(domain, own_symbols)
    return Question(sense, domain, places | index_of, None, formulas, symbols=symbols)
