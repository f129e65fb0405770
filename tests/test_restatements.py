"""Definitions and integers go with their variables. The expected values are substitutions worked out on paper."""

from dataclasses import replace

import pytest
import sympy
from gmpy2 import mpq

import exactbounds as eb
from exactbounds.certificates.subproblem import Aim
from exactbounds.core.deadline import NEVER
from exactbounds.core.symbolic import sympy_polynomial
from exactbounds.expressions.expression import read_expression
from exactbounds.model.hypotheses import read_hypotheses
from exactbounds.model.question import pose
from exactbounds.solver.posing import subproblem_of
from exactbounds.solver.presolve.constraints import SimplerConstraints
from exactbounds.solver.presolve.elimination import DefinedVariable, LinearEquations
from exactbounds.solver.presolve.even_powers import EvenPowers
from exactbounds.solver.presolve.shapes import Orthant
from exactbounds.solver.presolve.summands import independent_summands
from exactbounds.solver.reformulations.cases import ByCases
from exactbounds.solver.schedule import SCHEDULE
from exactbounds.solver.search import Context, Search

T = sympy.symbols("t:8")


def posed(objective, given, integers=()):
    problem = subproblem_of(pose(read_expression(objective), "min", None, read_hypotheses(given, (), "given")), NEVER)
    return replace(problem, feasible=replace(problem.feasible, integers=frozenset(integers)))


def first_part(kind, problem):
    return kind(Search(problem, Aim.decision(), Context(SCHEDULE, NEVER))).parts[0].problem.feasible


def definitions(feasible):
    return [
        (T[variable], function.name, *(sympy_polynomial(argument, T) for argument in arguments))
        for variable, function, arguments in feasible.definitions
    ]


@pytest.mark.parametrize(
    "kind, objective, given, expected",
    [
        (LinearEquations, "sqrt(x*y) + x", ["x + y = 1"], [(T[1], "sqrt", T[0] - T[0] ** 2)]),
        (SimplerConstraints, "sqrt(y*z)", ["x^2 + 1 >= 0"], [(T[2], "sqrt", T[0] * T[1])]),
        (EvenPowers, "sqrt(x^2 + y^3) + y", ["y >= 0"], [(T[2], "sqrt", T[0] + T[1] ** 3)]),
        (Orthant, "sqrt(x*y)", ["x >= y", "y >= 0"], [(T[1], "sqrt", T[0] ** 2 + T[0] * T[2])]),
        (DefinedVariable, "sqrt(x^2 + 1) + 1/x", [], [(T[1], "sqrt", T[0] ** 2 + 1)]),
        (DefinedVariable, "sqrt(x) - x", [], []),  # x = v^2 leaves v free
        (ByCases, "max(x, y)", [], [(T[2], "max", T[0], T[1])]),
    ],
)
def test_definitions_follow_their_variables(kind, objective, given, expected):
    found = definitions(first_part(kind, posed(objective, given)))
    assert found == expected


def test_each_summand_has_its_own_definitions_and_integers():
    problem = posed("sqrt(x + 1) + 1/y", [], integers=[1])
    sets = [summand.subproblem(problem.feasible).feasible for summand in independent_summands(problem)]
    found = {(*definitions(feasible), feasible.integers) for feasible in sets}
    assert found == {((T[1], "sqrt", T[0] + 1), frozenset()), ((T[1], "/", 1, T[0]), frozenset({0}))}


def test_an_integer_is_relaxed_unless_it_is_kept_as_it_is():
    assert first_part(LinearEquations, posed("x*y*z", ["x + y = 1"], integers=[1, 2])).integers == {1}
    assert first_part(EvenPowers, posed("x^2 + y^3", ["x^2 + y^3 = 2"], integers=[0, 1])).integers == {1}


def test_a_set_with_integers_has_no_other_points():
    feasible = posed("x + y", ["0 <= x <= 2", "0 <= y <= 2"], integers=[0]).feasible
    assert feasible.contains([mpq(1), mpq(1, 2)]) and not feasible.contains([mpq(1, 2), mpq(1)])
    assert feasible.shape is None and not feasible.is_box


@pytest.mark.parametrize(
    "objective, given, least",
    [
        ("x*y + z*w", ["x^2 + y^2 <= 2", "z^2 + w^2 <= 2"], -2),
        ("abs(x - 1) + x^2 + y*z", ["y^2 + z^2 <= 2"], mpq(-1, 4)),
        ("x^2 + y^2", ["x >= 1 or x <= -2", "y >= 3 or y <= -2", "z*w = 1"], 5),
    ],
)
def test_summands_under_constraints(objective, given, least):
    found = eb.minimize(objective, subject_to=given, check=True)
    assert found.lower <= least <= found.upper and found.status == "converged"
    assert "independent summands" in found.statistics.seconds


def test_one_empty_summand_empties_the_set():
    found = eb.minimize("x*y + z", subject_to=["x^2 + y^2 <= 1", "x*y >= 1", "z^2 <= 1"], check=True)
    assert found.status == "infeasible"
