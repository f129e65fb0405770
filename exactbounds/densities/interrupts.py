"""Ctrl-C that does not lose the work done so far."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ..core.errors import Interrupted
from .results import Bound
from .search.incumbent import INTERRUPTED

SomeBound = TypeVar("SomeBound", bound=Bound)


def built_despite_interrupt(build: Callable[[], SomeBound], status: str) -> SomeBound:
    """The result of a search that ended with this status. After Ctrl-C it travels with the exception."""
    try:
        bound = build()
    except KeyboardInterrupt:
        raise Interrupted(build()) from None
    if status == INTERRUPTED:
        raise Interrupted(bound)
    return bound
