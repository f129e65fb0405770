"""The six test functions."""

from __future__ import annotations

from typing import Any

from ..core import limits
from ..core.rationals import to_count


def _stretched(n: Any, reach: str, least: int = 1) -> list[Any]:
    """Variables that run from -reach to reach as x1, ..., xn run from 0 to 1."""
    import sympy

    count = to_count(n, "n", least=least, most=limits.MAX_VARIABLES)
    return [sympy.Rational(reach) * (2 * x - 1) for x in sympy.symbols(f"x1:{count + 1}")]


def booth() -> Any:
    """A convex quadratic with the minimum 0 at (0.55, 0.65)."""
    x, y = _stretched(2, "10")
    return (x + 2 * y - 7) ** 2 + (2 * x + y - 5) ** 2


def matyas() -> Any:
    """A convex quadratic with the minimum 0 at the centre, in a long flat valley."""
    x, y = _stretched(2, "10")
    return (13 * (x**2 + y**2) - 24 * x * y) / 50


def motzkin() -> Any:
    """A nonnegative sextic that is not a sum of squares. It is 0 where each coordinate is 1/4 or 3/4."""
    x, y = _stretched(2, "2")
    return x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 + 1


def three_hump_camel() -> Any:
    """A sextic with three local minima, the least of which is 0 at the centre."""
    x, y = _stretched(2, "5")
    return 2 * x**2 - 21 * x**4 / 20 + x**6 / 6 + x * y + y**2


def styblinski_tang(n: Any = 2) -> Any:
    """A separable quartic with the minimum -39.1661657 n, at the irrational 0.2096466 in each coordinate."""
    import sympy

    return sympy.Add(*((x**4 - 16 * x**2 + 5 * x) / 2 for x in _stretched(n, "5")))


def rosenbrock(n: Any = 2) -> Any:
    """A quartic along a chain of variables, with the minimum 0 at 381/512 in each coordinate."""
    import sympy

    x = _stretched(n, "2.048", least=2)
    return sympy.Add(*(100 * (x[i + 1] - x[i] ** 2) ** 2 + (x[i] - 1) ** 2 for i in range(len(x) - 1)))
