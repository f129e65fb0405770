"""Files that are only numbers separated by white space."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..core import limits
from ..core.errors import ExactBoundsError, InputError
from ..core.rationals import Rational, to_count, to_rational

_COMMENT = re.compile(r"(?<!\S)(?:[#%\\]|//).*|^\s*c(?:\s.*|$)")
_TWO_NUMBERS = re.compile(r"\s*[0-9]+\s+[0-9]+\s")  # such a line is a header, whatever follows
_WORD = re.compile(r"[^\W\d_eE]|(?<![\d.])[eE]")


class TextField(NamedTuple):
    text: str
    line: int
    column: int

    def error(self, message: object, kind: type[ExactBoundsError] = InputError) -> ExactBoundsError:
        return kind(f"line {self.line}, column {self.column}: {message}")

    def number(self, what: str, tally: limits.DigitTally) -> Rational:
        try:
            return tally.add(to_rational(self.text, what))
        except ExactBoundsError as error:
            raise self.error(error, type(error)) from None

    def whole(self, what: str, least: int, most: int) -> int:
        try:
            return to_count(self.text, what, least=least, most=most)
        except ExactBoundsError as error:
            raise self.error(error, type(error)) from None


def rows(text: str) -> Iterator[list[TextField]]:
    """The fields of each line with data. Comments are skipped, and so are lines with words above the first numbers."""
    started = False
    for number, match in enumerate(re.finditer(r"[^\n]*\n?", text), 1):
        line = _COMMENT.sub("", match[0])
        started = started or (any(map(str.isdigit, line)) and not _WORD.search(line)) or bool(_TWO_NUMBERS.match(line))
        if started and (
            fields := [TextField(field[0], number, field.start() + 1) for field in re.finditer(r"\S+", line)]
        ):
            yield fields
