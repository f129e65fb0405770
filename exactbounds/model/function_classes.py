"""The usual hypotheses of first-order methods, as relations in text."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, combinations, permutations
from typing import Any

from ..core import limits
from ..core.errors import InputError, quoted
from ..core.printing import exact_text
from ..core.rationals import Rational, to_rational
from ..expressions.expression import read_expression
from ..expressions.powers import constant_value
from ..expressions.tokens import CLOSERS, tokenize
from .domain import read_list


def interpolation(points: Any, *, mu: Any = 0, L: Any = None, convex: bool = True) -> list[str]:
    """The conditions under which some function of a class has these gradients and values at these points.

    They are the interpolation conditions of Taylor, Hendrickx and Glineur, which are necessary and sufficient. For each
    ordered pair of points, with dx = x_i - x_j and dg = g_i - g_j, they are
    ``f_i >= f_j + dot(g_j, dx) + mu/2*norm(dx)^2 + norm(dg - mu*dx)^2/(2*(L - mu))``. ``mu < L`` comes first, unless
    both are numbers.

    :param list points: Each is a point, a gradient (or subgradient) and a value, as text. Any of them may be 0.
    :param mu: The constant of strong convexity, as text or a number.
    :param L: The Lipschitz constant of the gradient. With None the function need not be smooth, and the last term goes.
    :param bool convex: False for any function with an L-Lipschitz gradient, which is the case mu = -L.

    >>> import exactbounds as eb
    >>> eb.interpolation([("x", "g", "f"), (0, 0, 0)], L="L")
    ['0 < L', 'f >= norm(g)^2/(2*L)', '0 >= f + dot(g, -x) + norm(-g)^2/(2*L)']
    """
    least = _text(mu, "mu")
    most = None if L is None else _text(L, "L")
    if not convex:
        if most is None or least != "0":
            raise InputError("convex=False needs L, and takes no mu")
        least = _minus("0", most)
    relations = [] if most is None else _in_order(least, most)
    for (x_i, g_i, f_i), (x_j, g_j, f_j) in permutations(_rows(points, ("point", "gradient", "value")), 2):
        dx = _minus(x_i, x_j)
        terms = [_grouped(f_j), _dot(g_j, dx), _times(least, _squared_norm(dx), over="2")]
        if most is not None:
            excess = _minus(_minus(g_i, g_j), _times(least, _grouped(dx)))
            terms.append(_times("1", _squared_norm(excess), over=f"(2*{_grouped(_minus(most, least))})"))
        relations.append(f"{f_i} >= {' + '.join(term for term in terms if term != '0') or '0'}")
    return relations


def monotone(pairs: Any, mu: Any = 0) -> list[str]:
    """``dot(dg, dx) >= mu*norm(dx)^2`` for the differences between any two points of a map's graph.

    :param list pairs: Each is a point and a value of the map there, as text. Either may be 0.
    :param mu: The constant of strong monotonicity, as text or a number.

    >>> import exactbounds as eb
    >>> eb.monotone([("x", "u"), ("y", "v")], "mu")
    ['dot(u - v, x - y) >= mu*norm(x - y)^2']
    """
    return [f"{_dot(dg, dx)} >= {_times(_text(mu, 'mu'), _squared_norm(dx))}" for dx, dg in _differences(pairs)]


def lipschitz(pairs: Any, L: Any = 1) -> list[str]:
    """``norm(dg)^2 <= L^2*norm(dx)^2``, as in :func:`monotone`.

    :param list pairs: Each is a point and the value of the map there.
    :param L: The constant. With 1 the map is nonexpansive.

    >>> import exactbounds as eb
    >>> eb.lipschitz([("x", "u"), (0, 0)], "L")
    ['norm(u)^2 <= (L^2)*norm(x)^2']
    """
    square = f"{_grouped(_text(L, 'L'))}^2"
    return [f"{_squared_norm(dg)} <= {_times(square, _squared_norm(dx))}" for dx, dg in _differences(pairs)]


def cocoercive(pairs: Any, beta: Any = 1) -> list[str]:
    """``dot(dg, dx) >= beta*norm(dg)^2``, as in :func:`monotone`.

    :param list pairs: Each is a point and the value of the map there.
    :param beta: The constant, which is 1/L for the gradient of a smooth convex function. With 1 the map is firmly
        nonexpansive.

    >>> import exactbounds as eb
    >>> eb.cocoercive([("x", "g"), (0, 0)], "1/L")
    ['dot(g, x) >= (1/L)*norm(g)^2']
    """
    return [f"{_dot(dg, dx)} >= {_times(_text(beta, 'beta'), _squared_norm(dg))}" for dx, dg in _differences(pairs)]


def _in_order(least: str, most: str) -> list[str]:
    low = _number_in(least)
    high = _number_in(most)
    if low is None or high is None:
        return [f"{least} < {most}"]
    if low >= high:
        raise InputError(f"L must be greater than mu, but L is {quoted(most)} and mu is {quoted(least)}")
    return []


def _number_in(text: str) -> Rational | None:
    has_name = any(token.kind == "name" for token in tokenize(text))
    return None if has_name else constant_value(read_expression(text).tree)


def _differences(pairs: Any) -> list[tuple[str, str]]:
    rows = _rows(pairs, ("point", "value"))
    return [(_minus(x, y), _minus(u, v)) for (x, u), (y, v) in combinations(rows, 2)]


def _rows(rows: Any, columns: Sequence[str]) -> list[list[str]]:
    form = f"({', '.join(columns)})"
    listed = read_list(rows, f"the list of {form}")
    limits.require_at_most(len(listed), limits.MAX_POINTS, "the number of points")
    for position, row in enumerate(listed, 1):
        if not isinstance(row, (list, tuple)) or len(row) != len(columns):
            raise InputError(f"entry {position} must have the form {form}, and is {quoted(row)}")
    if len(listed) < 2:
        raise InputError(f"the conditions relate two or more entries of the form {form}")
    return [
        [_text(item, f"the {column} of entry {position}") for column, item in zip(columns, row)]
        for position, row in enumerate(listed, 1)
    ]


def _text(item: Any, what: str) -> str:
    """It goes between brackets, and must not reach out of them."""
    if not isinstance(item, str):
        return exact_text(to_rational(item, f"{what}, unless it is text,"))
    try:
        kinds = [token.kind for token in tokenize(item, 0, len(item))][:-1]
    except InputError as error:
        raise InputError(f"{what}, {quoted(item)}: {error}") from None
    depths = list(accumulate((kind in CLOSERS) - (kind in CLOSERS.values()) for kind in kinds))
    is_list = (",", 0) in zip(kinds, depths) and {"<", "⟨"}.isdisjoint(kinds)
    is_relation = not {"<=", ">=", "=", "!=", ";"}.isdisjoint(kinds) or kinds.count("<") != kinds.count(">")
    if not kinds or min(depths) < 0 or depths[-1] or is_list or is_relation:
        raise InputError(f"{what} must be one expression, and is {quoted(item)}")
    return " ".join(item.split())


def _grouped(text: str) -> str:
    return text if text.isidentifier() or text.isdecimal() else f"({text})"


def _minus(left: str, right: str) -> str:
    if right == "0":
        return left
    return f"-{_grouped(right)}" if left == "0" else f"{left} - {_grouped(right)}"


def _times(scalar: str, factor: str, over: str = "") -> str:
    if "0" in (scalar, factor):
        return "0"
    return ("" if scalar == "1" else f"{_grouped(scalar)}*") + factor + (f"/{over}" if over else "")


def _dot(left: str, right: str) -> str:
    return "0" if "0" in (left, right) else f"dot({left}, {right})"


def _squared_norm(vector: str) -> str:
    return "0" if vector == "0" else f"norm({vector})^2"
