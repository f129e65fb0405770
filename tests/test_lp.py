"""LP and PIP files as solvers write them, and as people type them."""

import pickle
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from oracles import verified

import exactbounds as eb
from exactbounds.core import limits

SAMPLES = Path(__file__).parent / "samples" / "lp"
GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
x, y = sympy.symbols("x y")

pytestmark = pytest.mark.filterwarnings("error::exactbounds.AmbiguousInputWarning")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "problem").write_text(content, encoding="utf-8")
        return eb.read_problem(tmp_path / "problem", **options)

    return read


def lp(objective="x + y", rows="", bounds="", more=""):
    return f"Minimize\n obj: {objective}\nSubject To\n{rows}\nBounds\n{bounds}\n{more}\nEnd\n"


def assert_optimum(problem, expected, slack=0):
    found = problem.solve(tol="1e-3" if problem.constraints else "1e-7")
    assert found.converged and found.lower - slack <= Fraction(expected) <= found.upper + slack
    assert verified(found)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("row_named_hash", "-3/2"), ("row_named_max", "-3/2"), ("indexed_names", "7"), ("indexed_simplex", "21/31"),
        ("dotted_names", "-2"), ("names_like_functions", "-2"), ("simplex_with_constant", "7/2"),
        ("simplex_with_fixed_variable", "1/2"), ("simplex_as_two_rows", "1/3"), ("integer_zero_one", "-2"),
        ("range_row", "-8"), ("infinite_epigraph", "-1/4"), ("infinite_right_side", "-1"), ("empty_row", "-1"),
    ],
)  # fmt: skip
def test_optima_agree_with_the_solvers(name, optimum):
    assert_optimum(eb.read_problem(SAMPLES / f"{name}.lp"), optimum)


def test_a_bound_of_1e20_is_infinite():
    found = eb.read_problem(SAMPLES / "infinite_bound.lp").solve()
    assert found.status == eb.verify(found.certificate()).status == "unbounded"


def test_general_constraints_are_refused_by_their_section():
    with pytest.raises(eb.InputError, match="section 'General Constraints'"):
        eb.read_problem(SAMPLES / "general_constraints.lp")


NAMES = ["x[0,1]", "x[a,-1]", "x(1_2)", "x(a)", "x.1", "a.b.c", "x'", "$t", "#v", "e1", "sec", "pi", "max", "st", "end"]


@pytest.mark.parametrize("name", [*NAMES, "bin", "free", "x#1", "débit"])
@pytest.mark.parametrize("header", ["", GUROBI])
@pytest.mark.parametrize("bound", ["", " {} <= 1", " 0 <= {} <= 5"])
def test_any_name_is_one_variable(read, name, header, bound):
    problem = read(header + lp(f"w + 2 {name} + [ 2 {name} ^2 ] / 2", f" c: w + {name} = 1", bound.format(name)))
    symbol = sympy.Symbol(name)
    assert problem.objective == sympy.Symbol("w") + 2 * symbol + symbol**2
    assert set(problem.domain.variables) == {"w", name} and len(problem.domain.vertices) == 2


@pytest.mark.parametrize("name", ["a/b", "a/2", "New-York", "x{1}", "a;b", "exp(a)", "x²"])
def test_names_that_only_a_solver_means(read, name):
    assert set(read(GUROBI + lp(f"w - {name}", f" c: w + {name} <= 1")).domain.variables) == {"w", name}


@pytest.mark.parametrize(
    "label", ["#1", "%1", "max", "min", "bounds", "end", "st", "c[1,2]", "c(a)", "1", "a.b", "inf"]
)
@pytest.mark.parametrize("header", ["", GUROBI])
@pytest.mark.parametrize("layout", [" {}: x + y <= 1", " {}: x\n + y\n <= 1"])
def test_any_label_keeps_its_row(read, label, header, layout):
    assert read(header + lp("x * y", layout.format(label), " x <= 1\n y <= 1")).domain == eb.Simplex("x y")


@pytest.mark.parametrize(
    ("objective", "expected"),
    [
        ("x/2 + y/3", x / 2 + y / 3), ("x(1-y)", x * (1 - y)), ("(x+y)^2/4", (x + y) ** 2 / 4),
        ("2x-3y", 2 * x - 3 * y), ("x²y", x**2 * y), ("x**2 + 1/2 y", x**2 + y / 2), ("{x + 1}y", (x + 1) * y),
        ("-(x)(y)", -x * y), ("x·y − 1e−1", x * y - sympy.Rational(1, 10)),
    ],
)  # fmt: skip
def test_typed_expressions_keep_their_meaning(read, objective, expected):
    assert read(lp(objective, "x + y <= 1")).objective == sympy.expand(expected)


def test_indexed_names_inside_typed_expressions(read):
    a, b = sympy.Symbol("x[0,1]"), sympy.Symbol("y(2)")
    assert read(lp("(x[0,1] - y(2))^2", "x[0,1] + y(2) <= 1")).objective == sympy.expand((a - b) ** 2)


