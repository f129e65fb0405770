"""The number pi, as a function of no arguments."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core import balls
from ...core.intervals import Interval
from .function import Transcendental


class Pi(Transcendental):
    name = "pi"
    arity = 0

    def floats(self, arguments: Sequence[Any]) -> Any:
        import numpy as np

        return np.pi

    def enclosure(self, arguments: Sequence[Interval], bits: int) -> Interval:
        return balls.right_angle(bits) * 2

    def text(self, arguments: Sequence[str]) -> str:
        return "pi"

    def latex(self, arguments: Sequence[str]) -> str:
        return r"\pi"

    def sympy(self, arguments: Sequence[Any]) -> Any:
        import sympy

        return sympy.pi


FUNCTION = Pi()
