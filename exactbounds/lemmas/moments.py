"""Lemmas 4.1 and 4.2: how far a moment of a beta distribution is from the power of its mean."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache
from itertools import chain, product
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..core import limits
from ..core.printing import brief, exact_text
from ..core.rationals import ONE, ZERO, to_count, to_fraction, to_rational
from ..domains import Box
from ..enclosure.api import prove
from ..search.axes import beta_moments
from .findings import Case, Finding, Findings, Trial, by_cases, by_coq, by_identity, by_positivity, confirmed

_MOST_K = 50  # the proof expands a polynomial with k^3 terms
_INEQUALITY = "rp(rp+1)...(rp+k-1) / (rq(rq+1)...(rq+k-1)) - (p/q)^k <= C/r"


@cache
def _phi_coefficients(k: int) -> list[int]:
    """Of (t+1)(t+2)...(t+k-1), from the constant up."""
    coefficients = [1]
    for root in range(1, k):
        coefficients = [root * a + b for a, b in zip([*coefficients, 0], [0, *coefficients])]
    return coefficients


@cache
def _constant(k: int) -> Fraction:
    a = _phi_coefficients(k)
    return max((Fraction(a[i] * (k - 1 - i), a[i + 1]) for i in range(k - 1)), default=Fraction(0))


def moment_constant(k: Any) -> Fraction:
    """C_k of Lemma 4.1, by the paper's formula. C_1 is a maximum over no terms, and 0 serves.

    >>> [int(moment_constant(k)) for k in range(1, 6)]
    [0, 1, 3, 6, 10]
    """
    return _constant(to_count(k, "k", least=1, most=limits.MAX_DEGREE))


def excess(k: int, r: Any, p: Any, q: Any) -> Any:
    """The left side of Lemma 4.1."""
    return math.prod((r * p + j) / (r * q + j) for j in range(k)) - (p / q) ** k


def moment(k: int, a: Any, b: Any) -> Fraction:
    """E X^k for X ~ beta(a, b), by the recurrence that computes the bounds."""
    return to_fraction(beta_moments(mpq(a), mpq(b), ZERO, ONE, k)[k])


def moment_error(k: int, a: Any, b: Any) -> Fraction:
    """E X^k - (E X)^k."""
    return moment(k, a, b) - moment(1, a, b) ** k


def _case(k: int, r: int, p: Fraction, q: Fraction, constant: Fraction) -> Case:
    return {"k": k, "r": r, "p": p, "q": q, "C": constant}, excess(k, r, p, q), constant / r


def moment_counterexample(k: Any, constant: Any = None) -> Finding:
    """Refute Lemma 4.1 as printed, which allows any q > 0, for k >= 2 and any proposed constant (C_k by default).

    As q goes to 0 with p = q/2, the left side tends to 1/2 - 1/2^k >= 1/4 for every r, while C/r goes to 0.
    """
    degree = to_count(k, "k", least=2, most=limits.MAX_DEGREE)
    proposed = _constant(degree) if constant is None else to_fraction(to_rational(constant, "the constant"))
    r = max(1, math.ceil(8 * proposed))
    cases = (_case(degree, r, Fraction(1, 2 * r * 10**e), Fraction(1, r * 10**e), proposed) for e in range(4))
    return by_cases("Lemma 4.1, as printed", f"{_INEQUALITY} for all r >= 1 and 0 < p < q.", cases, "small q")


def _times(table: np.ndarray, factor: Mapping[tuple[int, int, int], int]) -> np.ndarray:
    """A polynomial in u, v, w, held as a table of coefficients, times one of degree at most 1 in each."""
    result = np.zeros([size + 1 for size in table.shape], dtype=object)
    for shift, coefficient in factor.items():
        result[tuple(slice(s, s + size) for s, size in zip(shift, table.shape))] += coefficient * table
    return result


@cache
def _cleared_sides(k: int) -> tuple[np.ndarray, np.ndarray]:
    """Put r = 1+u, q = 1+v, p = q/(1+w). Then r * excess = first / second, and ``second`` is positive."""
    top = bottom = np.ones((1, 1, 1), dtype=object)
    rq = {(1, 0, 0): 1, (0, 1, 0): 1, (1, 1, 0): 1}
    for j in range(k):
        top = _times(top, {**rq, (0, 0, 0): 1 + j, (0, 0, 1): j})
        bottom = _times(bottom, {**rq, (0, 0, 0): 1 + j})
    scale = np.array([math.comb(k, i) for i in range(k + 1)], dtype=object)  # (1+w)^k
    return _times(top - bottom, {(0, 0, 0): 1, (1, 0, 0): 1}), _times(bottom[:, :, :1] * scale, {(0, 0, 0): 1})


def has_no_negative_coefficient(k: int, constant: Fraction) -> bool:
    first, second = _cleared_sides(k)
    return bool((constant.numerator * second >= constant.denominator * first).all())


def check_moment_inequality(k: Any, constant: Any = None) -> Finding:
    """Decide Lemma 4.1 for one k and all r >= 1, q >= 1 and 0 < p < q, with C_k or with another constant.

    The status is ``"proved"``, ``"refuted"`` or, if ten seconds of search settle neither, ``"undecided"``.

    >>> check_moment_inequality(5).status, check_moment_inequality(5, constant="1/2").status
    ('proved', 'refuted')
    """
    degree = to_count(k, "k", least=1, most=_MOST_K)
    proposed = _constant(degree) if constant is None else to_fraction(to_rational(constant, "the constant"))
    name = f"Lemma 4.1 for q >= 1, k = {degree}, C = {brief(proposed)}"
    statement = f"{_INEQUALITY} for all r >= 1, q >= 1 and 0 < p < q."
    if has_no_negative_coefficient(degree, proposed):
        evidence = "With r = 1+u, q = 1+v, p = q/(1+w) and denominators cleared, no coefficient is negative."
        return Finding(name, "proved", evidence, statement)
    # With t = p/q and e = 1/(rq), the left side times r is at most excess/e, with equality for q = 1.
    shares = [Fraction(j, 4 * degree) for j in range(1, 4 * degree)]
    candidates: Iterable[tuple[Any, Fraction]] = product((1, 10**3, 10**9), shares)
    verdict = prove(_divided_inequality(degree, proposed), Box.unit("e t"), time_limit=10) if degree > 1 else None
    if verdict is not None and verdict.status == "proved":
        evidence = "It follows from a polynomial inequality in p/q and 1/(rq) on the unit square, which prove() shows."
        return Finding(name, "proved", evidence, statement)
    if verdict is not None and verdict.counterexample:
        candidates = chain(candidates, _approaching(*verdict.counterexample.x))
    cases = (_case(degree, r, t, Fraction(1), proposed) for r, t in candidates)
    found = by_cases(name, statement, cases, "q = 1 and a grid of r and p")
    if found.status == "refuted":
        return found
    return Finding(name, "undecided", "Neither a proof nor a counterexample was found in the time allowed.", statement)


def _approaching(e: Fraction, t: Fraction) -> Iterator[tuple[Any, Fraction]]:
    """Pairs (r, p) that are allowed for q = 1 and tend to (1/e, t), which may be on the edge of the square.

    Where the inequality fails at (e, t), by continuity it fails at all pairs that are near enough.
    """
    for doublings in range(1, limits.MAX_DIGITS.bit_length() + 2):
        margin = Fraction(1, 10**2**doublings)
        inside = min(max(t, margin), 1 - margin)
        yield math.ceil(1 / max(e, margin)), inside
        if e:
            yield 1 / e, inside


def _divided_inequality(k: int, constant: Fraction) -> str:
    """excess/e <= constant, times the denominator. The division by e is done term by term."""
    a = _phi_coefficients(k)
    quotient = " + ".join(f"{a[i]} * e^{k - 2 - i} * (t^{i + 1} - t^{k})" for i in range(k - 1))
    return f"{quotient} <= {exact_text(constant)} * " + " * ".join(f"(1 + {j}*e)" for j in range(k))


def _with_large_q(u: Any, v: Any, w: Any) -> dict[str, Any]:
    return {"r": 1 + u, "q": 1 + v, "p": (1 + v) / (1 + w)}


def _with_any_q(u: Any, v: Any, w: Any) -> dict[str, Any]:
    return {"r": 1 + u, "q": v, "p": v / (1 + w)}


def check_proof_steps(k: Any = 5) -> Findings:
    """The steps of the paper's proof of Lemma 4.1, one by one. Here phi(t) = (t+1)...(t+k-1) = sum of a_i t^i."""
    from sympy import ZZ, ring

    degree = to_count(k, "k", least=2, most=12)
    a, constant, name = _phi_coefficients(degree), _constant(degree), "Lemma 4.1, step"
    span, each_i = range(degree - 1), [{"i": i} for i in range(degree - 1)]
    any_q, large_q = (f"k = {degree}, all r >= 1, {condition} and 0 < p < q" for condition in ("q > 0", "q >= 1"))

    def phi(t: Any) -> Any:
        return sum(a[i] * t**i for i in range(1, degree)) + a[0]

    def last_step(r: Any, p: Any, q: Any) -> tuple[Any, Any]:
        total = sum(a[i] * (degree - 1 - i) * (r * p) ** i for i in span)
        return r * total, phi(r * q) * constant.numerator / constant.denominator

    _, r, p, q = ring("r,p,q", ZZ)
    numerator = r * p * q**degree * phi(r * p) - r * q * p**degree * phi(r * q)
    regrouped = r * p * q * sum(a[i] * (r * p * q) ** i * (q ** (degree - 1 - i) - p ** (degree - 1 - i)) for i in span)
    ratios = (({"i": i}, a[i] * (degree - 1 - i), constant * a[i + 1]) for i in span)
    return Findings(
        [
            by_identity(
                f"{name} 1",
                "The numerator N equals rpq times the sum of a_i (rpq)^i (q^(k-1-i) - p^(k-1-i)).",
                [numerator - regrouped],
                f"for k = {degree} and all r, p, q",
            ),
            by_positivity(
                f"{name} 2",
                "q^m - p^m <= m (q-p) q^(m-1), where m = k-1-i.",
                lambda m, r, p, q: (q**m - p**m, m * (q - p) * q ** (m - 1)),
                _with_any_q,
                [{"m": i + 1} for i in span],
                any_q,
            ),
            by_positivity(f"{name} 3", "p(q-p) <= q^2.", lambda r, p, q: (p * (q - p), q**2), _with_any_q, [{}], any_q),
            by_cases(f"{name} 4", "a_i (k-1-i) <= C_k a_(i+1).", ratios, f"every i, for k = {degree}"),
            *(
                by_positivity(f"{name} {number}, {version}", statement, sides, parameters, instances, scope)
                for number, statement, sides, instances in (
                    (5, "p^i <= q^(i+1).", lambda i, r, p, q: (p**i, q ** (i + 1)), each_i),
                    (6, "r times the sum of a_i (k-1-i) (rp)^i is at most C_k phi(rq).", last_step, [{}]),
                )
                for version, parameters, scope in (
                    ("as printed", _with_any_q, any_q),
                    ("for q >= 1", _with_large_q, large_q),
                )
            ),
        ]
    )


