"""The one evaluator of trees. What it computes is given by a record of operations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NoReturn, TypeVar

from ..core.rationals import Rational
from .functions import function_named
from .functions.function import Function
from .tree import Call, Label, Name, Number, Power, Product, Quotient, Sum, Tree, unknown_node

Value = TypeVar("Value")


def _refuse(tree: Tree) -> NoReturn:
    raise unknown_node(tree)


@dataclass(slots=True)
class Operations(Generic[Value]):
    """How the value of each kind of node comes from the values of its parts."""

    number: Callable[[Rational], Value]
    name: Callable[[str], Value]
    sum: Callable[[list[Value]], Value] | None
    product: Callable[[list[Value]], Value]
    power: Callable[[Value, int], Value] | None
    call: Callable[[Function, list[Value]], Value] | None  # a quotient is a call too
    #: Gets each node whose operation is None, and the fold does not enter that node.
    whole: Callable[[Tree], Value] = _refuse
    #: A shortcut for a product of numbers and powers of names, as most in a long input are.
    term: Callable[[list[Rational], dict[str, int]], Value] | None = None
    label: Callable[[str], Value] | None = None


def fold(tree: Tree, operations: Operations[Value]) -> Value:
    """The value of a tree. Parts are evaluated from left to right, and before their node."""
    if isinstance(tree, Product):
        if operations.term and (term := _as_term(tree)):
            return operations.term(*term)
        return operations.product([fold(part, operations) for part in tree.parts])
    if isinstance(tree, Name):
        return operations.name(tree.name)
    if isinstance(tree, Number):
        return operations.number(tree.value)
    if isinstance(tree, Power):
        if operations.power is None:
            return operations.whole(tree)
        return operations.power(fold(tree.base, operations), tree.exponent)
    if isinstance(tree, Sum):
        if operations.sum is None:
            return operations.whole(tree)
        return operations.sum([fold(part, operations) for part in tree.parts])
    if isinstance(tree, Label):
        return operations.label(tree.name) if operations.label else operations.whole(tree)
    function, arguments = application(tree)
    if operations.call is None:
        return operations.whole(tree)
    return operations.call(function, [fold(argument, operations) for argument in arguments])


def application(tree: Tree) -> tuple[Function, tuple[Tree, ...]]:
    """The function and the arguments of a Quotient or a Call."""
    if isinstance(tree, Quotient):
        return function_named("/"), tuple(tree)
    if isinstance(tree, Call):
        return function_named(tree.function), tree.arguments
    raise unknown_node(tree)


def _as_term(product: Product) -> tuple[list[Rational], dict[str, int]] | None:
    numbers: list[Rational] = []
    exponents: dict[str, int] = {}
    for part in product.parts:
        if isinstance(part, Number):
            numbers.append(part.value)
        elif isinstance(part, Name):
            exponents[part.name] = exponents.get(part.name, 0) + 1
        elif isinstance(part, Power) and isinstance(part.base, Name) and part.exponent:
            exponents[part.base.name] = exponents.get(part.base.name, 0) + part.exponent
        else:
            return None
    return numbers, exponents


#: Builds the same tree again. To rewrite trees, replace some of these operations.
REBUILD: Operations[Tree] = Operations(
    number=Number,
    name=Name,
    label=Label,
    sum=lambda parts: Sum(tuple(parts)),
    product=lambda parts: Product(tuple(parts)),
    power=Power,
    call=lambda function, arguments: function.applied_to(*arguments),
)
