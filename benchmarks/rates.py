"""Convergence-rate lemmas, beside z3:  python benchmarks/rates.py FILE [--only PROVER ...]

FILE is a JSON list of objects with a "name", the true "status", and the arguments of ``prove``, with no hints. Times
are CPU seconds, without the time to load a prover. Those of exactbounds include the check of its certificate, which is
then verified again from its JSON. The exit status is 1 if exactbounds is wrong or misses a target.

z3 gets the hypotheses with their quantifiers, and sums, products and whole powers as recursive functions. It does no
induction, so it may also assume the claim at the index before. It knows nothing of exp, log and the like, and gets no
set with "vectors".
"""

import operator
import sys
from dataclasses import replace
from itertools import count

from claims import outcome_of
from known_claims import Targets, compare

from exactbounds.expressions.fold import Operations, application, fold
from exactbounds.expressions.formula import fold_formula
from exactbounds.expressions.formula_readers import read_formula
from exactbounds.expressions.indices import label_of
from exactbounds.expressions.tree import Label, Name, nodes_in
from exactbounds.model.hypotheses import read_hypotheses
from exactbounds.model.question import pose_claim, read_declarations

TARGETS = Targets(seconds=20, least_share=27 / 30, most_median_seconds=2)
WARM_UP = {"claim": "sum(1/i^3, i, 1, k) <= 2 + log(k)", "given": ["k >= 1"], "integers": ["k"]}
RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


class Translation:
    """Into z3's terms. A scope has the value of each integer variable and each bound index."""

    def __init__(self, z3):
        self.z3 = z3
        self.axioms = []
        self.is_exact = True  # whether every function has its meaning, so that a model is a counterexample
        self.functions = {}
        self.numbers = count()

    def formula(self, formula, scope):
        z3 = self.z3
        return fold_formula(
            formula,
            lambda own: RELATIONS[own.relation](*(self.term(side, scope) for side in own.sides)),
            lambda parts: z3.And(*parts),
            lambda parts: z3.Or(*parts),
            lambda index, within, body: z3.ForAll([z3.Int(index)], z3.Implies(within, body)),
        )

    def term(self, tree, scope):
        z3 = self.z3
        operations = Operations(
            number=lambda value: z3.IntVal(int(value)) if value.denominator == 1 else z3.RealVal(str(value)),
            name=lambda name: scope.get(name, z3.Real(name)),
            sum=lambda parts: sum(parts, z3.IntVal(0)),
            product=lambda parts: z3.Product(z3.IntVal(1), *parts),
            power=lambda base, exponent: z3.Product(z3.IntVal(1), *[base] * exponent),
            call=None,
            label=lambda name: scope.get(name, z3.Int(name)),
        )
        return fold(tree, replace(operations, whole=lambda call: self.call(call, scope)))

    def real(self, term):
        return self.z3.ToReal(term) if term.is_int() else term

    def call(self, tree, scope):
        z3 = self.z3
        function, arguments = application(tree)
        if function.name == "sequence":
            return z3.Function(label_of(tree), z3.IntSort(), z3.RealSort())(self.term(arguments[1], scope))
        if function.is_binder:
            return self.over_range(function.name, tree, scope)
        terms = [self.term(argument, scope) for argument in arguments]
        values = list(map(self.real, terms))
        if function.name == "/":
            return values[0] / values[1]
        if function.name == "sqrt":
            return self.root(2)(*values)
        if function.name == "power" and terms[1].is_int():
            return self.whole_power()(values[0], terms[1])
        if function.name == "power" and z3.is_rational_value(exponent := z3.simplify(terms[1])):
            count, order = exponent.as_fraction().as_integer_ratio()
            power = z3.Product(z3.RealVal(1), *[self.root(order)(values[0])] * abs(count))
            return power if count > 0 else 1 / power
        self.is_exact = False
        return z3.Function(f"the {function.name}", *[z3.RealSort()] * (len(values) + 1))(*values)

    def root(self, order):
        z3 = self.z3
        if order not in self.functions:
            root = self.functions[order] = z3.Function(f"root {order}", z3.RealSort(), z3.RealSort())
            x = z3.FreshReal()
            meaning = z3.Implies(x >= 0, z3.And(root(x) >= 0, z3.Product([root(x)] * order) == x))
            self.axioms.append(z3.ForAll([x], meaning, patterns=[root(x)]))
        return self.functions[order]

    def whole_power(self):
        z3 = self.z3
        if "power" not in self.functions:
            power = self.functions["power"] = z3.RecFunction("whole power", z3.RealSort(), z3.IntSort(), z3.RealSort())
            x = z3.FreshReal()
            n = z3.FreshInt()
            value = z3.If(n == 0, z3.RealVal(1), z3.If(n > 0, x * power(x, n - 1), power(x, n + 1) / x))
            z3.RecAddDefinition(power, [x, n], value)
        return self.functions["power"]

    def over_range(self, kind, tree, scope):
        """A recursive function of the limits, and of the integers in the term."""
        z3 = self.z3
        _, body, *limits = tree.arguments
        index = label_of(tree)
        leaves = [node for node in nodes_in(body) if isinstance(node, (Name, Label)) and node.name != index]
        outer = sorted({node.name for node in leaves if isinstance(node, Label) or node.name in scope})
        if (kind, index, body) not in self.functions:
            first, last, *others = parameters = [z3.FreshInt() for _ in range(len(outer) + 2)]
            own = z3.RecFunction(f"{kind} {next(self.numbers)}", *[z3.IntSort()] * len(parameters), z3.RealSort())
            term = self.real(self.term(body, dict(zip(outer, others)) | {index: last}))
            rest = own(first, last - 1, *others)
            empty, joined = (0, rest + term) if kind == "sum" else (1, rest * term)
            z3.RecAddDefinition(own, parameters, z3.If(last < first, z3.RealVal(empty), joined))
            self.functions[kind, index, body] = own
        values = [scope.get(name, z3.Int(name)) for name in outer]
        return self.functions[kind, index, body](*(self.term(limit, scope) for limit in limits), *values)


def by_z3(case):
    """It looks for a counterexample that is least in each natural variable."""
    import z3

    declared = read_declarations(case.get("integers"), case.get("sequences") or None)
    claim = read_formula(case["claim"], declared.integers, declared.sequences)
    given = read_hypotheses(case.get("given"), declared.integers, "given", declared.sequences)
    question = pose_claim(claim, None, given, declared, [])
    translation = Translation(z3)

    def parts_at(scope):
        hypotheses = [*question.hypotheses, *question.lifted[0].conditions]
        return z3.And(*(translation.formula(own, scope) for own in hypotheses)), translation.formula(
            claim.formula, scope
        )

    integers = {name: z3.Int(name) for name in declared.integers}
    hypotheses, conclusion = parts_at(integers)
    solver = z3.Solver()
    solver.add(hypotheses, z3.Not(conclusion))
    for name, k in integers.items():
        solver.add(z3.Implies(k > 0, z3.Implies(*parts_at(integers | {name: k - 1}))))
    solver.add(*translation.axioms)
    answers = {"unsat": "proved", "sat": "refuted" if translation.is_exact else "undecided", "unknown": "undecided"}
    return answers[str(solver.check())], None


def z3_outcomes(cases):
    if any(case.get("vectors") for case in cases):
        print("z3 is left out, as it has no vectors", file=sys.stderr)
        return
    import z3  # noqa: F401, so that loading it is not timed

    for case in cases:
        yield outcome_of(by_z3, case, TARGETS.seconds)


if __name__ == "__main__":
    sys.exit(compare(__doc__, TARGETS, WARM_UP, {"z3": z3_outcomes}))
