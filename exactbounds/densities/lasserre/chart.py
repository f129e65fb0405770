"""The coordinates in which a domain has an orthogonal basis."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from ...core import linear, polynomial
from ...core.composition import compose
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from ...model.box import BoxRegion
from ...model.region import Region
from ...model.task import Task


@dataclass(frozen=True, eq=False)
class Chart:
    """The domain as an image of a standard region. A box is centred and loses its fixed sides."""

    region: Region
    forms: list[Polynomial]  # the user's variables in the chart's
    from_parameters: list[Polynomial]  # the chart's variables in the parameters of the domain's own region

    @classmethod
    def of(cls, task: Task) -> Chart:
        region = task.region
        if not isinstance(region, BoxRegion):
            return cls(region, list(task.domain._forms), [polynomial.variable(j) for j in range(region.dimension)])
        sides = [(j, centre, scale) for j, (centre, scale) in enumerate(region.chart()) if scale]
        there = {j: polynomial.linear(centre, [(place, scale)]) for place, (j, centre, scale) in enumerate(sides)}
        back = [polynomial.linear(-centre / scale, [(j, 1 / scale)]) for j, centre, scale in sides]
        forms = [compose(form, there) for form in task.domain._forms]
        return cls(BoxRegion(((-ONE, ONE),) * len(sides)), forms, back)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Chart) and (self.region, self.forms) == (other.region, other.forms)

    @cached_property
    def _inverse(self) -> dict[int, Polynomial]:
        """The chart's variables, then the user's dependent ones, in terms of the rest. x_i has index count + i."""
        count = self.region.dimension
        equations = (polynomial.add(form, polynomial.variable(count + i), -ONE) for i, form in enumerate(self.forms))
        return linear.solve(equations) or {}

    def is_folded(self) -> bool:
        return any(j not in self._inverse for j in range(self.region.dimension))

    def independent_forms(self) -> list[Polynomial]:
        return [form for i, form in enumerate(self.forms) if self.region.dimension + i not in self._inverse]

    def in_parameters(self, f: Polynomial) -> Polynomial:
        return compose(f, self.from_parameters)

    def in_variables(self, f: Polynomial) -> Polynomial:
        """For f that depends on the chart's variables only through the user's."""
        count = self.region.dimension
        forms = [self._inverse.get(j, {}) for j in range(count)]
        shifted = [
            {tuple((i - count, 1) for i, _ in m): c for m, c in form.items() if not m or m[0][0] >= count}
            for form in forms
        ]
        return compose(f, shifted)
