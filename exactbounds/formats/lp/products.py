"""Names side by side in an LP file. They are a product in PIP, but may be one name with a space in it, or prose."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...core.errors import quoted, warn_ambiguous
from ...core.names import is_word
from ...expressions.tokens import Token
from .source import Source, Span

_SCIP_COUNT = re.compile(r"^\\ +Variables +: ([0-9]{1,9}) ", re.MULTILINE)


class SpacedProducts:
    """Watches the tokens of all rows, and then warns of the first product that the file does not bear out."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.clear: set[str] = set()  # the names that are bounded, or that stand somewhere with no name beside them
        self.pairs: dict[tuple[str, str], Span] = {}
        self.after_right_side: dict[str, int] = {}  # the word in "<= 4 units"

    def watched(self, tokens: Iterator[Token], is_right_side: bool) -> Iterator[Token]:
        before = middle = Token("end", "", 0)
        for token in tokens:
            if middle.kind == "variable":
                if token.kind == "variable":
                    self.pairs.setdefault((middle.text, token.text), Span(middle.start, token.start + len(token.text)))
                elif is_right_side and before.kind == "number" and token.kind == "end":
                    self.after_right_side.setdefault(middle.text, middle.start)
                elif before.kind != "variable":
                    self.clear.add(middle.text)
            before = middle
            middle = token
            yield token

    def question(self, objective: Span, variables: int) -> None:
        for names, span in self.pairs.items():
            if self._is_unlike_its_writer(span, objective, variables) or any(map(self._is_stray_word, names)):
                warn_ambiguous(
                    f"line {self.source.line(span.start)}: {quoted(self.source[span])} is read as the product "
                    f"{'*'.join(names)}, not as one name or as prose; write the *, or join the words with _"
                )
                break
        for name, offset in self.after_right_side.items():
            if self._is_stray_word(name):
                warn_ambiguous(
                    f"line {self.source.line(offset)}: {quoted(name)} is read as a variable that multiplies the right "
                    "side, not as a comment; write the *, or start the comment with a backslash"
                )
                break

    def _is_stray_word(self, name: str) -> bool:
        return is_word(name) and name not in self.clear

    def _is_unlike_its_writer(self, span: Span, objective: Span, variables: int) -> bool:
        """Only SCIP writes a product with a space, and only in a constraint. It also says how many variables it has."""
        if not self.source.is_generated:
            return False
        count = _SCIP_COUNT.search(self.source.header)
        return count is None or int(count[1]) < variables or span.start < objective.end
