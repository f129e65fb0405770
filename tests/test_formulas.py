"""Claims that are formulas, and the checker's part in every verdict."""

import json
import pickle
import warnings
from dataclasses import replace

import pytest
import sympy
import z3
from hypothesis import given, settings
from hypothesis import strategies as st

import exactbounds as eb
from exactbounds.certificates import check
from exactbounds.cli import main
from exactbounds.core.errors import Interrupted
from exactbounds.solver.search import Search

POSITIVE = ["a > 0", "b > 0", "c > 0"]


@pytest.mark.parametrize(
    ("claim", "hypotheses", "status"),
    [
        ("y > 0 or y < -1", "y^2 > 1", "proved"),
        ("y > 2 or y < -1", "y^2 > 1", "refuted"),
        ("x^2 + y^2 = 1", ["x = 2t/(1 + t^2)", "y = (1 - t^2)/(1 + t^2)"], "proved"),
        ("x^2 = x", "0 <= x <= 1", "refuted"),
        ("x^2 != 2", "x > 0", "refuted"),
        ("x^2 != 2", "x > 2", "proved"),
        ("2a*b/(a + b) <= sqrt(a*b) <= (a + b)/2", POSITIVE[:2], "proved"),
        ("2a*b/(a + b) < sqrt(a*b) <= (a + b)/2", POSITIVE[:2], "refuted"),
        ("a/(b+c) + b/(c+a) + c/(a+b) >= 3/2 and a^3 + b^3 + c^3 >= 3a*b*c", POSITIVE, "proved"),
        ("not (x > 0 and y > 0 and x*y <= 0)", "0 < 1", "proved"),
        ("abs(x) = x or abs(x) = -x", "0 < 1", "proved"),
        ("(x >= 1 and y >= 1) or x*y < 1 or x > 1 or y > 1", ["x >= 0", "y >= 0"], "proved"),
    ],
)
def test_formulas(claim, hypotheses, status):
    verdict = eb.prove(claim, given=hypotheses)
    assert (verdict.status, verdict.checked, verdict.relation, verdict.vacuous) == (status, True, None, False)
    assert eb.verify(verdict.certificate()).status == status
    assert pickle.loads(pickle.dumps(verdict)).certificate() == verdict.certificate()
    assert verdict.explain().text.startswith(status.capitalize())


def test_the_certificate_states_the_formula():
    certificate = eb.prove("y > 0 or y < -1", given="y^2 > 1").certificate()
    assert certificate["version"] == 3
    assert eb.verify(certificate).statement == "(y > 0 or y < -1)\nfor all (y) in R^1\nwith y^2 > 1"
    assert eb.prove("y^2 > 0", given="y > 1").certificate()["version"] == 2


def test_a_formula_on_a_shape_and_from_sympy():
    x, y = sympy.symbols("x y")
    assert eb.prove(sympy.And(x * y <= sympy.Rational(1, 2), x + y < 2), eb.Ball([x, y])).status == "proved"
    point = eb.prove(sympy.Eq(x * y, 0), eb.Simplex([x, y])).counterexample.x
    assert point[0] * point[1] != 0


def test_a_formula_that_holds_vacuously_says_so():
    verdict = eb.prove("1/x = 2 and y > 0", given=["x^2 + y^2 <= 1", "x + y >= 2"])
    assert verdict.vacuous and eb.verify(verdict.certificate()).status == "vacuous"


SIDES = st.sampled_from(["x", "y", "x*y", "x**2", "x + y", "y**2 - 1", "0", "1"])
COMPARISONS = st.tuples(SIDES, st.sampled_from(["<", "<=", "==", "!=", ">=", ">"]), SIDES)
FORMULAS = st.recursive(
    COMPARISONS, lambda inner: st.tuples(inner, st.sampled_from(["and", "or"]), inner), max_leaves=4
)


def text_of(formula):
    left, word, right = formula
    return f"({text_of(left)}) {word} ({text_of(right)})" if word in ("and", "or") else " ".join(formula)


def in_z3(formula):
    left, word, right = formula
    if word in ("and", "or"):
        return (z3.And if word == "and" else z3.Or)(in_z3(left), in_z3(right))
    return eval(" ".join(formula), {"x": z3.Real("x"), "y": z3.Real("y")})


