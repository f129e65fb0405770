"""The S-expressions of an SMT-LIB script."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ...core import limits
from ...core.deadline import Deadline
from ...core.errors import InputError, quoted
from ...expressions.tokens import place

_TOKEN = re.compile(
    r"""(?P<comment>;.*)|(?P<open>\()|(?P<close>\))
    |"(?P<string>[^"]*(?:""[^"]*)*)"
    |\|(?P<quoted>[^|]*)\|
    |(?P<number>[0-9]+(?:\.[0-9]*)?)(?![^\s();"|])
    |(?P<keyword>:[^\s();"|]+)
    |(?P<symbol>[^\s();"|]+)
    |(?P<unclosed>["|])""",
    re.VERBOSE,
)
_SIMPLE_SYMBOL = re.compile(r"(?![0-9]|-[0-9])[A-Za-z0-9~!@$%^&*_+=<>.?/-]+")
_RESERVED_WORDS = ("_", "!", "as", "let", "exists", "forall", "match", "par")
_TOKENS_PER_LOOK = 1_000  # at the clock and the limit: about a millisecond


class Atom(NamedTuple):
    kind: str  # "symbol", "number", "keyword" or "string"
    text: str
    start: int
    end: int


@dataclass(slots=True)
class SList:
    items: list[Term]
    start: int
    end: int = 0  # until it is closed


Term: TypeAlias = Atom | SList


def symbol_of(term: Term) -> str | None:
    return term.text if isinstance(term, Atom) and term.kind == "symbol" else None


def symbol_text(name: str) -> str:
    return name if _SIMPLE_SYMBOL.fullmatch(name) and name not in _RESERVED_WORDS else f"|{name}|"


def string_text(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def commands(text: str, deadline: Deadline) -> Iterator[SList]:
    """Each outermost group, as soon as it is closed."""
    limits.require_at_most(len(text), limits.MAX_FILE_BYTES, "the length of the text")
    open_groups: list[SList] = []
    for count, match in enumerate(_TOKEN.finditer(text)):
        if count and count % _TOKENS_PER_LOOK == 0:
            limits.require_at_most(count + 1, limits.MAX_FORMULA_SIZE, "the number of tokens, counted so far,")
            deadline.check()
        kind = str(match.lastgroup)
        start, end = match.span()
        if kind == "open":
            open_groups.append(SList([], start))
        elif kind == "comment":
            continue
        elif kind == "unclosed":
            raise InputError(f"{place(text, start)}: this {match[0]} is never closed, so the file may be truncated")
        elif not open_groups:
            raise InputError(f"{place(text, start)}: expected '(' to start a command, but found {quoted(match[0])}")
        elif kind == "close":
            group = open_groups.pop()
            group.end = end
            if open_groups:
                open_groups[-1].items.append(group)
            else:
                yield group
        else:
            open_groups[-1].items.append(Atom("symbol" if kind == "quoted" else kind, match[kind], start, end))
    if open_groups:
        raise InputError(f"{place(text, open_groups[0].start)}: this '(' is never closed, so the file may be truncated")
