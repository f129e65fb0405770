"""From expressions with quotients and functions to polynomials, with one more variable for each of those.

The checker does the same on its own, and both number the new variables in the order in which their values are needed.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ..core import limits, polynomial
from ..core.balls import REAL_LINE
from ..core.composition import compose
from ..core.constraints import Case, Constraint, Relation
from ..core.polynomial import Polynomial
from ..core.rationals import ZERO
from ..expressions.enclosure import holds_throughout
from ..expressions.expand import expand
from ..expressions.fold import REBUILD, application, fold
from ..expressions.formula import Comparison, Formula, fold_formula, sides_of
from ..expressions.functions import function_named
from ..expressions.functions.function import Function
from ..expressions.tree import Name, Number, Power, Product, Sum, Tree, is_polynomial, names_of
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
        self.conditions: list[Formula] = []  # for the functions to be defined
        self.conditions_in_force: list[Formula] = []  # those that the definitions do not imply
        self.is_in_format_2 = True
        self._defining_cases: list[Case] = []
        self._names = {index: name for name, index in index_of.items()}
        self._variables: dict[object, Polynomial] = {}  # by function and arguments
        self._values: dict[object, Tree] = {}  # likewise, for the functions as they were written

    def expanded(self, tree: Tree) -> Polynomial:
        """A polynomial in the names."""
        return expand(tree if is_polynomial(tree) else self._without_calls(tree), self.index_of)

    def on_set(self, f: Polynomial) -> Polynomial:
        is_identity = all(self.forms[i] == polynomial.variable(i) for i in polynomial.degrees(f))
        return f if is_identity else compose(f, self.forms)

    def _without_calls(self, tree: Tree) -> Tree:
        return fold(tree, replace(REBUILD, call=None, whole=self._value_of))

    def _value_of(self, call: Tree) -> Tree:
        function, written = application(call)
        arguments = [expand(self._without_calls(tree), self.index_of) for tree in written]
        key = _key(function.name, arguments)
        if key not in self._values:
            self._values[key] = self._tree_of(function.lifted(self._variable_for, arguments))
            conditions = _stated_conditions(function, written, arguments)
            self.conditions += [stated for stated, plain in conditions if not _plainly_holds(plain)]
            self.is_in_format_2 &= function.is_in_format_2
            self.conditions_in_force += [] if function.is_in_format_2 else [stated for stated, _ in conditions]
        return self._values[key]

    def _variable_for(self, name: str, *arguments: Polynomial) -> Polynomial:
        key = _key(name, arguments)
        if key not in self._variables:
            limits.require_at_most(len(self.definitions) + 1, limits.MAX_FUNCTIONS, "the number of functions")
            definition = Definition(self.dimension, function_named(name), tuple(map(self.on_set, arguments)))
            self._variables[key] = polynomial.variable(len(self.forms))
            self._names[len(self.forms)] = f"\0{self.dimension}"  # no user's name holds this character
            self.index_of[self._names[len(self.forms)]] = len(self.forms)
            self.forms.append(polynomial.variable(self.dimension))
            self.dimension += 1
            self.definitions.append(definition)
            self._defining_cases.append(_checked(definition.case()))
        return self._variables[key]

    def _tree_of(self, f: Polynomial) -> Tree:
        terms: list[Tree] = []
        for monomial, value in f.items():
            terms.append(Product((Number(value), *(Power(Name(self._names[j]), e) for j, e in monomial))))
        return Sum(tuple(terms))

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


def _key(name: str, arguments: Iterable[Polynomial]) -> object:
    return name, *(frozenset(argument.items()) for argument in arguments)


def _stated_conditions(
    function: Function, written: Sequence[Tree], arguments: Sequence[Polynomial]
) -> list[tuple[Formula, Formula]]:
    """Each condition as it was written, and with each constant argument as a number, which may decide its form."""
    known = [tree if polynomial.degree(f) else Number(f.get((), ZERO)) for tree, f in zip(written, arguments)]
    plain = function.conditions(known)
    stated = function.conditions(written)
    return list(zip(stated if list(map(type, stated)) == list(map(type, plain)) else plain, plain))


def _plainly_holds(condition: Formula) -> bool:
    """Whether it is about constants, as log(2) != 0 is, and their enclosures show it."""
    return not names_of(sides_of([condition])) and holds_throughout(condition, lambda name: REAL_LINE)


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
