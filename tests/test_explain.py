"""Explanations: each identity is expanded again by SymPy, and its text is read back by the parser."""

import json
import pickle
import re

import pytest
import sympy

import exactbounds as eb
from exactbounds.cli import main
from exactbounds.solver import driver
from exactbounds.solver.calculus.method import Calculus
from exactbounds.solver.general.method import GeneralBranching

POSITIVE = ["a > 0", "b > 0", "c > 0"]
SHORT = [
    ("x^2 + y^2 >= 2*x*y", {"domain": eb.Reals(["x", "y"])}),
    ("x^4*y^2 + x^2*y^4 + 1 >= 3*x^2*y^2", {"domain": eb.Reals(["x", "y"])}),
    ("x*y*(1 - x - y) <= 1/27", {"domain": eb.Simplex(["x", "y"])}),
    ("a*(a-b)*(a-c) + b*(b-a)*(b-c) + c*(c-a)*(c-b) >= 0", {"given": ["a >= 0", "b >= 0", "c >= 0"]}),
    ("a/(b+c) + b/(c+a) + c/(a+b) >= 3/2", {"given": POSITIVE}),
    ("a^2 + b^2 + c^2 >= 3", {"given": ["a*b + b*c + c*a = 3"]}),
    ("2*sqrt(a*b) <= a + b", {"given": POSITIVE[:2]}),
    ("x^2 - 2*x + 2 > 0", {"domain": eb.Reals(["x"])}),
    ("1/x <= -2 - x", {"given": ["x < 0"]}),
]


@pytest.mark.parametrize(("claim", "setting"), SHORT)
def test_a_short_identity_is_true_and_is_about_the_claim(claim, setting):
    explanation = eb.prove(claim, **setting).explain(time_limit=60)
    left, right = explanation.identity.args
    assert sympy.simplify(left.doit() - right.doit()) == 0
    difference = sympy.sympify(claim).gts - sympy.sympify(claim).lts
    assert sympy.denom(sympy.cancel(left.doit() / difference)).is_number  # the multiplier is a polynomial
    assert len(explanation.text) < 800 and max(abs(n.p) for n in right.atoms(sympy.Rational)) < 100
    printed = [line.split("(a multiple")[0] for line in explanation.text.splitlines() if line.startswith("    ")]
    roots = {"v1": sympy.sqrt(sympy.Symbol("a") * sympy.Symbol("b"))}
    assert sympy.expand(sympy.sympify("".join(printed).replace("=", ""), roots) - right.doit()) == 0


def test_the_classic_identity():
    verdict = eb.prove("x^2 + y^2 + z^2 >= x*y + y*z + x*z", eb.Reals(["x", "y", "z"]))
    x, y, z = sympy.symbols("x y z")
    assert set(verdict.explain().identity.rhs.args) == {(x - y) ** 2, (x - z) ** 2, (y - z) ** 2}


def test_users_symbols_come_back():
    p, q = sympy.symbols("p q", real=True)
    assert eb.prove(p**2 + q**2 >= 2 * p * q, eb.Reals([p, q])).explain().identity.free_symbols == {p, q}


def test_a_saved_verdict_explains_itself():
    verdict = eb.prove("x^3 + y^3 + 1 >= 3*x*y", eb.Box({"x": (0, 2), "y": (0, 2)}))
    assert pickle.loads(pickle.dumps(verdict)).explain(60).text == verdict.explain(60).text


@pytest.mark.parametrize(
    ("claim", "setting", "phrase"),
    [
        ("x^30 - x^7*y^9 + y^26 - x*y/3 > -1", {"domain": eb.Box({"x": (-1, 1), "y": (-1, 1)})}, "Bernstein"),
        ("max(x, y) - min(x, y) >= abs(x - y)", {"domain": eb.Reals(["x", "y"])}, "with v1 = max(x, y)"),
        ("x >= 5", {"given": ["x^2 + y^2 <= 1", "x + y >= 2"]}, "vacuously"),
    ],
)
def test_other_proofs_are_outlined(claim, setting, phrase):
    explanation = eb.prove(claim, **setting).explain(time_limit=0)
    assert explanation.identity is None
    assert "Outline" in explanation.text and phrase in explanation.text
    assert len(explanation.text.splitlines()) < 50


def test_refuted_and_undecided_claims():
    verdict = eb.prove("x^2 - 6*x + 8 >= 0", eb.Reals(["x"]))
    assert f"x = {verdict.counterexample.x[0]}" in verdict.explain().text
    assert "x^2 - 2" in eb.prove("x^4 - 4*x^2 + 4 > 0", eb.Box({"x": (0, 2)})).explain().text
    assert eb.prove("x^4 + y^4 + 2 >= 4*x*y", eb.Reals(["x", "y"]), time_limit=0).explain().text.startswith("Undecided")


def test_names_stay_text():
    odd = sympy.Symbol("\\input{a}$<b>")
    explanation = eb.prove(odd**2 + 1 >= 2 * odd, eb.Reals([odd])).explain()
    assert "\\input" not in explanation.latex and "<b>" not in explanation.latex
    assert "$" not in explanation.latex.replace("\\$", "")
    assert explanation.identity.free_symbols == {odd}


