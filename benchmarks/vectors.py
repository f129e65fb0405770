"""Inequalities between vectors, beside PEPit:  python benchmarks/vectors.py FILE [--only PROVER ...]

FILE is a JSON list of objects with a "name", the true "status", and the arguments of ``prove``. After those comes the
worst case of 1 to 5 steps of gradient descent. Times are CPU seconds, without the time to load a prover. Those of
exactbounds include the check of its certificates. The exit status is 1 if exactbounds is wrong or misses a target.

PEPit works in floats and at fixed parameters, so its "proved" means that the claim holds at a few random values of
them. Scalars whose names start with "f" are taken for function values, and the others for parameters. It can state
only what is linear in the inner products, once both sides of an inequality between norms are squared.
"""

import random
import sys
from fractions import Fraction
from itertools import permutations
from time import process_time

import sympy
from claims import outcome_of
from known_claims import Targets, compare

import exactbounds as eb
from exactbounds.expressions.fold import Operations, fold
from exactbounds.expressions.formula import comparisons_in
from exactbounds.expressions.formula_readers import read_formula
from exactbounds.lemmas import best_constant

TARGETS = Targets(seconds=20, least_share=1, most_median_seconds=2, refutes_all=True)
DESCENT_SECONDS = 60  # for the bound, a point that attains it, and the best constant, together
MOST_STEPS = 5
WARM_UP = {"claim": "2*h*dot(x, y) <= norm(x)^2 + norm(y)^2", "given": ["0 <= h <= 1"], "vectors": ["x", "y"]}
SAMPLES = 5
MOST_DRAWS = 1000
FLOAT_NOISE = 1e-6

# A product of two vectors' symbols stands for their inner product.
OF_VECTORS = {"dot": lambda a, b: sympy.expand(a * b), "norm": lambda a: sympy.sqrt(sympy.expand(a * a))}
IN_SYMPY = Operations(
    number=lambda value: sympy.Rational(str(value)),
    name=sympy.Symbol,
    sum=lambda parts: sympy.Add(*parts),
    product=lambda parts: sympy.Mul(*parts),
    power=pow,
    call=lambda function, parts: (
        OF_VECTORS[function.name](*parts) if function.name in OF_VECTORS else function.sympy(parts)
    ),
)


def sides_in(texts, vectors):
    """Pairs of a lesser and a greater side."""
    for text in texts:
        for comparison in comparisons_in(read_formula(text, vectors=vectors).formula):
            left, right = (fold(side, IN_SYMPY) for side in comparison.sides)
            yield from [(left, right)] * (comparison.relation in ("<", "<=", "="))
            yield from [(right, left)] * (comparison.relation in (">", ">=", "="))


def is_length(side):
    number, rest = side.as_coeff_Mul()
    return number >= 0 and (rest == 1 or (rest.is_Pow and rest.exp == sympy.S.Half))


def violation_by_pepit(pairs, vectors):
    """By how much the first inequality can fail where the others hold, for vectors of a bounded length."""
    from PEPit import PEP, Expression, Point

    problem = PEP()
    unknowns = {symbol: Point() for symbol in map(sympy.Symbol, vectors)}
    size = sum((point**2 for point in unknowns.values()), 0)
    values = {symbol for pair in pairs for side in pair for symbol in side.free_symbols} - unknowns.keys()
    linear = {a * b: unknowns[a] * unknowns[b] for a in unknowns for b in unknowns}
    linear |= {symbol: Expression() for symbol in values} | {sympy.S.One: 1}

    def excess(lesser, greater):
        difference = lesser**2 - greater**2 if is_length(lesser) and is_length(greater) else lesser - greater
        terms = sympy.expand(difference).as_coefficients_dict()
        return sum((float(value) * linear[term] for term, value in terms.items() if value), 0 * size)

    problem.set_initial_condition(size <= 1)
    problem.set_performance_metric(excess(*pairs[0]))
    for pair in pairs[1:]:
        problem.add_constraint(excess(*pair) <= 0)
    return problem.solve(verbose=0, solver="CLARABEL")


