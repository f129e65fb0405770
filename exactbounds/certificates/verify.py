"""The library's door to the independent checker."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ..core.display import latex_number
from ..core.errors import InputError, InvalidCertificate
from ..core.printing import brief, exact_text
from ..core.rationals import to_count
from . import check


@dataclass(frozen=True, eq=False, repr=False)
class Claim(Mapping[str, Any]):
    """What a certificate proves: ``lower <= optimum <= upper``.

    The attributes are Fractions. As a mapping it equals the certificate's ``claim``, whose numbers are text.
    """

    sense: str  #: ``"min"`` or ``"max"``.
    lower: Fraction | None  #: None where the certificate says nothing of this side.
    upper: Fraction | None  #: Likewise.
    statement: str = field(default="")  #: The claim in words, with the polynomial and the domain in full.

    def __iter__(self) -> Iterator[str]:
        return iter(("sense", "lower", "upper"))

    def __len__(self) -> int:
        return 3

    def __getitem__(self, key: str) -> str | None:
        value = {"sense": self.sense, "lower": self.lower, "upper": self.upper}[key]
        return exact_text(value) if isinstance(value, Fraction) else value

    def __repr__(self) -> str:
        sides = [None if self.lower is None else brief(self.lower, "down"), f"{self.sense} f"]
        sides.append(None if self.upper is None else brief(self.upper, "up"))
        return f"<Claim: {' <= '.join(filter(None, sides))}>"

    def _repr_latex_(self) -> str:
        sides = [None if self.lower is None else latex_number(self.lower, "down"), rf"\{self.sense} f"]
        sides.append(None if self.upper is None else latex_number(self.upper, "up"))
        return "$" + r" \le ".join(filter(None, sides)) + "$"


def parsed(text: str) -> dict[str, Any]:
    try:
        record = check.parse(text)
        check.require(isinstance(record, dict), "format: this is not an exactbounds certificate")
    except check.Rejected as error:
        raise InvalidCertificate(str(error)) from None
    return dict(record)


def verify(certificate: Any, *, effort: Any = 1) -> Claim:
    """Check a certificate, given as a dict or as the path of a JSON file, and return the claim that it proves.

    Raises :class:`InvalidCertificate`, naming the step that fails, unless the claim is proved. That includes a
    proof that takes far more work than its size suggests; ``effort`` multiplies what is allowed.
    """
    multiple = to_count(effort, "effort", least=1)
    try:
        if isinstance(certificate, (str, os.PathLike)):
            try:
                certificate = check.load(certificate)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"cannot read {os.fspath(certificate)[:200]!r}: {getattr(error, 'strerror', error)}"
                ) from None
        return Claim(*check.check(certificate, multiple))
    except check.Rejected as error:
        raise InvalidCertificate(str(error)) from None
