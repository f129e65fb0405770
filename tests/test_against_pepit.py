"""Worst cases at random parameters, beside those that PEPit finds in floats from its own classes of functions."""

from fractions import Fraction
from itertools import permutations
from random import Random

import pytest
from PEPit import PEP
from PEPit.functions import SmoothStronglyConvexFunction
from PEPit.operators import CocoerciveOperator, LipschitzStronglyMonotoneOperatorCheap

import exactbounds as eb

pytestmark = pytest.mark.filterwarnings("ignore:Solution may be inaccurate")  # it is, by far less than we allow

SEEDS = range(3)
ACCURACY = 1e-4


def parameters(seed):
    random = Random(seed)
    smoothness = Fraction(random.randint(10, 30), 10)
    return smoothness * random.randint(1, 9) / 10, smoothness, random.randint(2, 19) / (10 * smoothness)


def assert_agrees(problem, objective, given, vectors):
    estimate = problem.solve(verbose=0, solver="CLARABEL")
    found = eb.maximize(objective, subject_to=given, vectors=vectors, check=True)
    assert found.converged and found.checked
    assert found.lower == pytest.approx(estimate, abs=ACCURACY)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_forward_step_on_a_lipschitz_strongly_monotone_map(seed):
    mu, lipschitz, h = parameters(seed)
    problem = PEP()
    operator = problem.declare_function(LipschitzStronglyMonotoneOperatorCheap, mu=float(mu), L=float(lipschitz))
    x = problem.set_initial_point()
    y = problem.set_initial_point()
    problem.set_initial_condition((x - y) ** 2 <= 1)
    problem.set_performance_metric((x - y - float(h) * (operator.gradient(x) - operator.gradient(y))) ** 2)
    given = [f"dot(g, x) >= {mu}*norm(x)^2", f"norm(g) <= {lipschitz}*norm(x)", "norm(x) <= 1"]
    assert_agrees(problem, f"norm(x - {h}*g)^2", given, "x g")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_residual_after_a_step_on_a_cocoercive_map(seed):
    _, lipschitz, h = parameters(seed)
    problem = PEP()
    operator = problem.declare_function(CocoerciveOperator, beta=float(1 / lipschitz))
    zero = operator.stationary_point()
    x = problem.set_initial_point()
    problem.set_initial_condition((x - zero) ** 2 <= 1)
    problem.set_performance_metric(operator.gradient(x - float(h) * operator.gradient(x)) ** 2)
    differences = [("x", "g"), (f"x - {h}*g", "u"), (f"{h}*g", "g - u")]
    given = [f"{lipschitz}*dot({move}, {change}) >= norm({change})^2" for move, change in differences]
    assert_agrees(problem, "norm(u)^2", [*given, "norm(x) <= 1"], "x g u")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_value_after_two_gradient_steps(seed):
    mu, smoothness, h = parameters(seed)
    problem = PEP()
    function = problem.declare_function(SmoothStronglyConvexFunction, mu=float(mu), L=float(smoothness))
    minimiser = function.stationary_point()
    x = problem.set_initial_point()
    problem.set_initial_condition((x - minimiser) ** 2 <= 1)
    for _ in range(2):
        x = x - float(h) * function.gradient(x)
    problem.set_performance_metric(function(x) - function(minimiser))
    points = [("0", "0", "0"), ("x", "g0", "f0"), (f"x - {h}*g0", "g1", "f1"), (f"x - {h}*(g0 + g1)", "g2", "f2")]
    given = [
        f"{f} >= {e} + dot({u}, {x} - ({y})) + norm({g} - {u})^2*({1 / (2 * smoothness)})"
        f" + ({mu / (2 - 2 * mu / smoothness)})*norm({x} - ({y}) - ({g} - {u})/({smoothness}))^2"
        for (x, g, f), (y, u, e) in permutations(points, 2)
    ]
    assert_agrees(problem, "f2", [*given, "norm(x) <= 1"], "x g0 g1 g2")
