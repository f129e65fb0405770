"""The norm that the inner product gives. It is lifted to a square root, unless its power is even."""

from __future__ import annotations

from collections.abc import Sequence

from .function import OfVectors


class EuclideanNorm(OfVectors):
    name = "norm"

    def latex(self, arguments: Sequence[str]) -> str:
        return rf"\left\| {arguments[0]} \right\|"


FUNCTION = EuclideanNorm()
