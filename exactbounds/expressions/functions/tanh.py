"""The hyperbolic tangent."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.polynomial import Polynomial
from .cosh import FUNCTION as COSH
from .function import Abbreviation, Caller
from .sinh import FUNCTION as SINH


class HyperbolicTangent(Abbreviation):
    name = "tanh"
    words = ("tanh",)
    commands = (r"\tanh",)
    sympy_class = "tanh"

    def lifted(self, call: Caller, arguments: Sequence[Polynomial]) -> Polynomial:
        return call("/", SINH.lifted(call, arguments), COSH.lifted(call, arguments))


FUNCTION = HyperbolicTangent()
