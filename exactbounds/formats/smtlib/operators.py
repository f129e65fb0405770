"""The operators of SMT-LIB's theories Core, Reals and Ints, and those that z3, cvc5 and pySMT add."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import combinations, pairwise, product
from typing import Any, NamedTuple

from ...core.errors import InputError, quoted
from ...core.rationals import ONE, Rational
from ...expressions.tree import Number, Product, Sum
from .auxiliary import Auxiliaries
from .values import (
    NOUGHT,
    UNIT,
    Branch,
    Builder,
    Int,
    Real,
    Truth,
    Value,
    compared,
    constant,
    number,
    opposite,
    sort_name,
)

STANDARD = frozenset(["not", "and", "or", "=>", "xor", "=", "distinct", "ite", "<", "<=", ">", ">=", *"+-*/"])
COUNTING = {"at-most": "<=", "at-least": ">=", "pble": "<=", "pbge": ">=", "pbeq": "="}
_KEEPING_INT = frozenset(["+", "-", "*", "abs", "ite", "if", "div", "mod"])  # of the sort Int if their terms are
_INVERSES = {prefix + name: "a" + name for name in ("sin", "cos", "tan") for prefix in ("a", "arc")}
_FUNCTIONS = {name: name for name in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh")} | _INVERSES

# The search does best on a formula that is written out. Past these sizes a variable stands for a part, since nested
# xor and sums of ite would otherwise double the formula at each step.
_LARGEST_REPEATED = 300
_MOST_BRANCHES = 256


class _TheorySymbol(NamedTuple):
    least: int  # arguments
    most: float
    sort: type | None  # of all arguments; None if the function tests them itself
    function: Callable[[Any], Value]


class Operators:
    def __init__(self, builder: Builder, auxiliaries: Auxiliaries) -> None:
        self.builder = builder
        self.auxiliaries = auxiliaries
        self.table = {
            "not": _TheorySymbol(1, 1, Truth, lambda truths: opposite(truths[0])),
            "and": _TheorySymbol(0, math.inf, Truth, builder.all_of),
            "or": _TheorySymbol(0, math.inf, Truth, builder.any_of),
            "=>": _TheorySymbol(2, math.inf, Truth, self._implies),
            "xor": _TheorySymbol(1, math.inf, Truth, self._parity),
            "=": _TheorySymbol(2, math.inf, None, self._equal),
            "distinct": _TheorySymbol(1, math.inf, None, self._distinct),
            "ite": _TheorySymbol(3, 3, None, lambda values: self._choice(*values)),
            "+": self._arithmetic(1, math.inf, partial(builder.joined, Sum)),
            "*": self._arithmetic(1, math.inf, partial(builder.joined, Product)),
            "-": self._arithmetic(1, math.inf, self._difference),
            "/": self._arithmetic(2, math.inf, partial(self._quotient, is_open=True)),
            "/_total": self._arithmetic(2, math.inf, partial(self._quotient, is_open=False)),
            "^": self._arithmetic(2, 2, self._power),
            "sqrt": self._arithmetic(1, 1, self._square_root),
            "abs": _TheorySymbol(1, 1, Real, self._absolute),
            "to_real": _TheorySymbol(1, 1, Real, lambda reals: Real(reals[0].branches)),
            "to_int": _TheorySymbol(1, 1, Real, self._floor),
            "is_int": _TheorySymbol(1, 1, Real, lambda reals: self._compare(reals[0], "=", self._floor(reals))),
            "div": _TheorySymbol(2, math.inf, Int, partial(self._by_branch, partial(reduce, auxiliaries.floor))),
            "mod": _TheorySymbol(2, 2, Int, partial(self._by_branch, self._remainder)),
            "iff": _TheorySymbol(2, 2, Truth, self._equal),
        }
        for relation in ("<", "<=", ">", ">="):
            self.table[relation] = _TheorySymbol(2, math.inf, Real, partial(self._chain, relation))
        for name, function in _FUNCTIONS.items():
            self.table[name] = self._arithmetic(1, 1, partial(builder.call, function))
        for synonym, name in (("ln", "log"), ("pow", "^"), ("implies", "=>"), ("if", "ite")):
            self.table[synonym] = self.table[name]

    def _arithmetic(self, least: int, most: float, function: Callable[[Sequence[Branch]], Branch]) -> _TheorySymbol:
        return _TheorySymbol(least, most, Real, partial(self._by_branch, function))

    def apply(self, name: str, values: Sequence[Value]) -> Value:
        least, most, sort, function = self.table[name]
        if not least <= len(values) <= most:
            more = " or more" if most > least else ""
            raise InputError(f"{quoted(name)} takes {least}{more} arguments, and has {len(values)}")
        if sort:
            _require_sort(name, values, sort)
        result = function(values)
        if isinstance(result, Real) and name in _KEEPING_INT:
            return (Real if any(type(value) is Real for value in values) else Int)(result.branches)
        return result

    def count(self, name: str, indices: Sequence[Rational], values: Sequence[Any]) -> Truth:
        """z3's ((_ at-most k) p q ...), and its ((_ pble k a b ...) p q ...) with a weight for each formula."""
        _require_sort(name, values, Truth)
        is_weighted = name.startswith("pb")
        weights = indices[1:] if is_weighted else [ONE] * len(values)
        if not values or len(indices) != (1 + len(values) if is_weighted else 1):
            wanted = "a bound, a weight for each formula," if is_weighted else "a bound"
            raise InputError(f"{quoted(name)} takes {wanted} and formulas")
        terms = [self._choice(truth, number(weight), Real((NOUGHT,))) for truth, weight in zip(values, weights)]
        return self._chain(COUNTING[name], [self.apply("+", terms), number(indices[0])])

    # Formulas

    def _repeatable(self, truth: Truth) -> Truth:
        return truth if truth.size <= _LARGEST_REPEATED else self.auxiliaries.for_truth(truth)

    def _implies(self, truths: Sequence[Truth]) -> Truth:
        return self.builder.any_of([*map(opposite, truths[:-1]), truths[-1]])

    def _parity(self, truths: Sequence[Truth]) -> Truth:
        """By halves, which keeps it small."""
        if len(truths) == 1:
            return truths[0]
        middle = len(truths) // 2
        return self._differ(self._parity(truths[:middle]), self._parity(truths[middle:]))

    def _differ(self, first: Any, second: Any) -> Truth:
        if isinstance(first, Real):
            return self._compare(first, "!=", second)
        second = self._repeatable(second)
        return self.builder.choice(self._repeatable(first), opposite(second), second)

    def _equal(self, values: Sequence[Value]) -> Truth:
        _require_sort("=", values, _family(values[0]))
        if isinstance(values[0], Real):
            return self._chain("=", values)
        return self.builder.all_of([opposite(self._differ(*pair)) for pair in pairwise(values)])

    def _distinct(self, values: Sequence[Value]) -> Truth:
        _require_sort("distinct", values, _family(values[0]))
        self.builder.spend(math.comb(len(values), 2))
        return self.builder.all_of([self._differ(*pair) for pair in combinations(values, 2)])

    def _choice(self, condition: Value, then: Value, otherwise: Value) -> Value:
        if not isinstance(condition, Truth) or _family(then) is not _family(otherwise):
            raise InputError("'ite' takes a Bool and then two terms of one sort")
        condition = self._repeatable(condition)
        if isinstance(then, Truth) and isinstance(otherwise, Truth):
            return self.builder.choice(condition, then, otherwise)
        assert isinstance(then, Real) and isinstance(otherwise, Real)
        branches = [
            branch._replace(condition=self.builder.all_of([guard, branch.condition]))
            for guard, side in ((condition, then), (opposite(condition), otherwise))
            for branch in side.branches
        ]
        real = Real(tuple(branches))
        is_large = len(branches) > _MOST_BRANCHES or any(b.condition.size > _LARGEST_REPEATED for b in branches)
        return self.auxiliaries.for_real(real) if is_large else real

    def _chain(self, relation: str, reals: Sequence[Any]) -> Truth:
        return self.builder.all_of([self._compare(left, relation, right) for left, right in pairwise(reals)])

    def _compare(self, left: Real, relation: str, right: Real) -> Truth:
        if len(left.branches) == len(right.branches) == 1:
            return compared(left.branches[0], relation, right.branches[0])
        cases = [
            self.builder.all_of([first.condition, second.condition, compared(first, relation, second)])
            for first, second in product(*self._branches([left, right]))
        ]
        return self.builder.any_of(cases)

    # Real terms

    def _branches(self, reals: Sequence[Real]) -> list[tuple[Branch, ...]]:
        """The branches of each term, few enough to be combined in every way."""
        count = 1
        for real in reals:
            count *= len(real.branches)
            if count > _MOST_BRANCHES:
                return [(self.auxiliaries.for_real(r) if len(r.branches) > 1 else r).branches for r in reals]
        return [real.branches for real in reals]

    def _by_branch(self, function: Callable[[Sequence[Branch]], Branch], reals: Sequence[Real]) -> Real:
        if all(len(real.branches) == 1 for real in reals):  # most terms hold no ite
            self.builder.spend(len(reals))
            return Real((function([real.branches[0] for real in reals]),))
        results = []
        for branches in product(*self._branches(reals)):
            self.builder.spend(len(branches))
            condition = self.builder.all_of([branch.condition for branch in branches])
            results.append(function(branches)._replace(condition=condition))
        return Real(tuple(results))

    def _difference(self, branches: Sequence[Branch]) -> Branch:
        kept = 0 if len(branches) == 1 else 1
        negated = [self.builder.joined(Product, [constant(-ONE), branch]) for branch in branches[kept:]]
        return self.builder.joined(Sum, [*branches[:kept], *negated])

    def _quotient(self, branches: Sequence[Branch], is_open: bool) -> Branch:
        return reduce(partial(self.auxiliaries.quotient, is_open=is_open), branches)

    def _floor(self, reals: Sequence[Real]) -> Real:
        if isinstance(reals[0], Int):
            return reals[0]
        return Int(self._by_branch(lambda branches: self.auxiliaries.floor(branches[0], UNIT), reals).branches)

    def _remainder(self, branches: Sequence[Branch]) -> Branch:
        numerator, denominator = branches
        return self.auxiliaries.remainder(numerator, denominator, self.auxiliaries.floor(numerator, denominator))

    def _power(self, branches: Sequence[Branch]) -> Branch:
        """As in z3, a negative power of 0 and an even root of a negative number are 0."""
        base, exponent = branches
        if not isinstance(exponent.tree, Number):
            return self.builder.call("power", branches)
        value = exponent.tree.value
        if value.denominator > 1:
            base = self.auxiliaries.root(base, int(value.denominator), is_open=False)
        if value < 0:
            base = self.auxiliaries.quotient(UNIT, base, is_open=False)
        return self.builder.power(base, abs(int(value.numerator)))

    def _square_root(self, branches: Sequence[Branch]) -> Branch:
        """As in cvc5, that of a negative number is some function of it."""
        return self.auxiliaries.root(branches[0], 2, is_open=True)

    def _absolute(self, reals: Sequence[Real]) -> Value:
        (real,) = reals
        return self._choice(self._compare(real, ">=", Real((NOUGHT,))), real, self.apply("-", [real]))


def _family(value: Value) -> type:
    return Truth if isinstance(value, Truth) else Real


def _require_sort(name: str, values: Sequence[Value], sort: type) -> None:
    for value in values:
        if not isinstance(value, sort):
            raise InputError(f"the arguments of {quoted(name)} must all be {sort_name(sort)}")
