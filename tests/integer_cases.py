"""The checker's sums, products, powers, factorials and recurrences, against plain enumeration."""

from fractions import Fraction
from itertools import product
from math import factorial, inf, prod
from types import SimpleNamespace as Record

from function_cases import holds_at, lifted

# Variables 0 and 1 are the integers n and k, variable 2 is real, and variables 3 and 4 are indices.
N, K, X, INDEX, INNER = ({((j, 1),): Fraction(1)} for j in range(5))
SMALL = range(-2, 4)


def number(value):
    return {(): Fraction(value)} if value else {}


def shifted(f, amount):
    return f | number(amount)


def choose(n, k):
    return sum(sum(subset) == k for subset in product((0, 1), repeat=n))


class Point:
    """The checker's facts for given n, k and x, with terms that are listed when they are asked for."""

    def __init__(self, checker, *values):
        class Listing(checker.Terms):
            def find(self, kind, *arguments):
                if checker.call_key(kind, arguments) not in self.variables:
                    self.add(5 + len(self.calls), kind, arguments)
                return super().find(kind, *arguments)

        self.checker = checker
        self.math = checker.Arithmetic({}, 1)
        self.values = dict(enumerate(map(Fraction, values)))
        self.facts = checker.Facts(self.math, checker.box_formula((j, v, v) for j, v in self.values.items()))
        self.terms = self.facts.terms = Listing(self.math)
        self.terms.integers |= {0, 1, 3, 4}
        self.term = self.terms.find

    def enclosure(self, f):
        return tuple(self.checker.Enclosures(self.facts, 64).of(f))

    def value(self, f, values):
        """By enumeration. It raises an error where f is undefined."""
        return sum(c * prod(self.variable(j, values) ** e for j, e in monomial) for monomial, c in f.items())

    def variable(self, j, values):
        if j in values:
            return values[j]
        kind, arguments = self.terms.calls[j]
        if kind in ("sum", "product"):
            ((((index, _),),), body, *limits) = arguments
            first, last = (int(self.value(limit, values)) for limit in limits)
            parts = [self.value(body, values | {index: i}) for i in range(first, last + 1)]
            return sum(parts) if kind == "sum" else prod(parts)
        parts = [Fraction(self.value(argument, values)) for argument in arguments]
        if kind == "/":
            return parts[0] / parts[1]
        if kind == "power":
            return parts[0] ** parts[1]
        return {"factorial": factorial, "binomial": choose}[kind](*map(int, parts))

    def discrete_terms(self):
        """Each with the cases of ``piece`` that unfold it, and whether each applies here."""
        n, k, x = self.values.values()
        square = self.math.times(INDEX, shifted(INDEX, 3))
        nested = self.term("sum", INNER, self.math.times(INNER, INDEX, X), N, INDEX)
        for kind, body in product(("sum", "product"), (shifted(square, 7), nested)):
            yield self.term(kind, INDEX, body, N, K), {0: k < n, 1: k >= n, 2: k >= n, 3: False}
        yield self.term("factorial", N), {0: n == 0, 1: n >= 1, 2: False}
        yield self.term("binomial", N, K), {0: n >= 0 and not 0 <= k <= n, 1: 0 <= k <= n, 2: False}
        yield self.term("power", X, K), {1: k == 0, 2: x == 0 and k > 0, 3: x != 0 or k >= 1, 4: False}


def points(checker):
    cases = [(n, k, Fraction(-3, 2)) for n, k in product(SMALL, repeat=2)] + [(0, k, 0) for k in SMALL]
    return (Point(checker, *case) for case in cases)


def try_discrete_values(checker):
    for point in points(checker):
        for term, _ in point.discrete_terms():
            try:
                expected = (point.value(term, point.values),) * 2
            except (ValueError, ZeroDivisionError):
                expected = (-inf, inf)
            assert point.enclosure(term) == expected, (point.values, point.terms.calls)


