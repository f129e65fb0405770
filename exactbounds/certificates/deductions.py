"""Small proofs that recur, built from the rules."""

from __future__ import annotations

from collections.abc import Sequence

from ..core import polynomial
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, Rational
from .proof import Contradiction, Fact, Identity, Multiple, Proof, Proved, Split, Term


def product_of(
    facts: Sequence[Fact], weight: Rational = ONE, multiplier: Sequence[Fact] = (), equations: Sequence[Multiple] = ()
) -> Identity:
    """For a goal with: the product of ``multiplier`` * goal = weight * the product of ``facts`` + the equations."""
    distinct = list({id(fact): fact for fact in [*facts, *multiplier]}.values())
    position = {id(fact): place for place, fact in enumerate(distinct)}
    term = Term(weight, [position[id(fact)] for fact in facts])
    return Identity(distinct, [term], list(equations) or None, [position[id(fact)] for fact in multiplier] or None)


def sum_of(facts: Sequence[Fact], equations: Sequence[Multiple] = ()) -> Identity:
    """For a goal that is the sum of these facts, the equations, and something evident."""
    return Identity(facts, [Term(facts=[position]) for position in range(len(facts))], list(equations) or None)


def absurd(facts: Sequence[Fact], equations: Sequence[Multiple] = ()) -> Contradiction:
    """For any goal, from facts that sum to zero with the equations although one of them is positive."""
    return Contradiction(Proved({}, sum_of(facts, equations)))


def negative_of(f: Polynomial) -> Proved:
    """The fact in force on the negative side of a split."""
    return Proved(polynomial.negate(f))


def by_sign(f: Polynomial, positive: Proof, zero: Proof, negative: Proof) -> Split:
    return Split(f, Split(polynomial.negate(f), zero, positive), negative)


def on_either_side(f: Polynomial, positive: Proof, negative: Proof) -> Split:
    """Where f != 0 is in force, which the checker knows as f^2 > 0."""
    zero = absurd([Proved(polynomial.power(f, 2))], [Multiple(polynomial.negate(f), f)])
    return by_sign(f, positive, zero, negative)
