"""The variables in which a cell is the box [-1, 1]^n, and lemmas in them."""

from __future__ import annotations

from collections.abc import Sequence

from ...certificates.proof import Fact, Hypothesis, Identity, Instance, Lemma, Proved, Squares, Term
from ...core import polynomial
from ...core.intervals import Interval
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO, Rational
from ...core.terms import Monomial
from ...model.bounds import sides_of
from .cell import Inference, SearchCell
from .products import ProductCut


class CellScaling:
    """variable = centre + radius * scaled variable. The centre of a term with a Taylor model is its polynomial."""

    def __init__(self, cell: SearchCell, bits: int) -> None:
        self.cell = cell
        self.centers: dict[int, Polynomial] = {}
        self.radii: dict[int, Rational] = {}
        self.box: dict[int, Interval] = {}  # of the scaled variables
        self._expansions: dict[Monomial, Polynomial] = {(): {(): ONE}}
        for j, span in cell.ranges.items():
            low, high = span
            self.box[j] = Interval(-ONE, ONE)
            if model := cell.models.get(j):
                self.centers[j] = model.polynomial
                self.radii[j] = model.radius
            elif low is None or high is None:
                center = next((end for end in span if end is not None), ZERO)
                self.centers[j] = polynomial.constant(center)
                self.radii[j] = ONE
                self.box[j] = span - center
            else:
                self.centers[j] = polynomial.constant((low + high) / 2)
                self.radii[j] = (high - low) / 2 or ONE / 2**bits

    def scaled(self, f: Polynomial) -> Polynomial:
        result: Polynomial = {}
        for monomial, value in f.items():
            polynomial.accumulate(result, self._expansion(monomial), value)
        return result

    def _expansion(self, monomial: Monomial) -> Polynomial:
        if monomial not in self._expansions:
            j, exponent = monomial[-1]
            if len(monomial) > 1:
                result = polynomial.multiply(self._expansion(monomial[:-1]), self._expansion(monomial[-1:]))
            elif exponent > 1:
                result = polynomial.power(self._expansion(((j, 1),)), exponent)
            else:
                result = polynomial.add(self.scaled(self.centers[j]), polynomial.variable(j), self.radii[j])
            self._expansions[monomial] = result
        return self._expansions[monomial]

    def unscaled(self, j: int) -> Polynomial:
        """A scaled variable, in the original ones."""
        return polynomial.scale(polynomial.add(polynomial.variable(j), self.centers[j], -ONE), 1 / self.radii[j])

    def instance(
        self, f: Polynomial, products: Sequence[tuple[Rational, ProductCut]] = ()
    ) -> tuple[Instance, list[Inference]]:
        """f >= 0 as a fact in the original variables, if f less the products is evident in the scaled box."""
        variables = sorted({j for g in [f, *(own.polynomial for _, own in products)] for j in polynomial.degrees(g)})
        places = {j: place for place, j in enumerate(variables)}
        facts: list[Fact] = []
        terms = []
        for weight, (_, factors, root) in products:
            squares = Squares.of(polynomial.rename(root, places)) if root else None
            terms.append(Term(weight, list(range(len(facts), len(facts) + len(factors))), squares))
            facts += [Proved(polynomial.rename(factor, places)) for factor in factors]
        sides = [Hypothesis(side) for j in variables for side in sides_of(places[j], self.box[j])]
        lemma = Lemma(sides, polynomial.rename(f, places), Identity(facts, terms) if terms else None)
        models = self.cell.models
        needs = [step for j in variables for step in (models[j].needs if j in models else self.cell.reasons_for([j]))]
        return Instance(lemma, [None] * len(sides), [self.unscaled(j) for j in variables]), needs
