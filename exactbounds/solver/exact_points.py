"""Points where an inequality touches zero exactly, such as pi/2 or 1/e. No enclosure can show that, but laws can."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ..certificates.proof import Evaluation
from ..core import polynomial
from ..core.constraints import Case, Constraint
from ..core.intervals import Interval
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, Rational, bit_size, simplest_near
from ..model.terms import Terms
from ..points.evaluation import Ranges
from ..points.with_functions import FunctionIncumbent
from .calculus.method import new_prover
from .calculus.scope import Known, Scope
from .search import WAITING, Method, Search, Steps

_KNOWN_BITS = 30  # of a local minimum
_SIMPLE_BITS = 10  # of the numerator and the denominator of a guess; two of them must be well below the known bits
_TEST_BITS = 160  # a guess is put to the prover only if enclosures this fine do not rule it out
_PROVER_SECONDS = 0.5  # estimated, for one inequality
_STEP_SECONDS = 2e-3


class ExactPoints(Method):
    """Write each local minimum in closed form, and show by laws what enclosures leave open there."""

    name = "points in closed form"

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self.examined = 0  # of the local minima

    def applies(self) -> bool:
        return self.search.aim.is_decision

    def cost(self) -> float:
        return _STEP_SECONDS if self.examined < len(self.search.points.local_minima) else WAITING

    def steps(self) -> Steps:
        points = self.search.points
        assert isinstance(points, FunctionIncumbent)
        tried: list[list[Polynomial]] = []
        while True:
            near = points.local_minima[self.examined]
            self.examined += 1
            if self.search.aim.strict or points.best is None or self._has_equations(points):
                chart = points.chart_near(near)
                values = [self._closed_form(points.terms, x) for x in chart.coordinates(near)]
                if values not in tried:
                    tried.append(values)
                    self._try(points, chart.evaluation(values))
            yield None

    def _has_equations(self, points: FunctionIncumbent) -> bool:
        return any(relation == "=" for _, relation in points.evaluator.stated.all_constraints())

    def _closed_form(self, terms: Terms, x: Rational) -> Polynomial:
        """The simplest of the guesses, or else a rational number next to x."""
        constants = [d.variable for d in self.feasible.definitions if not terms.free_variables(*d.arguments)]
        guesses = [guess for guess in _guesses(terms, x, constants) if bit_size(guess[0]) <= _SIMPLE_BITS]
        if not guesses:
            return polynomial.constant(_simple(x))
        number, name = min(guesses, key=lambda guess: bit_size(guess[0]))
        if isinstance(name, int):
            return polynomial.scale(polynomial.variable(name), number)
        if name == "pi":
            return polynomial.scale(terms.call(name), number)
        if name is None:
            return polynomial.constant(number)
        sign = -ONE if x < 0 and name != "log" else ONE
        return polynomial.scale(terms.call(name, polynomial.constant(number)), sign)

    def _try(self, points: FunctionIncumbent, point: Evaluation) -> None:
        ranges = Ranges(points.terms, point, _TEST_BITS)
        required = points.evaluator.required
        at_most_zero = Constraint(polynomial.negate(points.f))
        if self.search.aim.strict and not ranges.rules_out(at_most_zero):
            required = Case((*required.constraints, at_most_zero), required.disjunctions)
        elif points.best and not ranges.meets(Constraint(at_most_zero.polynomial, ">")):
            return
        goals = _open_inequalities(ranges, required)
        if goals is None:
            return
        prover = new_prover(self.search.context)
        equations = [polynomial.add(polynomial.variable(j), value, -ONE) for j, value in point.values]
        scope = Scope(prover, [Known(g, "=") for g in equations])
        shown = []
        for goal in goals:
            known = prover.within(_PROVER_SECONDS, partial(scope.show, goal.polynomial))
            if known is None:
                return
            shown.append(known)
        written = scope.written(shown)
        proved = replace(point, laws=written.laws or None, terms=sorted(written.variables))
        points.keep(points.evaluator.witness(proved, points.bits, tuple(goals)))


def _simple(x: Rational) -> Rational:
    return simplest_near(x, max(abs(x), ONE) / 2**_KNOWN_BITS)


def _guesses(terms: Terms, x: Rational, constants: Sequence[int]) -> Iterator[tuple[Rational, str | int | None]]:
    """Numbers q, for x as q itself, as a multiple of pi or of a constant term, or as a function of q."""
    scratch = Terms(0, ())  # so that the question's table gets only the guess that is taken

    def value_of(name: str, *arguments: Rational) -> Rational | None:
        return scratch.enclosure(scratch.call(name, *map(polynomial.constant, arguments)), {}, _TEST_BITS).high

    yield _simple(x), None
    if not _simple(x):
        return
    factors: dict[str | int, Rational | None] = {
        j: terms.enclosure(polynomial.variable(j), {}, _TEST_BITS).high for j in constants
    }
    for name, factor in (factors | {"pi": value_of("pi")}).items():
        if factor and (multiple := _simple(x / factor)):
            yield multiple, name
    inverses = {
        "sqrt": x * x,
        "exp": value_of("log", abs(x)),
        "log": value_of("exp", x) if abs(x) < _SIMPLE_BITS else None,
    }
    for name, argument in inverses.items():
        if argument and (simple := _simple(argument)):
            yield simple, name


def _open_inequalities(ranges: Ranges, case: Case) -> list[Constraint] | None:
    """What is left for laws, if the case is to hold. None if it fails, or if a strict inequality is in doubt."""
    goals = []
    for constraint in case.constraints:
        g, relation = constraint
        if ranges.meets(constraint):
            continue
        if relation in (">", "!=") or ranges.rules_out(constraint) or ranges.of(g) == Interval(None, None):
            return None
        goals += [Constraint(g), *([Constraint(polynomial.negate(g))] if relation == "=" else [])]
    for cases in case.disjunctions:
        possible = [own for part in cases if (own := _open_inequalities(ranges, part)) is not None]
        if not possible:
            return None
        fewest = min(possible, key=len)
        goals += fewest
    return goals
