"""Problem files, clean and as people save them."""

import json
import re
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import verified

import exactbounds as eb

SAMPLES = Path(__file__).parent / "samples" / "problems"
x, y, x1, x2, x3 = sympy.symbols("x y x1 x2 x3")
CUBE = eb.Box.unit("x1 x2 x3")
CUT = 2 * (x1 + x2 - 2 * x1 * x2) - (x2 + x3 - 2 * x2 * x3) / 2 + x1 + x3 - 2 * x1 * x3
EXPECTED = {
    "by_hand.pip": (
        "min",
        (x - sympy.Rational(1, 2)) ** 2 + 1000 * x * y**2 - y,
        eb.Box({"x": (0, 2), "y": (-1, "1/2")}),
    ),
    "quadratic.lp": ("max", x + y - x**2 + 2 * x * y, eb.Simplex("x y")),
    "disc.json": ("max", x**2 * y / 10 - 3 * y + 1, eb.Ball("x y", radius_squared=2)),
    "small.boxqp": ("max", x1 - 2 * x2 + x3 / 2 - 2 * x1**2 + 3 * x1 * x2 + x3**2, CUBE),
    "triangle.cut": ("max", CUT, CUBE),
}


@pytest.fixture
def read(tmp_path):
    def read(content, *arguments, **options):
        (tmp_path / "problem").write_bytes(content if isinstance(content, bytes) else content.encode())
        return eb.read_problem(tmp_path / "problem", *arguments, **options)

    return read


def pip(objective="x + y", constraints="", bounds="x free\ny free", more=""):
    return f"Minimize\n obj: {objective}\nSubject To\n{constraints}\nBounds\n{bounds}\n{more}\nEnd\n"


SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "title": lambda text: ("Max cut and 2 other problems, Müller 1999\n" + text).encode("cp1252"),
    "comment": lambda text: ("# n = 3 – a test\n" + text).encode("cp1252"),
    "title with a dash": lambda text: ("Max problem - test\n" + text).encode(),
    "mixed encodings": lambda text: "# Müller\n".encode("cp1252") + text.replace(" ", "\u00a0").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "keywords in capitals": lambda text: re.sub(r"[A-Za-z]{3,}", lambda word: word[0].upper(), text).encode(),
}


@pytest.mark.parametrize("name", EXPECTED)
@pytest.mark.parametrize("saved", SAVED)
def test_files_as_people_save_them(read, name, saved):
    problem, (sense, objective, domain) = read(SAVED[saved]((SAMPLES / name).read_text())), EXPECTED[name]
    assert (problem.sense, problem.objective, problem.domain) == (sense, sympy.expand(objective), domain)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_truncated_file_is_an_error(read, name):
    lines = (SAMPLES / name).read_text().splitlines()
    for count in range(len(lines)):
        with pytest.raises(eb.InputError):
            read("\n".join(lines[:count]))


def test_pasted_text_in_a_pip_file(read):
    problem = read("min: x₁² − 2·x₁×α\nbounds\n −1 ≤ x₁ ≤ 1\n α ≥ 1\n α ≤ 2\nend")
    assert problem.objective == x1**2 - 2 * x1 * sympy.Symbol("α")
    assert problem.domain == eb.Box({"x1": (-1, 1), "α": (1, 2)})


