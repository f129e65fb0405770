"""Expressions as they were written, before expansion. Text and SymPy input both become these trees."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

from ..core import limits
from ..core.errors import TooLargeError
from ..core.rationals import ONE, ZERO, Rational

_Node = TypeVar("_Node")


def _node(cls: type[_Node]) -> type[_Node]:
    """Make the class count in == and hash. As plain tuples, a Sum would equal the Product of the same parts.

    The nodes stay named tuples because saved results hold them in that form.
    """

    def equal(self: Any, other: Any) -> bool:
        return type(self) is type(other) and tuple.__eq__(self, other)

    methods = {
        "__eq__": equal,
        "__ne__": lambda self, other: not equal(self, other),
        "__hash__": lambda self: hash((cls.__name__, *self)),
    }
    for name, method in methods.items():
        setattr(cls, name, method)
    return cls


@_node
class Number(NamedTuple):
    value: Rational


@_node
class Name(NamedTuple):
    name: str


@_node
class Label(NamedTuple):
    """A name that is no variable: a bound index, or the name of a vector, or of a sequence in one of its terms."""

    name: str


@_node
class Sum(NamedTuple):
    parts: tuple[Tree, ...]


@_node
class Product(NamedTuple):
    parts: tuple[Tree, ...]


@_node
class Power(NamedTuple):
    base: Tree
    exponent: int  # never negative


@_node
class Quotient(NamedTuple):
    """Defined where the denominator is not zero. Division by a rational constant is a Product instead."""

    numerator: Tree
    denominator: Tree


@_node
class Call(NamedTuple):
    function: str  # the name of one of the functions
    arguments: tuple[Tree, ...]


Tree: TypeAlias = Number | Name | Label | Sum | Product | Power | Quotient | Call

NOUGHT = Number(ZERO)


def unknown_node(node: object) -> TypeError:
    return TypeError(f"{type(node).__name__} is not a kind of node that is known here")


def parts_of(tree: Tree, kind: type[Sum] | type[Product]) -> tuple[Tree, ...]:
    """Its summands or its factors. A tree of another kind is its own only one."""
    return tree.parts if isinstance(tree, kind) else (tree,)


def negated(tree: Tree) -> Tree:
    if isinstance(tree, Number):
        return Number(-tree.value)
    return Product((Number(-ONE), *parts_of(tree, Product)))


def product_of(parts: Sequence[Tree]) -> Tree:
    if len(parts) > 1:
        return Product(tuple(parts))
    return parts[0] if parts else Number(ONE)


def children(tree: Tree) -> tuple[Tree, ...]:
    if isinstance(tree, (Sum, Product)):
        return tree.parts
    if isinstance(tree, Power):
        return (tree.base,)
    if isinstance(tree, Quotient):
        return tree.numerator, tree.denominator
    if isinstance(tree, Call):
        return tree.arguments
    if isinstance(tree, (Name, Number, Label)):
        return ()
    raise unknown_node(tree)


def nodes_in(tree: Tree) -> Iterator[Tree]:
    """Each node before its children, from left to right."""
    stack = [tree]
    while stack:
        node = stack.pop()
        yield node
        if not isinstance(node, (Name, Number)):
            stack.extend(reversed(children(node)))


def names_in(tree: Tree) -> Iterator[str]:
    """Each occurrence of a name, from left to right."""
    return (node.name for node in nodes_in(tree) if isinstance(node, Name))


def names_of(trees: Iterable[Tree]) -> set[str]:
    return {name for tree in trees for name in names_in(tree)}


def calls_in(tree: Tree) -> Iterator[Tree]:
    """Each Quotient and Call, before those inside it."""
    return (node for node in nodes_in(tree) if isinstance(node, (Quotient, Call)))


def is_polynomial(tree: Tree) -> bool:
    return not any(isinstance(node, (Quotient, Call, Label)) for node in nodes_in(tree))


def is_rational_constant(tree: Tree) -> bool:
    """Whether the tree is a polynomial with no variable."""
    return not any(isinstance(node, (Name, Label, Quotient, Call)) for node in nodes_in(tree))


def require_low(tree: Tree) -> None:
    """Refuse a tree too tall for recursion. a/b/c/... and x^(1/512) nest deeply with no brackets."""
    level: Sequence[Tree] = [tree]
    for _ in range(limits.MAX_HEIGHT):
        level = [child for node in level for child in children(node)]
    if level:
        raise TooLargeError(f"the operations are nested past the limit of {limits.MAX_HEIGHT} levels")
