"""Cutting a polynomial with too many variables into summands that each have few."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...core import polynomial
from ...core.composition import compose, composition_work
from ...core.deadline import Deadline
from ...core.polynomial import Monomial, Polynomial
from ...core.rationals import ONE, ZERO, Rational, power_of_two_above, to_float
from ...model.region import FiniteEnds
from ..presolve.summands import IndependentPart, Summands
from ..search import Method, Steps
from ..structure import Trait
from .bernstein.root import MOST_TENSOR_WORK, tensor_work
from .relaxed import SHORTFALL_PART

_MOST_VARIABLES_UNCUT = 8  # with more, subdivision of the whole seldom ends
_PART_COEFFICIENTS = 4_096  # at most, in the Bernstein tensor of a part, so that its cells are cheap
_EFFORTS = (4, 16)  # of the search for the point to which the parts are fitted
_CENTRING_WORK = 100_000  # products of terms that a shift to the centre of the box may cost, besides 4 for each term


class OverlappingParts(Method):
    """For a polynomial on a box with too many variables for one tensor: the sum of the minima of its parts."""

    name = "overlapping parts"
    needs = Trait.BOX | Trait.BOUNDED
    excludes = Trait.DENSE_QP
    summands: Summands | None = None

    def applies(self) -> bool:
        if self.feasible.dimension < 3:
            return False
        if self.feasible.dimension > _MOST_VARIABLES_UNCUT:
            return True
        return tensor_work([self.problem.objective], self.feasible.intervals) > MOST_TENSOR_WORK

    def cost(self) -> float:
        return self.summands.cost() if self.summands else 5 * super().cost()

    def steps(self) -> Steps:
        search = self.search
        for effort in _EFFORTS:
            search.points.explore(effort)
            yield None
        bounds = list(self.feasible.intervals.values())
        best = search.points.rational
        assert best  # a box always has a point
        parts = overlapping_parts(self.problem.objective, bounds, best.point, _PART_COEFFICIENTS, self.deadline)
        if len(parts) < 2:
            return
        # The constants of the parts sum to that of the objective, and independent_groups drops them.
        groups = [group for part in parts for group in polynomial.independent_groups(part)]
        self.summands = summands = Summands(search, [IndependentPart(g, list(polynomial.degrees(g))) for g in groups])
        try:
            while summands.advance(max(search.slack() / 2, self._shortfall(summands))):
                yield summands.bound()
            yield summands.bound()
        finally:
            summands.close()

    def _shortfall(self, summands: Summands) -> Rational:
        return ((self.search.primal or ZERO) - summands.primal()) * SHORTFALL_PART


def overlapping_parts(
    f: Polynomial, bounds: Sequence[FiniteEnds], point: Sequence[Rational], most_coefficients: int, deadline: Deadline
) -> list[Polynomial]:
    """Polynomials that sum to f. Their minima sum to a lower bound, a sharp one if they agree on a minimiser.

    To help them agree, f is cut in coordinates about the centre of the box, and linear terms move between the parts
    until all have the same slope at ``point``, a good point, in each coordinate that is not at a bound.
    """
    centres = [(low + high) / 2 for low, high in bounds]
    there, back = ([polynomial.linear(sign * c, [(i, ONE)]) for i, c in enumerate(centres)] for sign in (1, -1))
    is_centred = composition_work(f, there) <= _CENTRING_WORK + 4 * len(f)
    terms = compose(f, there, deadline.check) if is_centred else f
    parts = _grouped(terms, most_coefficients, deadline)
    if len(parts) < 2:
        return [f]
    holders: dict[int, list[Polynomial]] = {}
    for part in parts:
        for index in polynomial.degrees(part):
            holders.setdefault(index, []).append(part)
    for monomial, value in terms.items():
        if len(monomial) < 2:
            sharers = holders[monomial[0][0]] if monomial else parts[:1]
            for part in sharers:
                part[monomial] = value / len(sharers)
    parts = [compose(part, back, deadline.check) for part in parts] if is_centred else parts
    slopes: dict[int, list[tuple[Polynomial, Rational]]] = {}
    for part in parts:
        deadline.check()
        variables = list(polynomial.degrees(part))
        if any(bounds[index][0] < point[index] < bounds[index][1] for index in variables):
            local = polynomial.rename(part, {index: place for place, index in enumerate(variables)})
            for index, slope in zip(variables, polynomial.gradient(local, [point[index] for index in variables])):
                slopes.setdefault(index, []).append((part, slope))
    for index, listed in slopes.items():
        if bounds[index][0] < point[index] < bounds[index][1]:
            mean = sum((slope for _, slope in listed), ZERO) / len(listed)
            for part, slope in listed:
                polynomial.accumulate(part, polynomial.variable(index), mean - slope)
    return parts


def _grouped(f: Polynomial, most_coefficients: int, deadline: Deadline) -> list[Polynomial]:
    """The terms with several variables, in groups. A group grows by the variable that brings it the most weight."""
    widths = {index: degree + 1 for index, degree in polynomial.degrees(f).items()}
    unit = power_of_two_above(max(map(abs, f.values())))
    left = {monomial: to_float(abs(value) / unit) for monomial, value in f.items() if len(monomial) > 1}
    touching: dict[int, dict[Monomial, None]] = {}
    for monomial in left:
        for index, _ in monomial:
            touching.setdefault(index, {})[monomial] = None
    groups = []
    for seed in sorted(left, key=lambda monomial: (-len(monomial), monomial)):
        if seed not in left:
            continue
        members: set[int] = set()
        group: Polynomial = {}
        gains: Counter[int] = Counter()
        joining = [index for index, _ in seed]
        size = 1
        while joining:
            deadline.check()
            index = joining.pop()
            members.add(index)
            size *= widths[index]
            gains.pop(index, None)
            for monomial in list(touching[index]):
                missing = [other for other, _ in monomial if other not in members]
                if len(missing) == 1:
                    gains[missing[0]] += left[monomial]  # type: ignore[assignment]
                elif not missing:
                    group[monomial] = f[monomial]
                    del left[monomial]
                    for other, _ in monomial:
                        del touching[other][monomial]
            if not joining:
                joining = [other for other, _ in gains.most_common(1) if size * widths[other] <= most_coefficients]
        groups.append(group)
    return groups