def _lemma_4_1() -> Iterator[Finding]:
    shares, sizes = (Fraction(1, 7), Fraction(1, 2), Fraction(19, 20)), (Fraction(1), Fraction(5, 2))
    grid = list(product(range(1, 21), (1, 8, 1000), shares, sizes))
    cases = [_case(k, r, share * q, q, _constant(k)) for k, r, share, q in grid]
    described = "k up to 20, r = 1, 8, 1000, q = 1, 5/2 and three values of p/q"
    as_moments = [
        (at, left, moment_error(at["k"], at["r"] * at["p"], at["r"] * (at["q"] - at["p"]))) for at, left, _ in cases
    ]
    left_sides = Trial(as_moments, "the left side as a difference of moments", operator.eq)
    constants = [({"k": k}, _constant(k), math.comb(k, 2)) for k in range(1, 101)]
    closed_form = Trial(constants, "C_k for k up to 100", operator.eq)
    scope = "for all k >= 1, r >= 1, q >= 1 and 0 < p < q."
    yield by_coq(
        "Lemma 4.1, for q >= 1",
        f"{_INEQUALITY} with C = C_k, {scope}",
        ["lemma_4_1"],
        Trial(cases, described),
        left_sides,
        closed_form,
    )
    yield by_coq(
        "Lemma 4.1, lower side",
        f"The left side of Lemma 4.1 is at least 0 {scope}",
        ["lemma_4_1"],
        Trial([(at, 0, left) for at, left, _ in cases], described),
        left_sides,
    )
    yield by_coq("Lemma 4.1, closed form", "C_k = k(k-1)/2.", ["lemma_4_1_closed_form"], closed_form)


