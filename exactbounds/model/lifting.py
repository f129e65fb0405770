"""From expressions with quotients and functions to polynomials, with one more variable for each of those.

The checker does the same on its own, and both number the new variables in the order in which their values are needed.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ..core import limits, polynomial
from ..core.composition import compose
from ..core.constraints import Case, Constraint, Relation
from ..core.polynomial import Polynomial
from ..core.rationals import ZERO
from ..expressions.expand import expand
from ..expressions.fold import REBUILD, application, fold
from ..expressions.formula import Comparison, Formula, fold_formula
from ..expressions.functions.function import Function
from ..expressions.tree import Name, Number, Tree, is_polynomial
from .definitions import Definition
from .domain import Domain
from .feasible import FeasibleSet, set_of

_WITH_ZERO: dict[str, Relation] = {">=": ">=", "<=": ">=", ">": ">", "<": ">", "=": "=", "!=": "!="}


class Lifting:
    """Polynomials "in the names" have the domain's variables first, and those "on the set" its parameters."""

    def __init__(self, domain: Domain, index_of: Mapping[str, int]) -> None:
        self.base = set_of(domain)
        self.index_of = dict(index_of)
        self.forms = list(domain._forms)  # each variable in the names, as a polynomial on the set
        self.dimension = self.base.dimension
        self.definitions: list[Definition] = []
        self.conditions: list[Comparison] = []  # for the functions to be defined
        self._defining_cases: list[Case] = []
        self._names_of_calls: dict[object, Name] = {}

    def expanded(self, tree: Tree) -> Polynomial:
        """A polynomial in the names."""
        return expand(tree if is_polynomial(tree) else self._without_calls(tree), self.index_of)

    def on_set(self, f: Polynomial) -> Polynomial:
        is_identity = all(self.forms[i] == polynomial.variable(i) for i in polynomial.degrees(f))
        return f if is_identity else compose(f, self.forms)

    def _without_calls(self, tree: Tree) -> Tree:
        return fold(tree, replace(REBUILD, call=None, whole=self._variable_for))

    def _variable_for(self, call: Tree) -> Name:
        function, written = application(call)
        arguments = [expand(self._without_calls(tree), self.index_of) for tree in written]
        key = function, *(frozenset(argument.items()) for argument in arguments)
        if key not in self._names_of_calls:
            self._names_of_calls[key] = self._define(function, arguments)
            self.conditions += _open_conditions(function, written, arguments)
        return self._names_of_calls[key]

    def _define(self, function: Function, arguments: Sequence[Polynomial]) -> Name:
        limits.require_at_most(len(self.definitions) + 1, limits.MAX_FUNCTIONS, "the number of quotients and functions")
        name = f"\0{self.dimension}"  # no user's name holds this character
        definition = Definition(self.dimension, function, tuple(map(self.on_set, arguments)))
        self.index_of[name] = len(self.forms)
        self.forms.append(polynomial.variable(self.dimension))
        self.dimension += 1
        self.definitions.append(definition)
        self._defining_cases.append(_checked(definition.case()))
        return Name(name)

    def case_of(self, formula: Formula) -> Case:
        return fold_formula(formula, self._case_of_comparison, _all_of, lambda cases: Case((), (tuple(cases),)))

    def _case_of_comparison(self, comparison: Comparison) -> Case:
        difference = self.on_set(self.expanded(comparison.difference))
        signed = polynomial.negate(difference) if "<" in comparison.relation else difference
        return _checked(Case((Constraint(signed, _WITH_ZERO[comparison.relation]),)))

    def feasible_set(self, cases: Sequence[Case]) -> FeasibleSet:
        """The domain with the hypotheses and the definitions. The objective must be expanded before."""
        if not cases and not self.definitions:
            return self.base
        whole = _all_of([Case(self.base.constraints), *self._defining_cases, *cases])
        box = self.base.box + ((None, None),) * (self.dimension - self.base.dimension)
        return FeasibleSet(box, *whole, definitions=tuple(self.definitions)).with_bounds_absorbed()


def _open_conditions(function: Function, written: Sequence[Tree], arguments: Sequence[Polynomial]) -> list[Comparison]:
    """The function's conditions as they were written, but for those on a positive constant, which always hold."""
    known = [tree if polynomial.degree(f) else Number(f.get((), ZERO)) for tree, f in zip(written, arguments)]
    pairs = zip(function.conditions(written), function.conditions(known))
    return [stated for stated, plain in pairs if not (isinstance(plain.left, Number) and plain.left.value > 0)]


def _all_of(cases: Iterable[Case]) -> Case:
    constraints: list[Constraint] = []
    disjunctions: list[tuple[Case, ...]] = []
    for case in cases:
        constraints += case.constraints
        disjunctions += case.disjunctions
    return Case(tuple(constraints), tuple(disjunctions))


def _checked(case: Case) -> Case:
    for g, relation in case.constraints:
        if relation == "!=":  # a proof has this as g^2 > 0
            limits.require_at_most(len(g) ** 2, limits.MAX_PRODUCTS, "the work to square a denominator")
    return case
