"""The values of terms, and the ways to join them.

A script shares a term by naming it, so a short one can mean a huge formula. Values share their parts in the same way,
and each carries the size and the height that it has when written out, so that it can be refused in time.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from ...core import limits
from ...core.deadline import Deadline
from ...core.rationals import ONE, ZERO, Rational, bit_size, require_short
from ...expressions.formula import OPPOSITE, And, Comparison, Formula, Or
from ...expressions.tree import Call, Name, Number, Power, Product, Sum, Tree

_LONGEST_SPLICED = 100  # (+ a (+ b ...)) is flattened by copying, which is quadratic in the length
_STEPS_PER_LOOK = 1_000  # at the clock and the limit: a few milliseconds


class Truth(NamedTuple):
    """A Boolean term. Both signs are kept, so that ``not`` copies nothing."""

    holds: Formula
    fails: Formula
    size: int = 1
    height: int = 1


class Branch(NamedTuple):
    """The expression that a real term equals where a condition holds."""

    condition: Truth
    tree: Tree
    size: int = 1
    height: int = 1


class Real(NamedTuple):
    """A real term. It has several branches if it holds an ``ite``, and then exactly one applies at each point."""

    branches: tuple[Branch, ...]


class Int(Real):
    """A term of the sort Int. As in z3, it may stand where a real one is expected."""


Value: TypeAlias = Truth | Real
SORTS: dict[str, type] = {"Int": Int, "Real": Real, "Bool": Truth}

TRUE = Truth(And(()), Or(()))
FALSE = Truth(Or(()), And(()))
NOUGHT = Branch(TRUE, Number(ZERO))
UNIT = Branch(TRUE, Number(ONE))


def sort_name(sort: type) -> str:
    return next(name for name, own in SORTS.items() if own is sort)


def constant(value: Rational) -> Branch:
    return Branch(TRUE, Number(value))


def number(value: Rational) -> Real:
    return Real((constant(value),))


def variable(name: str) -> Real:
    return Real((Branch(TRUE, Name(name)),))


def proposition(name: str) -> Truth:
    """A Boolean variable is a real one that counts as true where it is positive. Nothing else can refer to that."""
    return compared(Branch(TRUE, Name(name)), ">", NOUGHT)


def compared(left: Branch, relation: str, right: Branch) -> Truth:
    """The comparison of the polynomials, whatever their conditions."""
    holds = Comparison(left.tree, relation, right.tree)
    return Truth(holds, Comparison(left.tree, OPPOSITE[relation], right.tree), 1 + left.size + right.size)


def opposite(truth: Truth) -> Truth:
    if truth is TRUE or truth is FALSE:
        return FALSE if truth is TRUE else TRUE
    return Truth(truth.fails, truth.holds, truth.size, truth.height)


def _require_small(size: int, height: int) -> None:
    limits.require_at_most(size, limits.MAX_FORMULA_SIZE, "the size of a term, written out,")
    limits.require_at_most(height, limits.MAX_HEIGHT, "the nesting of a term")


def _spliced(kind: type, nodes: Sequence[Any], heights: Sequence[int]) -> tuple[tuple[Any, ...], int]:
    """The parts and the height of a new node, which takes over the parts of short nodes of its own kind."""
    parts: list[Any] = []
    tallest = 0
    for node, height in zip(nodes, heights):
        is_spliced = isinstance(node, kind) and len(node.parts) < _LONGEST_SPLICED  # type: ignore[attr-defined]
        parts += node.parts if is_spliced else [node]
        tallest = max(tallest, height - is_spliced)
    return tuple(parts), tallest + 1


class Builder:
    """Joins values, and counts the work, since a script can also hide work in terms that it never uses."""

    def __init__(self, deadline: Deadline) -> None:
        self.deadline = deadline
        self.tally = limits.DigitTally()
        self.steps = 0
        self.next_look = _STEPS_PER_LOOK

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self.next_look:
            self.next_look = min(self.steps + _STEPS_PER_LOOK, limits.MAX_FORMULA_SIZE)
            limits.require_at_most(self.steps, limits.MAX_FORMULA_SIZE, "the work to write out the terms")
            self.deadline.check()

    def all_of(self, truths: Sequence[Truth]) -> Truth:
        truths = [truth for truth in truths if truth is not TRUE]
        self.spend(len(truths))
        if len(truths) < 2:
            return truths[0] if truths else TRUE
        if any(truth is FALSE for truth in truths):
            return FALSE
        heights = [truth.height for truth in truths]
        size = 1 + sum(truth.size for truth in truths)
        holding, height = _spliced(And, [truth.holds for truth in truths], heights)
        failing, _ = _spliced(Or, [truth.fails for truth in truths], heights)
        _require_small(size, height)
        return Truth(And(holding), Or(failing), size, height)

    def any_of(self, truths: Sequence[Truth]) -> Truth:
        return opposite(self.all_of([opposite(truth) for truth in truths]))

    def choice(self, condition: Truth, then: Truth, otherwise: Truth) -> Truth:
        return self.any_of([self.all_of([condition, then]), self.all_of([opposite(condition), otherwise])])

    def joined(self, kind: type[Sum] | type[Product], branches: Sequence[Branch]) -> Branch:
        """The sum or product of the polynomials. Constants are computed, so that an exponent can be told to be one."""
        if len(branches) == 1:
            return branches[0]
        numbers = [branch.tree.value for branch in branches if isinstance(branch.tree, Number)]
        if len(numbers) == len(branches):
            total = ZERO if kind is Sum else ONE
            for value in numbers:
                total = self.tally.add(total + value if kind is Sum else total * value)
                require_short(total, "a constant")
            return constant(total)
        parts, height = _spliced(kind, [branch.tree for branch in branches], [branch.height for branch in branches])
        size = 1 + sum(branch.size for branch in branches)
        _require_small(size, height)
        return Branch(TRUE, kind(parts), size, height)

    def call(self, function: str, arguments: Sequence[Branch]) -> Branch:
        size = 1 + sum(argument.size for argument in arguments)
        height = 1 + max(argument.height for argument in arguments)
        _require_small(size, height)
        return Branch(TRUE, Call(function, tuple(argument.tree for argument in arguments)), size, height)

    def power(self, base: Branch, exponent: int) -> Branch:
        """The exponent is not negative, and 0^0 is 1."""
        if exponent < 2:
            return base if exponent else UNIT
        if isinstance(base.tree, Number):
            return constant(self.tally.add(short_power(base.tree.value, exponent)))
        limits.require_at_most(exponent, limits.MAX_DEGREE, "the exponent")
        _require_small(base.size + 1, base.height + 1)
        return Branch(TRUE, Power(base.tree, exponent), base.size + 1, base.height + 1)


def short_power(base: Rational, exponent: int) -> Rational:
    digits = (bit_size(base) - 1) * exponent // math.ceil(limits.BITS_PER_DIGIT)
    limits.require_at_most(digits, limits.MAX_DIGITS, "the number of digits of a power, at least,")
    limits.require_at_most(exponent, limits.MAX_POWER, "the exponent")
    value = base**exponent
    require_short(value, "a constant")
    return value
