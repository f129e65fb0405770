"""Cutting space into pyramids about a centre, and polar-like coordinates on each.

In the pyramid where the linear form t is the largest, the coordinates are t and the ratios u_j = y_j / t. Both the
charts at infinity and the blow-up of a zero use them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...certificates.deductions import product_of, sum_of
from ...certificates.proof import Fact, Hypothesis, Instance, Lemma, Proof, Proved, Split
from ...core import polynomial
from ...core.composition import compose
from ...core.intervals import Ends
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO, Rational
from ...domains.feasible import Constraint, FeasibleSet
from ...domains.region import Interval
from ...points.maps import PointMap
from ..lemmas import all_hypotheses, hypotheses_of
from ..reduction import Derived, Part, Restatement
from ..subproblem import Subproblem


@dataclass(frozen=True)
class Axis:
    """y = (x - centre) / scale. It is nonnegative, unless ``is_two_sided``."""

    index: int
    centre: Rational
    scale: Rational
    is_two_sided: bool

    def interval(self, reach: Rational) -> Interval:
        """The values of x with |y| <= reach."""
        ends = self.centre + reach * self.scale, self.centre - reach * self.scale * self.is_two_sided
        return min(ends), max(ends)

    def form(self, sign: int = 1) -> Polynomial:
        return polynomial.linear(-sign * self.centre / self.scale, [(self.index, sign / self.scale)])


class Pyramids:
    """The pyramids about the centre of some axes, and the core: the part where no |y| is above ``floor``.

    With a floor of 0 the core is the centre itself. With a floor of 1 the pyramids reach to infinity, and have 1/t as
    their coordinate.
    """

    def __init__(
        self, problem: Subproblem, axes: Sequence[Axis], floor: Rational, height: Rational | None, is_strict: bool
    ) -> None:
        self.problem, self.axes, self.floor, self.height = problem, axes, floor, height
        # Without other constraints the points with "!=" are dense, and matter only to a strict claim.
        needs_all = is_strict or problem.feasible.closed_constraints
        self.constraints = problem.feasible.constraints if needs_all else ()
        self.apexes = [(axis, sign) for axis in axes for sign in ((1, -1) if axis.is_two_sided else (1,))]
        self.forms = [polynomial.constant(floor), *(axis.form(sign) for axis, sign in self.apexes)]
        shifts = {axis.index: polynomial.linear(axis.centre, [(axis.index, axis.scale)]) for axis in axes}
        self.shift = [shifts.get(j, polynomial.variable(j)) for j in range(problem.feasible.dimension)]
        self._centred: dict[int, tuple[Polynomial, Polynomial]] = {}

    def parts(self) -> list[Part]:
        return [self._core(), *(self._pyramid(axis, sign) for axis, sign in self.apexes)]

    def _core(self) -> Part:
        feasible = self.problem.feasible
        for axis in self.axes:
            feasible = feasible.with_side(axis.index, axis.interval(self.floor))
        return Part(Subproblem(self.problem.objective, feasible))

    def centred(self, f: Polynomial) -> Polynomial:
        if id(f) not in self._centred:
            self._centred[id(f)] = f, compose(f, self.shift)
        return self._centred[id(f)][1]

    def _pyramid(self, apex: Axis, sign: int) -> Part:
        """The ratios follow the apex in cyclic order, so that a symmetric problem gives equal pyramids."""
        feasible, position = self.problem.feasible, self.axes.index(apex)
        turned = [*self.axes[position:], *self.axes[:position]]
        place = {axis.index: own.index for axis, own in zip(turned, self.axes)}
        last, t = place[apex.index], Proved(apex.form(sign))
        box: list[Ends] = list(feasible.box)
        values = [polynomial.multiply(polynomial.variable(j), t.polynomial) for j in range(feasible.dimension)]
        signs = {axis.index: sign if axis.is_two_sided else 1 for axis in self.axes}  # opposite pyramids look alike
        for axis in turned[1:]:
            box[place[axis.index]] = (-ONE if axis.is_two_sided else ZERO, ONE)
            values[place[axis.index]] = axis.form(signs[axis.index])
        box[last] = ZERO, ONE if self.floor else self.height
        values[last] = polynomial.constant(ONE) if self.floor else polynomial.power(t.polynomial, 2)

        def transformed(f: Polynomial) -> tuple[Polynomial, int]:
            """f in the new coordinates, divided by the power of t that is also returned."""
            terms = []
            for monomial, value in self.centred(f).items():
                order = sum(e for j, e in monomial if j in place)
                flips = sum(e for j, e in monomial if signs.get(j) == -1)
                others = [(place.get(j, j), e) for j, e in monomial if j != apex.index]
                terms.append((order, others, -value if flips % 2 else value))
            power = (max if self.floor else min)((order for order, _, _ in terms), default=0)
            monomials = (sorted([*others, (last, abs(order - power))]) for order, others, _ in terms)
            return {tuple(p for p in m if p[1]): value for m, (_, _, value) in zip(monomials, terms)}, power

        def related(known: Fact, exponent: int) -> Proof:
            """For a goal that is the known fact times t^exponent."""
            return product_of([known, *[t] * exponent], multiplier=[t] * -exponent)

        def carried(constraint: Constraint) -> Derived:
            g, power = transformed(constraint.polynomial)
            exponent = (polynomial.degree(g) - power) * (2 if constraint.relation == "!=" else 1)
            return Derived(
                Constraint(g, constraint.relation),
                lambda: [related(Proved(h), exponent) for h, _ in hypotheses_of(constraint)],
            )

        sides = [
            Derived(Constraint(side), lambda side=side, j=j: [self._side_proof(side, j, last, apex, sign)])  # type: ignore[misc]
            for j in range(feasible.dimension)
            if j not in place or (j == last and not self.floor)
            for side in FeasibleSet(tuple(box)).side_polynomials([j])
        ]
        free = [
            (None, None) if j not in place or (j == last and not self.floor) else ends for j, ends in enumerate(box)
        ]
        positive = Derived(
            Constraint(polynomial.variable(last), "!="), lambda: [None if self.floor else product_of([t] * 4)]
        )
        objective, power = transformed(self.problem.objective)
        used = {
            j
            for f in (objective, *(transformed(g)[0] for g, _ in feasible.closed_constraints))
            for j in polynomial.degrees(f)
        }
        return Restatement(
            objective,
            [ends if j in used else box[j] for j, ends in enumerate(free)],
            [
                *map(carried, self.constraints),
                positive,
                *(d for d in sides if polynomial.degrees(d.constraint[0]).keys() <= used),
            ],
            lambda fact: related(fact, power - polynomial.degree(objective)),
            values,
            t,
            self._way_back(place, signs, apex, last),
        )

    def _side_proof(self, side: Polynomial, index: int, last: int, apex: Axis, sign: int) -> Proof:
        """A side of t itself, or of a variable that is no axis. Pulled back, it is t times a side that is in force."""
        t = apex.form(sign)
        return product_of([Proved(compose(side, {index: t}) if index == last else side), Proved(t)])

    def _way_back(self, place: Mapping[int, int], signs: Mapping[int, int], apex: Axis, last: int) -> PointMap:
        own, one = polynomial.variable(last), polynomial.constant(ONE)
        t, denominator = (one, own) if self.floor else (own, one)
        values = [polynomial.multiply(polynomial.variable(j), denominator) for j in range(len(self.shift))]
        for axis in self.axes:
            y = t if axis is apex else polynomial.multiply(t, polynomial.variable(place[axis.index]))
            values[axis.index] = polynomial.add(
                polynomial.scale(denominator, axis.centre), y, signs[axis.index] * axis.scale
            )
        return PointMap(values, denominator)

    def join(self, proofs: Sequence[Proof]) -> Proof:
        """A tournament finds the largest form. It has many leaves, so the proof for each winner is one lemma."""
        common = all_hypotheses(self.problem.feasible)
        lemmas = [Lemma([*common, *self._leads(k)], self.problem.objective, proof) for k, proof in enumerate(proofs)]

        def play(leader: int, challenger: int, beaten_by: dict[int, int]) -> Proof:
            if challenger < len(self.forms):
                return Split(
                    self._lead(leader, challenger),
                    play(leader, challenger + 1, beaten_by | {challenger: leader}),
                    play(challenger, challenger + 1, beaten_by | {leader: challenger}),
                )
            chains = [self._chain(k, beaten_by) for k in range(len(self.forms)) if k != leader]
            premises = [*(None for _ in common), *chains, *([chains[0]] if leader else [])]
            return product_of([Instance(lemmas[leader], premises)])

        return play(0, 1, {})

    def _lead(self, winner: int, loser: int) -> Polynomial:
        return polynomial.add(self.forms[winner], self.forms[loser], -ONE)

    def _leads(self, winner: int) -> list[Hypothesis]:
        """A pyramid's form is strictly above the floor, and so is positive."""
        leads = [Hypothesis(self._lead(winner, k), k == 0) for k in range(len(self.forms)) if k != winner]
        return leads + ([Hypothesis(self.forms[winner], True)] if winner else [])

    def _chain(self, loser: int, beaten_by: Mapping[int, int]) -> Proof:
        """The winner's lead over a form is the sum of the leads along the way."""
        leads = []
        while loser in beaten_by:
            leads.append(Proved(self._lead(beaten_by[loser], loser)))
            loser = beaten_by[loser]
        return sum_of(leads)
