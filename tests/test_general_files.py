"""Files whose constraints form none of the four shapes, and SMT-LIB scripts, from Python and from the command."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

import exactbounds as eb
from exactbounds.cli import main

SAMPLES = Path(__file__).parent / "samples"
x, y, b = sympy.symbols("x y b")
REALS = "(set-logic QF_NRA)\n(declare-const x Real)(declare-const y Real)(declare-const p Bool)(declare-const q Bool)\n"


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "problem").write_text(content)
        return str(tmp_path / "problem")

    return saved


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in arguments else out + err

    return run


def lp(objective, rows="", bounds="", more=""):
    return f"Minimize\n obj: {objective}\nSubject To\n{rows}\nBounds\n{bounds}\n{more}\nEnd\n"


@pytest.mark.parametrize(
    ("content", "least"),
    [
        (lp("x + y", bounds="x <= 1"), "0"),
        (lp("x^2 - x + y^2", bounds="x free\ny free"), "-1/4"),
        (lp("-x - y", "x*y <= 1/2", "x <= 1\ny <= 1"), "-3/2"),
        (lp("x", "x^2 + 2y^2 <= 1", "x free\ny free"), "-1"),
        (lp("x + y", "x^2 + y^2 <= 1"), "0"),  # the default bounds cut the disc
        (lp("-2x - y", "x + y <= 1", "x <= 1/2"), "-3/2"),
        (lp("z", "x^2 - x - z <= 0", "x <= 1"), "0"),  # z is not free
        (lp("-3b - x", "2b + x <= 1", "x <= 1", "Binary\n b"), "-1"),  # relaxed, it would be -3/2
        (lp("-3b - x", "2b + x <= 1", "x <= 1\nb <= 1.5", "General\n b"), "-1"),
        (lp("k + x", "x*y >= 1", "1.5 <= k <= 2.5\ny <= 2", "General\n k"), "5/2"),
    ],
    ids=range(10),
)
def test_general_problems_are_solved(saved, content, least):
    found = eb.read_problem(saved(content)).solve()
    claim = eb.verify(found.certificate())
    assert found.converged and claim.lower <= Fraction(least) <= claim.upper


@pytest.mark.parametrize(
    "content",
    [
        lp("x", "no: 1 >= 2"),
        lp("x", bounds="x <= -1"),
        lp("x", "x + y <= 1\nx + y >= 2"),
        lp("x", "x^2 + y^2 <= -1", "x free\ny free"),
        lp("x", "x + y = 3", "x = 1\ny = 1"),
        lp("x", bounds="0.2 <= x <= 0.8", more="Generals\n x"),
        lp("x", bounds="0.2 <= x <= 0.8", more="Binary\n x"),
    ],
    ids=range(7),
)
def test_contradictions_are_proved(saved, content):
    found = eb.read_problem(saved(content)).solve()
    assert found.status == eb.verify(found.certificate()).status == "infeasible"


def test_the_file_keeps_its_variables_and_rows(saved):
    rows = "x*y + b <= 2\nx - y^2 + k = 3\nx + y >= -100"
    problem = eb.read_problem(saved(lp("b^2 + x", rows, "k = 2\nx <= 4\ny free", "Binary\n b")))
    assert problem.domain == eb.Box({"b": (0, 1), "k": (2, 2), "x": (0, 4), "y": ("-inf", "inf")})
    assert problem.objective == b**2 + x and problem.binary == ("b",)
    expected = x * y + b <= 2, sympy.Eq(x - y**2 + sympy.Symbol("k"), 3), x + y >= -100, sympy.Eq(b, 0) | sympy.Eq(b, 1)
    assert problem.constraints == expected
    assert "subject to x*y + b <= 2" in repr(problem) and "subject to" in problem._repr_latex_()
    statement = eb.verify(problem.solve().certificate()).statement
    assert "x + y >= -100" in statement and "b = 0 or b = 1" in statement
    again = eb.minimize(problem.objective, problem.domain, subject_to=problem.constraints)
    assert again.lower <= 1 <= again.upper


def test_poema_with_a_general_constraint(saved):
    content = json.loads((SAMPLES / "problems" / "disc.json").read_text())
    content["objective"] = {"set": "inf", "polynomial": {"terms": [[1, [2, 0]], [1, [0, 2]]]}}
    content["constraints"] = [{"set": ">=0", "polynomial": {"terms": [[1, [1, 1]], [-1]]}}]
    found = eb.read_problem(saved(json.dumps(content))).solve()
    assert found.converged and found.lower <= 2 <= found.upper and found.domain == eb.Reals("x y")


def test_given_bounds_may_be_infinite(saved):
    problem = eb.read_problem(saved(lp("x^2 + x", bounds="x <= 3")), bounds={"x": ("-inf", "inf")})
    assert problem.domain == eb.Box({"x": ("-inf", 3)}) and problem.constraints == ()


def test_eliminated_variables_get_their_values(saved, run):
    name = saved(lp("z", "x^2 - x + k - z <= 0\nx + y + k + s = 3", "z free\nk = 2"))
    problem = eb.read_problem(name)
    values = problem.values(problem.solve(tol=0).point())
    assert values["z"] == Fraction(7, 4) and values["k"] == 2 and values["x"] + values["y"] + values["s"] == 1
    assert run("solve", name, "--json")["values"].keys() == values.keys() and "k = 2" in run("solve", name)
    name = saved(lp("x", "x + y + s = 1\nx - y <= 5", "x <= 1/2\ny <= 1/2"))
    assert eb.read_problem(name).values([Fraction(1, 3), Fraction(1, 2)])["s"] == Fraction(1, 6)


def test_a_large_simplex_is_enclosed_when_time_runs_out(saved):
    weights = [1 + i % 50 for i in range(1000)]
    objective = " + ".join(f"{weight} x{i}^2" for i, weight in enumerate(weights))
    found = eb.read_problem(saved(lp(objective, " + ".join(f"x{i}" for i in range(1000)) + " = 1"))).solve(time_limit=0)
    claim = eb.verify(found.certificate())
    assert claim.lower <= 1 / sum(Fraction(1, weight) for weight in weights) <= claim.upper  # by Cauchy and Schwarz


def test_a_large_simplex_is_printed_in_linear_space(saved, run):
    def domain(count):
        name = saved(lp("x0", " + ".join(f"2 x{i}" for i in range(count)) + " = 1"))
        return run("solve", name, "--json")["domain"]

    assert domain(2)["vertices"] == [["1/2", "0"], ["0", "1/2"]]
    large = domain(1000)
    assert (large["corner"], large["edges"], large["flat"]) == (["0"] * 1000, ["1/2"] * 1000, True)


@pytest.mark.parametrize(
    ("script", "answer"),
    [
        ("(assert (< (+ (* x x) (* y y)) 1)) (assert (> (* x y) 1))", "unsat"),
        ("(assert (< (+ (* x x) (* y y)) 1)) (assert (> (* x y) 0.4))", "sat"),
        ("(assert (xor p q)) (assert (= p q))", "unsat"),
        ("(assert (= p (> x 1))) (assert (=> (not p) (< (* x x) 0))) (assert (< x 1))", "unsat"),
        ("(assert (= (* x x) 2)) (assert (= p (< x 0))) (assert p)", "sat"),
        ("(assert false)", "unsat"),
        ("", "sat"),
    ],
)
def test_scripts_are_decided(saved, run, tmp_path, script, answer):
    name, proof = saved(REALS + script + "(check-sat)"), tmp_path / "proof.json"
    status = {"sat": "feasible", "unsat": "infeasible"}[answer]
    assert run("solve", name, "--certificate", proof).splitlines()[0] == answer
    assert eb.verify(json.loads(proof.read_text())).status == status
    found = eb.read_problem(name).solve()
    assert (found.answer, found.status, eb.verify(found.certificate()).status) == (answer, status, status)


def test_the_model_satisfies_the_script(saved, run):
    name = saved(REALS + "(assert (ite p (< (* x x) 0) (= (* 3 x) 1))) (assert (distinct p q)) (assert (= y (- x)))")
    assert eb.read_problem(name).solve().model == {"x": Fraction(1, 3), "y": Fraction(-1, 3), "p": False, "q": True}
    assert run("solve", name) == "sat\nx = 1/3\ny = -1/3\np = false\nq = true\n"
    assert run("solve", name, "--json")["model"] == {"x": "1/3", "y": "-1/3", "p": False, "q": True}
    assert "do not apply" in run("solve", name, "--box", "0:1", status=2)


def test_a_script_without_an_answer_has_no_certificate(saved, run, tmp_path):
    name = saved(REALS + "(assert (< (+ (* x x x x y y) (* x x y y y y) 1) (* 3 x x y y)))")
    assert "unknown\n" in run("solve", name, "--time-limit", "0", "--certificate", tmp_path / "proof", status=3)
    assert not (tmp_path / "proof").exists()


BOUNDS = [eb.handelman_bound, eb.handelman_bounds, eb.best_power_bound, eb.beta_bound, eb.grid_bound, eb.sos_bound]
NEEDS = "need a measure.*minimize"


@pytest.mark.parametrize("bound", BOUNDS)
def test_upper_bounds_need_a_measure(saved, bound):
    k = [2] if bound is eb.handelman_bounds else 2
    more = {"max_power": 2} if bound is eb.best_power_bound else {}
    problem = eb.read_problem(saved(lp("x", "x*y <= 1/2", "x <= 1\ny <= 1")))
    cases = ("x", eb.Reals("x")), ("x", eb.Box({"x": (0, "inf")})), ("1/(1+x)", None), ("abs(x)", None), (problem, None)
    for f, domain in cases:
        with pytest.raises(eb.InputError, match=NEEDS):
            bound(f, k, domain, **more)


@pytest.mark.parametrize("domain", [eb.Reals("x"), eb.Box({"x": ("-inf", 0)})])
def test_images_and_frames_need_a_measure(domain):
    for call in (
        lambda: domain.transform([[2]]),
        lambda: eb.handelman_bound("x", 1, frame=domain),
    ):
        with pytest.raises(eb.InputError, match=NEEDS):
            call()


def test_the_command_says_that_bounds_need_a_measure(saved, run):
    name = saved(lp("x", "c7: x*y <= 1/2", "x <= 1\ny <= 1"))
    assert re.search(r"'c7' \(line 4\).*" + NEEDS, run("bound", "--file", name, "-k", 2, status=2))
    for arguments in (["--file", saved(lp("x"))], ["x", "--reals"], ["x", "--box", "0:inf"], ["1/x"]):
        assert re.search(NEEDS, run("bound", *arguments, "-k", 2, status=2))


@pytest.mark.parametrize("flags", [["--reals"], ["--box", "x=0:inf"]])
def test_figures_need_a_bounded_domain(run, tmp_path, flags):
    pytest.importorskip("matplotlib")
    from exactbounds import plot

    assert "--plot" in run("minimize", "x^2", *flags, "--plot", tmp_path / "f.png", status=2)
    with pytest.raises(eb.InputError):
        plot.subdivision(eb.minimize("x^2", eb.Reals("x")))
