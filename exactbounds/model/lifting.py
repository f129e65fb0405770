"""From expressions with division, roots, abs, min and max to polynomials, with one more variable for each of those.

The checker does the same on its own, and both number the new variables in the order in which their values are needed.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from ..core import limits, polynomial
from ..core.composition import compose
from ..core.constraints import Case, Constraint, Relation
from ..core.polynomial import Polynomial
from ..core.rationals import ZERO
from ..expressions.expand import expand
from ..expressions.formula import And, Comparison, Formula, Or
from ..expressions.functions import function_named
from ..expressions.tree import Call, Name, Number, Power, Product, Quotient, Sum, Tree, children, is_polynomial, negated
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
        self._defining: list[Case] = []
        self.conditions: list[Comparison] = []  # for the functions to be defined
        self._functions: dict[object, Name] = {}

    def expanded(self, tree: Tree) -> Polynomial:
        """A polynomial in the names."""
        return expand(tree if is_polynomial(tree) else self._without_functions(tree), self.index_of)

    def on_set(self, f: Polynomial) -> Polynomial:
        is_identity = all(self.forms[i] == polynomial.variable(i) for i in polynomial.degrees(f))
        return f if is_identity else compose(f, self.forms)

    def _without_functions(self, tree: Tree) -> Tree:
        parts = tuple([self._without_functions(part) for part in children(tree)])
        if isinstance(tree, (Quotient, Call)):
            return self._variable_for(tree, [expand(part, self.index_of) for part in parts])
        if isinstance(tree, (Sum, Product)):
            return type(tree)(parts)
        if isinstance(tree, Power):
            return Power(parts[0], tree.exponent)
        if isinstance(tree, (Name, Number)):
            return tree
        raise TypeError(f"unknown node {type(tree).__name__}")

    def _variable_for(self, tree: Quotient | Call, arguments: list[Polynomial]) -> Name:
        kind = tree.function if isinstance(tree, Call) else "/"
        key = kind, *(frozenset(argument.items()) for argument in arguments)
        if key not in self._functions:
            limits.require_at_most(
                len(self._functions) + 1, limits.MAX_FUNCTIONS, "the number of quotients and functions"
            )
            name = self._functions[key] = Name(f"\0{self.dimension}")  # no user's name holds this character
            self.index_of[name.name] = len(self.forms)
            self.forms.append(polynomial.variable(self.dimension))
            definition = Definition(self.dimension, function_named(kind), tuple(map(self.on_set, arguments)))
            self.dimension += 1
            self.definitions.append(definition)
            self._defining.append(definition.case())
            for constraint in self._defining[-1].constraints:
                _checked(constraint)
            is_always_defined = not polynomial.degree(arguments[-1]) and arguments[-1].get((), ZERO) > 0
            if kind in ("/", "sqrt") and not is_always_defined:
                self.conditions.append(Comparison(children(tree)[-1], "!=" if kind == "/" else ">=", Number(ZERO)))
        return self._functions[key]

    def case_of(self, formula: Formula) -> Case:
        if isinstance(formula, Comparison):
            difference = self.on_set(self.expanded(Sum((formula.left, negated(formula.right)))))
            signed = polynomial.negate(difference) if "<" in formula.relation else difference
            return Case((_checked(Constraint(signed, _WITH_ZERO[formula.relation])),))
        parts = tuple([self.case_of(part) for part in formula.parts])
        if isinstance(formula, Or):
            return Case((), (parts,))
        if isinstance(formula, And):
            return _all_of(parts)
        raise TypeError(f"unknown formula {type(formula).__name__}")

    def feasible_set(self, cases: Sequence[Case]) -> FeasibleSet:
        """The domain with the hypotheses and the definitions. The objective must be expanded before."""
        if not cases and not self.definitions:
            return self.base
        whole = _all_of([Case(self.base.constraints), *self._defining, *cases])
        box = self.base.box + ((None, None),) * (self.dimension - self.base.dimension)
        return FeasibleSet(box, *whole, definitions=tuple(self.definitions)).with_bounds_absorbed()


def _all_of(cases: Iterable[Case]) -> Case:
    listed = list(cases)
    return Case(
        tuple(c for case in listed for c in case.constraints), tuple(d for case in listed for d in case.disjunctions)
    )


def _checked(constraint: Constraint) -> Constraint:
    """A proof has g != 0 as g^2 > 0."""
    if constraint.relation == "!=":
        limits.require_at_most(len(constraint.polynomial) ** 2, limits.MAX_PRODUCTS, "the work to square a denominator")
    return constraint
