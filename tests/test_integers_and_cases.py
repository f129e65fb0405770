"""Integers and Boolean structure in the general solver, against enumeration and z3."""

import itertools
import random
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
import z3
from random_claims import ours, random_claim, z3_verdict

import exactbounds as eb
from exactbounds.cli import main

XYZ = eb.Reals("x y z")
SAMPLES = Path(__file__).parent / "samples" / "smtlib"


def closed(found):
    assert found.converged
    assert eb.verify(found.certificate())
    return found


def knapsack():
    draw = random.Random(1)
    weights = [draw.randint(10, 60) for _ in range(12)]
    values = [weight + draw.randint(0, 15) for weight in weights]
    room = sum(weights) // 2
    choices = itertools.product((0, 1), repeat=12)
    best = max(sum(itertools.compress(values, x)) for x in choices if sum(itertools.compress(weights, x)) <= room)
    total, load = (" + ".join(f"{c} x{i}" for i, c in enumerate(row)) for row in (values, weights))
    return total, f"{load} <= {room}", [f"x{i}" for i in range(12)], best


def test_a_knapsack_is_exact():
    total, load, names, best = knapsack()
    box = eb.Box(dict.fromkeys(names, (0, 1)))
    found = closed(eb.maximize(total, box, subject_to=load, integers=names, tol=0))
    assert found.lower == found.upper == best


def test_a_knapsack_in_a_file_is_exact(tmp_path):
    total, load, names, best = knapsack()
    (tmp_path / "k.lp").write_text(f"Maximize\n obj: {total}\nSubject to\n c: {load}\nBinary\n {' '.join(names)}\nEnd")
    found = closed(eb.read_problem(tmp_path / "k.lp").solve(tol=0, time_limit=20))
    assert found.lower == found.upper == best


@pytest.mark.parametrize("seed", range(5))
def test_a_minimum_over_integers_is_that_of_enumeration(seed):
    a, b, c, d, e = (random.Random(10 * seed + k).randint(-9, 9) for k in range(5))
    f = f"x^3/2 + ({a})*x*y + ({b})*y*z + ({c})*z^2/3"
    given = [f"x^2 + ({d})*y + ({e})*z < 7", "x != y"]
    grid = itertools.product(range(-3, 5), repeat=3)
    points = [(x, y, z) for x, y, z in grid if x * x + d * y + e * z < 7 and x != y]
    least = min(Fraction(x**3, 2) + a * x * y + b * y * z + Fraction(c * z * z, 3) for x, y, z in points)
    box = eb.Box(dict.fromkeys("xyz", ("-7/2", "9/2")))
    found = closed(eb.minimize(f, box, subject_to=given, integers="x y z", tol=0, time_limit=20))
    assert found.lower == found.upper == least
    assert tuple(found.point().x) in points


def test_a_whole_point_meets_a_nonlinear_equation():
    k = sympy.Symbol("k", integer=True)
    x = sympy.Symbol("x")
    found = closed(eb.minimize(x + k / 2, subject_to=[sympy.Eq(x**2 * k, 7), x >= 0, k >= 1, k <= 9]))
    assert (
        found.lower <= min(sympy.sqrt(sympy.Rational(7, n)) + sympy.Rational(n, 2) for n in range(1, 10)) <= found.upper
    )


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("x^2 != 2", None),
        ("x^2 + y^2 != 3", None),
        ("x != 2z + 1", "x = 2y"),
        ("x*y != 7", ["x > 1", "y > 1"]),
        ("x^2 >= 1", "x != 0"),
        ("3x - 3y <= 0", "3x - 3y < 3"),
    ],
)
def test_claims_that_hold_only_for_integers(claim, given):
    assert eb.prove(claim, XYZ, given=given, integers="x y z").status == "proved"
    assert eb.prove(claim, XYZ, given=given).status == "refuted"


def test_general_integers_in_a_file(tmp_path):
    text = "Maximize\n obj: 5 x + 4 y + 3 b + w\nSubject to\n c: 6 x + 4 y + 5 b + 2 w <= 27.5\n d: x + 2 y <= 6.5\n"
    (tmp_path / "g.lp").write_text(text + "Bounds\n w <= 0.5\nGeneral\n x y\nBinary\n b\nEnd")
    problem = eb.read_problem(tmp_path / "g.lp")
    grid = itertools.product(range(7), range(7), range(2))
    rooms = {(x, y, b): Fraction(55, 2) - 6 * x - 4 * y - 5 * b for x, y, b in grid if x + 2 * y <= 6}
    best = max(5 * x + 4 * y + 3 * b + min(r, 1) / Fraction(2) for (x, y, b), r in rooms.items() if r >= 0)
    found = closed(problem.solve())
    assert found.lower <= best <= found.upper
    assert (problem.integers, problem.binary) == (("b", "x", "y"), ("b",))


