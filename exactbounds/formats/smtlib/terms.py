"""The names that a script has introduced, and the values of its terms."""

from __future__ import annotations

import re
from collections.abc import Callable, Generator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, NoReturn, TypeAlias, TypeVar

from ...core import polynomial
from ...core.deadline import Deadline
from ...core.errors import ExactBoundsError, InputError, quoted
from ...core.rationals import Rational, from_decimal
from ...expressions.expand import expand
from ...expressions.powers import EULER, PI
from ...expressions.tokens import place
from ...expressions.tree import names_in
from . import algebraic, values
from .auxiliary import Auxiliaries
from .operators import COUNTING, STANDARD, Operators
from .syntax import Atom, SList, Term, symbol_of
from .values import Int, Real, Value

# z3 prints (and) and (or) with no brackets.
_CONSTANTS = {"true": values.TRUE, "false": values.FALSE, "and": values.TRUE, "or": values.FALSE}
_REAL_CONSTANTS = {"real.pi": PI, "pi": PI, "euler": EULER}  # a script may declare its own
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]*)?")  # -1 is strictly a symbol, but solvers take it

_Scope: TypeAlias = dict[str, Value]
# A term asks for the value of each subterm by yielding it, so that depth costs no recursion: writers nest each let.
_Evaluation: TypeAlias = Generator[tuple[Term, _Scope], Value, Value]
_Result = TypeVar("_Result")


class Constant(NamedTuple):
    value: Value
    origin: str  # "declared", "defined", or "label" for one that :named gives


class Macro(NamedTuple):
    parameters: dict[str, type]
    sort: type
    body: Term


