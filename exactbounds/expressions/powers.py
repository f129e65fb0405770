"""Powers, roots and logarithms to a base, in the simplest functions that have the same domain."""

from __future__ import annotations

from ..core import limits
from ..core.errors import InputError
from ..core.rationals import ONE, ZERO, Rational
from .expand import expand
from .functions import BY_SIGN
from .tree import Call, Name, Number, Power, Quotient, Sum, Tree, is_polynomial, is_rational_constant, negated, nodes_in

EULER = Call("exp", (Number(ONE),))
PI = Call("pi", ())
NEGATIVE_BASE = "has a negative base, which needs a whole exponent; cbrt is the real cube root"
_MOST_REPEATED_NODES = 1_000


def constant_value(tree: Tree) -> Rational | None:
    """The value of a polynomial with no variable. None for any other tree."""
    if isinstance(tree, Number):
        return tree.value
    return expand(tree, {}).get((), ZERO) if is_rational_constant(tree) else None


def power_of_e(exponent: Tree) -> Tree:
    return Call("exp", (exponent,))


def real_power(base: Tree, exponent: Tree) -> Tree:
    """For an exponent that no quotient and no square roots can stand for. Errors are as in ``rational_power``."""
    may_be_whole = any(isinstance(node, Name) for node in nodes_in(exponent))
    if (value := constant_value(base)) is not None and value < 0 and not may_be_whole:
        raise InputError(NEGATIVE_BASE)
    if value == 0 and isinstance(exponent, Number) and exponent.value < 0:
        raise InputError("divides by zero")
    return power_of_e(exponent) if base == EULER else Call("power", (base, exponent))


def odd_root(radicand: Tree, order: int) -> Tree:
    """It keeps the sign. Only the cube root has a function of its own."""
    if order == 3:
        return Call("cbrt", (radicand,))
    if not is_polynomial(radicand):  # it occurs twice, so each level of a nest doubles the tree
        limits.require_at_most(sum(1 for _ in nodes_in(radicand)), _MOST_REPEATED_NODES, "has a radicand whose size")
    positive, negative = [
        real_power(Call("max", (part, Number(ZERO))), Number(ONE / order)) for part in (radicand, negated(radicand))
    ]
    return Sum((positive, negated(negative)))


def logarithm(argument: Tree, base: Tree) -> Tree:
    """Errors are as in ``rational_power``."""
    value = constant_value(base)
    if value is not None and (value <= 0 or value == 1):
        raise InputError("needs a base that is positive and not 1")
    if value in (2, 10):
        return Call(f"log{value}", (argument,))
    natural = Call("log", (argument,))
    return natural if base == EULER else Quotient(natural, Call("log", (base,)))


def rational_power(base: Tree, exponent: Rational) -> Tree:
    """base^exponent, defined exactly where that is. An error's message goes on from the text of the power."""
    order = int(exponent.denominator)
    count = abs(int(exponent.numerator))
    if base == EULER:
        return power_of_e(Number(exponent))
    if order == 1 and exponent >= 0:
        return Power(base, count)
    if order.bit_count() > 1:  # no power of 2
        return real_power(base, Number(exponent))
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
