"""A recursive-descent parser for polynomials and inequalities. Text is never evaluated."""

from __future__ import annotations

import re
from collections.abc import Callable, Container
from typing import NoReturn

from ..core import limits
from ..core.errors import ExactBoundsError, InputError, TooLargeError, quoted
from ..core.names import spelling_key
from ..core.printing import brief
from ..core.rationals import ONE, ZERO, Rational, bit_size, from_decimal
from .expand import expand
from .tokens import Token, place, tokenize
from .tree import Name, Number, Power, Product, Sum, Tree, names_in, negated

RELATIONS = (">=", ">", "<=", "<")

_CLOSERS = {"(": ")", "{": "}", "[": "]"}
_INDEX = re.compile(r"\([0-9]+[,)]")
_NOT_BETWEEN_TERMS = ("e", "E", "(", "^", "*", "+", "+ ", "* ")
_NOT_RATIONAL = {"pi", "nan", "inf", "infinity", "oo", "zoo"}
# fmt: off
_FUNCTIONS = {
    "sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan", "arcsin", "arccos", "arctan", "sinh", "cosh",
    "tanh", "exp", "log", "ln", "sqrt", "cbrt", "abs", "floor", "ceil",
}
# fmt: on


def parse_expression(
    text: str,
    declared: Container[str] = (),
    start: int = 0,
    end: int | None = None,
    tally: limits.DigitTally | None = None,
) -> Tree:
    """The tree of text[start:end]. ``declared`` holds the spelling keys of names known to be variables."""
    parser = _Parser(text, declared, start, end, tally)
    tree = parser.sum()
    parser.finish()
    return tree


def parse_inequality(text: str, declared: Container[str] = ()) -> tuple[Tree, str, Tree]:
    """The left side, the relation and the right side."""
    parser = _Parser(text, declared, 0, None, None)
    left = parser.sum()
    if parser.token.kind not in RELATIONS:
        parser.unexpected("one of >=, >, <= and <")
    relation = parser.advance().kind
    right = parser.sum()
    parser.finish()
    return left, relation, right


