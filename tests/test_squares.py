"""Sums of squares. Most tests leave the search no other way to a dual bound, and every proof goes to the checker."""

import subprocess
import sys
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
import sympy
from gmpy2 import mpq
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from touching import TOUCHING, box

import exactbounds as eb
from exactbounds.core.constraints import Constraint
from exactbounds.core.deadline import NEVER
from exactbounds.model.feasible import FeasibleSet
from exactbounds.solver import driver, search
from exactbounds.solver.finders import Multistart
from exactbounds.solver.relaxations.levels import AtSimpleLevel
from exactbounds.solver.relaxations.squares import MomentRelaxation, SumOfSquares
from exactbounds.squares import attempt, blocks, faces, interior, program, rounding, solvers, zeros
from exactbounds.squares.cone import cones_of
from exactbounds.squares.operators import DenseOperator, Layout

X, Y, Z = sympy.symbols("x y z")
PLANE, SPACE = eb.Reals(["x", "y"]), eb.Reals(["x", "y", "z"])
ORTHANT = ["x >= 0", "y >= 0", "z >= 0"]
MOTZKIN = "x^4*y^2 + x^2*y^4 + 1 - 3*x^2*y^2"
TINY = sympy.Rational(1, 10**40)


def use_only(monkeypatch, *methods, **thresholds):
    empty = dict.fromkeys(driver.SCHEDULE._fields, ())
    monkeypatch.setattr(driver, "SCHEDULE", search.Schedule(**empty | {"methods": methods}))
    for name, value in thresholds.items():
        monkeypatch.setattr(program if name == "memory_bytes" else blocks, f"_{name.upper()}", value)


@pytest.fixture
def squares_alone(monkeypatch):
    use_only(monkeypatch, SumOfSquares)


@pytest.fixture
def squares_and_points(monkeypatch):
    use_only(monkeypatch, Multistart, SumOfSquares, MomentRelaxation, AtSimpleLevel)


def status_of(claim, domain=None, **options):
    verdict = eb.prove(claim, domain, time_limit=60, **options)
    if verdict.status != "undecided":
        eb.verify(verdict.certificate())
    return verdict.status


@pytest.mark.parametrize("name", TOUCHING)
def test_touching_claims_are_decided(name):
    claim, domain, status = TOUCHING[name]
    assert status_of(claim, domain) == status


@pytest.mark.parametrize("name", [name for name, (*_, status) in TOUCHING.items() if status == "proved"])
def test_touching_claims_have_identities(squares_alone, name):
    assert status_of(*TOUCHING[name][:2]) == "proved"


@pytest.mark.parametrize(
    ("claim", "hypotheses"),
    [
        (f"{MOTZKIN} >= 0", ["1 >= 0"]),  # a multiplier
        ("x^4*y^2 + y^4*z^2 + z^4*x^2 >= 3*x^2*y^2*z^2", ["1 >= 0"]),  # one that vanishes; zeros on the axes
        ("x^4*(x-y)*(x-z) + y^4*(y-x)*(y-z) + z^4*(z-x)*(z-y) >= 0", ORTHANT),  # zeros on the boundary
        ("x^3 + y^3 + z^3 >= 3", [*ORTHANT, "x*y + y*z + z*x = 3"]),  # an equation, with points at infinity
        ("x + y + z >= 3", [*ORTHANT, "x*y*z = 1"]),
        ("sqrt(x) + sqrt(y) <= sqrt(2*(x + y))", ORTHANT),  # weights; a number field
        ("x^2*y + y^2*z + z^2*x >= x*y^2 + y*z^2 + z*x^2", ["x >= y", "y >= z", "z >= 0"]),  # facts as coordinates
        ("x*y*z >= (x+y-z)*(y+z-x)*(z+x-y)", ["x + y >= z", "y + z >= x", "z + x >= y"]),
        ("x + y + z <= 3", ["x^2 + y^2 = 2*z^2", "x*y = z", "x >= 0", "0 <= z <= 1"]),  # a Gröbner basis
        ("(x^3 - 2)^2 + (y - x^2)^2*(1 + x^2) >= 0", ["1 >= 0"]),  # conjugates that are not real
        ("(y - x^2)^2 + x^6*(x - 1)^2 >= 0", ["1 >= 0"]),  # a curved valley
        ("(x - 1000)*(x - 1001)*(x - 1002) + (y - 7)^2 >= 0", ["1000 <= x <= 1001", "6 <= y <= 8"]),  # far from 0
        ("x^2 - x*y + y^2 + 10^-50*x^4 >= 0", ["x <= 10^30"]),
        ("x^3 + y^3 > x*y*(x + y)/2", ["x > 0", "y > 0"]),  # strict, with infimum 0
        ("x^2 - x*y + y^2 > 0", ["x != 0"]),
        ("x^4 - 4*x*y + y^4 + 3 > 0", ["1 >= 0"]),
    ],
)
def test_kinds_of_identity(squares_alone, claim, hypotheses):
    assert status_of(claim, given=hypotheses) == "proved"


