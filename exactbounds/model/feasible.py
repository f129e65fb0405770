"""Feasible sets: a box, which may be unbounded, with any number of polynomial constraints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..core import polynomial
from ..core.constraints import Case, Constraint
from ..core.intervals import Ends
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO, Rational
from .ball import BallRegion, SphereRegion
from .box import Box, BoxRegion
from .definitions import Definition
from .domain import Domain
from .region import Interval, Region
from .simplex import SimplexFace, SimplexRegion


@dataclass(frozen=True, eq=False)
class FeasibleSet:
    """The points of a box where all constraints hold, and one case of each open disjunction."""

    box: tuple[Ends, ...]
    constraints: tuple[Constraint, ...] = ()
    disjunctions: tuple[tuple[Case, ...], ...] = ()  # in the order in which they came into force
    decided: frozenset[int] = frozenset()  # the disjunctions of which a case is now among the constraints
    definitions: tuple[Definition, ...] = ()  # of lifted variables; the constraints above already state them

    @classmethod
    def of(cls, region: Region) -> FeasibleSet:
        constraint = region.constraint(range(region.dimension))
        constraints = (Constraint(constraint, "=" if region.is_surface else ">="),) if constraint else ()
        feasible = cls(region.bounds, constraints)
        feasible.__dict__["shape"] = region  # it may already know a rational point, which is costly to find
        return feasible

    @property
    def dimension(self) -> int:
        return len(self.box)

    @property
    def open_disjunctions(self) -> list[int]:
        return [position for position in range(len(self.disjunctions)) if position not in self.decided]

    @property
    def is_box(self) -> bool:
        return not self.constraints and not self.open_disjunctions

    @cached_property
    def closed_constraints(self) -> list[Constraint]:
        """The constraints that shape the closure of the set, which are all but those with "!="."""
        return [constraint for constraint in self.constraints if constraint.relation != "!="]

    @cached_property
    def intervals(self) -> dict[int, Interval]:
        """The sides of the box that are bounded."""
        return {j: (low, high) for j, (low, high) in enumerate(self.box) if low is not None and high is not None}

    @property
    def is_bounded(self) -> bool:
        return len(self.intervals) == self.dimension

    @cached_property
    def shape(self) -> Region | None:
        """The set as a box, standard simplex, or ball or sphere about the origin, if it is written as just that."""
        if not self.is_bounded or self.open_disjunctions or len(self.constraints) > 1:
            return None
        if not self.constraints:
            return BoxRegion(tuple(self.intervals.values()))
        g, relation = self.constraints[0]
        candidates: list[Region] = []
        if self.dimension and g.get((), 0) > 0 and relation in (">=", "="):
            candidates.append((SimplexFace if relation == "=" else SimplexRegion)(self.dimension))
            candidates.append((SphereRegion if relation == "=" else BallRegion)(self.dimension, g[()]))
        matches = (r for r in candidates if r.bounds == self.box and r.constraint(range(self.dimension)) == g)
        return next(matches, None)

    def side_polynomials(self, variables: Sequence[int] | None = None) -> Iterator[Polynomial]:
        """x - low and high - x for each end that there is."""
        for index in range(self.dimension) if variables is None else variables:
            for end, sign in zip(self.box[index], (ONE, -ONE)):
                if end is not None:
                    yield polynomial.linear(-sign * end, [(index, sign)])

    def in_box(self, point: Sequence[Rational]) -> bool:
        return all((a is None or a <= x) and (b is None or x <= b) for x, (a, b) in zip(point, self.box))

    def contains(self, point: Sequence[Rational]) -> bool:
        return self.in_box(point) and self.as_case().holds_at(point)

    def as_case(self) -> Case:
        """All that must hold within the box."""
        return Case(self.constraints, tuple(self.disjunctions[position] for position in self.open_disjunctions))

    def with_side(self, index: int, ends: Ends) -> FeasibleSet:
        return replace(self, box=(*self.box[:index], ends, *self.box[index + 1 :]))

    def with_constraints(self, *constraints: Constraint) -> FeasibleSet:
        return replace(self, constraints=(*self.constraints, *constraints))

    def in_case(self, position: int, case: Case) -> FeasibleSet:
        """The part of the set where this case of a disjunction holds."""
        constraints = self.constraints + case.constraints
        disjunctions = self.disjunctions + case.disjunctions
        decided = self.decided | {position}
        return FeasibleSet(self.box, constraints, disjunctions, decided, self.definitions).with_bounds_absorbed()

    def with_bounds_absorbed(self) -> FeasibleSet:
        """The same set, with each linear constraint on one variable in the box. That needs no proof.

        A strict one stays a constraint as well. So does one that would leave the box empty.
        """
        box = list(self.box)
        constraints = []
        for constraint in self.constraints:
            g, relation = constraint
            if relation != "!=" and polynomial.degree(g) == 1 and len(slopes := polynomial.slopes(g)) == 1:
                ((index, slope),) = slopes.items()
                end = -g.get((), ZERO) / slope
                low, high = box[index]
                if slope > 0 or relation == "=":
                    low = end if low is None else max(low, end)
                if slope < 0 or relation == "=":
                    high = end if high is None else min(high, end)
                if low is None or high is None or low <= high:
                    box[index] = low, high
                    if relation != ">":
                        continue
            constraints.append(constraint)
        return replace(self, box=tuple(box), constraints=tuple(constraints))


def set_of(domain: Domain) -> FeasibleSet:
    """The set of a domain's parameters."""
    if isinstance(domain, Box) and domain._unbounded_sides:
        return FeasibleSet(domain._unbounded_sides)
    return FeasibleSet.of(domain._region)
