"""Choosing exactly among candidates that floats cannot tell apart, also when there are millions of them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
from gmpy2 import gcd, mpq

from ...core import polynomial
from ...core.deadline import Deadline
from ...core.polynomial import Monomial, Polynomial
from ...core.rationals import ZERO, Rational, common_denominator, simplest_near, to_float
from .state_problem import ROUNDOFF, Assignment, StateProblem, States

_HANDFUL = 4  # candidates that are simply evaluated
_FEW = 200  # candidates that are not worth peeling f for
_NEGLIGIBLE = mpq(1, 2**44)  # relative to the largest coefficient


def least(problem: StateProblem, costs: np.ndarray, positions: np.ndarray, deadline: Deadline) -> Assignment:
    """The least of the candidates in the columns of two arrays, which have one row for each variable.

    Their float values must lie within two errors of each other.

    Many ties come from structure, such as symmetry, and then most exact work is shared. Many near ties come from a
    tiny perturbation of such a structure. So f is peeled into a plain part, evaluated exactly with sharing, and a tiny
    rest, which floats can filter at its own scale.
    """
    if costs.shape[1] <= _HANDFUL:
        return min(problem.candidate(list(zip(*column))) for column in zip(costs.T, positions.T))
    if _spacing(problem, costs, positions) > 5 * mpq(problem.error) * problem.unit:  # too close to differ at all
        return problem.candidate(_first(costs, positions, np.arange(costs.shape[1], dtype=np.int64)))
    plain: Polynomial = {}
    rest = problem.f
    while costs.shape[1] > _FEW and rest:
        largest = max(map(abs, rest.values()))
        layer = {m: simplest_near(c / largest, _NEGLIGIBLE) * largest for m, c in rest.items()}
        polynomial.accumulate(plain, layer)
        rest = polynomial.add(rest, layer, mpq(-1))
        if rest:
            kept = _filter(StateProblem(rest, problem.axes, problem.budget), plain, costs, positions, deadline)
            costs = costs[:, kept]
            positions = positions[:, kept]
    values, classes = _shared_values(problem.f, problem, costs, positions, deadline)
    value = min(values)
    return Assignment(value, _first(costs, positions, np.flatnonzero(classes == values.index(value))))


def _first(costs: np.ndarray, positions: np.ndarray, columns: np.ndarray) -> States:
    for cost, position in zip(costs, positions):
        for row in (cost, position):
            columns = columns[row[columns] == row[columns].min()]
    return tuple(zip(costs[:, columns[0]].tolist(), positions[:, columns[0]].tolist()))


def _spacing(problem: StateProblem, costs: np.ndarray, positions: np.ndarray) -> Rational:
    """A number of which the value of each candidate is a whole multiple."""
    denominators = []
    for axis, cost, position in zip(problem.axes, costs, positions):
        width = int(position.max()) + 1
        moments = [axis.exact(*divmod(code, width)) for code in _distinct(cost * width + position)[0].tolist()]
        denominators.append([mpq(1, common_denominator(order)) for order in zip(*moments)])
    steps = [polynomial.expectation({monomial: value}, denominators) for monomial, value in problem.f.items()]
    return mpq(gcd(0, 0, *(step.numerator for step in steps)), common_denominator(steps))


def _filter(
    rest: StateProblem, plain: Polynomial, costs: np.ndarray, positions: np.ndarray, deadline: Deadline
) -> np.ndarray:
    """A mask that keeps every candidate that is least for plain + rest."""
    values, classes = _shared_values(plain, rest, costs, positions, deadline)
    lowest = min(values)
    # The rest lies within one unit of zero, so a candidate whose plain part is 4 units behind has lost.
    totals = np.array([to_float(min((value - lowest) / rest.unit, mpq(4))) for value in values])[classes]
    moments = [np.ascontiguousarray(axis.floats(c, p).T) for axis, c, p in zip(rest.axes, costs, positions)]
    small = np.zeros(len(totals))
    for monomial, coefficient in rest.floats.items():
        deadline.check()
        term = coefficient
        for index, exponent in monomial:
            term = term * moments[index][exponent]
        small += term
    totals += small
    return totals <= totals.min() + 2 * rest.error + 32 * ROUNDOFF


def _shared_values(
    f: Polynomial, problem: StateProblem, costs: np.ndarray, positions: np.ndarray, deadline: Deadline
) -> tuple[list[Rational], np.ndarray]:
    """The distinct exact values of E f, and which of them each candidate has.

    Variables are integrated out one at a time. Candidates that leave the same polynomial form one class from then on.
    """
    monomials: list[Monomial] = list(f) or [()]
    remainders: list[tuple[Rational, ...]] = [tuple(f.values()) or (ZERO,)]
    classes = np.zeros(costs.shape[1], dtype=np.int64)
    for index in polynomial.degrees(f):
        slots: dict[Monomial, int] = {}
        moves = []
        for monomial in monomials:
            exponent, tail = polynomial.split_off(monomial, index)
            moves.append((exponent, slots.setdefault(tail, len(slots))))
        width = int(positions[index].max()) + 1
        states, state_of = _distinct(costs[index] * width + positions[index])
        pairs, pair_of = _distinct(classes * len(states) + state_of)
        moments = cache(problem.axes[index].exact)
        numbered: dict[tuple[Rational, ...], int] = {}
        following = []
        for pair in pairs.tolist():
            deadline.check()
            old, state = divmod(pair, len(states))
            remainder = _integrated(remainders[old], moves, moments(*divmod(int(states[state]), width)), len(slots))
            following.append(numbered.setdefault(remainder, len(numbered)))
        monomials = list(slots)
        remainders = list(numbered)
        classes = np.array(following, dtype=np.int64)[pair_of]
    return [remainder[0] for remainder in remainders], classes


def _integrated(
    coefficients: Sequence[Rational], moves: list[tuple[int, int]], moments: list[Rational], size: int
) -> tuple[Rational, ...]:
    result = [ZERO] * size
    for coefficient, (exponent, slot) in zip(coefficients, moves):
        if coefficient:
            result[slot] += coefficient * moments[exponent] if exponent else coefficient
    return tuple(result)


def _distinct(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As np.unique with return_inverse, but in linear time where the codes are small."""
    if codes.max() > 8 * len(codes):
        return np.unique(codes, return_inverse=True)
    present = np.bincount(codes) > 0
    return np.flatnonzero(present), (np.cumsum(present, dtype=np.int64) - 1)[codes]
