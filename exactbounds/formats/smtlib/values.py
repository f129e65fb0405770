"""The values of terms, and the operators on them.

A script shares a term by naming it, so a short one can mean a huge formula. Values share their parts in the same way,
and each carries the size and the height that it has when written out, so that it can be refused in time.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import combinations, pairwise, product
from typing import Any, NamedTuple, TypeAlias

from ...core import limits
from ...core.errors import InputError, quoted
from ...core.rationals import ONE, ZERO, Rational, require_short
from ...parsing.formula import OPPOSITE, And, Comparison, Formula, Or
from ...parsing.tree import Name, Number, Product, Sum, Tree

_LONGEST_SPLICED = 100  # (+ a (+ b ...)) is flattened by copying, which is quadratic in the length


class Truth(NamedTuple):
    """A Boolean term. Both signs are kept, so that ``not`` copies nothing."""

    holds: Formula
    fails: Formula
    size: int = 1
    height: int = 1


class Branch(NamedTuple):
    """The polynomial that a real term equals where a condition holds."""

    condition: Truth
    tree: Tree
    size: int = 1
    height: int = 1


class Real(NamedTuple):
    """A real term. It has several branches if it holds an ``ite``, and then exactly one applies at each point."""

    branches: tuple[Branch, ...]


Value: TypeAlias = Truth | Real

TRUE, FALSE = Truth(And(()), Or(())), Truth(Or(()), And(()))


def number(value: Rational) -> Real:
    return Real((Branch(TRUE, Number(value)),))


def variable(name: str) -> Real:
    return Real((Branch(TRUE, Name(name)),))


def proposition(name: str) -> Truth:
    """A Boolean variable is a real one that counts as true where it is positive. Nothing else can refer to that."""
    holds, fails = (Comparison(Name(name), relation, Number(ZERO)) for relation in (">", "<="))
    return Truth(holds, fails, 3)


def opposite(truth: Truth) -> Truth:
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


class Operators:
    """Applies operators, and counts the work, since a script can also hide work in terms that it never uses."""

    def __init__(self) -> None:
        self.steps, self.tally = 0, limits.DigitTally()
        self.on_truths: dict[str, Callable[[Sequence[Truth]], Truth]] = {
            "not": lambda truths: opposite(truths[0]),
            "and": self.all_of,
            "or": self.any_of,
            "=>": lambda truths: self.any_of([*map(opposite, truths[:-1]), truths[-1]]),
            "xor": lambda truths: reduce(self._differ, truths),
        }

    def spend(self, steps: int) -> None:
        self.steps += steps
        limits.require_at_most(self.steps, limits.MAX_FORMULA_SIZE, "the work to write out the terms")

    def knows(self, name: str) -> bool:
        return name in self.on_truths or name in OPPOSITE.keys() - {"!="} or name in ("ite", "distinct", *"+-*/")

    def apply(self, name: str, values: Sequence[Value]) -> Value:
        truths = [value for value in values if isinstance(value, Truth)]
        reals = [value for value in values if isinstance(value, Real)]
        exactly, least = {"not": 1, "ite": 3}.get(name), 1 if name in ("and", "or", "not", "+", "-", "*") else 2
        if len(values) < least or len(values) != (exactly or len(values)):
            raise InputError(f"{quoted(name)} takes {exactly or f'{least} or more'} arguments, and has {len(values)}")
        if name == "ite":
            return self._choice(*values)
        if name in ("=", "distinct") and not reals:
            pairs = pairwise(truths) if name == "=" else combinations(truths, 2)
            differences = [self._differ(*pair) for pair in pairs]
            return opposite(self.any_of(differences)) if name == "=" else self.all_of(differences)
        if reals if name in self.on_truths else truths:
            raise InputError(
                f"the arguments of {quoted(name)} must all be {'Bool' if name in self.on_truths else 'Real'}"
            )
        if name in self.on_truths:
            return self.on_truths[name](truths)
        if name == "distinct":
            self.spend(math.comb(len(reals), 2))
            return self.all_of([self._compare(left, "!=", right) for left, right in combinations(reals, 2)])
        if name in OPPOSITE:
            return self.all_of([self._compare(left, name, right) for left, right in pairwise(reals)])
        return Real(tuple(self._arithmetic(name, branches) for branches in self._combinations(reals)))

    def all_of(self, truths: Sequence[Truth]) -> Truth:
        self.spend(len(truths))
        truths = [truth for truth in truths if truth is not TRUE]
        if len(truths) < 2:
            return truths[0] if truths else TRUE
        heights, size = [truth.height for truth in truths], 1 + sum(truth.size for truth in truths)
        holding, height = _spliced(And, [truth.holds for truth in truths], heights)
        failing, _ = _spliced(Or, [truth.fails for truth in truths], heights)
        _require_small(size, height)
        return Truth(And(holding), Or(failing), size, height)

    def any_of(self, truths: Sequence[Truth]) -> Truth:
        return opposite(self.all_of([opposite(truth) for truth in truths]))

    def _differ(self, first: Truth, second: Truth) -> Truth:
        return self.any_of([self.all_of([first, opposite(second)]), self.all_of([opposite(first), second])])

    def _choice(self, condition: Value, then: Value, otherwise: Value) -> Value:
        if isinstance(condition, Truth) and isinstance(then, Truth) and isinstance(otherwise, Truth):
            return self.any_of([self.all_of([condition, then]), self.all_of([opposite(condition), otherwise])])
        if isinstance(condition, Truth) and isinstance(then, Real) and isinstance(otherwise, Real):
            branches = [
                branch._replace(condition=self.all_of([guard, branch.condition]))
                for guard, side in ((condition, then), (opposite(condition), otherwise))
                for branch in side.branches
            ]
            _require_small(sum(branch.condition.size + branch.size for branch in branches), 0)
            return Real(tuple(branches))
        raise InputError("'ite' takes a Bool and then two terms of one sort")

    def _combinations(self, reals: Sequence[Real]) -> Iterable[tuple[Branch, ...]]:
        count = 1
        for real in reals:
            count *= len(real.branches)
            limits.require_at_most(count, limits.MAX_BRANCHES, "the number of cases that 'ite' makes")
        return product(*(real.branches for real in reals))

    def _compare(self, left: Real, relation: str, right: Real) -> Truth:
        cases = []
        for first, second in self._combinations([left, right]):
            holds, fails = (Comparison(first.tree, sign, second.tree) for sign in (relation, OPPOSITE[relation]))
            comparison = Truth(holds, fails, 1 + first.size + second.size)
            cases.append(self.all_of([first.condition, second.condition, comparison]))
        return self.any_of(cases)

    def _arithmetic(self, name: str, branches: Sequence[Branch]) -> Branch:
        condition = self.all_of([branch.condition for branch in branches])
        if name == "/":
            branches = [branches[0], *map(_reciprocal, branches[1:])]
        elif name == "-":
            kept = 0 if len(branches) == 1 else 1
            minus_one = Branch(TRUE, Number(-ONE))
            branches = [*branches[:kept], *(self._joined(Product, [minus_one, branch]) for branch in branches[kept:])]
        return self._joined(Sum if name in "+-" else Product, branches)._replace(condition=condition)

    def _joined(self, kind: type[Sum] | type[Product], branches: Sequence[Branch]) -> Branch:
        """The sum or product of the trees. Constants are computed, so that a denominator can be told to be one."""
        if len(branches) == 1:
            return branches[0]
        numbers = [branch.tree.value for branch in branches if isinstance(branch.tree, Number)]
        if len(numbers) == len(branches):
            total = ZERO if kind is Sum else ONE
            for value in numbers:
                total = self.tally.add(total + value if kind is Sum else total * value)
                require_short(total, "a constant")
            return Branch(TRUE, Number(total))
        parts, height = _spliced(kind, [branch.tree for branch in branches], [branch.height for branch in branches])
        size = 1 + sum(branch.size for branch in branches)
        _require_small(size, height)
        return Branch(TRUE, kind(parts), size, height)


def _reciprocal(denominator: Branch) -> Branch:
    """SMT-LIB lets x/0 be any function of x. A Quotient is undefined there, which would be a different question."""
    if not isinstance(denominator.tree, Number) or not denominator.tree.value:
        what = "zero" if isinstance(denominator.tree, Number) else "a term that is not a constant"
        raise InputError(f"division by {what} is not supported, since SMT-LIB leaves the value of x/0 open")
    return Branch(TRUE, Number(1 / denominator.tree.value))
