"""Quadratic programs and multilinear polynomials, against the enumeration of faces and corners."""

import json
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest
from oracles import names, text, value

import exactbounds as eb
from exactbounds.solver import driver
from exactbounds.solver.branching.quadratic import SemidefiniteBranching
from exactbounds.solver.relaxations.elimination import Elimination
from exactbounds.solver.relaxations.quadratic import bounder
from exactbounds.solver.relaxations.quadratic.cycles import OddCycles


def monomial(n, *variables):
    return tuple(variables.count(j) for j in range(n))


def random_quadratic(n, seed, diagonal=(-9, 9)):
    draw = np.random.default_rng(seed).integers
    f = {monomial(n, *own): Fraction(int(draw(-9, 10))) for size in (1, 2) for own in combinations(range(n), size)}
    return f | {monomial(n, j, j): Fraction(int(draw(diagonal[0], diagonal[1] + 1))) for j in range(n)}


def minus_cut(n, weights):
    f = {}
    for (i, j), weight in weights.items():
        for variables, factor in (((i,), -1), ((j,), -1), ((i, j), 2)):
            f[monomial(n, *variables)] = f.get(monomial(n, *variables), 0) + Fraction(factor * weight)
    return f


def least_at_corners(f, sides):
    return min(value(f, corner) for corner in product(*sides))


def least_on_faces(f, sides, rows=(), limits=()):
    """In floats, the least value at the stationary points of all faces of the box where rows @ x <= limits."""
    n, rows, limits = len(sides), np.array(rows, float).reshape(-1, len(sides)), np.array(limits, float)
    hessian, slopes, (low, high) = np.zeros((n, n)), np.zeros(n), np.array(sides, float).T
    for exponents, c in f.items():
        own = [j for j, e in enumerate(exponents) for _ in range(e)]
        if len(own) == 1:
            slopes[own[0]] = c
        elif own:
            hessian[own[0], own[1]] += float(c)
            hessian[own[1], own[0]] += float(c)
    least = np.inf
    for is_held in product((False, True), repeat=n + len(rows)):
        normals = np.vstack([np.eye(n), rows])[list(is_held)]
        system = np.block([[hessian, normals.T], [normals, np.zeros((len(normals),) * 2)]])
        if np.linalg.matrix_rank(system) == len(system):
            levels = [[*zip(low, high), *zip(limits)][k] for k in np.flatnonzero(is_held)]
            x = np.linalg.solve(system, np.array([[*-slopes, *own] for own in product(*levels)]).T)[:n].T
            x = x[((low - 1e-9 <= x) & (x <= high + 1e-9)).all(axis=1) & (x @ rows.T <= limits + 1e-9).all(axis=1)]
            least = min([least, *(np.sum(x * (x @ hessian / 2 + slopes), axis=1))])
    return least


def box(sides):
    return eb.Box(dict(zip(names(len(sides)), sides)))


def rules(result):
    """Verify the certificate, and give its text."""
    claim = eb.verify(result.certificate())
    assert (claim.lower, claim.upper) == (result.lower, result.upper)
    return json.dumps(result.certificate())


@pytest.fixture
def only(monkeypatch):
    def choose(method):
        monkeypatch.setattr(driver, "SCHEDULE", driver.SCHEDULE._replace(methods=[method], at_the_root=[]))

    return choose


@pytest.fixture
def hasty(monkeypatch, only):
    """Small problems close at the root, unless the relaxation is cut short."""
    only(SemidefiniteBranching)
    monkeypatch.setattr(bounder, "_STEPS", 4)
    monkeypatch.setattr(bounder, "_has_stalled", lambda values, *_: len(values) > 1)


UNEVEN = [(0, 1), (-1, 1), (Fraction(1, 3), 2), (-5, -4), (-2, Fraction(1, 7)), (0, 3), (100, 101)]


