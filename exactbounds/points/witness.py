"""Feasible points with their proofs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..certificates.proof import AtPoint, AtRoot, Evaluation, OnRay
from ..core.constraints import Constraint
from ..core.rationals import ZERO, Rational
from ..model.region import FiniteEnds
from .algebraic import AlgebraicPoint


class Breach(NamedTuple):
    """Where a trial sequence fails a hypothesis."""

    position: int | None  # among the hypotheses for all indices; None for one on a single term
    indices: tuple[int, ...]
    is_undefined: bool


class FirstTerms(NamedTuple):
    """Of a sequence, as far as they matter."""

    start: int
    values: Sequence[tuple[Rational, bool]]  # each with whether it is exact


@dataclass(frozen=True, eq=False)
class Witness:
    """A feasible point at which the objective is at most ``value``.

    A polynomial is equal to it at a rational point.
    """

    point: tuple[Rational, ...]  # if the point is not rational, one next to it
    value: Rational
    existence: AtRoot | OnRay | Evaluation | None = None  # the proof, where the coordinates alone are none
    box: tuple[FiniteEnds, ...] | None = None  # holds an irrational point
    algebraic: AlgebraicPoint | None = None  # its exact coordinates, where those are known
    shown: tuple[Constraint, ...] = ()  # what the laws of an evaluation conclude
    sequences: tuple[FirstTerms, ...] = ()

    @property
    def is_rational(self) -> bool:
        return self.box is None if isinstance(self.existence, Evaluation) else self.existence is None

    @property
    def coordinates(self) -> Sequence[Sequence[Rational]]:
        """Of each vector."""
        return (self.existence.coordinates if isinstance(self.existence, Evaluation) else None) or ()

    def bits(self) -> int:
        """About how many bits of an irrational point are worth keeping in another problem: half of those known."""
        widest = max((high - low for low, high in self.box or ()), default=ZERO)
        return max(int(1 / widest).bit_length() // 2, 1) if widest else 1

    def proof(self) -> AtPoint | AtRoot | OnRay | Evaluation:
        return self.existence or AtPoint(self.point)
