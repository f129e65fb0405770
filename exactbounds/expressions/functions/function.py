"""What the library needs to know of a function."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from ...core import polynomial
from ...core.constraints import Case, Constraint
from ...core.polynomial import Polynomial
from ..formula import Comparison
from ..tree import Call, Tree


class Function(ABC):
    """A function that is no polynomial. Each has one instance."""

    name: str  # in trees and certificates
    words: tuple[str, ...] = ()  # that call it in text, in lower case
    commands: tuple[str, ...] = ()  # that call it in LaTeX, before arguments in brackets
    signs: tuple[str, ...] = ()  # of a notation with its own rule in the parser, the plain sign first
    sympy_class: str | None = None  # the name of SymPy's class or function for it
    arity = 1
    is_variadic = False  # whether it also takes more arguments than that
    is_infix = False  # whether its name stands between its two arguments
    keeps_rationals = False  # whether its value at rational arguments is always rational

    def __repr__(self) -> str:
        return self.name

    def applied_to(self, *arguments: Tree) -> Tree:
        return Call(self.name, arguments)

    @abstractmethod
    def conditions(self, arguments: Sequence[Tree]) -> list[Comparison]:
        """It is defined just where all of these hold. Each says that an expression is > 0, >= 0 or != 0."""

    @abstractmethod
    def definition(self, value: Polynomial, arguments: Sequence[Polynomial]) -> Case:
        """What holds just where it is defined and has this value. The checker states the same, in the same order."""

    def text(self, arguments: Sequence[str]) -> str:
        return f"{self.name}({', '.join(arguments)})"

    def latex(self, arguments: Sequence[str]) -> str:
        return rf"\{self.name}\left({', '.join(arguments)}\right)"

    def sympy(self, arguments: Sequence[Any]) -> Any:
        import sympy

        return getattr(sympy, self.sympy_class or self.name)(*arguments)


def least_is_zero(gaps: Sequence[Polynomial]) -> Case:
    """No gap is negative, and one of them is not positive."""
    closings = tuple(Case((Constraint(polynomial.negate(gap)),)) for gap in gaps)
    return Case(tuple(map(Constraint, gaps)), (closings,))
