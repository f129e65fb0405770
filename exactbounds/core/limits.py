"""The stated limits on input. docs/limits.rst lists them for users."""

from .errors import TooLargeError
from .printing import brief

MAX_DEGREE = 1_000
MAX_VARIABLES = 100_000
MAX_TERMS = 1_000_000
MAX_PRODUCTS = 10_000_000  # products of two terms in one expansion
MAX_NESTING = 100
MAX_DIGITS = 100_000
MAX_TOTAL_DIGITS = 500_000_000  # of all coefficients together
MAX_FILE_BYTES = 50_000_000
MAX_K = 1_000_000
MAX_POWER = 1_000_000

BITS_PER_DIGIT = 3.3219280948873626


def require_at_most(amount: int, limit: int, what: str) -> None:
    """Raise TooLargeError, naming ``what``, if the amount is past the limit."""
    if amount > limit:
        raise TooLargeError(f"{what} is {brief(amount)}, past the limit of {limit:,}")