@pytest.mark.parametrize("sides", [[(0, 1)] * 7, UNEVEN])
@pytest.mark.parametrize("seed", range(3))
def test_a_quadratic_on_a_box(only, sides, seed):
    only(SemidefiniteBranching)
    f = random_quadratic(7, seed, (-3, 20))
    result = eb.minimize(text(f), box(sides))
    assert result.converged and rules(result)
    assert result.upper == pytest.approx(least_on_faces(f, sides), abs=2e-6)


@pytest.mark.parametrize(("diagonal", "rule"), [((-9, 0), '"ends"'), ((1, 9), '"split"')])
def test_branching(hasty, diagonal, rule):
    f, sides = random_quadratic(8, 1, diagonal), [(Fraction(-1, 2), 1)] * 8
    result, least = eb.minimize(text(f), box(sides), tol="1/100"), least_on_faces(f, sides)
    assert result.converged and rule in rules(result)
    assert result.lower - 1e-9 <= least <= result.upper + 1e-9


@pytest.mark.parametrize("scale", [1, Fraction(10**400, 3), Fraction(1, 10**400)])
def test_a_cut_is_exact_at_any_scale(hasty, scale):
    draw = np.random.default_rng(2).integers
    f = minus_cut(9, {edge: scale * int(draw(1, 4)) for edge in combinations(range(9), 2)})
    result = eb.minimize(text(f), box([(0, 1)] * 9), tol=0)
    assert result.lower == result.upper == least_at_corners(f, [(0, 1)] * 9)
    assert all(rule in rules(result) for rule in ('"rounding"', '"instance"', '"ends"'))


@pytest.mark.parametrize("side", [(0, 1), (0, Fraction(1, 2)), (2, 2)])
def test_a_variable_that_the_objective_lacks(monkeypatch, side):
    """Branching can leave one. Its sides may still be in the cuts."""
    schedule = driver.SCHEDULE._replace(presolvers=[], methods=[SemidefiniteBranching], at_the_root=[])
    monkeypatch.setattr(driver, "SCHEDULE", schedule)
    f, sides = minus_cut(8, dict.fromkeys(combinations(range(1, 8), 2), 1)), [side, *[(0, 1)] * 7]
    result = eb.minimize(text(f), box(sides), tol="1/2")
    assert result.converged and rules(result)
    assert result.lower <= result.upper == -3 * 4


def test_fractional_corners_are_not_rounded(only):
    only(SemidefiniteBranching)
    f, sides = random_quadratic(7, 0, (-2, 0)), [(Fraction(-1, 3), Fraction(1, 2))] * 7
    result = eb.minimize(text(f), box(sides), tol=0)
    assert result.status == "stalled" and '"rounding"' not in rules(result)
    assert result.upper == least_at_corners(f, sides) < result.lower + Fraction(1, 10**9)


@pytest.mark.parametrize(
    ("relation", "shift", "status"),
    [(">=", 0, "proved"), (">", 0, "refuted"), (">", 1, "proved"), (">=", -1, "refuted")],
)
def test_a_claim_at_the_minimum(only, relation, shift, status):
    only(SemidefiniteBranching)
    f, sides = random_quadratic(8, 3, (-2, 0)), [(-1, 2)] * 8
    verdict = eb.prove(f"{text(f)} + {shift} {relation} {least_at_corners(f, sides)}", box(sides))
    assert verdict.status == status and eb.verify(verdict.certificate())


def test_the_clique_number_by_motzkin_and_straus(only):
    only(SemidefiniteBranching)
    n, draw = 16, np.random.default_rng(0).random
    edges = {edge for edge in combinations(range(n), 2) if draw() < 0.5}
    size = max(k for k in range(1, 8) for own in combinations(range(n), k) if edges >= set(combinations(own, 2)))
    result = eb.maximize(text({monomial(n, *edge): Fraction(2) for edge in edges}), eb.Simplex(names(n)), tol="1e-3")
    assert result.converged and rules(result)
    assert result.lower <= 1 - Fraction(1, size) <= result.upper


