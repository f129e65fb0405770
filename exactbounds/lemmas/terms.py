"""Stand-ins for numbers that record what is done to them.

Run on these, the library's own arithmetic writes the statement that goes to ``prove``. No formula is typed twice.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from ..core.rationals import ONE
from ..expressions.tree import Call, Name, Number, Power, Product, Quotient, Sum, Tree, negated, product_of
from .claims import NOUGHT, substituted

_UNIT = Number(ONE)


@dataclass(frozen=True)
class Term:
    """It equals the computed value wherever the computation divides by no zero."""

    tree: Tree

    def __add__(self, other: Any) -> Term:
        return Term(_sum(self.tree, tree_of(other), is_difference=False))

    def __sub__(self, other: Any) -> Term:
        return Term(_sum(self.tree, tree_of(other), is_difference=True))

    def __mul__(self, other: Any) -> Term:
        top, bottom = _factors(self.tree)
        other_top, other_bottom = _factors(tree_of(other))
        return _fraction(top + other_top, bottom + other_bottom)

    def __truediv__(self, other: Any) -> Term:
        top, bottom = _factors(self.tree)
        other_top, other_bottom = _factors(tree_of(other))
        return _fraction(top + other_bottom, bottom + other_top)

    def __pow__(self, exponent: int) -> Term:
        return self if exponent == 1 else Term(Power(self.tree, exponent) if exponent else _UNIT)

    def __abs__(self) -> Term:
        return Term(Call("abs", (self.tree,)))

    def __rtruediv__(self, other: Any) -> Term:
        return Term(tree_of(other)) / self

    def __rsub__(self, other: Any) -> Term:
        return Term(tree_of(other)) - self

    __radd__ = __add__
    __rmul__ = __mul__


def terms(names: str) -> list[Term]:
    return [Term(Name(name)) for name in names.split()]


def tree_of(value: Any) -> Tree:
    return value.tree if isinstance(value, Term) else Number(mpq(value))


def _parts(tree: Tree, kind: type[Sum] | type[Product]) -> tuple[Tree, ...]:
    return tree.parts if isinstance(tree, kind) else (tree,)


def _sum(left: Tree, right: Tree, is_difference: bool) -> Tree:
    """Opposite parts cancel. t/e + 1 becomes (t + e)/e, so that a later quotient can lose the e."""
    for side in (left, right):
        if isinstance(side, Quotient) and isinstance(side.denominator, Name):
            below = Term(side.denominator)
            return (Term(_sum((Term(left) * below).tree, (Term(right) * below).tree, is_difference)) / below).tree
    parts = [part for part in _parts(left, Sum) if part != NOUGHT]
    for part in _parts(right, Sum):
        signed = negated(part) if is_difference else part
        if opposites := [each for each in parts if signed == negated(each) or each == negated(signed)]:
            parts.remove(opposites[0])
        elif part != NOUGHT:
            parts.append(signed)
    return parts[0] if len(parts) == 1 else substituted(Sum(tuple(parts)), {})


def _factors(tree: Tree) -> tuple[list[Tree], list[Tree]]:
    """Those above the line, and those below."""
    if isinstance(tree, Quotient):
        return list(_parts(tree.numerator, Product)), list(_parts(tree.denominator, Product))
    return list(_parts(tree, Product)), []


def _fraction(top: list[Tree], bottom: list[Tree]) -> Term:
    if NOUGHT in top:
        return Term(NOUGHT)
    for factor in list(bottom):
        if factor in top:
            top.remove(factor)
            bottom.remove(factor)
    above, below = (product_of([factor for factor in factors if factor != _UNIT]) for factors in (top, bottom))
    return Term(above if below == _UNIT else substituted(Quotient(above, below), {}))
