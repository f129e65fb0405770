"""What SymPy symbols assume of their values, as ``Symbol("x", positive=True)`` does.

SymPy simplifies by these assumptions, and turns ``x > 0`` into True before it can be given as a hypothesis.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ..core.errors import quoted, warn_ambiguous
from ..expressions.formula import Comparison
from ..expressions.tree import NOUGHT, Name
from .domain import Domain

# The strongest first, since each implies some of the later ones.
_RELATIONS = {"zero": "=", "positive": ">", "negative": "<", "nonnegative": ">=", "nonpositive": "<=", "nonzero": "!="}
_NOT_SEMIALGEBRAIC = ("integer", "rational", "irrational", "imaginary")
_MORE_THAN_WHOLE = ("prime", "composite", "even", "odd")


def _first_assumption(symbol: Any, kinds: Sequence[str]) -> str | None:
    return next((kind for kind in kinds if getattr(symbol, f"is_{kind}", None)), None)


def assumed_signs(symbols: Mapping[str, Any]) -> list[Comparison]:
    kinds = {name: _first_assumption(symbol, list(_RELATIONS)) for name, symbol in symbols.items()}
    return [Comparison(Name(name), _RELATIONS[kind], NOUGHT) for name, kind in kinds.items() if kind]


def warn_of_signs_against(domain: Domain, symbols: Mapping[str, Any]) -> None:
    """For a bounded domain that is taken as it stands. An end at 0 passes for positive, as the unit cube's does."""
    signed = {name for name, symbol in symbols.items() if _first_assumption(symbol, ("nonnegative", "nonpositive"))}
    for name, (low, high) in zip(domain.variables, domain._bounding_box() if signed else ()):
        if name in signed and (low < 0 if symbols[name].is_nonnegative else high > 0):
            warn_ambiguous(
                f"the symbol {quoted(name)} is {_first_assumption(symbols[name], list(_RELATIONS))} to SymPy, but its "
                "domain has values of the other sign, and the domain counts; change one of the two"
            )
            return


def warn_of_other_assumptions(symbols: Mapping[str, Any], integers: Collection[str]) -> None:
    for name, symbol in symbols.items():
        if kind := _first_assumption(symbol, _MORE_THAN_WHOLE if name in integers else _NOT_SEMIALGEBRAIC):
            reading = "any integer" if name in integers else "a real variable"
            warn_ambiguous(
                f"the symbol {quoted(name)} is {kind} to SymPy, but is read as {reading}, "
                f"so a point or a counterexample need not be {kind}"
            )
            return
