"""The commands and terms of an SMT-LIB script."""

from __future__ import annotations

import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple, NoReturn, TypeAlias

from ...core import limits
from ...core.errors import ExactBoundsError, InputError, quoted
from ...core.rationals import from_decimal
from ...parsing.formula import Formula
from ...parsing.tokens import FUNCTIONS, place
from . import values
from .syntax import Atom, Group, Term, commands, symbol_of
from .values import Real, Truth, Value

_SORTS = {"Real": Real, "Bool": Truth}
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]*)?")  # strictly a symbol, but solvers take it
_FIRST_COMMAND = re.compile(
    r"^[ \t]*\(\s*(?:set-(?:logic|info|option)|(?:declare|define)-(?:fun|const|sort)|assert)[\s(]", re.MULTILINE
)
_HEAD = 200_000  # characters in which a script must show itself
_TRANSCENDENTAL = (FUNCTIONS - {"sqrt", "cbrt", "abs", "floor", "ceil"}) | {"pi", "real.pi"}

_Scope: TypeAlias = dict[str, Value]
# A term asks for the value of each subterm by yielding it, so that depth costs no recursion: writers nest each let.
_Evaluation: TypeAlias = Generator[tuple[Term, _Scope], Value, Value]


class Assertions(NamedTuple):
    """The script is satisfiable exactly if the formula holds at some real point."""

    variables: tuple[str, ...]  # in the order of their declaration
    formula: Formula  # its sides are polynomials, and name the variables exactly
    boolean: tuple[str, ...]  # the variables of the sort Bool, each true where it is positive


class _Function(NamedTuple):
    parameters: dict[str, type]
    sort: type
    body: Term


def looks_like(text: str) -> bool:
    """Whether a command stands at the start of a line."""
    return _FIRST_COMMAND.search(text, 0, _HEAD) is not None


def read(text: str) -> Assertions:
    script = _Script(text)
    for command in commands(text):
        name = symbol_of(command.items[0]) if command.items else None
        if name == "exit":
            break
        script.run(name, command)
    if not script.variables and not script.asserted:
        raise InputError("the script declares and asserts nothing")
    return Assertions(tuple(script.variables), script.operators.all_of(script.asserted).holds, tuple(script.boolean))


