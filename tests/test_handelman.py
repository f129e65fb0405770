"""f^H_k on boxes: the value, the density and the points."""

import dataclasses
import pickle
from fractions import Fraction
from itertools import pairwise

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from oracles import (
    beta_mean,
    boxes,
    expression,
    fraction,
    integral,
    least_beta_mean,
    names,
    polynomials,
    text,
    value,
    verified,
)

import exactbounds as eb
from exactbounds import paper

ENGINES = ["enumeration", "dense", "sparse"]


def test_moments_are_integrals():
    x, y = sympy.symbols("x y")
    assert eb.moment([2, 0], [3, 4]) == fraction(integral(x**2 * (1 - x) ** 3 * (1 - y) ** 4, [x, y], "cube"))
    assert (eb.moment(1, 1), eb.moment([], [])) == (Fraction(1, 6), 1)


@pytest.mark.parametrize("method", ENGINES)
def test_example_2_5(method):
    bound = eb.handelman_bound(paper.styblinski_tang(2), 2, method=method)
    x2 = sympy.Symbol("x2")
    assert (bound.value, bound.optimal, bound.method) == (Fraction(-365, 21), True, method)
    assert bound.density == 6 * x2 * (1 - x2)


@pytest.mark.parametrize("method", ENGINES)
@given(polynomials(), st.integers(0, 5), st.integers(1, 3))
def test_the_value_is_the_least_mean(method, drawn, k, power):
    n, f = drawn
    bound = eb.handelman_bound(text(f), k, eb.Box.unit(names(n)), power=power, method=method)
    assert sum(bound.eta) + sum(bound.beta) == k
    assert bound.value == least_beta_mean(f, n, k, power) == beta_mean(f, bound.eta, bound.beta, power)


@given(st.data(), polynomials(), st.integers(0, 6), st.integers(1, 2))
def test_engines_agree_on_the_exponents_too(data, drawn, k, power):
    box = data.draw(boxes(drawn[0]))
    found = [eb.handelman_bound(text(drawn[1]), k, box, power=power, method=method) for method in ENGINES]
    assert len({(bound.value, bound.eta, bound.beta) for bound in found}) == 1
    assert verified(found[0]).upper == found[0].value


@given(st.data(), polynomials(most=2), st.integers(0, 5))
def test_the_value_is_the_integral_against_the_density(data, drawn, k):
    n, f = drawn
    box = data.draw(boxes(n).filter(lambda box: all(low < high for low, high in box.bounds.values())))
    symbols = sympy.symbols(names(n))
    bound = eb.handelman_bound(expression(f, symbols), k, box)
    means = [g * bound.density for g in (1, expression(f, symbols), *symbols)]
    for symbol, (low, high) in zip(symbols, box.bounds.values()):
        primitives = [sympy.Poly(g, symbol).integrate() for g in means]
        means = [primitive.eval(high) - primitive.eval(low) for primitive in primitives]
    assert list(map(fraction, means)) == [1, bound.value, *bound.mean().x]


@given(polynomials())
def test_the_bound_never_rises_and_keeps_its_guarantee(drawn):
    bounds = eb.handelman_bounds(text(drawn[1]), range(12))
    assert all(later.value <= earlier.value for earlier, later in pairwise(bounds))
    least = eb.minimize(text(drawn[1])).upper
    assert all(bound.value - least <= bound.guaranteed_error() for bound in bounds)


@given(st.data(), polynomials(degree=6), st.integers(0, 30), st.sampled_from([1, 5, "1/2", 10**6]))
def test_the_point_is_feasible_and_at_least_as_good(data, drawn, k, power):
    n, f = drawn
    box = data.draw(boxes(n))
    bound = eb.handelman_bound(text(f), k, box, power=power)
    point = bound.point()
    assert all(low <= v <= high for v, (low, high) in zip(point.x, box.bounds.values()))
    assert point.value == value(f, point.x) <= bound.value


def test_the_point_holds_where_floats_see_nothing():
    bound = eb.handelman_bound("(x - 1/3)^2 * 10^-400 + 10^400 * y", 1000, power=1000)
    assert bound.point().value <= bound.value


def test_the_point_has_small_denominators():
    assert eb.handelman_bound(paper.booth(), 10).point().x == (Fraction(11, 20), Fraction(13, 20))


@given(polynomials(most=2), st.integers(0, 5), st.sampled_from([Fraction(1, 2), Fraction(7, 3)]))
def test_rational_powers(drawn, k, power):
    n, f = drawn
    bound = eb.handelman_bound(text(f), k, eb.Box.unit(names(n)), power=power)
    assert bound.value == least_beta_mean(f, n, k, power) == verified(bound).upper


