"""Inequalities with exp, log, powers and trigonometric functions. Each verdict here has passed the checker."""

import warnings

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import exactbounds as eb

pytestmark = pytest.mark.filterwarnings("error::exactbounds.CertificateWarning")
ALL = "0 < 1"

# From textbooks. Each row needs the step that its group names.
SHARP = [
    # one derivative, or several
    ("log(1 + x) >= x/(1 + x)", "x > -1"),
    ("cos(x) <= 1 - x^2/2 + x^4/24", ALL),
    ("asin(x) <= pi*x/2", "0 <= x <= 1"),
    ("sin(x) < x", "x > 0"),
    ("log(1 - p + p*exp(h)) - p*h <= h^2/8", "0 <= p <= 1"),
    ("x*y <= exp(x) + y*log(y) - y", "y > 0"),
    # anchors that are not rational
    ("x*log(x) >= -1/exp(1)", "x > 0"),
    ("tan(x) <= 4*x/pi", "0 <= x <= pi/4"),
    ("atan(x) >= pi*x/4", "0 <= x <= 1"),
    ("sin(x) <= 1/2 + sqrt(3)/2*(x - pi/6)", "0 <= x <= pi/2"),
    # identities
    ("exp(x + y) = exp(x)*exp(y)", ALL),
    ("log(x*y^2) = log(x) + 2*log(y)", ["x > 0", "y > 0"]),
    ("sin(x)^4 + cos(x)^4 >= 1/2", ALL),
    ("sin(2*x) = 2*sin(x)*cos(x)", ALL),
    ("sin(pi) = 0 and cos(pi/3) = 1/2", ALL),
    ("cbrt(a*b*c) <= (a + b + c)/3", ["a >= 0", "b >= 0", "c >= 0"]),
    # logarithms of both sides, and the other way
    ("x^x >= x", "x > 0"),
    ("log(cosh(x)) >= abs(x) - log(2)", ALL),
    # limits at infinity
    ("(1 + 1/x)^x <= exp(1)", "x > 0"),
    ("atan(x) >= pi/2 - 1/x", "x > 0"),
    # polynomial bounds
    ("exp(x) > log(x) + 2.3", "x > 0"),
    ("abs(exp(x) - 1 - x - x^2/2 - x^3/6) <= 4.2515e-6", "-0.1 <= x <= 0.1"),
    ("exp(pi) > pi^exp(1)", ALL),
    # hypotheses with functions, or with equations
    ("x >= 0.69", "exp(x) >= 2"),
    ("x <= exp(y)", "log(x) <= y"),
    ("log(x) + log(y) <= 0", ["x > 0", "y > 0", "x + y = 2"]),
    ("x^y >= 0", ALL),
]


@pytest.mark.parametrize(("claim", "hypotheses"), SHARP)
def test_textbook_claims(claim, hypotheses):
    verdict = eb.prove(claim, given=hypotheses)
    assert (verdict.status, verdict.checked, verdict.vacuous) == ("proved", True, False)


@pytest.mark.parametrize(
    ("difference", "hypotheses"),
    [
        ("exp(x) - 1 - x", ALL),
        ("sin(x) - 2*x/pi", "0 <= x <= pi/2"),
        ("exp(-1) - log(x)/x", "x > 0"),
        ("p*log(p/q) - p + q", ["p > 0", "q > 0"]),
    ],
)
def test_a_sharp_claim_moved_either_way(difference, hypotheses):
    assert eb.prove(f"{difference} > -1e-30", given=hypotheses).status == "proved"
    assert eb.prove(f"{difference} >= 1e-30", given=hypotheses).status == "refuted"


X = sympy.Symbol("x")
WRAPS = [sympy.exp, sympy.sin, sympy.cos, sympy.atan, lambda u: sympy.log(1 + u**2), lambda u: u**2, lambda u: X * u]
EXPRESSIONS = st.recursive(
    st.sampled_from([X, X / 2, 1 - X]),
    lambda inner: (
        st.builds(lambda wrap, u: wrap(u), st.sampled_from(WRAPS), inner) | st.builds(sympy.Add, inner, inner)
    ),
    max_leaves=3,
).filter(lambda f: f.has(X) and sympy.count_ops(f) <= 7)


@settings(max_examples=15)
@given(EXPRESSIONS)
def test_random_claims_on_either_side_of_mpmaths_minimum(f):
    value = sympy.lambdify(X, f, "mpmath")
    least = sympy.Rational(str(min(value(mpmath.mpf(i) / 400) for i in range(-400, 401))))
    margin = (1 + abs(least)) / 100
    box = eb.Box({"x": (-1, 1)})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", eb.InexactFloatWarning)
        assert eb.prove(sympy.Ge(f, least - margin, evaluate=False), box).status == "proved"
        assert eb.prove(sympy.Ge(f, least + margin, evaluate=False), box).status == "refuted"
