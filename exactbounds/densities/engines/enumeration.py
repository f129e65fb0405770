"""The definition of f^H_k, as the paper states it. It is the reference for every other engine."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations

from gmpy2 import fac, mpq

from ...core.deadline import NEVER, Deadline
from ...core.errors import TooLargeError
from ...core.polynomial import Polynomial
from ...core.rationals import ZERO, Rational
from .state_problem import Assignment, states_of

Exponents = tuple[int, ...]

_MOST_EVALUATIONS = 10**9  # hours of work
_SURELY_TOO_MANY = 100  # with more exponents than this and a higher degree, the candidates need not be counted


@lru_cache(maxsize=100_000)
def gamma(eta: int, beta: int) -> Rational:
    """The integral of t^eta (1-t)^beta over [0, 1]."""
    return mpq(fac(eta) * fac(beta), fac(eta + beta + 1))


def exponent_pairs(n: int, k: int) -> Iterator[tuple[Exponents, Exponents]]:
    """All (eta, beta) in N^{2n} with sum k: the ways to put 2n - 1 bars among k stars."""
    for bars in combinations(range(k + 2 * n - 1), 2 * n - 1):
        gaps = tuple(right - left - 1 for left, right in zip((-1, *bars), (*bars, k + 2 * n - 1)))
        yield gaps[:n], gaps[n:]


def expectation(f: Polynomial, eta: Exponents, beta: Exponents) -> Rational:
    """The sum over alpha of f_alpha gamma(eta + alpha, beta) / gamma(eta, beta), for f on the unit cube."""
    terms = (
        value * math.prod(gamma(eta[i] + a, beta[i]) / gamma(eta[i], beta[i]) for i, a in alpha)
        for alpha, value in f.items()
    )
    return sum(terms, ZERO)


def require_enumerable(n: int, k: int, power: int) -> None:
    if min(2 * n - 1, k) > _SURELY_TOO_MANY or math.comb(2 * n + k - 1, k) * (1 + k * power // 100) > _MOST_EVALUATIONS:
        raise TooLargeError("there are too many candidates to enumerate; choose another method, or give a time_limit")


def enumerate_all(
    f: Polynomial, n: int, k: int, power: int = 1, deadline: Deadline = NEVER
) -> tuple[Exponents, Exponents]:
    """The (eta, beta) of least expectation. Ties go to the first in the order of (eta_i + beta_i, eta_i), i = 1..n."""

    def rank(pair: tuple[Exponents, Exponents]) -> Assignment:
        deadline.check()
        eta, beta = (tuple(power * e for e in exponents) for exponents in pair)
        return Assignment(expectation(f, eta, beta), states_of(*pair))

    return min(exponent_pairs(n, k), key=rank)
