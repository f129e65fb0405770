"""What each function's file says of it agrees with mpmath, SymPy, the parser and the checker."""

import random
from fractions import Fraction
from itertools import product
from math import inf

import mpmath
import numpy as np
import pytest
import sympy
from gmpy2 import mpq

from exactbounds.certificates import check
from exactbounds.certificates.statement import question_entry
from exactbounds.core import balls, polynomial
from exactbounds.core.intervals import Interval
from exactbounds.expressions.enclosure import enclosure_of, holds_throughout
from exactbounds.expressions.expression import read_expression
from exactbounds.expressions.formula import And
from exactbounds.expressions.formula_readers import read_formula
from exactbounds.expressions.functions import FUNCTIONS
from exactbounds.expressions.polynomial_bounds import chord_bound, taylor_bound
from exactbounds.expressions.printing import tree_text
from exactbounds.expressions.tree import Name, Number
from exactbounds.model.question import pose

VALUES = ["-4", "-2", "-1", "0", "1/4", "1/2", "1", "2", "4"]
BITS = 53
SERIES = ["exp", "log", "sin", "cos", "atan", "asin"]
WRITTEN = [function for function in FUNCTIONS.values() if function.name != "root" and not function.is_discrete]
each_function = pytest.mark.parametrize("function", WRITTEN, ids=str)


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(150):
        yield


def real(x):
    return mpmath.mpf(int(x.numerator)) / int(x.denominator)


def holds(interval, value):
    slack = abs(value) * mpmath.mpf(10) ** -100 + mpmath.mpf(10) ** -140
    low, high = interval
    return (low is None or real(low) <= value + slack) and (high is None or value - slack <= real(high))


@each_function
def test_it_is_read_as_it_is_printed(function):
    names = ["x", "y", "z"][: function.arity]
    tree = function.applied_to(*map(Name, names))
    assert read_expression(function.text(names)).tree == read_expression(function.latex(names)).tree == tree
    from_sympy = read_expression(function.sympy(sympy.symbols(names))).tree
    assert from_sympy == tree or tree_text(from_sympy) == f"log(x)/log({function.name[3:]})"


@each_function
def test_its_conditions_and_its_value(function):
    for texts in product(VALUES, repeat=function.arity):
        expected = function.sympy(list(map(sympy.Rational, texts)))
        arguments = [Number(mpq(text)) for text in texts]
        assert holds_throughout(And(tuple(function.conditions(arguments))), None) == bool(expected.is_real)
        if expected.is_real:
            enclosure = enclosure_of(function.applied_to(*arguments), None)
            assert holds(enclosure, mpmath.mpf(sympy.N(expected, 150)))
            assert enclosure.high - enclosure.low < 1e-12
        if expected.is_real and function.numpy_name:
            assert function.floats([np.float64(mpq(text)) for text in texts]) == pytest.approx(float(expected))
        if function.is_in_format_2:
            case = function.definition(polynomial.variable(0), [polynomial.constant(mpq(text)) for text in texts])
            for value in VALUES:
                assert case.holds_at([mpq(value)]) == (expected == sympy.Rational(value))


@pytest.mark.parametrize("name", [*SERIES, "sqrt", "root", "/"])
def test_its_slope_and_its_inverse(name):
    function = FUNCTIONS[name]
    t = sympy.Symbol("t", positive=True)
    terms = [t]

    def in_sympy(f):
        return sympy.Add(*(sympy.Rational(str(c)) * sympy.prod(terms[j] ** e for j, e in m) for m, c in f.items()))

    def call(kind, *parts):
        terms.append(FUNCTIONS[kind].sympy(list(map(in_sympy, parts))))
        return polynomial.variable(len(terms) - 1)

    arguments = [{((0, 2),): mpq(1)}, *{"root": [{(): mpq(3)}], "/": [{(): mpq(1), ((0, 1),): mpq(1)}]}.get(name, [])]
    slopes = [{((0, 1),): mpq(2)}, {(): mpq(1)} if name == "/" else {}][: len(arguments)]
    value = call(name, *arguments)
    slope = function.slope(call, value, arguments, slopes)
    assert abs((in_sympy(slope) - in_sympy(value).diff(t)).subs(t, 0.7)) < 1e-12
    if (inverse := function.inverse(call, value)) is not None:
        assert abs(in_sympy(inverse).subs(t, 0.7) - 0.49) < 1e-12


def spans(name):
    """Random, tiny, huge and half-infinite intervals within the domain, each with a point."""
    rng = random.Random(name)
    for scale, width in product([mpq(1, 10**30), mpq(1), mpq(40), mpq(10**15)], [0, mpq(1, 10**20), 1, None]):
        low = mpq(rng.randint(1, 999), 1000) * scale
        span = Interval(low, None if width is None else low + width * scale * mpq(rng.randint(1, 99), 100))
        for signed in [span] if name == "log" else [span, -span]:
            is_too_large = (name == "exp" and scale > 40) or (name == "asin" and not (span.high and span.high < 1))
            if not is_too_large:
                yield signed, low if signed is span else -low
    if name != "log":
        yield Interval(mpq(-1, 2), mpq(3, 4)), mpq(0)