@pytest.mark.parametrize("hypotheses", [["x^2 + y^2 <= 1", "x*y >= 1"], ["x*y > 0", "x^2*y^2 + x*y = 0"]])
def test_empty_sets(squares_alone, hypotheses):
    verdict = eb.prove("0 >= 1", given=hypotheses)
    assert verdict.vacuous and eb.verify(verdict.certificate())


@pytest.mark.parametrize(
    ("claim", "hypotheses"),
    [
        (f"{MOTZKIN} >= 10^-40", ["1 >= 0"]),
        (f"{MOTZKIN} > 0", ["1 >= 0"]),
        ("(x^2 - 2)^2 + (x - y)^2 >= 10^-40", ["1 >= 0"]),
        ("x^2 + y^2 > 0", ["1 >= 0"]),
        ("x^3 + y^3 + z^3 >= (3 + 10^-40)*x*y*z", ORTHANT),
        ("x^2*y^2 - x^2 >= -10^-40", ["x*y^2 >= x"]),
        ("y >= 0", ["x^2*y >= 0"]),  # the multiplier x^2 has an identity, but the claim fails where it vanishes
    ],
)
def test_false_claims_are_not_proved(monkeypatch, claim, hypotheses):
    use_only(monkeypatch, SumOfSquares, most_added_degree=2)
    assert status_of(claim, given=hypotheses) != "proved"


def test_the_kernel_alone_finds_the_face(squares_alone, monkeypatch):
    monkeypatch.setattr(zeros.Zeros, "_keep", lambda *_: False)
    assert status_of("(x^2 + y^2 + z^2)^2 >= 3*(x^3*y + y^3*z + z^3*x)", SPACE) == "proved"
    assert status_of(sympy.expand((X * Y - 2) ** 2 * (X**2 + 1) + (X * Y - 2) ** 4) >= 0, PLANE) == "proved"


@pytest.mark.parametrize(
    ("claim", "hypotheses"),
    [
        pytest.param("(x - 1)^4 + (y - 2)^4 >= (x - 1)^3*(y - 2)", ["1 >= 0"], id="series"),
        pytest.param("(x - 1)^2 + (y - 7)^2 >= (x - 1)*(y - 7)", ["y = 7*x^2"], id="triangular"),
    ],
)
def test_simple_zeros_alone_find_the_face(monkeypatch, claim, hypotheses):
    use_only(monkeypatch, SumOfSquares, most_added_degree=0)
    monkeypatch.setattr(attempt, "kernel_of", lambda *_: None)
    monkeypatch.setattr(attempt, "refined", lambda *_: None)
    monkeypatch.setattr(zeros.Zeros, "descend", lambda *_: None)
    assert status_of(claim, given=hypotheses) == "proved"


@pytest.mark.parametrize("other", ["_by_columns", "_by_lattice"])
def test_each_way_to_recognise_a_kernel(monkeypatch, other):
    monkeypatch.setattr(faces, other, lambda *_: None)
    kernel = np.array([1, 2, 3]) / np.sqrt(14)
    dual = np.outer(kernel, kernel)
    (condition,) = faces.kernel_of(np.eye(3) - dual, dual, np.eye(3)).conditions
    assert [entry / condition[0] for entry in condition] == [1, 2, 3]


def test_coefficients_of_very_different_sizes(squares_alone):
    assert status_of("x^4 - 4*10^12*x*y + y^4 + 3*10^24 >= 0", PLANE) == "proved"


def cone_of(goal, *constraints):
    """In x, y and z, with constraints that are pairs of an expression and its relation to 0."""

    def sparse(f):
        terms = sympy.Poly(f, X, Y, Z).terms()
        return {tuple((j, e) for j, e in enumerate(powers) if e): mpq(int(c)) for powers, c in terms}

    own = tuple(Constraint(sparse(g), relation) for g, relation in constraints)
    found = cones_of(sparse(goal), FeasibleSet(((None, None),) * 3, own).with_bounds_absorbed())[-1]
    return blocks.ReducedCone(found, NEVER, strict=False)


