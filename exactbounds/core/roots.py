"""Real roots of polynomials in one variable, isolated exactly."""

from __future__ import annotations

from dataclasses import dataclass, replace

from gmpy2 import mpq

from . import algebra
from .polynomial import Polynomial
from .rationals import Rational

MOST_ISOLATED_DEGREE = 200  # isolating all roots cannot be interrupted, and past this it takes seconds


@dataclass(frozen=True)
class RealRoot:
    """The only root in [low, high] of an irreducible polynomial. The ends are equal just if the root is rational."""

    minimal: Polynomial
    low: Rational
    high: Rational

    @property
    def is_rational(self) -> bool:
        return self.low == self.high

    def narrowed(self, width: Rational) -> RealRoot:
        """The same root in an interval of at most this positive width, by bisection."""
        p, low, high = algebra.univariate(self.minimal), algebra.to_flint(self.low), algebra.to_flint(self.high)
        is_rising, most = p(low) < 0, algebra.to_flint(width)
        while high - low > most:
            middle = (low + high) / 2
            low, high = (middle, high) if (p(middle) < 0) == is_rising else (low, middle)
        return replace(self, low=algebra.from_flint(low), high=algebra.from_flint(high))


def roots_of_irreducible(p: Polynomial) -> list[RealRoot]:
    element = algebra.univariate(p)
    if element.degree() == 1:
        root = algebra.from_flint(-element[0] / element[1])
        return [RealRoot(p, root, root)]
    # FLINT's balls are proved to isolate the roots, and those of real roots have no imaginary part.
    balls = [root.real for root, _ in element.complex_roots() if root.imag.is_zero()]
    ends = [[mpq(int(m)) * mpq(2) ** int(e) for m, e in (b.mid().man_exp(), b.rad().man_exp())] for b in balls]
    return [RealRoot(p, middle - radius, middle + radius) for middle, radius in ends]


def separated(roots: list[RealRoot]) -> list[RealRoot]:
    """Distinct roots in increasing order, in intervals that do not meet."""
    while True:
        roots = sorted(roots, key=lambda root: root.low)
        crowded = {i + k for i in range(len(roots) - 1) if roots[i].high >= roots[i + 1].low for k in (0, 1)}
        if not crowded:
            return roots
        roots = [r.narrowed((r.high - r.low) / 2**16) if i in crowded else r for i, r in enumerate(roots)]


def real_roots(f: Polynomial) -> list[RealRoot]:
    return separated([root for factor, _ in algebra.factor(f).factors for root in roots_of_irreducible(factor)])
