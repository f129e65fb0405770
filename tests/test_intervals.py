"""Interval arithmetic, against plain enumeration and SymPy's digits."""

import operator
from fractions import Fraction
from itertools import combinations_with_replacement, product

import pytest
import sympy
from gmpy2 import mpq

from exactbounds.core.intervals import Interval, polynomial_range
from exactbounds.lemmas import reals

ENDS = [mpq(-3), mpq(-1, 3), mpq(0), mpq(2, 7), mpq(5)]
FAR = mpq(10**9)
SAMPLES = [*ENDS, FAR, -FAR, 1 / FAR, -1 / FAR]
INTERVALS = [
    *(Interval(*pair) for pair in combinations_with_replacement(ENDS, 2)),
    *(Interval(end, None) for end in ENDS),
    *(Interval(None, end) for end in [*ENDS, None]),
]


def members(interval):
    low, high = interval
    return [x for x in SAMPLES if (low is None or low <= x) and (high is None or x <= high)]


def assert_is_range(interval, values):
    """The samples come close to every end, finite or not."""
    assert all(map(interval.contains, values))
    assert min(values) < -1000 if interval.low is None else min(values) - interval.low < 1e-3
    assert max(values) > 1000 if interval.high is None else interval.high - max(values) < 1e-3


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_operations_give_the_range(operation):
    for a, b in product(INTERVALS, repeat=2):
        right = [y for y in members(b) if y or operation is not operator.truediv]
        if right:
            assert_is_range(operation(a, b), [operation(x, y) for x in members(a) for y in right])


def test_powers_and_absolute_values_give_the_range():
    for a in INTERVALS:
        assert_is_range(abs(a), [abs(x) for x in members(a)])
        for exponent in range(0 if a == (0, 0) else -3, 4):
            assert_is_range(a**exponent, [x**exponent for x in members(a) if x or exponent >= 0])
    with pytest.raises(ZeroDivisionError):
        Interval.of(0).reciprocal()


def test_intersections_and_hulls():
    for a, b in product(INTERVALS, repeat=2):
        common = a.intersection(b)
        assert (set(members(common)) if common else set()) == set(members(a)) & set(members(b))
        assert_is_range(a.hull(b), members(a) + members(b))


def test_numbers_are_operands_on_either_side():
    a = Interval(mpq(1), mpq(2))
    assert 2 * a == a * 2 == mpq(2) * a == (2, 4)
    assert 1 + a == a + 1 == (2, 3)


def test_rounding_is_outward_and_close():
    for x in SAMPLES:
        low, high = Interval.of(x).rounded(10)
        assert x - abs(x) / 2**10 <= low <= x <= high <= x + abs(x) / 2**10
        assert all(bin(end.denominator).count("1") == 1 for end in (low, high))


def test_the_range_of_a_polynomial():
    f = {((0, 2),): mpq(-2), ((1, 3),): mpq(1), (): mpq(1)}
    for a, b in product(INTERVALS, repeat=2):
        assert_is_range(polynomial_range(f, [a, b]), [1 - 2 * x**2 + y**3 for x in members(a) for y in members(b)])


@pytest.mark.parametrize(
    "text",
    [
        "pi - E*GoldenRatio + EulerGamma/Catalan",
        "sin(10^6/7) + cos(1/3)*tan(11/7)",
        "(1 - pi)^-7 + (1 + sqrt(2)/1000)^5001",
        "log(3/7)*exp(-100/3)",
        "pi^sqrt(2) - CRootOf(x^5 - x - 1, 0)",
    ],
)
def test_constants_are_enclosed(text):
    x = sympy.sympify(text)
    value = Fraction(str(x.evalf(150)))
    for bits in (64, 256):
        low, high = reals.enclosure(x, bits)
        assert low < value < high < low + abs(value) / 2 ** (bits - 30)


def test_a_pole_or_branch_point_within_reach_gives_no_enclosure():
    tiny = sympy.pi - sympy.Rational(str(sympy.pi.evalf(40)))
    assert reals.enclosure(1 / tiny, 64) is None
    assert reals.enclosure(sympy.sin(sympy.log(tiny, evaluate=False), evaluate=False), 64) is None