class _Script:
    def __init__(self, text: str) -> None:
        self.text, self.operators = text, values.Operators()
        self.variables: list[str] = []
        self.boolean: list[str] = []
        self.asserted: list[Truth] = []
        self.constants: _Scope = {"true": values.TRUE, "false": values.FALSE}
        self.functions: dict[str, _Function] = {}
        self.running: set[str] = set()  # the functions whose bodies are being evaluated
        self.is_checked = False

    def fail(self, term: Term, message: str) -> NoReturn:
        raise InputError(f"{place(self.text, term.start)}: {message}")

    @contextmanager
    def located(self, term: Term) -> Iterator[None]:
        try:
            yield
        except ExactBoundsError as error:
            raise type(error)(f"{place(self.text, term.start)}: {error}") from None

    # Commands

    def run(self, name: str | None, command: Group) -> None:
        match name, command.items[1:]:
            case "declare-const", [symbol, sort]:
                self.declare(symbol, sort)
            case "declare-fun", [symbol, Group([]), sort]:
                self.declare(symbol, sort)
            case "declare-fun", [Atom(text=function), Group(), _]:
                self.fail(command, f"the uninterpreted function {quoted(function)} is not supported")
            case ("define-const", [symbol, sort, body]) | ("define-fun", [symbol, Group([]), sort, body]):
                value = self.of_sort(self.value(body), self.sort(sort), body)
                self.constants[self.new_name(symbol)] = value
            case "define-fun", [symbol, parameters, sort, body]:
                sorts = {parameter: self.sort(term) for parameter, term in self.pairs(parameters).items()}
                self.functions[self.new_name(symbol)] = _Function(sorts, self.sort(sort), body)
            case "assert", [term]:
                self.assume(term)
            case "check-sat", []:
                self.is_checked = True
            case ("assert" | "check-sat" | "declare-const" | "declare-fun" | "define-const" | "define-fun", _):
                self.fail(command, f"the arguments of {quoted(name)} are malformed")
            case None, _:
                self.fail(command, "expected the name of a command")
            case _ if name != "echo" and not str(name).startswith(
                ("set-", "get-")
            ):  # those leave the question as it is
                self.fail(command, f"the command {quoted(name)} is not supported")

    def declare(self, symbol: Term, sort: Term) -> None:
        name = self.new_name(symbol)
        if not name or not name.isprintable() or name != name.strip():
            self.fail(symbol, f"the name {quoted(name)} is empty, spans lines, or starts or ends with a space")
        self.variables.append(name)
        limits.require_at_most(len(self.variables), limits.MAX_VARIABLES, "the number of variables, counted so far,")
        if self.sort(sort) is Real:
            self.constants[name] = values.variable(name)
        else:
            self.boolean.append(name)
            self.constants[name] = values.proposition(name)

    def assume(self, term: Term) -> None:
        if self.is_checked:
            self.fail(term, "an assertion after 'check-sat' is not supported; a script may ask one question")
        value = self.value(term)
        if not isinstance(value, Truth):
            self.fail(term, "an assertion must be Bool")
        self.asserted.append(value)

    def new_name(self, symbol: Term) -> str:
        name = symbol_of(symbol)
        if name is None:
            self.fail(symbol, "expected a name")
        if name in self.constants or name in self.functions or self.operators.knows(name):
            self.fail(symbol, f"{quoted(name)} is already defined")
        return name

    def sort(self, term: Term) -> type:
        name = symbol_of(term) or ""
        if name not in _SORTS:
            words = [term] if isinstance(term, Atom) else term.items
            written = " ".join(word.text for word in words if isinstance(word, Atom))
            self.fail(term, f"the sort {quoted(written)} is not supported; variables must be Real or Bool")
        return _SORTS[name]

    def of_sort(self, value: Value, sort: type, term: Term) -> Value:
        if not isinstance(value, sort):
            self.fail(term, f"expected a term of the sort {'Real' if sort is Real else 'Bool'}")
        return value

    def pairs(self, listed: Term) -> dict[str, Term]:
        """The bindings of a let, or the parameters of a function."""
        pairs: dict[str, Term] = {}
        for pair in listed.items if isinstance(listed, Group) else [listed]:
            match pair:
                case Group([Atom("symbol", name), term]) if name not in pairs:
                    pairs[name] = term
                case _:
                    self.fail(pair, "expected a list of pairs such as ((a ...) (b ...)), with different names")
        return pairs

    # Terms

    def value(self, term: Term) -> Value:
        stack = [self.evaluation(term, {})]
        result: Value | None = None
        while stack:
            try:
                part, scope = next(stack[-1]) if result is None else stack[-1].send(result)
            except StopIteration as finished:
                stack.pop()
                result = finished.value
            else:
                result = self.atom(part, scope) if isinstance(part, Atom) else None
                if result is None:
                    stack.append(self.evaluation(part, scope))
        assert result is not None
        return result

    def atom(self, atom: Atom, scope: _Scope) -> Value:
        name = symbol_of(atom)
        if name is not None and (known := scope.get(name) or self.constants.get(name)):
            return known
        if name in _TRANSCENDENTAL:
            self.fail(atom, f"{quoted(name)} is transcendental, which is not supported")
        if atom.kind != "number" and not _NEGATIVE_NUMBER.fullmatch(name or ""):
            self.fail(atom, f"{quoted(atom.text)} is not a declared constant or a number")
        with self.located(atom):
            return values.number(self.operators.tally.add(from_decimal(atom.text)))

    def evaluation(self, term: Term, scope: _Scope) -> _Evaluation:
        if isinstance(term, Atom):
            return self.atom(term, scope)
        name, arguments = symbol_of(term.items[0]) if term.items else None, term.items[1:]
        if name == "let" and len(arguments) == 2:
            return (yield from self.let(self.pairs(arguments[0]), arguments[1], scope))
        if name == "!" and arguments:
            value = yield arguments[0], scope
            for key, label in pairwise(arguments[1:]):
                if isinstance(key, Atom) and key.text == ":named":
                    self.constants[self.new_name(label)] = value
            return value
        if name is None or name in scope or not (name in self.functions or self.operators.knows(name)):
            self.fail(term, _unsupported(name))
        given = []
        for argument in arguments:
            given.append((yield argument, scope))
        if name in self.functions:
            return (yield from self.call(name, given, term))
        with self.located(term):
            return self.operators.apply(name, given)

    def let(self, bindings: dict[str, Term], body: Term, scope: _Scope) -> _Evaluation:
        """All the terms are evaluated before any of the names is bound."""
        self.operators.spend(len(bindings))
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

    def call(self, name: str, given: Sequence[Value], term: Term) -> _Evaluation:
        """The body sees its parameters and the constants, but none of the caller's bindings."""
        function = self.functions[name]
        if name in self.running:
            self.fail(term, f"the recursive function {quoted(name)} is not supported")
        if len(given) != len(function.parameters):
            self.fail(term, f"{quoted(name)} takes {len(function.parameters)} arguments, and has {len(given)}")
        self.operators.spend(len(given))
        scope = {key: self.of_sort(value, sort, term) for (key, sort), value in zip(function.parameters.items(), given)}
        self.running.add(name)
        value = yield function.body, scope
        self.running.remove(name)
        return self.of_sort(value, function.sort, function.body)


def _unsupported(name: str | None) -> str:
    if name is None or name in ("let", "!"):
        return "this term is malformed"
    if name in ("forall", "exists"):
        return f"the quantifier {quoted(name)} is not supported"
    return f"the {'transcendental ' * (name in _TRANSCENDENTAL)}function {quoted(name)} is not supported"