@pytest.mark.parametrize(
    ("line", "reading", "domain"),
    [
        ("# x + y <= 1", "a comment", eb.Box.unit("x y")),
        ("#c1: x + y <= 1", "a comment", eb.Box.unit("x y")),
        (" #c1: x + y <= 1", "a constraint", eb.Simplex("x y")),
    ],
)
def test_a_line_that_may_be_a_row_or_a_comment_warns(read, line, reading, domain):
    with pytest.warns(eb.AmbiguousInputWarning, match=f"line 4.* is read as {reading}"):
        assert read(lp("x y", line, "x <= 1\ny <= 1")).domain == domain


@pytest.mark.parametrize("line", ["# keep the sum <= 1", "#note: none", "#=======", "% rows", "\\ c: x + y <= 1"])
def test_plain_comments_are_silent(read, line):
    assert read(lp("x y", line, "x <= 1\ny <= 1")).domain == eb.Box.unit("x y")


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (GUROBI + lp("x-y", "c: x + y <= 1"), "'x-y' is read as an expression"),
        (lp("xy", "x + y + xy <= 1"), r"product x\*y"),
        (lp("x(y)", "x + y <= 1"), "a product, not as one variable"),
        (lp("x + 2e1", "x + e1 <= 1"), r"not as 2\*e1"),
        (lp(rows="c: 0 <= x\n + y <= 1", bounds="x <= 1"), "new constraint"),
    ],
)
def test_other_doubts_warn(read, content, doubt):
    with pytest.warns(eb.AmbiguousInputWarning, match=doubt):
        read(content)


@pytest.mark.parametrize(
    ("rows", "bounds", "domain"),
    [
        ("a: x <= 1 b: y <= 2", "", eb.Box({"x": (0, 1), "y": (0, 2)})),
        ("0 <= x + y\n <= 1", "", eb.Simplex("x y")),
        ("a: x + y <= 1\nb: 2 x + 2 y <= 3\nc: x - y >= -inf\nd: x - y <= 1", "", eb.Simplex("x y")),
        ("a: x + y <= 1\nb: x^2 + y^2 <= 1", "", eb.Simplex("x y")),
        ("a: x + y <= 2\nb: x y <= 1", "x <= 1\ny <= 1", eb.Box.unit("x y")),
        ("a: x + y <= 2\nb: x^2 + y^2 + k^2 <= 2", "x free\ny free\nk = 1", eb.Ball("x y")),
        ("a: x - y + Rga = 5", "x <= 1\ny <= 1\nRga <= 10", eb.Box.unit("x y")),
        ("a: x + y + k = 3\nb: k + m = 3", "m = 1", eb.Simplex("x y", [(1, 0), (0, 1)])),
        ("a: x + y = 3/2", "x <= 1\ny <= 1", eb.Simplex("x y", [("1/2", 1), (1, "1/2")])),
        ("a: x^2 + y^2 + Rga = 4", "x free\ny free\nRga <= 4", eb.Ball("x y", radius=2)),
    ],
)
def test_rows_are_folded(read, rows, bounds, domain):
    assert read(lp("x y", rows, bounds)).domain == domain


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (lp(rows="a: x + y >= 1e20"), "'a'.*never"),
        (lp(bounds="x >= 1e20"), "no number"),
        (lp(rows="a: x + y <="), "missing"),
        (lp(rows="a: b = 1 -> x + y <= 1"), "indicator"),
        (lp(more="PWLObj\n x: (0, 0) (1, 1)"), "'PWLObj'"),
        (lp(more="Lazy Constraints\n x + y <= 1"), "'Lazy Constraints'"),
        ("Minimize multi-objectives\n a: Priority=1\n x\nEnd", "second objective"),
        (lp("x/y", "x + y <= 1"), "line 2.*'x/y' is not a polynomial"),
        (lp("x^0.5"), "not a polynomial"),
        (lp("sin(x)"), "'sin' is a function"),
        (lp("erf(x)", bounds="x <= 1"), "erf.* could be a function"),
        (lp(rows="x + y <= 1 #budget"), "unexpected '#'"),
        (lp("erf(t)"), "erf.* could be a function"),
        (lp("pi x"), "'pi' is not a rational"),
        ("max: 3x + 2y;\nc1: x + y <= 4;\n", "lp_solve"),
        ("NAME t\nROWS\n N obj\n L c\nCOLUMNS\n x obj 1 c 1\nRHS\n rhs c 4\nENDATA\n", "MPS"),
        ("QPLIB_0018\nQCN\nminimize\n2 # variables\n1\n1 1 2.0\n0\n0\n", "QPLIB"),
        ("* 2 3\nVariables x1,objvar;\nEquations e1;\ne1.. objvar =E= x1*x1;\nSolve m using NLP min objvar;", "GAMS"),
        ("var x >= 0;\nminimize cost: x^2;\n", "AMPL"),
    ],
    ids=lambda item: "" if "\n" in item else item,
)
def test_refusals(read, content, complaint):
    with pytest.raises(eb.InputError, match=complaint):
        read(content)


