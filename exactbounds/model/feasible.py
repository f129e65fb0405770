"""Feasible sets: a box, which may be unbounded, with any number of polynomial constraints."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..core import polynomial
from ..core.constraints import Case, Constraint, Universal
from ..core.intervals import Ends
from ..core.polynomial import Polynomial
from ..core.rationals import Rational
from .bounds import as_bound, common_part, ends_cross, sides_of
from .box import Box, BoxRegion
from .definitions import Definition
from .domain import Domain
from .equations import Isolated, isolated_in
from .polytope_region import PolytopeRegion
from .region import FiniteEnds, Region
from .shapes import PlacedShape, shape_cut_out


@dataclass(frozen=True, eq=False)
class FeasibleSet:
    """The points of a box where all constraints hold, and one case of each open disjunction."""

    box: tuple[Ends, ...]
    constraints: tuple[Constraint, ...] = ()
    disjunctions: tuple[tuple[Case, ...], ...] = ()  # in the order in which they came into force
    decided: frozenset[int] = frozenset()  # the disjunctions of which a case is now among the constraints
    universals: tuple[Universal, ...] = field(default=(), kw_only=True)  # hypotheses for all indices
    #: What lifted variables stand for. The constraints state that, but those of a relaxation may state less.
    definitions: tuple[Definition, ...] = ()
    integers: frozenset[int] = frozenset()  # the variables that take only whole values

    @classmethod
    def of(cls, region: Region) -> FeasibleSet:
        constraints = tuple(Constraint(g, "=" if region.is_surface else ">=") for g in region.constraints())
        feasible = cls(region.bounds, constraints)
        if not isinstance(region, PolytopeRegion):  # which the solver treats as any other constraints
            feasible.__dict__["shape"] = region  # it may already know a rational point, which is costly to find
        return feasible

    @property
    def dimension(self) -> int:
        return len(self.box)

    @property
    def open_disjunctions(self) -> list[int]:
        return [position for position in range(len(self.disjunctions)) if position not in self.decided]

    @property
    def is_algebraic(self) -> bool:
        """Whether the constraints say all. If not, a point must also give each defined variable its value."""
        if self.universals or self.integers:
            return False
        return all(definition.function.is_algebraic for definition in self.definitions)

    @property
    def has_discrete_terms(self) -> bool:
        """Whether it has sequences, sums, factorials or the like, or hypotheses for all indices."""
        functions = (definition.function for definition in self.definitions)
        return bool(self.universals) or any(function.is_discrete and function.name != "dot" for function in functions)

    @property
    def has_vectors(self) -> bool:
        return any(definition.function.name == "dot" for definition in self.definitions)

    @property
    def is_box(self) -> bool:
        return not self.constraints and not self.open_disjunctions and not self.integers

    @cached_property
    def closed_constraints(self) -> list[Constraint]:
        """The constraints that shape the closure of the set, which are all but those with "!="."""
        return [constraint for constraint in self.constraints if constraint.relation != "!="]

    @cached_property
    def intervals(self) -> dict[int, FiniteEnds]:
        """The sides of the box that are bounded."""
        return {j: (low, high) for j, (low, high) in enumerate(self.box) if low is not None and high is not None}

    @property
    def is_bounded(self) -> bool:
        return len(self.intervals) == self.dimension

    @cached_property
    def shape(self) -> Region | None:
        """The set as a box, standard simplex, or ball or sphere about the origin, if it is written as just that."""
        if not self.is_bounded or self.open_disjunctions or self.integers:
            return None
        if not self.constraints:
            return BoxRegion(tuple(self.intervals.values()))
        if self.placed_shape is None:
            return None
        region = self.placed_shape.region
        is_standard = region.constraint(range(self.dimension)) == self.constraints[0].polynomial
        return region if is_standard and region.bounds == self.box else None

    @cached_property
    def placed_shape(self) -> PlacedShape | None:
        """The set as a shifted and scaled simplex, ball or sphere, if its only constraint makes it one."""
        if len(self.constraints) != 1 or self.open_disjunctions:
            return None
        return shape_cut_out(self.box, self.constraints[0])

    @cached_property
    def equations(self) -> list[Polynomial]:
        return [g for g, relation in self.constraints if relation == "="]

    @cached_property
    def isolated(self) -> list[Isolated]:
        """The variables that a nonlinear equation gives as a quotient or a root, those with a definition first.

        Later variables come before earlier ones, which may be among their arguments.
        """
        defined = {definition.variable for definition in self.definitions}
        found = [each for g in self.equations if polynomial.degree(g) > 1 for each in isolated_in(g)]
        return sorted(found, key=lambda each: (each.variable not in defined, -each.variable, len(each.equation)))

    def side_polynomials(self, variables: Sequence[int] | None = None) -> Iterator[Polynomial]:
        """x - low and high - x for each end that there is."""
        for index in range(self.dimension) if variables is None else variables:
            yield from sides_of(index, self.box[index])

    def in_box(self, point: Sequence[Rational]) -> bool:
        return all((a is None or a <= x) and (b is None or x <= b) for x, (a, b) in zip(point, self.box))

    def contains(self, point: Sequence[Rational]) -> bool:
        is_whole = all(point[index].denominator == 1 for index in self.integers)
        return is_whole and self.in_box(point) and self.as_case().holds_at(point)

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
        chosen = replace(self, constraints=constraints, disjunctions=disjunctions, decided=self.decided | {position})
        return chosen.with_bounds_absorbed()

    def inheriting(
        self, whole: FeasibleSet, places: Mapping[int, int], restate: Callable[[Polynomial], Polynomial | None]
    ) -> FeasibleSet:
        """This set, with the definitions and the integers of a set that it restates.

        ``places`` has the new number of each variable that is kept as it is. Any other is relaxed to a real one.
        ``restate`` gives a polynomial in the new variables, or None if it is none in them.
        """
        definitions = []
        for variable, function, old_arguments in (d for d in whole.definitions if d.variable in places):
            arguments = tuple(new for new in map(restate, old_arguments) if new is not None)
            # Once x = v^2 is eliminated, v = sqrt(v^2) defines nothing.
            is_circular = any(places[variable] in polynomial.degrees(argument) for argument in arguments)
            if len(arguments) == len(old_arguments) and not is_circular:
                definitions.append(Definition(places[variable], function, arguments))
        integers = frozenset(places[index] for index in whole.integers if index in places)
        return replace(self, definitions=tuple(definitions), integers=integers)

    def with_bounds_absorbed(self) -> FeasibleSet:
        """The same set, with each linear constraint on one variable in the box. That needs no proof.

        A strict one stays a constraint as well. So does one that would leave the box empty.
        """
        box = list(self.box)
        constraints = []
        for constraint in self.constraints:
            if bound := as_bound(constraint):
                index, ends = bound
                if not ends_cross(common := common_part(box[index], ends)):
                    box[index] = common
                    if constraint.relation != ">":
                        continue
            constraints.append(constraint)
        return replace(self, box=tuple(box), constraints=tuple(constraints))


def set_of(domain: Domain) -> FeasibleSet:
    """The set of a domain's parameters."""
    if isinstance(domain, Box) and domain._unbounded_sides:
        return FeasibleSet(domain._unbounded_sides)
    return FeasibleSet.of(domain._region)
