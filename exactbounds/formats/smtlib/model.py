"""The values of terms at the point that a search has found."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial, reduce

from gmpy2 import mpq

from ...core import polynomial
from ...core.errors import ExactBoundsError, TooLargeError
from ...core.intervals import Interval
from ...core.rationals import ONE, ZERO, Rational, simplest_near
from ...core.roots import RealRoot
from ...expressions.conditions import conditions_of
from ...expressions.enclosure import enclosure_of, holds_throughout
from ...expressions.expand import expand
from ...expressions.expression import read_expression
from ...expressions.fold import Operations, fold
from ...expressions.formula import SIGNS, And, Comparison, Formula, fold_formula, sides_of
from ...expressions.tree import Tree, is_polynomial, names_in, negated
from ...points.algebraic import recognised
from ...solver.results import Enclosure
from . import algebraic
from .auxiliary import Auxiliaries, Meaning, TotalQuotient, TotalRoot, WholeQuotient, is_auxiliary, name_of, open_case
from .script import Check
from .values import Real, Truth, Value

# Each guess at a minimal polynomial is a lattice reduction of some milliseconds.
_MOST_GUESSED = 30
_MOST_GUESSED_DEGREE = 12
_MOST_GUESSED_BITS = 400
_WIDEST_APPROXIMATION = mpq(1, 10**10)  # ten decimals are printed


class Inexact(ExactBoundsError):
    def __init__(self) -> None:
        super().__init__("the model is known only within intervals")


class SmtModel:
    def __init__(self, check: Check, found: Enclosure, auxiliaries: Auxiliaries) -> None:
        self.check = check
        self.auxiliaries = auxiliaries
        self.exact: dict[str, RealRoot] = {}
        self.intervals: dict[str, tuple[Rational, Rational]] = {}  # of the variables whose values are not known
        point = found.irrational_point
        box = point.box if point else [(x, x) for x in found.point().x]
        for position, (name, ends) in enumerate(zip(check.variables, box)):
            low, high = map(mpq, ends)
            minimal = point.minimal_polynomials[position] if point and point.minimal_polynomials else None
            if low == high:
                self.exact[name] = algebraic.rational(low)
            elif name in check.boolean:
                self.exact[name] = algebraic.rational(ONE if low > 0 else ZERO)
            elif minimal and (root := _root_within(minimal, name, low, high)):
                self.exact[name] = root
            else:
                self.intervals[name] = low, high
        if 0 < len(self.intervals) <= _MOST_GUESSED:
            self._recognise()

    def _recognise(self) -> None:
        """Guess exact values from the digits, and keep them only if they meet the assertions exactly."""
        intervals = self.intervals
        exact = self.exact
        self.exact = exact | {name: _guess(*ends) for name, ends in intervals.items()}
        self.intervals = {}
        with suppress(TooLargeError, Inexact):
            if self._holds(self.check.formula):
                return
        self.exact = exact
        self.intervals = intervals

    def approximation(self, term: Value) -> Rational:
        """Of an expression in the variables. Other terms may jump within the intervals."""
        if isinstance(term, Truth) or len(term.branches) > 1:
            raise Inexact
        tree = term.branches[0].tree
        middles = {}
        for name in names_in(tree):
            if is_auxiliary(name) and name not in self.check.variables:
                raise Inexact
            known = self.exact.get(name) or algebraic.rational(ZERO)
            known = known if known.is_rational else known.narrowed(mpq(1, 2**_MOST_GUESSED_BITS))
            low, high = self.intervals.get(name, (known.low, known.high))
            middles[name] = (low + high) / 2
        if is_polynomial(tree):
            f = expand(tree, {name: index for index, name in enumerate(middles)})
            return polynomial.evaluate(f, list(middles.values()))
        ranges = {name: Interval.of(middle) for name, middle in middles.items()}
        if not holds_throughout(And(tuple(conditions_of([tree]))), ranges.__getitem__):
            raise Inexact
        least, most = enclosure_of(tree, ranges.__getitem__)
        if least is None or most is None or most - least > _WIDEST_APPROXIMATION:
            raise Inexact
        return (least + most) / 2

    def value(self, term: Value) -> RealRoot | bool:
        for definition in self.auxiliaries.used_by(_trees_of(term)):
            name = name_of(definition.variable)
            if name not in self.exact and name not in self.intervals:
                self.exact[name] = self._defined(definition.meaning)
        return self._holds(term.holds) if isinstance(term, Truth) else self._defined(term)

    def open_values(self, function: type) -> Iterator[tuple[RealRoot, RealRoot]]:
        """Each argument at which the model chooses the value of x/0 or of a square root, with that value."""
        for definition in self.check.definitions:
            case = open_case(definition.meaning)
            if case and isinstance(definition.meaning, function) and self._holds(case[0].holds):
                yield self._number(case[1].tree), self._number(definition.variable.tree)

    def _defined(self, meaning: Meaning) -> RealRoot:
        if (case := open_case(meaning)) and self._holds(case[0].holds):
            wanted = self._number(negated(case[1].tree))
            chosen = (y for x, y in self.open_values(type(meaning)) if not algebraic.sign(algebraic.add(x, wanted)))
            return next(chosen, algebraic.rational(ZERO))
        match meaning:
            case RealRoot():
                return meaning
            case Truth(holds):
                return algebraic.rational(ONE if self._holds(holds) else ZERO)
            case Real(branches):
                return self._number(next(branch.tree for branch in branches if self._holds(branch.condition.holds)))
            case TotalQuotient(numerator, denominator):
                below = self._number(denominator.tree)
                inverse = algebraic.reciprocal(below) if algebraic.sign(below) else below
                return algebraic.multiply(self._number(numerator.tree), inverse)
            case WholeQuotient(numerator, denominator):
                divisor = self._number(denominator.tree).low  # an integer
                dividend = self._number(numerator.tree)
                while not dividend.is_rational and dividend.low // 1 != dividend.high // 1:
                    dividend = dividend.narrowed((dividend.high - dividend.low) / 2)
                return algebraic.rational(dividend.low // abs(divisor) * divisor / abs(divisor) if divisor else ZERO)
            case TotalRoot(radicand, degree):
                inside = self._number(radicand.tree)
                is_real = degree % 2 or algebraic.sign(inside) >= 0
                return algebraic.root(inside, degree) if is_real else algebraic.rational(ZERO)
        raise TypeError(f"unknown meaning {type(meaning).__name__}")

    def _holds(self, formula: Formula) -> bool:
        def compared(comparison: Comparison) -> bool:
            return algebraic.sign(self._number(comparison.difference)) in SIGNS[comparison.relation]

        return fold_formula(formula, compared, all, any)

    def _number(self, tree: Tree) -> RealRoot:
        add = partial(reduce, algebraic.add)
        multiply = partial(reduce, algebraic.multiply)
        if not is_polynomial(tree):
            raise Inexact
        return fold(tree, Operations(algebraic.rational, self._variable, add, multiply, algebraic.power, call=None))

    def _variable(self, name: str) -> RealRoot:
        if name in self.intervals:
            raise Inexact
        return self.exact.get(name) or algebraic.rational(ZERO)  # one that was declared after the check


def _trees_of(term: Value) -> Iterable[Tree]:
    if isinstance(term, Truth):
        return sides_of([term.holds])
    return [tree for branch in term.branches for tree in (branch.tree, *sides_of([branch.condition.holds]))]


def _guess(low: Rational, high: Rational) -> RealRoot:
    bits = min(int(max(abs(high), ONE) / (high - low)).bit_length() - 2, _MOST_GUESSED_BITS)
    middle = (low + high) / 2
    point = next(recognised([middle], max(bits, 1), _MOST_GUESSED_DEGREE), None)
    return point.t if point else algebraic.rational(simplest_near(middle, (high - low) / 2))


def _root_within(minimal: str, name: str, low: Rational, high: Rational) -> RealRoot | None:
    """From the text of a minimal polynomial, such as ``3*x^2 - 2``. None if the name or the box leaves a doubt."""
    if re.fullmatch(r"[-+*/^0-9 ]+", name):
        return None
    try:
        f = expand(read_expression(minimal.replace(name, "x")).tree, {"x": 0})
        within = [root for root in algebraic.roots(f) if root.low <= high and low <= root.high]
    except TooLargeError:
        return None
    return within[0] if len(within) == 1 else None