def test_symmetries_make_the_first_program_small():
    """Of the six quadratic monomials, the squares share a block, and the three others are one orbit."""
    reduced = cone_of(X**4 + Y**4 + Z**4)
    assert len(reduced.group) == 6
    assert sorted(block.order for block in next(reduced.ladder()).blocks if not block.in_multiplier) == [1, 3]


def test_an_ordering_becomes_an_orthant():
    assert len(cone_of(X**3 - Y * Z**2, (X - Y, ">="), (Y - Z, ">="), (Z, ">=")).cone.signed) == 3


def test_a_root_has_half_the_degree():
    assert cone_of(X + Y - Z**2, (Z**2 - X - 2 * Y, "="), (Z, ">=")).cone.weights == (2, 2, 1)


def test_the_ideal_has_the_consequences_of_its_equations():
    """x^3 - y^3 = y (x z - y^2) - x (y z - x^2), though neither leading term divides it."""
    ideal = cone_of(X * Y * Z, (X * Z - Y**2, "="), (Y * Z - X**2, "=")).ideal
    ideal.complete_to(3)
    assert ideal.cofactors({((0, 3),): mpq(1), ((1, 3),): mpq(-1)}) is not None


def test_clarabel_takes_many_rows_with_small_blocks():
    assert solvers.suits_clarabel(SimpleNamespace(rows=4_000, layout=Layout([10] * 200), seconds=lambda: 1.0))
    assert not solvers.suits_clarabel(SimpleNamespace(rows=4_000, layout=Layout([200]), seconds=lambda: 1.0))


@st.composite
def touching_claims(draw):
    """A sum of squares times constraints, all of which vanish at a rational point of the unit cube."""
    point = {x: sympy.Rational(draw(st.integers(0, 3)), 3) for x in (X, Y, Z)[: draw(st.integers(2, 3))]}
    monomials = [sympy.Mul(*m) for degree in (1, 2) for m in combinations_with_replacement(point, degree)]
    total = 0
    for _ in range(draw(st.integers(2, 4))):
        root = sum(
            draw(st.integers(-3, 3)) * m for m in draw(st.lists(st.sampled_from(monomials), min_size=2, max_size=4))
        )
        total += (root - root.subs(point)) ** 2 * draw(st.sampled_from([1, 1, X, 1 - Y]))
    return sympy.expand(total), eb.Box(dict.fromkeys(point, (0, 1)))


@settings(max_examples=6, phases=[Phase.generate])
@given(touching_claims())
def test_random_touching_claims_and_their_neighbours(case):
    f, domain = case
    for shift, status in ((0, "proved"), (TINY, "proved"), (-TINY, "refuted")):
        assert status_of(f"{f + shift} >= 0", domain) == status


@settings(max_examples=6, phases=[Phase.generate])
@given(touching_claims())
def test_random_touching_claims_by_squares_alone(case):
    f, domain = case
    with pytest.MonkeyPatch.context() as monkeypatch:
        use_only(monkeypatch, SumOfSquares, most_added_degree=1)
        assert status_of(f"{f} >= 0", domain) == "proved"
        assert status_of(f"{f - TINY} >= 0", domain) != "proved"


@pytest.mark.parametrize("f", [MOTZKIN, "x^6 - 4*x^3 + 4 + (x - y)^2 + y^2*(x - y)^2"])
def test_a_margin_too_small_for_floats(squares_and_points, f):
    assert status_of(f"{f} + 10^-40 > 0", PLANE) == "proved"


@pytest.mark.parametrize(
    ("f", "domain", "least"),
    [
        ("x^4*y^2 + x^2*y^4 - 3*x^2*y^2", PLANE, -1),
        ("(x^2 + y^2 + z^2)^2 - 3*(x^3*y + y^3*z + z^3*x) + 5/7", box("xyz", -1, 1), Fraction(5, 7)),
    ],
)
def test_rational_minima_are_exact(squares_and_points, f, domain, least):
    found = eb.minimize(f, domain, tol=0, time_limit=120)
    assert found.lower == found.upper == least == eb.verify(found.certificate()).lower


