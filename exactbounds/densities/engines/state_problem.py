"""The problem that every engine solves, and its float image with a proved error bound."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ...core import polynomial
from ...core.polynomial import Monomial, Polynomial
from ...core.rationals import Rational, power_of_two_above, to_float
from .axes import StateAxis

States: TypeAlias = tuple[tuple[int, int], ...]  # (cost, position) for each variable

ROUNDOFF = 2.0**-53


def states_of(eta: Iterable[int], beta: Iterable[int]) -> States:
    return tuple((a + b, a) for a, b in zip(eta, beta))


def among_all(states: States, variables: Iterable[int], count: int) -> States:
    """The states of some variables, in their places among ``count``. The others get the state that costs nothing."""
    known = dict(zip(variables, states))
    return tuple(known.get(index, (0, 0)) for index in range(count))


def all_on_the_last(budget: int, count: int) -> States:
    """The first states in the canonical order, which are the answer if all have the same value."""
    return among_all(((budget, 0),), [count - 1], count)


class Assignment(NamedTuple):
    """A candidate with its value. They compare by value, then by states. Every exact engine returns the least."""

    value: Rational
    states: States


@dataclass(frozen=True)
class StateProblem:
    """Minimise E f over one state for each axis, with costs that sum to exactly the budget. f has no constant term."""

    f: Polynomial
    axes: tuple[StateAxis, ...]
    budget: int

    @cached_property
    def unit(self) -> Rational:
        """Float values are in this unit. It makes the absolute values of the coefficients sum to less than 1."""
        return power_of_two_above(polynomial.absolute_sum(self.f))

    @cached_property
    def floats(self) -> dict[Monomial, float]:
        return {monomial: to_float(value / self.unit) for monomial, value in self.f.items()}

    @cached_property
    def error(self) -> float:
        """A bound on the error of E f in floats, with its sums and products in any order and grouping.

        Coefficients sum to less than 1 and moments are at most 1 in absolute value. A term of degree d takes one
        rounding for its coefficient, at most 16 d units from its moments, at most d roundings in products, and fewer
        roundings in sums than there are terms. The factor 2 covers second-order terms and underflow.
        """
        return 2 * (len(self.f) + 17 * polynomial.degree(self.f) + 2) * ROUNDOFF

    def candidate(self, states: Sequence[Sequence[int]]) -> Assignment:
        plain = tuple((int(cost), int(position)) for cost, position in states)
        known = {key: key[0].exact(*key[1]) for key in set(zip(self.axes, plain))}
        return Assignment(polynomial.expectation(self.f, [known[key] for key in zip(self.axes, plain)]), plain)

    def float_above(self, value: Rational) -> float:
        return math.nextafter(to_float(value / self.unit), math.inf)

    def with_budget(self, budget: int) -> StateProblem:
        """The same problem for another budget, sharing what is already computed."""
        other = replace(self, budget=budget)
        other.__dict__.update({name: getattr(self, name) for name in ("unit", "floats", "error")})
        return other