def test_a_quadratic_on_a_simplex(only):
    only(SemidefiniteBranching)
    f = random_quadratic(7, 6, (10, 20))
    result = eb.minimize(text(f), eb.Simplex(names(7)))
    assert result.converged and rules(result)
    assert result.upper == pytest.approx(least_on_faces(f, [(0, 1)] * 7, [[1] * 7], [1]), abs=2e-6)


@pytest.mark.parametrize("relation", ["<=", "="])
def test_linear_constraints(relation, only):
    only(SemidefiniteBranching)
    f, sides = random_quadratic(8, 4), [(0, 1)] * 8
    rows, limits = [[3, 1, 4, 1, 5, 9, 2, 6], [2, -7, 1, 8, -2, 8, 1, -8]], [11, -3]
    left = [" + ".join(f"({a})*{name}" for a, name in zip(row, names(8))) for row in rows]
    result = eb.minimize(text(f), box(sides), subject_to=[f"{left[0]} <= 11", f"{left[1]} {relation} -3"], tol="1e-4")
    if relation == "=":
        rows, limits = [*rows, [-a for a in rows[1]]], [*limits, 3]
    assert result.converged and rules(result)
    assert result.lower - 1e-9 <= least_on_faces(f, sides, rows, limits) <= result.upper + 1e-9


def test_an_empty_polytope():
    first, second = " + ".join(names(8)[:5]), " + ".join(names(8)[5:])
    constraints = [f"{first} - ({second}) >= 1", f"2*({second}) - ({first}) >= 1", f"{first} + {second} <= 4"]
    result = eb.minimize(text(random_quadratic(8, 0)), box([(0, 1)] * 8), subject_to=constraints, time_limit=20)
    assert result.status == "infeasible" and eb.verify(result.certificate())


def least_on_a_ladder(rungs, rails, fields):
    """By dynamic programming, the least sum of c x y over the edges and c x over the vertices, for x, y = +-1."""
    states = list(product((-1, 1), repeat=2))
    least = dict.fromkeys(states, 0)
    for rung, (upper, lower), (top, bottom) in zip(rungs, rails, fields):
        ahead = {(x, y): min(least[u, v] + upper * u * x + lower * v * y for u, v in states) for x, y in states}
        least = {(x, y): ahead[x, y] + rung * x * y + top * x + bottom * y for x, y in states}
    return min(least.values())


@pytest.mark.parametrize("method", [OddCycles, Elimination])
@pytest.mark.parametrize("field", [0, 1])
def test_a_spin_glass_on_a_ladder(only, method, field):
    only(method)
    draw, length = np.random.default_rng(5).choice, 60
    rungs, rails = draw([-2, -1, 1, 3], length).tolist(), [[0, 0], *draw([-1, 1], (length - 1, 2)).tolist()]
    fields = [[field * c, 0] for c in draw([-1, 1], length).tolist()]  # the graph stays planar, so cycles are enough
    terms = [f"({c})*a{i}*b{i} + ({fields[i][0]})*a{i}" for i, c in enumerate(rungs)]
    terms += [f"({c})*{row}{i - 1}*{row}{i}" for i in range(1, length) for row, c in zip("ab", rails[i])]
    sides = {f"{row}{i}": (-1, 1) for i in range(length) for row in "ab"}
    result = eb.minimize(" + ".join(terms), eb.Box(sides), tol=0, time_limit=None)
    assert result.lower == result.upper == least_on_a_ladder(rungs, rails, fields)
    assert rules(result) and method.name in result.statistics.seconds


@pytest.mark.parametrize("seed", range(4))
def test_elimination_on_any_box(only, seed):
    only(Elimination)
    generator, n, sides = np.random.default_rng(seed), 9, [*UNEVEN, (0, 1), (-1, 1)]
    order = generator.permutation(n).tolist()
    windows = [own for at in range(n - 3) for size in range(1, 5) for own in combinations(order[at : at + 4], size)]
    f = {monomial(n, *own): Fraction(int(generator.integers(-9, 10)), 7) for own in windows}
    result = eb.minimize(text(f), box(sides), tol=0)
    assert result.lower == result.upper == least_at_corners(f, sides) and rules(result)
