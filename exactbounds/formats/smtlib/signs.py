"""The signs that the assertions plainly give to a term. Most denominators are seen to be nonzero in this way."""

from __future__ import annotations

from collections import Counter
from functools import reduce
from typing import NamedTuple

from gmpy2 import sign

from ...expressions.fold import Operations, fold
from ...expressions.formula import SIGNS, Comparison, Formula, parts_that_all_hold
from ...expressions.tree import Name, Number, Power, Product, Sum, Tree

Signs = frozenset[int]

ANY = frozenset([-1, 0, 1])


class _TreeWithSigns(NamedTuple):
    tree: Tree
    signs: Signs


class KnownSigns:
    """From the comparisons with a constant that are asserted outright."""

    def __init__(self, asserted: Formula) -> None:
        self.stated: dict[Tree, Signs] = {}
        for part in parts_that_all_hold(asserted):
            if isinstance(part, Comparison):
                difference = frozenset(SIGNS[part.relation])
                self._note(part.left, part.right, difference)
                self._note(part.right, part.left, _product(difference, frozenset([-1])))

    def _note(self, tree: Tree, other: Tree, difference: Signs) -> None:
        if isinstance(other, Number):
            self.stated[tree] = self.stated.get(tree, ANY) & _sum(difference, self.of(other))

    def of(self, tree: Tree) -> Signs:
        """All the signs that the term can have where the assertions hold, and perhaps more."""
        operations: Operations[_TreeWithSigns] = Operations(
            number=lambda value: _TreeWithSigns(Number(value), frozenset([sign(value)])),
            name=lambda name: self._narrowed(Name(name), ANY),
            sum=self._of_sum,
            product=self._of_product,
            power=lambda base, exponent: self._narrowed(Power(base.tree, exponent), _power(base.signs, exponent)),
            call=None,
            whole=lambda call: self._narrowed(call, ANY),
        )
        return fold(tree, operations).signs

    def _of_sum(self, parts: list[_TreeWithSigns]) -> _TreeWithSigns:
        trees, signs = zip(*parts)
        return self._narrowed(Sum(trees), reduce(_sum, signs))

    def _of_product(self, parts: list[_TreeWithSigns]) -> _TreeWithSigns:
        powers = [_power(part.signs, times) for part, times in Counter(parts).items()]
        return self._narrowed(Product(tuple(part.tree for part in parts)), reduce(_product, powers))

    def _narrowed(self, tree: Tree, signs: Signs) -> _TreeWithSigns:
        return _TreeWithSigns(tree, signs & self.stated.get(tree, ANY))


def _sum(first: Signs, second: Signs) -> Signs:
    if any(a * b < 0 for a in first for b in second):
        return ANY
    return frozenset(a or b for a in first for b in second)


def _product(first: Signs, second: Signs) -> Signs:
    return frozenset(a * b for a in first for b in second)


def _power(signs: Signs, exponent: int) -> Signs:
    return frozenset(each**exponent for each in signs)
