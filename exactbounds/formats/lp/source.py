"""The text of an LP file without its comments, and places in it."""

from __future__ import annotations

import re
from bisect import bisect_right
from functools import cached_property
from typing import NamedTuple

from ...core.errors import InputError, quoted, warn_ambiguous
from ...core.names import GREEK
from ...expressions.tokens import place

RELATION = re.compile(r"<=|=<|>=|=>|==|[<>=≤≥⩽⩾]")
LABEL = re.compile(r"\s*([^\s:<>=≤≥]+)[^\S\n]*:")

_COMMENT = re.compile(r"\\.*")
_LATEX = re.compile(rf"\\(?:cdot|times|[td]?frac|sqrt|left|[lg]eq?|{'|'.join(GREEK.values())})(?![a-zA-Z])")
# The comments with which Gurobi, CPLEX, SCIP, HiGHS, Pyomo, GLPK and PuLP open a file.
_SIGNATURE = re.compile(
    r"^\\(?: LP format - for model browsing|ENCODING=|Problem name:"
    r"| SCIP STATISTICS| File written by|\* (?:Source Pyomo|Problem:))"
    r"|\A\\\* \S+ \*\\\r?\n(?:Minimize|Maximize)\r?\n\S+: ",
    re.MULTILINE,
)
_SIGNATURE_WITHIN = 2_000  # characters
# People start comments with these marks, while the format lets a name start with # or %.
_MARKED_LINE = re.compile(r"^([^\S\n]*)((?:[#%]|//).*)", re.MULTILINE)
_MARKED_WORD = re.compile(r"(?<![\w#%])[#%]+\w[^\s:<>=*^+-]*")
_CONTINUATION = re.compile(r"\s*[-+<>=\[\d]")
_PROSE = re.compile(r"[^\W\d]{3},? +[^\W\d]")
_HEADING = re.compile(
    r"^[^\S\n]*(?:(?P<rows>subject\s+to|such\s+that|s\.t\.|st)|bounds?)(?::|\.?(?!\S)(?![^\S\n]*[-+<>=]))",
    re.IGNORECASE | re.MULTILINE,
)


class Span(NamedTuple):
    start: int
    end: int


def is_prose(text: str) -> bool:
    """Two long words in a row are prose, not a product."""
    return _PROSE.search(text) is not None


def _blank(match: re.Match[str]) -> str:
    return " " * len(match[0])  # so that lines and columns stay in place


class Source:
    def __init__(self, text: str) -> None:
        self.header = text[:_SIGNATURE_WITHIN]
        self.is_generated = _SIGNATURE.search(self.header) is not None  # by a solver, not by hand
        self.text = text
        self._refuse_latex()
        self.text = _COMMENT.sub(_blank, text)
        if _MARKED_LINE.search(self.text):
            self.text = self._without_marked_comments()

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def line(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset)

    def __getitem__(self, span: Span) -> str:
        return self.text[span.start : span.end]

    def stripped(self, start: int, end: int) -> Span:
        piece = self.text[start:end]
        first = end - len(piece.lstrip())
        return Span(first, max(first, start + len(piece.rstrip())))

    def error(self, offset: int, message: str) -> InputError:
        return InputError(f"{place(self.text, offset)}: {message}")

    def _refuse_latex(self) -> None:
        for comment in _COMMENT.finditer(self.text):
            if command := _LATEX.match(comment[0]):
                before = self.text[self.text.rfind("\n", 0, comment.start()) + 1 : comment.start()].strip()
                if before and not _MARKED_LINE.match(before):
                    message = f"{command[0]} looks like LaTeX, but in this format a backslash starts a comment"
                    raise self.error(comment.start(), message)

    def _without_marked_comments(self) -> str:
        """A line that starts with #, % or // is a comment, unless it starts with the name of a row or a variable."""
        names = set(_MARKED_WORD.findall(_MARKED_LINE.sub("", self.text)))
        headings = list(_HEADING.finditer(self.text))
        doubts: list[str] = []

        def kept_or_blank(line: re.Match[str]) -> str:
            word = _MARKED_WORD.match(line[2])
            has_relation = RELATION.search(line[2]) is not None
            if word and word[0] in names:
                return line[0]
            if word and self.is_generated and (has_relation or LABEL.match(line[2])):
                return line[0]
            above = bisect_right(headings, line.start(), key=re.Match.start)
            if not above:
                return _blank(line)
            where = f"line {self.line(line.start())}"
            if headings[above - 1]["rows"] and (label := self._row_label(line)):
                if label.lstrip("#%")[:1].isalpha():
                    doubts.append(f"{where} is read as a constraint named {quoted(label)}, not as a comment")
                return line[0]
            if has_relation and not is_prose(line[2]) and re.search(r"\w", line[2]):
                doubts.append(f"{where}, {quoted(line[2].strip())}, is read as a comment, not as a constraint")
            return _blank(line)

        text = _MARKED_LINE.sub(kept_or_blank, self.text)
        if doubts:
            more = f" (and {len(doubts) - 1} more such lines)" if len(doubts) > 1 else ""
            warn_ambiguous(f"{doubts[0]}{more}; start a comment with a backslash, and a row's name with a letter")
        return text

    def _row_label(self, line: re.Match[str]) -> str | None:
        """The label of a marked line that is laid out as a row. "#c1: ..." at the margin is a row commented out."""
        label = LABEL.match(line[2])
        if not label or line[2].startswith("//") or (not line[1] and label[1].lstrip("#%")[:1].isalpha()):
            return None
        body = line[2][label.end() :]
        goes_on = RELATION.search(body) or _CONTINUATION.match(self.text, line.end())
        return label[1] if goes_on and not is_prose(body) else None
