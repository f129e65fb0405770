"""Telling the formats that are not read, so that the refusal names the format and not a stray symptom."""

from __future__ import annotations

import re

from ..core.errors import InputError

_HEAD = 200_000  # characters in which a format must show itself
_CONVERT = "convert it to LP or PIP, as SCIP can"

# The name of each format, what to do about it, and patterns that must all occur.
_FORMATS = [
    ("MPS", _CONVERT, [r"^ROWS\s*$", r"^[ \t]+[NLGE]\s+\S+\s*$", r"^COLUMNS\s*$"]),
    ("QPLIB", _CONVERT, [r"\A(?:\s*[!#%].*\n)*\s*\S.*\n\s*[LDCQ][CBMIG][NBLDCQ]\b.*\n\s*(?i:m(?:in|ax)imize)\b"]),
    (
        "GAMS",
        "write it as LP or PIP with GAMS's Convert",
        [r"(?i)^[ \t]*(?:\w+[ \t]+)?(?:variables?|equations?)\s", r"(?i)=[elg]=|^[ \t]*solve\s.*\busing\b|,\s*\w+;"],
    ),
    ("AMPL", _CONVERT, [r"^[ \t]*var\s+\w[^;]{0,500};", r"^[ \t]*m(?:in|ax)imize\s+\w+\s*:"]),
    ("AMPL's NL", _CONVERT, [r"\A[gb]\d+ \d+ \d+ \d+"]),
    ("OSiL", _CONVERT, [r"<osil\b"]),
    ("lp_solve's LP", "write it in CPLEX's LP format", [r"(?i)^[ \t]*m(?:in|ax)\w*[ \t]*:[^;:\\]*;[ \t]*$"]),
]


def refuse_foreign(text: str) -> None:
    """Raise InputError if the text is in a known format that is not read."""
    head = text[:_HEAD]
    for name, advice, patterns in _FORMATS:
        if all(re.search(pattern, head, re.MULTILINE) for pattern in patterns):
            raise InputError(f"this is in {name} format, which is not read; {advice}") from None
