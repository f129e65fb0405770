"""Text with the slips that people make is read as it was meant, or draws a warning, or is refused."""

import itertools
import warnings
from fractions import Fraction

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exactbounds as eb
from exactbounds import lemmas
from exactbounds.expressions.expand import expand
from exactbounds.expressions.formula import And, comparisons_in, negation
from exactbounds.expressions.formula_readers import read_formula
from exactbounds.expressions.printing import formula_text, tree_text
from exactbounds.expressions.tree import Name, Sum, children
from exactbounds.expressions.variables import resolve_names

pytestmark = pytest.mark.filterwarnings("error::exactbounds.AmbiguousInputWarning")

x, y = sympy.symbols("x y")


def read(*texts, declared=None):
    """The comparisons of a claim and its hypotheses, as text."""
    parts = [read_formula(text, declared or ()) for text in texts]
    resolve_names(parts, declared)
    return [formula_text(comparison) for part in parts for comparison in comparisons_in(part.formula)]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("x>=1\ny>=1", ["x >= 1", "y >= 1"]), ("x>=1;y>=1;", ["x >= 1", "y >= 1"]),
        ("\n x > 0\r\n\r\n 2y > 1\n", ["x > 0", "2*y > 1"]), ("x >= 0\n-1 <= y", ["x >= 0", "-1 <= y"]),
        ("|x| <= 1\n|y| <= 1", ["abs(x) <= 1", "abs(y) <= 1"]), ("x > 0\n(y + 1)^2 > 1", ["x > 0", "(y + 1)^2 > 1"]),
        ("x > 0\nnot y > 0", ["x > 0", "y <= 0"]), ("x > 0\ny, z > 0", ["x > 0", "y > 0", "z > 0"]),
        ("x > y\n + 1", ["x > y + 1"]), ("x\n + y\n > 1", ["x + y > 1"]),
        ("0 < x +\n y < 1", ["0 < x + y", "x + y < 1"]),
        ("0 < (x\n + y) < 1", ["0 < x + y", "x + y < 1"]), ("z > (x + 1)\n(y + 1)", ["z > (x + 1)*(y + 1)"]),
        ("x > M[1,2,3]\nz > 3", ["x > M[1, 2, 3]", "z > 3"]), ("x > y\n\\left(z\\right) > 3", ["x > y", "z > 3"]),
        ("x > y\n - 1\nz > 0", ["x > y - 1", "z > 0"]), ("0 < 2 x < 1", ["0 < 2*x", "2*x < 1"]),
        ("x < | y | < 1", ["x < abs(y)", "abs(y) < 1"]), ("x < 2y < 1", ["x < 2*y", "2*y < 1"]),
    ],
)  # fmt: skip
def test_lines_and_semicolons(text, meant):
    assert read(text) == meant


def test_a_separator_binds_more_loosely_than_or():
    assert formula_text(read_formula("x > 0 or\ny > 0\n(z > 0\nor w > 0)").formula) == (
        "(x > 0 or y > 0) and (z > 0 or w > 0)"
    )


def test_two_lines_are_two_hypotheses():
    point = eb.prove("x >= y", given="x>=1\ny>=1").counterexample.x
    assert 1 <= point[0] < point[1]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("x>0 y>0", "separator"), ("x>0y>0", "separator"), ("x >= 1 (y + 1) >= 1", "separator"),
        ("x < y 2 < z", "separator"), ("x >= 1\n-y >= 1", "new relation"), ("x > y\nz\nw > 0", "new relation"),
        ("0 <= x <= 1\n-1 <= y <= 1", "new relation"), ("x^2 + 1 >= 2x for all y", "'for'"), ("if x > 0", "'if'"),
        ("x > 0 if y > 0", "'if'"), ("and x > 0", "'and'"), ("x > 0 or y", "one of"), ("x > 0;; y > 0", "';'"),
    ],
)  # fmt: skip
def test_refusals(text, complaint):
    with pytest.raises(eb.InputError, match=complaint):
        read(text)


@pytest.mark.parametrize("text", ["x^2 for x", "x and y", "2 or x"])
def test_an_objective_holds_no_logic(text):
    with pytest.raises(eb.InputError, match="not understood"):
        eb.minimize(text)


