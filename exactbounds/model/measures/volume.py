"""The size of a domain in its own dimension, which normalises a density."""

from __future__ import annotations

from typing import Any

from gmpy2 import mpq

from ...core.polynomial import variable, without_constant
from ...core.rationals import ONE, ZERO, Rational
from ...core.symbolic import sympy_number, sympy_root
from ..ball import BallRegion
from ..box import BoxRegion
from ..domain import Domain, Image
from ..polytope_region import PolytopeRegion


def volume(domain: Domain) -> Any:
    """As a SymPy number: the length, area or volume. It is 1 where the domain's measure is not uniform.

    That happens on a stretched sphere, and under a map that is not one to one. A density is then relative to the
    probability measure that the map carries along.
    """
    import sympy

    region = domain._region
    used = [j for j, (low, high) in enumerate(region.bounds) if low < high]
    count = sympy.Integer(len(used))
    if isinstance(region, BoxRegion):
        size = sympy.Mul(*(sympy_number(high - low or ONE) for low, high in region.bounds))
    elif isinstance(region, BallRegion):
        radius = sympy_root(region.radius_squared)
        size = sympy.pi ** (count / 2) / sympy.gamma(count / 2 + 1) * radius**count
        size *= count / radius if region.is_surface else 1
    elif isinstance(region, PolytopeRegion):
        size = sympy_number(region.volume)
    else:
        size = 1 / sympy.factorial(count)
    linear_parts = [without_constant(form) for form in domain._forms if any(form)]
    if not isinstance(domain, Image) and linear_parts == list(map(variable, used)):  # the domain is a translate
        return size
    slopes = [sympy_number(form.get(((j, 1),), ZERO)) for form in domain._forms for j in used]
    matrix = sympy.Matrix(len(domain._forms), count, slopes)
    gram = matrix.T * matrix
    if region.is_surface:
        is_similar = gram[0, 0] != 0 and gram == gram[0, 0] * sympy.eye(count)
        return size * sympy_root(_exact(gram[0, 0]) ** (len(used) - 1)) if is_similar else sympy.Integer(1)
    return size * sympy_root(_exact(gram.det(method="domain-ge"))) or sympy.Integer(1)


def _exact(number: Any) -> Rational:
    return mpq(int(number.p), int(number.q))
