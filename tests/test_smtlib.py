"""The SMT-LIB reader, against z3's reading of the same text."""

import operator
import random
from fractions import Fraction

import pytest

import exactbounds as eb
from exactbounds.core import limits, polynomial
from exactbounds.expressions.expand import expand
from exactbounds.expressions.formula import And, Comparison, negation
from exactbounds.formats import smtlib

RELATIONS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt, "=": operator.eq}
RELATIONS["!="] = operator.ne
HEAD = """; a comment with ( and |
(set-info :source |two
lines ; (|) (set-info :notes "a ""string"" )") (set-logic QF_NRA) (set-option :produce-models true)
(declare-fun x () Real) (declare-const |y| Real) (declare-fun |a b| () Real)
"""
VARIABLES = ("x", "y", "a b")


def holds(formula, point):
    if isinstance(formula, Comparison):
        index_of = {name: index for index, name in enumerate(VARIABLES)}
        sides = (polynomial.evaluate(expand(side, index_of), point) for side in (formula.left, formula.right))
        return RELATIONS[formula.relation](*sides)
    return (all if isinstance(formula, And) else any)(holds(part, point) for part in formula.parts)


def term(rng, sort, depth, scope, functions):
    """A random term. ``scope`` gives the sort of each name, and a let may shadow a name with another sort."""

    def parts(sort, least, most):
        return " ".join(term(rng, sort, depth - 1, scope, functions) for _ in range(rng.randint(least, most)))

    if depth <= 0 or rng.random() < 0.1:
        names = [name for name in scope if scope[name] == sort]
        if sort == "Bool" and rng.random() < 0.8:
            return f"({rng.choice(['<', '<=', '='])} {parts('Real', 2, 2)})"
        return rng.choice(3 * names + (["true", "false"] if sort == "Bool" else ["0.0", "1.0", "0.5", "(- 1.0)"]))
    kind = rng.choice(["let", "ite", "call", "operator", "operator", "operator", "other", "other"])
    if kind == "let":
        bound = {name: rng.choice(["Real", "Real", "Bool"]) for name in rng.sample(["x", "y", "?v", "|a b|"], 2)}
        bindings = " ".join(f"({name} {parts(its_sort, 1, 1)})" for name, its_sort in bound.items())
        return f"(let ({bindings}) {term(rng, sort, depth - 1, scope | bound, functions)})"
    if kind == "ite":
        return f"(ite {parts('Bool', 1, 1)} {parts(sort, 2, 2)})"
    if kind == "call" and sort in functions:
        return f"({functions[sort]} {parts('Real', 1, 1)} {parts('Bool', 1, 1)})"
    if sort == "Real":
        return (
            f"(/ {parts(sort, 1, 1)} (- 2) 0.25)" if kind == "other" else f"({rng.choice('+-*')} {parts(sort, 1, 3)})"
        )
    if kind == "other":
        return f"({rng.choice(['<', '<=', '>', '>=', '=', 'distinct'])} {parts('Real', 2, 3)})"
    name = rng.choice(["not", "and", "or", "=>", "xor", "=", "distinct"])
    return f"(not {parts(sort, 1, 1)})" if name == "not" else f"({name} {parts(sort, 2, 3)})"


def random_script(rng):
    scope = {"x": "Real", "y": "Real", "|a b|": "Real"}
    script = HEAD + f"(define-fun c () Real {term(rng, 'Real', 1, scope, {})})\n"
    scope["c"], functions = "Real", {"Real": "f", "Bool": "p"}
    for sort, name in functions.items():
        script += f"(define-fun {name} ((x Real) (q Bool)) {sort} {term(rng, sort, 1, scope | {'q': 'Bool'}, {})})\n"
    return script + f"(assert (! {term(rng, 'Bool', 3, scope, functions)} :named goal))\n(check-sat) (get-model) (exit)"


def test_random_scripts_mean_what_z3_reads():
    z3 = pytest.importorskip("z3")
    rng, outcomes = random.Random(1), []
    for _ in range(100):
        script = random_script(rng)
        variables, formula, *_ = smtlib.read(script).checks[0]
        assert variables == VARIABLES
        (theirs,) = z3.parse_smt2_string(script)
        for _ in range(4):
            point = [Fraction(rng.randint(-2, 2), rng.randint(1, 2)) for _ in variables]  # coarse, so that ties occur
            model = z3.Model()
            for name, value in zip(variables, point):
                model.update_value(z3.Real(name), z3.RealVal(str(value)))
            model.update_value(z3.Bool("goal"), z3.BoolVal(True))  # z3 reads a named assertion as goal => ...
            outcomes.append(bool(model.eval(theirs)))
            assert holds(formula, point) == outcomes[-1], (script, point)
        assert holds(negation(formula), point) != outcomes[-1]
    assert 100 < sum(outcomes) < 300


