"""Where the last index lies two or more below the first, SymPy's sum is the negative of another, and ours is empty."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ..core import polynomial
from ..core.constraints import Constraint
from ..core.errors import InputError, quoted
from ..core.polynomial import Polynomial
from ..core.rationals import ONE, ZERO
from ..expressions.printing import tree_text
from ..expressions.tree import Tree
from .feasible import FeasibleSet
from .lifting import Lifting

_MOST_STEPS = 4  # each uses one bound on an index or a variable


def require_limits_in_order(from_sympy: Collection[Tree], lifting: Lifting, feasible: FeasibleSet) -> None:
    """Refuse a sum or a product from SymPy, unless the two readings plainly agree."""
    stated = [*map(Constraint, feasible.side_polynomials()), *feasible.constraints]
    for tree, length, ranges in lifting.lengths:
        if tree in from_sympy and not _follows(length, _bounds([*ranges, *stated], lifting), _MOST_STEPS):
            first, last = map(tree_text, tree.arguments[2:])
            raise InputError(
                f"in {quoted(tree_text(tree))} the limits may be reversed, and then SymPy's meaning is not an empty "
                f"{tree.function}; give a hypothesis such as {last} >= {first}, or write it as text"
            )


def _bounds(constraints: Sequence[Constraint], lifting: Lifting) -> list[Polynomial]:
    """Polynomials that are not negative."""
    bounds = []
    for g, relation in constraints:
        if relation != "!=":
            is_at_least_one = relation == ">" and lifting.is_whole(g)
            bounds.append(polynomial.add(g, polynomial.constant(-ONE)) if is_at_least_one else g)
        if relation == "=":
            bounds.append(polynomial.negate(g))
    return bounds


def _follows(f: Polynomial, bounds: Sequence[Polynomial], steps: int) -> bool:
    """Whether f >= 0 is a sum of bounds. Later variables, which are the indices, are cancelled first."""
    if not polynomial.degree(f):
        return f.get((), ZERO) >= 0
    last = max(f)
    if f[last] > 0 and all(exponent % 2 == 0 for _, exponent in last):
        return _follows({monomial: f[monomial] for monomial in f if monomial != last}, bounds, steps)
    useful = [g for g in bounds if g.get(last, ZERO) * f[last] > 0] if steps else []
    return any(_follows(polynomial.add(f, g, -f[last] / g[last]), bounds, steps - 1) for g in useful)
