"""Rigorous intervals and exact signs for SymPy constants. No float decides anything."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import gmpy2
from gmpy2 import mpq

from ..core import limits
from ..core.errors import InputError, TooLargeError, quoted
from ..core.intervals import Interval
from ..core.rationals import ONE, Rational, bit_size, to_fraction, to_rational
from ..core.symbolic import is_sympy, sympy_number

PRECISIONS = [64 * 2**step for step in range(9)]

_CONSTANTS = {"Pi": "const_pi", "EulerGamma": "const_euler", "Catalan": "const_catalan"}  # in SymPy, and in MPFR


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


def enclosure(x: Any, bits: int) -> tuple[Fraction, Fraction] | None:
    """Rational ends round x, by interval arithmetic at this precision. None if they come out infinite."""
    if x.is_Rational:
        return as_fraction(x), as_fraction(x)
    try:
        low, high = _interval(x, bits).finite_ends()
    except ArithmeticError:  # an interval reaches a pole, or leaves the domain of a root or logarithm
        return None
    return to_fraction(low), to_fraction(high)


def _interval(x: Any, bits: int) -> Interval:
    kind = type(x).__name__
    if x.is_Rational:
        return Interval.of(mpq(int(x.p), int(x.q))).rounded(bits)
    if kind in _CONSTANTS:
        return _by_mpfr(_CONSTANTS[kind], bits)
    if kind == "Exp1":
        return _by_mpfr("exp", bits, ONE)
    if kind == "GoldenRatio":
        return (_by_mpfr("sqrt", bits, mpq(5)) + 1) / 2
    if kind == "ComplexRootOf" and x.is_real:
        step = ONE / 2**bits
        centre = x.eval_rational(dx=sympy_number(step))  # by exact bisection of an isolating interval
        return _interval(centre, bits) + Interval(-step, step)
    if x.is_Add or x.is_Mul:
        result, *others = (_interval(part, bits) for part in x.args)
        for other in others:
            result = (result + other if x.is_Add else result * other).rounded(bits)
        return result
    if x.is_Pow:
        base = _interval(x.base, bits)
        exponent = _interval(x.exp, bits)
        if x.exp.is_Integer:
            _require_moderate(exponent, x)
            return _whole_power(base, int(x.exp), bits)
        return _exp((_increasing("log", base, bits) * exponent).rounded(bits), bits, x)
    if kind == "exp":
        return _exp(_interval(x.args[0], bits), bits, x)
    if kind == "log":
        return _increasing("log", _interval(x.args[0], bits), bits)
    if kind in ("sin", "cos"):
        return _wave(kind, _interval(x.args[0], bits), bits)
    if kind == "tan":
        angle = _interval(x.args[0], bits)
        return (_wave("sin", angle, bits) / _wave("cos", angle, bits)).rounded(bits)
    raise InputError(f"there is no rigorous way here to evaluate {quoted(x)}")


def _by_mpfr(function: str, bits: int, *arguments: Rational) -> Interval:
    """A value at binary fractions, which MPFR holds exactly. It rounds correctly in either direction."""
    floats = [gmpy2.mpfr(argument, max(bit_size(argument), 2)) for argument in arguments]
    contexts = [gmpy2.context(precision=bits, round=direction) for direction in (gmpy2.RoundDown, gmpy2.RoundUp)]
    ends = [getattr(context, function)(*floats) for context in contexts]
    if any(map(gmpy2.is_nan, ends)):
        raise ArithmeticError(f"{function} is undefined here")
    return Interval(*(mpq(end) if gmpy2.is_finite(end) else None for end in ends))


def _increasing(function: str, argument: Interval, bits: int) -> Interval:
    low, high = argument.rounded(bits).finite_ends()
    return Interval(_by_mpfr(function, bits, low).low, _by_mpfr(function, bits, high).high)


def _exp(argument: Interval, bits: int, whole: Any) -> Interval:
    _require_moderate(argument, whole)
    if argument.high is None or argument.high > 2 * limits.MAX_DIGITS:
        raise OverflowError("the argument is not yet known well enough")
    if argument.low is None or argument.low < -2 * limits.MAX_DIGITS:
        return _increasing("exp", Interval.of(argument.high), bits).hull(Interval.of(0))
    return _increasing("exp", argument, bits)


def _wave(function: str, angle: Interval, bits: int) -> Interval:
    """The sine or the cosine, whose slopes are at most 1."""
    low, high = angle.rounded(bits).finite_ends()
    reach = min(high - low, mpq(2))
    return _by_mpfr(function, bits, low) + Interval(-reach, reach)


def _whole_power(base: Interval, exponent: int, bits: int) -> Interval:
    """By squaring, with a rounding at each step to keep the ends short."""
    if abs(exponent) <= 1:
        return (base**exponent).rounded(bits)
    half, odd = divmod(exponent, 2)
    return (_whole_power(base, half, bits) ** 2 * base**odd).rounded(bits)


def _require_moderate(exponent: Interval, whole: Any) -> None:
    if exponent.intersection((mpq(-limits.MAX_DIGITS), mpq(limits.MAX_DIGITS))) is None:
        raise TooLargeError(f"{quoted(whole)} is past the limit on digits")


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
