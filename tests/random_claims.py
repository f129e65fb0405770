"""Seeded random small claims, each built once as text and once as a formula of z3."""

import operator
from random import Random
from typing import NamedTuple

import z3

import exactbounds as eb

RELATIONS = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "=": operator.eq,
    "!=": operator.ne,
}


class RandomClaim(NamedTuple):
    kind: str
    text: str
    given: list
    integers: list
    counterexample: object  # what one must meet, for z3


class Drawing:
    def __init__(self, random, integers, is_linear):
        self.random = random
        self.is_linear = is_linear
        self.variables = {name: (z3.Int if name in integers else z3.Real)(name) for name in "xyz"}

    def monomial(self):
        names = self.random.choices("xyz", k=1 if self.is_linear else self.random.choice([1, 1, 2]))
        weight = self.random.choice([-3, -2, -1, 1, 1, 2, 4])
        return f"({weight})*{'*'.join(names)}", weight * z3.Product([self.variables[name] for name in names])

    def term(self, depth):
        kind = self.random.choice(["monomial", "sum", "sum", "abs", "min", "max"]) if depth else "monomial"
        if kind == "monomial":
            return self.monomial()
        first, a = self.term(depth - 1)
        second, b = self.term(depth - 1)
        shift = self.random.randint(-3, 3)
        return {
            "sum": (f"{first} + {second}", a + b),
            "abs": (f"abs({first} + ({shift}))", z3.If(a + shift >= 0, a + shift, -a - shift)),
            "min": (f"min({first}, {second})", z3.If(a <= b, a, b)),
            "max": (f"max({first}, {second})", z3.If(a >= b, a, b)),
        }[kind]

    def comparison(self):
        text, value = self.term(2)
        relation = self.random.choice([*RELATIONS, "="])
        side = self.random.randint(-5, 5)
        return f"{text} {relation} {side}", RELATIONS[relation](value, side)

    def clause(self):
        texts, formulas = zip(*(self.comparison() for _ in range(self.random.choice([1, 1, 1, 2]))))
        return " or ".join(texts), z3.Or(formulas)


def random_claim(seed):
    random = Random(seed)
    sort, integers = [("real", []), ("integer", [*"xyz"]), ("mixed", ["x"])][seed % 3]
    is_linear = seed % 2 == 0
    drawing = Drawing(random, integers, is_linear)
    given, hypotheses = zip(*(drawing.clause() for _ in range(random.randint(2, 4))))
    text, claim = drawing.clause()
    kind = f"{'linear' if is_linear else 'quadratic'} {sort}"
    return RandomClaim(kind, text, list(given), integers, z3.And(*hypotheses, z3.Not(claim)))


def z3_verdict(claim, seconds):
    solver = z3.Solver()
    solver.set(timeout=int(1000 * seconds))
    solver.add(claim.counterexample)
    return {"sat": "refuted", "unsat": "proved", "unknown": "undecided"}[str(solver.check())]


def ours(claim, seconds):
    """The checker has accepted any verdict."""
    return eb.prove(
        claim.text, eb.Reals("x y z"), given=claim.given, integers=claim.integers or None, time_limit=seconds
    )