def test_the_best_power():
    f = {(2,): Fraction(1), (1,): Fraction(-1, 2)}
    values = [least_beta_mean(f, 1, 1, power) for power in range(1, 7)]
    bound = eb.best_power_bound(text(f), 1, max_power=6)
    assert (bound.value, bound.power, bound.optimal) == (min(values), values.index(min(values)) + 1, True)
    assert 1 < bound.power < 6


def test_many_degrees_keep_their_order():
    ks = [7, 0, 7, 3]
    assert eb.handelman_bounds("x^2 - x*y", ks) == [eb.handelman_bound("x^2 - x*y", k) for k in ks]
    assert eb.handelman_bounds("x", []) == []


def test_the_mode():
    box = eb.Box({"x": (-1, 3), "y": (2, 2)})
    assert eb.handelman_bound("(x - 1)^2 + y", 4, box).mode() == eb.Point((1, 2), 2)
    assert eb.handelman_bound("x + y^2", 1).mode() is None


def test_constants_unused_and_fixed_variables():
    assert eb.handelman_bound("7/2", 5).value == Fraction(7, 2)
    assert eb.handelman_bound(0, 50, eb.Box.unit(names(40))).value == 0
    assert eb.handelman_bound("x", 3, eb.Box.unit("x y")).value == Fraction(1, 5)
    # An unused variable can take up degree that would do harm. A fixed one is gone, and cannot.
    f, options = "(x - 1/2)^2", {"power": 1000}
    assert eb.handelman_bound(f, 3, eb.Box.unit("x y"), **options).value == eb.handelman_bound(f, 2, **options).value
    fixed = eb.handelman_bound(f, 3, eb.Box({"x": (0, 1), "y": (4, 4)}), **options)
    assert fixed.value == eb.handelman_bound(f, 3, **options).value > Fraction(1, 36)


def test_samples_are_reproducible_and_have_the_exact_mean():
    bound = eb.handelman_bound("x^2*y - x", 9, eb.Box({"x": (-1, 2), "y": (0, 1)}))
    assert bound.sample(5, seed=3) == bound.sample(5, seed=3) != bound.sample(5, seed=4)
    values = [point.value for point in bound.sample(3000)]
    summary = bound.sample_summary(3000)
    assert (summary.mean, summary.minimum) == (sum(values) / 3000, min(values))
    assert summary.variance == sum((v - summary.mean) ** 2 for v in values) / 2999
    assert (summary.mean - bound.value) ** 2 < 16 * summary.variance / 3000
    uniform = bound.sample_summary(3000, uniform=True)
    assert uniform.mean**2 < 16 * uniform.variance / 3000  # the uniform mean is 1/2 - 1/2


ODD_NAME = "a_b#<i>$"


@pytest.mark.parametrize(
    "make",
    [
        lambda f, box: eb.handelman_bound(f, 3, box),
        lambda f, box: eb.handelman_bound(f, 3, eb.Ball([ODD_NAME])),
        lambda f, box: eb.sos_bound(f, 2, box),
        lambda f, box: eb.grid_bound(f, 3, box),
        lambda f, box: eb.beta_bound(f, 3, box),
        lambda f, box: eb.minimize(f, box),
        lambda f, box: eb.prove(f >= 0, box),
        lambda f, box: eb.handelman_bound(f, 3, box).point(),
        lambda f, box: eb.handelman_bound(f, 3, box).sample_summary(5),
        lambda f, box: verified(eb.minimize(f, box)),
    ],
)
def test_results_are_immutable_picklable_and_printable(make):
    t = sympy.Symbol(ODD_NAME)
    result = make(t**4 - t, eb.Box({t: (0, 2)}))
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(result, dataclasses.fields(result)[0].name, 0)
    assert type(result).__name__ in repr(result)
    assert result._repr_latex_().replace(r"\$", "").count("$") == 2


def test_names_stay_text_in_latex():
    for domain in (eb.Box.unit([ODD_NAME]), eb.Simplex([ODD_NAME]), eb.Sphere([ODD_NAME]).transform([[2]])):
        assert r"\mathtt{a\_b\#{<}i{>}\$}" in domain._repr_latex_()


def test_progress_is_reported(capsys):
    seen = []
    eb.handelman_bound("x*y*z - x^2 + y^2*z^2", 20, progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1
    eb.handelman_bound("x", 2, progress=True)
    assert "searching" in capsys.readouterr().err
    eb.handelman_bound("x", 2)
    assert not capsys.readouterr().err