class TermReader:
    def __init__(self, text: str, deadline: Deadline) -> None:
        self.text = text
        self.builder = values.Builder(deadline)
        self.auxiliaries = Auxiliaries(self.builder)
        self.operators = Operators(self.builder, self.auxiliaries)
        self.symbols: dict[str, Constant | Macro] = {}  # in the order of their introduction
        self.sorts: dict[str, type] = {}  # those of define-sort
        # After reset-assertions z3 keeps the names and the standard drops them. The first use or reuse of one decides.
        self.doubtful: set[str] = set()
        self._running: set[str] = set()  # the functions whose bodies are being evaluated
        self._numbers: dict[str, Real] = {}
        self.has_integers = True  # in a logic without them, a numeral is real

    def fail(self, term: Term, message: str) -> NoReturn:
        raise InputError(f"{place(self.text, term.start)}: {message}")

    def located(self, term: Term, function: Callable[..., _Result], *arguments: Any) -> _Result:
        try:
            return function(*arguments)
        except ExactBoundsError as error:
            raise type(error)(f"{place(self.text, term.start)}: {error}") from None

    # Names and sorts

    def introduce(self, symbol: Term, meaning: Constant | Macro) -> None:
        """A script may give its own meaning to a name such as abs, which the standard does not reserve."""
        name = self.name(symbol)
        if name in self.doubtful:
            self.symbols = {key: kept for key, kept in self.symbols.items() if key not in self.doubtful}
            self.doubtful.clear()
        if name in self.symbols or name in STANDARD or name in _CONSTANTS:
            self.fail(symbol, f"{quoted(name)} is already defined")
        self.symbols[name] = meaning

    def name(self, symbol: Term) -> str:
        name = symbol_of(symbol)
        if name is None:
            self.fail(symbol, "expected a name")
        return name

    def _meaning(self, name: str) -> Constant | Macro | None:
        if name in self.doubtful:
            self.doubtful.clear()
        return self.symbols.get(name)

    def sort(self, term: Term) -> type:
        name = symbol_of(term) or ""
        sort = values.SORTS.get(name) or self.sorts.get(name)
        if sort is None:
            written = self.text[term.start : term.end]
            self.fail(term, f"the sort {quoted(written)} is not supported; variables must be Real, Int or Bool")
        return sort

    def of_sort(self, value: Value, sort: type, term: Term) -> Value:
        if not isinstance(value, sort):
            self.fail(term, f"expected a term of the sort {values.sort_name(sort)}")
        return Real(value.branches) if isinstance(value, Int) and sort is Real else value

    def pairs(self, listed: Term) -> dict[str, Term]:
        """The bindings of a let, or the parameters of a function."""
        pairs: dict[str, Term] = {}
        for pair in listed.items if isinstance(listed, SList) else [listed]:
            match pair:
                case SList([Atom("symbol", name), term]) if name not in pairs:
                    pairs[name] = term
                case _:
                    self.fail(pair, "expected a list of pairs such as ((a ...) (b ...)), with different names")
        return pairs

    # Values

    def value(self, term: Term) -> Value:
        if isinstance(term, Atom):
            return self._atom(term, {})
        stack = [self._evaluation(term, {})]
        result: Any = None
        while stack:
            try:
                part, scope = stack[-1].send(result)
            except StopIteration as finished:
                stack.pop()
                result = finished.value
                continue
            if isinstance(part, Atom):
                result = self._atom(part, scope)
            else:
                result = None
                stack.append(self._evaluation(part, scope))
        return result

    def _atom(self, atom: Atom, scope: _Scope) -> Value:
        name = atom.text
        if atom.kind == "symbol":
            if name in scope:
                return scope[name]
            if isinstance(meaning := self._meaning(name), Constant):
                return meaning.value
            if name in _CONSTANTS:
                return _CONSTANTS[name]
            if name in _REAL_CONSTANTS:
                return Real((values.Branch(values.TRUE, _REAL_CONSTANTS[name]),))
        written = self.text[atom.start : atom.end]
        if written not in self._numbers:
            self._numbers[written] = values.number(self._number(atom))
        number = self._numbers[written]
        return Int(number.branches) if self.has_integers and "." not in written else number

    def _number(self, term: Term) -> Rational:
        written = self.text[term.start : term.end]
        if not _NUMBER.fullmatch(written):
            self.fail(term, f"{quoted(written)} is not a declared constant or a number")
        return self.located(term, lambda: self.builder.tally.add(from_decimal(written)))

    def _evaluation(self, term: SList, scope: _Scope) -> _Evaluation:
        self.builder.deadline.check()
        if not term.items:
            self.fail(term, "this term is malformed")
        head, *arguments = term.items
        name = symbol_of(head)
        meaning = None if name is None else scope.get(name) or self._meaning(name)
        if meaning is None and name not in self.operators.table:
            return (yield from self._special_form(term, scope))
        given = []
        for argument in arguments:
            given.append((yield argument, scope))
        assert name is not None
        if isinstance(meaning, Macro):
            return (yield from self._call(name, meaning, given, term))
        if name not in self.operators.table:
            self.fail(term, f"{quoted(name)} is a constant, and takes no arguments")
        return self.located(term, self.operators.apply, name, given)

    def _special_form(self, term: SList, scope: _Scope) -> _Evaluation:
        match term.items:
            case [Atom("symbol", "let"), bindings, body]:
                return (yield from self._let(self.pairs(bindings), body, scope))
            case [Atom("symbol", "!"), body, *attributes]:
                value = yield body, scope
                for key, label in pairwise(attributes):
                    if isinstance(key, Atom) and (key.kind, key.text) == ("keyword", ":named"):
                        self.introduce(label, Constant(value, "label"))
                return value
            case [Atom("symbol", "as"), body, sort]:
                return self.of_sort((yield body, scope), self.sort(sort), body)
            case [Atom("symbol", "root-obj"), body, Atom("number") as index]:
                return self._algebraic((yield body, {"x": values.variable("x")}), self._number(index), term)
            case [SList([Atom("symbol", "_"), Atom("symbol", name), *indices]), *arguments] if name in COUNTING:
                given = []
                for argument in arguments:
                    given.append((yield argument, scope))
                return self.located(term, self.operators.count, name, list(map(self._number, indices)), given)
            case [SList([Atom("symbol", "_"), Atom("symbol", "divisible"), divisor]), body]:
                rest = self.located(term, self.operators.apply, "mod", [(yield body, scope), (yield divisor, scope)])
                return self.operators.apply("=", [rest, Real((values.NOUGHT,))])
            case [SList([Atom("symbol", "_"), Atom("symbol", name), *_]), *_] | [Atom("symbol", name), *_]:
                self.fail(term, _unsupported(name))
            case _:
                self.fail(term, "this term is malformed")

    def _let(self, bindings: dict[str, Term], body: Term, scope: _Scope) -> _Evaluation:
        """All the terms are evaluated before any of the names is bound."""
        self.builder.spend(len(bindings))
        bound = {}
        for name, term in bindings.items():
            bound[name] = yield term, scope
        shadowed = {name: scope[name] for name in bound if name in scope}
        scope.update(bound)
        value = yield body, scope
        for name in bound:
            del scope[name]
        scope.update(shadowed)
        return value

    def _call(self, name: str, function: Macro, given: Sequence[Value], term: Term) -> _Evaluation:
        """The body sees its parameters and the constants, but none of the caller's bindings."""
        if name in self._running:
            self.fail(term, f"the recursive function {quoted(name)} is not supported")
        if len(given) != len(function.parameters):
            self.fail(term, f"{quoted(name)} takes {len(function.parameters)} arguments, and has {len(given)}")
        self.builder.spend(len(given))
        scope = {key: self.of_sort(value, sort, term) for (key, sort), value in zip(function.parameters.items(), given)}
        self._running.add(name)
        value = yield function.body, scope
        self._running.remove(name)
        return self.of_sort(value, function.sort, function.body)

    def _algebraic(self, body: Value, index: Rational, term: Term) -> Real:
        """z3's (root-obj p k): the k-th smallest real root of a polynomial in x."""
        if not isinstance(body, Real) or len(body.branches) > 1 or set(names_in(body.branches[0].tree)) != {"x"}:
            self.fail(term, "'root-obj' takes a polynomial in x")
        f = self.located(term, expand, body.branches[0].tree, {"x": 0})
        roots = self.located(term, algebraic.roots, f) if polynomial.degree(f) else []
        if index.denominator != 1 or not 1 <= index <= len(roots):
            self.fail(term, f"the polynomial of 'root-obj' has {len(roots)} real roots, which count from 1")
        return Real((self.auxiliaries.algebraic(roots[int(index) - 1]),))


def _unsupported(name: str) -> str:
    if name in ("let", "!", "as", "root-obj"):
        return "this term is malformed"
    if name in ("forall", "exists"):
        return f"the quantifier {quoted(name)} is not supported"
    return f"the function {quoted(name)} is not supported"