def planted_quartic(count, seed):
    """Dense, with the minimum 0 where each variable is the root of 2."""
    random, xs = Random(seed), sympy.symbols(f"x:{count}")
    vanishing = [a * b - 2 for a, b in combinations_with_replacement(xs, 2)] + [x - xs[0] for x in xs[1:]]
    roots = [sum(random.randint(-2, 2) * g for g in vanishing) for _ in range(len(vanishing) + 2)]
    return sum(sympy.Poly(root, *xs) ** 2 for root in roots).as_expr(), xs


@pytest.mark.parametrize(("count", "tol"), [(6, "1e-6"), (3, "1e-30")])
def test_moments_bound_dense_quartics(monkeypatch, count, tol):
    use_only(monkeypatch, MomentRelaxation)
    f, xs = planted_quartic(count, seed=1)
    found = eb.minimize(f, eb.Box(dict.fromkeys(xs, (0, 2))), tol=tol, time_limit=120)
    assert found.converged and eb.verify(found.certificate()).lower <= 0 <= found.upper


@pytest.mark.parametrize("few_rows", [solvers._FEW_ROWS, 0], ids=["own solver", "Clarabel"])
def test_a_chain_is_cut_into_cliques(monkeypatch, few_rows):
    use_only(monkeypatch, SumOfSquares, most_monomials=10)
    monkeypatch.setattr(solvers, "suits_clarabel", lambda operator: not few_rows)
    xs = sympy.symbols("x:20")
    f = sympy.expand(sum((b - a**2) ** 2 + (a * b - 1) ** 2 + b**4 for a, b in pairwise(xs)))
    assert status_of(f > 0, eb.Reals(xs)) == "proved"


@pytest.mark.parametrize("solver", [interior.iterates, lambda sdp: solvers.clarabel_iterates(sdp, NEVER)])
def test_the_solvers_find_a_least_eigenvalue(solver):
    matrix = np.random.default_rng(0).standard_normal((4, 4))
    matrix += matrix.T
    units = [np.outer(a, b) + np.outer(b, a) for a, b in combinations_with_replacement(np.eye(4), 2)]
    operator = DenseOperator(Layout([4]), np.array([unit.ravel() for unit in units]))
    sdp = interior.Sdp(operator, operator.apply(np.eye(4).ravel()), operator.apply(matrix.ravel()))
    last = next(iterate for iterate in solver(sdp) if max(iterate.gap, iterate.residual) < 1e-8)
    assert last.t == pytest.approx(np.linalg.eigvalsh(matrix)[0], abs=1e-7)


def lying_solver(sdp, *_):
    yield interior.SdpIterate(sdp.operator.layout.identity, 1.0, sdp.e, 1.0, 0.0, 0.0, 0.0)


@pytest.mark.parametrize("solver", [lambda *_: iter(()), lying_solver])
def test_a_bad_solver_proves_nothing_and_is_no_error(monkeypatch, solver):
    use_only(monkeypatch, SumOfSquares, MomentRelaxation, most_added_degree=2)
    monkeypatch.setattr(solvers, "iterates", solver)
    f = "(x - 7/11)^2 + (y - x^2)^2 - 1/10^6"
    assert status_of(f"{f} >= 0", PLANE) != "proved"
    assert (eb.minimize(f, PLANE).lower or -1) <= Fraction(-1, 10**6)


def test_a_wrong_rounding_is_caught(squares_alone, monkeypatch):
    def spoiled(projection, flat):
        first, *others = rounding.rounded(projection, flat)
        return [first._replace(weight=2 * first.weight), *others]

    monkeypatch.setattr(attempt, "rounded", spoiled)
    use_only(monkeypatch, SumOfSquares, most_added_degree=0)
    monkeypatch.setattr("exactbounds.squares.deciding.shortened", lambda _: None)
    assert status_of("x^4 - 4*x*y + y^4 + 3 >= 0", PLANE) == "undecided"


def test_the_memory_budget_is_kept(monkeypatch):
    use_only(monkeypatch, SumOfSquares, memory_bytes=1_000, most_added_degree=2)
    assert status_of("x^4 - 4*x*y + y^4 + x + 4 >= 0", PLANE) == "undecided"


def test_an_easy_problem_loads_no_solver():
    script = (
        "import sys, exactbounds as eb\n"
        "assert eb.minimize('x^4/3 - 2*x^2 + x*y + y^4', eb.Box({'x': (-3, 3), 'y': (-2, 2)})).converged\n"
        "assert not [name for name in sys.modules if name.endswith(('squares.interior', 'clarabel'))]"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