@settings(max_examples=30)
@given(FORMULAS, FORMULAS)
def test_against_z3(claim, hypothesis):
    solver = z3.Solver()
    solver.add(in_z3(hypothesis), z3.Not(in_z3(claim)))
    verdict = eb.prove(text_of(claim), eb.Reals(["x", "y"]), given=text_of(hypothesis), time_limit=20)
    assert verdict.status == ("proved" if solver.check() == z3.unsat else "refuted")


@pytest.mark.parametrize(
    "ask",
    [
        lambda: eb.minimize("x", subject_to="x = -5 or sqrt(x) >= 1"),
        lambda: eb.prove("x != 0", given="x = 0 or 1/x > 1"),
        lambda: eb.prove("x < 0 or sqrt(x) >= 0", eb.Reals(["x"])),
    ],
)
def test_a_condition_that_reaches_into_another_branch_is_warned_of(ask):
    with pytest.warns(eb.AmbiguousInputWarning, match="removes the other points"):
        ask()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "constraints",
    [
        ["x = 5 or sqrt(x) <= 1", "x >= 0"],
        ["x = 5 or sqrt(x^2 + 1) <= 2"],
        ["sqrt(x) = 5 or sqrt(x) <= 1"],
        ["x = 5 or 1/(x + y) >= 1", "x > 0", "y >= 0"],
    ],
)
def test_a_condition_that_removes_nothing_is_not(constraints):
    assert eb.minimize("x", subject_to=constraints, tol="1/10").converged


@pytest.fixture
def unsound_solver(monkeypatch):
    """Each dual bound is 1 too high."""
    keep = Search._keep
    monkeypatch.setattr(Search, "_keep", lambda search, bound: keep(search, replace(bound, value=bound.value + 1)))
    monkeypatch.setattr(Search, "is_refuted", lambda search: False)


FALSE_CLAIM, SQUARE = "x^3 - x*y + y^3 >= 0", eb.Box.unit(["x", "y"])


def test_a_rejected_proof_is_no_verdict(unsound_solver):
    unchecked = eb.prove(FALSE_CLAIM, SQUARE, check=False)
    assert (unchecked.status, unchecked.checked) == ("proved", False)
    with pytest.warns(eb.CertificateWarning, match="report"):
        verdict = eb.prove(FALSE_CLAIM, SQUARE)
    assert (verdict.status, verdict.checked, verdict.enclosure.status) == ("undecided", False, "rejected")
    assert verdict.enclosure.lower is None
    with pytest.raises(eb.ExactBoundsError, match="no certificate"):
        verdict.certificate()


def test_a_rejected_enclosure_claims_nothing(unsound_solver):
    with pytest.warns(eb.CertificateWarning):
        found = eb.minimize("x^3 - x*y + y^3", check=True)
    assert (found.lower, found.upper, found.converged, found.checked) == (None, None, False, False)


def test_enclosures_are_checked_on_request():
    assert eb.maximize("x - x^3", check=True).checked and eb.minimize("x", subject_to="x^2 < 0", check=True).checked
    assert not eb.minimize("x - x^3").checked


def test_ctrl_c_during_the_check_gives_no_verdict(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(check, "theorem", interrupt)
    with pytest.raises(Interrupted) as caught:
        eb.prove("x^2 >= 0", eb.Reals(["x"]))
    assert caught.value.result.status == "undecided"


@pytest.mark.parametrize("command", [["prove", FALSE_CLAIM, "--box", "0:1"], ["minimize", "x^3 - x*y + y^3"]])
def test_the_command_writes_no_rejected_certificate(command, unsound_solver, tmp_path, capsys):
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        assert main([*command, "--certificate", str(tmp_path / "proof.json")]) == 3
    assert "report" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_the_command_checks_the_certificate_of_a_bound(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(check.Primal, "require_mean", lambda *_: check.require(False, "the mean is off"))
    assert main(["bound", "x^2 - x", "-k", "2", "--certificate", str(tmp_path / "proof.json")]) == 1
    assert "the mean is off" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_the_command_takes_formulas_and_either_flag_for_hypotheses(capsys):
    assert main(["prove", "y > 0 or y < -1", "--subject-to", "y^2 > 1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["checked"] is True
    assert main(["minimize", "x", "--given", "x^2 <= 4", "--check", "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert (record["upper"], record["checked"]) == ("-2", True)
