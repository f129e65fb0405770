"""The checker's Gram forms, against vectors with coordinates."""

import random
from fractions import Fraction
from itertools import product
from math import prod

NAMES = ["x", "y", "z"]
H = [["1", [[0, 1]]]]


def node(kind, *parts, **fields):
    return {"type": kind, "of": list(parts), **fields}


def inner(u, v):
    return sum(a * b for a, b in zip(u, v))


class Placed:
    """A scalar h and three vectors of the plane, which are so few that many combinations are equal."""

    def __init__(self, checker, rng):
        self.checker = checker
        self.rng = rng
        self.h = Fraction(rng.choice([-1, 2]))
        self.vectors = [[Fraction(rng.randint(-1, 1)) for _ in range(2)] for _ in NAMES]

    def combination(self, depth):
        """An expression and its coordinates."""
        if not depth:
            name, coordinates = self.rng.choice(list(zip(NAMES, self.vectors)))
            return node("vector", name=name), coordinates
        first, u = self.combination(depth - 1)
        second, v = self.combination(depth - 1)
        choices = [
            (node("+", first, [], second), [a + b for a, b in zip(u, v)]),
            (node("-", first, second), [a - b for a, b in zip(u, v)]),
            (node("*", H, first, node("dot", first, second)), [self.h * a * inner(u, v) for a in u]),
            (node("/", first, H), [a / self.h for a in u]),
        ]
        return self.rng.choice(choices)

    def problem(self, **fields):
        entry = {"variables": ["h"], "domain": {"type": "box", "bounds": [[None, None]]}, "vectors": NAMES, **fields}
        math = self.checker.Arithmetic({"version": 3}, 1)
        return self.checker.Problem(self.checker.read(entry, self.checker.FORMATS[3]["problem"], math), math)

    def value(self, problem, f):
        return sum(c * prod(self.variable(problem, j) ** e for j, e in monomial) for monomial, c in f.items())

    def variable(self, problem, j):
        if j == 0:
            return self.h
        kind, arguments = problem.terms.calls[j]
        first, second = (self.value(problem, argument) for argument in arguments)
        return inner(self.vectors[int(first)], self.vectors[int(second)]) if kind == "dot" else first / second

    def holds(self, problem, formula):
        if isinstance(formula, self.checker.Junction):
            return (all if formula.needs_all else any)(self.holds(problem, part) for part in formula.parts)
        value = self.value(problem, formula.polynomial)
        return value > 0 if formula.strict else value >= 0


def try_gram_forms(checker):
    rng = random.Random(0)
    for _ in range(12):
        placed = Placed(checker, rng)
        first, u = placed.combination(2)
        second, v = placed.combination(1)
        problem = placed.problem(objective=node("dot", first, second))
        assert placed.value(problem, problem.objective) == inner(u, v)
        problem = placed.problem(objective=node("^", node("norm", second), exponent=4))
        assert placed.value(problem, problem.objective) == inner(v, v) ** 2
        problem = placed.problem(objective=node("^", node("norm", second), exponent=3))
        ((((root, exponent),), _),) = problem.objective.items()
        kind, (radicand,) = problem.terms.calls[root]
        assert (kind, exponent, placed.value(problem, radicand)) == ("sqrt", 3, inner(v, v))


def try_vector_relations(checker):
    rng = random.Random(0)
    outcomes = set()
    for _, relation in product(range(15), ("=", "!=")):
        placed = Placed(checker, rng)
        first, u = placed.combination(1)
        second, v = rng.choice([placed.combination(0), ([], [0, 0]), (first, u)])
        formula = node(relation, *rng.sample([first, second], 2))
        problem = placed.problem(hypotheses=[formula], conclusion=formula)
        is_true = (u == v) == (relation == "=")
        assert placed.holds(problem, problem.stated) == is_true != placed.holds(problem, problem.failure)
        outcomes.add((relation, is_true))
    assert len(outcomes) == 4


VECTOR_TRIALS = (try_gram_forms, try_vector_relations)
