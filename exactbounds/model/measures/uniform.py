"""The uniform probability measures of the four shapes, by their moments. A polytope's is in ``triangulated``."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import gmpy2
from gmpy2 import mpq

from ...core import polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO, Rational
from ..ball import BallRegion
from ..box import BoxRegion
from ..region import Region
from ..simplex import SimplexRegion


class Measure(ABC):
    """E t^a = weight(|a|) * the product of factor(j, a_j), where t are the variables of ``forms``."""

    def forms(self, forms: Sequence[Polynomial]) -> list[Polynomial]:
        """Affine forms in the region's parameters, in the variables of the moments."""
        return list(forms)

    @abstractmethod
    def factor(self, index: int, exponent: int) -> Rational: ...

    @abstractmethod
    def weight(self, degree: int) -> Rational: ...


@dataclass(frozen=True)
class BoxMeasure(Measure):
    region: BoxRegion

    def factor(self, index: int, exponent: int) -> Rational:
        low, high = self.region.bounds[index]
        if low == high:
            return low**exponent
        return (high ** (exponent + 1) - low ** (exponent + 1)) / ((exponent + 1) * (high - low))

    def weight(self, degree: int) -> Rational:
        return ONE


@dataclass(frozen=True)
class SimplexMeasure(Measure):
    dimension: int

    def forms(self, forms: Sequence[Polynomial]) -> list[Polynomial]:
        """The forms in barycentric coordinates, the last of which is 1 - sum(t), with as few terms as possible."""
        result = []
        for form in forms:
            rises = polynomial.slopes(form)
            counts = Counter(rises.values())
            usual, count = counts.most_common(1)[0] if rises else (ZERO, 0)
            if count > self.dimension + 1 - len(rises):
                shifted = ((j, rises.get(j, ZERO) - usual) for j in range(self.dimension + 1))
                form = polynomial.linear(form.get((), ZERO) + usual, shifted)
            result.append(form)
        return result

    def factor(self, index: int, exponent: int) -> Rational:
        return mpq(gmpy2.fac(exponent))

    def weight(self, degree: int) -> Rational:
        return mpq(1, gmpy2.comb(self.dimension + degree, degree) * gmpy2.fac(degree))


@dataclass(frozen=True)
class RoundMeasure(Measure):
    """On a ball or a sphere."""

    region: BallRegion

    def factor(self, index: int, exponent: int) -> Rational:
        return ZERO if exponent % 2 else mpq(gmpy2.double_fac(max(exponent - 1, 0)))

    def weight(self, degree: int) -> Rational:
        first = self.region.dimension + (0 if self.region.is_surface else 2)
        # first (first + 2) ... with degree / 2 factors
        rising = gmpy2.double_fac(max(first + degree - degree % 2 - 2, 0)) // gmpy2.double_fac(max(first - 2, 0))
        return self.region.radius_squared ** (degree // 2) / rising


def measure_of(region: Region) -> Measure:
    if isinstance(region, BoxRegion):
        return BoxMeasure(region)
    if isinstance(region, BallRegion):
        return RoundMeasure(region)
    if isinstance(region, SimplexRegion) and not region.is_surface:
        return SimplexMeasure(region.dimension)
    raise TypeError(f"a {type(region).__name__} has no measure")
