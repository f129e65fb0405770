"""The bound that every search starts with: the sum of the least values of the terms on the box."""

from __future__ import annotations

from ...certificates.proof import Identity, Proved, Term
from ...core import polynomial
from ...core.intervals import interval_bound
from ...core.rationals import ONE
from ...domains.feasible import FeasibleSet
from ..subproblem import DualBound, Subproblem


def first_bound(problem: Subproblem) -> DualBound | None:
    if false_fact := _crossed_bounds(problem.feasible):
        return DualBound.infeasible(false_fact)
    least = interval_bound(problem.objective, problem.feasible.box)
    return None if least is None else DualBound(least)


def _crossed_bounds(feasible: FeasibleSet) -> Proved | None:
    """A false fact, if a bound on one variable contradicts the box. Intervals mean nothing to the checker then."""
    for g, relation in feasible.closed_constraints:
        if len(g) > 2 or polynomial.degree(g) != 1 or len(slopes := polynomial.slopes(g)) > 1:
            continue
        for known in [g, polynomial.scale(g, -ONE)] if relation == "=" else [g]:
            (slope,) = polynomial.slopes(known).values()
            for side in feasible.side_polynomials(list(slopes)):
                total = polynomial.add(known, side, abs(slope))
                if not polynomial.degree(total) and total.get((), ONE) < 0:
                    return Proved(
                        total, Identity([Proved(known), Proved(side)], [Term(facts=[0]), Term(abs(slope), [1])])
                    )
    return None
