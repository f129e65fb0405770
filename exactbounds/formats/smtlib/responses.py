"""Responses to the commands that ask about an answer, in the form that z3 prints."""

from __future__ import annotations

from bisect import bisect_left
from functools import cached_property

from gmpy2 import mpq

from ...core import algebra
from ...core.errors import ExactBoundsError
from ...core.printing import exact_text
from ...core.rationals import Rational
from ...core.roots import RealRoot
from ..satisfiability import Satisfiability
from . import algebraic
from .auxiliary import TotalQuotient
from .model import Inexact, SmtModel
from .script import Check, Request, Script
from .syntax import string_text
from .values import Int, Value, sort_name

ABOUT_THE_MODEL = ("get-model", "get-value", "eval", "get-assignment")
_DECIMALS = 10  # of a value that is known only within an interval, as in z3's option pp.decimal


class Responder:
    """For the commands that follow one check, or that precede the first."""

    def __init__(self, script: Script, check: Check | None = None, found: Satisfiability | None = None) -> None:
        self.script = script
        self.check = check
        self.found = found

    @cached_property
    def model(self) -> SmtModel:
        assert self.check and self.found
        return SmtModel(self.check, self.found, self.script.auxiliaries)

    def response(self, request: Request) -> str:
        """A request that cannot be met gets an error as its response, and the script goes on."""
        try:
            return self._response(request)
        except ExactBoundsError as error:
            line = bisect_left(self.script.line_starts, request.end)
            column = request.end - self.script.line_starts[line - 1] - (line > 1)  # as z3 counts
            return f"(error {string_text(f'line {line} column {column}: {error}')})"

    def _response(self, request: Request) -> str:
        answer = self.found.answer if self.found and request.is_current else None
        terms = request.terms
        if request.command in ABOUT_THE_MODEL and answer != "sat":
            raise ExactBoundsError("model is not available")
        match request.command:
            case "get-model":
                lines = [self._definition(*term) for term in terms] + self._division_by_zero()
                return "\n".join(["(", *lines, ")"])
            case "get-value":
                return "(" + "\n ".join(f"({text} {self._value(term)})" for text, term in terms) + ")"
            case "get-assignment":
                return "(" + " ".join(f"({text} {self._value(term)})" for text, term in terms) + ")"
            case "eval":
                return self._value(terms[0][1])
            case "get-unsat-core" | "get-unsat-assumptions":
                if answer != "unsat":
                    raise ExactBoundsError("unsat core is not available")
                return "(" + " ".join(text for text, _ in terms) + ")"
            case "get-proof":
                raise ExactBoundsError("proof is not available; use --certificate")
            case "get-info":
                reason = self.found.status if self.found and answer == "unknown" else ""
                return f"(:reason-unknown {string_text('timeout' if reason == 'time limit' else reason)})"
        raise ValueError(f"unknown request {request.command}")

    def _definition(self, name: str, term: Value) -> str:
        return f"  (define-fun {name} () {sort_name(type(term))}\n    {self._value(term)})"

    def _value(self, term: Value) -> str:
        try:
            value = self.model.value(term)
        except Inexact:
            return _approximate_text(self.model.approximation(term))
        if isinstance(value, bool):
            return str(value).lower()
        return _signed(exact_text(abs(value.low)), value.low) if isinstance(term, Int) else number_text(value)

    def _division_by_zero(self) -> list[str]:
        try:
            chosen = {number_text(x): number_text(y) for x, y in self.model.open_values(TotalQuotient)}
        except Inexact:
            return []
        if not chosen:
            return []
        cases = [f"    (ite (and (= x!0 {x}) (= x!1 0.0)) {y}" for x, y in chosen.items()]
        return ["  (define-fun /0 ((x!0 Real) (x!1 Real)) Real", *cases, "      0.0" + ")" * (len(cases) + 1)]


def number_text(value: RealRoot) -> str:
    if value.is_rational:
        size = abs(value.low)
        above, below = (f"{exact_text(mpq(part))}.0" for part in (size.numerator, size.denominator))
        return _signed(above if size.denominator == 1 else f"(/ {above} {below})", value.low)
    coefficients = list(map(algebra.from_flint, algebra.univariate(value.minimal).numer().coeffs()))
    terms = [_term_text(c if coefficients[-1] > 0 else -c, e) for e, c in enumerate(coefficients) if c]
    return f"(root-obj (+ {' '.join(reversed(terms))}) {algebraic.position(value)})"


def _term_text(coefficient: Rational, exponent: int) -> str:
    factor = _signed(exact_text(abs(coefficient)), coefficient)
    if exponent == 0:
        return factor
    power = "x" if exponent == 1 else f"(^ x {exponent})"
    return power if coefficient == 1 else f"(* {factor} {power})"


def _approximate_text(value: Rational) -> str:
    whole, decimals = divmod(int(abs(value) * 10**_DECIMALS), 10**_DECIMALS)
    return _signed(f"{exact_text(mpq(whole))}.{decimals:0{_DECIMALS}}?", value)


def _signed(size: str, value: Rational) -> str:
    return f"(- {size})" if value < 0 else size
