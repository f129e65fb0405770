"""A rate of order n/k for every polynomial, with no Diophantine approximation. docs/paper.rst has the proof."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ..bounds import guarantee
from ..bounds.handelman import handelman_bounds
from ..core import polynomial
from ..core.rationals import Rational, to_count, to_fraction
from ..domains.task import Task
from . import examples
from .examples import on_unit_cube
from .findings import Finding, by_cases, by_positivity
from .moments import excess


def stronger_constant(f: Any) -> Fraction:
    """D_f: the sum over alpha of ``|f_alpha|`` times the sum over i of alpha_i (alpha_i + 1) / 2."""
    return to_fraction(guarantee.error_constant(on_unit_cube(f).f))


def guaranteed_error(f: Any, k: Any) -> Fraction:
    """D_f / (floor(k/n) + 2), which is at least ``f^H_k - min f``. It needs no search.

    >>> guaranteed_error("x + y", 10)
    Fraction(2, 7)
    """
    return to_fraction(guarantee.guaranteed_error(on_unit_cube(f), to_count(k, "k", most=10**1000)))


def degree_by_stronger_rate(task: Task, error: Rational) -> int:
    return len(polynomial.degrees(task.f)) * max(0, int(-(-guarantee.error_constant(task.f) // error)) - 2)


def findings() -> Iterator[Finding]:
    # A point x lies in some [j/(s+1), (j+1)/(s+1)] with 0 <= j <= s. It is x = (j + t)/(s + 1), and eta = j serves.
    yield by_positivity(
        "Stronger rate, step 1",
        "Every x in [0, 1] is within 1/(s+2) of a mean (eta+1)/(s+2) with 0 <= eta <= s.",
        lambda sign, s, eta, x: (sign * ((eta + 1) / (s + 2) - x), 1 / (s + 2)),
        lambda u, v, w: {"s": u + v, "eta": u, "x": (u + 1 / (1 + w)) / (u + v + 1)},
        [{"sign": 1}, {"sign": -1}],
        "all s >= 0, with eta the whole part of (s+1) x",
    )
    yield by_positivity(
        "Stronger rate, step 2",
        "0 <= E X^a - m^a <= a(a-1) / (2(s+2)) for X ~ beta(eta+1, s-eta+1) with mean m.",
        lambda a, upper, r, m: (excess(a, r, m, 1), a * (a - 1) // 2 / r) if upper else (0, excess(a, r, m, 1)),
        lambda u, v, w: {"r": 2 + u, "m": 1 / (1 + w)},
        [{"a": a, "upper": upper} for a in range(1, 9) for upper in (0, 1)],
        "all s >= 0, all means and each a up to 8; it is Lemma 4.1 with r = s + 2 and q = 1",
    )
    cases = (
        ({"f": f, "k": bound.k}, bound.value - least, guaranteed_error(f, bound.k))
        for f, least in [("x + y", Fraction(0)), *examples.random_polynomials()]
        for bound in handelman_bounds(f, (0, 1, 2, 5, 12))
    )
    statement = "f^H_k - f* <= D_f / (floor(k/n) + 2), with D_f the sum of |f_alpha| alpha_i (alpha_i + 1) / 2."
    yield by_cases(
        "Stronger rate",
        statement,
        cases,
        f"x + y, where even k give equality, and {examples.DESCRIBED}; k = 0, 1, 2, 5, 12",
    )
