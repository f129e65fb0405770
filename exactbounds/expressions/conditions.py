"""Where expressions are defined."""

from __future__ import annotations

from collections.abc import Iterable

from .fold import application
from .formula import Formula
from .tree import Tree, calls_in


def conditions_of(trees: Iterable[Tree]) -> list[Formula]:
    """The trees are defined exactly where all of these hold. Inner ones come first."""
    conditions = []
    for tree in trees:
        for function, arguments in map(application, reversed(list(calls_in(tree)))):
            conditions += function.conditions(arguments)
    return list(dict.fromkeys(conditions))
