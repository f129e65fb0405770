"""The types of sparse polynomials, which ``polynomial`` describes and ``algebra`` hands to FLINT."""

from typing import TypeAlias

from .rationals import Rational

Monomial: TypeAlias = tuple[tuple[int, int], ...]
Polynomial: TypeAlias = dict[Monomial, Rational]
