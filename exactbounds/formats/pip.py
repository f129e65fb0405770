"""PIP, the format of SCIP, POLIP and MINLPLib, and with it CPLEX LP."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..core import limits, polynomial
from ..core.errors import InputError, quoted
from ..core.names import GREEK, natural_order, spelling_key, tidy
from ..core.rationals import MINUS_SIGNS, ONE, ZERO, Rational
from ..parsing.expand import expand, expand_all
from ..parsing.parser import parse_expression
from ..parsing.tokens import place, tokenize
from ..parsing.tree import Number, Sum, Tree, names_in, negated
from .statement import Constraint, Statement

_KEYWORD = re.compile(
    r"""^[^\S\n]*(?:
        (?:(?P<min>minimi[sz]e|minimum|min)|(?P<max>maximi[sz]e|maximum|max))(?:[^\S\n]*:|(?![^\s(\[]))
        |(?P<constraints>subject[^\S\n]+to|such[^\S\n]+that|s\.t\.|st\.?)(?:[^\S\n]*:[^\S\n]*$|(?!\S)(?![^\S\n]*[:<>=*^]))
        |(?:(?P<bounds>bounds?)|(?P<binary>binary|binaries|bins?)|(?P<general>generals?|gens?|integers?)
            |(?P<other>semi-continuous|semis?|sos[12]?|lazy[^\S\n]+constraints|user[^\S\n]+cuts)|(?P<end>end)
         )(?:[^\S\n]*:[^\S\n]*$|(?!\S)(?![^\S\n]*(?:[:<>=≤≥*^+]|free\b)))
    )""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_COMMENT = re.compile(r"\\.*|^[^\S\n]*(?:#|%|//).*", re.MULTILINE)
_LATEX = re.compile(rf"\\(?:cdot|times|[td]?frac|left|[lg]eq?|{'|'.join(GREEK.values())})(?![a-zA-Z])")
_WORD = re.compile(r"[^\W\d][\w#@]*")
_ABOVE = "{} stands above the objective; if this line is a comment, start it with a backslash"
_LABEL = re.compile(r"\s*([^\s:<>=≤≥]+)[^\S\n]*:")
_RELATION = re.compile(r"<=|=<|>=|=>|==|[<>=≤≥⩽⩾]")
_REST_OF_LINE = re.compile(r"\s*[^\n]*")
_INFINITY = re.compile(rf"\s*([-+{MINUS_SIGNS}]?)\s*(?:inf|infinity|∞)\s*", re.IGNORECASE)
_FREE = re.compile(r"\s*(\S+)\s+free\s*", re.IGNORECASE)
_LP_INFINITY = 10**30  # writers of these formats mean infinity by this bound


class _Span(NamedTuple):
    start: int
    end: int


def looks_like(text: str) -> bool:
    return any(match.lastgroup in ("min", "max") for match in _KEYWORD.finditer(text))


def read(text: str) -> Statement:
    return _Reader(text).statement()


def _direction(relation: str) -> int:
    """1 for at least, -1 for at most, 0 for equal. As in every reader of this format, < means <=."""
    return -1 if set(relation) & set("<≤⩽") else 1 if set(relation) & set(">≥⩾") else 0


class _Reader:
    def __init__(self, text: str) -> None:
        for comment in _COMMENT.finditer(text):
            if (command := _LATEX.match(comment[0])) and text[
                text.rfind("\n", 0, comment.start()) + 1 : comment.start()
            ].strip():
                message = f"{command[0]} looks like LaTeX, but in this format a backslash starts a comment"
                raise InputError(f"{place(text, comment.start())}: {message}")
        self.text = _COMMENT.sub(lambda match: " " * len(match[0]), text)  # blanks keep lines and columns in place
        self.line_starts = [0, *(match.end() for match in re.finditer("\n", self.text))]
        self.first_lines: dict[str, int] = {}
        self.ends: dict[tuple[str, int], tuple[Rational | None, int]] = {}  # by name and direction; None is infinite
        self.declared: set[str] = set()
        self.tally = limits.DigitTally()

    def line(self, offset: int) -> int:
        return bisect_right(self.line_starts, offset)

    def stripped(self, span: _Span) -> _Span:
        piece = self.text[span.start : span.end]
        start = span.start + len(piece) - len(piece.lstrip())
        return _Span(start, max(start, span.start + len(piece.rstrip())))

    def error(self, offset: int, message: str) -> InputError:
        return InputError(f"{place(self.text, offset)}: {message}")

    def is_title(self, mark: re.Match[str]) -> bool:
        """Whether a line that starts with a keyword goes on in words that are no variables of the problem."""
        line, _, later = self.text[mark.end() :].partition("\n")
        words = _WORD.findall(line.rpartition(":")[2])
        return any(len(word) > 2 for word in set(words).difference(_WORD.findall(later)))

    def is_constraint(self, span: _Span) -> bool:
        """Whether text above the objective reads as one. Two long words in a row are prose, not a product."""
        try:
            trees = [parse_expression(self.text, (), *side) for side in self.sides(span)[0]]
        except InputError:
            return False
        later = set(_WORD.findall(self.text, span.end))
        is_prose = re.search(r"[^\W\d]{3} +[^\W\d]", self.text[span.start : span.end]) is not None
        return not is_prose or all(name in later for tree in trees for name in names_in(tree))

    def sections(self) -> list[tuple[str, _Span]]:
        text, marks = self.text, list(_KEYWORD.finditer(self.text))
        objectives = [mark for mark in marks if mark.lastgroup in ("min", "max")]
        if not objectives:
            raise InputError("there is no objective: a PIP file has a line that starts with Minimize or Maximize")
        first = next((mark for mark in objectives[:-1] if not self.is_title(mark)), objectives[-1])
        for mark in marks[: marks.index(first)]:
            if not self.is_title(mark):
                raise self.error(self.stripped(_Span(*mark.span())).start, _ABOVE.format(quoted(mark[0].strip())))
        for line in re.finditer(r"(?m)^(?:[^\n:]*:)?([^\n<>=≤≥]*[<>=≤≥].*)", text[: first.start()]):
            if self.is_constraint(_Span(*line.span(1))):
                raise self.error(line.start(), _ABOVE.format("a constraint"))
        marks = marks[marks.index(first) :]
        result: list[tuple[str, _Span]] = []
        for mark, stop in zip(marks, [*(mark.start() for mark in marks[1:]), len(text)]):
            span = self.stripped(_Span(mark.end(), stop))
            if mark.lastgroup == "end":
                if (rest := self.stripped(_Span(mark.end(), len(text)))).start < rest.end:
                    raise self.error(rest.start, "there is more text after End")
                return result
            if result and mark.lastgroup in ("min", "max"):
                raise InputError(f"line {self.line(mark.end())}: a second objective is not supported")
            if mark.lastgroup == "other" and span.start < span.end:
                raise InputError(
                    f"line {self.line(mark.end())}: the section {quoted(mark[0].strip())} is not supported"
                )
            result.append((str(mark.lastgroup), span))
        raise InputError(f"line {self.line(len(text.rstrip()))}: the file stops without End, so it may be truncated")

    def names(self, span: _Span) -> Iterator[tuple[str, int]]:
        for token in tokenize(self.text, *span):
            if token.kind == "name":
                self.first_lines.setdefault(token.text, self.line(token.start))
                self.declared.add(spelling_key(token.text))
                yield token.text, token.start
            elif token.kind != "end":
                raise self.error(token.start, f"expected a variable name, but found {quoted(token.text)}")

    def tree(self, span: _Span) -> Tree:
        tree = parse_expression(self.text, self.declared, *span, self.tally)
        if new := set(names_in(tree)).difference(self.first_lines):
            for token in tokenize(self.text, *span):
                if token.kind == "name" and token.text in new:
                    self.first_lines.setdefault(token.text, self.line(token.start))
        return tree

    def sides(self, span: _Span) -> tuple[list[_Span], list[int]]:
        relations = list(_RELATION.finditer(self.text, *span))
        cuts = [span.start, *(offset for match in relations for offset in match.span()), span.end]
        directions = [_direction(match[0]) for match in relations]
        if not directions:
            raise self.error(span.start, f"{quoted(self.text[span.start : span.end])} has no <=, >= or =")
        if len(directions) > 2 or (len(directions) == 2 and directions[0] * directions[1] != 1):
            raise self.error(
                relations[1].start(), "too many relations; put each constraint or bound on a line of its own"
            )
        return list(map(_Span, cuts[::2], cuts[1::2])), directions

    def constraints(self, span: _Span) -> Iterator[tuple[Tree, bool, str]]:
        """A constraint may span lines. It ends with the line that holds its right side."""
        position = span.start
        while position < span.end:
            label = _LABEL.match(self.text, position, span.end)
            start = label.end() if label else position
            relation = _RELATION.search(self.text, start, span.end)
            rest = relation and _REST_OF_LINE.match(self.text, relation.end(), span.end)
            body = self.stripped(_Span(start, rest.end() if rest else span.end))
            name = label[1] if label else " ".join(self.text[body.start : min(body.end, body.start + 200)].split())
            where = f"the constraint {quoted(name)} (line {self.line(label.start(1) if label else body.start)})"
            sides, directions = self.sides(body)
            for (left, right), direction in zip(pairwise(map(self.tree, sides)), directions):
                yield Sum((right, negated(left)) if direction < 0 else (left, negated(right))), not direction, where
            position = rest.end() if rest else span.end

    def bounds(self, span: _Span) -> None:
        for match in re.compile(r"\S.*").finditer(self.text, *span):
            label = _LABEL.match(self.text, *match.span())
            line = _Span(label.end() if label else match.start(), match.end())
            if free := _FREE.fullmatch(self.text, *line):
                for name, offset in self.names(_Span(*free.span(1))):
                    self.set_end(name, 1, None, offset)
                    self.set_end(name, -1, None, offset)
                continue
            sides, directions = self.sides(line)
            texts = [self.text[start:end].strip() for start, end in sides]
            at = (
                0
                if len(sides) == 2 and re.fullmatch(r"[^\W\d]\S*", texts[0]) and not _INFINITY.fullmatch(texts[0])
                else 1
            )
            names = list(self.names(sides[at]))
            if len(names) != 1:
                raise self.error(line.start, "a bound is on one variable, as in 0 <= x <= 1")
            for number, direction in enumerate(directions):
                other, direction = (number + 1, direction) if number == at else (number, -direction)
                for side in [direction] if direction else [1, -1]:
                    self.set_end(names[0][0], side, self.end_value(sides[other], side), line.start)

    def end_value(self, span: _Span, direction: int) -> Rational | None:
        if infinity := _INFINITY.fullmatch(self.text, *span):
            value = ONE * _LP_INFINITY * (1 if infinity[1] in ("", "+") else -1)
        else:
            tree = parse_expression(self.text, (), *span, self.tally)
            if any(names_in(tree)):
                raise self.error(self.stripped(span).start, "a bound must be a number")
            value = tree.value if isinstance(tree, Number) else expand(tree, {}).get((), ZERO)
        if infinity and direction * value > 0:
            raise self.error(self.stripped(span).start, "no number satisfies this bound")
        return None if direction * value == -_LP_INFINITY else value

    def set_end(self, name: str, direction: int, value: Rational | None, offset: int) -> None:
        earlier, line = self.ends.get((name, direction), (None, 0))
        if earlier is not None and earlier != value:
            side = "lower" if direction > 0 else "upper"
            raise self.error(offset, f"{quoted(name)} already has a different {side} bound, on line {line}")
        self.ends[name, direction] = value, self.line(offset)

    def statement(self) -> Statement:
        (sense, span), *sections = self.sections()
        binary: set[str] = set()
        for kind, body in sections:
            if kind == "bounds":
                self.bounds(body)
            elif kind == "binary":
                binary.update(name for name, _ in self.names(body))
            elif kind == "general":
                for name, offset in self.names(body):
                    raise InputError(
                        f"line {self.line(offset)}: the integer variable {quoted(tidy(name))} is not supported"
                    )
        label = _LABEL.match(self.text, *span)
        span = self.stripped(_Span(label.end(), span.end)) if label else span
        objective = self.tree(span) if span.start < span.end else Number(ZERO)
        stated = [item for kind, body in sections if kind == "constraints" for item in self.constraints(body)]
        limits.require_at_most(len(self.first_lines), limits.MAX_VARIABLES, "the number of variables")
        variables = natural_order(self.first_lines)
        index_of = {name: index for index, name in enumerate(variables)}
        f, *sides = expand_all([objective, *(tree for tree, _, _ in stated)], index_of)
        constraints = [Constraint(g, is_equation, where) for g, (_, is_equation, where) in zip(sides, stated)]
        for (name, direction), (value, line) in self.ends.items():
            if value is not None:
                g = polynomial.linear(-direction * value, [(index_of[name], ONE * direction)])
                constraints.append(Constraint(g, False, f"the bound on {quoted(name)} (line {line})"))
        return Statement(
            sense,
            variables,
            f,
            constraints,
            {index_of[name] for name in binary},
            {index for name, index in index_of.items() if (name, 1) not in self.ends},
            {index_of[name]: line for name, line in self.first_lines.items()},
            objective,
        )
