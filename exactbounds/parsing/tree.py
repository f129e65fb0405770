"""Expressions as they were written, before expansion. Text and SymPy input both become these trees."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from ..core.rationals import ONE, Rational


class Number(NamedTuple):
    value: Rational


class Name(NamedTuple):
    name: str


class Sum(NamedTuple):
    parts: tuple[Tree, ...]


class Product(NamedTuple):
    parts: tuple[Tree, ...]


class Power(NamedTuple):
    base: Tree
    exponent: int


Tree: TypeAlias = Number | Name | Sum | Product | Power


def negated(tree: Tree) -> Tree:
    if isinstance(tree, Number):
        return Number(-tree.value)
    return Product((Number(-ONE), *(tree.parts if isinstance(tree, Product) else (tree,))))


def names_in(tree: Tree) -> Iterator[str]:
    """Each occurrence of a name, from left to right."""
    stack = [tree]
    while stack:
        node = stack.pop()
        if isinstance(node, Name):
            yield node.name
        elif isinstance(node, Power):
            stack.append(node.base)
        elif not isinstance(node, Number):
            stack.extend(reversed(node.parts))
