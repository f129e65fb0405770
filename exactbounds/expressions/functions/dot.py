"""An entry of the Gram matrix. Its arguments are the numbers of two vectors, the lesser first."""

from __future__ import annotations

from .function import Discrete


class InnerProduct(Discrete):
    name = "dot"
    arity = 2


FUNCTION = InnerProduct()
