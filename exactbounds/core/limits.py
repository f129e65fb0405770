"""The stated limits on input. docs/limits.rst lists them for users."""

from typing import Any

from .errors import TooLargeError
from .printing import brief

MAX_DEGREE = 1_000
MAX_VARIABLES = 100_000
MAX_FUNCTIONS = 1_000  # distinct quotients, roots, abs, min and max in one question
MAX_VECTORS = 40  # the entries of their Gram matrix count as functions
MAX_POINTS = 100  # in interpolation conditions, which relate each pair of them
MAX_TERMS = 1_000_000
MAX_PRODUCTS = 10_000_000  # products of two terms in one expansion, weighted by their length
MAX_NESTING = 100  # of brackets
MAX_HEIGHT = 200  # of operations within operations, in an expression that is not a polynomial
MAX_INDEX_NESTING = 8  # of sums, products and "for all" within each other
MAX_COUNT = 100_000  # of the terms between constant limits, and a constant argument of a factorial or a binomial
MAX_FORMULA_SIZE = 2_000_000  # in SMT-LIB: tokens, nodes with every let written out, and steps to write them out
MAX_DIGITS = 100_000
MAX_VALUE_DIGITS = 400_000  # the degree times the digits of a number in the domain
MAX_WRITTEN_DIGITS = 50_000_000  # of all numbers in the input together
MAX_TOTAL_DIGITS = 300_000_000  # of all coefficients together, after expansion
MAX_FILE_BYTES = 50_000_000
MAX_K = 1_000_000
MAX_POWER = 1_000_000

BITS_PER_DIGIT = 3.3219280948873626


def product_weight(bits: float) -> int:
    """How many products of short fractions take as long as one of this length."""
    return int(1 + (bits / 1000) ** 1.3)


def require_at_most(amount: int, limit: int, what: str) -> None:
    """Raise TooLargeError, naming ``what``, if the amount is past the limit."""
    if amount > limit:
        raise TooLargeError(f"{what} is {brief(amount)}, past the limit of {limit:,}")


class DigitTally:
    """Counts the digits of the numbers in one input, since a short text can spell many long numbers."""

    def __init__(self) -> None:
        self.bits = 0

    def add(self, value: Any) -> Any:
        self.bits += value.numerator.bit_length() + value.denominator.bit_length()
        if self.bits > MAX_WRITTEN_DIGITS * BITS_PER_DIGIT:
            raise TooLargeError(f"the numbers together are past the limit of {MAX_WRITTEN_DIGITS:,} digits")
        return value
