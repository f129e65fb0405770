"""What a search works on, what it aims at, and the dual bounds that it finds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..core import polynomial
from ..core.polynomial import Polynomial
from ..core.rationals import ZERO, Rational
from ..model.feasible import FeasibleSet
from .proof import Contradiction, Fact, Identity, Proof, Proved, Term


class Square(NamedTuple):
    """root^2 * factor."""

    root: Polynomial
    factor: Polynomial

    def expanded(self) -> Polynomial:
        return polynomial.multiply(polynomial.power(self.root, 2), self.factor)


@dataclass(frozen=True, eq=False)
class Subproblem:
    """Minimise a polynomial on a feasible set."""

    objective: Polynomial
    feasible: FeasibleSet
    written_squares: tuple[Square, ...] = ()  # summands of the objective, as the user wrote it

    @cached_property
    def degrees(self) -> dict[int, int]:
        """The objective's degree in each variable that it has."""
        return polynomial.degrees(self.objective)

    @cached_property
    def degree(self) -> int:
        return polynomial.degree(self.objective)

    @cached_property
    def size(self) -> int:
        """The number of terms and variables."""
        return len(self.objective) + self.feasible.dimension + sum(len(g) for g, _ in self.feasible.constraints)

    def above(self, level: Rational) -> Polynomial:
        """The objective minus a level."""
        return polynomial.add(self.objective, polynomial.constant(-level))


@dataclass(frozen=True)
class Aim:
    """When a search is done: its gap is small enough, or its dual bound has reached a level."""

    gap: Rational = ZERO
    relative_gap: Rational = ZERO  # of the size of the primal bound
    level: Rational | None = None
    #: Only whether objective >= 0 matters, so a point below 0 ends the search too, and the objective may be multiplied
    #: by anything positive.
    is_decision: bool = False
    strict: bool = False  # in a decision, the question is objective > 0

    @classmethod
    def decision(cls, strict: bool = False) -> Aim:
        return cls(level=ZERO, is_decision=True, strict=strict)


@dataclass(frozen=True)
class DualBound:
    """objective >= value on the feasible set, or > if ``strict``.

    The proof must serve for the goal objective - c with any c <= value. Its facts in force are the sides of the box and
    the constraints. It may be given as a function, since most bounds are soon beaten and never need it.
    """

    value: Rational
    source: Proof | Callable[[], Proof] = None
    strict: bool = False
    is_infeasible: bool = False  # then the proof is of any goal, and the value means nothing

    @classmethod
    def infeasible(cls, false_fact: Fact | Callable[[], Fact]) -> DualBound:
        return cls(ZERO, lambda: Contradiction(false_fact() if callable(false_fact) else false_fact), True, True)

    @classmethod
    def of_sign(cls, problem: Subproblem, proof: Callable[[], Proof], strict: bool = False) -> DualBound:
        """objective >= 0, from a proof that serves for no other goal, such as one with a multiplier."""
        return cls(ZERO, lambda: Identity([Proved(problem.objective, proof())], [Term(facts=[0])]), strict)

    @property
    def rank(self) -> tuple[bool, Rational, bool]:
        """A better bound has a higher rank."""
        return self.is_infeasible, self.value, self.strict

    def reaches(self, level: Rational, strict: bool = False) -> bool:
        return self.rank >= (False, level, strict)

    def proof(self) -> Proof:
        return self.source() if callable(self.source) else self.source

    def fact(self, problem: Subproblem) -> Proved:
        """That the objective minus the value is nonnegative."""
        return Proved(problem.above(self.value), self.proof())

    def proof_of(self, weaker: DualBound, problem: Subproblem) -> Proof:
        """The proof of a bound of at most this rank. One that is strict takes the difference as a positive constant."""
        return Identity([self.fact(problem)], [Term(facts=[0])]) if weaker.strict and not self.strict else self.proof()

    def with_proof_built(self) -> DualBound:
        """The same bound as plain data, which can be sent to another process."""
        return replace(self, source=self.proof())
