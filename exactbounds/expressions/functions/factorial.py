"""The factorial of a natural number."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import polynomial
from ...core.constraints import Constraint
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO
from ..formula import Comparison, Formula
from ..tree import Number, Tree
from .function import Caller, Discrete, Substituter, Unfolding


class Factorial(Discrete):
    name = "factorial"
    is_whole = True

    def conditions(self, arguments: Sequence[Tree]) -> list[Formula]:
        return [Comparison(arguments[0], ">=", Number(ZERO))]

    def domain(self, arguments: Sequence[Polynomial], smooth: bool = False) -> list[Constraint]:
        return [Constraint(arguments[0])]

    def unfoldings(self, call: Caller, arguments: Sequence[Polynomial], at: Substituter) -> list[Unfolding]:
        (n,) = arguments
        lower = polynomial.add(n, polynomial.constant(-ONE))
        return [
            Unfolding(1, [Constraint(lower)], lambda: polynomial.multiply(n, call(self.name, lower))),
            Unfolding(0, [Constraint(n), Constraint(polynomial.negate(n))], lambda: polynomial.constant(ONE)),
        ]

    def latex(self, arguments: Sequence[str]) -> str:
        (n,) = arguments
        return f"{n}!" if n.isalpha() or n.isdigit() else rf"\left({n}\right)!"


FUNCTION = Factorial()