def try_unfoldings(checker):
    """Each case applies just where it should, and then gives a true equation."""
    for point in points(checker):
        for term, cases in point.discrete_terms():
            (j,) = checker.variables_of(term)
            for case, applies in cases.items():
                try:
                    (equation,) = checker.Laws(None, point.facts).piece(Record(variable=j, case=case))
                except checker.Rejected:
                    assert not applies
                else:
                    assert applies and [point.value(f, point.values) for f, _ in equation.parts] == [0, 0]


def try_unknown_places(checker):
    """Nothing is computed from a limit that is not fixed, a term that is undefined, or a sequence without a rule."""
    point = Point(checker, 1)
    point.facts.assume(checker.box_formula([(1, Fraction(2), Fraction(3))]))
    pole = point.term("sum", INDEX, point.term("/", N, INDEX), {}, N)
    for term in (point.term("sum", INDEX, N, N, K), point.term("factorial", K), pole, point.term("sequence", {}, N)):
        assert point.enclosure(term) == (-inf, inf)


def try_whole_powers(checker):
    intervals = checker.Intervals(checker.Arithmetic({}, 1), 64)
    for low, high, exponent in product(SMALL, SMALL, range(8)):
        if low <= high:
            values = [x**exponent for x in range(low, high + 1)]
            enclosure = intervals.whole_power(checker.Interval(Fraction(low), Fraction(high)), exponent)
            assert enclosure == (min(values), max(values))


def try_conditions_of_whole_powers(checker):
    """The only undefined ones are the negative powers of 0."""
    x, k = ([["1", [[j, 1]]]] for j in range(2))
    for base, slope, offset in [(x, 1, 0), ([], 0, 0), ([["-1", []]], 0, -1)]:
        problem = lifted(checker, {"type": "power", "of": [base, k]}, ["x", "k"], integers=[1])
        for a, b in product(SMALL, repeat=2):
            assert holds_at(checker, problem.stated, a, b) == (slope * a + offset != 0 or b >= 0)


def try_recurrences(checker):
    """a(i) = a(i-2) + x b(i-1) + i from a(1) = 2 and a(2) = x, and b(i) = a(i) - b(i-1) from b(-1) = 5."""
    x = Fraction(-3, 2)
    a = dict.fromkeys(range(-4, 2), 2) | {2: x}
    b = dict.fromkeys(range(-4, 0), 5)
    for i in range(9):
        if i > 2:
            a[i] = a[i - 2] + x * b[i - 1] + i
        b[i] = a[i] - b[i - 1]
    point = Point(checker, 0, 0, x)

    def term(sequence, place):
        return point.term("sequence", number(sequence), place)

    next_a = point.math.products([[term(0, shifted(INDEX, -2))], [X, term(1, shifted(INDEX, -1))], [INDEX]])
    next_b = point.math.minus(term(0, INDEX), term(1, shifted(INDEX, -1)))
    recurrences = [
        Record(start=1, first=[number(2), X], variable=3, following=next_a),
        Record(start=-1, first=[number(5)], variable=3, following=next_b),
    ]
    problem = Record(terms=point.terms, math=point.math, domain=Record(bounds=[None] * 3))
    checker.Primal(problem, None, {}, 0).define_sequences(recurrences, point.facts)
    for (sequence, values), i in product(enumerate((a, b)), range(-2, 9)):
        assert point.enclosure(term(sequence, number(i))) == (values[i], values[i])
        for hypothesis, applies in enumerate([i >= (3, 0)[sequence], i <= (1, -1)[sequence]], 2 * sequence):
            law = Record(hypothesis=hypothesis, values=[number(i)], with_cases=False)
            try:
                atoms = checker.Laws(None, point.facts).at(law)
            except checker.Rejected:
                assert not applies
            else:
                assert applies and [point.enclosure(f) for f, _ in atoms] == [(0, 0)] * 2
    for unlisted in (-1, 2):
        assert point.enclosure(term(unlisted, {})) == (-inf, inf)


INTEGER_TRIALS = (try_discrete_values, try_unfoldings, try_unknown_places, try_whole_powers, try_recurrences)
INTEGER_TRIALS += (try_conditions_of_whole_powers,)
