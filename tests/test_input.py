"""Polynomials and numbers, in every form that users give them."""

import re
import warnings
from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
import sympy
from hypothesis import example, given, settings
from hypothesis import strategies as st
from oracles import polynomials, text, value, verified

import exactbounds as eb
from exactbounds.core.printing import decimal_text
from exactbounds.core.rationals import simplest_between, to_rational
from exactbounds.model.task import read_task

x, y = sympy.symbols("x y")


def at(f, **point):
    return eb.grid_bound(f, 1, eb.Box({name: (v, v) for name, v in point.items()})).value


@pytest.mark.filterwarnings("ignore::exactbounds.AmbiguousInputWarning")
@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("x^2", 9), ("x**2", 9), ("2x", 6), ("2 x y", 30), ("3(x+1)", 12), ("(x+1)(y-1)", 16), ("x(1-x)", -6),
        ("1/3", Fraction(1, 3)), ("0.26", Fraction(13, 50)), ("1e-3", Fraction(1, 1000)), ("1E+3 + .5", 1000.5),
        ("-x^2", -9), ("2^3^2", 512), ("2^-2 x", 0.75), ("x - -y", 8), ("x/2/3", 0.5), ("1/2x", 1.5), ("x^2y", 45),
        ("0", 0), ("x^0", 1), ("(-1)^3 + (-1)^10 + 0^0", 1), ("x − y", -2), ("2·x×y", 30), ("x² + y³", 134),
        ("x^{10}", 59049), ("x\u00a0+\u2009y", 8), ("10⁻¹ x", Fraction(3, 10)), ("1e−1", Fraction(1, 10)),
        (r"\frac{1}{2} \cdot \left(x + y\right)", 4), ("[x + y]/2", 4), ("𝑥 + 𝑦", 8),
    ],
)  # fmt: skip
def test_text_means_what_it_says(written, expected):
    assert at(written, x=3, y=5) == expected


@pytest.mark.parametrize("name", ["E", "I", "S", "N", "lambda", "gamma", "α", "x#1", "a@b", "_t", "pi", "sin"])
def test_any_declared_name_is_a_variable(name):
    assert at(f"2*{name}^2", **{name: 3}) == 18


def test_spellings_of_a_subscript_are_one_variable():
    assert at("x₁ * x_1 * x1 + x_{12} + α*alpha", x1=2, x12=10, alpha=3) == 27
    assert eb.handelman_bound("x₁ + x_1 + x_{10} + x2", 0).domain.variables == ("x1", "x2", "x_10")


def test_a_typeset_subscript_ends_its_name():
    assert at("2x₁x₂ + x_{1}x_{2}", x1=2, x2=5) == 30


def test_declared_names_stay_apart():
    assert at("x + y + xy", x=1, y=1, xy=5) == 7
    assert at("x_1 - x1", x_1=5, x1=2) == 3


def test_default_domain_is_the_cube_in_natural_order():
    assert eb.handelman_bound("x10 + x2 + a", 1).domain == eb.Box.unit(["a", "x2", "x10"])


@pytest.mark.parametrize(
    ("f", "culprit"),
    [
        ("sin(x)", "sin"), ("1/x", "minimize"), ("sqrt(2)*x", "sqrt"),
        ("x^-1", "1/x"), ("x^0.5", "sqrt(x)"), ("2^x", "2^x"),
        ("nan", "nan"), ("pi*x", "pi"), ("π x", "pi"), ("foo(x)", "foo"), ("1/0", "zero"), ("0,5*x", "decimal comma"),
        ("x +", "column 4"), ("x +\n (y", "line 2, column 2"), ("x $ y", "column 3"), ("2 3", "operator"), ("", "end"),
        ("x^2 + y^2 - 2xy", "x*y"), ("x1x2", "x1*x2"), ("2πx", "π*x"),
        ("x_{1+2}", "underscore"), ("1_000", "underscore"),
        ("x[1+y]", "x[...]"), ("x(1) + x(2)", "index"),
        ("__import__('os')", "'"), ("x >= 0", ">="), ("½x", "½"),
        (sympy.sin(x), "sin(x)"), (1 / x, "1/x"), (sympy.sqrt(2) * x, "sqrt(2)"), (sympy.nan, "nan"),
        (sympy.pi * x, "pi"),
        (sympy.I * x, "I"), (x + sympy.oo, "oo"), (float("nan"), "nan"), (None, "None"), (x >= 0, "x >= 0"),
        (sympy.Poly(1 / x + y), "1/x"), (sympy.Poly(x, modulus=5), "GF(5)"),
        (x + sympy.Symbol("x", real=True), "two different symbols"),
    ],
)  # fmt: skip
def test_what_is_no_polynomial_is_named(f, culprit):
    with pytest.raises(eb.InputError, match=re.escape(culprit)):
        eb.handelman_bound(f, 2)


