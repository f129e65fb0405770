"""The signs that the assertions plainly give to a term. Most denominators are seen to be nonzero in this way."""

from __future__ import annotations

from collections import Counter
from functools import reduce

from ...expressions.formula import And, Comparison, Formula
from ...expressions.tree import Name, Number, Power, Product, Sum, Tree

Signs = frozenset[int]

ANY = frozenset([-1, 0, 1])
OF_RELATION = {"<": {-1}, "<=": {-1, 0}, "=": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}  # of left minus right


class KnownSigns:
    """From the comparisons with a constant that are asserted outright."""

    def __init__(self, asserted: Formula) -> None:
        self.stated: dict[Tree, Signs] = {}
        pending = [asserted]
        while pending:
            formula = pending.pop()
            if isinstance(formula, And):
                pending += formula.parts
            elif isinstance(formula, Comparison):
                difference = frozenset(OF_RELATION[formula.relation])
                self._note(formula.left, formula.right, difference)
                self._note(formula.right, formula.left, _product(difference, frozenset([-1])))

    def _note(self, tree: Tree, other: Tree, difference: Signs) -> None:
        if isinstance(other, Number):
            self.stated[tree] = self.stated.get(tree, ANY) & _sum(difference, self.of(other))

    def of(self, tree: Tree) -> Signs:
        """All the signs that the term can have where the assertions hold, and perhaps more."""
        match tree:
            case Number(value):
                return frozenset([(value > 0) - (value < 0)])
            case Name():
                signs = ANY
            case Sum(parts):
                signs = reduce(_sum, map(self.of, parts))
            case Product(parts):
                signs = reduce(_product, [_power(self.of(part), times) for part, times in Counter(parts).items()])
            case Power(base, exponent):
                signs = _power(self.of(base), exponent)
            case _:
                raise TypeError(f"unknown term {type(tree).__name__}")
        return signs & self.stated.get(tree, ANY)


def _sum(first: Signs, second: Signs) -> Signs:
    if any(a * b < 0 for a in first for b in second):
        return ANY
    return frozenset(a or b for a in first for b in second)


def _product(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def _power(signs: Signs, exponent: int) -> Signs:
    return frozenset(sign**exponent for sign in signs)