def _moment_formula() -> Finding:
    import sympy

    a, b, k = sympy.symbols("a b k", positive=True)
    ratio = (sympy.beta(a + k + 1, b) / sympy.beta(a + k, b)).rewrite(sympy.gamma)
    proof = by_identity(
        "Lemma 4.2, moment formula",
        "For X ~ beta(a, b), E X^k = a(a+1)...(a+k-1) / ((a+b)(a+b+1)...(a+b+k-1)).",
        [sympy.cancel(sympy.expand_func(ratio) - (a + k) / (a + b + k))],
        "for the ratio of two successive beta integrals; induction then covers every k and all a, b > 0",
    )
    shapes = (Fraction(1, 3), Fraction(1), Fraction(9, 2))
    cases = (
        ({"k": k, "a": a, "b": b}, moment(k, a, b), math.prod((a + j) / (a + b + j) for j in range(k)))
        for k, a, b in product(range(9), shapes, shapes)
    )
    return confirmed(proof, Trial(cases, "k up to 8, with a and b among 1/3, 1 and 9/2", operator.eq))


def _lemma_4_2() -> Iterator[Finding]:
    def case(k: int, r: int, a: Fraction, b: Fraction) -> Case:
        return {"k": k, "r": r, "a": a, "b": b}, abs(moment_error(k, a * r, b * r)), _constant(k) / r

    statement, small = "|E X^k - (E X)^k| <= C_k/r for X ~ beta(ar, br)", Fraction(1, 160)
    yield by_cases(
        "Lemma 4.2, as printed", f"{statement}, for all a, b > 0.", [case(2, 8, small, small)], "small a + b"
    )
    shapes = [(Fraction(1, 2), Fraction(1, 2)), (Fraction(19, 20), Fraction(1, 20)), (Fraction(1, 3), Fraction(2))]
    cases = (case(k, r, a, b) for k, r, (a, b) in product(range(1, 21), (1, 8, 1000), shapes))
    yield by_coq(
        "Lemma 4.2, for a + b >= 1",
        f"{statement}, for all k >= 1, r >= 1 and a, b > 0 with a + b >= 1.",
        ["lemma_4_2"],
        Trial(cases, "k up to 20, r = 1, 8, 1000 and three pairs a, b"),
    )


def findings() -> Iterator[Finding]:
    yield moment_counterexample(2)
    yield from _lemma_4_1()
    yield from check_proof_steps()
    yield _moment_formula()
    yield from _lemma_4_2()
