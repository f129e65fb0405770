"""Looking for a short identity for a claim that is already proved, perhaps in a way that no one would read."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..certificates import check
from ..certificates.explain.identity import ShortIdentity, flattened
from ..certificates.explain.notation import PowerProduct, exact
from ..certificates.explain.statement import CertifiedClaim
from ..certificates.subproblem import Aim, Subproblem
from ..core import algebra, outside, polynomial
from ..core.constraints import Constraint
from ..core.deadline import Deadline, OutOfTime
from ..core.errors import TooLargeError
from ..core.intervals import interval_bound
from ..core.polynomial import Polynomial
from ..core.rationals import ONE
from ..core.workers import serial_blas
from ..expressions.functions import quotient
from ..model.feasible import FeasibleSet
from ..points.constrained import with_equations_joined
from .relaxations.squares import identities
from .schedule import SCHEDULE
from .search import Context, Search

# Of a claim that may have a short identity.
_MOST_TERMS = 400
_MOST_DEGREE = 24
_MOST_VARIABLES = 20
_MOST_UNCANCELLED_TERMS = 4_000  # of a numerator, before its common factor with the denominator goes
_SIGN_SHARE = 1 / 4  # of the time that is left, for the sign of one factor of a denominator
_MOST_TRIES = 3  # identities of rising degree. A later one is sometimes shorter


def short_identity(statement: CertifiedClaim, strict: bool, deadline: Deadline) -> ShortIdentity | None:
    """For the statement's difference. Its quotients are cleared by the multiplier."""
    if len(statement.names.names) > _MOST_VARIABLES or not _is_small(statement.difference):
        return None
    with suppress(OutOfTime, TooLargeError), serial_blas(), outside.limited_by(deadline):
        feasible = _without_quotients(statement)
        numerator, denominator = _as_one_quotient(statement, deadline)
        positive = _with_positive_factors(denominator, feasible, deadline)
        if positive is None:
            return None
        if positive.weight < 0:
            numerator = polynomial.negate(numerator)
            positive = positive.times(PowerProduct(-ONE))
        for proof in _proofs(numerator, feasible, strict, deadline):
            found = flattened(proof, numerator)
            if found and found.is_short(statement.names):
                return replace(found, multiplier=found.multiplier.times(positive))
    return None


def _is_small(f: Polynomial) -> bool:
    return len(f) <= _MOST_TERMS and polynomial.degree(f) <= _MOST_DEGREE


def _atoms(formula: Any) -> Iterator[check.Atom]:
    """Those that hold in every case."""
    if isinstance(formula, check.Atom):
        yield formula
    elif formula.needs_all:
        for part in formula.parts:
            yield from _atoms(part)


def _quotients(statement: CertifiedClaim) -> dict[int, list[Polynomial]]:
    """The numerator and denominator of each variable that stands for a quotient."""
    return {index: parts for index, (function, parts) in statement.functions.items() if function is quotient.FUNCTION}


def _without_quotients(statement: CertifiedClaim) -> FeasibleSet:
    """A set that contains the statement's, and says nothing of its quotients."""
    quotients = _quotients(statement)
    nonzero = [polynomial.power(denominator, 2) for _, denominator in quotients.values()]
    constraints = [
        Constraint(f, ">" if atom.strict else ">=")
        for atom in _atoms(statement.problem.formula)
        if not quotients.keys() & polynomial.degrees(f := exact(atom.polynomial)) and not (atom.strict and f in nonzero)
    ]
    box = ((None, None),) * statement.problem.count
    return FeasibleSet(box, tuple(with_equations_joined(constraints))).with_bounds_absorbed()


def _as_one_quotient(statement: CertifiedClaim, deadline: Deadline) -> tuple[Polynomial, Polynomial]:
    """The difference in lowest terms. Its denominator is not zero wherever it is defined."""
    ring = algebra.Ring(range(statement.problem.count))
    pair = [statement.difference, polynomial.constant(ONE)]
    for index, parts in reversed(_quotients(statement).items()):
        deadline.check()
        above, below = map(ring.element, parts)
        top = max(polynomial.degrees(f).get(index, 0) for f in pair)
        if top * max(map(polynomial.degree, parts)) > _MOST_DEGREE or not all(map(_is_small, parts)):
            raise TooLargeError("a quotient is too large to clear")
        numerator, denominator = (
            sum(
                (ring.element(c) * above**e * below ** (top - e) for e, c in polynomial.by_power(f, index).items()),
                0 * above,
            )
            for f in pair
        )
        common = algebra.gcd(numerator, denominator)
        if denominator.is_zero() or len(numerator) > _MOST_UNCANCELLED_TERMS:
            raise TooLargeError("the quotients cannot be cleared")
        pair = [ring.polynomial(numerator / common), ring.polynomial(denominator / common)]
    if not all(map(_is_small, pair)):
        raise TooLargeError("the cleared claim is too large")
    return pair[0], pair[1]


def _with_positive_factors(f: Polynomial, feasible: FeasibleSet, deadline: Deadline) -> PowerProduct | None:
    """f as a number times powers that are nonnegative on the set."""
    weight, factors = algebra.factor(f)
    powers = []
    for factor, exponent in factors:
        choices = [(ONE, factor), (-ONE, polynomial.negate(factor))]
        signs = (
            (sign, g)
            for test in (_is_evident, _has_identity)
            for sign, g in choices
            if exponent % 2 == 0 or test(g, feasible, deadline)
        )
        if (found := next(signs, None)) is None:
            return None
        weight *= found[0] ** exponent
        powers.append((found[1], exponent))
    return PowerProduct(weight, tuple(powers))


def _is_evident(f: Polynomial, feasible: FeasibleSet, deadline: Deadline) -> bool:
    return (least := interval_bound(f, feasible.box)) is not None and least >= 0


def _has_identity(f: Polynomial, feasible: FeasibleSet, deadline: Deadline) -> bool:
    with suppress(OutOfTime):
        return any(True for _ in _proofs(f, feasible, False, deadline.share(_SIGN_SHARE)))
    return False


def _proofs(f: Polynomial, feasible: FeasibleSet, strict: bool, deadline: Deadline) -> Iterator[Any]:
    if not polynomial.degree(f):
        yield from [None] if f.get((), 0) > 0 or not (f or strict) else []
        return
    search = Search(Subproblem(f, feasible), Aim.decision(strict), Context(SCHEDULE, deadline))
    tries = 0
    for step in identities(search):
        deadline.check()
        if not isinstance(step, float):
            yield step.proof()
            tries += 1
        if tries == _MOST_TRIES:
            return
