"""Minimising t subject to t >= p(x) is minimising p. Modelling systems write nonlinear objectives that way."""

from __future__ import annotations

from collections.abc import Sequence

from ...certificates.proof import Identity, Instance, Proof, Proved, Term
from ...core import polynomial
from ...core.constraints import Constraint
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO, Rational
from ...points.maps import PointMap
from ..reduction import Part, Presolver, Restatement, unchanged


class Epigraph(Presolver):
    """Eliminates a free variable that the objective presses against the only constraint that has it."""

    name = "eliminating variables"

    def divide(self) -> Sequence[Part]:
        f = self.problem.objective
        feasible = self.feasible
        for index in (j for j in polynomial.slopes(f) if feasible.box[j] == (None, None)):
            self.deadline.check()
            own = [c for c in feasible.constraints if index in polynomial.degrees(c.polynomial)]
            if len(own) == 1 and own[0].relation == ">=" and _slope(f, index) * _slope(own[0].polynomial, index) > 0:
                return [self._at_equality(index, own[0])]
        return []

    def _at_equality(self, index: int, constraint: Constraint) -> Restatement:
        f = self.problem.objective
        g = constraint.polynomial
        feasible = self.feasible
        multiplier = _slope(f, index) / _slope(g, index)
        values = [polynomial.variable(j) for j in range(feasible.dimension)]
        values[index] = polynomial.add(values[index], g, -1 / _slope(g, index))

        def conclude(fact: Instance) -> Proof:
            return Identity([fact, Proved(g)], [Term(ONE, [0]), Term(multiplier, [1])])

        others = unchanged([c for c in feasible.constraints if c is not constraint])
        back = PointMap(values, polynomial.constant(ONE))
        return Restatement(polynomial.add(f, g, -multiplier), feasible.box, others, conclude, back=back)


def _slope(f: Polynomial, index: int) -> Rational:
    """The derivative in this variable if it is constant, and else 0."""
    derivative = polynomial.derivative(f, index)
    return ZERO if polynomial.degree(derivative) else derivative.get((), ZERO)
