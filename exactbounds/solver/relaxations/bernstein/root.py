"""The exact Bernstein coefficients of a subproblem on its whole box, from which a subdivision starts."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ....certificates.proof import Identity, Proved, Subdivision, Term
from ....certificates.subproblem import Subproblem
from ....core import polynomial
from ....core.deadline import Deadline
from ....core.polynomial import Polynomial
from ....core.rationals import ONE, ZERO, Rational, bit_size
from ....model.feasible import FeasibleSet
from ....model.region import FiniteEnds
from .coefficients import on_box

MOST_TENSOR_WORK = 45_000_000  # operations on the tensor of the whole box: a few seconds
_WORD_LIKE_BITS = 1_000  # shorter integers cost Python about as much as small ones
_SHORT_END_BITS = 300  # likewise for multiplying by an end of an interval


class UsedConstraint(NamedTuple):
    fact: Proved
    is_equation: bool


class Excess(NamedTuple):
    """The coefficients of minus a constraint, which is at most 0 at feasible points."""

    constraint: UsedConstraint
    numerators: np.ndarray
    denominator: int


def projected_constraint(feasible: FeasibleSet, variables: Sequence[int]) -> Proved:
    """The constraint of the projection of a simplex, ball or sphere on some of its variables."""
    assert feasible.shape
    whole = feasible.constraints[0].polynomial
    projected = feasible.shape.constraint(variables) or {}
    return Proved(projected, None if projected == whole else Identity([Proved(whole)], [Term(facts=[0])]))


def usable_constraints(problem: Subproblem) -> list[UsedConstraint]:
    """The constraints whose variables are all bounded. A shape is projected on the variables of the objective."""
    feasible = problem.feasible
    if feasible.shape and feasible.constraints and len(problem.degrees) < feasible.dimension:
        return [UsedConstraint(projected_constraint(feasible, list(problem.degrees)), False)]
    return [
        UsedConstraint(Proved(g), relation == "=")
        for g, relation in feasible.closed_constraints
        if all(j in feasible.intervals for j in polynomial.degrees(g))
    ]


def common_degrees(polynomials: Sequence[Polynomial]) -> dict[int, int]:
    degrees: dict[int, int] = {}
    for f in polynomials:
        for index, degree in polynomial.degrees(f).items():
            degrees[index] = max(degree, degrees.get(index, 0))
    return dict(sorted(degrees.items()))


def tensor_work(polynomials: Sequence[Polynomial], box: Mapping[int, FiniteEnds]) -> int:
    """About how many operations on small integers their coefficients take."""
    degrees = common_degrees(polynomials)
    end_bits = {index: list(map(bit_size, box[index])) for index in degrees}
    length = sum(degree * sum(end_bits[index]) for index, degree in degrees.items())
    length += max((bit_size(value) for f in polynomials for value in f.values()), default=0)
    widest = max(map(max, end_bits.values()), default=0)
    size = len(polynomials) * math.prod(degree + 1 for degree in degrees.values())
    weight = 1 + length // _WORD_LIKE_BITS * (1 + widest // _SHORT_END_BITS)
    return size * (sum(degrees.values()) + len(degrees)) * weight


class RootTensor:
    """The objective's constant term is kept apart, so that it costs no precision."""

    def __init__(self, problem: Subproblem, constraints: Sequence[UsedConstraint], deadline: Deadline) -> None:
        self.constant = problem.objective.get((), ZERO)
        f = polynomial.without_constant(problem.objective)
        self.degrees = common_degrees([f, *(constraint.fact.polynomial for constraint in constraints)])
        intervals = problem.feasible.intervals
        self.box = [intervals[index] for index in self.degrees]
        self.numerators, self.denominator = on_box(f, self.degrees, intervals, deadline)
        ends = self.numerators.min(), self.numerators.max()
        self.least, self.most = (self.constant + mpq(int(end), self.denominator) for end in ends)
        self.excesses = [
            Excess(used, *on_box(polynomial.negate(used.fact.polynomial), self.degrees, intervals, deadline))
            for used in constraints
        ]

    @property
    def spread(self) -> Rational:
        return self.most - self.least or ONE

    def lowest_control_point(self) -> dict[int, Rational]:
        """Where the least coefficient stands. At a corner it is the objective's value."""
        return self.control_point(self.box, np.unravel_index(self.numerators.argmin(), self.numerators.shape))

    def control_point(self, box: Sequence[FiniteEnds], places: Iterable[Any]) -> dict[int, Rational]:
        sides = zip(self.degrees.items(), box, places)
        return {index: low + (high - low) * int(place) / degree for (index, degree), (low, high), place in sides}

    def proof(self, steps: Sequence[str] = ("bound",)) -> Subdivision:
        box = [(index, low, high) for index, (low, high) in zip(self.degrees, self.box)]
        return Subdivision(box, [excess.constraint.fact for excess in self.excesses], steps)
