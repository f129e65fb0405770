"""The number of ways to choose k of n things. It is 0 unless 0 <= k <= n."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import polynomial
from ...core.constraints import Constraint
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO
from ..formula import Comparison, Formula
from ..tree import Number, Tree
from .function import Caller, Discrete, Substituter, Unfolding


class Binomial(Discrete):
    name = "binomial"
    arity = 2
    is_whole = True

    def conditions(self, arguments: Sequence[Tree]) -> list[Formula]:
        return [Comparison(arguments[0], ">=", Number(ZERO))]

    def domain(self, arguments: Sequence[Polynomial], smooth: bool = False) -> list[Constraint]:
        return [Constraint(arguments[0])]

    def unfoldings(self, call: Caller, arguments: Sequence[Polynomial], at: Substituter) -> list[Unfolding]:
        n, k = arguments
        rest = polynomial.add(n, k, -ONE)

        def by_factorials() -> Polynomial:
            above, *below = (call("factorial", f) for f in (n, k, rest))
            return call("/", above, polynomial.product(below))

        outside = [Unfolding(0, [Constraint(n), Constraint(polynomial.negate(f), ">")], dict) for f in (k, rest)]
        return [Unfolding(1, [Constraint(k), Constraint(rest)], by_factorials), *outside]

    def latex(self, arguments: Sequence[str]) -> str:
        n, k = arguments
        return rf"\binom{{{n}}}{{{k}}}"


FUNCTION = Binomial()