@pytest.mark.parametrize(
    ("call", "culprit"),
    [
        (lambda: eb.Box({"x": (1, 0)}), "'x' is reversed"),
        (lambda: eb.Box({"x": (float("inf"), float("inf"))}), "'x'.*inf"),
        (lambda: eb.handelman_bound("x", 2, eb.Box({"x": (0, sympy.oo)})), "no uniform measure.*minimize"),
        (lambda: eb.Box({"x": (0, 1, 2)}), "pair"),
        (lambda: eb.Box({x: (0, 1), "x": (0, 2)}), "twice"),
        (lambda: eb.Box({"x": (0, "0,5")}), "comma"),
        (lambda: eb.minimize("x + y", eb.Box({"x": (0, 1)})), "variable 'y'"),
        (lambda: eb.minimize("xy", eb.Box.unit("x y")), r"x\*y"),
        (lambda: eb.minimize("x", {"x": (0, 1)}), "domain"),
        (lambda: eb.minimize("x", tol=-1), "tol"),
        (lambda: eb.minimize("x", time_limit=-1), "time_limit"),
        (lambda: eb.handelman_bound("x", -1), "k .*-1"),
        (lambda: eb.handelman_bound("x", 2.5), "k .*5/2"),
        (lambda: eb.handelman_bound("x", True), "k "),
        (lambda: eb.handelman_bound("x", 2, power=0), "power"),
        (lambda: eb.handelman_bound("x", 2, method="fast"), "fast"),
        (lambda: eb.handelman_bounds("x", 3), "ks"),
        (lambda: eb.moment([1], [1, 2]), "as many"),
    ],
)
def test_bad_arguments_are_named(call, culprit):
    with pytest.raises(eb.InputError, match=culprit):
        call()


def test_a_float_is_its_shortest_decimal_before_expansion():
    assert at((0.1 * x + 0.2) ** 3, x=1) == Fraction(27, 1000)
    assert at(sympy.Poly(0.26 * x), x=1) == at(sympy.Float("0.26", 40) * x, x=1) == Fraction(13, 50)
    assert to_rational(np.float32(0.1)) == to_rational(gmpy2.mpfr("0.1")) == Fraction(1, 10)


@pytest.mark.parametrize("f", [x / 6.0, sympy.Poly(x / 6.0)])
def test_a_float_of_sixteen_digits_warns(f):
    with pytest.warns(eb.InexactFloatWarning, match="0.16666666666666666"):
        assert at(f, x=1) == Fraction("0.16666666666666666")


@given(st.floats(-1e300, 1e300).filter(lambda number: abs(number) > 1e-300))
@example(2.0**-24)  # at a power of two the shortest decimal is not the nearest one
def test_sympy_floats_agree_with_python_floats(number):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert to_rational(sympy.Float(number)) == to_rational(number) == Fraction(repr(number))


@pytest.mark.filterwarnings("ignore::exactbounds.InexactFloatWarning")
@pytest.mark.parametrize("f", ["x - 1.0000000000000002", x - 1.0000000000000002, sympy.Poly(x - 1.0000000000000002)])
def test_the_last_digit_of_a_float_counts(f):
    assert eb.minimize(f, eb.Box({"x": (1, 2)})).upper == Fraction(-2, 10**16)


def test_numpy_integers_do_not_overflow():
    found = eb.maximize("4x", eb.Box({"x": (0, Fraction(np.int64(2**62)))}))
    assert found.lower == found.upper == 2**64


@pytest.mark.parametrize(
    "kind", [np.int64, np.float64, np.array, Decimal, gmpy2.mpq, gmpy2.mpz, sympy.Integer, sympy.QQ, str]
)
def test_every_kind_of_number_gives_the_same(kind):
    bounds = {"x": [kind(-1), kind(2)]}
    bound = eb.handelman_bound("x^2", kind(4), eb.Box(bounds), power=kind(2))
    assert bound == eb.handelman_bound("x^2", 4, eb.Box({"x": (-1, 2)}), power=2)
    assert eb.minimize("x^3 - x", eb.Box(bounds), tol=kind(1), time_limit=kind(9)).converged
    assert bounds == {"x": [kind(-1), kind(2)]}
    assert {type(part) for n in (bound.value, *bound.point().x) for part in (n.numerator, n.denominator)} == {int}


