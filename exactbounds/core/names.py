"""Variable names: their spellings and their natural order."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Iterable

# fmt: off
GREEK = dict(zip(
    "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
    [
        "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu",
        "xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
        "Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega",
    ],
))
# fmt: on


def tidy(name: str) -> str:
    """A name from text without its typesetting: ``x₁`` is ``x1`` and ``x_{12}`` is ``x_12``."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name)
    return name.replace("{", "").replace("}", "")


def spelling_key(name: str) -> str:
    """Equal for names that differ only in how a subscript or a Greek letter is written."""
    match = re.fullmatch(r"([^\W\d_]+)_?([0-9]*)", tidy(name))
    return GREEK.get(match[1], match[1]) + match[2] if match else tidy(name)


def run_together(name: str, known: Container[str]) -> list[str] | None:
    """The factors of a name that looks like a product: x1x2, 2πx, or xy beside x and y."""
    pieces = re.findall(r"[^\W\d_]_?[0-9]*", name) if len(name) <= 40 else []
    if len(pieces) < 2 or "".join(pieces) != name:
        return None
    is_indexed = all(piece[-1].isdigit() for piece in pieces)
    return pieces if is_indexed or "π" in pieces or all(piece in known for piece in pieces) else None


def natural_order(names: Iterable[str]) -> tuple[str, ...]:
    """The names sorted so that x2 comes before x10."""

    def key(name: str) -> tuple[list[tuple[int, str]], str]:
        parts = re.split(r"([0-9]+)", name)
        return [(len(p.lstrip("0")), p.lstrip("0")) if i % 2 else (0, p) for i, p in enumerate(parts)], name

    return tuple(sorted(names, key=key))