def test_given_bounds_find_a_name_in_any_spelling(read):
    assert read(lp("x[0,1]"), bounds={"x[0, 1]": (2, 3)}).domain == eb.Box({"x[0,1]": (2, 3)})


@pytest.mark.parametrize("relation", ["=", "<="])
def test_a_large_simplex_takes_linear_space(read, relation):
    names = [f"x{i}" for i in range(3000)]
    domain = read(lp("x0 x1", " + ".join(f"2 {name}" for name in names) + f" {relation} 1")).domain
    assert len(pickle.dumps(domain)) < 300 * len(names) and len(repr(domain) + domain._repr_latex_()) < 2000
    assert domain == pickle.loads(pickle.dumps(domain))
    assert domain._vertices[-1] == (0,) * 2999 + (Fraction(1, 2),)


def test_reading_stops_at_the_limit_on_variables(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_VARIABLES", 50)
    with pytest.raises(eb.TooLargeError, match="line 52: the number of variables"):
        read(lp("\n + ".join(f"x{i}" for i in range(100)) + " ) nonsense"))


def random_model(seed):
    """Names, bounds, rows as (low, coefficients, high), the linear objective, and the diagonal of a convex one."""
    rng = random.Random(seed)
    names = rng.sample(NAMES, rng.randint(2, 4))
    bounds = [(low := rng.randint(-3, 2), low + rng.randint(1, 3)) for _ in names]
    weights = [rng.randint(1, 3) for _ in names]
    rows = [(-1000, [rng.randint(-3, 3) for _ in names], 1000)]  # redundant
    is_general = seed % 18 >= 12
    if seed % 3 and not is_general:  # a simplex at the low corner, flat or solid, as a range row
        corner = sum(weight * low for weight, (low, _) in zip(weights, bounds))
        rows.append((corner + 1 if seed % 3 == 1 else corner - 5, weights, corner + 1))
    for _ in range(2 * is_general):  # general rows, which hold at the low corner
        coefficients = [rng.choice([-2, -1, 1, 3]) for _ in names]
        corner = sum(c * low for c, (low, _) in zip(coefficients, bounds))
        rows.append((corner - 1, coefficients, corner + 2))
    if rng.random() < 0.5:  # a fixed variable, which shifts each row
        names, bounds = [*names, "k"], [*bounds, (2, 2)]
        rows = [(low + 2, [*coefficients, 1], high + 2) for low, coefficients, high in rows]
    slopes = [rng.choice([-7, -2.5, -1, 0.25, 3]) for _ in names]
    return names, bounds, rows, slopes, [rng.randint(1, 4) for _ in names]


@pytest.mark.parametrize("seed", range(18))
def test_round_trip_through_scip(tmp_path, seed):
    scip = pytest.importorskip("pyscipopt")
    names, bounds, rows, slopes, diagonal = random_model(seed)
    model = scip.Model()
    model.hideOutput()
    v = [model.addVar(name, lb=low, ub=high) for name, (low, high) in zip(names, bounds)]
    for label, (low, coefficients, high) in zip(["max", "#1", "st"], rows):
        model.addCons(low <= (scip.quicksum(c * u for c, u in zip(coefficients, v)) <= high), name=label)
    z = model.addVar("objvar", lb=None)
    f = scip.quicksum(c * u + d * u * u for c, d, u in zip(slopes, diagonal, v)) - 5 * v[0] * v[1]
    model.addCons(f + v[0] ** 2 * v[1] <= z if seed % 2 else f <= z)
    if seed >= 15:
        model.addCons((v[0] - bounds[0][0]) * (v[1] - bounds[1][0]) <= 0.25)
    model.setObjective(z + 3)
    model.writeProblem(path := str(tmp_path / ("model.pip" if seed % 2 else "model.lp")), verbose=False)
    model.optimize()
    assert_optimum(eb.read_problem(path), model.getObjVal(), slack=1e-4)


@pytest.mark.parametrize("seed", range(18, 36))
def test_round_trip_through_highs(tmp_path, seed):
    highspy = pytest.importorskip("highspy")
    names, bounds, rows, slopes, diagonal = random_model(seed)
    model, columns = highspy.Highs(), np.arange(len(names), dtype=np.int32)
    model.silent()
    for name, (low, high), slope in zip(names, bounds, slopes):
        model.addVariable(low, high, slope, name=name.replace("[", "(").replace("]", ")").replace("-", ""))
    for low, coefficients, high in rows:
        model.addRow(low, high, len(names), columns, np.array(coefficients, dtype=float))
    model.changeObjectiveOffset(1.5)
    model.passHessian(len(names), len(names), 1, np.append(columns, len(names)), columns, np.array(diagonal, float))
    model.writeModel(path := str(tmp_path / "model.lp"))
    model.run()
    assert_optimum(eb.read_problem(path), model.getObjectiveValue(), slack=1e-4)