def test_assertions_are_joined_and_a_named_term_can_be_used():
    formula = smtlib.read(HEAD + "(assert (! (> x -1) :named low)) (assert (= low (< y 0.1)))").checks[0].formula
    points = [(0, 0, 0), (0, Fraction(1, 10), 0), (-1, 1, 0)]
    assert [holds(formula, point) for point in points] == [True, False, False]


def test_long_chains_need_no_recursion():
    count = 3000
    lets = "(let ((x (+ x 1))) " * count + f"(= x {'(+ y ' * count} 0 {')' * count})" + ")" * count
    formula = smtlib.read(HEAD + f"(assert {lets})").checks[0].formula
    assert holds(formula, (0, 1, 0)) and not holds(formula, (1, 1, 0))


@pytest.mark.parametrize(
    ("script", "complaint"),
    [
        ("(declare-const n String)", "line 5, column 18: the sort 'String'"),
        ("(declare-const n (_ BitVec 8))", "BitVec"),
        ("(declare-fun g (Real) Real)", "uninterpreted function 'g'"),
        ("(declare-const x Real)", "'x' is already"),
        ("(assert (forall ((z Real)) (> z x)))", "quantifier 'forall'"),
        ("(push 1) (pop 2)", "'pop' takes off 2"),
        ("(push) (declare-const z Real) (pop) (assert (> z 0))", "'z' is not"),
        ("(reset) (assert (> x 0))", "'x' is not"),
        ("(push 0.5)", "whole"),
        ("(check-sat-assuming true)", "malformed"),
        ("(get-value ())", "malformed"),
        ("(get-value (z))", "'z' is not"),
        ("(get-objectives)", "command 'get-objectives'"),
        ("(set-anything 1)", "command 'set-anything'"),
        ("(check-synth)", "command 'check-synth'"),
        ("(minimize x)", "'minimize'"),
        ("(assert (> (cot x) 0))", "function 'cot'"),
        ("(assert (> (log x) 0))", "defined only where"),
        ("(assert (> (div x 2) 0))", "'div' must all be Int"),
        ("(assert (> (^ x x) 0))", "defined only where"),
        ("(assert (> (max x y) 0))", "function 'max'"),
        ("(assert (> (x 1) 0))", "takes no arguments"),
        ("(assert ((_ extract 1 0) x))", "function 'extract'"),
        ("(assert ((_ pble 1 2) true false))", "a weight for each"),
        ("(assert (= x (root-obj (+ (^ x 2) 1) 1)))", "0 real roots"),
        ("(assert (> z 0))", "'z' is not"),
        ("(assert (> x 1e3))", "'1e3' is not"),
        ("(assert (and (let ((z 1)) (> z 0)) (> z 0)))", "'z' is not"),
        ("(define-fun g ((u Real)) Real (g u)) (assert (> (g x) 0))", "recursive"),
        ("(define-fun g ((u Real)) Bool u) (assert (g x))", "sort Bool"),
        ("(assert x)", "must be Bool"),
        ("(assert (and x true))", "must all be Bool"),
        ("(assert (= x true))", "must all be Real"),
        ("(assert (not true false))", "takes 1"),
        ("(assert (let ((u 1) (u 2)) true))", "different names"),
        ("(assert)", "malformed"),
        ("(assert (> x 0)", "truncated"),
        ("(assert |x)", "truncated"),
        ("(assert true))", "start a command"),
    ],
)
def test_refusals_name_the_cause(script, complaint):
    with pytest.raises(eb.InputError, match=complaint):
        smtlib.read(HEAD + script)


@pytest.mark.parametrize(
    "script",
    [
        "(assert " + "(let ((x (* x (+ x 1)))) " * 60 + "(> x 0)" + ")" * 61,
        "(assert (let ((b (> x 0))) " + "(let ((b (and b (or b (> y 0))))) " * 60 + "b" + ")" * 62,
        "(assert (let ((n 10)) " + "(let ((n (* n n))) " * 60 + "(> n 0)" + ")" * 62,
        "(assert (> (^ 10 1000000000000) 0))",
        "(define-fun g0 ((u Real)) Real u)"
        + "".join(f"(define-fun g{i + 1} ((u Real)) Real (g{i} (g{i} u)))" for i in range(60))
        + "(assert (> (g60 x) 0))",
    ],
    ids=["let", "formula", "digits", "power", "functions"],
)
def test_blow_up_is_refused(script, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FORMULA_SIZE", 20_000)
    with pytest.raises(eb.TooLargeError):
        smtlib.read(HEAD + script)