def test_integers_in_a_file_are_not_relaxed_for_a_density(tmp_path, capsys):
    (tmp_path / "g.lp").write_text("Minimize\n obj: x^2 - x\nBounds\n x <= 3\nGeneral\n x\nEnd")
    assert eb.read_problem(tmp_path / "g.lp").solve(tol=0).lower == 0
    assert main(["bound", "--file", str(tmp_path / "g.lp"), "-k", "2"]) != 0
    assert "integer variables" in capsys.readouterr().err


@pytest.mark.parametrize(
    "body",
    [
        "(assert (= (* 3 n) (- 21))) (assert (= m 2)) (assert (= x 2.5)) (check-sat)"
        "(get-value (n (div n m) (mod n m) (div n (- m)) (mod n (- m)) (to_int (- x)) (is_int x) (abs n) (to_real n)))",
        "(assert (= (div n 3) (- 2))) (assert (= (mod n 3) 1)) (check-sat) (get-value (n (+ n 1) (+ n 0.5)))",
        "(assert (= (div n (- 3)) 2)) (assert (= (mod n (- 3)) 2)) (check-sat) (get-value (n))",
        "(assert (= (mod n 4) 1)) (assert (= (mod n 2) 0)) (check-sat)",
        "(assert (> m 0)) (assert (>= (mod n m) m)) (check-sat)",
        "(assert (is_int (* 2 x))) (assert (< 0 x 1)) (check-sat) (get-value (x (to_int x)))",
        "(assert (not (is_int x))) (assert (= x (to_real n))) (check-sat)",
        "(assert (= (* n n) 2)) (check-sat)",
        "(assert (= (* n m) 35)) (assert (< 1 n m)) (check-sat) (get-value (n m (ite (< n m) n m)))",
    ],
)
def test_the_sort_int_means_what_z3_reads(tmp_path, capsys, body):
    script = "(declare-const n Int) (declare-const m Int) (declare-const x Real)" + body
    (tmp_path / "s.smt2").write_text(script)
    assert main(["solve", str(tmp_path / "s.smt2"), "--time-limit", "10"]) == 0
    context = z3.Context()
    assert capsys.readouterr().out == z3.Z3_eval_smtlib2_string(context.ref(), script)


def test_a_model_has_the_sort_int(tmp_path, capsys):
    script = "(declare-const n Int) (assert (< (- 4) n (- 2))) (check-sat) (get-model)"
    (tmp_path / "s.smt2").write_text(script)
    main(["solve", str(tmp_path / "s.smt2")])
    context = z3.Context()
    assert capsys.readouterr().out == z3.Z3_eval_smtlib2_string(context.ref(), script)


def test_a_divisor_that_may_be_zero_is_refused(tmp_path):
    (tmp_path / "s.smt2").write_text("(declare-const n Int) (assert (= (mod 1 n) 5)) (check-sat)")
    with pytest.raises(eb.InputError, match="divisor may be 0"):
        eb.read_problem(tmp_path / "s.smt2")


def test_minima_with_abs_and_max():
    found = closed(eb.minimize("max(abs(x),abs(y))", subject_to="x*y=2", time_limit=20))
    assert found.lower**2 <= 2 <= found.upper**2
    given = ["max(y - x*y, x^2+y^2) = 3", "x^2+2*y-x > 0"]
    found = closed(eb.minimize("abs(x)+abs(y)", subject_to=given, time_limit=20))
    assert found.lower**2 <= 3 <= found.upper**2


def test_cases_cost_no_search_of_their_own():
    verdict = eb.prove("abs(max(x,y)-max(z,w)) <= max(abs(x-z),abs(y-w))", eb.Reals("x y z w"))
    assert verdict.status == "proved"
    assert verdict.certificate()["version"] == 2
    assert verdict.enclosure.statistics.nodes < 20
    verdict = eb.prove("x >= 5", given="abs(x*y) <= -1")
    assert verdict.vacuous
    assert verdict.enclosure.statistics.nodes < 20


@pytest.mark.parametrize(("name", "answer"), [("linear_with_booleans", "unsat"), ("parity", "sat")])
def test_boolean_structure_is_not_multiplied_out(name, answer):
    found = eb.read_problem(SAMPLES / f"{name}.smt2").solve(time_limit=20)
    assert (found.answer, found.checked) == (answer, True)


@pytest.mark.parametrize("seed", range(24))
def test_z3_never_contradicts_a_verdict(seed):
    claim = random_claim(seed)
    is_linear = claim.kind.startswith("linear")
    found = ours(claim, 20 if is_linear else 0.3).status
    assert {found, z3_verdict(claim, 1)} != {"proved", "refuted"}
    assert found != "undecided" or not is_linear
