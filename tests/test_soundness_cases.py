"""Questions at the edges of what is read and presolved. The expected values follow from the text of each."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
import sympy

import exactbounds as eb
from exactbounds.certificates.subproblem import Aim
from exactbounds.core import roots
from exactbounds.core.deadline import NEVER
from exactbounds.core.errors import TooLargeError
from exactbounds.expressions.expression import read_expression
from exactbounds.model.hypotheses import read_hypotheses
from exactbounds.model.question import pose
from exactbounds.points.program import NonlinearProgram
from exactbounds.solver import one_variable, reduction
from exactbounds.solver.posing import subproblem_of
from exactbounds.solver.presolve.elimination import DefinedVariable
from exactbounds.solver.presolve.shapes import Orthant, StandardShape
from exactbounds.solver.reformulations.charts import Charts
from exactbounds.solver.schedule import SCHEDULE
from exactbounds.solver.search import Context, Search

a, b = sympy.symbols("a b", positive=True)


def test_positive_symbols_are_positive_beside_other_hypotheses():
    verdict = eb.prove(a + b >= 2, given=sympy.Eq(a * b, 1))  # over all reals it fails at a = b = -1
    assert verdict.status == "proved"
    assert verdict.enclosure.hypotheses == ("a*b = 1", "a > 0", "b > 0")
    assert "with a > 0" in eb.verify(verdict.certificate()).statement


@pytest.mark.parametrize(
    "assumption, centre, least, hypothesis",
    [
        ("nonnegative", -3, 9, "t >= 0"),
        ("nonpositive", 3, 9, "t <= 0"),
        ("negative", -3, 0, "t < 0"),
        ("nonzero", 3, 0, "t != 0"),
    ],
)
def test_the_sign_of_a_symbol_holds_on_an_unbounded_domain(assumption, centre, least, hypothesis):
    t = sympy.Symbol("t", **{assumption: True})
    found = eb.minimize((t - centre) ** 2, eb.Reals([t]), tol=0)
    assert (found.lower, found.upper, found.hypotheses) == (least, least, (hypothesis,))


def test_a_sign_that_is_given_as_well_is_stated_once():
    assert eb.minimize((a - 1) ** 2, subject_to="a > 0").hypotheses == ("a > 0",)


def test_a_bounded_domain_counts_against_the_sign_of_a_symbol_with_a_warning():
    with pytest.warns(eb.AmbiguousInputWarning, match="'a' is positive"):
        assert eb.minimize(a, eb.Box({a: (-1, 1)})).upper == -1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert eb.minimize(a).upper == 0


def test_an_integer_symbol_is_whole_in_a_box_and_real_with_a_warning_elsewhere():
    n = sympy.Symbol("n", integer=True)
    assert eb.minimize(n**2 - n, eb.Reals([n]), tol=0).lower == 0
    with pytest.warns(eb.AmbiguousInputWarning, match="'n' is integer"):
        assert eb.minimize(n**2 - n, eb.Ball([n]), tol=0).upper == Fraction(-1, 4)


@pytest.mark.parametrize(
    "kind, objective, given",
    [
        (Orthant, "x^5*y^5*z^5", ["x >= y + 1", "y >= z + 1", "z >= 1"]),
        (StandardShape, "x^5*y^5*z^5", ["x, y, z >= 1", "x + y + z <= 4"]),
        (Charts, "x^5*y^5*z^5 - x", ["x, y, z >= 1"]),
        (DefinedVariable, "x^6 - y", ["x*(y^2 + z^2 + 1) = (y + z + 1)^3"]),
    ],
)
def test_new_variables_are_given_up_if_they_add_too_many_terms(kind, objective, given, monkeypatch):
    problem = subproblem_of(pose(read_expression(objective), "min", None, read_hypotheses(given, (), "given")), NEVER)

    def parts():
        return kind(Search(problem, Aim.decision(), Context(SCHEDULE, NEVER))).divide()

    assert parts()
    monkeypatch.setattr(reduction, "_MOST_ADDED_TERMS", 100)
    with pytest.raises(TooLargeError):
        parts()


def test_presolve_isolates_no_roots_of_a_high_degree(monkeypatch):
    for module in (roots, one_variable):
        monkeypatch.setattr(module, "roots_of_irreducible", lambda p: pytest.fail("this takes seconds"))
    found = eb.minimize("x^2", subject_to="x^900 - 3*x^451 + x^7 - x <= 5")
    assert found.lower == found.upper == 0


@pytest.mark.parametrize(
    "objective, given, least",
    [
        ("x", ["x^2*(x - 1) >= 0"], 0),  # the isolated point 0
        ("x", ["y^2*(x - 1) >= 0", "x >= -4"], -4),  # y = 0 frees x
        ("x", ["x*y = 0", "x >= -4", "y != 0"], 0),
        ("x + 0*sqrt(x)", ["x <= 1"], 0),  # the root must still be defined
        ("x", ["x^2 <= 0", "x != 0"], None),
        ("x", ["x + y <= 1", "x + y >= 1", "x + y != 1"], None),
        ("1/(x - x)", ["x >= 0"], None),
    ],
)
def test_degenerate_feasible_sets(objective, given, least):
    found = eb.minimize(objective, subject_to=given, tol=0)
    assert (found.lower, found.upper, found.status) == (least, least, "infeasible" if least is None else "converged")
    eb.verify(found.certificate())


@pytest.mark.parametrize("failure", [OverflowError, np.linalg.LinAlgError])
def test_a_breakdown_of_floats_ends_only_its_own_method(monkeypatch, failure):
    calls = []

    def break_down(*_):
        calls.append(failure)
        raise failure

    monkeypatch.setattr(NonlinearProgram, "local_minimum", break_down)
    verdict = eb.prove("x^2 + y^2 >= 1/2", given=["x^3 + y^3 + x*y >= 1", "x >= 0", "y >= 0"], time_limit=30)
    assert calls and eb.verify(verdict.certificate()).status == "proved"
