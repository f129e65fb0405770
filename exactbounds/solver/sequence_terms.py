"""The terms of a sequence in a counterexample."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from ..core.display import latex_decimal, latex_name, latex_number
from ..core.printing import decimal_text, exact_text, is_simple
from ..pickling import plainly_pickled

_SHOWN = 3  # terms at each end of a long sequence


@plainly_pickled
@dataclass(frozen=True, repr=False)
class SequenceTerms:
    """A sequence of a counterexample, as far as the claim looks. The certificate defines it at every index.

    Call it with an index to get that term.

    >>> import exactbounds as eb
    >>> given = ["k >= 0", "a(0) = 1", "a(j + 1) = 2*a(j) for j >= 0"]
    >>> a = eb.prove("a(k) <= 100", given=given, integers="k", sequences="a").sequences["a"]
    >>> a
    <SequenceTerms: a(0) = 1, a(1) = 2, a(2) = 4, ..., a(5) = 32, a(6) = 64, a(7) = 128>
    >>> a(4), len(a.values)
    (Fraction(16, 1), 8)
    """

    name: str  #: As in the lemma.
    start: int  #: The index of the first value.
    values: tuple[Fraction, ...]  #: All terms from there on. Those that are irrational or very long are rounded.
    exact: tuple[bool, ...]  #: For each value, whether it is the very term.

    @property
    def indices(self) -> range:
        """Those of the values."""
        return range(self.start, self.start + len(self.values))

    def __call__(self, index: int) -> Fraction:
        if index not in self.indices:
            raise IndexError(f"only the terms of {self.name} from {self.start} to {self.indices[-1]} are listed")
        return self.values[index - self.start]

    def _shown(self) -> list[int | None]:
        """None stands for those that are left out."""
        indices = self.indices
        return [*indices] if len(indices) <= 2 * _SHOWN + 1 else [*indices[:_SHOWN], None, *indices[-_SHOWN:]]

    def _is_written_out(self, index: int) -> bool:
        return self.exact[index - self.start] and is_simple(self(index))

    def __str__(self) -> str:
        def text(n: int) -> str:
            value = f"= {exact_text(self(n))}" if self._is_written_out(n) else f"~ {decimal_text(self(n))}"
            return f"{self.name}({n}) {value}"

        return ", ".join("..." if n is None else text(n) for n in self._shown())

    def __repr__(self) -> str:
        return f"<SequenceTerms: {self}>"

    def _latex(self) -> str:
        def text(n: int) -> str:
            value = f"= {latex_number(self(n))}" if self._is_written_out(n) else rf"\approx {latex_decimal(self(n))}"
            return f"{latex_name(self.name)}({n}) {value}"

        return r",\ ".join(r"\dots" if n is None else text(n) for n in self._shown())

    def _repr_latex_(self) -> str:
        return f"${self._latex()}$"