def test_a_symbol_with_assumptions_matches_its_name():
    real = sympy.Symbol("x", real=True)
    assert eb.handelman_bound(real, 1, eb.Box({"x": (0, 1)})).density == 2 - 2 * real


def test_numbers_past_the_limit_of_str():
    tiny = Fraction(1, 10**5000)
    found = eb.minimize("x + 10^-5000")
    assert found.lower == found.upper == verified(found).lower == tiny
    bound = eb.handelman_bound(x + sympy.Rational(1, 10**5000), 2, eb.Box({x: (tiny, 1)}))
    for result in (found, found.point(), bound, bound.domain, verified(bound), eb.prove("x > 10^-5000")):
        assert len(repr(result)) < 400 and result._repr_latex_()
    with pytest.raises(eb.InputError, match="1e-5000"):
        eb.Box({x: (tiny, 0)})


@pytest.mark.parametrize(
    "f",
    [
        "9^9^9^9", "1e999999999", "1e-" + "9" * 5000, "(x+y+z+w)^10000", "(x+y+z+w)^900", "(" * 100_000,
        "x^" * 1000 + "x", "x^1001",
        "(10^50000 x)^3", "*".join(f"(a{i}+b{i})" for i in range(40)), "+".join(["1e99999"] * 2000),
        "(" + "+".join(f"x^{i}/(10^9000 + {2 * i + 1})" for i in range(100)) + ")^5",
        "x+" * 1_100_000 + "x", "x*" * 1_000_000 + "x",
        (x + y) ** 10**9, sympy.Pow(9, 9**9, evaluate=False),
    ],
    ids=lambda f: f[:20] if isinstance(f, str) else type(f).__name__,
)  # fmt: skip
def test_input_past_a_limit_is_refused(f):
    with pytest.raises(eb.TooLargeError, match="limit"):
        eb.minimize(f)


def test_small_input_that_means_huge_work_is_refused():
    shared = x
    for _ in range(40):
        shared = sympy.Add(shared, shared, evaluate=False)
    long_side = eb.Box({x: (0, "1e9999")})
    for call in (
        lambda: eb.minimize(shared),
        lambda: eb.minimize("x^1000", long_side),
        lambda: eb.Box({x: range(10**12)}),
    ):
        with pytest.raises(eb.TooLargeError):
            call()


def test_high_powers_expand():
    assert at("(x/3 + y/7 + 1/11)^120", x=3, y=-7) == Fraction(1, 11**120)


def test_a_huge_k_is_refused():
    with pytest.raises(eb.TooLargeError, match="k is 1000000000000"):
        eb.handelman_bound("x", 10**12)


@given(polynomials(), st.lists(st.fractions(-5, 5), min_size=3, max_size=3), st.integers(0, 3))
def test_expansion_agrees_with_evaluation(drawn, point, exponent):
    _, f = drawn
    written = f"({text(f)})^{exponent} * (x1 - 2)"
    assert at(written, **dict(zip(["x1", "x2", "x3"], point))) == value(f, point) ** exponent * (point[0] - 2)


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from([*"xy019.e+-*/^(){}[],_ ²₁−\\\n\0٣", "**", "pi", "sin", r"\frac"]), max_size=14).map(
        "".join
    )
)
def test_the_parser_gives_a_result_or_its_own_error(written):
    try:
        task = read_task(written, None)
    except eb.ExactBoundsError as error:
        assert str(error)
    else:
        assert all(task.f.values())


@given(st.fractions(), st.integers(-400, 400), st.integers(1, 20))
def test_decimals_round_outward_and_no_further(number, exponent, digits):
    number *= Fraction(10) ** exponent
    low, high = (Fraction(decimal_text(number, direction, digits)) for direction in ("down", "up"))
    assert low <= number <= high
    assert high - low <= abs(number) * Fraction(10) ** (1 - digits)


@given(st.fractions(-5, 5, max_denominator=60), st.fractions(0, 1, max_denominator=200))
def test_the_simplest_rational_has_the_least_denominator(low, width):
    found = simplest_between(gmpy2.mpq(low), gmpy2.mpq(low + width))
    assert low <= found <= low + width
    assert found.denominator == next(q for q in range(1, 61) if -(-low * q // 1) <= (low + width) * q)
