"""NumPy's polynomials in one variable as expression trees."""

from __future__ import annotations

import sys
from typing import Any

from ..core import limits
from ..core.errors import InputError
from ..core.rationals import to_rational
from .tree import Name, Number, Power, Product, Sum, Tree


def is_numpy_polynomial(value: Any) -> bool:
    numpy = sys.modules.get("numpy")
    if numpy is None:
        return False
    is_series = any(cls.__name__ == "ABCPolyBase" for cls in type(value).__mro__)
    return is_series or isinstance(value, numpy.poly1d)


def tree_from_numpy(f: Any) -> Tree:
    import numpy as np

    if isinstance(f, np.poly1d):
        return _power_series(f.coeffs[::-1], Name(f.variable))
    if not isinstance(f, np.polynomial.Polynomial):
        raise InputError(
            f"a {type(f).__name__} series is not read; f.convert(kind=numpy.polynomial.Polynomial) is, but it rounds"
        )
    # The coefficients are those of the variable after the affine map from f.domain to f.window.
    low, high, new_low, new_high = (
        to_rational(end, "an end of its domain or window") for end in (*f.domain, *f.window)
    )
    variable: Tree = Name(f.symbol)
    if (low, high) != (new_low, new_high):
        if low == high:
            raise InputError("the domain of the NumPy polynomial has no width")
        slope = (new_high - new_low) / (high - low)
        variable = Sum((Product((Number(slope), variable)), Number(new_low - slope * low)))
    return _power_series(f.coef, variable)


def _power_series(coefficients: Any, variable: Tree) -> Tree:
    limits.require_at_most(len(coefficients) - 1, limits.MAX_DEGREE, "the degree")
    numbers = [Number(to_rational(value, "a coefficient")) for value in coefficients]
    return Sum(tuple(Product((number, Power(variable, degree))) for degree, number in enumerate(numbers)))
