"""Points of problems with exp, log and the like. Each is evaluated again by mpmath, and its certificate is verified."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest

import exactbounds as eb
from exactbounds.solver import driver
from exactbounds.solver.exact_points import ExactPoints
from exactbounds.solver.function_points import AllScales, ComputedTerms
from exactbounds.solver.schedule import SCHEDULE
from exactbounds.solver.search import Search

mp = mpmath.mp.clone()
mp.dps = 400
TINY = mp.mpf(10) ** -30


def real(x):
    return mp.mpf(x.numerator) / x.denominator


@pytest.fixture(autouse=True)
def only_point_finders(monkeypatch):
    schedule = SCHEDULE._replace(with_functions=[AllScales, ExactPoints], at_the_root=[ComputedTerms], methods=[])
    monkeypatch.setattr(driver, "SCHEDULE", schedule)


def refuted(claim, given):
    verdict = eb.prove(claim, given=given or "0 < 1", time_limit=30)
    assert verdict.status == "refuted"
    eb.verify(verdict.certificate())
    return verdict


@pytest.mark.parametrize(
    ("claim", "given", "difference"),
    [
        ("log(x) >= x^0.01", "x >= 4", lambda x: mp.log(x) - mp.root(x, 100)),
        ("exp(x) >= 1 + (1 + 1e-30)*x", None, lambda x: mp.exp(x) - 1 - (1 + TINY) * x),
        ("x/exp(1) - 1e-30 >= log(x)", "x > 0", lambda x: x / mp.e - TINY - mp.log(x)),
        ("sin(x) >= (2/pi + 1e-30)*x", "0 <= x <= pi/2", lambda x: mp.sin(x) - (2 / mp.pi + TINY) * x),
        ("sin(x) + sin(sqrt(3)*x) >= -1.999", "x >= 0", lambda x: mp.sin(x) + mp.sin(mp.sqrt(3) * x) + mp.mpf("1.999")),
        ("1 >= 2exp(-1e6*(x - 0.3)^2)", "0 <= x <= 1", lambda x: 1 - 2 * mp.exp(-(10**4) * (10 * x - 3) ** 2)),
        ("y >= 2 + x", "y = exp(x)", lambda x, y: y - 2 - x),
        ("exp(x) > 1 + x", None, lambda x: mp.exp(x) - 1 - x),
    ],
)
def test_a_counterexample_has_its_value_rounded_towards_zero(claim, given, difference):
    point = refuted(claim, given).counterexample
    value = difference(*map(real, point.x))
    assert value <= real(point.value) <= value * (1 - mp.mpf(10) ** -9) <= 0


@pytest.mark.parametrize(
    ("claim", "given", "place"),
    [
        ("sin(x) > 2x/pi", "0 < x <= pi/2", mp.pi / 2),
        ("x*log(x) > -exp(-1)", "x > 0", 1 / mp.e),
        ("exp(x) - 2x > 2 - 2log(2)", None, mp.log(2)),
        ("x <= 0.739", "cos(x) = x", mp.findroot(lambda x: mp.cos(x) - x, 0.7)),
    ],
)
def test_the_only_counterexample_is_irrational(claim, given, place):
    ((low, high),) = refuted(claim, given).irrational_point.box
    assert real(low) <= place <= real(high) < real(low) + 1e-12


def test_a_formula_fails_where_one_part_touches():
    assert refuted("exp(x) > 1 + x or x > 1", None).counterexample.x == (0,)


@pytest.mark.parametrize("claim", ["exp(x) >= 1 + x", "exp(x) + 1e-30 > 1 + x", "sin(x) < 1 + 1e-30"])
def test_a_sharp_claim_is_not_refuted(claim):
    assert eb.prove(claim, eb.Reals("x"), time_limit=0.2).status == "undecided"


def upper_bound(monkeypatch, least, gap, *arguments, **options):
    """The search ends once its point is within the gap of the known minimum."""
    monkeypatch.setattr(Search, "is_done", lambda self: self.primal is not None and real(self.primal) <= least + gap)
    found = eb.minimize(*arguments, tol=Fraction(gap) / 4, time_limit=30, **options)
    eb.verify(found.certificate())
    return real(found.upper)


@pytest.mark.parametrize(
    ("objective", "domain", "given", "least"),
    [
        ("exp(x + y)", eb.Ball("x y"), None, mp.exp(-mp.sqrt(2))),
        ("exp(x + y)", eb.Sphere("x y"), None, mp.exp(-mp.sqrt(2))),
        ("x*log(x) + y*log(y) + z*log(z)", None, ["x + y + z = 1", "x, y, z > 0"], -mp.log(3)),
        ("-x - y", None, "exp(x) + exp(y) = 3", -2 * mp.log(1.5)),
    ],
)
def test_a_minimum_is_met_to_twenty_digits(monkeypatch, objective, domain, given, least):
    assert least <= upper_bound(monkeypatch, least, 1e-20, objective, domain, subject_to=given) <= least + 1e-20


def test_an_error_that_floats_cannot_see_has_ten_digits(monkeypatch):
    def error(x):
        return (1 + x + x**2 / 2 + x**3 / 6 + x**4 / 24 - mp.exp(x)) * (1 - 1000 * x)

    least = error(mp.findroot(lambda x: mp.diff(error, x) * 1e12, mp.mpf(5) / 6000, solver="newton"))
    text = "(1 + x + x^2/2 + x^3/6 + x^4/24 - exp(x))*(1 - 1000x)"
    assert least <= upper_bound(monkeypatch, least, 1e-29, text, eb.Box({"x": (0, "1/1000")})) <= least + 1e-29


def test_computed_terms_give_a_point_with_roots(monkeypatch):
    least = 2 * mp.sqrt(2)
    assert least <= upper_bound(monkeypatch, least, 1e-6, "sqrt(x) + 2/sqrt(x)", subject_to="x >= 1") <= least + 1e-6


def test_the_gradient_in_floats_follows_the_definitions():
    from exactbounds.expressions.formula_readers import read_formula
    from exactbounds.model.floats import ComputedModel
    from exactbounds.model.question import pose_claim

    claim = read_formula("x^y + abs(sin(x*y) - 2) + cbrt(-x)/atan(y) + max(x, pi*y) >= 0", ())
    _, f, feasible = pose_claim(claim, eb.Reals("x y"), []).lifted

    def expected(x, y):
        return x**y + abs(mp.sin(x * y) - 2) - mp.cbrt(x) / mp.atan(y) + max(x, mp.pi * y)

    gradient = ComputedModel([f], [0, 1], feasible.definitions).jacobian(np.array([0.7, 1.3], dtype=float))[0]
    assert gradient == pytest.approx([float(mp.diff(expected, (0.7, 1.3), order)) for order in ((1, 0), (0, 1))])


def test_a_claim_with_a_root_is_refuted_where_it_touches():
    a, b, c = map(real, refuted("(a + b + c)/3 - 1e-30 >= cbrt(a*b*c)", "a, b, c > 0").counterexample.x)
    assert (a + b + c) / 3 - TINY < mp.cbrt(a * b * c)
