"""The commands of an SMT-LIB script. All are read before any question is answered."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn, TypeAlias

from ...core import limits
from ...core.deadline import NEVER, Deadline
from ...core.errors import InputError, quoted
from ...expressions.formula import Formula, sides_of
from . import values
from .auxiliary import Auxiliaries, Auxiliary, WholeQuotient, name_of
from .partial import require_defined
from .syntax import Atom, SList, Term, commands, string_text, symbol_of, symbol_text
from .terms import Constant, Macro, TermReader
from .values import Int, Truth, Value

_FIRST_COMMAND = re.compile(
    r"^[ \t]*\(\s*(?:set-(?:logic|info|option)|(?:declare|define)-(?:fun|const|sort)|assert|check-sat|push|echo|reset)"
    r"[\s()]",
    re.MULTILINE,
)
_REAL_LOGIC = re.compile("[LN]RA|RDL")
_HEAD = 200_000  # characters in which a script must show itself
_OPTIONS = {
    ":print-success": "false",
    ":global-declarations": "false",
    ":produce-models": "true",
    ":produce-assignments": "true",
    ":produce-assertions": "true",
    ":produce-unsat-cores": "true",
    ":produce-unsat-assumptions": "true",
    ":produce-proofs": "false",
}
_SUPPORTED = re.compile(
    r"assert|check-sat(-assuming|-using)?|(declare|define)-(const|fun)|define-sort|echo|eval|exit|pop|push"
    r"|reset(-assertions)?|set-(logic|info|option)"
    r"|get-(assertions|assignment|info|model|option|proof|unsat-assumptions|unsat-core|value)"
)


class Check(NamedTuple):
    """One question. The answer is sat exactly if the formula holds at some point with whole ``integers``."""

    variables: tuple[str, ...]  # in the order of their declaration, and then the auxiliary ones
    formula: Formula  # its sides are polynomials, and name the variables exactly
    boolean: tuple[str, ...]  # the variables of the sort Bool, each true where it is positive
    definitions: tuple[Auxiliary, ...]  # of the auxiliary variables
    size: int  # of the formula, written out
    integers: tuple[str, ...]


class Request(NamedTuple):
    """A command whose response depends on the answer to the latest check."""

    command: str
    end: int  # its offset in the text
    is_current: bool  # whether there is a check, with no change to the assertions since
    terms: Sequence[tuple[str, Value]] = ()  # what it asks about, each with its text


Step: TypeAlias = Check | Request | str  # a string is a response that needs no answer


class Script(NamedTuple):
    steps: list[Step]
    line_starts: list[int]
    auxiliaries: Auxiliaries

    @property
    def checks(self) -> list[Check]:
        return [step for step in self.steps if isinstance(step, Check)]


class _Assertion(NamedTuple):
    truth: Truth
    term: Term


class _Level(NamedTuple):
    """How much there was at a push."""

    height: int  # of the stack below it; (push 5) is one record
    assertions: int
    symbols: int
    sorts: int


@dataclass
class _AssertionStack:
    """What reset forgets, besides the names."""

    assertions: list[_Assertion] = field(default_factory=list)
    levels: list[_Level] = field(default_factory=list)
    height: int = 0
    assumptions: list[_Assertion] | None = None  # those of the latest check, until the assertions change


def looks_like(text: str) -> bool:
    """Whether a command stands at the start of a line."""
    return _FIRST_COMMAND.search(text, 0, _HEAD) is not None


def read(text: str, deadline: Deadline = NEVER) -> Script:
    """A script with no check gets one at its end. Raises OutOfTime at the deadline."""
    reader = _ScriptReader(text, deadline)
    for command in commands(text, deadline):
        name = symbol_of(command.items[0]) if command.items else None
        if name is None:
            reader.terms.fail(command, "expected the name of a command")
        reader.run(name, command)
        if name == "exit":
            break
    if not any(isinstance(step, Check) for step in reader.steps):
        if not reader.terms.symbols and not reader.state.assertions:
            raise InputError("the script declares, asserts and checks nothing")
        reader.steps = [step for step in reader.steps if isinstance(step, str)] + [reader.check([])]
    reader.terms.builder.deadline = NEVER  # a model that was found in time is still shown
    line_starts = [0, *(match.end() for match in re.finditer("\n", text))]
    return Script(reader.steps, line_starts, reader.terms.auxiliaries)


class _ScriptReader:
    def __init__(self, text: str, deadline: Deadline) -> None:
        self.terms = TermReader(text, deadline)
        self.state = _AssertionStack()
        self.options = dict(_OPTIONS)
        self.status = "unknown"  # as the script itself gives it
        self.steps: list[Step] = []

    def run(self, name: str, command: SList) -> None:
        step: Step | None
        if name.startswith("check-"):
            step = self.check(self.assumptions(name, command))
        elif name.startswith("get-") or name in ("echo", "eval"):
            step = self.inquiry(name, command)
        else:
            self.change(name, command)
            step = "success" if self.options[":print-success"] == "true" else None
        if step is not None:
            self.steps.append(step)

    def refuse(self, name: str, command: SList) -> NoReturn:
        if _SUPPORTED.fullmatch(name):
            self.terms.fail(command, f"the arguments of {quoted(name)} are malformed")
        self.terms.fail(command, f"the command {quoted(name)} is not supported")

    def written(self, term: Term) -> str:
        return self.terms.text[term.start : term.end]

    # Commands that change the state

    def change(self, name: str, command: SList) -> None:
        terms = self.terms
        match name, command.items[1:]:
            case "assert", [term]:
                self.state.assertions.append(self.assertion(term))
                self.state.assumptions = None
            case ("declare-const", [symbol, sort]) | ("declare-fun", [symbol, SList([]), sort]):
                self.declare(symbol, terms.sort(sort))
            case "declare-fun", [Atom(text=function), SList(), _]:
                terms.fail(command, f"the uninterpreted function {quoted(function)} is not supported")
            case ("define-const", [symbol, sort, body]) | ("define-fun", [symbol, SList([]), sort, body]):
                terms.introduce(symbol, Constant(terms.of_sort(terms.value(body), terms.sort(sort), body), "defined"))
            case "define-fun", [symbol, parameters, sort, body]:
                sorts = {parameter: terms.sort(term) for parameter, term in terms.pairs(parameters).items()}
                terms.introduce(symbol, Macro(sorts, terms.sort(sort), body))
            case "define-sort", [Atom("symbol", alias), SList([]), sort] if alias not in ("Real", "Bool", "Int"):
                terms.sorts[alias] = terms.sort(sort)
            case "push", [] | [Atom("number")]:
                self.push(self.level_count(command))
            case "pop", [] | [Atom("number")]:
                self.pop(self.level_count(command), command)
            case "reset-assertions", []:
                levels = [level._replace(assertions=0) for level in self.state.levels]
                self.state = _AssertionStack(levels=levels, height=self.state.height)
                terms.doubtful = set() if self.options[":global-declarations"] == "true" else set(terms.symbols)
            case "reset", []:
                self.state = _AssertionStack()
                self.options = _OPTIONS | {":print-success": self.options[":print-success"]}  # as in z3
                self.forget(0, 0)
                terms.has_integers = True
            case "set-option", [Atom("keyword", key), value]:
                self.options[":global-declarations" if key == ":global-decls" else key] = self.written(value)
            case "set-info", [Atom("keyword", ":status"), Atom("symbol", status)]:
                self.status = status
            case "set-logic", [Atom("symbol", logic)]:
                terms.has_integers = not _REAL_LOGIC.search(logic)
            case ("set-info", [Atom("keyword"), *_]) | ("exit", []):
                pass
            case _:
                self.refuse(name, command)

    def assertion(self, term: Term) -> _Assertion:
        value = self.terms.value(term)
        if not isinstance(value, Truth):
            self.terms.fail(term, "an assertion must be Bool")
        return _Assertion(value, term)

    def declare(self, symbol: Term, sort: type) -> None:
        name = self.terms.name(symbol)
        if not name or not name.isprintable() or name != name.strip():
            self.terms.fail(symbol, f"the name {quoted(name)} is empty, spans lines, or starts or ends with a space")
        value = values.proposition(name) if sort is Truth else sort(values.variable(name).branches)
        self.terms.introduce(symbol, Constant(value, "declared"))

    def level_count(self, command: SList) -> int:
        written = self.written(command.items[1]) if len(command.items) > 1 else "1"
        if not re.fullmatch("[0-9]{1,9}", written):
            self.terms.fail(command, "the number of levels must be whole, and have at most nine digits")
        return int(written)

    def push(self, count: int) -> None:
        state = self.state
        if count:
            level = _Level(state.height, len(state.assertions), len(self.terms.symbols), len(self.terms.sorts))
            state.levels.append(level)
            state.height += count
            state.assumptions = None

    def pop(self, count: int, command: SList) -> None:
        state = self.state
        if count > state.height:
            self.terms.fail(command, f"'pop' takes off {count}, but the number of levels pushed is {state.height}")
        if not count:
            return
        state.height -= count
        while state.levels[-1].height > state.height:
            state.levels.pop()
        level = state.levels.pop() if state.levels[-1].height == state.height else state.levels[-1]
        del state.assertions[level.assertions :]
        state.assumptions = None
        if self.options[":global-declarations"] != "true":
            self.forget(level.symbols, level.sorts)

    def forget(self, kept_symbols: int, kept_sorts: int) -> None:
        while len(self.terms.symbols) > kept_symbols:
            self.terms.doubtful.discard(self.terms.symbols.popitem()[0])
        while len(self.terms.sorts) > kept_sorts:
            self.terms.sorts.popitem()

    # Questions

    def assumptions(self, name: str, command: SList) -> list[_Assertion]:
        match name, command.items[1:]:
            case ("check-sat", listed) | ("check-sat-assuming", [SList(listed)]):
                pass
            case "check-sat-using", [_, *_]:  # a tactic of z3 says only how to search
                listed = []
            case _:
                self.refuse(name, command)
        return list(map(self.assertion, listed))

    def check(self, assumptions: list[_Assertion]) -> Check:
        builder = self.terms.builder
        auxiliaries = self.terms.auxiliaries
        self.state.assumptions = assumptions
        asserted = builder.all_of([assertion.truth for assertion in self.state.assertions + assumptions])
        definitions = auxiliaries.used_by(sides_of([asserted.holds]))
        whole = builder.all_of([asserted, *auxiliaries.constraints(definitions, asserted.holds)])
        require_defined(whole.holds)
        declared = self.constants("declared")
        variables = (*declared, *(name_of(definition.variable) for definition in definitions))
        limits.require_at_most(len(variables), limits.MAX_VARIABLES, "the number of variables")
        boolean = tuple(name for name, value in declared.items() if isinstance(value, Truth))
        integers = [name for name, value in declared.items() if isinstance(value, Int)]
        integers += [name_of(own.variable) for own in definitions if isinstance(own.meaning, WholeQuotient)]
        return Check(variables, whole.holds, boolean, tuple(definitions), whole.size, tuple(integers))

    def constants(self, origin: str) -> dict[str, Value]:
        self.terms.builder.spend(len(self.terms.symbols))
        return {
            name: meaning.value
            for name, meaning in self.terms.symbols.items()
            if isinstance(meaning, Constant) and meaning.origin == origin
        }

    def inquiry(self, name: str, command: SList) -> Request | str:
        request = Request(name, command.end, self.state.assumptions is not None)
        asked: list[tuple[str, Value]]
        match name, command.items[1:]:
            case "echo", [Atom("string", text)]:
                return text.replace('""', '"')
            case "get-option", [Atom("keyword", key)]:
                return self.options.get(key, "unsupported")
            case "get-info", [Atom("keyword", key)]:
                return request if key == ":reason-unknown" else self.information(key)
            case "get-assertions", []:
                self.terms.builder.spend(len(self.state.assertions))
                return "(" + "\n ".join(self.written(assertion.term) for assertion in self.state.assertions) + ")"
            case "get-proof", []:
                asked = []
            case "get-model", []:
                asked = [(symbol_text(key), value) for key, value in self.constants("declared").items()]
            case "get-value", [SList([_, *_] as listed)]:
                asked = [(self.written(term), self.terms.value(term)) for term in listed]
            case "eval", [term, *attributes] if all(isinstance(word, Atom) for word in attributes):
                asked = [(self.written(term), self.terms.value(term))]
            case "get-assignment", []:
                labelled = self.constants("label").items()
                asked = [(symbol_text(key), value) for key, value in labelled if isinstance(value, Truth)]
            case "get-unsat-assumptions", []:
                asked = self.assumed()
            case "get-unsat-core", []:
                asserted = {id(assertion.truth) for assertion in self.state.assertions}
                labelled = self.constants("label").items()
                asked = [(symbol_text(key), value) for key, value in labelled if id(value) in asserted]
                asked += self.assumed()
            case _:
                self.refuse(name, command)
        return request._replace(terms=asked)

    def assumed(self) -> list[tuple[str, Value]]:
        return [(self.written(term), truth) for truth, term in self.state.assumptions or ()]

    def information(self, key: str) -> str:
        from ... import __version__

        known = {
            ":name": '"exactbounds"',
            ":version": string_text(__version__),
            ":authors": '"the exactbounds developers"',
            ":error-behavior": "continued-execution",
            ":status": self.status,
            ":assertion-stack-levels": self.state.height,
        }
        return f"({key} {known[key]})" if key in known else "unsupported"