@pytest.mark.parametrize(
    ("texts", "readings"),
    [
        (["sinx <= 1"], r"one variable, not as sin\(x\)"), (["logn <= n"], r"log\(n\)"), (["sqrt2 > 1"], r"sqrt\(2\)"),
        (["xlogx > -1"], r"x\*log\(x\)"), (["sin2x <= 1"], r"sin\(2\*x\)"), (["cost <= 1", "t > 0"], r"cos\(t\)"),
        (["sintheta < 2"], r"sin\(theta\)"), (["alphax > 0", "alpha, x > 0"], r"alpha\*x"), (["2pir > r"], r"pi\*r"),
        (["sign x <= 1"], "product, not as a function"), (["max x <= 1"], "'max'"), (["x >= 0 always"], "prose"),
        (["x + 1 is >= 0"], "prose"), (["J0(x) <= 1", "x >= 0"], "product .* not as a function"),
        (["a(k+1) >= 0"], "sequence"), (["a(k) >= 0", "a > 0"], "sequence"), (["f^2(x) >= 0"], "function"),
        (["e^2 > 7", "x >= 0"], "variable, not as Euler"), (["e > 2"], "Euler"), (["x > 2", "x >= e"], "Euler"),
        (["2e-1 >= 0", "0 <= e <= 1"], r"2\*10\^-1, not as 2\*e - 1"), (["2e3 > e3"], r"2\*e3"),
        (["x > M[1,2] z > 3"], "one chain"), ([r"x > 2\, y > 3"], "one chain"), (["x > 1 (real)"], "prose"),
        (["x\ny > 0"], "line above"), (["xsqrttheta > x"], r"x\*sqrt\(theta\)"),
        (["(note) x > 1"], "prose"), (["x >= 1 (2)"], "factor, not as the number of an equation"),
        (["x > 2 y > 3"], "one chain, not as the start"), (["x < 1 -1 < y"], "one chain"),
        (["x > 2\ny and z > 0"], "line above"), (["x^1/2 >= 0"], r"not as x\^\(1/2\)"),
    ],
    ids=str,
)  # fmt: skip
def test_one_warning_shows_both_readings(texts, readings):
    with pytest.warns(eb.AmbiguousInputWarning, match=readings) as caught:
        read(*texts)
    assert len(caught) == 1


@pytest.mark.parametrize(
    "texts",
    [
        ["x(1 - x) <= 1"], ["x(y + z) >= a(x - 1)^2"], ["a^2(u + v) >= 0"], ["t(u + v) >= 0", "t > 0"],
        ["2 price qty >= 1", "price, qty > 0"], ["2rate + cost + tank >= 1e-3"], ["alpha x + x_max y >= max_x"],
        ["e^2 > 7", "e > 3"], ["a + b + c + d + e >= 0"], ["sqrt(x) y >= |x| y"], ["using + since + cosmos >= minimum"],
    ],
    ids=str,
)  # fmt: skip
def test_ordinary_text_is_silent(texts):
    assert len(read(*texts)) >= len(texts)


def test_declared_names_are_variables():
    assert read("sign x + J0(x) >= sinx + e", declared=("sign", "x", "J0", "sinx", "e")) == [
        "sign*x + J0*x >= sinx + e"
    ]
    with pytest.warns(eb.AmbiguousInputWarning, match="although e is a variable"):
        eb.minimize("2e-1", eb.Box.unit("e"))


@pytest.mark.parametrize("call", [eb.prove, lambda text: eb.minimize("x", subject_to=text)])
@pytest.mark.filterwarnings("ignore::exactbounds.DefaultDomainWarning")
def test_warnings_reach_the_caller(call):
    with pytest.warns(eb.AmbiguousInputWarning, match="'sign'"):
        call("sign x <= 1")


def test_a_term_of_a_sequence_is_no_product():
    with pytest.raises(eb.InputError, match="term of a sequence"):
        lemmas.prove_for_integers("a(k+1) >= a(k)", "k>=1", given="a(k) >= 0")
    with pytest.raises(eb.InputError, match="term of a sequence"):
        lemmas.prove_by_induction("S >= 0", "k >= 1", {"S": lemmas.SumOf("b(k + 1)", start=1)})
    assert lemmas.prove_for_integers("c(k + 1) >= k(c - 1)", "k >= 1", given="c >= 0")


# Valid questions, as lists of pieces, and slips in them

