"""The inner product. As a term it is an entry of the Gram matrix, at the numbers of two vectors, the lesser first."""

from __future__ import annotations

from collections.abc import Sequence

from .function import OfVectors


class InnerProduct(OfVectors):
    name = "dot"
    arity = 2

    def latex(self, arguments: Sequence[str]) -> str:
        return rf"\left\langle {', '.join(arguments)} \right\rangle"


FUNCTION = InnerProduct()
