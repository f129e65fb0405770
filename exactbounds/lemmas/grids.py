"""Section 5: the rates of grid search."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from ..core import polynomial
from ..core.rationals import ZERO, to_fraction
from ..densities.grid import grid_bound
from . import examples
from .examples import on_unit_cube
from .findings import Finding, by_cases


def grid_constant(f: Any) -> Fraction:
    """An explicit constant for Theorem 5.1: the grid with denominator k comes within this over k^2 of the minimum.

    It is an eighth of the sum over alpha of ``|f_alpha|`` times the sum over i of alpha_i (alpha_i - 1).

    :param polynomial f: The objective.

    >>> from exactbounds import lemmas
    >>> lemmas.grid_constant("(x - 1/2)^2")
    Fraction(1, 4)
    """
    return to_fraction(
        sum((abs(c) * a * (a - 1) for alpha, c in on_unit_cube(f).f.items() for _, a in alpha), ZERO) / 8
    )


def _older_constant(f: str) -> Fraction:
    task = on_unit_cube(f)
    degree = polynomial.degree(task.f)
    largest = max(
        abs(c) * math.prod(math.factorial(a) for _, a in alpha) / math.factorial(polynomial.monomial_degree(alpha))
        for alpha, c in task.f.items()
    )
    return to_fraction(largest * math.comb(degree + 1, 3) * task.region.dimension**degree)


def findings() -> Iterator[Finding]:
    polynomials = [("(x - 1/2)^2", Fraction(0)), *examples.random_polynomials()]
    gaps = [(f, k, grid_bound(f, k).value - least) for f, least in polynomials for k in (1, 3, 4, 7, 20)]
    described = f"(x - 1/2)^2 and {examples.DESCRIBED}; k = 1, 3, 4, 7, 20"
    yield by_cases(
        "Theorem 5.1",
        "The grid's least value exceeds f* by at most C/k^2, with C the sum of |f_alpha| alpha_i (alpha_i - 1) / 8.",
        (({"f": f, "k": k}, gap, grid_constant(f) / k**2) for f, k, gap in gaps),
        described,
    )
    yield by_cases(
        "Section 5, older grid bound",
        "For k >= d it exceeds f* by at most L(f) binomial(d+1, 3) n^d / k.",
        (
            ({"f": f, "k": k}, gap, _older_constant(f) / k)
            for f, k, gap in gaps
            if k >= polynomial.degree(on_unit_cube(f).f)
        ),
        described,
    )