FACTORS = st.sampled_from([["x"], ["y"], ["t"], ["x", "^2"], ["(", "y", "+", "1", ")"], ["sqrt", "(", "t", ")"]])
TERMS = st.builds(
    lambda number, factor: [*number, *factor], st.sampled_from([[], ["2"], ["3", "*"], ["x", "*"]]), FACTORS
)
SUMS = TERMS | st.builds(lambda a, sign, b: [*a, sign, *b], TERMS, st.sampled_from("+-"), TERMS)
RELATIONS = st.builds(
    lambda left, sign, right: [*left, sign, *right],
    SUMS,
    st.sampled_from([">=", "<", "="]),
    SUMS | st.sampled_from([["0"], ["1"], ["5"]]),
)
QUESTIONS = st.lists(RELATIONS, min_size=2, max_size=3)
PROSE = st.sampled_from(["for all", "is", "always", "so", "real", "and also", "such that", "provided", "Let", "(real)"])
SEPARATORS = st.sampled_from([" and ", "; ", "\n"])
SPACES = st.sampled_from(["", " "])


def printed(pieces, space):
    return "".join(f"{space}{piece}{space}" if piece in ("+", "-", ">=", "<", "=") else piece for piece in pieces)


def reading_if_silent(text):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            reading = read(text)
        except eb.InputError:
            return None
    return None if caught else reading


def assert_not_misread(text, relations):
    assert reading_if_silent(text) in (None, read(*(printed(pieces, " ") for pieces in relations), "x, y, t > 0")[:-3])


@given(QUESTIONS, SEPARATORS, SPACES)
def test_valid_questions_are_read_in_silence(relations, separator, space):
    texts = [printed(pieces, space) for pieces in relations]
    assert read(separator.join(texts), "x, y, t > 0") == read(*texts, "x, y, t > 0")


@settings(max_examples=150)
@given(QUESTIONS, SPACES, st.sampled_from([" ", "  ", "\t", ", "]))
def test_a_lost_separator(relations, space, gap):
    assert_not_misread(gap.join(printed(pieces, space) for pieces in relations), relations)


@settings(max_examples=150)
@given(QUESTIONS, SEPARATORS, SPACES, st.data())
def test_a_slip_in_one_relation(relations, separator, space, data):
    pieces = list(relations[0])
    brackets = [at for at, piece in enumerate(pieces) if piece in "()"]
    slip = data.draw(st.sampled_from(["prose", "line break", *["bracket"] * bool(brackets)]))
    if slip == "bracket":
        pieces[data.draw(st.sampled_from(brackets))] = data.draw(SPACES)
    else:
        inserted = "\n" if slip == "line break" else f" {data.draw(PROSE)} "
        pieces.insert(data.draw(st.integers(0, len(pieces))), inserted)
        assume("sqrt (real)" not in "".join(pieces))  # which is a valid question, with a variable called real
    assert_not_misread(separator.join(printed(each, space) for each in [pieces, *relations[1:]]), relations)


@settings(max_examples=100)
@given(
    RELATIONS,
    st.sampled_from(["", "2", "x", "x ", "1 + "]),
    st.sampled_from(["sqrt", "abs", "sin", "log", "ln", "exp", "max", "sign", "erf", "tanh", "Cos"]),
    SPACES,
    st.sampled_from(["x", "y", "2", "2x", "x^2", "theta"]),
)
def test_a_function_without_brackets(relation, before, function, space, argument):
    rest = f" + x + {printed(relation, ' ')}"
    if reading := reading_if_silent(f"{before}{function}{space}{argument}{rest}"):
        assert reading == reading_if_silent(f"{before}{function}({argument}){rest}")


# Names in LP files

HEADERS = [
    "",
    "\\ LP format - for model browsing.\n",
    "\\* model *\\\n",
    "\\ SCIP STATISTICS\n\\   Variables  : 3 (0)\n",
]


@pytest.mark.parametrize("header", HEADERS)
def test_a_name_in_an_lp_file_is_never_taken_apart_in_silence(tmp_path, header):
    names = ["x(a)", "x(a,b)", "x(a)(a)", "x(b)", "u(a)", "x(a)y", "x_(1,_2)", "Rome Oslo", "ship a", "x to a", "x 1"]
    layouts = [
        ("x + 2 {}", "a + x + {}", ""), ("x + 2 {}", "a + x", ""), ("x + a", "a + x - 3 {}", ""),
        ("x + 2 {}", "a + x", "Bounds\n {} <= 1\n"), ("x + 2 {}", "a + x", "Binary\n {}\n"),
    ]  # fmt: skip
    for name, (objective, row, more) in itertools.product(names, layouts):
        text = f"Maximize\nOBJ: {objective}\nSubject To\nc: {row} <= 4\n{more}End\n".replace("{}", name)
        (tmp_path / "model.lp").write_text(header + text)
        try:
            problem = eb.read_problem(tmp_path / "model.lp")
        except (eb.InputError, eb.AmbiguousInputWarning):
            continue
        assert set(problem.domain.variables) == {"a", "x", name}, text


