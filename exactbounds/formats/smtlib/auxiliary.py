"""Variables that stand for what is no polynomial, or is too large to repeat.

Whatever values the script's own variables take, the definitions can be met. So they change no answer.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple, TypeAlias

from ...core.errors import InputError, quoted
from ...core.rationals import ONE
from ...core.roots import RealRoot
from ...expressions.formula import Formula, sides_of
from ...expressions.printing import tree_text
from ...expressions.tree import Name, Number, Product, Sum, Tree, names_in
from .signs import KnownSigns
from .values import FALSE, NOUGHT, TRUE, Branch, Builder, Real, Truth, compared, constant, opposite, proposition

_MARK = "|"  # no symbol of a script can hold it


class TotalQuotient(NamedTuple):
    """Where the denominator is 0, it is some function of the numerator if it is open, and otherwise 0."""

    numerator: Branch
    denominator: Branch
    is_open: bool


class TotalRoot(NamedTuple):
    """Where the degree is even and the radicand negative, it is some function of that if it is open, or else 0."""

    radicand: Branch
    degree: int
    is_open: bool


class WholeQuotient(NamedTuple):
    """The integer that leaves a remainder from 0 up to the size of the denominator, which must not be 0."""

    numerator: Branch
    denominator: Branch


Meaning: TypeAlias = WholeQuotient | TotalQuotient | TotalRoot | RealRoot | Real | Truth


class Auxiliary(NamedTuple):
    position: int  # a definition uses only earlier ones
    variable: Branch
    meaning: Meaning
    constraint: Truth


def is_auxiliary(name: str) -> bool:
    return name.startswith(_MARK)


def open_case(meaning: Meaning) -> tuple[Truth, Branch] | None:
    """Where SMT-LIB leaves the value open, and the one term on which it may depend there."""
    if isinstance(meaning, TotalQuotient) and meaning.is_open:
        return _equal(meaning.denominator, NOUGHT), meaning.numerator
    if isinstance(meaning, TotalRoot) and meaning.is_open:
        return compared(meaning.radicand, "<", NOUGHT), meaning.radicand
    return None


def _equal(first: Branch, second: Branch) -> Truth:
    if first.tree == second.tree:
        return TRUE
    return FALSE if isinstance(first.tree, Number) and isinstance(second.tree, Number) else compared(first, "=", second)


class Auxiliaries:
    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.definitions: dict[str, Auxiliary] = {}
        self._known: dict[object, Branch] = {}

    def quotient(self, numerator: Branch, denominator: Branch, is_open: bool) -> Branch:
        build = self.builder
        if isinstance(denominator.tree, Number) and denominator.tree.value:
            return build.joined(Product, [numerator, constant(1 / denominator.tree.value)])
        build.spend(numerator.size + denominator.size)
        key = TotalQuotient, numerator.tree, denominator.tree, is_open
        if key not in self._known:
            value = self._known[key] = self._fresh("quotient")
            meaning = TotalQuotient(numerator, denominator, is_open)
            constraint = self._partial(value, _equal(denominator, NOUGHT), self._equation(value, meaning), is_open)
            self._define(value, meaning, constraint)
        return self._known[key]

    def _equation(self, value: Branch, quotient: TotalQuotient) -> Truth:
        return compared(self.builder.joined(Product, [value, quotient.denominator]), "=", quotient.numerator)

    def floor(self, numerator: Branch, denominator: Branch) -> Branch:
        build = self.builder
        if isinstance(numerator.tree, Number) and isinstance(denominator.tree, Number) and denominator.tree.value:
            below = denominator.tree.value
            return constant(numerator.tree.value // abs(below) * below / abs(below))
        build.spend(numerator.size + denominator.size)
        key = WholeQuotient, numerator.tree, denominator.tree
        if key not in self._known:
            value = self._known[key] = self._fresh("div")
            rest = self.remainder(numerator, denominator, value)
            sizes = [denominator, build.joined(Product, [constant(-ONE), denominator])]
            possible = [size for size in sizes if not isinstance(size.tree, Number) or size.tree.value >= 0]
            is_small = build.any_of([compared(rest, "<", size) for size in possible])
            constraint = build.all_of([compared(rest, ">=", NOUGHT), is_small])
            self._define(value, WholeQuotient(numerator, denominator), constraint)
        return self._known[key]

    def remainder(self, numerator: Branch, denominator: Branch, quotient: Branch) -> Branch:
        taken = self.builder.joined(Product, [constant(-ONE), denominator, quotient])
        return self.builder.joined(Sum, [numerator, taken])

    def root(self, radicand: Branch, degree: int, is_open: bool) -> Branch:
        build = self.builder
        build.spend(radicand.size)
        key = TotalRoot, radicand.tree, degree, is_open
        if key not in self._known:
            value = self._known[key] = self._fresh("root")
            constraint = compared(build.power(value, degree), "=", radicand)
            if degree % 2 == 0:
                equation = build.all_of([constraint, compared(value, ">=", NOUGHT)])
                constraint = self._partial(value, compared(radicand, "<", NOUGHT), equation, is_open)
            self._define(value, TotalRoot(radicand, degree, is_open), constraint)
        return self._known[key]

    def algebraic(self, root: RealRoot) -> Branch:
        if root.is_rational:
            return constant(root.low)
        build = self.builder
        value = self._fresh("root")
        terms = [
            build.joined(Product, [constant(coefficient), *(build.power(value, e) for _, e in monomial)])
            for monomial, coefficient in root.minimal.items()
        ]
        parts = [
            compared(build.joined(Sum, terms), "=", NOUGHT),
            compared(value, ">=", constant(root.low)),
            compared(value, "<=", constant(root.high)),
        ]
        self._define(value, root, build.all_of(parts))
        return value

    def for_real(self, real: Real) -> Real:
        build = self.builder
        value = self._fresh("ite")
        cases = [build.all_of([branch.condition, compared(value, "=", branch)]) for branch in real.branches]
        self._define(value, real, build.any_of(cases))
        return Real((value,))

    def for_truth(self, truth: Truth) -> Truth:
        value = self._fresh("formula")
        named = proposition(name_of(value))
        self._define(value, truth, self.builder.choice(named, truth, opposite(truth)))
        return named

    def _partial(self, value: Branch, is_undefined: Truth, equation: Truth, is_open: bool) -> Truth:
        if is_open:
            return self.builder.any_of([equation, is_undefined])
        return self.builder.choice(is_undefined, compared(value, "=", NOUGHT), equation)

    def _fresh(self, kind: str) -> Branch:
        return Branch(TRUE, Name(f"{_MARK}{kind}{len(self.definitions) + 1}{_MARK}"))

    def _define(self, value: Branch, meaning: Meaning, constraint: Truth) -> None:
        self.definitions[name_of(value)] = Auxiliary(len(self.definitions), value, meaning, constraint)

    def used_by(self, trees: Iterable[Tree]) -> list[Auxiliary]:
        """The definitions that the trees need, directly or not, in their order."""
        used: dict[str, Auxiliary] = {}
        pending = [trees] if self.definitions else []
        while pending:
            for tree in pending.pop():
                self.builder.deadline.check()
                for name in names_in(tree):
                    if name in self.definitions and name not in used:
                        used[name] = self.definitions[name]
                        pending.append(sides_of([used[name].constraint.holds]))
                        if case := open_case(used[name].meaning):  # the constraint of x/0 is empty
                            pending.append([case[1].tree])
        return sorted(used.values(), key=lambda definition: definition.position)

    def constraints(self, definitions: Sequence[Auxiliary], asserted: Formula) -> list[Truth]:
        """What the variables must meet. A denominator that the assertions keep from 0 needs no case for that."""
        has_quotients = any(isinstance(d.meaning, (TotalQuotient, WholeQuotient)) for d in definitions)
        signs = KnownSigns(asserted if has_quotients else TRUE.holds)
        constraints = []
        may_be_open = []
        for definition in definitions:
            meaning = definition.meaning
            if isinstance(meaning, WholeQuotient) and 0 in signs.of(meaning.denominator.tree):
                divisor = quoted(tree_text(meaning.denominator.tree))
                raise InputError(
                    f"'div' and 'mod' are not supported where the divisor may be 0; assert that {divisor} is not"
                )
            if isinstance(meaning, TotalQuotient) and 0 not in signs.of(meaning.denominator.tree):
                constraints.append(self._equation(definition.variable, meaning))
            else:
                constraints.append(definition.constraint)
                may_be_open.append(definition)
        return constraints + self._congruences(may_be_open)

    def _congruences(self, definitions: Iterable[Auxiliary]) -> list[Truth]:
        """That an open value is a function: x/0 = y/0 wherever x = y."""
        by_function = defaultdict(list)
        for definition in definitions:
            if case := open_case(definition.meaning):
                by_function[type(definition.meaning)].append((definition.variable, *case))
        rules = []
        for applications in by_function.values():
            for (first, first_open, x), (second, second_open, y) in combinations(applications, 2):
                same = self.builder.all_of([first_open, second_open, _equal(x, y)])
                rules.append(self.builder.any_of([opposite(same), compared(first, "=", second)]))
        return rules


def name_of(variable: Branch) -> str:
    assert isinstance(variable.tree, Name)
    return variable.tree.name
