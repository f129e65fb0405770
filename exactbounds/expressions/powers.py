"""Powers with negative and fractional exponents, as quotients and nested square roots."""

from __future__ import annotations

from ..core import limits
from ..core.errors import InputError
from ..core.rationals import ONE, ZERO, Rational
from .expand import expand
from .functions import BY_SIGN
from .tree import Call, Number, Power, Quotient, Tree, is_rational_constant


def constant_value(tree: Tree) -> Rational | None:
    """The value of a polynomial with no variable. None for any other tree."""
    if isinstance(tree, Number):
        return tree.value
    return expand(tree, {}).get((), ZERO) if is_rational_constant(tree) else None


def rational_power(base: Tree, exponent: Rational) -> Tree:
    """base^exponent, defined exactly where that is. An error's message goes on from the text of the power."""
    order = int(exponent.denominator)
    count = abs(int(exponent.numerator))
    if order == 1 and exponent >= 0:
        return Power(base, count)
    if order.bit_count() > 1:  # no power of 2
        return Call("power", (base, Number(exponent)))
    limits.require_at_most(order, limits.MAX_DEGREE, "has a root whose order")
    if exponent < 0 and (value := constant_value(base)) is not None:
        if not value:
            raise InputError("divides by zero")
        if order == 1:
            return Power(Number(ONE / value), count)
    limits.require_at_most(count, limits.MAX_DEGREE, "has a power whose degree")
    for _ in range(order.bit_length() - 1):
        base = BY_SIGN["√"].applied_to(base)
    power = base if count == 1 else Power(base, count)
    return power if exponent > 0 else Quotient(Number(ONE), power)