def fraction(x):
    return Fraction(int(x.numerator), int(x.denominator))


@pytest.mark.parametrize("name", SERIES)
def test_its_taylor_coefficients_hold_the_true_ones_and_the_checkers(name):
    function = FUNCTIONS[name]
    t = sympy.Symbol("t")
    derivatives = sympy.lambdify(t, [function.sympy([t]).diff(t, k) / sympy.factorial(k) for k in range(6)], "mpmath")
    for span, point in spans(name):
        checker = check.Intervals(check.Arithmetic({}, 100), balls.checker_precision(BITS))
        ends = [infinite if end is None else fraction(end) for end, infinite in zip(span, (-inf, inf))]
        theirs = checker.taylor(name, check.Interval(*ends), 5)
        for ours, other, true in zip(function.taylor(span, 5, BITS), theirs, derivatives(real(point)), strict=True):
            assert holds(ours, true)
            assert ours.low is None or fraction(ours.low) <= other.low, span
            assert ours.high is None or other.high <= fraction(ours.high), span


@pytest.mark.parametrize(("name", "is_upper"), list(product(SERIES, [False, True])))
def test_its_polynomial_bounds_lie_on_their_side(name, is_upper):
    function = FUNCTIONS[name]
    found = 0
    for span, center in spans(name):
        bounds = [(center, taylor_bound(function, span, center, order, is_upper, BITS)) for order in (1, 2, 5)]
        if None not in span:
            bounds.append((0, chord_bound(function, span, is_upper, BITS)))
        low = center - 9 if span.low is None else span.low
        high = center + 9 if span.high is None else span.high
        for (origin, coefficients), step in product(bounds, range(4)):
            if coefficients:
                found += 1
                x = low + (high - low) * step / 3
                bound = sum(c * (x - origin) ** k for k, c in enumerate(coefficients))
                assert holds((None, bound) if is_upper else (bound, None), getattr(mpmath, name)(real(x)))
    assert found


def random_text(rng, depth):
    if not depth:
        return rng.choice(["x", "y", "x", "2", "1/2", "pi", "(x - x + 3)", "(1 - y)"])
    a, b = (random_text(rng, rng.randrange(depth)) for _ in range(2))
    word = rng.choice([function.words[0] for function in WRITTEN if function.words and function.arity == 1])
    exponent = rng.choice(["2", "0", "-1", "1/3", "-2/3", "3/4", "1/17", "y - y + 1/3", "y - y - 2", b])
    calls = [f"{word}({a})", f"{word}({a} - {b})", f"max({a}, {b})", f"log({a}, y + {b})"]
    return rng.choice([*calls, f"({a} + {b})", f"{a}*{b}", f"({a})/({b})", f"({a})^({exponent})"])


def in_fractions(f):
    return {monomial: fraction(value) for monomial, value in f.items()}


def test_the_checker_numbers_terms_and_disjunctions_as_the_solver_does():
    rng = random.Random(0)
    for _ in range(150):
        objective, left, right = (random_text(rng, 3) for _ in range(3))
        hypothesis = read_formula(f"{left} > x or y <= {right}")
        question = pose(read_expression(objective), "min", None, [hypothesis])
        lifting, f, feasible = question.lifted
        data = {"format": "exactbounds certificate", "version": 3, "problem": question_entry(question)}
        _, problem = check.parsed(data | {"claim": {"sense": "min", "lower": None, "upper": None}, "proof": {}})
        ours = {j: (function.name, list(map(in_fractions, parts))) for j, function, parts in lifting.definitions}
        assert ours == {j: (kind, list(parts)) for j, (kind, parts) in problem.terms.calls.items()}
        assert in_fractions(f) == problem.objective
        firsts = [in_fractions(cases[0].constraints[0][0]) for cases in feasible.disjunctions]
        assert firsts == list(first_of_each_disjunction(problem.formula))


def first_of_each_disjunction(formula):
    if isinstance(formula, check.Junction) and formula[0]:
        for part in formula.parts:
            yield from first_of_each_disjunction(part)
    elif isinstance(formula, check.Junction):
        yield formula.parts[0][0]


def test_what_is_printed_reads_back_with_the_same_value():
    rng = random.Random(1)
    at = {"x": Interval.of(mpq(3, 7)), "y": Interval.of(mpq(2, 9))}.get
    for _ in range(200):
        tree = read_expression(random_text(rng, 4)).tree
        assert enclosure_of(tree, at).intersection(enclosure_of(read_expression(tree_text(tree)).tree, at))


def test_the_set_keeps_each_definition_once():
    _, _, feasible = pose(read_expression("sqrt(x + 1) + x/sqrt(1 + x)"), "min", None, []).lifted
    x, root = polynomial.variable(0), polynomial.variable(1)
    assert feasible.definitions == ((1, FUNCTIONS["sqrt"], ({(): 1, **x},)), (2, FUNCTIONS["/"], (x, root)))
