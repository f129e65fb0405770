"""Expressions and formulas in two forms: Coq's ordinary notation, and the terms of ``Statements.v`` that mean it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from ...core.errors import TooLargeError
from .. import check
from ..check import ONE, Poly, Record
from .terms import Definitions, Term, cannot_export

# Coq's levels of precedence. A lower one binds more tightly.
_ATOM = 0
_CALL = 10
_POWER = 30
_NEGATION = 35
_PRODUCT = 40
_SUM = 50
_RELATION = 70
AND = 80
_OR = 85

_DECIMAL_LIMIT = 10**300  # Coq reads decimals in quadratic time: 14 seconds for 3,000 digits

_OPERATIONS = {"+": ("Plus", _SUM), "-": ("Minus", _SUM), "*": ("Times", _PRODUCT)}
_FUNCTIONS = {"/": "Quotient", "sqrt": "Root", "abs": "Absolute", "min": "Minimum", "max": "Maximum"}
_RELATIONS = {">=": "AtLeast", ">": "Above", "<=": "AtMost", "<": "Below", "=": "Equal", "!=": "Unequal"}


def coq_name(name: str, position: int) -> str:
    """A small letter with optional digits means nothing to Coq, so it is kept. Any other name is replaced."""
    return name if re.fullmatch(r"[a-z](_?[0-9]+)?", name) else f"var{position + 1}"


def comment_name(name: str) -> str:
    """With no bracket, star or quote, a name can neither end a comment nor open a string."""
    return re.sub(r"[^A-Za-z0-9_\[\],#@]", lambda match: f"\\u{{{ord(match[0]):x}}}", name)


class Phrase(NamedTuple):
    text: str
    level: int
    term: Term

    def at(self, level: int) -> str:
        """The text, in brackets unless it binds at least this tightly."""
        return self.text if self.level <= level else f"({self.text})"


class Notation:
    """Writes the expressions and formulas of one problem, and collects the calls of functions in them."""

    def __init__(self, names: Sequence[str], problem: check.Problem, definitions: Definitions) -> None:
        self.names = names
        self.problem = problem
        self.definitions = definitions
        self.apply = definitions.apply
        self.calls: dict[int, Term] = {}  # by the variable that stands for each
        self.roots: list[tuple[Poly, Poly]] = []  # the argument of each square root, and its variable

    def formula(self, formula: Record) -> Phrase:
        if formula.type in _RELATIONS:
            left, right = map(self.expression, formula.of)
            text = f"{left.text} {formula.type.replace('!=', '<>')} {right.text}"
            return Phrase(text, _RELATION, self.apply("Compare", _RELATIONS[formula.type], left.term, right.term))
        if formula.type not in ("and", "or"):
            raise cannot_export("relation", formula.type)
        is_and = formula.type == "and"
        if not formula.of:
            return Phrase("True", _ATOM, "Truth") if is_and else Phrase("False", _ATOM, "Falsity")
        *others, whole = map(self.formula, formula.of)
        sign, level, name = ("/\\", AND, "And") if is_and else ("\\/", _OR, "Or")
        for part in reversed(others):
            text = f"{part.at(level - 1)} {sign} {whole.at(level)}"
            whole = Phrase(text, level, self.apply(name, part.term, whole.term))
        if is_and and [part.type for part in formula.of] == ["<=", "<="] and formula.of[0].of[1] == formula.of[1].of[0]:
            return whole._replace(text=f"{others[0].text} <= {self.expression(formula.of[1].of[1]).text}")
        return whole

    def expression(self, expression: Any) -> Phrase:
        if isinstance(expression, dict):
            return self._polynomial(expression)
        kind = expression.type
        if kind == "+":
            return reduce(self._add, expression.of[1:], self.expression(expression.of[0]))
        parts = [self.expression(part) for part in expression.of]
        if kind == "^":
            return self._power(parts[0], expression.exponent)
        if kind in _FUNCTIONS:
            return self._call(expression, parts)
        if kind not in _OPERATIONS:
            raise cannot_export("function", kind)
        if kind == "*" and len(parts) > 1 and expression.of[0] == {(): -ONE}:
            parts = [self._negated(parts[1]), *parts[2:]]
        return reduce(lambda left, right: self._operation(kind, left, right), parts)

    def _add(self, total: Phrase, summand: Any) -> Phrase:
        """The certificate writes a - b as a sum whose second part has a negative factor."""
        if isinstance(summand, dict) and summand:
            return self._with_terms(total, summand)
        if getattr(summand, "type", None) == "*":
            first, *others = summand.of
            if others and isinstance(first, dict) and len(first) == 1 and min(first.values()) < 0:
                factors = others if first == {(): -ONE} else [check.negative(first), *others]
                return self._operation("-", total, self.expression(Record(type="*", of=factors)))
        return self._operation("+", total, self.expression(summand))

    def _polynomial(self, f: Poly) -> Phrase:
        if not f:
            return self._number(Fraction(0))
        first, *others = f.items()
        return self._with_terms(self._monomial(*first), dict(others))

    def _with_terms(self, total: Phrase, f: Poly) -> Phrase:
        for monomial, value in f.items():
            total = self._operation("+" if value > 0 else "-", total, self._monomial(monomial, abs(value)))
        return total

    def _monomial(self, monomial: check.Monomial, coefficient: Fraction) -> Phrase:
        factors = []
        for index, exponent in monomial:
            name = Phrase(self.names[index], _ATOM, self.apply("Var", index))
            factors.append(name if exponent == 1 else self._power(name, exponent))
        if factors and coefficient == -1:
            factors[0] = self._negated(factors[0])
        elif not factors or coefficient != 1:
            factors.insert(0, self._number(coefficient))
        return reduce(lambda left, right: self._operation("*", left, right), factors)

    def _number(self, value: Fraction) -> Phrase:
        numerator, denominator = value.as_integer_ratio()
        if denominator > 1:
            text = f"{_digits(numerator)}/{_digits(denominator)}"
            return Phrase(text, _PRODUCT, self.apply("Ratio", numerator, denominator))
        return Phrase(_digits(numerator), _NEGATION if value < 0 else _ATOM, self.apply("Integer", numerator))

    def _negated(self, operand: Phrase) -> Phrase:
        # Without brackets Coq would read the sign as part of a number.
        text = f"({operand.text})" if operand.text[0].isdigit() else operand.at(_POWER)
        return Phrase(f"-{text}", _NEGATION, self.apply("Negated", operand.term))

    def _power(self, base: Phrase, exponent: int) -> Phrase:
        if exponent > check.MAX_EXPONENT:
            raise TooLargeError(f"cannot export the exponent {exponent:,}: the limit is {check.MAX_EXPONENT:,}")
        return Phrase(f"{base.at(_ATOM)}^{exponent}", _POWER, self.apply("Power", base.term, exponent))

    def _operation(self, sign: str, left: Phrase, right: Phrase) -> Phrase:
        name, level = _OPERATIONS[sign]
        return Phrase(_infix(left, sign, right, level), level, self.apply(name, left.term, right.term))

    def _call(self, call: Record, parts: list[Phrase]) -> Phrase:
        problem = self.problem
        name = _FUNCTIONS[call.type]
        (slot,) = check.variables_of(problem.on_region(problem.expanded(call)))
        if slot not in self.calls:
            first, *others = (problem.on_region(problem.expanded(part)) for part in call.of)
            arguments = self.definitions.polynomial(first), self.definitions.polynomials(others)
            self.calls[slot] = self.apply("Calling", f"(N.to_nat {slot})", name, *arguments)
            if call.type == "sqrt":
                self.roots.append((first, check.variable(slot)))
        term = self.apply("Call", slot, name, parts[0].term, self.definitions.listed(part.term for part in parts[1:]))
        if call.type == "/":
            return Phrase(_infix(parts[0], "/", parts[1], _PRODUCT), _PRODUCT, term)
        if call.type in ("sqrt", "abs"):
            return Phrase(f"{'sqrt' if call.type == 'sqrt' else 'Rabs'} {parts[0].at(_ATOM)}", _CALL, term)
        if call.type not in ("min", "max"):
            raise cannot_export("function", call.type)
        whole = parts[0]._replace(term=term)
        for part in parts[1:]:
            whole = Phrase(f"R{call.type} {whole.at(_ATOM)} {part.at(_ATOM)}", _CALL, term)
        return whole


def _digits(value: int) -> str:
    return str(value) if abs(value) < _DECIMAL_LIMIT else hex(value)


def _infix(left: Phrase, sign: str, right: Phrase, level: int) -> str:
    operand = f"({right.text})" if right.text.startswith("-") else right.at(level - 1)
    return f"{left.at(level)} {sign} {operand}"