@pytest.mark.parametrize(
    ("constraints", "bounds", "domain"),
    [
        ("", "x <= 1\ny = 3", eb.Box({"x": (0, 1), "y": (3, 3)})),
        ("1 - x^2 >= 0\nc: -2 <= 2 y <= 4", "x free\ny >= -inf", eb.Box({"x": (-1, 1), "y": (-1, 2)})),
        ("2x + 2y <= 2", "x <= 1", eb.Simplex("x y")),
        ("x + y\n = 1", "", eb.Simplex("x y", [(1, 0), (0, 1)])),
        ("x - 2y <= 3", "x >= 1\n-inf <= y <= 0", eb.Simplex("x y", [(1, 0), (3, 0), (1, -1)])),
        ("y - x >= 0\ny + x >= 0\ny <= 1", "x free\ny free", eb.Simplex("x y", [(-1, 1), (1, 1), (0, 0)])),
        ("[ 2 x^2 + 2 y^2 ] - 4 x <= 6", "x free\n-2 <= y <= 9", eb.Ball("x y", (1, 0), 2)),
        ("3 = x^2 + y^2", "x free\ny free", eb.Sphere("x y", radius_squared=3)),
    ],
)
def test_domains_are_recognised(read, constraints, bounds, domain):
    assert read(pip("x*y", constraints, bounds)).domain == domain


@pytest.mark.parametrize(
    ("objective", "constraint"), [("z", "x^2 - x - z <= 0"), ("2z + 1 - x", "2z >= x^2 - 1"), ("-z", "z = x - x^2")]
)
def test_the_epigraph_form(read, objective, constraint):
    problem = read(pip(objective, constraint, "z free\nx <= 1"))
    assert (problem.objective, problem.domain) == (x**2 - x, eb.Box.unit("x"))


def test_binary_variables_are_relaxed_exactly(read):
    problem = read(pip("a^3 - 2a*b^2 + b + (x - a/3)^2 + c - c^2", bounds="x <= 1", more="Binaries\n a b\n c"))
    found = problem.solve()
    assert problem.binary == ("a", "b", "c") and set(found.point().x[:3]) <= {0, 1}
    assert found.upper == 0 and found.converged and verified(found)
    assert problem._with_binary_values(eb.Point((Fraction(1, 2),) * 4, 0)).value <= Fraction(1, 9) + Fraction(
        1, 2
    ) + Fraction(1, 36)


def test_max_cut_matches_enumeration():
    found = eb.read_problem(SAMPLES / "triangle.cut").solve()
    best = max(CUT.subs(dict(zip((x1, x2, x3), sides))) for sides in product((0, 1), repeat=3))
    assert (found.sense, found.lower, found.upper) == ("max", best, best) and set(found.point().x) == {0, 1}


def test_squares_written_in_a_file_are_used(read):
    assert read(pip("(x^2 - 2y)^2 + (x*y - 1)^2", bounds="x <= 2\ny <= 2")).solve().lower == 0


def test_given_bounds_fill_in_and_never_widen(read):
    problem = read(pip(bounds="-1 <= y <= 1"), bounds={"x": (-2, 2), "y": (0, 5)})
    assert problem.domain == eb.Box({"x": (-2, 2), "y": (0, 1)})
    with pytest.raises(eb.InputError, match="'z'"):
        read(pip(), bounds={"z": (0, 1)})


def poema(**changes):
    return json.dumps(json.loads((SAMPLES / "disc.json").read_text()) | changes, indent=1)


