"""Cutting an LP file into its sections. Keywords are not reserved: a row may be called max, and a variable end."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from ...core.errors import InputError, quoted
from ...expressions.parser import ExpressionParser
from ...expressions.tokens import tokenize
from ...expressions.tree import names_in
from .source import RELATION, Source, Span, is_prose

_KEYWORD = re.compile(
    r"""^(?P<indent>[^\S\n]*)(?:
        (?:(?P<min>minimi[sz]e|minimum|min)|(?P<max>maximi[sz]e|maximum|max))
            (?:[^\S\n]*:|(?![^\s(\[])(?![^\S\n]*(?:[<>=≤≥*^]|free\b)))
        |(?P<constraints>subject[^\S\n]+to|such[^\S\n]+that|s\.t\.|st\.?)
            (?:[^\S\n]*:[^\S\n]*$|(?!\S)(?![^\S\n]*(?:[:<>=*^]|free\b)))
        |(?:(?P<other>semi-continuous|semis?|sos[12]?|lazy[^\S\n]+constraints|user[^\S\n]+cuts|pwl(?:obj)?
                |gen(?:eral)?[^\S\n]+con(?:straint|str)?s?|genconstrs?|g\.c\.|scenario(?=[^\S\n]+[^-\s]))
            |(?P<bounds>bounds?)|(?P<binary>binary|binaries|bins?)|(?P<general>generals?|gens?|integers?)|(?P<end>end)
         )(?:[^\S\n]*:[^\S\n]*$|(?!\S)(?![^\S\n]*(?:[:<>=≤≥*^+]|free\b)))
    )""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_SENSES = ("min", "max")
_WORD = re.compile(r"[^\W\d][\w#@]*")
_ABOVE = "{} stands above the objective; if this line is a comment, start it with a backslash"
_LINE_WITH_RELATION = re.compile(r"^(?:[^\n:]*:)?([^\n<>=≤≥]*[<>=≤≥].*)", re.MULTILINE)


class Section(NamedTuple):
    kind: str  # "min", "max", "constraints", "bounds", "binary" or "general"
    body: Span


def looks_like(text: str) -> bool:
    return any(match.lastgroup in _SENSES for match in _KEYWORD.finditer(text))


def sections(source: Source) -> list[Section]:
    """The objective, and then the other sections in their order."""
    text = source.text
    marks = list(_KEYWORD.finditer(source.text))
    first = _objective_mark(source, marks)
    marks = _without_names(source, marks[marks.index(first) :])
    result: list[Section] = []
    for mark, stop in zip(marks, [*(mark.start() for mark in marks[1:]), len(text)]):
        kind = str(mark.lastgroup)
        body = source.stripped(mark.end(), stop)
        if kind == "end":
            if source[rest := source.stripped(mark.end(), len(text))]:
                raise source.error(rest.start, "there is more text after End")
            return result
        if kind in _SENSES and (result or source[body].lower().startswith("multi-objective")):
            raise InputError(f"line {source.line(mark.end())}: a second objective is not supported")
        if kind != "other":
            result.append(Section(kind, body))
        elif source[body]:
            raise InputError(f"line {source.line(mark.end())}: the section {quoted(mark[0].strip())} is not supported")
    raise InputError(f"line {source.line(len(text.rstrip()))}: the file stops without End, so it may be truncated")


def _objective_mark(source: Source, marks: list[re.Match[str]]) -> re.Match[str]:
    """The keyword of the objective. A title may stand above it, but nothing that could belong to the problem."""
    objectives = [mark for mark in marks if mark.lastgroup in _SENSES]
    if not objectives:
        raise InputError("there is no objective: a PIP file has a line that starts with Minimize or Maximize")
    first = next((mark for mark in objectives[:-1] if not _is_title(source, mark)), objectives[-1])
    for mark in marks[: marks.index(first)]:
        if not _is_title(source, mark):
            raise source.error(mark.end("indent"), _ABOVE.format(quoted(mark[0].strip())))
    for line in _LINE_WITH_RELATION.finditer(source.text, 0, first.start()):
        if _is_constraint(source, Span(*line.span(1))):
            raise source.error(line.start(), _ABOVE.format("a constraint"))
    return first


def _is_title(source: Source, mark: re.Match[str]) -> bool:
    """Whether a line that starts with a keyword goes on in words that are no variables of the problem."""
    line, _, later = source.text[mark.end() :].partition("\n")
    words = {word for word in _WORD.findall(line.rpartition(":")[2]) if len(word) > 2}
    return bool(words) and not words.issubset(_WORD.findall(later))


def _is_constraint(source: Source, span: Span) -> bool:
    """Whether a line above the objective reads as one."""
    line = source[span]
    later = set(_WORD.findall(source.text, span.end))
    words = _WORD.findall(line)
    if words and later.issuperset(words):
        return True
    try:
        trees = [ExpressionParser(side, tokenize(side)).expression() for side in RELATION.split(line)]
    except InputError:
        return False
    return not is_prose(line) or all(name in later for tree in trees for name in names_in(tree))


def _without_names(source: Source, marks: list[re.Match[str]]) -> list[re.Match[str]]:
    """The marks from the objective's on, except those that are the names of rows and variables."""
    text = source.text
    kept = marks[:1]
    margin = len(marks[0]["indent"])
    keyword_starts = {mark.end("indent") for mark in marks}

    @cache
    def is_variable(word: str) -> bool:
        uses = re.compile(rf"(?<![\w.]){re.escape(word)}(?![\w.]|[^\S\n]*:)").finditer(text, marks[0].end())
        return any(use.start() not in keyword_starts for use in uses)

    for mark in marks[1:]:
        word = mark[0].strip()
        previous = kept[-1]
        is_indented = len(mark["indent"]) > margin
        if not word.endswith(":"):
            is_name = is_indented and is_variable(word)
        elif mark.lastgroup not in _SENSES:
            is_name = is_indented and source.is_generated
        elif previous.lastgroup in _SENSES:  # "Minimize", and then "min: x + y"
            is_name = not text[previous.end() : mark.start()].strip()
        else:
            is_name = previous.lastgroup in ("constraints", "bounds") and _starts_row(text, mark.end())
        if not is_name:
            kept.append(mark)
    return kept


def _starts_row(text: str, offset: int) -> bool:
    """Whether a relation comes before the next label or keyword."""
    relation = RELATION.search(text, offset)
    if relation is None or text.find(":", offset, relation.start()) >= 0:
        return False
    return _KEYWORD.search(text, offset, relation.end()) is None
