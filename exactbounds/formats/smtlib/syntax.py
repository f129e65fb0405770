"""The S-expressions of an SMT-LIB script."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from ...core import limits
from ...core.errors import InputError, quoted
from ...parsing.tokens import place

_TOKEN = re.compile(
    r"""(?P<comment>;.*)|(?P<open>\()|(?P<close>\))
    |"(?P<string>[^"]*(?:""[^"]*)*)"
    |\|(?P<quoted>[^|]*)\|
    |(?P<number>[0-9]+(?:\.[0-9]*)?)(?![^\s();])
    |(?P<keyword>:[^\s();"|]+)
    |(?P<symbol>[^\s();"|]+)
    |(?P<unclosed>["|])""",
    re.VERBOSE,
)


class Atom(NamedTuple):
    kind: str  # "symbol", "number", "keyword" or "string"
    text: str
    start: int


class Group(NamedTuple):
    items: list[Term]
    start: int


Term: TypeAlias = Atom | Group


def symbol_of(term: Term) -> str | None:
    return term.text if isinstance(term, Atom) and term.kind == "symbol" else None


def commands(text: str) -> Iterator[Group]:
    """Each outermost group, as soon as it is closed."""
    limits.require_at_most(len(text), limits.MAX_FILE_BYTES, "the length of the text")
    open_groups: list[Group] = []
    for count, match in enumerate(_TOKEN.finditer(text), 1):
        kind, start = str(match.lastgroup), match.start()
        limits.require_at_most(count, limits.MAX_FORMULA_SIZE, "the number of tokens, counted so far,")
        if kind == "open":
            open_groups.append(Group([], start))
        elif kind == "comment":
            continue
        elif kind == "unclosed":
            raise InputError(f"{place(text, start)}: this {match[0]} is never closed, so the file may be truncated")
        elif not open_groups:
            raise InputError(f"{place(text, start)}: expected '(' to start a command, but found {quoted(match[0])}")
        elif kind != "close":
            open_groups[-1].items.append(Atom("symbol" if kind == "quoted" else kind, match[kind], start))
        elif len(open_groups) > 1:
            open_groups[-2].items.append(open_groups.pop())
        else:
            yield open_groups.pop()
    if open_groups:
        raise InputError(f"{place(text, open_groups[0].start)}: this '(' is never closed, so the file may be truncated")
