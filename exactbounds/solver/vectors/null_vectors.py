"""A vector of norm 0 is orthogonal to all. No multiple of the hypothesis itself would show that."""

from __future__ import annotations

from collections.abc import Sequence

from ...certificates.deductions import product_of
from ...certificates.proof import Identity, Multiple, Term
from ...core import polynomial
from ...core.constraints import Constraint
from ...core.polynomial import Polynomial
from ...core.rationals import ONE
from ..calculus.scope import Known, Scope, scaled
from .gram import Combination, GramMatrix
from .linear import LinearClaim


def as_norms(gram: GramMatrix, f: Polynomial) -> list[tuple[Polynomial, Combination]]:
    """Weights and vectors whose squared norms add up to f. Empty unless completing squares gives polynomial weights."""
    if any(gram.degree({monomial: ONE}) != 1 for monomial in f):
        return []
    claim = LinearClaim(gram, Known(f, ">="), [], ())
    norms = claim.squared_norms(claim.remainder([]).matrix) or []
    is_polynomial = all(weight.below.is_one() for weight, _ in norms)
    return [(claim.ring.polynomial(weight.above), vector) for weight, vector in norms] if is_polynomial else []


def null_vector_equations(gram: GramMatrix, scope: Scope, hypotheses: Sequence[Known]) -> list[Known]:
    """Once one such vector is removed from the hypotheses, they may show another."""
    sides = [
        scaled(known, sign)._replace(relation=">=")
        for known in hypotheses
        for sign in ((ONE, -ONE) if known.relation == "=" else (ONE,))
    ]
    for side in sides:
        norms = as_norms(gram, polynomial.negate(side.polynomial))
        weights = scope.show_all(Constraint(weight, ">") for weight, _ in norms)
        if weights:
            (weight, vector), *rest = norms
            facts = [side, *weights[1:], *(gram.squared_norm(scope, other) for _, other in rest)]
            terms = [Term(facts=[0]), *(Term(facts=[j, j + len(rest)]) for j in range(1, len(norms)))]
            alone = polynomial.negate(polynomial.multiply(weight, gram.dot(vector, vector)))
            vanishing = scope.conclude(alone, False, Identity([known.fact for known in facts], terms), facts)
            equations = gram.orthogonality(scope, vector, weights[0], vanishing)
            others = [_without(gram, scope, other, vector, equations) for other in sides if other is not side]
            reduced = _without(gram, scope, side, vector, equations)
            others += [reduced] if reduced is not side else []
            return [*equations, *null_vector_equations(gram, scope, others)]
    return []


def _without(gram: GramMatrix, scope: Scope, known: Known, null: Combination, equations: Sequence[Known]) -> Known:
    """Free of one named vector, if the null vector has a constant coefficient for some."""
    k = next((k for k, c in enumerate(null) if c and not polynomial.degree(c)), None)
    if k is None:
        return known
    f = known.polynomial
    multiples = []
    for j in sorted(range(gram.order), key=lambda j: j != k):  # the diagonal entry brings in the others
        if cofactor := polynomial.scale(polynomial.derivative(f, gram.entries[k, j]), -1 / null[k][()]):
            multiples.append(Multiple(cofactor, equations[j].polynomial))
            f = polynomial.add(f, polynomial.multiply(cofactor, equations[j].polynomial))
    proof = product_of([known.fact], equations=multiples)
    return scope.conclude(f, False, proof, [known, *equations]) if multiples else known
