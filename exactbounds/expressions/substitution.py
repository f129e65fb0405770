"""Putting trees in the place of names."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from ..core.rationals import ONE, ZERO
from .fold import Operations, fold
from .formula import Formula, with_sides
from .functions.function import Function
from .tree import Label, Name, Number, Power, Product, Quotient, Sum, Tree, parts_of


def substituted(tree: Tree, values: Mapping[str, Tree]) -> Tree:
    """Only operations on numbers alone are carried out, so whatever was undefined stays so."""
    return fold(tree, replace(_SIMPLIFYING, name=lambda name: values.get(name, Name(name))))


def rewritten(formula: Formula, values: Mapping[str, Tree]) -> Formula:
    return with_sides(formula, lambda side: substituted(side, values))


def _joined(kind: type[Sum] | type[Product], parts: list[Tree]) -> Tree:
    numbers = [part.value for part in parts if isinstance(part, Number)]
    if len(numbers) == len(parts):
        return Number(sum(numbers, ZERO) if kind is Sum else math.prod(numbers, start=ONE))
    return kind(tuple(inner for part in parts for inner in parts_of(part, kind)))


def _call(function: Function, arguments: list[Tree]) -> Tree:
    match tree := function.applied_to(*arguments):
        case Quotient(numerator, Number(value)) if value:
            return fold(Product((numerator, Number(1 / value))), _SIMPLIFYING)
    return tree


_SIMPLIFYING: Operations[Tree] = Operations(
    number=Number,
    name=Name,
    label=Label,
    sum=lambda parts: _joined(Sum, parts),
    product=lambda parts: _joined(Product, parts),
    power=lambda base, exponent: Number(base.value**exponent) if isinstance(base, Number) else Power(base, exponent),
    call=_call,
)
