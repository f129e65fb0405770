"""A problem as a file states it, before its constraints are recognised as a domain."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ..core.constraints import Constraint
from ..core.polynomial import Polynomial
from ..expressions.tree import Tree


class StatedConstraint(NamedTuple):
    """g >= 0, or g = 0."""

    g: Polynomial
    is_equation: bool
    place: str  # its name and line, for messages

    def plain(self) -> Constraint:
        return Constraint(self.g, "=" if self.is_equation else ">=")


@dataclass
class StatedProblem:
    sense: str
    variables: tuple[str, ...]
    objective: Polynomial
    constraints: list[StatedConstraint] = field(default_factory=list)
    binary: set[int] = field(default_factory=set)
    nonnegative: set[int] = field(default_factory=set)  # by the format's default, for want of a stated lower bound
    written: Tree | None = None  # the objective before expansion, which may show its squares
    on_unit_cube: bool = False
    integer: dict[int, int] = field(default_factory=dict)  # the line on which each integer variable is declared