def test_the_command_explains(capsys):
    assert main(["prove", "x^2 + y^2 >= 2*x*y", "--reals", "--explain"]) == 0
    assert "= (x - y)^2" in capsys.readouterr().out
    assert main(["prove", "x^2 + y^2 >= 2*x*y", "--reals", "--explain", "--json"]) == 0
    assert r"\left(x - y\right)^{2}" in json.loads(capsys.readouterr().out)["explanation"]["latex"]


@pytest.fixture
def proved_by(monkeypatch):
    """The method that wins decides what kind of proof there is to explain."""
    return lambda method: monkeypatch.setattr(driver, "SCHEDULE", driver.SCHEDULE._replace(with_functions=[method]))


def read(text):
    return sympy.sympify(text.replace("^", "**"))


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ("log(1 + x) <= x", "x > -1"),
        ("cos(x) >= 1 - x^2/2", "-9 <= x <= 9"),
        ("(1 + x)*log(1 + x) - x >= x^2/(2 + 2*x/3)", "x >= 0"),
        ("exp(x) - 1 - x <= x^2/(2*(1 - x/3))", "0 <= x < 3"),
        ("log(x) <= 2*(sqrt(x) - 1)", "x > 0"),
    ],
)
def test_the_stated_values_derivatives_and_signs_are_true(claim, given, proved_by):
    proved_by(Calculus)
    text = eb.prove(claim, given=given).explain().text
    x = sympy.Symbol("x")
    functions = {name: read(body) for name, body in re.findall(r"Let (\w+)\(x\) = (.*?)(?:, which|\.$)", text, re.M)}
    steps = re.findall(r"We have ([\w']+)\((.*?)\) = (.*?), and [\w']+\(x\) = (.*)\.$", text, re.M)
    assert steps
    for name, anchor, value, slope in steps:
        assert sympy.simplify(functions[name].subs(x, read(anchor)) - read(value)) == 0
        assert sympy.simplify(functions[name].diff(x) - read(slope)) == 0
        functions[name + "'"] = read(slope)
    right_side = text.split("If x <")[0]
    signs = re.findall(r"([\w']+) ([<>])=? 0 between", right_side)
    assert signs
    for name, relation in signs:
        assert (functions[name].subs(x, 2) > 0) == (relation == ">")


def test_the_derivative_is_one_quotient(proved_by):
    proved_by(Calculus)
    text = eb.prove("log(1 + x) <= x", given="x > -1").explain().text
    assert "f(0) = 0, and f'(x) = x/(x + 1)." in text


def test_a_function_does_not_take_the_name_of_a_variable(proved_by):
    proved_by(Calculus)
    explanation = eb.prove("log(1 + f) <= f", given="f > -1").explain()
    assert "Let g(f) = " in explanation.text
    assert r"\log" in explanation.latex
    assert pickle.loads(pickle.dumps(explanation)) == explanation


def test_a_stated_taylor_bound_is_true(proved_by):
    proved_by(Calculus)
    text = eb.prove("exp(-x) <= 1 - x/2", given="0 <= x <= 1.59").explain().text
    bound = read(re.search(r"By Taylor's theorem, exp\(-x\) <= (.*?), as", text)[1])
    points = [sympy.Rational(k, 10) for k in range(16)]
    assert all(sympy.exp(-point) <= bound.subs("x", point) for point in points)


def test_a_refutation_encloses_the_value():
    text = eb.prove("log(1 - x) >= -x - x^2", given="0 <= x <= 0.7").explain().text
    x = read(re.search(r"It fails at:\n  x = (.*)", text)[1])
    low, high = map(sympy.Rational, re.search(r"between (\S+) and (\S+)\.$", text).groups())
    assert low <= sympy.log(1 - x) + x + x**2 <= high < 0


def test_a_chord_is_on_the_side_that_the_curvature_gives(proved_by):
    proved_by(GeneralBranching)
    text = eb.prove("exp(x) + exp(y) <= 2 + 1.8*(x + y)", given=["0 <= x <= 1", "0 <= y <= 1"]).explain().text
    chords = re.findall(
        r"By (convexity|concavity), (\S+) is at (most|least) its chord, as (\S+) <= \w <= (\S+)\.", text
    )
    assert chords
    for reason, function, side, low, high in chords:
        (x,) = read(function).free_symbols
        ends = [read(function).subs(x, read(end)) for end in (low, high)]
        is_below = read(function).subs(x, (read(low) + read(high)) / 2) < sum(ends) / 2
        assert (reason, side) == (("convexity", "most") if is_below else ("concavity", "least"))


def test_the_stated_error_of_a_root_holds_it():
    text = eb.prove("x >= 1", given=["exp(x) = 2 + x/3", "x > 0"]).explain().text
    center, error = map(sympy.Rational, re.search(r"x = (\S+), up to an error of (\S+)", text).groups())
    below, above = (sympy.exp(x) - 2 - x / 3 for x in (center - error, center + error))
    assert below < 0 < above
    assert error < 1e-6


def test_a_formula_is_proved_by_contradiction_or_fails_at_a_point():
    text = eb.prove("exp(x) > 0 and sin(x) <= x", given="x >= 0").explain().text
    assert "Suppose that it fails." in text and "So this case cannot occur." in text
    assert text.endswith("no point is left.")
    text = eb.prove("exp(x) <= 2 or x >= 1", given="x >= 0").explain().text
    x = read(re.search(r"It fails at:\n  x = (.*)$", text)[1])
    assert sympy.log(2) < x < 1
