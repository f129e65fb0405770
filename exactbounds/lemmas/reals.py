"""Rigorous intervals and exact signs for SymPy constants. No float decides anything."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cache
from typing import Any

from ..core import limits
from ..core.errors import InputError, TooLargeError, quoted
from ..core.rationals import ONE, to_rational
from ..core.symbolic import is_sympy, sympy_number

PRECISIONS = [64 * 2**step for step in range(9)]

_CONSTANTS = {"Pi": "pi", "Exp1": "e", "GoldenRatio": "phi", "EulerGamma": "euler", "Catalan": "catalan"}
_FUNCTIONS = ("exp", "log", "sin", "cos", "tan")


def read_real(x: Any, what: str) -> Any:
    """A SymPy constant. Text and floats are rational numbers, as everywhere else."""
    import sympy

    if not is_sympy(x):
        return sympy_number(to_rational(x, what))
    if not getattr(x, "is_number", False) or x.is_real is False or x.has(sympy.nan):
        raise InputError(f"{what} must be a finite real number, not {quoted(x)}")
    return x.xreplace({number: sympy_number(to_rational(number, what)) for number in x.atoms(sympy.Float)})


def as_fraction(x: Any) -> Fraction:
    return Fraction(int(x.p), int(x.q))


@cache
def _context() -> Any:
    from mpmath.ctx_iv import MPIntervalContext

    return MPIntervalContext()  # our own, so that the precision of mpmath.iv stays the user's


def enclosure(x: Any, bits: int) -> tuple[Fraction, Fraction] | None:
    """Rational ends round x, by interval arithmetic at this precision. None if they come out infinite."""
    if x.is_Rational:
        return as_fraction(x), as_fraction(x)
    _context().prec = bits
    try:
        ends = _interval(x, bits)._mpi_
    except (AttributeError, ZeroDivisionError, ValueError) as error:  # a root or logarithm of an interval that holds 0
        if isinstance(error, InputError):
            raise
        return None
    if any(bit_count < 0 for *_, bit_count in ends):
        return None
    low, high = ((-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent) for sign, mantissa, exponent, _ in ends)
    return low, high


def _interval(x: Any, bits: int) -> Any:
    context = _context()
    kind = type(x).__name__
    if x.is_Rational:
        return context.mpf(int(x.p)) / int(x.q)
    if kind in _CONSTANTS:
        return +getattr(context, _CONSTANTS[kind])
    if kind == "ComplexRootOf" and x.is_real:
        step = sympy_number(ONE / 2**bits)
        centre = x.eval_rational(dx=step)  # by exact bisection of an isolating interval
        return context.mpf([_interval(centre - step, bits).a, _interval(centre + step, bits).b])
    if x.is_Add or x.is_Mul:
        return (sum if x.is_Add else math.prod)(_interval(part, bits) for part in x.args)
    if x.is_Pow:
        base = _interval(x.base, bits)
        if x.exp.is_Integer:
            _moderate(_interval(x.exp, bits), x)
            return base ** int(x.exp)
        return context.exp(_moderate(context.log(base) * _interval(x.exp, bits), x))
    if kind in _FUNCTIONS:
        return getattr(context, kind)(_moderate(_interval(x.args[0], bits), x))
    raise InputError(f"there is no rigorous way here to evaluate {quoted(x)}")


def _moderate(argument: Any, whole: Any) -> Any:
    if abs(argument).a > limits.MAX_DIGITS and (whole.is_Pow or type(whole).__name__ == "exp"):
        raise TooLargeError(f"{quoted(whole)} is past the limit on digits")
    return argument


def rational_value(x: Any) -> Fraction | None:
    """x as a fraction, or None if it is irrational. Raises InputError where SymPy cannot tell."""
    import sympy

    if x.is_Rational:
        return as_fraction(x)
    if x.is_algebraic:
        least = sympy.minimal_polynomial(x, polys=True)
        return as_fraction(-least.nth(0) / least.nth(1)) if least.degree() == 1 else None
    if x.is_rational is False:
        return None
    if (simpler := sympy.simplify(x)).is_Rational:
        return as_fraction(simpler)
    raise InputError(f"SymPy cannot tell whether {quoted(x)} is rational")


def sign(x: Any) -> int:
    """The exact sign. A value that intervals cannot separate from 0 must turn out rational."""
    for bits in PRECISIONS:
        if (ends := enclosure(x, bits)) and (ends[0] > 0 or ends[1] < 0 or ends[0] == ends[1]):
            return (ends[0] > 0) - (ends[1] < 0)
        if bits == PRECISIONS[2] and (value := rational_value(x)) is not None:
            return (value > 0) - (value < 0)
    raise InputError(f"the sign of {quoted(x)} is not decided by {PRECISIONS[-1]} bits")


def narrow_enclosure(x: Any) -> tuple[Fraction, Fraction]:
    for bits in PRECISIONS[1:]:
        if (ends := enclosure(x, bits)) and ends[1] - ends[0] <= abs(ends[0]) / 2**64 + Fraction(1, 2**1000):
            return ends
    raise InputError(f"{quoted(x)} could not be evaluated")
