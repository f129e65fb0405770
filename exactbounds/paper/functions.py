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
    """A convex quadratic with the minimum 0 at (0.55, 0.65).

    It is (x + 2y - 7)^2 + (2x + y - 5)^2, with [-10, 10]^2 scaled to the unit square.

    >>> from exactbounds import paper
    >>> paper.booth().expand()
    2000*x1**2 + 3200*x1*x2 - 4280*x1 + 2000*x2**2 - 4360*x2 + 2594
    """
    x, y = _stretched(2, "10")
    return (x + 2 * y - 7) ** 2 + (2 * x + y - 5) ** 2


def matyas() -> Any:
    """A convex quadratic with the minimum 0 at the centre, in a long flat valley.

    It is 0.26 (x^2 + y^2) - 0.48 xy, with [-10, 10]^2 scaled to the unit square.

    >>> from exactbounds import paper
    >>> paper.matyas().expand()
    104*x1**2 - 192*x1*x2 - 8*x1 + 104*x2**2 - 8*x2 + 4
    """
    x, y = _stretched(2, "10")
    return (13 * (x**2 + y**2) - 24 * x * y) / 50


def motzkin() -> Any:
    """A nonnegative sextic that is not a sum of squares. It is 0 where each coordinate is 1/4 or 3/4.

    It is x^4 y^2 + x^2 y^4 - 3 x^2 y^2 + 1, with [-2, 2]^2 scaled to the unit square.

    >>> from exactbounds import paper
    >>> paper.motzkin().subs({"x1": "1/4", "x2": "3/4"})
    0
    """
    x, y = _stretched(2, "2")
    return x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 + 1


def three_hump_camel() -> Any:
    """A sextic with three local minima, the least of which is 0 at the centre.

    It is 2 x^2 - 1.05 x^4 + x^6/6 + xy + y^2, with [-5, 5]^2 scaled to the unit square.

    >>> from exactbounds import paper
    >>> paper.three_hump_camel().subs({"x1": "1/2", "x2": "1/2"})
    0
    """
    x, y = _stretched(2, "5")
    return 2 * x**2 - 21 * x**4 / 20 + x**6 / 6 + x * y + y**2


def styblinski_tang(n: Any = 2) -> Any:
    """A separable quartic with the minimum -39.1661657 n, at the irrational 0.2096466 in each coordinate.

    It is the sum of (x_i^4 - 16 x_i^2 + 5 x_i)/2, with [-5, 5]^n scaled to the unit cube.

    :param int n: The number of variables.

    >>> from exactbounds import paper
    >>> paper.styblinski_tang(1).subs({"x1": "1/5"})
    -39
    """
    import sympy

    return sympy.Add(*((x**4 - 16 * x**2 + 5 * x) / 2 for x in _stretched(n, "5")))


def rosenbrock(n: Any = 2) -> Any:
    """A quartic along a chain of variables, with the minimum 0 at 381/512 in each coordinate.

    It is the sum of 100 (x_(i+1) - x_i^2)^2 + (x_i - 1)^2, with [-2.048, 2.048]^n scaled to the unit cube.

    :param int n: The number of variables, at least 2.

    >>> from exactbounds import paper
    >>> paper.rosenbrock().subs({"x1": "381/512", "x2": "381/512"})
    0
    """
    import sympy

    x = _stretched(n, "2.048", least=2)
    return sympy.Add(*(100 * (x[i + 1] - x[i] ** 2) ** 2 + (x[i] - 1) ** 2 for i in range(len(x) - 1)))
