"""Theorem 4.4, Definitions 4.5 and 4.6, and Lemma 4.7: from a minimiser to the shape of a beta distribution."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..core.display import latex_number, tuple_latex, tuple_text
from ..core.errors import InputError, quoted
from ..core.printing import brief
from ..core.rationals import to_count
from ..domains.domain import read_list
from ..domains.task import Point
from . import reals
from .findings import Case, Finding, by_cases, by_positivity

MOST_R = 10**1000


def _last_convergent(x: Fraction, r: int) -> tuple[int, int]:
    """The last convergent of the continued fraction whose denominator is at most r."""
    (p, q), (before_p, before_q) = (1, 0), (0, 1)
    top, bottom = x.numerator, x.denominator
    while bottom and top // bottom * q + before_q <= r:
        whole, (top, bottom) = top // bottom, (bottom, top % bottom)
        p, q, before_p, before_q = whole * p + before_p, whole * q + before_q, p, q
    return p, q


def dirichlet(x: Any, r: Any) -> tuple[int, int]:
    """Integers with ``|x - p/q| < 1/(r q)`` and ``1 <= q <= r``: the last convergent of x with such a denominator.

    x is a rational, or a SymPy constant built from radicals, real ``CRootOf``, ``pi``, ``E``, ``exp``, ``log``,
    ``sin``, ``cos`` and ``tan``. The inequality is confirmed at both ends of a rigorous interval round x.

    >>> import sympy
    >>> dirichlet(sympy.pi / 4, 100)
    (11, 14)
    """
    number, most = reals.read_real(x, "x"), to_count(r, "r", least=1, most=MOST_R)
    for bits in reals.PRECISIONS:
        if ends := reals.enclosure(number, bits):
            # The ends disagree at every precision only if x is a rational in disguise; then either may be valid.
            pairs = sorted({_last_convergent(end, most) for end in ends}, key=lambda pair: -pair[1])
            for p, q in pairs if len(pairs) == 1 or bits == reals.PRECISIONS[-1] else ():
                if all(abs(end * q - p) * most < 1 for end in ends):
                    return p, q
    raise InputError(f"{quoted(x)} could not be evaluated as a real number with enough precision")


@dataclass(frozen=True, repr=False)
class ShapeParameters:
    """The distributions beta(eta_i, beta_i) that the paper builds round a minimiser.

    These are shape parameters, so the exponents of the density are one less.
    """

    eta: tuple[int, ...]  #: The first shape parameters.
    beta: tuple[int, ...]  #: The second ones.
    r: int  #: The r that they were built for.
    cases: tuple[str, ...]  #: For each coordinate, which of the cases ``"i"`` to ``"vi"`` applied.
    a: int  #: The constant of Lemma 4.7(a), with ``degree <= a r``. It depends on r unless the minimiser is rational.
    a_prime: int  #: The constant of Lemma 4.7(b), with ``degree <= a_prime r^2`` for every r.

    @property
    def degree(self) -> int:
        """k_r, the degree of the density."""
        return sum(self.eta) + sum(self.beta) - 2 * len(self.eta)

    def __repr__(self) -> str:
        shapes = f"eta={tuple_text(self.eta)}, beta={tuple_text(self.beta)}"
        return f"<ShapeParameters: r={brief(self.r)}, {shapes}, degree={brief(self.degree)}>"

    def _repr_latex_(self) -> str:
        degree = latex_number(self.degree, "nearest")
        return rf"$\eta^* = {tuple_latex(self.eta)},\ \beta^* = {tuple_latex(self.beta)},\ k_r = {degree}$"


def read_minimizer(minimizer: Any) -> list[tuple[Any, Fraction | None]]:
    """Each coordinate as a SymPy constant, with its value as a fraction if it is rational."""
    coordinates = []
    for number, given in enumerate(
        minimizer.x if isinstance(minimizer, Point) else read_list(minimizer, "the minimizer"), 1
    ):
        x = reals.read_real(given, f"coordinate {number} of the minimizer")
        value = reals.rational_value(x)
        if reals.sign(x) < 0 or reals.sign(1 - x) < 0:
            raise InputError(f"coordinate {number} of the minimizer, {quoted(x)}, is outside [0, 1]")
        coordinates.append((x, value))
    return coordinates


def shape_parameters(minimizer: Any, r: Any) -> ShapeParameters:
    """Definitions 4.5 and 4.6 for a point of the unit cube.

    Raises :class:`InputError` if SymPy cannot tell whether a coordinate is rational.

    >>> shape_parameters([0, "2/5"], 3)
    <ShapeParameters: r=3, eta=(1, 6), beta=(3, 9), degree=15>
    """
    return shapes_for(read_minimizer(minimizer), to_count(r, "r", least=1, most=MOST_R))


def shapes_for(coordinates: list[tuple[Any, Fraction | None]], r: int) -> ShapeParameters:
    rows, a, a_prime = [], 0, 0
    for x, value in coordinates:
        p, q = dirichlet(x, r) if value is None else (value.numerator, value.denominator)
        at_zero, at_one, inside = ("iv", "v", "vi") if value is None else ("i", "ii", "iii")
        rows.append((1, r, at_zero) if p == 0 else (r, 1, at_one) if p == q else (r * p, r * (q - p), inside))
        a, a_prime = a + q, a_prime + (1 if value is None else q)  # q is 1 at 0 and at 1
    eta, beta, cases = zip(*rows) if rows else ((), (), ())
    return ShapeParameters(eta, beta, r, cases, a, a_prime)


def findings() -> Iterator[Finding]:
    import sympy

    t = sympy.Symbol("t")
    numbers = [
        sympy.Rational(2, 5),
        sympy.sqrt(2) / 2,
        sympy.pi / 4,
        sympy.CRootOf(t**3 + t - 1, 0),
        sympy.sqrt(2) / 30,
    ]
    listed = ", ".join(map(str, numbers))
    rs = [*range(1, 13), 100, 10**6]

    def approximations() -> Iterator[Case]:
        for x in numbers:
            for r in rs:
                p, q = dirichlet(x, r)
                error = max(abs(end - Fraction(p, q)) for end in reals.narrow_enclosure(x))
                yield {"x": x, "r": r, "p": p, "q": q}, error, Fraction(0 <= p <= q <= r, r * q)

    statement = "For x in (0, 1) there are integers 0 <= p <= q <= r with |x - p/q| < 1/(rq)."
    yield by_cases(
        "Theorem 4.4", statement, approximations(), f"x = {listed}; r from 1 to 12, 100 and 10^6", Fraction.__lt__
    )

    point = read_minimizer([0, 1, *numbers, 1 - numbers[-1]])
    shapes = [shapes_for(point, r) for r in rs]
    distances = (
        (
            {"x": x, "r": shape.r},
            max(abs(end - Fraction(eta, eta + beta)) for end in reals.narrow_enclosure(x)),
            Fraction(1, shape.r),
        )
        for shape in shapes
        for (x, _), eta, beta in zip(point, shape.eta, shape.beta)
    )
    seen = len({case for shape in shapes for case in shape.cases})
    described = f"the same x and r, with 0, 1 and {point[-1][0]}, which reach {seen} of the six cases"
    yield by_cases(
        "Definitions 4.5 and 4.6", "The mean of beta(eta_i, beta_i) is within 1/r of x_i.", distances, described
    )

    # A coordinate adds r - 1 to k_r at an end, and rq - 2 inside. It adds q to a, and q or 1 to a'.
    each_case, scope = (
        [{"inside": 0}, {"inside": 1}],
        "each coordinate's share of k_r, and so the sum, for all r >= 1 and q >= 1",
    )
    yield by_positivity(
        "Lemma 4.7(a)",
        "k_r <= a r for a rational minimiser, where a is the sum of its denominators.",
        lambda inside, r, q: (r * q - 2, q * r) if inside else (r - 1, r),
        lambda u, v, w: {"r": 1 + u, "q": 1 + v},
        each_case,
        scope,
    )
    yield by_positivity(
        "Lemma 4.7(b)",
        "k_r <= a' r^2 for any minimiser, where a' counts 1 for an irrational coordinate and else its denominator.",
        lambda inside, r, q: (r * q - 2 if inside else r - 1, r**2),
        lambda u, v, w: {"r": 1 + u + v, "q": 1 + v},
        each_case,
        f"{scope} with q <= r; rational coordinates follow from part (a)",
    )
    first_degrees = (
        (
            {"x": tuple(x for x, _ in point[:n])},
            shapes_for(point[:n], 1).degree,
            sum(v.denominator - 2 for _, v in point[:n] if v and v < 1),
        )
        for n in range(1, len(point) + 1)
    )
    statement = "k_1 is the sum of q_i - 2 over the rational coordinates strictly between 0 and 1."
    yield by_cases("Lemma 4.7(c)", statement, first_degrees, "points made of the same coordinates", int.__eq__)
