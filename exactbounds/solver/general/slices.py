"""Points of a nonlinear set with cases: fix enough variables to make it linear, and search that slice exactly."""

from __future__ import annotations

from collections import Counter
from random import Random

from gmpy2 import mpq

from ...core import polynomial
from ...core.constraints import Case, Constraint
from ...core.rationals import ONE, Rational, simplest_near
from ...core.tableau import Tableau
from ..search import Steps
from .linear_cases import LinearCases

_MOST_SLICES = 60
_MOST_NODES = 100  # in one slice, since another may be easier
_TRIES = 4  # of values for one variable
_NEARNESS = ONE / 64  # of a value to that of the relaxation


class LinearSlices(LinearCases):
    name = "linear slices"
    share = 2.0

    def applies(self) -> bool:
        is_polynomial = all(definition.function.is_algebraic for definition in self.feasible.definitions)
        return super().applies() and is_polynomial and bool(self.products)

    def steps(self) -> Steps:
        random = Random(0)
        for _ in range(_MOST_SLICES):
            self.tableau = Tableau()
            self.limits.clear()
            self.nodes = 1
            found, pending = self.begin()
            if found:
                return
            if self._fix_variables(random):
                for _ in self.refute(pending, 1, 0):
                    yield None
                    if self.nodes > _MOST_NODES:
                        break
            self.open_leaves = 0
            yield None

    def _fix_variables(self, random: Random) -> bool:
        """Those of many products are the likeliest to come first. False if one has no value that fits."""
        fixed: dict[int, Rational] = {}
        products = self.products
        while products:
            uses = Counter(j for monomial in products for j, _ in monomial if j not in fixed)
            (index,) = random.choices(list(uses), list(uses.values()))
            before = self.tableau.limits
            for _ in range(_TRIES):
                self.tableau.limits = dict(before)
                fixed[index] = self._value_for(index, random)
                forms = {m: polynomial.restrict({m: ONE}, fixed) for m in [((index, 1),), *products]}
                linear = {m: form for m, form in forms.items() if polynomial.degree(form) <= 1}
                equations = tuple(Constraint(polynomial.add(form, {m: -ONE}), "=") for m, form in linear.items())
                if not self.assume(Case(equations), 0, []):
                    break
            else:
                return False
            products = [monomial for monomial in products if monomial not in linear]
        return True

    def _value_for(self, index: int, random: Random) -> Rational:
        """That of the relaxation, or a simple number beside it or beside 0."""
        present = simplest_near(self.tableau.value_of(((index, 1),))[0], _NEARNESS)
        step = mpq(random.randint(-4, 4)) * mpq(2) ** random.choice([-3, -1, 0, 0, 0, 2])
        value = random.choice([present, present + step, step])
        return ONE * (value // 1) if index in self.feasible.integers else value