def terms(*listed, **more):
    return {"set": "inf", "polynomial": {"terms": list(listed), **more}}


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (pip(bounds="x <= 1\nx <= 2"), "line 7.*already"),
        (pip(more="SOS\n s1: x:1"), "'SOS'"),
        (pip("x +\n * y"), "line 3, column 2"),
        (pip("0,5 x"), "decimal comma"),
        (pip(bounds="x <= 0,5"), "decimal comma"),
        (pip() + "x >= 1", "after End"),
        ("x <= 1\n" + pip(), "above the objective"),
        ("budget: wheat + corn <= 1\n" + pip("wheat + corn"), "above the objective"),
        ("Subject to: x + y <= 1\n" + pip(), "above the objective"),
        ("Binary x\n" + pip(), "above the objective"),
        ("Maximize x\n" + pip(), "second objective"),
        (pip(r"x \cdot y - 3"), "LaTeX"),
        (poema(equalities=[terms([1])]), "'equalities'"),
        ("3 2 nodes edges\n1 2 1\n", "line 1"),
        ("3 1\n1 2 50%\n", "50%"),
        (poema(type="moment"), "'moment'"),
        (poema(nvar=3), "nvar is 3"),
        (poema(objective=terms([1], coeftype=7)), "modulo"),
        (poema(objective=terms([1, [1], [3]])), "variable 3"),
        (poema(objective=terms([1, [1]])), "term 1 .* 1 exponents for 2"),
        (poema(objective=terms([1, [-1, 0]])), "exponent"),
        (poema(objective=terms([0, 5, [1, 0]])), "decimal comma"),
        (poema(objective=terms([float("nan")])), "NaN"),
        ('{"type": "polynomial",\n "nvar": 2,,}', "line 2, column 12"),
        ("2\n1 2\n1 2\n3 1\n", "line 4, column 1: Q is not symmetric"),
        ("1\n1\n2\n3\n", "too many numbers"),
        ("1\n0,5\n2\n", "line 2, column 1.*comma"),
        ("3 1\n1 2 1\n2 3 1\n", "line 3.*more edges"),
        ("3 1\n1 4 1\n", "from 1 to 3"),
        ("3 1\n0 2 1\n", "at least 1"),
        ("3 1\n2 2 1\n", "different"),
        ("3 2\n1 2 1\nx 3 1\n", "line 3, column 1"),
        ("", "empty"),
        ("hello", "not recognised"),
        (b"\x1f\x8b\x08", "gzip"),
        ("3 1\n1 2 1\n".encode("utf-16")[:-1], "cut short"),
    ],
    ids=lambda item: item if isinstance(item, str) and "\n" not in item else "",
)
def test_refusals_name_the_cause_and_the_place(read, content, complaint):
    with pytest.raises(eb.InputError, match=complaint):
        read(content)


@pytest.mark.parametrize(
    "content",
    ["1000000000\n1 2\n", "1000000000 1\n1 2 1\n", poema(nvar=10**9), pip("9^9^9^9"), "1\n1e999999999\n1\n"],
    ids=range(5),
)
def test_files_past_a_limit_are_refused(read, content):
    with pytest.raises(eb.TooLargeError):
        read(content)


def test_the_format_can_be_forced(read):
    assert read("1 2\n3\n", "BoxQP").objective == 2 * x1 + 3 * x1**2 / 2
    for arguments in [
        ("missing.pip",),
        (SAMPLES,),
        (3,),
        (SAMPLES / "disc.json", "mps"),
        (SAMPLES / "disc.json", "pip"),
    ]:
        with pytest.raises(eb.InputError):
            eb.read_problem(*arguments)


PIECES = [
    "",
    " ",
    "\n",
    "-",
    "0",
    "9",
    ".",
    ",",
    ":",
    "<=",
    "=",
    "^",
    "[",
    "]",
    "{",
    "}",
    '"',
    "x",
    "z",
    "free",
    "inf",
    "\nEnd\n",
    "\nBinary\n",
    "null",
]


@settings(max_examples=600)
@given(
    st.sampled_from(sorted(EXPECTED)),
    st.lists(st.tuples(st.integers(0, 400), st.integers(0, 6), st.sampled_from(PIECES)), max_size=3),
)
def test_damaged_files_give_a_result_or_the_librarys_error(read, name, edits):
    content = (SAMPLES / name).read_text()
    for start, length, piece in edits:
        start %= len(content) + 1
        content = content[:start] + piece + content[start + length :]
    try:
        problem = read(content)
    except eb.ExactBoundsError as error:
        assert str(error)
    else:
        assert {symbol.name for symbol in problem.objective.free_symbols} <= set(problem.domain.variables)


def test_terms_are_counted_before_the_json_is_decoded(read, monkeypatch):
    monkeypatch.setattr("exactbounds.core.limits.MAX_TERMS", 50)
    with pytest.raises(eb.TooLargeError, match="counted so far, is 51"):
        read(poema(objective=terms(*[[1, [2], [1]]] * 99))[:-1])
