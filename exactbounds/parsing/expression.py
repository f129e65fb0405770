"""Reading a polynomial or an inequality in any form that users give, and tying its names to variables."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..core import limits
from ..core.errors import InputError, quoted
from ..core.names import natural_order, run_together, spelling_key
from ..core.rationals import to_rational
from ..core.symbolic import is_sympy
from .from_sympy import tree_from_sympy
from .parser import RELATIONS, parse_expression, parse_inequality
from .tree import Number, Sum, Tree, names_in, negated


@dataclass(frozen=True)
class Expression:
    """A polynomial as it was written."""

    tree: Tree
    symbols: Mapping[str, Any] = field(default_factory=dict)  # the user's SymPy symbols, by name
    is_text: bool = False  # then x_1, x₁ and x1 are one variable

    def names(self) -> list[str]:
        return list(dict.fromkeys([*names_in(self.tree), *self.symbols]))

    def variables(self, declared: Container[str] = ()) -> tuple[str, ...]:
        """The variables in natural order, each under its first spelling."""
        names = self.names()
        limits.require_at_most(len(names), limits.MAX_VARIABLES, "the number of variables")
        if self.is_text:
            known = set(names)
            for name in names:
                if name not in declared and (factors := run_together(name, known)):
                    raise InputError(
                        f"{quoted(name)} could be one variable or a product; write {'*'.join(factors)}, "
                        "or give a domain that names it"
                    )
            first = {spelling_key(name): name for name in reversed(names)}
            return tuple(first[key] for key in natural_order(first))
        return natural_order(names)

    def indices_in(self, variables: Sequence[str]) -> dict[str, int]:
        """The position of each name among the variables: of the same name, or else of its one other spelling."""
        exact = {name: index for index, name in enumerate(variables)}
        names = list(dict.fromkeys(names_in(self.tree)))
        found = {name: exact[name] for name in names if name in exact}
        if len(found) < len(names) and self.is_text:
            spellings: dict[str, list[int]] = {}
            for name, index in exact.items():
                spellings.setdefault(spelling_key(name), []).append(index)
            for name in names:
                if name not in found and len(matches := spellings.get(spelling_key(name), [])) == 1:
                    found[name] = matches[0]
        if missing := [name for name in names if name not in found]:
            listed = ", ".join(map(quoted, missing[:5])) + (", ..." if len(missing) > 5 else "")
            factors = run_together(missing[0], exact)
            hint = f"; for a product write {'*'.join(factors)}" if factors else ""
            raise InputError(f"the domain gives no bounds for the variable{'s' * (len(missing) > 1)} {listed}{hint}")
        return found


def read_expression(f: Any, declared: Sequence[str] = ()) -> Expression:
    """Text, a SymPy expression, a Poly or a number, as an Expression."""
    if isinstance(f, Expression):  # already read, to keep the form in which it was written
        return f
    if isinstance(f, str):
        return Expression(parse_expression(f, set(map(spelling_key, declared))), is_text=True)
    if is_sympy(f):
        symbols: dict[str, Any] = {}
        return Expression(tree_from_sympy(f, symbols), symbols)
    return Expression(Number(to_rational(f, "f, unless it is text or a SymPy expression,")))


def read_inequality(statement: Any, declared: Sequence[str] = ()) -> tuple[Expression, str]:
    """The left side minus the right side, and the relation in which that stands to zero."""
    symbols: dict[str, Any] = {}
    if isinstance(statement, str):
        left, relation, right = parse_inequality(statement, set(map(spelling_key, declared)))
    elif is_sympy(statement) and getattr(statement, "rel_op", None) in RELATIONS:
        relation = statement.rel_op
        left, right = (tree_from_sympy(side, symbols) for side in statement.args)
    elif isinstance(statement, bool) or type(statement).__name__ in ("BooleanTrue", "BooleanFalse"):
        raise InputError(
            f"the inequality was already evaluated to {statement}, so its sides are lost; "
            "give it as text, or as sympy.Ge(left, right, evaluate=False)"
        )
    else:
        raise InputError(f"expected an inequality with >=, >, <= or <, not {quoted(statement)}")
    return Expression(Sum((left, negated(right))), symbols, isinstance(statement, str)), relation
