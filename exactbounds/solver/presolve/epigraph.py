"""Minimising t subject to t >= p(x) is minimising p. Modelling systems write nonlinear objectives that way."""

from __future__ import annotations

from collections.abc import Sequence

from ...certificates.proof import Identity, Instance, Proof, Proved, Term
from ...core import polynomial
from ...core.constraints import Constraint
from ...core.rationals import ONE
from ...model.equations import epigraphs, solved_for
from ...points.maps import PointMap
from ..reduction import Part, Presolver, Restatement, unchanged


class Epigraph(Presolver):
    """Eliminates a free variable that the objective presses against the only constraint that has it."""

    name = "epigraph"

    def applies(self) -> bool:
        return (None, None) in self.feasible.box and bool(self.feasible.constraints)

    def divide(self) -> Sequence[Part]:
        found = epigraphs(self.problem.objective, self.feasible.box, self.feasible.constraints)
        pressed = next(((index, constraint) for index, constraint in found if constraint.relation == ">="), None)
        return [self._at_equality(*pressed)] if pressed else []

    def _at_equality(self, index: int, constraint: Constraint) -> Restatement:
        f = self.problem.objective
        g = constraint.polynomial
        feasible = self.feasible
        multiplier = f[((index, 1),)] / g[((index, 1),)]
        values = [polynomial.variable(j) for j in range(feasible.dimension)]
        values[index] = solved_for(index, g)

        def conclude(fact: Instance) -> Proof:
            return Identity([fact, Proved(g)], [Term(ONE, [0]), Term(multiplier, [1])])

        others = unchanged([c for c in feasible.constraints if c is not constraint])
        back = PointMap(values, polynomial.constant(ONE))
        return Restatement(polynomial.add(f, g, -multiplier), feasible.box, others, conclude, back=back)
