"""Stand-ins for numbers that record what is done to them.

Run on these, the library's own arithmetic writes the statement that goes to ``prove``. No formula is typed twice.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from ..core.rationals import ONE
from ..expressions.functions import BY_SIGN
from ..expressions.substitution import substituted
from ..expressions.tree import (
    NOUGHT,
    Name,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    Tree,
    negated,
    parts_of,
    product_of,
)

_UNIT = Number(ONE)


@dataclass(frozen=True)
class Traced:
    """It equals the computed value wherever the computation divides by no zero."""

    tree: Tree

    def __add__(self, other: Any) -> Traced:
        return Traced(_sum(self.tree, tree_of(other), is_difference=False))

    def __sub__(self, other: Any) -> Traced:
        return Traced(_sum(self.tree, tree_of(other), is_difference=True))

    def __mul__(self, other: Any) -> Traced:
        top, bottom = _factors(self.tree)
        other_top, other_bottom = _factors(tree_of(other))
        return _fraction(top + other_top, bottom + other_bottom)

    def __truediv__(self, other: Any) -> Traced:
        top, bottom = _factors(self.tree)
        other_top, other_bottom = _factors(tree_of(other))
        return _fraction(top + other_bottom, bottom + other_top)

    def __pow__(self, exponent: int) -> Traced:
        return self if exponent == 1 else Traced(Power(self.tree, exponent) if exponent else _UNIT)

    def __abs__(self) -> Traced:
        return Traced(BY_SIGN["|"].applied_to(self.tree))

    def __rtruediv__(self, other: Any) -> Traced:
        return Traced(tree_of(other)) / self

    def __rsub__(self, other: Any) -> Traced:
        return Traced(tree_of(other)) - self

    __radd__ = __add__
    __rmul__ = __mul__


def terms(names: str) -> list[Traced]:
    return [Traced(Name(name)) for name in names.split()]


def tree_of(value: Any) -> Tree:
    return value.tree if isinstance(value, Traced) else Number(mpq(value))


def _sum(left: Tree, right: Tree, is_difference: bool) -> Tree:
    """Opposite parts cancel. t/e + 1 becomes (t + e)/e, so that a later quotient can lose the e."""
    for side in (left, right):
        if isinstance(side, Quotient) and isinstance(side.denominator, Name):
            below = Traced(side.denominator)
            above = _sum((Traced(left) * below).tree, (Traced(right) * below).tree, is_difference)
            return (Traced(above) / below).tree
    parts = [part for part in parts_of(left, Sum) if part != NOUGHT]
    for part in parts_of(right, Sum):
        signed = negated(part) if is_difference else part
        if opposites := [each for each in parts if signed == negated(each) or each == negated(signed)]:
            parts.remove(opposites[0])
        elif part != NOUGHT:
            parts.append(signed)
    return parts[0] if len(parts) == 1 else substituted(Sum(tuple(parts)), {})


def _factors(tree: Tree) -> tuple[list[Tree], list[Tree]]:
    """Those above the line, and those below."""
    if isinstance(tree, Quotient):
        return list(parts_of(tree.numerator, Product)), list(parts_of(tree.denominator, Product))
    return list(parts_of(tree, Product)), []


def _fraction(top: list[Tree], bottom: list[Tree]) -> Traced:
    if NOUGHT in top:
        return Traced(NOUGHT)
    for factor in list(bottom):
        if factor in top:
            top.remove(factor)
            bottom.remove(factor)
    above, below = (product_of([factor for factor in factors if factor != _UNIT]) for factors in (top, bottom))
    return Traced(above if below == _UNIT else substituted(Quotient(above, below), {}))