class _Parser:
    def __init__(
        self, text: str, declared: Container[str], start: int, end: int | None, tally: limits.DigitTally | None
    ) -> None:
        limits.require_at_most(len(text), limits.MAX_FILE_BYTES, "the length of the text")
        if len(piece := text[start:end]) > limits.MAX_TERMS:  # counting signs is much quicker than parsing them all
            signs = sum(
                piece.count(sign) - sum(piece.count(before + sign) for before in _NOT_BETWEEN_TERMS) for sign in "+-"
            )
            limits.require_at_most(signs - 1, limits.MAX_TERMS, "the number of terms")
        self.text, self.declared = text, declared
        self.tokens = tokenize(text, start, len(text) if end is None else end)
        self.token = next(self.tokens)
        self.depth = 0
        self.seen: set[str] = set()
        self.called: dict[str, Token] = {}
        self.tally = tally or limits.DigitTally()

    def advance(self) -> Token:
        token, self.token = self.token, next(self.tokens, self.token)
        return token

    def fail(self, token: Token, message: str, error: type[ExactBoundsError] = InputError) -> NoReturn:
        raise error(f"{place(self.text, token.start)}: {message}") from None

    def unexpected(self, wanted: str) -> NoReturn:
        found = "the end" if self.token.kind == "end" else quoted(self.token.text)
        self.fail(self.token, f"expected {wanted}, but found {found}")

    def since(self, token: Token) -> str:
        return quoted(self.text[token.start : self.token.start].strip())

    def finish(self) -> None:
        if self.token.kind != "end":
            self.unexpected("an operator or the end")
        for name, token in self.called.items():
            if name not in self.seen:
                self.fail(token, f"{quoted(name + '(...)')} looks like a function; for a product write {name}*(...)")

    def nested(self, rule: Callable[[], Tree]) -> Tree:
        self.depth += 1
        if self.depth > limits.MAX_NESTING:
            self.fail(self.token, f"the nesting is past the limit of {limits.MAX_NESTING} levels", TooLargeError)
        tree = rule()
        self.depth -= 1
        return tree

    def sum(self) -> Tree:
        parts = [self.product()]
        while self.token.kind in ("+", "-"):
            parts.append(self.product())
        return parts[0] if len(parts) == 1 else Sum(tuple(parts))

    def product(self) -> Tree:
        first = self.token
        parts = [self.signed()]
        while True:
            kind = self.token.kind
            if len(parts) > 2 * limits.MAX_DEGREE:
                self.fail(first, f"the product is past the limit of {2 * limits.MAX_DEGREE:,} factors", TooLargeError)
            if kind == "*":
                self.advance()
                parts.append(self.signed())
            elif kind == "/":
                self.advance()
                parts.append(self.reciprocal(self.signed(), first))
            elif kind in ("name", "frac") or kind in _CLOSERS:
                parts.append(self.power())
            elif kind == "number":
                self.fail(self.token, f"an operator is missing before the number {quoted(self.token.text)}")
            else:
                return parts[0] if len(parts) == 1 else Product(tuple(parts))

    def signed(self) -> Tree:
        negative = False
        while self.token.kind in ("+", "-"):
            negative ^= self.advance().kind == "-"
        tree = self.power()
        return negated(tree) if negative else tree

    def power(self) -> Tree:
        first = self.token
        base = self.atom()
        if self.token.kind == "raised":
            exponent = self.number(self.advance())
        elif self.token.kind == "^":
            self.advance()
            exponent = self.value_of(self.nested(self.signed), first, "has a variable in its exponent")
        else:
            return base
        if exponent.denominator != 1:
            self.fail(first, f"{self.since(first)} has the exponent {brief(exponent)}, which is not a whole number")
        if exponent < 0:
            base, exponent = self.reciprocal(base, first), -exponent
        if isinstance(base, Name) or any(names_in(base)):
            if exponent > limits.MAX_DEGREE:
                self.fail(
                    first, f"{self.since(first)} is past the limit of degree {limits.MAX_DEGREE:,}", TooLargeError
                )
            return Power(base, int(exponent))
        value = self.value_of(base, first, "")
        if value in (0, 1, -1):
            return Number(value ** int(exponent and 2 - exponent % 2))
        if (bit_size(value) - 1) * exponent > int(limits.MAX_DIGITS * limits.BITS_PER_DIGIT):
            self.fail(first, f"{self.since(first)} is past the limit of {limits.MAX_DIGITS:,} digits", TooLargeError)
        return Number(self.tally.add(value ** int(exponent)))

    def atom(self) -> Tree:
        token = self.token
        if token.kind == "number":
            return Number(self.number(self.advance()))
        if token.kind == "name":
            return self.name(self.advance())
        if token.kind == "frac":
            self.advance()
            return Product((self.group(), self.reciprocal(self.group(), token)))
        return self.group()

    def group(self) -> Tree:
        if self.token.kind not in _CLOSERS:
            self.unexpected("a number, a variable or '('")
        opener = self.advance()
        tree = self.nested(self.sum)
        if self.token.kind != _CLOSERS[opener.kind]:
            self.unexpected(
                f"'{_CLOSERS[opener.kind]}' to close the '{opener.kind}' at {place(self.text, opener.start)}"
            )
        self.advance()
        return tree

    def number(self, token: Token) -> Rational:
        try:
            return self.tally.add(from_decimal(token.text))
        except TooLargeError as error:
            self.fail(token, str(error), TooLargeError)

    def name(self, token: Token) -> Tree:
        name = token.text
        if self.token.kind == "[" and self.token.start == token.start + len(name):
            self.fail(token, f"{quoted(name + '[...]')} is not a variable name; write {name}1 or {name}_1")
        if self.token.kind == "(" and _INDEX.match(self.text, token.start + len(name)) and name not in _FUNCTIONS:
            self.fail(token, f"{quoted(name + '(...)')} could be a name with an index; write {name}_1 or {name}*1")
        if name not in self.seen:
            key = spelling_key(name)
            if key not in self.declared:
                if key.lower() in _NOT_RATIONAL:
                    self.fail(token, f"{quoted(name)} is not a rational number; as a variable it must be in the domain")
                if key.lower() in _FUNCTIONS:
                    self.fail(token, f"{quoted(name)} is a function, and only polynomials are supported")
                if self.token.kind == "(" and (len(key.rstrip("0123456789")) > 1 or key in "fgh"):
                    self.called.setdefault(name, token)
                    return Name(name)
            self.seen.add(name)
        return Name(name)

    def value_of(self, tree: Tree, first: Token, complaint: str) -> Rational:
        if isinstance(tree, Number):
            return tree.value
        if any(names_in(tree)):
            self.fail(first, f"{self.since(first)} {complaint}, so it is not a polynomial")
        return expand(tree, {}).get((), ZERO)

    def reciprocal(self, tree: Tree, first: Token) -> Tree:
        value = self.value_of(tree, first, "divides by a variable")
        if not value:
            self.fail(first, f"{self.since(first)} divides by zero")
        return Number(ONE / value)