def by_pepit(case):
    pairs = list(sides_in([case["claim"], *case["given"]], case["vectors"]))
    names = sorted({symbol.name for pair in pairs for side in pair for symbol in side.free_symbols})
    parameters = [sympy.Symbol(name) for name in names if name not in case["vectors"] and not name.startswith("f")]
    generator = random.Random(0)
    violations = []
    for _ in range(MOST_DRAWS if parameters else 1):
        values = {symbol: sympy.Rational(generator.randint(1, 200), 100) for symbol in parameters}
        fixed = [(lesser.subs(values), greater.subs(values)) for lesser, greater in pairs]
        if all(greater >= lesser for lesser, greater in fixed[1:] if (greater - lesser).is_number):
            try:
                violations.append(violation_by_pepit(fixed, case["vectors"]))
            except KeyError:  # a term that is not linear in the inner products
                return "undecided", None
        if len(violations) == SAMPLES:
            break
    if not violations or None in violations:
        return "undecided", None
    return "refuted" if max(violations) > FLOAT_NOISE else "proved", None


def pepit_outcomes(cases):
    by_pepit(WARM_UP)
    for case in cases:
        yield outcome_of(by_pepit, case, TARGETS.seconds)


def gradient_descent(steps):
    """The hypotheses and the vectors, for an L-smooth convex function that has its minimum 0 at the origin."""
    gradients = [f"g{i}" for i in range(steps + 1)]
    places = [" - ".join(["x0", *(f"{g}/L" for g in gradients[:i])]) for i in range(steps + 1)]
    points = [("0", "0", "0"), *((x, g, f"f{i}") for i, (x, g) in enumerate(zip(places, gradients)))]
    interpolation = [
        f"{f} >= {e} + dot({u}, {x} - ({y})) + norm({g} - {u})^2/(2*L)"
        for (x, g, f), (y, u, e) in permutations(points, 2)
    ]
    return {"given": ["L > 0", "R > 0", "norm(x0) <= R", *interpolation], "vectors": ["x0", *gradients]}


def timed(function, *arguments, **options):
    began = process_time()
    return function(*arguments, **options), process_time() - began


def compare_on_gradient_descent():
    """Whether the target is met. Drori and Teboulle (2014) give the constant 1/(4N + 2)."""
    from PEPit.examples.unconstrained_convex_minimization import wc_gradient_descent

    wc_gradient_descent(1, 1, 1, solver="CLARABEL", verbose=-1)
    print("\n   :header: N, proof, attained, best_constant, its result, PEPit at L = 1, its error\n")
    is_met = True
    for steps in range(1, MOST_STEPS + 1):
        sharp = Fraction(1, 4 * steps + 2)
        setting = gradient_descent(steps) | {"time_limit": DESCENT_SECONDS}
        holds, proving = timed(eb.prove, f"f{steps} <= {sharp}*L*R^2", **setting)
        is_strict, refuting = timed(eb.prove, f"f{steps} < {sharp}*L*R^2", **setting)
        best, searching = timed(best_constant, f"f{steps} <= C*L*R^2", tol=0, **setting)
        (estimate, _), estimating = timed(wc_gradient_descent, 1, 1, steps, solver="CLARABEL", verbose=-1)
        found = best.lower if best.lower == best.upper else best.status
        row = f"   {steps}, {proving:.2g}, {refuting:.2g}, {searching:.2g}, {found}"
        print(f"{row}, {estimating:.2g}, {abs(estimate - sharp):.0e}")
        is_met &= (holds.status, is_strict.status, found) == ("proved", "refuted", sharp)
        is_met &= proving + refuting + searching < DESCENT_SECONDS
    print(f"{'met' if is_met else 'MISSED'}: gradient descent, exactly and within {DESCENT_SECONDS} s for each N")
    return is_met


if __name__ == "__main__":
    status = compare(__doc__, TARGETS, WARM_UP, {"PEPit": pepit_outcomes})
    sys.exit(status or int(not compare_on_gradient_descent()))
