"""Real roots of polynomials in one variable, isolated exactly by Descartes' rule of signs, in short steps.

An interval is cut until the Bernstein coefficients on each piece change sign at most once. Halving would take a step
for each bit of the distance between close roots, so a cluster is instead located as a root of a derivative.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

from gmpy2 import isqrt, mpq

from . import algebra, outside
from .intervals import Interval
from .polynomial import Polynomial
from .rationals import ONE, ZERO, Rational, bit_size, power_of_two_above, simplest_between, simplest_near

MOST_ISOLATED_DEGREE = 200  # past this, factoring and isolating take seconds
_RELATIVE_WIDTH = mpq(1, 2**56)  # of a root's interval, so that its ends serve as the nearest floats would
_WIDE_RATIO = 16  # an interval whose ends differ by more than this factor is cut near their geometric mean
_PATIENCE = 20  # halvings that part no roots, after which those count as a cluster
_SPARE_HALVINGS = 64  # may be left to do next to a cluster, if that makes the cut a far shorter number
_SHORT_BITS = 20_000  # an exact value of this length is quicker than a rounded one
_GUARD_BITS = 64
_CLUSTER_MARGIN = 16  # by this factor a cluster's centre is known more closely than its radius


@dataclass(frozen=True)
class RealRoot:
    """The only root in [low, high] of an irreducible polynomial. The ends are equal just if the root is rational."""

    minimal: Polynomial
    low: Rational
    high: Rational

    @property
    def is_rational(self) -> bool:
        return self.low == self.high

    @property
    def interval(self) -> Interval:
        return Interval(self.low, self.high)

    def narrowed(self, width: Rational) -> RealRoot:
        """The same root in an interval of at most this positive width."""
        if self.high - self.low <= width:
            return self
        low, high = _narrowed(algebra.univariate(self.minimal), self.low, self.high, width)
        return replace(self, low=low, high=high)


class Stretch(NamedTuple):
    low: Rational
    high: Rational
    sign_changes: int  # of the Bernstein coefficients; if that is 0 or 1, it is the number of roots inside
    cluster_cuts: tuple[Rational, ...]  # made at clusters on the way here, with the ends that they lay between


def bernstein_multiples(p: Any, low: Rational, high: Rational) -> tuple[list[Any], Any]:
    """Whole numbers and their positive denominator: C(n, k) times the Bernstein coefficient k of p on [low, high]."""
    moved = algebra.shifted(p, low, high - low)
    reverse = type(p)(moved.numer().coeffs()[::-1])
    multiples = algebra.shifted(reverse, ONE, ONE).numer().coeffs()
    return [0] * (len(p) - len(multiples)) + multiples[::-1], moved.denom()


def pieces(p: Any, low: Rational, high: Rational) -> Iterator[Stretch]:
    """From left to right. In [low, high], p must have no root that is rational or repeated."""
    pending = [(Stretch(low, high, 0, ()), 0)]  # each with its parent's sign changes, and for how long they have held
    while pending:
        piece, age = pending.pop()
        signs = [value > 0 for value in bernstein_multiples(p, piece.low, piece.high)[0] if value]
        changes = sum(a != b for a, b in pairwise(signs))
        if changes <= 1:
            yield piece._replace(sign_changes=changes)
            continue
        age = age + 1 if changes == piece.sign_changes else 0
        cluster = _cluster_cuts(p, piece.low, piece.high, changes) if age == _PATIENCE else []
        ends = [piece.low, *(cluster or [_middle(piece.low, piece.high)]), piece.high]
        cluster_cuts = (*piece.cluster_cuts, *ends) if cluster else piece.cluster_cuts
        for start, end in reversed(list(pairwise(ends))):
            pending.append((Stretch(start, end, changes, cluster_cuts), age % _PATIENCE))


def _middle(low: Rational, high: Rational) -> Rational:
    if low < 0 < high:
        return ZERO
    if low < 0:
        return -_middle(-high, -low)
    if low and high > _WIDE_RATIO * low:
        return power_of_two_above(low) * 2 ** (int(high / low).bit_length() // 2 - 1)
    return (low + high) / 2


def _cluster_cuts(p: Any, low: Rational, high: Rational, count: int) -> list[Rational]:
    """Where to cut at this many close roots. Their mean is near a root of the derivative of order count - 1."""
    derivatives = [p]
    for order in range(1, count + 1):
        derivatives.append(derivatives[-1].derivative() / order)
    guide = derivatives[count - 1]
    if _value(guide, low) * _value(guide, high) >= 0:
        return []
    left = low
    right = high
    length = high - low
    while True:
        centre = simplest_between(left, right)
        *lower, leading = (abs(_value(derivative, centre)) for derivative in derivatives)
        if not leading:
            return []
        radius = max(_root_above(value / leading, count - order) for order, value in enumerate(lower) if value)
        width = radius / _CLUSTER_MARGIN
        if count == 2:  # one cut is enough if it is so precise that neither side sees a complex pair
            width = min(width, radius**2 / length / _CLUSTER_MARGIN)
        if right - left <= width:
            break
        finest = max(width, (right - left) ** 2 / length)  # the radius is not to be trusted further than this
        left, right = _narrowed(guide, left, right, min(finest, (right - left) / _CLUSTER_MARGIN))
    centre = simplest_between(right - width, left + width)
    if count == 2:
        rough = simplest_near(centre, min(radius / _CLUSTER_MARGIN, width * 2**_SPARE_HALVINGS))
        cuts = [rough if 2 * bit_size(rough) < bit_size(centre) else centre]
    else:
        cuts = [simplest_near(centre - 6 * radius, 2 * radius), centre, simplest_near(centre + 6 * radius, 2 * radius)]
    return [cut for cut in cuts if low < cut < high]


def _root_above(value: Rational, order: int) -> Rational:
    """A power of two that is at least this root of a positive value, and not much more."""
    return mpq(2) ** -((value.denominator.bit_length() - value.numerator.bit_length() - 1) // order)


def _value(p: Any, x: Rational) -> Rational:
    """p(x) with the right sign, and with at least as many right digits as x has.

    The exact value is as long as x times the degree, so Horner's rule is first tried in fixed point.
    """
    bits = bit_size(x)
    places = 4 * bits + _GUARD_BITS
    while max(places, _SHORT_BITS) < len(p) * bits:
        outside.check_deadline()
        total = 0
        for coefficient in reversed(p.numer().coeffs()):
            total = total * x.numerator // x.denominator + (int(coefficient) << places)
        error = len(p) * (int(abs(x)) + 1) ** len(p)  # each step rounds by less than 1, which later ones multiply
        if abs(total) > error << (bits + _GUARD_BITS):
            return mpq(total, int(p.denom()) << places)
        places *= 2
    return algebra.from_flint(outside.call(algebra.evaluation_seconds(p, bits), p, algebra.to_flint(x)))


def _narrowed(p: Any, low: Rational, high: Rational, width: Rational) -> tuple[Rational, Rational]:
    """A change of sign within this width, by Abbott's refinement: while the secant is right, the digits double."""
    at_low = _value(p, low)
    at_high = _value(p, high)
    bits = 1
    while high - low > width:
        bits = min(bits, int((high - low) / width).bit_length())
        step = (high - low) / 2**bits
        guess = low + step * (at_low * 2**bits // (at_low - at_high))
        for cut in (guess, guess + step):
            if low < cut < high:
                value = _value(p, cut)
                if not value:
                    return cut, cut
                if (value > 0) == (at_low > 0):
                    low = cut
                    at_low = value
                else:
                    high = cut
                    at_high = value
        bits = 2 * bits if high - low <= step else max(bits // 2, 1)
    return low, high


def root_bound(coefficients: list[Rational]) -> Rational:
    """Fujiwara's: every complex root is smaller than this. The coefficients are listed from the highest degree down."""
    ratios = enumerate(abs(value / coefficients[0]) for value in coefficients)
    return 2 * max((_root_above(ratio, order) for order, ratio in ratios if order and ratio), default=ONE)


def roots_of_irreducible(p: Polynomial) -> list[RealRoot]:
    element = algebra.univariate(p)
    if element.degree() == 1:
        root = algebra.from_flint(-element[0] / element[1])
        return [RealRoot(p, root, root)]
    if element.degree() == 2:
        return _roots_of_quadratic(p, *map(int, element.numer().coeffs()))
    coefficients = list(map(algebra.from_flint, element.coeffs()))
    least = 1 / root_bound(coefficients)
    most = root_bound(coefficients[::-1])
    found = [*pieces(element, -most, -least), *pieces(element, least, most)]
    return [_sharp_root(p, element, piece.low, piece.high) for piece in found if piece.sign_changes]


def _roots_of_quadratic(p: Polynomial, c: int, b: int, a: int) -> list[RealRoot]:
    """Of a x^2 + b x + c, by the formula. Each square root in a question leads here, again and again."""
    discriminant = b * b - 4 * a * c
    if discriminant < 0:
        return []
    # The product of the two numerators is the whole number 4ac, which limits how far one of them can cancel.
    scale = 1 << int((abs(b) + isqrt(discriminant) + 1) / _RELATIVE_WIDTH).bit_length()
    below = isqrt(discriminant * scale**2)
    ends = [sorted(mpq(sign * s - b * scale, 2 * a * scale) for s in (below, below + 1)) for sign in (-1, 1)]
    return [RealRoot(p, low, high) for low, high in ends]


def _sharp_root(p: Polynomial, element: Any, low: Rational, high: Rational) -> RealRoot:
    is_rising = _value(element, low) < 0
    while (middle := _middle(low, high)) != (low + high) / 2:
        low, high = (middle, high) if (_value(element, middle) < 0) == is_rising else (low, middle)
    return RealRoot(p, *_narrowed(element, low, high, min(abs(low), abs(high)) * _RELATIVE_WIDTH))


def separated(roots: list[RealRoot]) -> list[RealRoot]:
    """Distinct roots in increasing order, in intervals that do not meet."""
    factor = 2**16
    while True:
        roots = sorted(roots, key=lambda root: root.low)
        crowded = {i + k for i in range(len(roots) - 1) if roots[i].high >= roots[i + 1].low for k in (0, 1)}
        if not crowded:
            return roots
        roots = [r.narrowed((r.high - r.low) / factor) if i in crowded else r for i, r in enumerate(roots)]
        factor *= factor


def real_roots(f: Polynomial) -> list[RealRoot]:
    return separated([root for factor, _ in algebra.factor(f).factors for root in roots_of_irreducible(factor)])