def test_an_indexed_name_beside_its_parts(pytestconfig):
    problem = eb.read_problem(pytestconfig.rootpath / "tests/samples/lp/name_with_brackets.lp")
    assert problem.solve().lower == Fraction(8)  # as in Gurobi and SCIP


def test_names_with_spaces_draw_a_warning(pytestconfig):
    with pytest.warns(eb.AmbiguousInputWarning, match=r"product Rome\*Oslo, not as one name"):
        eb.read_problem(pytestconfig.rootpath / "tests/samples/lp/names_with_spaces.lp")


@pytest.mark.parametrize(
    ("row", "readings"),
    [
        ("x + y <= 4 units", "not as a comment"), ("x <= 4 y <= 3", "not as two constraints"),
        ("x + y + a(k+1) <= 1", "not as a name with an index"), ("x + y + x(y) <= 1", "one variable, not as a product"),
    ],
)  # fmt: skip
def test_slips_in_a_row(tmp_path, row, readings):
    (tmp_path / "model.lp").write_text(f"Maximize\n x + y\nSubject To\n {row}\nEnd\n")
    with pytest.warns(eb.AmbiguousInputWarning, match=readings):
        eb.read_problem(tmp_path / "model.lp")


# Objects that are not understood

f = sympy.Function("f")
M = sympy.MatrixSymbol("M", 2, 2)
STRANGE = [
    f(x), f, sympy.Function("Abs")(x), f(x).diff(x), sympy.Integral(x, x), sympy.Lambda(x, x),
    sympy.Piecewise((x, x > 0), (0, True)), sympy.Tuple(x, y), sympy.Interval(0, 1), sympy.FiniteSet(x), M, M + M.T,
    M**2, sympy.Trace(M), sympy.Matrix([x]), sympy.ImmutableMatrix([x]), sympy.Array([x]), sympy.O(x), sympy.S.Reals,
    sympy.Symbol("A", commutative=False), sympy.IndexedBase("X"), sympy.Idx("i"), sympy.Poly(f(x)), sympy.Q.positive(x),
    sympy.Contains(x, sympy.Interval(0, 1)), sympy.Xor(x > 0, y > 0), sympy.AccumBounds(0, 1), sympy.Basic(),
    x**sympy.I,
    sympy.Dict({x: 1}), sympy.And(x, y), sympy.Eq(M, M.T), sympy.Function("And")(x > 0, y > 0), sympy.Symbol, sympy.Abs,
]  # fmt: skip
ENTRY_POINTS = [
    eb.minimize,
    lambda item: eb.handelman_bound(item, 1),
    lambda item: eb.prove(item, eb.Reals("x y")),
    lambda item: eb.prove(sympy.Ge(item, 0, evaluate=False) if isinstance(item, sympy.Expr) else item, eb.Reals("x y")),
    lambda item: eb.minimize("x", subject_to=item),
    lambda item: eb.minimize("x", subject_to=[item]),
    lambda item: eb.minimize("x", tol=item),
    lambda item: eb.Box({"x": (0, item)}),
    lambda item: lemmas.prove_for_integers(item, "k >= 1"),
    lambda item: lemmas.best_constant(item, 1),
    lambda item: lemmas.prove_by_induction("S >= 0", "k >= 1", {"S": lemmas.SumOf(item, 1)}),
]


@pytest.mark.parametrize("item", STRANGE, ids=lambda item: type(item).__name__)
def test_any_other_sympy_object_is_an_input_error(item):
    for call in ENTRY_POINTS:
        with pytest.raises(eb.InputError):
            call(item)


@pytest.mark.parametrize("call", [children, tree_text, lambda node: expand(node, {"x": 0}), negation, formula_text])
def test_an_unknown_node_is_an_error(call):
    class Unknown:
        parts = (Name("x"),)

    with pytest.raises(TypeError, match="Unknown"):
        call(Unknown())
    with pytest.raises(TypeError, match="Sum"):
        list(comparisons_in(And((Sum(()),))))
