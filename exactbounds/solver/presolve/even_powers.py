"""A variable that occurs only squared is replaced by its square, if an equation then becomes linear in it."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import polynomial
from ...core.constraints import Constraint
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO
from ...points.maps import PointMap
from ..reduction import Derived, Part, Presolver, Restatement


class EvenPowers(Presolver):
    name = "changing variables"

    def divide(self) -> Sequence[Part]:
        feasible = self.feasible
        equations = [g for g, relation in feasible.constraints if relation == "="]
        squared = {j for g in equations for j, degree in polynomial.degrees(g).items() if degree == 2}
        for f in (self.problem.objective, *(g for g, _ in feasible.constraints)) if squared else ():
            squared -= {j for monomial in f for j, exponent in monomial if exponent % 2}
        index = min((j for j in squared if feasible.box[j] in ((None, None), (ZERO, None))), default=None)
        if index is None:
            return []

        def halved(f: Polynomial) -> Polynomial:
            return {tuple((j, e // 2 if j == index else e) for j, e in monomial): c for monomial, c in f.items()}

        square: Polynomial = {((index, 2),): ONE}
        values = [square if j == index else polynomial.variable(j) for j in range(feasible.dimension)]
        constraints = [Derived(Constraint(halved(g), relation)) for g, relation in feasible.constraints]
        back = PointMap(root=(index, polynomial.add(square, polynomial.variable(feasible.dimension), -ONE)))
        box = feasible.with_side(index, (ZERO, None)).box
        return [Restatement(halved(self.problem.objective), box, constraints, values=values, back=back)]
