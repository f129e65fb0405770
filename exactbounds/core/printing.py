"""Exact numbers as text, at any length, with decimals rounded in a stated direction."""

from __future__ import annotations

from typing import Any, Literal

from gmpy2 import mpq, mpz

Direction = Literal["up", "down", "nearest"]


def exact_text(number: Any) -> str:
    """``p/q``, or ``p`` for an integer. Unlike ``str`` it works past 4,300 digits."""
    return str(mpq(number))


def decimal_exponent(number: Any) -> int:
    """The integer e with 10^e <= abs(number) < 10^(e+1), for a number that is not zero."""
    size = abs(mpq(number))
    exponent = size.numerator.num_digits(10) - size.denominator.num_digits(10) + 1
    while mpq(10) ** exponent > size:
        exponent -= 1
    return int(exponent)


def decimal_text(number: Any, direction: Direction = "nearest", digits: int = 10) -> str:
    """A decimal of at most ``digits`` significant digits, never on the wrong side of the number.

    >>> decimal_text(mpq(-365, 21), "up"), decimal_text(mpq(-365, 21), "down")
    ('-17.38095238', '-17.38095239')
    """
    value = mpq(number)
    if not value:
        return "0"
    last_place = decimal_exponent(value) - digits + 1
    scaled = value / mpq(10) ** last_place
    rounded = {"down": scaled // 1, "up": -(-scaled // 1), "nearest": (2 * scaled + 1) // 2}[direction]
    figures = str(abs(mpz(rounded)))
    exponent = last_place + len(figures) - 1
    figures = figures.rstrip("0")
    sign = "-" if value < 0 else ""
    if not -5 <= exponent < max(digits, 6):
        return f"{sign}{figures[0]}{'.' if figures[1:] else ''}{figures[1:]}e{exponent}"
    if exponent < 0:
        return f"{sign}0.{'0' * (-exponent - 1)}{figures}"
    whole = figures[: exponent + 1].ljust(exponent + 1, "0")
    fraction = figures[exponent + 1 :]
    return sign + whole + ("." + fraction if fraction else "")


def brief(number: Any, direction: Direction = "nearest") -> str:
    """The exact number if it is short, otherwise a decimal marked with ``~``."""
    value = mpq(number)
    if value.numerator.bit_length() + value.denominator.bit_length() <= 130:
        return str(value)
    return "~" + decimal_text(value, direction)


def with_decimal(number: Any, direction: Direction, digits: int = 10) -> str:
    """The exact number followed by its rounded decimal, where that tells the reader more."""
    exact = exact_text(number)
    decimal = decimal_text(number, direction, digits)
    if exact == decimal:
        return exact
    is_exact = decimal_text(number, "up", digits) == decimal_text(number, "down", digits)
    relation = "=" if is_exact else {"up": "<=", "down": ">=", "nearest": "~"}[direction]
    return f"{exact}  ({relation} {decimal})"


def digits_to_separate(lower: Any, upper: Any) -> int:
    """How many significant digits show the width of an interval, within reason."""
    width = mpq(upper) - mpq(lower)
    return min(max(10, decimal_exponent(max(abs(mpq(lower)), abs(mpq(upper))) / width) + 2), 60) if width else 10


def is_simple(number: Any) -> bool:
    """Whether the fraction is easier to read than a decimal."""
    return bool(number.denominator < 100_000 and abs(number.numerator) < 10**12)
