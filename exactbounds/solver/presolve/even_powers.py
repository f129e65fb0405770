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
    name = "even powers"

    def applies(self) -> bool:
        return any(each.order == 2 for each in self.feasible.isolated)

    def divide(self) -> Sequence[Part]:
        feasible = self.feasible
        squared = {each.variable for each in feasible.isolated if each.order == 2}
        for f in (self.problem.objective, *(g for g, _ in feasible.constraints)):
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
