"""Cutting text into tokens, including the characters that come with text pasted from a paper."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ..core.errors import InputError, quoted
from ..core.names import GREEK, tidy
from ..core.rationals import MINUS_SIGNS

_RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED_DIGITS + "⁻⁺", "0123456789-+")
# Python counts raised digits and vulgar fractions as word characters, but they are never part of a name.
_NOT_IN_NAMES = _RAISED_DIGITS + "¼-¾⅐-⅟ʰ-˿ᴬ-ᵡᶜ-ᶿⁱⁿ"
_TOKEN = re.compile(
    rf"""(?P<space>[\s\u200b\u2061-\u2063\ufeff]+|\\[,;!\ ]|\\(?:left|right)(?![a-z]))
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+{MINUS_SIGNS}]?[0-9]+)?)
    |(?P<raised>[⁻⁺]?[{_RAISED_DIGITS}]+)
    |(?P<name>\\?[^\W\d₀-₉{_NOT_IN_NAMES}](?:[^\W₀-₉{_NOT_IN_NAMES}]|[\#@])*(?:(?<=_)\{{\w+\}}|[₀-₉]+)?)
    |(?P<sign>\*\*|<=|>=|=<|=>|==|!=|.)""",
    re.VERBOSE | re.DOTALL,
)
_SIGNS = {
    **{sign: sign for sign in ("+", "-", "*", "/", "^", "(", ")", "{", "}", "[", "]", "<", ">", "<=", ">=", "=")},
    **dict.fromkeys(MINUS_SIGNS, "-"),
    **dict.fromkeys(["·", "×", "⋅", "∙", "∗", r"\cdot", r"\times"], "*"),
    **dict.fromkeys(["÷", "⁄", "∕"], "/"),
    **dict.fromkeys(["≤", "⩽", "≦", "=<", r"\le", r"\leq"], "<="),
    **dict.fromkeys(["≥", "⩾", "≧", "=>", r"\ge", r"\geq"], ">="),
    **{"**": "^", "==": "=", "!=": "!=", r"\frac": "frac", r"\tfrac": "frac", r"\dfrac": "frac"},
}


class Token(NamedTuple):
    kind: str  # "number", "name", "raised", "end", or the plain form of a sign
    text: str
    start: int


def place(text: str, offset: int) -> str:
    """``line L, column C`` for an offset into text."""
    breaks = list(re.finditer(r"\r\n?|\n", text[:offset]))
    return f"line {len(breaks) + 1}, column {offset - (breaks[-1].end() if breaks else 0) + 1}"


def tokenize(text: str, start: int, end: int) -> Iterator[Token]:
    """The tokens of text[start:end], then an "end" token."""
    last = start
    for match in _TOKEN.finditer(text, start, end):
        kind, piece = match.lastgroup, match[0]
        if kind == "space":
            continue
        last = match.end()
        if text.startswith(("_", "{"), last) and (kind == "number" if text[last] == "_" else piece[-1] == "_"):
            raise InputError(f"{place(text, last)}: an underscore must start a subscript such as x_1 or x_{{12}}")
        if piece in _SIGNS:
            yield Token(_SIGNS[piece], piece, match.start())
        elif kind == "number":
            yield Token(kind, piece if piece.isascii() else re.sub(f"[{MINUS_SIGNS}]", "-", piece), match.start())
        elif kind == "raised":
            yield Token(kind, piece.translate(_LOWERED), match.start())
        elif kind == "name" and (piece[0] != "\\" or piece[1:].partition("_")[0] in GREEK.values()):
            yield Token(kind, tidy(piece.removeprefix("\\")), match.start())
        else:
            raise InputError(f"{place(text, match.start())}: {_complaint(text, match.start(), piece)}")
    yield Token("end", "", last)


def _complaint(text: str, offset: int, piece: str) -> str:
    if piece == "," and re.fullmatch(r"\d,\d", text[max(offset - 1, 0) : offset + 2]):
        return "a comma inside a number could be a decimal comma or a thousands separator; write 1.5 or 1500"
    name = "" if piece.isascii() or len(piece) > 1 else f" ({unicodedata.name(piece, 'no name').lower()})"
    return f"unexpected {quoted(piece)}{name}"
