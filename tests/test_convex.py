"""Convex quadratic programs close from the optimality conditions. The optima are planted, or known in closed form."""

from fractions import Fraction
from random import Random

import pytest
import sympy

import exactbounds as eb
from exactbounds.solver import driver
from exactbounds.solver.relaxations.convex import ConvexQuadratic


@pytest.fixture(autouse=True)
def alone(monkeypatch):
    schedule = driver.SCHEDULE._replace(presolvers=[], methods=[ConvexQuadratic], at_the_root=[])
    monkeypatch.setattr(driver, "SCHEDULE", schedule)


def planted(seed, curved):
    """A program that meets the optimality conditions at a chosen point, with the value there."""
    random = Random(seed)
    xs = sympy.symbols("x1:7")
    point = {x: sympy.Rational(random.randint(-9, 9), random.randint(1, 4)) for x in xs}

    def flat():
        return sum(random.randint(-5, 5) * (x - point[x]) for x in xs)

    normals = [flat() for _ in range(3)]
    f = sum(flat() ** 2 for _ in range(random.randint(1, 6))) + sum(random.randint(1, 5) * g for g in normals) + seed
    given = [sympy.Eq(normals[0], 0), normals[1] >= 0, flat() + 3 >= 0]
    given.append(normals[2] - (flat() ** 2 + flat() ** 2 if curved else 0) >= 0)
    return sympy.expand(f), given, seed


@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_a_planted_optimum_is_found(seed, curved):
    f, given, least = planted(seed, curved)
    found = eb.minimize(f, subject_to=given, tol="1e-9" if curved else 0, time_limit=20)
    assert found.converged and eb.verify(found.certificate()).lower <= least <= found.upper


@pytest.mark.parametrize(
    ("f", "given", "least"),
    [
        ("3x + 4y", "x^2 + y^2 <= 1", -5),
        ("y - x", "y >= x^2", Fraction(-1, 4)),
        ("(x - 3)^2 + (y - 4)^2", "x^2 + y^2 <= 4", 9),
        ("x^2 + y^2", ["x + y >= 1", "2x + 2y >= 2", "x >= 1/2"], Fraction(1, 2)),
        ("(x - y)^2 + x - y", "x + y <= 7", Fraction(-1, 4)),
    ],
)
def test_a_rational_optimum_is_exact(f, given, least):
    found = eb.minimize(f, subject_to=given, tol=0, time_limit=20)
    assert eb.verify(found.certificate()).lower == least == found.upper


def test_an_irrational_optimum_is_closed_beyond_floats():
    found = eb.minimize("x + y + z", subject_to=["x^2 + y^2 <= 1", "z >= 0"], tol="1e-30", time_limit=20)
    assert found.converged and eb.verify(found.certificate()).lower ** 2 >= 2 >= found.upper**2


def test_a_constraint_that_is_not_convex_is_left_out():
    found = eb.minimize("x^2 + y^2", subject_to=["x^2 + 2y^2 >= 4", "x >= 1"], time_limit=20)
    assert eb.verify(found.certificate()).lower == 1
