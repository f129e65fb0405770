"""The sets that polynomials are bounded on. Each is an affine image of a standard region."""

from .ball import Ball, Sphere
from .box import Box, Reals
from .domain import Domain
from .polytope import Polytope
from .simplex import Simplex
from .task import Point

__all__ = ["Ball", "Box", "Domain", "Point", "Polytope", "Reals", "Simplex", "Sphere"]
