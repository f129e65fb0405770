"""Variable names: their spellings and their natural order."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Iterable, Sequence
from functools import cached_property, lru_cache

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

# Letters that are commonly variables side by side, and coefficients before them: xy, ca, uvw, pq, ax, kxy.
_ALPHABETS = ("xyzw", "xyzt", "abcd", "uvw", "pqr", "rst", "mn", "ijk", "αβγδ")
_COEFFICIENTS_AND_VARIABLES = re.compile(r"a?b?c?k?[xyz]+")
_LONGEST_PRODUCT = 40  # characters


def tidy(name: str) -> str:
    """A name from text without its typesetting: ``x₁`` is ``x1`` and ``x_{12}`` is ``x_12``."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name)
    return name.replace("{", "").replace("}", "")


@lru_cache(maxsize=2**14)  # each hypothesis asks for all the declared names again
def spelling_key(name: str) -> str:
    """Equal for names that differ only in how a subscript, a list of indices or a Greek letter is written."""
    name = tidy(name)
    if "[" in name:
        stem, bracket, indices = name.partition("[")
        return GREEK.get(stem, stem) + bracket + indices.replace(" ", "")
    match = re.fullmatch(r"([^\W\d_]+)_?([0-9]*)", name)
    return GREEK.get(match[1], match[1]) + match[2] if match else name


class _LastKeys:
    """Each hypothesis of a question comes with the same tuple of declared names, which may be long."""

    entry: tuple[tuple[str, ...], frozenset[str]] = ((), frozenset())


def spelling_keys(names: Iterable[str]) -> frozenset[str]:
    last_names, keys = _LastKeys.entry
    if names is not last_names:
        listed = tuple(names)
        keys = frozenset(map(spelling_key, listed))
        _LastKeys.entry = (listed, keys)
    return keys


def is_word(name: str) -> bool:
    """Whether the name starts with two letters, and is neither a Greek letter nor indexed, as rate[1] is."""
    stem = re.split(r"[\W\d_]", name, maxsplit=1)[0]
    return len(stem) > 1 and stem not in GREEK.values() and "[" not in name


def is_like_a_function(name: str) -> bool:
    """Whether the name, before a parenthesis, is more likely a function than a factor."""
    return len(name.rstrip("0123456789")) > 1 or name in "fgh"


def commonly_multiplied(first: str, second: str) -> bool:
    """Whether two names are letters that often stand side by side: x and y, x1 and x2, or a and x."""
    if any(name[1:2].isalpha() for name in (first, second)):
        return False
    letters = first[0] + second[0]
    if first[0] == second[0] or _COEFFICIENTS_AND_VARIABLES.fullmatch(letters):
        return True
    return any(set(letters) <= set(alphabet) for alphabet in _ALPHABETS)


class Spellings:
    """Finds a name in a list of variables, however it is spelled."""

    def __init__(self, variables: Sequence[str]) -> None:
        self.exact = {name: index for index, name in enumerate(variables)}

    @cached_property
    def _by_key(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for name, index in self.exact.items():
            positions.setdefault(spelling_key(name), []).append(index)
        return positions

    def matches(self, name: str) -> list[int]:
        return [self.exact[name]] if name in self.exact else self._by_key.get(spelling_key(name), [])

    def find(self, name: str) -> int | None:
        """The position of the same name, or else of its only other spelling."""
        matches = self.matches(name)
        return matches[0] if len(matches) == 1 else None


def split_names(text: str, separators: str = ",") -> list[str]:
    """The names in a list such as "x, M[0, 1]". A separator inside brackets belongs to the name."""
    names = re.findall(rf"(?:\[[^\[\]]*\]|\([^()]*\)|[^{separators}])+", text)
    return [name.strip() for name in names if name.strip()]


def _letters_with_subscripts(name: str) -> list[str]:
    """The name cut into two or more pieces such as x and y_1, or no pieces if it is not made of such."""
    pieces = re.findall(r"[^\W\d_](?:_?[0-9]+|\[[0-9, ]+\])?", name) if len(name) <= _LONGEST_PRODUCT else []
    return pieces if len(pieces) > 1 and "".join(pieces) == name else []


def run_together(name: str, known: Container[str]) -> list[str] | None:
    """The factors of a name that is very likely a product: x1x2, 2πx, or xy beside x and y."""
    pieces = _letters_with_subscripts(name)
    is_indexed = all(piece[-1].isdigit() for piece in pieces)
    return pieces if pieces and (is_indexed or "π" in pieces or all(piece in known for piece in pieces)) else None


def plausible_factors(name: str, known: Container[str]) -> list[str] | None:
    """The factors of a name that may well be a product, such as xyz or ab. None for a word such as rate or alpha."""
    pieces = _letters_with_subscripts(name)
    letters = "".join(piece[0] for piece in pieces)
    if not pieces or letters in GREEK.values():
        return None
    is_one_case = letters.islower() or letters.isupper()
    has_no_repeat = len(set(letters)) == len(letters)  # "add" and "dad" are words
    is_one_alphabet = is_one_case and any(set(letters.lower()) <= set(alphabet) for alphabet in _ALPHABETS)
    unknown = sum(piece not in known for piece in pieces)
    has_greek_letter = any(letter in GREEK and letter not in "Δδ" for letter in letters)  # Δx is one quantity
    is_plausible = (
        (is_one_alphabet and has_no_repeat)
        or _COEFFICIENTS_AND_VARIABLES.fullmatch(letters)
        or unknown <= 1
        or (has_greek_letter and len(pieces) == 2)
    )
    return pieces if is_plausible else None


def natural_order(names: Iterable[str]) -> tuple[str, ...]:
    """The names sorted so that x2 comes before x10."""

    def key(name: str) -> tuple[list[tuple[int, str]], str]:
        parts = re.split(r"([0-9]+)", name)
        return [(len(p.lstrip("0")), p.lstrip("0")) if i % 2 else (0, p) for i, p in enumerate(parts)], name

    return tuple(sorted(names, key=key))
